//! The Bessel functions J, Y, I and K, and their expansions at 0 and at infinity.

use super::cylinder::Kind::{self, I, J, K, Y};
use super::cylinder::{hankel_ratio, lag, maclaurin, series, value};
use super::gamma::rgamma;
use crate::catalogue::{Entry, numerics::*};

const INF: f64 = f64::INFINITY;
const NAN: f64 = f64::NAN;

/// An entry for `kind` of order `nu`, exponentially scaled or not.
macro_rules! bessel {
    ($name:ident $arguments:tt = ($kind:expr, $scaled:expr, $nu:expr, $x:ident):
     $description:literal,
     limits: $limits:tt, derivative: $($rest:tt)+) => {
        entry! {
            $name $arguments: $description,
            value: value($kind, $scaled, $nu, $x),
            limits: $limits,
            taylor: |n| series($kind, $scaled, $nu, $x, n),
            singular: |n| expansion($kind, $scaled, $nu, $x, n),
            derivative: $($rest)+
        }
    };
}

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    bessel! {
        bessel_j0(x) = (J, false, &ball(0), x): "the Bessel function J0",
        limits: [0, 0],
        derivative: "-bessel_j1(x)",
        identities: ["bessel_j0(-x)"],
        libm: "j0",
    },
    bessel! {
        bessel_j1(x) = (J, false, &ball(1), x): "the Bessel function J1",
        limits: [0, 0],
        derivative: "(bessel_j0(x) - bessel_jnu(2, x)) / 2",
        identities: ["-bessel_j1(-x)"],
        libm: "j1",
    },
    bessel! {
        bessel_y0(x) = (Y, false, &ball(0), x): "the Bessel function Y0",
        limits: [NAN, 0],
        derivative: "-bessel_y1(x)",
        libm: "y0",
    },
    bessel! {
        bessel_y1(x) = (Y, false, &ball(1), x): "the Bessel function Y1",
        limits: [NAN, 0],
        derivative: "bessel_y0(x) - bessel_y1(x) / x",
        libm: "y1",
    },
    bessel! {
        bessel_i0(x) = (I, false, &ball(0), x): "the modified Bessel function I0",
        limits: [INF, INF],
        derivative: "bessel_i1(x)",
        identities: ["exp(abs(x)) * bessel_i0_scaled(x)"],
    },
    bessel! {
        bessel_i1(x) = (I, false, &ball(1), x): "the modified Bessel function I1",
        limits: [-INF, INF],
        derivative: "(bessel_i0(x) + bessel_inu(2, x)) / 2",
        identities: ["exp(abs(x)) * bessel_i1_scaled(x)"],
    },
    bessel! {
        bessel_k0(x) = (K, false, &ball(0), x): "the modified Bessel function K0",
        limits: [NAN, 0],
        derivative: "-bessel_k1(x)",
        identities: ["exp(-x) * bessel_k0_scaled(x)"],
    },
    bessel! {
        bessel_k1(x) = (K, false, &ball(1), x): "the modified Bessel function K1",
        limits: [NAN, 0],
        derivative: "-bessel_k0(x) - bessel_k1(x) / x",
        identities: ["exp(-x) * bessel_k1_scaled(x)"],
    },
    bessel! {
        bessel_i0_scaled(x) = (I, true, &ball(0), x): "exp(-abs(x)) I0(x)",
        limits: [0, 0],
        derivative: "bessel_i1_scaled(x) - signum(x) * bessel_i0_scaled(x)",
        identities: ["exp(-abs(x)) * bessel_i0(x)"],
    },
    bessel! {
        bessel_i1_scaled(x) = (I, true, &ball(1), x): "exp(-abs(x)) I1(x)",
        limits: [0, 0],
        derivative: "bessel_i0_scaled(x) - (1 / x + signum(x)) * bessel_i1_scaled(x)",
        identities: ["exp(-abs(x)) * bessel_i1(x)"],
    },
    bessel! {
        bessel_k0_scaled(x) = (K, true, &ball(0), x): "exp(x) K0(x)",
        limits: [NAN, 0],
        derivative: "bessel_k0_scaled(x) - bessel_k1_scaled(x)",
        identities: ["exp(x) * bessel_k0(x)"],
    },
    bessel! {
        bessel_k1_scaled(x) = (K, true, &ball(1), x): "exp(x) K1(x)",
        limits: [NAN, 0],
        derivative: "(1 - 1 / x) * bessel_k1_scaled(x) - bessel_k0_scaled(x)",
        identities: ["exp(x) * bessel_k1(x)"],
    },
    bessel! {
        bessel_jnu(a, x) = (J, false, a, x): "J of any real order a",
        limits: [NAN, 0],
        derivative: "(bessel_jnu(a - 1, x) - bessel_jnu(a + 1, x)) / 2",
        identities: ["cos(pi * a) * bessel_jnu(-a, x) + sin(pi * a) * bessel_ynu(-a, x)"],
    },
    bessel! {
        bessel_ynu(a, x) = (Y, false, a, x): "Y of any real order a",
        limits: [NAN, 0],
        derivative: "(bessel_ynu(a - 1, x) - bessel_ynu(a + 1, x)) / 2",
        identities: ["cos(pi * a) * bessel_ynu(-a, x) - sin(pi * a) * bessel_jnu(-a, x)"],
    },
    bessel! {
        bessel_inu(a, x) = (I, false, a, x): "I of any real order a",
        limits: [NAN, INF],
        derivative: "(bessel_inu(a - 1, x) + bessel_inu(a + 1, x)) / 2",
        identities: ["bessel_inu(-a, x) - 2 / pi * sin(pi * a) * bessel_knu(a, x)"],
    },
    bessel! {
        bessel_knu(a, x) = (K, false, a, x): "K of any real order a",
        limits: [NAN, 0],
        derivative: "-(bessel_knu(a - 1, x) + bessel_knu(a + 1, x)) / 2",
        identities: ["bessel_knu(-a, x)", "exp(-x) * bessel_knu_scaled(a, x)"],
    },
    bessel! {
        bessel_inu_scaled(a, x) = (I, true, a, x): "exp(-abs(x)) bessel_inu(a, x)",
        limits: [NAN, 0],
        derivative: "bessel_inu_scaled(a + 1, x) + (a / x - signum(x)) * bessel_inu_scaled(a, x)",
        identities: ["exp(-abs(x)) * bessel_inu(a, x)"],
    },
    bessel! {
        bessel_knu_scaled(a, x) = (K, true, a, x): "exp(x) bessel_knu(a, x)",
        limits: [NAN, 0],
        derivative: "(a / x + 1) * bessel_knu_scaled(a, x) - bessel_knu_scaled(a + 1, x)",
        identities: ["exp(x) * bessel_knu(a, x)"],
    },
];

fn expansion(kind: Kind, scaled: bool, nu: &Ball, x: &Ball, n: usize) -> Expansion {
    if !x.is(0) {
        let real = *x > 0 || kind.is_first() && nu.is_integer();
        return mirrored(x, nu.sin_cos_pi().1 < 0, || {
            at_infinity(kind, scaled, nu, n)
        })
        .filter(|_| real);
    }
    let mut pieces = match nu.small_integer() {
        // The scale of I has a corner at 0.
        Some(order) if kind.is_first() => {
            let corner = || {
                vec![piece(
                    "exp(-abs(t))",
                    order.abs() as i32,
                    maclaurin(kind, order, n),
                )]
            };
            return scaled.then(corner);
        }
        Some(order) => logarithmic(kind, order, n),
        None => fractional(kind, nu, n),
    };
    for piece in pieces.iter_mut().filter(|_| scaled) {
        piece.series =
            piece.series.clone() * Series::exponential(n, if kind == I { -1 } else { 1 });
    }
    Some(pieces)
}

/// The expansion at 0 for an order that is no integer.
fn fractional(kind: Kind, nu: &Ball, n: usize) -> Vec<Piece> {
    let first_kind = |nu: &Ball| {
        let lead = || rgamma(&(nu + 1)) / ball(2).pow(nu);
        let next = |k: usize, last: &Ball| last * kind.sign() / (nu + k) / (4 * k);
        Series::build(n, |k, c| c.last().map_or_else(lead, |last| next(k, last))).spread(2, 0)
    };
    let (sin, cos) = nu.sin_cos_pi();
    let (direct, mirror) = match kind {
        J | I => return vec![piece("powf(t, a)", 0, first_kind(nu))],
        Y => (cos / &sin, -1 / sin),
        K => (-pi() / &sin / 2, pi() / sin / 2),
    };
    vec![
        piece("powf(t, a)", 0, first_kind(nu) * direct),
        piece("powf(t, -a)", 0, first_kind(&-nu) * mirror),
    ]
}

/// The expansion of Y or K of integer order at 0.
fn logarithmic(kind: Kind, order: i64, n: usize) -> Vec<Piece> {
    let m = order.abs();
    let scale = (if kind == K { ball(0.5) } else { -1 / pi() }).negate_if(kind.flips(order));
    let regular = maclaurin(kind, m, n) * scale.clone().negate_if(kind == K && m % 2 == 1);
    let mut weight = steps(1..=m).fold((ln_2() - euler()) * 2, |sum, k| sum + 1 / ball(k));
    let weighted = regular.clone().map(|i, c| {
        let k = i as i64 / 2;
        if i > 0 && i % 2 == 0 {
            weight = &weight + ball(2 * k + m) / (k * (k + m));
        }
        c * &weight
    });
    let finite = (0..m).map(|k| {
        factorial(m - k - 1) / factorial(k)
            * ball(2).powi(m - 2 * k)
            * ball(-kind.sign()).powi(k)
            * &scale
    });
    let plain = Series::of(n, finite).spread(2, 0) + weighted.spread(1, 2 * m as usize);
    vec![
        piece("1", -m as i32, plain),
        piece("ln(t)", m as i32, regular * ball(-2)),
    ]
}

fn at_infinity(kind: Kind, scaled: bool, nu: &Ball, n: usize) -> Vec<Piece> {
    let mu = nu.square() * 4;
    let hankel = Series::build(n, |k, c| {
        c.last()
            .map_or(ball(1), |last| last * hankel_ratio(&mu, k as i64) / (8 * k))
    });
    let factor = |plain| if scaled { "sqrt(abs(t))" } else { plain };
    match kind {
        K => vec![piece(
            factor("exp(-x) * sqrt(t)"),
            0,
            hankel * (pi() / 2).sqrt(),
        )],
        I => vec![piece(
            factor("exp(abs(x)) * sqrt(abs(t))"),
            0,
            hankel.reflect() * (1 / (pi() * 2).sqrt()),
        )],
        _ => {
            let (sin, cos) = lag(kind, nu);
            let turns = [cos.clone(), sin.clone(), -cos, -sin];
            let wave = |offset: usize| {
                hankel.clone().map(|k, c| c * &turns[(k + offset) % 4]) * (2 / pi()).sqrt()
            };
            vec![
                piece("cos(x) * sqrt(abs(t))", 0, wave(0)),
                piece("sin(abs(x)) * sqrt(abs(t))", 0, wave(1)),
            ]
        }
    }
}
