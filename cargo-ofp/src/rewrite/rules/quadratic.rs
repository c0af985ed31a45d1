//! A root of a quadratic, where `-b` and the square root cancel for one sign of `b`.
//!
//! There the root comes from the product of the two, whose other factor does not cancel.
//!
//! ```text
//! (-b + root) / (2.0 * a)     if b > 0.0 { 2.0 * c / (-b - root) } else { (-b + root) / (2.0 * a) }
//! ```

use syn::Expr;

use crate::rewrite::Step;
use crate::rewrite::poly::Poly;
use crate::rewrite::study::Study;
use crate::rewrite::term::{DEEP, Head, Term};

fn stable(study: &Study<'_, '_>, old: &Term, sum: &Term, divisor: &Term) -> Option<Term> {
    let mut items = <[_; 2]>::try_from(sum.terms(0)).ok()?;
    items.sort_by_key(|it| it.1.under("sqrt").is_some());
    let [(is_negated, plain), (is_taken, root)] = items;
    let (square, factors) = (root.under("sqrt")?, plain.factors(DEEP));
    let is_part =
        |it: &Term| *it == plain || it.value().is_none() && factors.iter().any(|own| own.1 == *it);
    let squared = Poly::of(&plain.infix("*", &plain), &is_part)?;
    let mut product = squared.clone().add(&Poly::of(square, &is_part)?, -1.0);
    (product.0.len() == 1 && squared.0.iter().all(|it| !it.is_like(&product.0[0]))).then_some(())?;
    // Code that asks for the sign already has dealt with it.
    let mut around =
        study
            .source
            .body
            .around(old.site?)
            .filter_map(|site| match study.source.body.expr(site) {
                Expr::If(choice) => study.source.term(study.source.site(&choice.cond)?),
                _ => None,
            });
    let is_asked = |it: Term| {
        matches!(it.head, Head::Operator("<" | "<=" | ">" | ">=")) && it.operands.contains(&plain)
    };
    (!around.any(is_asked)).then_some(())?;
    let mut below = divisor.clone();
    if let [only] = &Poly::of(divisor.open(), &|it| {
        product.0[0].1.iter().any(|own| own.0 == *it)
    })?
    .0[..]
        && let quotient = product.0[0].by(only, -1)
        && quotient.1.iter().all(|it| it.1 > 0)
    {
        (product.0, below) = (vec![quotient], Term::number(1.0));
    }
    let turns = product.0[0].0 < 0.0;
    product.0[0].0 = product.0[0].0.abs();
    let other = Term::sum(vec![
        (is_negated != turns, plain.clone()),
        (is_taken == turns, root),
    ]);
    let conjugate = product.term() / (below * other);
    if let Some(value) = plain.value() {
        return ((value < 0.0) == (is_negated == is_taken)).then_some(conjugate);
    }
    let cancels = plain.infix(
        if is_negated == is_taken { "<" } else { ">" },
        &Term::number(0.0),
    );
    let root = Term::choice(cancels, conjugate, old.clone());
    let names = if divisor.value().is_none() {
        ["plus_root", "minus_root"]
    } else {
        ["sum", "difference"]
    };
    Some(root.named(names[usize::from(is_taken)]))
}

/// The step for every root that the function computes, since each cancels for one sign.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let reason = "the root can cancel the other term, so use the conjugate.";
    let rule = |term: &Term| match term.sides("/") {
        Some([sum, divisor]) => stable(study, term, sum, divisor),
        None => stable(study, term, term, &Term::number(1.0)),
    };
    let Some(mut step) = study.outer_step("root", reason, rule) else {
        return Vec::new();
    };
    for (site, term) in study.targets.iter().rev() {
        let is_done = |it: &(_, Term)| {
            study.source.body.around(*site).any(|outer| outer == it.0) || term.has_site(it.0)
        };
        if !step.sites.iter().any(is_done) {
            step.sites.extend(rule(term).map(|new| (*site, new)));
        }
    }
    vec![step]
}
