//! Turns the engine's indices into names and places in the source.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use ofp_core::engine::{Finding, Location};
use ofp_core::model::{Function, Kind, Span, Trace};

use super::view::{
    CallView, FindingView, FunctionView, InputView, JsonFloat, PatchView, ReproducerView, Spot,
};
use super::{branches, wording};
use crate::index::SourceFile;
use crate::judge::{Analysis, Entry, is_accepted};
use crate::output::count;
use crate::runner::Reproducer;

/// Why a function was accepted, if its code has changed since.
fn lapsed(function: &Function) -> Option<&str> {
    let reason = function.options.accept.as_deref();
    reason.filter(|_| !is_accepted(function))
}

/// Makes the views of one package.
pub struct Viewer<'a> {
    analysis: &'a Analysis<'a>,
    /// The files of generated functions and of callees in other packages.
    other_files: HashMap<&'a str, Option<Arc<SourceFile>>>,
}

impl<'a> Viewer<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Self {
        let mut other_files = HashMap::new();
        for function in &analysis.record.functions[analysis.sources.functions.len()..] {
            other_files
                .entry(function.file.as_str())
                .or_insert_with(|| {
                    let text = std::fs::read_to_string(&function.file).ok()?;
                    Some(SourceFile::new(function.file.clone().into(), text).into())
                });
        }
        Self {
            analysis,

            other_files,
        }
    }

    fn spot(&self, function: usize, span: Span, text: &str) -> Spot {
        let path = self.analysis.record.functions[function].file.as_str();
        let file = match self.analysis.guarded(function) {
            Some(guarded) => Some(guarded.file.clone()),
            None => self.other_files.get(path).cloned().flatten(),
        };
        Spot {
            file: self.analysis.workspace.show(Path::new(path)),
            line: span.start.0,
            column: span.start.1 + 1,
            text: text.to_owned(),
            source: file.and_then(|file| file.range(span).map(|range| (file, range))),
        }
    }

    /// A site, underlined at its operator alone or as a whole.
    pub fn site(&self, at: Location, operator: bool) -> Spot {
        let function = &self.analysis.record.functions[at.function];
        match function.sites.get(at.site as usize) {
            Some(site) if operator && site.operator != Span::default() => {
                self.spot(at.function, site.operator, &site.text)
            }
            Some(site) => self.spot(at.function, site.span, &site.text),
            None => self.spot(at.function, function.span, &function.path),
        }
    }

    /// Whether a site is a call on the vectors of another crate.
    fn is_in_a_dependency(&self, at: Location) -> bool {
        let record = &self.analysis.record;
        let site = record.functions[at.function].sites.get(at.site as usize);
        let has_it =
            |trace: &Trace| (trace.foreign.iter()).any(|&it| Location::of(trace, it) == at);
        site.is_some_and(|it| !it.callee.is_empty()) && record.traces.iter().any(has_it)
    }

    fn finding(&self, function: usize, finding: &Finding) -> FindingView {
        let holder = finding.operation.function;
        let (traces, replay) = (&self.analysis.record.traces, finding.replay.as_ref());
        let nodes = replay.map_or(&[][..], |(trace, ..)| &traces[*trace].nodes);
        let input = finding.arguments.iter().map(|argument| {
            InputView {
            name: argument.name.clone(),
            value: JsonFloat(argument.value),
            condition: JsonFloat(argument.condition),
            is_integer: nodes.iter().any(|node| {
                matches!(&node.kind, Kind::Input { name, integer: true } if *name == argument.name)
            }),
        }
        });
        FindingView {
            reproducer: None,
            is_of_a_run: self.analysis.is_run,
            cause: finding.cause,
            float: finding.float,
            origin: finding.origin,
            basis: finding.basis,
            in_dependency: self.is_in_a_dependency(finding.operation),
            excess: JsonFloat(finding.excess),
            broken_bound: finding.broken_bound.map(JsonFloat),
            operation: self.site(finding.operation, true),
            inside: (holder != function)
                .then(|| self.analysis.record.functions[holder].path.clone()),
            output: self.site(finding.output, false),
            input: input.collect(),
            got: JsonFloat(finding.got),
            truth: JsonFloat(finding.truth),
            ulps: JsonFloat(finding.ulps),
            digits_lost: JsonFloat(finding.digits_lost),
            operation_condition: JsonFloat(finding.operation_condition),
            function_condition: JsonFloat(finding.function_condition),
        }
    }

    fn reproducer(&self, reproducer: &Reproducer) -> ReproducerView {
        let (got, truth) = (JsonFloat(reproducer.got), JsonFloat(reproducer.truth));
        let file = self.analysis.workspace.show(&reproducer.file);
        ReproducerView {
            file,
            test: reproducer.test(),
            call: reproducer.line(),
            got,
            truth,
            is_direct: reproducer.is_direct,
            float: reproducer.float,
        }
    }

    fn notes(&self, entry: &Entry) -> Vec<String> {
        let record = &self.analysis.record;
        let function = &record.functions[entry.function];
        let mut notes = entry.diagnosis.notes.clone();
        let limits = [
            (
                &record.dropped,
                "went unanalysed, past the limit on path count",
            ),
            (&record.untraced, "ran untraced, to keep the tests fast"),
        ];
        for (counts, why) in limits {
            let own = counts.iter().filter(|(f, _)| *f as usize == entry.function);
            let calls = own.map(|(_, calls)| count(calls, "call"));
            notes.extend(calls.map(|calls| format!("about {calls} {why}")));
        }
        notes.extend(lapsed(function).map(wording::lapse));
        notes
    }

    pub fn function(&self, entry: &Entry) -> FunctionView {
        let analysis = self.analysis;
        let (index, diagnosis) = (entry.function, &entry.diagnosis);
        let function = &analysis.record.functions[index];
        let (options, settings) = (&function.options, analysis.subject(index).settings);
        let guarded = analysis.guarded(index);
        let path_of = |callee: usize| analysis.record.functions[callee].path.clone();
        let patch = options.patch.as_ref().map(|name| PatchView {
            file: analysis.workspace.show(&analysis.folder.path_of(name)),
            stale: entry.stale.as_ref().map(ToString::to_string),
            edited: (analysis.folder.modules.get(name)).is_some_and(|m| !m.is_untouched()),
        });
        let calls = diagnosis.calls.iter().map(|call| CallView {
            call: self.site(call.location, false),
            taken_for: call.taken_for.clone(),
            declared: call.declared,
            arguments_seen: call.arguments_seen,
        });
        let findings = diagnosis
            .findings
            .iter()
            .enumerate()
            .map(|(at, finding)| FindingView {
                reproducer: entry.reproducers.get(at).map(|(it, _)| self.reproducer(it)),
                ..self.finding(index, finding)
            });
        let findings: Vec<_> = findings.collect();
        FunctionView {
            path: function.path.clone(),
            id: function.path.clone(),
            package: analysis.package.name.clone(),
            implements: guarded.and_then(|guarded| guarded.implements.clone()),
            location: self.spot(index, function.span, crate::index::name_of(&function.path)),
            verdict: diagnosis.verdict,
            severity: analysis.severity(entry),
            reason: diagnosis.reason.clone(),
            patched: patch.is_some() && entry.stale.is_none(),
            patch,
            accepted: options.accept.clone().filter(|_| is_accepted(function)),
            lapsed: lapsed(function).map(String::from),
            covered_by: entry.covered_by.map(path_of),
            inherited_from: analysis.inherited_from(entry).map(path_of),
            outdated: entry.is_outdated,
            tolerance: options.tolerance.unwrap_or(settings.tolerance),
            threshold: analysis
                .subject(index)
                .threshold(diagnosis.finding().map(|f| f.float).unwrap_or_default()),
            calls: analysis.coverage.calls[index],
            is_called: analysis.coverage.is_called(index),
            arms: function.branches.iter().map(|it| it.arms.len()).sum(),
            finding: findings.first().cloned(),
            findings,
            branches: branches::of(&analysis.record, entry, |f| self.finding(index, f)),
            unreached: branches::unreached(&analysis.coverage, index, function),
            unguarded_calls: calls.collect(),
            notes: self.notes(entry),
            errors: diagnosis.errors.clone(),
            arguments: analysis.arguments_for(index),
            is_scan: analysis.is_scan,
            closes_gate: analysis.closes_gate(entry),
            fix: None,
            lines: guarded.map(|guarded| guarded.lines.clone()),
        }
    }
}
