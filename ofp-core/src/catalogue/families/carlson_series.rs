//! Series and expansions of Carlson's integrals in their last argument.

use super::carlson_values::{degenerate, rc, rf, rj, sorted};
use super::elliptic::at_one;
use crate::catalogue::numerics::*;

/// The finite part of the divergent `∫ s Q^-½ ds` over `s > 0`, where `Q = Π (s + v)`.
fn finite_part(v: [&Ball; 3]) -> Ball {
    let [x, y, z] = sorted(v);
    (x - z) * (y - z) * rj(v, z) / 1.5 - ((x * y / z).sqrt() + rf(v) * z) * 2
}

/// `∫ (s + p)^-k Q^-½ ds` over `s > 0` for `k = 0, 1, ...`, where `Q = Π (s + v)`. The recurrence
/// comes from integrating the derivative of `(s + p)^-m √Q`.
pub fn moments(v: [&Ball; 3], p: &Ball, n: usize) -> Option<Series> {
    if degenerate(v).is_some() || p.is(0) {
        return None;
    }
    let cubic = v.iter().fold(Series::of(4, [1]), |product, x| {
        product.times_linear(&(*x - p))
    });
    let lowest = cubic.0.iter().position(|c| !c.is(0))?;
    let (edge, zeroth) = ((v[0] * v[1] * v[2]).sqrt(), rf(v) * 2);
    let before = finite_part(v) + p * &zeroth;
    Some(Series::build(n, |k, moments| match k {
        0 => zeroth.clone(),
        1 if lowest == 0 => rj(v, p) / 1.5,
        _ => {
            let m = k - 1 + lowest;
            let weight = |i: usize| &cubic[i] * (m as f64 - i as f64 / 2.0);
            let moment = |i: usize| (m + 1).checked_sub(i).map_or(&before, |k| &moments[k]);
            (lowest + 1..4).fold(&edge / p.powi(m as i64), |sum, i| {
                sum - weight(i) * moment(i)
            }) / weight(lowest)
        }
    }))
}

/// The Taylor series of RF.
pub fn rf_series(a: &Ball, b: &Ball, x: &Ball, n: usize) -> Option<Series> {
    let binomials = Series::hyper(n, |k| (1 - 2 * k, 2 * k));
    Some(moments([a, b, x], x, n)?.map(|k, moment| moment * &binomials[k] / 2))
}

/// From `2 (a - x) y' = y - √a / x`.
pub fn rc_series(a: &Ball, x: &Ball, n: usize) -> Option<Series> {
    let gap = a - x;
    let source = Series::of(n, [a.sqrt()]).over_linear(x);
    (!x.is(0)).then(|| {
        Series::build(n, |k, c| match k {
            0 => rc(a, x),
            _ if gap.is(0) => &source[k] / (2 * k + 1),
            _ => (&c[k - 1] * (2 * k - 1) - &source[k - 1]) / &gap / (2 * k),
        })
    })
}

/// The expansions of RC at 0 and +∞.
pub fn rc_expansion(a: &Ball, x: &Ball, n: usize) -> Expansion {
    let inverse_root = Series::hyper(n, |k| (2 * k - 1, 2 * k));
    if x.is(f64::INFINITY) {
        let plain = Series::hyper(n, |k| (2 * k, 2 * k + 1)).stretch(a) * -a.sqrt();
        return Some(vec![
            piece("sqrt(t)", 0, inverse_root.stretch(a) * (pi() / 2)),
            piece("1", 1, plain),
        ]);
    }
    (x.is(0) && *a > 0).then(|| {
        // The series of ln(√a + √(a - t)) in t / a.
        let logarithm = inverse_root.clone().map(|k, c| {
            if k == 0 {
                (a * 4).ln() / 2
            } else {
                -c / (2 * k)
            }
        });
        let scaled = |series: Series| series.stretch(&(1 / a)) * (1 / a.sqrt());
        let plain = piece("1", 0, scaled(logarithm * inverse_root.clone()));
        vec![
            piece("ln(abs(t))", 0, scaled(inverse_root) * ball(-0.5)),
            plain,
        ]
    })
}

/// From `4 (P y')' + y = √(ab) x^-1.5`, where `P = (a - x) (b - x)`.
pub fn rf_expansion(a: &Ball, b: &Ball, x: &Ball, n: usize) -> Expansion {
    if degenerate([a, b, &ball(1)]).is_some() {
        return None;
    }
    let (sum, product) = (a + b, a * b);
    let back =
        |c: &[Ball], steps: usize| c.len().checked_sub(steps).map_or(ball(0), |k| c[k].clone());
    if x.is(f64::INFINITY) {
        // What the terms before k contribute to the power x^r, where r = -k - ½.
        let carried = |c: &[Ball], k: f64| {
            (back(c, 1) * &sum * (k - 0.5) - back(c, 2) * &product * (k - 1.5)) * (k - 0.5)
        };
        let logarithmic = Series::build(n, |k, c| {
            if k == 0 {
                ball(0.5)
            } else {
                carried(c, k as f64) / (k * k)
            }
        });
        let plain = Series::build(n, |k, c| {
            if k == 0 {
                return (4 / (a.sqrt() + b.sqrt())).ln();
            }
            let (before, j) = (&logarithmic.0[..k], k as f64);
            let source = if k == 1 { product.sqrt() / 4 } else { ball(0) };
            let from_logarithm = &logarithmic[k] * (2 * k)
                - back(before, 1) * &sum * (2.0 * j - 1.0)
                + back(before, 2) * &product * (2.0 * j - 2.0);
            (carried(c, j) + from_logarithm + source) / (k * k)
        });
        return Some(vec![
            piece("sqrt(t) * ln(x)", 0, logarithmic),
            piece("sqrt(t)", 0, plain),
        ]);
    }
    if !x.is(0) {
        return None;
    }
    if product.is(0) {
        let [logarithmic, plain] =
            at_one(false, n).map(|series| series.stretch(&(-1 / &sum)) * (1 / sum.sqrt()));
        let plain = plain - logarithmic.clone() * sum.ln();
        return Some(vec![piece("ln(t)", 0, logarithmic), piece("1", 0, plain)]);
    }
    let solution = |offset: f64, start: &[Ball]| {
        Series::build(n, |k, c| {
            let r = k as f64 + offset;
            let next = || back(c, 1) * &sum * (r - 1.0).powi(2) - back(c, 2) * (r - 1.5).powi(2);
            start
                .get(k)
                .cloned()
                .unwrap_or_else(|| next() / &product / (r * (r - 1.0)))
        })
    };
    let slope = (rj([x, a, b], a) + rj([x, a, b], b)) / 6;
    Some(vec![
        piece("1", 0, solution(0.0, &[rf([x, a, b]), slope])),
        piece("sqrt(t)", 0, solution(0.5, &[-1 / product.sqrt()])),
    ])
}

/// RD is -6 times the derivative of RF.
pub fn rd_expansion(a: &Ball, b: &Ball, x: &Ball, n: usize) -> Expansion {
    let mut pieces = rf_expansion(a, b, x, n)?;
    // A logarithm is in the first piece, and its derivative goes to the second.
    let logarithmic = Some(pieces[0].series.clone()).filter(|_| pieces[0].factor.contains("ln"));
    let direction = if x.is(0) { 1 } else { -1 };
    for piece in &mut pieces {
        let offset = if piece.factor.starts_with("sqrt") {
            0.5
        } else {
            0.0
        };
        piece.series = piece
            .series
            .clone()
            .map(|k, c| c * (k as f64 + offset) * (-6 * direction));
        piece.first = -direction;
    }
    if let Some(logarithmic) = logarithmic {
        pieces[1].series = pieces[1].series.clone() - logarithmic * ball(6);
    }
    Some(pieces)
}

/// From `(√Q y)' = -1.5 (√(abc) / p + B / 2 + p RF) / √Q`, where `Q = Π (v - p)` and `B` is the
/// [`finite_part`].
pub fn rj_expansion(v: [&Ball; 3], p: &Ball, n: usize) -> Expansion {
    let edge = (v[0] * v[1] * v[2]).sqrt();
    if degenerate(v).is_some() || !(p.mid.is_infinite() || p.is(0)) {
        return None;
    }
    let inverse_root = |rates: &mut dyn Iterator<Item = Ball>| {
        let factor = |rate: Ball| Series::hyper(n, |k| (2 * k - 1, 2 * k)).stretch(&rate);
        rates
            .map(factor)
            .fold(Series::of(n, [1]), |product, factor| product * factor)
    };
    let mut source = [edge.clone(), finite_part(v) / 2, rf(v)].map(|c| c * 1.5);
    if p.mid.is_infinite() {
        source.reverse();
        let weight = inverse_root(&mut v.into_iter().cloned());
        let integral = (Series::of(n, source) * weight.clone()).map(|k, c| c / (0.5 - k as f64));
        let free = weight.clone() * (pi() * if *p > 0 { -1.5 } else { 0.0 });
        return Some(vec![
            piece("1", 1, integral * weight),
            piece("sqrt(t)", 1, free),
        ]);
    }
    let [least, y, z] = sorted(v);
    if least.is(0) {
        // The equation's free solution is p^-½, which a principal value lacks.
        let weight = inverse_root(&mut [1 / y, 1 / z].into_iter()) * (1 / (y * z).sqrt());
        let integral =
            (Series::of(n + 1, source).skip(1) * weight.clone()).map(|k, c| c / (k as f64 + 0.5));
        let free = piece(
            "(1 + signum(t)) * sqrt(abs(t))",
            -1,
            weight.clone() * (pi() * 0.75),
        );
        return Some(vec![piece("1", 0, integral * weight), free]);
    }
    let weight = inverse_root(&mut v.into_iter().map(|x| 1 / x)) * (1 / &edge);
    // The constant of integration, from one duplication step at p = 0.
    let lambda = (least.sqrt() + y.sqrt()) * z.sqrt() + (least * y).sqrt();
    let moved = v.map(|x| x + &lambda);
    let constant = rj(moved.each_ref(), &lambda) * &edge * 2 + (edge * 2 / lambda).ln() * 3;
    let integral = (Series::of(n, source) * weight.clone())
        .map(|k, c| -c / k.max(1))
        .starting(constant);
    Some(vec![
        piece("ln(abs(t))", 0, weight.clone() * ball(-1.5)),
        piece("1", 0, integral * weight),
    ])
}
