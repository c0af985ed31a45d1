//! The third stage: joins a package's source, patches and records, and judges each function.

mod causes;
mod confirm;
mod coverage;
pub mod loops;
pub mod pushed;
mod run;
pub mod score;
pub mod survey;
pub mod trial;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Result, bail};
use ofp_core::engine::{self, Diagnosis, Subject, Verdict};
use ofp_core::model::{Function, Record};
use rayon::prelude::*;

pub use self::coverage::Coverage;
use self::loops::Fold;
use crate::acceptances::Acceptances;
use crate::index::select::{self, Choice, Located};
use crate::index::{self, Guarded, Sources};
use crate::output::{self, problem};
use crate::patches::{self, Folder, Staleness};
use crate::progress::Progress;
use crate::runner::{Call, Reproducer, Runner};
use crate::settings::Policy;
use crate::workspace::{Package, Workspace};
use crate::{records, settings};

/// Everything known about one package.
pub struct Analysis<'w> {
    /// Its workspace.
    pub workspace: &'w Workspace,
    /// The package.
    pub package: &'w Package,
    /// Its source.
    pub sources: Sources,
    /// Its patches.
    pub folder: Folder,
    /// Its current records. The first functions are those of `sources`, in the same order.
    pub record: Record,
    /// Why there is no record at all, if there is none.
    pub unrecorded: Option<anyhow::Error>,
    /// The functions that the user asked about.
    pub entries: Vec<Entry>,
    /// Whether the records come from a scratch copy, so that the source need have no attribute.
    pub is_scan: bool,
    /// Whether they are those of a real run, in place of the tests.
    pub is_run: bool,
    /// Whether the user named the functions.
    pub was_named: bool,
    /// The functions that are guarded only to follow values through them.
    pub unlisted: BTreeSet<usize>,
    outdated: Vec<usize>,
    misfits: BTreeMap<usize, String>,
    /// Its settings.
    pub policy: Policy,
    /// Calls its compiled code, in a scan that may.
    pub runner: Option<Runner>,
    /// What the calls reached.
    pub coverage: Coverage,
}

/// The judgement on one function.
pub struct Entry {
    /// An index into the record's functions.
    pub function: usize,
    /// What the engine found.
    pub diagnosis: Diagnosis,
    /// Whether its code has changed since the tests ran.
    pub is_outdated: bool,
    /// Why its patch cannot be trusted, if it has such a patch.
    pub stale: Option<Staleness>,
    /// The patched or accepted callee that deals with all of its repairable findings.
    pub covered_by: Option<usize>,
    /// For each finding that the compiled crate showed, that call, as Rust and as data.
    pub reproducers: Vec<(Reproducer, (usize, Call))>,
}

/// Analyses the chosen functions of the chosen packages.
pub fn analyse<'w>(workspace: &'w Workspace, choice: &Choice) -> Result<Vec<Analysis<'w>>> {
    let packages = workspace.packages.iter();
    let analyses = packages.map(|package| Analysis::load(workspace, package));
    judge(analyses.collect::<Result<_>>()?, choice)
}

/// Has the engine judge each chosen function.
pub fn judge<'w>(mut analyses: Vec<Analysis<'w>>, choice: &Choice) -> Result<Vec<Analysis<'w>>> {
    let own = |a: &'_ Analysis<'_>| a.own_functions().collect::<Vec<_>>();
    let mut chosen: Vec<_> = analyses.iter().map(own).collect();
    let all = analyses.iter().zip(&chosen).flat_map(|(analysis, own)| {
        let located =
            |&it: &usize| Located::new(&analysis.record.functions[it], analysis.guarded(it));
        own.iter().map(located)
    });
    let mut is_chosen = choice.among(&all.collect::<Vec<_>>())?.into_iter();
    for (analysis, own) in analyses.iter_mut().zip(&mut chosen) {
        analysis.was_named = choice.is_named();
        own.retain(|_| is_chosen.next() == Some(true));
        own.retain(|&it| !analysis.is_run || analysis.coverage.calls[it] > 0);
    }
    Ok(judge_chosen(analyses, chosen))
}

/// The same for these functions of each package.
pub fn judge_chosen(mut analyses: Vec<Analysis<'_>>, chosen: Vec<Vec<usize>>) -> Vec<Analysis<'_>> {
    let recorded = analyses
        .iter()
        .zip(&chosen)
        .filter(|(a, _)| a.unrecorded.is_none());
    let total = recorded.map(|(_, own)| own.len()).sum();
    Progress::show("Analysing", total, |progress| {
        (analyses.par_iter_mut().zip(chosen)).for_each(|(analysis, own)| {
            let path = |function: usize| &analysis.record.functions[function].path;
            let judge = |function| progress.step(path(function), || analysis.judge(function));
            analysis.entries = own.into_par_iter().with_max_len(1).map(judge).collect();
        });
    });
    for analysis in &mut analyses {
        analysis.confirm();
        analysis.put_own_findings_first();
    }
    analyses
}

/// Fails unless some package has records, and warns of each that has none.
pub fn require_records(analyses: &[Analysis<'_>]) -> Result<()> {
    let is_recorded = |a: &Analysis<'_>| a.unrecorded.is_none() && !a.entries.is_empty();
    let any_recorded = analyses.iter().any(is_recorded);
    for analysis in analyses.iter().filter(|a| !a.entries.is_empty()) {
        match &analysis.unrecorded {
            Some(error) if any_recorded => {
                output::warn(format_args!("{}: {error:#}", analysis.package.name));
            }
            Some(error) => bail!("{error:#}"),
            None => {}
        }
    }
    any_recorded.then_some(()).ok_or_else(nothing_guarded)
}

/// The error for a package with nothing to work on.
pub fn nothing_guarded() -> anyhow::Error {
    problem(
        "no function is guarded",
        "run `cargo ofp init`, put #[ofp_runtime::ofp_guard] on a function, and run `cargo test`",
    )
}

impl<'w> Analysis<'w> {
    fn load(workspace: &'w Workspace, package: &'w Package) -> Result<Self> {
        let sources = index::scan(package)?;
        let loaded = records::load(
            &workspace.build_dirs(),
            package.dir(),
            sources.described(),
            &[],
        );
        Self::new(workspace, package, sources, loaded, None)
    }

    /// Joins a package's source to its records. No function is judged yet.
    pub fn new(
        workspace: &'w Workspace,
        package: &'w Package,
        sources: Sources,
        loaded: Result<records::Loaded>,
        runner: Option<Runner>,
    ) -> Result<Self> {
        let policy = settings::of(workspace, package)?;
        let (folder, mut misfits) = (Folder::read(package)?, BTreeMap::new());
        let (mut record, outdated, unrecorded) = match loaded {
            Ok(loaded) => {
                loaded.warnings.iter().for_each(output::warn);
                misfits = patches::misfits(&sources, &folder, &loaded);
                (loaded.record, loaded.stale, None)
            }
            Err(error) => {
                let record = Record {
                    functions: sources.described(),
                    ..Record::default()
                };
                (record, Vec::new(), Some(error))
            }
        };
        Acceptances::of(workspace)?.apply(workspace, &mut record.functions);
        Ok(Self {
            coverage: Coverage::of(&record, runner.as_ref()),
            runner,
            workspace,
            package,
            folder,
            sources,
            record,
            unrecorded,
            entries: Vec::new(),
            is_scan: false,
            is_run: false,
            was_named: false,
            unlisted: BTreeSet::new(),
            outdated,
            misfits,
            policy,
        })
    }

    /// The functions to report on. The record also holds guarded callees from other packages.
    pub fn own_functions(&self) -> impl Iterator<Item = usize> {
        let is_own = |&index: &usize| self.is_own(&self.record.functions[index]);
        let listed = (0..self.record.functions.len()).filter(|f| !self.unlisted.contains(f));
        listed.filter(is_own)
    }

    /// Whether a function of the record belongs to this package.
    pub fn is_own(&self, function: &Function) -> bool {
        crate::workspace::real_path(function.package_dir.as_ref()) == self.package.dir()
    }

    /// A function's source; `None` if a macro generates it or another package has it.
    pub fn guarded(&self, function: usize) -> Option<&Guarded> {
        self.sources.functions.get(function)
    }

    /// What the engine is asked about a function.
    pub fn subject(&self, function: usize) -> Subject<'_> {
        let roots = &self.sources.roots;
        let no_std = match self.guarded(function) {
            Some(guarded) => guarded.uses.iter().any(|used| roots[used.root].no_std),
            None => roots.iter().any(|root| root.no_std),
        };
        let mut settings = self.policy.engine;
        settings.library.std = !no_std;
        Subject {
            record: &self.record,
            function,
            settings,
        }
    }

    fn judge(&self, function: usize) -> Entry {
        let entry = self.diagnose(function);
        Entry {
            covered_by: self.cover(&entry),
            ..entry
        }
    }

    /// Judges a function's expressions from their traces, and then its loop on other data.
    fn findings_of(&self, function: usize) -> Diagnosis {
        let subject = self.subject(function);
        let (mut diagnosis, fold) = (
            engine::diagnose(&subject),
            Fold::new(&subject, &self.sources.outline),
        );
        if !fold.judge(&mut diagnosis)
            && fold.may_fold()
            && let Some(finding) = self.runner.as_ref().and_then(|it| it.lengthened(&subject))
        {
            loops::add(&mut diagnosis, Verdict::Repairable, finding);
        }
        match self.is_run {
            true => self.as_it_ran(function, diagnosis),
            false => diagnosis,
        }
    }

    fn diagnose(&self, function: usize) -> Entry {
        let is_outdated = self.outdated.contains(&function);
        let diagnosis = if self.unrecorded.is_some() && self.is_scan {
            Err("no test calls it".into())
        } else if self.unrecorded.is_some() {
            Err("its package has no records; run `cargo test`".into())
        } else if is_outdated {
            Err("its code has changed since the tests ran; run `cargo test`".into())
        } else {
            contained(|| self.findings_of(function)).map(|it| self.with_gaps(function, it))
        };
        let mut diagnosis = diagnosis.unwrap_or_else(|reason| Diagnosis {
            verdict: Verdict::NotAnalysed,
            reason: Some(reason),
            findings: Vec::new(),
            doubts: Vec::new(),
            paths: Vec::new(),
            calls: Vec::new(),
            notes: Vec::new(),
            errors: Vec::new(),
        });
        let stale = self.guarded(function).and_then(|guarded| {
            diagnosis.errors.extend_from_slice(&guarded.errors);
            let observed = (&self.record, function, &diagnosis);
            patches::standing(guarded, &self.sources, &self.folder, observed).or_else(|| {
                let flaw = contained(|| patches::flaw(guarded, &self.sources, &self.folder));
                let misfit = self.misfits.get(&function).cloned();
                flaw.unwrap_or_else(Some).or(misfit).map(Staleness::Flawed)
            })
        });
        Entry {
            function,
            diagnosis,
            is_outdated,
            stale,
            covered_by: None,
            reproducers: Vec::new(),
        }
    }

    /// Why nothing is known about any of its functions, if that is so.
    pub fn into_blindness(self) -> Option<anyhow::Error> {
        let is_traceable = |e: &Entry| self.record.functions[e.function].untraceable.is_none();
        let is_seen = |e: &Entry| e.is_outdated || !e.diagnosis.paths.is_empty();
        let is_blind = self.entries.iter().any(is_traceable) && !self.entries.iter().any(is_seen);
        let name = &self.package.name;
        let unseen = problem(
            format!("no call to a guarded function of `{name}` was recorded"),
            format!("run `cargo test -p {name}`, with a test that calls one"),
        );
        is_blind.then(|| self.unrecorded.unwrap_or(unseen))
    }

    /// The arguments that make a command act on this function alone.
    pub fn arguments_for(&self, function: usize) -> String {
        let functions = &self.record.functions;
        select::word_for(self.workspace, &functions[function], functions.iter())
            + &self.workspace.package_flag(self.package)
    }
}

impl Entry {
    /// Whether the error is over the tolerance somewhere.
    pub fn has_finding(&self) -> bool {
        self.diagnosis.verdict >= Verdict::IllConditioned
    }
}

/// Whether the user accepts a function's finding, and its code is still what they accepted.
pub fn is_accepted(function: &Function) -> bool {
    let options = &function.options;
    options.accept.is_some()
        && options
            .accepted_at
            .is_none_or(|at| at == function.fingerprint)
}

/// Keeps a fault of the tool's on one function from taking the other results with it.
pub fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if DEPTH.get() == 0 || std::env::var_os("RUST_BACKTRACE").is_some() {
                usual(info);
            }
        }));
    });
    DEPTH.set(DEPTH.get() + 1);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    DEPTH.set(DEPTH.get() - 1);
    result.map_err(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref::<&str>().copied());
        format!(
            "cargo-ofp hit a bug of its own here ({}); please report it, with RUST_BACKTRACE=1",
            message.unwrap_or("no message")
        )
    })
}
