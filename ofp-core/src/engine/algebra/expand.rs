//! The series of an expression in one small quantity.
//!
//! The variable may be any node. Whatever does not depend on it, or has no series, stays an atom in
//! the coefficients; so do logarithms of the small quantity. That is always valid, since a patch
//! evaluates atoms as they stand.

use rug::Float;
use rustc_hash::FxHashMap;

use super::series::Series;
use super::{Poly, Term};
use crate::engine::eval::Witness;
use crate::engine::graph::budget::Nested;
use crate::engine::graph::{Expr, PRECISION, is_noise};
use crate::model::Op;

/// Where a series is taken.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Centre<'g> {
    /// Where the variable equals this constant or other expression.
    At(Expr<'g>),
    /// Where the variable is large.
    Infinity,
}

/// Why there is no series.
pub(super) enum Failure {
    /// There is one in a root of this degree of the small quantity.
    NeedsRoot(i32),
    /// There is none.
    None,
}

pub(super) type Outcome<'g> = Result<Series<'g>, Failure>;

/// Expands expressions about one centre.
pub struct Expander<'g, 'w> {
    pub(super) witness: &'w Witness<'g>,
    pub(super) variable: Expr<'g>,
    /// The distance from the centre, or the root of it, in whose powers the series runs.
    pub(super) small: Term<'g>,
    pub(super) length: usize,
    /// Whether the result will be integrated, so that no atom may depend on the variable.
    pub(super) strict: bool,
    /// `None` for a node that does not depend on the variable.
    known: FxHashMap<Expr<'g>, Option<Series<'g>>>,
}

impl<'g, 'w> Expander<'g, 'w> {
    pub(super) fn new(
        witness: &'w Witness<'g>,
        variable: Expr<'g>,
        centre: Centre<'g>,
        degree: i32,
        length: usize,
    ) -> Self {
        let graph = variable.graph;
        let distance = match centre {
            Centre::Infinity => Term::of(variable).raised(-1),
            Centre::At(at) => match at.constant_value() {
                Some(value) if value.is_zero() => Term::atom(variable),
                Some(value) => {
                    let high = variable.float().round(value.to_f64());
                    let low = Some(value.clone() - high).filter(|low| !is_noise(low, &value));
                    Term::atom(variable - high - low.map_or(0.0, |low| low.to_f64()))
                }
                None => (Poly::of(variable).plus(&Poly::of(at), -1.0)).as_term(graph, witness),
            },
        };
        let sign = if degree > 1 && distance.value(witness) < 0 {
            -1.0
        } else {
            1.0
        };
        let unit = Poly::from(Term::constant(sign));
        let image = match centre {
            Centre::Infinity => Series::single(unit, -degree, length),
            Centre::At(at) => {
                let step = Series::single(unit, degree, length);
                Some(Poly::of(at))
                    .filter(|at| !at.is_zero())
                    .map_or(step.clone(), |at| {
                        Series::single(at, 0, length).plus(&step, 1.0, witness)
                    })
            }
        };
        let small = if degree == 1 {
            distance
        } else {
            distance.scaled(sign).root(degree, graph, witness)
        };
        let known = FxHashMap::from_iter([(variable, Some(image))]);
        Self {
            witness,
            variable,
            small,
            length,
            strict: false,
            known,
        }
    }

    /// The series of `e` in `variable` about `centre`, with up to `length` orders, and its expander.
    pub(super) fn run(
        witness: &'w Witness<'g>,
        e: Expr<'g>,
        variable: Expr<'g>,
        centre: Centre<'g>,
        length: usize,
    ) -> Option<(Self, Series<'g>)> {
        let mut expander = Self::new(witness, variable, centre, 1, length);
        let mut outcome = expander.series(e);
        if let Err(Failure::NeedsRoot(degree)) = outcome {
            expander = Self::new(witness, variable, centre, degree, length * 3 / 2);
            outcome = expander.series(e);
        }
        Some((
            expander,
            outcome.ok().filter(|series| !series.terms.is_empty())?,
        ))
    }

    /// The Taylor coefficients of `e` about a constant, if they are plain numbers.
    pub fn coefficients(
        witness: &'w Witness<'g>,
        e: Expr<'g>,
        variable: Expr<'g>,
        centre: &Float,
        count: usize,
    ) -> Option<Vec<Float>> {
        let centre = Centre::At(e.graph.real(centre));
        let series = Self::new(witness, variable, centre, 1, count)
            .series(e)
            .ok()?;
        let is_taylor = series.first >= 0 && series.end() >= count as i32;
        (0..count as i32)
            .map(|order| series.at(order).as_constant().filter(|_| is_taylor))
            .collect()
    }

    fn depends(&mut self, e: Expr<'g>) -> bool {
        match self.known.get(&e) {
            Some(series) => series.is_some(),
            None if e.contains(self.variable) => true,
            None => self.known.insert(e, None).is_some(),
        }
    }

    pub(super) fn constant(&self, value: Poly<'g>) -> Series<'g> {
        Series::single(value, 0, self.length)
    }

    pub(super) fn series(&mut self, e: Expr<'g>) -> Outcome<'g> {
        let _level = Nested::enter();
        if !self.depends(e) {
            return Ok(self.constant(Poly::of(e)));
        }
        if let Some(Some(series)) = self.known.get(&e) {
            return Ok(series.clone());
        }
        let series = match self.open(e) {
            Err(Failure::None) if !self.strict && !e.is_sum() => {
                self.constant(Term::atom(e).into())
            }
            outcome => outcome?,
        };
        self.known.insert(e, Some(series.clone()));
        Ok(series)
    }

    /// A factor that does not depend on the variable is kept whole.
    fn factor(&mut self, e: Expr<'g>) -> Outcome<'g> {
        if self.depends(e) {
            self.series(e)
        } else {
            Ok(self.constant(Term::of(e).into()))
        }
    }

    fn open(&mut self, e: Expr<'g>) -> Outcome<'g> {
        if let Some(simpler) = e.definition().or_else(|| self.witness.chosen(e)) {
            return self.series(simpler);
        }
        let operands = e.operands();
        let exactly = |value: f64| Poly::from(Term::constant(value));
        match e.op() {
            Some(op @ (Op::Add | Op::Sub)) => {
                let sign = if op == Op::Add { 1.0 } else { -1.0 };
                Ok(self
                    .series(operands[0])?
                    .plus(&self.series(operands[1])?, sign, self.witness))
            }
            Some(Op::Neg) => Ok(self.series(operands[0])?.scaled(&Term::constant(-1.0), 0)),
            Some(Op::Mul) => Ok(self.factor(operands[0])?.times(&self.factor(operands[1])?)),
            Some(Op::Div) => {
                let divisor = self.factor(operands[1])?;
                Ok(self
                    .factor(operands[0])?
                    .times(&self.power(&divisor, &exactly(-1.0))?))
            }
            Some(Op::Sqrt) => self
                .series(operands[0])
                .and_then(|u| self.power(&u, &exactly(0.5))),
            Some(Op::Cbrt) => self
                .series(operands[0])
                .and_then(|u| self.power(&u, &exactly(1.0).divided(3.0))),
            Some(Op::Powf) if !self.depends(operands[1]) => self
                .series(operands[0])
                .and_then(|u| self.power(&u, &Poly::of(operands[1]))),
            Some(Op::Ln) => self.series(operands[0]).and_then(|u| self.logarithm(&u)),
            Some(Op::Powf | Op::Atan2) => self.series(self.regular_form(e).ok_or(Failure::None)?),
            _ => match operands.split_last() {
                Some((_, earlier))
                    if !e.is_given() && !earlier.iter().any(|&o| self.depends(o)) =>
                {
                    self.function(e)
                }
                _ => Err(Failure::None),
            },
        }
    }

    fn lead(&self, u: &Series<'g>) -> Result<Term<'g>, Failure> {
        Ok(u.terms
            .first()
            .ok_or(Failure::None)?
            .as_term(self.variable.graph, self.witness))
    }

    pub(super) fn power(&self, u: &Series<'g>, power: &Poly<'g>) -> Outcome<'g> {
        let (graph, lead) = (self.variable.graph, self.lead(u)?);
        let relative = u.relative_to(&lead).raised(power);
        let as_fraction = |degree: i32| {
            let multiple = power.as_constant()? * degree;
            let whole = multiple.to_f64().round();
            (whole.abs() < 100.0 && is_noise(&(multiple - whole), &Float::with_val(PRECISION, 1)))
                .then_some((whole as i32, degree))
        };
        match (1..=3).find_map(as_fraction) {
            Some((n, 1)) => Ok(relative.scaled(&lead.raised(n), u.first * n)),
            Some((_, degree)) if u.first % degree != 0 => Err(Failure::NeedsRoot(degree)),
            Some((n, degree)) => {
                let order = u.first / degree;
                let flips = degree == 2 && order % 2 != 0 && self.small.value(self.witness) < 0;
                let root =
                    lead.root(degree, graph, self.witness)
                        .scaled(if flips { -1.0 } else { 1.0 });
                Ok(relative.scaled(&root.raised(n), order * n))
            }
            None if self.strict && u.first != 0 => Err(Failure::None),
            None => {
                let base = (&lead * &self.small.raised(u.first)).expr(graph);
                let whole = if base.as_number() == Some(1.0) {
                    base
                } else {
                    base.powf(power.expr(graph, self.witness))
                };
                Ok(relative.scaled(&Term::of(whole), 0))
            }
        }
    }

    fn logarithm(&self, u: &Series<'g>) -> Outcome<'g> {
        let lead = self.lead(u)?;
        if self.strict && u.first != 0 {
            return Err(Failure::None);
        }
        let leading =
            (&lead * &self.small.raised(u.first)).logarithm(self.variable.graph, self.witness);
        let later = (1..self.length).map(|k| {
            Poly::from(Term::constant(if k % 2 == 1 { 1.0 } else { -1.0 })).divided(k as f64)
        });
        let outer: Vec<_> = std::iter::once(leading).chain(later).collect();
        Ok(u.relative_to(&lead).small_part().substituted_into(&outer))
    }
}

impl<'g> Term<'g> {
    /// The logarithm of its magnitude, as a sum over its factors.
    pub fn logarithm(
        &self,
        graph: &'g crate::engine::graph::Graph,
        witness: &Witness<'g>,
    ) -> Poly<'g> {
        let constant = graph.real(&self.coefficient.clone().abs()).then(Op::Ln);
        self.powers
            .iter()
            .fold(Poly::of(constant), |sum, &(atom, k)| {
                let (inner, k) = (
                    atom.operands().first().copied().unwrap_or(atom),
                    f64::from(k),
                );
                match atom.op() {
                    Some(Op::Exp) => sum.plus(&Poly::of(inner), k),
                    Some(Op::Sqrt) => sum.plus(&Term::of(inner).logarithm(graph, witness), k / 2.0),
                    _ => sum.plus(
                        &Poly::of(atom.signed(witness.is_negative(atom)).then(Op::Ln)),
                        k,
                    ),
                }
            })
    }
}
