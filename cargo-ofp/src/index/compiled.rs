//! The items of one crate as this build has them: what each name means, and who can use it.

use std::collections::BTreeMap;

use proc_macro2::{Group, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Item, Type};

use super::{Config, Names, Target};
use crate::index::Placed;

/// The text that stands for each generic parameter and lifetime, and for `Self`. The key `Self::X`
/// is an associated type, and `Self::` what comes before any other.
pub type Bindings = BTreeMap<String, String>;

/// One crate.
pub struct Compiled<'a> {
    /// Its items, those of tests included.
    pub items: Vec<&'a Placed>,
    /// What its names mean.
    pub names: Names,
    /// Which conditions hold.
    pub config: &'a Config,
    /// Whether it is a binary, which has no users but itself.
    pub is_program: bool,
    paths: BTreeMap<usize, String>,
}

pub(super) fn is_punct(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

fn is_separator(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Punct(a), TokenTree::Punct(b), ..] if a.as_char() == ':' && a.spacing() == Spacing::Joint && b.as_char() == ':')
}

/// The segments of the path that starts these tokens, up to any generic arguments.
pub fn path_at(mut tokens: &[TokenTree]) -> Vec<String> {
    let mut path = Vec::new();
    while let Some(TokenTree::Ident(segment)) = tokens.first() {
        path.push(segment.to_string());
        if !is_separator(&tokens[1..]) {
            break;
        }
        tokens = &tokens[3..];
    }
    path
}

impl<'a> Compiled<'a> {
    /// Indexes those of a crate's items that are compiled.
    pub fn new(
        items: impl Iterator<Item = &'a Placed>,
        config: &'a Config,
        is_program: bool,
        edition: &str,
    ) -> Self {
        let items: Vec<_> = items.filter(|it| config.compiles(it)).collect();
        let names = Names::of(&items, edition == "2015");
        let mut paths = names.open_paths(is_program);
        paths.retain(|item, _| !items[*item].is_test);
        Self {
            items,
            names,
            config,
            is_program,
            paths,
        }
    }

    /// The path by which the crate's users name an item, if they can.
    pub fn open_path(&self, item: usize) -> Option<&str> {
        self.paths.get(&item).map(String::as_str)
    }

    /// What a whole path of a type or a trait means in `module`.
    pub fn meaning(&self, module: &str, path: &syn::Path) -> Option<Target> {
        let start = path.leading_colon.map(|_| String::new());
        let path: Vec<_> = start
            .into_iter()
            .chain(path.segments.iter().map(|it| it.ident.to_string()))
            .collect();
        let (target, taken) = self.names.resolve(module, &path, false)?;
        (taken == path.len()).then_some(target)
    }

    /// The index of the crate's item that a type names.
    pub fn definition(&self, module: &str, ty: &Type) -> Option<usize> {
        match ty {
            Type::Path(ty) if ty.qself.is_none() => match self.meaning(module, &ty.path)? {
                Target::Item(item) => Some(item),
                _ => None,
            },
            Type::Reference(lent) => self.definition(module, &lent.elem),
            _ => None,
        }
    }

    /// Whether a struct or an enum derives or implements the trait with this name.
    pub fn implements(&self, item: usize, name: &str) -> bool {
        let is_it = |path: &syn::Path| path.segments.last().is_some_and(|last| last.ident == name);
        let derives = |attribute: &syn::Attribute| {
            attribute.path().is_ident("derive")
                && crate::index::names_in(&attribute.to_token_stream().to_string())
                    .any(|it| it == name)
        };
        self.items[item].attributes().iter().any(derives)
            || self.items.iter().any(|placed| match &placed.item {
                Item::Impl(block) => {
                    block.trait_.as_ref().is_some_and(|(path, _)| is_it(path))
                        && self.definition(&placed.module, &block.self_ty) == Some(item)
                }
                _ => false,
            })
    }

    /// A type or a bound of `module`, written so that it means the same anywhere in the crate. A
    /// name that has no open path stays as it is.
    pub fn qualify(&self, module: &str, syntax: &impl ToTokens, bindings: &Bindings) -> String {
        ofp_syntax::full_line(&self.qualified(module, syntax.to_token_stream(), bindings))
    }

    fn qualified(&self, module: &str, stream: TokenStream, bindings: &Bindings) -> TokenStream {
        let tokens: Vec<_> = stream.into_iter().collect();
        let (mut out, mut at) = (TokenStream::new(), 0);
        while let Some(token) = tokens.get(at) {
            let follows_a_path = at >= 2 && is_separator(&tokens[at - 2..]);
            let replacement = match (token, tokens.get(at + 1)) {
                (TokenTree::Group(group), _) => {
                    let inside = self.qualified(module, group.stream(), bindings);
                    Some((Group::new(group.delimiter(), inside).into_token_stream(), 1))
                }
                (mark, Some(name)) if is_punct(Some(mark), '\'') => {
                    let text = bindings.get(&format!("'{name}")).cloned();
                    text.unwrap_or(format!("'{name}")).parse().ok().zip(Some(2))
                }
                (TokenTree::Ident(_), next) if !follows_a_path && !is_punct(next, '=') => {
                    let found = self.start_of(module, &path_at(&tokens[at..]), bindings);
                    found.and_then(|(text, segments)| Some((text.parse().ok()?, 3 * segments - 2)))
                }
                _ => None,
            };
            let (new, taken) = replacement.unwrap_or_else(|| (token.to_token_stream(), 1));
            out.extend(new);
            at += taken;
        }
        out
    }

    /// What to write for the start of a path, and for how many of its segments.
    fn start_of(
        &self,
        module: &str,
        path: &[String],
        bindings: &Bindings,
    ) -> Option<(String, usize)> {
        let Some(bound) = bindings.get(&path[0]) else {
            return match self
                .names
                .resolve(module, path, false)
                .or_else(|| self.names.resolve(module, path, true))
                .or_else(|| Some((self.names.operator(module, &path[0])?, 1)))?
            {
                (Target::Item(item), taken) if let Item::Const(it) = &self.items[item].item => {
                    Some(match &*it.expr {
                        syn::Expr::Lit(literal) => (ofp_syntax::full_line(literal), taken),
                        _ => (format!("{{ {} }}", self.open_path(item)?), taken),
                    })
                }
                (Target::Item(item), taken) => Some((self.open_path(item)?.into(), taken)),
                (Target::Foreign(whole), taken) => Some((whole, taken)),
                (Target::Module(_), _) => None,
            };
        };
        Some(match path {
            [owner, name, ..] if let Some(ty) = bindings.get(&format!("{owner}::{name}")) => {
                (ty.clone(), 2)
            }
            [owner, _, ..] if owner != bound => (
                bindings
                    .get(&format!("{owner}::"))
                    .cloned()
                    .unwrap_or(format!("<{bound}>")),
                1,
            ),
            _ => (bound.clone(), 1),
        })
    }
}
