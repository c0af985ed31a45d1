//! Runs one strategy alone, for its tests.

use super::{Candidate, Failure, Strategy};
use crate::engine::cures::toolbox::Toolbox;
use crate::engine::eval::{Batch, Witness, truths};
use crate::engine::graph::{Expr, Printer};

/// The text of each candidate for `root` that is within 3 ulps at `point`, where `root` is not.
pub fn cures<'g>(mut strategy: impl Strategy<'g>, root: Expr<'g>, point: &[f64]) -> Vec<String> {
    let batch = Batch::new(vec![point.to_vec()]);
    let error = |e| truths(root, &batch, 0..1)[0].ulps(batch.column(e).values[0]);
    assert!(error(root) > 100.0, "{root:?} does not fail at {point:?}");
    let (witness, toolbox, printer) = (
        Witness::new(point.to_vec()),
        Toolbox::default(),
        Printer::default(),
    );
    let failure = Failure::new(root, &witness, &toolbox, &printer);
    let found = strategy.propose(&failure, &[Candidate::original(root)]);
    let accurate = found
        .into_iter()
        .filter(|candidate| error(candidate.expr) <= 3.0);
    accurate
        .map(|candidate| printer.text(candidate.expr))
        .collect()
}
