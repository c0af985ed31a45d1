//! Adds the items that a crate's own `macro_rules!` write, so that they can be called like any other.
//!
//! A call that cannot be read, or that is of another crate's macro, adds nothing.

use proc_macro2::TokenStream;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, ImplItem, Item, TraitItem};

use super::Config;
use super::rules::Rules;
use crate::index::Placed;

/// The attribute that is put on each function which a macro writes.
const MARK: &str = "ofp_expanded";
/// The compiler's own limit on calls within calls.
const DEEPEST: usize = 128;
/// The most calls of one crate that are expanded.
const MOST_CALLS: usize = 20_000;

/// Whether a function with these attributes came out of a macro.
pub fn is_expanded(attributes: &[Attribute]) -> bool {
    super::is_marked(attributes, MARK)
}

fn mark(attributes: &mut Vec<Attribute>) {
    let name = quote::format_ident!("{MARK}");
    attributes.push(syn::parse_quote!(#[#name]));
}

fn mark_member(member: &mut ImplItem) {
    if let ImplItem::Fn(it) = member {
        mark(&mut it.attrs);
    }
}

fn mark_functions(item: &mut Item) {
    match item {
        Item::Fn(it) => mark(&mut it.attrs),
        Item::Impl(block) => block.items.iter_mut().for_each(mark_member),
        Item::Trait(block) => {
            for member in &mut block.items {
                if let TraitItem::Fn(it) = member {
                    mark(&mut it.attrs);
                }
            }
        }
        _ => {}
    }
}

fn all<T: Parse>(tokens: TokenStream) -> Option<Vec<T>> {
    let all = |input: ParseStream<'_>| {
        std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
    };
    all.parse2(tokens).ok()
}

fn definition(placed: &Placed) -> Option<(String, Rules)> {
    let Item::Macro(it) = &placed.item else {
        return None;
    };
    Some((
        it.ident.as_ref()?.to_string(),
        Rules::of(it.mac.tokens.clone())?,
    ))
}

struct Expander<'a> {
    config: &'a Config,
    /// Every definition, and then again those that have been passed: the last of a name is in scope.
    definitions: Vec<(String, Rules)>,
    calls: usize,
    items: Vec<Placed>,
}

impl Expander<'_> {
    fn written<T: Parse>(&mut self, call: &syn::Macro, depth: usize) -> Option<Vec<T>> {
        self.calls += 1;
        (depth < DEEPEST && self.calls <= MOST_CALLS).then_some(())?;
        let name = &call.path.segments.last()?.ident;
        let (_, rules) = self.definitions.iter().rfind(|(own, _)| name == own)?;
        all(rules.apply(call.tokens.clone())?)
    }

    /// The members of an `impl`, each followed by those that it writes.
    fn members(&mut self, members: Vec<ImplItem>, depth: usize) -> Vec<ImplItem> {
        let mut found = Vec::new();
        for member in members {
            let mut written = match &member {
                ImplItem::Macro(call) if self.config.keeps(&call.attrs) => {
                    self.written(&call.mac, depth).unwrap_or_default()
                }
                _ => Vec::new(),
            };
            written.iter_mut().for_each(mark_member);
            found.push(member);
            found.extend(self.members(written, depth + 1));
        }
        found
    }

    fn add(&mut self, mut placed: Placed, depth: usize) {
        let is_live = !placed.is_test && self.config.compiles(&placed);
        self.definitions
            .extend(definition(&placed).filter(|_| is_live));
        let written = match &mut placed.item {
            Item::Macro(call) if is_live && call.ident.is_none() => self.written(&call.mac, depth),
            Item::Impl(block) if is_live => {
                block.items = self.members(std::mem::take(&mut block.items), depth);
                None
            }
            _ => None,
        };
        let written = Vec::from_iter(written.into_iter().flatten().map(|mut item| {
            mark_functions(&mut item);
            placed.beside(item)
        }));
        // A macro's module has no text, so the drivers of its items lie in the module around it.
        let mut inside = Vec::new();
        if let Item::Mod(it) = &mut placed.item
            && is_live
        {
            let (module, content) = (
                format!("{}::{}", placed.module, it.ident),
                it.content.take(),
            );
            inside.extend(content.into_iter().flat_map(|it| it.1).map(|mut item| {
                mark_functions(&mut item);
                Placed {
                    module: module.clone(),
                    has_path: false,
                    ..placed.beside(item)
                }
            }));
        }
        self.items.push(placed);
        written
            .into_iter()
            .chain(inside)
            .for_each(|it| self.add(it, depth + 1));
    }
}

/// The items of a package, each followed by those that it writes.
pub fn expand(items: Vec<Placed>, config: &Config) -> Vec<Placed> {
    let live = items.iter().filter(|it| !it.is_test && config.compiles(it));
    let mut expander = Expander {
        config,
        definitions: live.filter_map(definition).collect(),
        calls: 0,
        items: Vec::new(),
    };
    items.into_iter().for_each(|it| expander.add(it, 0));
    expander.items
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::tests::placed;

    /// The names of the functions that macros write.
    fn written(text: &str) -> Vec<String> {
        let mut functions = Vec::new();
        for placed in expand(placed(text), &Config::default()) {
            match placed.item {
                Item::Fn(it) => functions.push((it.attrs, it.sig)),
                Item::Impl(block) => {
                    functions.extend(block.items.into_iter().filter_map(|it| match it {
                        ImplItem::Fn(it) => Some((it.attrs, it.sig)),
                        _ => None,
                    }))
                }
                _ => {}
            }
        }
        functions.retain(|(attributes, _)| is_expanded(attributes));
        Vec::from_iter(functions.iter().map(|(_, it)| it.ident.to_string()))
    }

    #[test]
    fn items_and_members_come_out_of_nested_calls() {
        let text = "macro_rules! one { ($f:ident) => { fn $f() {} } }
            macro_rules! two { ($t:ty) => { impl $t { one!(a); } one!(b); } }
            two!(P); impl Q { fn own() {} one!(c); #[cfg(never)] one!(d); } foreign!(e);";
        assert_eq!(written(text), ["a", "b", "c"]);
    }

    #[test]
    fn a_call_means_the_last_definition_before_it() {
        let text = "crate::late!(); macro_rules! m { () => { fn a() {} } } m!();
            macro_rules! m { () => { fn b() {} } } #[cfg(never)] macro_rules! m { () => {} } m!();
            #[macro_export] macro_rules! late { () => { fn c() {} } }";
        assert_eq!(written(text), ["c", "a", "b"]);
    }

    #[test]
    fn a_module_that_a_macro_declares_has_its_items() {
        let text = "macro_rules! m { () => { mod a { fn b() {} } #[cfg(never)] mod c { fn d() {} } } } m!();";
        assert_eq!(written(text), ["b"]);
        let items = expand(placed(text), &Config::default());
        assert!(items.iter().any(|it| it.module == "crate::a"));
    }

    #[test]
    fn endless_recursion_ends() {
        assert!(written("macro_rules! m { () => { m!(); m!(); } } m!();").is_empty());
    }
}
