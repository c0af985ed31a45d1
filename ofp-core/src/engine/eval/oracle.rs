//! True values. Each node carries a bound on its error, and gets more precision only if the result
//! needs it.

use rug::Float;
use rustc_hash::FxHashMap;

use super::{apply, magnitude};
use crate::engine::graph::{Expr, order};
use crate::model::Op;

/// The most bits that any node is computed with.
pub const MAX_PRECISION: u32 = 7000;
/// Sums and products of exact values stay exact up to this many bits.
const EXACT_BITS: i64 = 2300;
/// The bits added in each round where cancellation left nothing to measure it by.
const GUESSES: [f64; 8] = [0.0, 200.0, 1150.0, 2250.0, 3400.0, 4500.0, 6800.0, 6800.0];
/// An error bound below this means that MPFR's own exponent range underflowed.
const UNDERFLOWED: f64 = -1e8;

/// What an expression is over the reals.
#[derive(Clone, Debug)]
pub enum Truth {
    /// Its value.
    Real(Float),
    /// It divides by zero or meets a pole, so it may have a limit.
    Singular,
    /// It is not real.
    Undefined,
    /// It is beyond the precision or exponent range that the oracle will use.
    Unknown,
}

struct Ball {
    value: Float,
    /// log2 of the magnitude.
    size: f64,
    /// log2 of the absolute error.
    error: f64,
    /// log2 of the condition number for each operand.
    gains: [f64; 4],
}

impl Ball {
    fn new(value: Float, error: f64) -> Self {
        Self {
            size: magnitude(&value),
            value,
            error,
            gains: [0.0; 4],
        }
    }

    fn is_exact(&self) -> bool {
        self.error == f64::NEG_INFINITY
    }

    /// Correct leading bits.
    fn accuracy(&self) -> f64 {
        match self.error {
            f64::NEG_INFINITY => f64::INFINITY,
            f64::INFINITY => f64::NEG_INFINITY,
            error => self.size - error,
        }
    }

    fn is_significant(&self) -> bool {
        self.accuracy() > 8.0
    }
}

/// Evaluates expressions at one point.
#[derive(Default)]
pub struct Oracle<'g> {
    balls: FxHashMap<Expr<'g>, Ball>,
}

impl<'g> Oracle<'g> {
    /// Sets the value of an input or frozen node. Do so before asking anything.
    pub fn give(&mut self, e: Expr<'g>, value: Float) {
        self.balls.insert(e, Ball::new(value, f64::NEG_INFINITY));
    }

    /// The value of `e` to `bits` bits. What cannot be told from zero within 2^-4000 is zero.
    pub fn truth(&mut self, e: Expr<'g>, bits: u32) -> Truth {
        match self.balls.get(&e) {
            Some(ball) if ball.accuracy() >= f64::from(bits) => Truth::Real(ball.value.clone()),
            _ => self.resolve(&order(&[e], Expr::is_given), bits, -4000.0),
        }
    }

    /// The value of the last of `nodes`, which must be in order and complete. What cannot be told
    /// from zero within `2^floor` is zero.
    pub fn resolve(&mut self, nodes: &[Expr<'g>], bits: u32, floor: f64) -> Truth {
        let Some(root) = nodes.last() else {
            return Truth::Unknown;
        };
        for (round, guess) in GUESSES.into_iter().enumerate() {
            let needs = self.needs(nodes, f64::from(bits) + 12.0 * round as f64, guess);
            for (&e, need) in nodes.iter().zip(needs) {
                if let Some(need) = need {
                    let precision = (need.clamp(32.0, 1e5) as u32 + 28).min(MAX_PRECISION);
                    match self.compute(e, precision, round) {
                        Ok(ball) => self.balls.insert(e, ball),
                        Err(truth) => return truth,
                    };
                }
            }
            let ball = &self.balls[root];
            if ball.accuracy() >= f64::from(bits) {
                return Truth::Real(ball.value.clone());
            }
            if ball.error < floor && !ball.is_significant() {
                return Truth::Real(Float::new(53));
            }
            if round >= 2 && self.meets_a_pole(nodes, guess) {
                break;
            }
        }
        Truth::Unknown
    }

    /// Whether a tangent is still without bound at far more `bits` than its argument's parts could
    /// cancel, as at an odd multiple of π/2. Further rounds would be dear, and in vain.
    fn meets_a_pole(&self, nodes: &[Expr<'g>], bits: f64) -> bool {
        let is_lost = |e: &&Expr<'g>| {
            e.op() == Some(Op::Tan)
                && self
                    .balls
                    .get(e)
                    .is_some_and(|ball| !ball.is_significant() && ball.size > -bits / 2.0)
        };
        nodes.iter().filter(is_lost).any(|tangent| {
            let parts = order(&tangent.operands(), Expr::is_given);
            let is_moderate = |ball: &Ball| {
                ball.is_exact() && ball.value.is_zero()
                    || ball.is_significant() && 2.0 * ball.size.abs() + 1000.0 < bits
            };
            parts
                .iter()
                .all(|part| self.balls.get(part).is_some_and(is_moderate))
        })
    }

    /// The bits that each node must be recomputed with; `None` if it is good enough.
    fn needs(&self, nodes: &[Expr<'g>], bits: f64, guess: f64) -> Vec<Option<f64>> {
        let mut needs = vec![None; nodes.len()];
        needs[nodes.len() - 1] = Some(bits);
        for (at, e) in nodes.iter().enumerate().rev() {
            let Some(need) = needs[at] else { continue };
            let ball = self.balls.get(e);
            if ball.is_some_and(|ball| ball.accuracy() >= need) {
                needs[at] = None;
                continue;
            }
            if e.is_given() {
                continue;
            }
            let operands = e.operands();
            let sound = |operand| self.balls.get(operand).is_some_and(Ball::is_significant);
            for (i, operand) in operands.iter().enumerate() {
                let gain = match ball {
                    Some(ball) if ball.is_significant() => ball.gains[i].max(32.0 - need),
                    Some(_) if operands.iter().all(sound) => guess,
                    _ => 0.0,
                };
                let slot = &mut needs[nodes.partition_point(|node| node < operand)];
                *slot = Some(slot.map_or(need + gain, |other: f64| other.max(need + gain)));
            }
        }
        needs
    }

    fn compute(&self, e: Expr<'g>, precision: u32, round: usize) -> Result<Ball, Truth> {
        if e.is_given() {
            return Err(Truth::Unknown);
        }
        let operands: Vec<&Ball> = e
            .operands()
            .iter()
            .map(|operand| &self.balls[operand])
            .collect();
        let lost = || Ball::new(Float::new(53), f64::INFINITY);
        if e.op() == Some(Op::Div) && operands[1].is_exact() && operands[1].value.is_zero() {
            return Err(Truth::Singular);
        }
        if operands.iter().any(|ball| ball.error == f64::INFINITY) {
            return Ok(lost());
        }
        let mut values: Vec<&Float> = operands.iter().map(|ball| &ball.value).collect();
        let edge = operands.first().and_then(|ball| edge_within_error(e, ball));
        if let Some(edge) = &edge {
            values[0] = edge;
        }
        let all_exact = operands.iter().all(|ball| ball.is_exact());
        let exact_bits = if all_exact {
            bits_to_be_exact(e.op(), &values)
        } else {
            0
        };
        let precision = precision.max(exact_bits);
        let (value, exact) = apply(e, &values, precision);
        if !value.is_finite() {
            return failure(e, &operands, &value, all_exact || round >= 3).map_or(Ok(lost()), Err);
        }
        // A special function that is zero at a moderate exact argument has not underflowed.
        let is_root = all_exact
            && value.is_zero()
            && e.op().is_none()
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
            let carried = carried_error(e, i, &operands, &ball, precision);
            if carried == f64::INFINITY && operand.error < UNDERFLOWED {
                return Err(Truth::Unknown);
            }
            let gain = (carried - ball.size) + operand.accuracy();
            ball.gains[i] = match (e.is_sum(), operand.is_significant()) {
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
fn edge_within_error(e: Expr<'_>, argument: &Ball) -> Option<Float> {
    let value = &argument.value;
    let edge = match e.op()? {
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
fn failure(e: Expr<'_>, operands: &[&Ball], value: &Float, settled: bool) -> Option<Truth> {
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
        e.op(),
        Some(Op::Sqrt | Op::Ln | Op::Log2 | Op::Log10 | Op::Powf)
    );
    let grows = matches!(
        e.op(),
        Some(Op::Exp | Op::Exp2 | Op::ExpM1 | Op::Sinh | Op::Cosh)
    ) || matches!(
        e.op(),
        Some(Op::Powf | Op::Powi | Op::Mul | Op::Div | Op::Add | Op::Sub)
    );
    match (sound, value.is_nan()) {
        (true, _) if at_zero => Some(Truth::Singular),
        (true, true) if by_sign => Some(Truth::Undefined),
        (true, false) if grows => Some(Truth::Unknown),
        (true, true) if settled && e.op().is_none() => Some(Truth::Unknown),
        (true, true) if settled => Some(Truth::Undefined),
        (true, false) if settled => Some(Truth::Singular),
        _ => None,
    }
}

/// log2 of the error that operand `i` passes on to `result`.
fn carried_error(e: Expr<'_>, i: usize, operands: &[&Ball], result: &Ball, precision: u32) -> f64 {
    let (own, bound) = (operands[i], |ball: &Ball| log_sum(ball.size, ball.error));
    let relative = -own.accuracy();
    match e.op() {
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
                magnitude(&(apply(e, &values, precision).0 - &result.value)) + 1.0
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
