//! How far an input is from the numbers that the crate itself uses.
//!
//! Those are the inputs of the function's tests, or else of the ordinary calls that drivers made.
//! Any formula loses digits somewhere, and gives NaN or infinity somewhere. The first matters
//! within one move of real data, and the second only nearer still.

use rustc_hash::FxHashMap;

use super::everyday::is_typed;
use super::examination::{Examination, Sizes};
use super::lower::inputs_under;
use super::names::{is_a_coefficient, is_component};
use crate::engine::Origin;
use crate::engine::graph::Expr;
use crate::model::{FloatType, Kind, Sample};

/// The greatest distance at which a NaN or an infinity is plausible, in decades.
pub const NEAR: f64 = 3.5;
/// The same for lost digits: one move at its longest, and a little more.
pub const FAR: f64 = 12.0;
/// What it counts to make an input zero. One zero is near, and two are not.
const ZERO: f64 = 2.0;

/// One made-up input.
#[derive(Clone, Copy)]
struct Departure {
    size: f64,
    known: Sizes,
    /// Whether it is a coordinate or an element.
    is_part: bool,
    /// Whether it has many digits only because the search solved for a NaN. Nobody types those,
    /// and only a vector's parts are apt to be computed so.
    is_tuned: bool,
    /// Whether it is a coefficient that rounding has left in place of a zero.
    is_noise: bool,
}

/// Whether a call is at the ends of the type's range. A test at the greatest numbers is there to see
/// that nothing overflows, and no more.
fn is_at_an_end(float: FloatType, inputs: &[f64], got: f64, truth: f64) -> bool {
    let is_huge = |x: f64| x.abs() > float.greatest() / 16.0;
    let is_extreme = |&x: &f64| {
        x != 0.0 && x.abs() <= float.least_normal()
            || got.is_finite() && x.is_finite() && is_huge(x)
    };
    is_huge(truth) || inputs.iter().any(is_extreme)
}

/// The decades by which some inputs lie outside their known sizes, added up. The parts of vectors,
/// and inputs of one size, have moved together and count once, unless they are zero. Any input may
/// shrink to 1.
///
/// The inputs of a function of one or two are data, which grow as readily as they shrink. Among
/// more, one that grows alone is a rate, a count or a shape, and is never far from its known sizes.
fn decades(departures: &[Departure], are_data: bool) -> f64 {
    let is_with = |a: &Departure, b: &Departure| {
        a.size.min(b.size) != 0.0 && a.is_part && b.is_part
            || (0.5..=2.0).contains(&(a.size / b.size))
    };
    let own = |it: &Departure| {
        let [least, most] = it.known;
        let growth = (it.size / if are_data { most.max(1.0) } else { most }).log10();
        let is_alone =
            || !it.is_part && departures.iter().filter(|other| is_with(it, other)).count() == 1;
        if it.size == 0.0 || it.is_noise {
            ZERO
        } else if it.is_tuned && !it.is_part {
            f64::INFINITY
        } else if growth > NEAR && !are_data && is_alone() {
            growth + FAR
        } else {
            growth.max((least.min(1.0) / it.size).log10()).max(0.0)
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
    /// real data leads, at the ends of the type's range even if a test goes there, and where a NaN
    /// needs numbers that were tuned to give it.
    pub(super) fn distance(&self, expr: Expr<'g>, at: usize, truth: f64) -> f64 {
        let (point, inputs) = (&self.batch.points[at], inputs_under(&[expr]));
        let (float, got) = (expr.float(), self.batch.column(expr).values[at]);
        let values = Vec::from_iter(inputs.iter().map(|&i| point[i]));
        if !self.is_plausible(at) || is_at_an_end(float, &values, got, truth) {
            return f64::INFINITY;
        }
        let known = self.known_sizes.get_or_init(|| self.known_sizes());
        let departure = |&i: &usize| {
            let input = &self.lowered.inputs[i];
            let has_twin = inputs
                .iter()
                .any(|&k| k != i && point[k].abs() == point[i].abs());
            Departure {
                size: point[i].abs(),
                known: known[i],
                is_part: is_component(&input.name),
                is_noise: is_a_coefficient(&input.name)
                    && (1e-2..=1e2).contains(&(point[i].abs() / known[i][1] / float.epsilon())),
                is_tuned: !got.is_finite()
                    && !is_typed(input.extent.float, point[i])
                    && !input.extent.seen.contains(&point[i])
                    && !has_twin,
            }
        };
        let made_up = inputs.iter().copied().filter(|&i| self.is_made_up(i, at));
        let (zeros, mut moved): (Vec<_>, Vec<_>) = made_up.partition(|&i| point[i] == 0.0);
        let calls = self.states.calls.iter();
        let new_zeros =
            calls.map(|call| Vec::from_iter(zeros.iter().copied().filter(|&i| call[i] != 0.0)));
        moved.extend(
            new_zeros
                .min_by_key(Vec::len)
                .unwrap_or_else(|| zeros.clone()),
        );
        decades(
            &Vec::from_iter(moved.iter().map(departure)),
            self.states.free.len() <= 2,
        )
    }

    fn is_made_up(&self, input: usize, at: usize) -> bool {
        let extent = &self.lowered.inputs[input].extent;
        self.origin(at) != Origin::Test
            && !extent.declared
            && !extent.integer
            && self.states.free.contains(&input)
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
            is_tuned: false,
            is_noise: false,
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
    fn one_new_zero_is_near_and_two_are_not() {
        assert_eq!(from(&[0.0, 0.1], true, false), 2.0);
        assert!(from(&[0.0, 0.0], true, false) > NEAR);
        assert_eq!(from(&[0.0, 1e-5], true, false), 5.0);
    }

    #[test]
    fn only_a_coordinate_is_tuned_by_chance() {
        let tuned = |is_part: bool| Departure {
            size: 0.031_415_926_5,
            known: [0.01, 0.1],
            is_part,
            is_tuned: true,
            is_noise: false,
        };
        assert_eq!(decades(&[tuned(true)], true), 0.0);
        assert_eq!(decades(&[tuned(false)], true), f64::INFINITY);
    }

    #[test]
    fn at_the_greatest_inputs_only_an_overflow_counts() {
        let at = |x: f64, got: f64, truth: f64| is_at_an_end(FloatType::F32, &[x], got, truth);
        assert!(at(3e38, 0.0, 0.7) && !at(3e38, f64::NAN, 0.7));
        assert!(at(1e-39, f64::NAN, 0.7) && at(88.0, f64::INFINITY, 1e38));
        assert!(!at(0.0, f64::NAN, 0.7) && !at(1e30, 0.0, 0.7));
    }

    #[test]
    fn only_data_grow_far_alone() {
        assert_eq!(from(&[1e6, 0.1], false, true), 6.0);
        assert!(from(&[1e6, 0.1], false, false) > FAR);
    }
}
