//! `cargo ofp scan`: tests, reports on and fixes a crate that has no attribute and no dependency.

use anyhow::Result;

use super::Outcome;
use super::fix::{self, Job, OwnTests};
use crate::arguments::{self, CargoOptions};
use crate::judge;
use crate::output::problem;
use crate::scan::Scan;
use crate::scratch::Trial;
use crate::testing::Suite;
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(
    workspace: &Workspace,
    options: &arguments::Scan,
    cargo: &CargoOptions,
) -> Result<Outcome> {
    let (suite, report) = (Suite::chosen(&options.tests), &options.report);
    let timeout = options.timeout.limit;
    let (scan, packages) = Scan::run(
        workspace,
        cargo,
        (&suite, timeout),
        report.function.as_deref(),
        !options.no_drive,
    )?;
    let packages = workspace.packages.iter().zip(packages);
    let analyses = packages.map(|(package, sources)| scan.analysis(package, sources));
    let analyses = analyses.collect::<Result<_>>()?;
    let analyses = judge::judge(analyses, report.function.as_deref())?;
    if analyses
        .iter()
        .all(|analysis| analysis.unrecorded.is_some())
    {
        return Err(problem(
            "no test calls a function that does float arithmetic",
            "add one that does, with ordinary inputs; or turn on the features that hold them",
        ));
    }
    if !options.fix {
        return super::report::present(workspace, &analyses, report);
    }
    let trial = Trial::new(workspace, cargo, timeout, true)?;
    let suite = scan.buildable(&suite);
    let replay = |suite: &Suite| scan.replay(suite, &analyses);
    fix::run(&Job {
        workspace,
        analyses: &analyses,
        trial: &trial,
        was_named: report.function.is_some(),
        only_serious: true,
        dry_run: options.dry_run,
        verbose: report.verbose,
        tests: Some(OwnTests {
            suite: &suite,
            baseline: &|| scan.baseline(&trial, &suite),
            replay: &replay,
        }),
        rebuild: scan
            .drives()
            .then_some(&|changes| scan.build_changed(changes)),
    })
}
