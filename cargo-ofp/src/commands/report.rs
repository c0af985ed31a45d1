//! `cargo ofp report`, and the report of a scan.

use anyhow::Result;

use super::Outcome;
use super::fix::Preview;
use super::scanner::{Scanned, Scanner};
use crate::arguments::Report;
use crate::index::select::Choice;
use crate::judge::{self, Analysis};
use crate::output::{self, problem};
use crate::report::{self, FunctionView, fixes, html, listing, sarif, text};
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Report) -> Result<Outcome> {
    let analyses = judge::analyse(workspace, &Choice::of(&options.functions))?;
    judge::require_records(&analyses)?;
    present(workspace, &analyses, options)
}

/// Prints or writes the report in the forms that the user asked for, with no fix that takes a build.
pub fn present(
    workspace: &Workspace,
    analyses: &[Analysis<'_>],
    options: &Report,
) -> Result<Outcome> {
    let mut views = report::views(analyses);
    let shown = match (options.html, options.json) {
        (true, _) => html::shown(&views),
        (false, true) => Vec::new(),
        (false, false) => listing::shown(&views, is_verbose(options)),
    };
    fixes::add(analyses, &mut views, &shown, options.html);
    deliver(workspace, &views, options)
}

/// Whether the report of a scan holds whole fixes, which a dry run of `--fix` must try first.
pub fn holds_fixes(options: &Report) -> bool {
    options.sarif || options.html
}

/// Prints or writes the report of a scan. Its findings stand even if no fix can be tried.
pub fn present_scan(
    workspace: &Workspace,
    scanner: &Scanner<'_>,
    (scan, analyses): Scanned<'_>,
    options: &Report,
) -> Result<Outcome> {
    if !holds_fixes(options) {
        return present(workspace, &analyses, options);
    }
    let (mut views, preview) = (report::views(&analyses), Preview::new(&analyses));
    if options.html {
        let shown = html::shown(&views);
        fixes::add(&analyses, &mut views, &shown, true);
    }
    let tried = match scanner.fix(workspace, (scan, analyses)) {
        Ok(ledger) => preview.fixes(workspace, &ledger),
        Err(error) => {
            let lead = "the report shows no fix, since none could be tried";
            output::warn(format_args!("{lead}: {error:#}"));
            Vec::new()
        }
    };
    fixes::replace(&mut views, tried);
    deliver(workspace, &views, options)
}

fn is_verbose(options: &Report) -> bool {
    options.verbose || !options.functions.is_empty()
}

fn deliver(workspace: &Workspace, views: &[FunctionView], options: &Report) -> Result<Outcome> {
    if options.json {
        output::data(&report::json(views)?);
    } else if options.sarif {
        output::data(&sarif::log(views, &workspace.root));
    } else if !options.html {
        output::say(listing::report(views, is_verbose(options)));
    }
    if options.html {
        let default = workspace.target_dir.join("ofp-report.html");
        let path = options.output.as_ref().unwrap_or(&default);
        crate::edit::write_atomically(path, &html::page(views)).map_err(|error| {
            let cause = format!("cannot write {}: {error}", path.display());
            problem(cause, "choose another place with --output")
        })?;
        if options.json || options.sarif {
            output::status("Wrote", path.display());
        } else {
            output::say(text::summary(views));
            output::say(format_args!("Wrote {}", path.display()));
        }
    }
    let has_errors = views.iter().any(|view| !view.errors.is_empty());
    Ok(Outcome::unless(has_errors))
}
