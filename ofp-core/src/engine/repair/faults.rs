//! The faulty operations of a function, and for each the expressions whose replacement could mend it.

use std::collections::BTreeMap;

use super::options::divides_by_an_angle;
use super::target::Target;
use crate::engine::graph::{Expr, Graph};
use crate::engine::judge::{Blame, Examination, diagnose};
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

/// A failure of `output`, once for each operation that causes it. Only the first NaN is blamed, but the
/// quotients by one angle break down together, and do so too once that angle is clamped to zero.
fn with_accomplices<'g>(
    output: Expr<'g>,
    (rank, blame): (usize, Blame<'g>),
) -> Vec<(usize, Blame<'g>)> {
    let divisor = match blame.cause {
        Cause::Edge => blame.culprit,
        Cause::Indeterminate if divides_by_an_angle(blame.culprit) => blame.culprit.operands()[1],
        _ => return vec![(rank, blame)],
    };
    let is_accomplice = |&e: &Expr<'g>| {
        e != blame.culprit && divides_by_an_angle(e) && e.operands()[1].contains(divisor)
    };
    let cause = Cause::Indeterminate;
    let others = output.nodes().into_iter().filter(is_accomplice);
    let blames = others.map(|culprit| Blame {
        culprit,
        cause,
        ..blame
    });
    [blame]
        .into_iter()
        .chain(blames)
        .map(|blame| (rank, blame))
        .collect()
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
            let failures = examination.failures(output, tolerance, BLAMED).into_iter();
            for (rank, blame) in failures.flat_map(|failure| with_accomplices(output.expr, failure))
            {
                let (culprit, is_at_edge) = (
                    examination.node_of(blame.culprit),
                    blame.cause == Cause::Edge,
                );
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
                    Target::options(graph, examination, culprit, output.node, constants)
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
