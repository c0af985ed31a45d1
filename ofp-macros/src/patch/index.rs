//! Finds the expression, and what is around it, for each site that a patch names.

use std::collections::HashMap;

use ofp_core::model::SiteId;
use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Definitions, Numbering, Syntax, walk};
use syn::{Block, Expr, FnArg, Signature};

pub struct Index<'a> {
    numbering: &'a Numbering,
    /// Each site's expression and parent.
    sites: HashMap<SiteId, (&'a Expr, Option<SiteId>)>,
    /// The numeric parameters that hold one value, under one name, throughout the body.
    steady: Vec<String>,
    /// The parameters of any type that do so, and through which nothing can be written.
    read_only: Vec<String>,
}

impl<'a> Index<'a> {
    pub fn of(
        signature: &Signature,
        body: &'a Block,
        numbering: &'a Numbering,
        definitions: &Definitions,
    ) -> Self {
        let mut steady = shape::steady_parameters(signature, body);
        walk(Syntax::Block(body), &mut |syntax| {
            if matches!(syntax, Syntax::Macro(call) if definitions.may_declare(call)) {
                steady.clear();
            }
            true
        });
        let those = |is_one: &dyn Fn(&FnArg) -> bool| -> Vec<String> {
            let names = signature
                .inputs
                .iter()
                .filter(|it| is_one(it))
                .filter_map(|it| match it {
                    FnArg::Receiver(_) => Some("self".into()),
                    FnArg::Typed(typed) => Some(shape::bindings(&typed.pat).first()?.to_string()),
                });
            names.filter(|name| steady.contains(name)).collect()
        };
        let read_only = those(&|input| match input {
            FnArg::Receiver(receiver) => shape::is_shared(receiver),
            FnArg::Typed(typed) => shape::is_read_only(&typed.ty),
        });
        let steady = those(&|input| {
            matches!(input, FnArg::Typed(typed)
                if shape::is_integer(&typed.ty) || shape::float_type(&typed.ty).is_some())
        });
        let mut sites = HashMap::new();
        walk(Syntax::Block(body), &mut |syntax| {
            if let Syntax::Expr(expr) = syntax {
                sites.extend(numbering.site(expr).map(|site| (site, (bare(expr), None))));
            }
            true
        });
        for (parent, site) in (0..).zip(&numbering.sites) {
            for &operand in &site.operands {
                sites
                    .entry(operand)
                    .and_modify(|(_, known)| *known = Some(parent));
            }
        }
        Self {
            numbering,
            sites,
            steady,
            read_only,
        }
    }

    pub fn has(&self, site: SiteId) -> bool {
        self.sites.contains_key(&site)
    }

    pub fn expr(&self, site: SiteId) -> &'a Expr {
        self.sites[&site].0
    }

    pub fn parent(&self, site: SiteId) -> Option<SiteId> {
        self.sites[&site].1
    }

    pub fn operands(&self, site: SiteId) -> &'a [SiteId] {
        &self.numbering.sites[site as usize].operands
    }

    /// The site and those around it, innermost first.
    pub fn around(&self, site: SiteId) -> impl Iterator<Item = SiteId> {
        std::iter::successors(Some(site), |&inner| self.parent(inner))
    }

    pub fn contains(&self, outer: SiteId, inner: SiteId) -> bool {
        self.around(inner).any(|site| site == outer)
    }

    /// Whether a place such as `self.rate` has the same value wherever it is written.
    pub fn is_read_only(&self, place: &str) -> bool {
        let root = place.split(['.', '[']).next();
        self.read_only.iter().any(|name| Some(&**name) == root)
    }

    /// Whether the site has the same value wherever it is written.
    pub fn is_steady(&self, site: SiteId) -> bool {
        let is_steady = |name: &syn::Ident| self.steady.iter().any(|steady| name == steady);
        shape::variable(self.expr(site)).is_some_and(is_steady)
            || shape::literal(self.expr(site)).is_some()
    }
}
