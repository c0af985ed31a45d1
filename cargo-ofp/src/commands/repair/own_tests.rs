//! `repair --test`: runs the crate's own tests, and names the patch behind each new failure.

use anyhow::Result;
use ofp_core::model::Record;

use super::Work;
use crate::analysis::Analysis;
use crate::compile::{self, Cargo};
use crate::output::{self, GREEN, RED, count, problem};
use crate::records;
use crate::testing::blame::Blame;
use crate::testing::{Failure, Suite};
use crate::workspace::Workspace;

/// The tests that fail now. They leave fresh records, as `cargo test` does.
pub fn failing(cargo: &Cargo, suite: &Suite, when: &str) -> Result<Vec<Failure>> {
    output::status("Testing", format!("the crate {when}"));
    let errors = cargo.build_tests(&suite.targets)?.errors;
    if !errors.is_empty() {
        let errors = compile::first_of(&errors);
        return Err(problem(
            format!("the tests do not build {when}\n\n{errors}\n"),
            "fix the errors, or leave out --test",
        ));
    }
    Ok(suite.run(cargo)?.failures)
}

/// What these tests alone record of each package.
pub fn replay(cargo: &Cargo, analyses: &[Analysis<'_>], suite: &Suite) -> Result<Vec<Record>> {
    let Some(first) = analyses.first() else {
        return Ok(Vec::new());
    };
    let folder = super::side_records(first.workspace);
    suite.record(cargo, &folder)?;
    let load = |a: &Analysis<'_>| records::load(&folder, a.package.dir(), a.sources.described());
    let loaded = analyses.iter().map(load);
    Ok(loaded
        .map(|loaded| loaded.map(|l| l.record).unwrap_or_default())
        .collect())
}

/// Explains each test that fails with the patches and did not before. Returns how many there are.
pub fn explain(
    workspace: &Workspace,
    cargo: &Cargo,
    (analyses, work): (&[Analysis<'_>], &[Work<'_>]),
    before: &[Failure],
) -> Result<usize> {
    let suite = Suite::whole();
    let mut failures = failing(cargo, &suite, "with the patches")?;
    failures.retain(|failure| !before.iter().any(|old| old.is_same_test(failure)));
    for failure in &failures {
        // A trace is of the original code, patched or not.
        let blame = Blame::of(failure, &suite, analyses, &|alone| {
            replay(cargo, analyses, alone)
        })?;
        let mut lines = Vec::new();
        for work in work {
            let package = analyses.element_offset(work.analysis).unwrap_or_default();
            let plan = work.plan();
            for step in work.steps.iter().filter(|step| step.patch().is_some()) {
                let function = step.entry.function;
                if let Some(name) = plan
                    .name_for(function)
                    .filter(|_| blame.reaches(package, function))
                {
                    let file = workspace.show(&plan.folder.path_of(name));
                    let arguments = work.analysis.arguments_for(function);
                    lines.push(format!(
                        "it runs the patch in {file}, which `cargo ofp remove {arguments}` takes out"
                    ));
                }
            }
        }
        lines.push(match blame.pin {
            Some(pin) if pin.is_wrong() => pin.describe() + ": update the test",
            Some(pin) => pin.describe(),
            None => format!("it shows no two values to compare: {}", failure.message()),
        });
        output::paragraph(&format!("{RED}now fails{RED:#} `{}`", failure.name), &lines);
    }
    output::say(match failures.len() {
        0 => format!("{GREEN}No test broke.{GREEN:#}"),
        broken => format!("{RED}{} broke.{RED:#}", count(broken, "test")),
    });
    Ok(failures.len())
}
