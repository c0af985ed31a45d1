//! Evaluating expressions: in f64 at many points, and truly at one.

mod ball;
mod batch;
mod cost;
mod oracle;
mod precise;
mod real;
mod sampler;
mod tiny;
mod truth;
mod wider;
mod witness;

pub use batch::{Batch, Column, Point};
pub use cost::{cost, joint_cost, trace_cost};
pub use oracle::{MAX_PRECISION, Oracle, Truth};
pub use precise::{apply, magnitude, operate};
pub use real::Real;
pub use sampler::{Extent, Sampler, between};
pub use truth::{Exact, WORST, conditions, truths};
pub use wider::has_operation;
pub use witness::{Witness, normal_sizes};
