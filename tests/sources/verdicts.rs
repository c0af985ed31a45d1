//! Each module is named after the verdict that its functions must get.

pub mod accurate {
    use ofp_runtime::ofp_guard;

    #[ofp_guard(domain(x = 0.5..=2.0))]
    pub fn exact_operands(x: f64) -> f64 {
        (x - 1.0) * (x + 1.0)
    }

    #[ofp_guard]
    pub const fn one_constant_operation(left: f64, right: f64) -> f64 {
        right - left
    }

    #[ofp_guard(domain(x = -0.5..=1.0))]
    pub fn errors_that_cancel(x: f64) -> f64 {
        let u = 1.0 + x;
        if u == 1.0 { x } else { u.ln() * x / (u - 1.0) }
    }

    #[ofp_guard(domain(x = -700.0..=700.0))]
    pub fn harmless_underflow(x: f64) -> f64 {
        x.max(0.0) + (-x.abs()).exp().ln_1p()
    }
}

pub mod precision_specific {
    use ofp_runtime::{intended, ofp_guard};

    #[ofp_guard(domain(x = -1e3..=1e3))]
    pub fn shift_to_round(x: f64) -> f64 {
        (x + 6755399441055744.0) - 6755399441055744.0
    }

    #[ofp_guard(domain(x = -1e3..=1e3))]
    pub fn split(x: f64) -> (f64, f64) {
        let scaled = 134217729.0 * x;
        let high = scaled - (scaled - x);
        (high, x - high)
    }

    #[ofp_guard(domain(a = -1e3..=1e3, b = -1e3..=1e3))]
    pub fn two_sum_of_products(a: f64, b: f64) -> f64 {
        let (a, b) = (a * 0.3, b * 0.7);
        let sum = a + b;
        let part = sum - a;
        (a - (sum - part)) + (b - part)
    }

    #[ofp_guard(domain(x = 1e-9..=1.0))]
    pub fn marked(x: f64) -> f64 {
        intended(x.exp() - 1.0)
    }
}

pub mod repairable {
    use ofp_runtime::ofp_guard;

    #[ofp_guard(domain(a = 1.0..=1e300, b = 1.0..=1e300))]
    pub fn overflow(a: f64, b: f64) -> f64 {
        (a * b).sqrt()
    }

    #[ofp_guard(domain(a = 1e-300..=1.0, b = 1e-300..=1.0))]
    pub fn underflow(a: f64, b: f64) -> f64 {
        (a * a + b * b).sqrt()
    }

    #[ofp_guard]
    pub fn one_pass_variance(xs: &[f64]) -> f64 {
        let (mut sum, mut squares) = (0.0, 0.0);
        for x in xs {
            sum += x;
            squares += x * x;
        }
        let n = xs.len() as f64;
        squares / n - (sum / n) * (sum / n)
    }

    #[ofp_guard(domain(x = -1.0..=1.0))]
    pub fn in_an_untested_branch(x: f64) -> f64 {
        if x < 0.0 { x.exp() - 1.0 } else { x }
    }

    #[ofp_guard]
    pub fn around_an_unknown_call(x: f64) -> f64 {
        let y = super::unknown(x);
        y.exp() - 1.0
    }

    /// Every term reads the two before it, so a slice that backtracks takes exponential time.
    #[ofp_guard]
    pub fn continued_fraction(x: f64) -> f64 {
        let (mut c, mut d, mut value) = (1e30, 1.0 / (x + 1.0), 1.0);
        for k in 1..60 {
            let b = x + f64::from(2 * k + 1);
            d = 1.0 / (b - f64::from(k * k) * d);
            c = b - f64::from(k * k) / c;
            value *= c * d;
        }
        value * (x.exp() - 1.0)
    }
}

pub mod ill_conditioned {
    #[ofp_runtime::ofp_guard]
    pub fn interest_only(rate: f64, payment: f64) -> f64 {
        let growth = (1.0 + rate).powf(400.0);
        100.0 * growth - payment * (growth - 1.0) / rate
    }
}

pub mod not_analysed {
    use ofp_runtime::ofp_guard;

    #[ofp_guard]
    pub fn through_an_unknown_call(x: f64) -> f64 {
        super::unknown(1.0 + x) - super::unknown(1.0)
    }

    #[ofp_guard]
    pub const fn constant_determinant(m: [f64; 4]) -> f64 {
        m[0] * m[3] - m[1] * m[2]
    }

    #[ofp_guard]
    pub fn never_called(x: f64) -> f64 {
        x.exp() - 1.0
    }
}

fn unknown(x: f64) -> f64 {
    x * x.cos() + x.sin().powi(3)
}

#[test]
fn calls() {
    for x in [1e-9, 0.3, 0.7, 0.9] {
        std::hint::black_box([
            accurate::exact_operands(1.0 + x),
            accurate::errors_that_cancel(x),
            accurate::harmless_underflow(x),
            precision_specific::shift_to_round(x),
            precision_specific::split(x).1,
            precision_specific::two_sum_of_products(x, 3.0),
            precision_specific::marked(x),
            repairable::overflow(1.0 + x, 2.0),
            repairable::underflow(x, x),
            repairable::one_pass_variance(&[1e4 + x, 1e4 + 1.3, 1e4 + 2.1]),
            repairable::in_an_untested_branch(x),
            repairable::around_an_unknown_call(x),
            repairable::continued_fraction(x),
            ill_conditioned::interest_only(0.1, 10.0),
            not_analysed::through_an_unknown_call(x),
        ]);
    }
}
