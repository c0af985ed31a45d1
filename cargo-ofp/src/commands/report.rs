//! `cargo ofp report`.

use anyhow::Result;
use rayon::prelude::*;

use super::Outcome;
use crate::analysis::{self, Analysis};
use crate::arguments::Report;
use crate::output::{self, problem};
use crate::progress::Progress;
use crate::report::{self, FunctionView, html, text};
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Report) -> Result<Outcome> {
    let analyses = analysis::analyse(workspace, options.function.as_deref())?;
    analysis::require_records(&analyses)?;
    present(workspace, &analyses, options)
}

/// Prints or writes the report in the forms that the user asked for.
pub fn present(
    workspace: &Workspace,
    analyses: &[Analysis<'_>],
    options: &Report,
) -> Result<Outcome> {
    let views = report::views(analyses);
    if options.json {
        output::data(&report::json(&views)?);
    } else if !options.html {
        text::print(&views, options.verbose || options.function.is_some());
    }
    if options.html {
        let default = workspace.target_dir.join("ofp-report.html");
        let path = options.output.as_ref().unwrap_or(&default);
        crate::edit::write_atomically(path, &page(analyses, &views)).map_err(|error| {
            let cause = format!("cannot write {}: {error}", path.display());
            problem(cause, "choose another place with --output")
        })?;
        if options.json {
            output::status("Wrote", path.display());
        } else {
            output::say(text::summary(&views));
            output::say(format_args!("Wrote {}", path.display()));
        }
    }
    let has_errors = views.iter().any(|view| !view.errors.is_empty());
    Ok(Outcome::unless(has_errors))
}

/// The plots need the patches, so each is derived, in memory.
fn page(analyses: &[Analysis<'_>], views: &[FunctionView]) -> String {
    let entries = analyses
        .iter()
        .flat_map(|a| a.entries.iter().map(move |e| (a, e)));
    let entries: Vec<_> = entries.collect();
    let wanted = entries.iter().filter(|(_, entry)| entry.has_finding());
    html::page(Progress::show("Plotting", wanted.count(), |progress| {
        let functions = views.par_iter().zip(&entries).with_max_len(1);
        let derived = functions.map(|(view, (analysis, entry))| {
            let derive = || progress.step(&view.path, || analysis.derive(entry, true));
            (view, entry.has_finding().then(derive))
        });
        derived.collect()
    }))
}
