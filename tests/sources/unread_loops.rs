//! Loops whose real calls decide, and functions with two faults.

use series::Series;

macro_rules! weighed {
    ($x:expr) => {
        $x
    };
}

/// Its body has a macro, and it fails only on long lists.
pub fn geometric_mean(xs: &[f64]) -> f64 {
    let mut product = 1.0;
    for &x in xs {
        let _ = weighed!(0);
        product *= x;
    }
    product.powf(1.0 / xs.len() as f64)
}

pub fn spread_of(series: &Series) -> f64 {
    let (mut n, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for &x in series.iter() {
        n += 1.0;
        sum += x;
        squares += x * x;
    }
    squares / n - (sum / n) * (sum / n)
}

pub fn spread_by<T>(items: &[T], key: impl Fn(&T) -> f64) -> f64 {
    let (mut sum, mut squares) = (0.0, 0.0);
    for item in items {
        let x = key(item);
        sum += x;
        squares += x * x;
    }
    let n = items.len() as f64;
    squares / n - (sum / n) * (sum / n)
}

/// Its ends move together, or else its data would force all of its error.
pub fn ring_area(ring: &[(f64, f64)]) -> f64 {
    let mut twice = 0.0;
    for w in ring.windows(2) {
        twice += w[0].0 * w[1].1 - w[1].0 * w[0].1;
    }
    twice / 2.0
}

pub fn total_of(series: &Series) -> f64 {
    series.iter().sum()
}

pub fn growth_and_drop(rate: f64, angle: f64) -> (f64, f64) {
    (rate.exp() - 1.0, 1.0 - angle.cos())
}

/// Its callee's fault is the louder.
pub fn spread_and_drop(series: &Series, angle: f64) -> (f64, f64) {
    (spread_of(series), 1.0 - angle.cos())
}

pub fn spread_and_growth(xs: &[f64], rate: f64) -> (f64, f64) {
    let (mut sum, mut squares) = (0.0, 0.0);
    for &x in xs {
        sum += x;
        squares += x * x;
    }
    let n = xs.len() as f64;
    let spread = squares / n - (sum / n) * (sum / n);
    let growth = rate.exp() - 1.0;
    (spread, growth)
}

pub fn log_total_and_drop(xs: &[f64], angle: f64) -> (f64, f64) {
    let mut total = 0.0;
    for x in xs {
        total += x.exp();
    }
    let log = total.ln();
    let drop = 1.0 - angle.cos();
    (log, drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near() {
        assert!((geometric_mean(&[4.0, 16.0, 8.0]) - 8.0).abs() < 1e-12);
        assert!((spread_of(&Series::new(vec![1.5, 2.5, 5.0])) - 2.1667).abs() < 1e-3);
        assert_eq!(ring_area(&[(0.0, 0.0), (2.5, 0.0), (2.5, 1.5), (0.0, 0.0)]), 1.875);
        assert!(spread_and_drop(&Series::new(vec![1.5, 2.5, 5.0]), 0.7).1 > 0.2);
        assert!(log_total_and_drop(&[0.2, 0.35, 0.6], 0.5).0 > 1.0);
        assert!((total_of(&Series::new(vec![1.5, 2.5, 5.0])) - 9.0).abs() < 1e-12);
        assert!((spread_by(&[(1, 1.5), (2, 2.5), (3, 5.0)], |it| it.1) - 2.1667).abs() < 1e-3);
        assert!((growth_and_drop(0.5, 0.7).1 - 0.2352).abs() < 1e-3);
        assert!((spread_and_growth(&[1.5, 2.5, 5.0], 0.5).1 - 0.6487).abs() < 1e-3);
    }

    #[test]
    #[ignore]
    fn far() {
        let (log, drop) = log_total_and_drop(&[1e4], 1e-9);
        assert!(log == 1e4 && (drop - 5e-19).abs() < 1e-33, "{log} {drop}");
        let (spread, growth) = spread_and_growth(&[1e9 + 1.0, 1e9 + 2.0, 1e9 + 3.0], 1e-12);
        assert!((spread - 2.0 / 3.0).abs() < 1e-14, "{spread}");
        assert!((growth - 1.000_000_000_000_5e-12).abs() < 1e-27, "{growth}");
    }
}
