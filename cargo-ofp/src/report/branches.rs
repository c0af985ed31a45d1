//! A function's paths in source terms, and the arms that no test took.

use ofp_core::engine::Finding;
use ofp_core::model::{Branch, Function, Record, Trace};

use super::view::{ArmView, BranchView, Condition, FindingView};
use crate::judge::{Coverage, Entry};

/// The arms that no test took. Empty for a function that was never called, where the list would
/// say nothing new.
pub fn unreached(coverage: &Coverage, index: usize, function: &Function) -> Vec<ArmView> {
    let arms = coverage
        .arms(index, function)
        .filter(|_| coverage.is_called(index));
    let untested = arms.filter(|(.., is_tested)| *is_tested != Some(true));
    let view = |(branch, condition, is_tested): (&Branch, &String, Option<bool>)| ArmView {
        condition: condition.clone(),
        line: branch.span.start.0,
        probed: is_tested.is_some(),
    };
    untested.map(view).collect()
}

fn conditions(record: &Record, trace: &Trace) -> Vec<Condition> {
    let (mut seen, mut conditions) = (Vec::new(), Vec::new());
    for decision in &trace.decisions {
        let index = trace.frames[decision.frame as usize];
        let key = (index, decision.branch, decision.arm);
        if seen.contains(&key) {
            continue;
        }
        seen.push(key);
        let function = &record.functions[index as usize];
        let branch = function.branches.get(decision.branch as usize);
        let arm = branch.and_then(|branch| branch.arms.get(decision.arm as usize));
        conditions.extend(arm.map(|arm| Condition {
            condition: arm.clone(),
            inside: (decision.frame > 0).then(|| function.path.clone()),
        }));
    }
    conditions
}

/// The function's paths, those with the same conditions merged under the worst of them.
pub fn of(
    record: &Record,
    entry: &Entry,
    view: impl Fn(&Finding) -> FindingView,
) -> Vec<BranchView> {
    let mut branches: Vec<BranchView> = Vec::new();
    for path in &entry.diagnosis.paths {
        let trace = &record.traces[path.trace];
        let mut branch = BranchView {
            conditions: conditions(record, trace),
            calls: trace.calls,
            inputs_checked: path.inputs_checked,
            verdict: path.verdict,
            reason: path.reason.clone(),
            worst: path.worst.as_ref().map(&view),
        };
        let Some(twin) = branches
            .iter_mut()
            .find(|b| b.conditions == branch.conditions)
        else {
            branches.push(branch);
            continue;
        };
        let gravity = |b: &BranchView| (b.verdict, b.worst.as_ref().map(|worst| worst.ulps.0));
        if gravity(&branch) > gravity(twin) {
            std::mem::swap(twin, &mut branch);
        }
        twin.calls += branch.calls;
        twin.inputs_checked += branch.inputs_checked;
    }
    branches
}
