//! Whether a mended function means what the original does, for every argument and in every arm.
//!
//! Both are run in exact arithmetic, on arguments that owe nothing to the tests and with
//! [choices](Choices) that owe nothing to the data. All that can be seen from outside must agree:
//! results, changed arguments, formatted numbers, panics, and each value that the code compares.
//! Two formulas that agree at random points agree everywhere. Lengths and paths are sampled, until
//! every expression has been reached; where one is not, nothing is vouched for.
//!
//! Only the two texts decide, so a committed patch gets the answer that it got when it was written.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use fastrand::Rng;
use ofp_syntax::{one_line, shape};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::Expr;

use crate::cures::loops::Tree;
use crate::index::items::{Definition, opened_name};
use crate::interpreter::data::{Data, Style, arbitrary};
use crate::interpreter::lab::{Failure, Lab, Mode, Outcome};
use crate::interpreter::machine::{Asked, Choices, DEEP, Number, address};

/// The least and the most arguments that are drawn.
const DRAWS: [usize; 2] = [300, 2000];
/// How often each expression should be reached, and how often it must be: an arm that is reached
/// once may have had no data to tell by.
const VISITS: [usize; 2] = [30, 6];
/// The steps after which no more arguments are drawn, which is about a second's work.
const BUDGET: u64 = 3_000_000;

/// One run of the original.
pub struct FreeRun {
    pub data: Data,
    pub style: Style,
    /// What its choices are made from.
    pub seed: u64,
    /// The addresses of the expressions that it came to.
    pub visited: FxHashSet<usize>,
    /// `None` if it panicked.
    pub outcome: Option<Outcome>,
    shown: Vec<Number>,
    choices: Choices,
}

/// What a function does, as far as runs can show.
pub struct Meaning<'a> {
    lab: &'a Lab<'a>,
    pub runs: Vec<FreeRun>,
    /// The expressions that must be reached, its callees' too.
    needed: Vec<&'a Expr>,
    /// Data on which rounding tends to take a root's operand below zero, and its result does not.
    aligned: Vec<Data>,
}

impl<'a> Meaning<'a> {
    /// Runs the function, or says why no cure for it can be checked.
    pub fn of(lab: &'a Lab<'a>) -> Result<Self, String> {
        let (mut rng, mut integers, mut steps) = (Rng::with_seed(1), BTreeSet::new(), 0);
        let (mut runs, mut needed) = (Vec::new(), Vec::new());
        let (mut entered, mut visits) = (FxHashSet::default(), FxHashMap::default());
        for draw in 0..DRAWS[1] {
            let style = [Style::Plain, Style::Odd, Style::Odd][draw % 3];
            let (data, seed) = (
                arbitrary(&lab.layout, style, &integers, &mut rng),
                rng.u64(..),
            );
            let choices = Choices::leading(seed, &data.lengths);
            let run = lab.run(lab.function, &data, Mode::Free(choices, None));
            steps += run.steps;
            let outcome = match run.outcome {
                Ok(outcome) => Some(Some(outcome)),
                Err(Failure::Panic) => Some(None),
                Err(Failure::OutOfSteps) => None,
                Err(Failure::Unsupported(what)) => return Err(format!("OFP cannot run {what}")),
            };
            for (function, _) in run.footprint.callees {
                if entered.insert(address(function)) {
                    needed.extend(telling(lab, function));
                }
            }
            let visited = run.footprint.visited;
            let is_rare = |visits: &FxHashMap<usize, usize>, expr: &Expr| {
                visits
                    .get(&address(expr))
                    .is_none_or(|count| *count < VISITS[0])
            };
            let is_new = |expr: &&Expr| visited.contains(&address(*expr)) && is_rare(&visits, expr);
            if let (Some(outcome), Some(choices)) = (outcome, run.choices)
                && !choices.has_run_out
                && (runs.len() < DRAWS[0] || needed.iter().any(is_new))
            {
                integers.extend(&choices.integers);
                visited
                    .iter()
                    .for_each(|at| *visits.entry(*at).or_default() += 1);
                runs.push(FreeRun {
                    data,
                    style,
                    seed,
                    visited,
                    outcome,
                    shown: run.shown,
                    choices,
                });
            }
            let is_enough = runs.len() >= DRAWS[0] && !needed.iter().any(|e| is_rare(&visits, e));
            if is_enough || steps > BUDGET {
                break;
            }
        }
        let aligned =
            (0..runs.len()).map(|_| arbitrary(&lab.layout, Style::Aligned, &integers, &mut rng));
        let meaning = Self {
            lab,
            aligned: aligned.collect(),
            runs,
            needed,
        };
        match meaning.missed(&Vec::from_iter(&meaning.runs)) {
            Some(text) => Err(format!("no data that were tried reach `{text}`")),
            None => Ok(meaning),
        }
    }

    /// An expression that these runs have not reached often enough.
    fn missed(&self, runs: &[&FreeRun]) -> Option<String> {
        let is_missed = |expr: &&&Expr| {
            let mut visits = runs
                .iter()
                .filter(|run| run.visited.contains(&address(**expr)));
            visits.nth(VISITS[1] - 1).is_none()
        };
        let expr = self.needed.iter().find(is_missed)?;
        Some(opened_name(expr).map_or_else(|| one_line(expr), |name| format!("{name}!(..)")))
    }

    /// What a mended function changes, if it changes anything.
    pub fn change(&self, mended: &Definition) -> Option<String> {
        self.compare(mended, false)
    }

    /// The same for a body that is already in use. That one number of a list depends on the items
    /// of the others, as a sliding window's origin may, is no reason to replace it.
    pub fn flaw(&self, mended: &Definition) -> Option<String> {
        self.compare(mended, true)
    }

    fn compare(&self, mended: &Definition, lists_are_whole: bool) -> Option<String> {
        let mut compared = Vec::new();
        for run in &self.runs {
            match self.follow(run, mended, lists_are_whole) {
                Ok(true) => compared.push(run),
                Ok(false) => {}
                Err(what) => return Some(what.into()),
            }
        }
        if let Some(text) = self.missed(&compared) {
            return Some(format!("may change whether `{text}` is reached"));
        }
        let is_spoilt = |data| self.is_spoilt(data, mended);
        (self.aligned.iter().any(is_spoilt))
            .then(|| "gives NaN for some data on which the function gives a number".into())
    }

    /// The choices for a run of other code beside one of the original's.
    pub fn following(run: &FreeRun) -> Choices {
        run.choices.following()
    }

    /// Whether the mended function could be compared with this run, or else how it differs.
    fn follow(
        &self,
        old: &FreeRun,
        mended: &Definition,
        lists_are_whole: bool,
    ) -> Result<bool, &'static str> {
        let new = (self.lab).run(mended, &old.data, Mode::Free(Self::following(old), None));
        let asked = new.choices.map_or(Asked::Other, |choices| choices.asked());
        if asked == Asked::Apart {
            return Ok(false);
        }
        let are_same = |was: &[Number], now: &[Number]| {
            was.len() == now.len() && was.iter().zip(now).all(|(was, now)| was.is(now))
        };
        if !are_same(&old.shown, &new.shown) && !matches!(new.outcome, Err(Failure::Unsupported(_)))
        {
            return Err("changes a number that the function formats");
        }
        let (was, now) = match (&old.outcome, &new.outcome) {
            (None, Err(Failure::Panic)) => return Ok(true),
            (Some(was), Ok(now)) => (was, now),
            (_, Err(Failure::Unsupported(_) | Failure::OutOfSteps)) => {
                return Err("cannot be checked");
            }
            _ => return Err("changes when the function panics"),
        };
        if was.form != now.form || !are_same(&was.numbers, &now.numbers) {
            return Err("changes what the function returns or stores, for some arguments");
        }
        if asked == Asked::Other {
            return Err("changes a value that the function compares or rounds");
        }
        // Any origin gives the same over the reals, but one far from the items that count loses
        // their digits. A result of zero is so whatever the items are.
        let is_shared = |index: &usize| lists_are_whole && was.is_listed[*index];
        let all = 0..was.numbers.len();
        let shared =
            (all.clone().filter(is_shared)).fold(0, |items, i| items | was.numbers[i].items);
        let has_stranger = |index: usize| {
            let (was, now) = (&was.numbers[index], &now.numbers[index]);
            let counted = if is_shared(&index) { shared } else { was.items };
            was.is_finite() && !was.is_zero() && now.items & !counted != 0
        };
        match all.into_iter().any(has_stranger) {
            true => Err("depends on an item that the loop skips or weighs by zero"),
            false => Ok(true),
        }
    }

    /// Whether, in floats, the mended function loses a number that is finite and should be.
    fn is_spoilt(&self, data: &Data, mended: &Definition) -> bool {
        let numbers = |function, is_exact: bool| {
            let run = self
                .lab
                .run(function, data, Mode::Aside(is_exact.then_some(DEEP)));
            run.outcome
                .map(|outcome| outcome.numbers)
                .unwrap_or_default()
        };
        let has_number = |index: usize, is_exact| {
            (numbers(self.lab.function, is_exact).get(index)).is_some_and(Number::is_finite)
        };
        let mut now = numbers(mended, false).into_iter().enumerate();
        now.any(|(i, now)| !now.is_finite() && has_number(i, false) && has_number(i, true))
    }
}

/// The expressions of a function that could tell a mended copy from it. Code that reads no
/// variable cannot, if it only stops the function or supplies a fallback.
fn telling<'a>(lab: &Lab<'_>, function: &'a Definition) -> Vec<&'a Expr> {
    let tree = Tree::of(function);
    let is_variable = |node: usize| {
        let name = shape::variable(tree.expr(node)).map(ToString::to_string);
        name.is_some_and(|name| !name.starts_with(char::is_uppercase))
            || matches!(tree.expr(node), Expr::Macro(_))
    };
    let leaves_nothing = std::ptr::eq(function, lab.function) && lab.leaving().count() == 1;
    let is_silent = |node: usize| {
        let is_in_closure = |n: usize| matches!(tree.expr(n), Expr::Closure(_));
        let may_be = match tree.expr(node) {
            Expr::Return(_) => leaves_nothing && !tree.above(node).any(is_in_closure),
            Expr::Closure(closure) => closure.inputs.is_empty(),
            other => opened_name(other).is_some_and(|name| name == "panic"),
        };
        may_be
            && !tree
                .all()
                .any(|inner| is_variable(inner) && tree.contains(node, inner))
    };
    let silent: Vec<usize> = tree.all().filter(|&node| is_silent(node)).collect();
    let tells = |&node: &usize| {
        !matches!(tree.expr(node), Expr::Block(_))
            && !silent.iter().any(|&outer| tree.contains(outer, node))
    };
    tree.all()
        .filter(tells)
        .map(|node| tree.expr(node))
        .collect()
}
