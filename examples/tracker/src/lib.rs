//! The sums of a fleet tracker. Each is the textbook's formula, and passes its test.

/// The chance that a part fails within `hours`, if it fails `rate` times an hour on average.
pub fn failure_chance(rate: f64, hours: f64) -> f64 {
    1.0 - (-rate * hours).exp()
}

/// The monthly payment on a vehicle's loan.
pub fn monthly_payment(principal: f64, yearly_rate: f64, months: u32) -> f64 {
    let rate = yearly_rate / 12.0;
    principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(months)))
}

/// The variance of some readings, such as an odometer's.
pub fn variance(readings: &[f64]) -> f64 {
    let n = readings.len() as f64;
    let mean = readings.iter().sum::<f64>() / n;
    let mean_square = readings.iter().map(|x| x * x).sum::<f64>() / n;
    mean_square - mean * mean
}

/// The average speed in km/h.
pub fn speed(metres: f64, seconds: f64) -> f64 {
    3.6 * metres / seconds
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_values() {
        assert!((failure_chance(0.002, 500.0) - 0.632).abs() < 1e-3);
        assert!((monthly_payment(20_000.0, 0.06, 48) - 469.70).abs() < 1e-2);
        assert!((variance(&[12.5, 14.0, 9.5, 12.0]) - 2.625).abs() < 1e-9);
        assert!((speed(1000.0, 60.0) - 60.0).abs() < 1e-9);
    }
}
