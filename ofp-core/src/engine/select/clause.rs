//! The cheap f64 tests that bound a region.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use crate::engine::eval::Batch;
use crate::engine::graph::{Expr, Form, Printer, literal};
use crate::model::{Op, Relation};

/// A test that costs more nanoseconds than this waits for the cheaper ones.
pub const CHEAP: f64 = 2.5;

/// One test.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clause<'g> {
    /// A value, or if the flag is set its magnitude, lies between bounds.
    Within(Expr<'g>, bool, Bound<f64>, Bound<f64>),
    /// A test of the user's code has this outcome.
    Same(Relation, [Expr<'g>; 2], bool),
}

/// The least and greatest value between these bounds.
fn ends(by_magnitude: bool, low: Bound<f64>, high: Bound<f64>) -> (f64, f64) {
    let end = |bound: Bound<f64>, inwards: fn(f64) -> f64, far: f64| match bound {
        Included(x) => x,
        Excluded(x) => inwards(x),
        Unbounded => far,
    };
    let least = if by_magnitude { 0.0 } else { f64::NEG_INFINITY };
    (
        end(low, f64::next_up, least),
        end(high, f64::next_down, f64::INFINITY),
    )
}

impl<'g> Clause<'g> {
    /// `low <= e <= high`.
    pub fn between(e: Expr<'g>, low: f64, high: f64) -> Self {
        if low == -high {
            Clause::Within(e, true, Unbounded, Included(high))
        } else {
            Clause::Within(e, false, Included(low), Included(high))
        }
    }

    /// `|e| <= limit`, restated on the input where `e` is a power of one.
    pub fn small(mut e: Expr<'g>, mut limit: f64) -> Self {
        let mut is_inverted = false;
        loop {
            let operands = e.operands();
            (e, limit) = match e.op() {
                Some(Op::Neg) => (operands[0], limit),
                Some(Op::Mul) if operands[0] == operands[1] => (operands[0], limit.sqrt()),
                Some(Op::Sqrt) => (operands[0], limit * limit),
                Some(Op::Div) if operands[0].as_number() == Some(1.0) && !is_inverted => {
                    is_inverted = true;
                    (operands[1], limit)
                }
                _ => break,
            };
        }
        let two_digits = |x: f64| format!("{x:.1e}").parse().unwrap_or(x);
        let candidates = [1.0, 0.97, 0.94].map(|share| {
            if is_inverted {
                1.0 / two_digits(1.0 / (share * limit))
            } else {
                two_digits(share * limit)
            }
        });
        let limit = candidates
            .into_iter()
            .find(|&short| short <= limit)
            .unwrap_or(limit);
        if is_inverted {
            Clause::Within(e, true, Included(two_digits(1.0 / limit)), Unbounded)
        } else {
            Clause::Within(e, true, Unbounded, Included(limit))
        }
    }

    /// The expressions that it reads.
    pub fn reads(&self) -> Vec<Expr<'g>> {
        match *self {
            Clause::Within(e, ..) => vec![e],
            Clause::Same(_, sides, _) => sides.to_vec(),
        }
    }

    /// If it bounds an input: which, and the finite values at which it only just holds.
    pub fn edges(&self) -> Option<(usize, Vec<f64>)> {
        let &Clause::Within(e, by_magnitude, low, high) = self else {
            return None;
        };
        let Form::Var(input) = e.form() else {
            return None;
        };
        let (low, high) = ends(by_magnitude, low, high);
        let mirrored = [-low, -high].into_iter().filter(|_| by_magnitude);
        Some((
            input,
            [low, high]
                .into_iter()
                .chain(mirrored)
                .filter(|x| x.is_normal())
                .collect(),
        ))
    }

    /// Clears `inside` wherever it fails.
    pub fn restrict(&self, batch: &Batch<'g>, inside: &mut [bool]) {
        match *self {
            Clause::Within(e, by_magnitude, low, high) => {
                let (low, high) = ends(by_magnitude, low, high);
                let holds = |x: f64| {
                    let x = if by_magnitude { x.abs() } else { x };
                    (low <= x) & (x <= high)
                };
                inside
                    .iter_mut()
                    .zip(&batch.column(e).values)
                    .for_each(|(inside, &x)| *inside &= holds(x));
            }
            Clause::Same(relation, sides, outcome) => {
                let [left, right] = sides.map(|side| batch.column(side));
                let (relation, outcome) = affirmed(relation, outcome);
                inside.iter_mut().enumerate().for_each(|(i, inside)| {
                    *inside &= relation.holds(left.values[i], right.values[i]) == outcome
                });
            }
        }
    }

    /// Whether every value that passes it passes `other`.
    pub fn implies(&self, other: &Self) -> bool {
        let (
            &Clause::Within(e, by_magnitude, low, high),
            &Clause::Within(f, other_by_magnitude, other_low, other_high),
        ) = (self, other)
        else {
            return self == other;
        };
        let (low, high) = ends(by_magnitude, low, high);
        let (low, high) = match (by_magnitude, other_by_magnitude) {
            (true, false) => (-high, high),
            (false, true) => (low.max(-high).max(0.0), high.max(-low)),
            _ => (low, high),
        };
        e == f
            && [low, high]
                .iter()
                .all(|end| (other_low, other_high).contains(end))
    }

    /// One test that passes just what it and `other` both pass, if there is one.
    pub fn joined(&self, other: &Self) -> Option<Self> {
        let (
            &Clause::Within(e, by_magnitude, low, high),
            &Clause::Within(f, other_by_magnitude, a, b),
        ) = (self, other)
        else {
            return None;
        };
        let (least, most) = ends(by_magnitude, low, high);
        let (a, b) = match (by_magnitude, other_by_magnitude) {
            _ if e != f => return None,
            (false, false) | (true, true) => (a, b),
            (false, true) if least >= 0.0 => (a, b),
            (false, true) if most <= 0.0 => (b.map(|x| -x), a.map(|x| -x)),
            _ => return None,
        };
        let (other_least, other_most) = ends(by_magnitude, a, b);
        Some(Clause::Within(
            e,
            by_magnitude,
            if other_least > least { a } else { low },
            if other_most < most { b } else { high },
        ))
    }

    /// It as Rust: conditions to be joined by `&&`.
    pub fn conditions(&self, printer: &Printer<'g>) -> Vec<String> {
        let (e, by_magnitude, low, high) = match *self {
            Clause::Within(e, by_magnitude, low, high) => (e, by_magnitude, low, high),
            Clause::Same(relation, [left, right], outcome) => {
                let (relation, outcome) = affirmed(relation, outcome);
                return vec![match spelling(relation) {
                    symbol if symbol.len() <= 2 => {
                        format!("{} {symbol} {}", printer.text(left), printer.text(right))
                    }
                    method => format!(
                        "{}{}.{method}()",
                        if outcome { "" } else { "!" },
                        printer.receiver(left)
                    ),
                }];
            }
        };
        let receiver = printer.receiver(e);
        let value = if by_magnitude {
            format!("{receiver}.abs()")
        } else {
            printer.text(e)
        };
        let is_finite = matches!(high, Excluded(f64::INFINITY) | Included(f64::MAX));
        let side = |bound: Bound<f64>, symbol: &str| match bound {
            Excluded(0.0) if by_magnitude => Some(format!("{} != 0.0", printer.text(e))),
            Excluded(x) if x.is_infinite() => Some(format!("{receiver}.is_finite()")),
            Included(x) => Some(format!("{value} {symbol}= {}", literal(x))),
            Excluded(x) => Some(format!("{value} {symbol} {}", literal(x))),
            Unbounded => None,
        };
        let mut conditions: Vec<String> = match (low, high) {
            (Unbounded, Unbounded) => vec![format!("!{receiver}.is_nan()")],
            (Included(f64::INFINITY), _) if by_magnitude => {
                vec![format!("{receiver}.is_infinite()")]
            }
            (Unbounded, _) if by_magnitude && is_finite => vec![format!("{receiver}.is_finite()")],
            (Included(f64::MIN_POSITIVE), _) if by_magnitude && is_finite => {
                vec![format!("{receiver}.is_normal()")]
            }
            (Included(a), Included(b)) if a == b && !by_magnitude => {
                vec![format!("{value} == {}", literal(a))]
            }
            (Included(a), Included(b) | Excluded(b)) => {
                let range = if high == Included(b) { "..=" } else { ".." };
                let borrowed = if by_magnitude {
                    value.clone()
                } else {
                    receiver.clone()
                };
                vec![format!(
                    "({}{range}{}).contains(&{borrowed})",
                    literal(a),
                    literal(b)
                )]
            }
            // Reversed, so that it does not read as a range written by hand.
            (Excluded(a), Included(b)) if a.is_finite() && !by_magnitude => vec![
                format!("{} < {value}", literal(a)),
                format!("{value} <= {}", literal(b)),
            ],
            _ => side(low, ">").into_iter().chain(side(high, "<")).collect(),
        };
        conditions.dedup();
        conditions
    }
}

/// A comparison that failed, as the opposite one holding; which NaN fails too.
fn affirmed(relation: Relation, outcome: bool) -> (Relation, bool) {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let opposites = [(Lt, Ge), (Ge, Lt), (Le, Gt), (Gt, Le), (Eq, Ne), (Ne, Eq)];
    opposites
        .into_iter()
        .find(|pair| !outcome && pair.0 == relation)
        .map_or((relation, outcome), |pair| (pair.1, true))
}

fn spelling(relation: Relation) -> &'static str {
    match relation {
        Relation::Lt => "<",
        Relation::Le => "<=",
        Relation::Gt => ">",
        Relation::Ge => ">=",
        Relation::Eq => "==",
        Relation::Ne => "!=",
        Relation::IsNan => "is_nan",
        Relation::IsFinite => "is_finite",
        Relation::IsInfinite => "is_infinite",
        Relation::IsNormal => "is_normal",
        Relation::IsSignNegative => "is_sign_negative",
        Relation::IsSignPositive => "is_sign_positive",
    }
}

/// For each point of `batch`, whether all of `clauses` hold.
pub fn passing<'g>(clauses: &[Clause<'g>], batch: &Batch<'g>) -> Vec<bool> {
    let mut inside = vec![true; batch.points.len()];
    clauses
        .iter()
        .for_each(|clause| clause.restrict(batch, &mut inside));
    inside
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_joined_test_passes_what_both_pass() {
        let graph = Graph::default();
        let values = [
            f64::NEG_INFINITY,
            -3.0,
            -2.0,
            -1.0,
            -0.5,
            -0.0,
            0.0,
            0.5,
            1.0,
            2.0,
            3.0,
            f64::INFINITY,
            f64::NAN,
        ];
        let batch = Batch::new(values.map(|x| vec![x]).into());
        let mut rng = fastrand::Rng::with_seed(1);
        let mut clause = || {
            let by_magnitude = rng.bool();
            let [low, high] = [(); 2].map(|()| {
                let x = values[rng.usize(if by_magnitude { 6 } else { 0 }..12)];
                [Included(x), Excluded(x), Unbounded][rng.usize(..3)]
            });
            Clause::Within(graph.var(0), by_magnitude, low, high)
        };
        let mut joins = 0;
        for _ in 0..2000 {
            let pair = [clause(), clause()];
            if let Some(joined) = pair[0].joined(&pair[1]) {
                joins += 1;
                assert_eq!(
                    passing(&[joined], &batch),
                    passing(&pair, &batch),
                    "{pair:?}"
                );
            }
        }
        assert!(joins > 1000);
    }
}
