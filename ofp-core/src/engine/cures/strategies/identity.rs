//! Cause: nearly equal terms cancel, or a function magnifies the rounding of its argument.
//!
//! Before: `(x + 1.0).sqrt() - x.sqrt()`.
//! After: `1.0 / ((x + 1.0).sqrt() + x.sqrt())`. The leading parts cancel on paper instead.

use super::{Candidate, Failure, Strategy};

/// The rewrites that are kept of a candidate from another failure.
const FURTHER: usize = 2;

/// The strategy.
pub struct Identity;

impl<'g> Strategy<'g> for Identity {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let further = |base: &Candidate<'g>| {
            let forms = failure.rewrites(base.form).into_iter().take(FURTHER);
            forms.map(|form| base.variant(form)).collect::<Vec<_>>()
        };
        let fresh = failure
            .rewrites(failure.root)
            .into_iter()
            .map(Candidate::new);
        fresh.chain(earlier[1..].iter().flat_map(further)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;
    use crate::model::Op;

    #[test]
    fn a_difference_of_roots_becomes_a_quotient() {
        let graph = Graph::default();
        let x = graph.var(0);
        let found = cures(
            Identity,
            (x + 1.0).then(Op::Sqrt) - x.then(Op::Sqrt),
            &[1e9],
        );
        assert_eq!(found[0], "1.0 / ((x0 + 1.0).sqrt() + x0.sqrt())");
    }
}
