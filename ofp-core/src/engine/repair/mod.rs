//! From a diagnosis to a patch: which expressions to replace, and whether the whole function gains.

mod assemble;
mod clamp;
mod effect;
mod evidence;
mod exhaustive;
mod faults;
mod options;
mod plot;
mod replay;
mod slice;
mod target;

use std::cell::OnceCell;

use super::diagnose::{Examination, Path, Readings, examine, extremeness};
use super::emit::Explainer;
use super::graph::Graph;
use super::propose::has_library_function;
use super::select::{Refusal, is_library_cure, solve};
use super::verify::{ONLY_SERIOUS, Plan, Problem};
use super::{Diagnosis, Location, Repair, Settings, Severity, Subject, Verdict};
use crate::model::{FloatType, Trace};
use assemble::{Mended, assemble};
use clamp::Clamp;
use effect::Watched;
use evidence::{evidence, inputs_text, what_remains};
use faults::{Fault, faults};
pub use replay::{error_with, recorded_results};
use target::Target;

/// The most expressions of one function that are worked on.
const MOST_PROBLEMS: usize = 12;
/// The share of the serious failures that a cure of one operation must mend, for wider ones to go untried.
const NEARLY_ALL: f64 = 0.8;
/// The most ways that are tried of replacing one faulty operation.
const MOST_OPTIONS: usize = 3;
/// The most paths that do not fail, of the function and of its callers, on which a patch is judged; and
/// the most nodes in one.
const MOST_BYSTANDERS: usize = 10;
const LONGEST_BYSTANDER: usize = 1500;

/// A function's traces, with what is needed to read them.
struct Traced<'a> {
    traces: Vec<&'a Trace>,
    readings: Readings,
}

impl<'a> Traced<'a> {
    fn of(subject: &Subject<'a>) -> Self {
        let traces = subject.traces().1;
        Self {
            readings: Readings::new(subject.record, traces.iter().copied()),
            traces,
        }
    }

    fn path(&'a self, subject: &Subject<'a>, trace: &'a Trace) -> Path<'a> {
        Path {
            record: subject.record,
            trace,
            siblings: &self.traces,
            readings: &self.readings,
        }
    }
}

/// The other traces that run the function: the shortest of each caller first, and then longer ones.
fn bystanders<'a>(subject: &Subject<'a>, failing: &[&'a Trace]) -> Vec<&'a Trace> {
    let runs_it = |trace: &&Trace| {
        let is_usable = trace.nodes.len() <= LONGEST_BYSTANDER && !trace.samples.is_empty();
        is_usable
            && trace.frames.contains(&(subject.function as u32))
            && !failing.iter().any(|own| std::ptr::eq(*own, *trace))
    };
    let mut traces: Vec<_> = subject.record.traces.iter().filter(runs_it).collect();
    traces.sort_by_key(|trace| (trace.tests.is_empty(), trace.nodes.len()));
    let mut callers = Vec::new();
    traces.sort_by_cached_key(|trace| {
        callers.push(trace.frames[0]);
        callers
            .iter()
            .filter(|&&caller| caller == trace.frames[0])
            .count()
    });
    traces.truncate(MOST_BYSTANDERS);
    traces
}

/// Derives and verifies a patch for the findings of `diagnosis`.
pub fn repair(subject: &Subject<'_>, diagnosis: &Diagnosis) -> Repair {
    let (settings, own) = (subject.effective_settings(), Traced::of(subject));
    let failing = diagnosis
        .paths
        .iter()
        .filter(|path| path.verdict >= Verdict::IllConditioned);
    let failing: Vec<_> = failing
        .map(|path| &subject.record.traces[path.trace])
        .collect();
    let others = bystanders(subject, &failing);
    let graphs: Vec<Graph> = (0..=failing.len() + others.len())
        .map(|_| Graph::default())
        .collect();
    let (graph, mut repair) = (&graphs[failing.len() + others.len()], Repair::default());
    let examinations: Vec<_> = failing
        .iter()
        .zip(&graphs)
        .map(|(trace, graph)| examine(graph, own.path(subject, trace), settings.tolerance))
        .collect();
    let callers: Vec<_> = others.iter().map(|_| OnceCell::new()).collect();
    let examine_others = || {
        let traces = others.iter().zip(&callers).zip(&graphs[failing.len()..]);
        let examined = traces.map(|((trace, caller), graph)| {
            let caller = caller.get_or_init(|| {
                Traced::of(&Subject {
                    function: trace.frames[0] as usize,
                    ..*subject
                })
            });
            examine(graph, caller.path(subject, trace), settings.tolerance)
        });
        examined.collect::<Vec<_>>()
    };
    let examined = OnceCell::new();
    let bystanders = || &examined.get_or_init(examine_others)[..];
    // What is said of the reported fault comes first, since a short report shows no more.
    let is_reported = |at: Location| {
        diagnosis
            .finding
            .as_ref()
            .is_some_and(|finding| finding.operation == at)
    };
    let mut asides = Vec::new();
    let mut faults = faults(subject, graph, &examinations, &mut asides);
    // In the user's own source, a fix for a serious finding is about that alone.
    let is_serious = diagnosis
        .finding
        .as_ref()
        .is_some_and(|finding| finding.severity == Severity::Serious);
    faults.retain(|fault| fault.is_serious || !is_serious || settings.widening.runtime);
    faults.sort_by_key(|fault| !is_reported(fault.examination.path.location(fault.culprit)));
    repair.remarks.extend(
        asides
            .extract_if(.., |aside| is_reported(aside.0))
            .map(|aside| aside.1),
    );
    let mut mender = Mender {
        settings,
        graph,
        faults: &faults,
        examinations: &examinations,
        bystanders: &bystanders,
        watched: OnceCell::new(),
        starts_narrow: !settings.widening.runtime
            && (diagnosis.finding.as_ref()).is_some_and(|finding| finding.got.is_finite()),
        mended: Vec::new(),
        repair,
    };
    faults
        .iter()
        .filter(|fault| fault.is_at_edge)
        .for_each(|fault| mender.clamp(fault));
    mender.mend_the_rest();
    let Mender {
        mut mended,
        mut repair,
        ..
    } = mender;
    repair
        .remarks
        .extend(asides.into_iter().map(|aside| aside.1));
    let mut said = Vec::new();
    repair.remarks.retain(|remark| {
        !said.contains(remark) && {
            said.push(remark.clone());
            true
        }
    });
    mended.sort_by_key(|done| (done.target.place(), done.problem.float()));
    repair.patch = (!mended.is_empty()).then(|| assemble(subject, diagnosis, &mended));
    let after = |(finding, patch)| error_with(subject, finding, &[(subject.function, patch)]);
    repair.ulps_after = diagnosis
        .finding
        .as_ref()
        .zip(repair.patch.as_ref())
        .and_then(after);
    repair
}

/// Mends the faults of one function, one expression after another.
struct Mender<'f, 'g> {
    settings: Settings,
    graph: &'g Graph,
    faults: &'f [Fault<'g>],
    /// The paths that fail.
    examinations: &'g [Examination<'g, 'g>],
    /// The others that run the function, which are examined only if they are needed.
    bystanders: &'f dyn Fn() -> &'g [Examination<'g, 'g>],
    watched: OnceCell<Vec<Watched<'g, 'g>>>,
    /// Whether `exp_m1` or `ln_1p` alone is tried before the expressions around it. In the user's own
    /// source that is the fix to expect, unless the fault is a NaN, which it would leave.
    starts_narrow: bool,
    mended: Vec<Mended<'g>>,
    repair: Repair,
}

impl<'g> Mender<'_, 'g> {
    fn is_mended(&self, target: &Target<'g>) -> bool {
        self.mended
            .iter()
            .any(|done| done.target.splice_key() == target.splice_key())
    }

    fn is_covered(&self, target: &Target<'g>) -> bool {
        (self.mended.iter()).any(|done| !done.is_clamp && done.target.covers(target))
    }

    fn clamp(&mut self, fault: &Fault<'g>) {
        let path = &fault.examination.path;
        let clamp = Clamp::new(
            self.graph,
            fault.examination,
            fault.culprit,
            self.bystanders,
        );
        if clamp
            .as_ref()
            .is_some_and(|clamp| self.is_mended(&clamp.target))
        {
            return;
        }
        let mended = clamp.and_then(|clamp| {
            let problem = clamp.target.problem(&[], &self.settings);
            let (plan, evidence) =
                clamp.plan(&problem, clamp.target.failures(self.settings.tolerance))?;
            Some(Mended {
                target: clamp.target,
                problem,
                plan,
                evidence,
                is_clamp: true,
            })
        });
        match mended {
            Some(done) => self.mended.push(done),
            None => self.repair.remarks.push(format!(
                "no patch can clamp the argument of `{}`; do so by hand",
                path.site(fault.culprit).text
            )),
        }
    }

    fn mend_the_rest(&mut self) {
        let (has_clamp, mut tried) = (!self.mended.is_empty(), Vec::new());
        for fault in self
            .faults
            .iter()
            .filter(|fault| !has_clamp || fault.outlasts_a_clamp)
        {
            let is_renamed = |target: &&Target<'g>| has_library_function(target.slice().root);
            let shortest = fault
                .options
                .iter()
                .find(is_renamed)
                .filter(|_| self.starts_narrow);
            if shortest.is_some_and(|target| {
                !self.is_covered(target) && self.mend(target, NEARLY_ALL).is_ok()
            }) {
                continue;
            }
            let mut remark = None;
            for target in fault.options.iter().take(MOST_OPTIONS) {
                let key = (target.splice_key(), target.slice().root);
                if self.is_covered(target) {
                    remark = None;
                    break;
                }
                if tried.contains(&key) || tried.len() >= MOST_PROBLEMS {
                    continue;
                }
                tried.push(key);
                match self.mend(target, 0.0) {
                    Ok(()) => {
                        remark = None;
                        break;
                    }
                    Err(why) => remark = remark.or(Some(why)),
                }
            }
            self.repair.remarks.extend(remark);
        }
    }

    fn watched(&self) -> &[Watched<'g, 'g>] {
        self.watched.get_or_init(|| {
            self.examinations
                .iter()
                .chain((self.bystanders)())
                .map(Watched::new)
                .collect()
        })
    }

    /// Solves one target, judging each plan on every path that runs it. Of the serious failures that it
    /// changes, it must mend the share `least`.
    fn mend(&mut self, target: &Target<'g>, least: f64) -> Result<(), String> {
        let is_alike = |other: &&Target<'g>| {
            other.splice_key() == target.splice_key() && other.slice().root == target.slice().root
        };
        let mut elsewhere: Vec<_> = self
            .faults
            .iter()
            .flat_map(|fault| &fault.options)
            .filter(is_alike)
            .collect();
        elsewhere.retain(|other| !std::ptr::eq(other.examination, target.examination));
        elsewhere.dedup_by_key(|other| std::ptr::from_ref(other.examination));
        let (problem, tolerance) = (
            target.problem(&elsewhere, &self.settings),
            self.settings.tolerance,
        );
        let source = &target.examination.path.site(target.slice().node).text;
        if target.updates_state() && problem.serious.is_empty() && !problem.is_declared() {
            return Err(format!(
                "`{source}` is one step of a running value, and loses no more than earlier steps have"
            ));
        }
        let earlier: Vec<_> = self.mended.iter().map(Mended::applied).collect();
        let with = |plan: &Plan<'g>| [&earlier[..], &[target.applied(plan)]].concat();
        let objections = |plan: &Plan<'g>| {
            let is_renaming = plan
                .pieces
                .iter()
                .all(|piece| is_library_cure(problem.root, &piece.candidate));
            let (splices, spares_tests) = (with(plan), !problem.is_declared() && !is_renaming);
            let each = self.watched().iter().map(|path| {
                path.objections(&splices, problem.inputs.len(), tolerance, spares_tests)
            });
            each.flatten().collect()
        };
        let outcome = solve(&problem, &objections);
        let failing = target
            .failures(tolerance)
            .into_iter()
            .min_by_key(|point| extremeness(point).to_bits());
        if let Some(failing) = failing
            .filter(|_| self.settings.plots && (outcome.is_ok() || self.repair.plots.is_empty()))
        {
            let plan = outcome
                .as_ref()
                .map(|solution| solution.plan.clone())
                .unwrap_or_default();
            self.repair
                .plots
                .push(plot::plot(&problem, &plan, &failing, source));
        }
        let solution = outcome.map_err(|refusal| reason(&refusal, &problem, source))?;
        let counts = |tolerance: f64| {
            let each = self.watched().iter();
            each.map(|path| path.mended(&with(&solution.plan), tolerance))
                .fold([0; 2], |sums, counts| [0, 1].map(|k| sums[k] + counts[k]))
        };
        let [mended, changed] = counts(tolerance);
        let falls_short = |[mended, changed]: [usize; 2]| (mended as f64) < least * changed as f64;
        let is_futile = 2 * mended <= changed
            && !problem.breaks_a_bound()
            && (target.has_computed_input() || problem.is_vast() && !target.is_output());
        if is_futile || least > 0.0 && falls_short(counts(ONLY_SERIOUS * tolerance)) {
            return Err(format!(
                "making `{source}` more accurate does not help, since its operands already carry the error"
            ));
        }
        let mut named = problem.printer.clone();
        named.names.extend(
            target
                .named_values()
                .into_iter()
                .map(|value| (value.expr, value.name)),
        );
        let mut evidence = evidence(
            &problem,
            &solution,
            &Explainer {
                plain: problem.printer.clone(),
                named,
            },
        );
        if self.settings.exhaustive
            && problem.inputs.len() == 1
            && problem.float() == FloatType::F32
        {
            let census = exhaustive::check(
                &solution.plan,
                problem.root,
                problem.tolerance,
                self.settings.on_progress,
            );
            if let Some(input) = census.harm {
                return Err(reason(&Refusal::Harmful(vec![input]), &problem, source));
            }
            (
                evidence.ulps_after,
                evidence.inputs_verified,
                evidence.is_exhaustive,
            ) = (census.worst, census.answered as usize, true);
        }
        self.repair
            .remarks
            .extend(what_remains(&problem, &solution, source));
        self.mended.push(Mended {
            target: target.clone(),
            problem,
            plan: solution.plan,
            evidence,
            is_clamp: false,
        });
        Ok(())
    }
}

/// Why the expression `source` gets no patch.
fn reason(refusal: &Refusal, problem: &Problem<'_>, source: &str) -> String {
    match refusal {
        Refusal::NoFailure => format!(
            "`{source}` only reveals errors that its operands already carry, and they come by a way that a patch \
             cannot follow: a loop, a trait method, a value changed in place, code under a `cfg`, or a callee's own state or constants"
        ),
        Refusal::Sensitive => format!(
            "`{source}` is as accurate as the last digits of its inputs allow, so a slower formula would not be worth it"
        ),
        Refusal::Rare => format!(
            "`{source}` fails only at a sliver of the most extreme inputs, which is not worth a patch"
        ),
        Refusal::NoCandidate => format!(
            "no formula that was tried for `{source}` is more accurate without harm elsewhere"
        ),
        Refusal::Costly(slowdown) => format!(
            "the patch for `{source}` would make ordinary inputs about {slowdown:.1} times slower, which its rare errors are not worth"
        ),
        Refusal::Harmful(point) => format!(
            "the best patch for `{source}` failed verification at {}",
            inputs_text(problem, point)
        ),
        Refusal::ReliedOn(point) => format!(
            "making `{source}` more accurate would flip a branch or spoil a result that relies on its rounding, at {}",
            inputs_text(problem, point)
        ),
    }
}
