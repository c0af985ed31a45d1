//! Driving the argument of `sqrt`, `asin` and their kin outwards, to where rounding pushes it over.
//!
//! An argument that only touches its edge, as a cosine touches 1, is climbed to its peak. There
//! the inputs are shaken, which draws fresh rounding errors until some add up to a NaN. An argument
//! that crosses its edge gives NaN by design, so it counts only at inputs that people type.

use super::edge::Edge;
use super::everyday::{decade, is_typed, to_decade, to_digits};
use super::lower::inputs_under;
use super::moves::Mover;
use super::search::weight;
use super::states::States;
use super::tape::Tape;
use crate::engine::eval::{Point, between};
use crate::engine::graph::{Expr, Form, order};
use crate::model::{FloatType, Op};

/// The most gauges of one path that are driven.
const MOST_GAUGES: usize = 6;
/// The most climbs for one gauge. Some NaNs occur only in one part of a ridge.
const CLIMBS: usize = 32;
/// The most times that a climb tries each input.
const SWEEPS: usize = 40;
/// How many times each input is centred on a peak.
const CENTRINGS: usize = 4;
/// How many failing points are enough.
const ENOUGH: usize = 8;
/// How often each peak is shaken before a gauge that never went over is given up.
const FIRST_SHAKES: usize = 40;
/// A range that reaches no further than this is climbed whole, as one of angles in degrees is.
const WHOLE_RANGE: f64 = 1e3;
/// How far from zero some climbs may go, even if the tests stay nearer: half a turn in radians.
const EVERYDAY_SIZE: f64 = 4.0;

/// A measure of how near an argument is to its edge: zero there, and about -1 far inside.
struct Gauge {
    /// Computes the argument, and two values whose difference shows the distance from the edge.
    tape: Tape,
    /// 1 if the first of those values passes the second on the way out, or else -1.
    direction: f64,
    /// The least and the greatest argument.
    domain: (f64, f64),
    float: FloatType,
    /// The inputs that move it.
    inputs: Vec<usize>,
    /// The operations that one reading costs.
    cost: usize,
}

/// Points near `mover`'s where rounding takes an argument under `roots` over its edge, found with
/// about `budget` operations.
pub fn points_over_edges(
    roots: &[Expr<'_>],
    states: &States,
    mover: &mut Mover<'_>,
    mut budget: usize,
) -> Vec<Point> {
    let edges = Edge::all_under(roots).into_iter().rev();
    let mut gauges: Vec<Gauge> = Vec::new();
    for edge in edges.take(4 * MOST_GAUGES) {
        gauges.extend(Gauge::all_of(edge, states, mover));
    }
    gauges.truncate(MOST_GAUGES);
    let mut found = Vec::new();
    for (k, gauge) in gauges.iter().enumerate() {
        // Most gauges are soon given up, so each may use most of what is left.
        let share = if k + 1 == gauges.len() {
            budget
        } else {
            budget * 3 / 4
        };
        let mut search = Search {
            gauge,
            states,
            room: Vec::new(),
            readings: share / gauge.cost,
            found: Vec::new(),
        };
        search.run(mover);
        budget -= share - search.readings * gauge.cost;
        found.append(&mut search.found);
    }
    found
}

impl Gauge {
    fn all_of(edge: Edge<'_>, states: &States, mover: &mut Mover<'_>) -> Vec<Self> {
        let one = edge.argument.num(1.0);
        let sides: Vec<_> = if edge.low == 0.0 {
            let sums = doubtful_sums(edge.argument, states).into_iter();
            sums.map(|sum| {
                (
                    sum.operands()[0],
                    sum.operands()[1].signed(sum.op() == Some(Op::Add)),
                    0.0,
                )
            })
            .collect()
        } else {
            // A square root passes 1 when its operand does, which shows an ulp sooner.
            let is_root = edge.argument.op() == Some(Op::Sqrt);
            let x = if is_root {
                edge.argument.operands()[0]
            } else {
                edge.argument
            };
            let is_safe = matches!(x.op(), Some(Op::Clamp | Op::Sin | Op::Cos | Op::Tanh));
            let ends = [(edge.high, 1.0), (edge.low, -1.0)].into_iter();
            let ends =
                ends.filter(|end| end.0.is_finite() && !is_safe && !(is_root && end.0 < 0.0));
            ends.map(|(end, direction)| (x, one.num(end), direction))
                .collect()
        };
        let start = mover.start();
        let gauge = |(first, second, direction): (_, _, f64)| {
            let roots = [edge.argument, first, second];
            let (tape, under) = (Tape::new(&roots), inputs_under(&roots[1..]));
            let [_, a, b] = tape.run(&start, &mut Vec::new());
            let inputs: Vec<_> = mover
                .moved()
                .iter()
                .copied()
                .filter(|i| under.contains(i))
                .collect();
            // One input against a constant has no rounding to speak of.
            let is_computed = roots[1..].iter().any(|e| !e.is_given() && !e.is_constant());
            (is_computed && !inputs.is_empty()).then(|| Self {
                tape,
                direction: if direction == 0.0 {
                    (b - a).signum()
                } else {
                    direction
                },
                domain: (edge.low, edge.high),
                float: edge.argument.float(),
                cost: weight(&roots) + start.len(),
                inputs,
            })
        };
        sides.into_iter().filter_map(gauge).collect()
    }
}

/// The sums through whose sign `e` can be negative.
fn doubtful_sums<'g>(e: Expr<'g>, states: &States) -> Vec<Expr<'g>> {
    let nodes = order(&[e], Expr::is_given);
    let slot = |e: &Expr<'g>| nodes.partition_point(|node| node < e);
    let mut is_safe: Vec<bool> = Vec::with_capacity(nodes.len());
    for &node in &nodes {
        let operands = node.operands();
        let safe = |i: usize| is_safe[slot(&operands[i])];
        is_safe.push(match node.form() {
            Form::Var(i) => states.limits[i].low >= 0.0,
            Form::Number(_) | Form::Real(_) => node.as_number().is_none_or(|x| x >= 0.0),
            Form::Op(Op::Abs | Op::Sqrt | Op::Exp | Op::Exp2 | Op::Cosh | Op::Hypot | Op::Acos) => {
                true
            }
            Form::Op(Op::Powi | Op::Powf) => {
                node.small_exponent().is_some_and(|n| n % 2 == 0) || safe(0)
            }
            Form::Op(Op::Mul) => operands[0] == operands[1] || safe(0) && safe(1),
            Form::Op(Op::MulAdd) => (operands[0] == operands[1] || safe(0) && safe(1)) && safe(2),
            Form::Op(Op::Add | Op::Div | Op::Min) => safe(0) && safe(1),
            Form::Op(Op::Max) => safe(0) || safe(1),
            Form::Op(Op::Clamp) => safe(1),
            Form::Op(Op::Recip) | Form::Cast(_) => safe(0),
            _ => false,
        });
    }
    let passes_sign = |e: Expr<'g>| {
        matches!(
            e.form(),
            Form::Op(Op::Mul | Op::Div | Op::Neg | Op::Recip | Op::Min) | Form::Cast(_)
        )
    };
    let mut found = order(&[e], |e| !passes_sign(e) || is_safe[slot(&e)]);
    found.retain(|e| e.is_sum() && !is_safe[slot(e)]);
    found
}

struct Search<'s> {
    gauge: &'s Gauge,
    states: &'s States,
    room: Vec<f64>,
    /// How many more times the gauge may be read.
    readings: usize,
    found: Vec<Point>,
}

/// Where a climb ended.
enum Summit {
    /// At the edge, which the argument does not pass.
    Edge(Point),
    /// Well over the edge.
    Over,
    /// Short of it.
    Short,
}

impl Search<'_> {
    /// Settles `point`, and gives the gauge's reading there and whether the function gives NaN.
    fn read(&mut self, point: &mut [f64]) -> (f64, bool) {
        self.readings = self.readings.saturating_sub(1);
        self.states.settle(point, true);
        let [argument, a, b] = self.gauge.tape.run(point, &mut self.room);
        let reading = self.gauge.direction * (a - b) / (a.abs() + b.abs());
        if reading.is_nan() || !self.states.admits(point) {
            return (f64::NEG_INFINITY, false);
        }
        (
            reading,
            argument < self.gauge.domain.0 || argument > self.gauge.domain.1,
        )
    }

    /// The reading beyond which the argument is over by more than any likely rounding.
    fn well_over(&self) -> f64 {
        self.gauge.float.epsilon().sqrt()
    }

    /// Keeps `point` if rounding alone gives a NaN there, and gives the reading.
    fn try_point(&mut self, point: &mut [f64]) -> f64 {
        let (reading, is_nan) = self.read(point);
        let is_new =
            || self.found.len() < 4 * ENOUGH && self.found.iter().all(|known| known != point);
        if is_nan && reading < self.well_over() && is_new() {
            self.found.push(point.to_vec());
        }
        reading
    }

    fn run(&mut self, mover: &mut Mover<'_>) {
        let size = |&i: &usize| {
            let limits = &self.states.limits[i];
            let reach = limits.high.max(-limits.low);
            if reach <= WHOLE_RANGE {
                reach
            } else {
                (2.0 * mover.size_of(i)).min(reach)
            }
        };
        let sizes: Vec<f64> = self.gauge.inputs.iter().map(size).collect();
        let (mut peaks, for_shaking) = (Vec::new(), self.readings * 3 / 4);
        for climb in 0..CLIMBS {
            if self.readings <= for_shaking || climb == CLIMBS / 3 && peaks.is_empty() {
                break;
            }
            let widest = if climb % 4 == 3 { EVERYDAY_SIZE } else { 0.0 };
            let sizes: Vec<f64> = sizes.iter().map(|size| size.max(widest)).collect();
            let mut start = mover.start();
            for (&i, size) in self.gauge.inputs.iter().zip(&sizes).filter(|_| climb >= 4) {
                let limits = &self.states.limits[i];
                let (low, high) = (limits.low.max(-size), limits.high.min(*size));
                start[i] = limits.nearest(to_digits(low + (high - low) * mover.rng.f64(), 3));
            }
            match self.climb(start, &sizes) {
                Summit::Edge(peak) if !peaks.contains(&peak) => peaks.push(peak),
                Summit::Over => return self.find_typed_crossings(mover, &sizes),
                _ => {}
            }
        }
        peaks.iter().for_each(|peak| self.round_off(peak));
        self.follow_the_ridge(peaks, &sizes, mover);
    }

    /// Climbs from `point` one input at a time, by parabolas, keeping each within its size.
    fn climb(&mut self, mut point: Point, sizes: &[f64]) -> Summit {
        let (gauge, epsilon) = (self.gauge, self.gauge.float.epsilon());
        let mut height = self.read(&mut point).0;
        let mut steps: Vec<f64> = sizes.iter().map(|size| size / 8.0).collect();
        let mut trial = point.clone();
        for _ in 0..SWEEPS {
            if height > -epsilon || self.readings == 0 {
                break;
            }
            for (k, &i) in gauge.inputs.iter().enumerate() {
                let (from, step, level) = (point.clone(), steps[k], height);
                let limits = &self.states.limits[i];
                let size = sizes[k].max(from[i].abs());
                let mut best_move = 0.0;
                let mut go = |by: f64| {
                    trial.copy_from_slice(&from);
                    trial[i] = limits.nearest((from[i] + by).clamp(-size, size));
                    let reading = self.read(&mut trial).0;
                    if reading > height {
                        point.copy_from_slice(&trial);
                        (height, best_move) = (reading, by);
                    }
                    reading
                };
                let (up, down) = (go(step), go(-step));
                let bend = 2.0 * level - up - down;
                let vertex = if bend > 0.0 {
                    (up - down) / (2.0 * bend)
                } else {
                    4.0 * (up - down).signum()
                };
                if vertex.is_finite() {
                    go(step * vertex.clamp(-4.0, 4.0));
                }
                steps[k] = best_move.abs().max(step / 4.0).min(size);
            }
        }
        match height {
            _ if height > self.well_over() => Summit::Over,
            _ if height > -self.well_over() => self.centre(point, sizes),
            _ => Summit::Short,
        }
    }

    /// Rounding hides the last few ulps of a climb, and those decide whether a NaN can occur. So
    /// this goes to the vertices of parabolas that are wide enough to stand clear of it.
    fn centre(&mut self, mut point: Point, sizes: &[f64]) -> Summit {
        let (gauge, epsilon) = (self.gauge, self.gauge.float.epsilon());
        let along = gauge.inputs.iter().zip(sizes).cycle();
        for (&i, size) in along.take(CENTRINGS * sizes.len()) {
            let step = size * epsilon.cbrt();
            let moved = |by: f64| {
                let mut moved = point.clone();
                moved[i] += by;
                moved
            };
            let [up, level, down] = [step, 0.0, -step].map(|by| self.read(&mut moved(by)).0);
            let bend = 2.0 * level - up - down;
            let mut vertex = moved(step * (up - down) / (2.0 * bend));
            if bend > 16.0 * epsilon && self.read(&mut vertex).0 > level - 2.0 * epsilon {
                point = vertex;
            }
        }
        match self.read(&mut point).0 {
            height if height > self.well_over() => Summit::Over,
            height if height > -4.0 * epsilon => Summit::Edge(point),
            _ => Summit::Short,
        }
    }

    /// Tries `peak` with ever more decimals, since a ridge often runs through round numbers.
    fn round_off(&mut self, peak: &[f64]) {
        let gauge = self.gauge;
        let top = gauge.inputs.iter().map(|&i| decade(peak[i])).max();
        let known = self.found.len();
        for digits in 0..gauge.float.digits() as i32 {
            let mut point = peak.to_vec();
            for &i in &gauge.inputs {
                point[i] = to_decade(peak[i], top.unwrap_or(0) - digits);
            }
            self.try_point(&mut point);
            if self.found.len() > known {
                return;
            }
        }
    }

    /// Shakes the peaks, and moves along the ridge to where they go over the edge most often.
    fn follow_the_ridge(&mut self, mut peaks: Vec<Point>, sizes: &[f64], mover: &mut Mover<'_>) {
        let mut shakes = FIRST_SHAKES;
        while self.readings > 0 {
            let shaken = |peak: Point| (self.shake(&peak, shakes, mover), peak);
            let mut scored: Vec<(usize, Point)> = peaks.into_iter().map(shaken).collect();
            scored.retain(|(times_over, _)| *times_over > 0);
            if scored.is_empty() || self.found.len() >= ENOUGH {
                return;
            }
            scored.sort_by_key(|(times_over, _)| std::cmp::Reverse(*times_over));
            peaks = scored.into_iter().take(CLIMBS / 4).map(|it| it.1).collect();
            for mut start in peaks.clone() {
                let factor = 0.8 + 0.4 * mover.rng.f64();
                for &i in &self.gauge.inputs {
                    start[i] = self.states.limits[i].nearest(start[i] * factor);
                }
                if let Summit::Edge(peak) = self.climb(start, sizes) {
                    peaks.push(peak);
                }
            }
            shakes = (2 * shakes).min(16 * FIRST_SHAKES);
        }
    }

    /// Moves `peak`, `count` times, by so little that only its rounding errors change. Gives how
    /// often the gauge went over.
    fn shake(&mut self, peak: &[f64], count: usize, mover: &mut Mover<'_>) -> usize {
        let (gauge, mut point) = (self.gauge, peak.to_vec());
        let digits = gauge.float.digits() as i32;
        let decades: Vec<i32> = peak.iter().map(|&x| decade(x)).collect();
        let count = count.min(self.readings);
        let goes_over = |_: &usize| {
            // Near a peak the argument moves by the square of a step, so half of the digits are free.
            let kept = mover.rng.i32(digits / 2 + 2..=digits * 7 / 8);
            point.copy_from_slice(peak);
            for &i in gauge.inputs.iter().filter(|&&i| peak[i] != 0.0) {
                let step = f64::from(mover.rng.i32(-9..=9)) * 10f64.powi(decades[i] - kept);
                let moved = to_decade(peak[i] + step, decades[i] - kept);
                point[i] = self.states.limits[i].nearest(moved);
            }
            self.try_point(&mut point) > 0.0
        };
        (0..count).filter(goes_over).count()
    }

    /// From typed points, moves one input to the edge, and keeps it if that is a typed number too,
    /// as the long side of the flat triangle 0.1, 0.2, 0.3 is.
    fn find_typed_crossings(&mut self, mover: &mut Mover<'_>, sizes: &[f64]) {
        let (gauge, float) = (self.gauge, self.gauge.float);
        self.found.clear();
        for _ in 0..4 * CLIMBS {
            let (mut point, k) = (mover.start(), mover.rng.usize(..gauge.inputs.len()));
            let i = gauge.inputs[k];
            let far = sizes[k] * [2.0, -2.0, 1e-3][mover.rng.usize(..3)];
            let (mut inside, mut outside) = (point[i], self.states.limits[i].nearest(far));
            let mut is_over = |x: f64| {
                point[i] = x;
                self.readings > 0 && self.read(&mut point).0 > 0.0
            };
            if is_over(inside) || !is_over(outside) {
                continue;
            }
            for _ in 0..float.bits() + 12 {
                let middle = between(float, inside, outside);
                *(if is_over(middle) {
                    &mut outside
                } else {
                    &mut inside
                }) = middle;
            }
            point[i] = to_digits(outside, 4);
            let is_round = (point[i] - outside).abs() <= 16.0 * float.ulp(outside);
            if is_round && gauge.inputs.iter().all(|&i| is_typed(float, point[i])) {
                self.try_point(&mut point);
            }
        }
    }
}
