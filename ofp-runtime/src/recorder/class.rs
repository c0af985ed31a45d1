//! What a type is to the log.

use std::any::TypeId;

use ofp_core::model::event;

/// Reads the number at an address, which need not be aligned.
type Read = unsafe fn(*const u8) -> f64;

/// How values of one type are logged.
#[derive(Clone, Copy)]
pub enum Class {
    Other,
    /// An `f64` itself, which is by far the commonest.
    Double,
    Boolean,
    /// Any other number: the bits of its tag, the references before it, and how to read it.
    Number(u32, u8, Read),
}

macro_rules! numbers {
    ($id:ident; $($tag:expr => $($ty:ty)+;)+) => {$($(
        let spellings = [
            (TypeId::of::<$ty>(), 0),
            (TypeId::of::<&$ty>(), 1),
            (TypeId::of::<&mut $ty>(), 1),
            (TypeId::of::<&&$ty>(), 2),
            (TypeId::of::<&&mut $ty>(), 2),
        ];
        if let Some(references) = references($id, &spellings) {
            // SAFETY: the caller of a `Read` says that a value of its type lies there.
            let read: Read = |address| unsafe { address.cast::<$ty>().read_unaligned() } as f64;
            return Class::Number($tag, references, read);
        }
    )+)+};
}

fn references(id: TypeId, spellings: &[(TypeId, u8)]) -> Option<u8> {
    Some(spellings.iter().find(|(known, _)| *known == id)?.1)
}

impl Class {
    /// The class of a type. It is not generic, so that a user's crate compiles no copy of it.
    pub fn of(id: TypeId) -> Class {
        if id == TypeId::of::<f64>() {
            return Class::Double;
        } else if id == TypeId::of::<bool>() {
            return Class::Boolean;
        }
        numbers! { id;
            event::FLOAT => f64;
            event::FLOAT | event::SINGLE => f32;
            event::INTEGER => usize i32 u64 u32 i64 isize u8 i8 u16 i16 u128 i128;
        }
        Class::Other
    }
}
