//! Formulas that have a better form, which one row of a table can state.
//!
//! ```text
//! 1.0 - (-t).exp()     -(-t).exp_m1()
//! ```

use ofp_core::engine::Cause;

use crate::rewrite::Step;
use crate::rewrite::pattern::Identity;
use crate::rewrite::study::Study;

/// A formula, its better form, a name for its value, and the comment.
type Row = [&'static str; 4];

/// For digits that cancel, or are rounded away before a function needs them. Longer formulas come
/// before their parts.
#[rustfmt::skip]
const OF_DIGITS: &[Row] = &[
    ["(a.sin() * b.sin() + a.cos() * b.cos() * c.cos()).acos()",
     "let haversine = ((b - a) / 2).sin().powi(2) + a.cos() * b.cos() * (c / 2).sin().powi(2);
      2 * haversine.clamp(0, 1).sqrt().asin()",
     "angle", "the haversine formula, since `acos` loses small angles."],
    ["a * a + b * b - 2 * a * b * c.cos()", "(a - b).powi(2) + 4 * a * b * (c / 2).sin().powi(2)",
     "square", "the law of cosines by the half angle, which does not cancel for a thin triangle."],
    ["a * a - 2 * a * b + b * b", "(a - b).powi(2)", "square", "subtract before squaring, since the expanded square cancels."],
    ["(1 + r).powi(n) - 1", "let rate = r; if rate.abs() < 0.01 { (n.float() * rate.ln_1p()).exp_m1() } else { old }",
     "growth", "adding 1 would round away the digits of a small rate."],
    ["(1 + r).powf(1 / n) - 1", "let exponent = r.ln_1p() / n; if exponent.abs() < 0.01 { exponent.exp_m1() } else { old }",
     "growth", "a root near 1 would cancel against 1."],
    ["(1 + r).powf(n) - 1", "let rate = r; if rate.abs() < 0.01 { (n * rate.ln_1p()).exp_m1() } else { old }",
     "growth", "adding 1 would round away the digits of a small rate."],
    ["a.exp() - 1", "a.exp_m1()", "growth", "{} cancels near 0, and `exp_m1` does not."],
    ["a.exp() - (-a).exp()", "2 * a.sinh()", "difference", "{} cancels near 0, and `sinh` does not."],
    ["(1 + a.exp()).ln()", "a.max(0) + (-a.abs()).exp().ln_1p()", "softplus", "this form of {} neither overflows nor rounds to 0."],
    ["((1 + a) / (1 - a)).ln()", "a.ln_1p() - (-a).ln_1p()", "logarithm", "adding 1 would round away the digits of a small number."],
    ["(a + (a * a + 1).sqrt()).ln()", "a.asinh()", "logarithm", "{} cancels for small and for negative arguments."],
    ["(1 + a).ln()", "a.ln_1p()", "logarithm", "adding 1 would round away the digits of a small number."],
    ["(1 + a).log2()", "a.ln_1p() / 2.ln()", "logarithm", "adding 1 would round away the digits of a small number."],
    ["a.hypot(b).ln()",
     "let long = a.abs().max(b.abs());
      let short = a.abs().min(b.abs());
      if (long - 1).abs() < 0.5 { ((long - 1) * (long + 1) + short * short).ln_1p() / 2 } else { old }",
     "logarithm", "a modulus near 1 has lost the digits that its logarithm needs."],
    ["1 - a.cos()", "2 * (a / 2).sin().powi(2)", "versine", "{} would cancel at a small angle."],
    ["1 + a.cos()", "2 * (a / 2).cos().powi(2)", "vercosine", "{} would cancel near a half turn."],
    ["1 - a.cos().powi(2)", "a.sin().powi(2)", "square", "{} cancels at a small angle."],
    ["1 - a.sin().powi(2)", "a.cos().powi(2)", "square", "{} cancels near a right angle."],
    ["a.cosh() - 1", "2 * (a / 2).sinh().powi(2)", "excess", "{} would cancel near 0."],
    ["1 - a.tanh().powi(2)", "1 / a.cosh().powi(2)", "slope", "{} cancels far from 0."],
    ["1 + erf(a)", "erfc(-a)", "tail", "{} cancels in the tail, and `erfc` does not."],
    ["1 - erf(a)", "erfc(a)", "tail", "{} cancels in the tail, and `erfc` does not."],
    ["1 - a / (a + b)", "b / (a + b)", "rest", "{} would cancel when the share is near 1."],
    ["a * a - b * b", "(a - b) * (a + b)", "difference", "subtract before multiplying, since close squares cancel."],
    ["1 - a * a", "(1 - a) * (1 + a)", "difference", "subtract before multiplying, since a square near 1 cancels."],
    ["(1 + r).powi(n)", "let rate = r; if rate.abs() < 0.01 { (n.float() * rate.ln_1p()).exp() } else { old }",
     "growth", "adding 1 would round away the digits of a small rate."],
    ["(1 + r).powf(n)", "let rate = r; if rate.abs() < 0.01 { (n * rate.ln_1p()).exp() } else { old }",
     "growth", "adding 1 would round away the digits of a small rate."],
    ["a.powf(1 / n) - 1", "let exponent = a.ln() / n; if exponent.abs() < 0.01 { exponent.exp_m1() } else { old }",
     "growth", "a root near 1 would cancel against 1."],
    ["a.powf(b) - 1", "let exponent = b * a.ln(); if exponent.abs() < 0.01 { exponent.exp_m1() } else { old }",
     "growth", "a power near 1 would cancel against 1."],
];

/// For a part that overflows or vanishes, though the whole would not.
#[rustfmt::skip]
const OF_RANGE: &[Row] = &[
    ["a.powf(k) * b.powf(-k)", "(a / b).powf(k)", "power", "divide first, since each power by itself can overflow or vanish."],
    ["a.powf(k) / b.powf(k)", "(a / b).powf(k)", "power", "divide first, since each power by itself can overflow or vanish."],
    ["a.powi(k) / b.powi(k)", "(a / b).powi(k)", "power", "divide first, since each power by itself can overflow or vanish."],
    ["a.exp() / (1 + a.exp()).powi(2)", "let decay = (-a.abs()).exp(); decay / (1 + decay).powi(2)", "slope", "this is symmetric, so take the side that cannot overflow."],
    ["a.exp() / (1 + a.exp())", "1 / (1 + (-a).exp())", "share", "this form of the logistic function does not overflow."],
    ["a.exp() / (a.exp() + b.exp())", "1 / (1 + (b - a).exp())", "share", "subtract the exponents first, since each exponential can overflow or vanish."],
    ["(a.exp() - (-a).exp()) / (a.exp() + (-a).exp())", "a.tanh()", "ratio", "the exponentials overflow long before their ratio reaches 1."],
    ["a.sinh() / a.cosh()", "if a.abs() > 20 { a.signum() } else { old }", "ratio", "both overflow long after their ratio has reached ±1."],
    ["a.exp() / b.exp()", "(a - b).exp()", "ratio", "subtract the exponents first, since each exponential can overflow or vanish."],
    ["(a.exp() + b.exp()).ln()", "if a == b { a + 2.ln() } else { a.max(b) + (-(a - b).abs()).exp().ln_1p() }",
     "logarithm", "take the larger exponent out, since the exponentials can overflow or vanish."],
    ["a.cosh().ln()", "if a.abs() > 20 { a.abs() - 2.ln() } else { old }", "logarithm", "`cosh` overflows long before its logarithm is large."],
    ["(a * a + b * b).sqrt()", "a.hypot(b)", "length", "the squares can overflow or vanish, and `hypot` does not."],
    ["(a * a + 1).sqrt()", "a.hypot(1)", "length", "the square can overflow, and `hypot` does not."],
    ["(a / b).sqrt()", "let ratio = a / b; if ratio.is_normal() || b < 0 { ratio.sqrt() } else { a.sqrt() / b.sqrt() }",
     "root", "the quotient can overflow or vanish though its root would not."],
];

/// For a product that is NaN at a zero, where its limit is 0.
#[rustfmt::skip]
const AT_ZERO: &[Row] = &[
    ["a.ln() * a", "if a == 0 { 0 } else { old }", "term", "at 0 this is 0 times infinity, and its limit is 0."],
    ["a.log2() * a", "if a == 0 { 0 } else { old }", "term", "at 0 this is 0 times infinity, and its limit is 0."],
    ["(a / b).ln() * a", "if a == 0 { 0 } else { old }", "term", "at 0 this is 0 times infinity, and its limit is 0."],
];

/// A step for each row that bears on a fault.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let tables = [
        (
            OF_RANGE,
            study.has_cause(&[Cause::Overflow, Cause::Underflow]),
        ),
        (AT_ZERO, study.has_cause(&[Cause::Indeterminate])),
        (OF_DIGITS, true),
    ];
    let step = |[from, to, name, reason]: &Row| {
        let identity = Identity::new(from, to);
        study.step(name, reason, |term| identity.apply(term))
    };
    tables
        .into_iter()
        .filter(|it| it.1)
        .flat_map(|it| it.0)
        .filter_map(step)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rewrite::parse::formula;
    use crate::rewrite::term::tests::assert_equal_over_the_reals;

    #[test]
    fn each_row_finds_its_own_formula_and_keeps_its_value() {
        for [from, to, ..] in [OF_DIGITS, OF_RANGE, AT_ZERO].concat() {
            let new = Identity::new(from, to).apply(&formula(from)).expect(from);
            assert_equal_over_the_reals(&formula(from), &new);
        }
    }
}
