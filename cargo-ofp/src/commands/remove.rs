//! `cargo ofp remove`: takes patches out again. It needs no records and no build.

use anyhow::Result;

use super::Outcome;
use crate::arguments::Remove;
use crate::index::{self, Guarded};
use crate::patches::{Folder, Order, Plan};
use crate::workspace::Workspace;
use crate::{edit, output};

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Remove) -> Result<Outcome> {
    let packages = workspace.packages.iter().map(index::scan);
    let packages = packages.collect::<Result<Vec<_>>>()?;
    let is_patched = |guarded: &Guarded| guarded.function.options.patch.is_some();
    let chosen = match &options.function {
        Some(word) => super::the_one(workspace, &packages, word, is_patched)?,
        None => None,
    };
    let (mut changes, mut lines) = (Vec::new(), Vec::new());
    for (number, (package, sources)) in workspace.packages.iter().zip(&packages).enumerate() {
        let folder = Folder::read(package)?;
        let mut plan = Plan::new(sources, &folder);
        plan.sweep = options.all;
        for (function, guarded) in sources.functions.iter().enumerate() {
            if is_patched(guarded) && (options.all || chosen == Some((number, function))) {
                plan.orders.insert(function, Order::Remove);
                let verb = if options.dry_run {
                    "would restore"
                } else {
                    "restored"
                };
                lines.push(format!("{verb} `{}`", guarded.function.path));
            }
        }
        if options.all || !plan.orders.is_empty() {
            changes.extend(plan.changes()?);
            lines.extend(super::describe_released(workspace, &plan, options.dry_run));
        }
    }
    if changes.is_empty() {
        lines.push("There is no patch to remove.".into());
    }
    edit::carry_out(workspace, changes, options.dry_run)?;
    lines.iter().for_each(output::say);
    Ok(Outcome::Done)
}
