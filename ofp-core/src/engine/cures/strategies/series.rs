//! Cause: a cancellation, or `0 / 0`, near one point, where no identity removes it. This is the method
//! of the OFP-Repair paper.
//!
//! Before: `(x - x.sin()) / x.powi(3)`.
//! After: `1/6 - x²/120 + x⁴/5040 - …` where `x` is small.
//!
//! The variable may be an input, its distance from a root or from another input, its reciprocal, or an
//! intermediate value. Poles, roots and logarithms of it are allowed.

use rug::Float;
use rustc_hash::FxHashSet;

use super::{Candidate, Failure, Strategy};
use crate::engine::algebra::{Centre, Expander, folded};
use crate::engine::cures::failure::GOOD;
use crate::engine::eval::magnitude;
use crate::engine::graph::{Expr, PRECISION, order};
use crate::engine::judge::blame;
use crate::model::Op;

/// Orders computed when every coefficient is a number: enough for the longest table, after the leading ones
/// have cancelled.
const NUMERIC_ORDERS: usize = 48;
/// The same when some are expressions, where each order costs far more.
const SYMBOLIC_ORDERS: usize = 42;
/// Orders computed to see whether a series suits the witness at all.
const TRIAL_ORDERS: usize = 9;

/// A table of coefficients knows its own range. Its other ratios are bounded as if at this order.
const TABULATED_ORDER: u32 = 16;
/// How many of its ratios are tried as the bound of a series without a table.
const RATIOS: usize = 4;

/// Whether every input reaches `e` by way of `variable`.
fn depends_only_on<'g>(e: Expr<'g>, variable: Expr<'g>) -> bool {
    order(&[e], |node| node == variable)
        .iter()
        .all(|&node| node == variable || !node.is_given())
}

/// The strategy, with what it has derived so far.
#[derive(Default)]
pub struct Series<'g> {
    /// The part, variable, centre and signs of each series.
    expanded: FxHashSet<(Expr<'g>, Expr<'g>, Centre<'g>, Vec<bool>)>,
    /// For an expression and a variable, a zero as an f64 and exactly.
    zeros: Vec<((Expr<'g>, Expr<'g>), f64, Expr<'g>)>,
}

impl<'g> Strategy<'g> for Series<'g> {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let (root, witness) = (failure.root, failure.witness);
        let mut found = Vec::new();
        if witness.expected_error(root) > GOOD || failure.leaves_range(root) {
            found = self.expansions(failure, root, blame(witness, root).culprit);
        }
        // No wider arithmetic has special functions, so a series about any point is all that is left.
        let has_call = root.nodes().iter().any(|node| node.callee().is_some());
        if has_call
            && failure.toolbox.has_domain
            && !earlier
                .iter()
                .chain(&found)
                .any(|candidate| failure.is_mended_by(candidate))
        {
            found.extend(self.local_expansion(failure, root));
        }
        found
    }
}

impl<'g> Series<'g> {
    /// Series for `root` about the points that the witness is near.
    fn expansions(
        &mut self,
        failure: &Failure<'g, '_>,
        root: Expr<'g>,
        culprit: Expr<'g>,
    ) -> Vec<Candidate<'g>> {
        let nodes = root.nodes();
        let inputs: Vec<_> = nodes
            .iter()
            .copied()
            .filter(|node| node.is_given())
            .collect();
        let is_argument = |e: Expr<'g>| {
            nodes
                .iter()
                .any(|user| user.op().is_none_or(Op::is_method) && user.operands().contains(&e))
                || e.op() == Some(Op::Exp) && failure.witness.size(e).abs() > 20.0
        };
        let is_candidate = |&e: &Expr<'g>| {
            let stands_for_several = inputs.len() > 1 && depends_only_on(culprit, e);
            let is_extreme = inputs.len() > 1
                || failure.witness.size(e).abs() > 4.0
                    && failure.witness.size(inputs[0]).abs() < 12.0;
            !e.is_given()
                && !e.is_constant()
                && e != root
                && (stands_for_several || is_extreme && is_argument(e))
        };
        let inner: Vec<_> = culprit
            .nodes()
            .into_iter()
            .filter(|&e| e != culprit || !e.is_sum())
            .filter(is_candidate)
            .take(4)
            .collect();
        let mut found = Vec::new();
        for variable in inputs
            .iter()
            .copied()
            .filter(|&input| {
                culprit.contains(input) || inputs.len() <= 3 && failure.toolbox.widening.runtime
            })
            .chain(inner)
        {
            let alone = nodes
                .iter()
                .copied()
                .rfind(|&e| e.contains(culprit) && depends_only_on(e, variable));
            let mut centres = self.centres(failure, variable, &inputs);
            centres.extend(
                alone
                    .and_then(|_| self.zero_near(failure, culprit, variable))
                    .map(Centre::At),
            );
            for centre in centres {
                found.extend(self.expand(failure, root, root, variable, centre));
                found.extend(
                    alone
                        .into_iter()
                        .flat_map(|part| self.expand(failure, root, part, variable, centre)),
                );
            }
        }
        found
    }

    /// A plain Taylor series about a short number near the witness, for a function of one input.
    fn local_expansion(&mut self, failure: &Failure<'g, '_>, root: Expr<'g>) -> Vec<Candidate<'g>> {
        let inputs: Vec<_> = root
            .nodes()
            .into_iter()
            .filter(|node| node.is_given())
            .collect();
        let [variable] = inputs[..] else {
            return Vec::new();
        };
        let short = format!("{:.1e}", failure.witness.rounded(variable))
            .parse()
            .unwrap_or(0.0);
        self.expand(failure, root, root, variable, Centre::At(root.num(short)))
    }

    fn centres(
        &self,
        failure: &Failure<'g, '_>,
        variable: Expr<'g>,
        inputs: &[Expr<'g>],
    ) -> Vec<Centre<'g>> {
        let witness = failure.witness;
        let x = witness.rounded(variable);
        let mut centres = Vec::new();
        let has_company = inputs.len() > 1;
        if x.abs() < 4.0 || has_company {
            centres.push(Centre::At(variable.num(0.0)));
        }
        if x.abs() > 2.0 || has_company {
            centres.push(Centre::Infinity);
        }
        // Among several inputs, one that is exactly whole was only typed so.
        let is_typed = has_company && x == x.round() && !witness.value(failure.root).is_nan();
        if variable.is_given()
            && !is_typed
            && x.round() != 0.0
            && x.abs() < 20.0
            && (x - x.round()).abs() < 0.1
        {
            centres.push(Centre::At(variable.num(x.round())));
        }
        let others = inputs
            .iter()
            .filter(|&&other| variable.is_given() && other < variable)
            .flat_map(|&other| [other, -other]);
        centres.extend(
            others
                .filter(|&other| (witness.rounded(other) / x - 1.0).abs() < 0.25)
                .map(Centre::At),
        );
        centres
    }

    /// The value of `variable`, near the witness's, at which `e` is zero.
    fn zero_near(
        &mut self,
        failure: &Failure<'g, '_>,
        e: Expr<'g>,
        variable: Expr<'g>,
    ) -> Option<Expr<'g>> {
        let start = failure.witness.rounded(variable);
        let is_near = |zero: f64, share: f64| (zero - start).abs() < share * zero.abs().min(4.0);
        let known = self
            .zeros
            .iter()
            .find(|zero| zero.0 == (e, variable) && is_near(zero.1, 0.1));
        if let Some(known) = known {
            return Some(known.2);
        }
        let at = |x: &Float, count: usize| {
            Expander::coefficients(failure.witness, e, variable, x, count)
        };
        let (mut x, mut multiplicity) = (Float::with_val(PRECISION, start), 1);
        // Schröder's iteration converges at a zero of any multiplicity, and reveals it.
        for _ in 0..8 {
            let [c0, c1, c2] = <[Float; 3]>::try_from(at(&x, 3)?).ok()?;
            if c0.is_zero() {
                break;
            }
            let order = (1u8 - 2u8 * c2 * &c0 / c1.clone().square()).recip();
            multiplicity = order.to_f64().round() as usize;
            let step = c0 / c1 * order;
            x -= &step;
            if !is_near(x.to_f64(), 0.75) {
                return None;
            }
            if magnitude(&step) < magnitude(&x) - 24.0 {
                break;
            }
        }
        // There the derivative of one order lower has a simple zero, which Newton's method polishes.
        for _ in 0..5 {
            let c = at(
                &x,
                Some(multiplicity + 1).filter(|count| (2..8).contains(count))?,
            )?;
            if c[multiplicity - 1].is_zero() {
                let zero = e.graph.real(&x);
                self.zeros.push(((e, variable), x.to_f64(), zero));
                return Some(zero);
            }
            x -= c[multiplicity - 1].clone() / &c[multiplicity] / multiplicity as u32;
        }
        None
    }

    /// `root` with its `part` replaced by a series, if that is right at the witness.
    fn expand(
        &mut self,
        failure: &Failure<'g, '_>,
        root: Expr<'g>,
        part: Expr<'g>,
        variable: Expr<'g>,
        centre: Centre<'g>,
    ) -> Vec<Candidate<'g>> {
        let witness = failure.witness;
        let offset = if let Centre::At(at) = centre {
            variable - at
        } else {
            variable
        };
        let signs = root
            .nodes()
            .into_iter()
            .filter(|node| node.is_given())
            .chain([offset])
            .map(|e| witness.is_negative(e));
        let key = (part, variable, centre, signs.collect());
        let sum = |orders: usize| Expander::sum(witness, part, variable, centre, orders);
        let suitable_orders = || {
            let trial = sum(TRIAL_ORDERS).filter(|trial| {
                trial.orders > 1 || trial.is_taylor && depends_only_on(part, variable)
            })?;
            let orders = if depends_only_on(part, variable) {
                NUMERIC_ORDERS
            } else if trial.tabulated.is_some() {
                SYMBOLIC_ORDERS
            } else {
                TRIAL_ORDERS
            };
            let form = trial.longest(witness)?;
            let is_singular = witness.value(part).is_nan();
            let gap = magnitude(&(witness.value(form) - witness.value(part))) - witness.size(part);
            // Its later terms may underflow, which does no harm.
            let survives_range = || {
                let short = Candidate::new(form.with_terms(1)).expr;
                !failure.leaves_range(short)
                    || witness.measured_error_of(short, part) < witness.measured_error(part) / 1e3
            };
            let helps = witness
                .expected_error(failure.rewrites(form).first().copied().unwrap_or(form))
                < witness.expected_error(part) / 3.0
                || failure.leaves_range(part) && survives_range();
            (!form.contains(part) && (is_singular || gap < -3.0 && helps)).then_some(orders)
        };
        let is_new = !self.expanded.contains(&key);
        let Some(sum) = is_new.then(suitable_orders).flatten().and_then(sum) else {
            return Vec::new();
        };
        self.expanded.insert(key);
        let mut forms = sum.truncated;
        if let Some(poly) = sum.tabulated {
            forms.push((poly.expr(root.graph, witness), TABULATED_ORDER));
            forms.extend(
                poly.terms
                    .first()
                    .filter(|_| poly.terms.len() == 1)
                    .map(|only| (only.balanced(root.graph, witness), TABULATED_ORDER)),
            );
        }
        let name = failure.printer.notation(variable);
        let method = match centre {
            Centre::Infinity => format!("the series for large {name}"),
            Centre::At(at) => format!(
                "the {} about {name} = {}",
                if sum.is_taylor {
                    "Taylor series"
                } else {
                    "series"
                },
                failure.printer.notation(at)
            ),
        };
        forms.dedup();
        let candidates = |(form, order): (Expr<'g>, u32)| {
            // The first term left out is about the ratio to this power.
            let reach = root.float().epsilon().powf(1.0 / f64::from(order));
            let whole = folded(root.replace(part, form));
            let form = failure.rewrites(whole).first().copied().unwrap_or(whole);
            let small: Vec<_> = sum.ratios.iter().map(|&ratio| (ratio, reach)).collect();
            // A series that has no range of its own must be held near its centre by one of its ratios.
            let has_table = form.nodes().iter().any(|node| node.table().is_some());
            let bounds: Vec<_> = if has_table {
                vec![None]
            } else {
                small.iter().take(RATIOS).copied().map(Some).collect()
            };
            let plain = Candidate {
                small,
                approximation: Some(method.clone()),
                ..Candidate::new(form)
            };
            bounds.into_iter().map(move |bound| Candidate {
                bound,
                ..plain.clone()
            })
        };
        forms.into_iter().flat_map(candidates).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_series_serves_at_zero_at_infinity_and_at_an_irrational_root() {
        let graph = Graph::default();
        let x = graph.var(0);
        for (root, at) in [
            ((x - x.then(Op::Sin)) / x.power(3), 1e-4),
            (x * (1.0 + 1.0 / x).then(Op::Ln) - 1.0, 1e7),
            (x.then(Op::Exp) - 3.0, 1.098_612_3),
        ] {
            let found = cures(Series::default(), root, &[at]);
            assert!(
                found.iter().any(|text| text.contains("rfold")),
                "{root:?}: {found:?}"
            );
        }
    }
}
