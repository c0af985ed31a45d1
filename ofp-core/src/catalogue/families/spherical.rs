//! The spherical Bessel functions of orders 0 to 2, and the scaled modified ones.

use super::cylinder::Kind::{self, I, J, K, Y};
use crate::catalogue::{Entry, numerics::*};

/// An entry for `kind` of order `l`.
macro_rules! spherical {
    ($name:ident = ($kind:expr, $l:expr): $description:literal, $($rest:tt)+) => {
        entry! {
            $name(x): $description,
            value: value($kind, $l, x),
            limits: [if $kind == K { f64::NAN } else { 0.0 }, 0],
            taylor: |n| series($kind, $l, x, n),
            singular: |n| expansion($kind, $l, x, n),
            $($rest)+
        }
    };
}

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    spherical! {
        sph_j0 = (J, 0): "the spherical Bessel function j0, sin(x) / x",
        derivative: "-sph_j1(x)",
        identities: ["sin(x) / x"],
    },
    spherical! {
        sph_j1 = (J, 1): "the spherical Bessel function j1",
        derivative: "(sph_j0(x) - 2 * sph_j2(x)) / 3",
        identities: ["(sin(x) / x - cos(x)) / x"],
    },
    spherical! {
        sph_j2 = (J, 2): "the spherical Bessel function j2",
        derivative: "sph_j1(x) - 3 * sph_j2(x) / x",
        identities: ["((3 / (x * x) - 1) * sin(x) - 3 * cos(x) / x) / x"],
    },
    spherical! {
        sph_y0 = (Y, 0): "the spherical Bessel function y0, -cos(x) / x",
        derivative: "-sph_y1(x)",
        identities: ["-cos(x) / x"],
    },
    spherical! {
        sph_y1 = (Y, 1): "the spherical Bessel function y1",
        derivative: "sph_y0(x) - 2 * sph_y1(x) / x",
        identities: ["-(cos(x) / x + sin(x)) / x"],
    },
    spherical! {
        sph_y2 = (Y, 2): "the spherical Bessel function y2",
        derivative: "sph_y1(x) - 3 * sph_y2(x) / x",
        identities: ["((1 - 3 / (x * x)) * cos(x) - 3 * sin(x) / x) / x"],
    },
    spherical! {
        sph_i0_scaled = (I, 0): "exp(-abs(x)) i0(x), where i0(x) = sinh(x) / x",
        derivative: "sph_i1_scaled(x) - signum(x) * sph_i0_scaled(x)",
        identities: ["-exp_m1(-2 * abs(x)) / (2 * abs(x))"],
    },
    spherical! {
        sph_i1_scaled = (I, 1): "exp(-abs(x)) i1(x)",
        derivative: "sph_i0_scaled(x) - (2 / x + signum(x)) * sph_i1_scaled(x)",
        identities: ["exp(-abs(x)) * (cosh(x) - sinh(x) / x) / x"],
    },
    spherical! {
        sph_i2_scaled = (I, 2): "exp(-abs(x)) i2(x)",
        derivative: "sph_i1_scaled(x) - (3 / x + signum(x)) * sph_i2_scaled(x)",
        identities: ["exp(-abs(x)) * ((3 / (x * x) + 1) * sinh(x) - 3 * cosh(x) / x) / x"],
    },
    spherical! {
        sph_k0_scaled = (K, 0): "exp(x) k0(x) = π / 2x, for x > 0",
        derivative: "-sph_k0_scaled(x) / x",
        identities: ["pi / (2 * x)"],
    },
    spherical! {
        sph_k1_scaled = (K, 1): "exp(x) k1(x), for x > 0",
        derivative: "-pi / (2 * x * x) * (1 + 2 / x)",
        identities: ["pi / (2 * x) * (1 + 1 / x)"],
    },
    spherical! {
        sph_k2_scaled = (K, 2): "exp(x) k2(x), for x > 0",
        derivative: "-pi / (2 * x * x) * (1 + (6 + 9 / x) / x)",
        identities: ["pi / (2 * x) * (1 + (3 + 3 / x) / x)"],
    },
];

/// The coefficients of `1/x`, `1/x²` and `1/x³` in the closed forms, before signs, by order.
const POLYNOMIALS: [[i32; 3]; 3] = [[1, 0, 0], [1, 1, 0], [1, 3, 3]];

/// The polynomials in `1 / x` that multiply the two `waves`, for `x > 0`.
fn closed_form(kind: Kind, l: usize) -> [[Ball; 3]; 2] {
    // For j and y, each power of 1/x and each order turns the phase by a quarter.
    let turn = |k: usize| k + 3 * l + if kind == Y { 3 } else { 0 };
    let weight = |wave: usize, k: usize| match (kind, wave) {
        (K, 0) => pi() / 2,
        (K, _) => ball(0),
        (I, 0) => ball(0.5).negate_if(k == 1),
        (I, _) => ball(0.5).negate_if(l != 1),
        _ => ball([1, 0, -1, 0][(turn(k) + 3 * wave) % 4]),
    };
    [0, 1].map(|wave| [0, 1, 2].map(|k| weight(wave, k) * POLYNOMIALS[l][k]))
}

/// The series of `sin` and `cos`, or of 1 and `exp(-2x)`.
fn waves(kind: Kind, x: &Ball, n: usize) -> [Series; 2] {
    if kind.sign() > 0 {
        return [
            Series::of(n, [1]),
            Series::exponential(n, -2) * (x * -2).exp(),
        ];
    }
    let (sin, cos) = x.sin_cos();
    [
        Series::wave(n, -1, [sin.clone(), cos.clone()]),
        Series::wave(n, -1, [cos, -sin]),
    ]
}

fn is_odd(kind: Kind, l: usize) -> bool {
    (l == 1) != (kind == Y)
}

/// The Taylor series of the closed form, away from 0.
fn closed_series(kind: Kind, l: usize, x: &Ball, n: usize) -> Series {
    if *x < 0 {
        let sign = if kind == K {
            Ball::nan()
        } else {
            ball(1).negate_if(is_odd(kind, l))
        };
        return closed_series(kind, l, &-x, n).reflect() * sign;
    }
    let ([first, second], [p, q]) = (waves(kind, x, n), closed_form(kind, l));
    (0..=l).rev().fold(Series::of(n, [0]), |sum, k| {
        (sum + first.clone() * p[k].clone() + second.clone() * q[k].clone()).over_linear(x)
    })
}

/// The series of j or i over its first term, in `x²`, and the divisor of that term.
fn ascending(kind: Kind, l: usize) -> (impl Fn(i64) -> (i64, i64), i32) {
    (
        move |k| (kind.sign().into(), 2 * k * (2 * (k + l as i64) + 1)),
        [1, 3, 15][l],
    )
}

fn maclaurin(kind: Kind, l: usize, n: usize) -> Series {
    let (ratio, divisor) = ascending(kind, l);
    Series::hyper(n, ratio).spread(2, l) * (1 / ball(divisor))
}

fn value(kind: Kind, l: usize, x: &Ball) -> Ball {
    if kind.is_first() && x.size < 0.0 {
        let (ratio, divisor) = ascending(kind, l);
        let plain = hyper(&x.square(), ratio) * x.powi(l as i64) / divisor;
        return if kind == I {
            plain * (-x.abs()).exp()
        } else {
            plain
        };
    }
    if x.is(0) {
        ball(f64::INFINITY) * kind.sign()
    } else {
        closed_series(kind, l, x, 1)[0].clone()
    }
}

fn series(kind: Kind, l: usize, x: &Ball, n: usize) -> Option<Series> {
    match kind {
        _ if x.is(0) => (kind == J).then(|| maclaurin(kind, l, n)),
        I if x.size < -12.0 => {
            let longer = n + 8 + (bits() / -x.size) as usize;
            let scale = Series::exponential(n, if *x < 0 { 1 } else { -1 }) * (-x.abs()).exp();
            Some(maclaurin(kind, l, longer).recentre(x, n) * scale)
        }
        _ => Some(closed_series(kind, l, x, n)),
    }
}

fn expansion(kind: Kind, l: usize, x: &Ball, n: usize) -> Expansion {
    let polynomials = closed_form(kind, l);
    if !x.is(0) {
        let factors = if kind.sign() > 0 {
            ["1", "exp(-2 * abs(x))"]
        } else {
            ["sin(abs(x))", "cos(x)"]
        };
        let part = |(factor, polynomial)| piece(factor, 1, Series::of(n, polynomial));
        let pieces = || factors.into_iter().zip(polynomials).map(part).collect();
        return mirrored(x, is_odd(kind, l), pieces).filter(|_| kind != K || *x > 0);
    }
    if kind.is_first() {
        return (kind == I).then(|| vec![piece("exp(-abs(t))", 0, maclaurin(kind, l, n))]);
    }
    let [p, q] =
        polynomials.map(|polynomial| Series::of(n, polynomial.into_iter().take(l + 1).rev()));
    let [first, second] = waves(kind, x, n);
    Some(vec![piece("1", -1 - l as i32, p * first + q * second)])
}
