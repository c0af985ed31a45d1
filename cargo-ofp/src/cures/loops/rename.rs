//! Gives a new name to a variable whose move has to be undone where it is read. `mean + origin`
//! would misname both numbers. A sum that only goes into a result keeps the user's name.
//!
//! ```text
//! (mean + origin, variance)     (mean_shifted + origin, variance)
//! ```

use ofp_core::engine::printer::Text;
use ofp_syntax::shape;
use syn::{Pat, Stmt};

use super::edits::Edits;
use super::tree::Tree;
use crate::index::items::{Definition, range};

/// The variables of a pattern, unless it names fields, whose names would have to be spelled out.
fn plain_bindings(pattern: &Pat) -> Vec<&syn::Ident> {
    match pattern {
        Pat::Ident(name) => vec![&name.ident],
        Pat::Type(typed) => plain_bindings(&typed.pat),
        Pat::Tuple(tuple) => tuple.elems.iter().flat_map(plain_bindings).collect(),
        _ => Vec::new(),
    }
}

/// The function with a suffix after each of these names, where one `let` and nothing else binds it.
pub fn renamed(function: &Definition, names: &[(String, &str)]) -> String {
    let tree = Tree::of(function);
    let parameters = shape::parameter_names(&function.signature);
    let is_only = |name: &&syn::Ident| {
        let namesakes = tree.bindings.iter().filter(|(other, _)| *name == other);
        namesakes.count() == 1 && !parameters.iter().any(|other| *name == other)
    };
    let statements = tree.anchors.iter().filter_map(|anchor| anchor.statement);
    let declared = statements.flat_map(|statement| match statement {
        Stmt::Local(local) => plain_bindings(&local.pat),
        _ => Vec::new(),
    });
    let mut edits = Edits::new(&tree);
    for name in declared.filter(is_only) {
        let Some((_, suffix)) = names.iter().find(|(moved, _)| name == moved) else {
            continue;
        };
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
    edits.finish()
}
