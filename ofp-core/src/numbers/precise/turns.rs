//! An angle of any size as whole quarter turns and a rest, after Payne and Hanek.

use super::super::twofold::exact_sum;
use super::{Precise, Twofold, power_of_two};

/// The binary digits of `1 / 2π`: enough for a product of two f64.
#[rustfmt::skip]
const DIGITS: [u64; 40] = [
    0x28be_60db_9391_054a, 0x7f09_d5f4_7d4d_3770, 0x36d8_a566_4f10_e410, 0x7f94_58ea_f7ae_f158,
    0x6dc9_1b8e_9093_74b8, 0x0192_4bba_8274_6487, 0x3f87_7ac7_2c4a_69cf, 0xba20_8d7d_4bae_d121,
    0x3a67_1c09_ad17_df90, 0x4e64_758e_60d4_ce7d, 0x2721_17e2_ef7e_4a0e, 0xc7fe_25ff_f781_6603,
    0xfbcb_c462_d682_9b47, 0xdb4d_9fb3_c9f2_c26d, 0xd3d1_8fd9_a797_fa8b, 0x5d49_eeb1_faf9_7c5e,
    0xcf41_ce7d_e294_a4ba, 0x9afe_d7ec_47e3_5742, 0x1580_cc11_bf1e_daea, 0xfc33_ef08_26bd_0d87,
    0x6a78_e458_57b9_86c2, 0x1966_6157_c528_1a10, 0x237f_f620_135c_c9cc, 0x4181_8555_b29c_ea32,
    0x5838_9ef0_231a_d1f1, 0x0670_d9f3_773a_024a, 0xa0d6_711d_a2e5_8729, 0xb76b_d134_55c6_414f,
    0xa97f_c1c1_4fdf_8cfa, 0x0cb0_b793_e60c_9f6e, 0xf0cf_49bb_dac7_97be, 0x27ce_87cd_72bc_9fc7,
    0x61fc_4864_1f1f_091a, 0xbe9b_b55d_cb4c_10ce, 0xc571_852d_6746_70f0, 0xb12b_5053_4b17_4003,
    0x119f_618b_5c78_e6b1, 0xa6c0_188c_df34_ad25, 0xe9ed_3555_4dfd_8fb5, 0xc604_28ff_1d93_4aa7,
];

/// The 64 digits that follow the first `skipped`.
#[inline]
fn digits_after(skipped: i64) -> Option<u128> {
    let word = |index: i64| match usize::try_from(index) {
        Ok(index) => DIGITS.get(index).map(|&word| u128::from(word)),
        Err(_) => Some(0),
    };
    let pair = word(skipped >> 6)? << 64 | word((skipped >> 6) + 1)?;
    Some(pair << (skipped & 63) >> 64)
}

/// The angle `part * 2^exponent` in units of 2^-128 turns, without its whole turns.
#[inline]
fn turns(part: f64, exponent: i64) -> Option<u128> {
    let bits = part.abs().to_bits();
    let whole = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
    // Earlier digits, times a whole number, only make whole turns.
    let skipped = (bits >> 52) as i64 - 1075 + exponent;
    let leading = digits_after(skipped)? << 64 | digits_after(skipped + 64)?;
    let size =
        (whole.wrapping_mul(leading)).wrapping_add((whole * digits_after(skipped + 128)?) >> 64);
    Some(if part < 0.0 {
        size.wrapping_neg()
    } else {
        size
    })
}

/// The quarter turns in `angle`, modulo 4, and the rest, which is about an eighth of a turn at most.
#[inline]
pub fn reduced(angle: Precise) -> Option<(u8, Precise)> {
    if angle.reach().estimate() <= 0.8 {
        return Some((0, angle));
    }
    let scaled = |part: f64| Precise::new(part).times_two_to(angle.exponent);
    let doubt = scaled(angle.error);
    if angle.high.is_nan() || angle.doubt() > 0.01 {
        return None;
    }
    // A small low part is added afterwards, so that all of its digits count.
    let (mut total, mut unreduced) = (turns(angle.high, angle.exponent)?, scaled(angle.low));
    if unreduced.estimate().abs() > 0.01 {
        total = total.wrapping_add(turns(angle.low, angle.exponent)?);
        unreduced = Precise::new(0.0);
    }
    let (quarters, rest) = (total.wrapping_add(1 << 125) >> 126, (total << 2) as i128);
    let third = |shift: i64| {
        let digits = (rest >> shift) as i64;
        let own = if shift < 86 {
            digits & ((1 << 43) - 1)
        } else {
            digits
        };
        own as f64 * power_of_two(shift - 128)
    };
    let share = exact_sum(third(86), third(43)) + Twofold::new(third(0));
    let error = power_of_two(-123) + share.low.abs() * f64::EPSILON;
    let rest = Precise::of(share, error, -1) * Precise::PI;
    Some((quarters as u8, rest + unreduced + doubt.as_doubt()))
}
