//! The comparisons that follow from a cause. None has a bound that was fitted to a sample: each mentions
//! one operation, and its number comes from the tolerance or from a series' first dropped term.

use super::limits::{domain, size, small, two_digits};
use crate::engine::cures::{Arithmetic, Candidate};
use crate::engine::graph::{Expr, Form, Mode, order};
use crate::engine::verify::{Mirrors, Problem, half_of_the_digits};
use crate::model::{Op, Relation};

/// What a person would compare a small argument with.
const ROUND_BOUNDS: [f64; 3] = [0.5, 0.1, 0.01];
/// The most operations of one expression that are checked, from its result down. Each offers comparisons
/// that must be measured at every case.
const PARTS: usize = 60;
/// The most terms of a long sum that its total is compared with, since each is one more comparison to
/// measure.
const TERMS: usize = 4;
/// A candidate that loses this many ulps is still far better than a NaN: a third of the digits of f64.
const LOOSE: f64 = 2e6;
/// Operands that are off by an ulp or two stay within a tolerance of this many times their share.
const ULPS_OF_OPERANDS: f64 = 2.0;

/// `|e| < limit`.
fn below<'g>(e: Expr<'g>, limit: Expr<'g>) -> Expr<'g> {
    size(e).is_to(Relation::Lt, limit)
}

fn above(e: Expr<'_>, limit: f64) -> Expr<'_> {
    size(e).is_to(Relation::Gt, e.num(limit))
}

/// The comparison that holds just where `comparison` fails, NaN aside.
pub fn opposite(comparison: Expr<'_>) -> Expr<'_> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let Form::Holds(relation, outcome) = comparison.form() else {
        return comparison;
    };
    let opposites = [(Lt, Ge), (Ge, Lt), (Le, Gt), (Gt, Le), (Eq, Ne), (Ne, Eq)];
    let form = match opposites
        .into_iter()
        .find(|pair| outcome && pair.0 == relation)
    {
        Some((_, other)) => Form::Holds(other, true),
        None => Form::Holds(relation, !outcome),
    };
    comparison.graph.node(form, &comparison.operands())
}

/// The plain operations of `e` that an input feeds, from its result down.
fn operations(e: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    // What comes out of a series or a wider number is too dear to compute for a comparison.
    let mut nodes = order(&[e], Expr::is_given);
    let is_dear = |node: Expr<'_>| node.mode() != Mode::Plain || node.table().is_some();
    let has_dear = nodes.iter().any(|&node| is_dear(node));
    nodes.retain(|node| {
        let is_plain = node.mode() == Mode::Plain && !node.is_constant() && !node.is_given();
        is_plain && !(has_dear && node.nodes().into_iter().any(is_dear))
    });
    nodes.into_iter().rev().take(PARTS)
}

fn terms_of(sum: Expr<'_>) -> Vec<Expr<'_>> {
    let is_term = |e: Expr<'_>| !e.is_sum() && e.op() != Some(Op::Neg);
    let mut terms = order(&[sum], is_term);
    terms.retain(|&e| is_term(e));
    terms
}

/// The comparisons that a sum is under `share` of what went into it.
fn cancellations<'g>(sum: Expr<'g>, share: f64, symmetric: bool) -> Vec<Expr<'g>> {
    let comparison = |term: Expr<'g>| match term.constant_value() {
        Some(value) => below(
            sum,
            sum.num(two_digits_or_exact(share * value.to_f64().abs())),
        ),
        None => below(sum, share * size(term)),
    };
    let mut terms = terms_of(sum);
    let [a, b] = [sum.operands()[0], sum.operands()[1]];
    if let Some(&constant) = [a, b].iter().find(|term| term.is_constant()) {
        terms.retain(|term| term.is_constant() && *term != constant);
        return terms
            .into_iter()
            .chain([constant])
            .map(comparison)
            .collect();
    }
    // Comparing with one term alone would treat `a - b` and `b - a` differently.
    let both = sum.graph.op(
        if sum.op() == Some(Op::Add) {
            Op::Sub
        } else {
            Op::Add
        },
        &[a, b],
    );
    let simpler = if a.nodes().len() <= b.nodes().len() {
        a
    } else {
        b
    };
    let mut comparisons = vec![match symmetric {
        true => below(sum, share / 2.0 * size(both)),
        false => comparison(simpler),
    }];
    if terms.len() > 2 {
        comparisons.extend(terms.into_iter().take(TERMS).map(comparison));
    }
    comparisons
}

fn two_digits_or_exact(value: f64) -> f64 {
    if format!("{value:e}").len() <= 8 {
        value
    } else {
        two_digits(value)
    }
}

/// The comparisons that a function multiplies its argument's error by more than `1 / share`.
fn magnifications(e: Expr<'_>, share: f64) -> Vec<Expr<'_>> {
    let (operands, most) = (e.operands(), (1.0 / share).round());
    let (argument, last) = (operands[0], operands[operands.len() - 1]);
    match e.op() {
        Some(Op::Powf | Op::Powi) if !last.is_constant() => {
            vec![
                above(last, most),
                above(e, two_digits_or_exact(most.min(500.0).exp2())),
                below(e, e.num(two_digits_or_exact((-most.min(500.0)).exp2()))),
            ]
        }
        _ if last.is_given() && argument.is_given() => Vec::new(),
        Some(Op::Exp | Op::Exp2 | Op::ExpM1 | Op::Sinh | Op::Cosh) => {
            vec![above(argument, most)]
        }
        Some(Op::Ln | Op::Log2 | Op::Log10 | Op::Log) => vec![below(e, e.num(share))],
        Some(Op::Asin | Op::Acos | Op::Atanh | Op::Ln1p) => {
            vec![above(argument, 1.0 - share / 2.0)]
        }
        Some(Op::Acosh) => vec![below(argument, e.num(1.0 + share / 2.0))],
        Some(Op::Sin | Op::Cos) => vec![below(e, share * size(argument)), above(argument, most)],
        Some(Op::Tan) => vec![
            above(argument, most),
            below(e, share * size(argument)),
            above(e, most),
        ],
        Some(Op::MulAdd) => vec![below(e, share * size(last))],
        None if e.callee().is_some() => vec![above(last, most), below(last, e.num(share))],
        _ => Vec::new(),
    }
}

/// The comparisons that some operation of `e` cancels or magnifies enough to pass the tolerance.
fn inaccuracies<'g>(e: Expr<'g>, mirrors: &Mirrors<'g>, tolerance: f64) -> Vec<Expr<'g>> {
    // A step in f64 on the way to an f32 has digits to spare.
    let spare = |node: Expr<'g>| (e.float().epsilon() / node.float().epsilon()).max(1.0);
    let share_of = |node: Expr<'g>| match ULPS_OF_OPERANDS / tolerance / spare(node) {
        share @ 0.05.. => share.log2().ceil().exp2().min(0.25),
        share => format!("1e{}", share.log10().round())
            .parse()
            .unwrap_or(share),
    };
    let is_rounded = |operand: &Expr<'g>| !operand.is_given() && operand.as_number().is_none();
    // Two magnifications in a row multiply, so each is also compared at twice the share.
    let at_both = |node: Expr<'g>| {
        [share_of(node), 2.0 * share_of(node)]
            .into_iter()
            .flat_map(move |share| match node.is_sum() {
                true if node.operands().iter().any(is_rounded) => {
                    cancellations(node, share, mirrors.exchange_terms_of(node))
                }
                true => Vec::new(),
                false => magnifications(node, share),
            })
    };
    operations(e).flat_map(at_both).collect()
}

/// The comparisons that the base `c + x` of a `powf` in `e` was rounded. If it was not, nothing is magnified.
/// That is not so for `powi`, which rounds at every step.
fn rounded_bases(e: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    let powers = operations(e).filter(|node| node.op() == Some(Op::Powf));
    let sums = powers
        .map(|power| power.operands()[0])
        .filter(|base| base.is_sum());
    sums.filter_map(|base| {
        let (a, b) = (base.operands()[0], base.operands()[1]);
        let less = |left, right| base.graph.op(Op::Sub, &[left, right]);
        let (taken_back, term) = match (a.is_constant(), base.op() == Some(Op::Add)) {
            (true, true) => (less(base, a), b),
            (true, false) => (less(a, base), b),
            (false, true) if b.is_constant() => (less(base, b), a),
            _ => return None,
        };
        Some(taken_back.is_to(Relation::Ne, term))
    })
}

/// The comparisons that some operation of `e` has overflowed, underflowed or met `0 / 0`.
fn escapes(e: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    let can_escape = move |node: &Expr<'_>| {
        !matches!(node.op(), Some(Op::Neg | Op::Abs)) || node.index() == e.index()
    };
    let questions = [Relation::IsFinite, Relation::IsNormal];
    operations(e)
        .filter(can_escape)
        .flat_map(move |node| questions.map(|question| node.answers(question, false)))
}

/// Every sign that `e`, the original or a piece in use, is off by more than `tolerance`.
pub fn troubles<'g>(
    problem: &Problem<'g>,
    e: Expr<'g>,
    mirrors: &Mirrors<'g>,
    tolerance: f64,
) -> Vec<Expr<'g>> {
    let quotients = operations(e).filter(|node| node.op() == Some(Op::Div));
    let divisors = quotients
        .map(|quotient| quotient.operands()[1])
        .filter(|divisor| !divisor.is_constant());
    let mut comparisons: Vec<_> = divisors
        .map(|divisor| divisor.is_to(Relation::Eq, e.num(0.0)))
        .collect();
    comparisons.extend(escapes(e).chain(inaccuracies(e, mirrors, tolerance)));
    if !problem.toolbox.can_evaluate(e) {
        comparisons.retain(|&comparison| problem.toolbox.can_evaluate(comparison));
    }
    comparisons
}

/// Every comparison that a candidate may need in order to be right: that it is in no trouble of its own, and
/// that its small quantities are small.
pub fn needs<'g>(
    problem: &Problem<'g>,
    candidate: &Candidate<'g>,
    mirrors: &Mirrors<'g>,
) -> Vec<Expr<'g>> {
    let (root, own) = (problem.root, candidate.expr);
    let mut comparisons: Vec<_> = troubles(problem, own, mirrors, problem.tolerance)
        .into_iter()
        .map(opposite)
        .collect();
    // Where the original is far off, a candidate does harm only if its own digits run out too.
    let loose = match candidate.arithmetic {
        Arithmetic::Double => half_of_the_digits(root.float()) * problem.tolerance,
        _ => LOOSE.min(half_of_the_digits(root.float()) / 8.0),
    };
    for ulps in [4.0 * problem.tolerance, loose] {
        comparisons.extend(inaccuracies(own, mirrors, ulps).into_iter().map(opposite));
    }
    let is_wide_sum = |e: &Expr<'g>| e.mode() == Mode::Wide && e.is_sum();
    for sum in own.nodes().into_iter().filter(is_wide_sum) {
        let (terms, one) = (sum.operands(), sum.num(1.0));
        let share = match terms.iter().any(|term| term.lower() == one) {
            true => sum.lower(),
            false => sum.graph.op(Op::Div, &[sum, terms[0]]).lower(),
        };
        comparisons.push(size(share).is_to(Relation::Ge, sum.num(ULPS_OF_OPERANDS / LOOSE)));
    }
    if candidate.arithmetic == Arithmetic::Wide {
        comparisons.push(own.answers(Relation::IsNormal, true));
    }
    comparisons.extend(
        candidate
            .small
            .iter()
            .flat_map(|&(e, reach)| [1.0, 1.0 / 16.0].map(|room| small(e, room * reach))),
    );
    if problem.is_in_place() {
        // A maintainer would test the argument that has to be small, and not the original's result.
        let near_zero = operations(own)
            .filter(|e| matches!(e.op(), Some(Op::Ln1p | Op::ExpM1 | Op::Sin | Op::Sinh)));
        for argument in near_zero.map(|e| e.operands()[0]) {
            comparisons
                .extend(ROUND_BOUNDS.map(|it| size(argument).is_to(Relation::Lt, own.num(it))));
        }
    }
    comparisons.extend(rounded_bases(root));
    comparisons.push(root.answers(Relation::IsNan, false));
    // An input that has dropped out must still pass a NaN on.
    let dropped = problem
        .inputs
        .iter()
        .copied()
        .filter(|&input| root.contains(input) && !own.contains(input));
    comparisons.extend(
        dropped
            .reduce(|a, b| a + b)
            .map(|sum| sum.answers(Relation::IsFinite, true)),
    );
    for (&input, extent) in problem
        .inputs
        .iter()
        .zip(&problem.extents)
        .filter(|pair| root.contains(*pair.0))
    {
        comparisons.push(input.answers(Relation::IsFinite, true));
        comparisons.extend(domain(input, extent));
    }
    // A `Precise` that is not known leaves the patch, so it cannot be part of a comparison.
    if candidate.arithmetic != Arithmetic::Precise {
        comparisons.extend(
            [2.0, 4.0]
                .into_iter()
                .flat_map(|ulps| disagreements(root, own, ulps)),
        );
    }
    let has_all = problem.toolbox.library.std && problem.toolbox.can_evaluate(root);
    comparisons.retain(|&comparison| {
        !comparison.is_constant() && (has_all || problem.toolbox.can_evaluate(comparison))
    });
    comparisons
}

/// The comparisons of the signs and choices that a derivation may have taken one way.
pub fn sides<'g>(problem: &Problem<'g>) -> Vec<Expr<'g>> {
    let (root, mut comparisons) = (problem.root, Vec::new());
    let has_side = |node: &Expr<'g>| {
        matches!(node.op(), Some(Op::Sqrt | Op::Ln | Op::Abs | Op::Powf))
            || problem.is_in_place() && node.op() == Some(Op::Atan)
    };
    let mut signed = problem.inputs.clone();
    signed.retain(|&input| root.contains(input));
    signed.extend(
        operations(root)
            .filter(has_side)
            .map(|node| node.operands()[0]),
    );
    signed.extend(
        operations(root)
            .filter(|node| node.is_sum())
            .flat_map(|sum| sum.operands().to_vec())
            .take(TERMS),
    );
    for e in signed.into_iter().filter(|e| !e.is_constant()) {
        let e = if e.op() == Some(Op::Neg) {
            e.operands()[0]
        } else {
            e
        };
        comparisons.extend(
            [Relation::Gt, Relation::Lt, Relation::Ge, Relation::Le]
                .map(|side| e.is_to(side, e.num(0.0))),
        );
    }
    let is_choice =
        |node: &Expr<'g>| matches!(node.op(), Some(Op::Min | Op::Max)) && !node.is_exact_choice();
    for choice in operations(root).filter(is_choice) {
        comparisons.extend(
            [Relation::Ge, Relation::Le]
                .map(|side| choice.operands()[0].is_to(side, choice.operands()[1])),
        );
    }
    comparisons.retain(|&comparison| {
        !comparison.is_constant() && problem.toolbox.can_evaluate(comparison)
    });
    comparisons
}

/// The comparisons that the original is more than `ulps` from the candidate, without NaN and with it. Behind
/// either, a result that was exact stays so.
fn disagreements<'g>(original: Expr<'g>, candidate: Expr<'g>, ulps: f64) -> [Expr<'g>; 2] {
    let slack =
        original.num(ulps) * original.num(original.float().epsilon()) * candidate.then(Op::Abs);
    let gap = original
        .graph
        .op(Op::Sub, &[original, candidate])
        .then(Op::Abs);
    [
        Form::Holds(Relation::Gt, true),
        Form::Holds(Relation::Le, false),
    ]
    .map(|form| original.graph.node(form, &[gap, slack]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_cancellation_is_tested_against_what_went_into_it() {
        let graph = Graph::default();
        let (x, y) = (graph.var(0), graph.var(1));
        let texts = |root| {
            let problem = Problem::on(root, &[(0.0, 1.0); 2]);
            let comparisons = inaccuracies(
                root,
                &Mirrors::of(&problem, &[vec![0.3, 0.7], vec![0.9, 0.2]]),
                8.0,
            );
            comparisons
                .iter()
                .map(|&comparison| problem.printer.text(comparison))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            texts(1.0 - x.then(Op::Cos))[0],
            "(1.0 - x.cos()).abs() < 0.25"
        );
        assert_eq!(texts(x * x - y)[0], "(x * x - y).abs() < 0.25 * y.abs()");
        assert_eq!(
            texts(x * x - y * y)[0],
            "(x * x - y * y).abs() < 0.125 * (x * x + y * y).abs()"
        );
        assert_eq!(texts(x - y), [""; 0]);
    }

    #[test]
    fn a_series_is_bounded_on_its_input() {
        let graph = Graph::default();
        let x = graph.var(0);
        assert_eq!(format!("{:?}", small(x * x, 0.25)), "x0.abs() <= 0.5");
        assert_eq!(
            format!("{:?}", small(1.0 / (x * x), 0.01)),
            "x0.abs() >= 11.0"
        );
    }
}
