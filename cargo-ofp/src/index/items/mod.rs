//! A package's functions, structs and constants, parsed when they are first asked for.

mod macros;
mod names;

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ofp_core::model::{Function, SiteId};
use ofp_syntax::{Numbering, Syntax, shape, walk};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Block, Generics, Ident, Item, Signature, Type, Visibility};

use super::outline::{Declared, Outline, Sort};
use crate::workspace::real_path;

pub use macros::{opened_name, string};
pub use names::{Named, standard_constant};

/// Where an item stands.
#[derive(Clone, Default)]
pub struct Surroundings {
    /// Its text, after the indent of its line.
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

    /// The sites that work a variable's old value into its new one, as `sum += x` does, each with
    /// that variable's name.
    pub fn updates(&self) -> Vec<(SiteId, String)> {
        let mut body = self.written.clone();
        shape::open_macros(&mut body);
        let (numbering, mut found) = (Numbering::of(&body), Vec::new());
        walk(Syntax::Block(&body), &mut |syntax| {
            if let Syntax::Expr(expr) = syntax {
                let name = |place| shape::root(place).map(ToString::to_string);
                let updated = match expr {
                    syn::Expr::Assign(it) => {
                        name(&it.left).filter(|name| mentions(it.right.to_token_stream(), &[name]))
                    }
                    _ => shape::updated(expr).and_then(name),
                };
                found.extend(numbering.site(expr).zip(updated));
            }
            true
        });
        found
    }

    /// Where it is in its text, from the signature on.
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
    super::is_marked(attributes, "cfg")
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

/// One declaration, parsed.
enum Parsed {
    Function(Definition),
    Item((Surroundings, Item)),
}

impl Parsed {
    fn of(declared: &Declared) -> Option<Self> {
        let Declared { file, bytes, .. } = declared;
        let line = &file.text[file.line_start(bytes.start)..];
        let indent = &line[..line.len() - line.trim_start().len()];
        let mut home = Surroundings {
            text: format!("{indent}{}", &file.text[bytes.clone()]).into(),
            module: declared
                .module
                .split("::")
                .skip(1)
                .map(String::from)
                .collect(),
            ..Surroundings::default()
        };
        if let Some(header) = declared.header.clone() {
            let block: syn::ItemImpl =
                syn::parse_str(&format!("{} {{}}", &file.text[header])).ok()?;
            let of_trait = block
                .trait_
                .and_then(|(path, _)| path.segments.into_iter().last());
            (home.owner, home.generics) = (Some(*block.self_ty), block.generics);
            home.of_trait = of_trait.map(|last| last.ident.to_string());
        }
        Some(match declared.sort {
            Sort::Function => {
                let item: syn::ImplItemFn = syn::parse_str(&home.text).ok()?;
                Self::Function(Definition::new(home, &item.vis, item.sig, item.block))
            }
            _ => {
                // The outline has a module only up to its name.
                let end = if declared.sort == Sort::Module {
                    ";"
                } else {
                    ""
                };
                let item = syn::parse_str(&format!("{}{end}", home.text)).ok()?;
                Self::Item((home, item))
            }
        })
    }
}

/// The items that one crate of a package can use.
pub struct Items {
    outline: Arc<Outline>,
    root: usize,
    /// One for each declaration of the outline.
    parsed: Vec<OnceCell<Option<Box<Parsed>>>>,
}

impl Items {
    /// Those of the crate that has this guarded function.
    pub fn around(outline: &Arc<Outline>, function: &Function) -> Self {
        let root = outline.root_of(
            last_word(&function.path),
            &real_path(function.file.as_ref()),
        );
        Self::of(outline.clone(), root.unwrap_or(0))
    }

    /// Those of a library of one file.
    #[cfg(test)]
    pub fn of_text(text: &str) -> Self {
        Self::of(super::of_text(text).0.outline, 0)
    }

    fn of(outline: Arc<Outline>, root: usize) -> Self {
        let parsed = outline.declared.iter().map(|_| OnceCell::new()).collect();
        Self {
            outline,
            root,
            parsed,
        }
    }

    fn parsed(&self, index: usize) -> Option<&Parsed> {
        let parse = || Parsed::of(&self.outline.declared[index]).map(Box::new);
        self.parsed[index].get_or_init(parse).as_deref()
    }

    fn function(&self, index: usize) -> Option<&Definition> {
        match self.parsed(index)? {
            Parsed::Function(function) => Some(function),
            Parsed::Item(_) => None,
        }
    }

    /// The types, traits and constants of this name.
    fn items(&self, name: &str) -> impl Iterator<Item = &(Surroundings, Item)> + use<'_> {
        let named = self.outline.named(self.root, name, Sort::Item).into_iter();
        named.filter_map(|it| match self.parsed(it)? {
            Parsed::Item(item) => Some(item),
            Parsed::Function(_) => None,
        })
    }

    /// What each type alias of this name stands for.
    pub fn aliased(&self, name: &str) -> Vec<&Type> {
        let aliases = self.items(name).filter_map(|(_, item)| match item {
            Item::Type(alias) => Some(&*alias.ty),
            _ => None,
        });
        aliases.collect()
    }

    /// Every function of this name.
    pub fn functions(&self, name: &str) -> Vec<&Definition> {
        let named = self
            .outline
            .named(self.root, name, Sort::Function)
            .into_iter();
        named.filter_map(|it| self.function(it)).collect()
    }

    /// The source of a guarded function.
    pub fn definition(&self, function: &Function) -> Option<&Definition> {
        let (path, (line, _)) = (real_path(function.file.as_ref()), function.span.start);
        let mut named = self
            .outline
            .named(self.root, last_word(&function.path), Sort::Function);
        // Lines may have moved since it was recorded.
        named.sort_by_key(|&it| {
            let Declared { file, bytes, .. } = &self.outline.declared[it];
            (
                file.path != path,
                !(file.line_of(bytes.start)..=file.line_of(bytes.end)).contains(&line),
            )
        });
        named
            .into_iter()
            .find_map(|it| self.function(it).filter(|it| it.is(function)))
    }

    /// The one type, trait or constant that a name can mean in a module. There is none if a feature
    /// chooses between several.
    pub fn item(&self, name: &Ident, from: &Surroundings) -> Option<&(Surroundings, Item)> {
        nearest(self.items(&name.to_string()).collect(), |(home, _)| {
            home.module == from.module
        })
    }

    /// Whether code at the crate's root can see into a module.
    pub fn is_open(&self, module: &[String]) -> bool {
        (0..module.len()).all(|depth| {
            let mut named = self.outline.named(self.root, &module[depth], Sort::Module).into_iter();
            named.any(|it| matches!(self.parsed(it), Some(Parsed::Item((home, Item::Mod(item))))
                if home.module == module[..depth] && !is_conditional(&item.attrs) && (depth == 0 || !is_private(&item.vis))))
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
