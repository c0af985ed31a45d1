//! What the calls reached, and what a verdict therefore cannot vouch for.

use std::collections::{HashMap, HashSet};

use ofp_core::engine::{Diagnosis, Verdict};
use ofp_core::model::{Branch, Function, Record, Site, SiteKind};

use super::Analysis;
use crate::runner::{self, Arm, Runner, plan::Place};

/// What the recorded calls reached.
pub struct Coverage {
    /// For each function, how many calls the tests made.
    pub calls: Vec<u64>,
    /// The functions that were called.
    called: HashSet<u32>,
    /// For each arm that was taken, whether a test took it.
    arms: HashMap<Arm, bool>,
    /// Each function and site that some trace has a value of.
    sites: HashSet<(u32, u32)>,
}

impl Coverage {
    /// The runner also knows the arms that end in a panic.
    pub fn of(record: &Record, runner: Option<&Runner>) -> Self {
        let mut arms: HashMap<_, _> = runner
            .iter()
            .flat_map(|it| &it.arms)
            .map(|arm| (*arm, false))
            .collect();
        let (mut calls, mut called, mut sites) = (
            vec![0; record.functions.len()],
            HashSet::new(),
            HashSet::new(),
        );
        for trace in record.traces.iter().filter(|it| !it.is_history) {
            calls[trace.frames[0] as usize] += trace.calls;
            called.insert(trace.frames[0]);
            runner::arms(trace).for_each(|arm| *arms.entry(arm).or_default() |= trace.calls > 0);
            sites.extend(
                trace
                    .nodes
                    .iter()
                    .map(|node| (trace.frames[node.place.frame as usize], node.place.site)),
            );
        }
        for &(function, dropped) in &record.dropped {
            calls[function as usize] += dropped;
        }
        Self {
            calls,
            called,
            arms,
            sites,
        }
    }

    /// Whether a test or a driver called the function.
    pub fn is_called(&self, index: usize) -> bool {
        self.called.contains(&(index as u32))
    }

    /// Each arm of a function, and whether a test took it; `None` if no call did.
    pub fn arms<'a>(
        &'a self,
        index: usize,
        function: &'a Function,
    ) -> impl Iterator<Item = (&'a Branch, &'a String, Option<bool>)> {
        (0..)
            .zip(&function.branches)
            .flat_map(move |(number, branch)| {
                let arms = (0..).zip(&branch.arms);
                arms.map(move |(arm, condition)| {
                    (
                        branch,
                        condition,
                        self.arms.get(&(index as u32, number, arm)).copied(),
                    )
                })
            })
    }

    /// Names arithmetic that never ran, and the nearest arm before it that no call took.
    fn gap(&self, index: usize, function: &Function) -> Option<String> {
        let is_whole = |operand: &u32| {
            function.sites[*operand as usize]
                .text
                .parse::<u64>()
                .is_ok()
        };
        let may_be_of_floats =
            |site: &Site| site.kind == SiteKind::Operation && !site.operands.iter().any(is_whole);
        let sites = (0..).zip(&function.sites).filter(|(id, site)| {
            may_be_of_floats(site) && !self.sites.contains(&(index as u32, *id))
        });
        sites.into_iter().find_map(|(_, site)| {
            let untaken = self.arms(index, function).filter(|(branch, _, is_tested)| {
                is_tested.is_none() && branch.span.start <= site.span.start
            });
            let (branch, condition, _) = untaken.last()?;
            Some(format!(
                "no call takes `{condition}` on line {}, so `{}` was not searched",
                branch.span.start.0, site.text
            ))
        })
    }
}

impl Analysis<'_> {
    /// A function is `accurate` only if all of its arithmetic ran. One that was never called says why.
    pub(super) fn with_gaps(&self, index: usize, mut diagnosis: Diagnosis) -> Diagnosis {
        let function = &self.record.functions[index];
        let is_uncalled = !self.coverage.is_called(index) && function.untraceable.is_none();
        match (diagnosis.verdict, &self.runner) {
            (Verdict::Accurate, _)
                if !function.rounds_once
                    && let Some(gap) = self.coverage.gap(index, function) =>
            {
                (diagnosis.verdict, diagnosis.reason) = (Verdict::NotAnalysed, Some(gap));
            }
            (Verdict::NotAnalysed, Some(runner)) if is_uncalled => {
                let why = Place::all_of(function)
                    .iter()
                    .find_map(|it| runner.uncalled.get(it));
                let why = why.map_or(
                    "no public function that OFP called reaches it in this build",
                    String::as_str,
                );
                diagnosis.reason = Some(format!("no test calls it, and {why}"));
            }
            _ => {}
        }
        diagnosis
    }
}
