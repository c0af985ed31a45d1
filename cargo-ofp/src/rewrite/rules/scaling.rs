//! The length of a vector, whose squares overflow or vanish though the length would not.
//!
//! Only then is the vector scaled, by a power of two, and in the arithmetic that its own type has.
//!
//! ```text
//! v.dot(v).sqrt()     let square = v.dot(v);
//!                     if square.is_normal() { square.sqrt() } else { (v * unit).dot(v * unit).sqrt() / unit }
//! ```

use ofp_core::engine::Cause;

use crate::index::name_of;
use crate::rewrite::Step;
use crate::rewrite::study::Study;
use crate::rewrite::term::{Head, Term};

/// The call that squares a vector, and that vector.
fn square(term: &Term) -> Option<(&Term, &Term)> {
    term.under("sqrt")?.forms().find_map(|call| {
        let (Head::Method(path) | Head::Function(path), [vector, others @ ..]) =
            (&call.head, &call.operands[..])
        else {
            return None;
        };
        let is_it = name_of(path) == "dot" && others == [vector.clone()]
            || path.ends_with("_squared") && others.is_empty();
        is_it.then_some((call, vector.unborrowed()))
    })
}

/// A step for each way in which a vector may be multiplied by a number.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let step = |times: fn(&Term, &Term) -> Term| {
        study.step(
            "length",
            "scale the vector where its squares overflow or vanish.",
            |term| {
                let (call, vector) = square(term)?;
                let (old, one) = (term.under("sqrt")?.named("square"), Term::number(1.0));
                // It brings either end of the range to where squares are normal.
                let tiny = Term::code("#MIN_POSITIVE.sqrt()", [])
                    .infix("*", &Term::code("#EPSILON", []))
                    .named("tiny");
                let factor =
                    Term::choice(old.infix(">", &one), tiny.clone(), tiny.dot("recip", &[]));
                // The first operand only has its `let` come before the choice.
                let factor = Term::code("#1", [tiny, factor]).named("factor");
                let scaled = call
                    .at(None)
                    .replaced(vector, &times(vector, &factor).named("scaled"));
                Some(Term::choice(
                    old.dot("is_normal", &[]),
                    old.dot("sqrt", &[]),
                    scaled.dot("sqrt", &[]) / factor,
                ))
            },
        )
    };
    let by_function = |vector: &Term, factor: &Term| {
        Term::new(
            Head::Function("scale".into()),
            [factor.clone(), vector.clone()],
        )
    };
    let ways = [
        Some((|vector, factor| vector.infix("*", factor)) as fn(&Term, &Term) -> Term),
        study
            .source
            .package_has("scale")
            .then_some(by_function as _),
    ];
    let has_left_the_range = study.has_cause(&[Cause::Overflow, Cause::Underflow]);
    ways.into_iter()
        .flatten()
        .filter(|_| has_left_the_range)
        .filter_map(step)
        .collect()
}
