//! Where a guarded function stands: its package, its file and the item around it.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use ofp_core::model::flow::Dispatch;
use ofp_syntax::{Definitions, Enclosure, Outlook, has_cfg};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{ImplItemFn, Signature};

/// The compiler loads this library afresh for each crate, so a package is read once a build.
static PACKAGES: LazyLock<Mutex<HashMap<PathBuf, Arc<Definitions>>>> =
    LazyLock::new(Mutex::default);

pub struct Surroundings {
    pub package_dir: PathBuf,
    /// Empty if neither the compiler nor the source says.
    pub file: PathBuf,
    pub definitions: Arc<Definitions>,
    /// `None` if a macro wrote the function.
    pub enclosure: Option<Enclosure>,
}

impl Surroundings {
    pub fn of(function: &ImplItemFn) -> Self {
        let package_dir = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
        let mut packages = PACKAGES.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || Arc::new(Definitions::of_package(&package_dir));
        let definitions = packages
            .entry(package_dir.clone())
            .or_insert_with(read)
            .clone();
        let span = function.sig.fn_token.span;
        let places = match span.local_file().and_then(|file| file.canonicalize().ok()) {
            Some(file) => vec![(file, span.start().line)],
            None => definitions
                .places(&function.to_token_stream().to_string())
                .to_vec(),
        };
        let (file, enclosure) = match &places[..] {
            [] => (PathBuf::new(), None),
            [(file, line)] => (file.clone(), definitions.enclosure(file, *line)),
            [(file, _), ..] => (file.clone(), Some(Enclosure::Other)),
        };
        Self {
            package_dir,
            file,
            definitions,
            enclosure,
        }
    }

    /// Items that make cargo build the crate again when one of these files changes, even if it is
    /// no module of this crate. Otherwise running the tests would not renew a stale record.
    pub fn watch(&self, files: &[u32]) -> TokenStream {
        static WATCHED: Mutex<BTreeSet<u32>> = Mutex::new(BTreeSet::new());
        let mut watched = WATCHED.lock().unwrap_or_else(PoisonError::into_inner);
        let new = files.iter().filter(|id| watched.insert(**id));
        let paths = new.filter_map(|id| self.definitions.file(*id)?.to_str());
        quote!(#(const _: &[u8] = ::core::include_bytes!(#paths);)*)
    }

    /// Whether `Self` may stand for several types.
    pub fn is_generic(&self) -> bool {
        !matches!(
            self.enclosure,
            Some(
                Enclosure::Module
                    | Enclosure::Impl {
                        is_generic: false,
                        ..
                    }
            )
        )
    }

    /// What names mean to the function with this signature in other builds.
    pub fn outlook(&self, signature: &Signature) -> Outlook<'_> {
        let owner = self.enclosure.as_ref().map_or("", Enclosure::owner);
        (self.definitions.variants).outlook(&self.file, owner, &signature.ident.to_string())
    }

    /// How calls reach the function, whose body reads so.
    pub fn dispatch(&self, function: &ImplItemFn, body: &str) -> Dispatch {
        let (signature, variants) = (&function.sig, &self.definitions.variants);
        let (owner, is_of_trait) = match &self.enclosure {
            Some(Enclosure::Module) => ("", false),
            Some(Enclosure::Impl {
                owner, is_of_trait, ..
            }) => (owner.as_str(), *is_of_trait),
            _ => ("", true),
        };
        Dispatch {
            owner: owner.into(),
            is_of_trait,
            has_generic_self: self.is_generic(),
            has_type_parameters: has_type_parameters(signature),
            conditions: self.outlook(signature).conditions,
            varies: has_cfg(&signature.inputs)
                || (body.contains("cfg") && has_cfg(&function.block))
                || variants.is_replaceable(&self.file, owner, &signature.ident.to_string()),
        }
    }
}

/// Whether the signature names a type parameter or takes an `impl Trait`.
pub fn has_type_parameters(signature: &Signature) -> bool {
    let mut tokens = signature.inputs.to_token_stream().into_iter();
    tokens.any(|token| token.to_string() == "impl")
        || signature.generics.type_params().next().is_some()
}
