//! Bernoulli numbers and zeta values, computed once for each power of two of precision.

use std::sync::OnceLock;

use rug::Float;

use super::work::{precision, with_budget};
use super::{Ball, alternating_weights, ball, euler, with_bits};

/// One table a precision, so that a result never depends on what was asked for earlier.
type Cache<T> = [OnceLock<T>; 7];

fn cached<T>(cache: &'static Cache<T>, build: impl FnOnce(usize) -> T) -> Option<&'static T> {
    let bits = precision().max(256).next_power_of_two();
    let slot = cache.get(bits.ilog2() as usize - 8)?;
    let build = || with_bits(f64::from(bits + 64), || build(bits as usize));
    Some(slot.get_or_init(|| with_budget(1_000_000, build)))
}

/// Sequences over the Bernoulli numbers `B(2j)`, starting at `j = 1`.
pub struct Bernoulli {
    /// `B(2j)`.
    pub plain: Vec<Ball>,
    /// `B(2j) / 2j`, as in the series of digamma.
    pub digamma: Vec<Ball>,
    /// `B(2j) / (2j (2j - 1))`, as in Stirling's series.
    pub stirling: Vec<Ball>,
}

/// The Bernoulli numbers at the working precision, unless that is unreasonably high.
pub fn bernoulli() -> Option<&'static Bernoulli> {
    static CACHE: Cache<Bernoulli> = [const { OnceLock::new() }; 7];
    cached(&CACHE, |bits| {
        // The tangent numbers, by Brent and Harvey's recurrence, which only adds positive terms.
        let count = (bits / 4).min(256);
        let tangent_precision = precision().min(4096);
        let mut tangent = vec![Float::with_val(tangent_precision, 1)];
        for k in 1..count {
            tangent.push(tangent[k - 1].clone() * k);
        }
        for k in 1..count {
            for j in k..count {
                let (before, after) = tangent.split_at_mut(j);
                after[0] *= j - k + 2;
                after[0] += before[j - 1].clone() * (j - k);
            }
        }
        let mut table = Bernoulli {
            plain: vec![],
            digamma: vec![],
            stirling: vec![],
        };
        for (j, tangent) in (1_i64..).zip(tangent) {
            let power = ball(4).powi(j);
            let rounding = ball(tangent.clone()).size - bits as f64 - 32.0;
            let digamma =
                (Ball::new(tangent, rounding) / (&power - 1) / power).negate_if(j % 2 == 0);
            table.plain.push(&digamma * (2 * j));
            table.stirling.push(&digamma / (2 * j - 1));
            table.digamma.push(digamma);
        }
        table
    })
}

/// Sequences over `ζ(k)`, starting at `k = 1`, where Euler's constant stands for `ζ(1)`.
pub struct Zetas {
    /// `ζ(k)`.
    pub plain: Vec<Ball>,
    /// `ζ(k) / k`, as in the series of `lgamma(1 - x)`.
    pub lgamma: Vec<Ball>,
}

impl Zetas {
    /// How many values the table for the working precision holds.
    pub fn count() -> usize {
        match precision() {
            ..=512 => 72,
            513..=2048 => 32,
            2049..=4096 => 20,
            _ => 16,
        }
    }
}

/// The zeta values at the working precision, unless that is unreasonably high.
pub fn zetas() -> Option<&'static Zetas> {
    static CACHE: Cache<Zetas> = [const { OnceLock::new() }; 7];
    let count = Zetas::count();
    cached(&CACHE, |bits| {
        let mut etas = vec![Float::new(precision()); count - 1];
        for (k, weight) in (1_u32..).zip(alternating_weights()) {
            let mut term = weight.mid / k;
            for eta in &mut etas {
                term /= k;
                *eta += &term;
            }
        }
        let zeta = |(s, eta)| Ball::new(eta, -32.0 - bits as f64) / (1 - ball(2).powi(1 - s));
        let plain: Vec<_> = std::iter::once(euler())
            .chain((2_i64..).zip(etas).map(zeta))
            .collect();
        Zetas {
            lgamma: plain
                .iter()
                .zip(1_i64..)
                .map(|(zeta, k)| zeta / k)
                .collect(),
            plain,
        }
    })
}
