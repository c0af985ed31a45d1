//! Error against one input, before and after, for a report to draw.

use crate::engine::eval::{Extent, Point};
use crate::engine::verify::{Cases, Plan, Points, Problem, Role};
use crate::engine::{Plot, PlotPoint};

/// Points on each side of the centre.
const POINTS: usize = 90;
/// The fewest decades of distance that a plot spans.
const DECADES: f64 = 18.0;

/// The range of input `k`. Unless it is declared, it takes in the faults that lie beyond the tests.
fn extent(problem: &Problem<'_>, failing: &Point, k: usize) -> Extent {
    let mut extent = problem.extents[k].clone();
    for x in problem
        .serious
        .iter()
        .chain([failing])
        .map(|point| point[k])
    {
        if x.is_finite() && !extent.declared {
            (extent.low, extent.high) = (extent.low.min(x), extent.high.max(x));
        }
    }
    extent
}

/// The plot through `failing` along the input, and about the centre, that shows the error best.
/// `names` are the user's words for the inputs.
pub fn plot<'g>(
    problem: &Problem<'g>,
    plan: &Plan<'g>,
    failing: &Point,
    expression: &str,
    names: &[&str],
) -> Plot {
    let name = |k: usize| names[k].to_owned();
    let extents = Vec::from_iter((0..failing.len()).map(|k| extent(problem, failing, k)));
    let sweep = |k: usize, centre: f64, count: usize| {
        let (extent, distance) = (&extents[k], (failing[k] - centre).abs().max(1e-300));
        let far = (extent.high - centre)
            .abs()
            .max((extent.low - centre).abs())
            .min(distance.max(1.0) * 1e9)
            .min(f64::MAX);
        let near = (far * 10f64.powf(-DECADES))
            .min(distance)
            .max(centre.abs() * extent.float.epsilon());
        let offsets = (0..=count)
            .map(move |i| near * ((far.ln() - near.ln()) * i as f64 / count as f64).exp());
        let mut positions: Vec<f64> = offsets
            .flat_map(|offset| [centre - offset, centre + offset])
            .filter(|&x| extent.contains(x))
            .map(|x| extent.nearest(x))
            .collect();
        positions.sort_by(f64::total_cmp);
        positions.dedup();
        positions.retain(|&x| x != centre);
        let mut points = Points::default();
        let moved = |x: f64| [&failing[..k], &[x], &failing[k + 1..]].concat();
        points.add(Role::Plausible, positions.into_iter().map(moved));
        Cases::new(problem, points)
    };
    // The best view is the one in which the error takes the most different sizes. The input
    // itself is easier to read than its distance from a centre, so its sizes count twice.
    let variety = |&(k, centre): &(usize, f64)| {
        let cases = sweep(k, centre, 10);
        let mut sizes: Vec<i32> = (0..cases.each.len())
            .map(|i| cases.each[i].before.max(1.0).log10() as i32)
            .collect();
        sizes.sort_unstable();
        sizes.dedup();
        let is_plain = centre == 0.0;
        (sizes.len() * if is_plain { 2 } else { 1 }, is_plain)
    };
    let centres = |k: usize| {
        let near_others = failing
            .iter()
            .copied()
            .filter(move |other| (other / failing[k] - 1.0).abs() < 0.01 && *other != failing[k]);
        [failing[k], 0.0, failing[k].round()]
            .into_iter()
            .chain(near_others)
            .map(move |centre| (k, centre))
    };
    let (k, centre) = (0..failing.len())
        .flat_map(centres)
        .max_by_key(variety)
        .unwrap_or_default();
    let cases = sweep(k, centre, POINTS);
    let patched = plan.run(problem.root, &cases.batch);
    let point = |i: usize| PlotPoint {
        at: cases.batch.points[i][k] - centre,
        before: cases.each[i].before,
        after: patched[i].map(|patched| cases.each[i].truth.ulps(patched.value)),
    };
    Plot {
        expression: expression.into(),
        axis: name(k),
        centre,
        held: (0..failing.len())
            .filter(|&other| other != k)
            .map(|other| (name(other), failing[other]))
            .collect(),
        points: (0..cases.each.len())
            .filter(|&i| cases.each[i].truth.finite().is_some() && cases.each[i].is_in_scope)
            .map(point)
            .collect(),
    }
}
