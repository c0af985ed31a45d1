//! `cargo ofp check`: the gate for CI.

use anyhow::Result;

use super::Outcome;
use crate::arguments::Check;
use crate::index::select::Choice;
use crate::judge::{self, Analysis};
use crate::output::{self, GREEN, RED, count};
use crate::patches::{self, Plan};
use crate::report::{self, causes, fixes, listing, text};
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Check) -> Result<Outcome> {
    let mut analyses = judge::analyse(workspace, &Choice::default())?;
    for Analysis { policy, .. } in &mut analyses {
        policy.serious |= options.serious;
        policy.beyond |= options.beyond;
    }
    let mut views = report::views(&analyses);
    // A repair is suggested only if there is one.
    let open = views.iter().filter(|view| view.is_open());
    let open: Vec<_> = open.map(|view| view.id.clone()).collect();
    fixes::add(&analyses, &mut views, &open, false);
    let mut problems = Vec::new();
    for view in causes::ranked(&views) {
        problems.extend(text::faults(view));
        if view.is_open() {
            problems.push(text::diagnostic(view, &[], true, listing::detail(&views)));
        } else if view.outdated && view.stale().is_none() {
            problems.push(text::outdated(view));
        }
    }
    problems.extend(workspace.resolver_problem().map(|title| {
        let help = "put `resolver = \"2\"` in the workspace's Cargo.toml, as `cargo ofp init` does";
        text::plain_error("resolver", title, help)
    }));
    for analysis in &analyses {
        problems.extend(wiring_problems(analysis)?);
    }
    for problem in &problems {
        output::say(format_args!("{problem}\n"));
    }
    // A gate that saw nothing must not pass.
    if let Some(error) = analyses.into_iter().find_map(Analysis::into_blindness) {
        if problems.is_empty() {
            return Err(error);
        }
        output::warn(format_args!("{error:#}"));
    }
    if problems.is_empty() && views.is_empty() {
        return Err(judge::nothing_guarded());
    }
    output::say(text::summary(&views));
    output::say(match problems.len() {
        0 => format!("{GREEN}check passed{GREEN:#}"),
        n => format!("{RED}check failed{RED:#}: {}", count(n, "problem")),
    });
    Ok(Outcome::unless(!problems.is_empty()))
}

fn wiring_problems(analysis: &Analysis<'_>) -> Result<Vec<String>> {
    let Analysis {
        workspace,
        sources,
        folder,
        ..
    } = analysis;
    let repair = format!(
        "`cargo ofp repair{}`",
        workspace.package_flag(analysis.package)
    );
    let orphan = |name: &str| {
        let title = format!("no function uses {}", workspace.show(&folder.path_of(name)));
        let help = match folder.modules[name].is_untouched() {
            true => format!("run {repair}, which removes it"),
            false => {
                format!("it has been edited, so delete or move it yourself; then run {repair}")
            }
        };
        text::plain_error("orphan", &title, &help)
    };
    let problems: Vec<_> = patches::orphans(sources, folder)
        .into_iter()
        .map(orphan)
        .collect();
    // A stale patch or an orphan unsettles the wiring too, and has the same remedy.
    if !problems.is_empty() || analysis.entries.iter().any(|entry| entry.stale.is_some()) {
        return Ok(problems);
    }
    let changes = Plan::new(sources, folder).changes()?;
    let unwired = changes.iter().map(|change| {
        let title = format!(
            "{} does not match the patches",
            workspace.show(&change.path)
        );
        text::plain_error("wiring", &title, &format!("run {repair}"))
    });
    Ok(unwired.collect())
}
