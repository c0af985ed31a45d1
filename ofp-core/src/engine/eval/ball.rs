//! The oracle's arithmetic: one operation on values that each carry a bound on their error.

use rug::Float;

use super::{Truth, magnitude};
use crate::model::Op;

/// Sums and products of exact values stay exact up to this many bits.
const EXACT_BITS: i64 = 2300;
/// An error bound below this means that MPFR's own exponent range underflowed.
pub const UNDERFLOWED: f64 = -1e8;

/// Gives a result at some precision, and whether it is exact.
type Apply<'a> = &'a dyn Fn(&[&Float], u32) -> (Float, bool);

/// What is computed.
#[derive(Clone, Copy)]
pub struct Operation<'a> {
    /// `None` for a constant or a special function.
    pub op: Option<Op>,
    pub apply: Apply<'a>,
}

/// A value, and a bound on its error.
pub struct Ball {
    pub value: Float,
    /// log2 of the magnitude.
    pub size: f64,
    /// log2 of the absolute error.
    pub error: f64,
    /// log2 of the condition number for each operand.
    pub gains: [f64; 4],
}

impl Ball {
    pub fn new(value: Float, error: f64) -> Self {
        Self {
            size: magnitude(&value),
            value,
            error,
            gains: [0.0; 4],
        }
    }

    pub fn is_exact(&self) -> bool {
        self.error == f64::NEG_INFINITY
    }

    /// Correct leading bits.
    pub fn accuracy(&self) -> f64 {
        match self.error {
            f64::NEG_INFINITY => f64::INFINITY,
            f64::INFINITY => f64::NEG_INFINITY,
            error => self.size - error,
        }
    }

    pub fn is_significant(&self) -> bool {
        self.accuracy() > 8.0
    }

    /// A value of which nothing is known, though more precision may tell.
    pub fn lost() -> Self {
        Self::new(Float::new(53), f64::INFINITY)
    }

    /// The result of an operation on finite operands, or why it has none. Once it `is_late`, an
    /// operand outside the domain is no longer put down to a lack of precision.
    pub fn computed(
        e: Operation<'_>,
        operands: &[&Ball],
        precision: u32,
        is_late: bool,
    ) -> Result<Ball, Truth> {
        if e.op == Some(Op::Div) && operands[1].is_exact() && operands[1].value.is_zero() {
            return Err(Truth::Singular);
        }
        if operands.iter().any(|ball| ball.error == f64::INFINITY) {
            return Ok(Ball::lost());
        }
        let mut values: Vec<&Float> = operands.iter().map(|ball| &ball.value).collect();
        let edge = operands.first().and_then(|ball| edge_within_error(e, ball));
        if let Some(edge) = &edge {
            values[0] = edge;
        }
        let all_exact = operands.iter().all(|ball| ball.is_exact());
        let exact_bits = if all_exact {
            bits_to_be_exact(e.op, &values)
        } else {
            0
        };
        let precision = precision.max(exact_bits);
        let (value, exact) = (e.apply)(&values, precision);
        if !value.is_finite() {
            return failure(e, operands, &value, all_exact || is_late)
                .map_or(Ok(Ball::lost()), Err);
        }
        // A special function that is zero at a moderate exact argument has not underflowed.
        let is_root = all_exact
            && value.is_zero()
            && e.op.is_none()
            && operands.iter().all(|ball| ball.size < 4.0);
        let (exact, mut ball) = (exact || is_root, Ball::new(value, f64::NEG_INFINITY));
        if !exact {
            ball.error = (ball.size - f64::from(precision) + 1.0).max(2.0 * UNDERFLOWED);
        } else if let Some(bits) = used_bits(&ball.value).filter(|_| all_exact) {
            ball.value.set_prec(bits);
        }
        for (i, operand) in operands
            .iter()
            .enumerate()
            .filter(|(_, ball)| !ball.is_exact())
        {
            let carried = carried_error(e, i, operands, &ball, precision);
            if carried == f64::INFINITY && operand.error < UNDERFLOWED {
                return Err(Truth::Unknown);
            }
            let gain = (carried - ball.size) + operand.accuracy();
            ball.gains[i] = match (
                matches!(e.op, Some(Op::Add | Op::Sub)),
                operand.is_significant(),
            ) {
                (true, _) => operand.size.max(operand.error) - ball.size,
                (false, true) if gain.is_finite() => gain,
                _ => 0.0,
            };
            ball.error = log_sum(ball.error, carried);
        }
        Ok(ball)
    }
}

/// The edge of the domain of `e`, if `argument` is over it by no more than its own error. Truly it may
/// be at the edge, as `sin² x + cos² x` is for `acos`.
fn edge_within_error(e: Operation<'_>, argument: &Ball) -> Option<Float> {
    let value = &argument.value;
    let edge = match e.op? {
        Op::Asin | Op::Acos if *value.as_abs() > 1 => Float::with_val(53, value.clone().signum()),
        Op::Sqrt if *value < 0 => Float::new(53),
        _ => return None,
    };
    (magnitude(&Float::with_val(53, value - &edge)) <= argument.error).then_some(edge)
}

/// The bits that hold `x` exactly.
fn used_bits(x: &Float) -> Option<u32> {
    // SAFETY: `as_raw` points to an initialised MPFR number, which `min_prec` only reads.
    let bits = unsafe { gmp_mpfr_sys::mpfr::min_prec(x.as_raw()) };
    u32::try_from(bits.max(53)).ok()
}

/// The precision at which a sum or product is exact, or 0 if that is too many.
fn bits_to_be_exact(op: Option<Op>, values: &[&Float]) -> u32 {
    let ends = |x: &Float| {
        x.get_exp()
            .map(|top| (i64::from(top), i64::from(top) - i64::from(x.prec())))
    };
    let bits = match (op, values) {
        (Some(Op::Mul), [a, b]) => i64::from(a.prec() + b.prec()),
        (Some(Op::Add | Op::Sub), [a, b]) => match (ends(a), ends(b)) {
            (Some(a), Some(b)) => a.0.max(b.0) + 1 - a.1.min(b.1),
            _ => i64::from(a.prec().max(b.prec())),
        },
        _ => 0,
    };
    if bits <= EXACT_BITS { bits as u32 } else { 0 }
}

/// Why a node with finite operands has no finite value; `None` if more precision may give it one.
fn failure(e: Operation<'_>, operands: &[&Ball], value: &Float, settled: bool) -> Option<Truth> {
    if operands
        .iter()
        .any(|ball| ball.error < UNDERFLOWED && !ball.is_exact())
    {
        return Some(Truth::Unknown);
    }
    let sound = operands.iter().all(|ball| ball.is_significant());
    let at_zero = operands
        .iter()
        .any(|ball| ball.is_exact() && ball.value.is_zero());
    let by_sign = matches!(
        e.op,
        Some(Op::Sqrt | Op::Ln | Op::Log2 | Op::Log10 | Op::Powf)
    );
    let grows = matches!(
        e.op,
        Some(Op::Exp | Op::Exp2 | Op::ExpM1 | Op::Sinh | Op::Cosh)
    ) || matches!(
        e.op,
        Some(Op::Powf | Op::Powi | Op::Mul | Op::Div | Op::Add | Op::Sub)
    );
    match (sound, value.is_nan()) {
        (true, _) if at_zero => Some(Truth::Singular),
        (true, true) if by_sign => Some(Truth::Undefined),
        (true, false) if grows => Some(Truth::Unknown),
        (true, true) if settled && e.op.is_none() => Some(Truth::Unknown),
        (true, true) if settled => Some(Truth::Undefined),
        (true, false) if settled => Some(Truth::Singular),
        _ => None,
    }
}

/// log2 of the error that operand `i` passes on to `result`.
fn carried_error(
    e: Operation<'_>,
    i: usize,
    operands: &[&Ball],
    result: &Ball,
    precision: u32,
) -> f64 {
    let (own, bound) = (operands[i], |ball: &Ball| log_sum(ball.size, ball.error));
    let relative = -own.accuracy();
    match e.op {
        Some(Op::Add | Op::Sub | Op::Neg | Op::Abs | Op::Min | Op::Max | Op::Clamp) => own.error,
        Some(Op::Sin | Op::Cos | Op::Hypot) => own.error,
        Some(Op::Mul) => own.error + bound(operands[1 - i]),
        Some(Op::Div) if i == 0 => own.error - operands[1].size,
        Some(Op::Exp) if own.error < -4.0 || result.error < UNDERFLOWED => {
            bound(result) + own.error.min(0.0) + 0.1
        }
        // Two tangents a turn or more apart may agree by chance.
        Some(Op::Tan) if own.error > -4.0 => f64::INFINITY,
        Some(Op::Sqrt) if !own.is_significant() => bound(own) / 2.0,
        Some(Op::Div | Op::Ln) if !own.is_significant() => f64::INFINITY,
        Some(Op::Div | Op::Sqrt) => bound(result) + relative + 0.1,
        Some(Op::Ln) => relative + 0.1,
        // Otherwise move the operand by its error, and see how far the result moves.
        _ => {
            let step = Float::with_val(53, 1) << (own.error.clamp(UNDERFLOWED, 1e8).ceil() as i32);
            let bits = (own.accuracy().clamp(0.0, 1e4) as u32 + 16).max(own.value.prec());
            let change = |step: Float| {
                let from = edge_within_error(e, own).unwrap_or_else(|| own.value.clone());
                let moved = Float::with_val(bits, &from - &step);
                let mut values: Vec<&Float> = operands.iter().map(|ball| &ball.value).collect();
                values[i] = &moved;
                magnitude(&((e.apply)(&values, precision).0 - &result.value)) + 1.0
            };
            let inwards = step.copysign(&own.value);
            // A step across zero leaves an even function where it was.
            let outwards = (!own.is_significant()).then(|| change(-inwards.clone()));
            outwards.into_iter().fold(change(inwards), f64::max)
        }
        .max(result.size - f64::from(precision) - 8.0)
        .max(2.0 * UNDERFLOWED),
    }
}

/// `log2(2^a + 2^b)`.
fn log_sum(a: f64, b: f64) -> f64 {
    let (high, low) = (a.max(b), a.min(b));
    if high.is_infinite() || high - low > 20.0 {
        high
    } else {
        high + (low - high).exp2().ln_1p() * 1.45
    }
}
