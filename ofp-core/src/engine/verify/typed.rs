//! Inputs as people type them: whole numbers and short decimals, often equal, opposite or collinear.

use fastrand::Rng;

use crate::engine::eval::{Extent, Point};

fn number(rng: &mut Rng, largest: i32) -> f64 {
    let whole = f64::from(rng.i32(1..=largest));
    let size = match rng.u8(..12) {
        0 => 0.0,
        1 | 2 => 1.0,
        3 => whole / 10.0,
        4 => whole / 2.0,
        5 => whole / f64::from(1 << rng.u8(2..7)),
        6 => f64::from(1 << rng.u8(..8)) - f64::from(rng.u8(..2)),
        _ => whole,
    };
    if rng.u8(..4) == 0 { -size } else { size }
}

/// A point for inputs of these kinds. It keeps to a declared range where it can.
pub fn typed(rng: &mut Rng, extents: &[Extent]) -> Point {
    let (largest, half) = ([3, 10, 10, 120][rng.usize(..4)], extents.len() / 2);
    let (is_collinear, multiple) = (half > 1 && rng.u8(..4) == 0, number(rng, 3));
    let mut point: Point = Vec::new();
    for (k, extent) in extents.iter().enumerate() {
        let mut draw = || match (rng.choice(&point).copied(), rng.u8(..10)) {
            _ if is_collinear && k >= half => multiple * point[k - half],
            (Some(other), 0) => other,
            (Some(other), 1) => other * [-1.0, 2.0, 0.5, 3.0][rng.usize(..4)],
            (Some(other), 2) => other + 1.0,
            _ => number(rng, largest),
        };
        let mut tries = [(); 4].map(|()| draw()).into_iter();
        let x = tries
            .find(|&x| !extent.declared || extent.contains(x))
            .unwrap_or(1.0);
        point.push(if extent.integer {
            x.round()
        } else {
            extent.float.round(x)
        });
    }
    point
}

/// A point of everyday size in the ranges, with nothing special about it.
pub fn ordinary(rng: &mut Rng, extents: &[Extent]) -> Point {
    let coordinate = |extent: &Extent| {
        let (low, high) = (extent.low.max(-10.0), extent.high.min(10.0));
        let x = match rng.choice(&extent.seen) {
            Some(&seen) if extent.discrete || !extent.declared && low >= high => seen,
            _ if low < high && extent.high - extent.low > 1e4 => low + (high - low) * rng.f64(),
            _ if extent.high - extent.low > 1e4 => extent.nearest(0.0) * (1.0 + rng.f64()),
            _ => extent.low + (extent.high - extent.low) * rng.f64(),
        };
        extent.nearest(x)
    };
    extents.iter().map(coordinate).collect()
}

/// An ordinary point with one input at an end of its range, as a pure colour or a certain event has.
pub fn at_an_end(rng: &mut Rng, extents: &[Extent]) -> Point {
    let (mut point, k) = (ordinary(rng, extents), rng.usize(..extents.len()));
    point[k] = if rng.bool() {
        extents[k].low
    } else {
        extents[k].high
    };
    point
}
