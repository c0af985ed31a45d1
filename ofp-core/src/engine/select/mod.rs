//! From an expression that fails to a verified plan: propose, choose, challenge, repeat.

mod causes;
mod choose;
mod guard;
mod limits;
mod pool;
mod scores;
mod steps;
mod worth;

use super::cures::{Arithmetic, Candidate};
use super::eval::{Batch, Point};
use super::judge::{anchors, extremeness, weight};
use super::verify::{
    Case, Cases, Mirrors, Plan, Points, Problem, Role, Source, Tie, Trial, at_an_end, is_everyday,
    is_just_past_one, is_short, ordinary, typed,
};
use crate::model::FloatType;
pub use causes::opposite;
use choose::choose;
pub use limits::domain;
use pool::Pool;
pub use scores::is_library_cure;
use scores::{PIECE, Scorer};
use steps::Steps;
pub use worth::slowdown_of_comparisons;

/// The most times that a plan is chosen again, with the inputs that defeated the last. Nothing else ends a
/// contest that the verifier keeps winning.
const ROUNDS: usize = 8;
/// After this many rounds, a plan that does no harm is kept even if another could mend more.
const AMBITIOUS_ROUNDS: usize = 3;
/// After half of the rounds have ended in defeat, only wider arithmetic is tried.
const PATIENT_ROUNDS: usize = ROUNDS / 2;
/// In a boundless range, only a plan that leaves this much is worth another round: a twentieth of it.
const FAR_FROM_DONE: f64 = 8.0 * PIECE;
/// The most failing inputs that candidates are derived from, in the first round and in each later one.
/// Every strategy runs at each.
const WITNESSES: [usize; 2] = [10, 3];

/// A plan, and the challenge that it passed.
pub struct Solution<'g> {
    /// The plan.
    pub plan: Plan<'g>,
    /// Fresh inputs, none of which it harms.
    pub trial: Trial<'g>,
    /// Its estimated time on ordinary inputs, as a multiple of the original's.
    pub slowdown: f64,
}

/// Why there is no plan.
#[derive(Debug)]
pub enum Refusal {
    /// The expression is accurate when its inputs are exact.
    NoFailure,
    /// Its errors are no more than its inputs' last digits cause, and no cheap identity removes them.
    Sensitive,
    /// It is NaN or infinite at this input, where the true value is finite, and no candidate mends that.
    NotFinite(Point),
    /// It fails only at a sliver of a range that takes in any size.
    Rare,
    /// No candidate mends a failure without harm elsewhere.
    NoCandidate,
    /// The best plan makes ordinary inputs this many times slower.
    Costly(f64),
    /// The last plan was worse than the original at this input, or broke a symmetry there.
    Harmful(Point),
    /// The function or a caller relies on the result that the original has at this input.
    ReliedOn(Point),
}

/// The inputs at which something else relies on the result that a plan would change.
pub type Objections<'a, 'g> = &'a dyn Fn(&Plan<'g>) -> Vec<Point>;

/// Finds a plan for `problem` that passes a challenge on fresh inputs, and meets no objection.
pub fn solve<'g>(
    problem: &Problem<'g>,
    objections: Objections<'_, 'g>,
) -> Result<Solution<'g>, Refusal> {
    let first = search(problem, objections);
    // What is relied on lies among the small errors, which a narrower patch leaves alone.
    if !matches!(first, Err(Refusal::ReliedOn(_))) || problem.is_cautious {
        return first;
    }
    let cautious = Problem {
        is_cautious: true,
        ..problem.clone()
    };
    search(&cautious, objections).or(first)
}

fn search<'g>(
    problem: &Problem<'g>,
    objections: Objections<'_, 'g>,
) -> Result<Solution<'g>, Refusal> {
    let mut source = Source::new(problem);
    let (points, mirrors) = first_points(problem, &mut source);
    let mut cases = Cases::new(problem, points);
    // Where nothing is serious, only a cheap cure of nearly all failures is worth having.
    let is_own_fault = cases.each.iter().any(|case| case.is_serious);
    if !is_own_fault && !problem.is_cautious {
        (cases.each.iter_mut())
            .for_each(|case| case.matters = case.is_in_scope && case.before > problem.tolerance);
    }
    if !cases.each.iter().any(|case| case.matters) {
        return Err(Refusal::NoFailure);
    }
    let is_plausible = |case: &Case| case.role == Role::Serious && case.matters;
    if problem.is_vast()
        && !cases.each.iter().any(is_plausible)
        && Scorer::new(problem, &cases).are_failures_rare()
    {
        return Err(Refusal::Rare);
    }
    let (mut pool, must_be_obvious) = (
        Pool::new(problem),
        !is_own_fault && !problem.wants_everything(),
    );
    let is_broken = |&i: &usize| {
        let case = cases.each[i];
        case.is_in_scope && case.truth.finite().is_some() && !cases.original.values[i].is_finite()
    };
    let broken = (0..cases.each.len()).filter(is_broken);
    let broken = broken.map(|i| &cases.batch.points[i]);
    let mut outcome = Err(match broken.min_by_key(|it| extremeness(it).to_bits()) {
        _ if is_own_fault => Refusal::NoCandidate,
        Some(point) => Refusal::NotFinite(point.clone()),
        None => Refusal::Sensitive,
    });
    let mut defeats = 0;
    for round in 0..ROUNDS {
        let scorer = Scorer::new(problem, &cases);
        if round < AMBITIOUS_ROUNDS && (round == 0 || !must_be_obvious) {
            pool.grow(
                &scorer,
                WITNESSES[usize::from(round > 0 || must_be_obvious)],
            );
        }
        pool.candidates
            .retain(|candidate| is_own_fault || candidate.arithmetic == Arithmetic::Own);
        pool.candidates
            .retain(|candidate| !must_be_obvious || worth::is_obvious(problem, candidate));
        // A cure that keeps being defeated has more weak places, which wider arithmetic has not.
        let is_wider = |candidate: &Candidate<'g>| candidate.arithmetic >= Arithmetic::Double;
        if round == PATIENT_ROUNDS && outcome.is_err() && pool.candidates.iter().any(is_wider) {
            pool.candidates.retain(is_wider);
        }
        let steps = Steps::new(&scorer, &pool.candidates, &mirrors, is_own_fault, defeats);
        let plan = choose(&steps);
        let (considered, too_slow) = (steps.considered.take(), steps.too_slow.take());
        pool.candidates.retain(|candidate| {
            considered.contains(&candidate.key()) || candidate.formula == problem.root
        });
        let is_no_gain = outcome.as_ref().is_ok_and(|known: &Solution<'g>| {
            scorer.shortfall(&known.plan) <= scorer.shortfall(&plan) + PIECE
        });
        if plan.pieces.is_empty()
            || is_no_gain
            || must_be_obvious && (plan.pieces.len() > 1 || !plan.pieces[0].needs.is_empty())
            || !worth::removes_the_fault(&scorer, &plan, is_own_fault)
        {
            let costly = too_slow
                .filter(|_| is_own_fault && round == 0)
                .map(Refusal::Costly);
            return outcome.map_err(|refusal| costly.unwrap_or(refusal));
        }
        let [slowdown] = worth::slowdowns(problem, &plan, &cases, [Role::Ordinary]);
        let trial = Trial::new(problem, &plan, &mirrors.each, &mut source);
        let mut lessons = trial.lessons(problem, &mut source);
        let defeat = trial
            .harmed
            .first()
            .or(trial.broken.first().map(|tie| &tie.0));
        if let Some(&i) = defeat {
            defeats += 1;
            outcome = outcome.map_err(|_| Refusal::Harmful(trial.cases.batch.points[i].clone()));
        } else if let relied_on @ [first, ..] = &objections(&plan)[..] {
            outcome = outcome.map_err(|_| Refusal::ReliedOn(first.clone()));
            lessons.add(Role::ReliedOn, relied_on.iter().cloned());
        } else {
            let is_complete = problem.is_boundless() && scorer.shortfall(&plan) < FAR_FROM_DONE
                || trial.failing(problem.tolerance).next().is_none();
            outcome = Ok(Solution {
                plan,
                trial,
                slowdown,
            });
            if is_complete || round + 1 >= AMBITIOUS_ROUNDS {
                break;
            }
        }
        cases = cases.joined(problem, &Cases::new(problem, lessons));
    }
    outcome
}

/// At most `count` of `points`, evenly spread.
fn some(points: &[Point], count: usize) -> impl Iterator<Item = Point> {
    points.iter().step_by(points.len() / count + 1).cloned()
}

/// Serious inputs with their least value made far smaller. The fault goes on there, and twice the digits
/// may not.
fn further_in(problem: &Problem<'_>) -> Vec<Point> {
    let further = |point: &Point| {
        let sizes = point.iter().map(|x| x.abs()).enumerate();
        let small = sizes.filter(|size| (1e-30..1e-3).contains(&size.1));
        let (least, _) = small.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let mut point = point.clone();
        point[least] *= 1e-12;
        Some(point)
    };
    let is_open = !problem.is_declared() && problem.float() == FloatType::F64;
    problem
        .serious
        .iter()
        .filter(|_| is_open)
        .filter_map(further)
        .collect()
}

/// Serious inputs made a little smaller and larger, together and one at a time. A fix in place is for
/// the region that fails, of which the search may have kept only one point.
fn beside(problem: &Problem<'_>) -> Vec<Point> {
    let together = [0.9, 0.97, 1.03, 1.1, 2.0].map(|factor| (None, factor));
    let apart =
        (0..problem.inputs.len()).flat_map(|k| [0.1, 0.5, 2.0, 10.0].map(|it| (Some(k), it)));
    let moves: Vec<_> = together.into_iter().chain(apart).collect();
    let scaled = |point: &Point, (only, factor): (Option<usize>, f64)| {
        let moved = |(k, &x): (usize, &f64)| match &problem.extents[k] {
            extent if extent.integer || extent.discrete || only.is_some_and(|it| it != k) => x,
            extent => extent.float.round(x * factor),
        };
        point.iter().enumerate().map(moved).collect()
    };
    let centres: Vec<_> = some(&problem.serious, 4)
        .filter(|_| problem.settles_for_less())
        .collect();
    let around = |centre| moves.iter().map(move |&it| scaled(centre, it));
    centres.iter().flat_map(around).collect()
}

/// The inputs that candidates are first compared at, and the original's symmetries.
fn first_points<'g>(problem: &Problem<'g>, source: &mut Source) -> (Points, Mirrors<'g>) {
    let (size, mut points) = (problem.sample_size(), Points::default());
    let fair: Vec<_> = (0..size / 2).map(|_| source.inside.draw()).collect();
    let plain: Vec<_> = (0..size / 5)
        .map(|_| ordinary(&mut source.inside.rng, &problem.extents))
        .collect();
    let mut hard = anchors(&[problem.root], &fair, &mut source.inside, 400_000);
    if problem.is_boundless() {
        points.add(Role::Fair, (0..size).map(|_| source.by_bits()));
        points.add(Role::Aimed, some(&fair, size / 5));
    } else {
        points.add(Role::Fair, fair);
    }
    points.add(Role::Ordinary, plain.iter().cloned());
    let unbounded = (0..size / 12).filter(|_| !problem.is_declared());
    points.add(
        Role::Aimed,
        unbounded.map(|_| typed(&mut source.inside.rng, &problem.extents)),
    );
    points.add(Role::Tested, some(&problem.tested, size / 8));
    points.add(Role::Serious, some(&problem.serious, size / 16));
    points.add(Role::Serious, some(&further_in(problem), size / 48));
    let near = problem
        .serious
        .iter()
        .cycle()
        .take(if problem.is_declared() { 0 } else { size / 12 });
    points.add(Role::Aimed, near.map(|point| source.around(point)));
    points.add(Role::Plausible, some(&problem.plausible, size / 4));
    points.add(Role::Plausible, beside(problem));
    points.add(Role::Aimed, some(&hard, size / 12));
    hard.extend(problem.serious.iter().cloned());
    source.inside.anchors = hard;
    points.add(Role::Aimed, source.draw(size / 2));

    // Results that are exact, and failures that are only just that, are rare in a plain sample.
    let count = 4 * size / weight(&[problem.root]).div_ceil(100);
    let mut screened: Vec<_> = (0..count / 8)
        .map(|_| at_an_end(&mut source.inside.rng, &problem.extents))
        .collect();
    screened.extend(source.draw(count - screened.len()));
    screened.extend((0..count / 2).map(|_| typed(&mut source.inside.rng, &problem.extents)));
    let batch = Batch::new(screened);
    let (original, point) = (batch.column(problem.root), |i: usize| {
        batch.points[i].clone()
    });
    let is_borderline = |&i: &usize| {
        (problem.tolerance / 3.0..8.0 * problem.tolerance).contains(&original.errors[i])
    };
    points.add(
        Role::Aimed,
        (0..count).filter(is_borderline).take(size / 10).map(point),
    );
    let is_past_one = |&i: &usize| is_just_past_one(problem.float(), original.values[i]);
    let past_one = (0..count).filter(is_past_one).take(size / 10);
    points.add(Role::Aimed, past_one.map(point));
    let is_short = |&i: &usize| is_short(problem.float(), original.values[i]);
    points.add(
        Role::Aimed,
        (count..batch.points.len())
            .filter(is_short)
            .take(size / 10)
            .map(point),
    );

    let mirrors = Mirrors::of(problem, &plain[..plain.len().min(24)]);
    let troubled =
        (0..batch.points.len()).filter(|i| is_borderline(i) && is_everyday(&batch.points[*i]));
    let mirrored = troubled
        .map(point)
        .take(size / 30)
        .chain(plain.into_iter().take(size / 60));
    for (point, symmetry) in mirrored.zip(mirrors.each.iter().cycle()) {
        points.tie(
            [point.clone(), symmetry.image(&point)],
            Tie::Mirror(symmetry.sign),
        );
    }
    (points, mirrors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::graph::Graph;
    use crate::model::Op;

    fn solved(problem: &Problem<'_>) -> Result<Vec<String>, Refusal> {
        let plan = solve(problem, &|_| Vec::new())?.plan;
        Ok(plan
            .reads()
            .into_iter()
            .map(|e| problem.printer.text(e))
            .collect())
    }

    #[test]
    fn a_library_function_needs_no_comparison() {
        let graph = Graph::default();
        let problem = Problem::on(graph.var(0).then(Op::Exp) - 1.0, &[(-5.0, 5.0)]);
        assert_eq!(solved(&problem).unwrap(), ["x.exp_m1()"]);
    }

    /// The problem of a fix in place, for inputs that the tests hold in this range.
    fn in_place<'g>(
        root: crate::engine::graph::Expr<'g>,
        range: (f64, f64),
        serious: f64,
    ) -> Problem<'g> {
        let mut problem = Problem::on(root, &[range]);
        problem.toolbox.widening.runtime = false;
        problem.extents[0].declared = false;
        problem.serious = vec![vec![serious]];
        problem
    }

    #[test]
    fn in_place_an_identity_stands_alone_and_a_series_is_short() {
        let graph = Graph::default();
        let x = graph.var(0);
        let gap = in_place((x * x + 1.0).then(Op::Sqrt) - 1.0, (-9.0, 9.0), 1e-7);
        assert_eq!(
            solved(&gap).unwrap(),
            ["x * x / ((x * x + 1.0).sqrt() + 1.0)"]
        );
        let sag = in_place(x - x.then(Op::Sin), (-9.0, 9.0), 1e-7);
        let reads = solve(&sag, &|_| Vec::new()).unwrap().plan.reads();
        let mut tables = reads[1].nodes().into_iter().filter_map(|e| e.table());
        assert!(reads.len() == 2 && tables.all(|table| table.used <= 5));
    }

    #[test]
    fn in_place_no_cost_is_too_high_for_a_serious_fault() {
        let graph = Graph::default();
        let problem = in_place(graph.var(0).then(Op::Exp) - 1.0, (-9.0, 9.0), 1e-9);
        let cases = Cases::new(&problem, Points::default());
        assert!(worth::affordable(&problem, &cases, true).is_infinite());
        assert!(worth::affordable(&problem, &cases, false) < 2.0);
    }

    #[test]
    fn an_overflow_is_tested_where_it_happens_and_nothing_else_is() {
        let graph = Graph::default();
        let [x, y, z] = [0, 1, 2].map(|k| graph.var(k));
        let problem = Problem::on(x * y / z, &[(f64::MIN, f64::MAX); 3]);
        assert_eq!(
            solved(&problem).unwrap(),
            ["!(x * y).is_normal()", "y / z * x"]
        );
    }

    #[test]
    fn the_users_own_formula_in_f64_beats_a_rewritten_one_with_weak_places() {
        let graph = Graph::default();
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| graph.var_in(FloatType::F32, k));
        let problem = Problem::on(a * b - c * d, &[(1.0, 2.0); 4]);
        let plan = solve(&problem, &|_| Vec::new()).unwrap().plan;
        let [piece] = &plan.pieces[..] else {
            panic!("not one piece")
        };
        assert_eq!(piece.candidate.arithmetic, Arithmetic::Double);
        assert_eq!(piece.candidate.formula, problem.root);
    }

    #[test]
    fn a_whole_power_is_mended_though_its_base_is_exact() {
        let graph = Graph::default();
        let (rate, count) = (graph.var(0), graph.var(1));
        let root = graph.op(Op::Powi, &[1.0 + rate, count]) - 1.0;
        let mut problem = Problem::on(root, &[(1e-9, 0.02), (1.0, 100.0)]);
        problem.extents[1].integer = true;
        let plan = solve(&problem, &|_| Vec::new()).unwrap().plan;
        let exact_bases = (1..200).map(|k| vec![1.0 + 1e-5 * f64::from(k) - 1.0, 31.0]);
        let batch = Batch::new(exact_bases.collect());
        let mended = plan.choices(&batch).into_iter().flatten().count();
        assert!(mended > 150, "{mended}");
    }

    #[test]
    fn a_nan_is_never_put_down_to_the_inputs() {
        let graph = Graph::default();
        let x = 2.0 * graph.var(0);
        let root = x.then(Op::Sinh) / (x.then(Op::Cosh) + 1.0);
        let mut problem = Problem::on(root, &[(1.0, 900.0)]);
        problem.extents[0].declared = false;
        assert!(matches!(solved(&problem), Err(Refusal::NotFinite(_))));
    }

    #[test]
    fn a_dot_product_near_zero_is_not_worth_a_patch() {
        let graph = Graph::default();
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| graph.var(k));
        let mut problem = Problem::on(a * b + c * d, &[(-9.0, 9.0); 4]);
        problem
            .extents
            .iter_mut()
            .for_each(|extent| extent.declared = false);
        assert!(matches!(
            solved(&problem),
            Err(Refusal::Sensitive | Refusal::NoFailure)
        ));
    }
}
