//! What the entries are written with.
//!
//! A function is written once over [`Ball`]s, which carry their own error. [`precision`] repeats it
//! at a higher precision until the error is small enough, so no entry analyses its cancellation.

mod ball;
mod elementary;
mod expansion;
pub mod precision;
mod series;
mod sums;
mod tables;
mod work;

pub use ball::{Ball, ball};
pub use elementary::{euler, factorial, ln_2, pi};
pub use expansion::{Expansion, Piece, limit, mirrored, piece};
pub use series::Series;
pub use sums::{Ratio, alternating_weights, asymptotic, converge, hyper, power_sum};
pub use tables::{Zetas, bernoulli, zetas};
pub use work::{bits, guarded, steps, with_bits};

/// Builds an [`Entry`](super::Entry) from expressions over its arguments, which are `&Ball`s.
///
/// `value` and `taylor` see finite arguments only; `limits` are the values at -∞ and +∞.
macro_rules! entry {
    (
        $name:ident($($argument:ident),+): $description:literal,
        value: $value:expr,
        $(limits: [$below:expr, $above:expr],)?
        taylor: |$n:ident| $taylor:expr,
        $(singular: |$m:ident| $singular:expr,)?
        $(derivative: $derivative:literal,)?
        $(identities: [$($identity:literal),+ $(,)?],)?
        $(libm: $libm:literal,)?
    ) => {
        $crate::catalogue::Entry {
            name: stringify!($name),
            description: $description,
            arity: [$(stringify!($argument)),+].len(),
            value: |arguments, precision| {
                let limits = || entry!(@maybe $([ball($below), ball($above)])?);
                precision::value(arguments, precision, limits, |[$($argument),+]| $value)
            },
            taylor: |arguments, terms, precision| {
                precision::taylor(arguments, terms, precision, |[$($argument),+], $n| $taylor.into())
            },
            singular: entry!(@singular [$($argument),+] $($m, $singular)?),
            derivative: entry!(@maybe $($derivative)?),
            identities: &[$($($identity),+)?],
            libm: entry!(@maybe $($libm)?),
        }
    };
    (@singular $arguments:tt) => { |_, _, _| None };
    (@singular $arguments:tt $m:ident, $singular:expr) => {
        |arguments, terms, precision| {
            precision::singular(arguments, terms, precision, |$arguments, $m| $singular)
        }
    };
    (@maybe) => { None };
    (@maybe $value:expr) => { Some($value) };
}
pub(super) use entry;
