//! `cargo ofp scan`: tests and reports on a crate that has no attribute and no dependency.

use anyhow::Result;

use super::Outcome;
use crate::analysis;
use crate::arguments::{self, CargoOptions};
use crate::scan::Scan;
use crate::workspace::Workspace;

/// Runs the command.
pub fn run(
    workspace: &Workspace,
    options: &arguments::Scan,
    cargo: &CargoOptions,
) -> Result<Outcome> {
    let suite = options.tests.suite();
    let (scan, packages) = Scan::run(workspace, cargo, &suite)?;
    let packages = workspace.packages.iter().zip(packages);
    let analyses = packages.map(|(package, sources)| scan.analysis(package, sources));
    let analyses = analyses.collect::<Result<_>>()?;
    let analyses = analysis::judge(analyses, options.report.function.as_deref())?;
    super::report::present(workspace, &analyses, &options.report)
}
