use syn::Type;

use super::*;

/// The items of a library in one file.
pub fn placed(text: &str) -> Vec<Placed> {
    super::walk::of_text(text).1.items
}

fn qualified(text: &str, module: &str, ty: &str) -> String {
    let (items, config) = (placed(text), Config::default());
    let index = Compiled::new(items.iter(), &config, false, "2021");
    let bindings = [
        ("T", "f32"),
        ("'a", "'static"),
        ("Self", "Own"),
        ("Self::Output", "u8"),
    ];
    let bindings = bindings
        .map(|(name, text)| (name.into(), text.into()))
        .into();
    index.qualify(module, &syn::parse_str::<Type>(ty).unwrap(), &bindings)
}

#[test]
fn an_item_goes_by_its_shortest_public_path() {
    let text = "mod a { pub mod b { pub struct P; pub(crate) struct Q; } pub use self::b::*; } pub mod c { pub use crate::a::{P as R, Q}; }";
    assert_eq!(
        qualified(text, "crate::a::b", "Vec<P>"),
        "Vec < crate::c::R >"
    );
    assert_eq!(qualified("mod a { pub struct P; }", "crate::a", "P"), "P");
}

#[test]
fn imports_of_other_crates_are_spelled_out() {
    let text =
        "use glam::{self as g, Vec3}; mod a { use super::*; #[cfg(never)] use other::Vec3; }";
    assert_eq!(
        qualified(text, "crate::a", "(Vec3, glam::Quat)"),
        "(glam::Vec3, glam::Quat)"
    );
}

#[test]
fn parameters_are_replaced() {
    assert_eq!(
        qualified("", "crate", "(&'a T, Self, Self::Output)"),
        "(&'static f32, Own, u8)"
    );
}

#[test]
fn an_operator_may_come_from_a_glob() {
    assert_eq!(
        qualified("use core::{ops::*};", "crate", "(MulAssign, Other)"),
        "(core::ops::MulAssign, Other)"
    );
}
