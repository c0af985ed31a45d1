//! What the reports say about a function. docs/json.md describes each field that is serialised.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use ofp_core::engine::{Basis, Cause, Origin, Repair, Severity, Verdict};
use ofp_core::model::FloatType;
use serde::{Serialize, Serializer};

use crate::index::SourceFile;

/// One guarded function.
#[derive(Serialize)]
pub struct FunctionView {
    pub path: String,
    /// The path, numbered if several functions share it.
    pub id: String,
    pub package: String,
    pub implements: Option<String>,
    /// Its name in its signature.
    pub location: Spot,
    #[serde(serialize_with = "verdict")]
    pub verdict: Verdict,
    /// `None` unless it has a finding of its own.
    #[serde(serialize_with = "severity")]
    pub severity: Option<Severity>,
    pub reason: Option<String>,
    pub patched: bool,
    pub patch: Option<PatchView>,
    pub accepted: Option<String>,
    /// The patched or accepted callee in which all of its repairable findings lie.
    pub covered_by: Option<String>,
    /// The callee that shows the same fault by itself.
    pub inherited_from: Option<String>,
    pub outdated: bool,
    pub tolerance: f64,
    pub threshold: f64,
    pub calls: u64,
    /// Whether a test or a driver called it.
    #[serde(rename = "called")]
    pub is_called: bool,
    /// How many arms its branches have.
    pub arms: usize,
    /// The first of `findings`.
    pub finding: Option<FindingView>,
    pub findings: Vec<FindingView>,
    pub branches: Vec<BranchView>,
    pub unreached: Vec<ArmView>,
    pub unguarded_calls: Vec<CallView>,
    pub notes: Vec<String>,
    pub errors: Vec<String>,
    /// What to type after a command to act on this function.
    #[serde(skip)]
    pub arguments: String,
    /// Its lines; `None` if a macro generates it.
    #[serde(skip)]
    pub lines: Option<RangeInclusive<u32>>,
    /// Whether it was scanned, and so need have no attribute.
    #[serde(skip)]
    pub is_scan: bool,
    /// Whether `check` fails on its finding, unless that has been dealt with.
    #[serde(skip)]
    pub closes_gate: bool,
    /// What could be done about its finding, if that has been asked.
    #[serde(skip)]
    pub fix: Option<FixView>,
}

/// A fix that was derived and not written.
pub struct FixView {
    pub repair: Repair,
    /// The expression and what to write in its place, if all of the fix is that short.
    pub suggestion: Option<(Spot, String)>,
    /// The patch's code; in a scan, the lines that go and come, each with its sign.
    pub code: String,
    /// Whether that is a rewrite, which only `--fix` can verify.
    pub is_proposal: bool,
}

impl FixView {
    fn exists(&self) -> bool {
        self.is_proposal || self.repair.patch.is_some()
    }
}

/// A stretch of source.
#[derive(Clone, Serialize)]
pub struct Spot {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub text: String,
    /// The file, and the bytes to underline, if the source is at hand.
    #[serde(skip)]
    pub source: Option<(Arc<SourceFile>, Range<usize>)>,
}

/// A wired patch.
#[derive(Serialize)]
pub struct PatchView {
    pub file: String,
    pub stale: Option<String>,
    pub edited: bool,
}

/// The worst input found.
#[derive(Clone, Serialize)]
pub struct FindingView {
    #[serde(serialize_with = "cause")]
    pub cause: Cause,
    #[serde(serialize_with = "float")]
    pub float: FloatType,
    #[serde(serialize_with = "origin")]
    pub origin: Origin,
    #[serde(serialize_with = "basis")]
    pub basis: Basis,
    pub operation: Spot,
    /// The guarded callee that holds the operation, if the function itself does not.
    pub inside: Option<String>,
    /// Whether the operation is a call of another crate, within which the digits are lost.
    pub in_dependency: bool,
    pub output: Spot,
    pub input: Vec<InputView>,
    pub got: JsonFloat,
    pub truth: JsonFloat,
    pub ulps: JsonFloat,
    pub digits_lost: JsonFloat,
    pub excess: JsonFloat,
    pub broken_bound: Option<JsonFloat>,
    pub operation_condition: JsonFloat,
    pub function_condition: JsonFloat,
    pub reproducer: Option<ReproducerView>,
}

/// A call of the compiled crate that shows a finding.
#[derive(Clone, Serialize)]
pub struct ReproducerView {
    pub file: String,
    pub test: String,
    pub call: String,
    pub got: JsonFloat,
    pub truth: JsonFloat,
    /// Whether those are the finding's own values, and not what a caller made of them.
    #[serde(skip)]
    pub is_direct: bool,
    #[serde(skip)]
    pub float: FloatType,
}

/// One argument of a finding.
#[derive(Clone, Serialize)]
pub struct InputView {
    pub name: String,
    pub value: JsonFloat,
    pub condition: JsonFloat,
    #[serde(skip)]
    pub is_integer: bool,
}

/// The paths that take the same arms, however often they go round their loops.
#[derive(Serialize)]
pub struct BranchView {
    pub conditions: Vec<Condition>,
    pub calls: u64,
    pub inputs_checked: usize,
    #[serde(serialize_with = "verdict")]
    pub verdict: Verdict,
    pub reason: Option<String>,
    pub worst: Option<FindingView>,
}

/// An arm that a path took.
#[derive(PartialEq, Serialize)]
pub struct Condition {
    pub condition: String,
    /// The guarded callee that it is in, if it is not the function's own.
    pub inside: Option<String>,
}

/// An arm that no test took.
#[derive(Serialize)]
pub struct ArmView {
    pub condition: String,
    pub line: u32,
    /// Whether a call that the tool made took it.
    pub probed: bool,
}

/// What an unguarded call was taken for.
#[derive(Serialize)]
pub struct CallView {
    pub call: Spot,
    pub taken_for: Option<String>,
    pub declared: bool,
    pub arguments_seen: usize,
}

/// JSON has no infinity or NaN, so those are the strings `inf`, `-inf` and `NaN`.
#[derive(Clone, Copy)]
pub struct JsonFloat(pub f64);

impl Serialize for JsonFloat {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_finite() {
            serializer.serialize_f64(self.0)
        } else {
            serializer.collect_str(&self.0)
        }
    }
}

fn verdict<S: Serializer>(verdict: &Verdict, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(verdict.name())
}

fn severity<S: Serializer>(severity: &Option<Severity>, serializer: S) -> Result<S::Ok, S::Error> {
    let name = severity.map(|severity| match severity {
        Severity::Serious => "serious",
        Severity::Minor => "minor",
    });
    name.serialize(serializer)
}

fn cause<S: Serializer>(cause: &Cause, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(cause_name(*cause))
}

/// A cause's name in JSON and SARIF.
pub fn cause_name(cause: Cause) -> &'static str {
    match cause {
        Cause::Cancellation => "cancellation",
        Cause::Amplification => "amplification",
        Cause::Overflow => "overflow",
        Cause::Underflow => "underflow",
        Cause::Indeterminate => "indeterminate",
        Cause::Accumulation => "accumulation",
        Cause::Edge => "domain_edge",
        Cause::Library => "library",
    }
}

fn basis<S: Serializer>(basis: &Basis, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(match basis {
        Basis::Call => "call",
        Basis::FailingTest => "failing_test",
        Basis::Extreme => "extreme",
        Basis::History => "history",
        Basis::Repetition => "repetition",
        Basis::Cast => "cast",
        Basis::Comparison => "comparison",
        Basis::Whole => "whole_number",
        Basis::Consequence => "consequence",
    })
}

fn float<S: Serializer>(float: &FloatType, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(float.name())
}

fn origin<S: Serializer>(origin: &Origin, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(match origin {
        Origin::Test => "test",
        Origin::Range => "range",
        Origin::Beyond => "beyond",
    })
}

impl FunctionView {
    /// Why its patch cannot be trusted, if it has such a patch.
    pub fn stale(&self) -> Option<&str> {
        self.patch.as_ref()?.stale.as_deref()
    }

    /// Whether the user has dealt with its finding.
    pub fn is_settled(&self) -> bool {
        self.patched || self.accepted.is_some() || self.covered_by.is_some()
    }

    /// Whether it has a finding that fails `check`, and that nobody has done anything about.
    pub fn is_open(&self) -> bool {
        self.closes_gate && self.patch.is_none() && !self.is_settled()
    }

    /// Whether it has a serious finding of its own that nobody has dealt with, which fails `scan --check`.
    pub fn fails_the_scan(&self) -> bool {
        self.severity == Some(Severity::Serious) && !self.is_settled()
    }

    /// Whether a fix was looked for and none can be had.
    pub fn is_unfixable(&self) -> bool {
        (self.fix.as_ref()).is_some_and(|fix| !fix.exists())
    }

    /// A key that is larger the more the function needs attention. Among findings of one severity,
    /// those with a fix come first, then a test's own, then those that lose more than the problem forces, then the simpler.
    pub fn harm(&self) -> impl Ord + use<> {
        let finding = self.finding.as_ref().map(|finding| {
            let digits = finding
                .excess
                .0
                .max(1.0)
                .log10()
                .min(finding.float.digits());
            // In fifths of the type's digits, so that f32 ranks beside f64.
            let share = (5.0 * digits / finding.float.digits()).round() as u32;
            (
                finding.origin == Origin::Test,
                share,
                std::cmp::Reverse(finding.input.len()),
            )
        });
        let is_broken = self.stale().is_some() || !self.errors.is_empty();
        let is_fixable = self.fix.as_ref().map(FixView::exists);
        let is_pressing = finding.is_some() && !self.is_settled();
        (
            is_broken,
            is_pressing,
            self.severity,
            is_fixable,
            self.verdict,
            finding,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_that_json_lacks_are_strings() {
        let numbers = [0.1, f64::INFINITY, f64::NEG_INFINITY, f64::NAN].map(JsonFloat);
        let json = serde_json::to_string(&numbers).unwrap();
        assert_eq!(json, r#"[0.1,"inf","-inf","NaN"]"#);
    }
}
