//! A quotient that is 0/0 at one value of a variable, and has a limit there.
//!
//! ```text
//! (0.5 * speed * dt).sin() / speed     if speed == 0.0 { 0.5 * dt } else { (0.5 * speed * dt).sin() / speed }
//! ```
//!
//! The limit is the quotient of the first derivatives that are not both zero.

use crate::rewrite::Step;
use crate::rewrite::study::Study;
use crate::rewrite::term::{Head, Term};

/// The most times that both sides are differentiated.
const MOST_ORDER: usize = 3;

/// A variable, and the value that it is given.
struct Point<'t> {
    variable: &'t Term,
    value: Term,
}

impl Point<'_> {
    fn moves(&self, term: &Term) -> bool {
        term.has(&|it| it == self.variable)
    }

    /// A term at the point, with what is trivial there worked out.
    fn at(&self, term: &Term) -> Term {
        match term.open() {
            _ if term == self.variable => self.value.clone(),
            _ if !self.moves(term) => term.clone(),
            open => {
                let operands = Vec::from_iter(open.operands.iter().map(|it| self.at(it)));
                let values = Vec::from_iter(operands.iter().map(Term::value));
                let Head::Method(name) = &open.head else {
                    return open.with(operands);
                };
                match (&**name, &values[..]) {
                    (
                        "sin" | "tan" | "sinh" | "tanh" | "asin" | "atan" | "exp_m1" | "ln_1p"
                        | "to_radians",
                        [Some(0.0)],
                    )
                    | ("ln", [Some(1.0)]) => Term::number(0.0),
                    ("cos" | "cosh" | "exp", [Some(0.0)])
                    | ("sqrt" | "powi" | "powf", [Some(1.0), ..] | [_, Some(0.0)]) => {
                        Term::number(1.0)
                    }
                    ("powi" | "powf", [Some(0.0), Some(1.0..)]) => Term::number(0.0),
                    _ => open.with(operands),
                }
            }
        }
    }

    fn derivative(&self, term: &Term) -> Option<Term> {
        if term == self.variable || !self.moves(term) {
            return Some(Term::number(f64::from(u8::from(term == self.variable))));
        }
        let (open, one) = (term.open(), || Term::number(1.0));
        let (a, da) = (
            open.operands.first()?.clone(),
            self.derivative(open.operands.first()?)?,
        );
        let second = || {
            Some((
                open.operands.get(1)?.clone(),
                self.derivative(open.operands.get(1)?)?,
            ))
        };
        let of = |name: &str| a.dot(name, &[]);
        Some(match &open.head {
            Head::Prefix('-') => -da,
            Head::Operator("+") => da + second()?.1,
            Head::Operator("-") => da - second()?.1,
            Head::Operator("*") => second().map(|(b, db)| da * b + a * db)?,
            Head::Operator("/") => {
                second().map(|(b, db)| da / b.clone() - a * db / (b.clone() * b))?
            }
            Head::Method(name) => match &**name {
                "sin" => of("cos") * da,
                "cos" => -of("sin") * da,
                "sinh" => of("cosh") * da,
                "cosh" => of("sinh") * da,
                "tan" => da / (of("cos") * of("cos")),
                "tanh" => da / (of("cosh") * of("cosh")),
                "atan" => da / (one() + a.clone() * a),
                "asin" => da / (one() - a.clone() * a).dot("sqrt", &[]),
                "exp" | "exp_m1" => of("exp") * da,
                "ln" => da / a,
                "ln_1p" => da / (one() + a),
                "sqrt" => da / (Term::number(2.0) * open.clone()),
                "powi" | "powf" => match second()? {
                    (power, slope) if slope.value() == Some(0.0) => {
                        let factor = if name == "powi" {
                            power.float()
                        } else {
                            power.clone()
                        };
                        factor * a.dot(name, &[power - one()]) * da
                    }
                    (power, slope) => open.clone() * (slope * of("ln") + power * da / a),
                },
                _ => return None,
            },
            _ => return None,
        })
    }

    fn limit(&self, [above, below]: [&Term; 2]) -> Option<Term> {
        let (mut sides, is_zero) = ([above.clone(), below.clone()], |it: &Term| {
            self.at(it).value() == Some(0.0)
        });
        for _ in 0..MOST_ORDER {
            sides.iter().all(is_zero).then_some(())?;
            sides = [self.derivative(&sides[0])?, self.derivative(&sides[1])?];
            if !is_zero(&sides[1]) {
                let limit = self.at(&sides[0]) / self.at(&sides[1]);
                return (!limit.has(&|it| it.value().is_some_and(|it| !it.is_finite())))
                    .then_some(limit);
            }
        }
        None
    }
}

/// The names in a term, outermost first.
fn names(term: &Term) -> Vec<&Term> {
    let inner = term
        .meaning
        .iter()
        .chain(term.operands.iter().filter(|_| !term.is_name()));
    Some(term)
        .filter(|it| it.is_name() && it.value().is_none())
        .into_iter()
        .chain(inner.flat_map(names))
        .collect()
}

fn with_limit(term: &Term) -> Option<Term> {
    let sides @ [_, below] = term.sides("/")?;
    let names = names(below);
    names.iter().find_map(|&variable| {
        let others = names
            .iter()
            .filter(|it| **it != variable)
            .map(|&it| it.clone());
        [0.0, 1.0]
            .map(Term::number)
            .into_iter()
            .chain(others)
            .find_map(|value| {
                let limit = Point {
                    variable,
                    value: value.clone(),
                }
                .limit(sides)?;
                Some(Term::choice(
                    variable.infix("==", &value),
                    limit,
                    term.clone(),
                ))
            })
    })
}

/// The step, if a quotient has such a point.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    Vec::from_iter(study.step(
        "ratio",
        "the formula is 0/0 at this value, so give its limit there.",
        with_limit,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rewrite::parse::formula;

    #[test]
    fn limits_are_found_at_zero_at_one_and_where_two_values_meet() {
        for [quotient, point, limit] in [
            ["(k * x).sin() / x", "x == 0", "k"],
            ["(1 - x.cos()) / (x * x)", "x == 0", "0.5"],
            ["p * r / (1 - (1 + r).powf(-n))", "r == 0", "p / n"],
            ["(1 - r.powf(n)) / (1 - r)", "r == 1", "n"],
            ["(a.exp() - b.exp()) / (a - b)", "a == b", "b.exp()"],
        ] {
            let found = with_limit(&formula(quotient)).expect(quotient);
            assert_eq!(
                found.operands[..2],
                [formula(point), formula(limit)],
                "{quotient}"
            );
        }
        assert_eq!(with_limit(&formula("x.cos() / x")), None);
        assert_eq!(with_limit(&formula("x / (x * x)")), None);
    }
}
