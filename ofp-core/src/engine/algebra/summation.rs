//! From a series back to an expression that a patch can evaluate.

use std::collections::BTreeMap;

use rug::Float;

use super::expand::{Centre, Expander};
use super::series::Series;
use super::term::Powers;
use super::{Poly, Term};
use crate::engine::eval::Witness;
use crate::engine::graph::{Expr, PRECISION, Table};

/// The most terms that one polynomial in a patch has.
pub const LONGEST: usize = 40;
/// The most separate polynomials in one patch.
const MOST_CHAINS: usize = 4;

/// Ways to evaluate one series.
pub struct Summation<'g> {
    /// As a few polynomials with plain coefficients, each knowing its own range.
    pub tabulated: Option<Poly<'g>>,
    /// Otherwise its first term, its first two, and so on, with coefficients as expressions.
    /// Each comes with its number of terms.
    pub truncated: Vec<(Expr<'g>, u32)>,
    /// Quantities that must be small for it to converge.
    pub ratios: Vec<Expr<'g>>,
    /// Whether a logarithm, root or pole makes it more than a Taylor series.
    pub is_taylor: bool,
    /// How many of its orders are not zero.
    pub orders: usize,
}

impl<'g> Summation<'g> {
    /// The form with the most terms.
    pub fn longest(&self, witness: &Witness<'g>) -> Option<Expr<'g>> {
        let tabulated = self.tabulated.as_ref().zip(self.ratios.first());
        tabulated
            .map(|(poly, ratio)| poly.expr(ratio.graph, witness))
            .or(self.truncated.last().map(|longest| longest.0))
    }
}

/// What takes one term of a chain to the next: an increase of order, and other factors.
type Step<'g> = (i32, Term<'g>);
/// Coefficients, by the order and powers that their chain starts from.
type Chains<'g> = BTreeMap<(i32, Powers<'g>), Vec<Float>>;

impl<'g, 'w> Expander<'g, 'w> {
    /// The series of `e` in `variable` about `centre`, from up to `length` orders.
    pub fn sum(
        witness: &'w Witness<'g>,
        e: Expr<'g>,
        variable: Expr<'g>,
        centre: Centre<'g>,
        length: usize,
    ) -> Option<Summation<'g>> {
        let (expander, series) = Self::run(witness, e, variable, centre, length)?;
        let (graph, steps) = (e.graph, steps(&series));
        let ratio = |step: &Step<'g>| (&step.1 * &expander.small.raised(step.0)).expr(graph);
        let options = steps.iter().map(|step| (chains(&series, step), step));
        let best = options
            .min_by_key(|(chains, step)| (chains.len(), -step.0))
            .filter(|best| best.0.len() <= MOST_CHAINS);
        let tabulated = best.map(|(chains, step)| {
            let chain = |((order, powers), coefficients): ((i32, Powers<'g>), Vec<Float>)| {
                let zeros = coefficients.iter().take_while(|c| c.is_zero()).count();
                let start = &(&Term::monomial(powers) * &step.1.raised(zeros as i32))
                    * &expander.small.raised(order + step.0 * zeros as i32);
                &start * &tabulate(&coefficients[zeros..], ratio(step))
            };
            chains.into_iter().map(chain).collect()
        });
        let orders: Vec<i32> = (series.first..series.end())
            .filter(|&order| !series.at(order).is_zero())
            .collect();
        let first_terms = |count: usize| {
            let mut sum = graph.number(0.0);
            for (k, &order) in orders[..count].iter().enumerate().rev() {
                let gap = orders.get(k + 1).map_or(1, |next| next - order);
                sum = series.at(order).expr(graph, witness)
                    + expander.small.raised(gap).expr(graph) * sum;
            }
            (&expander.small.raised(series.first) * &Term::of(sum)).expr(graph)
        };
        let counts = [1, 2, 3, 5, 8]
            .into_iter()
            .filter(|&count| tabulated.is_none() && count <= orders.len());
        let mut atoms = series
            .terms
            .iter()
            .flat_map(|poly| &poly.terms)
            .flat_map(|term| &term.powers);
        let is_whole =
            expander.small.powers.iter().all(|factor| {
                factor.0.op().is_none_or(|op| !op.is_method()) || factor.0 == variable
            });
        Some(Summation {
            truncated: counts
                .map(|count| (first_terms(count), count as u32))
                .collect(),
            tabulated,
            orders: orders.len(),
            ratios: steps.iter().map(ratio).collect(),
            is_taylor: series.first >= 0
                && is_whole
                && !atoms.any(|factor| factor.0.contains(variable)),
        })
    }
}

/// The series of these coefficients in `ratio`, as an atom unless it is a single term.
fn tabulate<'g>(coefficients: &[Float], ratio: Expr<'g>) -> Term<'g> {
    let last = coefficients.iter().rposition(|c| !c.is_zero()).unwrap_or(0);
    if last == 0 {
        return Term {
            coefficient: coefficients[0].clone(),
            powers: Vec::new(),
        };
    }
    // A series that has visibly ended is used whole; any other keeps a term back to judge its range.
    let has_ended = coefficients.len() > 2 * last + 2;
    let used = if has_ended {
        last + 1
    } else {
        last.min(LONGEST)
    };
    let sign = coefficients[0].to_f64().signum();
    let known = coefficients.iter().map(|c| c.clone() * sign).collect();
    Term::atom(ratio.polynomial(Table { known, used })).scaled(sign)
}

/// The ratios between the leading terms and those of the next two orders.
fn steps<'g>(series: &Series<'g>) -> Vec<Step<'g>> {
    let mut steps: Vec<Step<'g>> = vec![(1, Term::constant(1.0))];
    let orders: Vec<_> = (0..)
        .zip(&series.terms)
        .filter(|(_, poly)| !poly.is_zero())
        .take(3)
        .collect();
    for (k, &(low, earlier)) in orders.iter().enumerate() {
        for &(high, later) in orders.iter().skip(k + 1) {
            for (a, b) in earlier
                .terms
                .iter()
                .take(2)
                .flat_map(|a| later.terms.iter().take(4).map(move |b| (a, b)))
            {
                let step = (high - low, Term::monomial(b.over(a).powers));
                if steps.len() < 10
                    && !steps
                        .iter()
                        .any(|known| known.0 == step.0 && known.1.powers == step.1.powers)
                {
                    steps.push(step);
                }
            }
        }
    }
    steps
}

fn chains<'g>(series: &Series<'g>, (gap, factor): &Step<'g>) -> Chains<'g> {
    let mut chains = Chains::new();
    for (offset, poly) in (0..).zip(&series.terms) {
        let (position, start) = (offset / gap, series.first + offset % gap);
        for term in &poly.terms {
            let base = term.over(&factor.raised(position));
            let length = (series.end() - start + gap - 1) / gap;
            let chain = chains
                .entry((start, base.powers))
                .or_insert_with(|| vec![Float::new(PRECISION); length as usize]);
            chain[position as usize] += base.coefficient;
        }
        if chains.len() > 2 * MOST_CHAINS {
            break;
        }
    }
    chains
}
