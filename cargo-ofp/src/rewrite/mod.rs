//! Rewrites of the user's own source, as a maintainer would type them.
//!
//! A rule reads syntax, and knows no types. So it only proposes a *step*: the compiled crate then
//! shows whether that builds, means the same and mends the fault.

mod dialect;
mod fields;
mod parse;
mod pattern;
mod poly;
mod rules;
mod source;
mod study;
mod term;
mod write;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use ofp_core::engine::{Finding, Severity};
use ofp_core::model::{FloatType, SiteId};

use self::dialect::Dialect;
use self::source::{Located, Source};
use self::study::Study;
use self::term::Term;
use crate::index::SourceFile;
use crate::judge::{Analysis, Entry, contained};
use crate::printer::{Places, Spelling};
use crate::runner::Leeway;

/// The most steps that are proposed for one function. Each takes a build.
const MOST_STEPS: usize = 10;

/// One proposed change to one function.
#[derive(Clone, Default)]
pub struct Step {
    /// The function, as an index into the record's.
    pub function: usize,
    /// Any others that it changes, or whose results it may change without being called by them.
    pub others: Vec<usize>,
    /// What it may do besides making floats more accurate.
    pub leeway: Leeway,
    /// Whether it gives what exact arithmetic does, so that it mends nothing by luck.
    pub is_exact: bool,
    /// What is put in the place of each expression.
    sites: Vec<(SiteId, Term)>,
    /// Changes to the rest of the file.
    edits: Vec<crate::edit::Replacement>,
    /// A private function that it calls.
    helper: Option<String>,
    /// Its comment.
    reason: String,
    /// What its value is called, if that needs a name.
    name: &'static str,
}

impl Step {
    /// Whether the two are other ways to change the same code, so that only one can be made.
    pub fn is_rival_of(&self, other: &Self) -> bool {
        let share_a_site = self
            .sites
            .iter()
            .any(|own| other.sites.iter().any(|it| it.0 == own.0));
        self.function == other.function && share_a_site
            || self.leeway.changes_fields && other.leeway.changes_fields
    }
}

/// Some steps as changes to one file.
#[derive(Clone)]
pub struct Rewritten {
    /// The file.
    pub file: Arc<SourceFile>,
    /// The bytes of the function that they are for.
    pub function: Range<usize>,
    /// The changes.
    pub spelling: Spelling,
}

fn float_of(entry: &Entry) -> FloatType {
    entry
        .diagnosis
        .finding()
        .map_or(FloatType::F64, |it| it.float)
}

/// The steps that may mend a function's findings, the most promising first.
pub fn steps(analysis: &Analysis<'_>, entry: &Entry) -> Vec<Step> {
    let diagnosis = &entry.diagnosis;
    let worst = diagnosis.paths.iter().filter_map(|it| it.worst.as_ref());
    let others = worst
        .filter(|it| it.severity == Severity::Serious)
        .chain(&diagnosis.doubts);
    let findings: Vec<&Finding> = diagnosis.findings.iter().chain(others).collect();
    let has_its_own = |function: &usize| {
        let mut entries = analysis
            .entries
            .iter()
            .filter(|it| it.function == *function);
        entries.any(|it| analysis.severity(it) == Some(Severity::Serious))
    };
    let holders = diagnosis
        .findings
        .iter()
        .map(|it| it.operation.function)
        .filter(|it| !has_its_own(it));
    let mut seen = BTreeSet::from([entry.function]);
    // The caller knows more of the values, and a change there reaches no other.
    let functions = [entry.function]
        .into_iter()
        .chain(holders.filter(|it| seen.insert(*it)));
    let of = |function: usize| {
        let propose =
            |source: &Source<'_>| Some(rules::propose(&Study::new(source, function, &findings)));
        contained(|| Source::with(analysis, function, float_of(entry), propose))
            .ok()
            .flatten()
    };
    functions
        .filter_map(of)
        .flatten()
        .take(MOST_STEPS)
        .collect()
}

/// The most ways that a function has of spelling its numbers.
pub const DIALECTS: usize = 3;

/// The changes that make some steps, with numbers spelled in the way that has this index. `None` if
/// there is no such way, or the steps cannot be written in it.
pub fn written(
    analysis: &Analysis<'_>,
    entry: &Entry,
    steps: &[Step],
    dialect: usize,
) -> Option<Vec<Rewritten>> {
    let of = |function: usize| {
        let own = Vec::from_iter(steps.iter().filter(|it| it.function == function));
        let write = |source: &Source<'_>| {
            let dialects = Dialect::all(source);
            let edits = write::write(source, &own, dialects.get(dialect).or(dialects.last())?)?;
            let helpers = own.iter().filter_map(|it| it.helper.clone()).collect();
            Some(Rewritten {
                file: source.located.file.clone(),
                function: source.located.bytes(),
                spelling: Spelling {
                    edits,
                    helpers,
                    tests: Vec::new(),
                    test_name: String::new(),
                    places: source.located.home.places.clone(),
                },
            })
        };
        contained(|| Source::with(analysis, function, float_of(entry), write))
            .ok()
            .flatten()
    };
    BTreeSet::from_iter(steps.iter().map(|it| it.function))
        .into_iter()
        .map(of)
        .collect()
}

/// The file of a function, and where a test of it goes.
pub fn home(analysis: &Analysis<'_>, function: usize) -> Option<(Arc<SourceFile>, Places)> {
    Located::of(analysis, &analysis.record.functions[function]).map(|it| (it.file, it.home.places))
}
