//! True values. Each node carries a bound on its error, and gets more precision only if the result
//! needs it.

use rug::Float;
use rustc_hash::FxHashMap;

use super::apply;
use super::ball::{Ball, Operation};
use crate::engine::graph::{Expr, order};
use crate::model::Op;

/// The most bits that any node is computed with.
pub const MAX_PRECISION: u32 = 7000;
/// The bits added in each round where cancellation left nothing to measure it by.
pub(super) const GUESSES: [f64; 8] = [0.0, 200.0, 1150.0, 2250.0, 3400.0, 4500.0, 6800.0, 6800.0];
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
        let operation = Operation {
            op: e.op(),
            apply: &|values, bits| apply(e, values, bits),
        };
        Ball::computed(operation, &operands, precision, round >= 3)
    }
}
