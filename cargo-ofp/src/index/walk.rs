//! Walks each crate's module tree as rustc would, but through every `cfg`.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use ofp_core::model::Function;
use ofp_syntax::{one_line, span_of};

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Attribute, Block, Item, Meta, Signature, Type};

use super::meta::{self, Mentions};
use super::words::{self, Words};
use super::{
    Declaration, Guarded, Outline, PATCHES, Placed, Root, SourceFile, Sources, Survey, Unguarded,
    Use,
};
use crate::edit;
use crate::output::problem;
use crate::workspace::{Drafts, Package, real_path};

/// Indexes a package.
pub fn scan(package: &Package) -> Result<Sources> {
    Ok(walk(package, false)?.0)
}

/// The same, with all that a scan chooses more functions from.
pub fn survey(package: &Package) -> Result<(Sources, Survey)> {
    walk(package, true)
}

/// Indexes a library of one file.
#[cfg(test)]
pub fn of_text(text: &str) -> (Sources, Survey) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("lib.rs");
    std::fs::write(&path, text).expect("a temporary file");
    let (mut sources, mut survey) = Default::default();
    walk_crate(
        ("lib", "one", &path),
        &Drafts::new(),
        &mut sources,
        &mut survey,
        true,
    )
    .expect("valid Rust");
    sources.outline = Outline::of(&survey.items, false).into();
    (sources, survey)
}

/// Reads the library first, so that a file it shares with other crates gets the library's path.
fn walk(package: &Package, takes_all: bool) -> Result<(Sources, Survey)> {
    let mut targets: Vec<_> = package.targets.iter().collect();
    targets.sort_by_key(|target| (target.kind() != "lib", target.kind() != "bin"));
    let (mut sources, mut survey) = Default::default();
    for target in targets {
        walk_crate(
            (target.kind(), &target.name, &target.src_path),
            &package.drafts,
            &mut sources,
            &mut survey,
            takes_all,
        )?;
    }
    for guarded in survey
        .functions
        .iter_mut()
        .map(|f| &mut f.guarded)
        .chain(&mut sources.functions)
    {
        guarded.function.package_dir = package.dir().to_string_lossy().into_owned();
    }
    sources.outline = Outline::of(&survey.items, package.edition == "2015").into();
    survey.items.retain(|it| it.has_path);
    Ok((sources, survey))
}

/// A crate's kind, name and root file.
type Crate<'a> = (&'a str, &'a str, &'a Path);

fn walk_crate(
    target: Crate<'_>,
    drafts: &Drafts,
    sources: &mut Sources,
    survey: &mut Survey,
    takes_all: bool,
) -> Result<()> {
    let (kind, name, path) = target;
    let is_new = |file: &SourceFile| sources.roots.iter().all(|root| root.file.path != file.path);
    let Some((file, tree)) = parse(path, drafts)?.filter(|(file, _)| is_new(file)) else {
        return Ok(());
    };
    let root = read_root(target, &file, &tree);
    let scope = Position {
        file,
        path: name.replace('-', "_"),
        implements: None,
        owner: String::new(),
        module: "crate".into(),
        has_path: true,
        inline: Vec::new(),
        is_test: !["lib", "bin"].contains(&kind),
        children: root.directory.clone(),
        path_base: root.directory.clone(),
        used: Use {
            root: sources.roots.len(),
            cfgs: Some(Vec::new()),
        },
        open_files: vec![root.file.path.clone()],
    };
    sources.roots.push(root);
    let mut walker = Walker {
        drafts,
        sources,
        survey,
        takes_all,
        scope,
        failure: None,
    };
    walker.visit_file(&tree);
    walker.failure.map_or(Ok(()), Err)
}

/// `None` if the file is absent, or does not parse but can hide no guarded function.
fn parse(path: &Path, drafts: &Drafts) -> Result<Option<(Arc<SourceFile>, syn::File)>> {
    let draft = drafts.get(&real_path(path)).cloned();
    let Some(text) = draft.map_or_else(|| edit::read(path), |text| Ok(Some(text)))? else {
        return Ok(None);
    };
    let declares_module = |line: &str| line.contains("mod ") && line.trim_end().ends_with(';');
    match super::file::parse(&text) {
        Ok(tree) => Ok(Some((SourceFile::new(real_path(path), text).into(), tree))),
        Err(_) if !text.contains("ofp_guard") && !text.lines().any(declares_module) => Ok(None),
        Err(error) => {
            let (path, line) = (path.display(), error.span().start().line);
            Err(problem(
                format!("the crate does not compile: {path}:{line}: {error}"),
                "fix the errors that `cargo test` shows, then run this again",
            ))
        }
    }
}

fn parent(path: &Path) -> PathBuf {
    path.parent().unwrap_or(path).to_owned()
}

fn read_root((kind, name, path): Crate<'_>, file: &Arc<SourceFile>, tree: &syn::File) -> Root {
    let directory = real_path(&parent(path));
    let declaration = tree.items.iter().find_map(|item| match item {
        Item::Mod(module) if module.ident == PATCHES => {
            let path = meta::find(&module.attrs, "path").pop();
            let path = path.and_then(|found| found.string());
            let index = directory.join(path.unwrap_or(format!("{PATCHES}/mod.rs")));
            Some(Declaration {
                range: file.bytes(module),
                index: module.content.is_none().then(|| real_path(&index)),
            })
        }
        _ => None,
    });
    Root {
        kind: kind.into(),
        name: name.into(),
        file: file.clone(),
        directory,
        no_std: !meta::find(&tree.attrs, "no_std").is_empty(),
        first_item: tree.items.first().map(|item| file.bytes(item).start),
        declaration,
    }
}

fn type_name(written: &Type) -> String {
    match written {
        Type::Path(path) if let Some(last) = path.path.segments.last() => last.ident.to_string(),
        Type::Reference(reference) => type_name(&reference.elem),
        other => one_line(other),
    }
}

#[derive(Clone)]
struct Position {
    file: Arc<SourceFile>,
    path: String,
    implements: Option<String>,
    /// The type that `Self` is.
    owner: String,
    /// The module's path from `crate`.
    module: String,
    /// As in [`Placed::has_path`].
    has_path: bool,
    /// The modules around it in this file.
    inline: Vec<String>,
    /// Whether only tests, examples or benchmarks have this code.
    is_test: bool,
    /// Where `mod name;` looks.
    children: PathBuf,
    /// What `#[path]` is relative to.
    path_base: PathBuf,
    used: Use,
    /// The files being walked, so that a cycle of `#[path]` ends.
    open_files: Vec<PathBuf>,
}

struct Walker<'a> {
    drafts: &'a Drafts,
    sources: &'a mut Sources,
    survey: &'a mut Survey,
    /// Whether functions without the attribute, and macros, are noted too.
    takes_all: bool,
    scope: Position,
    failure: Option<anyhow::Error>,
}

impl Walker<'_> {
    fn within(&mut self, name: &str, attributes: &[Attribute], walk: impl FnOnce(&mut Self)) {
        let outer = self.scope.clone();
        if !name.is_empty() {
            self.scope.path += &format!("::{}", name.trim_start_matches("r#"));
        }
        self.scope.is_test |= meta::is_for_tests(attributes);
        let file = &outer.file;
        let cfgs = attributes.iter().filter(|a| a.path().is_ident("cfg"));
        if let Some(known) = &mut self.scope.used.cfgs {
            known.extend(cfgs.map(|cfg| {
                let indent = " ".repeat(span_of(cfg).start.1 as usize);
                let text = file.text[file.bytes(&cfg.meta)].replace('\r', "");
                format!("#[{}]", text.replace(&format!("\n{indent}"), "\n"))
            }));
        }
        walk(self);
        self.scope = outer;
    }

    fn load(&mut self, path: &Path, children: PathBuf) {
        match parse(path, self.drafts) {
            Ok(Some((file, tree))) if !self.scope.open_files.contains(&file.path) => {
                self.within("", &[], |walker| {
                    let scope = &mut walker.scope;
                    scope.open_files.push(file.path.clone());
                    scope.inline.clear();
                    (scope.file, scope.children, scope.path_base) = (file, children, parent(path));
                    walker.visit_file(&tree);
                });
            }
            Ok(_) => {}
            Err(error) => drop(self.failure.get_or_insert(error)),
        }
    }

    fn load_by_name(&mut self, name: &str) {
        let directory = self.scope.children.join(name);
        self.load(&directory.with_extension("rs"), directory.clone());
        self.load(&directory.join("mod.rs"), directory);
    }

    fn function(
        &mut self,
        item: &impl ToTokens,
        attrs: &[Attribute],
        sig: &Signature,
        body: &Block,
    ) {
        self.within(&sig.ident.to_string(), attrs, |walker| {
            if let Some(guard) = meta::find(attrs, "ofp_guard").pop() {
                walker.guarded(item, &guard, sig, body);
            } else if walker.survey().is_some() {
                walker.unguarded(item, attrs, sig, body);
            }
            walker.scope.implements = None;
            walker.visit_block(body);
        });
    }

    fn guarded(
        &mut self,
        item: &impl ToTokens,
        guard: &meta::Found,
        sig: &Signature,
        body: &Block,
    ) {
        let scope = &self.scope;
        let attribute = scope.file.bytes(&guard.meta);
        let is_same = |g: &&mut Guarded| g.attribute == attribute && g.file.path == scope.file.path;
        if let Some(known) = self.sources.functions.iter_mut().find(is_same) {
            known.uses.push(scope.used.clone());
            return;
        }
        let (options, errors) = match &guard.meta {
            Meta::List(list) => ofp_syntax::options(list.tokens.clone(), sig),
            _ => Default::default(),
        };
        let function = ofp_syntax::describe(sig, body, options);
        self.sources.functions.push(Guarded {
            is_conditional: guard.is_conditional,
            errors: errors.iter().map(ToString::to_string).collect(),
            ..scope.place(function, item, attribute)
        });
    }

    /// The survey, if one is being made and this code belongs in it.
    fn survey(&mut self) -> Option<&mut Survey> {
        (self.takes_all && !self.scope.is_test).then_some(self.survey)
    }

    fn unguarded(
        &mut self,
        item: &impl ToTokens,
        attrs: &[Attribute],
        sig: &Signature,
        body: &Block,
    ) {
        let (scope, file) = (&self.scope, &self.scope.file);
        let outer = (attrs.iter()).filter(|a| matches!(a.style, syn::AttrStyle::Outer));
        // An attribute is two tokens.
        let first = item.to_token_stream().into_iter().nth(2 * outer.count());
        let start = file.bytes(&first).start;
        let plain = Signature {
            constness: None,
            ..sig.clone()
        };
        let function = ofp_syntax::describe(&plain, body, Default::default());
        let function = Unguarded {
            guarded: scope.place(function, item, start..start),
            start,
            constness: sig.constness.map(|word| file.bytes(&word)),
            signature: Words::of(
                &[
                    words::tokens(&scope.owner),
                    words::inside(sig.to_token_stream()),
                ]
                .concat(),
            ),
            body: Words::of(&words::inside(body.to_token_stream())),
        };
        let Some(survey) = self.survey() else { return };
        let is_same = |other: &&mut Unguarded| {
            other.start == start && other.guarded.file.path == function.guarded.file.path
        };
        match survey.functions.iter_mut().find(is_same) {
            Some(known) => known.guarded.uses.extend(function.guarded.uses),
            None => survey.functions.push(function),
        }
    }

    fn note_item(&mut self, item: &Item) {
        let mut item = item.clone();
        if let Item::Mod(module) = &mut item {
            module.content = None;
        }
        let scope = &self.scope;
        let placed = Placed {
            root: scope.used.root,
            module: scope.module.clone(),
            has_path: scope.has_path,
            file: scope.file.clone(),
            inline: scope.inline.clone(),
            cfgs: scope.used.cfgs.clone().unwrap_or_default(),
            is_test: scope.is_test || meta::is_for_tests(meta::of(&item)),
            item,
        };
        self.survey.items.push(placed);
    }

    fn note_macro(&mut self, attrs: &[Attribute], call: &syn::Macro) {
        let file = self.scope.file.clone();
        if let Some(survey) = self.survey().filter(|_| !meta::is_for_tests(attrs)) {
            let bytes = file.bytes(call);
            survey.macros.push((file, bytes));
        }
    }
}

impl Position {
    fn place(
        &self,
        mut function: Function,
        item: &impl ToTokens,
        attribute: Range<usize>,
    ) -> Guarded {
        function.path.clone_from(&self.path);
        function.file = self.file.path.to_string_lossy().into_owned();
        let span = span_of(item);
        Guarded {
            function,
            implements: self.implements.clone(),
            file: self.file.clone(),
            lines: span.start.0..=span.end.0,
            is_conditional: false,
            uses: vec![self.used.clone()],
            errors: Vec::new(),
            bytes: self.file.bytes(item),
            attribute,
        }
    }
}

impl<'ast> Visit<'ast> for Walker<'_> {
    fn visit_file(&mut self, tree: &'ast syn::File) {
        let (files, file) = (&mut self.sources.files, &self.scope.file);
        if files.iter().all(|known| known.path != file.path) {
            files.push(file.clone());
        }
        self.within("", &tree.attrs, |walker| visit::visit_file(walker, tree));
    }

    fn visit_item(&mut self, item: &'ast Item) {
        self.note_item(item);
        let has_path = self.scope.has_path;
        self.scope.has_path &= matches!(item, Item::Mod(_) | Item::Macro(_));
        visit::visit_item(self, item);
        self.scope.has_path = has_path;
    }

    fn visit_item_macro(&mut self, item: &'ast syn::ItemMacro) {
        self.note_macro(&item.attrs, &item.mac);
        self.visit_macro(&item.mac);
    }

    fn visit_impl_item_macro(&mut self, item: &'ast syn::ImplItemMacro) {
        self.note_macro(&item.attrs, &item.mac);
        self.visit_macro(&item.mac);
    }

    fn visit_item_mod(&mut self, module: &'ast syn::ItemMod) {
        let name = module.ident.unraw().to_string();
        if name == PATCHES {
            return;
        }
        let paths = meta::find(&module.attrs, "path");
        self.within(&name, &module.attrs, |walker| {
            walker.scope.module += &format!("::{}", module.ident);
            walker.scope.inline.push(module.ident.to_string());
            let base = walker.scope.path_base.clone();
            let mut places = paths.iter().filter_map(|p| Some(base.join(p.string()?)));
            if module.content.is_some() {
                let directory = places.next().unwrap_or(walker.scope.children.join(&name));
                (walker.scope.children, walker.scope.path_base) = (directory.clone(), directory);
                return visit::visit_item_mod(walker, module);
            }
            if paths.iter().any(|path| path.is_conditional) {
                walker.scope.used.cfgs = None;
            }
            places.for_each(|place| walker.load(&place, parent(&place)));
            if paths.iter().all(|path| path.is_conditional) {
                walker.load_by_name(&name);
            }
        });
    }

    fn visit_item_impl(&mut self, item: &'ast syn::ItemImpl) {
        self.within(&type_name(&item.self_ty), &item.attrs, |walker| {
            walker.scope.implements = item.trait_.as_ref().map(|(path, _)| one_line(path));
            walker.scope.owner = one_line(&item.self_ty);
            visit::visit_item_impl(walker, item);
        });
    }

    fn visit_item_trait(&mut self, item: &'ast syn::ItemTrait) {
        self.within(&item.ident.to_string(), &item.attrs, |walker| {
            walker.scope.owner = item.ident.to_string();
            visit::visit_item_trait(walker, item);
        });
    }

    fn visit_item_fn(&mut self, item: &'ast syn::ItemFn) {
        self.function(item, &item.attrs, &item.sig, &item.block);
    }

    fn visit_impl_item_fn(&mut self, item: &'ast syn::ImplItemFn) {
        self.function(item, &item.attrs, &item.sig, &item.block);
    }

    fn visit_trait_item_fn(&mut self, item: &'ast syn::TraitItemFn) {
        if let Some(body) = &item.default {
            self.function(item, &item.attrs, &item.sig, body);
        }
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        if call.path.is_ident("include")
            && let Ok(name) = call.parse_body::<syn::LitStr>()
        {
            let path = parent(&self.scope.file.path).join(name.value());
            return self.load(&path, parent(&path));
        }
        let mut mentions = Mentions::default();
        mentions.gather(call.tokens.clone(), false);
        let root = self.scope.used.root;
        let patches = mentions.patches.into_iter().map(|name| (name, root));
        self.sources.held_by_macros.extend(patches);
        for name in mentions.modules {
            self.within(&name, &[], |walker| {
                // Whether the macro keeps the module is not known, so nothing is planned for it.
                (walker.scope.used.cfgs, walker.scope.has_path) = (None, false);
                walker.scope.module += &format!("::{name}");
                walker.load_by_name(&name);
            });
        }
    }
}
