//! The complete elliptic integrals, by the parameter `m` and by the modulus `k`, where `m = k²`.

use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        elliptic_k(x): "the complete elliptic integral K by the parameter m",
        value: complete(x, &(1 - x), false),
        limits: [0, f64::NAN],
        taylor: |n| series(x, &(1 - x), false, n),
        singular: |n| by_parameter(x, false, n),
        derivative: "(elliptic_e(x) / (1 - x) - elliptic_k(x)) / (2 * x)",
        identities: ["carlson_rf(0, 1 - x, 1)", "elliptic_k(x / (x - 1)) / sqrt(1 - x)"],
    },
    entry! {
        elliptic_e(x): "the complete elliptic integral E by the parameter m",
        value: complete(x, &(1 - x), true),
        limits: [f64::INFINITY, f64::NAN],
        taylor: |n| series(x, &(1 - x), true, n),
        singular: |n| by_parameter(x, true, n),
        derivative: "-carlson_rd(0, 1 - x, 1) / 6",
        identities: [
            "elliptic_k(x) - x * carlson_rd(0, 1 - x, 1) / 3",
            "elliptic_e(x / (x - 1)) * sqrt(1 - x)",
        ],
    },
    entry! {
        elliptic_k_modulus(x): "the complete elliptic integral K by the modulus k",
        value: complete(&x.square(), &complement(x), false),
        taylor: |n| {
            series(&x.square(), &complement(x), false, n).map(|series| series.at_square(&(x * 2)))
        },
        singular: |n| by_modulus(x, false, n),
        derivative: "(elliptic_e_modulus(x) / (1 - x * x) - elliptic_k_modulus(x)) / x",
        identities: ["elliptic_k(x * x)", "carlson_rf(0, (1 - x) * (1 + x), 1)"],
    },
    entry! {
        elliptic_e_modulus(x): "the complete elliptic integral E by the modulus k",
        value: complete(&x.square(), &complement(x), true),
        taylor: |n| {
            series(&x.square(), &complement(x), true, n).map(|series| series.at_square(&(x * 2)))
        },
        singular: |n| by_modulus(x, true, n),
        derivative: "-x * carlson_rd(0, (1 - x) * (1 + x), 1) / 3",
        identities: ["elliptic_e(x * x)"],
    },
];

fn complement(k: &Ball) -> Ball {
    (1 - k) * (1 + k)
}

/// The ratios of the Maclaurin series of K, or of E if `second`.
fn ratio(second: bool) -> impl Fn(i64) -> (i64, i64) {
    move |k| {
        (
            (2 * k - 1) * (2 * k - if second { 3 } else { 1 }),
            4 * k * k,
        )
    }
}

/// K, or E if `second`, by the arithmetic-geometric mean; `rest` is `1 - m`.
fn complete(m: &Ball, rest: &Ball, second: bool) -> Ball {
    if rest.is(0) {
        return ball(if second { 1.0 } else { f64::INFINITY });
    }
    if m.is_tiny() {
        return hyper(m, ratio(second)) * pi() / 2;
    }
    let (mut a, mut b, mut share, mut weight) = (ball(1), rest.sqrt(), (rest + 1) / 2, ball(1));
    for _ in steps(0..64) {
        let gap = (&a - &b) / 2;
        let mean = (&a + &b) / 2;
        share = share - gap.square() * &weight;
        let truncation = 2.0 * gap.size - mean.size;
        if truncation < mean.size - bits() || gap.is_vague() || gap.mid.is_nan() {
            let first = pi() / mean.widen(truncation) / 2;
            return if second { first * share } else { first };
        }
        (b, a, weight) = ((a * b).sqrt(), mean, weight * 2);
    }
    Ball::nan()
}

/// From the hypergeometric equation.
fn series(m: &Ball, rest: &Ball, second: bool, n: usize) -> Option<Series> {
    if m.is(0) {
        return Some(Series::hyper(n, ratio(second)) * (pi() / 2));
    }
    (*rest > 0).then(|| {
        let (k, e) = (complete(m, rest, false), complete(m, rest, true));
        let start = if second {
            [e.clone(), (e - k) / m / 2]
        } else {
            [k.clone(), (e / rest - k) / m / 2]
        };
        let (lead, tilt) = (m * rest, rest - m);
        Series::build(n, |i, c| {
            if i < 2 {
                return start[i].clone();
            }
            let damping = &tilt * (i - 2) + if second { rest } else { &tilt };
            let numerator = ratio(second)(i as i64 - 1).0;
            (&c[i - 2] * numerator / 4 - damping * &c[i - 1] * (i - 1)) / &lead / (i * (i - 1))
        })
    })
}

/// The series in `m - 1` that multiply `ln(1 - m)` and 1.
pub fn at_one(second: bool, n: usize) -> [Series; 2] {
    let odd = i64::from(second);
    let terms = Series::hyper(n, |k| {
        ((2 * k - 1) * (2 * k - 1 + 2 * odd), 4 * k * (k + odd))
    });
    let mut offset = ln_2() * 2;
    let plain = terms.clone().map(|k, c| {
        if k > 0 {
            offset = &offset - 1 / ball(k * (2 * k - 1));
        }
        c * (&offset - ball(odd) / ((2 * k + 1) * (2 * k + 2)))
    });
    let parts = [(terms * ball(-0.5), 0), (plain, 1)];
    parts.map(|(series, constant)| match second {
        true => (series.spread(1, 1) * ball(0.5))
            .starting(ball(constant))
            .reflect(),
        false => series.reflect(),
    })
}

/// The expansion at -∞, where K mirrors its expansion at 1, and `E = (1 - m) (K + 2m K')`.
fn far_left(second: bool, n: usize) -> Vec<Piece> {
    let mut parts = at_one(false, n).map(Series::reflect);
    if second {
        let [logarithmic, plain] = parts.clone().map(|series| series.map(|k, c| c * k));
        let scale = |series: Series| series.times_linear(&ball(-1)) * ball(-2);
        parts = [logarithmic, plain + parts[0].clone()].map(scale);
    }
    let factors = ["sqrt(abs(t)) * ln(abs(t))", "sqrt(abs(t))"];
    factors
        .into_iter()
        .zip(parts)
        .map(|(factor, series)| piece(factor, -i32::from(second), series))
        .collect()
}

fn by_parameter(x: &Ball, second: bool, n: usize) -> Expansion {
    if x.is(f64::NEG_INFINITY) {
        return Some(far_left(second, n));
    }
    x.is(1).then(|| {
        let [logarithmic, plain] = at_one(second, n);
        vec![piece("ln(abs(t))", 0, logarithmic), piece("1", 0, plain)]
    })
}

fn by_modulus(x: &Ball, second: bool, n: usize) -> Expansion {
    x.abs().is(1).then(|| {
        let [logarithmic, plain] = at_one(second, n).map(|series| series.at_square(&(x * 2)));
        let plain = plain + logarithmic.clone() * Series::logarithm(n, &(x * 2));
        vec![piece("ln(abs(t))", 0, logarithmic), piece("1", 0, plain)]
    })
}
