//! What a package's source says today: its guarded functions and its crate roots.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use ofp_core::model::Function;
use ofp_syntax::Definitions;

use super::words::Words;
use super::{Outline, SourceFile, attribute, meta};

use crate::edit::{self, Replacement};

/// The module that every crate with a patch declares at its root.
pub const PATCHES: &str = "ofp_patches";

/// Everything found by walking the module trees of one package.
#[derive(Default)]
pub struct Sources {
    /// The guarded functions, in source order.
    pub functions: Vec<Guarded>,
    /// Every file, those of tests included.
    pub files: Vec<Arc<SourceFile>>,
    /// Where each item is, and what each name means.
    pub outline: Arc<Outline>,
    pub(super) definitions: OnceLock<Definitions>,
    /// The crates.
    pub roots: Vec<Root>,
    /// Patches named inside macros, where no command edits, with an index into `roots`.
    pub held_by_macros: Vec<(String, usize)>,
}

/// What else the package's library and binaries hold, outside their tests.
#[derive(Default)]
pub struct Survey {
    /// The functions without the attribute.
    pub functions: Vec<Unguarded>,
    /// The bytes of each macro's definition or call that stands for items.
    pub macros: Vec<(Arc<SourceFile>, Range<usize>)>,
    /// The items of every module, those of tests too.
    pub items: Vec<Placed>,
}

/// An item of a module.
pub struct Placed {
    /// An index into [`Sources::roots`].
    pub root: usize,
    /// The module's path, from `crate`.
    pub module: String,
    /// Whether the module is sure to have it: it is in no function, and no macro declares the module.
    pub has_path: bool,
    /// Its file.
    pub file: Arc<SourceFile>,
    /// The modules around it in that file, outermost first.
    pub inline: Vec<String>,
    /// The `#[cfg]` attributes of the modules around it.
    pub cfgs: Vec<String>,
    /// Whether only tests, examples or benchmarks have it.
    pub is_test: bool,
    /// The item; a module without its content.
    pub item: syn::Item,
}

impl Placed {
    /// Another item in the same place.
    pub fn beside(&self, item: syn::Item) -> Self {
        Self {
            module: self.module.clone(),
            file: self.file.clone(),
            inline: self.inline.clone(),
            cfgs: self.cfgs.clone(),
            is_test: self.is_test || meta::is_for_tests(meta::of(&item)),
            item,
            ..*self
        }
    }

    /// The item's attributes.
    pub fn attributes(&self) -> &[syn::Attribute] {
        meta::of(&self.item)
    }
}

/// A function that could carry the attribute.
pub struct Unguarded {
    /// What it would be with the attribute, and without `const`.
    pub guarded: Guarded,
    /// The byte after its attributes.
    pub start: usize,
    /// The bytes of the word `const`.
    pub constness: Option<Range<usize>>,
    /// What its signature mentions, and the type that `Self` is in it.
    pub signature: Words,
    /// What its body mentions.
    pub body: Words,
}

/// A function that carries the attribute, or that a scan gives one.
pub struct Guarded {
    /// Its path, fingerprint, options and sites.
    pub function: Function,
    /// The trait that it implements, as written.
    pub implements: Option<String>,
    /// Its file.
    pub file: Arc<SourceFile>,
    /// Its lines, attributes included.
    pub lines: RangeInclusive<u32>,
    /// Whether the attribute is inside a `cfg_attr`.
    pub is_conditional: bool,
    /// The crates that it is compiled into.
    pub uses: Vec<Use>,
    /// Mistakes in the attribute's arguments.
    pub errors: Vec<String>,
    /// Its bytes, attributes included.
    pub(super) bytes: Range<usize>,
    /// The bytes of the attribute's name and arguments; empty if it has none.
    pub(super) attribute: Range<usize>,
}

/// One way in which a function is part of a crate.
#[derive(Clone, PartialEq)]
pub struct Use {
    /// An index into [`Sources::roots`].
    pub root: usize,
    /// The `#[cfg]` attributes around it; `None` if a macro decides.
    pub cfgs: Option<Vec<String>>,
}

/// The root of one crate.
pub struct Root {
    /// `lib`, `bin`, `test`, `example` or `bench`.
    pub kind: String,
    /// The target's name.
    pub name: String,
    /// Its file.
    pub file: Arc<SourceFile>,
    /// The directory that its `mod` lines start from.
    pub directory: PathBuf,
    /// Whether it is `no_std` in some configuration.
    pub no_std: bool,
    /// Where its first item starts, if it has one.
    pub first_item: Option<usize>,
    /// Its `mod ofp_patches` item.
    pub declaration: Option<Declaration>,
}

/// A `mod ofp_patches` item.
pub struct Declaration {
    /// Its bytes, attributes included.
    pub range: Range<usize>,
    /// The file that it names; `None` if it has a body.
    pub index: Option<PathBuf>,
}

impl Sources {
    /// The files as the attribute reads them, for the questions that it and the tool must answer alike.
    pub fn definitions(&self) -> &Definitions {
        let files = self.files.iter().map(|file| (&*file.path, &*file.text));
        self.definitions
            .get_or_init(|| Definitions::of_sources(files))
    }

    /// The functions, as records describe them.
    pub fn described(&self) -> Vec<Function> {
        self.functions.iter().map(|g| g.function.clone()).collect()
    }
}

impl Guarded {
    /// Whether the user has put the attribute on it.
    pub fn has_attribute(&self) -> bool {
        !self.attribute.is_empty()
    }

    /// Its syntax tree.
    pub fn item(&self) -> Option<syn::ImplItemFn> {
        syn::parse_str(&self.file.text[self.bytes.clone()]).ok()
    }

    /// Sets or clears string arguments of its attribute; `None` if that changes nothing.
    pub fn with_arguments(&self, arguments: &[(&str, Option<String>)]) -> Option<Replacement> {
        let text = &self.file.text;
        let line = &text[self.file.line_start(self.attribute.start)..];
        let layout = attribute::Layout {
            indent: &line[..line.len() - line.trim_start().len()],
            newline: edit::newline_at(text, self.attribute.start),
        };
        let old = &text[self.attribute.clone()];
        let new = arguments.iter().fold(old.to_owned(), |text, (key, value)| {
            attribute::set(&text, key, value.as_deref(), &layout)
        });
        (new != old).then(|| (self.attribute.clone(), new))
    }
}

/// A function's path without its crate, whose name may change freely.
pub fn local_path(path: &str) -> &str {
    path.split_once("::").map_or(path, |(_, local)| local)
}

/// The last part of a function's path.
pub fn name_of(path: &str) -> &str {
    let name = path.rsplit("::").next().unwrap_or(path);
    name.trim_start_matches("r#")
}

/// The identifiers in some source, other than fields and methods.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let is_part = |c: char| c.is_alphanumeric() || c == '_';
    let lines = text.lines().filter(|l| !l.trim_start().starts_with("//"));
    lines.flat_map(move |line| {
        line.split(move |c| !is_part(c)).filter(move |word| {
            let before = &line[..word.as_ptr() as usize - line.as_ptr() as usize];
            !word.is_empty() && (!before.ends_with('.') || before.ends_with(".."))
        })
    })
}
