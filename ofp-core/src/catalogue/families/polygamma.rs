//! The derivatives of `lgamma`, through Hurwitz's zeta function at integer orders.

use crate::catalogue::{Entry, numerics::*};

const INF: f64 = f64::INFINITY;

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        digamma(x): "the derivative of lgamma",
        value: polygamma(0, x),
        limits: [f64::NAN, INF],
        taylor: |n| series(0, x, n),
        singular: |n| expansion(0, x, n),
        derivative: "trigamma(x)",
        identities: [
            "digamma(x + 1) - 1 / x",
            "digamma(x - 1) + 1 / (x - 1)",
            "digamma(1 - x) - pi / tan(pi * x)",
        ],
    },
    entry! {
        trigamma(x): "the second derivative of lgamma",
        value: polygamma(1, x),
        limits: [f64::NAN, 0],
        taylor: |n| series(1, x, n),
        singular: |n| expansion(1, x, n),
        derivative: "polygamma(2, x)",
        identities: [
            "trigamma(x + 1) + 1 / (x * x)",
            "powi(pi / sin(pi * x), 2) - trigamma(1 - x)",
        ],
    },
    entry! {
        polygamma(a, x): "derivative number a of digamma, for a = 0, 1, 2, ...",
        value: order(a).map_or_else(Ball::nan, |order| polygamma(order, x)),
        taylor: |n| series(order(a)?, x, n),
        singular: |n| expansion(order(a)?, x, n),
        derivative: "polygamma(a + 1, x)",
        identities: ["polygamma(a, x + 1) - gamma(a + 1) * powf(-1 / x, a) / x"],
    },
];

fn order(a: &Ball) -> Option<i64> {
    a.small_integer().filter(|order| (0..=1000).contains(order))
}

/// Whether `x` is 0, -1, -2, ...
pub fn is_pole(x: &Ball) -> bool {
    *x <= 0 && x.is_integer()
}

/// Splits `x` into a small integer and a rest, if the tabulated zeta values from order `s` on
/// are enough for a series in that rest.
pub fn near_integer(x: &Ball, s: i64) -> Option<(i64, Ball, &'static Zetas)> {
    let m = x.round().small_integer().filter(|m| m.abs() <= 40)?;
    let t = x - m;
    if t.bound() > -bits() / 64.0 {
        return None;
    }
    // Known before the table is built, so that an ordinary argument never builds it.
    let spare = (Zetas::count() as i64 - s - 1) as f64;
    let enough = spare > 0.0 && spare * (t.bound() + (s as f64).log2()) < -bits();
    if enough { Some((m, t, zetas()?)) } else { None }
}

/// How far to move `x` up for the Euler-Maclaurin series of order `s` to reach the precision.
pub fn stirling_shift(x: &Ball, s: i64) -> i64 {
    let terms = bernoulli().map_or(1.0, |table| 2.0 * table.plain.len() as f64 - 4.0);
    let for_table = (terms + s as f64) / 17.0 * (bits() / terms).exp2();
    (for_table.max(bits() / 6.0) + s as f64 / 2.0 - x.to_f64())
        .ceil()
        .max(0.0) as i64
}

/// `ζ(s, x)` for `count` orders from `first`, where `ζ(1, x)` stands for `-digamma(x)`.
pub fn hurwitz(first: i64, count: usize, x: &Ball) -> Series {
    let last = first + count as i64 - 1;
    let orders = |each: &dyn Fn(i64) -> Ball| Series((first..=last).map(each).collect());
    if *x < -100 {
        // The sum over all integers has period 1.
        let fraction = x - ball(x.mid.clone().floor());
        let mirror = hurwitz(first, count, &(1 - &fraction)) - hurwitz(first, count, &(1 - x));
        return hurwitz(first, count, &fraction) + alternate(first, mirror);
    }
    let add_powers = |sums: Series, base: Ball| {
        let inverse = 1 / base;
        let mut power = inverse.powi(first);
        sums.map(|k, sum| {
            if k > 0 {
                power = &power * &inverse;
            }
            sum + &power
        })
    };
    if let Some((m, t, table)) = near_integer(x, last) {
        let at_one = orders(&|s| near_one(s, &t, table));
        let above = (1..m).map(|k| &t + k).fold(-at_one, add_powers);
        return (m..1).map(|k| &t + k).fold(-above, add_powers);
    }
    let shift = stirling_shift(x, last);
    let z = x + shift;
    steps(0..shift)
        .map(|k| x + k)
        .fold(orders(&|s| euler_maclaurin(s, &z)), add_powers)
}

/// Multiplies the value of order `s` by `(-1)^s`.
fn alternate(first: i64, values: Series) -> Series {
    values.map(|k, c| c.negate_if((first + k as i64) % 2 == 1))
}

/// `ζ(s, 1 + t)`.
fn near_one(s: i64, t: &Ball, table: &Zetas) -> Ball {
    let zetas = &table.plain[s as usize - 1..];
    if s == 1 {
        return power_sum(zetas, &-t);
    }
    let (mut sum, mut weight) = (ball(0), ball(1));
    for (k, zeta) in (1..).zip(zetas) {
        sum = sum + &weight * zeta;
        weight = weight * t * (1 - s - k) / k;
        if weight.bound() < -bits() {
            break;
        }
    }
    sum.widen(weight.bound() + 1.0)
}

/// `ζ(s, z)` for large `z`.
fn euler_maclaurin(s: i64, z: &Ball) -> Ball {
    let Some(table) = bernoulli() else {
        return Ball::nan();
    };
    let inverse = 1 / z;
    let square = inverse.square();
    if s == 1 {
        return power_sum(&table.digamma, &square) * square + inverse / 2 - z.ln();
    }
    let corrections = if s == 2 {
        power_sum(&table.plain, &square) * square
    } else {
        let (mut sum, mut weight, mut size) = (ball(0), &square * s / 2, 0.0);
        for (j, number) in (1..).zip(&table.plain) {
            let term = &weight * number;
            size = term.bound();
            sum = sum + term;
            if size < -bits() {
                break;
            }
            weight =
                weight * &square * ((s + 2 * j - 1) * (s + 2 * j)) / ((2 * j + 1) * (2 * j + 2));
        }
        sum.widen(size)
    };
    (corrections + &inverse / 2 + 1 / ball(s - 1)) * inverse.powi(s - 1)
}

/// As [`hurwitz`] without the infinite term, if `x` is a pole.
pub fn hurwitz_at_pole(first: i64, count: usize, x: &Ball) -> Option<Series> {
    is_pole(x).then(|| {
        let at_one = hurwitz(first, count, &ball(1));
        match x.is(0) {
            true => at_one,
            false => at_one.clone() + alternate(first, at_one - hurwitz(first, count, &(1 - x))),
        }
    })
}

/// Turns `ζ(order + 1 + k, x)` into coefficient `k` of the polygamma function.
fn scaled(order: i64, zetas: Series) -> Series {
    zetas.map(|k, zeta| {
        let k = k as i64;
        (zeta * factorial(order + k) / factorial(k)).negate_if((order + k) % 2 == 0)
    })
}

fn series(order: i64, x: &Ball, n: usize) -> Option<Series> {
    (!is_pole(x)).then(|| scaled(order, hurwitz(order + 1, n, x)))
}

fn polygamma(order: i64, x: &Ball) -> Ball {
    let at_pole = || ball(if order % 2 == 1 { INF } else { f64::NAN });
    series(order, x, 1).map_or_else(at_pole, |series| series[0].clone())
}

fn expansion(order: i64, x: &Ball, n: usize) -> Expansion {
    let sign = |y: Ball| y.negate_if(order % 2 == 0);
    if let Some(zetas) = hurwitz_at_pole(order + 1, n, x) {
        let series = scaled(order, zetas)
            .spread(1, order as usize + 1)
            .starting(sign(factorial(order)));
        return Some(vec![piece("1", -1 - order as i32, series)]);
    }
    let numbers = bernoulli().filter(|_| x.is(INF))?.plain.get(..n / 2)?;
    let numbers = Series::of(n, numbers.to_vec()).spread(2, 2) + Series::of(n, [1.0, 0.5]);
    let series = numbers.map(|k, number| match order + k as i64 {
        0 => ball(0),
        power => sign(number * factorial(power - 1) / factorial(k as i64)),
    });
    let logarithm = piece("ln(x)", 0, Series::of(n, [i32::from(order == 0)]));
    Some(vec![logarithm, piece("1", order as i32, series)])
}
