//! `cargo ofp explain`: says where the digits of one call go, and shows or writes the fix.

use std::collections::BTreeSet;

use anyhow::Result;
use ofp_core::engine::{Basis, Location, Role, Step};
use ofp_core::model::Record;

use super::Outcome;
use super::scanner::Scanner;
use crate::arguments::{Calls, CargoOptions, Explain};
use crate::explain::{self, Explained, Expression};
use crate::index::select::Choice;
use crate::judge::{self, Analysis, Entry, is_accepted};
use crate::output;
use crate::report::story;
use crate::workspace::{Drafts, Workspace};

struct Command<'a> {
    workspace: &'a Workspace,
    options: &'a Explain,
    cargo: &'a CargoOptions,
    expression: Expression,
}

/// What a wrong call leaves for the fix.
struct Fault {
    /// The calls that it made.
    record: Record,
    /// The operations at fault.
    places: Vec<Location>,
}

impl Fault {
    /// Whether an operation of another record is one of them.
    fn has(&self, record: &Record, at: Location) -> bool {
        let name = |record: &Record, at: Location| {
            let function = &record.functions[at.function];
            (function.path.clone(), function.fingerprint, at.site)
        };
        self.places
            .iter()
            .any(|&own| name(&self.record, own) == name(record, at))
    }
}

impl Command<'_> {
    /// Runs the expression on the code with these changes, and shows `then` what came of it.
    fn run<T>(&self, drafts: Drafts, then: impl FnOnce(Explained, Analysis<'_>) -> T) -> Result<T> {
        let drafts = self.expression.add_to(self.workspace, drafts)?;
        let workspace = Workspace::with_drafts(self.cargo, &drafts)?;
        let scanner = Scanner {
            suite: self.expression.suite(),
            drives: false,
            ..self.scanner()
        };
        let scanned = scanner.scan(&workspace);
        let (scan, mut analyses) = scanned.map_err(|it| explain::reworded(it, &self.expression))?;
        let analysis = analyses.swap_remove(self.expression.package);
        Ok(then(
            Explained::read(&self.expression, &scan, &analysis)?,
            analysis,
        ))
    }

    fn scanner(&self) -> Scanner<'_> {
        Scanner {
            timeout: self.options.timeout.limit,
            dry_run: !self.options.fix,
            ..Scanner::new(self.cargo, &Calls::default())
        }
    }

    /// Fixes the functions that are wrong, by themselves, at the operations at fault.
    fn fix(&self, fault: &Fault) -> Result<Outcome> {
        let mut scanner = self.scanner();
        scanner.reported = Some(fault.record.clone());
        let (scan, mut analyses) = scanner.scan(self.workspace)?;
        let called = |analysis: &Analysis<'_>| {
            let traces = analysis.record.traces.iter();
            let failing = traces.filter(|it| it.samples.iter().any(|it| it.is_failing));
            let failing = BTreeSet::from_iter(failing.map(|it| it.frames[0] as usize));
            Vec::from_iter(analysis.own_functions().filter(|it| failing.contains(it)))
        };
        analyses.iter_mut().for_each(|it| it.was_named = true);
        let chosen = analyses.iter().map(called).collect();
        let mut analyses = judge::judge_chosen(analyses, chosen);
        let mut paths = Vec::new();
        for analysis in &mut analyses {
            let is_at_fault = |entry: &Entry| {
                let mut findings = entry.diagnosis.findings.iter();
                findings.any(|it| {
                    fault.has(&analysis.record, it.operation) || it.basis == Basis::History
                }) && analysis.inherited_from(entry).is_none()
            };
            let mut kept = Vec::from_iter(analysis.entries.iter().map(is_at_fault)).into_iter();
            analysis.entries.retain(|_| kept.next() == Some(true));
            for function in analysis
                .entries
                .iter()
                .map(|it| &analysis.record.functions[it.function])
            {
                match is_accepted(function) {
                    true => output::say(format_args!(
                        "`{}` is not fixed, since its finding has been accepted",
                        function.path
                    )),
                    false => paths.push(function.path.clone()),
                }
            }
        }
        if paths.is_empty() {
            output::say("OFP has no fix for this call.");
            return Ok(Outcome::Done);
        }
        scanner.choice = Choice::of(&paths);
        let ledger = scanner.fix(self.workspace, (scan, analyses))?;
        let tell = |after, _: Analysis<'_>| story::headline(&self.expression.text, &after);
        let after = ledger
            .has_changes()
            .then(|| self.run(ledger.drafts(), tell))
            .transpose()?;
        let outcome = ledger.close(self.workspace)?;
        if let Some(after) = after {
            output::say(format_args!("With the fix, {after}."));
            if !self.options.fix {
                output::say("To write it, run the same command with --fix.");
            }
        }
        Ok(outcome)
    }
}

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Explain, cargo: &CargoOptions) -> Result<Outcome> {
    let command = Command {
        expression: Expression::new(workspace, cargo, &options.expression)?,
        workspace,
        options,
        cargo,
    };
    let fault = command.run(Drafts::new(), |explained, analysis| {
        output::say(story::text(&command.expression.text, &explained, &analysis));
        let is_a_fault = |it: &&Step| {
            matches!(
                it.role,
                Role::Loses(_) | Role::Breaks | Role::Decides(_) | Role::Whole
            ) && it.at.function != explained.function
        };
        let steps = explained.story.iter().flat_map(|it| &it.steps);
        Fault {
            places: steps.filter(is_a_fault).map(|it| it.at).collect(),
            record: analysis.record,
        }
    })?;
    if fault.places.is_empty() {
        return Ok(Outcome::Done);
    }
    output::say("");
    command.fix(&fault)
}
