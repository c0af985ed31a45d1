//! The Fresnel integrals.

use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        fresnel_c(x): "the integral of cos(π t² / 2) from 0 to x",
        value: fresnel(x, false),
        limits: [-0.5, 0.5],
        taylor: |n| series(x, false, n),
        singular: |n| mirrored(x, true, || {
            let [f, g] = auxiliary_series(n);
            vec![limit(n, 0.5), piece(SIN, 1, f), piece(COS, 3, -g)]
        }),
        derivative: "cos(pi * x * x / 2)",
        identities: ["-fresnel_c(-x)"],
    },
    entry! {
        fresnel_s(x): "the integral of sin(π t² / 2) from 0 to x",
        value: fresnel(x, true),
        limits: [-0.5, 0.5],
        taylor: |n| series(x, true, n),
        singular: |n| mirrored(x, true, || {
            let [f, g] = auxiliary_series(n);
            vec![limit(n, 0.5), piece(COS, 1, -f), piece(SIN, 3, -g)]
        }),
        derivative: "sin(pi * x * x / 2)",
        identities: ["-fresnel_s(-x)"],
    },
];

const SIN: &str = "sin(pi * x * x / 2)";
const COS: &str = "cos(pi * x * x / 2)";
const AUXILIARY: [Ratio; 2] = [
    |k| (-(4 * k - 3) * (4 * k - 1), 1),
    |k| (-(4 * k - 1) * (4 * k + 1), 1),
];

fn phase(x: &Ball) -> (Ball, Ball) {
    (x.square() / 2).sin_cos_pi()
}

fn fresnel(x: &Ball, sine: bool) -> Ball {
    let angle = || x.square() * pi() / 2;
    let rough_angle = x.to_f64().powi(2) * std::f64::consts::FRAC_PI_2;
    if rough_angle > 0.7 * bits() + 8.0 {
        let (inverse, (sin, cos)) = (1 / (angle() * 2), phase(x));
        let [f, g] = AUXILIARY.map(|ratio| asymptotic(&inverse.square(), ratio));
        let g = g * inverse;
        let wave = if sine {
            -(f * cos + g * sin)
        } else {
            f * sin - g * cos
        };
        return wave / pi() / x + ball(0.5).negate_if(*x < 0);
    }
    guarded(1.45 * rough_angle, || {
        let (angle, odd) = (angle(), i64::from(sine));
        let ratio = |k| {
            (
                4 * k - 3 + 2 * odd,
                2 * k * (2 * k - 1 + 2 * odd) * (4 * k + 1 + 2 * odd),
            )
        };
        let sum = hyper(&-angle.square(), ratio) * x;
        if sine { sum * angle / 3 } else { sum }
    })
}

fn series(x: &Ball, sine: bool, n: usize) -> Series {
    let (sin, cos) = phase(x);
    let (mut sin, mut cos) = (vec![sin], vec![cos]);
    for k in 1..n {
        let turn = |c: &[Ball]| {
            (if k > 1 {
                &c[k - 1] * x + &c[k - 2]
            } else {
                &c[0] * x
            }) * pi()
                / k
        };
        let next = (turn(&cos), -turn(&sin));
        sin.push(next.0);
        cos.push(next.1);
    }
    Series(if sine { sin } else { cos }).integral(fresnel(x, sine))
}

fn auxiliary_series(n: usize) -> [Series; 2] {
    let scale = 1 / pi().square();
    let [f, g] = AUXILIARY.map(|ratio| Series::hyper(n, ratio).stretch(&scale).spread(4, 0));
    [f * (1 / pi()), g * scale]
}
