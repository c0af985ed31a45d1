//! Interest and rates.

use ofp_runtime::ofp_guard;

/// The payment that clears a loan in equal instalments.
#[ofp_guard(patch = "mortgage")]
pub fn mortgage(principal: f64, rate: f64, periods: u32) -> f64 {
    principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))
}

/// The compound growth rate that takes `start` to `end`.
#[ofp_guard(patch = "growth_rate")]
pub fn growth_rate(start: f64, end: f64, years: f64) -> f64 {
    (end / start).powf(1.0 / years) - 1.0
}

/// Vasicek's model of the short rate.
pub struct Vasicek {
    /// The volatility.
    pub sigma: f64,
    /// The speed of mean reversion.
    pub reversion: f64,
}

impl Vasicek {
    /// The variance of the integrated rate.
    #[ofp_guard(patch = "vasicek_variance")]
    pub fn variance(&self, time: f64) -> f64 {
        let a = self.reversion;
        let mut sum = time;
        sum -= 2.0 * (1.0 - (-a * time).exp()) / a;
        sum += (1.0 - (-2.0 * a * time).exp()) / (2.0 * a);
        self.sigma * self.sigma / (a * a) * sum
    }
}

/// The present value of payments that start at 1 and grow.
#[ofp_guard(patch = "growing_annuity")]
pub fn growing_annuity(rate: f64, growth: f64, periods: i32) -> f64 {
    (1.0 - ((1.0 + growth) / (1.0 + rate)).powi(periods)) / (rate - growth)
}
