//! Withdraws the fixes that make the compiled crate worse at some call, and notes what the others leave.

use anyhow::Result;
use ofp_core::engine::Basis;
use rayon::prelude::*;

use super::Job;
use super::attempt::{Attempt, changes};
use crate::compile::Built;
use crate::edit::Change;
use crate::judge::contained;
use crate::output;
use crate::runner::{After, Leeway, Question};

/// Builds the drivers with some changes to the source.
pub type Rebuild<'a> = &'a dyn Fn(&[Change]) -> Result<Built>;

impl Attempt<'_> {
    /// Makes the calls that its fix is judged on, unless they have been made.
    pub fn record(&mut self) {
        let Some(runner) = self
            .analysis
            .runner
            .as_ref()
            .filter(|_| self.before.is_none())
        else {
            return;
        };
        let (all, steps) = (&self.analysis.record.functions, self.search.proposed());
        let changed = steps
            .iter()
            .flat_map(|it| it.others.iter().chain([&it.function]));
        let changed = Vec::from_iter(changed.chain([&self.entry.function]).map(|&it| &all[it]));
        // An edit to a macro's body changes every function that it writes.
        let is_changed = |&it: &usize| {
            it != self.entry.function && changed.iter().any(|own| own.shares_source_with(&all[it]))
        };
        let question = Question {
            functions: &Vec::from_iter(
                [self.entry.function]
                    .into_iter()
                    .chain((0..all.len()).filter(is_changed)),
            ),
            shown: &self.entry.reproducers,
            unshown: self
                .entry
                .diagnosis
                .finding()
                .filter(|_| self.entry.reproducers.is_empty()),
            from_history: self
                .entry
                .diagnosis
                .findings
                .iter()
                .any(|it| it.basis == Basis::History)
                || steps.iter().any(|it| it.leeway.changes_fields),
        };
        let before =
            contained(|| runner.before(&self.analysis.subject(self.entry.function), &question));
        self.before = Some(before.unwrap_or_default());
    }

    /// Makes them again with a build in which some fix may change fields.
    pub fn replay(&self, built: &Built, changes_fields: bool) -> Option<Vec<After>> {
        let leeway = Leeway {
            changes_fields,
            ..self.search.leeway()
        };
        let runner = self
            .analysis
            .runner
            .as_ref()
            .filter(|_| built.errors.is_empty())?;
        runner.after(
            self.before.as_deref().unwrap_or_default(),
            &built.executables,
            leeway,
        )
    }

    /// The fixes that its own calls run, among some.
    fn fixes_run<'f>(&self, fixes: &'f [Self]) -> impl Iterator<Item = &'f Self> {
        let paths = self.entry.diagnosis.paths.iter();
        let traces = paths.map(|it| &self.analysis.record.traces[it.trace]);
        let run = Vec::from_iter(traces.flat_map(|it| it.frames.clone()));
        (fixes.iter()).filter(move |it| it.is_live() && it.is_among(self.package, &run))
    }

    /// Whether its calls run the fix of another function.
    pub fn runs_one_of(&self, fixes: &[Self]) -> bool {
        self.search.is_covered || self.fixes_run(fixes).next().is_some()
    }

    /// The fixes without which it may not come out as it does. One that mends it from outside, such
    /// as a change to a field that it reads, is known by the calls that it was judged on.
    pub fn relies_on<'f>(&self, fixes: &'f [Self]) -> Vec<&'f Self> {
        let mut all = Vec::from_iter(self.fixes_run(fixes));
        if !self.is_live() {
            let reach = self.reach();
            all.extend(
                fixes
                    .iter()
                    .filter(|it| it.is_live() && reach.meets(&it.reach())),
            );
        }
        all
    }

    /// Whether a call that goes through these functions of a package meets its fix.
    fn is_among(&self, package: usize, functions: &[u32]) -> bool {
        let mut own = self.search.functions().chain([self.entry.function]);
        self.package == package && own.any(|it| functions.contains(&(it as u32)))
    }
}

/// Runs old against new, and returns how many fixes that withdraws.
pub fn withdraw_harmful(job: &Job<'_>, fixes: &mut [Attempt<'_>]) -> Result<usize> {
    let live: Vec<_> = (0..fixes.len()).filter(|&it| fixes[it].is_live()).collect();
    fixes
        .par_iter_mut()
        .with_max_len(1)
        .filter(|it| it.is_live())
        .for_each(Attempt::record);
    let has_calls = live
        .iter()
        .any(|&it| fixes[it].before.as_ref().is_some_and(|it| !it.is_empty()));
    let Some(rebuild) = job.rebuild.filter(|_| has_calls) else {
        return Ok(0);
    };
    output::status("Comparing", "the compiled crate with and without the fixes");
    let built = rebuild(&changes(fixes.iter(), false))?;
    let changes_fields = fixes.iter().any(|it| it.search.leeway().changes_fields);
    let replayed: Vec<_> = live
        .par_iter()
        .map(|&it| fixes[it].replay(&built, changes_fields))
        .collect();
    // The fix of a callee may mend a function that has none of its own.
    for index in 0..fixes.len() {
        if !fixes[index].is_live() && fixes[index].runs_one_of(fixes) {
            let fix = &mut fixes[index];
            fix.record();
            let calls = fix.replay(&built, changes_fields).unwrap_or_default();
            fix.is_seen_mended = calls.iter().any(|it| it.shown == Some((0, true)));
        }
    }
    let mut harms = Vec::new();
    for (&index, judged) in live.iter().zip(replayed) {
        let Some(judged) = judged else {
            harms.push((
                vec![index],
                "its fix could not be run against the code as it was".into(),
            ));
            continue;
        };
        let fix = &fixes[index];
        for (call, harm) in fix
            .before
            .iter()
            .flatten()
            .zip(&judged)
            .filter_map(|it| Some((it.0, it.1.harm.as_ref()?)))
        {
            let others = live
                .iter()
                .copied()
                .filter(|&it| it != index && fixes[it].is_among(fix.package, &call.functions));
            harms.push((
                Vec::from_iter([index].into_iter().chain(others)),
                format!("with its fix, {harm}"),
            ));
        }
        fixes[index].is_seen_mended = judged
            .iter()
            .any(|it| it.mended > 0 || it.shown.is_some_and(|it| it.1));
        fixes[index].left = judged
            .into_iter()
            .filter_map(|it| it.left)
            .min_by_key(String::len);
    }
    // A call through several fixes is put down to one that is harmful by itself, if there is one.
    harms.sort_by_key(|(passed, _)| passed.len());
    for (passed, why) in harms {
        if passed.iter().all(|&it| fixes[it].is_live()) {
            fixes[passed[0]].withdraw(why);
        }
    }
    Ok(live.iter().filter(|&&it| !fixes[it].is_live()).count())
}
