//! Tries the rewrites of each function on the compiled crate, one step at a time.
//!
//! A step stays if it builds, harms no call and mends results that are still wrong. Functions that do
//! not call one another share each build, and a caller waits for its callees.

use std::collections::{BTreeSet, VecDeque};

use anyhow::Result;
use ofp_core::engine::Location;
use rayon::prelude::*;

use super::Job;
use super::attempt::{Attempt, Stage};
use super::build::build;
use super::tally::Tally;
use crate::edit::Replacement;
use crate::output::{self, count};
use crate::rewrite::{self, Rewritten, Step};
use crate::runner::{After, Leeway, Reproducer};

/// Where the search for one function's rewrite stands.
#[derive(Default)]
pub struct Search {
    /// The steps that are still to be tried; `None` until they have been proposed.
    waiting: Option<VecDeque<Step>>,
    /// The steps that stay.
    kept: Vec<Step>,
    /// Those with the next one, while that is being tried.
    tried: Vec<Step>,
    /// The way of spelling numbers that compiles, or is to be tried.
    dialect: usize,
    /// The texts of the next step that did not compile.
    failed: Vec<Vec<Replacement>>,
    /// The calls of methods that the compiler has said do not exist.
    missing: Vec<String>,
    /// The steps that stayed until a better one came.
    outdone: Vec<Step>,
    /// How the calls come out with the steps that stay, once that is known.
    pub tally: Option<Tally>,
    /// The calls that they mend.
    pub mended: Vec<Reproducer>,
    /// Whether the rewrite of another function mends this one.
    pub is_covered: bool,
}

impl Search {
    /// The steps that may yet be made.
    pub fn proposed(&self) -> Vec<&Step> {
        self.waiting.iter().flatten().chain(&self.kept).collect()
    }

    /// The functions that its steps change.
    pub fn functions(&self) -> impl Iterator<Item = usize> {
        self.kept.iter().chain(&self.tried).map(|it| it.function)
    }

    /// What they may do.
    pub fn leeway(&self) -> Leeway {
        let any = |has: fn(&Leeway) -> bool| {
            self.kept
                .iter()
                .chain(&self.tried)
                .any(|it| has(&it.leeway))
        };
        Leeway {
            changes_fields: any(|it| it.changes_fields),
            clamps: any(|it| it.clamps),
        }
    }

    /// Gives up the steps that stay. Those that they outdid, or that were not tried, still can be.
    pub fn start_over(&mut self) {
        for step in self.outdone.drain(..) {
            self.waiting.get_or_insert_default().push_front(step);
        }
        *self = Self {
            waiting: self.waiting.take(),
            dialect: self.dialect,
            ..Self::default()
        };
    }

    fn next_step(&mut self) {
        self.waiting.as_mut().and_then(VecDeque::pop_front);
        self.failed.clear();
        // Only a step that stays has shown which dialect compiles.
        if self.kept.is_empty() {
            self.dialect = 0;
        }
    }
}

fn overlap(a: &Rewritten, b: &Rewritten) -> bool {
    let meet = |own: &Replacement| {
        b.spelling
            .edits
            .iter()
            .any(|it| own.0.start < it.0.end && it.0.start < own.0.end)
    };
    a.file.path == b.file.path && (a.function == b.function || a.spelling.edits.iter().any(meet))
}

/// The functions of one package that an attempt bears on.
pub struct Reach {
    package: usize,
    /// Those that its calls run.
    runs: BTreeSet<usize>,
    /// Those whose source its steps may change.
    changes: BTreeSet<usize>,
}

impl Reach {
    /// Whether one of its calls runs code that the other may change.
    pub fn meets(&self, other: &Self) -> bool {
        self.package == other.package && !self.runs.is_disjoint(&other.changes)
    }
}

impl Attempt<'_> {
    /// The functions that its steps may change. An edit to a macro's body changes all that it writes.
    fn changed_functions(&self) -> BTreeSet<usize> {
        let (all, steps) = (&self.analysis.record.functions, self.search.proposed());
        let named = steps
            .iter()
            .flat_map(|it| it.others.iter().chain([&it.function]));
        let named = BTreeSet::from_iter(named);
        let is_changed = |&it: &usize| {
            named
                .iter()
                .any(|&&own| all[own].shares_source_with(&all[it]))
        };
        (0..all.len()).filter(is_changed).collect()
    }

    /// What it bears on, as its search stands.
    pub fn reach(&self) -> Reach {
        let runs = self.before.iter().flatten().flat_map(|it| &it.functions);
        Reach {
            package: self.package,
            runs: runs.map(|&it| it as usize).collect(),
            changes: self.changed_functions(),
        }
    }

    /// The next rewrite to build, if it collides with none of `others`.
    fn next_rewrite(&mut self, others: &[Rewritten]) -> Option<Vec<Rewritten>> {
        let search = &mut self.search;
        while !search.tally.as_ref().is_some_and(Tally::is_whole) {
            let step = search.waiting.as_ref()?.front()?.clone();
            search.tried = search
                .kept
                .iter()
                .filter(|it| !it.is_rival_of(&step))
                .chain([&step])
                .cloned()
                .collect();
            let written =
                rewrite::written(self.analysis, self.entry, &search.tried, search.dialect).filter(
                    |all| {
                        let edits =
                            Vec::from_iter(all.iter().flat_map(|it| it.spelling.edits.clone()));
                        !search.failed.contains(&edits)
                            && !edits
                                .iter()
                                .any(|it| search.missing.iter().any(|call| it.1.contains(call)))
                            && !all
                                .iter()
                                .any(|own| others.iter().any(|it| overlap(own, it)))
                    },
                );
            match written {
                Some(_) => return written,
                None if search.kept.is_empty() && search.dialect + 1 < rewrite::DIALECTS => {
                    search.dialect += 1
                }
                None => search.next_step(),
            }
            search.tried.clear();
        }
        None
    }

    /// Keeps or drops the step that was tried.
    fn weigh(&mut self, rewritten: Vec<Rewritten>, calls: &[After]) {
        let (search, tally) = (&mut self.search, Tally::of(calls));
        let harm = calls
            .iter()
            .filter_map(|it| it.harm.as_ref())
            .min_by_key(|it| it.len());
        let (old, is_exact) = (
            search.tally.clone().unwrap_or_default(),
            search.tried.last().is_some_and(|it| it.is_exact),
        );
        let gains = tally.gains_on(&old)
            || is_exact
                && (tally.reproducers == 0 || tally.reproducers_mended > old.reproducers_mended);
        if let (Some(harm), true, true) = (harm, gains, self.remarks.is_empty()) {
            self.remarks
                .push(format!("with the rewrite that mends it, {harm}"));
        }
        if gains && harm.is_none() {
            let shown = calls.iter().filter_map(|it| it.shown.filter(|it| it.1));
            let sampled = self
                .before
                .iter()
                .flatten()
                .zip(calls)
                .filter(|it| it.1.wrong > 0 && it.1.mended == it.1.wrong);
            let place = Location {
                function: self.entry.function,
                site: 0,
            };
            let sampled =
                sampled.filter_map(|it| self.analysis.runner.as_ref()?.reproducer_of(it.0, place));
            search.mended = shown
                .map(|it| self.entry.reproducers[it.0].0.clone())
                .chain(sampled.min_by_key(|it| it.line().len()))
                .collect();
            let outdone = search
                .kept
                .iter()
                .filter(|it| search.tried.last().is_some_and(|new| new.is_rival_of(it)));
            search.outdone.extend(outdone.cloned());
            (search.kept, search.tally, self.rewritten) =
                (search.tried.clone(), Some(tally), rewritten);
        }
        search.tried.clear();
        search.next_step();
    }

    fn end_search(&mut self) {
        let search = &mut self.search;
        let is_enough = search.tally.as_ref().is_some_and(Tally::mends_the_fault)
            || search.kept.iter().any(|it| it.is_exact);
        search.is_covered = is_enough && search.kept.is_empty();
        self.stage = if search.is_covered {
            Stage::Tried
        } else {
            Stage::Derive
        };
        if is_enough {
            self.remarks.clear();
        } else {
            self.rewritten.clear();
            *search = Search {
                waiting: Some(VecDeque::new()),
                ..Search::default()
            };
        }
    }
}

/// Ends the search of every function that is at that stage.
pub fn run(job: &Job<'_>, fixes: &mut [Attempt<'_>]) -> Result<()> {
    let propose = |fix: &mut Attempt<'_>| {
        let can_run = fix.analysis.runner.is_some() && fix.stage == Stage::Search;
        let steps = || {
            if can_run {
                rewrite::steps(fix.analysis, fix.entry).into()
            } else {
                VecDeque::new()
            }
        };
        if !fix.search.waiting.get_or_insert_with(steps).is_empty() && can_run {
            fix.record();
        }
        if fix.stage == Stage::Search && fix.before.as_ref().is_none_or(Vec::is_empty) {
            fix.stage = Stage::Derive;
        }
    };
    fixes.par_iter_mut().with_max_len(1).for_each(propose);
    let mut order = Vec::from_iter((0..fixes.len()).filter(|&it| fixes[it].stage == Stage::Search));
    if !order.is_empty() {
        output::status("Rewriting", count(order.len(), "function"));
    }
    // A callee's own calls go through fewer functions than its callers' do.
    order.sort_by_cached_key(|&it| {
        fixes[it]
            .before
            .iter()
            .flatten()
            .map(|it| it.functions.len())
            .min()
    });
    let reaches = Vec::from_iter(fixes.iter().map(Attempt::reach));
    let related =
        |a: usize, b: usize| reaches[a].meets(&reaches[b]) || reaches[b].meets(&reaches[a]);
    let waits_for = |(at, &own): (usize, &usize)| {
        (
            own,
            Vec::from_iter(order[..at].iter().copied().filter(|&it| related(own, it))),
        )
    };
    let (order, mut at_once) = (
        Vec::from_iter(order.iter().enumerate().map(waits_for)),
        usize::MAX,
    );
    while fixes.iter().any(|it| it.stage == Stage::Search) {
        let trials = choose(fixes, &order, at_once);
        if !trials.is_empty() {
            at_once = if try_out(job, fixes, trials)? {
                usize::MAX
            } else {
                1
            };
        }
    }
    Ok(())
}

/// What the next build is to show: for some functions their next rewrite, or with `None` what the
/// others' have done for them.
fn choose(
    fixes: &mut [Attempt<'_>],
    order: &[(usize, Vec<usize>)],
    at_once: usize,
) -> Vec<(usize, Option<Vec<Rewritten>>)> {
    let mut trials = Vec::<(usize, Option<Vec<Rewritten>>)>::new();
    for (own, earlier) in order {
        let is_searching = |it: &usize| fixes[*it].stage == Stage::Search;
        if !is_searching(own) || earlier.iter().any(is_searching) || trials.len() == at_once {
            continue;
        }
        if fixes[*own].search.tally.is_none()
            && earlier.iter().any(|&it| !fixes[it].rewritten.is_empty())
        {
            trials.push((*own, None));
            continue;
        }
        let kept = (0..fixes.len())
            .filter(|it| it != own)
            .flat_map(|it| &fixes[it].rewritten);
        let others = Vec::from_iter(
            kept.chain(trials.iter().flat_map(|it| it.1.iter().flatten()))
                .cloned(),
        );
        match fixes[*own].next_rewrite(&others) {
            Some(rewritten) => trials.push((*own, Some(rewritten))),
            None => fixes[*own].end_search(),
        }
    }
    trials
}

/// Builds and judges some trials. Returns whether it could tell which of them broke the build, if any did.
fn try_out(
    job: &Job<'_>,
    fixes: &mut [Attempt<'_>],
    trials: Vec<(usize, Option<Vec<Rewritten>>)>,
) -> Result<bool> {
    let new = |own: usize| {
        trials
            .iter()
            .find(|it| it.0 == own)
            .and_then(|it| it.1.as_ref())
    };
    let parts = (0..fixes.len()).flat_map(|own| {
        new(own)
            .unwrap_or(&fixes[own].rewritten)
            .iter()
            .map(move |it| (own, it))
    });
    let (owners, all): (Vec<_>, Vec<_>) = parts.unzip();
    let (built, blamed) = build(job, &all)?.unwrap_or_default();
    let changes_fields = fixes.iter().any(|it| it.search.leeway().changes_fields);
    let replayed: Vec<_> = trials
        .par_iter()
        .map(|it| fixes[it.0].replay(&built, changes_fields))
        .collect();
    let errors_of = |own: usize| {
        let blamed = owners
            .iter()
            .zip(&blamed)
            .filter(|it| *it.0 == own && new(own).is_some());
        Vec::from_iter(blamed.flat_map(|it| it.1))
    };
    let (errors, is_alone) = (
        Vec::from_iter(trials.iter().map(|it| errors_of(it.0))),
        trials.len() == 1,
    );
    let is_told =
        replayed.iter().all(Option::is_some) || is_alone || errors.iter().any(|it| !it.is_empty());
    for (((own, rewritten), calls), errors) in trials.into_iter().zip(replayed).zip(errors) {
        let (fix, is_at_fault) = (&mut fixes[own], is_alone || !errors.is_empty());
        let missing = errors
            .iter()
            .filter_map(|&&it| built.errors[it].missing_item());
        fix.search
            .missing
            .extend(missing.map(|name| format!(".{name}(")));
        match (rewritten, calls) {
            (Some(rewritten), Some(calls)) => fix.weigh(rewritten, &calls),
            (Some(rewritten), None) if is_at_fault => fix.search.failed.push(
                rewritten
                    .into_iter()
                    .flat_map(|it| it.spelling.edits)
                    .collect(),
            ),
            (None, calls) if calls.is_some() || is_at_fault => {
                fix.search.tally = Some(Tally::of(&calls.unwrap_or_default()))
            }
            _ => {}
        }
        fix.search.tried.clear();
    }
    Ok(is_told)
}
