//! Mending the faults of one function, one expression after another.

use std::cell::OnceCell;

use super::assemble::Mended;
use super::balance::balances;
use super::clamp::Clamp;
use super::effect::Watched;
use super::evidence::{evidence, inputs_text, what_remains};
use super::faults::Fault;
use super::target::Target;
use super::{exhaustive, plot};
use crate::engine::cures::has_library_function;
use crate::engine::graph::Graph;
use crate::engine::judge::{Examination, extremeness};
use crate::engine::printer::Explainer;
use crate::engine::select::{Refusal, is_library_cure, solve};
use crate::engine::verify::{ONLY_SERIOUS, Plan, Problem};
use crate::engine::{Repair, Settings};
use crate::model::{FloatType, Place};

/// The most expressions of one function that are worked on, since each is a whole search for a plan.
const MOST_PROBLEMS: usize = 12;
/// The share of the serious failures that a cure of one operation must mend, for wider ones to go untried.
const NEARLY_ALL: f64 = 0.8;
/// The most ways that are tried of replacing one faulty operation, so that one cannot use up the function's
/// share.
const MOST_OPTIONS: usize = 3;
/// How many times the work starts anew without a splice that did not pay. Each time solves every expression
/// again.
const MOST_RETRIES: usize = 3;

/// In place, a result of the whole function is still right within this many times the tolerance.
pub const RIGHT: f64 = 8.0;

/// Why a splice is left out, though it passed verification.
#[derive(Clone, Copy, PartialEq)]
pub enum Unpaid {
    /// It is a clamp that gives an infinity for the NaN.
    Clamp,
    /// The function is no better for it, so another expression is to be tried.
    InVain,
    /// It stands beside a clamp, and the other splices mend all that it does.
    Needless,
}

/// The work on one function.
pub struct Mender<'f, 'g> {
    /// The function's settings.
    pub settings: Settings,
    /// Where the splices are built.
    pub graph: &'g Graph,
    /// What is to be mended.
    pub faults: &'f [Fault<'g>],
    /// The paths that fail.
    pub examinations: &'g [Examination<'g, 'g>],
    /// The others that run the function, which are examined only if they are needed.
    pub bystanders: &'f dyn Fn() -> &'g [Examination<'g, 'g>],
    /// All of those paths, once a splice is judged on them.
    pub watched: OnceCell<Vec<Watched<'g, 'g>>>,
    /// Whether `exp_m1` or `ln_1p` alone is tried before the expressions around it. In the user's own
    /// source that is the fix to expect, unless the fault is a NaN, which it would leave.
    pub starts_narrow: bool,
    /// Whether the values of the user's constants are worked in.
    pub constants: bool,
    /// The splices that did not pay in the function as a whole.
    pub barred: Vec<((Place, FloatType), Unpaid)>,
    /// The splices so far.
    pub mended: Vec<Mended<'g>>,
    /// The remarks and plots so far.
    pub repair: Repair,
}

impl<'g> Mender<'_, 'g> {
    /// The splices, each of which pays beside the others, and what is to be said of the rest.
    pub fn mend_all(mut self) -> (Vec<Mended<'g>>, Repair) {
        let said = self.repair.remarks.len();
        loop {
            for fault in self.faults.iter().filter(|fault| fault.is_at_edge) {
                self.clamp(fault);
            }
            self.mend_the_rest();
            let Some(unpaid) = self.unpaid() else {
                return (self.mended, self.repair);
            };
            // Later splices were verified with these in place, so none is kept.
            self.mended.clear();
            self.repair.plots.clear();
            self.repair.remarks.truncate(said);
            self.barred.push(unpaid);
            if self.barred.len() > MOST_RETRIES {
                let remark = "each patch that was tried spoils about as many results as it mends";
                self.repair.remarks.push(remark.into());
                return (self.mended, self.repair);
            }
        }
    }

    /// A splice that the function as a whole is better without. One that gives a result itself was
    /// verified on just that.
    fn unpaid(&self) -> Option<((Place, FloatType), Unpaid)> {
        let is_inner = |done: &Mended<'g>| {
            done.is_clamp || !done.target.is_output() && !done.problem.breaks_a_bound()
        };
        if !self.mended.iter().any(is_inner) {
            return None;
        }
        let splices: Vec<_> = self.mended.iter().map(Mended::applied).collect();
        let each = balances(self.watched(), &splices, self.settings.tolerance);
        let others_mend = each.iter().any(|balance| balance.mends());
        let has_clamp = |done: &Mended<'g>| {
            let key = done.target.splice_key();
            (self.mended.iter()).any(|other| other.is_clamp && other.target.splice_key() == key)
        };
        self.mended
            .iter()
            .zip(each)
            .rev()
            .find_map(|(done, balance)| {
                let why = match (balance.pays(), balance.mends()) {
                    _ if !is_inner(done) => return None,
                    (pays, _) if done.is_clamp => (!pays).then_some(Unpaid::Clamp)?,
                    (false, _) => Unpaid::InVain,
                    (_, false) if done.target.is_joint => Unpaid::InVain,
                    (_, false) if others_mend && has_clamp(done) => Unpaid::Needless,
                    _ => return None,
                };
                Some((done.target.splice_key(), why))
            })
    }

    fn is_barred(&self, target: &Target<'g>, why: Unpaid) -> bool {
        self.barred.contains(&(target.splice_key(), why))
    }

    fn is_mended(&self, target: &Target<'g>) -> bool {
        self.mended
            .iter()
            .any(|done| done.target.splice_key() == target.splice_key())
    }

    fn is_covered(&self, target: &Target<'g>) -> bool {
        self.is_barred(target, Unpaid::Needless)
            || (self.mended.iter()).any(|done| !done.is_clamp && done.target.covers(target))
    }

    fn clamp(&mut self, fault: &Fault<'g>) {
        let path = &fault.examination.path;
        let clamp = Clamp::new(
            self.graph,
            fault.examination,
            fault.culprit,
            self.constants,
            self.bystanders,
        );
        if clamp
            .as_ref()
            .is_some_and(|clamp| self.is_mended(&clamp.target))
        {
            return;
        }
        if (clamp.as_ref()).is_some_and(|clamp| self.is_barred(&clamp.target, Unpaid::Clamp)) {
            let source = &path.site(fault.culprit).text;
            let remark = format!("a clamp in `{source}` would only turn the NaN into an infinity");
            return self.repair.remarks.push(remark);
        }
        let mended = clamp.and_then(|clamp| {
            let problem = clamp.target.problem(&[], &self.settings);
            let (plan, evidence) =
                clamp.plan(&problem, clamp.target.failures(self.settings.tolerance))?;
            Some(Mended {
                target: clamp.target,
                problem,
                plan,
                evidence,
                is_clamp: true,
            })
        });
        match mended {
            Some(done) => self.mended.push(done),
            None => self.repair.remarks.push(format!(
                "no patch can clamp the argument of `{}`; do so by hand",
                path.site(fault.culprit).text
            )),
        }
    }

    fn mend_the_rest(&mut self) {
        let (has_clamp, mut tried) = (!self.mended.is_empty(), Vec::new());
        for fault in self
            .faults
            .iter()
            .filter(|fault| !has_clamp || fault.outlasts_a_clamp)
        {
            let is_renamed = |target: &&Target<'g>| has_library_function(target.slice().root);
            let shortest = fault
                .options
                .iter()
                .find(is_renamed)
                .filter(|_| self.starts_narrow);
            if shortest.is_some_and(|target| {
                !self.is_covered(target) && self.mend(target, NEARLY_ALL).is_ok()
            }) {
                continue;
            }
            let mut remark = None;
            for target in fault.options.iter().take(MOST_OPTIONS) {
                let key = (target.splice_key(), target.slice().root);
                if self.is_covered(target) {
                    remark = None;
                    break;
                }
                if tried.contains(&key) || tried.len() >= MOST_PROBLEMS {
                    continue;
                }
                tried.push(key);
                match self.mend(target, 0.0) {
                    Ok(()) => {
                        remark = None;
                        break;
                    }
                    Err(why) => remark = remark.or(Some(why)),
                }
            }
            self.repair.remarks.extend(remark);
        }
    }

    fn watched(&self) -> &[Watched<'g, 'g>] {
        self.watched.get_or_init(|| {
            self.examinations
                .iter()
                .chain((self.bystanders)())
                .map(Watched::new)
                .collect()
        })
    }

    /// Solves one target, judging each plan on every path that runs it. Of the serious failures that it
    /// changes, it must mend the share `least`.
    fn mend(&mut self, target: &Target<'g>, least: f64) -> Result<(), String> {
        let is_alike = |other: &&Target<'g>| {
            other.splice_key() == target.splice_key() && other.slice().root == target.slice().root
        };
        let mut elsewhere: Vec<_> = self
            .faults
            .iter()
            .flat_map(|fault| &fault.options)
            .filter(is_alike)
            .collect();
        elsewhere.retain(|other| !std::ptr::eq(other.examination, target.examination));
        elsewhere.dedup_by_key(|other| std::ptr::from_ref(other.examination));
        let (problem, tolerance) = (
            target.problem(&elsewhere, &self.settings),
            self.settings.tolerance,
        );
        let source = &target.examination.path.site(target.slice().node).text;
        if self.is_barred(target, Unpaid::InVain) {
            return Err(format!(
                "making `{source}` more accurate does not help, since the function's other errors stay or no longer cancel"
            ));
        }
        if target.updates_state() && problem.serious.is_empty() && !problem.is_declared() {
            return Err(format!(
                "`{source}` is one step of a running value, and loses no more than earlier steps have"
            ));
        }
        let earlier: Vec<_> = self.mended.iter().map(Mended::applied).collect();
        let with = |plan: &Plan<'g>| [&earlier[..], &[target.applied(plan)]].concat();
        let objections = |plan: &Plan<'g>| {
            let is_renaming = plan
                .pieces
                .iter()
                .all(|piece| is_library_cure(problem.root, &piece.candidate));
            let (splices, spares_tests) = (with(plan), problem.spares_tests() && !is_renaming);
            let tolerance = tolerance
                * if problem.is_in_place() && !problem.is_cautious {
                    RIGHT
                } else {
                    1.0
                };
            let each = self.watched().iter().map(|path| {
                path.objections(&splices, problem.inputs.len(), tolerance, spares_tests)
            });
            each.flatten().collect()
        };
        let outcome = solve(&problem, &objections);
        let failing = target
            .failures(tolerance)
            .into_iter()
            .min_by_key(|point| extremeness(point).to_bits());
        if let Some(failing) = failing
            .filter(|_| self.settings.plots && (outcome.is_ok() || self.repair.plots.is_empty()))
        {
            let plan = outcome
                .as_ref()
                .map(|solution| solution.plan.clone())
                .unwrap_or_default();
            // An earlier try at this expression has come to nothing.
            self.repair.plots.retain(|it| it.expression != *source);
            self.repair.plots.push(plot::plot(
                &problem,
                &plan,
                &failing,
                source,
                &target.inputs_as_written(),
            ));
        }
        let solution = outcome.map_err(|refusal| reason(&refusal, &problem, source))?;
        let counts = |tolerance: f64| {
            let each = self.watched().iter();
            each.map(|path| path.mended(&with(&solution.plan), tolerance))
                .fold([0; 2], |sums, counts| [0, 1].map(|k| sums[k] + counts[k]))
        };
        let helps = |path: &Watched<'_, '_>| {
            let [mended, changed] = path.mended(&with(&solution.plan), tolerance);
            2 * mended > changed
        };
        let falls_short = |[mended, changed]: [usize; 2]| (mended as f64) < least * changed as f64;
        let is_futile = !self.watched().iter().any(helps)
            && !problem.breaks_a_bound()
            && !target.is_joint
            && (target.has_computed_input() || problem.is_vast() && !target.is_output());
        if is_futile || least > 0.0 && falls_short(counts(ONLY_SERIOUS * tolerance)) {
            return Err(format!(
                "making `{source}` more accurate does not help, since its operands already carry the error"
            ));
        }
        let mut named = problem.printer.clone();
        named.names.extend(
            target
                .named_values()
                .into_iter()
                .map(|value| (value.expr, value.name)),
        );
        let mut evidence = evidence(
            &problem,
            &solution,
            &Explainer {
                plain: problem.printer.clone(),
                named,
                is_in_place: problem.is_in_place(),
            },
        );
        if self.settings.exhaustive
            && problem.inputs.len() == 1
            && problem.float() == FloatType::F32
        {
            let census = exhaustive::check(
                &solution.plan,
                problem.root,
                problem.tolerance,
                self.settings.on_progress,
            );
            if let Some(input) = census.harm {
                return Err(reason(&Refusal::Harmful(vec![input]), &problem, source));
            }
            (
                evidence.ulps_after,
                evidence.inputs_verified,
                evidence.is_exhaustive,
            ) = (census.worst, census.answered as usize, true);
        }
        self.repair
            .remarks
            .extend(what_remains(&problem, &solution, source));
        self.mended.push(Mended {
            target: target.clone(),
            problem,
            plan: solution.plan,
            evidence,
            is_clamp: false,
        });
        Ok(())
    }
}

/// Why the expression `source` gets no patch.
fn reason(refusal: &Refusal, problem: &Problem<'_>, source: &str) -> String {
    let wanted = problem.toolbox.wanted_from_libm(problem.root);
    let otherwise = match problem.is_in_place() {
        true => {
            "; with `#[ofp_guard]` on the function, `cargo ofp repair` can also try wider arithmetic"
        }
        false => "",
    };
    let remedy = wanted.map_or(otherwise.into(), |[own, other]| {
        format!("; `{own}` can be rewritten with `{other}`, so call that by hand, or depend on `libm` for a patch to try it")
    });
    match refusal {
        Refusal::NoFailure => format!(
            "`{source}` only reveals errors that its operands already carry, and they come by a way that a patch \
             cannot follow: a loop, a trait method, a value changed in place, a branch on other than floats, code under a `cfg`, or a callee's own state or constants"
        ),
        Refusal::Sensitive if !problem.serious.is_empty() => format!(
            "`{source}` is accurate by itself, and no cure was found for the formula around it; give the inputs that fail a branch of their own"
        ),
        Refusal::Sensitive => format!(
            "`{source}` is as accurate as the last digits of its inputs allow, so a slower formula would not be worth it"
        ),
        Refusal::NotFinite(point) => format!(
            "`{source}` is not finite at {}, though its true value is, and no formula that was tried avoids that; \
             give such inputs a branch of their own",
            inputs_text(problem, point)
        ),
        Refusal::Rare => format!(
            "`{source}` fails only at a sliver of the most extreme inputs, which is not worth a patch"
        ),
        Refusal::NoCandidate => format!(
            "no formula that was tried for `{source}` is more accurate without harm elsewhere{remedy}"
        ),
        Refusal::Costly(slowdown) => format!(
            "the patch for `{source}` would make ordinary inputs about {slowdown:.1} times slower, which its rare errors are not worth"
        ),
        Refusal::Harmful(point) => format!(
            "the best patch for `{source}` failed verification at {}{remedy}",
            inputs_text(problem, point)
        ),
        Refusal::ReliedOn(point) => format!(
            "making `{source}` more accurate would flip a branch or spoil a result that relies on its rounding, at {}",
            inputs_text(problem, point)
        ),
    }
}
