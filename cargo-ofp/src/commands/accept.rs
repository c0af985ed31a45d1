//! `cargo ofp accept`: writes in the attribute why a finding does not matter.

use anyhow::Result;

use super::Outcome;
use crate::arguments::Accept;
use crate::edit::{self, Change};
use crate::output::{self, problem};
use crate::source;
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Accept) -> Result<Outcome> {
    let reason = options.reason.trim();
    if reason.is_empty() {
        let remedy = "say why the finding does not matter, for whoever reads the code next";
        return Err(problem("the reason is empty", remedy));
    }
    let packages = workspace.packages.iter().map(source::scan);
    let packages = packages.collect::<Result<Vec<_>>>()?;
    let Some((package, function)) =
        super::the_one(workspace, &packages, &options.function, |_| true)?
    else {
        return Ok(Outcome::Done);
    };
    let guarded = &packages[package].functions[function];
    let fingerprint = format!("{:016x}", guarded.function.fingerprint);
    let arguments = [
        ("accept", Some(reason.to_owned())),
        ("accepted_at", Some(fingerprint)),
    ];
    let file = &guarded.file;
    let change = guarded
        .with_arguments(&arguments)
        .map(|replacement| Change {
            path: file.path.clone(),
            before: Some(file.text.clone()),
            after: Some(edit::replace(&file.text, vec![replacement])),
        });
    edit::carry_out(workspace, change.into_iter().collect(), options.dry_run)?;
    if !options.dry_run {
        let path = &guarded.function.path;
        output::say(format_args!("accepted `{path}`, until its code changes"));
    }
    Ok(Outcome::Done)
}
