//! Expansions at singular points, before their coefficients are rounded.

use super::{Ball, Series};

/// A [`Part`](crate::catalogue::Part) with ball coefficients.
#[derive(Clone)]
pub struct Piece {
    /// A formula over `x` and `t`.
    pub factor: &'static str,
    /// The power of `t` in the first term.
    pub first: i32,
    /// The coefficients.
    pub series: Series,
}

/// The summands of an expansion, if there is one at the point.
pub type Expansion = Option<Vec<Piece>>;

/// `factor * t^first * series`.
pub fn piece(factor: &'static str, first: i32, series: Series) -> Piece {
    Piece {
        factor,
        first,
        series,
    }
}

/// A constant summand.
pub fn limit(n: usize, value: impl Into<Ball>) -> Piece {
    piece("1", 0, Series::of(n, [value]))
}

/// The expansion of an odd or even function at the infinity `x`, given the one at +∞ with
/// factors that are even in `x`.
pub fn mirrored(x: &Ball, odd: bool, pieces: impl FnOnce() -> Vec<Piece>) -> Expansion {
    let mirror = |Piece {
                      factor,
                      first,
                      series,
                  }| {
        let flip = |k: usize| *x < 0 && odd != ((first + k as i32) % 2 != 0);
        piece(factor, first, series.map(|k, c| c.negate_if(flip(k))))
    };
    x.mid
        .is_infinite()
        .then(|| pieces().into_iter().map(mirror).collect())
}
