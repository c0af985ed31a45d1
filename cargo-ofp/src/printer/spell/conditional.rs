//! Whether a `cfg` bears on an edit. Only one build was analysed, and another may differ there.

use std::collections::BTreeSet;
use std::ops::Range;

use ofp_core::model::Splice;
use ofp_syntax::shape;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, Stmt};

use crate::index::items::mentions;
use crate::index::names_in;
use crate::printer::body::Body;

/// The statements that have a `cfg` of their own, and the variables that they bind or may assign.
struct Conditional<'a> {
    body: &'a Body<'a>,
    ranges: Vec<Range<usize>>,
    names: BTreeSet<String>,
    is_inside: bool,
}

impl<'ast> Visit<'ast> for Conditional<'_> {
    fn visit_stmt(&mut self, statement: &'ast Stmt) {
        let (range, was_inside) = (self.body.range(statement), self.is_inside);
        // Its own text is what lies outside its blocks.
        let mut own = self.body.file.text[range.clone()].to_owned();
        let blocks = self.body.variables.blocks.iter();
        for block in blocks.filter(|it| range.start <= it.start && it.end <= range.end) {
            let inner = block.start - range.start..block.end - range.start;
            own.replace_range(inner, &" ".repeat(block.len()));
        }
        let has_cfg = mentions(statement.to_token_stream(), &["cfg"]);
        if has_cfg && names_in(&own).any(|word| word == "cfg") {
            self.ranges.push(range);
            self.is_inside = true;
        }
        if let Stmt::Local(local) = statement
            && has_cfg
        {
            (self.names).extend(shape::bindings(&local.pat).iter().map(ToString::to_string));
        }
        visit::visit_stmt(self, statement);
        self.is_inside = was_inside;
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        let written = match expr {
            Expr::Assign(assign) => shape::targets(&assign.left),
            Expr::Reference(lent) if lent.mutability.is_some() => vec![&*lent.expr],
            _ => Vec::from_iter(shape::updated(expr)),
        };
        let roots = written.into_iter().filter_map(shape::root);
        (self.names).extend(roots.filter(|_| self.is_inside).map(ToString::to_string));
        visit::visit_expr(self, expr);
    }
}

/// Fails if the replaced expression, or a value that goes into it, depends on a `cfg`.
pub fn vet(body: &Body<'_>, splice: &Splice) -> Result<(), String> {
    let mut found = Conditional {
        body,
        ranges: Vec::new(),
        names: BTreeSet::new(),
        is_inside: false,
    };
    found.visit_block(&body.item.block);
    let sites = || splice.inputs.iter().copied().chain([splice.site]);
    let mut read: BTreeSet<&str> = sites().flat_map(|it| names_in(body.text(it))).collect();
    for variable in body.variables.all.iter().rev() {
        if let Some((_, value)) = variable
            .definition
            .filter(|_| read.contains(&*variable.name))
        {
            read.extend(names_in(&body.file.text[body.range(value)]));
        }
    }
    let is_under_one = |site| {
        let own = body.range(body.expr(site));
        (found.ranges.iter()).any(|it| it.start < own.end && own.start < it.end)
    };
    let subject = match found.names.iter().find(|name| read.contains(&***name)) {
        _ if sites().any(is_under_one) => body.text(splice.site),
        Some(name) => name,
        None => return Ok(()),
    };
    Err(format!(
        "`{subject}` depends on a `cfg`, and only this build was analysed; \
         move the arithmetic into a function that has none"
    ))
}
