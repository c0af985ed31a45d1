//! Finds a function in its file, with the items around it.

use ofp_syntax::{one_line, shape};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Attribute, Generics, ImplItemFn, Item, Path, Signature, Type};

use crate::index::SourceFile;

/// Where a fix puts its helpers and its test.
#[derive(Clone)]
pub struct Places {
    /// The end of the module's item that holds the function.
    pub after_item: usize,
    /// The end of the module's last item.
    pub module_end: usize,
    /// The end of the last item of a test module that sees all of this module.
    pub in_tests: Option<usize>,
    /// The white space before the module's items.
    pub indent: String,
    /// The `#[cfg]` attributes that the function has beyond its module's, a line each.
    pub cfgs: String,
}

/// A function, and what it is written in.
pub struct Home {
    /// The function, with each `vec!` opened as the attribute opens it.
    pub item: Box<ImplItemFn>,
    /// The type of the `impl` that it is in.
    pub owner: Option<Type>,
    /// The trait of that `impl`.
    pub implements: Option<Path>,
    /// Its own generics, then those of its `impl` or trait.
    pub generics: Vec<Generics>,
    /// Whether a test beside it could name it.
    pub is_callable: bool,
    /// Where new items go.
    pub places: Places,
}

impl Home {
    /// Finds the function whose name starts at byte `at`.
    pub fn of(file: &SourceFile, at: usize) -> Option<Self> {
        let tree = crate::index::parse(&file.text).ok()?;
        let mut items = &tree.items;
        let outer = loop {
            match items.iter().find(|item| file.bytes(item).contains(&at))? {
                Item::Mod(module) => items = &module.content.as_ref()?.1,
                item => break item,
            }
        };
        let range = file.bytes(outer);
        let lead = &file.text[file.line_start(range.start)..range.start];
        let mut finder = Finder {
            file,
            at,
            around: Vec::new(),
            found: None,
        };
        finder.visit_item(outer);
        let found = finder
            .found
            .or_else(|| in_a_macro(file, at).map(|item| (item, vec![outer])));
        let (mut item, around) = found?;
        shape::open_macros(&mut item.block);
        let mut home = Self {
            generics: vec![item.sig.generics.clone()],
            owner: None,
            implements: None,
            is_callable: around.len() == 1 && !matches!(outer, Item::Trait(_)),
            places: Places {
                after_item: range.end,
                module_end: file.bytes(items.last()?).end,
                in_tests: items.iter().find_map(|item| end_of_tests(file, item)),
                indent: lead.chars().take_while(|c| c.is_whitespace()).collect(),
                cfgs: cfgs(file, &item.attrs),
            },
            item,
        };
        match around.last() {
            Some(Item::Impl(block)) => {
                home.owner = Some((*block.self_ty).clone());
                home.implements = block.trait_.as_ref().map(|(path, _)| path.clone());
                home.generics.push(block.generics.clone());
                home.places.cfgs += &cfgs(file, &block.attrs);
            }
            Some(Item::Trait(block)) => home.generics.push(block.generics.clone()),
            _ => {}
        }
        Some(home)
    }

    /// Each type parameter, with its bounds as written.
    pub fn type_parameters(&self) -> Vec<(String, String)> {
        let parameters = self.generics.iter().flat_map(Generics::type_params);
        let with_bounds = |parameter: &syn::TypeParam| {
            let name = parameter.ident.to_string();
            let mut bounds: Vec<_> = parameter.bounds.iter().map(one_line).collect();
            let clauses = self.generics.iter().flat_map(|g| &g.where_clause);
            for predicate in clauses.flat_map(|clause| &clause.predicates) {
                if let syn::WherePredicate::Type(bounded) = predicate
                    && one_line(&bounded.bounded_ty) == name
                {
                    bounds.extend(bounded.bounds.iter().map(one_line));
                }
            }
            (name, bounds.join(" + "))
        };
        parameters.map(with_bounds).collect()
    }
}

fn cfgs(file: &SourceFile, attributes: &[Attribute]) -> String {
    let cfgs = attributes.iter().filter(|a| a.path().is_ident("cfg"));
    cfgs.map(|cfg| file.text[file.bytes(cfg)].to_owned() + "\n")
        .collect()
}

fn end_of_tests(file: &SourceFile, item: &Item) -> Option<usize> {
    let Item::Mod(module) = item else { return None };
    let (_, items) = module.content.as_ref()?;
    let squeezed = |tokens: &dyn ToTokens| tokens.to_token_stream().to_string().replace(' ', "");
    let is_plain = cfgs(file, &module.attrs) == "#[cfg(test)]\n";
    let sees_all = items.iter().any(|item| squeezed(item) == "usesuper::*;");
    (is_plain && sees_all).then(|| file.bytes(&items.last()).end)
}

struct Finder<'a> {
    file: &'a SourceFile,
    at: usize,
    around: Vec<&'a Item>,
    /// The function, and the items around it, outermost first. A free function counts itself.
    found: Option<(Box<ImplItemFn>, Vec<&'a Item>)>,
}

impl Finder<'_> {
    fn consider(&mut self, signature: &Signature, function: &impl ToTokens) {
        if self.file.bytes(&signature.ident).start == self.at {
            let item = syn::parse2(function.to_token_stream()).ok();
            self.found = item.map(|item| (item, self.around.clone()));
        }
    }
}

impl<'a> Visit<'a> for Finder<'a> {
    fn visit_item(&mut self, item: &'a Item) {
        self.around.push(item);
        if let Item::Fn(function) = item {
            self.consider(&function.sig, function);
        }
        visit::visit_item(self, item);
        self.around.pop();
    }

    fn visit_impl_item_fn(&mut self, function: &'a ImplItemFn) {
        self.consider(&function.sig, function);
        visit::visit_impl_item_fn(self, function);
    }

    fn visit_trait_item_fn(&mut self, function: &'a syn::TraitItemFn) {
        self.consider(&function.sig, function);
        visit::visit_trait_item_fn(self, function);
    }
}

/// The function whose name starts at byte `at` in the body of a macro, with each `$` read as a `_`.
fn in_a_macro(file: &SourceFile, at: usize) -> Option<Box<ImplItemFn>> {
    let start = file.text[..at].trim_end().strip_suffix("fn")?.len();
    // Blanks keep every line and column.
    let before = file.text[..start]
        .trim_start_matches('\u{feff}')
        .replace(|c| c != '\n', " ");
    let rest = file.text[start..].replace('$', "_");
    let mut ends = rest.match_indices('}').map(|(at, _)| &rest[..=at]);
    let whole = ends.find(|it| it.parse::<proc_macro2::TokenStream>().is_ok())?;
    syn::parse_str(&(before + whole)).ok()
}
