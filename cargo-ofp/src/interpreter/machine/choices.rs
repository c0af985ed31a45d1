//! Frees a run from what its data happen to decide, so that it speaks for all data.
//!
//! In a leading run a question about floats, such as `x > limit` or `x.min(cap)`, may get any
//! answer. A following run, of other code, gets the same answer if it asks about the same value.
//! Large integers in the code become small, so that short lists cross them, and the user's float
//! constants get other values, as they may in the next commit.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::Number;

/// The largest integer of the code that stays as it is, and that a list's length is made to pass.
const LARGEST_KEPT: i64 = 32;
/// A count is compared truly with a number up to this, since lists are longer and shorter.
const FEW: f64 = 4.0;
const ORDERS: [Option<Ordering>; 4] = [Some(Less), Some(Equal), Some(Greater), None];

#[derive(Clone)]
struct Question {
    topic: &'static str,
    /// For a comparison, the difference: a common shift changes no order.
    about: Number,
    answer: usize,
    is_forced: bool,
    /// The true answer, if it is a comparison with zero: a positive factor does not change that.
    sign: Option<Ordering>,
    /// Whether the following run asked it too.
    is_met: bool,
}

#[derive(Clone)]
enum Role {
    /// With the chance that an answer is not the true one.
    Leading(f64),
    /// With how many of the questions are the leading run's.
    Following(usize),
    /// With how many of the leading run's answers have been given again.
    Repeating(usize),
}

/// How the questions of a following run compare with the leading run's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Asked {
    Same,
    Other,
    /// It asked the sign of another value where the answer was forced, so the runs show nothing.
    Apart,
}

/// The choices of one run.
#[derive(Clone)]
pub struct Choices {
    seed: u64,
    rng: Rng,
    role: Role,
    questions: Vec<Question>,
    /// The answer each time that anything was asked.
    answers: Vec<usize>,
    /// Integers that stay as they are, though large: the lengths of the lists.
    kept: Vec<usize>,
    /// The small integers that the code names.
    pub integers: BTreeSet<i64>,
    /// Whether a value left the range even of exact arithmetic.
    pub has_run_out: bool,
}

impl Choices {
    /// For a leading run on lists of these lengths. Some seeds force no answer.
    pub fn leading(seed: u64, lengths: &[usize]) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            seed,
            role: Role::Leading([0.0, 0.15, 0.4][rng.usize(..3)]),
            rng,
            questions: Vec::new(),
            answers: Vec::new(),
            kept: lengths.to_vec(),
            integers: BTreeSet::new(),
            has_run_out: false,
        }
    }

    /// For a run of other code that should mean the same as this leading run's.
    pub fn following(&self) -> Self {
        let role = Role::Following(self.questions.len());
        Self {
            role,
            ..self.clone()
        }
    }

    /// For a run of the same code that takes this leading run's path, whatever its values.
    pub fn repeating(&self) -> Self {
        let role = Role::Repeating(0);
        Self {
            role,
            ..self.clone()
        }
    }

    /// Whether this following run asked all that the leading one did.
    pub fn asked(&self) -> Asked {
        let Role::Following(known) = self.role else {
            return Asked::Same;
        };
        let (old, new) = self.questions.split_at(known);
        let mut unmet = old.iter().filter(|question| !question.is_met);
        let mut signs = new.iter().filter_map(|question| question.sign);
        if unmet.clone().any(|q| q.sign.is_some() && q.is_forced) {
            Asked::Apart
        } else if unmet.all(|old| signs.any(|sign| Some(sign) == old.sign)) {
            Asked::Same
        } else {
            Asked::Other
        }
    }

    fn ask(&mut self, mut new: Question, others: &[usize]) -> usize {
        if let Role::Repeating(count) = &mut self.role {
            *count += 1;
            return self.answers.get(*count - 1).copied().unwrap_or(new.answer);
        }
        let mut known = self.questions.iter_mut();
        let answer = match known.find(|old| old.topic == new.topic && old.about.is(&new.about)) {
            Some(old) => {
                old.is_met |= matches!(self.role, Role::Following(_));
                old.answer
            }
            None => {
                if let Role::Leading(chance) = self.role
                    && self.rng.f64() < chance
                    && let Some(&other) = self.rng.choice(others)
                {
                    (new.is_forced, new.answer) = (other != new.answer, other);
                }
                self.questions.push(new.clone());
                new.answer
            }
        };
        self.answers.push(answer);
        answer
    }

    /// The order of two numbers, given the true one.
    pub(super) fn order(
        &mut self,
        (a, b): (&Number, &Number),
        truth: Option<Ordering>,
    ) -> Option<Ordering> {
        let is_count = |n: &Number| n.items == 0 && n.value.fract() == 0.0;
        if is_count(a) && is_count(b) && a.value.abs().min(b.value.abs()) <= FEW {
            return truth;
        }
        // `a < b` and `b > a` are one question.
        let is_turned = truth == Some(Less);
        let turned =
            |order: Option<Ordering>| order.map(|o| if is_turned { o.reverse() } else { o });
        let (topic, about) = match (a.is_finite(), b.is_finite()) {
            (true, false) => ("bound", a.clone()),
            (false, true) => ("bound", b.clone()),
            _ if is_turned => ("order", b.minus(a)),
            _ => ("order", a.minus(b)),
        };
        let is_zero = |n: &Number| n.items == 0 && n.value == 0.0;
        let question = Question {
            sign: truth.filter(|_| is_zero(a) || is_zero(b)),
            ..Question::new(
                topic,
                about,
                ORDERS.iter().position(|o| *o == turned(truth)),
            )
        };
        // Items of one list tie by themselves, as the ends of a ring do, and code may rely on it.
        let are_items = a.column.is_some() && a.column == b.column;
        let others: &[usize] = if are_items {
            &[0, 3]
        } else {
            &[0, 0, 1, 1, 2, 3]
        };
        turned(ORDERS[self.ask(question, others)])
    }

    /// Whether something holds of a number, given whether it truly does.
    pub(super) fn holds(&mut self, topic: &'static str, number: &Number, truth: bool) -> bool {
        let question = Question::new(topic, number.clone(), Some(truth.into()));
        self.ask(question, &[(!truth).into()]) == 1
    }

    /// Notes a use of a number that gives no number, such as a cast to an integer.
    pub(super) fn note(&mut self, topic: &'static str, number: &Number) {
        self.ask(Question::new(topic, number.clone(), None), &[]);
    }

    fn drawn_for(&self, what: impl Hash) -> Rng {
        Rng::with_seed(FxBuildHasher.hash_one((self.seed, what)))
    }

    /// What stands in for an integer that the code spells out.
    pub(super) fn integer(&mut self, value: i64) -> i64 {
        if value.saturating_abs() <= LARGEST_KEPT {
            self.integers.insert(value);
            value
        } else if self.kept.iter().any(|&length| length as i64 == value) {
            value
        } else {
            value.signum() * self.drawn_for(value).i64(2..=6)
        }
    }

    /// What stands in for a float constant of the user's.
    pub(super) fn constant(&self, name: &str, value: f64) -> f64 {
        match value.is_finite() {
            true => value / 2.0 + self.drawn_for(name).f64(),
            false => value,
        }
    }
}

impl Question {
    fn new(topic: &'static str, about: Number, answer: Option<usize>) -> Self {
        Self {
            topic,
            about,
            answer: answer.unwrap_or(0),
            is_forced: false,
            sign: None,
            is_met: false,
        }
    }
}
