//! Arithmetic on truncated Laurent series whose coefficients are polynomials in atoms.

use super::{Poly, Term};
use crate::engine::eval::Witness;

/// A series stops at the first coefficient with more terms than this. Later ones are made of its products,
/// and grow faster still.
const LARGEST_COEFFICIENT: usize = 14;

/// `terms[0] t^first + terms[1] t^(first + 1) + ...`; later terms are unknown. The first is not zero.
#[derive(Clone, Debug)]
pub struct Series<'g> {
    /// The order of the first term, or of the unknown remainder if there is none.
    pub first: i32,
    /// The coefficients.
    pub terms: Vec<Poly<'g>>,
}

impl<'g> Series<'g> {
    /// The series with these coefficients from order `first`.
    pub fn new(first: i32, terms: impl IntoIterator<Item = Poly<'g>>) -> Self {
        let mut terms: Vec<_> = terms
            .into_iter()
            .take_while(|term| term.terms.len() <= LARGEST_COEFFICIENT)
            .collect();
        let zeros = terms.iter().take_while(|term| term.is_zero()).count();
        terms.drain(..zeros);
        Self {
            first: first + zeros as i32,
            terms,
        }
    }

    /// `coefficient * t^order`, known for `length` orders.
    pub fn single(coefficient: Poly<'g>, order: i32, length: usize) -> Self {
        let mut terms = vec![Poly::default(); length];
        terms[0] = coefficient;
        Self::new(order, terms)
    }

    /// The first order that is unknown.
    pub fn end(&self) -> i32 {
        self.first + self.terms.len() as i32
    }

    /// The coefficient of `t^order`.
    pub fn at(&self, order: i32) -> Poly<'g> {
        usize::try_from(order - self.first)
            .ok()
            .and_then(|i| self.terms.get(i))
            .cloned()
            .unwrap_or_default()
    }

    /// It plus `sign` times `other`.
    pub fn plus(&self, other: &Self, sign: f64, witness: &Witness<'g>) -> Self {
        let first = self.first.min(other.first);
        let sum = |order| {
            let (a, b) = (self.at(order), other.at(order));
            let may_cancel = !a.is_zero() && !b.is_zero();
            Some(a.plus(&b, sign))
                .filter(|sum| !(may_cancel && sum.vanishes(witness)))
                .unwrap_or_default()
        };
        Self::new(first, (first..self.end().min(other.end())).map(sum))
    }

    /// It times `other`.
    pub fn times(&self, other: &Self) -> Self {
        self.times_until(other, i32::MAX)
    }

    fn times_until(&self, other: &Self, end: i32) -> Self {
        let first = self.first + other.first;
        let length = self
            .terms
            .len()
            .min(other.terms.len())
            .min(end.saturating_sub(first).max(0) as usize);
        let coefficient = |n: usize| {
            let mut sum = Poly::default();
            (0..=n).for_each(|k| sum.add_product(&self.terms[k], &other.terms[n - k]));
            sum
        };
        Self::new(first, (0..length).map(coefficient))
    }

    /// It times `factor * t^shift`.
    pub fn scaled(&self, factor: &Term<'g>, shift: i32) -> Self {
        Self::new(
            self.first + shift,
            self.terms.iter().map(|term| term.times(factor)),
        )
    }

    /// It divided by its leading term, which is `lead` times a power of `t`.
    pub fn relative_to(&self, lead: &Term<'g>) -> Self {
        let inverse = lead.raised(-1);
        let rest = self.terms.iter().skip(1).map(|term| term.times(&inverse));
        Self::new(0, std::iter::once(Term::constant(1.0).into()).chain(rest))
    }

    /// It to any power, given that it starts with 1.
    pub fn raised(&self, power: &Poly<'g>) -> Self {
        // From `u y' = p u' y`: n y[n] is the sum of (k p - (n - k)) u[k] y[n - k].
        let mut terms: Vec<Poly<'g>> = vec![Term::constant(1.0).into()];
        for n in 1..self.terms.len() {
            let mut sum = Poly::default();
            for k in (1..=n).filter(|&k| !self.terms[k].is_zero()) {
                let mut weight = power.times(&Term::constant(k as f64));
                weight.push(Term::constant(k as f64 - n as f64));
                sum.add_product(&(&weight * &self.terms[k]), &terms[n - k]);
            }
            if sum.terms.len() > LARGEST_COEFFICIENT {
                break;
            }
            terms.push(sum.divided(n as f64));
        }
        Self::new(0, terms)
    }

    /// It without its terms of order zero and below.
    pub fn small_part(&self) -> Self {
        Self::new(1, (1..self.end()).map(|order| self.at(order)))
    }

    /// `outer[0] + outer[1] * self + ...`, given that it starts at a positive order.
    pub fn substituted_into(&self, outer: &[Poly<'g>]) -> Self {
        let mut end = self
            .end()
            .min(self.first.saturating_mul(outer.len() as i32));
        let mut sum = vec![Poly::default(); end.max(1) as usize];
        sum[0] = outer.first().cloned().unwrap_or_default();
        let mut power = self.clone();
        for coefficient in outer.iter().skip(1) {
            if power.first >= end {
                break;
            }
            end = end.min(power.end());
            (power.first..end).for_each(|order| {
                sum[order as usize]
                    .add_product(coefficient, &power.terms[(order - power.first) as usize])
            });
            power = power.times_until(self, end);
        }
        sum.truncate(end.max(0) as usize);
        Self::new(0, sum)
    }
}
