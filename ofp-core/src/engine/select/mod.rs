//! From an expression that fails to a verified plan: propose, measure, choose, challenge, repeat.

mod cases;
mod challenge;
mod choose;
mod clause;
mod features;
mod fence;
mod measure;
mod plan;
mod pool;
mod region;
mod verify;

use super::diagnose::{anchors, weight};
use super::eval::{Batch, Extent, Point, node_cost};
use super::graph::{Expr, Printer};
use super::propose::Toolbox;
pub use cases::Cases;
use challenge::Source;
pub use clause::{CHEAP, Clause};
use fence::Fences;
use measure::Chooser;
pub use plan::{Piece, Plan, essential};
use pool::Pool;
pub use verify::Trial;

/// The most times that a plan is fitted again to the inputs that defeated it.
const ROUNDS: usize = 10;
/// After this many rounds, a plan that does no harm is kept even if another could mend more.
const AMBITIOUS_ROUNDS: usize = 3;
/// The most failing inputs that candidates are derived from, in the first round and in each later one.
const WITNESSES: [usize; 2] = [14, 4];

/// How many candidates go on to the next round, besides those in use.
const SHORTLIST: usize = 24;

/// One expression to repair.
pub struct Problem<'g> {
    /// The original.
    pub root: Expr<'g>,
    /// The range searched, for each input.
    pub extents: Vec<Extent>,
    /// Tests that a patch must make before it applies.
    pub required: Vec<Clause<'g>>,
    /// Tests that held on the way to the expression. A patch need not help where they fail.
    pub context: Vec<Clause<'g>>,
    /// The parts of the original that run before the patch is asked, in order.
    pub sunk: Vec<Expr<'g>>,
    /// Inputs that are known to fail.
    pub seeds: Vec<Point>,
    /// What a patch can call.
    pub toolbox: Toolbox,
    /// The error in ulps that is acceptable.
    pub tolerance: f64,
    /// How many times better than the original a patch must be wherever it is over the tolerance.
    pub margin: f64,
    /// Names the inputs.
    pub printer: Printer<'g>,
}

impl<'g> Problem<'g> {
    fn is_in_scope(&self, point: &[f64]) -> bool {
        self.extents
            .iter()
            .zip(point)
            .all(|(extent, &x)| extent.contains(x) || x == 0.0 && extent.reaches_zero())
    }

    /// The nanoseconds that a node adds to what has run already.
    fn node_cost(&self, node: Expr<'g>) -> f64 {
        if self.sunk.binary_search(&node).is_ok() {
            0.0
        } else {
            node_cost(node)
        }
    }

    /// The same for all of `e`.
    fn cost(&self, e: Expr<'g>) -> f64 {
        e.nodes().into_iter().map(|node| self.node_cost(node)).sum()
    }

    /// How many inputs a plan is first fitted to.
    fn sample_size(&self) -> usize {
        (150_000 / weight(&[self.root]))
            .clamp(200, if self.extents.len() == 1 { 800 } else { 1500 })
    }
}

/// A plan, and the challenge that it passed.
pub struct Solution<'g> {
    /// The plan.
    pub plan: Plan<'g>,
    /// Fresh inputs, none of which it harms.
    pub trial: Trial<'g>,
}

/// Why there is no plan.
pub enum Refusal {
    /// The expression is accurate when its inputs are exact.
    NoFailure,
    /// No candidate mends a failure without harm elsewhere.
    NoCandidate,
    /// The last plan was worse than the original at this input: its error, and the original's.
    Harmful(Point, f64, f64),
}

/// Finds a plan for `problem` that passes a challenge on fresh inputs.
pub fn solve<'g>(problem: &Problem<'g>) -> Result<Solution<'g>, Refusal> {
    let mut source = Source::new(problem);
    let mut cases = first_cases(problem, &mut source);
    if !(0..cases.len())
        .any(|i| cases.weights[i] >= 1.0 && cases.error_before(i) > problem.tolerance)
    {
        return Err(Refusal::NoFailure);
    }
    let (mut pool, mut fences) = (Pool::new(problem), Fences::new(problem));
    let (mut solution, mut defeated, mut refusal) = (None, None, Refusal::NoCandidate);
    for round in 0..ROUNDS {
        let mut chooser = Chooser::new(problem, &cases, fences.clauses(problem));
        if round < AMBITIOUS_ROUNDS {
            pool.grow(&cases, &mut chooser, WITNESSES[round.min(1)]);
        }
        let tightened = defeated
            .take()
            .filter(|_| round >= AMBITIOUS_ROUNDS)
            .and_then(|plan| chooser.tightened(&plan));
        let mut plan = tightened.unwrap_or_else(|| chooser.choose(&pool.candidates));
        if plan.pieces.is_empty() {
            break;
        }
        pool.candidates = chooser.shortlist(
            &pool.candidates,
            &plan,
            if round + 1 < AMBITIOUS_ROUNDS {
                SHORTLIST
            } else {
                SHORTLIST / 3
            },
        );
        let reference = chooser.most_widely_right(&pool.candidates);
        let mut trial = Trial::new(problem, &plan, reference, &mut source);
        // Out of rounds, what is left is to give up the pieces at fault.
        while round + 1 == ROUNDS && solution.is_none() && plan.pieces.len() > 1 {
            let Some((_, piece)) = trial.harmed().next() else {
                break;
            };
            plan.pieces.remove(piece);
            trial = Trial::new(problem, &plan, reference, &mut source);
        }
        let lessons = trial
            .cases
            .joined(problem, &trial.surroundings(problem, &mut source));
        cases = cases.joined(problem, &lessons);
        let harmed = trial.harmed().next();
        if let Some((i, _)) = harmed {
            for (i, _) in trial.harmed().filter(|_| round > 0) {
                fences.shut_out(problem, &trial.cases.batch.points[i]);
            }
            refusal = Refusal::Harmful(
                trial.cases.batch.points[i].clone(),
                trial.error_after(i),
                trial.cases.error_before(i),
            );
            defeated = Some(plan);
        } else {
            let is_complete = trial.failing(problem.tolerance).next().is_none();
            solution = Some(Solution { plan, trial });
            if is_complete || round + 1 >= AMBITIOUS_ROUNDS {
                break;
            }
        }
    }
    solution.ok_or(refusal)
}

fn first_cases<'g>(problem: &Problem<'g>, source: &mut Source) -> Cases<'g> {
    let size = problem.sample_size();
    let mut points = source.draw(size / 2);
    let mut starts = points.clone();
    starts.retain(|point| problem.is_in_scope(point));
    let mut hard = anchors(&[problem.root], &starts, &mut source.inside, 400_000);
    hard.extend(problem.seeds.iter().cloned());
    points.extend(hard.iter().cloned());
    source.inside.anchors = hard;
    points.extend(source.draw(size / 2));
    // Failures that are rare in a plain sample get a fair share.
    let screened = Batch::new(source.draw(size * 4 / weight(&[problem.root]).div_ceil(100)));
    let errors = &screened.column(problem.root).errors;
    let borderline =
        (0..errors.len()).filter(|&i| (problem.tolerance / 3.0..1e3).contains(&errors[i]));
    points.extend(
        borderline
            .take(size / 8)
            .map(|i| screened.points[i].clone()),
    );
    Cases::new(problem, points)
}
