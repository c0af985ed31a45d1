//! The complete Fermi-Dirac integrals, divided by `Γ(j + 1)`: `F(j, x) = -Li(j + 1, -exp(x))`.
//! Each is the derivative of the next.

use super::gamma::{gamma, rgamma};
use super::polygamma::stirling_shift;
use crate::catalogue::{Entry, numerics::*};

const INF: f64 = f64::INFINITY;

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        fermi_dirac_m1(x): "the Fermi-Dirac integral of order -1, the logistic function",
        value: whole(-1, x),
        limits: [0, 1],
        taylor: |n| whole_series(-1, x, n),
        singular: |n| expansion(-1.0, x, n),
        derivative: "fermi_dirac_m1(x) * fermi_dirac_m1(-x)",
        identities: ["1 / (1 + exp(-x))", "1 - fermi_dirac_m1(-x)", "(1 + tanh(x / 2)) / 2"],
    },
    entry! {
        fermi_dirac_0(x): "the Fermi-Dirac integral of order 0, ln(1 + exp(x))",
        value: whole(0, x),
        limits: [0, INF],
        taylor: |n| whole_series(0, x, n),
        singular: |n| expansion(0.0, x, n),
        derivative: "fermi_dirac_m1(x)",
        identities: ["ln_1p(exp(x))", "x + fermi_dirac_0(-x)"],
    },
    entry! {
        fermi_dirac_1(x): "the Fermi-Dirac integral of order 1, -dilog(-exp(x))",
        value: whole(1, x),
        limits: [0, INF],
        taylor: |n| whole_series(1, x, n),
        singular: |n| expansion(1.0, x, n),
        derivative: "fermi_dirac_0(x)",
        identities: ["x * x / 2 + pi * pi / 6 - fermi_dirac_1(-x)", "-dilog(-exp(x))"],
    },
    entry! {
        fermi_dirac_2(x): "the Fermi-Dirac integral of order 2, over 2",
        value: whole(2, x),
        limits: [0, INF],
        taylor: |n| whole_series(2, x, n),
        singular: |n| expansion(2.0, x, n),
        derivative: "fermi_dirac_1(x)",
        identities: ["x * (x * x + pi * pi) / 6 + fermi_dirac_2(-x)"],
    },
    entry! {
        fermi_dirac_mhalf(x): "the Fermi-Dirac integral of order -1/2, over Γ(1/2)",
        value: half_series(-0.5, x, 1)[0].clone(),
        limits: [0, INF],
        taylor: |n| half_series(-0.5, x, n),
        singular: |n| expansion(-0.5, x, n),
    },
    entry! {
        fermi_dirac_half(x): "the Fermi-Dirac integral of order 1/2, over Γ(3/2)",
        value: half_series(0.5, x, 1)[0].clone(),
        limits: [0, INF],
        taylor: |n| half_series(0.5, x, n),
        singular: |n| expansion(0.5, x, n),
        derivative: "fermi_dirac_mhalf(x)",
    },
    entry! {
        fermi_dirac_3half(x): "the Fermi-Dirac integral of order 3/2, over Γ(5/2)",
        value: half_series(1.5, x, 1)[0].clone(),
        limits: [0, INF],
        taylor: |n| half_series(1.5, x, n),
        singular: |n| expansion(1.5, x, n),
        derivative: "fermi_dirac_half(x)",
    },
];

/// The integral of order `j` from -1 to 2.
fn whole(j: i64, x: &Ball) -> Ball {
    if j == -1 {
        return if *x < 0 {
            x.exp() / (x.exp() + 1)
        } else {
            1 / ((-x).exp() + 1)
        };
    }
    if let Some(value) = near_zero(j, x) {
        return value;
    }
    if *x > 0 {
        let mirror = whole(j, &-x);
        return match j {
            0 => mirror + x,
            1 => x.square() / 2 + pi().square() / 6 - mirror,
            _ => (x.square() + pi().square()) * x / 6 + mirror,
        };
    }
    let y = x.exp();
    match j {
        0 => y.ln_1p(),
        _ if *x < -0.9 => hyper(&y, |k| (-k.pow(j as u32 + 1), (k + 1).pow(j as u32 + 1))) * y,
        _ => accelerated(j as f64, x),
    }
}

/// The Maclaurin series, if few enough Bernoulli numbers sum it.
fn near_zero(j: i64, x: &Ball) -> Option<Ball> {
    let count = (bits() / (3.3 - 2.0 * x.size)) as usize + 2;
    if j == 0 || x.size > -1.0 {
        return None;
    }
    let numbers = bernoulli()?.digamma.get(..count)?;
    let square = x.square();
    let (mut power, mut four, mut sum) = (&square / factorial(j + 2), ball(4), ball(0));
    for (m, number) in (1..).zip(numbers) {
        sum = sum + (&four - 1) * number * &power;
        power = power * &square / ((2 * m + j + 1) * (2 * m + j + 2));
        four = four * 4;
    }
    let sum = sum.widen(count as f64 * (2.0 * x.size - 3.3) + 2.0 * x.size);
    let eta_2 = pi().square() / 12;
    if j == 1 {
        return Some((sum + x / 4 + ln_2()) * x + eta_2);
    }
    Some(((sum + x / 12 + ln_2() / 2) * x + eta_2) * x + &zetas()?.plain[2] * 0.75)
}

/// The defining series, accelerated, for `x <= 0` and an order over -1.
fn accelerated(j: f64, x: &Ball) -> Ball {
    let (y, order) = (x.exp(), ball(j + 1.0));
    let (mut power, mut sum) = (ball(1), ball(0));
    for (k, weight) in steps((1_i64..).zip(alternating_weights())) {
        sum = sum + weight * &power / ball(k).pow(&order);
        power = power * &y;
        if power.bound() < -bits() {
            break;
        }
    }
    sum.widen(2.0 - bits()) * y
}

/// Integrates the logistic function, whose distance `u` from ½ has `u' = ¼ - u²`.
fn whole_series(j: i64, x: &Ball, n: usize) -> Series {
    let drop = (-x.abs()).exp_m1();
    let centred = Series::build(n, |k, u| match k {
        0 => (&drop / (&drop + 2) / 2).negate_if(*x > 0),
        1 => whole(-1, x) * whole(-1, &-x),
        _ => -Series::convolve(u, u) / k,
    });
    (0..=j).fold(centred.starting(whole(-1, x)), |series, order| {
        series.integral(whole(order, x))
    })
}

#[derive(Clone)]
struct Complex(Ball, Ball);

impl Complex {
    fn times(&self, other: &Complex) -> Complex {
        Complex(
            &self.0 * &other.0 - &self.1 * &other.1,
            &self.0 * &other.1 + &self.1 * &other.0,
        )
    }

    fn recip(&self) -> Complex {
        let norm = self.0.square() + self.1.square();
        Complex(&self.0 / &norm, -&self.1 / norm)
    }

    /// A power of -½, ½ or 1½, in the upper half-plane.
    fn pow(&self, j: f64) -> Complex {
        let larger = (((self.0.square() + self.1.square()).sqrt() + self.0.abs()) / 2).sqrt();
        let smaller = &self.1 / &larger / 2;
        let root = if self.0 > 0 {
            Complex(larger, smaller)
        } else {
            Complex(smaller, larger)
        };
        match j {
            ..0.0 => root.recip(),
            1.0.. => root.times(self),
            _ => root,
        }
    }
}

/// The series for a half-integer order.
fn half_series(j: f64, x: &Ball, n: usize) -> Series {
    if n == 1 && *x <= 0 {
        return Series(vec![accelerated(j, x)]);
    }
    if *x > -8 {
        return over_poles(j, x, n);
    }
    let (y, order) = (x.exp(), ball(j + 1.0));
    let count = ((bits() + 8.0 * n as f64) / (-1.44 * x.to_f64())) as i64 + 1;
    let term = |k: i64| Series::exponential(n, k) * (-(-&y).powi(k) / ball(k).pow(&order));
    let sum = steps(1..=count)
        .map(term)
        .fold(Series::of(n, [0]), |sum, term| sum + term);
    sum + term(count + 1).map(|_, c| ball(0).widen(c.size + 1.0))
}

/// `F = -2 Γ(-j) Re Σ w^j` over `w = (2k + 1) π i - x`, summed by Euler-Maclaurin.
fn over_poles(j: f64, x: &Ball, n: usize) -> Series {
    let Some(table) = bernoulli() else {
        return Series::of(n, [f64::NAN]);
    };
    let count = stirling_shift(&(x.abs() / 8), n as i64);
    let pole = |k: i64| Complex(-x, pi() * (2 * k + 1));
    let mut sums = Series::of(n, [0]);
    for w in steps(0..count).map(pole) {
        let (mut power, inverse) = (w.pow(j), (n > 1).then(|| w.recip()));
        sums = sums.map(|_, sum| {
            let sum = sum + &power.0;
            if let Some(inverse) = &inverse {
                power = power.times(inverse);
            }
            sum
        });
    }
    let (w, tau) = (pole(count), pi() * 2);
    let (mut power, inverse) = (w.pow(j), w.recip());
    let step = inverse.times(&Complex(ball(0), tau.clone()));
    let step_squared = step.times(&step);
    let mut weight = gamma(&ball(-j)) * -2;
    sums.map(|k, sum| {
        let p = j - k as f64;
        let mut sum = sum + &power.0 / 2 - power.times(&w).1 / &tau / (p + 1.0);
        let (mut derivative, mut falling, mut size) = (power.times(&step), ball(p / 2.0), INF);
        for (m, number) in (1_i64..).zip(&table.plain) {
            let scale = &falling * number;
            size = scale.size + derivative.0.size.max(derivative.1.size);
            sum = sum - scale * &derivative.0;
            if size < sum.error {
                break;
            }
            derivative = derivative.times(&step_squared);
            let next = p - 2.0 * m as f64;
            falling = falling * (next * (next + 1.0)) / ((2 * m + 1) * (2 * m + 2));
        }
        let coefficient = sum.widen(size + 1.0) * &weight;
        power = power.times(&inverse);
        weight = &weight * -p / (k + 1);
        coefficient
    })
}

/// The leading exponential at -∞, and Sommerfeld's series at +∞.
fn expansion(j: f64, x: &Ball, n: usize) -> Expansion {
    if x.is(-INF) {
        return Some(vec![piece("exp(x)", 0, Series::of(n, [1]))]);
    }
    let numbers = bernoulli().filter(|_| x.is(INF))?.plain.get(..n / 2)?;
    let twice_eta = |(m, number): (i64, &Ball)| {
        (ball(4).powi(m) - 2) * pi().powi(2 * m) * number.abs() / factorial(2 * m)
    };
    let etas = Series::of(n, (1..).zip(numbers).map(twice_eta))
        .spread(2, 2)
        .starting(ball(1));
    let series = etas.map(|k, eta| eta * rgamma(&ball(j + 2.0 - k as f64)));
    let factor = if j.fract() == 0.0 { "1" } else { "sqrt(x)" };
    let mirror = piece("exp(-x)", 0, Series::of(n, [ball(j).sin_cos_pi().1]));
    Some(vec![piece(factor, -(j + 1.0) as i32, series), mirror])
}
