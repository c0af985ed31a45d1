//! f64 evaluation at many points at once, with an estimate of each value's rounding error.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::wider::{precise_operation, wide_operation};
use crate::engine::graph::{Expr, Form, Mode, order};
use crate::model::{FloatType, Op};
use crate::numbers::{Precise, Wide};

/// A value for each input.
pub type Point = Vec<f64>;

/// The error, in ulps, assumed of a library's special function.
const CALL_ERROR: f64 = 1.0;
/// The estimate for a value with no correct digit.
const LOST: f64 = 1e16;

/// One node's values at the points of a batch.
#[derive(Default)]
pub struct Column {
    /// The f64 values; for a `Wide` node, their fractions.
    pub values: Vec<f64>,
    /// The size of error to expect from rounding alone, in ulps of the node's type. Unlike a measured error it is
    /// never small by luck. It knows nothing of overflow and underflow.
    pub errors: Vec<f64>,
    /// The exponents of a `Wide` node.
    extras: Vec<f64>,
    /// In place of all the above, the values of a `Precise` node.
    precise: Vec<Precise>,
}

/// Points, and the columns computed at them so far.
pub struct Batch<'g> {
    /// The points.
    pub points: Vec<Point>,
    columns: RefCell<FxHashMap<Expr<'g>, Rc<Column>>>,
}

impl<'g> Batch<'g> {
    /// A batch with nothing computed yet.
    pub fn new(points: Vec<Point>) -> Self {
        Self {
            points,
            columns: RefCell::default(),
        }
    }

    /// The values of `e`.
    pub fn column(&self, e: Expr<'g>) -> Rc<Column> {
        let mut columns = self.columns.borrow_mut();
        if !columns.contains_key(&e) {
            for node in order(&[e], |node| columns.contains_key(&node)) {
                if !columns.contains_key(&node) {
                    let operands: Vec<_> = node.operands().iter().map(|o| &*columns[o]).collect();
                    let column = self.compute(node, &operands);
                    columns.insert(node, Rc::new(column));
                }
            }
        }
        columns[&e].clone()
    }

    /// Makes `e` take these values, before anything that uses it is computed.
    pub fn impose(&self, e: Expr<'g>, values: Vec<f64>) {
        let column = Column {
            errors: vec![0.5; values.len()],
            values,
            ..Column::default()
        };
        self.columns.borrow_mut().insert(e, Rc::new(column));
    }

    fn compute(&self, e: Expr<'g>, operands: &[&Column]) -> Column {
        let each = |cell: &dyn Fn(usize) -> (f64, f64, f64)| {
            let mut column = Column::default();
            column.values.reserve(self.points.len());
            column.errors.reserve(self.points.len());
            let has_extras = e.mode() != Mode::Plain;
            for (value, extra, error) in (0..self.points.len()).map(cell) {
                column.values.push(value);
                column
                    .errors
                    .push(if error.is_nan() { 0.0 } else { error.min(LOST) });
                column.extras.extend(has_extras.then_some(extra));
            }
            column
        };
        let row = |i: usize| -> ([f64; 3], [f64; 3]) {
            let cell = |k: usize| {
                operands
                    .get(k)
                    .map_or((0.0, 0.0), |c| (c.values[i], c.errors[i]))
            };
            let (a, b, c) = (cell(0), cell(1), cell(2));
            ([a.0, b.0, c.0], [a.1, b.1, c.1])
        };
        let (last, float) = (operands.len().saturating_sub(1), e.float());
        let wide = |k: usize, i: usize| Wide {
            fraction: operands[k].values[i],
            exponent: operands[k].extras[i] as i64,
        };
        let each_precise = |cell: &dyn Fn(usize) -> Precise| Column {
            precise: (0..self.points.len()).map(cell).collect(),
            ..Column::default()
        };
        match (e.form(), e.mode()) {
            (Form::Lift(_), Mode::Precise) => match e.operands()[0].form() {
                Form::Real(_) => {
                    let low = e.operands()[0].remainder();
                    each_precise(&|i| Precise::constant(operands[0].values[i], low))
                }
                _ => each_precise(&|i| Precise::new(operands[0].values[i])),
            },
            (Form::Op(op), Mode::Precise) => each_precise(&|i| {
                precise_operation(op, operands[0].precise[i], operands[last].precise[i])
                    .unwrap_or(Precise::new(f64::NAN))
            }),
            (Form::Lower, _) if e.operands()[0].mode() == Mode::Precise => each(&|i| {
                let x = operands[0].precise[i];
                let doubt = (x.error / x.high / f64::EPSILON).abs().min(1e9);
                (x.rounded().unwrap_or(f64::NAN), 0.0, doubt / 4.0 + 0.3)
            }),
            (Form::Holds(relation, outcome), _) => each(&|i| {
                let [left, right] = [0, 1].map(|side| float.round(operands[side].values[i]));
                (
                    f64::from(relation.holds_in(float, left, right) == outcome),
                    0.0,
                    0.0,
                )
            }),
            (Form::Select, _) => each(&|i| {
                let chosen = operands[if operands[0].values[i] == 0.0 { 2 } else { 1 }];
                (float.round(chosen.values[i]), 0.0, chosen.errors[i])
            }),
            (Form::Var(index), _) => each(&|i| (self.points[i][index], 0.0, 0.0)),
            (Form::Number(bits), _) => each(&|_| (f64::from_bits(bits), 0.0, 0.0)),
            (Form::Real(index), _) => {
                let value = float.round(e.graph.real_value(index).to_f64());
                each(&|_| (value, 0.0, 0.3))
            }
            (Form::Cast(_), _) => {
                let (scale, own) = cast_error(e);
                each(&|i| {
                    let value = float.round(operands[0].values[i]);
                    (value, 0.0, own.hypot(scale * operands[0].errors[i]))
                })
            }
            (Form::Frozen, _) => each(&|i| (operands[0].values[i], 0.0, 0.0)),
            (Form::Lower, _) => each(&|i| (wide(0, i).get(), 0.0, operands[0].errors[i])),
            (Form::Lift(_), _) => each(&|i| {
                let lifted = Wide::new(operands[0].values[i]);
                (
                    lifted.fraction,
                    lifted.exponent as f64,
                    operands[0].errors[i],
                )
            }),
            (Form::Op(op @ (Op::Add | Op::Sub | Op::Mul | Op::Div)), Mode::Plain) => {
                arithmetic(op, float, is_exact(e), operands[0], operands[1])
            }
            (Form::Op(op), Mode::Plain) => {
                let exact = is_exact(e);
                each(&|i| {
                    let (x, errors) = row(i);
                    let y = op.apply_in(float, x);
                    let own = if exact { 0.0 } else { rounding(op, x[1]) };
                    (y, 0.0, combine(own, errors, || op.conditions(x, y)))
                })
            }
            (Form::Op(op), Mode::Wide) => each(&|i| {
                let (a, b) = (wide(0, i), wide(last, i));
                let (y, conditions) =
                    wide_operation(op, a, b).unwrap_or((Wide::new(f64::NAN), [0.0; 3]));
                (
                    y.fraction,
                    y.exponent as f64,
                    combine(0.5, row(i).1, || conditions),
                )
            }),
            (Form::Polynomial(_), _) => {
                let terms = e.table().map(|table| table.rounded()).unwrap_or_default();
                let sizes: Vec<f64> = terms.iter().map(|c| c.abs()).collect();
                each(&|i| {
                    let t = operands[0].values[i];
                    let total = horner(FloatType::F64, &sizes, t.abs());
                    let y = horner(float, &terms, t);
                    let rest = (total - sizes[0]) / y.abs();
                    (
                        y,
                        0.0,
                        (0.4 + 0.6 * rest).hypot(rest * operands[0].errors[i]),
                    )
                })
            }
            (Form::Call(_), _) => {
                let callee = e.callee().expect("a call has a callee");
                each(&|i| {
                    let x: Vec<f64> = operands.iter().map(|column| column.values[i]).collect();
                    let y = callee.rounded(&x);
                    let carried = |k: usize| {
                        let mut moved = x.clone();
                        moved[k] *= 1.0 - 2f64.powi(-36);
                        (callee.rounded(&moved) / y - 1.0) * 2f64.powi(36) * operands[k].errors[i]
                    };
                    let inexact = (0..x.len()).filter(|&k| operands[k].errors[i] > 0.0);
                    let error = inexact.map(carried).fold(CALL_ERROR, f64::hypot);
                    (float.round(y), 0.0, error)
                })
            }
        }
    }
}

/// A polynomial, summed as a patch sums it.
fn horner(float: FloatType, terms: &[f64], t: f64) -> f64 {
    let step = |tail: f64, term: &f64| float.round(float.round(*term) + float.round(t * tail));
    terms.iter().rfold(0.0, step)
}

/// The four basic operations, which are most of the work, in loops that vectorise.
fn arithmetic(op: Op, float: FloatType, exact: bool, a: &Column, b: &Column) -> Column {
    let pairs = a.values.iter().zip(&b.values);
    let values: Vec<f64> = match op {
        _ if float == FloatType::F32 => {
            let single = |(&a, &b)| op.apply_in(float, [a, b, 0.0]);
            pairs.clone().map(single).collect()
        }
        Op::Add => pairs.clone().map(|(a, b)| a + b).collect(),
        Op::Sub => pairs.clone().map(|(a, b)| a - b).collect(),
        Op::Mul => pairs.clone().map(|(a, b)| a * b).collect(),
        _ => pairs.clone().map(|(a, b)| a / b).collect(),
    };
    let carried = a.errors.iter().zip(&b.errors);
    let errors = if matches!(op, Op::Mul | Op::Div) {
        let own = if exact { 0.0 } else { 0.25 };
        carried.map(|(a, b)| (own + a * a + b * b).sqrt()).collect()
    } else {
        let error = |[a, b, y]: [f64; 3], from_a: f64, from_b: f64| {
            let (inverse, least) = (1.0 / y.abs().max(f64::MIN_POSITIVE), a.abs().min(b.abs()));
            let own = if y.abs() <= least {
                0.0
            } else {
                (least * inverse / float.epsilon()).min(0.5)
            };
            let (from_a, from_b) = (
                from_a * (a * inverse).abs().min(LOST),
                from_b * (b * inverse).abs().min(LOST),
            );
            if y.is_finite() {
                (own * own + from_a * from_a + from_b * from_b)
                    .sqrt()
                    .min(LOST)
            } else {
                0.0
            }
        };
        pairs
            .zip(carried)
            .zip(&values)
            .map(|(((a, b), from), y)| error([*a, *b, *y], *from.0, *from.1))
            .collect()
    };
    Column {
        values,
        errors,
        ..Column::default()
    }
}

/// For a cast: the factor from its operand's ulps to its own, and the error that it adds.
pub(super) fn cast_error(cast: Expr<'_>) -> (f64, f64) {
    let scale = cast.operands()[0].float().epsilon() / cast.float().epsilon();
    (scale, if scale < 1.0 { 0.5 } else { 0.0 })
}

/// Whether `e` never rounds: a sign change, a choice, or scaling by a power of two.
pub(super) fn is_exact(e: Expr<'_>) -> bool {
    let operands = e.operands();
    let scales = |e: &Expr<'_>| e.as_number().is_some_and(|x| x.to_bits() << 12 == 0);
    match e.op() {
        Some(Op::Neg | Op::Abs | Op::Min | Op::Max | Op::Clamp | Op::Copysign | Op::Rem) => true,
        Some(Op::Floor | Op::Ceil | Op::Round | Op::Trunc | Op::Fract | Op::Signum) => true,
        Some(Op::Mul) => operands.iter().any(scales),
        Some(Op::Div) => scales(&operands[1]),
        _ => false,
    }
}

/// The error in ulps that a function adds by itself.
pub(super) fn rounding(op: Op, exponent: f64) -> f64 {
    if op == Op::Powi {
        0.3 * exponent.abs().max(1.7)
    } else {
        0.5
    }
}

/// Independent errors add in quadrature.
#[inline]
fn combine(own: f64, errors: [f64; 3], conditions: impl Fn() -> [f64; 3]) -> f64 {
    if errors == [0.0; 3] {
        return own;
    }
    let carried = errors
        .into_iter()
        .zip(conditions())
        .filter(|pair| pair.0 > 0.0 && !pair.1.is_nan());
    carried
        .fold(own * own, |sum, (error, condition)| {
            sum + (error * condition).powi(2)
        })
        .sqrt()
}
