//! A package's functions, structs and constants, parsed when they are first asked for.

mod macros;
mod names;

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ofp_core::model::{Function, SiteId};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use rustc_hash::FxHashMap;
use syn::{Attribute, Block, Generics, Ident, Item, Signature, Stmt, Type, Visibility};

pub use macros::{opened_name, string};
pub use names::{Named, standard_constant};

/// Where an item stands.
#[derive(Clone, Default)]
pub struct Surroundings {
    /// The text of its file.
    pub text: Rc<str>,
    /// Its module, from the crate's root.
    pub module: Vec<String>,
    /// The type of the `impl` around it.
    pub owner: Option<Type>,
    /// The trait that it implements or belongs to.
    pub of_trait: Option<String>,
    /// The parameters of that `impl` or trait.
    pub generics: Generics,
}

/// A function with a body.
pub struct Definition {
    pub home: Surroundings,
    pub signature: Signature,
    /// The body, in which the arguments of the standard macros are expressions.
    pub body: Block,
    written: Block,
    pub is_private: bool,
    /// Whether a feature or the target can change what its body does.
    pub is_conditional: bool,
}

impl Definition {
    fn new(
        home: Surroundings,
        visibility: &Visibility,
        signature: Signature,
        written: Block,
    ) -> Self {
        let mut body = written.clone();
        macros::open(&mut body);
        Self {
            is_private: is_private(visibility) && home.of_trait.is_none(),
            is_conditional: mentions(written.to_token_stream(), &["cfg", "cfg_attr"]),
            home,
            signature,
            body,
            written,
        }
    }

    /// Another function in the same surroundings.
    pub fn beside(&self, text: &str) -> Option<Self> {
        let item: syn::ImplItemFn = syn::parse_str(text).ok()?;
        let home = Surroundings {
            text: text.into(),
            ..self.home.clone()
        };
        let mut other = Self::new(home, &item.vis, item.sig, item.block);
        other.is_private = self.is_private;
        Some(other)
    }

    /// This function after edits, whose text starts at the signature.
    pub fn edited(&self, text: &str) -> Option<Self> {
        self.beside(&self.indented(text))
    }

    /// A text that starts where this function's line does.
    pub fn indented(&self, text: &str) -> String {
        let before = &self.home.text[..self.range().start];
        let line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        format!("{}{text}", &line[..line.len() - line.trim_start().len()])
    }

    pub fn fingerprint(&self) -> u64 {
        ofp_syntax::fingerprint(&self.signature, &self.written)
    }

    /// Whether it is this guarded function.
    pub fn is(&self, function: &Function) -> bool {
        self.signature.ident == last_word(&function.path)
            && self.fingerprint() == function.fingerprint
    }

    /// The innermost site around a stretch of the body.
    pub fn site_at(&self, span: ofp_core::model::Span) -> SiteId {
        let described = ofp_syntax::describe(&self.signature, &self.written, Default::default());
        let mut sites = described.sites.iter();
        sites.rposition(|s| s.span.contains(span)).unwrap_or(0) as SiteId
    }

    /// Where it is in its file, from the signature on.
    pub fn range(&self) -> Range<usize> {
        range(&self.signature).start..self.body.brace_token.span.close().byte_range().end
    }

    /// The source of a part of it.
    pub fn text(&self, part: &impl ToTokens) -> &str {
        &self.home.text[range(part)]
    }

    pub fn owner(&self) -> Option<&Ident> {
        type_ident(self.home.owner.as_ref()?)
    }

    /// The bounds on a type parameter, or `None` if there is none of this name.
    pub fn bounds(&self, name: &Ident) -> Option<Vec<&syn::Path>> {
        let both = [&self.home.generics, &self.signature.generics];
        let mut parameters = both.into_iter().flat_map(Generics::type_params);
        let declared = &parameters.find(|p| p.ident == *name)?.bounds;
        let clauses = both.into_iter().flat_map(|g| &g.where_clause);
        let further = clauses.flat_map(|c| &c.predicates).filter_map(|p| match p {
            syn::WherePredicate::Type(p) if type_ident(&p.bounded_ty) == Some(name) => {
                Some(&p.bounds)
            }
            _ => None,
        });
        Some(traits(declared.iter().chain(further.flatten())).collect())
    }
}

/// The traits among some bounds.
pub fn traits<'a>(
    bounds: impl IntoIterator<Item = &'a syn::TypeParamBound>,
) -> impl Iterator<Item = &'a syn::Path> {
    bounds.into_iter().filter_map(|bound| match bound {
        syn::TypeParamBound::Trait(bound) => Some(&bound.path),
        _ => None,
    })
}

/// The bytes that some syntax takes in its file.
pub fn range(part: &impl ToTokens) -> Range<usize> {
    let mut spans = part.to_token_stream().into_iter().map(|t| t.span());
    let first = spans.next().map_or(0..0, |span| span.byte_range());
    first.start..spans.last().map_or(first.end, |span| span.byte_range().end)
}

/// The last name in a type, behind any references.
pub fn type_ident(ty: &Type) -> Option<&Ident> {
    match ty {
        Type::Path(path) => Some(&path.path.segments.last()?.ident),
        Type::Reference(reference) => type_ident(&reference.elem),
        Type::Paren(inner) => type_ident(&inner.elem),
        _ => None,
    }
}

pub fn is_private(visibility: &Visibility) -> bool {
    match visibility {
        Visibility::Public(_) => false,
        Visibility::Restricted(to) => !to.path.is_ident("crate"),
        Visibility::Inherited => true,
    }
}

/// Whether the item depends on a feature or the target.
pub fn is_conditional(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|a| a.path().is_ident("cfg"))
}

/// Whether any of these words is among the tokens.
pub fn mentions(tokens: TokenStream, words: &[&str]) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), words),
        TokenTree::Ident(word) => words.iter().any(|sought| word == sought),
        _ => false,
    })
}

fn last_word(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

/// What a file declares outside its tests.
#[derive(Default)]
struct Declared {
    functions: Vec<Definition>,
    items: Vec<(Surroundings, Item)>,
}

impl Declared {
    fn add(&mut self, home: &Surroundings, items: Vec<Item>) {
        for item in items {
            match item {
                Item::Fn(f) => self.add_function(home, &f.vis, f.sig, *f.block),
                Item::Impl(block) => self.add_impl(home, block),
                Item::Mod(mut module) => {
                    let mut inner = home.clone();
                    inner.module.push(module.ident.to_string());
                    let content = module.content.take().map(|(_, items)| items);
                    self.add(&inner, content.unwrap_or_default());
                    self.items.push((home.clone(), Item::Mod(module)));
                }
                other => self.items.push((home.clone(), other)),
            }
        }
    }

    fn add_function(
        &mut self,
        home: &Surroundings,
        vis: &Visibility,
        signature: Signature,
        body: Block,
    ) {
        let outside = Surroundings {
            text: home.text.clone(),
            module: home.module.clone(),
            ..Surroundings::default()
        };
        let nested = body.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(item) => Some(item.clone()),
            _ => None,
        });
        self.add(&outside, nested.collect());
        let definition = Definition::new(home.clone(), vis, signature, body);
        self.functions.push(definition);
    }

    fn add_impl(&mut self, home: &Surroundings, block: syn::ItemImpl) {
        let of_trait = block
            .trait_
            .and_then(|(path, _)| path.segments.into_iter().last());
        let home = Surroundings {
            owner: Some(*block.self_ty),
            of_trait: of_trait.map(|last| last.ident.to_string()),
            generics: block.generics,
            ..home.clone()
        };
        for item in block.items {
            match item {
                syn::ImplItem::Fn(f) => self.add_function(&home, &f.vis, f.sig, f.block),
                syn::ImplItem::Const(constant) => {
                    let item = syn::parse2(constant.to_token_stream());
                    self.items.extend(item.map(|item| (home.clone(), item)));
                }
                _ => {}
            }
        }
    }
}

struct File {
    path: PathBuf,
    home: Surroundings,
    declared: OnceCell<Declared>,
}

impl File {
    fn declared(&self) -> &Declared {
        self.declared.get_or_init(|| {
            let mut declared = Declared::default();
            let file = syn::parse_file(&self.home.text);
            declared.add(&self.home, file.map(|file| file.items).unwrap_or_default());
            declared
        })
    }
}

/// The Rust files of a package.
#[derive(Default)]
pub struct Items {
    files: Vec<File>,
    /// The files that hold any of some words. Every run asks for the same.
    mentions: RefCell<FxHashMap<Vec<String>, Vec<usize>>>,
}

impl Items {
    /// The file of a guarded function, and the rest of its package's `src`.
    pub fn around(function: &Function) -> Self {
        let root = Path::new(&function.package_dir).join("src");
        let mut paths = vec![Path::new(&function.package_dir).join(&function.file)];
        list(&root, &mut paths);
        let read = |path: PathBuf| Some((std::fs::read_to_string(&path).ok()?, path));
        let files = paths.into_iter().filter_map(read).map(|(text, path)| {
            let inside = path.strip_prefix(&root).unwrap_or(Path::new(""));
            let inside = inside.with_extension("");
            let names = inside.iter().map(|name| name.to_string_lossy().into());
            let mut module: Vec<String> = names.collect();
            module.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));
            Self::file(path, module, &text)
        });
        let mut files: Vec<File> = files.collect();
        let own = files.first().map(|file| file.path.clone());
        let mut seen = 0;
        files.retain(|file| {
            seen += 1;
            seen == 1 || Some(&file.path) != own.as_ref()
        });
        Self {
            files,
            ..Self::default()
        }
    }

    /// A package of one file.
    #[cfg(test)]
    pub fn of_text(text: &str) -> Self {
        let files = vec![Self::file(PathBuf::new(), Vec::new(), text)];
        Self {
            files,
            ..Self::default()
        }
    }

    fn file(path: PathBuf, module: Vec<String>, text: &str) -> File {
        let home = Surroundings {
            text: text.trim_start_matches('\u{feff}').into(),
            module,
            ..Surroundings::default()
        };
        let declared = OnceCell::new();
        File {
            path,
            home,
            declared,
        }
    }

    fn mentioning(&self, words: Vec<String>) -> impl Iterator<Item = &Declared> {
        let mut known = self.mentions.borrow_mut();
        let files = known.entry(words).or_insert_with_key(|words| {
            let mentions = |&i: &usize| words.iter().any(|w| self.files[i].home.text.contains(w));
            (0..self.files.len()).filter(mentions).collect()
        });
        files.clone().into_iter().map(|i| self.files[i].declared())
    }

    /// Every function of this name, those of the first file first.
    pub fn functions(&self, name: &str) -> Vec<&Definition> {
        let declared = self.mentioning(vec![format!("fn {name}")]);
        let all = declared.flat_map(|declared| &declared.functions);
        all.filter(|f| f.signature.ident == name).collect()
    }

    /// The source of a guarded function.
    pub fn definition(&self, function: &Function) -> Option<&Definition> {
        let line = |f: &Definition| f.signature.ident.span().start().line as u32;
        let distance = |f: &&Definition| line(f).abs_diff(function.span.start.0);
        // Its own file comes first, so the others with a namesake are seldom parsed.
        let mut files = self.mentioning(vec![format!("fn {}", last_word(&function.path))]);
        files.find_map(|declared| {
            let same = declared.functions.iter().filter(|f| f.is(function));
            same.min_by_key(distance)
        })
    }

    /// The one type, trait or constant that a name can mean in a module. There is none if a
    /// feature chooses between several.
    pub fn item(&self, name: &Ident, from: &Surroundings) -> Option<&(Surroundings, Item)> {
        let keywords = ["struct", "enum", "type", "trait", "const", "static"];
        let declared = self.mentioning(keywords.map(|k| format!("{k} {name}")).into());
        let named = declared.flat_map(|d| &d.items).filter(|(_, item)| {
            name == match item {
                Item::Struct(item) => &item.ident,
                Item::Enum(item) => &item.ident,
                Item::Type(item) => &item.ident,
                Item::Trait(item) => &item.ident,
                Item::Const(item) => &item.ident,
                Item::Static(item) => &item.ident,
                _ => return false,
            }
        });
        nearest(named.collect(), |(home, _)| home.module == from.module)
    }

    /// Whether code at the crate's root can see into a module.
    pub fn is_open(&self, module: &[String]) -> bool {
        (0..module.len()).all(|depth| {
            let declared = self.mentioning(vec![format!("mod {}", module[depth])]);
            declared.flat_map(|d| &d.items).any(|(home, item)| {
                matches!(item, Item::Mod(item) if home.module == module[..depth]
                    && item.ident == module[depth]
                    && !is_conditional(&item.attrs)
                    && (depth == 0 || !is_private(&item.vis)))
            })
        })
    }
}

/// The only one that is near, or else the only one.
pub fn nearest<T>(mut all: Vec<&T>, is_near: impl Fn(&T) -> bool) -> Option<&T> {
    if all.iter().any(|one| is_near(one)) {
        all.retain(|one| is_near(one));
    }
    (all.len() == 1).then(|| all[0])
}

fn list(folder: &Path, paths: &mut Vec<PathBuf>) {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut entries: Vec<_> = entries.collect();
    entries.sort_by_key(std::fs::DirEntry::path);
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !path.ends_with("ofp_patches") {
            list(&path, paths);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            paths.push(path);
        }
    }
}
