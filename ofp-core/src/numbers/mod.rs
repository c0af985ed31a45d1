//! What patches compute with: polynomials, and number types built from f64.
//!
//! Committed patches were verified against the exact arithmetic of these items, so their results
//! are part of the patch format. They need no `std`: where one needs a square root, exponential or
//! logarithm, the caller passes the f64 function in.

mod carried;
mod precise;
mod twofold;
mod wide;

pub use carried::Carried;
pub use precise::Precise;
pub use twofold::Twofold;
pub use wide::Wide;

/// `coefficients[0] + coefficients[1] * t + ...`
///
/// Long polynomials run their even and odd terms side by side, which halves the wait.
#[inline(always)]
#[must_use]
pub fn polynomial(coefficients: &[f64], t: f64) -> f64 {
    if coefficients.len() <= 6 {
        return horner(coefficients, 0, 1, t);
    }
    let square = t * t;
    let even = horner(coefficients, 2, 2, square);
    let odd = horner(coefficients, 3, 2, square);
    coefficients[0] + t * (coefficients[1] + t * (even + t * odd))
}

/// Horner's rule on every `step`th coefficient from `first`.
#[inline(always)]
fn horner(coefficients: &[f64], first: usize, step: usize, t: f64) -> f64 {
    let Some(span) = coefficients.len().checked_sub(first + 1) else {
        return 0.0;
    };
    let last = span / step;
    let mut sum = coefficients[first + last * step];
    for i in (0..last).rev() {
        sum = sum * t + coefficients[first + i * step];
    }
    sum
}

/// Subtraction, and arithmetic with a plain f64 on the right, from `+ * /` and negation.
///
/// There is none with f64 on the left: such an impl would change inference in the user's code.
macro_rules! mixed_arithmetic {
    ($type:ident) => {
        impl core::ops::Sub for $type {
            type Output = Self;
            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                core::ops::Add::add(self, -other)
            }
        }
        $crate::numbers::mixed_arithmetic!($type: Add add, Sub sub, Mul mul, Div div);
    };
    ($type:ident: $($name:ident $method:ident),+) => {$(
        impl core::ops::$name<f64> for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                core::ops::$name::$method(self, $type::new(other))
            }
        }
    )+};
}
use mixed_arithmetic;

#[cfg(test)]
mod tests {
    use super::polynomial;

    #[test]
    fn polynomials_of_every_length_are_exact_on_small_integers() {
        let coefficients: Vec<f64> = (1..=14).map(f64::from).collect();
        for length in 0..=14 {
            let terms = &coefficients[..length];
            let expected: f64 = terms
                .iter()
                .zip(0..)
                .map(|(c, k)| c * (-2f64).powi(k))
                .sum();
            assert_eq!(polynomial(terms, -2.0), expected, "{length} terms");
        }
    }
}
