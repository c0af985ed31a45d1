//! Drawing inputs: by value, by exponent, near each other, and near places already known to be hard.

use fastrand::Rng;

use super::Point;
use crate::model::FloatType;

/// How often a coordinate is drawn again for falling outside its range, which may be empty.
const ATTEMPTS: usize = 24;

/// The values that one input takes.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    /// The least.
    pub low: f64,
    /// The greatest.
    pub high: f64,
    /// Their type.
    pub float: FloatType,
    /// Whether they are whole numbers.
    pub integer: bool,
    /// Whether the user declared the range, rather than the tests spanning it.
    pub declared: bool,
    /// Some that were recorded.
    pub seen: Vec<f64>,
    /// Whether those are all that it takes, as with the elements of a constant array.
    pub discrete: bool,
}

impl Extent {
    /// The range that the finite ones of `values` span; only zero if there are none.
    pub fn spanning(values: impl Iterator<Item = f64>) -> Self {
        let mut seen: Vec<f64> = values.filter(|x| x.is_finite()).collect();
        seen.sort_by(f64::total_cmp);
        seen.dedup();
        let end = |x: Option<&f64>| x.copied().unwrap_or_default();
        Self {
            low: end(seen.first()),
            high: end(seen.last()),
            seen,
            ..Self::default()
        }
    }

    /// Whether `x` is in the range.
    pub fn contains(&self, x: f64) -> bool {
        if self.discrete {
            self.seen.contains(&x)
        } else {
            (self.low..=self.high).contains(&x)
        }
    }

    /// Whether the tests come so near zero that zero itself is to be expected.
    pub fn reaches_zero(&self) -> bool {
        let (a, b) = (self.low.abs(), self.high.abs());
        !self.declared && a.min(b) < 1e-6 * a.max(b).min(1.0)
    }

    /// Whether it was only ever 1 and -1.
    pub fn is_sign(&self) -> bool {
        self.seen == [-1.0, 1.0] && !self.declared
    }

    /// `x`, made one of its values.
    pub fn nearest(&self, x: f64) -> f64 {
        let inside = (if self.integer { x.round() } else { x }).clamp(self.low, self.high);
        let greatest = self.float.greatest();
        self.float.round(inside.clamp(-greatest, greatest))
    }
}

/// The value with as many others of its type between it and `a` as between it and `b`.
pub fn between(float: FloatType, a: f64, b: f64) -> f64 {
    float.at_ordinal(float.ordinal(a).midpoint(float.ordinal(b)))
}

#[derive(Clone, Copy)]
enum Style {
    ByValue,
    ByBits,
    /// A magnitude within this many decades of 1.
    Decades(f64),
    /// A magnitude within a few decades of a recorded one.
    LikeSeen,
    Seen,
    NearLandmark,
    Landmark,
    NearOther,
}

/// A seeded source of points.
pub struct Sampler {
    /// The random numbers.
    pub rng: Rng,
    /// The range of each input.
    pub extents: Vec<Extent>,
    /// Points where some operation is at its worst.
    pub anchors: Vec<Point>,
}

impl Sampler {
    /// A sampler over these ranges.
    pub fn new(extents: Vec<Extent>, seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            extents,
            anchors: Vec::new(),
        }
    }

    /// A point in the ranges.
    pub fn draw(&mut self) -> Point {
        if !self.anchors.is_empty() && self.rng.u8(..5) == 0 {
            let anchor = self.anchors[self.rng.usize(..self.anchors.len())].clone();
            return self.near(anchor);
        }
        let (shared, uniform) = (self.style(), self.rng.bool());
        let mut point = Vec::with_capacity(self.extents.len());
        for i in 0..self.extents.len() {
            let plain = matches!(shared, Style::ByValue | Style::ByBits | Style::Decades(_));
            let style = if plain && (uniform || self.rng.bool()) {
                shared
            } else {
                self.style()
            };
            let x = self.coordinate(i, style, &point);
            point.push(x);
        }
        point
    }

    /// `point` with one coordinate moved by a relative distance between an ulp and 1.
    pub fn near(&mut self, mut point: Point) -> Point {
        let i = self.rng.usize(..point.len());
        let moved = self.nudge(point[i], self.extents[i].float);
        if !self.extents[i].discrete {
            point[i] = self.extents[i].nearest(moved);
        }
        point
    }

    fn nudge(&mut self, x: f64, float: FloatType) -> f64 {
        let all = float.digits() + 0.5;
        let decades = if self.rng.u8(..3) == 0 { 2.0 } else { all };
        let distance = 10f64.powf(-decades * self.rng.f64()) * self.sign();
        if x == 0.0 { distance } else { x + x * distance }
    }

    fn sign(&mut self) -> f64 {
        if self.rng.bool() { 1.0 } else { -1.0 }
    }

    fn style(&mut self) -> Style {
        match self.rng.u8(..40) {
            0..7 => Style::ByValue,
            7..19 => Style::ByBits,
            19..25 => Style::Decades(2.0),
            25..30 => Style::Decades(18.0),
            30..32 => Style::LikeSeen,
            32 => Style::Seen,
            33..36 => Style::NearLandmark,
            36 => Style::Landmark,
            _ => Style::NearOther,
        }
    }

    fn coordinate(&mut self, i: usize, mut style: Style, earlier: &[f64]) -> f64 {
        let extent @ &Extent {
            low, high, float, ..
        } = &self.extents[i];
        // A value that the tests held constant, or a sign, matters most at what was seen.
        let chance = match extent.seen.len() {
            _ if extent.discrete => 1.0,
            _ if extent.is_sign() => 0.7,
            1 if !extent.declared => 0.25,
            _ => 0.0,
        };
        if self.rng.f64() < chance {
            style = Style::Seen;
        }
        for attempt in 0..ATTEMPTS {
            let seen = self
                .rng
                .choice(&self.extents[i].seen)
                .copied()
                .unwrap_or(1.0);
            let landmark = [low, high, 0.0, 1.0, -1.0][self.rng.usize(..5)];
            let t = self.rng.f64();
            let x = match style {
                Style::ByValue if high - low < 1e6 || self.rng.u8(..4) == 0 => {
                    low * (1.0 - t) + high * t
                }
                Style::ByValue => 20.0 * t - 10.0,
                Style::ByBits => {
                    let [low, high] = [low, high].map(|end| float.ordinal(end));
                    float.at_ordinal(self.rng.i64(low..=high))
                }
                Style::Decades(decades) => 10f64.powf(decades * (2.0 * t - 1.0)) * self.sign(),
                Style::LikeSeen => seen * 10f64.powf(4.0 * t - 2.0),
                Style::Seen => seen,
                Style::NearLandmark => self.nudge(landmark, float),
                Style::Landmark => landmark,
                Style::NearOther => match self.rng.choice(earlier) {
                    Some(&other) if t < 0.05 => other,
                    Some(&other) if t < 0.3 => other * self.nudge(0.0, float),
                    Some(&other) => self.nudge(other, float) * if t < 0.4 { -1.0 } else { 1.0 },
                    None => 10f64.powf(6.0 * t - 3.0) * self.sign(),
                },
            };
            if self.extents[i].contains(x) {
                return self.extents[i].nearest(x);
            }
            if attempt >= 4 {
                style = if self.rng.bool() {
                    Style::ByValue
                } else {
                    Style::ByBits
                };
            }
        }
        self.extents[i].nearest(low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_lie_in_their_ranges_even_if_one_saw_nothing_finite() {
        let spanning = |values: &[f64]| Extent::spanning(values.iter().copied());
        let empty = Extent {
            discrete: true,
            ..spanning(&[f64::INFINITY])
        };
        let whole = Extent {
            integer: true,
            ..spanning(&[2.0, 9.0])
        };
        let mut sampler = Sampler::new(vec![empty, whole, spanning(&[-1e-3, 1e200])], 1);
        for _ in 0..500 {
            let point = sampler.draw();
            assert_eq!((point[0], point[1].fract()), (0.0, 0.0));
            assert!((2.0..=9.0).contains(&point[1]) && (-1e-3..=1e200).contains(&point[2]));
        }
    }
}
