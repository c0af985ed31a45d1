//! The states that can occur: what the code establishes about its inputs, and what all calls share.
//!
//! A finding at a quaternion of norm 3, or with `min` over `max`, is a false alarm. So a point
//! that the search makes up is first settled into these relations, and dropped if it breaks one.

use super::derived::{Derived, derived_fields};
use super::inputs::{Input, Source, are_too_many, calls_elsewhere};
use super::lower::{Lowered, inputs_under};
use super::names::{MOST_PARTS, are_ends, grouped, is_coordinate, owner_and_part};
use super::path::Path;
use crate::engine::eval::{Extent, Point};
use crate::model::{Op, Sample};

/// How many distinct values must share a sign, or lie in `0..=1`, for that to be no accident: of
/// a field, which a constructor may well have checked, and of anything else.
const VALUES_FOR_A_LIMIT: [usize; 2] = [1, 5];
/// How many distinct pairs must share an order or be equal: of two fields, and of anything else.
const PAIRS_FOR_AN_ORDER: [usize; 2] = [4, 8];
/// How far from 1 a unit norm may be, since tests type such vectors with three or four digits.
const TYPED_NORM: f64 = 2e-3;

/// Inputs whose squares add up to one, or which do so themselves, as probabilities do.
pub struct Unit {
    /// The inputs.
    pub members: Vec<usize>,
    is_squared: bool,
    /// Whether some call had it with two components that are not zero. Tests of any function are
    /// apt to use the axes, so those alone show little.
    is_sure: bool,
}

impl Unit {
    /// The norm at `point`.
    fn norm(&self, point: &[f64]) -> f64 {
        let values = self.members.iter().map(|&i| point[i]);
        if self.is_squared {
            values.map(|x| x * x).sum::<f64>().sqrt()
        } else {
            values.sum()
        }
    }
}

/// The states of one path.
#[derive(Default)]
pub struct States {
    /// The inputs that the search may move.
    pub free: Vec<usize>,
    /// For each input, its type and the values that it can take, in the tested range or beyond.
    pub limits: Vec<Extent>,
    /// Groups of unit norm.
    pub units: Vec<Unit>,
    /// Values that unfollowed code computed, and the inputs that it may have computed them from.
    pub tied: Vec<usize>,
    /// Pairs whose first is never the greater, and whether the two can be equal.
    orders: Vec<(usize, usize, bool)>,
    /// Pairs that are always equal.
    copies: Vec<(usize, usize)>,
    derived: Vec<Derived>,
    /// The calls that tests made on any path, and the ordinary ones that drivers did.
    pub calls: Vec<Point>,
}

impl States {
    /// Infers them from the source, and from the calls that tests made on any path.
    pub fn new(path: &Path<'_>, lowered: &Lowered<'_>) -> Self {
        let inputs = &lowered.inputs;
        let mut states = Self {
            limits: inputs.iter().map(|input| input.extent.clone()).collect(),
            ..Self::default()
        };
        if are_too_many(inputs) {
            return states;
        }
        let tested = path.trace.samples.iter().filter(|sample| sample.is_own());
        let mut calls: Vec<Point> = tested.map(|sample| lowered.point_of(sample)).collect();
        states.derived = derived_fields(path, inputs, &calls);
        states.tie(inputs, &calls);
        calls.extend(calls_elsewhere(path, inputs, Sample::is_own));
        let is_free = |i: &usize| {
            inputs[*i].source == Source::Argument
                && !inputs[*i].extent.discrete
                && states.derived.iter().all(|derived| derived.field != *i)
        };
        states.free = (0..inputs.len()).filter(is_free).collect();
        for &i in &states.free {
            let seen = Extent::spanning(calls.iter().map(|call| call[i])).seen;
            let on_globe = limit_on_the_globe(lowered, i, &seen).map(|most| (-most, most));
            (states.limits[i].low, states.limits[i].high) =
                on_globe.unwrap_or_else(|| limits(inputs, i, &seen));
        }
        // A driver knows nothing of a unit vector or an order, so where there are tests, they say.
        let tested = path.trace.samples.iter().filter(|sample| !sample.probed);
        let mut tested: Vec<Point> = tested.map(|sample| lowered.point_of(sample)).collect();
        tested.extend(calls_elsewhere(path, inputs, |sample| !sample.probed));
        let telling = if tested.is_empty() { &calls } else { &tested };
        states.find_units(inputs, telling);
        states.find_orders(inputs, telling);
        states.calls = calls;
        states
    }

    fn tie(&mut self, inputs: &[Input], calls: &[Point]) {
        for (i, input) in inputs.iter().enumerate() {
            if let Source::Computed(sources) = &input.source {
                self.tied.extend(sources.iter().chain([&i]));
            }
        }
        let is_unknown = |derived: &&Derived| derived.value(&calls[0]).is_none();
        for derived in self.derived.iter().filter(is_unknown) {
            let sources = derived.sources.iter().map(|source| source.0);
            self.tied.extend(sources.chain([derived.field]));
        }
        self.tied.sort_unstable();
        self.tied.dedup();
    }

    fn find_units(&mut self, inputs: &[Input], calls: &[Point]) {
        let parts = |i: usize| owner_and_part(&inputs[i].name);
        let mut floats = self.free.clone();
        floats.retain(|&i| !inputs[i].extent.integer);
        // Plain parameters are one vector only if they are named as coordinates are.
        let by_owner = grouped(&floats, |i| {
            (
                parts(i).0,
                parts(i).0.is_empty() && is_coordinate(parts(i).1),
            )
        });
        let by_variable = grouped(&floats, |i| inputs[i].name.split(['.', '[']).next());
        for members in by_owner.into_iter().chain(by_variable) {
            let is_taken = |unit: &Unit| unit.members.iter().any(|i| members.contains(i));
            if !(2..=MOST_PARTS).contains(&members.len()) || self.units.iter().any(is_taken) {
                continue;
            }
            let is_known = |call: &&Point| members.iter().all(|&i| call[i].is_finite());
            let calls: Vec<&Point> = calls.iter().filter(is_known).collect();
            let is_mixed = |call: &&Point| members.iter().filter(|&&i| call[i] != 0.0).count() > 1;
            let unit = |is_squared: bool| Unit {
                members: members.clone(),
                is_squared,
                is_sure: calls.iter().any(is_mixed),
            };
            let holds = |unit: &Unit| {
                let is_share = |call: &Point| members.iter().all(|&i| call[i] >= 0.0);
                let is_unit = |call: &&Point| {
                    (unit.norm(call) - 1.0).abs() < TYPED_NORM
                        && (unit.is_squared || is_share(call))
                };
                !calls.is_empty() && calls.iter().all(is_unit)
            };
            self.units
                .extend([true, false].map(unit).into_iter().find(holds));
        }
    }

    fn find_orders(&mut self, inputs: &[Input], calls: &[Point]) {
        let undeclared = self.free.iter().filter(|&&i| !inputs[i].extent.declared);
        let pairs = undeclared
            .clone()
            .flat_map(|&a| undeclared.clone().map(move |&b| (a, b)));
        for (a, b) in pairs.filter(|(a, b)| a != b) {
            let known = calls.iter().map(|call| (call[a], call[b]));
            let mut pairs: Vec<_> = known
                .filter(|(x, y)| x.is_finite() && y.is_finite())
                .collect();
            if pairs.iter().any(|(x, y)| x > y) {
                continue;
            }
            pairs.sort_by(|p, q| p.0.total_cmp(&q.0).then(p.1.total_cmp(&q.1)));
            pairs.dedup();
            let owner = |i: usize| inputs[i].name.rsplit_once('.').map(|it| it.0);
            let are_fields = owner(a).is_some() && owner(a) == owner(b);
            let are_counts = inputs[a].extent.integer && inputs[b].extent.integer;
            // Two ranges that never meet are in order without the one depending on the other.
            let overlap =
                (pairs.last()).is_some_and(|last| pairs.iter().any(|pair| last.0 > pair.1));
            let is_shown = overlap && pairs.len() >= PAIRS_FOR_AN_ORDER[usize::from(!are_fields)];
            if is_shown && pairs.iter().all(|(x, y)| x == y) {
                self.copies.extend((a < b).then_some((a, b)));
            } else if is_shown || are_counts || are_ends(&inputs[a].name, &inputs[b].name) {
                let can_be_equal = are_counts || pairs.iter().any(|(x, y)| x == y);
                self.orders.push((a, b, can_be_equal));
            }
        }
    }

    /// Makes `point` a state, as far as that can be done by computing some inputs from others.
    /// The units that are in doubt are kept only `with_all_units`.
    pub fn settle(&self, point: &mut [f64], with_all_units: bool) {
        for unit in self.units.iter().filter(|u| u.is_sure || with_all_units) {
            let float = self.limits[unit.members[0]].float;
            let norm = float.round(unit.norm(point));
            unit.members.iter().for_each(|&i| point[i] /= norm);
        }
        for &i in &self.free {
            let Extent { float, integer, .. } = self.limits[i];
            point[i] = float.round(if integer { point[i].round() } else { point[i] });
        }
        for &(from, to) in &self.copies {
            point[to] = point[from];
        }
        self.derive(point);
    }

    /// Gives each derived field the value that its constructor would.
    pub fn derive(&self, point: &mut [f64]) {
        for derived in &self.derived {
            point[derived.field] = derived.value(point).unwrap_or(point[derived.field]);
        }
    }

    /// Whether `point` is a state that can occur, ties aside.
    pub fn admits(&self, point: &[f64]) -> bool {
        let is_unit = |unit: &Unit| !unit.is_sure || (unit.norm(point) - 1.0).abs() < TYPED_NORM;
        let is_ordered = |&(a, b, can_be_equal): &(usize, usize, bool)| {
            point[a] < point[b] || can_be_equal && point[a] == point[b]
        };
        point.iter().all(|x| x.is_finite())
            && self.free.iter().all(|&i| self.limits[i].contains(point[i]))
            && self.units.iter().all(is_unit)
            && self.orders.iter().all(is_ordered)
    }

    /// Whether input `i` is always on one side of another.
    pub fn is_ordered(&self, i: usize) -> bool {
        self.orders.iter().any(|order| order.0 == i || order.1 == i)
    }

    /// Whether the tied inputs of `point` are those of one of the `recorded` calls.
    pub fn is_tied(&self, point: &[f64], recorded: &[Point]) -> bool {
        let agrees = |call: &Point| self.tied.iter().all(|&i| call[i] == point[i]);
        self.tied.is_empty() || recorded.iter().any(agrees)
    }

    /// Gives `point` the tied inputs of a recorded `call`.
    pub fn tie_to(&self, point: &mut [f64], call: &[f64]) {
        self.tied.iter().for_each(|&i| point[i] = call[i]);
    }

    /// Whether some of `inputs` make up a vector that has unit norm at `point`, and so is only
    /// ever as near to that as rounding lets it be.
    pub fn has_unit_among(&self, inputs: &[usize], point: &[f64]) -> bool {
        self.units.iter().any(|unit| {
            let slack = 4.0 * self.limits[unit.members[0]].float.epsilon();
            unit.members.iter().any(|i| inputs.contains(i))
                && (unit.norm(point) - 1.0).abs() < slack
        })
    }
}

/// The greatest magnitude of input `i`, if it is a latitude or a longitude in degrees.
fn limit_on_the_globe(lowered: &Lowered<'_>, i: usize, seen: &[f64]) -> Option<f64> {
    let input = &lowered.inputs[i];
    let is_converted = || {
        let mut converted = lowered
            .exprs
            .iter()
            .filter(|e| e.op() == Some(Op::ToRadians));
        converted.any(|e| inputs_under(&[*e]).contains(&i))
    };
    let is_large = seen.iter().any(|x| x.abs() > std::f64::consts::TAU);
    let most = match owner_and_part(&input.name).1 {
        "lat" | "latitude" if is_large || is_converted() => 90.0,
        "lon" | "lng" | "longitude" if is_large || is_converted() => 180.0,
        "y" if input.name != "y" && is_converted() => 90.0,
        "x" if input.name != "x" && is_converted() => 180.0,
        _ => return None,
    };
    let is_open = !input.extent.declared && input.zero_is_on_path;
    (is_open && seen.iter().all(|x| x.abs() <= most)).then_some(most)
}

/// The least and greatest values that input `i` can take, given the distinct ones `seen`.
fn limits(inputs: &[Input], i: usize, seen: &[f64]) -> (f64, f64) {
    let (input, extent) = (&inputs[i], &inputs[i].extent);
    let (Some(&least), Some(&most)) = (seen.first(), seen.last()) else {
        return (extent.low, extent.high);
    };
    // Past the tested range, a condition that the trace lacks may send the call another way.
    if extent.declared || !input.zero_is_on_path || extent.is_sign() {
        return (extent.low, extent.high);
    }
    let (greatest, above_zero) = (extent.float.greatest(), extent.float.least_normal());
    let (owner, part) = owner_and_part(&input.name);
    let is_peer = |other: &Input| {
        let (its_owner, its_part) = owner_and_part(&other.name);
        its_owner == owner && its_part != part && is_coordinate(its_part)
    };
    let is_numbered = part.parse::<usize>().is_ok();
    let is_field = input.name.contains('.') && !is_numbered;
    let is_shown = seen.len() >= VALUES_FOR_A_LIMIT[usize::from(!is_field)] || extent.integer;
    let is_share = seen.len() >= VALUES_FOR_A_LIMIT[1]
        || seen.len() > 1 && (is_field || most == 1.0 && least == 0.0);
    match () {
        _ if is_coordinate(part) && inputs.iter().any(is_peer) => (-greatest, greatest),
        _ if is_share && least >= 0.0 && most <= 1.0 && !extent.integer => {
            (least.min(above_zero), 1.0)
        }
        _ if is_shown && least >= 0.0 => (least.min(above_zero), greatest),
        _ if is_shown && most <= 0.0 => (-greatest, most.max(-above_zero)),
        _ => (-greatest, greatest),
    }
}
