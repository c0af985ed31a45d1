//! How each candidate and test does at the cases, measured once.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::causes::limits;
use super::guard::Mask;
use crate::engine::graph::Expr;
use crate::engine::propose::{Arithmetic, Candidate, Key};
use crate::engine::verify::{Case, Cases, Outcome, Plan, Problem, Role, Tie, is_everyday, passing};

/// A good formula is within this many ulps.
pub const AIM: f64 = 2.5;
/// With several inputs, failures at under this share of the cases do not earn a piece: in a bounded range,
/// and in a vast one.
const RARE: [f64; 2] = [0.002, 0.005];

/// How many cases a failure in one of the user's tests stands for: more than can be left over.
const TESTED: f64 = 30.0;

/// A candidate at every case. Where it has no finite value, it has the original's.
pub struct Scores {
    /// Its values.
    pub values: Vec<f64>,
    /// Its errors in ulps.
    pub errors: Vec<f64>,
    /// Its losses.
    pub losses: Vec<i32>,
    /// Where it must not be used.
    pub harms: Vec<bool>,
    /// Where its own limits hold.
    pub reach: Vec<bool>,
}

/// Measures things at one set of cases.
pub struct Scorer<'g, 'a> {
    /// What is asked.
    pub problem: &'a Problem<'g>,
    /// The cases.
    pub cases: &'a Cases<'g>,
    scores: RefCell<FxHashMap<Key<'g>, Rc<Scores>>>,
    masks: RefCell<FxHashMap<Expr<'g>, Mask>>,
}

impl<'g, 'a> Scorer<'g, 'a> {
    /// A scorer with nothing measured yet.
    pub fn new(problem: &'a Problem<'g>, cases: &'a Cases<'g>) -> Self {
        Self {
            problem,
            cases,
            scores: RefCell::default(),
            masks: RefCell::default(),
        }
    }

    /// How bad an error of `ulps` is at case `i`, in sixteenths of a bit. Past the first few, bits
    /// count for less: a wrong result is wrong. Off the range, and where nobody would care, all
    /// counts for less.
    pub fn loss(&self, i: usize, ulps: f64) -> i32 {
        let (case, bits) = (self.cases.each[i], (1.0 + ulps.round()).log2());
        let steps = f64::from(u8::from(ulps > AIM))
            + 3.0 * f64::from(u8::from(ulps > self.problem.tolerance));
        let weight = match case.role {
            Role::Serious if case.matters && !self.problem.is_vast() => 3.0,
            _ if case.matters || case.is_in_scope && case.before <= self.problem.tolerance => {
                self.share(case)
            }
            _ if !case.is_in_scope && self.is_likely(i) => 0.5,
            _ if case.is_in_scope || !self.problem.is_declared() => 0.1,
            _ => 0.0,
        };
        (16.0 * weight * (bits.min(6.0) + (bits - 6.0).max(0.0) / 8.0 + steps)) as i32
    }

    /// Whether case `i` is in scope, or is an everyday input that no declared range rules out.
    pub fn is_likely(&self, i: usize) -> bool {
        let case = self.cases.each[i];
        case.is_in_scope || case.can_occur && is_everyday(&self.cases.batch.points[i])
    }

    /// How many cases one stands for. In a vast range, those that were aimed at trouble stand for little.
    fn share(&self, case: Case) -> f64 {
        match case.role {
            Role::Tested if case.matters => TESTED,
            Role::Serious => 2.0,
            Role::Fair | Role::Tested => 1.0,
            _ if self.problem.is_vast() => 0.15,
            _ => 1.0,
        }
    }

    /// The failures that matter and are still over `ulps`.
    pub fn left(&self, scores: &Scores, ulps: f64) -> f64 {
        let each = self.cases.each.iter().zip(&scores.errors);
        each.filter(|(case, error)| case.matters && **error > ulps)
            .map(|pair| self.share(*pair.0))
            .sum()
    }

    /// How many failures may be left over without earning a piece.
    pub fn negligible(&self) -> f64 {
        let defined = self
            .cases
            .each
            .iter()
            .filter(|case| case.is_in_scope && case.truth.finite().is_some());
        let rare = match (self.problem.inputs.len(), self.problem.is_vast()) {
            (1, _) => return 0.0,
            (_, is_vast) => RARE[usize::from(is_vast)],
        };
        rare * defined.map(|&case| self.share(case).min(2.0)).sum::<f64>()
    }

    /// Whether a plan harms no case, and breaks no tie between two.
    pub fn is_sound(&self, plan: &Plan<'g>) -> bool {
        let scores = self.of_plan(plan);
        !scores.harms.contains(&true)
            && self
                .cases
                .broken_ties(|i| scores.values[i])
                .next()
                .is_none()
    }

    /// Where a test holds.
    pub fn mask(&self, test: Expr<'g>) -> Mask {
        let measure = || passing(&[test], &self.cases.batch).into();
        self.masks
            .borrow_mut()
            .entry(test)
            .or_insert_with(measure)
            .clone()
    }

    /// How a candidate does.
    pub fn scores(&self, candidate: &Candidate<'g>) -> Rc<Scores> {
        let measure = || Rc::new(self.measure(candidate));
        self.scores
            .borrow_mut()
            .entry(candidate.key())
            .or_insert_with(measure)
            .clone()
    }

    fn measure(&self, candidate: &Candidate<'g>) -> Scores {
        let (cases, float) = (self.cases, self.problem.float());
        let (column, all) = (cases.batch.column(candidate.expr), 0..cases.each.len());
        let value =
            |i: usize| Some(float.round(column.values[i])).filter(|value| value.is_finite());
        let values: Vec<f64> = all
            .clone()
            .map(|i| value(i).unwrap_or(cases.original.values[i]))
            .collect();
        let errors: Vec<f64> = all
            .clone()
            .map(|i| cases.error(cases.each[i].truth, values[i]))
            .collect();
        let spares_tests =
            !self.problem.is_declared() && !is_library_cure(self.problem.root, candidate);
        let harms = |i: usize| {
            let (case, expected) = (cases.each[i], column.errors[i]);
            let spoils_test = spares_tests
                && case.role == Role::Tested
                && case.before <= AIM
                && errors[i] > case.before;
            spoils_test
                || value(i).is_some_and(|value| {
                    cases.is_harm(i, Outcome { value, expected }, candidate.is_identity())
                })
        };
        let mut harms: Vec<bool> = all.clone().map(harms).collect();
        let reach = passing(
            &[&limits(self.problem, candidate)[..], &self.problem.required].concat(),
            &cases.batch,
        );
        for (i, tie) in cases.broken_ties(|i| values[i]) {
            if matches!(tie, Tie::Mirror(_)) && reach[i] && reach[i + 1] {
                (harms[i], harms[i + 1]) = (true, true);
            }
        }
        Scores {
            losses: all.map(|i| self.loss(i, errors[i])).collect(),
            values,
            errors,
            harms,
            reach,
        }
    }

    /// How a whole plan does; it harms nowhere and reaches everywhere.
    pub fn of_plan(&self, plan: &Plan<'g>) -> Scores {
        let (cases, all) = (self.cases, 0..self.cases.each.len());
        let pieces: Vec<_> = plan
            .pieces
            .iter()
            .map(|piece| self.scores(&piece.candidate))
            .collect();
        let choices = plan.choices(&cases.batch);
        let chosen = |i: usize| choices[i].map(|piece| &pieces[piece]);
        let errors: Vec<f64> = all
            .clone()
            .map(|i| chosen(i).map_or(cases.each[i].before, |s| s.errors[i]))
            .collect();
        Scores {
            values: all
                .clone()
                .map(|i| chosen(i).map_or(cases.original.values[i], |s| s.values[i]))
                .collect(),
            losses: all
                .clone()
                .map(|i| chosen(i).map_or_else(|| self.loss(i, errors[i]), |s| s.losses[i]))
                .collect(),
            harms: all.map(|i| chosen(i).is_some_and(|s| s.harms[i])).collect(),
            reach: choices.iter().map(Option::is_some).collect(),
            errors,
        }
    }
}

/// Whether a candidate is the same formula with a better function in it, as `exp_m1` is. Such a cure
/// needs no test, though it may change a last digit.
pub fn is_library_cure(original: Expr<'_>, candidate: &Candidate<'_>) -> bool {
    let is_plain = candidate.arithmetic == Arithmetic::Own && candidate.is_identity();
    is_plain && candidate.expr.nodes().len() <= original.nodes().len()
}
