//! The last stage: writes a verified fix into the user's own function as plain Rust, with a reason and a test.
//!
//! Syntax does not show every type, so a fix may have several spellings. The caller compiles them
//! in turn, the most natural first.

mod body;
mod call;
mod compose;
mod expression;
mod home;
mod leftovers;
mod limits;
mod loops;
pub mod mended;
mod motion;
mod operands;
mod part;
pub mod precedence;
mod regression;
mod request;
mod spell;
#[cfg(test)]
mod tests;
mod tidy;
mod variables;

pub use self::body::{Body, marked};
pub use self::compose::{Spelling, compose, edits_of};
pub use self::home::{Home, Places};
pub use self::leftovers::{drop_unused, keep_comments};
pub use self::motion::Calls;
pub use self::regression::Regression;
pub use self::request::Request;
pub use self::spell::spellings;
