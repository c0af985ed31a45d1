//! Carlson's symmetric elliptic integrals.

use super::carlson_series::{
    moments, rc_expansion, rc_series, rd_expansion, rf_expansion, rf_series, rj_expansion,
};
use crate::catalogue::{Entry, kit::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        carlson_rc(a, x): "Carlson's RC; its principal value for x < 0",
        value: rc(a, x),
        limits: [0, 0],
        taylor: |n| rc_series(a, x, n),
        singular: |n| rc_expansion(a, x, n),
        derivative: "(carlson_rc(a, x) - sqrt(a) / x) / (2 * (a - x))",
        identities: [
            "atan(sqrt((x - a) / a)) / sqrt(x - a)",
            "ln((sqrt(a) + sqrt(a - x)) / sqrt(abs(x))) / sqrt(a - x)",
            "carlson_rf(a, x, x)",
        ],
    },
    entry! {
        carlson_rf(a, b, x): "Carlson's RF",
        value: rf([a, b, x]),
        limits: [f64::NAN, 0],
        taylor: |n| rf_series(a, b, x, n),
        singular: |n| rf_expansion(a, b, x, n),
        derivative: "-carlson_rd(a, b, x) / 6",
        identities: ["carlson_rf(x, a, b)", "carlson_rf(b, x, a)"],
    },
    entry! {
        carlson_rd(a, b, x): "Carlson's RD",
        value: rj([a, b, x], x),
        limits: [f64::NAN, 0],
        taylor: |n| rf_series(a, b, x, n).map(|series| series.derivative() * ball(-6)),
        singular: |n| rd_expansion(a, b, x, n),
        identities: [
            "carlson_rj(a, b, x, x)",
            "3 / sqrt(a * b * x) - carlson_rd(b, x, a) - carlson_rd(x, a, b)",
        ],
    },
    entry! {
        carlson_rj(a, b, c, x): "Carlson's RJ; its principal value for x < 0",
        value: rj([a, b, c], x),
        limits: [0, 0],
        taylor: |n| moments([a, b, c], x, n).map(|moments| moments.skip(1).reflect() * ball(1.5)),
        singular: |n| rj_expansion([a, b, c], x, n),
        identities: ["carlson_rj(b, c, a, x)"],
    },
];

/// `RC(x, y)`, from its elementary forms.
pub fn rc(x: &Ball, y: &Ball) -> Ball {
    let gap = y - x;
    if *x < 0 {
        Ball::nan()
    } else if y.is(0) {
        ball(f64::INFINITY)
    } else if x.is(0) {
        if *y < 0 { ball(0) } else { pi() / y.sqrt() / 2 }
    } else if gap.bound() < x.size - (bits() / 64.0).max(3.0) {
        hyper(&(gap / x), |k| (1 - 2 * k, 2 * k + 1)) / x.sqrt()
    } else if gap > 0 {
        (&gap / x).sqrt().atan() / gap.sqrt()
    } else {
        let root = (-gap).sqrt();
        ((x.sqrt() + &root) / y.abs().sqrt()).ln() / root
    }
}

/// The value where an argument is negative or too many are zero.
pub fn degenerate(v: [&Ball; 3]) -> Option<Ball> {
    if v.iter().any(|x| **x < 0 || x.mid.is_nan()) {
        return Some(Ball::nan());
    }
    (v.iter().filter(|x| x.is(0)).count() > 1).then(|| ball(f64::INFINITY))
}

/// The integral of degree `-halves / 2` by its series about the mean, if `v` are close enough.
fn near_mean(v: &[&Ball], halves: i64) -> Option<Ball> {
    let close = -(1.2 * bits()).sqrt();
    if v.iter()
        .any(|x| (x.size - v[0].size).abs() > (close + 1.0).exp2().max(1e-12))
    {
        return None;
    }
    let mean = v.iter().fold(ball(0), |sum, x| sum + *x) / v.len();
    let offsets: Vec<_> = v.iter().map(|x| *x / &mean - 1).collect();
    let spread = offsets.iter().map(Ball::bound).fold(-bits(), f64::max);
    if spread > close + 3.0 {
        return None;
    }
    // The coefficients of Π (1 + offset t)^-½.
    let factor = |product: Series, offset: &Ball| product.spread(1, 1) * offset.clone() + product;
    let product = offsets.iter().fold(Series::of(v.len() + 1, [1]), factor);
    let count = (bits() / -spread) as usize + 1;
    let powers = Series::build(count, |n, c| {
        let term = |i: usize| &product[i] * &c[n - i] * (2 * n - i);
        if n == 0 {
            ball(1)
        } else {
            (1..=n.min(v.len())).fold(ball(0), |sum, i| sum - term(i)) / (2 * n)
        }
    });
    let sum = (0..)
        .zip(powers.0)
        .fold(ball(0), |sum, (n, c)| sum + c / (halves + 2 * n));
    Some(sum.widen(4.0 - bits()) * halves / mean.sqrt().powi(halves))
}

/// One duplication step: the square roots of `v`, and what is then added to every argument.
fn duplicate(v: &mut [Ball; 3]) -> ([Ball; 3], Ball) {
    let roots = v.each_ref().map(Ball::sqrt);
    let lambda = (&roots[1] + &roots[2]) * &roots[0] + &roots[1] * &roots[2];
    *v = v.each_ref().map(|x| (x + &lambda) / 4);
    (roots, lambda)
}

/// RF, by duplication.
pub fn rf(v: [&Ball; 3]) -> Ball {
    degenerate(v).unwrap_or_else(|| {
        let mut v = v.map(Ball::clone);
        for _ in steps(0..) {
            if let Some(value) = near_mean(&v.each_ref(), 1) {
                return value;
            }
            duplicate(&mut v);
        }
        Ball::nan()
    })
}

/// The arguments in rising order.
pub fn sorted(mut v: [&Ball; 3]) -> [&Ball; 3] {
    v.sort_by(|a, b| a.mid.total_cmp(&b.mid));
    v
}

/// RJ, which is RD where `p` is one of `v`.
pub fn rj(v: [&Ball; 3], p: &Ball) -> Ball {
    if let Some(value) = degenerate(v).or_else(|| p.is(0).then(|| ball(f64::INFINITY))) {
        return value;
    }
    let [x, y, z] = sorted(v);
    if *p > 0 && p.size < z.size + 2.0 {
        return rj_by_duplication(v, p);
    }
    // Trades a negative or large p, which duplication handles badly, for one close to z.
    let shift = (x - z) * (y - z) / (p - z);
    let q = z + &shift;
    let rest = if shift.is(0) {
        ball(0)
    } else {
        rj_by_duplication(v, &q) * shift
    };
    ((rf(v) - rc(&(x * y / z), &(p * q / z))) * 3 - rest) / (p - z)
}

fn rj_by_duplication(v: [&Ball; 3], p: &Ball) -> Ball {
    let is_rd = v.iter().any(|x| x.mid == p.mid) && p.error == f64::NEG_INFINITY;
    let (mut v, mut p) = (v.map(Ball::clone), p.clone());
    let (mut sum, mut weight) = (ball(0), ball(1));
    for _ in steps(0..) {
        if let Some(value) = near_mean(&[&v[0], &v[1], &v[2], &p, &p], 3) {
            return sum * 6 + value * weight;
        }
        let ((roots, lambda), root) = (duplicate(&mut v), p.sqrt());
        p = p + lambda;
        let twice = &root * &p * 2;
        sum = sum
            + &weight
                * if is_rd {
                    1 / twice
                } else {
                    let product = roots
                        .iter()
                        .fold(ball(1), |product, x| product * (x + &root));
                    rc(&ball(1), &(twice / &product)) / product
                };
        (p, weight) = (p / 4, weight / 4);
    }
    Ball::nan()
}
