//! From an expression that fails to a verified plan: propose, measure, choose, challenge, repeat.

mod cases;
mod choose;
mod clause;
mod plan;
mod region;
mod verify;

use rustc_hash::FxHashMap;

use super::diagnose::{anchors, blame, extremeness, weight};
use super::eval::{Batch, Extent, Point, Witness};
use super::graph::{Expr, Printer};
use super::propose::{Candidate, Proposer, Toolbox};
pub use cases::Cases;
use choose::{Chooser, Score};
pub use clause::Clause;
pub use plan::{Piece, Plan, essential};
use verify::Source;
pub use verify::Trial;

/// The most times that a plan is fitted again to the inputs that defeated it.
const ROUNDS: usize = 7;
/// After this many rounds, a plan that does no harm is kept even if another could mend more.
const AMBITIOUS_ROUNDS: usize = 3;
/// The most failing inputs that candidates are derived from, in the first round and in each later one.
const WITNESSES: [usize; 2] = [14, 4];
/// The lengths at which each series first competes.
const LENGTHS: [usize; 3] = [2, 7, 14];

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

impl Problem<'_> {
    fn is_in_scope(&self, point: &[f64]) -> bool {
        self.extents
            .iter()
            .zip(point)
            .all(|(extent, &x)| extent.contains(x))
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
    let mut pool = Pool {
        proposer: Proposer::new(problem.root, &problem.toolbox, problem.printer.clone()),
        candidates: Vec::new(),
        tries: FxHashMap::default(),
        seen: 0,
    };
    let (mut solution, mut refusal) = (None, Refusal::NoCandidate);
    for round in 0..ROUNDS {
        let mut chooser = Chooser::new(problem, &cases);
        if round < AMBITIOUS_ROUNDS {
            pool.grow(problem, &cases, &mut chooser, WITNESSES[round.min(1)]);
        }
        let mut plan = chooser.choose(&pool.candidates);
        if plan.pieces.is_empty() {
            break;
        }
        let mut trial = Trial::new(problem, &plan, &mut source);
        // Out of rounds, what is left is to give up the pieces at fault.
        while round + 1 == ROUNDS && solution.is_none() && plan.pieces.len() > 1 {
            let Some((_, piece)) = trial.harmed().next() else {
                break;
            };
            plan.pieces.remove(piece);
            trial = Trial::new(problem, &plan, &mut source);
        }
        cases = cases.joined(problem, &trial.cases);
        let harmed = trial.harmed().next();
        if let Some((i, _)) = harmed {
            refusal = Refusal::Harmful(
                trial.cases.batch.points[i].clone(),
                trial.error_after(i),
                trial.cases.error_before(i),
            );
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

/// The candidates so far.
struct Pool<'g, 't> {
    proposer: Proposer<'g, 't>,
    candidates: Vec<Candidate<'g>>,
    /// How many witnesses of each kind have been used.
    tries: FxHashMap<Vec<i64>, usize>,
    /// How many cases earlier rounds have looked at.
    seen: usize,
}

impl<'g> Pool<'g, '_> {
    /// Derives candidates from up to `count` failing inputs that none so far mends.
    fn grow(
        &mut self,
        problem: &Problem<'g>,
        cases: &Cases<'g>,
        chooser: &mut Chooser<'g, '_>,
        count: usize,
    ) {
        let fails = |&i: &usize| {
            cases.weights[i] >= 1.0 && cases.error_before(i) > 0.75 * problem.tolerance
        };
        let mut open: Vec<usize> = (self.seen..cases.len()).filter(fails).collect();
        // Clear failures at everyday magnitudes teach the most.
        let unclear = |i: usize| (cases.error_before(i).log2() - 24.0).min(0.0).powi(2);
        open.sort_by_cached_key(|&i| (extremeness(&cases.batch.points[i]) + unclear(i)).to_bits());
        let (mut measured, mut used, mut blamed) = (0, 0, 0);
        self.seen = cases.len();
        while used < count && blamed < 8 * count {
            for candidate in &self.candidates[measured..] {
                let scores = chooser.scores(candidate.expr);
                open.retain(|&i| !matches!(scores.at[i], Score::Loss(loss) if loss < 6.0));
            }
            measured = self.candidates.len();
            if open.is_empty() {
                break;
            }
            // Mostly the plainest open input, but now and then one from anywhere in the list.
            let at = if blamed % 2 == 0 {
                0
            } else {
                (blamed * 7919) % open.len()
            };
            let point = cases.batch.points[open.remove(at)].clone();
            blamed += 1;
            let tries = self.tries.entry(kind_of(problem.root, &point)).or_default();
            *tries += 1;
            if *tries <= 2 {
                used += 1;
                self.add(point);
            }
        }
    }

    fn add(&mut self, witness: Point) {
        for candidate in self.proposer.propose(witness) {
            for expr in LENGTHS
                .map(|length| candidate.expr.with_terms(length))
                .into_iter()
                .chain([candidate.expr])
            {
                if self.candidates.iter().all(|known| known.expr != expr) {
                    self.candidates.push(Candidate {
                        expr,
                        ..candidate.clone()
                    });
                }
            }
        }
    }
}

/// What tells one kind of failure from another: the operation at fault, how it fails, and roughly
/// where its operands lie.
fn kind_of(root: Expr<'_>, point: &Point) -> Vec<i64> {
    let witness = Witness::new(point.clone());
    let blame = blame(&witness, root);
    let rough =
        |x: f64| (x.signum() * (2.0 + (x.abs().log2() / 3.0).clamp(-1.0, 1.0).trunc())) as i64;
    let operands = blame.culprit.operands();
    let places = operands
        .iter()
        .map(|&operand| witness.got(operand))
        .chain(point.iter().copied().filter(|_| point.len() == 1));
    [blame.culprit.index() as i64, blame.cause as i64]
        .into_iter()
        .chain(places.map(rough))
        .collect()
}
