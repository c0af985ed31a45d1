//! Evaluating expressions: in f64 at many points, and truly at one.

mod batch;
mod oracle;
mod precise;
mod sampler;
mod tiny;
mod truth;
mod witness;

pub use batch::{Batch, Column, Point, cost, node_cost};
pub use oracle::{MAX_PRECISION, Oracle, Truth};
pub use precise::{apply, magnitude};
pub use sampler::{Extent, Sampler, between};
pub use truth::{Exact, WORST, conditions, truths};
pub use witness::{Witness, normal_sizes};
