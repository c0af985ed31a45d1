//! How far an input is from the numbers that the crate itself uses.
//!
//! Those are the inputs of the function's tests, or else of the ordinary calls that drivers made.
//! Any formula loses digits somewhere, and gives NaN or infinity somewhere. The first matters
//! within one move of real data, and the second only nearer still.

use rustc_hash::FxHashMap;

use super::everyday::is_typed;
use super::examine::Examination;
use super::lower::inputs_under;
use super::names::is_component;
use crate::engine::Origin;
use crate::engine::graph::Expr;
use crate::model::{Kind, Sample};

/// The greatest distance at which a NaN or an infinity is plausible, in decades.
pub const NEAR: f64 = 3.5;
/// The same for lost digits: one move at its longest, and a little more.
pub const FAR: f64 = 12.0;
/// What it counts to make an input zero. One zero is near, and two are not.
const ZERO: f64 = 2.0;

/// The least and the greatest size that an input is known to have.
pub type Sizes = [f64; 2];

/// One made-up input.
#[derive(Clone, Copy)]
struct Departure {
    size: f64,
    known: Sizes,
    /// Whether it is a coordinate or an element.
    is_part: bool,
}

/// The decades by which some inputs lie outside their known sizes, added up. The parts of vectors,
/// and inputs of one size, have moved together and count once. Any input may shrink to 1.
///
/// The inputs of a function of one or two are data, which grow as readily as they shrink. Among
/// more, one that grows alone is a rate, a count or a shape, and is never far from its known sizes.
fn decades(departures: &[Departure], are_data: bool) -> f64 {
    let is_with = |a: &Departure, b: &Departure| {
        a.is_part && b.is_part || (0.5..=2.0).contains(&(a.size / b.size))
    };
    let own = |it: &Departure| {
        let [least, most] = it.known;
        let growth = (it.size / if are_data { most.max(1.0) } else { most }).log10();
        let is_alone =
            || !it.is_part && departures.iter().filter(|other| is_with(it, other)).count() == 1;
        match growth > NEAR && !are_data && is_alone() {
            true => growth + FAR,
            false => growth.max((least.min(1.0) / it.size).log10()).max(0.0),
        }
    };
    let mut moved: Vec<_> = departures
        .iter()
        .map(|it| (own(it), it))
        .filter(|it| it.0 > 0.0)
        .collect();
    moved.sort_by(|a, b| b.0.total_cmp(&a.0));
    let apart = moved
        .iter()
        .enumerate()
        .filter(|(at, (_, it))| !moved[..*at].iter().any(|(_, other)| is_with(it, other)));
    apart.map(|(_, (decades, _))| decades).sum()
}

impl<'g> Examination<'g, '_> {
    /// For each input, its sizes on any path: in the tests, or else in the ordinary calls.
    fn known_sizes(&self) -> Vec<Sizes> {
        let sizes_in = |counts: fn(&Sample) -> bool| {
            let mut sizes = FxHashMap::<&str, Sizes>::default();
            for trace in self.path.siblings {
                for (id, node) in trace.nodes.iter().enumerate() {
                    let Kind::Input { name, .. } = &node.kind else {
                        continue;
                    };
                    let samples = trace.samples.iter().filter(|it| counts(it));
                    for size in samples
                        .map(|it| it.values[id].abs())
                        .filter(|it| it.is_normal())
                    {
                        let [least, most] = sizes.entry(name).or_insert([size; 2]);
                        (*least, *most) = (least.min(size), most.max(size));
                    }
                }
            }
            sizes
        };
        let (tested, ordinary) = (sizes_in(|it| !it.probed), sizes_in(|it| it.is_typical));
        let known = |i: usize| {
            let named = match &self.path.node(self.lowered.inputs[i].node).kind {
                Kind::Input { name, .. } => {
                    tested.get(name.as_str()).or(ordinary.get(name.as_str()))
                }
                _ => None,
            };
            let own = self
                .states
                .calls
                .iter()
                .map(|call| call[i].abs())
                .filter(|it| it.is_normal());
            let own = own
                .map(|size| [size; 2])
                .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            named.copied().or(own).unwrap_or([1.0; 2])
        };
        (0..self.lowered.inputs.len()).map(known).collect()
    }

    /// The distance of point `at`, where `expr` is truly `truth`. It is infinite where no move of
    /// real data leads, and at the ends of the type's range even if a test goes there.
    pub(super) fn distance(&self, expr: Expr<'g>, at: usize, truth: f64) -> f64 {
        let (float, point, mut inputs) =
            (expr.float(), &self.batch.points[at], inputs_under(&[expr]));
        // A test at the greatest numbers is there to see that nothing overflows, and no more.
        let is_finite = self.batch.column(expr).values[at].is_finite();
        let is_extreme = |x: f64| {
            x != 0.0 && x.abs() <= float.least_normal()
                || is_finite && x.is_finite() && x.abs() > float.greatest() / 16.0
        };
        if !self.is_plausible(at)
            || truth.abs() > float.greatest() / 16.0
            || inputs.iter().any(|&i| is_extreme(point[i]))
        {
            return f64::INFINITY;
        }
        inputs.retain(|&i| self.is_made_up(i, at));
        let (zeros, others): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|&i| point[i] == 0.0);
        let new_zeros = self
            .states
            .calls
            .iter()
            .map(|call| zeros.iter().filter(|&&i| call[i] != 0.0).count());
        let known = self.known_sizes.get_or_init(|| self.known_sizes());
        let departure = |i: usize| Departure {
            size: point[i].abs(),
            known: known[i],
            is_part: is_component(&self.lowered.inputs[i].name),
        };
        decades(
            &Vec::from_iter(others.into_iter().map(departure)),
            self.states.free.len() <= 2,
        ) + ZERO * new_zeros.min().unwrap_or(zeros.len()) as f64
    }

    fn is_made_up(&self, input: usize, at: usize) -> bool {
        let extent = &self.lowered.inputs[input].extent;
        self.origin(at) != Origin::Test
            && !extent.declared
            && !extent.integer
            && self.states.free.contains(&input)
    }

    /// Whether some input of `expr` has many digits at point `at` only because the search solved
    /// for them. Nobody types those, and only a vector's parts are apt to be computed so.
    pub(super) fn is_tuned(&self, expr: Expr<'g>, at: usize) -> bool {
        let (inputs, point) = (inputs_under(&[expr]), &self.batch.points[at]);
        inputs.iter().any(|&i| {
            let input = &self.lowered.inputs[i];
            self.is_made_up(i, at)
                && !is_component(&input.name)
                && !is_typed(input.extent.float, point[i])
                && !input.extent.seen.contains(&point[i])
                && inputs
                    .iter()
                    .all(|&k| k == i || point[k].abs() != point[i].abs())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from(sizes: &[f64], is_part: bool, are_data: bool) -> f64 {
        let departure = |&size: &f64| Departure {
            size,
            known: [0.01, 0.1],
            is_part,
        };
        decades(&Vec::from_iter(sizes.iter().map(departure)), are_data).round()
    }

    #[test]
    fn decades_add_up_unless_the_inputs_move_together() {
        assert_eq!(from(&[0.05, 0.1], false, false), 0.0);
        assert_eq!(from(&[1e-5, 10.0], false, false), 5.0);
        assert_eq!(from(&[1e-5, 10.0], true, false), 3.0);
        assert_eq!(from(&[1e6, 1e6 + 1.0], false, false), 7.0);
    }

    #[test]
    fn only_data_grow_far_alone() {
        assert_eq!(from(&[1e6, 0.1], false, true), 6.0);
        assert!(from(&[1e6, 0.1], false, false) > FAR);
    }
}
