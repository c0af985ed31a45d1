//! Chooses the functions that may compute with the vectors of other crates.
//!
//! Logging those costs time to compile and to run, so it is left to the functions that name such a
//! type, or a type of the crate's that holds one.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::Item;

use super::choose::{Types, made_of};
use crate::index::Placed;
use crate::index::words::{self, Words};
use crate::workspace::Package;

/// How the names start of common dependencies that have no vectors.
const WITHOUT_VECTORS: [&str; 12] = [
    "num_traits",
    "num_integer",
    "libm",
    "approx",
    "rand",
    "serde",
    "log",
    "thiserror",
    "anyhow",
    "arrayvec",
    "smallvec",
    "ofp_",
];

/// The names that may stand for a vector of another crate.
pub struct Vectors {
    names: BTreeSet<String>,
    /// Whether an import with `*` may bring any name.
    has_glob: bool,
}

impl Vectors {
    /// Reads the imports and the definitions among a package's items.
    pub fn of(package: &Package, items: &[Placed], types: &Types) -> Self {
        let may_have_some =
            |name: &String| name != "num" && !WITHOUT_VECTORS.iter().any(|it| name.starts_with(it));
        let crates: BTreeSet<_> = package.libraries().filter(may_have_some).collect();
        let mut this = Self {
            names: crates.clone(),
            has_glob: false,
        };
        let items = || {
            items
                .iter()
                .filter(|it| !it.is_test && !crates.is_empty())
                .map(|it| &it.item)
        };
        for import in items().filter(|it| matches!(it, Item::Use(_) | Item::ExternCrate(_))) {
            let tokens = import.to_token_stream();
            let names = Words::of(&words::inside(tokens.clone())).names;
            if !names.is_disjoint(&crates) {
                this.has_glob |= tokens.to_string().contains('*');
                let is_keyword =
                    |name: &String| ["use", "pub", "as", "self", "crate"].contains(&&**name);
                this.names
                    .extend(names.into_iter().filter(|it| !is_keyword(it)));
            }
        }
        let definitions: Vec<_> = items().filter_map(made_of).collect();
        while let Some((name, _)) = (definitions.iter())
            .find(|(name, words)| !this.names.contains(name) && this.are_in(words, types))
        {
            this.names.insert(name.clone());
        }
        this
    }

    /// Whether some words name one.
    pub fn are_in(&self, words: &Words, types: &Types) -> bool {
        let is_unknown = |name: &String| self.has_glob && name.len() > 1 && types.is_unknown(name);
        (words.names.iter()).any(|name| self.names.contains(name) || is_unknown(name))
    }
}
