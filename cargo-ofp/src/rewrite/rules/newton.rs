//! A root of a cubic from a closed formula, which cancels for a small root beside large ones.
//!
//! One step of Newton's method on the polynomial itself gives the digits back. Which polynomial the
//! parameters stand for is a guess, and with a wrong one the roots move.
//!
//! ```text
//! s + t - a2 / 3.0     polish(s + t - a2 / 3.0)
//! ```

use std::collections::BTreeSet;

use ofp_core::engine::{Cause, Location};
use ofp_core::model::{Kind, Op, SiteId};
use ofp_syntax::shape;

use crate::rewrite::Step;
use crate::rewrite::study::Study;
use crate::rewrite::term::Term;

/// The sites of the function's own results.
fn results(study: &Study<'_, '_>) -> BTreeSet<SiteId> {
    let traces = study
        .source
        .traces
        .iter()
        .filter(|it| it.frames[0] as usize == study.function);
    let sites = traces.flat_map(|trace| {
        trace.outputs.iter().map(|&output| {
            let nodes = std::iter::successors(Some(&trace.nodes[output as usize]), |it| {
                Some(&trace.nodes[*it.operands.first()? as usize])
            });
            nodes
                .into_iter()
                .find(|it| matches!(it.kind, Kind::Op(_)))
                .map(|it| Location::of(trace, it.place))
        })
    });
    sites
        .flatten()
        .filter(|it| it.function == study.function)
        .map(|it| it.site)
        .collect()
}

/// The closure that takes one step, unless the slope is too small to go by, as at a double root.
fn polish(coefficients: &[Term]) -> Term {
    let (x, degree) = (Term::code("x", []), coefficients.len() - 1);
    let horner = |all: Vec<Term>| {
        all.into_iter()
            .fold(Term::number(0.0), |sum, it| sum * x.clone() + it)
    };
    let slopes =
        (0..degree).map(|at| Term::number((degree - at) as f64) * coefficients[at].clone());
    let step = (horner(coefficients.to_vec()) / horner(slopes.collect())).named("step");
    let is_small = step
        .dot("abs", &[])
        .infix("<", &(x.dot("abs", &[]) / Term::number(4.0)));
    let stepped = Term::choice(is_small, x.clone() - step, x);
    Term::code("|x: #F| #{0}", [stepped]).named("polish")
}

/// A step for each polynomial that the parameters may stand for, if the function takes cube roots.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let (body, results) = (study.source.body, results(study));
    let takes_cube_roots = body
        .sites()
        .any(|site| shape::operation(body.expr(site)) == Some(Op::Cbrt));
    let given = Vec::from_iter(
        study
            .source
            .function
            .steady
            .iter()
            .map(|it| Term::code(it, [])),
    );
    if !takes_cube_roots
        || !study.has_cause(&[Cause::Cancellation])
        || given.len() != body.item.sig.inputs.len()
    {
        return Vec::new();
    }
    let after = |leading: &[f64]| {
        Vec::from_iter(
            leading
                .iter()
                .map(|it| Term::number(*it))
                .chain(given.clone()),
        )
    };
    let guesses = [
        after(&[]),
        after(&[1.0]),
        after(&[1.0, 0.0]),
        given.iter().rev().cloned().collect(),
    ];
    let step = |coefficients: Vec<Term>| {
        let polished = |(site, term): &(SiteId, Term)| {
            (
                *site,
                Term::code("#0(#1)", [polish(&coefficients), term.clone()]),
            )
        };
        let is_wrong = |it: &&(SiteId, Term)| results.contains(&it.0) && study.holds_a_fault(&it.1);
        let sites = Vec::from_iter(study.targets.iter().filter(is_wrong).map(polished));
        let reason =
            "the closed formula cancels for a small root, so polish it by Newton's method.".into();
        (!sites.is_empty()).then(|| Step {
            function: study.function,
            sites,
            reason,
            ..Step::default()
        })
    };
    guesses
        .into_iter()
        .filter(|it| it.len() == 4)
        .filter_map(step)
        .collect()
}
