//! Keeping a patch away from trouble that lies far outside what the tests span.
//!
//! A fitted bound hugs the trouble, and each new sample finds a little more. A fence stands halfway
//! to it, in orders of magnitude, and holds for every piece.

use std::ops::Bound::{Included, Unbounded};

use super::{Clause, Problem};
use crate::engine::eval::{Extent, Point};

/// Trouble within this many decades of the tested range is left to the fitted regions.
const NEAR: f64 = 24.0;

/// For each input, the least and greatest decade that a patch may take.
pub struct Fences(Vec<[Option<i32>; 2]>);

/// How many decades `x` lies below or above the magnitudes of `extent`, and the decade halfway there.
fn beyond(extent: &Extent, x: f64) -> Option<(f64, usize, i32)> {
    let decade = |x: f64| x.abs().clamp(f64::MIN_POSITIVE, f64::MAX).log10();
    let [low, high] = [extent.low, extent.high].map(decade);
    let (least, most, at) = (low.min(high), low.max(high), decade(x));
    let (side, edge) = match () {
        () if extent.declared || x == 0.0 => return None,
        () if at > most => (1, most),
        () if at < least && !extent.contains(0.0) => (0, least),
        () => return None,
    };
    let halfway = (at.midpoint(edge) / 10.0).round() as i32 * 10;
    Some(((at - edge).abs(), side, halfway)).filter(|found| found.0 > NEAR)
}

impl Fences {
    /// No fence on any input.
    pub fn new(problem: &Problem<'_>) -> Self {
        Self(vec![[None; 2]; problem.extents.len()])
    }

    /// Shuts out `point` by its most remote input, if it has a remote one and is not shut out yet.
    pub fn shut_out(&mut self, problem: &Problem<'_>, point: &Point) {
        let is_outside = |([low, high], x): (&[Option<i32>; 2], &f64)| {
            let at = x.abs().log10();
            low.is_some_and(|low| at < f64::from(low))
                || high.is_some_and(|high| at > f64::from(high))
        };
        if self.0.iter().zip(point).any(is_outside) {
            return;
        }
        let remote =
            (0..point.len()).filter_map(|k| Some((k, beyond(&problem.extents[k], point[k])?)));
        if let Some((k, (_, side, decade))) = remote.max_by(|a, b| a.1.0.total_cmp(&b.1.0)) {
            self.0[k][side] = Some(decade);
        }
    }

    /// The problem's own tests, and these.
    pub fn clauses<'g>(&self, problem: &Problem<'g>) -> Vec<Clause<'g>> {
        let bound = |decade: Option<i32>| {
            let value = decade.and_then(|decade| format!("1e{decade}").parse().ok());
            value.map_or(Unbounded, Included)
        };
        let fenced = self
            .0
            .iter()
            .enumerate()
            .filter(|(_, sides)| **sides != [None; 2]);
        let fences = fenced.map(|(k, &[low, high])| {
            Clause::Within(problem.root.graph.var(k), true, bound(low), bound(high))
        });
        problem.required.iter().copied().chain(fences).collect()
    }
}
