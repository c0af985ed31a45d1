//! The error function, its relatives and the normal distribution.

use super::incomplete_gamma::{fraction_converges, upper_fraction};
use crate::catalogue::{Entry, numerics::*};

const INF: f64 = f64::INFINITY;

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        erf(x): "the error function",
        value: erf(x),
        limits: [-1, 1],
        taylor: |n| (gaussian(x, -2, n) * slope()).integral(erf(x)),
        singular: |n| {
            mirrored(x, true, || vec![limit(n, 1), piece("exp(-x * x)", 1, -erfc_tail(n))])
        },
        derivative: "2 / sqrt(pi) * exp(-x * x)",
        identities: ["1 - erfc(x)", "erfc(-x) - 1", "-erf(-x)", "2 * normal_cdf(x * sqrt(2)) - 1"],
        libm: "erf",
    },
    entry! {
        erfc(x): "the complementary error function, 1 - erf(x)",
        value: erfc(x),
        limits: [2, 0],
        taylor: |n| (gaussian(x, -2, n) * -slope()).integral(erfc(x)),
        singular: |n| tails(x, [2, 0], piece("exp(-x * x)", 1, erfc_tail(n))),
        derivative: "-2 / sqrt(pi) * exp(-x * x)",
        identities: [
            "2 - erfc(-x)",
            "1 - erf(x)",
            "exp(-x * x) * erfcx(x)",
            "2 * normal_sf(x * sqrt(2))",
        ],
        libm: "erfc",
    },
    entry! {
        erfcx(x): "the scaled complementary error function, exp(x²) erfc(x)",
        value: erfcx(x),
        limits: [INF, 0],
        taylor: |n| linear_flow(x, 2, &-slope(), erfcx(x), n),
        singular: |n| {
            let growth = piece("exp(x * x)", 0, Series::of(n, [if *x < 0 { 2 } else { 0 }]));
            x.mid.is_infinite().then(|| vec![growth, piece("1", 1, erfc_tail(n))])
        },
        derivative: "2 * x * erfcx(x) - 2 / sqrt(pi)",
        identities: ["exp(x * x) * erfc(x)", "2 * exp(x * x) - erfcx(-x)"],
    },
    entry! {
        erfi(x): "the imaginary error function, -i erf(ix)",
        value: erfi(x),
        limits: [-INF, INF],
        taylor: |n| (gaussian(x, 2, n) * slope()).integral(erfi(x)),
        singular: |n| mirrored(x, true, || vec![piece("exp(x * x)", 1, dawson_tail(n) * slope())]),
        derivative: "2 / sqrt(pi) * exp(x * x)",
        identities: ["2 / sqrt(pi) * exp(x * x) * dawson(x)", "-erfi(-x)"],
    },
    entry! {
        dawson(x): "Dawson's integral, exp(-x²) times the integral of exp(t²) from 0 to x",
        value: dawson(x),
        limits: [0, 0],
        taylor: |n| linear_flow(x, -2, &ball(1), dawson(x), n),
        singular: |n| mirrored(x, true, || vec![piece("1", 1, dawson_tail(n))]),
        derivative: "1 - 2 * x * dawson(x)",
        identities: ["sqrt(pi) / 2 * exp(-x * x) * erfi(x)", "-dawson(-x)"],
    },
    entry! {
        ln_erfc(x): "the logarithm of erfc(x)",
        value: ln_erfc(x),
        limits: [ln_2(), -INF],
        taylor: |n| ln_erfc_slope(x, n).integral(ln_erfc(x)),
        singular: |n| match *x > 0 {
            true => logarithmic_tail(x, 1.0, erfc_tail(n)),
            false => mirrored(x, false, || {
                vec![limit(n, ln_2()), piece("exp(-x * x)", 1, erfc_tail(n) * ball(-0.5))]
            }),
        },
        derivative: "-2 / sqrt(pi) / erfcx(x)",
        identities: ["ln(erfc(x))", "ln_1p(-erf(x))", "ln(erfcx(x)) - x * x"],
    },
    entry! {
        normal_pdf(x): "the standard normal density",
        value: gaussian(x, -1, 1)[0].clone() * peak(),
        limits: [0, 0],
        taylor: |n| gaussian(x, -1, n) * peak(),
        singular: |n| mirrored(x, false, || vec![piece(BELL, 0, Series::of(n, [peak()]))]),
        derivative: "-x * normal_pdf(x)",
        identities: ["exp(-x * x / 2) / sqrt(2 * pi)", "normal_pdf(-x)"],
    },
    entry! {
        normal_cdf(x): "the standard normal distribution function",
        value: normal_sf(&-x),
        limits: [0, 1],
        taylor: |n| (gaussian(x, -1, n) * peak()).integral(normal_sf(&-x)),
        singular: |n| tails(x, [0, 1], piece(BELL, 1, -normal_tail(n))),
        derivative: "normal_pdf(x)",
        identities: [
            "1 - normal_cdf(-x)", "normal_sf(-x)", "1 - normal_sf(x)",
            "erfc(-x / sqrt(2)) / 2", "(1 + erf(x / sqrt(2))) / 2",
        ],
    },
    entry! {
        normal_sf(x): "the upper tail of the standard normal distribution",
        value: normal_sf(x),
        limits: [1, 0],
        taylor: |n| (gaussian(x, -1, n) * -peak()).integral(normal_sf(x)),
        singular: |n| tails(x, [1, 0], piece(BELL, 1, normal_tail(n))),
        derivative: "-normal_pdf(x)",
        identities: [
            "1 - normal_sf(-x)", "normal_cdf(-x)", "1 - normal_cdf(x)",
            "erfc(x / sqrt(2)) / 2", "(1 - erf(x / sqrt(2))) / 2",
        ],
    },
    entry! {
        ln_normal_cdf(x): "the logarithm of normal_cdf(x)",
        value: ln_normal_cdf(x),
        limits: [-INF, 0],
        taylor: |n| {
            let scale = -ball(0.5).sqrt();
            ln_erfc_slope(&(x * &scale), n).integral(ln_normal_cdf(x)).stretch(&scale)
        },
        singular: |n| match *x > 0 {
            true => tails(x, [0, 0], piece(BELL, 1, -normal_tail(n))),
            false => logarithmic_tail(x, 0.5, normal_tail(n)),
        },
        derivative: "sqrt(2 / pi) / erfcx(-x / sqrt(2))",
        identities: [
            "ln(normal_cdf(x))",
            "ln_1p(-normal_cdf(-x))",
            "ln_erfc(-x / sqrt(2)) - ln(2)",
        ],
    },
];

const BELL: &str = "exp(-x * x / 2)";
const INTEGRAL: Ratio = |k| (2 * k - 1, k * (2 * k + 1));
const TAIL: Ratio = |k| (2 * k - 1, 2);

/// The slope of erf at 0.
pub fn slope() -> Ball {
    2 / pi().sqrt()
}

/// The normal density at 0.
fn peak() -> Ball {
    1 / (pi() * 2).sqrt()
}

/// The error function.
pub fn erf(x: &Ball) -> Ball {
    if fraction_converges(&x.square()) {
        return (1 - erfc(&x.abs())).negate_if(*x < 0);
    }
    erf_by_series(x)
}

fn erf_by_series(x: &Ball) -> Ball {
    guarded(1.45 * x.to_f64().powi(2), || hyper(&-x.square(), INTEGRAL)) * x * slope()
}

/// The complementary error function.
pub fn erfc(x: &Ball) -> Ball {
    let z = x.square();
    if *x < 0 {
        1 + erf(&-x)
    } else if fraction_converges(&z) {
        erfcx(x) * (-z).exp()
    } else {
        guarded(1.45 * z.to_f64(), || 1 - erf_by_series(x))
    }
}

fn erfcx(x: &Ball) -> Ball {
    let z = x.square();
    if *x > 0 && fraction_converges(&z) {
        upper_fraction(&ball(0.5), &z) * x / pi().sqrt()
    } else {
        erfc(x) * z.exp()
    }
}

fn erfi(x: &Ball) -> Ball {
    let z = x.square();
    slope()
        * if z > 0.7 * bits() {
            dawson(x) * z.exp()
        } else {
            hyper(&z, INTEGRAL) * x
        }
}

fn dawson(x: &Ball) -> Ball {
    let z = x.square();
    if z > 0.7 * bits() {
        asymptotic(&(1 / z), TAIL) / x / 2
    } else if z < 4 {
        hyper(&(z * -2), |k| (1, 2 * k + 1)) * x
    } else {
        hyper(&z, INTEGRAL) * x * (-z).exp()
    }
}

fn normal_sf(x: &Ball) -> Ball {
    erfc(&(x * ball(0.5).sqrt())) / 2
}

fn ln_erfc(x: &Ball) -> Ball {
    match x.to_f64() {
        ..0.5 => (-erf(x)).ln_1p(),
        ..100.0 => erfc(x).ln(),
        _ => erfcx(x).ln() - x.square(),
    }
}

fn ln_normal_cdf(x: &Ball) -> Ball {
    if *x > 0 {
        (-normal_sf(x)).ln_1p()
    } else {
        ln_erfc(&(-x * ball(0.5).sqrt())) - ln_2()
    }
}

/// The series of the solution of `y' = rate x y + source` with this value at `x`.
fn linear_flow(x: &Ball, rate: i64, source: &Ball, value: Ball, n: usize) -> Series {
    Series::build(n, |k, c| match k {
        0 => value.clone(),
        1 => &c[0] * x * rate + source,
        _ => (&c[k - 1] * x + &c[k - 2]) * rate / k,
    })
}

/// The series of `exp(rate x² / 2)`.
fn gaussian(x: &Ball, rate: i64, n: usize) -> Series {
    linear_flow(x, rate, &ball(0), (x.square() * rate / 2).exp(), n)
}

/// The series of the derivative `h` of `ln_erfc`, from `h' = -h (2x + h)`.
fn ln_erfc_slope(x: &Ball, n: usize) -> Series {
    Series::build(n, |k, h| match k {
        0 => -slope() / erfcx(x),
        1 => -(x * 2 + &h[0]) * &h[0],
        _ => -((&h[k - 1] * x + &h[k - 2]) * 2 + Series::convolve(h, h)) / k,
    })
}

/// `x dawson(x)` in powers of `1 / x`.
fn dawson_tail(n: usize) -> Series {
    Series::hyper(n, TAIL).spread(2, 0) * ball(0.5)
}

/// `x erfcx(x)` in powers of `1 / x`.
fn erfc_tail(n: usize) -> Series {
    Series::hyper(n, TAIL).reflect().spread(2, 0) * (slope() / 2)
}

/// `x exp(x² / 2) normal_sf(x)` in powers of `1 / x`.
fn normal_tail(n: usize) -> Series {
    Series::hyper(n, |k| (1 - 2 * k, 1)).spread(2, 0) * peak()
}

/// The limit at -∞ or +∞, plus a tail that is the same at both.
fn tails(x: &Ball, limits: [i32; 2], tail: Piece) -> Expansion {
    x.mid
        .is_infinite()
        .then(|| vec![limit(tail.series.len(), limits[usize::from(*x > 0)]), tail])
}

/// The expansion of `ln(exp(-rate x²) tail / |x|)`, for an even `tail`.
fn logarithmic_tail(x: &Ball, rate: f64, tail: Series) -> Expansion {
    mirrored(x, false, || {
        let logarithm = tail.clone().derivative().over(&tail).integral(tail[0].ln());
        let plain = logarithm.spread(1, 2).starting(ball(-rate));
        vec![
            piece("1", -2, plain),
            piece("ln(abs(x))", 0, Series::of(tail.len(), [-1])),
        ]
    })
}
