//! `cargo ofp repair`: derives patches, writes them, and keeps them only if they pass as compiled.

mod decide;
mod own_tests;
mod print;
mod verify;

use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;

use self::decide::{Decision, Step};
use super::Outcome;
use super::fix::{self, Job, OwnTests};
use crate::analysis::{self, Analysis};
use crate::arguments::{CargoOptions, Repair};
use crate::compile::Cargo;
use crate::edit::{self, Change};
use crate::output;
use crate::patches::{self, Module, Order, Plan};
use crate::progress::Progress;
use crate::testing::{Failure, Suite};
use crate::workspace::Workspace;

/// One package, and what becomes of each of its functions.
struct Work<'a> {
    analysis: &'a Analysis<'a>,
    steps: Vec<Step<'a>>,
    sweep: bool,
}

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Repair, cargo: &CargoOptions) -> Result<Outcome> {
    let cargo = Cargo::new(workspace, cargo);
    let failing = || own_tests::failing(&cargo, &Suite::whole(), "before the repair");
    let failing = options.test.then(failing).transpose()?;
    let mut analyses = analysis::analyse(workspace, options.function.as_deref())?;
    for Analysis { policy, .. } in &mut analyses {
        policy.serious = (policy.serious || options.serious) && options.function.is_none();
        policy.engine.exhaustive = options.exhaustive;
        policy.engine.on_progress = crate::progress::checked;
    }
    if options.inline {
        return inline(workspace, options, cargo, &analyses, failing.as_deref());
    }
    let sweep = options.function.is_none();
    let chosen = analyses.iter().filter(|a| sweep || !a.entries.is_empty());
    let work = chosen.map(|analysis| Work {
        analysis,
        steps: (analysis.entries.iter())
            .map(|entry| Step::new(analysis, entry, options.force))
            .collect(),
        sweep,
    });
    let mut work: Vec<_> = work.collect();
    // Orphans and broken wiring need no records, and may be what stops the tests from building.
    match analysis::require_records(&analyses) {
        Err(error) if changes(&work)?.is_empty() => return Err(error),
        Err(error) => output::warn(error),
        Ok(()) => derive(&mut work),
    }

    let changed = if options.dry_run {
        let changes = changes(&work)?;
        edit::show(workspace, &changes);
        changes.len()
    } else {
        verify::write(workspace, &cargo, &mut work)?
    };
    print::outcome(&work, changed, options);
    let broken = match failing.filter(|_| changed > 0) {
        Some(before) => own_tests::explain(workspace, &cargo, (&analyses, &work), &before)?,
        None => 0,
    };
    let mut steps = work.iter().flat_map(|work| &work.steps);
    let is_blocked = steps.any(|step| matches!(step.decision, Decision::Blocked));
    Ok(Outcome::unless(is_blocked || broken > 0))
}

/// Where the tests that `repair` runs for itself leave their records.
fn side_records(workspace: &Workspace) -> PathBuf {
    workspace.target_dir.join("ofp-repair")
}

/// Edits the functions themselves. `failing` is given if the crate's tests are to be run.
fn inline(
    workspace: &Workspace,
    options: &Repair,
    cargo: Cargo,
    analyses: &[Analysis<'_>],
    failing: Option<&[Failure]>,
) -> Result<Outcome> {
    analysis::require_records(analyses)?;
    let whole = Suite::whole();
    let replay = |suite: &Suite| own_tests::replay(&cargo, analyses, suite);
    let mut trials = cargo.clone();
    // A trial's records would be of code that may not stay.
    (trials.environment).push(("OFP_RECORD_DIR", side_records(workspace).join("ofp").into()));
    fix::run(&Job {
        workspace,
        analyses,
        cargo: trials,
        was_named: options.function.is_some(),
        only_serious: options.serious,
        dry_run: options.dry_run,
        verbose: options.verbose,
        tests: failing.map(|failing| OwnTests {
            suite: &whole,
            failing,
            replay: &replay,
        }),
    })
}

fn derive(work: &mut [Work<'_>]) {
    let steps = work.iter_mut().flat_map(|work| &mut work.steps);
    let wanted: Vec<_> = steps
        .filter(|s| matches!(s.decision, Decision::Derive))
        .collect();
    Progress::show("Repairing", wanted.len(), |progress| {
        let steps = wanted.into_par_iter().with_max_len(1);
        steps.for_each(|step| progress.step(&step.function().path, || step.derive()));
    });
}

impl Work<'_> {
    fn plan(&self) -> Plan<'_> {
        let Analysis {
            sources,
            folder,
            record,
            ..
        } = self.analysis;
        let mut plan = Plan::new(sources, folder);
        plan.sweep = self.sweep;
        // Old patches go first, so that their names are free again.
        for step in &self.steps {
            if matches!(step.decision, Decision::Write(_) | Decision::Remove) {
                plan.orders.insert(step.entry.function, Order::Remove);
            }
        }
        let mut writes: Vec<_> = self
            .steps
            .iter()
            .filter_map(|s| Some((s, s.patch()?)))
            .collect();
        writes.sort_by_key(|(step, _)| step.settled_name().is_none());
        for (step, patch) in writes {
            let index = step.entry.function;
            let is_taken = |name: &str| !plan.is_free(name);
            let name = step.settled_name().filter(|name| !is_taken(name)).cloned();
            let name = name
                .unwrap_or_else(|| patches::module_name(&record.functions[index].path, is_taken));
            let module = Module::generate(record, index, patch);
            plan.orders.insert(index, Order::Write(name, module));
        }
        plan
    }
}

fn changes(work: &[Work<'_>]) -> Result<Vec<Change>> {
    let changes = work.iter().map(|work| work.plan().changes());
    Ok(changes.collect::<Result<Vec<_>>>()?.concat())
}
