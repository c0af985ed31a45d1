//! `repair --test`: runs the crate's own tests, and names the patch behind each new failure.

use anyhow::Result;
use ofp_core::model::Record;

use super::Work;
use crate::compile::{self, BuildError};
use crate::edit::Change;
use crate::judge::Analysis;
use crate::output::{self, GREEN, RED, YELLOW, count, problem};
use crate::records;
use crate::scratch::Trial;
use crate::testing::blame::{self, Blame};
use crate::testing::{End, Results, Suite, Test, TestChanges};

/// A new patch, as the positions of its package's work and of its step there.
type Patch = (usize, usize);

/// The crate's tests, having run once on the code as it is.
pub struct Baseline<'a> {
    pub trial: &'a Trial<'a>,
    pub analyses: &'a [Analysis<'a>],
    pub before: &'a Results,
}

/// How the tests did with the patches.
#[derive(Default)]
pub struct Tested {
    /// A patch that makes a test hang, and what to say of it. Nothing else is then known.
    pub hang: Option<(Patch, String)>,
    broken: Vec<(Test, Blame)>,
    others: TestChanges,
}

/// The new patches that a test may run, or all of them.
fn reached(analyses: &[Analysis<'_>], work: &[Work<'_>], blame: Option<&Blame>) -> Vec<Patch> {
    let mut patches = Vec::new();
    for (index, work) in work.iter().enumerate() {
        let package = analyses.element_offset(work.analysis).unwrap_or_default();
        for (position, step) in work.steps.iter().enumerate() {
            let is_reached = blame.is_none_or(|blame| blame.reaches(package, step.entry.function));
            patches.extend((step.patch().is_some() && is_reached).then_some((index, position)));
        }
    }
    patches
}

impl Baseline<'_> {
    /// What these tests alone record of each package.
    pub fn replay(&self, suite: &Suite) -> Result<Vec<Record>> {
        let folder = self.trial.replay(suite, self.before)?;
        let load = |a: &Analysis<'_>| {
            records::load(&[folder], a.package.dir(), a.sources.described(), &[])
        };
        let loaded = self.analyses.iter().map(load);
        Ok(loaded
            .map(|loaded| loaded.map(|l| l.record).unwrap_or_default())
            .collect())
    }

    /// Runs the tests with these changes, and looks into each new failure.
    pub fn judge(&self, changes: &[Change], work: &[Work<'_>]) -> Result<Tested> {
        output::status("Testing", "the copy with the patches");
        let suite = Suite::whole();
        let after = self.run(changes, &suite)?.map_err(|errors| {
            let errors = compile::first_of(&errors);
            problem(
                format!(
                    "the tests do not build with the patches, so nothing was changed\n\n{errors}\n"
                ),
                "repair one function at a time, or leave out --test",
            )
        })?;
        let mut failures: Vec<_> = after.new_failures(self.before).collect();
        failures.sort_by_key(|failure| failure.end != End::Hung);
        let mut tested = Tested::default();
        for &failure in &failures {
            let blame = Blame::of(failure, &suite, self.analyses, &|alone| self.replay(alone))?;
            if failure.end == End::Hung
                && let Some(patch) = self.culprit(work, failure, &blame)?
            {
                tested.hang = Some((patch, format!("its patch makes {failure} hang")));
                return Ok(tested);
            }
            tested.broken.push((failure.clone(), blame));
        }
        tested.others = TestChanges::of(self.before, &after, &failures);
        Ok(tested)
    }

    fn run(&self, changes: &[Change], suite: &Suite) -> Result<Result<Results, Vec<BuildError>>> {
        let errors = self.trial.build_tests(changes, suite)?;
        match errors.is_empty() {
            true => self.trial.test(suite, Some(self.before)).map(Ok),
            false => Ok(Err(errors)),
        }
    }

    fn culprit(&self, work: &[Work<'_>], failure: &Test, blame: &Blame) -> Result<Option<Patch>> {
        let [suspects, all] = [Some(blame), None].map(|b| reached(self.analyses, work, b));
        blame::culprit(suspects, &all, |patches| {
            let mut changes = Vec::new();
            for (index, work) in work.iter().enumerate() {
                let plan = work.plan_with(|position| patches.contains(&(index, position)));
                changes.extend(plan.changes()?);
            }
            let ran = self.run(&changes, &Suite::whole().only(failure))?;
            Ok(ran.ok().is_none_or(|results| results.shows(failure)))
        })
    }
}

impl Tested {
    /// Explains each test that fails with the patches and did not before. Returns how many do.
    pub fn explain(&self, analyses: &[Analysis<'_>], work: &[Work<'_>]) -> usize {
        let plans: Vec<_> = work.iter().map(Work::plan).collect();
        for (failure, blame) in &self.broken {
            let mut lines = Vec::new();
            for (index, position) in reached(analyses, work, Some(blame)) {
                let (
                    Work {
                        analysis, steps, ..
                    },
                    plan,
                ) = (&work[index], &plans[index]);
                let function = steps[position].entry.function;
                if let Some(name) = plan.name_for(function) {
                    let file = analysis.workspace.show(&plan.folder.path_of(name));
                    let arguments = analysis.arguments_for(function);
                    lines.push(format!(
                        "it runs the patch in {file}, which `cargo ofp remove {arguments}` takes out"
                    ));
                }
            }
            lines.push(match blame.pin {
                Some(pin) if pin.is_wrong() => pin.describe() + ": update the test",
                Some(pin) => pin.describe(),
                None => format!("it shows no two values to compare: {}", failure.message()),
            });
            output::paragraph(&format!("{RED}now fails{RED:#} {failure}"), &lines);
        }
        self.others.print_unjudged();
        let summary = self.others.summary();
        output::say(match self.broken.len() {
            0 if self.others.is_conclusive() => format!("{GREEN}{summary}{GREEN:#}"),
            0 => format!("{YELLOW}{summary}{YELLOW:#} Next: run `cargo test`."),
            broken => format!("{RED}{} broke.{RED:#}", count(broken, "test")),
        });
        self.broken.len()
    }
}
