//! What patches do to whole functions: to their outputs and branches, and to those of their callers.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::engine::cures::GOOD;
use crate::engine::eval::{Batch, Exact, Point, truths};
use crate::engine::graph::{Expr, Form};
use crate::engine::judge::weight;
use crate::engine::judge::{Examination, Lowered, Path};
use crate::engine::verify::{LUCK, is_everyday, is_exact, typed};
use crate::engine::{Location, Origin};
use crate::model::{FloatType, NodeId};

/// Operations spent on typed and plausible calls of one path.
const CALLING: usize = 60_000;
/// The most true values that are computed for one output or branch, and the most objections from it. Each
/// takes a run in MPFR.
pub const MOST_CONFIRMED: usize = 40;

/// One splice, as the engine runs it.
#[derive(Clone, Copy)]
pub struct Applied<'g> {
    /// Where it is.
    pub location: Location,
    /// The expression that it replaces, in its own variables.
    pub original: Expr<'g>,
    /// Its answer, which is not finite where it has none.
    pub answer: Expr<'g>,
}

/// Binds the variables of `pattern` so that it is `traced`, which may lie in another graph.
fn matches<'p, 't>(
    pattern: Expr<'p>,
    traced: Expr<'t>,
    bound: &mut FxHashMap<Expr<'p>, Expr<'t>>,
) -> bool {
    let unwidened = |e: Expr<'t>| {
        if e.form() == Form::Cast(FloatType::F64) {
            e.operands()[0]
        } else {
            e
        }
    };
    if let Some(&known) = bound.get(&pattern) {
        return unwidened(known) == unwidened(traced);
    }
    let (own, other) = (pattern.operands(), traced.operands());
    let is_same = match (pattern.form(), traced.form()) {
        (Form::Var(_), _) => true,
        // An f64 splice is handed an f32 widened, and narrows it again.
        (Form::Cast(FloatType::F32), _)
            if own[0].is_given()
                && traced.float() == FloatType::F32
                && !matches!(traced.form(), Form::Cast(_)) =>
        {
            matches(own[0], traced, bound)
        }
        (Form::Number(_) | Form::Real(_), _) => {
            other.is_empty() && pattern.constant_value() == traced.constant_value()
        }
        (Form::Call(_), Form::Call(_)) if pattern.callee() != traced.callee() => false,
        (form, theirs) => {
            (form == theirs || pattern.callee().is_some() && traced.callee().is_some())
                && own.len() == other.len()
                && own
                    .iter()
                    .zip(other.iter())
                    .all(|(&a, &b)| matches(a, b, bound))
        }
    };
    bound.insert(pattern, traced);
    is_same
}

/// A path's values with some splices in place.
pub struct Patched<'t> {
    /// The values.
    pub batch: Batch<'t>,
    /// For each time that the last splice runs: at each point, its inputs if it changed the value.
    pub changes: Vec<Vec<Option<Point>>>,
}

impl<'t> Patched<'t> {
    /// Runs a path at `points`. The last of `splices` has `inputs` variables.
    pub fn new(
        path: &Path<'_>,
        lowered: &Lowered<'t>,
        points: Vec<Point>,
        splices: &[Applied<'_>],
        inputs: usize,
    ) -> Self {
        let mut this = Self {
            batch: Batch::new(points),
            changes: Vec::new(),
        };
        let mut done = Vec::new();
        for id in
            (0..path.trace.nodes.len() as NodeId).filter(|&id| path.trace.is_value_of_site(id))
        {
            let traced = lowered.exprs[id as usize];
            let is_here = |splice: &&Applied<'_>| {
                splice.location == path.location(id)
                    && splice.original.float() == path.node(id).float
            };
            for (k, splice) in splices.iter().enumerate().filter(|pair| is_here(&pair.1)) {
                let mut bound = FxHashMap::default();
                if !done.contains(&(traced, k)) && matches(splice.original, traced, &mut bound) {
                    done.push((traced, k));
                    let changes = this.impose(splice, traced, &bound, inputs);
                    this.changes
                        .extend((k + 1 == splices.len()).then_some(changes));
                }
            }
        }
        this
    }

    fn impose<'p>(
        &self,
        splice: &Applied<'p>,
        traced: Expr<'t>,
        bound: &FxHashMap<Expr<'p>, Expr<'t>>,
        inputs: usize,
    ) -> Vec<Option<Point>> {
        let variables = bound
            .iter()
            .filter_map(|(e, &value)| Some((e.as_input()?, self.batch.column(value))));
        let variables: Vec<_> = variables.collect();
        let count = variables
            .iter()
            .map(|variable| variable.0 + 1)
            .fold(inputs, usize::max);
        let point = |i: usize| {
            let mut point = vec![1.0; count];
            variables
                .iter()
                .for_each(|(k, column)| point[*k] = column.values[i]);
            point
        };
        let own = Batch::new((0..self.batch.points.len()).map(point).collect());
        let (answers, old) = (own.column(splice.answer), self.batch.column(traced));
        let is_changed =
            |i: usize| answers.values[i].is_finite() && answers.values[i] != old.values[i];
        let value = |i: usize| {
            if is_changed(i) {
                answers.values[i]
            } else {
                old.values[i]
            }
        };
        self.batch
            .impose(traced, (0..own.points.len()).map(value).collect());
        own.points
            .iter()
            .enumerate()
            .map(|(i, point)| is_changed(i).then(|| point.clone()))
            .collect()
    }
}

/// A path that patches are judged on, with calls of it as people make them.
pub struct Watched<'e, 'g> {
    /// The path.
    pub examination: &'e Examination<'g, 'g>,
    /// The examined points, then fresh plausible ones, then typed ones.
    pub batch: Batch<'g>,
}

impl<'e, 'g> Watched<'e, 'g> {
    /// Adds calls to those that the path was examined at.
    pub fn new(examination: &'e Examination<'g, 'g>) -> Self {
        let (lowered, mut rng) = (&examination.lowered, Rng::with_seed(5));
        let count = (CALLING / weight(&lowered.exprs)).clamp(20, 600);
        let extents: Vec<_> = lowered
            .inputs
            .iter()
            .map(|input| input.extent.clone())
            .collect();
        let call = |_| {
            let base = rng.choice(&examination.batch.points)?.clone();
            let fresh = typed(&mut rng, &extents)
                .into_iter()
                .zip(base)
                .zip(&lowered.inputs);
            Some(
                fresh
                    .map(|((x, old), input)| {
                        if input.is_result || input.extent.discrete {
                            old
                        } else {
                            x
                        }
                    })
                    .collect(),
            )
        };
        let calls = Batch::new((0..count).filter_map(call).collect());
        let on_path = lowered.on_path(examination.path.trace, &calls).into_iter();
        let mut points = examination.batch.points.clone();
        points.extend(examination.plausible_points(7, count / 2));
        points.extend(
            calls
                .points
                .into_iter()
                .zip(on_path)
                .filter(|pair| pair.1)
                .map(|pair| pair.0),
        );
        Self {
            examination,
            batch: Batch::new(points),
        }
    }

    /// The path's values with these splices in place. The last has `inputs` variables.
    pub fn patched(&self, splices: &[Applied<'_>], inputs: usize) -> Patched<'g> {
        let Examination { path, lowered, .. } = self.examination;
        Patched::new(path, lowered, self.batch.points.clone(), splices, inputs)
    }

    /// The inputs of the last of `splices` at which it makes an output worse or flips a branch.
    /// With `spares_tests`, a result that a test saw changes only for good reason: an accurate one may not
    /// move away from the truth at all, and a wrong one must be mended.
    pub fn objections(
        &self,
        splices: &[Applied<'_>],
        inputs: usize,
        tolerance: f64,
        spares_tests: bool,
    ) -> Vec<Point> {
        let Patched {
            batch: after,
            changes,
        } = self.patched(splices, inputs);
        let touched: Vec<usize> = (0..after.points.len())
            .filter(|&i| changes.iter().any(|run| run[i].is_some()))
            .collect();
        let mut harmed = Vec::new();
        for output in self
            .examination
            .outputs
            .iter()
            .filter(|_| !touched.is_empty())
        {
            let (old, new) = (self.batch.column(output.expr), after.column(output.expr));
            let is_changed = |&i: &usize| new.values[i] != old.values[i] && !old.values[i].is_nan();
            let mut known: Vec<_> = output
                .results
                .iter()
                .map(|result| (result.0, result.1))
                .filter(|result| is_changed(&result.0))
                .collect();
            let is_suspect = |&i: &usize| {
                let is_short = is_exact(
                    &after.points[i],
                    Exact::Value(old.values[i], 0.0, output.expr.float()),
                    old.values[i],
                );
                i >= self.examination.batch.points.len() && is_short || !new.values[i].is_finite()
            };
            let fresh: Vec<_> = touched
                .iter()
                .copied()
                .filter(is_changed)
                .filter(is_suspect)
                .take(MOST_CONFIRMED)
                .collect();
            known.extend(fresh.iter().copied().zip(truths(
                output.expr,
                &self.batch,
                fresh.iter().copied(),
            )));
            let is_harm = |&(i, truth): &(usize, Exact)| {
                let (was, now) = (truth.ulps(old.values[i]), truth.ulps(new.values[i]));
                let is_tested = i < self.examination.batch.points.len()
                    && self.examination.origin(i) == Origin::Test;
                let overflows = matches!(truth, Exact::Value(value, ..) if value == new.values[i]);
                // A serious loss may take several splices, each of which mends a part.
                let is_idle = !output.is_serious(i) && now > tolerance.max(was / 1e3);
                old.values[i].is_finite() && !new.values[i].is_finite() && !overflows
                    || is_exact(&after.points[i], truth, old.values[i])
                    || now > tolerance.max(LUCK * was.max(old.errors[i]))
                    || spares_tests && is_tested && (is_idle || was <= GOOD && now > was)
            };
            harmed.extend(
                known
                    .iter()
                    .filter(|result| is_harm(result))
                    .map(|result| result.0)
                    .take(MOST_CONFIRMED),
            );
        }
        harmed.extend(self.flipped(&after, &touched));
        harmed
            .into_iter()
            .flat_map(|i| changes.iter().filter_map(move |run| run[i].clone()))
            .collect()
    }

    /// The points at which a comparison comes out otherwise, and was not simply wrong before.
    fn flipped(&self, after: &Batch<'g>, touched: &[usize]) -> Vec<usize> {
        let Examination { path, lowered, .. } = self.examination;
        let mut flipped = Vec::new();
        for comparison in path
            .trace
            .comparisons
            .iter()
            .filter(|_| !touched.is_empty())
        {
            let [left, right] = comparison.sides.map(|side| lowered.exprs[side as usize]);
            let holds = left.is_to(comparison.relation, right);
            let (old, new) = (self.batch.column(holds), after.column(holds));
            let flips = touched
                .iter()
                .copied()
                .filter(|&i| old.values[i] != new.values[i])
                .take(MOST_CONFIRMED);
            flipped.extend(flips.filter(|&i| {
                let [a, b] = [left, right].map(|side| truths(side, &self.batch, i..=i)[0].finite());
                let truly = a
                    .zip(b)
                    .map(|(a, b)| comparison.relation.holds_in(left.float(), a, b));
                let was_nan = self.batch.column(left).values[i].is_nan();
                // At numbers that people type, code may well rely on a tie that only rounding makes.
                !was_nan && (truly != Some(new.values[i] != 0.0) || is_everyday(&after.points[i]))
            }));
        }
        flipped
    }

    /// Of the examined failures that the last of `splices` changes: how many it makes far better, and how
    /// many there are.
    pub fn mended(&self, splices: &[Applied<'_>], tolerance: f64) -> [usize; 2] {
        let [before, after] =
            [&splices[..splices.len() - 1], splices].map(|splices| self.patched(splices, 0).batch);
        let mut counts = [0; 2];
        for output in &self.examination.outputs {
            let [old, new] = [&before, &after].map(|batch| batch.column(output.expr));
            for &(i, truth, _) in &output.results {
                let [was, now] = [&old, &new].map(|column| truth.ulps(column.values[i]));
                if was > tolerance && now != was {
                    counts = [
                        counts[0] + usize::from(now < tolerance.max(was / 1e3)),
                        counts[1] + 1,
                    ];
                }
            }
        }
        counts
    }
}
