//! The user's expression as a guarded function and a test of it, for the copy of their crate.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;
use proc_macro2::{TokenStream, TokenTree};
use syn::{Item, TraitItem};

use crate::arguments::CargoOptions;
use crate::index::{self, Compiled, Config, Placed, Root, names_in};
use crate::output::problem;
use crate::testing::Suite;
use crate::workspace::{Drafts, Package, Workspace};

/// The module that the crate's root gains.
pub const MODULE: &str = "ofp_explained";
/// The file that the test writes the result to, among its records.
pub const RESULT_FILE: &str = "result.txt";
/// What that starts with if there is no result.
pub const PANICKED: &str = "\u{1}";

/// An expression, and the crate that it is for.
pub struct Expression {
    /// As the user wrote it.
    pub text: String,
    /// An index into the workspace's packages.
    pub package: usize,
    root: PathBuf,
    /// Where its module goes.
    file: PathBuf,
    /// Cargo's flag for the crate.
    target: String,
    /// The `use` declarations that bring in what it names.
    imports: Vec<String>,
    /// It, with `unwrap` for each `?`, since a report writes its calls so.
    body: String,
}

/// Finds the bytes of each `?`.
fn questions(tokens: TokenStream, found: &mut Vec<std::ops::Range<usize>>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => questions(group.stream(), found),
            TokenTree::Punct(mark) if mark.as_char() == '?' => found.push(mark.span().byte_range()),
            _ => {}
        }
    }
}

fn body_of(text: &str) -> Result<String> {
    let text = text.trim().trim_matches('`').trim_end_matches(';');
    let unreadable = |why: String| {
        let remedy =
            "write a call as in Rust, within single quotes: cargo ofp explain 'cdf(1e-17)'";
        problem(format!("`{text}` is no Rust expression: {why}"), remedy)
    };
    let block = syn::parse_str::<syn::Block>(&format!("{{{text}\n}}"));
    if block
        .map_err(|error| unreadable(error.to_string()))?
        .stmts
        .is_empty()
    {
        return Err(unreadable("it is empty".into()));
    }
    let mut found = Vec::new();
    questions(text.parse().unwrap_or_default(), &mut found);
    let unwrapped = found.into_iter().map(|it| (it, ".unwrap()".into()));
    Ok(crate::edit::replace(text, unwrapped.collect()))
}

/// How many of these names a crate has, and the imports for those that its root lacks. A name that
/// several modules have is left to the compiler, which lists them.
fn imports(index: &Compiled<'_>, body: &str) -> (usize, Vec<String>) {
    let mut paths = index.names.open_paths(true);
    paths.extend(index.names.open_paths(false));
    paths.retain(|item, _| !index.items[*item].is_test);
    let (mut known, mut imports) = (0, Vec::new());
    for name in BTreeSet::from_iter(names_in(body)) {
        let in_root = |is_value| {
            index
                .names
                .resolve("crate", &[name.into()], is_value)
                .is_some()
        };
        let own = Vec::from_iter(paths.values().filter(|it| index::name_of(it) == name));
        known += usize::from(in_root(true) || in_root(false) || !own.is_empty());
        if let ([path], false) = (&own[..], in_root(true) || in_root(false)) {
            imports.push(format!("use {path};"));
        }
    }
    let words = body.replace('.', " ");
    let words = BTreeSet::from_iter(names_in(&words));
    let is_called = |it: &TraitItem| matches!(it, TraitItem::Fn(it) if words.contains(&*it.sig.ident.to_string()));
    for (item, path) in &paths {
        if matches!(&index.items[*item].item, Item::Trait(it) if it.items.iter().any(is_called)) {
            imports.push(format!("use {path} as _;"));
        }
    }
    (known, imports)
}

impl Expression {
    /// For the library or binary that has most of its names.
    pub fn new(workspace: &Workspace, options: &CargoOptions, text: &str) -> Result<Self> {
        let (body, mut all) = (body_of(text)?, Vec::new());
        for (number, package) in workspace.packages.iter().enumerate() {
            let (sources, survey) = index::survey(package)?;
            let config = Config::of(package, options);
            let items = index::expand(survey.items, &config);
            let roots = sources.roots.iter().enumerate();
            for (at, root) in roots.filter(|(_, it)| ["lib", "bin"].contains(&&*it.kind)) {
                let own = items.iter().filter(|it: &&Placed| it.root == at);
                let index = Compiled::new(own, &config, root.kind == "bin", &package.edition);
                let (known, imports) = imports(&index, &body);
                let fit = (known, root.kind == "lib");
                all.push((
                    fit,
                    Self::within((number, package), root, text, &body, imports),
                ));
            }
        }
        let best = all.iter().map(|it| it.0).max();
        all.retain(|it| Some(it.0) == best);
        let names =
            BTreeSet::from_iter(all.iter().map(|it| &*workspace.packages[it.1.package].name));
        match names.len() {
            0 => Err(problem(
                "there is no library or binary here",
                "choose a package that has one with -p",
            )),
            1 => Ok(all.swap_remove(0).1),
            _ => Err(problem(
                format!("`{text}` could be meant for several packages"),
                format!("choose one with -p: {}", Vec::from_iter(names).join(", ")),
            )),
        }
    }

    fn within(
        (number, package): (usize, &Package),
        root: &Root,
        text: &str,
        body: &str,
        mut imports: Vec<String>,
    ) -> Self {
        let own_name = root.name.replace('-', "_");
        if root.kind == "lib"
            && package.edition != "2015"
            && body.contains(&format!("{own_name}::"))
        {
            imports.push(format!("use crate as {own_name};"));
        }
        Self {
            text: Vec::from_iter(text.split_whitespace())
                .join(" ")
                .trim_matches('`')
                .into(),
            package: number,
            root: root.file.path.clone(),
            file: root.directory.join(format!("{MODULE}.rs")),
            target: match &*root.kind {
                "lib" => "--lib".into(),
                _ => format!("--bin={}", root.name),
            },
            imports,
            body: body.into(),
        }
    }

    /// Its test alone.
    pub fn suite(&self) -> Suite {
        Suite {
            targets: vec![self.target.clone()],
            docs: false,
            arguments: vec!["--exact".into(), format!("{MODULE}::explained")],
        }
    }

    /// Adds it to the texts that stand for the user's files. No line of theirs moves.
    pub fn add_to(&self, workspace: &Workspace, mut drafts: Drafts) -> Result<Drafts> {
        let root = drafts
            .remove(&self.root)
            .or(workspace.read(&self.root)?)
            .unwrap_or_default();
        drafts.insert(
            self.root.clone(),
            format!("{root}\n#[cfg(test)]\nmod {MODULE};\n"),
        );
        let module = include_str!("module.in")
            .replace("@imports", &self.imports.join(" "))
            .replace("@file", &format!("{RESULT_FILE:?}"))
            .replace("@panicked", &format!("{PANICKED:?}"))
            .replace("@body", &self.body);
        drafts.insert(self.file.clone(), module);
        Ok(drafts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::tests::placed;

    #[test]
    fn a_call_from_a_report_can_be_pasted() {
        let pasted = "`let mut s = Sum::new(0.5)?; s.add(\"?\"); s.get()?.x`";
        let body = "let mut s = Sum::new(0.5).unwrap(); s.add(\"?\"); s.get().unwrap().x";
        assert_eq!(body_of(pasted).unwrap(), body);
        for wrong in ["cdf(1e-17", "", "cdf 2"] {
            assert!(
                body_of(wrong)
                    .unwrap_err()
                    .to_string()
                    .contains("single quotes")
            );
        }
    }

    #[test]
    fn a_name_is_imported_if_one_module_has_it() {
        let items = placed(
            "pub fn top() {} pub mod a { mod b { pub struct Loan; } pub use self::b::Loan; pub fn twice() {}
             pub trait Pay { fn pay(&self); } pub trait Other { fn other(&self); } } mod c { pub fn twice() {} }",
        );
        let config = Config::default();
        let index = Compiled::new(items.iter(), &config, false, "2021");
        let (known, imports) = imports(&index, "Loan::new(top(), twice()).pay()");
        assert_eq!(known, 3);
        assert_eq!(imports, ["use crate::a::Loan;", "use crate::a::Pay as _;"]);
    }
}
