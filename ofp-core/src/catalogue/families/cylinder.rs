//! Values and series of the Bessel functions J, Y, I and K of any real order.

use super::gamma::rgamma;
use crate::catalogue::numerics::*;

/// A solution of Bessel's equation or of the modified one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    J,
    Y,
    I,
    K,
}
use Kind::{I, J, K, Y};

impl Kind {
    /// The sign of `x²` in its power series.
    pub fn sign(self) -> i32 {
        if matches!(self, I | K) { 1 } else { -1 }
    }

    /// Whether it is J or I.
    pub fn is_first(self) -> bool {
        matches!(self, J | I)
    }

    /// Whether negating the integer order `n` negates it.
    pub fn flips(self, n: i64) -> bool {
        n < 0 && n % 2 != 0 && self.sign() < 0
    }
}

/// The value, times `exp(-|x|)` for I or `exp(x)` for K if `scaled`.
pub fn value(kind: Kind, scaled: bool, nu: &Ball, x: &Ball) -> Ball {
    if *x < 0 {
        let real = kind.is_first() && nu.is_integer();
        return if real {
            value(kind, scaled, nu, &-x) * nu.sin_cos_pi().1
        } else {
            Ball::nan()
        };
    }
    if x.is(0) {
        return at_zero(kind, nu);
    }
    let growth = || x.clone().negate_if(kind == K);
    let (order, rough) = (nu.to_f64().abs(), x.to_f64());
    if rough > 0.35 * bits() + 1.5 * order + 4.0 {
        let result = hankel(kind, nu, x);
        return if scaled || kind.sign() < 0 {
            result
        } else {
            result * growth().exp()
        };
    }
    if order > 1e6 || rough > 1e5 {
        return Ball::nan();
    }
    let loss = match kind {
        I => 0.0,
        K => 2.9,
        _ => 1.45,
    };
    let result = guarded(loss * rough * (rough / order).min(1.0), || {
        ascending(kind, nu, x)
    });
    if scaled {
        result * (-growth()).exp()
    } else {
        result
    }
}

fn at_zero(kind: Kind, nu: &Ball) -> Ball {
    let infinite = |sign: Ball| {
        if sign.is(0) {
            sign
        } else {
            sign * f64::INFINITY
        }
    };
    match kind {
        J | I if *nu >= 0 => ball(i32::from(nu.is(0))),
        J | I => infinite(rgamma(&(nu + 1))),
        Y if *nu < 0 => infinite(-nu.sin_cos_pi().1),
        _ => infinite(ball(kind.sign())),
    }
}

fn ascending(kind: Kind, nu: &Ball, x: &Ball) -> Ball {
    let half = x / 2;
    let z = half.square() * kind.sign();
    let distance = nu - nu.round();
    // K is smooth and positive in its order, so an order this close to an integer is that integer.
    let whole = distance.is(0) || kind == K && distance.bound() < -bits();
    if let Some(n) = nu.round().small_integer().filter(|_| whole) {
        let m = n.abs();
        let result = if kind.is_first() {
            hyper(&z, |k| (1, k * (k + m))) * half.powi(m) / factorial(m)
        } else {
            second_kind(kind, m, &half, &z)
        };
        let drift = result.size + distance.bound() + (x.size.abs() + 20.0).log2();
        return result.widen(drift).negate_if(kind.flips(n));
    }
    let sum = |nu: &Ball| {
        let z = x.square() / (4 * kind.sign());
        let regular = (-nu.to_f64()).max(0.0) + half.to_f64() + 1.0;
        converge(regular, |term, k| term * &z / (nu + k) / k)
    };
    let lead = || (x / 2).pow(nu) * rgamma(&(nu + 1));
    if kind.is_first() {
        return sum(nu) * lead();
    }
    // The two solutions cancel as the order nears an integer, unless x is smaller still.
    let spared = (2.0 * nu.round().to_f64().abs() * half.size).min(0.0);
    guarded((spared - distance.size).min(bits()), || {
        let (lead, (sin, cos)) = (lead(), nu.sin_cos_pi());
        let mirror = sum(&-nu) / (&lead * nu * pi());
        let direct = sum(nu) * lead / &sin;
        if kind == K {
            (mirror - direct) * pi() / 2
        } else {
            direct * cos - mirror
        }
    })
}

/// Y or K of order `n`, from `half = x / 2` and `z = ±half²`.
fn second_kind(kind: Kind, n: i64, half: &Ball, z: &Ball) -> Ball {
    let (mut finite, mut harmonic) = (ball(0), ball(0));
    for k in steps((1..=n).rev()) {
        finite = if k == n {
            ball(1)
        } else {
            1 - finite * z / (k * (n - k))
        };
        harmonic = harmonic + 1 / ball(k);
    }
    let power = half.powi(n);
    let finite = finite * factorial((n - 1).max(0)) / &power;
    let (mut sum, mut term) = (harmonic.clone(), ball(1));
    let mut weighted = harmonic;
    let plain = converge(half.to_f64() + 1.0, |_, k| {
        let divisor = k * (n + k);
        term = &term * z / divisor;
        weighted = (&weighted * z + &term * (2 * k + n)) / divisor;
        sum = &sum + &weighted;
        term.clone()
    });
    let sum = sum.widen(term.bound() + 6.0) - plain * (half.ln() + euler()) * 2;
    let logarithmic = sum * power / factorial(n);
    if kind == K {
        (finite + logarithmic.negate_if(n % 2 == 1)) / 2
    } else {
        -(finite + logarithmic) / pi()
    }
}

/// Coefficient `k` of Hankel's series over coefficient `k - 1`, times 8k.
pub fn hankel_ratio(four_nu_squared: &Ball, k: i64) -> Ball {
    four_nu_squared - (2 * k - 1) * (2 * k - 1)
}

/// The sine and cosine of the angle by which J or Y lags `cos(x)` at infinity.
pub fn lag(kind: Kind, nu: &Ball) -> (Ball, Ball) {
    (nu / 2 + if kind == Y { 0.75 } else { 0.25 }).sin_cos_pi()
}

/// Hankel's asymptotic series, without the exponential for I and K.
fn hankel(kind: Kind, nu: &Ball, x: &Ball) -> Ball {
    let (mu, step) = (nu.square() * 4, (1 / x / 8).negate_if(kind == I));
    let order = nu.to_f64().abs();
    // Beyond this index the terms shrink until they diverge for good.
    let regular = order.min(order * (order / x.to_f64())) + 1.0;
    let mut quarters = [ball(1), ball(0), ball(0), ball(0)];
    let sum = converge(regular, |term, k| {
        let term = term * hankel_ratio(&mu, k) * &step / k;
        if kind.sign() < 0 {
            quarters[k as usize % 4] = &quarters[k as usize % 4] + &term;
        }
        term
    });
    match kind {
        K => sum * (pi() / x / 2).sqrt(),
        I => sum.widen(order * (order / x.to_f64()) - 2.88 * x.to_f64()) / (pi() * x * 2).sqrt(),
        _ => {
            let [p, q] = [0, 1].map(|i| (&quarters[i] - &quarters[i + 2]).widen(sum.error));
            let ((sin, cos), (lag_sin, lag_cos)) = (x.sin_cos(), lag(kind, nu));
            let wave = (&p * &lag_cos + &q * &lag_sin) * cos + (p * lag_sin - q * lag_cos) * sin;
            wave * (2 / pi() / x).sqrt()
        }
    }
}

/// The Maclaurin series of J or I of integer order.
pub fn maclaurin(kind: Kind, order: i64, n: usize) -> Series {
    let m = order.abs();
    let lead = (ball(0.5).powi(m) / factorial(m)).negate_if(kind.flips(order));
    Series::hyper(n, |k| (kind.sign().into(), 4 * k * (k + m))).spread(2, 0) * lead
}

/// The Taylor series, from the differential equation.
pub fn series(kind: Kind, scaled: bool, nu: &Ball, x: &Ball, n: usize) -> Option<Series> {
    if x.is(0) {
        let order = nu.small_integer().filter(|_| kind.is_first() && !scaled)?;
        return Some(maclaurin(kind, order, n).spread(1, order.unsigned_abs() as usize));
    }
    let square = x.square();
    let shift = nu.square() + &square * kind.sign();
    let series = Series::build(n, |k, c| match k {
        0 => value(kind, scaled, nu, x),
        1 => &c[0] * nu / x - value(kind, scaled, &(nu + 1), x).negate_if(kind == I),
        _ => {
            let earlier = |back: usize| k.checked_sub(back).map_or(ball(0), |i| c[i].clone());
            let source = (earlier(3) * x * 2 + earlier(4)) * kind.sign();
            let near =
                (&shift - (k - 2) * (k - 2)) * &c[k - 2] - &c[k - 1] * x * ((k - 1) * (2 * k - 3));
            (near + source) / &square / (k * (k - 1))
        }
    });
    let rate = if kind == I && *x > 0 { -1 } else { 1 };
    Some(if scaled {
        series * Series::exponential(n, rate)
    } else {
        series
    })
}
