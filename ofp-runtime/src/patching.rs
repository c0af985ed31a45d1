//! Carries values between the user's code, whose types may be generic, and a patch's floats.
//!
//! Every question about a type is settled at compile time, so an optimised build keeps none of this.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::numeric::{Primitive, classify, read, write};

/// A value of the user's code, of whatever type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    /// Not a number, or not computed yet.
    Other,
    /// An `f32`.
    F32(f32),
    /// An `f64`.
    F64(f64),
    /// An integer.
    Whole(f64),
}

impl Operand {
    /// The value, unless it is an `f64`.
    #[inline(always)]
    pub fn f32(self) -> Option<f32> {
        match self {
            Self::F32(value) => Some(value),
            Self::Whole(value) => Some(value as f32),
            Self::F64(_) | Self::Other => None,
        }
    }

    /// The value, with an `f32` widened.
    #[inline(always)]
    pub fn f64(self) -> Option<f64> {
        match self {
            Self::F32(value) => Some(value.into()),
            Self::F64(value) | Self::Whole(value) => Some(value),
            Self::Other => None,
        }
    }

    /// The value, unless it is an `f32`: all that a patch in format 1 takes.
    #[inline(always)]
    pub fn f64_unwidened(self) -> Option<f64> {
        match self {
            Self::F32(_) => None,
            other => other.f64(),
        }
    }
}

/// The value of a float or an integer, or of a reference to one.
#[inline(always)]
pub fn number<T: ?Sized>(value: &T) -> Operand {
    number_at(value)
}

/// The same for a place, which may be the field of a packed struct.
// It is only given a reference, or `&raw const` of a place that the user's code is about to read.
#[allow(clippy::not_unsafe_ptr_arg_deref)]
#[inline(always)]
pub fn number_at<T: ?Sized>(place: *const T) -> Operand {
    let Some(class) = classify::<T>() else {
        return Operand::Other;
    };
    // SAFETY: `place` points to a `T`, as said above, and `class` describes `T`.
    let (value, _) = unsafe { read(place.cast(), class) };
    match class.0 {
        Primitive::F32 => Operand::F32(value as f32),
        Primitive::F64 => Operand::F64(value),
        _ => Operand::Whole(value),
    }
}

/// Returns `value`, and leaves its number in `slot`.
#[inline(always)]
pub fn keep<T>(slot: &mut Operand, value: T) -> T {
    *slot = number(&value);
    value
}

/// `value` as the number type `T`.
#[inline(always)]
fn convert<T>(value: f64) -> Option<T> {
    let (primitive, _) = classify::<T>().filter(|&(_, references)| references == 0)?;
    let mut result = MaybeUninit::<T>::uninit();
    // SAFETY: `T` is that primitive, so the write fits `result` and initialises all of it.
    Some(unsafe {
        write(result.as_mut_ptr().cast(), primitive, value);
        result.assume_init()
    })
}

/// Whether the expression that a splice replaces, whose type is left to inference, is an `F`.
#[inline(always)]
pub fn is<F, T>(_: PhantomData<T>) -> bool {
    classify::<T>() == classify::<F>()
}

/// A splice's answer, as the type of the expression that it replaces.
#[inline(always)]
pub fn typed<F: Into<f64>, T>(_: PhantomData<T>, answer: Option<F>) -> Option<T> {
    convert(answer?.into())
}

/// An answer, unless it is NaN or infinite: so no patch in format 2 can spoil a finite result.
#[inline(always)]
pub fn finite<F: Copy + Into<f64>>(answer: Option<F>) -> Option<F> {
    answer.filter(|&value| value.into().is_finite())
}

/// A splice's answer, or else the original value.
#[inline(always)]
pub fn replace<T>(original: T, answer: Option<T>) -> T {
    answer.unwrap_or(original)
}

/// `value` in place of an argument; the argument itself if that is not a plain number.
#[inline(always)]
pub fn like<T>(argument: impl FnOnce() -> T, value: impl Into<f64>) -> T {
    convert(value.into()).unwrap_or_else(argument)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_numbers_are_read() {
        let read = [
            number(&1.5),
            number(&&-2i8),
            number(&&&3u128),
            number(&&mut 4f32),
        ];
        assert_eq!(read.map(Operand::f64), [1.5, -2.0, 3.0, 4.0].map(Some));
        assert_eq!(
            [number("1"), number(&(1.0,)), number(&true)],
            [Operand::Other; 3]
        );
    }

    #[test]
    fn a_float_is_never_narrowed_and_format_1_does_not_widen() {
        let read = [number(&0.1f32), number(&0.1f64), number(&7u8)];
        assert_eq!(read.map(Operand::f32), [Some(0.1), None, Some(7.0)]);
        assert_eq!(
            read.map(Operand::f64_unwidened),
            [None, Some(0.1), Some(7.0)]
        );
    }

    #[test]
    fn a_splice_applies_at_its_own_type_alone() {
        assert!(is::<f32, f32>(PhantomData) && is::<f64, f64>(PhantomData));
        assert!(!is::<f32, f64>(PhantomData) && !is::<f64, f32>(PhantomData));
        assert!(!is::<f64, u64>(PhantomData) && !is::<f64, &f64>(PhantomData));
        assert_eq!(replace(1f32, typed(PhantomData, Some(0.1f32))), 0.1);
        assert_eq!((like(|| 1u8, 7.0), like(|| "kept", 7.0)), (7, "kept"));
    }
}
