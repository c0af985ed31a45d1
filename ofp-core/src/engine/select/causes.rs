//! The tests that follow from a cause. None has a bound that was fitted to a sample: each mentions
//! one operation, and its number comes from the tolerance or from a series' first dropped term.

use crate::engine::eval::Extent;
use crate::engine::graph::{Expr, Form, Mode, order};
use crate::engine::propose::{Arithmetic, Candidate};
use crate::engine::verify::{Mirrors, Problem, half_of_the_digits};
use crate::model::{Op, Relation};

/// The most operations of one expression that are tested, from its result down.
const PARTS: usize = 60;
/// The most terms of a long sum that its total is compared with.
const TERMS: usize = 4;
/// Operands that are off by an ulp or two stay within a tolerance of this many times their share.
const ULPS_OF_OPERANDS: f64 = 2.0;

fn size(e: Expr<'_>) -> Expr<'_> {
    match e.op() {
        Some(Op::Neg) => size(e.operands()[0]),
        Some(Op::Sqrt | Op::Exp | Op::Cosh | Op::Abs | Op::Hypot) => e,
        Some(Op::Mul) if e.operands()[0] == e.operands()[1] => e,
        _ => e.then(Op::Abs),
    }
}

/// `|e| < limit`.
fn below<'g>(e: Expr<'g>, limit: Expr<'g>) -> Expr<'g> {
    size(e).is_to(Relation::Lt, limit)
}

fn above(e: Expr<'_>, limit: f64) -> Expr<'_> {
    size(e).is_to(Relation::Gt, e.num(limit))
}

/// The test that holds just where `test` fails, NaN aside.
pub fn opposite(test: Expr<'_>) -> Expr<'_> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let Form::Holds(relation, outcome) = test.form() else {
        return test;
    };
    let opposites = [(Lt, Ge), (Ge, Lt), (Le, Gt), (Gt, Le), (Eq, Ne), (Ne, Eq)];
    let form = match opposites
        .into_iter()
        .find(|pair| outcome && pair.0 == relation)
    {
        Some((_, other)) => Form::Holds(other, true),
        None => Form::Holds(relation, !outcome),
    };
    test.graph.node(form, &test.operands())
}

/// `value` rounded down to two digits.
fn two_digits(value: f64) -> f64 {
    let rounded = |value: f64| format!("{value:.1e}").parse().unwrap_or(value);
    let tries = [1.0, 0.97, 0.94].map(|share| rounded(share * value));
    tries
        .into_iter()
        .find(|&short| short <= value)
        .unwrap_or(value)
}

/// `|e| <= limit`, restated on the input where `e` is a power of one.
fn small(e: Expr<'_>, limit: f64) -> Expr<'_> {
    let operands = e.operands();
    match e.op() {
        Some(Op::Neg | Op::Abs) => small(operands[0], limit),
        Some(Op::Mul) if operands[0] == operands[1] => small(operands[0], limit.sqrt()),
        Some(Op::Sqrt) if e.float().is_normal(limit * limit) => small(operands[0], limit * limit),
        Some(Op::Div) if operands[0].as_number() == Some(1.0) => large(operands[1], 1.0 / limit),
        _ => size(e).is_to(Relation::Le, e.num(two_digits(limit))),
    }
}

fn large(e: Expr<'_>, limit: f64) -> Expr<'_> {
    match e.op() {
        Some(Op::Mul) if e.operands()[0] == e.operands()[1] => large(e.operands()[0], limit.sqrt()),
        _ => size(e).is_to(Relation::Ge, e.num(two_digits(1.1 * limit))),
    }
}

/// The tests that a candidate's derivation calls for: pinned inputs, sides, and each series in its range. With no
/// wiring to discard an answer that is not finite, also a test for that.
pub fn limits<'g>(problem: &Problem<'g>, candidate: &Candidate<'g>) -> Vec<Expr<'g>> {
    let mut series = Vec::from_iter(candidate.bound);
    for node in candidate.form.nodes() {
        if let Some(radius) = node.table().and_then(|table| table.radius(node.float())) {
            match series
                .iter_mut()
                .find(|known| known.0 == node.operands()[0])
            {
                Some(known) => known.1 = known.1.min(radius),
                None => series.push((node.operands()[0], radius)),
            }
        }
    }
    let pinned = candidate
        .pins
        .iter()
        .map(|&(input, value)| input.is_to(Relation::Eq, value));
    let is_unchecked = !problem.toolbox.widening.runtime
        && !candidate.expr.is_constant()
        && !stays_finite(problem.root, candidate);
    let finite = is_unchecked.then(|| candidate.expr.answers(Relation::IsFinite, true));
    pinned
        .chain(candidate.sides.iter().copied())
        .chain(series.into_iter().map(|(e, radius)| small(e, radius)))
        .chain(finite)
        .collect()
}

/// Whether a candidate, by its operations alone, is finite wherever the original is and the true value fits.
fn stays_finite<'g>(original: Expr<'g>, candidate: &Candidate<'g>) -> bool {
    use Op::{
        Abs, Add, Atan, Atan2, Cos, Div, Exp, ExpM1, Hypot, Ln, Ln1p, Max, Min, Mul, Neg, Sin, Sub,
        Tanh,
    };
    let Some([old, new]) = original.changed_part(candidate.formula) else {
        // No product of f32 values overflows in f64.
        return candidate.arithmetic == Arithmetic::Double
            && original.nodes().iter().all(|e| {
                e.op()
                    .is_none_or(|op| matches!(op, Add | Sub | Mul | Neg | Abs | Min | Max))
            });
    };
    let (known, parts) = (old.nodes(), new.nodes());
    let is_decay = |e: Expr<'g>| e.op() == Some(Exp) && (-e.operands()[0]).op() == Some(Abs);
    let is_tame = |e: Expr<'g>| {
        let (operands, had) = (e.operands(), |op: Op| {
            known.iter().any(|old| old.op() == Some(op))
        });
        let is_angle = parts
            .iter()
            .filter(|user| user.operands().contains(&e))
            .all(|user| user.op() == Some(Atan));
        match e.op() {
            Some(Neg | Abs | Min | Max | Sin | Cos | Atan | Atan2 | Tanh | Hypot) => true,
            Some(ExpM1) => known.contains(&operands[0].then(Exp)),
            Some(Ln1p) => {
                had(Ln)
                    && (is_decay(operands[0])
                        || known.contains(&operands[0])
                        || known.contains(&-operands[0]))
            }
            Some(Exp) => is_decay(e),
            Some(Div) if is_angle && e != new && operands[0].is_constant() => true,
            Some(Mul)
                if operands
                    .iter()
                    .all(|factor| matches!(factor.op(), Some(Sin | Cos))) =>
            {
                true
            }
            Some(Mul | Div) => {
                operands[1].is_constant() || e.op() == Some(Mul) && operands[0].is_constant()
            }
            Some(Add | Sub) => operands.iter().all(|&term| {
                known.contains(&term) || term.op() == Some(Max) || term.op() == Some(Ln1p)
            }),
            _ => e.is_constant(),
        }
    };
    parts.iter().all(|&e| known.contains(&e) || is_tame(e))
}

/// The tests that an input is in its declared range.
pub fn domain<'g>(input: Expr<'g>, extent: &Extent) -> Vec<Expr<'g>> {
    let is_bound = |end: f64| extent.declared && end.abs() < extent.float.greatest();
    if extent.low == -extent.high && is_bound(extent.high) {
        return vec![size(input).is_to(Relation::Le, input.num(extent.high))];
    }
    let ends = [(Relation::Ge, extent.low), (Relation::Le, extent.high)];
    let bounds = ends.into_iter().filter(|end| is_bound(end.1));
    bounds
        .map(|(relation, end)| input.is_to(relation, input.num(end)))
        .collect()
}

/// The plain operations of `e` that an input feeds, from its result down.
fn operations(e: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    // What comes out of `Precise` is too dear to compute for a test, and is NaN where it is not known.
    let mut nodes = order(&[e], Expr::is_given);
    let is_precise = |node: Expr<'_>| node.mode() == Mode::Precise;
    let has_precise = nodes.iter().any(|&node| is_precise(node));
    nodes.retain(|node| {
        let is_plain = node.mode() == Mode::Plain && !node.is_constant() && !node.is_given();
        is_plain && !(has_precise && node.nodes().into_iter().any(is_precise))
    });
    nodes.into_iter().rev().take(PARTS)
}

fn terms_of(sum: Expr<'_>) -> Vec<Expr<'_>> {
    let is_term = |e: Expr<'_>| !e.is_sum() && e.op() != Some(Op::Neg);
    let mut terms = order(&[sum], is_term);
    terms.retain(|&e| is_term(e));
    terms
}

/// The tests that a sum is under `share` of what went into it.
fn cancellations<'g>(sum: Expr<'g>, share: f64, symmetric: bool) -> Vec<Expr<'g>> {
    let test = |term: Expr<'g>| match term.constant_value() {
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
        return terms.into_iter().chain([constant]).map(test).collect();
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
    let mut tests = vec![match symmetric {
        true => below(sum, share / 2.0 * size(both)),
        false => test(simpler),
    }];
    if terms.len() > 2 {
        tests.extend(terms.into_iter().take(TERMS).map(test));
    }
    tests
}

fn two_digits_or_exact(value: f64) -> f64 {
    if format!("{value:e}").len() <= 8 {
        value
    } else {
        two_digits(value)
    }
}

/// The tests that a function multiplies its argument's error by more than `1 / share`.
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

/// The tests that some operation of `e` cancels or magnifies enough to pass the tolerance.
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
    // Two magnifications in a row multiply, so each is also tested at twice the share.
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

/// The tests that some operation of `e` has overflowed, underflowed or met `0 / 0`.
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
    let mut tests: Vec<_> = divisors
        .map(|divisor| divisor.is_to(Relation::Eq, e.num(0.0)))
        .collect();
    tests.extend(escapes(e).chain(inaccuracies(e, mirrors, tolerance)));
    if !problem.toolbox.can_evaluate(e) {
        tests.retain(|&test| problem.toolbox.can_evaluate(test));
    }
    tests
}

/// Every test that a candidate may need in order to be right: that it is in no trouble of its own,
/// that its small quantities are small, and that signs are as its derivation took them.
pub fn needs<'g>(
    problem: &Problem<'g>,
    candidate: &Candidate<'g>,
    mirrors: &Mirrors<'g>,
) -> Vec<Expr<'g>> {
    let (root, own) = (problem.root, candidate.expr);
    let mut tests: Vec<_> = troubles(problem, own, mirrors, problem.tolerance)
        .into_iter()
        .map(opposite)
        .collect();
    // Wider arithmetic does harm only where even its digits run out.
    if candidate.arithmetic == Arithmetic::Double {
        let loose = inaccuracies(
            own,
            mirrors,
            half_of_the_digits(root.float()) * problem.tolerance,
        );
        tests.extend(loose.into_iter().map(opposite));
    }
    tests.extend(
        candidate
            .small
            .iter()
            .flat_map(|&(e, reach)| [1.0, 1.0 / 16.0].map(|room| small(e, room * reach))),
    );
    let has_side =
        |node: &Expr<'g>| matches!(node.op(), Some(Op::Sqrt | Op::Ln | Op::Abs | Op::Powf));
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
        tests.extend(
            [Relation::Gt, Relation::Lt, Relation::Ge, Relation::Le]
                .map(|side| e.is_to(side, e.num(0.0))),
        );
    }
    let is_choice =
        |node: &Expr<'g>| matches!(node.op(), Some(Op::Min | Op::Max)) && !node.is_exact_choice();
    for choice in operations(root).filter(is_choice) {
        tests.extend(
            [Relation::Ge, Relation::Le]
                .map(|side| choice.operands()[0].is_to(side, choice.operands()[1])),
        );
    }
    tests.push(root.answers(Relation::IsNan, false));
    for (&input, extent) in problem
        .inputs
        .iter()
        .zip(&problem.extents)
        .filter(|pair| root.contains(*pair.0))
    {
        tests.push(input.answers(Relation::IsFinite, true));
        tests.extend(domain(input, extent));
    }
    tests.extend(disagreements(root, own));
    let has_all = problem.toolbox.can_evaluate(root);
    tests.retain(|&test| !test.is_constant() && (has_all || problem.toolbox.can_evaluate(test)));
    tests
}

/// The tests that the original is more than a few ulps from the candidate, without NaN and with it. Behind
/// either, a result that was exact stays so.
fn disagreements<'g>(original: Expr<'g>, candidate: Expr<'g>) -> [Expr<'g>; 2] {
    let slack =
        original.num(2.0) * original.num(original.float().epsilon()) * candidate.then(Op::Abs);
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
            let tests = inaccuracies(
                root,
                &Mirrors::of(&problem, &[vec![0.3, 0.7], vec![0.9, 0.2]]),
                8.0,
            );
            tests
                .iter()
                .map(|&test| problem.printer.text(test))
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
