//! How like a number that a person would type a value is, and making it more so.

use crate::model::FloatType;

/// A number with at most this many significant digits is one that people type.
const TYPED_DIGITS: usize = 5;

/// The significant decimal digits that are needed to write `x`.
pub fn digits(float: FloatType, x: f64) -> usize {
    let text = match float {
        _ if x == 0.0 => return 0,
        FloatType::F32 => format!("{:e}", x as f32),
        FloatType::F64 => format!("{x:e}"),
    };
    let mantissa = text.bytes().take_while(|&c| c != b'e');
    mantissa.filter(u8::is_ascii_digit).count()
}

/// Whether `x` has few enough digits to have been typed.
pub fn is_typed(float: FloatType, x: f64) -> bool {
    digits(float, x) <= TYPED_DIGITS
}

/// Whether `x` is zero, or of a size that measured and computed data commonly have.
pub fn is_ordinary(float: FloatType, x: f64) -> bool {
    let reach = match float {
        FloatType::F32 => 1e7,
        FloatType::F64 => 1e12,
    };
    x == 0.0 || (1.0 / reach..=reach).contains(&x.abs())
}

/// How hard `x` is to read and believe: its digits, and its distance from 1 in decades.
pub fn oddness(float: FloatType, x: f64) -> f64 {
    if x == 0.0 {
        return 1.0;
    }
    digits(float, x) as f64 + x.abs().log10().abs() + if x < 0.0 { 0.25 } else { 0.0 }
}

/// The power of ten of the leading digit of `x`.
pub fn decade(x: f64) -> i32 {
    if x == 0.0 || !x.is_finite() {
        0
    } else {
        x.abs().log10().floor() as i32
    }
}

/// `x`, rounded to a multiple of `10^decade`.
pub fn to_decade(x: f64, decade: i32) -> f64 {
    let scale = 10f64.powi(decade.abs());
    let rounded = match decade {
        // Powers of ten are exact this far, so one rounding gives the nearest f64.
        -22..0 => (x * scale).round() / scale,
        0..=22 => (x / scale).round() * scale,
        _ => {
            let text = format!("{}e{decade}", (x / 10f64.powi(decade)).round());
            text.parse().unwrap_or(x)
        }
    };
    // Adding zero turns -0 into 0.
    if rounded.is_finite() {
        rounded + 0.0
    } else {
        x
    }
}

/// `x`, rounded to `count` significant digits.
pub fn to_digits(x: f64, count: i32) -> f64 {
    to_decade(x, decade(x) + 1 - count)
}

/// How far a point is from everyday magnitudes, in binary orders.
pub fn extremeness(point: &[f64]) -> f64 {
    point.iter().map(|x| x.abs().log2().abs().min(1100.0)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::FloatType::{F32, F64};

    #[test]
    fn rounding_gives_numbers_of_few_digits() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (x, count) = (10f64.powf(500.0 * rng.f64() - 250.0), rng.i32(1..8));
            let rounded = to_digits(x, count);
            assert!(digits(F64, rounded) <= count as usize, "{x} {rounded}");
            assert!((rounded / x - 1.0).abs() <= 5.0 * 0.1f64.powi(count));
        }
        assert_eq!(to_decade(-2722.4326, -1), -2722.4);
        assert!(is_typed(F32, 0.1f32.into()) && !is_typed(F64, 0.1f32.into()));
    }
}
