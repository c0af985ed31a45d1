//! A real coefficient times whole powers of atoms. An atom is any expression that is left unopened.

use std::ops::Mul;

use rug::Float;
use rug::ops::Pow;

use crate::engine::eval::{Witness, magnitude};
use crate::engine::graph::budget::{Nested, spend};
use crate::engine::graph::{Expr, Graph, PRECISION};
use crate::model::Op;

/// Atoms in order, each with a non-zero power.
pub type Powers<'g> = Vec<(Expr<'g>, i32)>;

/// One product.
#[derive(Clone, Debug)]
pub struct Term<'g> {
    /// Its constant factor.
    pub coefficient: Float,
    /// Its other factors.
    pub powers: Powers<'g>,
}

impl<'g> Term<'g> {
    /// A constant.
    pub fn constant(value: f64) -> Self {
        Self {
            coefficient: Float::with_val(PRECISION, value),
            powers: Vec::new(),
        }
    }

    /// `e`, unopened.
    pub fn atom(e: Expr<'g>) -> Self {
        Self::monomial(vec![(e, 1)])
    }

    /// These powers, with a coefficient of 1.
    pub fn monomial(powers: Powers<'g>) -> Self {
        Self {
            powers,
            ..Self::constant(1.0)
        }
    }

    /// `e`, with its products and quotients opened and its sums left as atoms.
    pub fn of(e: Expr<'g>) -> Self {
        let _level = Nested::enter();
        if let Some(coefficient) = e.constant_value() {
            return Self {
                coefficient,
                powers: Vec::new(),
            };
        }
        let operands = e.operands();
        match e.op() {
            Some(Op::Neg) => Self::of(operands[0]).scaled(-1.0),
            Some(Op::Mul) if operands[0] == operands[1] => Self::of(operands[0]).raised(2),
            Some(Op::Mul) => &Self::of(operands[0]) * &Self::of(operands[1]),
            Some(Op::Div) => Self::of(operands[0]).over(&Self::of(operands[1])),
            Some(Op::Hypot | Op::Exp2) | None => Self::atom(e),
            Some(_) => e.definition().map_or_else(|| Self::atom(e), Self::of),
        }
    }

    /// It times a number.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.coefficient *= factor;
        self
    }

    /// It to a whole power.
    pub fn raised(&self, n: i32) -> Self {
        // A power is written out factor by factor, so a huge one must use up the budget.
        let size = |factor: &(Expr<'g>, i32)| (i64::from(factor.1) * i64::from(n)).unsigned_abs();
        spend(self.powers.iter().map(size).sum::<u64>() as usize);
        let powers = self
            .powers
            .iter()
            .filter(|_| n != 0)
            .map(|&(atom, k)| (atom, k * n))
            .collect();
        Self {
            coefficient: self.coefficient.clone().pow(n),
            powers,
        }
        .without_whole_roots()
    }

    /// It divided by `other`.
    pub fn over(&self, other: &Self) -> Self {
        self * &other.raised(-1)
    }

    /// The power of `atom` in it.
    pub fn power_of(&self, atom: Expr<'g>) -> i32 {
        self.powers
            .iter()
            .find(|factor| factor.0 == atom)
            .map_or(0, |factor| factor.1)
    }

    /// It with `atom` left out.
    pub fn without(&self, atom: Expr<'g>) -> Self {
        let mut rest = self.clone();
        rest.powers.retain(|factor| factor.0 != atom);
        rest
    }

    /// Turns `sqrt(u)^2` into `u`, and the same for cube roots.
    fn without_whole_roots(mut self) -> Self {
        let degree = |atom: Expr<'g>| match atom.op() {
            Some(Op::Sqrt) => 2,
            Some(Op::Cbrt) => 3,
            _ => i32::MAX,
        };
        let whole = |&(atom, k): &(Expr<'g>, i32)| k.abs() > 1 && k.abs() >= degree(atom);
        let Some(at) = self.powers.iter().position(whole) else {
            return self;
        };
        let _level = Nested::enter();
        let (root, k) = self.powers[at];
        self.powers[at].1 = k % degree(root);
        self.powers.retain(|factor| factor.1 != 0);
        &self * &Self::of(root.operands()[0]).raised(k / degree(root))
    }

    /// Its square or cube root, for the signs that its atoms have at the witness.
    pub fn root(&self, degree: i32, graph: &'g Graph, witness: &Witness<'g>) -> Self {
        let whole = self.powers.iter().filter(|factor| factor.1 / degree != 0);
        let mut outside = Self::monomial(whole.map(|&(atom, k)| (atom, k / degree)).collect());
        if degree == 2 && outside.value(witness) < 0 {
            outside = outside.scaled(-1.0);
        }
        let mut inside = self.over(&outside.raised(degree));
        let size = Float::with_val(PRECISION, inside.coefficient.abs_ref());
        inside.coefficient /= &size;
        outside.coefficient *= size.root(degree as u32);
        let op = if degree == 2 { Op::Sqrt } else { Op::Cbrt };
        let is_reciprocal =
            !inside.powers.is_empty() && inside.powers.iter().all(|factor| factor.1 < 0);
        let flip = if is_reciprocal { -1 } else { 1 };
        &outside * &Self::of(inside.raised(flip).expr(graph).then(op)).raised(flip)
    }

    /// Its true value at the witness.
    pub fn value(&self, witness: &Witness<'g>) -> Float {
        let times = |product: Float, &(atom, k): &(Expr<'g>, i32)| {
            product * Float::with_val(192, witness.value(atom)).pow(k)
        };
        self.powers
            .iter()
            .fold(Float::with_val(192, &self.coefficient), times)
    }

    /// log2 of its magnitude at the witness.
    pub fn size(&self, witness: &Witness<'g>) -> f64 {
        let factors = self
            .powers
            .iter()
            .map(|&(atom, k)| f64::from(k) * witness.size(atom));
        magnitude(&self.coefficient) + factors.sum::<f64>()
    }

    /// The magnitude of its coefficient as a multiplier and a divisor, preferring exact ones.
    fn constants(&self, graph: &'g Graph) -> (Expr<'g>, Expr<'g>) {
        let size = self.coefficient.clone().abs();
        let (direct, inverse) = (graph.real(&size), graph.real(&size.recip()));
        let one = graph.number(1.0);
        if direct.as_number().is_none() && inverse.as_number().is_some() {
            (one, inverse)
        } else {
            (direct, one)
        }
    }

    /// It as one product over another.
    pub fn expr(&self, graph: &'g Graph) -> Expr<'g> {
        let (mut above, mut below) = self.constants(graph);
        for &(atom, k) in &self.powers {
            let side = if k > 0 { &mut above } else { &mut below };
            *side = *side * atom.power(k.unsigned_abs());
        }
        (above / below).signed(self.coefficient < 0)
    }

    /// It with its factors in an order that keeps the partial products moderate at the witness.
    pub fn balanced(&self, graph: &'g Graph, witness: &Witness<'g>) -> Expr<'g> {
        // A squared ratio is formed first and squared after.
        let is_square = self.powers.len() > 1 && self.powers.iter().all(|factor| factor.1 % 2 == 0);
        if is_square {
            let root = Self::monomial(self.powers.iter().map(|&(atom, k)| (atom, k / 2)).collect())
                .balanced(graph, witness);
            return Self {
                coefficient: self.coefficient.clone(),
                powers: vec![(root, 2)],
            }
            .expr(graph);
        }
        spend(
            self.powers
                .iter()
                .map(|factor| factor.1.unsigned_abs() as usize)
                .sum(),
        );
        let one_by_one = |&(atom, k): &(Expr<'g>, i32)| {
            std::iter::repeat_n((atom, k > 0), k.unsigned_abs() as usize)
        };
        let mut left: Vec<(Expr<'g>, bool)> = self.powers.iter().flat_map(one_by_one).collect();
        let (multiplier, divisor) = self.constants(graph);
        let (mut product, mut size) = (graph.number(1.0), 0.0);
        let is_first = |product: Expr<'g>| product.as_number() == Some(1.0);
        let mut constant = Some(multiplier);
        while !left.is_empty() {
            let after = |&(atom, above): &(Expr<'g>, bool)| {
                size + witness.size(atom) * if above { 1.0 } else { -1.0 }
            };
            let badness = |factor: &(Expr<'g>, bool)| {
                after(factor).abs()
                    + if is_first(product) && !factor.1 {
                        1e6
                    } else {
                        0.0
                    }
            };
            let next = (0..left.len())
                .min_by(|&a, &b| badness(&left[a]).total_cmp(&badness(&left[b])))
                .unwrap_or(0);
            size = after(&left[next]);
            product = match left.remove(next) {
                (atom, true) => product * atom,
                (atom, false) if is_first(product) => constant.take().unwrap_or(product) / atom,
                (atom, false) => product / atom,
            };
        }
        (constant.map_or(product, |constant| constant * product) / divisor)
            .signed(self.coefficient < 0)
    }
}

impl<'g> Mul for &Term<'g> {
    type Output = Term<'g>;
    fn mul(self, other: Self) -> Term<'g> {
        spend(2 + self.powers.len() / 2);
        let mut powers = self.powers.clone();
        for &(atom, k) in &other.powers {
            match powers.binary_search_by_key(&atom, |factor| factor.0) {
                Ok(at) if powers[at].1 == -k => {
                    powers.remove(at);
                }
                Ok(at) => powers[at].1 += k,
                Err(at) => powers.insert(at, (atom, k)),
            }
        }
        let coefficient = Float::with_val(PRECISION, &self.coefficient * &other.coefficient);
        Term {
            coefficient,
            powers,
        }
        .without_whole_roots()
    }
}
