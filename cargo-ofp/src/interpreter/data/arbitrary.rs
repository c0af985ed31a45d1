//! Arguments that owe nothing to the tests: every parameter takes any value, and lists any length.

use std::collections::BTreeSet;

use fastrand::Rng;
use ofp_core::model::FloatType::{F32, F64};

use super::{Container, Data, Layout, Scalar};

/// The most numbers in a column, unless the types ask for more.
const MOST_VALUES: usize = 70;

/// What the floats of the lists are like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// Unrelated, and of a few units.
    Plain,
    /// The same, with a zero, a tie or another size that code may treat apart.
    Odd,
    /// Each list is a multiple of the first, so that a distance between them is next to nothing.
    Aligned,
}

fn one_of<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

/// The lengths of the lists, and the value of each integer that is in none.
fn sizes(layout: &Layout<'_>, named: &BTreeSet<i64>, rng: &mut Rng) -> (Vec<usize>, Vec<i64>) {
    let near_named = |rng: &mut Rng| {
        let number = rng.choice(named).map_or(3, |number| *number);
        one_of(rng, &[number, number, number + 1, number - 1, 2 * number])
    };
    let length = match rng.usize(..4) {
        0 => near_named(rng).max(0),
        _ => one_of(rng, &[0, 1, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8]),
    };
    let count = |rng: &mut Rng| match rng.usize(..6) {
        0 => near_named(rng),
        1 => length + rng.i64(-1..=1),
        _ => one_of(rng, &[-1, 0, 1, 1, 2, 2, 3, 3, 4]),
    };
    let counts: Vec<i64> = layout.columns.iter().map(|_| count(rng)).collect();
    let is_count = |&column: &usize| {
        let column = &layout.columns[column];
        column.lists.is_empty() && matches!(column.scalar, Scalar::Int(..))
    };
    let widths: Vec<usize> = (0..counts.len()).filter(is_count).collect();
    let way = rng.usize(..if widths.is_empty() { 4 } else { 6 });
    let lengths = layout.lists.iter().map(|list| match (list.container, way) {
        (Container::Array(Some(fixed)), _) => fixed as i64,
        (_, 0..=2) => length,
        (_, 3) => length + one_of(rng, &[0, 0, -1, 1, -2, 2]),
        // A matrix in one list, with its dimensions beside it.
        _ => {
            let factors = widths.iter().filter(|_| rng.usize(..4) > 0);
            factors
                .map(|&column| counts[column].min(6))
                .product::<i64>()
                * one_of(rng, &[1, 1, 2])
        }
    });
    let mut lengths: Vec<usize> = lengths.map(|length| length.max(0) as usize).collect();
    for column in &layout.columns {
        let is_free =
            |list: &&usize| !matches!(layout.lists[**list].container, Container::Array(Some(_)));
        while column.count(&lengths) > MOST_VALUES
            && let Some(&list) = (column.lists.iter().filter(is_free)).max_by_key(|l| lengths[**l])
            && lengths[list] > 3
        {
            lengths[list] /= 2;
        }
    }
    (lengths, counts)
}

/// Any arguments. Lengths and counts fall on both sides of the `named` integers of the code.
pub fn arbitrary(layout: &Layout<'_>, style: Style, named: &BTreeSet<i64>, rng: &mut Rng) -> Data {
    let (lengths, counts) = sizes(layout, named, rng);
    // At f32, what is generic can be told from what is f64.
    let float = if layout.is_generic() { F32 } else { F64 };
    let mut data = Data {
        float,
        lengths,
        columns: Vec::new(),
        absent: Vec::new(),
    };
    let is_single = (0..counts.len()).any(|column| layout.float_of(column, &data) == F32);
    let far = if is_single { 1e24 } else { 1e60 };
    let size = match style {
        Style::Odd => one_of(rng, &[1.0, 1.0, 1.0, 300.0, far, 1.0 / far]),
        _ => 1.0,
    };
    for (index, column) in layout.columns.iter().enumerate() {
        let (float, is_signed) = (layout.float_of(index, &data), rng.usize(..3) == 0);
        let size = if column.is_data() {
            size
        } else {
            one_of(rng, &[1.0, 1.0, size])
        };
        let mut value = || match column.scalar {
            Scalar::Float(_) => {
                let sign = if is_signed && rng.bool() { -1.0 } else { 1.0 };
                float.round(sign * size * (0.25 + 4.0 * rng.f64()))
            }
            Scalar::Int(least, most) if column.lists.is_empty() => {
                counts[index].clamp(least, most) as f64
            }
            Scalar::Int(..) => rng.usize(..3) as f64,
            Scalar::Choice(count) => rng.usize(..count) as f64,
        };
        let values = (0..column.count(&data.lengths)).map(|_| value());
        data.columns.push(values.collect());
    }
    let rows = if rng.bool() { data.len().max(1) } else { 0 };
    let places = (0..layout.options).flat_map(|option| (0..rows).map(move |row| (option, row)));
    data.absent = places.filter(|_| rng.bool()).collect();
    match style {
        Style::Plain => data,
        Style::Odd => odd(layout, &data, rng),
        Style::Aligned => aligned(layout, &data, rng),
    }
}

fn odd(layout: &Layout<'_>, data: &Data, rng: &mut Rng) -> Data {
    let own = rng.choice(layout.data_columns()).unwrap_or_default();
    let last = data.columns.get(own).map_or(0, Vec::len).saturating_sub(1);
    let any = rng.usize(..=last);
    let (way, place) = (rng.usize(..12), (own, one_of(rng, &[0, last, any])));
    let mut data = layout.mapped(data, |column, row, value| match way {
        0 => data.columns[column][0],
        1 if column == own => 0.0,
        2..=7 if (column, row) == place => 0.0,
        _ => value,
    });
    match way {
        8 => (layout.data_columns().into_iter())
            .for_each(|c| data.columns[c].sort_by(f64::total_cmp)),
        9 | 10 => layout.close(&mut data),
        _ => {}
    }
    data
}

fn aligned(layout: &Layout<'_>, data: &Data, rng: &mut Rng) -> Data {
    let first = layout.data_columns().first().copied().unwrap_or_default();
    let (factor, is_whole) = (one_of(rng, &[1.0, 3.0, 0.1, 0.1, 1.7]), rng.bool());
    layout.mapped(data, |column, row, value| {
        let value = data.columns[first]
            .get(row)
            .map_or(value, |value| value.abs());
        let value = if is_whole {
            (8.0 * value).round()
        } else {
            value
        };
        if column == first {
            value
        } else {
            value * factor
        }
    })
}
