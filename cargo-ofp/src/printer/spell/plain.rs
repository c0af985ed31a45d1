//! A formula as a person would type it: a series spelled out, and no name for a value that is read once.
//!
//! ```text
//! let series = SERIES.iter().rfold(..);     x * (1.0 / 3.0 - x * x / 45.0 + ..)
//! x * series
//! ```

use ofp_core::engine::printer::{Formula, Head, Series, Step, Term};

/// The most operations and operands that a statement may grow to, which is about two lines.
const MOST_PARTS: usize = 36;
/// The longest denominator that tells a reader more than the coefficient's digits would. It is exact
/// in f32.
const LONGEST_FRACTION: f64 = 1e7;

/// The formula without tables, and with only the `let`s that save repeating or a long line.
/// With `has_powi`, powers are written with that.
pub fn plain(formula: &Formula, has_powi: bool) -> Formula {
    let mut plain = formula.clone();
    let tables = std::mem::take(&mut plain.tables);
    each_term(&mut plain.steps, &mut |term| {
        if let Head::Series(name) = &term.0
            && let Some(table) = tables.iter().find(|table| table.name == *name)
        {
            *term = spelled_out(table, &term.1[0], has_powi);
        }
        // A negative series may have been negated.
        if let Term(Head::Prefix('-'), outer) = term
            && let Term(Head::Prefix('-'), inner) = &outer[0]
        {
            *term = inner[0].clone();
        }
    });
    inline(&mut plain.steps, has_powi);
    plain
}

/// Changes every term of some steps, operands first.
fn each_term(steps: &mut [Step], change: &mut impl FnMut(&mut Term)) {
    fn within(term: &mut Term, change: &mut impl FnMut(&mut Term)) {
        term.1.iter_mut().for_each(|part| within(part, change));
        change(term);
    }
    for step in steps {
        match step {
            Step::Let(_, term) | Step::Answer(term) => within(term, change),
            Step::Arm(guard, inside) => {
                (guard.0.iter_mut().flatten()).for_each(|term| within(term, change));
                each_term(inside, change);
            }
            Step::Reason(_) => {}
        }
    }
}

/// `x` to a power, which for `y * y` is a power of `y`.
fn power(x: &Term, exponent: usize, has_powi: bool) -> Term {
    match x {
        _ if exponent == 1 => x.clone(),
        _ if !has_powi => Head::Infix("*").of([power(x, exponent - 1, false), x.clone()]),
        Term(Head::Infix("*"), factors) if factors[0] == factors[1] => {
            power(&factors[0], 2 * exponent, true)
        }
        _ => Head::Method("powi").of([x.clone(), Head::Path(exponent.to_string()).of([])]),
    }
}

/// A series at `x`, term by term as a textbook has it. Each term is far smaller than the last, so
/// that rounds by an ulp or two more than Horner's rule, with which it was verified.
fn spelled_out(series: &Series, x: &Term, has_powi: bool) -> Term {
    let number = |value: f64| Term::number(series.float, value.abs());
    let infix = |left: Term, symbol, right: Term| Head::Infix(symbol).of([left, right]);
    let all = series.coefficients.iter().enumerate();
    let terms = all
        .filter(|(_, it)| it.0 != 0.0)
        .map(|(k, &(value, fraction))| {
            let fraction = fraction.filter(|it| {
                it.0.abs().max(it.1) < LONGEST_FRACTION && (k > 0 || value.abs() != 0.5)
            });
            let (above, below) = fraction.unwrap_or((value, 1.0));
            let above = match k {
                0 => number(above),
                _ if above.abs() == 1.0 => power(x, k, has_powi),
                // A factor goes before `y * y` without parentheses.
                _ => match power(x, k, has_powi) {
                    Term(Head::Infix("*"), parts) => infix(
                        infix(number(above), "*", parts[0].clone()),
                        "*",
                        parts[1].clone(),
                    ),
                    power => infix(number(above), "*", power),
                },
            };
            let size = match below {
                1.0 => above,
                _ => infix(above, "/", number(below)),
            };
            (size, value < 0.0)
        });
    // The sign of the first term goes outside.
    let sum = terms.reduce(|(sum, sign), (size, own)| {
        (infix(sum, if own == sign { "+" } else { "-" }, size), sign)
    });
    match sum {
        Some((sum, true)) => Head::Prefix('-').of([sum]),
        Some((sum, false)) => sum,
        None => number(0.0),
    }
}

/// Writes in each value that is read once, unless that makes a statement long.
fn inline(steps: &mut Vec<Step>, has_powi: bool) {
    for at in (0..steps.len()).rev() {
        let (name, value) = match &mut steps[at] {
            Step::Arm(_, inside) => {
                inline(inside, has_powi);
                continue;
            }
            Step::Let(names, value) if names.len() == 1 => (names[0].clone(), value.clone()),
            _ => continue,
        };
        let later = Formula {
            steps: steps[at + 1..].to_vec(),
            ..Formula::default()
        };
        let (variable, terms) = (Term::name(&name), later.terms());
        let square = Head::Infix("*").of([variable.clone(), variable.clone()]);
        let (old, new) = match terms.iter().filter(|it| ***it == variable).count() {
            1 => (variable, value.clone()),
            2 if has_powi && terms.contains(&&square) => {
                let two = Head::Path("2".into()).of([]);
                (square, Head::Method("powi").of([value.clone(), two]))
            }
            _ => continue,
        };
        // A later `let` may take over a name.
        let is_rebound =
            |bound: &String| *bound == name || value.parts().contains(&&Term::name(bound));
        let readers = terms.iter().filter(|it| it.parts().contains(&&old));
        let longest = readers.map(|it| it.parts().len()).max().unwrap_or(0);
        if longest + value.parts().len() <= MOST_PARTS && !later.bound().any(is_rebound) {
            steps.remove(at);
            each_term(&mut steps[at..], &mut |term| {
                if *term == old {
                    *term = new.clone();
                }
            });
        }
    }
}
