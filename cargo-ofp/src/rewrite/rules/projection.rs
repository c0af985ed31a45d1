//! `(u·v)² - (u·u)(v·v)`, which cancels for vectors that are nearly parallel: the discriminant of a
//! ray and a distant sphere, or a distance to a line by Pythagoras.
//!
//! It is `-(v·v)` times the squared length of the part of `u` that lies across `v`.
//!
//! ```text
//! b * b - 4.0 * a * c     let across = oc - dir * (oc.dot(dir) / a);
//!                         4.0 * a * (radius * radius - across.dot(across))
//! ```

use super::angle::Dot;
use crate::rewrite::Step;
use crate::rewrite::poly::{Monomial, Poly};
use crate::rewrite::study::Study;
use crate::rewrite::term::Term;

/// `squared` has the square of a dot product, and `lengths` the squared lengths of its vectors.
fn merged(all: &Poly, squared: &Monomial, lengths: &Monomial) -> Option<Monomial> {
    let (product, dot) = squared
        .1
        .iter()
        .find_map(|(it, power)| Some((it, Dot::of(it).filter(|_| *power == 2)?)))?;
    let square_of = |vector: &Term| {
        let is_it = |it: &&Term| Dot::of(it).is_some_and(|it| it.of.iter().all(|it| it == vector));
        lengths
            .1
            .iter()
            .chain(&squared.1)
            .map(|it| &it.0)
            .find(is_it)
    };
    let uses = |square: Option<&Term>| {
        all.0
            .iter()
            .filter(|it| it.1.iter().any(|it| Some(&it.0) == square))
            .count()
    };
    let [mut long, mut along] = dot.of.each_ref();
    if uses(square_of(long)) > uses(square_of(along)) {
        (long, along) = (along, long);
    }
    // With no squared length in sight, a direction is taken to have length 1.
    let (own, unit) = (square_of(long)?, Term::number(1.0));
    let other = square_of(along);
    let scaled = squared.times(product, -2).times(own, 1);
    other
        .map_or(scaled.clone(), |it| scaled.times(it, 1))
        .cancels(lengths)
        .then_some(())?;
    let share = product.clone() / other.unwrap_or(&unit).clone();
    let across = long.infix("-", &along.infix("*", &share)).named("across");
    Some(
        lengths
            .times(own, -1)
            .times(&dot.alike("dot", [&across, &across]), 1),
    )
}

/// The step, if a sum has both products.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let reason = "the squares would cancel for nearly parallel vectors.";
    let step = study.step("difference", reason, |term| {
        (term.terms(0).len() > 1).then_some(())?;
        let all = Poly::of(term, &|it| Dot::of(it).is_some())?;
        Some(all.clone().merged(&|a, b| merged(&all, a, b))?.term())
    });
    Vec::from_iter(step)
}
