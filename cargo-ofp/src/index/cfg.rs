//! Which `#[cfg]` conditions hold in the build of a package's unit tests.

use std::collections::BTreeSet;

use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

use crate::arguments::CargoOptions;
use crate::index::Placed;
use crate::toolchain::Toolchain;
use crate::workspace::Package;

/// The options that are set, as in `unix` and `feature="std"`. Those that a build script sets, or
/// that another package turns on, are not known, and count as unset.
#[derive(Default)]
pub struct Config(BTreeSet<String>);

impl Config {
    /// Asks the compiler, and adds the features that these options choose.
    pub fn of(package: &Package, options: &CargoOptions) -> Self {
        let printed = Toolchain::here().and_then(Toolchain::options);
        let mut set = BTreeSet::from_iter(printed.unwrap_or_default().lines().map(String::from));
        let chosen = options
            .features
            .iter()
            .flat_map(|list| list.split([',', ' ']));
        let own = format!("{}/", package.name);
        let mut pending: Vec<_> = chosen.map(|name| name.trim_start_matches(&own)).collect();
        pending.extend((!options.no_default_features).then_some("default"));
        pending.extend(
            package
                .features
                .keys()
                .filter(|_| options.all_features)
                .map(String::as_str),
        );
        while let Some(name) = pending.pop() {
            let name = name.split('/').next().unwrap_or(name);
            if let Some(implied) = package.features.get(name)
                && set.insert(format!("feature=\"{name}\""))
            {
                pending.extend(implied.iter().map(String::as_str));
            }
        }
        Self(set)
    }

    /// Whether an item with these attributes is compiled.
    pub fn keeps(&self, attributes: &[Attribute]) -> bool {
        let mut cfgs = attributes.iter().filter(|it| it.path().is_ident("cfg"));
        cfgs.all(|cfg| self.holds(&cfg.meta))
    }

    /// Whether an item and the modules around it are compiled.
    pub fn compiles(&self, placed: &Placed) -> bool {
        self.keeps_written(&placed.cfgs) && self.keeps(placed.attributes())
    }

    fn keeps_written(&self, attributes: &[String]) -> bool {
        attributes
            .iter()
            .all(|text| match &text[2..text.len() - 1] {
                "cfg(test)" => true,
                meta => syn::parse_str(meta).is_ok_and(|meta| self.holds(&meta)),
            })
    }

    fn holds(&self, meta: &Meta) -> bool {
        let Meta::List(list) = meta else {
            return self
                .0
                .contains(&ofp_syntax::full_line(meta).replace(" = ", "="));
        };
        let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
        let mut parts = parts.iter().flatten().map(|part| self.holds(part));
        match list.path.get_ident() {
            Some(name) if name == "any" => parts.any(|holds| holds),
            Some(name) if name == "not" => !parts.any(|holds| holds),
            _ => parts.all(|holds| holds),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_combine() {
        let config = Config(["unix".into(), "feature=\"std\"".into()].into());
        let keeps = |text: &str| config.keeps_written(&[format!("#[cfg({text})]")]);
        assert!(keeps("all(unix, feature = \"std\")") && keeps("any(windows, not(miri))"));
        assert!(!keeps("not(feature = \"std\")") && !keeps("all(unix, windows)"));
    }
}
