//! Elementary functions of tiny arguments by their series, where MPFR's general methods are slow.

use rug::Float;

use crate::model::Op;

/// The series is used when this many terms reach the precision.
const TERMS: u32 = 12;

/// The operation's value, if its argument is tiny but not zero.
pub fn near_origin(op: Op, operands: &[&Float], precision: u32) -> Option<Float> {
    let (x, bits) = (operands[0], precision + 16);
    match op {
        _ if precision < 200 => None,
        Op::Ln
            if x.get_exp()
                .is_some_and(|exponent| (0..=1).contains(&exponent)) =>
        {
            near_origin(Op::Ln1p, &[&Float::with_val(x.prec(), x - 1u8)], precision)
        }
        Op::Powf
            if *x > 0 && *x != 1 && !operands[1].is_zero() && operands[1].get_exp() < Some(20) =>
        {
            let logarithm = near_origin(Op::Ln, &[x], bits + 64).or_else(|| {
                let is_tiny = operands[1].get_exp() < Some(-40);
                is_tiny.then(|| {
                    Float::with_val(
                        bits.saturating_add_signed(operands[1].get_exp().unwrap_or(0))
                            .max(64)
                            + 64,
                        x.ln_ref(),
                    )
                })
            })?;
            let exponent = logarithm * operands[1];
            near_origin(Op::Exp, &[&exponent], precision)
                .or_else(|| Some(Float::with_val(bits, exponent.exp_ref())))
        }
        Op::Tan => {
            Some(near_origin(Op::Sin, operands, bits)? / near_origin(Op::Cos, operands, bits)?)
        }
        Op::Exp => Some(Float::with_val(bits, 1) + near_origin(Op::ExpM1, operands, precision)?),
        Op::Sin | Op::Cos | Op::ExpM1 | Op::Ln1p => {
            let smallness = u32::try_from(-x.get_exp()?)
                .ok()
                .filter(|&small| small >= bits / TERMS)?;
            let mut sum = Float::with_val(bits, u8::from(op == Op::Cos));
            let mut power = Float::with_val(bits, 1);
            for k in 1..=bits / smallness + 1 {
                power *= x;
                if op != Op::Ln1p {
                    power /= k;
                }
                match (op, k % 4) {
                    (Op::Ln1p, 1 | 3) => sum += power.clone() / k,
                    (Op::Ln1p, _) => sum -= power.clone() / k,
                    (Op::ExpM1, _) | (Op::Sin, 1) | (Op::Cos, 0) => sum += &power,
                    (Op::Sin, 3) | (Op::Cos, 2) => sum -= &power,
                    _ => {}
                }
            }
            Some(sum)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use rug::ops::Pow;

    use super::*;
    use crate::engine::eval::magnitude;

    #[test]
    fn the_series_agree_with_mpfr() {
        for x in [3e-40, -7e-100, 1e-300].map(|x| Float::with_val(1200, x)) {
            let (near_one, power) = (x.clone() + 1u8, Float::with_val(1200, 12.5));
            let cases: [(Op, &[&Float], Float); 9] = [
                (Op::Sin, &[&x], x.clone().sin()),
                (Op::Cos, &[&x], x.clone().cos()),
                (Op::Tan, &[&x], x.clone().tan()),
                (Op::Exp, &[&x], x.clone().exp()),
                (Op::ExpM1, &[&x], x.clone().exp_m1()),
                (Op::Ln1p, &[&x], x.clone().ln_1p()),
                (Op::Ln, &[&near_one], near_one.clone().ln()),
                (Op::Powf, &[&near_one, &power], near_one.clone().pow(&power)),
                (Op::Powf, &[&power, &x], power.clone().pow(&x)),
            ];
            for (op, operands, truth) in cases {
                let got = near_origin(op, operands, 1100).unwrap();
                assert!(
                    magnitude(&(got - &truth)) < magnitude(&truth) - 1100.0,
                    "{op:?} {x}"
                );
            }
        }
    }
}
