//! `cargo ofp remove`: takes patches out again. It needs no records and no build.

use anyhow::Result;

use super::Outcome;
use crate::arguments::Remove;
use crate::index::select::{self, Located};
use crate::index::{self, Guarded};
use crate::patches::{Folder, Order, Plan};
use crate::workspace::Workspace;
use crate::{edit, output};

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Remove) -> Result<Outcome> {
    let packages = workspace.packages.iter().map(index::scan);
    let packages = packages.collect::<Result<Vec<_>>>()?;
    let is_patched = |guarded: &Guarded| guarded.function.options.patch.is_some();
    let guarded = Vec::from_iter(packages.iter().flat_map(|it| &it.functions));
    let (all, mut chosen) = (
        Vec::from_iter(guarded.iter().map(|it| Located::written(it))),
        Vec::new(),
    );
    for word in &options.functions {
        let mut found = select::meant(word, &all)?;
        found.retain(|&it| is_patched(guarded[it]));
        select::require_one(workspace, word, &found, &all)?;
        chosen.extend(found.into_iter().map(|it| guarded[it]));
    }
    let (mut changes, mut lines) = (Vec::new(), Vec::new());
    for (package, sources) in workspace.packages.iter().zip(&packages) {
        let folder = Folder::read(package)?;
        let mut plan = Plan::new(sources, &folder);
        plan.sweep = options.all;
        for (function, guarded) in sources.functions.iter().enumerate() {
            if is_patched(guarded)
                && (options.all || chosen.iter().any(|it| std::ptr::eq(*it, guarded)))
            {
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
