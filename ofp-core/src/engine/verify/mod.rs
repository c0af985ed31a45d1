//! What a plan is, what counts as harm, and the challenge that a plan must pass. It knows nothing of
//! how plans are chosen.

mod cases;
mod challenge;
mod harm;
mod plan;
mod problem;
mod symmetry;
mod trial;
mod typed;

pub use cases::{Case, Cases, Points, Role, Tie};
pub use challenge::Source;
pub use harm::{Outcome, half_of_the_digits, is_everyday, is_exact, is_harm, is_short, passes_one};
pub use plan::{Patched, Piece, Plan, passing};
pub use problem::{Problem, is_unbounded};
pub use symmetry::Mirrors;
pub use trial::Trial;
pub use typed::{ordinary, typed};
