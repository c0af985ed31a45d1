//! The source around a guarded function, which a macro is not shown.
//!
//! A record is stale not only when its function changes, but also when a constant, helper or macro
//! that the function names does. Names are not resolved: all the definitions of one name in a
//! package count, which may discard a good record but never keeps a bad one.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ofp_core::model::flow::Context;

use crate::constructor;
use crate::fingerprint::Fnv;
use crate::lexer::{Enclosure, Token, enclosure, item_end, mentioned, starts_impl, tokens};
use crate::reach::{Definition, Reach};
use crate::variants::{Variants, head};

const ATTRIBUTE: &str = "ofp_guard";
/// The folders whose files no function outside them can use.
const OWN_CRATES: [&str; 3] = ["tests", "benches", "examples"];

/// The functions, constants and macros of one package, by name.
#[derive(Default)]
pub struct Definitions {
    root: PathBuf,
    /// Where the links that were followed lead.
    links: BTreeSet<PathBuf>,
    /// Each file by its id, a hash of its path in the package.
    files: HashMap<u32, PathBuf>,
    /// The uses of a macro outside functions count as definitions of `name!`.
    named: HashMap<String, Vec<Definition>>,
    /// The macros that write guarded functions, and their uses.
    generators: Vec<String>,
    /// The file, line and enclosure of each guarded function.
    enclosures: HashMap<(PathBuf, usize), Enclosure>,
    /// The file and line of the guarded functions with each hash.
    places: HashMap<u64, Vec<(PathBuf, usize)>>,
    /// What has been looked up for the files in each of the [`OWN_CRATES`], and for the rest.
    reaches: Mutex<HashMap<Option<OsString>, Reach>>,
    /// For a type and a function that only makes one, the field that each argument goes to.
    constructors: HashMap<(String, String), Vec<String>>,
    /// The functions that never return.
    diverging: HashSet<String>,
    /// The source of each function, from its `fn` on.
    functions: HashMap<String, Vec<String>>,
    /// The statics that may hold more than fixed numbers, and whether each is `mut`.
    statics: HashMap<String, bool>,
    /// The macros that it defines, and whether a `let` in each binds one of its arguments.
    macros: HashMap<String, bool>,
    /// For each operator's method that has been asked about, whether one of that name has state.
    pub(crate) stateful: Mutex<HashMap<&'static str, bool>>,
    /// For each call that has been asked about, whether all that it could reach only computes.
    pub(crate) answers: Mutex<HashMap<crate::effects::Question, Option<bool>>>,
    /// What its names mean in other builds.
    pub variants: Variants,
}

impl Definitions {
    /// Reads the package's `.rs` files, except patches. What cannot be read counts as absent.
    pub fn of_package(directory: &Path) -> Self {
        let root = directory
            .canonicalize()
            .unwrap_or_else(|_| directory.into());
        let mut definitions = Self {
            root: root.clone(),
            ..Self::default()
        };
        definitions.read(&root, &root);
        definitions
    }

    /// The same for files that have been read already, each given with its path.
    pub fn of_sources<'a>(files: impl IntoIterator<Item = (&'a Path, &'a str)>) -> Self {
        let mut definitions = Self::default();
        for (path, text) in files {
            definitions.add(path, text);
        }
        definitions
    }

    /// Reads the real `directory`, which the package knows as `alias`.
    fn read(&mut self, directory: &Path, alias: &Path) {
        for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
            let (path, name) = (
                entry.path(),
                entry.file_name().to_string_lossy().into_owned(),
            );
            if name.starts_with(['.', '#']) || name.starts_with("ofp_patches") {
                continue;
            }
            let alias = alias.join(&name);
            // Elsewhere than among the sources, a link may lead to any amount of data.
            let is_followed = path.is_symlink() && alias.starts_with(self.root.join("src"));
            let path = match is_followed.then(|| path.canonicalize()) {
                // The package's own files are read where they are, and a loop is not entered.
                Some(Ok(real)) if real.starts_with(&self.root) || directory.starts_with(&real) => {
                    continue;
                }
                Some(Ok(real)) if self.links.insert(real.clone()) => real,
                Some(_) => continue,
                None => path,
            };
            if path.is_dir() && !path.is_symlink() {
                let foreign = ["Cargo.toml", "CACHEDIR.TAG", ".rustc_info.json"];
                if !foreign.iter().any(|marker| path.join(marker).exists())
                    && !path.join("debug/deps").exists()
                {
                    self.read(&path, &alias);
                }
            } else if name.ends_with(".rs") {
                self.add_as(
                    &path,
                    &alias,
                    &fs::read_to_string(&path).unwrap_or_default(),
                );
            }
        }
    }

    /// Adds the definitions in one file.
    fn add(&mut self, file: &Path, source: &str) {
        self.add_as(file, file, source);
    }

    /// The same for a file that the package knows as `alias`.
    fn add_as(&mut self, file: &Path, alias: &Path, source: &str) {
        let mut id = Fnv::new();
        id.word(
            &alias
                .strip_prefix(&self.root)
                .unwrap_or(alias)
                .to_string_lossy(),
        );
        let id = (id.0 >> 32) as u32;
        self.files.insert(id, file.into());
        (self.reaches, self.stateful) = Default::default();
        let tokens = tokens(source);
        self.variants.add(file, &tokens);
        let tokens = without_attributes(&tokens);
        let text = |index: usize| tokens.get(index).map_or("", |token| token.text);
        let (mut open, mut header, mut guarded) = (Vec::new(), None, false);
        let (mut index, mut function_end) = (0, 0);
        while index < tokens.len() {
            match text(index) {
                ATTRIBUTE if text(index + 1) == "#" => guarded = true,
                "impl" | "trait" if starts_impl(&tokens, index) => header = Some(index),
                "{" => open.push(
                    header
                        .take()
                        .map_or(Enclosure::Module, |start| enclosure(&tokens[start..index])),
                ),
                "}" => _ = open.pop(),
                "fn" if text(index + 1) != "(" => {
                    let end = item_end(&tokens, index, false);
                    self.define(text(index + 1), id, &tokens[index..end], guarded);
                    function_end = function_end.max(end);
                    let [first, last] = [index, end - 1].map(|at| tokens[at].bytes_in(source));
                    let namesakes = self.functions.entry(text(index + 1).into()).or_default();
                    namesakes.push(source[first.start..last.end].into());
                    let mut signature = (index..end).take_while(|&at| text(at) != "{");
                    if signature.any(|at| text(at) == "!" && text(at - 1) == ">") {
                        self.diverging.insert(text(index + 1).into());
                    }
                    let owner = open.last().map_or("", Enclosure::owner);
                    if let Some(fields) = constructor::fields(&tokens[index..end]) {
                        self.constructors
                            .insert((head(owner).into(), text(index + 1).into()), fields);
                    }
                    if std::mem::take(&mut guarded) {
                        let inside = open.last().cloned().unwrap_or(Enclosure::Module);
                        self.enclosures
                            .insert((file.into(), tokens[index].line), inside);
                        let places = self.places.entry(hash(&tokens[index..end])).or_default();
                        places.push((file.into(), tokens[index].line));
                    }
                }
                "const" | "static"
                    if text(index + 2) == ":"
                        && !matches!(text(index.wrapping_sub(1)), "<" | "," | "*" | "'") =>
                {
                    let end = item_end(&tokens, index, true);
                    self.define(text(index + 1), id, &tokens[index..end], false);
                    let mut ty = (index + 3..end).map(text).take_while(|word| *word != "=");
                    if text(index) == "static"
                        && ty.any(|word| word.starts_with(char::is_uppercase))
                    {
                        self.statics.entry(text(index + 1).into()).or_default();
                    }
                }
                // `ref` is lazy_static's.
                "static" if matches!(text(index + 1), "mut" | "ref") && text(index + 3) == ":" => {
                    *self.statics.entry(text(index + 2).into()).or_default() |=
                        text(index + 1) == "mut";
                }
                "macro_rules" if text(index + 1) == "!" => {
                    let end = item_end(&tokens, index, false);
                    self.define(text(index + 2), id, &tokens[index..end], false);
                    let binds = |at: usize| {
                        let mut pattern = (at + 1..end).map(text).take_while(|it| *it != "=");
                        text(at) == "let" && pattern.any(|word| word == "$")
                    };
                    *self.macros.entry(text(index + 2).into()).or_default() |=
                        (index..end).any(binds);
                    if tokens[index..end]
                        .iter()
                        .any(|token| token.text == ATTRIBUTE)
                    {
                        let name = text(index + 2);
                        self.generators.extend([name.into(), format!("{name}!")]);
                    }
                    index = end - 1;
                }
                "!" if index > function_end && matches!(text(index + 1), "(" | "[" | "{") => {
                    let (name, end) = (
                        format!("{}!", text(index - 1)),
                        item_end(&tokens, index, false),
                    );
                    self.define(&name, id, &tokens[index..end], false);
                    // The macro may put its argument anywhere.
                    header = (text(index + 1) == "{").then_some(index);
                }
                _ => {}
            }
            index += 1;
        }
    }

    fn define(&mut self, name: &str, file: u32, tokens: &[Token<'_>], is_guarded: bool) {
        let (hash, mentions) = (hash(tokens), mentioned(tokens).collect());
        let definition = Definition {
            file,
            hash,
            is_guarded,
            mentions,
        };
        self.named.entry(name.into()).or_default().push(definition);
    }

    /// The context of the function called `name` in `file`, whose body is `source`.
    pub fn context(&self, name: &str, file: &Path, source: &str) -> Context {
        let mentions: BTreeSet<String> = mentioned(&tokens(source)).collect();
        let own_crate = |file: &Path| {
            let folder = file.strip_prefix(&self.root).ok()?.iter().next()?;
            OWN_CRATES
                .iter()
                .any(|name| folder == *name)
                .then(|| folder.to_owned())
        };
        let mut reaches = self.reaches.lock().unwrap_or_else(PoisonError::into_inner);
        let reach = reaches.entry(own_crate(file)).or_insert_with_key(|here| {
            let is_visible = |path: &Path| own_crate(path).is_none_or(|it| Some(it) == *here);
            Reach::within(
                (self.files.iter()).filter_map(|(id, path)| is_visible(path).then_some(*id)),
            )
        });
        self.context_within(name, mentions.into_iter().collect(), reach)
    }

    /// What a context would be now. Only the files that it came from are looked at, since a change
    /// to any other does not make cargo build the function again.
    pub fn renewed(&self, name: &str, context: &Context) -> Context {
        let mut reach = Reach::within(context.files.iter().copied());
        self.context_within(name, context.mentions.clone(), &mut reach)
    }

    fn context_within(&self, name: &str, mentions: Vec<String>, reach: &mut Reach) -> Context {
        let (used, mut files) = reach.from(&mentions, &self.named);
        let (mut origin, of_macros) = reach.from(&self.generators, &self.named);
        files.extend(of_macros);
        for definition in self.named.get(name).into_iter().flatten() {
            if definition.is_guarded && reach.covers(definition.file) {
                origin = origin.wrapping_add(definition.hash);
                files.push(definition.file);
            }
        }
        files.sort_unstable();
        files.dedup();
        Context {
            used,
            origin,
            files,
            mentions,
        }
    }

    /// Whether the package has a function, constant or macro of this name.
    pub fn has(&self, name: &str) -> bool {
        self.named.contains_key(name)
    }

    /// Whether the package has a macro of this name.
    pub(crate) fn has_macro(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    /// Whether a macro may declare a variable that it is given, and so shadow one.
    pub fn may_declare(&self, call: &syn::Macro) -> bool {
        self.macros.get(&crate::shape::macro_name(call)) == Some(&true)
    }

    /// The source of each function of this name, from its `fn` on.
    pub(crate) fn functions(&self, name: &str) -> &[String] {
        self.functions.get(name).map_or(&[], Vec::as_slice)
    }

    /// For a static of this name that may hold more than fixed numbers, whether it is `mut`.
    pub(crate) fn changing_static(&self, name: &str) -> Option<bool> {
        self.statics.get(name).copied()
    }

    /// Whether the package has a `static mut` of this name.
    pub fn is_mutable_static(&self, name: &str) -> bool {
        self.changing_static(name) == Some(true)
    }

    /// The field that each argument goes to, if `owner::name` only puts its arguments in a struct.
    pub fn constructor(&self, owner: &str, name: &str) -> Option<&[String]> {
        self.constructors
            .get(&(head(owner).into(), name.into()))
            .map(Vec::as_slice)
    }

    /// Whether the package has a function of this name that never returns.
    pub fn diverges(&self, name: &str) -> bool {
        self.diverging.contains(name)
    }

    /// The file with an id from a [`Context`].
    pub fn file(&self, id: u32) -> Option<&Path> {
        self.files.get(&id).map(PathBuf::as_path)
    }

    /// The files and lines of the guarded functions that read as `source` does from its `fn` on.
    /// Before Rust 1.88, a macro has no other way to tell where it is.
    pub fn places(&self, source: &str) -> &[(PathBuf, usize)] {
        let tokens = without_attributes(&tokens(source));
        let start = tokens
            .iter()
            .position(|token| token.text == "fn")
            .unwrap_or_default();
        self.places
            .get(&hash(&tokens[start..]))
            .map_or(&[], Vec::as_slice)
    }

    /// What the guarded function whose `fn` is on this line is in; `None` if a macro wrote it.
    pub fn enclosure(&self, file: &Path, line: usize) -> Option<Enclosure> {
        self.enclosures.get(&(file.into(), line)).cloned()
    }
}

/// Leaves out what rustfmt may add or remove.
fn hash(tokens: &[Token<'_>]) -> u64 {
    let mut hash = Fnv::new();
    for token in tokens {
        match token.text.as_bytes() {
            [b',' | b';' | b'{' | b'}'] => {}
            [b'(' | b'['] => hash.word("("),
            [b')' | b']'] => hash.word(")"),
            _ => hash.word(token.text),
        }
    }
    hash.0
}

/// Drops attributes, which the tool edits. Of the guard, `ofp_guard #` remains.
fn without_attributes<'a>(tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let (mut kept, mut rest) = (Vec::with_capacity(tokens.len()), tokens);
    while let [first, after @ ..] = rest {
        rest = after;
        if first.text.as_bytes()[0] != b'#' || after.first().is_none_or(|next| next.text != "[") {
            kept.push(*first);
            continue;
        }
        let end = item_end(after, 1, true);
        if let Some(guard) = after[..end].iter().find(|token| token.text == ATTRIBUTE) {
            kept.extend([*guard, *first]);
        }
        rest = after.get(end + 1..).unwrap_or_default();
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCE: &str = r##"const A: f64 = B * 2.0; const B: f64 = 1.5; const C: f64 = 3.0;
        fn helper() -> &'static str { let _ = ('}', '\'', A); /* } /* */ fn f */ r#"}" fn"# }
        impl Shape {
            #[ofp_guard(domain(x = 0..1))]
            fn f(x: f64) -> impl Sized { helper() }
        }
        impl<T> Other<T> { #[ofp_guard] fn g() {} }
        #[ofp_runtime::ofp_guard] fn h() {}"##;

    fn read(source: &str) -> Definitions {
        let mut definitions = Definitions::default();
        definitions.add(Path::new("a.rs"), source);
        definitions
    }

    #[cfg(unix)]
    #[test]
    fn sources_behind_a_link_are_read_under_their_real_names() {
        use std::os::unix::fs::symlink;
        let folder = tempfile::tempdir().unwrap();
        let top = folder.path().canonicalize().unwrap();
        let [package, code] = ["package", "code"].map(|name| top.join(name));
        for folder in [&package, &code] {
            fs::create_dir(folder).unwrap();
        }
        fs::write(code.join("lib.rs"), "#[ofp_guard] fn f() {}").unwrap();
        symlink(&code, package.join("src")).unwrap();
        symlink(&code, code.join("again")).unwrap();
        let definitions = Definitions::of_package(&package);
        assert_eq!(definitions.files.len(), 1);
        assert!(definitions.enclosure(&code.join("lib.rs"), 1).is_some());
    }

    #[test]
    fn context_follows_mentions_and_ignores_the_rest() {
        let context = |from, to| {
            read(&SOURCE.replace(from, to)).context("caller", Path::new("a.rs"), "f(1.0)")
        };
        let before = context("", "");
        assert_ne!(context("1.5", "1.6"), before);
        assert_eq!(context("3.0", "4.0"), before);
        assert_eq!(context("0..1))", "0..1), patch = \"f\")"), before);
        assert_eq!(
            context("{ helper() }", "{\n // Why.\n helper(\n) }"),
            before
        );
    }

    #[test]
    fn a_file_that_cannot_cause_a_rebuild_changes_no_context() {
        let mut definitions = read(SOURCE);
        let before = definitions.context("caller", Path::new("a.rs"), "f(1.0)");
        definitions.add(Path::new("tests/it.rs"), "fn helper() {}");
        assert_eq!(
            definitions.context("caller", Path::new("a.rs"), "f(1.0)"),
            before
        );
        definitions.add(Path::new("new.rs"), "fn helper() {}");
        assert_eq!(definitions.renewed("caller", &before), before);
    }

    #[test]
    fn enclosures_are_found() {
        let at = |line| read(SOURCE).enclosure(Path::new("a.rs"), line);
        let of = |owner: &str, is_of_trait, is_generic| Enclosure::Impl {
            owner: owner.into(),
            is_of_trait,
            is_generic,
        };
        assert_eq!(at(5), Some(of("Shape", false, false)));
        assert_eq!(at(7), Some(of("Other<T>", false, true)));
        assert_eq!((at(8), at(2)), (Some(Enclosure::Module), None));
        let header = |text| enclosure(&tokens(text));
        assert_eq!(
            header("impl<T: A<u8>> B<T> for C<T> where T: D"),
            of("C<T>", true, true)
        );
        assert_eq!(header("impl<'a> B for C<'a>"), of("C<'a>", true, false));
        assert_eq!(header("impl dyn B"), of("dynB", false, true));
        assert_eq!(header("trait B"), Enclosure::Other);
    }

    #[test]
    fn any_prefix_of_a_file_is_read_without_panic() {
        let cut = (0..SOURCE.len()).map(|end| read(&SOURCE[..end]).named.len());
        assert_eq!(cut.min(), Some(0));
    }
}
