//! Floats, as the user's build computes them or with no rounding that matters.

use std::cmp::Ordering;
use std::rc::Rc;

use ofp_core::engine::Real;
use ofp_core::model::{FloatType, Op};
use ofp_core::numbers::Carried;

use super::{Step, unsupported};

/// The bits of a run with choices. Its data are of any size beside the code's constants, and two of
/// its results must differ if their formulas do.
pub const DEEP: u32 = 2048;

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
    Exact(Rc<Real>),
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

    fn real(&self, bits: u32) -> Rc<Real> {
        match (&self.detail, self.kind) {
            (Detail::Exact(real), _) => real.clone(),
            (_, Kind::Float(float)) if self.column.is_none() && self.items == 0 => {
                Real::constant(float, self.value, bits).into()
            }
            _ => Real::new(self.value).into(),
        }
    }

    fn carried(&self) -> Carried {
        match self.detail {
            Detail::Carried(carried) => carried,
            _ => Carried::new(self.value),
        }
    }

    /// Whether its value is good enough to be a true result.
    pub fn is_certain(&self) -> bool {
        !matches!(&self.detail, Detail::Exact(real) if !real.is_certain())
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

    /// Their order, and whether it is certain. `bits` is the precision of an exact run.
    pub fn compare<'a>(
        &self,
        other: &Self,
        bits: Option<u32>,
    ) -> Step<'a, (Option<Ordering>, bool)> {
        if self.kind == Kind::Carried || other.kind == Kind::Carried {
            return unsupported("a comparison of carried numbers");
        }
        let kind = if self.kind == Kind::Open { other } else { self }.kind;
        let (a, b) = (self.declared(kind, true)?, other.declared(kind, true)?);
        Ok(match bits {
            Some(bits) => a.real(bits).compare(&b.real(bits), bits),
            None => (a.value.partial_cmp(&b.value), true),
        })
    }

    /// The difference, with no rounding that matters.
    pub(super) fn minus(&self, other: &Self) -> Self {
        let difference = Real::apply(Op::Sub, &[&self.real(DEEP), &other.real(DEEP)], DEEP);
        let difference = difference.unwrap_or_else(|| Real::new(f64::NAN));
        Self {
            value: difference.nearest(),
            detail: Detail::Exact(difference.into()),
            ..Self::new(0.0, Kind::Open)
        }
    }

    /// Whether two numbers of [deep](DEEP) runs are the same over the reals, where all that are not
    /// finite are undefined alike.
    pub fn is(&self, other: &Self) -> bool {
        if !self.is_finite() || !other.is_finite() {
            return self.is_finite() == other.is_finite();
        }
        let are_apart = self.value != other.value
            && self.is_certain()
            && other.is_certain()
            && self.value.next_up() != other.value
            && self.value.next_down() != other.value;
        !are_apart && self.minus(other).is_zero()
    }

    /// Whether it is zero. An exact number is not, below the range of f64.
    pub fn is_zero(&self) -> bool {
        match &self.detail {
            Detail::Exact(exact) => exact.is_zero(),
            _ => self.value == 0.0,
        }
    }

    /// Whether it is an exact number below the oracle's range.
    pub(super) fn has_underflowed(&self) -> bool {
        matches!(&self.detail, Detail::Exact(real) if real.has_underflowed())
    }

    /// Whether the precision of an exact run was too low to tell anything of it.
    pub(super) fn is_lost(&self) -> bool {
        matches!(&self.detail, Detail::Exact(real) if real.is_lost())
    }

    /// Whether it is finite. An exact number is so beyond the range of f64.
    pub fn is_finite(&self) -> bool {
        match &self.detail {
            Detail::Exact(exact) => exact.is_finite(),
            _ => self.value.is_finite(),
        }
    }

    /// The result of an operation, exactly if there are `bits`; `None` beyond the oracle's range.
    /// Literals alone compute in `default`.
    pub fn apply<'a>(
        op: Op,
        operands: &mut [Self],
        default: FloatType,
        bits: Option<u32>,
    ) -> Step<'a, Option<Self>> {
        let is_exact = bits.is_some();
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
        let (value, detail) = if let Some(bits) = bits {
            let reals = Vec::from_iter(operands.iter().map(|it| it.real(bits)));
            let Some(result) = Real::apply(op, &Vec::from_iter(reals.iter().map(|it| &**it)), bits)
            else {
                return Ok(None);
            };
            (result.nearest(), Detail::Exact(result.into()))
        } else if kind == Kind::Carried {
            let result = carried(op, operands)?;
            (result.get(), Detail::Carried(result))
        } else {
            let value = |i: usize| operands.get(i).map_or(0.0, |operand| operand.value);
            (op.apply_in(float, [0, 1, 2].map(value)), Detail::None)
        };
        Ok(Some(Self {
            value,
            detail,
            depth: depth.unwrap_or(0) + 1,
            items: items(op, operands),
            ..Self::new(0.0, kind)
        }))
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
