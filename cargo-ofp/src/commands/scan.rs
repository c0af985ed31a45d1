//! `cargo ofp scan`: tests, reports on and fixes a crate that has no attribute and no dependency.

use anyhow::Result;

use super::Outcome;
use super::report::{present, present_scan};
use super::scanner::Scanner;
use crate::arguments::{self, CargoOptions};
use crate::diff::Touched;
use crate::index::select::Choice;
use crate::judge;
use crate::output::{self, GREEN, RED, count, problem};
use crate::report::{self, FunctionView};
use crate::scan::{self, Program};
use crate::testing::Suite;
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(
    workspace: &Workspace,
    options: &arguments::Scan,
    cargo: &CargoOptions,
) -> Result<Outcome> {
    let diff = options.in_diff.as_ref();
    let diff = diff
        .map(|it| Touched::read(it, &workspace.root))
        .transpose()?;
    let narrowed = diff
        .as_ref()
        .map(|it| scan::packages_for(workspace, cargo, it));
    let cargo = &narrowed.transpose()?.unwrap_or_else(|| cargo.clone());
    let narrowed = diff.as_ref().map(|_| Workspace::load(cargo)).transpose()?;
    let workspace = narrowed.as_ref().unwrap_or(workspace);
    let mut scanner = Scanner {
        choice: Choice {
            words: options.report.functions.clone(),
            diff,
        },
        dry_run: options.dry_run || !options.fix,
        verbose: options.report.verbose,
        ..Scanner::new(cargo, &options.calls)
    };
    if options.program.run {
        let arguments = &options.calls.tests.arguments;
        scanner.program = Some(Program::chosen(
            workspace,
            &options.program,
            arguments,
            cargo,
        )?);
        scanner.suite = Suite::whole();
    }
    // Each doc test is a build of its own. A fix that is written is still tried on all, and a filter of the user's stands.
    if let Some(diff) = scanner
        .choice
        .diff
        .as_ref()
        .filter(|_| !options.fix && scanner.suite.arguments.is_empty())
    {
        let names = diff.files().filter_map(|it| it.file_name()?.to_str());
        scanner.suite.documented = names.map(String::from).collect();
    }
    let prepared = scanner.prepare(workspace)?;
    if scanner.choice.diff.is_some() && !prepared.has_chosen() {
        output::status(
            "Skipping",
            "the scan, as the diff touches no function that does float arithmetic",
        );
        let outcome = present(workspace, &[], &options.report)?;
        return conclude(outcome, &[], options);
    }
    let (scan, analyses) = scanner.record(workspace, prepared)?;
    let analyses = judge::judge(analyses, &scanner.choice)?;
    if options.program.run && analyses.iter().all(|it| it.entries.is_empty()) {
        return Err(problem(
            "the run called no function that does float arithmetic, of those that were chosen",
            "give it the arguments and the input that make it compute; in a workspace, add the \
             packages that hold the arithmetic with -p",
        ));
    } else if analyses.iter().all(|it| it.unrecorded.is_some()) {
        return Err(problem(
            "no test calls a function that does float arithmetic",
            "add one that does, with ordinary inputs; or turn on the features that hold them",
        ));
    }
    if options.fix {
        return scanner.fix(workspace, (scan, analyses))?.close(workspace);
    }
    let views = options.check.then(|| report::views(&analyses));
    let outcome = present_scan(workspace, &scanner, (scan, analyses), &options.report)?;
    conclude(outcome, &views.unwrap_or_default(), options)
}

/// After the report, prints the verdict of `--check`.
fn conclude(
    outcome: Outcome,
    views: &[FunctionView],
    options: &arguments::Scan,
) -> Result<Outcome> {
    if !options.check {
        return Ok(outcome);
    }
    let open = Vec::from_iter(views.iter().filter(|it| it.fails_the_scan()));
    let verdict = match (&open[..], &outcome) {
        ([], Outcome::Done) => format!("{GREEN}check passed{GREEN:#}"),
        ([], _) => format!("{RED}check failed{RED:#}: an attribute has a mistake"),
        ([first, ..], _) => format!(
            "{RED}check failed{RED:#}: {} with a serious finding that nobody has accepted\n  \
             help: fix one with `cargo ofp scan {1} --fix`, or keep it with `cargo ofp accept {1} --reason \"...\"`",
            count(open.len(), "function"),
            first.arguments,
        ),
    };
    match options.report.json || options.report.sarif {
        true => output::aside(verdict + "\n"),
        false => output::say(verdict),
    }
    Ok(if open.is_empty() {
        outcome
    } else {
        Outcome::NeedsAttention
    })
}
