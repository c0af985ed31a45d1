//! What the engine is asked, and what it answers.

use super::TrueResult;
pub use super::graph::Library;
use crate::model::{FloatType, NodeId, Place, Record, SiteId, Trace};

/// The wider arithmetic that a patch may fall back on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Widening {
    /// f64, for an f32 expression. Some processors have none.
    pub f64: bool,
    /// The number types of `ofp_runtime::numbers`, which a fix in plain Rust cannot name.
    pub runtime: bool,
}

impl Default for Widening {
    fn default() -> Self {
        Self {
            f64: true,
            runtime: true,
        }
    }
}

/// The package's settings. A function's attribute overrides them.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The error in ulps above which there is a finding.
    pub tolerance: f64,
    /// The condition number above which an input of f64 code is ill-conditioned.
    pub threshold: f64,
    /// What a patch may call.
    pub library: Library,
    /// What a patch may compute in.
    pub widening: Widening,
    /// Whether a patch changes only results that are seriously wrong.
    pub cautious: bool,
    /// Whether a patch of one f32 is checked at every input of its regions.
    pub exhaustive: bool,
    /// Is told the share of such a check that is done.
    pub on_progress: fn(f64),
    /// Whether repair also computes plots.
    pub plots: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 8.0,
            threshold: 1e5,
            library: Library::default(),
            widening: Widening::default(),
            cautious: false,
            exhaustive: false,
            on_progress: |_| (),
            plots: false,
        }
    }
}

/// One function to diagnose or repair.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    /// The merged, current records.
    pub record: &'a Record,
    /// An index into its functions.
    pub function: usize,
    /// The package's settings.
    pub settings: Settings,
}

/// The judgement on the original code, from least to most pressing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// No error above the tolerance was found.
    Accurate,
    /// The rounding is the purpose.
    PrecisionSpecific,
    /// Nothing can be said.
    NotAnalysed,
    /// Large errors only where the condition number is over the threshold.
    IllConditioned,
    /// Some input has a large error and a condition number under the threshold.
    Repairable,
}

impl Verdict {
    /// Its name in reports and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Accurate => "accurate",
            Verdict::PrecisionSpecific => "precision_specific",
            Verdict::NotAnalysed => "not_analysed",
            Verdict::IllConditioned => "ill_conditioned",
            Verdict::Repairable => "repairable",
        }
    }
}

/// A site of some guarded function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    /// An index into the record's functions: the subject, or a guarded callee.
    pub function: usize,
    /// The site within it.
    pub site: SiteId,
}

impl Location {
    /// That of a place in a trace.
    pub fn of(trace: &Trace, place: Place) -> Self {
        Self {
            function: trace.frames[place.frame as usize] as usize,
            site: place.site,
        }
    }
}

/// How an operation loses accuracy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It subtracts nearly equal rounded values.
    Cancellation,
    /// It is a function that magnifies its operand's rounding error.
    Amplification,
    /// Its result overflows, though the final value does not.
    Overflow,
    /// Its result underflows, though the final value does not.
    Underflow,
    /// It gives NaN, as `0 / 0` does, at an input where the function has a limit.
    Indeterminate,
    /// No one operation is at fault: many rounding errors add up.
    Accumulation,
    /// Rounding pushes its argument just over the edge of its domain, as in `acos(1 + 1e-16)`.
    Edge,
    /// It is a library function whose own result is inaccurate, though its argument is right.
    Library,
}

/// Whether a finding is worth a maintainer's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Anything less than serious.
    Minor,
    /// At a plausible input, three digits or more are lost beyond what the condition number
    /// forces, or the result is NaN or infinite where the true one is finite.
    Serious,
}

/// Where the input of a finding lies, nearest to the tests first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A test made the call.
    Test,
    /// Inside the declared domain, or the range that the tests span.
    Range,
    /// Beyond that: a recorded call, moved as real data are.
    Beyond,
}

/// What a finding rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    /// One call, at inputs like the crate's own.
    #[default]
    Call,
    /// One call of a test that fails.
    FailingTest,
    /// One call with an input near an end of its type's range.
    Extreme,
    /// A call with those that made its receiver.
    History,
    /// The same step, taken very many times.
    Repetition,
    /// One call with integers that a cast rounds.
    Cast,
    /// A comparison that exact arithmetic answers otherwise. Its values are 1 for true and 0 for false.
    Comparison,
    /// A `floor`, a cast or the like that gives another whole number than exact arithmetic does.
    Whole,
    /// A number that is wrong because of such a decision.
    Consequence,
}

impl Basis {
    /// Why no formula can be the fix, with what a person can do; `None` if one can.
    pub fn advice(self) -> Option<&'static str> {
        match self {
            Self::Call | Self::FailingTest | Self::Extreme => None,
            Self::History => Some(
                "the digits are already lost in its fields, so a cure needs other fields: a running mean and \
                 deviations from it for sums of squares, or the arguments themselves for a stored power",
            ),
            Self::Repetition => Some(
                "the field cannot hold what each step adds to it; keep it in f64, or count the steps in an integer",
            ),
            Self::Cast => {
                Some("the cast drops the digits; subtract the integers, and cast their difference")
            }
            Self::Comparison | Self::Whole | Self::Consequence => Some(
                "rounding decides a comparison, and no known identity steadies it; compare with a tolerance, or compute the number that decides in a function of its own and fix that",
            ),
        }
    }
}

impl Finding {
    /// A serious loss in a run that no trace holds: by accumulation, with no inputs named yet.
    pub fn of_a_run(operation: Location, output: Location, result: TrueResult) -> Self {
        Self {
            cause: Cause::Accumulation,
            severity: Severity::Serious,
            origin: Origin::Beyond,
            basis: Basis::Call,
            float: result.float,
            operation,
            output,
            arguments: Vec::new(),
            replay: None,
            got: result.got,
            truth: result.truth,
            ulps: result.ulps(),
            digits_lost: result.digits_lost(),
            excess: result.excess(),
            broken_bound: None,
            operation_condition: 1.0,
            function_condition: 1.0,
        }
    }
}

/// One input of a finding.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// As the user would write it.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// The function's condition number for it.
    pub condition: f64,
}

/// The input with the largest error that was found on a path.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// How the accuracy is lost.
    pub cause: Cause,
    /// How much it matters.
    pub severity: Severity,
    /// Where the input lies.
    pub origin: Origin,
    /// What it rests on.
    pub basis: Basis,
    /// The type of the wrong value, in whose ulps and digits the error is counted.
    pub float: FloatType,
    /// The operation at fault.
    pub operation: Location,
    /// The expression whose value is wrong.
    pub output: Location,
    /// The failing input. A loop over data can have thousands.
    pub arguments: Vec<Argument>,
    /// The trace, its output node, and a value for each of its inputs: enough to evaluate the
    /// failure again. `None` if the data have another length than any trace's.
    pub replay: Option<(usize, NodeId, Vec<f64>)>,
    /// What the code computes.
    pub got: f64,
    /// The true value, rounded to f64.
    pub truth: f64,
    /// The error in units in the last place, at most 2^63.
    pub ulps: f64,
    /// Decimal digits lost, out of [`FloatType::digits`].
    pub digits_lost: f64,
    /// How many times larger the error is than what an ulp's change in the inputs would cause.
    pub excess: f64,
    /// A bound, 0 or ±1, that the true result keeps at every input tried, and `got` is beyond.
    pub broken_bound: Option<f64>,
    /// The condition number of the operation at fault; may be infinite.
    pub operation_condition: f64,
    /// The function's condition number: the sum over the arguments; may be infinite.
    pub function_condition: f64,
}

impl Finding {
    /// Whether a patch that leaves an error of `after` ulps at its input has not mended it.
    pub fn remains(&self, after: f64, tolerance: f64) -> bool {
        match self.broken_bound {
            Some(_) => after >= self.ulps.min(tolerance),
            // A regression test allows six times the error that is left, and must fail without the fix.
            None => 8.0 * after >= self.ulps,
        }
    }
}

/// The judgement on one trace.
#[derive(Clone, Debug, PartialEq)]
pub struct PathDiagnosis {
    /// An index into the record's traces.
    pub trace: usize,
    /// The verdict.
    pub verdict: Verdict,
    /// The verdict without the inputs of [`Origin::Beyond`].
    pub verdict_in_range: Verdict,
    /// For `NotAnalysed` and `PrecisionSpecific`, why, and what the user can do.
    pub reason: Option<String>,
    /// The worst input found, even if within the tolerance; `None` if nothing is computed.
    pub worst: Option<Finding>,
    /// At how many inputs the true value was computed.
    pub inputs_checked: usize,
}

/// What an unguarded call was taken for.
#[derive(Clone, Debug, PartialEq)]
pub struct CallReading {
    /// The call.
    pub location: Location,
    /// A formula such as `erf(x)`; `None` if it stays unknown.
    pub taken_for: Option<String>,
    /// Whether the user declared it.
    pub declared: bool,
    /// At how many distinct arguments its value was recorded.
    pub arguments_seen: usize,
}

/// The judgement on one function.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    /// The verdict on the original code.
    pub verdict: Verdict,
    /// For `NotAnalysed` and `PrecisionSpecific`, why, and what the user can do.
    pub reason: Option<String>,
    /// For `Repairable` and `IllConditioned`, the worst input that earns the verdict; and then that of
    /// each other operation with a serious fault.
    pub findings: Vec<Finding>,
    /// Wrong decisions that are findings only if the compiled crate then gives another result.
    pub doubts: Vec<Finding>,
    /// Each path.
    pub paths: Vec<PathDiagnosis>,
    /// Each unguarded call.
    pub calls: Vec<CallReading>,
    /// Limits that were reached and other things the user should know.
    pub notes: Vec<String>,
    /// Mistakes of the user's, such as a declaration that the recorded values contradict.
    pub errors: Vec<String>,
}

impl Diagnosis {
    /// The finding that earns the verdict.
    pub fn finding(&self) -> Option<&Finding> {
        self.findings.first()
    }

    /// The verdict without the inputs of [`Origin::Beyond`], which a gate counts only if asked to.
    pub fn verdict_in_range(&self) -> Verdict {
        match self.finding() {
            Some(finding) if finding.origin == Origin::Beyond => {
                let verdicts = self.paths.iter().map(|path| path.verdict_in_range);
                verdicts.max().unwrap_or(Verdict::Accurate)
            }
            _ => self.verdict,
        }
    }
}
