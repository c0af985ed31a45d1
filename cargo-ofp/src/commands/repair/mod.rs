//! `cargo ofp repair`: derives patches, and writes those that pass as compiled.

mod decide;
mod own_tests;
mod print;
mod verify;

use anyhow::Result;
use rayon::prelude::*;

use self::decide::{Decision, Step};
use super::Outcome;
use super::fix::{self, Job, OwnTests};
use crate::arguments::{CargoOptions, Repair};
use crate::edit::{self, Change};
use crate::index::select::Choice;
use crate::judge::{self, Analysis};
use crate::output;
use crate::patches::{self, Module, Order, Plan};
use crate::progress::Progress;
use crate::scratch::Trial;
use crate::testing::{Results, Suite};
use crate::workspace::Workspace;

/// One package, and what becomes of each of its functions.
struct Work<'a> {
    analysis: &'a Analysis<'a>,
    steps: Vec<Step<'a>>,
    sweep: bool,
}

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Repair, cargo: &CargoOptions) -> Result<Outcome> {
    let mut trial = Trial::new(workspace, cargo, options.timeout.limit, options.test)?;
    trial.will_write = !options.dry_run;
    // These tests leave fresh records, as `cargo test` does.
    let baseline = || trial.baseline(&Suite::whole(), None, Some(workspace.build_dirs()[0]));
    let before = options.test.then(baseline).transpose()?;
    before.iter().for_each(Results::warn_of_hangs);
    let mut analyses = judge::analyse(workspace, &Choice::of(&options.functions))?;
    for Analysis { policy, .. } in &mut analyses {
        policy.serious = (policy.serious || options.serious) && options.functions.is_empty();
        policy.engine.exhaustive = options.exhaustive;
        policy.engine.on_progress = crate::progress::checked;
    }
    if options.inline {
        return inline(workspace, options, &trial, &analyses, before.as_ref());
    }
    let sweep = options.functions.is_empty();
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
    match judge::require_records(&analyses) {
        Err(error) if changes(&work)?.is_empty() => return Err(error),
        Err(error) => output::warn(error),
        Ok(()) => derive(&mut work),
    }

    let mut tested = None;
    if !options.dry_run {
        let tests = (before.as_ref()).map(|before| own_tests::Baseline {
            trial: &trial,
            analyses: &analyses,
            before,
        });
        tested = verify::settle(workspace, &trial, tests.as_ref(), &mut work)?;
    }
    let changes = changes(&work)?;
    let changed = changes.len();
    edit::carry_out(workspace, changes, options.dry_run)?;
    print::outcome(&work, changed, options);
    let broken = tested.map_or(0, |tested| tested.explain(&analyses, &work));
    let mut steps = work.iter().flat_map(|work| &work.steps);
    let is_blocked = steps.any(|step| matches!(step.decision, Decision::Blocked));
    Ok(Outcome::unless(is_blocked || broken > 0))
}

/// Edits the functions themselves. `before` is given if the crate's tests are to be run.
fn inline(
    workspace: &Workspace,
    options: &Repair,
    trial: &Trial<'_>,
    analyses: &[Analysis<'_>],
    before: Option<&Results>,
) -> Result<Outcome> {
    judge::require_records(analyses)?;
    let whole = Suite::whole();
    let first = before.cloned().unwrap_or_default();
    let tests = own_tests::Baseline {
        trial,
        analyses,
        before: &first,
    };
    let (baseline, replay) = (|| Ok(first.clone()), |suite: &Suite| tests.replay(suite));
    let job = Job {
        rebuild: None,
        is_rescanned: false,
        workspace,
        analyses,
        trial,
        was_named: !options.functions.is_empty(),
        only_serious: options.serious,
        dry_run: options.dry_run,
        verbose: options.verbose,
        tests: before.map(|_| OwnTests {
            suite: &whole,
            baseline: &baseline,
            replay: &replay,
        }),
    };
    let mut ledger = fix::Ledger::new(&job);
    fix::round(&job, &mut ledger)?;
    ledger.close(workspace)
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
        self.plan_with(|_| true)
    }

    /// The plan with only some of the new patches, which are chosen by the position of their step.
    fn plan_with(&self, is_chosen: impl Fn(usize) -> bool) -> Plan<'_> {
        let steps = self.steps.iter().enumerate();
        let steps = steps.filter(|(at, step)| step.patch().is_none() || is_chosen(*at));
        let steps: Vec<_> = steps.map(|(_, step)| step).collect();
        let Analysis {
            sources,
            folder,
            record,
            ..
        } = self.analysis;
        let mut plan = Plan::new(sources, folder);
        plan.sweep = self.sweep;
        // Old patches go first, so that their names are free again.
        for step in &steps {
            if matches!(step.decision, Decision::Write(_) | Decision::Remove) {
                plan.orders.insert(step.entry.function, Order::Remove);
            }
        }
        let mut writes: Vec<_> = steps.iter().filter_map(|s| Some((s, s.patch()?))).collect();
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
