//! Logs the floats in a value of another crate, such as a vector, as its `Debug` prints them.
//!
//! That is the one view which any such type offers, whether it holds fields, SIMD or a pointer, and
//! it prints each float with the digits to read it back exactly.

use std::any::type_name;
use std::fmt::{Debug, Write};
use std::ops::Deref;

use ofp_core::model::event;

use super::outputs::Bounded;

/// The most bytes of one value: a thousand floats with all of their digits.
pub const MOST_BYTES: usize = 1 << 15;

/// A value to be shown by `Shown(&value).view(..)`, which gives nothing unless it has `Debug`.
pub struct Shown<'v, T: ?Sized>(pub &'v T);

/// What method lookup falls back on.
pub struct Unshown;

/// A value that can be printed, with the name and the alignment of its type.
pub struct View<'v> {
    value: &'v dyn Debug,
    ty: (&'static str, usize),
    module: &'static str,
}

impl<'v, T: Debug> Shown<'v, T> {
    /// The value, as the code in `module` has it.
    pub fn view(&self, module: &'static str) -> Option<View<'v>> {
        let (value, ty) = (self.0, (type_name::<T>(), std::mem::align_of::<T>()));
        Some(View { value, ty, module })
    }
}

impl<T: ?Sized> Deref for Shown<'_, T> {
    type Target = Unshown;

    fn deref(&self) -> &Unshown {
        &Unshown
    }
}

impl Unshown {
    /// Nothing.
    pub fn view(&self, _: &str) -> Option<View<'static>> {
        None
    }
}

/// What the name of a type says of its floats. `None` for the crate's own types and the standard
/// ones, which are followed field by field.
fn marks(name: &str, alignment: usize, module: &str) -> Option<u32> {
    let content = name.strip_prefix("core::option::Option<");
    let is_float = matches!(content, Some("f32>" | "f64>"));
    let name = content.unwrap_or(name).trim_start_matches('&');
    let name = name.strip_prefix("mut ").unwrap_or(name);
    let is_foreign = name.split_once("::").is_some_and(|(home, _)| {
        home.starts_with(char::is_alphabetic)
            && !["core", "std", "alloc"].contains(&home)
            && module.split("::").next() != Some(home)
    });
    (is_float || is_foreign).then(|| {
        let is_single = name.contains("f32") || !name.contains("f64") && alignment != 8;
        let mark = |holds: bool, mark: u32| if holds { mark } else { 0 };
        mark(is_single, event::SINGLE) | mark(name.contains("Quat"), event::QUATERNION)
    })
}

impl View<'_> {
    /// The bits of its events' tags, if it is to be logged.
    pub(super) fn marks(&self) -> Option<u32> {
        marks(self.ty.0, self.ty.1, self.module)
    }

    /// Its text, if that is whole within `most` bytes.
    pub(super) fn text(&self, most: usize) -> Option<String> {
        let mut text = Bounded(String::new(), most);
        write!(text, "{:?}", self.value).ok()?;
        // An array leaves out its middle unless it is asked for all.
        if text.0.contains("...") {
            text.0.clear();
            write!(text, "{:#?}", self.value).ok()?;
        }
        Some(text.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_types_of_other_crates_are_shown() {
        let of = |name, alignment| marks(name, alignment, "mine::module");
        assert_eq!(of("lib::f32::Vec3", 4), Some(event::SINGLE));
        assert_eq!(of("&lib::Matrix<f64, 3>", 8), Some(0));
        assert_eq!(of("lib::Simd", 16), Some(event::SINGLE));
        assert_eq!(of("lib::f64::DQuat", 8), Some(event::QUATERNION));
        assert_eq!(of("core::option::Option<f64>", 8), Some(0));
        for name in [
            "f64",
            "mine::Vec3",
            "alloc::vec::Vec<lib::V>",
            "(lib::V, u8)",
        ] {
            assert_eq!(of(name, 8), None, "{name}");
        }
    }

    #[test]
    fn a_type_without_debug_gives_nothing() {
        struct Plain;
        assert!(Shown(&Plain).view("other").is_none());
        assert!(Shown(&[1.0][..]).view("other").is_none());
    }
}
