//! True values of what was recorded, and errors with fixes in place.

use super::effect::{Applied, Patched};
use crate::engine::eval::{Batch, Exact, truths};
use crate::engine::graph::Graph;
use crate::engine::judge::{Lowered, Path, Readings};
use crate::engine::{Finding, Fix, Location, Subject};

/// The error in ulps of the subject's own output at the input of `finding`, with these fixes in place.
/// `None` if the finding or a fix cannot be replayed.
pub fn error_with(subject: &Subject<'_>, finding: &Finding, fixes: &[&Fix]) -> Option<f64> {
    let (trace, output, point) = finding.replay.as_ref()?;
    let (graph, siblings, mut splices) = (Graph::default(), subject.traces().1, Vec::new());
    let own = Graph::default();
    for edit in fixes.iter().flat_map(|fix| &fix.edits) {
        let [original, answer] = edit.formula()?.model.as_ref()?.restored(&own)?[..] else {
            return None;
        };
        splices.push(Applied {
            location: Location {
                function: edit.function,
                site: edit.splice.site,
            },
            original,
            answer,
        });
    }
    let readings = Readings::new(subject.record, siblings.iter().copied());
    let path = Path {
        record: subject.record,
        trace: &subject.record.traces[*trace],
        siblings: &siblings,
        readings: &readings,
    };
    let lowered = Lowered::new(&graph, &path, &[]);
    let batch = Patched::new(&path, &lowered, vec![point.clone()], &splices, 0).batch;
    let got = batch.column(lowered.exprs[*output as usize]).values[0];
    Some(Exact::Value(finding.truth, 0.0, finding.float).ulps(got))
}

/// Each result that a test's call of the subject gave, with its true value.
pub fn recorded_results(subject: &Subject<'_>) -> Vec<(f64, f64)> {
    let (siblings, mut results) = (subject.traces().1, Vec::new());
    let readings = Readings::new(subject.record, siblings.iter().copied());
    for &trace in &siblings {
        let (graph, path) = (
            Graph::default(),
            Path {
                record: subject.record,
                trace,
                siblings: &siblings,
                readings: &readings,
            },
        );
        let lowered = Lowered::new(&graph, &path, &[]);
        let samples: Vec<_> = trace
            .samples
            .iter()
            .filter(|sample| !sample.probed)
            .collect();
        let batch = Batch::new(
            samples
                .iter()
                .map(|sample| lowered.point_of(sample))
                .collect(),
        );
        for &output in &trace.outputs {
            let exact = truths(lowered.exprs[output as usize], &batch, 0..samples.len());
            results.extend(
                samples
                    .iter()
                    .zip(exact)
                    .filter_map(|(sample, exact)| match exact {
                        Exact::Value(truth, ..) => Some((sample.values[output as usize], truth)),
                        _ => None,
                    }),
            );
        }
    }
    results
}
