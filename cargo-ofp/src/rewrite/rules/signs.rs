//! A decision by the sign of a number that rounding has given the wrong one.
//!
//! A determinant is computed as before where it is clear of its rounding error, and otherwise exactly.
//! A product that has vanished keeps its sign in its zero.
//!
//! ```text
//! (a - b) * (c - d) - (e - f) * (g - h) < 0.0     exact_determinant([a, b], [c, d], [e, f], [g, h]) < 0.0
//! tail > 0.0                                      tail.is_sign_positive()
//! ```

use ofp_core::engine::{Basis, Cause};
use ofp_core::model::FloatType;

use crate::rewrite::Step;
use crate::rewrite::study::Study;
use crate::rewrite::term::{Head, Term};

const HELPER: &str = "exact_determinant";

fn determinant(term: &Term) -> Option<Term> {
    let [left, right] = term.sides("-")?;
    let pair = |factor: &Term| match factor.sides("-") {
        Some([a, b]) => Term::code("[#0, #1]", [a.clone(), b.clone()]),
        None => Term::code("[#0, 0.0]", [factor.clone()]),
    };
    let factors = [left.sides("*")?, right.sides("*")?].concat();
    let are_exact = factors.iter().all(|it| {
        it.sides("-")
            .unwrap_or([it, it])
            .iter()
            .all(|it| matches!(it.open().head, Head::Code(_)))
    });
    are_exact.then(|| {
        Term::new(
            Head::Function(HELPER.into()),
            Vec::from_iter(factors.into_iter().map(pair)),
        )
    })
}

fn sign_of_product(term: &Term) -> Option<Term> {
    let (Head::Operator(symbol @ ("<" | "<=" | ">" | ">=")), [product, zero]) =
        (&term.head, &term.operands[..])
    else {
        return None;
    };
    let method = if symbol.starts_with('>') {
        "is_sign_positive"
    } else {
        "is_sign_negative"
    };
    (zero.value() == Some(0.0) && product.factors(0).len() > 1).then(|| product.dot(method, &[]))
}

/// The steps, if some finding is a wrong decision.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let is_decision = |cause| {
        study.findings.iter().any(|it| {
            it.cause == cause && matches!(it.basis, Basis::Comparison | Basis::Consequence)
        })
    };
    let (body, mut steps) = (study.source.body, Vec::new());
    if is_decision(Cause::Underflow) {
        let step = study.step(
            "is_positive",
            "the product can vanish, but its zero keeps the sign.",
            sign_of_product,
        );
        steps.extend(step.map(|step| Step {
            is_exact: true,
            ..step
        }));
    }
    if is_decision(Cause::Cancellation) && body.number.float == FloatType::F64 {
        let step = study.step(
            "determinant",
            "near zero, rounding can give the plain determinant the wrong sign.",
            |term| {
                study
                    .is_at_fault(term, Cause::Cancellation)
                    .then(|| determinant(term))?
            },
        );
        let helper = (!body.file.words().names.contains(HELPER))
            .then(|| include_str!("exact_determinant.rs").to_owned());
        steps.extend(step.map(|step| Step {
            helper,
            is_exact: true,
            ..step
        }));
    }
    steps
}

#[cfg(test)]
mod tests {
    include!("exact_determinant.rs");

    #[test]
    fn the_determinant_has_the_sign_that_integers_give() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            // Three points that are next to collinear, with coordinates of up to 53 bits.
            let [x, y, dx, dy] =
                [50, 50, 25, 25].map(|bits| rng.i64(..1 << bits).rem_euclid(1 << bits));
            let [s, t] = [rng.i64(1 << 24..1 << 26), rng.i64(1 << 24..1 << 26)];
            let pairs = [
                [x + s * dx, x],
                [y + t * dy + rng.i64(-1..=1), y],
                [x + t * dx, x],
                [y + s * dy, y],
            ];
            let [a, b, c, d] = pairs.map(|[a, b]| i128::from(a - b));
            let [p, q, r, u] = pairs.map(|it| it.map(|it| it as f64));
            assert_eq!(
                exact_determinant(p, q, r, u).partial_cmp(&0.0),
                Some((a * b).cmp(&(c * d))),
                "{pairs:?}"
            );
        }
    }
}
