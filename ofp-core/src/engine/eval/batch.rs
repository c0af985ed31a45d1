//! f64 evaluation at many points at once, with an estimate of each value's rounding error.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::graph::{Expr, Form, Mode, order};
use crate::model::{FloatType, Op};
use crate::numbers::{Twofold, Wide, polynomial};

/// A value for each input.
pub type Point = Vec<f64>;

/// The error, in ulps, assumed of a library's special function.
const CALL_ERROR: f64 = 1.0;
/// The estimate for a value with no correct digit.
const LOST: f64 = 1e16;

/// One node's values at the points of a batch.
#[derive(Default)]
pub struct Column {
    /// The f64 values; for other number types, their leading parts.
    pub values: Vec<f64>,
    /// The size of error to expect from rounding alone, in ulps of the node's type. Unlike a measured error it is
    /// never small by luck. It knows nothing of overflow and underflow.
    pub errors: Vec<f64>,
    /// The exponents or low parts of other number types.
    extras: Vec<f64>,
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
            extras: Vec::new(),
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
        let twofold =
            |k: usize, i: usize| Twofold::from_parts(operands[k].values[i], operands[k].extras[i]);
        match (e.form(), e.mode()) {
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
            (Form::Remainder, _) => each(&|i| (operands[0].extras[i], 0.0, 0.0)),
            (Form::Lower, _) if e.operands()[0].mode() == Mode::Wide => {
                each(&|i| (wide(0, i).get(), 0.0, operands[0].errors[i]))
            }
            (Form::Lower, _) => {
                each(&|i| (operands[0].values[i], 0.0, operands[0].errors[i] + 0.5))
            }
            (Form::Leading, _) => each(&|i| (operands[0].values[i], 0.0, operands[0].errors[i])),
            (Form::Lift(_), Mode::Wide) => each(&|i| {
                let lifted = Wide::new(operands[0].values[i]);
                (
                    lifted.fraction,
                    lifted.exponent as f64,
                    operands[0].errors[i],
                )
            }),
            (Form::Lift(_), _) => match e.operands()[0].form() {
                Form::Real(index) => {
                    let value = e.graph.real_value(index);
                    let low = ((*value).clone() - value.to_f64()).to_f64();
                    each(&|i| (operands[0].values[i], low, f64::EPSILON))
                }
                _ => each(&|i| (operands[0].values[i], -0.0, operands[0].errors[i])),
            },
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
                let (y, conditions) = wide_operation(op, a, b);
                (
                    y.fraction,
                    y.exponent as f64,
                    combine(0.5, row(i).1, || conditions),
                )
            }),
            (Form::Op(op), Mode::Twofold) => each(&|i| {
                let (y, (x, errors)) = (
                    twofold_operation(op, twofold(0, i), twofold(last, i)),
                    row(i),
                );
                (
                    y.high,
                    y.low,
                    combine(f64::EPSILON, errors, || op.conditions(x, y.high)),
                )
            }),
            (Form::Polynomial(_), _) => {
                let terms = e.table().map(|table| table.rounded()).unwrap_or_default();
                let sizes: Vec<f64> = terms.iter().map(|c| c.abs()).collect();
                each(&|i| {
                    let t = operands[0].values[i];
                    let total = polynomial(&sizes, t.abs());
                    let y = match float {
                        FloatType::F64 => polynomial(&terms, t),
                        FloatType::F32 => {
                            let step = |sum: f32, c: &f64| *c as f32 + t as f32 * sum;
                            terms.iter().rev().fold(0.0, step).into()
                        }
                    };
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
        extras: Vec::new(),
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

fn wide_operation(op: Op, a: Wide, b: Wide) -> (Wide, [f64; 3]) {
    let y = match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Neg => -a,
        Op::Abs => a.abs(),
        Op::Sqrt => a.sqrt(f64::sqrt),
        Op::Exp => a.exp(f64::exp),
        Op::Ln => a.ln(f64::ln),
        _ => Wide::new(f64::NAN),
    };
    let conditions = match op {
        Op::Add | Op::Sub => [(a / y).get(), (b / y).get(), 0.0],
        Op::Sqrt => [0.5; 3],
        Op::Exp => [a.get(); 3],
        Op::Ln => [1.0 / y.get(); 3],
        _ => [1.0; 3],
    };
    (y, conditions)
}

fn twofold_operation(op: Op, a: Twofold, b: Twofold) -> Twofold {
    match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Neg => -a,
        Op::Abs => a.abs(),
        Op::Sqrt => a.sqrt(f64::sqrt),
        _ => Twofold::new(f64::NAN),
    }
}

/// Roughly the nanoseconds that one node takes in a release build.
pub fn node_cost(e: Expr<'_>) -> f64 {
    let plain = match e.form() {
        _ if e.is_constant() => return 0.0,
        Form::Var(_) | Form::Number(_) | Form::Real(_) | Form::Frozen | Form::Remainder => 0.0,
        Form::Cast(_) => 0.15,
        Form::Lift(Mode::Wide) => 0.5,
        Form::Lower if e.operands()[0].mode() == Mode::Wide => 0.9,
        Form::Lift(_) | Form::Lower | Form::Leading => 0.0,
        Form::Call(_) => 25.0,
        Form::Polynomial(_) => e.table().map_or(0.0, |table| 0.2 * (table.used - 1) as f64),
        Form::Op(Op::Neg | Op::Abs) => 0.05,
        Form::Op(Op::Add | Op::Sub | Op::Mul | Op::Min | Op::Max | Op::Copysign) => 0.13,
        Form::Op(Op::Div | Op::Recip) => 0.9,
        Form::Op(Op::Powi) if e.small_exponent().is_some() => 0.3,
        Form::Op(Op::Sqrt | Op::MulAdd) => 1.5,
        Form::Op(Op::Exp | Op::Ln | Op::Exp2 | Op::Log2 | Op::Powi) => 3.0,
        Form::Op(Op::ExpM1 | Op::Ln1p | Op::Hypot) => 4.0,
        Form::Op(Op::Powf | Op::Atan2 | Op::Sinh | Op::Cosh | Op::Tanh) => 8.0,
        Form::Op(Op::Cbrt) => 11.0,
        Form::Op(_) => 4.5,
    };
    match e.mode() {
        Mode::Plain => plain,
        Mode::Wide => plain + if e.is_sum() { 1.4 } else { 0.2 },
        Mode::Twofold => plain + if e.op().is_some() { 2.6 } else { 0.0 },
    }
}

/// Roughly the nanoseconds that all of `e` takes.
pub fn cost(e: Expr<'_>) -> f64 {
    e.nodes().into_iter().map(node_cost).sum()
}
