//! Carries values between the user's code, whose types may be generic, and a patch's `f64`.

use core::mem::MaybeUninit;

use crate::numeric::{Primitive, classify, read, write};

/// The value of an `f64` or an integer, or of a reference to one.
#[inline(always)]
pub fn number<T: ?Sized>(value: &T) -> Option<f64> {
    number_at(value)
}

/// The same for a place, which may be the field of a packed struct.
// It is only given a reference, or `&raw const` of a place that the user's code is about to read.
#[allow(clippy::not_unsafe_ptr_arg_deref)]
#[inline(always)]
pub fn number_at<T: ?Sized>(place: *const T) -> Option<f64> {
    let class = classify::<T>()?;
    // SAFETY: `place` points to a `T`, as said above, and `class` describes `T`.
    Some(unsafe { read(place.cast(), class) }.0)
}

/// Returns `value`, and leaves its number in `slot`.
#[inline(always)]
pub fn keep<T>(slot: &mut Option<f64>, value: T) -> T {
    *slot = number(&value);
    value
}

/// `value` as the number type `T`.
#[inline(always)]
fn convert<T>(value: f64, accepts: impl Fn(Primitive) -> bool) -> Option<T> {
    let (primitive, _) =
        classify::<T>().filter(|&(primitive, references)| references == 0 && accepts(primitive))?;
    let mut result = MaybeUninit::<T>::uninit();
    // SAFETY: `T` is that primitive, so the write fits `result` and initialises all of it.
    Some(unsafe {
        write(result.as_mut_ptr().cast(), primitive, value);
        result.assume_init()
    })
}

/// A patch's answer, if the expression that it replaces is an `f64`.
#[inline(always)]
pub fn typed<T>(answer: Option<f64>) -> Option<T> {
    convert(answer?, |primitive| primitive == Primitive::F64)
}

/// A patch's answer, or else the original value.
#[inline(always)]
pub fn replace<T>(original: T, answer: Option<f64>) -> T {
    typed(answer).unwrap_or(original)
}

/// `value` in place of an argument; the argument itself if that is not a plain number.
#[inline(always)]
pub fn like<T>(argument: impl FnOnce() -> T, value: f64) -> T {
    convert(value, |_| true).unwrap_or_else(argument)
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
            number(&&mut 4.0),
        ];
        assert_eq!(read, [1.5, -2.0, 3.0, 4.0].map(Some));
        assert_eq!(
            [number(&1f32), number("1"), number(&(1.0,)), number(&true)],
            [None; 4]
        );
    }

    #[test]
    fn only_f64_is_replaced() {
        assert_eq!((replace(1.0, Some(2.0)), replace(1.0, None)), (2.0, 1.0));
        assert_eq!(
            (replace(1f32, Some(2.0)), replace(1u64, Some(2.0))),
            (1.0, 1)
        );
        assert_eq!((like(|| 1u8, 7.0), like(|| "kept", 7.0)), (7, "kept"));
    }
}
