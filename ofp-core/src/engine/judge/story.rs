//! Where the digits of one call go: the few operations that a person should look at.

use super::blame::{blame, largest_share};
use super::deliberate::deliberate_nodes;
use super::examination::Examination;
use super::identify::{Readings, is_stepped};
use super::loss::serious_excess;
use super::lower::{Lowered, inputs_under};
use super::path::Path;
use super::true_branch::{stays_on_path, true_side};
use crate::engine::eval::{Witness, truths};
use crate::engine::graph::{Expr, Graph, order};
use crate::engine::{Cause, Location, Subject, TrueResult};
use crate::model::{Comparison, FloatType, Kind, NodeId, Op, Place, Trace};

/// An operation is shown if it multiplies the error by this much,
const JUMP: f64 = 30.0;
/// and is among so many that do so most.
const MOST_JUMPS: usize = 2;
/// The most results of a call that are given true values.
const MOST_RESULTS: usize = 256;

/// What exact arithmetic gives.
#[derive(Clone, Debug, PartialEq)]
pub enum TrueValue {
    /// The nearest float, and what is to be added to that.
    Near(f64, f64),
    /// A number that the type cannot hold, in scientific notation.
    OutOfRange(String),
    /// Nothing, as for `sqrt(-1)` or `1 / 0`.
    Undefined,
}

/// Why an operation is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// Its error is what a later operation magnifies.
    Rounds,
    /// It is an operand of one that breaks down.
    Operand,
    /// It loses digits.
    Loses(Cause),
    /// It makes a NaN or an infinity of what earlier operations have lost.
    Breaks,
    /// It has no finite result in exact arithmetic either.
    Undefined,
    /// It is a NaN or an infinity that the call was given.
    Given,
    /// It is a comparison with this answer, where exact arithmetic gives the other.
    Decides(bool),
    /// It gives another whole number than exact arithmetic does.
    Whole,
    /// It is so near a whole number, or what it is compared with, that the inputs' last digits decide.
    Borderline,
}

/// One operation.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// Where it is.
    pub at: Location,
    /// Why it is shown.
    pub role: Role,
    /// The type of its value.
    pub float: FloatType,
    /// What the code computed.
    pub got: f64,
    /// What it should have.
    pub truth: TrueValue,
}

/// What there is to say of one call.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Story {
    /// Its worst result; `None` if it computes none, or if rounding chose its way.
    pub worst: Option<TrueResult>,
    /// The operations to show, in the order in which they ran. None if the call is right.
    pub steps: Vec<Step>,
    /// The inputs and the unknown calls that its results come from, which are taken as exact.
    pub given: Vec<NodeId>,
    /// An unknown call whose own rounding the result magnifies, so that it cannot be taken so.
    pub magnified: Option<NodeId>,
}

fn is_wrong(result: &TrueResult) -> bool {
    !result.got.is_finite() || result.ulps() >= serious_excess(result.float, false)
}

struct Teller<'t, 'g, 'a> {
    call: &'t Examination<'g, 'a>,
    witness: Witness<'g>,
}

/// Tells of the one sample of a trace, whose `results` are what the caller sees.
pub fn story(subject: &Subject<'_>, trace: &Trace, results: &[NodeId]) -> Story {
    let tolerance = subject.effective_settings().tolerance;
    // One call is all that there is to know a library's function by.
    let (graph, record) = (&Graph::default(), subject.record);
    let readings = &Readings::with_at_least(1, record, [trace].into_iter());
    let path = Path {
        record,
        trace,
        siblings: &[trace],
        readings,
    };
    let frozen = deliberate_nodes(&Lowered::new(graph, &path, &[]), &path);
    let call = Examination::of_calls(graph, path, frozen, tolerance);
    let teller = Teller {
        witness: Witness::new(call.batch.points[0].clone()),
        call: &call,
    };
    let compared = trace.comparisons.iter().flat_map(|it| it.sides);
    let roots = Vec::from_iter(
        results
            .iter()
            .copied()
            .chain(compared)
            .map(|it| call.expr(it)),
    );
    let given = inputs_under(&roots)
        .into_iter()
        .map(|it| call.lowered.inputs[it].node);
    let all = results
        .iter()
        .take(MOST_RESULTS)
        .map(|&it| (it, teller.result(it)));
    let worst =
        all.max_by_key(|(_, it)| (is_wrong(it), it.excess().to_bits(), it.ulps().to_bits()));
    let (worst, steps) = match (teller.wrong_turn(), worst) {
        (Some(steps), _) => (None, steps),
        (None, Some((node, result))) if is_wrong(&result) => {
            (Some(result), teller.losses(call.expr(node)))
        }
        (None, _) if let Some(step) = teller.borderline(results.is_empty()) => (None, vec![step]),
        (None, worst) => (worst.map(|it| it.1), Vec::new()),
    };
    Story {
        worst,
        steps,
        given: given.collect(),
        magnified: call.call_in_the_way(),
    }
}

impl<'g> Teller<'_, 'g, '_> {
    fn got(&self, e: Expr<'g>) -> f64 {
        self.call.got(self.call.node_of(e), 0)
    }

    /// With the limit at a singularity or an edge.
    fn finite_truth(&self, e: Expr<'g>) -> Option<f64> {
        let at_edge = || self.call.truth_at_edge(e, 0)?.finite();
        truths(e, &self.call.batch, [0])[0]
            .finite()
            .or_else(at_edge)
    }

    fn result(&self, node: NodeId) -> TrueResult {
        let (expr, got) = (self.call.expr(node), self.call.got(node, 0));
        let (float, truth) = (expr.float(), self.finite_truth(expr).unwrap_or(f64::NAN));
        let forced = truth
            .is_finite()
            .then(|| self.call.forced_error(expr, 0, truth));
        let forced = forced.unwrap_or_default().max(float.ulp(truth));
        TrueResult {
            got,
            truth,
            forced,
            float,
        }
    }

    fn step(&self, e: Expr<'g>, role: Role) -> Step {
        let value = self.witness.value(e);
        let truth = match self.finite_truth(e) {
            _ if value.is_normal() && self.witness.is_out_of_range(e) => {
                TrueValue::OutOfRange(format!("{value:.4e}"))
            }
            Some(near) if value.is_finite() => TrueValue::Near(near, (value - near).to_f64()),
            Some(limit) => TrueValue::Near(limit, 0.0),
            None => TrueValue::Undefined,
        };
        Step {
            at: self.call.path.location(self.call.node_of(e)),
            role,
            float: e.float(),
            got: self.got(e),
            truth,
        }
    }

    /// The first comparison or whole number that rounding has decided, after what led to it.
    fn wrong_turn(&self) -> Option<Vec<Step>> {
        let (call, trace) = (self.call, self.call.path.trace);
        let strays = !stays_on_path(trace, &call.lowered, &call.batch, &[0])[0];
        let is_wrong = |it: &&Comparison| {
            let [left, right] = it.sides.map(|side| call.expr(side));
            let gap = (left != right).then(|| true_side(left - right, &call.batch, 0));
            gap.flatten()
                .is_some_and(|gap| it.relation.holds(gap, 0.0) != it.outcome)
        };
        if let Some(wrong) = trace.comparisons.iter().filter(|_| strays).find(is_wrong) {
            let sides = wrong.sides.map(|side| call.expr(side));
            let [left, right] = sides.map(|it| self.witness.measured_error(it));
            let side = sides[usize::from(right > left)];
            let last = Step {
                at: Location::of(trace, wrong.place),
                ..self.step(side, Role::Decides(wrong.outcome))
            };
            return Some([self.leading_to(side), vec![last]].concat());
        }
        self.wholes().find_map(|(e, place, op)| {
            let whole = |x: f64| op.apply_in(e.float(), [x, 0.0, 0.0]);
            let (got, truth) = (whole(self.got(e)), whole(self.finite_truth(e)?));
            // Beyond the last digit of its argument, a whole number is as good as any other value.
            ((got - truth).abs() > 4.0 * e.float().ulp(truth) || !got.is_finite()).then_some(())?;
            let last = Step {
                at: Location::of(trace, place),
                role: Role::Whole,
                float: e.float(),
                got,
                truth: TrueValue::Near(truth, 0.0),
            };
            Some([self.leading_to(e), vec![last]].concat())
        })
    }

    /// Each value that is made a whole number, with where and how.
    fn wholes(&self) -> impl Iterator<Item = (Expr<'g>, Place, Op)> {
        let trace = self.call.path.trace;
        let stepped =
            trace
                .nodes
                .iter()
                .filter_map(|node| match (&node.kind, &node.operands[..]) {
                    (&Kind::Op(op), &[only]) if is_stepped(op) => Some((only, node.place, op)),
                    _ => None,
                });
        let casts = trace
            .truncations
            .iter()
            .map(|&(node, place)| (node, place, Op::Trunc));
        let all = stepped.chain(casts).take(MOST_RESULTS);
        all.map(|(node, place, op)| (self.call.expr(node), place, op))
    }

    /// A computed value that just misses a whole number, as `0.3 / 0.1` does. Exact arithmetic misses
    /// it too, since the inputs are not the decimals that were typed. A comparison counts only if the
    /// call `decides` and gives no float, since arms that meet are often near a tie.
    fn borderline(&self, decides: bool) -> Option<Step> {
        let is_beside = |e: Expr<'g>, other: f64| {
            let gap = (self.got(e) - other).abs();
            !e.operands().is_empty() && gap > 0.0 && gap <= 4.0 * e.float().ulp(other)
        };
        let missed = self.wholes().find(|&(e, _, op)| {
            let (got, near) = (self.got(e), self.got(e).round());
            op != Op::Signum
                && is_beside(e, near)
                && op.apply_in(e.float(), [got, 0.0, 0.0]) != near
        });
        let compared = self.call.path.trace.comparisons.iter().filter(|_| decides);
        let mut sides = compared
            .map(|it| it.sides.map(|side| self.call.expr(side)))
            .flat_map(|[a, b]| [(a, b), (b, a)]);
        let tied = || {
            sides
                .find(|&(own, other)| is_beside(own, self.got(other)))
                .map(|it| it.0)
        };
        let e = missed.map(|it| it.0).or_else(tied)?;
        Some(self.step(e, Role::Borderline))
    }

    /// Why `e` is a little or a lot off.
    fn leading_to(&self, e: Expr<'g>) -> Vec<Step> {
        match self.witness.measured_error(e) < JUMP {
            true => vec![self.step(e, Role::Rounds)],
            false => self.losses(e),
        }
    }

    /// The operations that make `output` wrong.
    fn losses(&self, output: Expr<'g>) -> Vec<Step> {
        let witness = &self.witness;
        let nodes = order(&[output], Expr::is_given);
        let first =
            |is_it: &dyn Fn(f64) -> bool| nodes.iter().copied().find(|&it| is_it(witness.got(it)));
        let broken = match self.got(output) {
            got if got.is_nan() => first(&f64::is_nan),
            got if got.is_infinite() => first(&f64::is_infinite),
            _ => None,
        };
        let mut shown = Vec::new();
        if self.finite_truth(output).is_some() {
            let blamed = blame(witness, output);
            // On an edge the true value may be out of the oracle's reach, though nothing is NaN.
            let is_mistaken = blamed.cause == Cause::Indeterminate && broken.is_none();
            let cause = if is_mistaken {
                Cause::Amplification
            } else {
                blamed.cause
            };
            shown.push((blamed.culprit, Role::Loses(cause)));
            shown.extend(broken.map(|it| (it, Role::Breaks)));
            shown.extend(self.jumps(broken.unwrap_or(output)));
        } else if let Some(broken) = broken {
            shown.push((
                broken,
                if broken.operands().is_empty() {
                    Role::Given
                } else {
                    Role::Undefined
                },
            ));
        }
        let operands = broken.iter().flat_map(|it| it.operands().to_vec());
        shown.extend(
            operands
                .filter(|it| !it.operands().is_empty())
                .map(|it| (it, Role::Operand)),
        );
        shown.sort_by_key(|it| self.call.node_of(it.0));
        shown.dedup_by_key(|it| it.0);
        shown
            .into_iter()
            .map(|(e, role)| self.step(e, role))
            .collect()
    }

    /// Where the error of `e` grew most on its way, and the rounding that it grew from.
    fn jumps(&self, mut e: Expr<'g>) -> Vec<(Expr<'g>, Role)> {
        let (witness, mut jumps) = (&self.witness, Vec::new());
        // A NaN has no error of a size, and any operand may have led to it.
        let error =
            |e: Expr<'g>| Some(witness.measured_error(e)).filter(|_| witness.got(e).is_finite());
        while !e.is_given() && !e.operands().is_empty() && error(e).is_none_or(|it| it >= JUMP) {
            let operand = e.operands()[largest_share(witness, e).0];
            if let Some((after, before)) = error(e).zip(error(operand))
                && before > 0.0
                && after >= JUMP * before.max(1.0)
            {
                jumps.push((after / before.max(1.0), e, operand));
            }
            e = operand;
        }
        jumps.sort_by(|a, b| b.0.total_cmp(&a.0));
        jumps.truncate(MOST_JUMPS);
        let cause = |e: Expr<'g>| {
            if e.is_sum() {
                Cause::Cancellation
            } else {
                Cause::Amplification
            }
        };
        let earliest = jumps.iter().min_by_key(|it| self.call.node_of(it.1));
        let losses = jumps.iter().map(|it| (it.1, Role::Loses(cause(it.1))));
        losses
            .chain(earliest.map(|it| (it.2, Role::Rounds)))
            .collect()
    }
}
