//! `cargo ofp accept`: writes in the attribute why a finding does not matter.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::Outcome;
use crate::arguments::Accept;
use crate::edit::{self, Change};
use crate::index;
use crate::output::{self, problem};
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Accept) -> Result<Outcome> {
    let reason = options.reason.trim();
    if reason.is_empty() {
        let remedy = "say why the finding does not matter, for whoever reads the code next";
        return Err(problem("the reason is empty", remedy));
    }
    let packages = workspace.packages.iter().map(index::scan);
    let packages = packages.collect::<Result<Vec<_>>>()?;
    let mut chosen = BTreeSet::new();
    for word in &options.functions {
        chosen.extend(super::the_one(workspace, &packages, word, |_| true)?);
    }
    let chosen = chosen.iter().map(|&(p, f)| &packages[p].functions[f]);
    let mut files = BTreeMap::new();
    for guarded in chosen.clone() {
        let fingerprint = format!("{:016x}", guarded.function.fingerprint);
        let arguments = [
            ("accept", Some(reason.to_owned())),
            ("accepted_at", Some(fingerprint)),
        ];
        if let Some(replacement) = guarded.with_arguments(&arguments) {
            let file = files.entry(&guarded.file.path);
            file.or_insert((&guarded.file.text, Vec::new()))
                .1
                .push(replacement);
        }
    }
    let changes = files
        .into_iter()
        .map(|(path, (text, replacements))| Change {
            path: path.clone(),
            before: Some(text.clone()),
            after: Some(edit::replace(text, replacements)),
        });
    edit::carry_out(workspace, changes.collect(), options.dry_run)?;
    for guarded in chosen.filter(|_| !options.dry_run) {
        let path = &guarded.function.path;
        output::say(format_args!("accepted `{path}`, until its code changes"));
    }
    Ok(Outcome::Done)
}
