//! `1 - p`, where a function gives a probability `p` that rounds to 1.
//!
//! The complement is asked for directly: from the function's twin, or from its mirror image.
//!
//! ```text
//! spot * cdf(d) - spot     -spot * cdf(-d)
//! ```

use ofp_core::model::Op;

use crate::index::name_of;
use crate::rewrite::Step;
use crate::rewrite::poly::{Monomial, Poly};
use crate::rewrite::study::Study;
use crate::rewrite::term::{Head, Term};

/// The parts of a name by which a function and its complement differ.
const TWINS: [[&str; 2]; 6] = [
    ["cdf", "sf"],
    ["cdf", "ccdf"],
    ["cdf", "survival"],
    ["lower", "upper"],
    ["_lr", "_ur"],
    ["gammp", "gammq"],
];

/// The call that a term is, unless it is of a float's own method.
fn call(term: &Term) -> Option<(&Term, &str)> {
    term.forms().find_map(|it| match &it.head {
        Head::Function(path) | Head::Method(path) if Op::from_method(path).is_none() => {
            Some((it, &**path))
        }
        _ => None,
    })
}

fn twin(study: &Study<'_, '_>, term: &Term) -> Option<Term> {
    let (call, path) = call(term)?;
    let name = name_of(path);
    let others = TWINS
        .iter()
        .flat_map(|[a, b]| [name.replace(a, b), name.replace(b, a)]);
    let other = others
        .into_iter()
        .find(|it| it != name && study.source.may_call(it))?;
    let other = format!("{}{other}", path.strip_suffix(name)?);
    let head = if matches!(call.head, Head::Method(_)) {
        Head::Method(other)
    } else {
        Head::Function(other)
    };
    Some(Term::new(head, call.operands.clone()))
}

fn mirrored(study: &Study<'_, '_>, term: &Term) -> Option<Term> {
    let (call, path) = call(term)?;
    let (last, others) = call.operands.split_last()?;
    let is_of_one = others.len() == usize::from(matches!(call.head, Head::Method(_)))
        && name_of(path) != name_of(&study.source.function.path);
    is_of_one.then(|| call.with([others, &[-last.clone()]].concat()))
}

/// A step for each way to get a complement.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let reason = "{} would cancel when the probability is near 1.";
    let step = |complement: fn(&Study<'_, '_>, &Term) -> Option<Term>| {
        let merge = |with: &Monomial, without: &Monomial| {
            let mut calls = with
                .1
                .iter()
                .filter(|it| it.1 == 1 && with.times(&it.0, -1).cancels(without));
            Some(without.times(&complement(study, &calls.next()?.0)?, 1))
        };
        study.outer_step("complement", reason, |term| {
            (term.terms(0).len() > 1).then_some(())?;
            Some(
                Poly::of(term, &|it| complement(study, it).is_some())?
                    .merged(&merge)?
                    .term(),
            )
        })
    };
    [twin, mirrored].into_iter().filter_map(step).collect()
}
