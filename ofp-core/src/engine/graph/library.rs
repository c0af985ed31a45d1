//! Which operations the user's crate has, and what `libm` calls them.

use crate::model::Op;

/// Which mathematical functions a patch may call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Library {
    /// The methods of `f64` that need `std`.
    pub std: bool,
    /// The `libm` crate, which the package already depends on.
    pub libm: bool,
    /// Without `std`, the methods that a trait supplies where the patch is written: a bit for each `Op`.
    pub(in crate::engine) methods: u128,
}

impl Default for Library {
    fn default() -> Self {
        Self {
            std: true,
            libm: false,
            methods: 0,
        }
    }
}

impl Library {
    /// Makes the methods whose names `is_in_scope` accepts available without `std`.
    pub fn add_methods(&mut self, is_in_scope: impl Fn(&str) -> bool) {
        for &op in Op::ALL.iter().filter(|op| is_in_scope(op.spelling())) {
            self.methods |= 1 << op as u8;
        }
    }

    /// Whether it has a method that `other` has not.
    pub fn offers_more_than(self, other: Self) -> bool {
        (Op::ALL.iter()).any(|&op| self.has_method(op) && !other.has_method(op))
    }

    /// Whether a patch can write this operation as `f64` has it.
    pub(super) fn has_method(self, op: Op) -> bool {
        self.std || in_core(op) || self.methods >> op as u8 & 1 == 1
    }

    /// Whether a patch can use this operation.
    pub(in crate::engine) fn offers(self, op: Op) -> bool {
        self.has_method(op) || self.libm && libm_name(op).is_some()
    }
}

/// The `libm` crate's name for an operation that `core` lacks.
pub(super) fn libm_name(op: Op) -> Option<&'static str> {
    Some(match op {
        _ if in_core(op) => return None,
        Op::ExpM1 => "expm1",
        Op::Ln => "log",
        Op::Ln1p => "log1p",
        Op::Powf => "pow",
        Op::MulAdd => "fma",
        Op::RoundTiesEven => "rint",
        // `pow` rounds otherwise than `powi` does.
        Op::Log | Op::Fract | Op::RemEuclid | Op::Powi => return None,
        _ => op.spelling(),
    })
}

fn in_core(op: Op) -> bool {
    use Op::{Abs, Clamp, Copysign, Max, Min, Recip, Signum, ToDegrees, ToRadians};
    !op.is_method()
        || matches!(
            op,
            Abs | Recip | Min | Max | Clamp | Signum | Copysign | ToDegrees | ToRadians
        )
}
