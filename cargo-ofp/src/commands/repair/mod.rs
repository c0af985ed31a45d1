//! `cargo ofp repair`: derives patches, writes them, and keeps them only if they compile.

mod decide;
mod print;

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;

use self::decide::{Decision, Step};
use super::Outcome;
use crate::analysis::{self, Analysis};
use crate::arguments::{CargoOptions, Repair};
use crate::compile::{self, BuildError, Cargo};
use crate::edit::{self, Change, Transaction};
use crate::output::{self, problem};
use crate::patches::{self, Module, Order, Plan};
use crate::progress::Progress;
use crate::source;
use crate::workspace::Workspace;

/// One package, and what becomes of each of its functions.
struct Work<'a> {
    analysis: &'a Analysis<'a>,
    steps: Vec<Step<'a>>,
    sweep: bool,
}

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Repair, cargo: &CargoOptions) -> Result<Outcome> {
    let analyses = analysis::analyse(workspace, options.function.as_deref())?;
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
        write(workspace, cargo, &mut work)?
    };
    print::outcome(&work, changed, options.dry_run);
    let mut steps = work.iter().flat_map(|work| &work.steps);
    Ok(Outcome::unless(
        steps.any(|step| matches!(step.decision, Decision::Blocked)),
    ))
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

    /// The flags of `cargo build` that reach every new patch.
    fn targets(&self) -> impl Iterator<Item = &'static str> {
        let sources = &self.analysis.sources;
        let written = self.steps.iter().filter(|step| step.patch().is_some());
        let uses = written.flat_map(|step| &sources.functions[step.entry.function].uses);
        uses.filter_map(|used| match sources.roots[used.root].kind.as_str() {
            "example" => Some("--examples"),
            "bench" => Some("--benches"),
            "test" => Some("--tests"),
            _ => (used.cfgs.iter().flatten().any(|cfg| cfg.contains("test"))).then_some("--tests"),
        })
    }

    /// Each new patch that an error points into, or into whose function it points. The changes
    /// must be on disk, since they move lines.
    fn blame(&self, errors: &[BuildError]) -> Result<Vec<(usize, String)>> {
        let (plan, now) = (self.plan(), source::scan(self.analysis.package)?);
        let culprit = |(position, step): (usize, &Step<'_>)| {
            step.patch()?;
            let name = plan.name_for(step.entry.function)?;
            let guarded = now.functions.get(step.entry.function)?;
            let error = errors.iter().find(|error| {
                error.places.iter().any(|(file, line)| {
                    let in_function = *file == guarded.file.path && guarded.lines.contains(line);
                    in_function || *file == plan.folder.path_of(name)
                })
            })?;
            Some((position, error.rendered.clone()))
        };
        Ok(self.steps.iter().enumerate().filter_map(culprit).collect())
    }
}

fn changes(work: &[Work<'_>]) -> Result<Vec<Change>> {
    let changes = work.iter().map(|work| work.plan().changes());
    Ok(changes.collect::<Result<Vec<_>>>()?.concat())
}

/// Writes everything, then withdraws the patches that do not compile. Returns how many files changed.
fn write(workspace: &Workspace, cargo: &CargoOptions, work: &mut [Work<'_>]) -> Result<usize> {
    if changes(work)?.is_empty() {
        return Ok(0);
    }
    let (cargo, packages) = (Cargo::new(workspace, cargo), &workspace.packages);
    let mut targets: BTreeSet<_> = work.iter().flat_map(Work::targets).collect();
    if !targets.is_empty() {
        let has_library = (packages.iter().flat_map(|p| &p.targets)).any(|t| t.kind() == "lib");
        targets.extend(has_library.then_some("--lib").into_iter().chain(["--bins"]));
    }
    let targets: Vec<_> = targets.into_iter().collect();
    let check = || {
        output::status("Checking", "that the patched code compiles");
        let mut errors = cargo.build(&targets)?.errors;
        // A stale patch that this run was not asked to renew objects, as it did before.
        errors.retain(|error| !is_about_a_stale_patch(error));
        anyhow::Ok(errors)
    };
    loop {
        let changes = changes(work)?;
        let changed = changes.len();
        let transaction = Transaction::begin(&workspace.root, changes)?;
        let checked = check().and_then(|errors| {
            let blamed = work.iter().map(|work| match errors.is_empty() {
                true => Ok(Vec::new()),
                false => work.blame(&errors),
            });
            Ok((blamed.collect::<Result<Vec<_>>>()?, errors))
        });
        if checked.as_ref().is_ok_and(|(_, errors)| errors.is_empty()) {
            return transaction.commit().map(|()| changed);
        }
        transaction.roll_back()?;
        let (blamed, errors) = checked?;
        if blamed.iter().all(Vec::is_empty) {
            let was_broken = changed == 0 || !check()?.is_empty();
            return Err(failure(&errors, was_broken));
        }
        for (work, blamed) in work.iter_mut().zip(blamed) {
            for (position, error) in blamed {
                work.steps[position].withdraw(&error);
            }
        }
        output::status("Retrying", "without the patches that do not compile");
    }
}

fn is_about_a_stale_patch(error: &BuildError) -> bool {
    let headline = error.rendered.lines().next().unwrap_or_default();
    headline.contains("cargo ofp repair")
}

fn failure(errors: &[BuildError], was_broken: bool) -> anyhow::Error {
    let (cause, remedy) = if was_broken {
        (
            "the crate does not compile, with or without the patches",
            "fix the errors, run `cargo test`, then `cargo ofp repair` again",
        )
    } else {
        (
            "the crate does not compile with the patches",
            "`cargo ofp repair --dry-run` shows the changes; try one function at a time",
        )
    };
    let shown = compile::first_of(errors);
    problem(
        format!("{cause}, so every file was put back\n\n{shown}\n"),
        remedy,
    )
}
