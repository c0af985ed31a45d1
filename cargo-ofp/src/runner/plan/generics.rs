//! Chooses types for generic parameters, and leaves it to the compiler whether they will do.

use ofp_syntax::full_line;
use syn::{Generics, WherePredicate};

use super::shapes::{Context, bind, ending, head, stand_in, traits};
use crate::index::{Bindings, Compiled};

/// The most sets of types that are tried for one function, since each is a driver to compile.
const CHOICES: usize = 6;

/// The generic parameters around a call, in groups that are each written in some module.
pub struct Parameters<'a> {
    index: &'a Compiled<'a>,
    groups: Vec<(&'a str, &'a Generics)>,
    /// What `Self` is.
    owner: Option<&'a syn::Type>,
    /// The type parameters that no standard bound gives a stand-in.
    pub open: Vec<String>,
    /// What a choice of them must meet besides their own bounds.
    pub predicates: Vec<String>,
}

impl<'a> Parameters<'a> {
    /// Fails for a closure that gives a value.
    pub fn new(
        index: &'a Compiled<'a>,
        groups: Vec<(&'a str, &'a Generics)>,
        owner: Option<&'a syn::Type>,
    ) -> Result<Self, String> {
        let mut this = Self {
            index,
            groups,
            owner,
            open: Vec::new(),
            predicates: Vec::new(),
        };
        for (_, generics) in &this.groups {
            for name in generics.type_params().map(|it| it.ident.to_string()) {
                let bounds = this.bounds(&name).1;
                if stand_in(&bounds, "").is_none()
                    && bounds.iter().any(|bound| ending(bound).0.starts_with("Fn"))
                {
                    return Err("it takes a closure, which OFP cannot make up".into());
                }
                this.open
                    .extend(stand_in(&bounds, "").is_none().then_some(name));
            }
        }
        Ok(this)
    }

    /// The traits that bound a type, and a module that they are written in.
    fn bounds(&self, name: &str) -> (&'a str, Vec<&'a syn::Path>) {
        let (mut found, mut written_in) = (Vec::new(), "crate");
        for &(module, generics) in &self.groups {
            let before = found.len();
            let own = generics.type_params().filter(|it| it.ident == name);
            found.extend(traits(own.flat_map(|it| &it.bounds)));
            for predicate in generics.where_clause.iter().flat_map(|it| &it.predicates) {
                if let WherePredicate::Type(it) = predicate
                    && full_line(&it.bounded_ty) == name
                {
                    found.extend(traits(&it.bounds));
                }
            }
            written_in = if found.len() > before {
                module
            } else {
                written_in
            };
        }
        (written_in, found)
    }

    /// What each parameter stands for, given a type for each open one.
    pub fn bindings(&self, choice: &[String]) -> Bindings {
        let mut bindings = Bindings::new();
        let chosen = |name: &str| {
            self.open
                .iter()
                .position(|it| it == name)
                .map(|at| choice[at].clone())
        };
        for (_, generics) in &self.groups {
            bind(generics, &mut bindings, |name| {
                chosen(name).unwrap_or("f64".into())
            });
        }
        let names = self.groups.iter().flat_map(|(_, it)| it.type_params());
        for name in names
            .map(|it| it.ident.to_string())
            .filter(|name| chosen(name).is_none())
        {
            let item = stand_in(&self.bounds(&format!("{name}::Item")).1, "f64");
            let (module, bounds) = self.bounds(&name);
            let plain = stand_in(&bounds, item.as_deref().unwrap_or("f64"));
            if let Some(ty) = plain.and_then(|it| syn::parse_str::<syn::Type>(&it).ok()) {
                let owner = self
                    .owner
                    .map(|it| self.index.qualify(self.groups[0].0, it, &bindings));
                bindings.extend(owner.map(|it| ("Self".into(), it)));
                let ty = self.index.qualify(module, &ty, &bindings);
                bindings.extend([
                    (format!("{name}::"), format!("<{ty} as IntoIterator>")),
                    (name, ty),
                ]);
            }
        }
        bindings
    }

    /// The choices to try: each float type for all, and a type of the crate's where its trait asks.
    pub fn choices(&self) -> Vec<Vec<String>> {
        let mut choices = Vec::new();
        for (float, takes_own) in [("f64", false), ("f32", false), ("f64", true), ("f32", true)] {
            let choose = |name: &String| {
                let (module, bounds) = self.bounds(name);
                let own = takes_own.then(|| {
                    Context {
                        index: self.index,
                        module,
                    }
                    .implementor(&bounds, float)
                });
                own.flatten().unwrap_or(float.into())
            };
            let choice: Vec<_> = self.open.iter().map(choose).collect();
            choices.extend((!choices.contains(&choice)).then_some(choice));
        }
        for choice in self
            .owner
            .into_iter()
            .flat_map(|owner| self.instances(owner))
        {
            choices
                .extend((!choices.contains(&choice) && choices.len() < CHOICES).then_some(choice));
        }
        choices
    }

    /// The choices that make `owner` the type of some `impl` block with no parameters.
    fn instances(&self, owner: &'a syn::Type) -> impl Iterator<Item = Vec<String>> {
        let (index, own) = (self.index, head(owner).1);
        let definition = index
            .definition(self.groups[0].0, owner)
            .filter(|_| !own.is_empty());
        index.items.iter().filter_map(move |placed| {
            let syn::Item::Impl(block) = &placed.item else {
                return None;
            };
            let is_plain = block.generics.params.is_empty() && !placed.is_test;
            (is_plain && definition? == index.definition(&placed.module, &block.self_ty)?)
                .then_some(())?;
            let given = head(&block.self_ty).1;
            let choose = |name: &String| {
                let given = own
                    .iter()
                    .zip(&given)
                    .find(|(own, _)| full_line(own) == *name);
                given.map_or("f64".into(), |(_, ty)| {
                    index.qualify(&placed.module, ty, &Bindings::new())
                })
            };
            Some(self.open.iter().map(choose).collect())
        })
    }

    /// A block that runs `body` for each choice that meets the bounds, with `k` as its key, from
    /// `first`. `bindings` are those for each group, with the open parameters as themselves.
    pub fn for_each_choice(&self, bindings: &[&Bindings], first: usize, body: &str) -> String {
        if self.open.is_empty() {
            return format!(
                "{{ fn add(d: &mut __d::Drivers, k: u32) {{ {body} }} add(d, {first}); }}"
            );
        }
        let mut predicates: Vec<_> = self
            .open
            .iter()
            .map(|name| format!("{name}: 'static"))
            .chain(self.predicates.iter().cloned())
            .collect();
        for (&(module, generics), bindings) in self.groups.iter().zip(bindings) {
            let own = generics
                .type_params()
                .filter(|it| !it.bounds.is_empty())
                .map(|it| {
                    let (name, bounds) = (&it.ident, &it.bounds);
                    quote::quote!(#name: #bounds)
                });
            let clauses = generics.where_clause.iter().flat_map(|it| &it.predicates);
            for predicate in own.chain(clauses.map(quote::ToTokens::to_token_stream)) {
                let first = predicate
                    .clone()
                    .into_iter()
                    .next()
                    .map(|it| it.to_string())
                    .unwrap_or_default();
                let is_settled = first == "'"
                    || first != "Self"
                        && bindings.contains_key(&first)
                        && !self.open.contains(&first);
                let text = self.index.qualify(module, &predicate, bindings);
                predicates.extend(
                    (!is_settled)
                        .then(|| text.replace("? Sized", "Sized").replace("?Sized", "Sized")),
                );
            }
        }
        let (names, predicates) = (self.open.join(", "), predicates.join(", "));
        let add = |(choice, key): (Vec<String>, usize)| {
            format!(
                "(&__P::<{}>(std::marker::PhantomData)).__ofp_add(d, {key}); ",
                choice.join(", ")
            )
        };
        let method = "fn __ofp_add(&self, d: &mut __d::Drivers, k: u32)";
        format!(
            "{{ struct __P<{names}>(std::marker::PhantomData<({names},)>); trait __Met {{ {method}; }} \
             impl<{names}> __Met for __P<{names}> where {predicates} {{ {method} {{ {body} }} }} {} }}",
            self.choices()
                .into_iter()
                .zip(first..)
                .map(add)
                .collect::<String>()
        )
    }
}
