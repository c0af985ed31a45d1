//! A sum of several exponentials, less the constant that it comes to where their arguments are zero.
//!
//! ```text
//! (4.0 * s).exp() + 2.0 * (3.0 * s).exp() - 3.0     (4.0 * s).exp_m1() + 2.0 * (3.0 * s).exp_m1()
//! ```

use crate::rewrite::Step;
use crate::rewrite::poly::{Monomial, Poly};
use crate::rewrite::study::Study;
use crate::rewrite::term::Term;

fn less_their_ones(term: &Term) -> Option<Term> {
    let all = Poly::of(term, &|it| it.under("exp").is_some())?.0;
    let less_one = |it: &Monomial| match &it.1[..] {
        [(only, 1)] => Some(Monomial(
            it.0,
            vec![(only.under("exp")?.dot("exp_m1", &[]), 1)],
        )),
        _ => None,
    };
    let each = all
        .iter()
        .filter(|it| !it.1.is_empty())
        .map(less_one)
        .collect::<Option<Vec<_>>>()?;
    (each.len() > 1 && all.iter().map(|it| it.0).sum::<f64>() == 0.0).then(|| Poly(each).term())
}

/// The step, if there is such a sum.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    Vec::from_iter(study.outer_step(
        "growth",
        "each exponential is 1 at 0, and those ones would cancel.",
        less_their_ones,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rewrite::parse::formula;

    #[test]
    fn only_a_sum_that_is_zero_at_zero_loses_its_constant() {
        let new = |text| less_their_ones(&formula(text));
        assert_eq!(
            new("a.exp() + 2 * b.exp() - 3"),
            Some(formula("a.exp_m1() + 2 * b.exp_m1()"))
        );
        assert_eq!(new("a.exp() + 2 * b.exp() - 2"), None);
    }
}
