//! One rule an operator: `f(b + d)` as `f(b)` plus a change that f64 can compute accurately.
//!
//! These are Kahan and Fateman's divided differences. Each is an identity, not an approximation.

use std::f64::consts::FRAC_PI_2;

use crate::engine::algebra::{Centre, Expander, Poly, Term, folded};
use crate::engine::cures::failure::{Failure, Promise, Split};
use crate::engine::graph::{Expr, Form, Table};
use crate::model::Op;

/// The most like atoms that one is split towards, since each is a branch of the search.
const PARTNERS: usize = 2;

impl<'g> Failure<'g, '_> {
    /// Expressions equal to the function `e` that bring out its leading part. `partners` are atoms
    /// that it may cancel with.
    pub fn splits(&self, e: Expr<'g>, partners: &[Expr<'g>]) -> Vec<Split<'g>> {
        let partners: Vec<_> = partners
            .iter()
            .copied()
            .filter(|&other| other.form() == e.form() && is_simpler(other, e))
            .take(PARTNERS)
            .collect();
        let mut known = self.splits.borrow_mut();
        known
            .entry((e, partners.clone()))
            .or_insert_with(|| self.derive_splits(e, &partners))
            .clone()
    }

    fn derive_splits(&self, e: Expr<'g>, partners: &[Expr<'g>]) -> Vec<Split<'g>> {
        let (witness, operands) = (self.witness, e.operands());
        let mut found = Vec::new();
        let mut offer = |promise: Promise, forms: &mut dyn Iterator<Item = Expr<'g>>| {
            found.extend(forms.map(|form| (promise, form)))
        };
        offer(
            Promise::Plain,
            &mut e
                .definition()
                .or_else(|| witness.chosen(e))
                .or_else(|| first_term_out(e))
                .into_iter(),
        );
        offer(Promise::Constant, &mut e.identities());
        if let (Some(op), Some(&u)) = (e.op().filter(|op| op.is_method()), operands.first()) {
            for &partner in partners {
                offer(Promise::Partner, &mut self.towards(e, partner).into_iter());
            }
            offer(Promise::Constant, &mut witness.about_extreme(e).into_iter());
            if op == Op::Powf && witness.size(e).abs() < 1.0 {
                let exponent = operands[1] * u.then(Op::Ln);
                offer(
                    Promise::Constant,
                    &mut [1.0 + exponent.then(Op::ExpM1)].into_iter(),
                );
            }
            if let Some(anchor) = self.anchor(e) {
                offer(Promise::Constant, &mut self.shifted(e, anchor).into_iter());
            }
            if let Some(base) = self.leading_part(u) {
                offer(Promise::Offset, &mut self.shifted(e, base).into_iter());
            }
            if op == Op::Ln && (Term::of(u).powers != [(u, 1)] || u.op() == Some(Op::Exp)) {
                offer(
                    Promise::Offset,
                    &mut [Term::of(u)
                        .logarithm(e.graph, witness)
                        .expr(e.graph, witness)]
                    .into_iter(),
                );
            }
            offer(Promise::Remote, &mut e.in_elementary_terms().into_iter());
        }
        found.iter_mut().for_each(|split| split.1 = folded(split.1));
        found.retain(|&(_, form)| {
            form != e && self.toolbox.can_call(form) && !witness.value(form).is_nan()
        });
        found
    }

    /// The function `e` as a series in its last operand, about a partner's, a constant or infinity.
    pub fn series_split(&self, e: Expr<'g>, partners: &[Expr<'g>]) -> Option<Expr<'g>> {
        let u = *e
            .operands()
            .last()
            .filter(|_| e.table().is_none() && e.op().is_none_or(Op::is_method))?;
        let partner = partners
            .iter()
            .find(|&&p| p.form() == e.form() && is_simpler(p, e) && e.op().is_none());
        let centre = match (self.anchor(e), partner) {
            (Some(anchor), _)
                if self.witness.size(anchor) < 3.0 || partner.is_none() && e.op().is_some() =>
            {
                Centre::At(anchor)
            }
            _ if self.witness.size(u) > 2.0 && e.op().is_none() => Centre::Infinity,
            (_, Some(partner)) => Centre::At(*partner.operands().last()?),
            _ => Centre::At(self.leading_part(u).filter(|_| e.op().is_none())?),
        };
        let expand = || {
            let sum = Expander::sum(self.witness, e, u, centre, 36)?;
            sum.longest(self.witness)
        };
        let form = *self
            .expansions
            .borrow_mut()
            .entry((e, centre))
            .or_insert_with(expand);
        form.filter(|&form| self.toolbox.can_call(form) && !form.contains(e))
    }

    /// A special value of the function's argument that the witness is near.
    fn anchor(&self, e: Expr<'g>) -> Option<Expr<'g>> {
        let operands = e.operands();
        let u = self.witness.rounded(if e.op().is_some() {
            operands[0]
        } else {
            *operands.last()?
        });
        let (quarter_turns, whole) = ((u / FRAC_PI_2 * 2.0).round(), u.round());
        match e.op() {
            Some(Op::Ln | Op::Sqrt | Op::Cbrt | Op::Powf) => {
                (0.5..1.5).contains(&u).then(|| e.num(1.0))
            }
            _ if u.abs() < 0.5 => Some(e.num(0.0)),
            Some(Op::Sin | Op::Cos | Op::Tan) => {
                let is_special = quarter_turns % 2.0 == 0.0 || e.op() == Some(Op::Tan);
                // For a sum of several inputs, one particular multiple of pi is no natural place.
                let nodes = operands[0].nodes();
                let is_natural = nodes.iter().filter(|node| node.is_given()).count() == 1
                    || nodes
                        .iter()
                        .any(|node| matches!(node.form(), Form::Real(_)));
                (is_special && is_natural && u.abs() < 7.0)
                    .then(|| folded(e.graph.pi() * (quarter_turns / 4.0)))
            }
            _ => ((u - whole).abs() < 0.25 && u.abs() < 100.0).then(|| e.num(whole)),
        }
    }

    /// The terms of `u` that dwarf its others, if it has such.
    fn leading_part(&self, u: Expr<'g>) -> Option<Expr<'g>> {
        let mut poly = Poly::of(u);
        let sums: Vec<_> = poly
            .terms
            .iter()
            .flat_map(|term| &term.powers)
            .filter(|f| f.1 > 0 && f.0.is_sum())
            .map(|f| f.0)
            .collect();
        for sum in sums.into_iter().filter(|&sum| !self.cancels(sum)) {
            if let Some((opened, cleared)) = poly
                .substituted(sum, &Poly::of(sum), 8)
                .filter(|(_, cleared)| *cleared >= 0)
            {
                poly = opened.times(&Term::atom(sum).raised(-cleared));
            } else if let [only] = &poly.terms[..] {
                poly = Poly::of(sum).times(&only.over(&Term::atom(sum)));
            }
        }
        let top = poly
            .terms
            .iter()
            .map(|term| term.size(self.witness))
            .fold(f64::NEG_INFINITY, f64::max);
        let leading: Poly<'g> = poly
            .terms
            .iter()
            .filter(|term| term.size(self.witness) > top - 2.0)
            .cloned()
            .collect();
        (leading.terms.len() < poly.terms.len()).then(|| leading.expr(u.graph, self.witness))
    }

    fn difference(&self, a: Expr<'g>, b: Expr<'g>) -> Expr<'g> {
        let exact = Poly::of(a).plus(&Poly::of(b), -1.0);
        if b.as_number() == Some(0.0) {
            a
        } else {
            exact.expr(a.graph, self.witness)
        }
    }

    /// `e` as `partner`, the same function of other operands, plus a change.
    fn towards(&self, e: Expr<'g>, partner: Expr<'g>) -> Vec<Expr<'g>> {
        let (own, other) = (e.operands(), partner.operands());
        match e.op() {
            _ if own[1..] == other[1..] => self.shifted(e, other[0]),
            Some(Op::Powf) if own[0] == other[0] => {
                vec![
                    partner
                        + partner
                            * (self.difference(own[1], other[1]) * own[0].then(Op::Ln))
                                .then(Op::ExpM1),
                ]
            }
            Some(Op::Powf) => {
                let exponent = |operands: &[Expr<'g>]| operands[1] * operands[0].then(Op::Ln);
                vec![partner + partner * (exponent(&own) - exponent(&other)).then(Op::ExpM1)]
            }
            _ => Vec::new(),
        }
    }

    /// `e`, a function of `u`, as the same function of `b` plus a change.
    fn shifted(&self, e: Expr<'g>, b: Expr<'g>) -> Vec<Expr<'g>> {
        let (Some(op), operands) = (e.op(), e.operands()) else {
            return Vec::new();
        };
        let (u, witness) = (operands[0], self.witness);
        let d = self.difference(u, b);
        let f = |op: Op, x: Expr<'g>| x.then(op);
        let (at_b, half, middle) = (f_at(e, b), 0.5 * d, b + 0.5 * d);
        let log_ratio = if witness.size(d) < witness.size(b) - 1.0 {
            f(Op::Ln1p, d / b)
        } else {
            f(Op::Ln, u / b)
        };
        let is_origin = b.as_number() == Some(0.0);
        // With a constant `b` the addition formula is the shorter; otherwise both are worth a try.
        let both = |product: Expr<'g>, addition: Expr<'g>| {
            if b.is_constant() {
                vec![addition]
            } else {
                vec![at_b + product, addition]
            }
        };
        let versine = |op: Op| 2.0 * f(op, half).power(2);
        match op {
            Op::Exp => vec![at_b + at_b * f(Op::ExpM1, d)],
            Op::Ln => vec![at_b + log_ratio],
            Op::Cos if is_origin => vec![1.0 - versine(Op::Sin)],
            Op::Cosh if is_origin => vec![1.0 + versine(Op::Sinh)],
            _ if is_origin => Vec::new(),
            Op::ExpM1 => vec![at_b + f(Op::Exp, b) * f(Op::ExpM1, d)],
            Op::Ln1p => vec![at_b + f(Op::Ln1p, d / (1.0 + b))],
            Op::Sin => both(
                2.0 * f(Op::Cos, middle) * f(Op::Sin, half),
                at_b * f(Op::Cos, d) + f(Op::Cos, b) * f(Op::Sin, d),
            ),
            Op::Cos => both(
                -2.0 * f(Op::Sin, middle) * f(Op::Sin, half),
                at_b * f(Op::Cos, d) - f(Op::Sin, b) * f(Op::Sin, d),
            ),
            Op::Sinh => both(
                2.0 * f(Op::Cosh, middle) * f(Op::Sinh, half),
                at_b * f(Op::Cosh, d) + f(Op::Cosh, b) * f(Op::Sinh, d),
            ),
            Op::Cosh => both(
                2.0 * f(Op::Sinh, middle) * f(Op::Sinh, half),
                at_b * f(Op::Cosh, d) + f(Op::Sinh, b) * f(Op::Sinh, d),
            ),
            Op::Tan if witness.size(at_b) > 200.0 || witness.value(at_b).is_nan() => {
                vec![-1.0 / f(op, d)]
            }
            Op::Tan => vec![
                at_b + f(op, d) * (1.0 + at_b * at_b) / (1.0 - at_b * f(op, d)),
                at_b + f(Op::Sin, d) / (f(Op::Cos, u) * f(Op::Cos, b)),
            ],
            Op::Tanh => vec![at_b + f(Op::Sinh, d) / (f(Op::Cosh, u) * f(Op::Cosh, b))],
            Op::Atan => vec![at_b + f(op, d / (1.0 + u * b))],
            Op::Atanh => vec![at_b + f(op, d / (1.0 - u * b))],
            Op::Asin | Op::Acos => {
                let cosine = |x: Expr<'g>| f(Op::Sqrt, (1.0 - x) * (1.0 + x));
                vec![
                    at_b + f(Op::Asin, d * (u + b) / (u * cosine(b) + b * cosine(u)))
                        .signed(op == Op::Acos),
                ]
            }
            Op::Asinh | Op::Acosh => {
                let root = |x: Expr<'g>| {
                    f(
                        Op::Sqrt,
                        if op == Op::Asinh {
                            x * x + 1.0
                        } else {
                            (x - 1.0) * (x + 1.0)
                        },
                    )
                };
                vec![at_b + f(Op::Asinh, d * (u + b) / (u * root(b) + b * root(u)))]
            }
            Op::Sqrt | Op::Cbrt => {
                let whole = Term::of(b)
                    .root(if op == Op::Sqrt { 2 } else { 3 }, e.graph, witness)
                    .expr(e.graph);
                let r = if whole
                    .nodes()
                    .iter()
                    .any(|node| node.op() == Some(op) && !b.contains(*node))
                {
                    at_b
                } else {
                    whole
                };
                vec![
                    r + d / if op == Op::Sqrt {
                        e + r
                    } else {
                        e * (e + r) + r * r
                    },
                ]
            }
            Op::Powf => vec![at_b + at_b * f(Op::ExpM1, operands[1] * log_ratio)],
            _ => Vec::new(),
        }
    }
}

/// The function `e` with `b` as its first operand.
fn f_at<'g>(e: Expr<'g>, b: Expr<'g>) -> Expr<'g> {
    let mut operands = e.operands().to_vec();
    operands[0] = b;
    if e.op() == Some(Op::Powf) && b.as_number() == Some(1.0) {
        b
    } else {
        e.with_operands(&operands)
    }
}

/// An order in which one of two like atoms is the base, and the other is split towards it.
fn is_simpler<'g>(a: Expr<'g>, b: Expr<'g>) -> bool {
    (a.nodes().len(), a) < (b.nodes().len(), b)
}

/// A truncated series as its first term plus the series of the rest.
fn first_term_out(e: Expr<'_>) -> Option<Expr<'_>> {
    let (table, t) = (e.table()?, e.operands()[0]);
    let next = (1..table.used).find(|&k| !table.known[k].is_zero())?;
    let rest = t.polynomial(Table {
        known: table.known[next..].into(),
        used: table.used - next,
    });
    Some(e.graph.real(&table.known[0]) + t.power(next as u32) * rest)
}
