//! Moving recorded calls as real data move.
//!
//! Tests hold small, friendly numbers. Users pass those same inputs offset, as coordinates and
//! timestamps are, or rescaled, equal, opposite, nearly parallel, whole or decimal.

use fastrand::Rng;

use super::everyday::{decade, is_ordinary, to_decade, to_digits};
use super::inputs::Input;
use super::names::{grouped, is_a_coefficient, is_component, is_of_a_direction, owner_and_part};
use super::states::States;
use crate::engine::eval::{Extent, Point};
use crate::model::FloatType;

/// How many decades data move, in one float type.
struct Reach {
    /// Of an offset.
    offset: std::ops::RangeInclusive<i32>,
    /// Of a factor, either way, for a parameter and for a field.
    scale: [i32; 2],
    /// Of the gap between nearly equal values, below their size.
    gap: std::ops::RangeInclusive<i32>,
}

impl Reach {
    fn of(float: FloatType) -> Self {
        match float {
            FloatType::F32 => Self {
                offset: 2..=5,
                scale: [4, 3],
                gap: 2..=6,
            },
            FloatType::F64 => Self {
                offset: 3..=9,
                scale: [6, 3],
                gap: 3..=9,
            },
        }
    }
}

/// A seeded source of plausible points.
pub struct Mover<'s> {
    /// The random numbers.
    pub rng: Rng,
    states: &'s States,
    inputs: &'s [Input],
    calls: Vec<&'s Point>,
    /// The inputs that move, other than counts.
    floats: Vec<usize>,
    /// Those of one value, such as `p.x` and `p.y`.
    owners: Vec<Vec<usize>>,
    /// Those of one kind, such as `p.x` and `q.x`.
    axes: Vec<Vec<usize>>,
    reach: Reach,
    /// The integers that are times.
    times: Vec<usize>,
    /// The floats that may be a polynomial's coefficients.
    coefficients: Vec<usize>,
}

impl<'s> Mover<'s> {
    /// A mover of the recorded `calls`, which leaves the tied inputs alone if it `keeps_ties`;
    /// `None` if nothing can move.
    pub fn new(
        states: &'s States,
        inputs: &'s [Input],
        calls: &'s [Point],
        keeps_ties: bool,
        seed: u64,
    ) -> Option<Self> {
        let mut floats = states.free.clone();
        floats.retain(|i| !(keeps_ties && states.tied.contains(i)));
        let times = Vec::from_iter(
            floats
                .iter()
                .copied()
                .filter(|&i| inputs[i].is_a_timestamp()),
        );
        floats.retain(|&i| !inputs[i].extent.integer);
        let float = floats
            .iter()
            .chain(&times)
            .map(|&i| inputs[i].extent.float)
            .min()?;
        // A test of extremes is no picture of users' data, unless all of the tests are extreme.
        let is_usual = |call: &&Point| floats.iter().all(|&i| is_ordinary(float, call[i]));
        let any_usual = calls.iter().any(|call| is_usual(&call));
        let calls: Vec<_> = calls.iter().filter(|c| !any_usual || is_usual(c)).collect();
        let parts = |i: usize| owner_and_part(&inputs[i].name);
        (!calls.is_empty()).then(|| Self {
            rng: Rng::with_seed(seed),
            states,
            inputs,
            calls,
            owners: grouped(&floats, |i| parts(i).0),
            axes: grouped(&floats, |i| parts(i).1),
            coefficients: floats
                .iter()
                .copied()
                .filter(|&i| is_a_coefficient(&inputs[i].name))
                .collect(),
            floats,
            times,
            reach: Reach::of(float),
        })
    }

    /// The inputs that it moves.
    pub fn moved(&self) -> &[usize] {
        &self.floats
    }

    /// The largest ordinary magnitude that input `i`, or another of its kind, was seen to have.
    pub fn size_of(&self, i: usize) -> f64 {
        let axis = self.axes.iter().filter(|axis| axis.contains(&i)).flatten();
        let sizes = axis.flat_map(|&k| self.calls.iter().map(move |call| call[k].abs()));
        sizes.fold(0.0, f64::max)
    }

    /// A recorded call after one or two moves; `None` if that is no state that can occur.
    pub fn draw(&mut self) -> Option<Point> {
        let mut point = self.start();
        for _ in 0..1 + usize::from(self.rng.u8(..4) == 0) {
            if !self.times.is_empty() && (self.floats.is_empty() || self.rng.u8(..4) == 0) {
                self.date(&mut point);
                break;
            }
            match self.rng.u8(..20) {
                19 if self.coefficients.len() > 2 && self.rng.bool() => {
                    self.leave_only_noise(&mut point)
                }
                0..4 => self.offset(&mut point),
                4..10 => self.rescale(&mut point),
                13 if self.owners.len() > 2 => self.line_up(&mut point),
                10..14 => self.align(&mut point),
                14..17 => self.approach_a_landmark(&mut point),
                _ => self.make_whole(&mut point),
            }
            // Two factors or offsets in a row would reach further than data do.
            let is_near = |&i: &usize| point[i] == 0.0 || decade(point[i]).abs() < 3;
            if !self.floats.iter().all(is_near) {
                break;
            }
        }
        self.states.settle(&mut point, self.rng.u8(..3) == 0);
        self.states.admits(&point).then_some(point)
    }

    /// A recorded call, or one with other decimals of the same sizes.
    pub fn start(&mut self) -> Point {
        let mut point = self.calls[self.rng.usize(..self.calls.len())].clone();
        if self.rng.u8(..3) == 0 {
            return point;
        }
        for &i in &self.floats {
            let (extent, t) = (&self.inputs[i].extent, self.rng.f64());
            let other = self.calls[self.rng.usize(..self.calls.len())][i];
            let value = match self.rng.u8(..4) {
                0 => other,
                _ if extent.declared && is_ordinary(extent.float, extent.high - extent.low) => {
                    extent.low * (1.0 - t) + extent.high * t
                }
                1 => point[i] * (1.0 - t) + other * t,
                _ => point[i] * (0.5 + 1.5 * t),
            };
            let value = to_digits(value, self.rng.i32(1..=3));
            if self.states.limits[i].contains(value) {
                point[i] = value;
            }
        }
        point
    }

    /// All of the inputs that move, those of one value, those of one kind, or just one.
    fn some_inputs(&mut self) -> Vec<usize> {
        match self.rng.u8(..6) {
            0 => self.floats.clone(),
            1 => self.owners[self.rng.usize(..self.owners.len())].clone(),
            2 => self.axes[self.rng.usize(..self.axes.len())].clone(),
            _ => vec![self.floats[self.rng.usize(..self.floats.len())]],
        }
    }

    fn sign(&mut self) -> f64 {
        if self.rng.u8(..3) == 0 { -1.0 } else { 1.0 }
    }

    /// Adds one large number to everything, or one to each kind of coordinate.
    fn offset(&mut self, point: &mut [f64]) {
        let size = 10f64.powi(self.rng.i32(self.reach.offset.clone()));
        let mut groups = self.axes.clone();
        // Directions and sizes stay as they are when positions move, and names may not tell which is which.
        if self.owners.len() > 2 && self.rng.bool() {
            let staying: Vec<_> = self.owners.iter().filter(|_| self.rng.bool()).collect();
            let moves = |i: &usize| staying.iter().all(|owner| !owner.contains(i));
            groups.iter_mut().for_each(|axis| axis.retain(moves));
        }
        groups.retain(|axis| axis.len() > 1);
        if groups.is_empty() || self.rng.u8(..4) == 0 {
            // Of unrelated fields, such as a shape and a scale, none is a position.
            let is_position = |&i: &usize| {
                !self.inputs[i].name.contains('.')
                    || self.states.is_ordered(i)
                    || is_component(&self.inputs[i].name)
            };
            let mut positions = self.some_inputs();
            if positions.len() == 1 {
                positions.clone_from(&self.floats);
            }
            positions.retain(is_position);
            groups = vec![positions];
        }
        for group in groups {
            let offset = to_digits(size * (0.2 + self.rng.f64()), 2) * self.sign();
            // Whole numbers have exact sums and products, which would hide the fault.
            let offset = offset + self.rng.choice([0.0, 0.1, 0.3, 0.7]).unwrap_or_default();
            for i in group
                .into_iter()
                .filter(|&i| !is_of_a_direction(&self.inputs[i].name))
            {
                point[i] = to_digits(point[i] + offset, 14);
            }
        }
    }

    /// Counts the times from 1970, in the unit that their names or sizes suggest, and perhaps puts
    /// them closer together.
    fn date(&mut self, point: &mut [f64]) {
        let largest = self
            .times
            .iter()
            .fold(0.0, |most, &i| point[i].abs().max(most));
        let is_in = |units: &[&str]| {
            (self.times.iter()).any(|&i| {
                self.inputs[i]
                    .name
                    .split(['.', '_'])
                    .any(|it| units.contains(&it))
            })
        };
        let per_second = match largest {
            _ if is_in(&["ns", "nanos"]) => 1e9,
            _ if is_in(&["us", "micros"]) => 1e6,
            _ if is_in(&["ms", "millis"]) => 1e3,
            1e9.. => 1e9,
            _ => 1.0,
        };
        let (now, closer) = (
            1.7e9 * per_second,
            [1.0, 1e-3][usize::from(per_second > 1e3 && self.rng.bool())],
        );
        for &i in self.times.iter().filter(|_| largest < now / 2.0) {
            point[i] = now + (point[i] * closer).round();
        }
    }

    /// Shrinks one coefficient to what rounding leaves of a zero.
    fn leave_only_noise(&mut self, point: &mut [f64]) {
        let i = self.coefficients[self.rng.usize(..self.coefficients.len())];
        point[i] = to_digits(point[i] * self.inputs[i].extent.float.epsilon(), 1);
    }

    /// Multiplies some inputs by a round factor, of either sign.
    fn rescale(&mut self, point: &mut [f64]) {
        let chosen = self.some_inputs();
        let has_field = chosen.iter().any(|&i| self.inputs[i].name.contains('.'));
        let most = self.reach.scale[usize::from(has_field)];
        let decades = self.rng.i32(-most..=most);
        let digit = if decades < most && self.rng.bool() {
            3.0
        } else {
            1.0
        };
        let factor = digit * 10f64.powi(decades) * self.sign();
        for i in chosen {
            let can_turn = self.states.limits[i].contains(point[i] * factor);
            point[i] = to_digits(point[i] * if can_turn { factor } else { factor.abs() }, 14);
        }
    }

    /// Makes one value equal, opposite or parallel to another of its shape, or nearly so.
    fn align(&mut self, point: &mut [f64]) {
        let [from, to] = [0; 2].map(|_| self.rng.usize(..self.owners.len()));
        let (from, to) = (&self.owners[from], &self.owners[to]);
        let pairs: Vec<(usize, usize)> = if from != to && from.len() == to.len() {
            let part = |i: usize| owner_and_part(&self.inputs[i].name).1;
            let peer = |(&a, &b): (&usize, &usize)| {
                let namesake = from.iter().copied().find(|&k| part(k) == part(b));
                (namesake.unwrap_or(a), b)
            };
            from.iter().zip(to).map(peer).collect()
        } else {
            let [a, b] = [0; 2].map(|_| self.floats[self.rng.usize(..self.floats.len())]);
            vec![(a, b)]
        };
        let factor = [1.0, 1.0, 1.0, -1.0, -1.0, 3.0, -0.5][self.rng.usize(..7)];
        let gap = self
            .rng
            .bool()
            .then(|| self.rng.i32(self.reach.gap.clone()));
        for (from, to) in pairs {
            let value = to_digits(factor * point[from], 15);
            point[to] = gap.map_or(value, |gap| self.beside(value, gap));
        }
    }

    /// Puts one value nearly midway between two others of its shape.
    fn line_up(&mut self, point: &mut [f64]) {
        let mut owners = self.owners.clone();
        self.rng.shuffle(&mut owners);
        owners.truncate(3);
        if owners.iter().any(|owner| owner.len() != owners[0].len()) {
            return;
        }
        let gap = self.rng.i32(self.reach.gap.clone());
        for ((&a, &b), &between) in owners[0].iter().zip(&owners[1]).zip(&owners[2]) {
            point[between] = self.beside(f64::midpoint(point[a], point[b]), gap);
        }
    }

    /// A decimal that is about `gap` decades nearer to `x` than `x` is to zero.
    fn beside(&mut self, x: f64, gap: i32) -> f64 {
        let step = f64::from(self.rng.i32(-9..=9)) * 10f64.powi(decade(x) - gap);
        to_digits(x + step, 15)
    }

    /// Puts some inputs at zero, one or an end of their range, or just beside it.
    fn approach_a_landmark(&mut self, point: &mut [f64]) {
        let (landmark, gap) = (self.rng.usize(..5), self.rng.i32(self.reach.gap.clone()));
        let is_adjacent = self.rng.u8(..4) == 0;
        for i in self.some_inputs() {
            let Extent {
                low, high, float, ..
            } = self.inputs[i].extent;
            let at = [0.0, 1.0, -1.0, low, high][landmark];
            let value = match self.rng.bool() {
                true => at,
                // Arithmetic that should give the landmark often gives its neighbour.
                false if is_adjacent && at != 0.0 => {
                    float.at_ordinal(float.ordinal(at) - at.signum() as i64)
                }
                false => self.beside(at, gap),
            };
            if is_ordinary(float, value) && self.states.limits[i].contains(value) {
                point[i] = value;
            }
        }
    }

    /// Rounds to whole numbers, and takes some of those at the ends of the range.
    fn make_whole(&mut self, point: &mut [f64]) {
        for &i in &self.floats {
            let Extent {
                low, high, float, ..
            } = self.inputs[i].extent;
            let step = f64::from(self.rng.u8(..4));
            let value = match self.rng.u8(..4) {
                0 => low.ceil() + step,
                1 => high.floor() - step,
                _ => to_decade(point[i], 0),
            };
            if is_ordinary(float, value) && self.states.limits[i].contains(value) {
                point[i] = value;
            }
        }
    }
}
