//! Raises the working precision until a computation over balls is as accurate as was asked.

use rug::Float;

use super::work::{exhausted, with_budget};
use super::{Ball, Expansion, Piece, Series, ball, bits, piece, with_bits};
use crate::catalogue::Part;

const VALUE_MILLISECONDS: i64 = 25;
const SERIES_MILLISECONDS: i64 = 150;

/// Runs `attempt` until `shortfall` finds no bits missing, or gives up when the budget is spent.
fn raise_until_accurate<T>(
    milliseconds: i64,
    mut working: f64,
    attempt: impl Fn() -> Option<T>,
    shortfall: impl Fn(&mut T) -> f64,
) -> Option<T> {
    with_budget(milliseconds, || {
        loop {
            let mut result = with_bits(working, &attempt).filter(|_| !exhausted())?;
            match shortfall(&mut result) {
                ..=0.0 => return Some(result),
                missing => working += missing.min(2.0 * working) + 32.0,
            }
        }
    })
}

/// How many more bits `x` needs; a guess where not even its size is known.
fn missing(x: &Ball, precision: u32) -> f64 {
    // An error this small is beyond MPFR's exponents.
    if !x.mid.is_finite() && x.error < f64::INFINITY || x.mid.is_nan() || x.error < -1e9 {
        return 0.0;
    }
    if x.is_vague() {
        f64::INFINITY
    } else {
        (x.error - x.size + f64::from(precision)).max(0.0)
    }
}

/// As [`missing`], for a series. A coefficient that stays far below its neighbours becomes zero.
fn series_missing(series: &mut Series, precision: u32) -> f64 {
    let depth = f64::from(precision) + 1100.0;
    for k in 0..series.len() {
        let near = &series.0[k.saturating_sub(2)..series.len().min(k + 3)];
        let known = near.iter().filter(|c| !c.is_vague() && !c.is(0));
        let smallest = known.map(|c| c.size).reduce(f64::min);
        if series[k].is_vague() && smallest.is_some_and(|size| series[k].error < size - depth) {
            series.0[k] = ball(0);
        }
    }
    series
        .0
        .iter()
        .map(|c| missing(c, precision))
        .fold(0.0, f64::max)
}

/// The arguments, if there are `N`, none is NaN and only the last is infinite.
fn exact<const N: usize>(arguments: &[Float]) -> Option<[Ball; N]> {
    let arguments: &[Float; N] = arguments.try_into().ok()?;
    let usable = arguments[..N - 1].iter().all(Float::is_finite) && !arguments[N - 1].is_nan();
    usable.then(|| arguments.clone().map(ball))
}

fn rounded(series: Series, terms: usize, precision: u32) -> Option<Vec<Float>> {
    let round = |c: &Ball| {
        c.mid
            .is_finite()
            .then(|| Float::with_val(precision, &c.mid))
    };
    series.0.get(..terms)?.iter().map(round).collect()
}

/// Entries may use up a few terms, and need not handle very short series.
const SPARE_TERMS: usize = 4;

fn series_bits(terms: usize, precision: u32) -> f64 {
    f64::from(precision) + 48.0 + 2.0 * terms as f64
}

/// Implements [`Entry::value`](crate::catalogue::Entry::value).
pub fn value<const N: usize>(
    arguments: &[Float],
    precision: u32,
    limits: fn() -> Option<[Ball; 2]>,
    function: fn(&[Ball; N]) -> Ball,
) -> Float {
    let result = exact::<N>(arguments).and_then(|arguments| {
        let x = &arguments[N - 1];
        let attempt = || match x.mid.is_finite() {
            true => Some(function(&arguments)),
            false => limits().map(|limits| limits[usize::from(*x > 0)].clone()),
        };
        raise_until_accurate(
            VALUE_MILLISECONDS,
            f64::from(precision + 28),
            attempt,
            |y| missing(y, precision),
        )
    });
    Float::with_val(precision, result.unwrap_or_else(Ball::nan).mid)
}

/// Implements [`Entry::taylor`](crate::catalogue::Entry::taylor).
pub fn taylor<const N: usize>(
    arguments: &[Float],
    terms: usize,
    precision: u32,
    function: fn(&[Ball; N], usize) -> Option<Series>,
) -> Option<Vec<Float>> {
    let arguments = exact::<N>(arguments).filter(|_| arguments[N - 1].is_finite())?;
    let x = &arguments[N - 1];
    // Recurrences divide by x, so close to a regular zero it is cheaper to move the series there.
    let from_zero = || {
        if x.is(0) || x.size > -12.0 {
            return None;
        }
        let longer = terms + 2 * SPARE_TERMS + (bits() / (-x.size - 7.0)) as usize;
        let mut origin = arguments.clone();
        origin[N - 1] = ball(0);
        let series = function(&origin, longer)?;
        // Leading zeros can fill the series, as for a Bessel function of high order.
        let usable =
            series.0.iter().all(|c| c.mid.is_finite()) && !series.0.iter().all(|c| c.is(0));
        usable.then(|| series.recentre(x, terms))
    };
    let attempt = || {
        let mut series = from_zero().or_else(|| function(&arguments, terms + SPARE_TERMS))?;
        series.0.truncate(terms.max(2));
        series.0.iter().all(|c| c.mid.is_finite()).then_some(series)
    };
    let shortfall = |series: &mut Series| series_missing(series, precision);
    let series = raise_until_accurate(
        SERIES_MILLISECONDS,
        series_bits(terms, precision),
        attempt,
        shortfall,
    )?;
    rounded(series, terms, precision)
}

/// Implements [`Entry::singular`](crate::catalogue::Entry::singular).
pub fn singular<const N: usize>(
    arguments: &[Float],
    terms: usize,
    precision: u32,
    function: fn(&[Ball; N], usize) -> Expansion,
) -> Option<Vec<Part>> {
    let arguments = exact::<N>(arguments)?;
    let attempt = || {
        let mut pieces = function(&arguments, terms + SPARE_TERMS)?;
        pieces.retain(|piece| !piece.series.0.iter().all(|c| c.is(0)));
        Some(pieces)
    };
    let shortfall = |pieces: &mut Vec<Piece>| {
        pieces
            .iter_mut()
            .map(|piece| series_missing(&mut piece.series, precision))
            .fold(0.0, f64::max)
    };
    let mut pieces = raise_until_accurate(
        SERIES_MILLISECONDS,
        series_bits(terms, precision),
        attempt,
        shortfall,
    )?;
    if pieces.is_empty() {
        pieces.push(piece("1", 0, Series::of(terms, [0])));
    }
    let part = |piece: Piece| {
        let coefficients = rounded(piece.series, terms, precision)?;
        Some(Part {
            factor: piece.factor.into(),
            first: piece.first,
            coefficients,
        })
    };
    pieces.into_iter().map(part).collect()
}
