//! The tests' data, moved as real data are: offset, rescaled, constant, longer.

use std::collections::BTreeSet;

use fastrand::Rng;
use ofp_core::model::FloatType::{self, F32, F64};

use super::{Container, Data, Layout, Scalar};

/// The most numbers in a column that is made here: of a list, and of a list of lists, whose
/// algorithms tend to take more than linear time.
const MOST_VALUES: [usize; 2] = [12_000, 300];

/// How data relate to the tests'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// A test passed them.
    Test,
    /// Like the tests', in size and spread.
    Ordinary,
    /// A few small whole numbers, on which arithmetic is often exact.
    Whole,
    /// Moved as real data are.
    Plausible,
    /// Far longer.
    Long,
    /// Rescaled until squares leave the range of the type.
    Extreme,
    /// Breaking what all the tests' data keep to, or not finite.
    Awkward,
    /// Long, after first items that lie far from the rest.
    Outlier,
}

#[derive(Clone)]
pub struct Moved {
    pub data: Data,
    pub reach: Reach,
}

struct Mover<'a> {
    layout: &'a Layout<'a>,
    base: &'a Data,
    rng: Rng,
    moved: Vec<Moved>,
}

/// The nearest number of this many digits, so that the data can be read and pasted.
fn shortened(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

impl Layout<'_> {
    /// The type that a column of floats has in these data.
    pub fn float_of(&self, column: usize, data: &Data) -> FloatType {
        match self.columns[column].scalar {
            Scalar::Float(Some(float)) => float,
            _ => data.float,
        }
    }

    /// The columns that hold the floats of lists.
    pub fn data_columns(&self) -> Vec<usize> {
        (0..self.columns.len())
            .filter(|&c| self.columns[c].is_data())
            .collect()
    }

    /// Whether the data are points of which the last is the first again.
    pub fn is_closed(&self, data: &Data) -> bool {
        let columns = self.data_columns();
        let values = columns.iter().map(|&column| &data.columns[column]);
        columns.len() > 1
            && values
                .clone()
                .all(|values| values.len() > 2 && values.first() == values.last())
            && values
                .into_iter()
                .any(|values| values.iter().any(|v| *v != values[0]))
    }

    /// The data with each float of a list changed, given its column, its row and its value.
    pub fn mapped(&self, data: &Data, mut change: impl FnMut(usize, usize, f64) -> f64) -> Data {
        let mut mapped = data.clone();
        for column in self.data_columns() {
            let float = self.float_of(column, data);
            for (row, value) in mapped.columns[column].iter_mut().enumerate() {
                *value = float.round(change(column, row, *value));
            }
        }
        mapped
    }

    /// The data with their ends joined, if `like` are closed.
    pub fn closed_like(&self, like: &Data, mut data: Data) -> Data {
        if self.is_closed(like) {
            self.close(&mut data);
        }
        data
    }

    /// Makes the last item of each list its first.
    pub fn close(&self, data: &mut Data) {
        for column in self.data_columns() {
            if let [first, .., last] = &mut data.columns[column][..] {
                *last = *first;
            }
        }
    }
}

impl Mover<'_> {
    fn add(&mut self, reach: Reach, data: Data) {
        let data = match reach {
            Reach::Awkward => data,
            _ => self.layout.closed_like(self.base, data),
        };
        self.moved.push(Moved { data, reach });
    }

    fn add_mapped(
        &mut self,
        reach: Reach,
        data: &Data,
        change: impl FnMut(usize, usize, f64) -> f64,
    ) {
        self.add(reach, self.layout.mapped(data, change));
    }

    fn float(&self) -> FloatType {
        let columns = self.layout.data_columns().into_iter();
        columns
            .map(|c| self.layout.float_of(c, self.base))
            .min()
            .unwrap_or(self.base.float)
    }

    /// The base, cut short or repeated. Its longest outer lists take the length, and with them
    /// any list or count that was as long.
    fn repeated(&self, length: usize) -> Data {
        let (layout, mut data) = (self.layout, self.base.clone());
        let is_free =
            |list: &usize| !matches!(layout.lists[*list].container, Container::Array(Some(_)));
        let outer = layout
            .columns
            .iter()
            .filter_map(|c| c.lists.first().copied());
        let was = outer.filter(is_free).map(|list| data.lengths[list]).max();
        let growing: Vec<usize> = (0..layout.lists.len()).filter(is_free).collect();
        for list in growing
            .into_iter()
            .filter(|&list| Some(self.base.lengths[list]) == was)
        {
            data.lengths[list] = length;
        }
        if layout.columns.iter().any(|c| {
            length > 4 && c.count(&data.lengths) > MOST_VALUES[usize::from(c.lists.len() > 1)]
        }) {
            return self.repeated(length / 2);
        }
        for (column, values) in layout.columns.iter().zip(&mut data.columns) {
            let is_count = column.lists.is_empty()
                && was.is_some_and(|was| was > 3 && *values == [was as f64]);
            *values = match is_count {
                true => vec![length as f64],
                false => values
                    .iter()
                    .copied()
                    .cycle()
                    .take(column.count(&data.lengths))
                    .collect(),
            };
        }
        data
    }

    /// Fresh data in the range of the base, and in order where those are.
    fn drawn(&mut self, length: usize) -> Data {
        let (layout, base) = (self.layout, self.base);
        let span = |values: &Vec<f64>| {
            let finite = values.iter().copied().filter(|value| value.is_finite());
            let low = finite.clone().reduce(f64::min).unwrap_or(1.0);
            let high = finite.reduce(f64::max).unwrap_or(1.0);
            (
                low,
                if high > low {
                    high
                } else {
                    low + low.abs().max(1.0)
                },
            )
        };
        let spans: Vec<_> = base.columns.iter().map(span).collect();
        let mut data = layout.mapped(&self.repeated(length), |column, _, _| {
            let ((low, high), share) = (spans[column], self.rng.f64());
            let from_low = shortened((high / 2.0 - low / 2.0) * share, 3);
            shortened(low + from_low + from_low, 14)
        });
        for column in layout.data_columns() {
            if base.columns[column].len() > 2 && base.columns[column].is_sorted() {
                data.columns[column].sort_by(f64::total_cmp);
            }
        }
        data
    }

    /// Coordinates, timestamps and prices lie this far from zero. The tenth makes them round.
    fn offsets(&self) -> [f64; 5] {
        match self.float() {
            F32 => [100.1, -120.1, 1000.1, 10_000.1, 100_000.1],
            F64 => [1000.1, -1000.1, 1_000_000.1, 100_000_000.1, 1_700_000_000.1],
        }
    }

    fn add_plausible(&mut self, data: &Data) {
        let (columns, length) = (self.layout.data_columns(), data.len());
        let digits = self.float().digits() as usize - 1;
        for offset in self.offsets() {
            self.add_mapped(Reach::Plausible, data, |_, _, v| {
                shortened(v + offset, digits + 1)
            });
        }
        let far = self.offsets()[3];
        if columns.len() > 1 {
            for &only in columns.iter().take(3) {
                self.add_mapped(
                    Reach::Plausible,
                    data,
                    |c, _, v| if c == only { v + far } else { v },
                );
            }
        }
        for factor in [1e3, 1e-3] {
            self.add_mapped(Reach::Plausible, data, |_, _, v| {
                shortened(v * factor, digits)
            });
        }
        // A burst and then calm, which a window that slides must get over.
        if length >= 6 && !self.layout.is_closed(self.base) {
            let [.., far] = self.offsets();
            let burst = |row: usize| {
                if (1..length / 3).contains(&row) {
                    far
                } else {
                    1.0
                }
            };
            self.add_mapped(Reach::Plausible, data, |_, row, v| {
                shortened(v * burst(row), digits)
            });
        }
    }

    fn add_constant(&mut self, length: usize, offset: f64) {
        let data = self.drawn(length);
        self.add_mapped(Reach::Plausible, &data, |c, _, _| {
            shortened(data.columns[c][0] + offset, 12)
        });
    }

    fn add_extreme(&mut self, data: &Data) {
        let factor = if self.float() == F32 { 1e24 } else { 1e170 };
        for factor in [factor, 1.0 / factor] {
            self.add_mapped(Reach::Extreme, data, |_, _, v| shortened(v * factor, 6));
        }
    }

    /// The same data with other flags, counts and factors.
    fn with_other_scalars(&mut self, mut data: Data, may_change_sign: bool) -> Data {
        for (index, (column, values)) in self
            .layout
            .columns
            .iter()
            .zip(&mut data.columns)
            .enumerate()
        {
            let is_count = values.first() == Some(&(data.lengths.first().map_or(0, |n| *n) as f64));
            for value in values
                .iter_mut()
                .filter(|_| column.lists.is_empty() && !is_count)
            {
                *value = match column.scalar {
                    Scalar::Choice(count) => self.rng.usize(..count) as f64,
                    Scalar::Int(least, _) => {
                        (*value + f64::from(self.rng.i8(-1..=2))).max(least as f64)
                    }
                    Scalar::Float(_) => {
                        let factors = &[1.0, 0.5, 1.75, -1.0][..3 + usize::from(may_change_sign)];
                        let float = self.layout.float_of(index, self.base);
                        float.round(*value * factors[self.rng.usize(..factors.len())])
                    }
                };
            }
        }
        data
    }

    /// Data whose level changes from row to row, for each length that a row may have.
    fn add_rows(&mut self) {
        let base = self.base;
        let counts = self
            .layout
            .columns
            .iter()
            .zip(&base.columns)
            .filter(|(c, _)| c.lists.is_empty() && matches!(c.scalar, Scalar::Int(..)));
        let widths = counts
            .map(|(_, values)| values[0] as usize)
            .chain(base.lengths.iter().copied());
        let widths: BTreeSet<usize> = widths
            .filter(|width| (2..base.len().min(40)).contains(width))
            .collect();
        for width in widths {
            let rows = if base.longest() < base.len() {
                4
            } else {
                4 * width
            };
            let (data, [near, _, far, ..]) = (self.drawn(rows), self.offsets());
            for levels in [[far, 0.0, 0.0, far], [0.0, far, near, 0.0]] {
                self.add_mapped(Reach::Plausible, &data, |_, at, v| {
                    v + levels[at / width % 4]
                });
            }
        }
    }

    /// One item at either end of the range of `exp`, and the others at the other end. The original's
    /// exponentials are finite there, but those of the differences are not.
    fn add_contrasts(&mut self) {
        let length = self.base.len().clamp(2, 6);
        let (data, end) = (self.drawn(length), 0.7 * self.float().greatest().ln());
        let mut rng = self.rng.fork();
        for (at, sign) in (0..length).flat_map(|at| [(at, 1.0), (at, -1.0)]) {
            let mut data = self.layout.mapped(&data, |_, row, _| {
                rng.f64() + sign * if row == at { end } else { -end }
            });
            let even = data.clone();
            // A list of flags sets that item apart too.
            for (column, values) in self.layout.columns.iter().zip(&mut data.columns) {
                if matches!(column.scalar, Scalar::Choice(2..)) && !column.lists.is_empty() {
                    (0..)
                        .zip(values)
                        .for_each(|(row, it)| *it = f64::from(row != at));
                }
            }
            if data != even {
                self.add(Reach::Awkward, data);
            }
            self.add(Reach::Awkward, even);
        }
    }

    /// Outliers that a loop with fading weights has long forgotten when it ends. There are several,
    /// since it may skip a few.
    fn add_forgotten(&mut self) {
        let (data, far) = (self.drawn(1000), self.offsets()[2]);
        for own in self.layout.data_columns().into_iter().take(3) {
            self.add_mapped(Reach::Outlier, &data, |column, row, v| {
                if column == own && row < 10 {
                    far * far
                } else {
                    v
                }
            });
        }
    }

    fn add_awkward(&mut self, length: usize) {
        let data = self.drawn(length);
        let data = self.with_other_scalars(data, true);
        let far = self.offsets()[2];
        let mut rng = self.rng.fork();
        self.add_mapped(Reach::Awkward, &data, |_, _, _| rng.f64() * 20.0 - 10.0);
        self.add_mapped(Reach::Awkward, &data, |_, _, _| far + rng.f64());
        self.add_mapped(Reach::Awkward, &data, |_, _, _| (rng.f64() - 0.5) * 3000.0);
        self.add_mapped(Reach::Awkward, &data, |_, _, _| 0.0);
        for at in [0, length.saturating_sub(1), length / 2] {
            // The first item may be the origin, so what an outlier costs there is a known limit.
            let kinds = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, far];
            let odd = kinds[self.rng.usize(..kinds.len() - usize::from(at == 0))];
            self.add_mapped(
                Reach::Awkward,
                &data,
                |_, row, v| if row == at { odd } else { v },
            );
        }
        // Outliers at both ends, which the other columns give next to no weight.
        for own in self.layout.data_columns().into_iter().take(3) {
            self.add_mapped(Reach::Awkward, &data, |column, row, v| {
                match (row == 0 || row + 1 == length, column == own) {
                    (true, true) => far * far,
                    (true, false) => 1e-30,
                    (false, _) => v,
                }
            });
        }
        for odd in [f64::INFINITY, f64::NEG_INFINITY]
            .into_iter()
            .filter(|_| length < 4)
        {
            self.add_mapped(Reach::Awkward, &data, |_, _, _| odd);
            self.add_mapped(
                Reach::Awkward,
                &data,
                |_, row, v| if row == 0 { odd } else { v },
            );
        }
    }
}

fn mover<'a>(layout: &'a Layout<'a>, base: &'a Data, seed: u64) -> Mover<'a> {
    Mover {
        layout,
        base,
        rng: Rng::with_seed(seed),
        moved: Vec::new(),
    }
}

/// Where to look for a fault, the most everyday data first.
pub fn explorations(layout: &Layout<'_>, base: &Data) -> Vec<Moved> {
    let mut mover = mover(layout, base, 1);
    let short = if base.len() <= 16 {
        base.clone()
    } else {
        mover.repeated(8)
    };
    mover.add_plausible(&short);
    let longer = mover.drawn(12);
    mover.add_plausible(&longer);
    for (length, offset) in [(3, 0.1), (7, 0.1), (3, mover.offsets()[2])] {
        mover.add_constant(length, offset);
    }
    mover.add_extreme(&short);
    // Long data are constant, so that they can be pasted. Only in f32 does a sum drift by a part of
    // its digits that matters, which takes ten thousand items.
    let levels = mover.drawn(4);
    for length in [100, 1000] {
        mover.add_mapped(Reach::Long, &mover.repeated(length), |c, _, _| {
            levels.columns[c][0]
        });
    }
    if mover.float() == F32 {
        let level = |c: usize| levels.columns[c][0].round() + 0.1;
        mover.add_mapped(Reach::Long, &mover.repeated(10_000), |c, _, _| level(c));
    }
    mover.moved
}

/// What a cure is checked on: every kind of data, at lengths from none up.
pub fn challenges(layout: &Layout<'_>, base: &Data, seed: u64) -> Vec<Moved> {
    let mut mover = mover(layout, base, seed);
    for length in [0, 1, 2, 3, 4, 5, 7, 12, 12, 40, 200, base.len().min(60)] {
        let data = mover.drawn(length);
        mover.add(Reach::Ordinary, data.clone());
        let data = mover.with_other_scalars(data, false);
        mover.add(Reach::Ordinary, data);
    }
    for length in [1, 2, 4, 4, 8, 8] {
        let (data, mut rng) = (mover.repeated(length), mover.rng.fork());
        mover.add_mapped(Reach::Whole, &data, |_, _, _| f64::from(rng.i8(1..=9)));
        mover.add_mapped(Reach::Whole, &data, |_, _, _| f64::from(rng.i8(-9..=9)));
    }
    for length in [3, 9, 30] {
        let data = mover.drawn(length);
        mover.add_plausible(&data);
        mover.add_constant(length, 0.1);
        mover.add_constant(length, mover.offsets()[2]);
        // Data that settle on one value.
        let last = |column: usize| data.columns[column].last().copied().unwrap_or(0.0);
        mover.add_mapped(Reach::Plausible, &data, |c, row, v| {
            0.1 + if 2 * row < length { v } else { last(c) }
        });
        mover.add_extreme(&data);
    }
    mover.add_rows();
    for length in [1, 2, 6, 24] {
        mover.add_awkward(length);
    }
    mover.add_contrasts();
    mover.add_forgotten();
    mover.moved
}
