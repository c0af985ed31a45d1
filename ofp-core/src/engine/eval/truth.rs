//! True values at the points of a batch: limits, errors in ulps, and condition numbers.

use rug::Float;

use super::{Batch, Oracle, Truth, magnitude};
use crate::engine::graph::{Expr, Form, order};
use crate::model::FloatType;

/// The error, in ulps, of a result that is NaN or infinite when it should not be.
pub const WORST: f64 = 9.223372036854776e18;
/// Far enough below the least f64 that the value rounds to zero.
pub(super) const FLOOR: f64 = -1100.0;
/// The correct bits in a true value: those of an f64, and enough to count fractions of an ulp.
pub(super) const BITS: u32 = 64;
/// The steps by which inputs approach a singular point.
const DIRECTIONS: [f64; 7] = [1.0, 0.7, -0.9, 1.3, 0.3, -1.7, -0.6];

/// The true result at one point.
#[derive(Clone, Copy, Debug)]
pub enum Exact {
    /// Its nearest value of this type, which may be infinite, and how many ulps it lies above that.
    Value(f64, f64, FloatType),
    /// There is none.
    Undefined,
    /// The oracle cannot tell.
    Unknown,
}

impl Exact {
    /// The true result `value`, for code that gives a `float`.
    pub fn of(value: &Float, float: FloatType) -> Self {
        let nearest = float.round(value.to_f64());
        let above = Float::with_val(53, value - nearest) / float.ulp(nearest);
        Exact::Value(
            nearest,
            if nearest.is_finite() {
                above.to_f64()
            } else {
                0.0
            },
            float,
        )
    }

    /// The nearest value of its type, if the true result is finite.
    pub fn finite(self) -> Option<f64> {
        match self {
            Exact::Value(nearest, ..) => nearest.is_finite().then_some(nearest),
            _ => None,
        }
    }

    /// The error of `got` in ulps; zero if there is no finite result to compare with.
    pub fn ulps(self, got: f64) -> f64 {
        match self {
            Exact::Value(nearest, ..) if nearest.is_finite() && !got.is_finite() => WORST,
            Exact::Value(nearest, above, float) if nearest.is_finite() => {
                ((got - nearest) / float.ulp(nearest) - above)
                    .abs()
                    .min(WORST)
            }
            _ => 0.0,
        }
    }
}

/// An expression, ready for the oracle at any point of a batch.
struct Program<'g> {
    nodes: Vec<Expr<'g>>,
    given: Vec<Expr<'g>>,
    float: FloatType,
}

impl<'g> Program<'g> {
    fn new(e: Expr<'g>) -> Self {
        let nodes = order(&[e], Expr::is_given);
        Self {
            given: nodes.iter().copied().filter(|e| e.is_given()).collect(),
            nodes,
            float: e.float(),
        }
    }

    /// The truth at point `at`, after `shift` has had its say on each input.
    fn run(
        &self,
        batch: &Batch<'g>,
        at: usize,
        bits: u32,
        shift: impl Fn(usize, f64) -> Float,
    ) -> Truth {
        let mut oracle = Oracle::default();
        for &e in &self.given {
            let value = batch.column(e).values[at];
            match e.form() {
                _ if !value.is_finite() => return Truth::Undefined,
                Form::Var(index) => oracle.give(e, shift(index, value)),
                _ => oracle.give(e, Float::with_val(53, value)),
            }
        }
        oracle.resolve(&self.nodes, bits, FLOOR)
    }

    /// The limit at a singular point, if approaches from several directions agree on one.
    fn limit(&self, batch: &Batch<'g>, at: usize) -> Exact {
        // A step off zero must stay small when the other inputs multiply it.
        let sizes = self
            .given
            .iter()
            .map(|&e| batch.column(e).values[at].abs().log2().abs());
        let spread = sizes
            .filter(|size| size.is_finite() && *size > 30.0)
            .sum::<f64>()
            .min(2200.0) as i32;
        let approach = |bits: i32, turn: usize| {
            self.run(batch, at, 72, |index, value| {
                // Each turn has steps of other sizes, or a symmetric function would see one direction.
                let direction = DIRECTIONS[(turn + index * (turn + 1)) % DIRECTIONS.len()]
                    * (1.0 + 0.07 * (turn * index) as f64);
                let (scale, bits) = if value == 0.0 {
                    (1.0, bits + spread)
                } else {
                    (value, bits)
                };
                (Float::with_val(600, scale) >> bits) * direction + value
            })
        };
        let pairs = (0..4).filter_map(|turn| match (approach(160, turn), approach(320, turn)) {
            (Truth::Real(far), Truth::Real(near)) if magnitude(&near) < magnitude(&far) - 30.0 => {
                Some(Some(Float::new(53)))
            }
            (Truth::Real(far), Truth::Real(near)) => Some(agree(&far, &near).then_some(near)),
            (Truth::Undefined, Truth::Undefined) => None,
            _ => Some(None),
        });
        match pairs.collect::<Option<Vec<Float>>>().as_deref() {
            Some([first, rest @ ..]) if rest.iter().all(|other| agree(first, other)) => {
                Exact::of(first, self.float)
            }
            _ => Exact::Undefined,
        }
    }
}

fn agree(a: &Float, b: &Float) -> bool {
    a == b || magnitude(&Float::with_val(53, a - b)) < magnitude(a) - 64.0
}

/// The true value of `e` at these points of `batch`. At a removable singularity, that is the
/// limit.
pub fn truths<'g>(
    e: Expr<'g>,
    batch: &Batch<'g>,
    points: impl IntoIterator<Item = usize>,
) -> Vec<Exact> {
    let program = Program::new(e);
    let truth = |at| match program.run(batch, at, BITS, |_, value| Float::with_val(53, value)) {
        Truth::Real(value) => Exact::of(&value, e.float()),
        Truth::Singular => program.limit(batch, at),
        Truth::Undefined => Exact::Undefined,
        Truth::Unknown => Exact::Unknown,
    };
    points.into_iter().map(truth).collect()
}

/// The condition number of `e` for each of `inputs` at one point, by differences of true values.
pub fn conditions<'g>(e: Expr<'g>, batch: &Batch<'g>, at: usize, inputs: &[usize]) -> Vec<f64> {
    let program = Program::new(e);
    // Every input moves a hair, so that a removable singularity is stepped off.
    let moved = |input: Option<usize>| {
        program.run(batch, at, 150, |index, value| {
            let hair: Float = Float::with_val(400, if value == 0.0 { 1.0 } else { value }) >> 260;
            let value: Float = hair * (index as f64 + 2.0).sqrt() + value;
            if Some(index) == input {
                (value.clone() >> 120) + value
            } else {
                value
            }
        })
    };
    let Truth::Real(base) = moved(None) else {
        return vec![f64::INFINITY; inputs.len()];
    };
    let condition = |&input: &usize| match moved(Some(input)) {
        Truth::Real(other) if other == base => 0.0,
        Truth::Real(other) => (magnitude(&(other - &base)) - magnitude(&base) + 120.0).exp2(),
        _ => f64::INFINITY,
    };
    let rounded = |c: f64| {
        if c < 1e-8 {
            0.0
        } else if c > 1e34 {
            f64::INFINITY
        } else {
            c
        }
    };
    inputs.iter().map(condition).map(rounded).collect()
}
