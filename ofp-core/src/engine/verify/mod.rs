//! What a plan is, what counts as harm, and the challenge that a plan must pass. It knows nothing of
//! how plans are chosen.

mod cases;
mod challenge;
mod harm;
mod in_place;
mod plan;
mod problem;
mod symmetry;
mod trial;
mod typed;

pub use cases::{Case, Cases, LUCK, Points, Role, Tie};
pub use challenge::Source;
pub use harm::{
    Allowance, Outcome, half_of_the_digits, invites_harm, is_everyday, is_exact, is_harm,
    is_just_past_one, is_short,
};
pub use plan::{Patched, Piece, Plan, passing};
pub use problem::{ONLY_SERIOUS, Problem, is_unbounded};
pub use symmetry::Mirrors;
pub use trial::Trial;
pub use typed::{at_an_end, ordinary, typed};
