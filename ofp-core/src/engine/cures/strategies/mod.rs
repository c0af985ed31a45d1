//! The strategies, one to a file. Each opens with the cause that it cures, and a before and after.

mod angle_difference;
mod common_factor;
mod common_offset;
mod compensation;
mod distance_to_ends;
mod identity;
mod largest_exponent;
mod library_function;
mod logarithms;
mod more_digits;
mod quadrature;
mod rescale;
mod series;
mod sum_to_product;
#[cfg(test)]
mod trying;
mod value_at_limit;
mod wide_exponent;

use super::candidate::{Arithmetic, Candidate};
use super::failure::Failure;
use crate::engine::graph::{Expr, budget};
pub use library_function::has_library_function;
pub use more_digits::{in_f64, in_precise};

/// A way to derive candidates. One value serves all the failures of one expression.
pub trait Strategy<'g> {
    /// Candidates that should be accurate at the failure. `earlier` starts with the original, and goes
    /// on with what was good at other failures and what the strategies before this one proposed.
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>>;
}

/// The formulas that are worth computing more carefully: the user's own, and the two shortest identities.
fn formulas<'g, 'c>(earlier: &'c [Candidate<'g>]) -> Vec<&'c Candidate<'g>> {
    let is_plain = |base: &&Candidate<'g>| base.arithmetic == Arithmetic::Own && base.is_identity();
    let mut found: Vec<_> = earlier.iter().filter(is_plain).collect();
    found[1..].sort_by_key(|base| base.form.nodes().len());
    found.truncate(3);
    found
}

/// Other forms of `root` that need no failing input to derive, and equal it wherever they have a value.
pub fn equivalents(root: Expr<'_>) -> Vec<Expr<'_>> {
    let rules = [
        largest_exponent::taken_out,
        angle_difference::by_haversine,
        logarithms::of_product,
    ];
    let form = |rule: for<'g> fn(Expr<'g>) -> Option<Expr<'g>>| {
        budget::within(super::STEPS, || root.rebuild(|_, e| rule(e).unwrap_or(e)))
    };
    rules
        .into_iter()
        .filter_map(form)
        .filter(|&form| form != root)
        .collect()
}

/// Every strategy, simplest cure first.
pub fn all<'g>() -> Vec<Box<dyn Strategy<'g> + 'g>> {
    vec![
        Box::new(library_function::LibraryFunction),
        Box::new(largest_exponent::LargestExponent),
        Box::new(logarithms::Logarithms),
        Box::new(angle_difference::AngleDifference),
        Box::new(sum_to_product::SumToProduct),
        Box::new(common_offset::CommonOffset),
        Box::new(common_factor::CommonFactor),
        Box::new(distance_to_ends::DistanceToEnds),
        Box::new(identity::Identity),
        Box::new(compensation::Compensation),
        Box::new(series::Series::default()),
        Box::new(quadrature::Quadrature),
        Box::new(rescale::Rescale),
        Box::new(wide_exponent::WideExponent),
        Box::new(more_digits::MoreDigits),
        Box::new(value_at_limit::ValueAtLimit),
    ]
}
