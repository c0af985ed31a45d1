//! The faulty operations of a function, and for each the expressions whose replacement could mend it.

use std::collections::BTreeMap;

use super::breakdown::breakdowns;
use super::target::Target;
use crate::engine::graph::Graph;
use crate::engine::judge::{Examination, diagnose};
use crate::engine::verify::{half_of_the_digits, is_unbounded};
use crate::engine::{Cause, Location, Severity, Subject, Verdict};
use crate::model::NodeId;

/// How many failures of one output are blamed. Each takes the true value of every operation.
const BLAMED: usize = 8;
/// What a clamp leaves at the edge of `asin` is half of the digits, give or take this factor.
const AT_AN_EDGE: f64 = 100.0;

/// One faulty operation on one path.
pub struct Fault<'g> {
    /// The path.
    pub examination: &'g Examination<'g, 'g>,
    /// The operation.
    pub culprit: NodeId,
    /// Whether rounding pushes its argument over the edge of its domain.
    pub is_at_edge: bool,
    /// Whether it is still worth a patch beside a clamp.
    pub outlasts_a_clamp: bool,
    /// Whether it causes a serious failure.
    pub is_serious: bool,
    /// The expressions to try, best first.
    pub options: Vec<Target<'g>>,
}

/// The faults on these paths that are the function's own to mend. `remarks` are told of the others, and
/// where each is. With `constants`, the values of the user's constants are worked in.
pub fn faults<'g>(
    subject: &Subject<'_>,
    graph: &'g Graph,
    examinations: &'g [Examination<'g, 'g>],
    constants: bool,
    remarks: &mut Vec<(Location, String)>,
) -> Vec<Fault<'g>> {
    let tolerance = subject.effective_settings().tolerance;
    let mut shown_by_callee: BTreeMap<usize, Vec<(Location, Severity)>> = BTreeMap::new();
    let mut faults: Vec<Fault<'g>> = Vec::new();
    for examination in examinations {
        let (path, mut seen) = (&examination.path, Vec::new());
        let is_vast = examination
            .lowered
            .inputs
            .iter()
            .any(|input| is_unbounded(&input.extent));
        for output in &examination.outputs {
            let (mut blamed, mut joint) = (Vec::new(), Vec::new());
            for (rank, blame) in examination.failures(output, tolerance, BLAMED) {
                blamed.push((rank, blame.culprit, blame.cause == Cause::Edge));
                let all = breakdowns(
                    output.expr,
                    &examination.batch.points[output.results[rank].0],
                );
                // Otherwise they only follow from the fault, as `0 / 0` does from an underflow.
                if all.len() > 1 && all.iter().any(|it| it.operation == blame.culprit) {
                    let others = all.iter().filter(|it| it.operation != blame.culprit);
                    blamed.extend(others.map(|it| (rank, it.operation, it.is_at_edge)));
                    joint.extend(all);
                }
            }
            for (rank, operation, is_at_edge) in blamed {
                let culprit = examination.node_of(operation);
                let is_serious = output.is_serious(output.results[rank].0);
                let (float, location) = (output.expr.float(), path.location(culprit));
                let outlasts_a_clamp = output.results[rank].2
                    > AT_AN_EDGE * half_of_the_digits(float)
                    && (is_serious || is_vast);

                let key = (
                    path.node(culprit).place,
                    path.node(output.node).place,
                    is_at_edge,
                    outlasts_a_clamp,
                    is_serious,
                );
                if seen.contains(&key) {
                    continue;
                }
                seen.push(key);
                let own_findings = || {
                    let paths = diagnose(&Subject {
                        function: location.function,
                        ..*subject
                    })
                    .paths
                    .into_iter();
                    let failing = paths.filter(|path| path.verdict == Verdict::Repairable);
                    failing
                        .filter_map(|path| {
                            path.worst
                                .map(|finding| (finding.operation, finding.severity))
                        })
                        .collect()
                };
                let is_callees = location.function != subject.function
                    && shown_by_callee
                        .entry(location.function)
                        .or_insert_with(own_findings)
                        .iter()
                        .any(|shown| {
                            shown.0 == location && (shown.1 == Severity::Serious || !is_serious)
                        });
                let options = if is_callees || is_at_edge {
                    Vec::new()
                } else {
                    let joint = joint.iter().copied().find(|it| it.operation == operation);
                    Target::options(graph, examination, culprit, output.node, joint, constants)
                };
                let callee = &subject.record.functions[location.function].path;
                let remark = match () {
                    () if is_callees => {
                        format!("the fault is in `{callee}`, so that is the function to repair")
                    }
                    () if is_at_edge && location.function != subject.function => {
                        format!(
                            "`{}` needs a clamp in `{callee}`; test that function at such an input, and repair it",
                            path.site(culprit).text
                        )
                    }
                    () if is_at_edge || !options.is_empty() => {
                        faults.push(Fault {
                            examination,
                            culprit,
                            is_at_edge,
                            outlasts_a_clamp,
                            is_serious,
                            options,
                        });
                        continue;
                    }
                    () if location.function != subject.function => format!(
                        "the error arises in `{callee}` on values that this function hands it, and no patch reaches across that call"
                    ),
                    () => format!(
                        "no patch can replace `{}`: its operands cannot be handed over, or its value goes on into a `sqrt`, `ln` or \
                         the like that the patch could not keep from NaN",
                        path.site(culprit).text
                    ),
                };
                remarks.push((location, remark));
            }
        }
    }
    faults
}
