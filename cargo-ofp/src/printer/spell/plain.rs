//! A formula as a person would type it: a series spelled out, and no name for a value that is read once.
//!
//! ```text
//! let series = SERIES.iter().rfold(..);     x * (1.0 / 3.0 - x * x / 45.0)
//! x * series
//! ```

use ofp_core::engine::printer::{Formula, Head, Series, Step, Term};
use ofp_core::model::FloatType;

/// The most operations and operands that a statement may grow to, which is about two lines.
const MOST_PARTS: usize = 30;
/// The longest denominator that tells a reader more than the coefficient's digits would.
const LONGEST_FRACTION: f64 = 1e11;

/// The formula without tables, and with only the `let`s that save repeating or a long line.
/// With `has_powi`, a value that is only squared needs none either.
pub fn plain(formula: &Formula, has_powi: bool) -> Formula {
    let mut plain = formula.clone();
    let tables = std::mem::take(&mut plain.tables);
    each_term(&mut plain.steps, &mut |term| {
        if let Head::Series(name) = &term.0
            && let Some(table) = tables.iter().find(|table| table.name == *name)
        {
            *term = horner(table, &term.1[0]);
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

/// A series at `x`, by Horner's rule, with its signs between the terms.
fn horner(series: &Series, x: &Term) -> Term {
    let number = |value: f64| Term::number(series.float, value.abs());
    let infix = |left: Term, symbol, right: Term| Head::Infix(symbol).of([left, right]);
    // In f32 a longer denominator is rounded, and its quotient then is not the verified one.
    let longest = match series.float {
        FloatType::F32 => 1e7,
        FloatType::F64 => LONGEST_FRACTION,
    };
    let size = |&(value, fraction): &(f64, Option<(f64, f64)>)| match fraction {
        Some((above, below)) if above.abs().max(below) < longest && value.abs() != 0.5 => {
            infix(number(above), "/", number(below))
        }
        _ => number(value),
    };
    let one = number(1.0);
    let times_x = |tail: Term| match tail {
        _ if tail == one => x.clone(),
        Term(Head::Infix("/"), parts) if parts[0] == one => infix(x.clone(), "/", parts[1].clone()),
        tail => infix(x.clone(), "*", tail),
    };
    // The tail so far, without its sign, and whether that is negative.
    let mut tail: Option<(Term, bool)> = None;
    for coefficient in series.coefficients.iter().rev() {
        let is_negative = coefficient.0 < 0.0;
        tail = match tail {
            None => (coefficient.0 != 0.0).then(|| (size(coefficient), is_negative)),
            Some((rest, sign)) if coefficient.0 == 0.0 => Some((times_x(rest), sign)),
            Some((rest, sign)) => {
                let symbol = if sign == is_negative { "+" } else { "-" };
                Some((infix(size(coefficient), symbol, times_x(rest)), is_negative))
            }
        };
    }
    match tail {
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
