//! Cause: rounding pushes the argument of `sqrt`, `acos` or the like just over the edge of its domain.
//!
//! Before: `dot.acos()`.
//! After: `dot.clamp(-1.0, 1.0).acos()`.
//!
//! A clamp changes only results that were NaN, so it needs no search. It takes in only what rounding
//! explains: any overshoot if the formula can never truly leave the domain, and otherwise a few ulps of
//! what went into the argument. A NaN stays NaN.

use fastrand::Rng;

use super::slice::{Reach, Slice};
use super::target::Target;
use crate::engine::cures::Candidate;
use crate::engine::eval::{Batch, Point};
use crate::engine::graph::{Expr, Graph};
use crate::engine::judge::{Edge, Examination};
use crate::engine::printer::{Evidence, Example};
use crate::engine::verify::{Piece, Plan, Problem};
use crate::model::{Kind, NodeId, Op, Relation};

/// The longest argument that a comment in the user's own source quotes.
const QUOTED: usize = 24;
/// The least overshoot that is taken in, in ulps: sums of products of inputs that are a few ulps off.
const LEAST_ULPS: f64 = 32.0;
/// How many products may lie between the function and the sum that gives its argument a scale.
const MOST_FACTORS: usize = 3;
/// The arbitrary calls that must all stay in the domain, and how many of them must take the path.
const CALLS: [usize; 2] = [600, 20];

/// Whether the argument of node `id` stays in its domain over the reals, whatever the inputs.
fn stays_inside(examination: &Examination<'_, '_>, id: NodeId) -> bool {
    let (lowered, mut rng) = (&examination.lowered, Rng::with_seed(6));
    let Some((edge, base)) =
        Edge::of(lowered.exprs[id as usize]).zip(examination.batch.points.first())
    else {
        return false;
    };
    let mut call = |size: f64| -> Point {
        let mut any = |old: f64, extent: &crate::engine::eval::Extent| match extent.integer {
            true => old,
            false => extent.float.round(size * (2.0 * rng.f64() - 1.0)),
        };
        base.iter()
            .zip(&lowered.inputs)
            .map(|(&old, input)| any(old, &input.extent))
            .collect()
    };
    let batch = Batch::new(
        (0..CALLS[0])
            .map(|k| call([1.0, 10.0, 300.0][k % 3]))
            .collect(),
    );
    let on_path = lowered.on_path(examination.path.trace, &batch).into_iter();
    let column = batch.column(edge.argument);
    let taken: Vec<usize> = on_path
        .enumerate()
        .filter(|pair| pair.1)
        .map(|pair| pair.0)
        .collect();
    let is_rounding = |i: usize| {
        column.errors[i] * edge.argument.float().epsilon() * column.values[i].abs() * LEAST_ULPS
    };
    taken.len() >= CALLS[1]
        && taken
            .iter()
            .all(|&i| edge.overshoot(column.values[i]) <= is_rounding(i))
}

/// Whether the argument is a struct's own state, which a guarded caller only ever keeps in the domain.
fn is_kept_inside<'g>(
    target: &Target<'g>,
    callers: &dyn Fn() -> &'g [Examination<'g, 'g>],
) -> bool {
    let Examination { path, lowered, .. } = target.examination;
    let (node, argument) = (
        target.slice().node,
        lowered.exprs[target.slice().node as usize].operands()[0],
    );
    let is_state = |input: Expr<'_>| {
        input
            .as_input()
            .is_none_or(|k| lowered.inputs[k].name.starts_with("self."))
    };
    let vouches = |caller: &Examination<'_, '_>| {
        let is_it = |&id: &NodeId| {
            caller.path.location(id) == path.location(node)
                && matches!(caller.path.node(id).kind, Kind::Op(_))
        };
        let last = (0..caller.path.trace.nodes.len() as NodeId).rfind(is_it);
        last.is_some_and(|id| stays_inside(caller, id))
    };
    argument.nodes().into_iter().all(is_state) && callers().iter().any(vouches)
}

fn subtracts(sum: &Expr<'_>) -> bool {
    sum.op() == Some(Op::Sub) || sum.op() == Some(Op::Add) && sum.operands().iter().any(subtracts)
}

/// The factors of `argument` whose rounding decides its sign: its differences, or else its first sum.
fn deciding_sums(argument: Expr<'_>) -> Vec<Expr<'_>> {
    fn sums(e: Expr<'_>) -> Vec<Expr<'_>> {
        match e.op() {
            Some(Op::Add | Op::Sub) => vec![e],
            Some(Op::Div | Op::Neg) => sums(e.operands()[0]),
            Some(Op::Mul) => e.operands().iter().flat_map(|&e| sums(e)).collect(),
            _ => Vec::new(),
        }
    }
    let (differences, others): (Vec<_>, Vec<_>) = sums(argument).into_iter().partition(subtracts);
    if differences.is_empty() {
        return others.into_iter().take(1).collect();
    }
    differences
}

/// The size that `argument` would have if its deciding sums did not cancel.
fn uncancelled(argument: Expr<'_>) -> Option<Expr<'_>> {
    let sums = deciding_sums(argument);
    let scale = sums.iter().try_fold(argument, |scale, &sum| {
        let terms = sum.operands();
        let term = terms.iter().min_by_key(|term| term.nodes().len())?;
        Some(scale.replace(sum, *term))
    })?;
    (!sums.is_empty()).then(|| crate::engine::algebra::folded(scale.then(Op::Abs)))
}

/// A clamp for one function.
pub struct Clamp<'g> {
    /// The call of the function.
    pub target: Target<'g>,
    /// Whether every overshoot is rounding.
    is_unbounded: bool,
}

impl<'g> Clamp<'g> {
    /// The clamp for the function at node `culprit`, if a patch can replace that. `constants` is as
    /// in [`Reach`].
    pub fn new(
        graph: &'g Graph,
        examination: &'g Examination<'g, 'g>,
        culprit: NodeId,
        constants: bool,
        callers: &dyn Fn() -> &'g [Examination<'g, 'g>],
    ) -> Option<Self> {
        let target = |depth: usize| {
            let reach = Reach {
                branches: false,
                depth,
                stop: None,
                constants,
            };
            let slice = Slice::new(
                graph,
                &examination.path,
                &examination.frozen,
                culprit,
                reach,
            )?;
            Some(Target::with_instances(examination, &slice, reach))
        };
        let narrowest = target(1)?;
        let is_unbounded =
            stays_inside(examination, culprit) || is_kept_inside(&narrowest, callers);
        let needs_scale = !is_unbounded && Edge::of(narrowest.slice().root)?.low == 0.0;
        let deeper = (2..=2 + MOST_FACTORS)
            .filter(|_| needs_scale)
            .filter_map(target);
        let sums = |target: &Target<'g>| deciding_sums(target.slice().root.operands()[0]);
        let differences = |target: &Target<'g>| sums(target).into_iter().filter(subtracts).count();
        let scaled = deeper
            .filter(|target| !sums(target).is_empty())
            .min_by_key(|target| std::cmp::Reverse(differences(target)));
        Some(Self {
            target: scaled.unwrap_or(narrowest),
            is_unbounded,
        })
    }

    fn argument_source(&self) -> Option<&str> {
        let path = &self.target.examination.path;
        let site = path.site(self.target.slice().node).operands.first()?;
        Some(&path.function(0).sites[*site as usize].text)
    }

    /// The plan for `problem`, which is the target's, and what it does at the `failures`.
    pub fn plan(
        &self,
        problem: &Problem<'g>,
        failures: Vec<Point>,
    ) -> Option<(Plan<'g>, Evidence)> {
        let (root, edge) = (problem.root, Edge::of(problem.root)?);
        let (x, float, batch) = (edge.argument, problem.float(), Batch::new(failures));
        let scale = match uncancelled(x).filter(|_| edge.low == 0.0) {
            Some(scale) => scale,
            // Nothing tells how large the argument usually is, but the tests.
            None if edge.low == 0.0 => {
                let tested = Batch::new(problem.tested.clone());
                let largest = tested
                    .column(x)
                    .values
                    .iter()
                    .copied()
                    .filter(|x| x.is_finite())
                    .fold(1.0, f64::max);
                x.num(10f64.powf(largest.log10().ceil()))
            }
            None => x.num(1.0),
        };
        let overshoot = |i: usize| {
            edge.overshoot(batch.column(x).values[i])
                / batch.column(scale).values[i]
                / float.epsilon()
        };
        let most = (0..batch.points.len())
            .map(overshoot)
            .filter(|ulps| *ulps < 1e3)
            .fold(0.0, f64::max);
        let slack = x.num(LEAST_ULPS.max((4.0 * most).log2().ceil().exp2()))
            * x.num(float.epsilon())
            * scale;
        let at = |argument: Expr<'g>| root.replace(x, argument);
        let (value, mut needs, bound) = if edge.high.is_finite() {
            let clamped = x
                .graph
                .op(Op::Clamp, &[x, x.num(edge.low), x.num(edge.high)]);
            (
                at(clamped),
                Vec::new(),
                x.then(Op::Abs).is_to(Relation::Le, edge.high + slack),
            )
        } else {
            let is_over = x.is_to(Relation::Lt, x.num(edge.low));
            let at_edge = if root.op() == Some(Op::Powf) {
                x.num(0.0)
            } else {
                crate::engine::algebra::folded(at(x.num(edge.low)))
            };
            (
                at_edge,
                vec![is_over],
                x.is_to(Relation::Ge, edge.low - slack),
            )
        };
        needs.extend((!self.is_unbounded).then_some(bound));
        if root.op() == Some(Op::Powf) && !root.operands()[1].is_constant() {
            needs.extend([
                root.operands()[1].is_to(Relation::Gt, x.num(0.0)),
                root.answers(Relation::IsNan, true),
            ]);
        }
        let piece = Piece {
            candidate: Candidate::new(value),
            troubles: Vec::new(),
            needs,
        };
        let plan = Plan {
            required: problem.required.clone(),
            pieces: vec![piece],
        };
        let is_nan = batch
            .column(root)
            .values
            .iter()
            .map(|value| value.is_nan())
            .collect::<Vec<_>>();
        let mended = plan
            .run(root, &batch)
            .into_iter()
            .enumerate()
            .filter(|pair| is_nan[pair.0]);
        let example = |(i, patched): (usize, Option<_>)| {
            patched.map(|patched: crate::engine::verify::Patched| Example {
                point: batch.points[i].clone(),
                truth: patched.value,
                ulps: 0.0,
            })
        };
        let mut examples: Vec<_> = mended.filter_map(example).collect();
        let inputs_verified = examples.len();
        examples.dedup_by(|a, b| a.point == b.point);
        examples.truncate(3);
        let side = if edge.high.is_finite() {
            "past ±1".into()
        } else {
            format!("below {}", edge.low)
        };
        let argument = match self.argument_source()? {
            long if problem.is_in_place() && long.len() > QUOTED => "the argument".into(),
            source => format!("`{source}`"),
        };
        let reason = format!(
            "Rounding can push {argument} just {side}, where `{}` is NaN.",
            root.op()?.spelling()
        );
        let evidence = Evidence {
            reasons: vec![reason],
            examples,
            ulps_before: f64::INFINITY,
            ulps_after: 0.5,
            inputs_verified,
            is_exhaustive: false,
            slowdown: crate::engine::select::slowdown_of_comparisons(&plan, root),
        };
        (inputs_verified > 0 && problem.toolbox.can_evaluate(value)).then_some((plan, evidence))
    }
}
