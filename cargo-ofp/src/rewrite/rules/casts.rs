//! Two large numbers that are each cast to a float, and then subtracted.
//!
//! ```text
//! later as f32 - earlier as f32     (later - earlier) as f32
//! ```
//!
//! Integers are subtracted as `i128`, since their own type may not hold the difference.

use ofp_core::model::Kind;
use ofp_syntax::shape::is_float_name;

use crate::rewrite::Step;
use crate::rewrite::poly::{Monomial, Poly};
use crate::rewrite::study::Study;
use crate::rewrite::term::{Head, Term};

fn cast(term: &Term) -> Option<&Term> {
    Some(term.open()).filter(|it| matches!(&it.head, Head::Cast(ty) if is_float_name(ty)))
}

/// The step, if a sum has two casts with opposite signs.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let is_of_a_float = |cast: &Term| {
        let mut nodes = study.source.traces.iter().flat_map(|it| &it.nodes);
        nodes.any(|it| it.kind == Kind::Cast && cast.site.is_none_or(|site| site == it.place.site))
    };
    let merge = |plus: &Monomial, minus: &Monomial| {
        let casts = |it: &Monomial| {
            Vec::from_iter(
                it.1.iter()
                    .filter(|it| it.1 == 1 && cast(&it.0).is_some())
                    .map(|it| it.0.clone()),
            )
        };
        let mut pairs = casts(plus)
            .into_iter()
            .flat_map(|a| casts(minus).into_iter().map(move |b| (a.clone(), b)));
        let (a, b) =
            pairs.find(|(a, b)| plus.0 > 0.0 && plus.times(a, -1).cancels(&minus.times(b, -1)))?;
        let (first, second) = (cast(&a)?, cast(&b)?);
        let exact = |it: &Term| match is_of_a_float(first) {
            true => it.operands[0].clone(),
            false => Term::new(Head::Cast("i128".into()), [it.operands[0].clone()]),
        };
        Some(plus.times(&a, -1).times(
            &first.with(vec![exact(first).infix("-", &exact(second))]),
            1,
        ))
    };
    let step = study.step(
        "difference",
        "subtract first, since the cast drops the digits in which the two differ.",
        |term| {
            (term.terms(0).len() > 1).then_some(())?;
            Some(
                Poly::of(term, &|it| cast(it).is_some())?
                    .merged(&merge)?
                    .term(),
            )
        },
    );
    Vec::from_iter(step)
}
