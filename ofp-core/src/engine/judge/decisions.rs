//! Comparisons, roundings and casts that exact arithmetic decides another way.
//!
//! Any comparison is wrong somewhere within an ulp of its boundary. It matters where the true value
//! lies further from the boundary than the last digits of the inputs could put it.

use rustc_hash::FxHashMap;

use super::blame::blame;
use super::confirm::Parts;
use super::everyday::to_digits;
use super::examination::{Checked, Examination};
use super::identify::is_stepped;
use super::inputs::are_too_many;
use super::lower::inputs_under;
use super::moves::Mover;
use super::plausibility::{FAR, NEAR};
use super::search::weight;
use super::sensitivity::Sensitivities;
use super::tape::Tape;
use super::true_branch::true_side;
use crate::engine::eval::{Batch, Point, Witness, truths};
use crate::engine::graph::Expr;
use crate::engine::{Basis, Finding, Location, Origin, Severity};
use crate::model::{Comparison, Kind, NodeId, Op, Place, Relation};

/// The most decisions of one path that are examined, the last first.
const MOST_QUESTIONS: usize = 4;
/// The operations that go into the points of one function, for each decision.
const BUDGET: usize = 120_000;
/// How often the way to a boundary is halved.
const HALVINGS: usize = 56;
/// How many points of each kind get a true value.
const CONFIRMED: usize = 5;

/// How a number is turned into a decision.
#[derive(Clone, Copy)]
enum Rule {
    /// It is the difference of the sides of the comparison with this index.
    Sign(usize),
    /// It is made whole by this operation.
    Whole(Op),
}

/// One decision of a path.
#[derive(Clone, Copy)]
struct Question<'g> {
    number: Expr<'g>,
    /// The node of that number, or of the side that is computed.
    node: NodeId,
    rule: Rule,
    place: Place,
}

/// A point at which a decision is wrong.
struct Wrong {
    at: usize,
    /// The two answers, as a finding has them.
    got: f64,
    truth: f64,
    /// How far the true number lies from one that gives the wrong answer, over what the inputs force.
    excess: f64,
    is_serious: bool,
}

impl<'g> Examination<'g, '_> {
    /// The decisions that rest on arithmetic. A comparison that is made again and again ends a
    /// loop, and may well be meant to see rounding.
    fn questions(&self) -> Vec<Question<'g>> {
        use Relation::{Ge, Gt, Le, Lt};
        let (trace, mut counts) = (self.path.trace, FxHashMap::<_, usize>::default());
        trace
            .comparisons
            .iter()
            .for_each(|it| *counts.entry(it.place).or_default() += 1);
        let compared = |(index, it): (usize, &Comparison)| {
            let [left, right] = it.sides.map(|side| self.expr(side));
            let node = it.sides[usize::from(left.is_given() || left.is_constant())];
            (counts[&it.place] == 1 && matches!(it.relation, Lt | Le | Gt | Ge)).then(|| Question {
                number: left - right,
                node,
                rule: Rule::Sign(index),
                place: it.place,
            })
        };
        let steps = trace.nodes.iter().filter_map(|it| match it.kind {
            Kind::Op(op) if is_stepped(op) && op != Op::Signum => {
                Some((it.operands[0], op, it.place))
            }
            _ => None,
        });
        let casts = trace
            .truncations
            .iter()
            .map(|&(node, place)| (node, Op::Trunc, place));
        let wholes = steps.chain(casts).map(|(node, op, place)| Question {
            number: self.expr(node),
            node,
            rule: Rule::Whole(op),
            place,
        });
        let mut all: Vec<_> = trace
            .comparisons
            .iter()
            .enumerate()
            .filter_map(compared)
            .chain(wholes)
            .collect();
        all.retain(|it| {
            let nodes = self.expr(it.node).nodes();
            !self.expr(it.node).is_given()
                && !it.number.is_constant()
                && nodes.iter().any(|e| e.op().is_some_and(Op::rounds))
        });
        all.split_off(all.len().saturating_sub(MOST_QUESTIONS))
    }

    fn answer(&self, rule: Rule, number: f64) -> f64 {
        match rule {
            Rule::Sign(index) => f64::from(u8::from(
                self.path.trace.comparisons[index]
                    .relation
                    .holds(number, 0.0),
            )),
            Rule::Whole(op) => op.apply([number, 0.0, 0.0]),
        }
    }

    /// Moved calls, and for a comparison the points beside them at which it turns.
    fn points_for(&self, question: Question<'g>) -> Vec<Point> {
        let starts = (0..self.recorded)
            .filter(|&at| self.is_plausible(at) && self.origin(at) != Origin::Beyond);
        let calls: Vec<Point> = starts.map(|at| self.batch.points[at].clone()).collect();
        let Some(mut mover) = Mover::new(&self.states, &self.lowered.inputs, &calls, true, 1)
        else {
            return Vec::new();
        };
        let mut free = inputs_under(&[question.number]);
        free.retain(|it| mover.moved().contains(it));
        let (tape, mut room, mut points) = (Tape::new(&[question.number]), Vec::new(), Vec::new());
        let cost = weight(&[question.number]) + self.lowered.inputs.len();
        let mut runs = (BUDGET / self.share() / cost).min(200 * HALVINGS);
        // No boundary is looked for between whole numbers, since there is one beside any input.
        let draws = if let Rule::Sign(_) = question.rule {
            400
        } else {
            2000
        };
        for draw in 0..(runs / 2).min(draws) {
            let Some(mut point) = mover.draw() else {
                continue;
            };
            points.push(point.clone());
            let (Some(&i), Rule::Sign(_), true) = (
                mover.rng.choice(&free),
                question.rule,
                draw % 2 == 0 && runs > HALVINGS,
            ) else {
                continue;
            };
            let mut answer = |x: f64| {
                (point[i], runs) = (x, runs.saturating_sub(1));
                self.states.settle(&mut point, false);
                self.answer(question.rule, tape.run::<1>(&point, &mut room)[0])
            };
            let (mut near, size) = (points[points.len() - 1][i], mover.size_of(i).max(0.1));
            let first = answer(near);
            let Some(mut far) = [1.0, -1.0, 8.0, -8.0]
                .map(|it| near + it * size)
                .into_iter()
                .find(|&x| answer(x) != first)
            else {
                continue;
            };
            for _ in 0..HALVINGS {
                let middle = near.midpoint(far);
                *(if answer(middle) == first {
                    &mut near
                } else {
                    &mut far
                }) = middle;
            }
            for x in [
                to_digits(near, 4),
                to_digits(near, 8),
                to_digits(near, 12),
                near,
                far,
            ] {
                point[i] = x;
                self.states.settle(&mut point, false);
                points.extend(self.states.admits(&point).then(|| point.clone()));
            }
        }
        // The call must come as far as the decision. Where it goes from there is what is asked.
        let (batch, comparisons) = (Batch::new(points), &self.path.trace.comparisons);
        let earlier = match question.rule {
            Rule::Sign(index) => &comparisons[..index],
            Rule::Whole(_) => comparisons,
        };
        let arrives = self.lowered.answers_alike(earlier, &batch);
        let suspects = self.suspects(
            question,
            &batch,
            (0..arrives.len()).filter(|&at| arrives[at]),
        );
        suspects
            .into_iter()
            .map(|at| batch.points[at].clone())
            .collect()
    }

    /// The points at which rounding may have turned the answer: those where it most outweighs the
    /// inputs' last digits, and those where a part has left the range.
    fn suspects(
        &self,
        question: Question<'g>,
        batch: &Batch<'g>,
        points: impl Iterator<Item = usize>,
    ) -> Vec<usize> {
        let (number, points): (_, Vec<_>) = (question.number, points.collect());
        let (values, moves) = (
            &batch.column(number).values,
            Sensitivities::new(number, batch, &points),
        );
        let (parts, mut near, mut lost) = (Parts::new(number, batch), Vec::new(), Vec::new());
        for (k, &at) in points
            .iter()
            .enumerate()
            .filter(|(_, at)| values[**at].is_finite())
        {
            let [low, high] =
                [-2.0, 2.0].map(|it| self.answer(question.rule, values[at] + it * moves.noise[k]));
            if values[at] == 0.0 && parts.leaves_range(batch, at) {
                lost.push((super::everyday::extremeness(&batch.points[at]), at));
            } else if low != high {
                near.push((moves.forced[k] / moves.noise[k], at));
            }
        }
        let first = |mut all: Vec<(f64, usize)>, count: usize| {
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            all.dedup_by(|a, b| batch.points[a.1] == batch.points[b.1]);
            all.into_iter().take(count).map(|it| it.1)
        };
        first(near, 3 * CONFIRMED)
            .chain(first(lost, CONFIRMED))
            .collect()
    }

    fn wrong_at(&self, question: Question<'g>, at: usize) -> Option<Wrong> {
        let (number, rule) = (question.number, question.rule);
        let got = self.answer(rule, self.batch.column(number).values[at]);
        let value = truths(number, &self.batch, [at])[0].finite()?;
        // A true value that is too small for its type has a sign all the same.
        let (truth, margin, has_vanished) = match rule {
            Rule::Sign(_) => {
                let side = true_side(number, &self.batch, at)?;
                (
                    self.answer(rule, side),
                    value.abs(),
                    value == 0.0 && side != 0.0,
                )
            }
            Rule::Whole(op) => {
                let beyond = if matches!(op, Op::Round | Op::RoundTiesEven) {
                    0.5
                } else {
                    f64::from(u8::from((value < got) == (op == Op::Ceil)))
                };
                (
                    self.answer(rule, value),
                    ((value - got).abs() - beyond).max(0.0),
                    false,
                )
            }
        };
        (got != truth).then_some(())?;
        let excess = match has_vanished {
            true => 1.0 / number.float().epsilon(),
            false => {
                margin
                    / self
                        .forced_error(number, at, value)
                        .max(number.float().ulp(value))
            }
        };
        let is_near = self.distance(number, at, 1.0) <= if has_vanished { NEAR } else { FAR };
        // At decimals, such as `0.7 * 10.0`, the answer that rounding gives is often the one that was meant.
        let is_tested = self.origin(at) == Origin::Test
            && !self.is_typed(at, &inputs_under(&[number]))
            && matches!(rule, Rule::Sign(_))
            && self.has_effect(question);
        let is_serious = self.is_failing(at)
            || is_tested
            || is_near && excess >= self.serious_excess(number, at);
        Some(Wrong {
            at,
            got,
            truth,
            excess,
            is_serious,
        })
    }

    /// Whether the traces show that the answer decides more than which formula is used: the
    /// function gives no floats, or another number of them after the other answer.
    fn has_effect(&self, question: Question<'g>) -> bool {
        let (own, siblings) = (self.path.trace, self.path.siblings);
        let Rule::Sign(index) = question.rule else {
            return true;
        };
        let asked = &own.comparisons[index];
        siblings.iter().all(|it| it.outputs.is_empty())
            || siblings.iter().any(|other| {
                let turns = |it: &Comparison| {
                    Location::of(other, it.place) == Location::of(own, asked.place)
                        && it.outcome != asked.outcome
                };
                other.outputs.len() != own.outputs.len()
                    && other.comparisons.get(index).is_some_and(turns)
            })
    }

    /// The result that a wrong whole number spoils, with what it is and should be.
    fn spoiled(&self, question: Question<'g>, wrong: &Wrong) -> Option<(NodeId, f64, f64)> {
        let nodes = &self.path.trace.nodes;
        let step = nodes
            .iter()
            .position(|it| it.place == question.place && matches!(it.kind, Kind::Op(_)))?;
        let step = self.expr(step as NodeId);
        self.path.trace.outputs.iter().find_map(|&output| {
            let right = self.expr(output).replace(step, step.num(wrong.truth));
            let (got, truth) = (
                self.got(output, wrong.at),
                truths(right, &self.batch, [wrong.at])[0],
            );
            (truth.ulps(got) >= self.serious_excess(right, wrong.at)).then_some((
                output,
                got,
                truth.finite()?,
            ))
        })
    }

    fn decision_finding(&self, question: Question<'g>, wrong: &Wrong) -> Option<Finding> {
        let (at, node, side) = (wrong.at, question.node, self.expr(question.node));
        let exact = truths(side, &self.batch, [at])[0];
        let results = vec![(at, exact, exact.ulps(self.got(node, at)))];
        let checked = Checked {
            node,
            expr: side,
            results,
            grades: FxHashMap::default(),
            measures_rounding: false,
        };
        let (trace, witness) = (self.path.trace, Witness::new(self.batch.points[at].clone()));
        let mut blamed = blame(&witness, side);
        if let Some(lost) = Parts::new(side, &self.batch)
            .breakdown(at)
            .filter(|_| self.got(node, at) == 0.0 && exact.finite() == Some(0.0))
        {
            (blamed.culprit, blamed.cause) = (lost, crate::engine::Cause::Underflow);
        }
        let finding = Finding {
            severity: if wrong.is_serious {
                Severity::Serious
            } else {
                Severity::Minor
            },
            basis: if let Rule::Sign(_) = question.rule {
                Basis::Comparison
            } else {
                Basis::Whole
            },
            output: Location::of(trace, question.place),
            got: wrong.got,
            truth: wrong.truth,
            excess: wrong.excess,
            ..self.finding(&checked, 0, blamed)
        };
        if finding.basis == Basis::Comparison || trace.outputs.is_empty() {
            return Some(finding);
        }
        // Where no result is spoiled, as in a reduction by whole turns, another whole number does as well.
        let (output, got, truth) = self.spoiled(question, wrong)?;
        let ulps = (got - truth).abs() / side.float().ulp(truth);
        Some(Finding {
            basis: Basis::Consequence,
            output: self.path.location(self.node_of(self.expr(output))),
            float: self.path.node(output).float,
            got,
            truth,
            ulps: ulps.min(crate::engine::eval::WORST),
            digits_lost: ulps.log10().min(side.float().digits()),
            ..finding
        })
    }

    /// The most telling wrong answer to each decision, and whether it is known to have an effect.
    ///
    /// Digits that are known to be lost turn decisions too, and that says nothing new. So if the function
    /// `has_a_finding`, only the signs of products are asked, which go wrong by vanishing.
    pub(super) fn wrong_decisions(&mut self, has_a_finding: bool) -> Vec<(Finding, bool)> {
        let (mut found, mut questions) = (Vec::new(), self.questions());
        let is_of_a_product = |it: &Question<'g>| {
            let is_with_zero = |index: usize| {
                self.path.trace.comparisons[index]
                    .sides
                    .iter()
                    .any(|&side| self.expr(side) == it.number.num(0.0))
            };
            matches!(it.rule, Rule::Sign(index) if is_with_zero(index))
                && matches!(self.expr(it.node).op(), Some(Op::Mul | Op::Div))
        };
        questions
            .retain(|it| !self.path.trace.truncated && (!has_a_finding || is_of_a_product(it)));
        for question in questions {
            if are_too_many(&self.lowered.inputs)
                || !self.space().is_independent(question.number) && self.states.free.is_empty()
            {
                break;
            }
            let mut points = self.suspects(question, &self.batch, 0..self.recorded);
            points.extend(self.add_points(self.points_for(question), true));
            let has_effect = self.has_effect(question);
            let may_be_minor = has_effect && matches!(question.rule, Rule::Sign(_));
            let wrongs = points
                .into_iter()
                .filter_map(|at| self.wrong_at(question, at));
            let worst = wrongs
                .filter(|it| it.is_serious || may_be_minor)
                .min_by_key(|it| {
                    (
                        !it.is_serious,
                        self.origin(it.at) != Origin::Test,
                        self.oddness(it.at).to_bits(),
                    )
                });
            found.extend(
                worst.and_then(|it| Some((self.decision_finding(question, &it)?, has_effect))),
            );
        }
        found
    }
}
