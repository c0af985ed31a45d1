//! Floats, as the user's build computes them or with no rounding that matters.

use std::cmp::Ordering;
use std::rc::Rc;

use ofp_core::model::{FloatType, Op};
use ofp_core::numbers::Carried;
use rug::Float;

use super::{Step, unsupported};

/// The bits of exact arithmetic: enough to add 1 to 1e100, or for a fourth moment of f64 data.
const PRECISION: u32 = 448;
/// The bits of an elementary function, which costs far more. Equal arguments still give equal values.
const ELEMENTARY: u32 = 128;
/// The bits of a run with choices, whose data are of any size beside the code's constants.
const DEEP: u32 = 2048;
/// Two values of such runs are one if they agree in this many bits.
const SAME: i32 = 1100;
/// Those bits are counted from no lower than this power of two: a value below may be all that a
/// cancellation has left.
const SMALLEST: i32 = -300;

/// How operations are computed.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Own,
    Exact,
    /// So exactly that a difference between two results shows a difference in meaning.
    Deep,
}

/// The type of a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A literal, whose type is that of whatever it meets.
    Open,
    Float(FloatType),
    Carried,
}

#[derive(Clone)]
enum Detail {
    None,
    Exact(Rc<Float>),
    Carried(Carried),
}

#[derive(Clone)]
pub struct Number {
    /// The value, or the nearest f64.
    pub value: f64,
    pub kind: Kind,
    detail: Detail,
    /// The column of the data that it is an unchanged item of.
    pub column: Option<u16>,
    /// The expression that it last came through, for whoever watches the run.
    pub from: Option<u32>,
    /// The longest chain of operations that led to it.
    pub depth: u32,
    /// A bit for each item of the data that it depends on. Among many, items share bits.
    pub items: u64,
    /// Whether it is an f64 that has just been cast to f32.
    pub is_narrowed: bool,
}

impl Number {
    pub fn new(value: f64, kind: Kind) -> Self {
        Self {
            value: match kind {
                Kind::Float(float) => float.round(value),
                _ => value,
            },
            kind,
            detail: Detail::None,
            column: None,
            from: None,
            depth: 0,
            items: 0,
            is_narrowed: false,
        }
    }

    fn exact(&self) -> Rc<Float> {
        match &self.detail {
            Detail::Exact(exact) => exact.clone(),
            _ => Rc::new(Float::with_val(53, self.value)),
        }
    }

    fn carried(&self) -> Carried {
        match self.detail {
            Detail::Carried(carried) => carried,
            _ => Carried::new(self.value),
        }
    }

    /// What [`value`](Self::value) leaves out of an exact number.
    pub fn remainder(&self) -> f64 {
        match &self.detail {
            Detail::Exact(exact) if self.value.is_finite() => {
                Float::with_val(53, &**exact - self.value).to_f64()
            }
            _ => 0.0,
        }
    }

    /// As another type. An exact number is not rounded.
    pub fn cast(&self, kind: Kind, is_exact: bool) -> Self {
        let mut cast = Self::new(self.value, kind);
        if is_exact && (self.kind != Kind::Open || matches!(self.detail, Detail::Exact(_))) {
            (cast.value, cast.detail) = (self.value, self.detail.clone());
        }
        (cast.depth, cast.items) = (self.depth, self.items);
        cast
    }

    /// As the type that the code says it has.
    pub fn declared<'a>(&self, kind: Kind, is_exact: bool) -> Step<'a, Self> {
        match (self.kind, kind) {
            _ if self.kind == kind || kind == Kind::Open => Ok(self.clone()),
            (Kind::Open, Kind::Float(_)) => Ok(Self {
                from: self.from,
                ..self.cast(kind, is_exact)
            }),
            _ => unsupported("numbers of different types"),
        }
    }

    pub fn compare<'a>(&self, other: &Self) -> Step<'a, Option<Ordering>> {
        let is_exact = |number: &Self| matches!(number.detail, Detail::Exact(_));
        if self.kind == Kind::Carried || other.kind == Kind::Carried {
            return unsupported("a comparison of carried numbers");
        }
        let kind = if self.kind == Kind::Open { other } else { self }.kind;
        let (a, b) = (self.declared(kind, true)?, other.declared(kind, true)?);
        Ok(if is_exact(&a) || is_exact(&b) {
            a.exact().partial_cmp(&b.exact())
        } else {
            a.value.partial_cmp(&b.value)
        })
    }

    /// The difference, with no rounding that matters.
    pub(super) fn minus(&self, other: &Self) -> Self {
        let difference = exact(Op::Sub, &[self.clone(), other.clone()], Precision::Deep);
        Self {
            value: difference.to_f64(),
            detail: Detail::Exact(Rc::new(difference)),
            ..Self::new(0.0, Kind::Open)
        }
    }

    /// Whether two numbers of [deep](Precision::Deep) runs are the same over the reals, where all
    /// that are not finite are undefined alike.
    pub fn is(&self, other: &Self) -> bool {
        if !self.is_finite() || !other.is_finite() {
            return self.is_finite() == other.is_finite();
        }
        if (self.value - other.value).abs() > 1e-9 * self.value.abs() {
            return false;
        }
        let (a, b) = (self.exact(), other.exact());
        let gap = Float::with_val(53, &*a - &*b).get_exp();
        let size = a.get_exp().unwrap_or(SMALLEST).max(SMALLEST);
        gap.is_none_or(|gap| gap < size - SAME)
    }

    /// Whether it is zero. An exact number is not, below the range of f64.
    pub fn is_zero(&self) -> bool {
        match &self.detail {
            Detail::Exact(exact) => exact.is_zero(),
            _ => self.value == 0.0,
        }
    }

    /// Whether this exact result of an operation is beyond even the exponent of exact arithmetic.
    pub(super) fn has_run_out(&self, op: Op, operands: &[Self]) -> bool {
        use Op::{Cosh, Div, Exp, Exp2, Mul, Powf, Powi, Sinh};
        matches!(op, Exp | Exp2 | Powf | Powi | Mul | Div | Sinh | Cosh)
            && (self.is_zero() || !self.is_finite() && !self.value.is_nan())
            && operands.iter().all(|n| n.is_finite() && !n.is_zero())
    }

    /// Whether it is finite. An exact number is so beyond the range of f64.
    pub fn is_finite(&self) -> bool {
        match &self.detail {
            Detail::Exact(exact) => exact.is_finite(),
            _ => self.value.is_finite(),
        }
    }

    /// The result of an operation. Literals alone compute in `default`.
    pub fn apply<'a>(
        op: Op,
        operands: &mut [Self],
        default: FloatType,
        precision: Precision,
    ) -> Step<'a, Self> {
        let is_exact = precision != Precision::Own;
        let mut kinds = operands.iter().map(|operand| operand.kind);
        let kind = kinds.find(|kind| *kind != Kind::Open).unwrap_or(Kind::Open);
        let depth = operands.iter().map(|operand| operand.depth).max();
        let float = match kind {
            Kind::Float(float) => float,
            Kind::Open => default,
            Kind::Carried => FloatType::F64,
        };
        for operand in operands.iter_mut().skip(usize::from(kind == Kind::Carried)) {
            if operand.kind != kind {
                *operand = operand.declared(Kind::Float(float), is_exact)?;
            }
        }
        let (value, detail) = if is_exact {
            let result = exact(op, operands, precision);
            (result.to_f64(), Detail::Exact(Rc::new(result)))
        } else if kind == Kind::Carried {
            let result = carried(op, operands)?;
            (result.get(), Detail::Carried(result))
        } else {
            let value = |i: usize| operands.get(i).map_or(0.0, |operand| operand.value);
            (op.apply_in(float, [0, 1, 2].map(value)), Detail::None)
        };
        Ok(Self {
            value,
            detail,
            depth: depth.unwrap_or(0) + 1,
            items: items(op, operands),
            ..Self::new(0.0, kind)
        })
    }
}

/// The items that a result depends on. What is weighed by zero does not count.
fn items(op: Op, operands: &[Number]) -> u64 {
    let all = |operands: &[Number]| operands.iter().fold(0, |items, n| items | n.items);
    match (op, operands) {
        (Op::Mul | Op::MulAdd, [zero, _, rest @ ..] | [_, zero, rest @ ..]) if zero.is_zero() => {
            zero.items | all(rest)
        }
        (Op::Div, [zero, _]) | (Op::Powf | Op::Powi, [_, zero]) if zero.is_zero() => zero.items,
        _ => all(operands),
    }
}

fn carried<'a>(op: Op, operands: &[Number]) -> Step<'a, Carried> {
    let (a, last) = (&operands[0], &operands[operands.len() - 1]);
    if a.kind != Kind::Carried {
        return unsupported("a plain number to the left of a carried one");
    }
    let (a, b) = (a.carried(), last.carried());
    Ok(match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Neg => -a,
        Op::Powi if last.value >= 1.0 => a.powi(last.value as i32),
        _ => return unsupported("this operation on a carried number"),
    })
}

fn exact(op: Op, operands: &[Number], precision: Precision) -> Float {
    let operands: Vec<Rc<Float>> = operands.iter().map(Number::exact).collect();
    let operands: Vec<&Float> = operands.iter().map(|operand| &**operand).collect();
    let is_algebraic = !op.is_method()
        || matches!(op, Op::Sqrt | Op::Powi | Op::Recip | Op::MulAdd | Op::Hypot)
        || !op.rounds();
    let bits = match precision {
        Precision::Deep => DEEP,
        _ if is_algebraic => PRECISION,
        _ => ELEMENTARY,
    };
    let (result, is_exact) = ofp_core::engine::operate(op, &operands, bits);
    let (size, first) = (result.get_exp(), operands[0].get_exp());
    let was_rounded = !is_exact || operands.iter().any(|operand| operand.prec() > 53);
    // A difference so far below its operands is what is left of rounding, and counts as zero.
    let noise = bits as i32 * 7 / 9;
    let is_noise = matches!(op, Op::Add | Op::Sub)
        && was_rounded
        && size
            .zip(first)
            .is_some_and(|(size, first)| size < first.saturating_sub(noise));
    if is_noise { Float::new(53) } else { result }
}
