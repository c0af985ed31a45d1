//! The exponential, trigonometric and hyperbolic integrals.

use super::incomplete_gamma::{fraction_converges, upper_fraction};
use crate::catalogue::{Entry, numerics::*};

const INF: f64 = f64::INFINITY;

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        expint_ei(x): "the exponential integral Ei",
        value: ei(x),
        limits: [0, INF],
        taylor: |n| (!x.is(0)).then(|| ei_series(x, n)),
        singular: |n| ei_expansion(x, 1, n),
        derivative: "exp(x) / x",
        identities: ["-expint_e1(-x)", "shi(x) + chi(x)"],
    },
    entry! {
        expint_e1(x): "the exponential integral E1; its real part for x < 0",
        value: -ei(&-x),
        limits: [-INF, 0],
        taylor: |n| (!x.is(0)).then(|| -ei_series(&-x, n).reflect()),
        singular: |n| ei_expansion(x, -1, n),
        derivative: "-exp(-x) / x",
        identities: ["-expint_ei(-x)", "shi(x) - chi(x)"],
    },
    entry! {
        expint_e2(x): "the exponential integral E2; its real part for x < 0",
        value: e2(x),
        limits: [-INF, 0],
        taylor: |n| (!x.is(0)).then(|| ei_series(&-x, n).reflect().integral(e2(x))),
        singular: |n| match x.is(0) {
            true => {
                let plain = ei_at_zero(n).reflect().starting(euler() - 1).integral(ball(1));
                Some(vec![piece(LOG, 0, Series::of(n, [0, 1])), piece("1", 0, plain)])
            }
            false => {
                x.mid.is_infinite().then(|| vec![piece("exp(-x)", 1, Series::hyper(n, E2_TAIL))])
            }
        },
        derivative: "-expint_e1(x)",
        identities: ["exp(-x) - x * expint_e1(x)"],
    },
    entry! {
        si(x): "the sine integral",
        value: si(x),
        limits: [-pi() / 2, pi() / 2],
        taylor: |n| {
            let (sin, cos) = x.sin_cos();
            Series::wave(n, -1, [sin, cos]).over_linear(x).integral(si(x))
        },
        singular: |n| mirrored(x, true, || {
            let [f, g] = auxiliary_series(n);
            vec![limit(n, pi() / 2), piece("cos(x)", 1, -f), piece("sin(abs(x))", 2, -g)]
        }),
        derivative: "sph_j0(x)",
        identities: ["-si(-x)"],
    },
    entry! {
        ci(x): "the cosine integral, for x > 0",
        value: ci(x),
        limits: [f64::NAN, 0],
        taylor: |n| (*x > 0).then(|| {
            let (sin, cos) = x.sin_cos();
            Series::wave(n, -1, [cos, -sin]).over_linear(x).integral(ci(x))
        }),
        singular: |n| match x.is(INF) {
            true => {
                let [f, g] = auxiliary_series(n);
                Some(vec![piece("sin(x)", 1, f), piece("cos(x)", 2, -g)])
            }
            false => even_at_zero(x, -1, n),
        },
        derivative: "cos(x) / x",
    },
    entry! {
        shi(x): "the hyperbolic sine integral",
        value: shi(x),
        limits: [-INF, INF],
        taylor: |n| Series::wave(n, 1, sinh_cosh(x)).over_linear(x).integral(shi(x)),
        singular: |n| mirrored(x, true, || hyperbolic_tail(1, n)),
        derivative: "sinh(x) / x",
        identities: ["-shi(-x)", "(expint_ei(x) + expint_e1(x)) / 2", "chi(x) + expint_e1(x)"],
    },
    entry! {
        chi(x): "the hyperbolic cosine integral; its real part for x < 0",
        value: chi(x),
        limits: [INF, INF],
        taylor: |n| (!x.is(0)).then(|| {
            let [sinh, cosh] = sinh_cosh(x);
            Series::wave(n, 1, [cosh, sinh]).over_linear(x).integral(chi(x))
        }),
        singular: |n| {
            even_at_zero(x, 1, n).or_else(|| mirrored(x, false, || hyperbolic_tail(-1, n)))
        },
        derivative: "cosh(x) / x",
        identities: ["(expint_ei(x) - expint_e1(x)) / 2", "shi(x) - expint_e1(x)"],
    },
];

const LOG: &str = "ln(abs(t))";
const EI: Ratio = |k| (k, (k + 1) * (k + 1));
const ODD: Ratio = |k| (2 * k - 1, 2 * k * (2 * k + 1) * (2 * k + 1));
const EVEN: Ratio = |k| (k, (k + 1) * (2 * k + 2) * (2 * k + 1));
const EI_TAIL: Ratio = |k| (k, 1);
const E2_TAIL: Ratio = |k| (-k - 1, 1);
const AUXILIARY: [Ratio; 2] = [|k| (-2 * k * (2 * k - 1), 1), |k| (-2 * k * (2 * k + 1), 1)];

/// Whether the asymptotic series reach the working precision at `x`.
fn is_large(x: &Ball) -> bool {
    x.to_f64().abs() > 0.7 * bits() + 8.0
}

fn ei(x: &Ball) -> Ball {
    if fraction_converges(&-x) {
        -upper_fraction(&ball(0), &-x) * x.exp()
    } else if is_large(x) {
        asymptotic(&(1 / x), EI_TAIL) / x * x.exp()
    } else {
        guarded(-2.9 * x.to_f64(), || {
            hyper(x, EI) * x + euler() + x.abs().ln()
        })
    }
}

fn e2(x: &Ball) -> Ball {
    if x.is(0) {
        ball(1)
    } else if fraction_converges(x) {
        upper_fraction(&ball(-1), x) * (-x).exp()
    } else if is_large(x) {
        asymptotic(&(1 / x), E2_TAIL) / x * (-x).exp()
    } else {
        (-x).exp() + ei(&-x) * x
    }
}

/// The part of Si and Ci that decays: `[π/2 - Si(x), Ci(x)]`.
fn oscillation(x: &Ball) -> [Ball; 2] {
    let inverse = 1 / x;
    let [f, g] = AUXILIARY.map(|ratio| asymptotic(&inverse.square(), ratio) * &inverse);
    let (g, (sin, cos)) = (g * inverse, x.sin_cos());
    [&f * &cos + &g * &sin, f * sin - g * cos]
}

fn si(x: &Ball) -> Ball {
    if is_large(x) {
        return (pi() / 2 - &oscillation(&x.abs())[0]).negate_if(*x < 0);
    }
    guarded(1.45 * x.to_f64().abs(), || hyper(&-x.square(), ODD) * x)
}

/// Ci or Chi by its series in `z`, which is `-x²` or `x²`.
fn even_integral(x: &Ball, z: &Ball) -> Ball {
    hyper(z, EVEN) * z / 4 + euler() + x.ln()
}

fn ci(x: &Ball) -> Ball {
    if *x < 0 {
        Ball::nan()
    } else if is_large(x) {
        oscillation(x)[1].clone()
    } else {
        guarded(1.45 * x.to_f64(), || even_integral(x, &-x.square()))
    }
}

fn shi(x: &Ball) -> Ball {
    if is_large(x) {
        (ei(x) - ei(&-x)) / 2
    } else {
        hyper(&x.square(), ODD) * x
    }
}

fn chi(x: &Ball) -> Ball {
    if is_large(x) {
        (ei(x) + ei(&-x)) / 2
    } else {
        even_integral(&x.abs(), &x.square())
    }
}

fn sinh_cosh(x: &Ball) -> [Ball; 2] {
    let (up, down) = (x.exp_m1(), (-x).exp_m1());
    [(&up - &down) / 2, (up + down) / 2 + 1]
}

fn ei_series(x: &Ball, n: usize) -> Series {
    (Series::exponential(n, 1) * x.exp())
        .over_linear(x)
        .integral(ei(x))
}

/// `Ei(t) - ln |t|`.
fn ei_at_zero(n: usize) -> Series {
    Series::hyper(n, EI).spread(1, 1).starting(euler())
}

/// The expansions of `sign * Ei(sign * x)`.
fn ei_expansion(x: &Ball, sign: i32, n: usize) -> Expansion {
    let scale = ball(sign);
    if x.is(0) {
        let plain = ei_at_zero(n).stretch(&scale) * scale;
        return Some(vec![
            piece(LOG, 0, Series::of(n, [sign])),
            piece("1", 0, plain),
        ]);
    }
    let factor = if sign > 0 { "exp(x)" } else { "exp(-x)" };
    x.mid
        .is_infinite()
        .then(|| vec![piece(factor, 1, Series::hyper(n, EI_TAIL).stretch(&scale))])
}

/// The expansion of Ci (`sign` -1) or Chi (+1) at 0.
fn even_at_zero(x: &Ball, sign: i32, n: usize) -> Expansion {
    x.is(0).then(|| {
        let series = Series::hyper(n, EVEN).stretch(&ball(sign)).spread(2, 2) * (ball(sign) / 4);
        let logarithm = if sign > 0 { LOG } else { "ln(t)" };
        vec![
            piece(logarithm, 0, Series::of(n, [1])),
            piece("1", 0, series.starting(euler())),
        ]
    })
}

fn auxiliary_series(n: usize) -> [Series; 2] {
    AUXILIARY.map(|ratio| Series::hyper(n, ratio).spread(2, 0))
}

/// `(Ei(x) + sign * E1(x)) / 2` at +∞.
fn hyperbolic_tail(sign: i32, n: usize) -> Vec<Piece> {
    let half = Series::hyper(n, EI_TAIL) * ball(0.5);
    vec![
        piece("exp(abs(x))", 1, half.clone()),
        piece("exp(-abs(x))", 1, half.reflect() * ball(sign)),
    ]
}
