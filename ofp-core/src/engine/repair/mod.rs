//! From a diagnosis to a patch: which expressions to replace, and whether the whole function gains.

mod assemble;
mod balance;
mod breakdown;
mod clamp;
mod effect;
mod evidence;
mod exhaustive;
mod faults;
mod mender;
mod options;
mod plot;
mod replay;
mod slice;
mod target;

use std::cell::OnceCell;

use super::graph::{Graph, is_named_for, is_standard_constant};
use super::judge::{Path, Readings, examine};
use super::printer::items;
use super::verify::LUCK;
use super::{Basis, Diagnosis, Edit, Fix, Location, Repair, Severity, Subject, Verdict};
use crate::model::Trace;
use assemble::assemble;
use faults::faults;
use mender::{Mender, RIGHT};
pub use replay::{error_with, recorded_results};

/// The most paths that do not fail, of the function and of its callers, on which a patch is judged; and
/// the most nodes in one.
const MOST_BYSTANDERS: usize = 10;
const LONGEST_BYSTANDER: usize = 1500;
/// How much longer a fix may grow so as to name the user's constants: one test, with its reason.
const LINES_FOR_NAMES: usize = 6;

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
        let is_usable = trace.nodes.len() <= LONGEST_BYSTANDER
            && !trace.is_history
            && !trace.samples.is_empty();
        is_usable
            && trace.frames.contains(&(subject.function as u32))
            && !failing.iter().any(|own| std::ptr::eq(*own, *trace))
    };
    let mut traces: Vec<_> = subject.record.traces.iter().filter(runs_it).collect();
    traces.sort_by_key(|trace| (trace.comparisons.is_empty(), trace.nodes.len()));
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
///
/// In the user's own source, a fix names their constants and holds whatever values those are given.
/// Only where no such fix does as well are the values worked in, as they always are in a module.
pub fn repair(subject: &Subject<'_>, diagnosis: &Diagnosis) -> Repair {
    let settings = subject.effective_settings();
    let valued = mend(subject, diagnosis, true);
    let Some(patch) = valued.patch.as_ref().filter(|_| !settings.widening.runtime) else {
        return valued;
    };
    let sites = &subject.described().sites;
    let users_constants = patch.edits.iter().flat_map(|Edit { splice, .. }| {
        let named = (splice.constants.iter()).map(|&(site, it)| (&sites[site as usize].text, it));
        named.filter(|&(name, it)| {
            !is_standard_constant(name, splice.float, it) && !is_named_for(name, it)
        })
    });
    let users_constants: Vec<&str> = users_constants.map(|(name, _)| &**name).collect();
    // Knowing less of the constants will not mend what their values did not.
    if users_constants.is_empty() || valued.leaves(diagnosis, settings.tolerance) {
        return valued;
    }
    let named = mend(subject, diagnosis, false);
    let right = RIGHT * settings.tolerance;
    let left = |repair: &Repair| repair.ulps_after.unwrap_or(0.0).max(right);
    let lines = |fix: &Fix| {
        String::from_iter(fix.edits.iter().map(items))
            .lines()
            .count()
    };
    // No assertion can pin a constant that depends on a type.
    let must_name = users_constants.iter().any(|name| depends_on_a_type(name));
    let is_as_short = |own: &Fix| must_name || lines(own) <= lines(patch) + LINES_FOR_NAMES;
    match named.patch.as_ref().is_some_and(is_as_short) && left(&named) <= LUCK * left(&valued) {
        true => named,
        false => valued,
    }
}

/// Whether a constant is one of a type or a trait, such as `S::LIMIT`, and so may have several values.
pub fn depends_on_a_type(path: &str) -> bool {
    path.starts_with(char::is_uppercase) && path.contains("::") || path.contains('<')
}

/// With `constants`, the values of the user's constants are worked in.
fn mend(subject: &Subject<'_>, diagnosis: &Diagnosis, constants: bool) -> Repair {
    let (settings, own) = (subject.effective_settings(), Traced::of(subject));
    let extreme = diagnosis.finding().filter(|it| it.basis == Basis::Extreme);
    let failing = diagnosis
        .paths
        .iter()
        .filter(|path| path.verdict >= Verdict::IllConditioned);
    let failing = failing
        .map(|path| path.trace)
        .chain(extreme.and_then(|it| Some(it.replay.as_ref()?.0)));
    let failing: Vec<_> = failing
        .map(|it| &subject.record.traces[it])
        .filter(|it| !it.is_history)
        .collect();
    let others = bystanders(subject, &failing);
    let graphs: Vec<Graph> = (0..=failing.len() + others.len())
        .map(|_| Graph::default())
        .collect();
    let (graph, mut repair) = (&graphs[failing.len() + others.len()], Repair::default());
    let examinations: Vec<_> = failing
        .iter()
        .zip(&graphs)
        .map(|(trace, graph)| {
            let mut examination = examine(graph, own.path(subject, trace), settings.tolerance);
            extreme.and_then(|_| examination.try_extremes(true));
            examination
        })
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
            .finding()
            .is_some_and(|finding| finding.operation == at)
    };
    let mut asides = Vec::new();
    let mut faults = faults(subject, graph, &examinations, constants, &mut asides);
    // In the user's own source, a fix for a serious finding is about that alone.
    let is_serious = diagnosis
        .finding()
        .is_some_and(|finding| finding.severity == Severity::Serious);
    faults.retain(|fault| fault.is_serious || !is_serious || settings.widening.runtime);
    faults.sort_by_key(|fault| !is_reported(fault.examination.path.location(fault.culprit)));
    repair.remarks.extend(
        asides
            .extract_if(.., |aside| is_reported(aside.0))
            .map(|aside| aside.1),
    );
    let mender = Mender {
        settings,
        graph,
        faults: &faults,
        examinations: &examinations,
        bystanders: &bystanders,
        watched: OnceCell::new(),
        starts_narrow: !settings.widening.runtime
            && (diagnosis.finding()).is_some_and(|finding| finding.got.is_finite()),
        constants,
        barred: Vec::new(),
        mended: Vec::new(),
        repair,
    };
    let (mut mended, mut repair) = mender.mend_all();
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
    let after = |(finding, patch)| error_with(subject, finding, &[patch]);
    repair.ulps_after = diagnosis
        .finding()
        .zip(repair.patch.as_ref())
        .and_then(after);
    repair
}
