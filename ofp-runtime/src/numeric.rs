//! Asks, once generics are resolved, whether a value of any type is a number.
//!
//! A trait bound would change what the user's code infers and accepts; a comparison of type ids
//! does not, and an optimised build folds it away.

use core::any::TypeId;

macro_rules! primitives {
    ($($variant:ident $ty:ty,)+) => {
        /// A number type.
        #[derive(Clone, Copy, PartialEq)]
        pub enum Primitive {
            $($variant,)+
        }

        /// The number type that `T` is or refers to, and through how many references.
        #[inline]
        pub fn classify<T: ?Sized>() -> Option<(Primitive, u8)> {
            let id = typeid::of::<T>();
            $(if let Some(references) = references::<$ty>(id) {
                return Some((Primitive::$variant, references));
            })+
            None
        }

        /// The number at `address`, behind this many references.
        ///
        /// # Safety
        ///
        /// `address` must point to a value, aligned or not, of a type that [`classify`] describes so.
        #[inline]
        pub unsafe fn read(mut address: *const u8, (primitive, mut references): (Primitive, u8)) -> (f64, *const u8) {
            while references > 0 {
                // SAFETY: the caller says that a reference lies here.
                address = unsafe { address.cast::<*const u8>().read_unaligned() };
                references -= 1;
            }
            match primitive {
                // SAFETY: the caller says that a value of this type lies here.
                $(Primitive::$variant => (unsafe { address.cast::<$ty>().read_unaligned() } as f64, address),)+
            }
        }

        /// Writes `value`, converted, to `address`.
        ///
        /// # Safety
        ///
        /// `address` must be valid for a write of that type.
        #[inline]
        pub unsafe fn write(address: *mut u8, primitive: Primitive, value: f64) {
            match primitive {
                // SAFETY: the caller says so.
                $(Primitive::$variant => unsafe { address.cast::<$ty>().write(value as $ty) },)+
            }
        }
    };
}

primitives! {
    F64 f64, F32 f32, Usize usize, I32 i32, U64 u64, U32 u32, I64 i64, Isize isize,
    U8 u8, I8 i8, U16 u16, I16 i16, U128 u128, I128 i128,
}

#[inline]
fn references<N: 'static>(id: TypeId) -> Option<u8> {
    if id == TypeId::of::<N>() {
        Some(0)
    } else if id == TypeId::of::<&N>() || id == TypeId::of::<&mut N>() {
        Some(1)
    } else if id == TypeId::of::<&&N>() || id == TypeId::of::<&&mut N>() {
        Some(2)
    } else {
        None
    }
}
