//! What a path means in a module, as the interpreter needs it.

use syn::{Ident, Item};

use super::{Definition, Items, Parsed, Sort, Surroundings, type_ident};
use crate::index::Target;

/// What a path stands for.
#[derive(Clone)]
pub enum Named<'a> {
    Function(&'a Definition),
    /// A constant or a type.
    Item(&'a Surroundings, &'a Item),
    /// Something of another crate, or nothing that is known, by its full path.
    Foreign(Vec<String>),
}

impl Items {
    /// The function or constant that a path names in a module. There is none if the path could mean
    /// several, as when a feature chooses.
    pub fn resolve(&self, path: &syn::Path, module: &[String]) -> Option<Named<'_>> {
        let path: Vec<String> = path.segments.iter().map(|s| s.ident.to_string()).collect();
        let module = module
            .iter()
            .fold("crate".to_owned(), |outer, name| format!("{outer}::{name}"));
        let parts = |path: &str| Vec::from_iter(path.split("::").map(String::from));
        Some(match self.outline.resolve(self.root, &module, &path)? {
            Target::Item(index) => match self.parsed(index)? {
                Parsed::Function(function) => Named::Function(function),
                Parsed::Item((home, item)) => Named::Item(home, item),
            },
            // Of what a `*` brings from other crates, only the standard constants are known.
            Target::Foreign(whole) => {
                let globs = self.outline.foreign_globs(self.root, &module).iter();
                let mut globbed = globs.map(|from| parts(&format!("{from}::{whole}")));
                Named::Foreign(
                    globbed
                        .find(|it| standard_constant(it).is_some())
                        .unwrap_or_else(|| parts(&whole)),
                )
            }
            Target::Module(_) => return None,
        })
    }

    /// The one constant of this name in an `impl` of this type.
    pub fn associated(&self, owner: &Ident, name: &Ident) -> Option<(&Surroundings, &Item)> {
        let mut own = self
            .items(&name.to_string())
            .filter(|(home, _)| home.owner.as_ref().and_then(type_ident) == Some(owner));
        let (home, item) = own.next()?;
        own.next().is_none().then_some((home, item))
    }

    /// Whether a trait of the package has a function of this name, which is then not another crate's.
    pub fn has_in_trait(&self, name: &str) -> bool {
        !self
            .outline
            .named(self.root, name, Sort::InTrait)
            .is_empty()
    }
}

/// The value and type of a float constant of the standard library, by its path.
pub fn standard_constant(path: &[String]) -> Option<(f64, ofp_core::model::FloatType)> {
    use ofp_core::model::FloatType::{F32, F64};
    use std::f64::consts;
    let path: Vec<&str> = path.iter().map(String::as_str).collect();
    let ([] | ["std" | "core"], [ty, rest @ ..]) =
        path.split_at(usize::from(["std", "core"].contains(path.first()?)))
    else {
        return None;
    };
    let float = [F32, F64].into_iter().find(|float| float.name() == *ty)?;
    let value = match rest {
        ["NAN"] => f64::NAN,
        ["INFINITY"] => f64::INFINITY,
        ["NEG_INFINITY"] => f64::NEG_INFINITY,
        ["EPSILON"] => float.epsilon(),
        ["MAX"] => float.greatest(),
        ["MIN"] => -float.greatest(),
        ["MIN_POSITIVE"] => float.least_normal(),
        ["consts", "PI"] => consts::PI,
        ["consts", "TAU"] => consts::TAU,
        ["consts", "E"] => consts::E,
        ["consts", "LN_2"] => consts::LN_2,
        ["consts", "LN_10"] => consts::LN_10,
        ["consts", "SQRT_2"] => consts::SQRT_2,
        ["consts", "FRAC_PI_2"] => consts::FRAC_PI_2,
        _ => return None,
    };
    Some((value, float))
}
