//! The inputs that a declared domain is probed at. They are the same in every run.

use ofp_core::model::FloatType;

/// How many inputs are drawn at random.
const DRAWS: usize = 96;
/// How many of the function's literals have their neighbourhood tried.
const LITERALS: usize = 12;

/// The values that a parameter's type has.
#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    /// Whole numbers.
    Integers,
    /// Those of `f32`.
    F32,
    /// Those of `f64`.
    F64,
}

/// The values of one parameter, both ends included.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    pub values: Values,
}

impl Range {
    fn float(self) -> FloatType {
        match self.values {
            Values::F32 => FloatType::F32,
            _ => FloatType::F64,
        }
    }

    fn fit(self, value: f64) -> f64 {
        match self.values {
            Values::Integers => value.round().min(self.high.floor()).max(self.low.ceil()),
            _ => self.float().round(value).clamp(self.low, self.high),
        }
    }

    /// A number's rank among all floats of the type.
    fn rank(self, value: f64) -> i128 {
        self.float().ordinal(value).into()
    }

    fn unrank(self, rank: i128) -> f64 {
        self.float().at_ordinal(rank as i64)
    }

    /// A value drawn evenly by value, by bits, or by the logarithm of an everyday size.
    fn draw(self, method: usize, random: &mut impl FnMut() -> f64) -> f64 {
        let part = random();
        let everyday = (40.0 * part - 30.0).exp2().copysign(random() - 0.5);
        let inside = |value: &f64| (self.low..=self.high).contains(value);
        self.fit(
            match (method % 3, [everyday, -everyday].into_iter().find(inside)) {
                (1, _) => {
                    let (low, high) = (self.rank(self.low), self.rank(self.high));
                    self.unrank(low + ((high - low) as f64 * part) as i128)
                }
                (2, Some(everyday)) => everyday,
                _ => self.low * (1.0 - part) + self.high * part,
            },
        )
    }
}

/// Random points; then the ends, zero and the function's literals; then equal and close arguments.
pub fn points(ranges: &[Range], literals: &[f64]) -> Vec<Vec<f64>> {
    let mut state = 0u64;
    let mut random = move || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    let mut draw = |method: usize| {
        ranges
            .iter()
            .map(|range| range.draw(method, &mut random))
            .collect::<Vec<_>>()
    };
    let mut points: Vec<Vec<f64>> = (0..DRAWS).map(&mut draw).collect();

    let mut marks = vec![0.0];
    for literal in literals.iter().map(|literal| literal.abs()) {
        if !marks.contains(&literal) && marks.len() <= 2 * LITERALS {
            marks.extend([literal, -literal]);
        }
    }
    for (index, range) in ranges.iter().enumerate() {
        let neighbours = |&mark: &f64| match range.values {
            Values::Integers => [mark - 1.0, mark, mark + 1.0],
            _ => [-1, 0, 1].map(|step| range.unrank(range.rank(mark) + step)),
        };
        // Apart by a few ulps, and in half of their digits.
        let (close, fairly_close) = match range.values {
            Values::F32 => (5e-7, 3e-4),
            _ => (1e-15, 1e-8),
        };
        let near = marks
            .iter()
            .flat_map(neighbours)
            .filter(|value| (range.low..=range.high).contains(value));
        for value in near.chain([range.low, range.high]) {
            let mut point = draw(0);
            point[index] = range.fit(value);
            points.push(point);
        }
        for other in 0..index {
            for (method, factor) in [1.0, 1.0, 1.0, -1.0, 1.0 + close, 1.0 - fairly_close]
                .into_iter()
                .enumerate()
            {
                let mut point = draw(method);
                if factor > 0.0 {
                    point[other] = ranges[other].fit(range.fit(point[other]));
                }
                point[index] = range.fit(point[other] * factor);
                points.push(point);
            }
        }
    }
    let corners: [fn(&Range) -> f64; 3] = [|range| range.low, |range| range.high, |_| 0.0];
    points.extend(corners.map(|corner| {
        ranges
            .iter()
            .map(|range| range.fit(corner(range)))
            .collect()
    }));
    points
}

/// The point halfway by rank, unless the two are neighbours.
pub fn between(ranges: &[Range], a: &[f64], b: &[f64]) -> Option<Vec<f64>> {
    let half = |(range, (&a, &b)): (&Range, (&f64, &f64))| match range.values {
        Values::Integers => range.fit(a.midpoint(b)),
        _ => range.unrank((range.rank(a) + range.rank(b)) / 2),
    };
    let middle: Vec<f64> = ranges.iter().zip(a.iter().zip(b)).map(half).collect();
    (middle != a && middle != b).then_some(middle)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_is_in_the_domain_and_literals_are_tried() {
        let range = |low, high, values| Range { low, high, values };
        let ranges = [
            range(f64::MIN, f64::MAX, Values::F64),
            range(1e-300, 0.5, Values::F64),
            range(-2.5, 7.5, Values::Integers),
            range(-1.0, f32::MAX.into(), Values::F32),
        ];
        let points = points(&ranges, &[0.25, 3.0]);
        for point in &points {
            assert!(
                ranges
                    .iter()
                    .zip(point)
                    .all(|(range, value)| (range.low..=range.high).contains(value))
            );
            assert_eq!(point[2].fract(), 0.0);
            assert_eq!(point[3], f64::from(point[3] as f32));
        }
        assert!(
            points.iter().any(|point| point[0] == -0.25)
                && points.iter().any(|point| point[0] == point[1])
        );
    }

    #[test]
    fn bisection_ends_at_neighbours() {
        let ranges = [Range {
            low: -1.0,
            high: 1e300,
            values: Values::F64,
        }];
        let (mut low, mut high) = (vec![-1.0], vec![1e300]);
        while let Some(middle) = between(&ranges, &low, &high) {
            let end = if middle[0] < 1e-7 {
                &mut low
            } else {
                &mut high
            };
            *end = middle;
        }
        assert_eq!((low[0], high[0]), (1e-7f64.next_down(), 1e-7));
    }
}
