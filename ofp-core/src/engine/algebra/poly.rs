//! Sums of terms, in which like terms combine and cancel exactly.

use std::ops::Mul;

use rug::Float;

use super::Term;
use crate::engine::eval::{Witness, magnitude};
use crate::engine::graph::budget::{Nested, spend};
use crate::engine::graph::{Expr, Graph, Mode, PRECISION, is_noise};
use crate::model::{FloatType, Op};

/// A polynomial in atoms, negative powers allowed.
#[derive(Clone, Debug, Default)]
pub struct Poly<'g> {
    /// Its terms: none zero, ordered by their powers.
    pub terms: Vec<Term<'g>>,
}

impl<'g> FromIterator<Term<'g>> for Poly<'g> {
    fn from_iter<I: IntoIterator<Item = Term<'g>>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.push(term));
        sum
    }
}

impl<'g> From<Term<'g>> for Poly<'g> {
    fn from(term: Term<'g>) -> Self {
        Self::from_iter([term])
    }
}

impl<'g> Poly<'g> {
    /// A constant.
    pub fn constant(value: &Float) -> Self {
        Term {
            coefficient: Float::with_val(PRECISION, value),
            powers: Vec::new(),
        }
        .into()
    }

    /// `e`, with its outermost sums opened.
    pub fn of(e: Expr<'g>) -> Self {
        let (mut sum, mut pending) = (Self::default(), vec![(e, 1.0)]);
        while let Some((e, sign)) = pending.pop() {
            spend(1);
            let operands = e.operands();
            match e.op() {
                Some(Op::Add) => pending.extend([(operands[1], sign), (operands[0], sign)]),
                Some(Op::Sub) => pending.extend([(operands[1], -sign), (operands[0], sign)]),
                Some(Op::Neg) => pending.push((operands[0], -sign)),
                Some(Op::MulAdd) => pending.extend(e.definition().map(|e| (e, sign))),
                _ => sum.push(Term::of(e).scaled(sign)),
            }
        }
        sum
    }

    /// Adds a term.
    pub fn push(&mut self, term: Term<'g>) {
        match self
            .terms
            .binary_search_by(|known| known.powers.cmp(&term.powers))
        {
            _ if term.coefficient.is_zero() => {}
            Ok(at) => {
                self.terms[at].coefficient += &term.coefficient;
                if is_noise(&self.terms[at].coefficient, &term.coefficient) {
                    self.terms.remove(at);
                }
            }
            Err(at) => self.terms.insert(at, term),
        }
    }

    /// Adds `a * b`.
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        for left in &a.terms {
            b.terms.iter().for_each(|right| self.push(left * right));
        }
    }

    /// It plus `sign` times `other`.
    pub fn plus(mut self, other: &Self, sign: f64) -> Self {
        other
            .terms
            .iter()
            .for_each(|term| self.push(term.clone().scaled(sign)));
        self
    }

    /// It times a term.
    pub fn times(&self, factor: &Term<'g>) -> Self {
        self.terms.iter().map(|term| term * factor).collect()
    }

    /// It divided by a number.
    pub fn divided(mut self, divisor: f64) -> Self {
        self.terms
            .iter_mut()
            .for_each(|term| term.coefficient /= divisor);
        self
    }

    /// Whether it has no terms.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Its value, if it has no atoms.
    pub fn as_constant(&self) -> Option<Float> {
        match &self.terms[..] {
            [] => Some(Float::new(PRECISION)),
            [only] if only.powers.is_empty() => Some(only.coefficient.clone()),
            _ => None,
        }
    }

    /// It as one term, by making it an atom if need be.
    pub fn as_term(&self, graph: &'g Graph, witness: &Witness<'g>) -> Term<'g> {
        match &self.terms[..] {
            [only] => only.clone(),
            _ => Term::of(self.expr(graph, witness)),
        }
    }

    /// Whether its terms cancel completely at the witness, as they do if it is zero by some identity
    /// that the normal form does not know.
    pub fn vanishes(&self, witness: &Witness<'g>) -> bool {
        if self.terms.len() < 2 {
            return self.is_zero();
        }
        let values: Vec<Float> = self.terms.iter().map(|term| term.value(witness)).collect();
        let top = values
            .iter()
            .map(magnitude)
            .fold(f64::NEG_INFINITY, f64::max);
        let all_matter = values.iter().all(|value| magnitude(value) > top - 40.0);
        all_matter
            && magnitude(
                &values
                    .into_iter()
                    .fold(Float::new(192), |sum, value| sum + value),
            ) < top - 110.0
    }

    /// It with `replacement` for `atom`, after multiplying through by the returned power of the atom
    /// to clear it from denominators. `None` if the result would have over `limit` terms.
    pub fn substituted(
        &self,
        atom: Expr<'g>,
        replacement: &Self,
        limit: usize,
    ) -> Option<(Self, i32)> {
        let lowest = self.terms.iter().map(|term| term.power_of(atom)).min()?;
        let mut result = Self::default();
        for term in &self.terms {
            let mut product = Self::from(term.without(atom));
            for _ in lowest..term.power_of(atom) {
                product = Some(&product * replacement)
                    .filter(|product| product.terms.len() <= 2 * limit)?;
            }
            result = result.plus(&product, 1.0);
        }
        (result.terms.len() <= limit).then_some((result, -lowest))
    }

    /// The factor that all its terms share.
    pub fn common_factor(&self) -> Term<'g> {
        let Some(first) = self.terms.first() else {
            return Term::constant(1.0);
        };
        let shared = |&(atom, k): &(Expr<'g>, i32)| {
            let least = self
                .terms
                .iter()
                .map(|term| term.power_of(atom) * k.signum())
                .min()?;
            (least > 0).then_some((atom, least * k.signum()))
        };
        let mut common = Term::monomial(first.powers.iter().filter_map(shared).collect());
        if self.terms.iter().all(|term| {
            term.coefficient
                .cmp_abs(&first.coefficient)
                .is_some_and(|o| o.is_eq())
        }) {
            common.coefficient = first.coefficient.clone().abs();
        }
        common
    }

    /// It as an expression: shared factors taken out, and terms added in an order that suits the
    /// witness.
    pub fn expr(&self, graph: &'g Graph, witness: &Witness<'g>) -> Expr<'g> {
        if self.terms.len() < 2 {
            return self
                .terms
                .first()
                .map_or(graph.number(0.0), |only| only.expr(graph));
        }
        let common = self.common_factor();
        if !common.powers.is_empty() || common.coefficient != 1 {
            let rest = self.times(&common.raised(-1)).sum(graph, witness);
            return (&common * &Term::atom(rest)).expr(graph);
        }
        self.sum(graph, witness)
    }

    fn sum(&self, graph: &'g Graph, witness: &Witness<'g>) -> Expr<'g> {
        let _level = Nested::enter();
        let holders = |atom: Expr<'g>| {
            self.terms
                .iter()
                .filter(|term| term.power_of(atom) > 0)
                .count()
        };
        let atoms = self
            .terms
            .iter()
            .flat_map(|term| &term.powers)
            .map(|factor| factor.0);
        let shared = atoms
            .max_by_key(|&atom| holders(atom))
            .filter(|&atom| (2..self.terms.len()).contains(&holders(atom)));
        if let Some(atom) = shared {
            let (with, without): (Vec<_>, Vec<_>) = self
                .terms
                .iter()
                .cloned()
                .partition(|term| term.power_of(atom) > 0);
            return Self { terms: without }.expr(graph, witness)
                + Self { terms: with }.expr(graph, witness);
        }
        let mut terms: Vec<&Term<'g>> = self.terms.iter().collect();
        terms.sort_by(|a, b| b.size(witness).total_cmp(&a.size(witness)));
        let leaders_cancel = terms.len() > 1
            && magnitude(&(terms[0].value(witness) + terms[1].value(witness)))
                < terms[0].size(witness) - 1.0;
        let mut parts: Vec<Expr<'g>> = terms.iter().map(|term| term.expr(graph)).collect();
        if !leaders_cancel {
            return parts
                .into_iter()
                .rev()
                .fold(graph.number(0.0), |small, large| large + small);
        }
        // The large terms go first, so that their difference is exact; a constant among them needs
        // its next digits too.
        if let Some(at) = terms.iter().take(2).position(|term| term.powers.is_empty()) {
            let float = parts.iter().map(|part| part.float()).min();
            let high = float
                .unwrap_or(FloatType::F64)
                .round(terms[at].coefficient.to_f64());
            let low = terms[at].coefficient.clone() - high;
            parts[at] = graph.number(high);
            parts.extend(
                (!is_noise(&low, &terms[at].coefficient)).then(|| graph.number(low.to_f64())),
            );
        }
        parts
            .into_iter()
            .fold(graph.number(0.0), |sum, part| sum + part)
    }
}

impl<'g> Mul for &Poly<'g> {
    type Output = Poly<'g>;
    fn mul(self, other: Self) -> Poly<'g> {
        let mut product = Poly::default();
        product.add_product(self, other);
        product
    }
}

/// `e` with its constant parts computed, and zeros and ones dropped.
pub fn folded(e: Expr<'_>) -> Expr<'_> {
    e.rebuild(|_, e| {
        let is_foldable = !e.operands().is_empty() && e.mode() == Mode::Plain;
        let value = is_foldable.then(|| e.constant_value()).flatten();
        value.map_or_else(|| tidy(e), |value| e.graph.real(&value))
    })
}

/// `e` with zeros and ones dropped and signs moved outwards, which changes no result.
pub fn tidied(e: Expr<'_>) -> Expr<'_> {
    e.rebuild(|_, e| tidy(e))
}

fn tidy(e: Expr<'_>) -> Expr<'_> {
    let operands = e.operands();
    let is_one = |i: usize| operands[i].lower().as_number() == Some(1.0);
    match e.op() {
        Some(Op::Mul | Op::Div) if is_one(1) => operands[0],
        Some(Op::Mul) if is_one(0) => operands[1],
        _ if e.mode() != Mode::Plain => e,
        Some(Op::Add) => operands[0] + operands[1],
        Some(Op::Sub) => operands[0] - operands[1],
        Some(Op::Mul) => operands[0] * operands[1],
        Some(Op::Div) => operands[0] / operands[1],
        Some(Op::Neg) => -operands[0],
        Some(op) if operands.len() == 1 => operands[0].then(op),
        _ => e,
    }
}
