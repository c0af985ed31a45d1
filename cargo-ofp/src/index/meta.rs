//! Reads attributes, looking through `cfg_attr`, and the tokens of macros.

use proc_macro2::{TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Lit, Meta, Token};

/// An attribute's content, and whether a `cfg_attr` stands around it.
pub struct Found {
    pub meta: Meta,
    pub is_conditional: bool,
}

/// An item's attributes.
pub fn of(item: &syn::Item) -> &[Attribute] {
    macro_rules! of {
        ($($kind:ident)+) => {
            match item {
                $(syn::Item::$kind(item) => &item.attrs,)+
                _ => &[],
            }
        };
    }
    of!(Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait Type Use)
}

/// Whether one of these attributes has this name, as `#[test]` has.
pub fn is_marked(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|it| it.path().is_ident(name))
}

/// Every attribute whose path ends in `name`.
pub fn find(attributes: &[Attribute], name: &str) -> Vec<Found> {
    fn search(meta: &Meta, is_conditional: bool, name: &str, found: &mut Vec<Found>) {
        if meta.path().segments.last().is_some_and(|s| s.ident == name) {
            let meta = meta.clone();
            found.push(Found {
                meta,
                is_conditional,
            });
        } else if let Meta::List(list) = meta
            && list.path.is_ident("cfg_attr")
            && let Ok(parts) = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
        {
            for part in parts.iter().skip(1) {
                search(part, true, name, found);
            }
        }
    }
    let mut found = Vec::new();
    for attribute in attributes {
        search(&attribute.meta, false, name, &mut found);
    }
    found
}

/// Whether these attributes make an item a test, or confine it to test builds.
pub fn is_for_tests(attributes: &[Attribute]) -> bool {
    fn needs_test(meta: &Meta) -> bool {
        let Meta::List(list) = meta else {
            return meta.path().is_ident("test");
        };
        let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
        let parts = parts.unwrap_or_default();
        match list.path.get_ident() {
            Some(name) if name == "any" => parts.iter().all(needs_test),
            Some(name) if name == "all" || name == "cfg" => parts.iter().any(needs_test),
            _ => false,
        }
    }
    let harnesses = ["test", "bench", "rstest", "test_case", "quickcheck"];
    attributes
        .iter()
        .any(|attribute| needs_test(&attribute.meta))
        || (harnesses.iter()).any(|name| !find(attributes, name).is_empty())
}

impl Found {
    /// The value of `name = "value"`.
    pub fn string(&self) -> Option<String> {
        match &self.meta.require_name_value().ok()?.value {
            Expr::Lit(syn::ExprLit {
                lit: Lit::Str(text),
                ..
            }) => Some(text.value()),
            _ => None,
        }
    }
}

/// What a macro's tokens mention.
#[derive(Default)]
pub struct Mentions {
    /// The `name` of each `mod name;`.
    pub modules: Vec<String>,
    /// The `name` of each `ofp_guard(patch = "name")`.
    pub patches: Vec<String>,
}

impl Mentions {
    /// Adds what these tokens mention, at any depth.
    pub fn gather(&mut self, tokens: TokenStream, in_guard: bool) {
        use TokenTree::{Group, Ident, Literal, Punct};
        let tokens: Vec<_> = tokens.into_iter().collect();
        for at in 0..tokens.len() {
            match &tokens[at..] {
                [Ident(word), Ident(name), Punct(end), ..]
                    if word == "mod" && end.as_char() == ';' =>
                {
                    self.modules.push(name.to_string());
                }
                [Ident(key), Punct(_), Literal(name), ..] if in_guard && key == "patch" => {
                    self.patches.push(name.to_string().replace('"', ""));
                }
                [Group(group), ..] => {
                    let is_guard =
                        matches!(&tokens[..at], [.., Ident(name)] if name == "ofp_guard");
                    self.gather(group.stream(), is_guard);
                }
                _ => {}
            }
        }
    }
}
