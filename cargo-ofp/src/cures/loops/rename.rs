//! Gives a new name to each variable that a cure has shifted or scaled, so that a name of the
//! user's never holds another value than it did, for code that is added later too.
//!
//! ```text
//! sum += x_shifted;     sum_shifted += x_shifted;
//! ```

use std::collections::BTreeMap;

use ofp_core::engine::printer::Text;
use ofp_syntax::shape;
use syn::{Expr, Pat, Stmt};

use super::edits::Edits;
use super::tree::Tree;
use crate::cures::meaning::{FreeRun, Meaning};
use crate::index::items::{Definition, range};
use crate::interpreter::lab::{Lab, Mode};
use crate::interpreter::machine::{Choices, Number};

/// The numbers that a run reads from each variable, or from its fields and elements.
fn reads(
    lab: &Lab<'_>,
    function: &Definition,
    run: &FreeRun,
    choices: Choices,
) -> BTreeMap<String, Vec<Number>> {
    let mut reads = BTreeMap::<_, Vec<_>>::new();
    let mut watch = |expr: &Expr, number: &mut Number, _| {
        if let Some(name) = shape::root(expr) {
            reads
                .entry(name.to_string())
                .or_default()
                .push(number.clone());
        }
    };
    drop(lab.run(function, &run.data, Mode::Free(choices, Some(&mut watch))));
    reads
}

/// The variables of a pattern, unless it names fields, whose names would have to be spelled out.
fn plain_bindings(pattern: &Pat) -> Vec<&syn::Ident> {
    match pattern {
        Pat::Ident(name) => vec![&name.ident],
        Pat::Type(typed) => plain_bindings(&typed.pat),
        Pat::Tuple(tuple) => tuple.elems.iter().flat_map(plain_bindings).collect(),
        _ => Vec::new(),
    }
}

/// The mended function with `suffix` after each name of a `let` that holds a new value.
pub fn renamed(lab: &Lab<'_>, meaning: &Meaning<'_>, mended: &Definition, suffix: &str) -> String {
    let tree = Tree::of(mended);
    let parameters = shape::parameter_names(&mended.signature);
    let is_only = |name: &&syn::Ident| {
        let namesakes = tree.bindings.iter().filter(|(other, _)| *name == other);
        namesakes.count() == 1 && !parameters.iter().any(|other| *name == other)
    };
    let statements = tree.anchors.iter().filter_map(|anchor| anchor.statement);
    let declared = statements.flat_map(|statement| match statement {
        Stmt::Local(local) => plain_bindings(&local.pat),
        _ => Vec::new(),
    });
    let (mut same, mut edits) = (Vec::from_iter(declared.filter(is_only)), Edits::new(&tree));
    for run in meaning.runs.iter().filter(|run| run.outcome.is_some()) {
        let was = reads(
            lab,
            lab.function,
            run,
            Choices::leading(run.seed, &run.data.lengths),
        );
        let now = reads(lab, mended, run, Meaning::following(run));
        let has_moved = |name: &mut &syn::Ident| {
            let both = was.get(&name.to_string()).zip(now.get(&name.to_string()));
            both.is_some_and(|(was, now)| !now.iter().all(|new| was.iter().any(|old| old.is(new))))
        };
        for name in same.extract_if(.., has_moved) {
            let new = edits.fresh(&format!("{name}_{suffix}").replace("r#", ""));
            edits.replace(range(name), &new);
            for node in tree
                .all()
                .filter(|&n| shape::variable(tree.expr(n)) == Some(name))
            {
                let new = Text::atom(&new);
                edits.wrap(node, move |_| new.clone());
            }
        }
    }
    edits.finish()
}
