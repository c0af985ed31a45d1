//! One operation in each of the wider number types, just as a patch computes it.

use crate::engine::graph::Mode;
use crate::model::Op;
use crate::numbers::{Precise, Wide};

/// The result, and its condition number for each operand; `None` if `Wide` has no such operation.
pub fn wide_operation(op: Op, a: Wide, b: Wide) -> Option<(Wide, [f64; 3])> {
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
        _ => return None,
    };
    let conditions = match op {
        Op::Add | Op::Sub => [(a / y).get(), (b / y).get(), 0.0],
        Op::Sqrt => [0.5; 3],
        Op::Exp => [a.get(); 3],
        Op::Ln => [1.0 / y.get(); 3],
        _ => [1.0; 3],
    };
    Some((y, conditions))
}

/// The result; `None` if `Precise` has no such operation.
pub fn precise_operation(op: Op, a: Precise, b: Precise) -> Option<Precise> {
    Some(match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Neg => -a,
        Op::Abs => a.abs(),
        Op::Recip => a.recip(),
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Sqrt => a.sqrt(),
        Op::Cbrt => a.cbrt(),
        Op::Hypot => a.hypot(b),
        Op::Powi => a.powi(b.rounded()? as i32),
        Op::Powf => a.powf(b),
        Op::Exp => a.exp(),
        Op::ExpM1 => a.exp_m1(),
        Op::Ln => a.ln(),
        Op::Ln1p => a.ln_1p(),
        Op::Sin => a.sin(),
        Op::Cos => a.cos(),
        Op::Tan => a.tan(),
        Op::Asin => a.asin(),
        Op::Acos => a.acos(),
        Op::Atan => a.atan(),
        Op::Atan2 => a.atan2(b),
        Op::Sinh => a.sinh(),
        Op::Cosh => a.cosh(),
        Op::Tanh => a.tanh(),
        Op::Asinh => a.asinh(),
        Op::Acosh => a.acosh(),
        Op::Atanh => a.atanh(),
        Op::ToRadians => a.to_radians(),
        Op::ToDegrees => a.to_degrees(),
        _ => return None,
    })
}

/// Whether the number type has this operation.
pub fn has_operation(mode: Mode, op: Op) -> bool {
    match mode {
        Mode::Plain => true,
        Mode::Wide => wide_operation(op, Wide::new(1.0), Wide::new(1.0)).is_some(),
        Mode::Precise => precise_operation(op, Precise::new(0.0), Precise::new(0.0)).is_some(),
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use rug::Float;

    use super::*;
    use crate::engine::eval::{apply, magnitude};
    use crate::engine::graph::Graph;

    const BITS: u32 = 4000;

    fn exactly(x: Precise) -> Float {
        (Float::with_val(BITS, x.high) + x.low) << x.exponent as i32
    }

    /// An exact sum of two f64, of everyday size or any size.
    fn operand(rng: &mut Rng) -> Precise {
        let mut part = |decades: f64| {
            let size = 10f64.powf(decades * (2.0 * rng.f64() - 1.0));
            if rng.u8(..4) == 0 { -size } else { size }
        };
        let (everyday, any, share) = (part(1.0), part(300.0), part(20.0) * 1e-37);
        let high = if rng.u8(..3) == 0 { any } else { everyday };
        Precise::new(high) + high * share
    }

    #[test]
    fn every_precise_operation_is_within_the_error_that_it_claims() {
        let (mut rng, graph) = (Rng::with_seed(1), Graph::default());
        for &op in Op::ALL
            .iter()
            .filter(|&&op| has_operation(Mode::Precise, op))
        {
            let (node, mut known) = (graph.op(op, &[graph.var(0); 2][..op.arity()]), 0);
            for _ in 0..100 {
                let (a, mut b) = (operand(&mut rng), operand(&mut rng));
                if op == Op::Powi {
                    b = Precise::new(rng.i8(-9..9).into());
                }
                let got = precise_operation(op, a, b).unwrap();
                if got.rounded().is_none_or(|value| !value.is_normal()) {
                    continue;
                }
                let truth = apply(node, &[&exactly(a), &exactly(b)][..op.arity()], BITS).0;
                let miss = magnitude(&(exactly(got) - &truth));
                let claimed = got.error.log2() + got.exponent as f64;
                assert!(
                    miss <= claimed + 1.0,
                    "{op:?} {a:?} {b:?}: {miss} {claimed}"
                );
                known += usize::from(claimed < magnitude(&truth) - 90.0);
            }
            assert!(known >= 20, "{op:?} has 90 bits at only {known} arguments");
        }
    }
}
