//! How each candidate and comparison does at the cases, measured once.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::guard::Mask;
use super::limits::limits;
use crate::engine::cures::{Arithmetic, Candidate, GOOD, Key};
use crate::engine::graph::Expr;
use crate::engine::judge::SERIOUS_EXCESS;
use crate::engine::verify::{
    Case, Cases, ONLY_SERIOUS, Outcome, Plan, Problem, Role, Tie, invites_harm, is_everyday,
    passing,
};

/// With several inputs, failures at under this share of the cases do not earn a piece: in a bounded range,
/// and in a vast one.
const RARE: [f64; 2] = [0.002, 0.006];
/// How many cases a failure in one of the user's tests stands for: more than can be left over.
const TESTED: f64 = 30.0;
/// How many a failure at an ordinary input stands for, in a function that the user chose to guard.
const ORDINARY: f64 = 20.0;
/// The most ulps that a sensitive input excuses in a fix: under the three digits of a serious finding.
const MOST_EXCUSED: f64 = SERIOUS_EXCESS / 2.0;

// Accuracy is priced in nodes to read, so that it can be weighed against a plan's length. A line of
// code has about five.
/// A short piece with its comparison.
pub const PIECE: f64 = 20.0;

/// What errors cost.
#[derive(Clone, Copy)]
struct Prices {
    /// All of the serious failures.
    serious: f64,
    /// All failures, where each loses three digits. Smaller ones count by their digits, but at least
    /// for the share `least`.
    failures: f64,
    least: f64,
    /// The most that either of those two is for one case. A corner that a few made-up inputs happen to
    /// show must not earn a long piece.
    most: f64,
    /// All failures that end over [`GOOD`].
    rough: f64,
    /// One failure in a test that its inputs' last digits excuse.
    excused: f64,
    /// A bit at every case.
    bit: f64,
}

/// For a fix in the user's own source.
const IN_PLACE: Prices = Prices {
    serious: 1000.0,
    failures: 250.0,
    least: 0.0,
    most: 0.6 * PIECE,
    rough: 4.0,
    excused: 0.0,
    bit: 8.0,
};
/// For a module of a function that the user chose to guard.
const GUARDED: Prices = Prices {
    serious: 4000.0,
    failures: 6000.0,
    least: 0.5,
    most: 1.5 * PIECE,
    rough: 30.0,
    excused: 2.0 * PIECE,
    bit: 16.0,
};
/// In a declared range, where every failure counts in full, at a price that follows from [`RARE`].
const DECLARED: Prices = Prices {
    serious: 0.0,
    failures: 0.0,
    least: 1.0,
    most: f64::INFINITY,
    rough: 30.0,
    excused: 0.0,
    bit: 48.0,
};

/// A candidate at every case. Where it has no finite value, it has the original's.
pub struct Scores {
    /// Its values.
    pub values: Vec<f64>,
    /// Its errors in ulps.
    pub errors: Vec<f64>,
    /// Its losses.
    pub losses: Vec<i32>,
    /// The price of the errors that it leaves.
    pub shortfalls: Vec<f64>,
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
    /// The original's loss and shortfall at each case.
    unpatched: Vec<(i32, f64)>,
    /// The prices for one case, rather than for all.
    prices: Prices,
    scores: RefCell<FxHashMap<Key<'g>, Rc<Scores>>>,
    masks: RefCell<FxHashMap<Expr<'g>, Mask>>,
}

impl<'g, 'a> Scorer<'g, 'a> {
    /// A scorer with nothing measured yet.
    pub fn new(problem: &'a Problem<'g>, cases: &'a Cases<'g>) -> Self {
        let mut this = Self {
            problem,
            cases,
            unpatched: Vec::new(),
            prices: DECLARED,
            scores: RefCell::default(),
            masks: RefCell::default(),
        };
        let total = |counts: fn(&Case) -> bool| {
            let counted = cases.each.iter().filter(|case| counts(case));
            counted.map(|&case| this.share(case)).sum::<f64>().max(1.0)
        };
        let (serious, failures) = (total(|c| c.is_serious && c.matters), total(|c| c.matters));
        let all = match (problem.is_declared(), problem.is_in_place()) {
            (true, _) => Prices {
                failures: failures * PIECE / this.negligible().max(0.05),
                ..DECLARED
            },
            (false, true) => IN_PLACE,
            (false, false) => GUARDED,
        };
        this.prices = Prices {
            serious: (all.serious / serious).min(all.most),
            failures: (all.failures / failures).min(all.most),
            rough: all.rough / failures,
            bit: all.bit / cases.each.len() as f64,
            ..all
        };
        let rated = |(i, case): (usize, &Case)| this.rated(i, case.before);
        this.unpatched = cases.each.iter().enumerate().map(rated).collect();
        this
    }

    /// The loss and the shortfall of an error of `ulps` at case `i`.
    fn rated(&self, i: usize, ulps: f64) -> (i32, f64) {
        let (case, loss) = (self.cases.each[i], self.loss(i, ulps));
        // A maintainer would not lengthen a fix to win digits that the inputs do not have.
        let forced = case.forced.filter(|_| self.problem.settles_for_less());
        let excused = forced.map_or(0.0, |forced| (2.0 * forced).min(MOST_EXCUSED));
        let tolerance = self.problem.tolerance.max(excused);
        let is_serious = case.is_serious && ulps > tolerance.max(case.before.min(1e9) / 1e3);
        let grade =
            || ((ulps / tolerance).log2() / ONLY_SERIOUS.log2()).clamp(self.prices.least, 1.0);
        let mut price = 0.0;
        if case.matters && ulps > GOOD {
            price = self.prices.rough
                + if ulps > tolerance {
                    self.prices.failures * grade()
                } else {
                    0.0
                }
                + if is_serious { self.prices.serious } else { 0.0 };
        } else if case.role == Role::Tested && ulps > tolerance {
            price = self.prices.excused;
        }
        (
            loss,
            price * self.share(case) + self.prices.bit * f64::from(loss) / 16.0,
        )
    }

    /// How bad an error of `ulps` is at case `i`, in sixteenths of a bit. Past the first few, bits
    /// count for less: a wrong result is wrong. Off the range, and where nobody would care, all
    /// counts for less.
    fn loss(&self, i: usize, ulps: f64) -> i32 {
        let (case, bits) = (self.cases.each[i], (1.0 + ulps.round()).log2());
        let steps = f64::from(u8::from(ulps > GOOD))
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
            Role::Ordinary
                if case.matters && !self.problem.is_vast() && !self.problem.is_in_place() =>
            {
                ORDINARY
            }
            Role::Serious => 2.0,
            Role::Fair | Role::Tested => 1.0,
            _ if self.problem.is_vast() => 0.15,
            Role::Lesson if !self.problem.is_declared() => 0.3,
            _ => 1.0,
        }
    }

    /// Whether the failures that matter are too few to earn a piece.
    pub fn are_failures_rare(&self) -> bool {
        let failures = self.cases.each.iter().filter(|case| case.matters);
        failures.map(|&case| self.share(case)).sum::<f64>() <= 2.0 * self.negligible()
    }

    /// The price of the errors that a plan leaves.
    pub fn shortfall(&self, plan: &Plan<'g>) -> f64 {
        self.of_plan(plan).shortfalls.iter().sum()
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

    /// Where a comparison holds.
    pub fn mask(&self, comparison: Expr<'g>) -> Mask {
        let measure = || passing(&[comparison], &self.cases.batch).into();
        self.masks
            .borrow_mut()
            .entry(comparison)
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
            self.problem.spares_tests() && !is_library_cure(self.problem.root, candidate);
        let harms = |i: usize| {
            let (case, expected) = (cases.each[i], column.errors[i]);
            let spoils_test = spares_tests
                && case.role == Role::Tested
                && case.before <= GOOD
                && errors[i] > case.before;
            // Tests that keep off only the harm that these cases happen to show would be defeated.
            let errors = [cases.original.errors[i], expected];
            // The expected error of a zero is unbounded, and it does not see that a loss is put back.
            let is_risky = values[i] != 0.0
                && candidate.arithmetic != Arithmetic::Compensated
                && (case.is_in_scope || case.can_occur && values[i] != cases.original.values[i])
                && case.before <= self.problem.tolerance
                && invites_harm(&cases.batch.points[i], errors, self.problem.tolerance)
                && !cases.excuses(i, expected);
            spoils_test
                || value(i).is_none() && cases.is_lost(i, float.round(column.values[i]))
                || value(i).is_some_and(|value| {
                    is_risky
                        || cases.is_harm(i, Outcome { value, expected }, candidate.is_identity())
                })
        };
        let mut harms: Vec<bool> = all.clone().map(harms).collect();
        let reach = passing(
            &[&limits(candidate)[..], &self.problem.required].concat(),
            &cases.batch,
        );
        for (i, tie) in cases.broken_ties(|i| values[i]) {
            if matches!(tie, Tie::Mirror(_)) && reach[i] && reach[i + 1] {
                (harms[i], harms[i + 1]) = (true, true);
            }
        }
        let (losses, shortfalls) = all.map(|i| self.rated(i, errors[i])).unzip();
        Scores {
            losses,
            shortfalls,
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
        let rated =
            |i: usize| chosen(i).map_or(self.unpatched[i], |s| (s.losses[i], s.shortfalls[i]));
        let (losses, shortfalls) = all.clone().map(rated).unzip();
        Scores {
            values: all
                .clone()
                .map(|i| chosen(i).map_or(cases.original.values[i], |s| s.values[i]))
                .collect(),
            losses,
            shortfalls,
            harms: all.map(|i| chosen(i).is_some_and(|s| s.harms[i])).collect(),
            reach: choices.iter().map(Option::is_some).collect(),
            errors,
        }
    }
}

/// Whether a candidate is the same formula with a better function in it, as `exp_m1` is. Such a cure
/// needs no comparison, though it may change a last digit.
pub fn is_library_cure(original: Expr<'_>, candidate: &Candidate<'_>) -> bool {
    let is_plain = candidate.arithmetic == Arithmetic::Own && candidate.is_identity();
    is_plain && candidate.expr.nodes().len() <= original.nodes().len()
}
