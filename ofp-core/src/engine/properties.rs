//! The mathematics on random expressions, against plain evaluation at a very high precision.

use fastrand::Rng;
use rug::Float;

use super::algebra::Expander;
use super::cures::{Proposer, Toolbox};
use super::eval::{Batch, Exact, Witness, apply, conditions, magnitude, truths};
use super::graph::{Expr, Form, Graph, Mode, Printer};
use crate::model::Op;

const BITS: u32 = 2000;
const FUNCTIONS: [Op; 12] = [
    Op::Exp,
    Op::Ln,
    Op::Sqrt,
    Op::Sin,
    Op::Cos,
    Op::Tan,
    Op::Atan,
    Op::Cosh,
    Op::Tanh,
    Op::Cbrt,
    Op::Ln1p,
    Op::Asinh,
];

/// A smooth expression in `x`.
fn random<'g>(rng: &mut Rng, x: Expr<'g>, depth: u32) -> Expr<'g> {
    let Some(depth) = depth.checked_sub(1) else {
        return x;
    };
    let (a, constant) = (random(rng, x, depth), x.num(f64::from(rng.u8(1..9)) / 4.0));
    match rng.u8(..9) {
        0 => a + constant,
        1 => constant / a,
        2 => a * random(rng, x, depth),
        3 => a + random(rng, x, depth),
        4 => a.powf(constant),
        5 => x.graph.op(Op::Hypot, &[a, constant]),
        _ => a.then(FUNCTIONS[rng.usize(..FUNCTIONS.len())]),
    }
}

/// `f(x + h) - f(x)` for a random `f`, and a point where that cancels.
fn difference<'g>(rng: &mut Rng, graph: &'g Graph) -> (Expr<'g>, Vec<f64>) {
    let (x, h, depth) = (graph.var(0), graph.var(1), rng.u32(1..4));
    let f = random(rng, x, depth);
    let point = vec![0.2 + rng.f64(), 10f64.powf(-3.0 - 30.0 * rng.f64())];
    (f.replace(x, x + h) - f, point)
}

fn plainly(e: Expr<'_>, point: &[Float]) -> Float {
    if let Form::Var(index) = e.form() {
        return point[index].clone();
    }
    let operands: Vec<Float> = e.operands().iter().map(|&o| plainly(o, point)).collect();
    apply(e, &operands.iter().collect::<Vec<_>>(), BITS).0
}

fn exactly(point: &[f64]) -> Vec<Float> {
    point.iter().map(|&x| Float::with_val(BITS, x)).collect()
}

/// The leading bits that two numbers share.
fn agreement(a: &Float, b: &Float) -> f64 {
    magnitude(b) - magnitude(&Float::with_val(BITS, a - b))
}

fn is_telling(truth: &Float) -> bool {
    magnitude(truth).abs() < 900.0
}

#[test]
fn the_oracle_rounds_correctly_however_much_cancels() {
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    for _ in 0..600 {
        let graph = Graph::default();
        let (inner, point) = difference(&mut rng, &graph);
        let e = match rng.u8(..4) {
            0 => inner.powf(inner.num(2.0)),
            1 => graph.op(
                Op::Copysign,
                &[inner.then(Op::Abs).then(Op::Sqrt), graph.var(0)],
            ),
            _ => random(&mut rng, inner, 1),
        };
        let truth = plainly(e, &exactly(&point));
        if is_telling(&truth) && is_telling(&plainly(inner, &exactly(&point))) {
            let found = truths(e, &Batch::new(vec![point.clone()]), 0..1)[0];
            assert_eq!(found.finite(), Some(truth.to_f64()), "{e:?} at {point:?}");
            compared += 1;
        }
    }
    assert!(compared > 400);
}

#[test]
fn a_difference_of_one_last_bit_is_not_taken_for_exact() {
    let graph = Graph::default();
    let (re, im) = (graph.var(0), graph.var(1));
    let root = ((graph.op(Op::Hypot, &[re, im]) - re) * 0.5).then(Op::Sqrt);
    let e = graph.op(Op::Copysign, &[root, im]);
    let points: Vec<_> = (0..400)
        .map(|k| vec![9e6, 1e-8 * 1.02f64.powi(k)])
        .collect();
    let found = truths(e, &Batch::new(points.clone()), 0..points.len());
    for (point, found) in points.iter().zip(found) {
        assert_eq!(
            found.finite(),
            Some(plainly(e, &exactly(point)).to_f64()),
            "{point:?}"
        );
    }
}

#[test]
fn a_removable_singularity_has_its_limit_and_a_pole_or_jump_has_none() {
    let graph = Graph::default();
    let (x, batch) = (graph.var(0), Batch::new(vec![vec![0.0]]));
    let at_zero = |e| truths(e, &batch, 0..1)[0];
    assert_eq!(
        at_zero((1.0 - x.then(Op::Cos)) / (x * x)).finite(),
        Some(0.5)
    );
    assert!(matches!(at_zero(x.then(Op::Cos) / x), Exact::Undefined));
    assert!(matches!(at_zero(x.then(Op::Abs) / x), Exact::Undefined));
}

#[test]
fn a_limit_holds_however_large_the_other_inputs_are() {
    let graph = Graph::default();
    let (x, scale) = (graph.var(0), graph.var(1));
    let batch = Batch::new(vec![vec![0.0, 1e200]]);
    let limit = truths((scale * x).then(Op::Sin) / x, &batch, 0..1)[0];
    assert_eq!(limit.finite(), Some(1e200));
}

#[test]
fn the_tangent_of_a_huge_rounded_angle_has_all_its_digits() {
    let graph = Graph::default();
    let e = (0.75 - graph.var(0) / 3.0).then(Op::Tan);
    let points: Vec<_> = (0..200).map(|k| vec![-1e246 * 1.01f64.powi(k)]).collect();
    let found = truths(e, &Batch::new(points.clone()), 0..points.len());
    for (point, found) in points.iter().zip(found) {
        assert_eq!(found.finite(), Some(plainly(e, &exactly(point)).to_f64()));
    }
}

#[test]
fn an_argument_that_is_truly_at_an_edge_is_not_taken_to_be_over_it() {
    let graph = Graph::default();
    let [sine, cosine] = [Op::Sin, Op::Cos].map(|op| graph.var(0).then(op));
    let e = (sine * sine + cosine * cosine).then(Op::Asin);
    let batch = Batch::new((1..40).map(|k| vec![f64::from(k) / 10.0]).collect());
    for found in truths(e, &batch, 0..39) {
        assert_eq!(found.finite(), Some(std::f64::consts::FRAC_PI_2));
    }
}

#[test]
fn a_series_of_six_terms_leaves_an_error_of_the_sixth_order() {
    let (mut rng, mut compared) = (Rng::with_seed(2), 0);
    for _ in 0..300 {
        let graph = Graph::default();
        let (x, centre) = (graph.var(0), 0.2 + rng.f64());
        let e = random(&mut rng, x, 3);
        let (at, step) = (
            Float::with_val(BITS, centre),
            Float::with_val(BITS, 2f64.powi(-30)),
        );
        let truth = plainly(e, &[at.clone() + &step]);
        let series = Expander::coefficients(&Witness::new(vec![centre]), e, x, &at, 6);
        if let Some(terms) = series.filter(|_| is_telling(&truth)) {
            let sum = terms
                .iter()
                .rev()
                .fold(Float::new(BITS), |sum, c| sum * &step + c);
            assert!(agreement(&sum, &truth) > 125.0, "{e:?} about {centre}");
            compared += 1;
        }
    }
    assert!(compared > 200);
}

#[test]
fn a_condition_number_is_the_relative_slope() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let graph = Graph::default();
        let (x, power) = (0.1 + 5.0 * rng.f64(), 0.1 + 9.0 * rng.f64());
        let e = graph.var(0).powf(graph.var(1));
        let found = conditions(e, &Batch::new(vec![vec![x, power]]), 0, &[0, 1]);
        for (found, truth) in found.into_iter().zip([power, (power * x.ln()).abs()]) {
            assert!((found / truth - 1.0).abs() < 1e-9, "{x} to the {power}");
        }
    }
}

#[test]
fn identities_keep_the_value_and_nearly_always_remove_the_cancellation() {
    let (mut rng, mut tried, mut mended) = (Rng::with_seed(4), 0, 0);
    let toolbox = Toolbox::default();
    for _ in 0..80 {
        let graph = Graph::default();
        let (e, point) = difference(&mut rng, &graph);
        let truth = plainly(e, &exactly(&point));
        if !is_telling(&truth) {
            continue;
        }
        let printer = Printer::new([(graph.var(0), "x".into()), (graph.var(1), "h".into())]);
        let found = Proposer::new(e, &toolbox, &printer).propose(point.clone(), &[], &[]);
        let batch = Batch::new(vec![point.clone()]);
        let is_plain = |e: Expr<'_>| e.nodes().iter().all(|node| node.mode() == Mode::Plain);
        for candidate in found
            .iter()
            .filter(|candidate| candidate.is_identity() && is_plain(candidate.form))
        {
            let value = plainly(candidate.form, &exactly(&point));
            assert!(agreement(&value, &truth) > 50.0, "{e:?} as {candidate:?}");
        }
        let error = |e| (batch.column(e).values[0] / truth.to_f64() - 1.0).abs();
        tried += 1;
        mended += usize::from(
            found
                .iter()
                .any(|candidate| is_plain(candidate.form) && error(candidate.expr) < 1e-14),
        );
    }
    assert!(
        tried > 60 && 20 * mended >= 19 * tried,
        "{mended} of {tried}"
    );
}
