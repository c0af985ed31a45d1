//! `cargo ofp report`.

use anyhow::Result;

use super::Outcome;
use crate::arguments::Report;
use crate::index::select::Choice;
use crate::judge::{self, Analysis};
use crate::output::{self, problem};
use crate::report::{self, fixes, html, listing, sarif, text};
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Report) -> Result<Outcome> {
    let analyses = judge::analyse(workspace, &Choice::of(&options.functions))?;
    judge::require_records(&analyses)?;
    present(workspace, &analyses, options)
}

/// Prints or writes the report in the forms that the user asked for.
pub fn present(
    workspace: &Workspace,
    analyses: &[Analysis<'_>],
    options: &Report,
) -> Result<Outcome> {
    let mut views = report::views(analyses);
    let verbose = options.verbose || !options.functions.is_empty();
    let shown = match (options.html, options.json) {
        (true, _) => html::shown(&views),
        (false, true) => Vec::new(),
        (false, false) => listing::shown(&views, verbose),
    };
    fixes::add(analyses, &mut views, &shown, options.html);
    if options.json {
        output::data(&report::json(&views)?);
    } else if options.sarif {
        output::data(&sarif::log(&views, &workspace.root));
    } else if !options.html {
        output::say(listing::report(&views, verbose));
    }
    if options.html {
        let default = workspace.target_dir.join("ofp-report.html");
        let path = options.output.as_ref().unwrap_or(&default);
        crate::edit::write_atomically(path, &html::page(&views)).map_err(|error| {
            let cause = format!("cannot write {}: {error}", path.display());
            problem(cause, "choose another place with --output")
        })?;
        if options.json || options.sarif {
            output::status("Wrote", path.display());
        } else {
            output::say(text::summary(&views));
            output::say(format_args!("Wrote {}", path.display()));
        }
    }
    let has_errors = views.iter().any(|view| !view.errors.is_empty());
    Ok(Outcome::unless(has_errors))
}
