//! Each input across the whole range of its type, where a square overflows or a half vanishes, and
//! at zero, where a quotient may have only a limit.
//!
//! Few users go there, so what is found is minor. But the function is not `accurate`.

use super::confirm::Parts;
use super::examination::Examination;
use super::loss::Grade;
use super::names::{grouped, owner_and_part};
use crate::engine::eval::{Batch, Point};
use crate::engine::verify::half_of_the_digits;
use crate::engine::{Basis, Cause, Finding};
use crate::model::FloatType;

/// The most inputs and vectors that are moved, and the most points that get a true value.
const MOST: usize = 12;

/// The sizes that are tried, the mildest first. They stop short of the greatest number, which any
/// factor takes out of the range.
fn sizes(float: FloatType) -> [f64; 6] {
    match float {
        FloatType::F32 => [1e20, 1e-25, 1e30, 1e-35, 1e-45, 0.0].map(|it| float.round(it)),
        FloatType::F64 => [1e160, 1e-170, 1e300, 1e-300, 5e-324, 0.0],
    }
}

impl Examination<'_, '_> {
    /// A recorded call with one input, or one whole vector, at each size.
    fn extreme_points(&self) -> Vec<Point> {
        let (inputs, states) = (&self.lowered.inputs, &self.states);
        let mut free = states.free.clone();
        free.retain(|i| {
            !inputs[*i].extent.integer && !inputs[*i].extent.declared && !states.tied.contains(i)
        });
        let recorded = (0..self.recorded).filter(|&at| self.is_plausible(at));
        let zeros = |&at: &usize| {
            self.batch.points[at]
                .iter()
                .filter(|it| **it == 0.0)
                .count()
        };
        let Some(start) = recorded.min_by_key(zeros).map(|at| &self.batch.points[at]) else {
            return Vec::new();
        };
        let whole = |i: usize| {
            if inputs[i].is_coordinate {
                owner_and_part(&inputs[i].name).0
            } else {
                &inputs[i].name
            }
        };
        let is_tested = self.path.siblings.iter().any(|it| it.calls > 0);
        let (groups, mut points) = (grouped(&free, whole), Vec::new());
        for (rank, group) in
            (0..6).flat_map(|rank| groups.iter().take(MOST).map(move |it| (rank, it)))
        {
            let (mut point, size) = (start.clone(), sizes(inputs[group[0]].extent.float)[rank]);
            for &i in group.iter().filter(|&&i| start[i] != 0.0) {
                point[i] = size.copysign(start[i]);
            }
            states.settle(&mut point, false);
            // That drivers passed only positive numbers does not say that users never pass zero.
            let beside =
                |(&now, &was): (&f64, &f64)| if now == 0.0 && !is_tested { was } else { now };
            let beside = Vec::from_iter(point.iter().zip(start).map(beside));
            points.extend(states.admits(&beside).then_some(point));
        }
        let batch = Batch::new(points);
        let on_path = self.lowered.on_path(self.path.trace, &batch);
        batch
            .points
            .into_iter()
            .zip(on_path)
            .filter_map(|(point, holds)| holds.then_some(point))
            .collect()
    }

    /// Adds the failures at such points to the results, and gives the first as a finding. Where a
    /// fix `is_asked` for, they count as serious, so that a cure must mend them.
    pub fn try_extremes(&mut self, is_asked: bool) -> Option<Finding> {
        let points = self.add_points(self.extreme_points(), is_asked);
        let mut first = None;
        for number in 0..self.outputs.len() {
            let (node, expr) = (self.outputs[number].node, self.outputs[number].expr);
            let (parts, float) = (Parts::new(expr, &self.batch), expr.float());
            let broken = points.clone().filter(|&at| parts.breakdown(at).is_some());
            for (at, exact, ulps) in self.results(node, &Vec::from_iter(broken.take(MOST))) {
                // A result that is itself about to leave the range has little to lose.
                let has_room = |truth: f64| {
                    float.is_normal(truth * float.epsilon())
                        && float.is_normal(truth / float.epsilon().sqrt())
                };
                if ulps < half_of_the_digits(float) || !exact.finite().is_some_and(has_room) {
                    continue;
                }
                let output = &self.outputs[number];
                let grade = Grade {
                    is_serious: is_asked,
                    broken_bound: None,
                    ..self.grade_one(output, (at, exact, ulps))
                };
                let leaves_range = |cause| {
                    matches!(
                        cause,
                        Cause::Overflow | Cause::Underflow | Cause::Indeterminate
                    )
                };
                let Some(blame) = self.blame(output, at).filter(|it| {
                    leaves_range(it.cause) && grade.excess >= self.serious_excess(expr, at)
                }) else {
                    continue;
                };
                self.outputs[number].results.insert(0, (at, exact, ulps));
                self.outputs[number].grades.insert(at, grade);
                first.get_or_insert_with(|| Finding {
                    basis: Basis::Extreme,
                    ..self.finding(&self.outputs[number], 0, blame)
                });
            }
        }
        first
    }
}
