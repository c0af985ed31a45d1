//! The values of Carlson's integrals, by duplication.

use crate::catalogue::numerics::*;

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
