//! One function for each means of repair. The true values are mpmath's, at 400 digits.

use ofp_runtime::ofp_guard;

#[ofp_guard(domain(x = 0.1..=3.0, h = 0.0..=0.1))]
pub fn increment(x: f64, h: f64) -> f64 {
    (x + h).sin() - x.sin()
}

#[ofp_guard(domain(a = 1e-3..=1e3, b = 1e-3..=1e3))]
pub fn log_mean(a: f64, b: f64) -> f64 {
    (a - b) / (a / b).ln()
}

#[ofp_guard(domain(x = 1.0..=1e100))]
pub fn at_infinity(x: f64) -> f64 {
    (x * x + x).sqrt() - x - 0.5
}

#[ofp_guard(domain(x = 0.0..=1.5))]
pub fn irrational_root(x: f64) -> f64 {
    x.cos() - x
}

#[ofp_guard(domain(x = 0.0..=10.0))]
pub fn half_power(x: f64) -> f64 {
    (1.0 + x).acosh()
}

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn limit_through_a_call(x: f64) -> f64 {
    (1.0 - libm::erf(x)).ln() / (1.0 + x).ln()
}

fn upper_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z * std::f64::consts::FRAC_1_SQRT_2)
}

#[ofp_guard(domain(z = -8.0..=0.0))]
pub fn reflected(z: f64) -> f64 {
    1.0 - upper_tail(z)
}

#[ofp_guard(domain(x = -2.0..=2.0, h = 0.0..=0.5, s = 1.0..=3.0))]
pub fn narrow_interval(x: f64, h: f64, s: f64) -> f64 {
    0.5 * (1.0 + libm::erf((x + h) / s)) - 0.5 * (1.0 + libm::erf(x / s))
}

/// Like some libraries, it gives up near zero.
fn coarse(x: f64) -> f64 {
    if x.abs() < 1e-32 { 0.0 } else { libm::erf(x) }
}

#[ofp_guard(domain(x = -0.5..=0.5))]
pub fn through_a_coarse_call(x: f64) -> f64 {
    coarse(x) - std::f64::consts::FRAC_2_SQRT_PI * (1.0 + x).ln()
}

fn twice_gamma(x: f64) -> f64 {
    2.0 * libm::tgamma(x)
}

#[ofp_guard(domain(x = -0.2..=0.2), declare(twice_gamma(x) = 2.0 * gamma(x)))]
pub fn declared_pole(x: f64) -> f64 {
    twice_gamma(x) - 2.0 / x
}

#[ofp_guard]
pub fn roots(b: f64, c: f64) -> [f64; 2] {
    let root = (b * b - 4.0 * c).sqrt();
    [-1.0, 1.0].map(|sign| (-b + sign * root) / 2.0)
}

#[ofp_guard]
pub fn complex_root(re: f64, im: f64) -> f64 {
    ((re.hypot(im) - re) / 2.0).sqrt().copysign(im)
}

/// A logarithm of zero, which is minus infinity, must still give a finite result.
#[ofp_guard]
pub fn from_logarithms(a: f64, b: f64) -> f64 {
    1.0 - (a + b).exp()
}

/// The cube in the closed form overflows a little before the result underflows.
#[ofp_guard(domain(x = 2.0..=1e300))]
pub fn second_difference(x: f64) -> f64 {
    1.0 / (x + 1.0) - 2.0 / x + 1.0 / (x - 1.0)
}

#[ofp_guard(domain(a = -1e300..=1e300, b = -1e300..=1e300, c = -1e300..=1e300))]
pub fn any_quadratic(a: f64, b: f64, c: f64) -> f64 {
    (-b + (b * b - 4.0 * (a * c)).sqrt()) / (2.0 * a)
}

/// The numerator has a second root, at a rate of -2, where a series about zero is wrong.
#[ofp_guard]
pub fn annuity(payment: f64, rate: f64, periods: i32) -> f64 {
    ((1.0 + rate).powi(periods) - 1.0) * (payment / rate)
}

/// Near zero its true value underflows, which does not make it a measurement of rounding.
#[ofp_guard(domain(x = -0.9..=0.9))]
pub fn geometric_tail(x: f64) -> f64 {
    1.0 / (1.0 - x) - 1.0 - x - x * x
}

/// The tests only straddle the fault.
#[ofp_guard]
pub fn in_a_loop(xs: &[f64]) -> Vec<f64> {
    let mut ratios = Vec::new();
    for &x in xs {
        ratios.push(x / (x.exp() - 1.0));
    }
    ratios
}

#[ofp_guard(domain(t = 0.0..=1.0, angle = 1e-300..=3.0))]
pub fn underflowing_argument(t: f64, angle: f64) -> f64 {
    (t * angle).sin() / angle.sin()
}

#[test]
fn record() {
    std::hint::black_box([
        geometric_tail(0.5),
        in_a_loop(&[-30.0])[0] + in_a_loop(&[30.0])[0],
        underflowing_argument(0.5, 1.0),
        second_difference(3.0),
        any_quadratic(1.0, 5.0, 2.0),
        annuity(1.0, 1e-18, 1),
        annuity(100.0, 3e-9, 360),
        annuity(1e4, 0.2, 600),
    ]);
    for x in [0.11, 0.07, 0.013, 0.19] {
        std::hint::black_box([
            increment(1.0 + x, x / 2.0),
            log_mean(x, 2.0),
            at_infinity(1.0 + x),
            irrational_root(x),
            half_power(x),
            limit_through_a_call(x),
            reflected(-x),
            through_a_coarse_call(x),
            narrow_interval(9.0 * x, x, 1.5),
            declared_pole(x),
        ]);
    }
    for (a, b) in [(1e-3, 1e-12), (1e8, 10.0), (3.0, 4.0)] {
        std::hint::black_box([roots(a, -b)[0], roots(-a, -b)[0], complex_root(a, b)]);
        std::hint::black_box(from_logarithms(-b, -b));
    }
}

#[test]
fn true_values() {
    for (got, truth) in [
        (increment(1.0, 1e-20), 5.403023058681397e-21),
        (log_mean(3.0, 3.000000001), 3.0000000005),
        (log_mean(3.0, 3.0), 3.0),
        (at_infinity(1e40), -1.25e-41),
        (irrational_root(0.7390851332151607), -5.127578579626395e-17),
        (half_power(1e-30), 1.414213562373095e-15),
        (limit_through_a_call(0.0), -1.1283791670955126),
        (reflected(-2.0), 0.02275013194817921),
        (narrow_interval(1.98, 0.04, 1.28), 0.0015350517787553755),
        (narrow_interval(0.5, 1e-12, 2.0), 2.6500353234399543e-13),
        (through_a_coarse_call(1e-40), 5.641895835477562e-81),
        (declared_pole(1e-12), -1.1544313298010875),
        (roots(1e7, -1e-3)[1], 1e-10),
        (roots(-1e7, -1e-3)[0], -1e-10),
        (complex_root(9e6, 3.5e-7), 5.833333333333333e-11),
        (from_logarithms(-1e-12, -2e-12), 2.9999999999955e-12),
        (from_logarithms(-1.0, f64::NEG_INFINITY), 1.0),
        (second_difference(1e103), 2e-309),
        (any_quadratic(2.5e289, 1.8e155, -3800000000.0), 2.111111111104921e-146),
        (any_quadratic(0.001, -1e200, 0.001), 1e203),
        (any_quadratic(-1e-188, 4.2e-134, 2.7e-92), -6.428571428570445e41),
        (any_quadratic(1e200, 1e-200, -1e200), 1.0),
        (geometric_tail(-3e-7), -2.6999991900002426e-20),
        (in_a_loop(&[1e-12])[0], 0.9999999999995),
        (underflowing_argument(3e-180, 1e-213), 3e-180),
        (annuity(1.0, 1e-12, 2), 2.000000000001),
    ] {
        let ulps = (got / truth - 1.0).abs() / f64::EPSILON;
        assert!(ulps <= 8.0, "{got:e} for {truth:e}");
    }
    assert_eq!(annuity(1.0, -2.0, 4), 0.0);
    assert!(log_mean(f64::NAN, 1.0).is_nan() && half_power(-1e-9).is_nan());
    assert!(increment(1.0, f64::INFINITY).is_nan());
}
