//! The gamma and beta functions and their logarithms.

use super::polygamma::{hurwitz, hurwitz_at_pole, is_pole, near_integer, stirling_shift};
use crate::catalogue::{Entry, numerics::*};

const INF: f64 = f64::INFINITY;

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        gamma(x): "the gamma function",
        value: gamma(x),
        limits: [f64::NAN, INF],
        taylor: |n| lgamma_series(x, n).map(|series| series.exp_from(gamma(x))),
        singular: |n| match at_pole(x, n) {
            Some(series) => Some(vec![piece("1", -1, series.exp_from(residue(x)))]),
            None => stirling_factor(x, "exp((x - 0.5) * ln(x) - x)", 1, n),
        },
        derivative: "gamma(x) * digamma(x)",
        identities: [
            "gamma(x + 1) / x", "(x - 1) * gamma(x - 1)", "exp(lgamma(x))",
            "pi / (sin(pi * x) * gamma(1 - x))", "1 / rgamma(x)",
        ],
        libm: "tgamma",
    },
    entry! {
        rgamma(x): "the reciprocal of the gamma function",
        value: rgamma(x),
        limits: [f64::NAN, 0],
        taylor: |n| rgamma_series(x, n),
        singular: |n| stirling_factor(x, "exp(x - (x - 0.5) * ln(x))", -1, n),
        derivative: "-rgamma(x) * digamma(x)",
        identities: ["1 / gamma(x)", "x * rgamma(x + 1)", "sin(pi * x) * gamma(1 - x) / pi"],
    },
    entry! {
        lgamma(x): "the logarithm of the absolute value of the gamma function",
        value: lgamma(x),
        limits: [f64::NAN, INF],
        taylor: |n| lgamma_series(x, n),
        singular: |n| match at_pole(x, n) {
            Some(series) => {
                Some(vec![piece("ln(abs(t))", 0, Series::of(n, [-1])), piece("1", 0, series)])
            }
            None if x.is(INF) => {
                let plain = stirling_series(n)?.starting(ln_root_tau());
                let plain = plain.spread(1, 1).starting(ball(-1));
                Some(vec![piece("ln(x)", -1, Series::of(n, [1.0, -0.5])), piece("1", -1, plain)])
            }
            None => None,
        },
        derivative: "digamma(x)",
        identities: [
            "lgamma(x + 1) - ln(abs(x))", "lgamma(x - 1) + ln(abs(x - 1))", "ln(abs(gamma(x)))",
            "ln(pi / abs(sin(pi * x))) - lgamma(1 - x)",
        ],
        libm: "lgamma",
    },
    entry! {
        beta(a, x): "the beta function",
        value: beta(a, x),
        taylor: |n| match is_pole(&(a + x)) {
            true => {
                Some(lgamma_series(x, n)?.exp_from(gamma(x) * gamma(a)) * rgamma_series(&(a + x), n)?)
            }
            false => Some(ln_beta_series(a, x, n)?.exp_from(beta(a, x))),
        },
        singular: |n| match at_pole(x, n) {
            Some(series) => {
                let series = series.exp_from(residue(x) * gamma(a)) * rgamma_series(&(a + x), n)?;
                Some(vec![piece("1", -1, series)])
            }
            None => {
                Some(vec![piece("powf(t, a)", 0, ratio_at_infinity(a, x, n)?.exp_from(gamma(a)))])
            }
        },
        derivative: "beta(a, x) * (digamma(x) - digamma(a + x))",
        identities: [
            "gamma(a) * gamma(x) / gamma(a + x)",
            "beta(x, a)",
            "beta(a, x + 1) * (a + x) / x",
        ],
    },
    entry! {
        ln_beta(a, x): "the logarithm of the absolute value of the beta function",
        value: ln_beta(a, x),
        taylor: |n| ln_beta_series(a, x, n).map(|series| series.starting(ln_beta(a, x))),
        singular: |n| ln_beta_expansion(a, x, n),
        derivative: "digamma(x) - digamma(a + x)",
        identities: [
            "lgamma(a) + lgamma(x) - lgamma(a + x)",
            "ln_beta(x, a)",
            "ln(abs(beta(a, x)))",
        ],
    },
];

fn ln_root_tau() -> Ball {
    (pi() * 2).ln() / 2
}

/// `x (x + 1) ... (x + count - 1)`, with the factors paired from both ends.
fn rising(x: &Ball, count: i64) -> Ball {
    if *x < 0 || count < 3 {
        return steps(0..count).fold(ball(1), |product, k| product * (x + k));
    }
    let outer = (x + (count - 1)) * x;
    let middle = if count % 2 == 1 {
        x + count / 2
    } else {
        ball(1)
    };
    steps(0..count / 2).fold(middle, |product, k| {
        product * (&outer + k * (count - 1 - k))
    })
}

/// `(l, p)` with `Γ(x) = exp(l) p`, away from the poles.
fn split(x: &Ball) -> (Ball, Ball) {
    if let Some((m, t, table)) = near_integer(x, 1) {
        let product = if m >= 1 {
            rising(&(&t + 1), m - 1)
        } else {
            1 / rising(x, 1 - m)
        };
        let t = -t;
        return (power_sum(&table.lgamma, &t) * t, product);
    }
    if *x < 0 {
        let (logarithm, product) = split(&(1 - x));
        return (-logarithm, pi() / (x.sin_cos_pi().0 * product));
    }
    let Some(table) = bernoulli() else {
        return (Ball::nan(), Ball::nan());
    };
    let shift = stirling_shift(x, 1);
    let z = x + shift;
    let inverse = 1 / &z;
    let correction = power_sum(&table.stirling, &inverse.square()) * inverse;
    (
        (&z - 0.5) * z.ln() - z + correction,
        (pi() * 2).sqrt() / rising(x, shift),
    )
}

/// `Γ(x)`.
pub fn gamma(x: &Ball) -> Ball {
    match x.small_integer() {
        Some(0) => 1 / x,
        Some(n @ 1..200) => factorial(n - 1),
        _ if is_pole(x) => Ball::nan(),
        _ => {
            let (logarithm, product) = split(x);
            logarithm.exp() * product
        }
    }
}

/// `1 / Γ(x)`, which is zero at the poles.
pub fn rgamma(x: &Ball) -> Ball {
    if is_pole(x) { ball(0) } else { 1 / gamma(x) }
}

/// `ln |Γ(x)|`.
pub fn lgamma(x: &Ball) -> Ball {
    if is_pole(x) {
        return ball(INF);
    }
    // Close to 2 the product is 1 + t, which must keep all the bits of t.
    if let Some((2, t, table)) = near_integer(x, 1) {
        return t.ln_1p() - power_sum(&table.lgamma, &-&t) * t;
    }
    guarded(12.0, || {
        let (logarithm, product) = split(x);
        logarithm + product.abs().ln()
    })
}

fn beta(a: &Ball, x: &Ball) -> Ball {
    let largest = a.size.max(x.size);
    if largest < 20.0 || is_pole(a) || is_pole(x) || is_pole(&(a + x)) {
        return gamma(a) * gamma(x) * rgamma(&(a + x));
    }
    guarded(largest + 12.0, || {
        let [a, x, sum] = [a, x, &(a + x)].map(split);
        (a.0 + x.0 - sum.0).exp() * a.1 * x.1 / sum.1
    })
}

fn ln_beta(a: &Ball, x: &Ball) -> Ball {
    match (a.is(1), x.is(1)) {
        (true, _) => -x.abs().ln(),
        (_, true) => -a.abs().ln(),
        _ => guarded(a.size.max(x.size), || {
            lgamma(a) + lgamma(x) - lgamma(&(a + x))
        }),
    }
}

fn lgamma_series(x: &Ball, n: usize) -> Option<Series> {
    (!is_pole(x)).then(|| (-hurwitz(1, n, x).reflect()).integral(lgamma(x)))
}

fn ln_beta_series(a: &Ball, x: &Ball, n: usize) -> Option<Series> {
    Some(lgamma_series(x, n)? - lgamma_series(&(a + x), n)?)
}

fn ln_beta_expansion(a: &Ball, x: &Ball, n: usize) -> Expansion {
    if let Some(ratio) = ratio_at_infinity(a, x, n) {
        return Some(vec![
            piece("ln(x)", 0, Series::of(n, [-a])),
            piece("1", 0, ratio.starting(lgamma(a))),
        ]);
    }
    let sum = a + x;
    let weight = [x, &sum].map(|z| i32::from(is_pole(z)));
    let regular = |z: &Ball| at_pole(z, n).or_else(|| lgamma_series(z, n));
    if weight == [0, 0] {
        return None;
    }
    let plain = regular(x)? - regular(&sum)? + Series::of(n, [lgamma(a)]);
    Some(vec![
        piece("ln(abs(t))", 0, Series::of(n, [weight[1] - weight[0]])),
        piece("1", 0, plain),
    ])
}

fn rgamma_series(x: &Ball, n: usize) -> Option<Series> {
    let shift = (1.0 - x.to_f64()).ceil().max(0.0) as i64;
    let z = x + shift;
    let shifted = (-lgamma_series(&z, n)?).exp_from(rgamma(&z));
    Some(steps(0..shift).fold(shifted, |series, k| series.times_linear(&(x + k))))
}

/// The series of `lgamma(x + t) + ln |t|`, if `x` is a pole.
fn at_pole(x: &Ball, n: usize) -> Option<Series> {
    Some((-hurwitz_at_pole(1, n, x)?.reflect()).integral(-lgamma(&(1 - x))))
}

fn residue(pole: &Ball) -> Ball {
    rgamma(&(1 - pole)) * pole.sin_cos_pi().1
}

/// `1 / 12x - 1 / 360x³ + ...`.
fn stirling_series(n: usize) -> Option<Series> {
    Some(Series::of(n, bernoulli()?.stirling.get(..n / 2)?.to_vec()).spread(2, 1))
}

/// The expansion of `Γ(x)^power` at +∞.
fn stirling_factor(x: &Ball, factor: &'static str, power: i64, n: usize) -> Expansion {
    let series = stirling_series(n).filter(|_| x.is(INF))? * ball(power);
    Some(vec![piece(
        factor,
        0,
        series.exp_from((pi() * 2).sqrt().powi(power)),
    )])
}

/// The series of `lgamma(x) - lgamma(x + a) + a ln x` at +∞, from the Bernoulli polynomials.
fn ratio_at_infinity(a: &Ball, x: &Ball, n: usize) -> Option<Series> {
    let even = bernoulli().filter(|_| x.is(INF))?.plain.get(..n / 2)?;
    let numbers = Series::of(n + 1, even.to_vec()).spread(2, 2) + Series::of(n + 1, [1.0, -0.5]);
    let powers = Series::exponential(n + 1, 1).stretch(a).starting(ball(0));
    let differences = numbers.map(|k, c| c / factorial(k as i64)) * powers;
    let term = |k: usize, c: Ball| {
        if k == 0 {
            ball(0)
        } else {
            c * factorial(k as i64 - 1)
        }
    };
    Some(differences.skip(1).map(term).reflect())
}
