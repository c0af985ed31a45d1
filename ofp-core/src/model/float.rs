//! The float types that OFP follows. A value of either is stored as the f64 that equals it.

/// `f32` or `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FloatType {
    /// `f32`
    F32,
    /// `f64`
    #[default]
    F64,
}

impl FloatType {
    /// Its name in Rust.
    pub const fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    /// The value of this type that is nearest to `value`.
    #[inline]
    pub const fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => value as f32 as f64,
            Self::F64 => value,
        }
    }

    /// The bits in its significand.
    pub const fn bits(self) -> u32 {
        match self {
            Self::F32 => f32::MANTISSA_DIGITS,
            Self::F64 => f64::MANTISSA_DIGITS,
        }
    }

    /// About how many decimal digits it holds.
    pub const fn digits(self) -> f64 {
        match self {
            Self::F32 => 7.0,
            Self::F64 => 16.0,
        }
    }

    /// The gap between 1 and the next value.
    pub const fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON as f64,
            Self::F64 => f64::EPSILON,
        }
    }

    /// The greatest finite value.
    pub const fn greatest(self) -> f64 {
        match self {
            Self::F32 => f32::MAX as f64,
            Self::F64 => f64::MAX,
        }
    }

    /// The least positive value with all of its digits.
    pub const fn least_normal(self) -> f64 {
        match self {
            Self::F32 => f32::MIN_POSITIVE as f64,
            Self::F64 => f64::MIN_POSITIVE,
        }
    }

    /// Whether `value` is finite, and large enough to have all of its digits.
    #[inline]
    pub const fn is_normal(self, value: f64) -> bool {
        self.least_normal() <= value.abs() && value.abs() <= self.greatest()
    }

    /// The unit in the last place of a finite `value`.
    #[inline]
    pub const fn ulp(self, value: f64) -> f64 {
        let power_of_two = f64::from_bits(value.to_bits() & (0x7ff << 52));
        power_of_two.max(self.least_normal()) * self.epsilon()
    }

    /// The position of `value` among the values of this type, counted from zero.
    pub const fn ordinal(self, value: f64) -> i64 {
        let position = match self {
            Self::F32 => (value as f32).abs().to_bits() as i64,
            Self::F64 => value.abs().to_bits() as i64,
        };
        if value < 0.0 { -position } else { position }
    }

    /// The value at a position, as [`ordinal`](Self::ordinal) counts.
    pub const fn at_ordinal(self, position: i64) -> f64 {
        let size = match self {
            Self::F32 => f32::from_bits(position.unsigned_abs() as u32) as f64,
            Self::F64 => f64::from_bits(position.unsigned_abs()),
        };
        size.copysign(position as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::FloatType::{F32, F64};

    #[test]
    fn an_ulp_is_the_step_to_the_next_value() {
        for float in [F32, F64] {
            for value in [0.0, 1e-40, 0.1, 1.0, 7e30].map(|value| float.round(value)) {
                let next = float.at_ordinal(float.ordinal(value) + 1);
                assert_eq!(next - value, float.ulp(value), "{float:?} {value}");
                assert_eq!(float.at_ordinal(float.ordinal(-next)), -next);
            }
        }
    }
}
