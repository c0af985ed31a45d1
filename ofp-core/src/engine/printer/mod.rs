//! Writing fixes as Rust.
//!
//! The plan for an expression becomes a [`Formula`], which is data. A [`Renderer`] writes that in
//! any names and number type, for a patch [`module`] or for the user's own function.

mod explain;
mod formula;
mod function;
mod lints;
mod module;
mod names;
mod number;
mod precedence;
mod regression;
mod render;
mod section;
mod statements;
mod text;

pub(super) use explain::Explainer;
pub use formula::{Callee, Formula, Guard, Head, Series, Step, Term};
pub use module::{items, module};
pub(super) use names::{describe, identifiers};
pub use number::{NumberType, exact, grouped, grouped_literal, literal_in, suffixed_literal};
pub use precedence::{Precedence, Text};
pub use regression::{Check, Typing, test_function, test_name};
pub use render::Renderer;
pub(super) use section::{Evidence, Example, Section, significant};
pub use text::{comment, indented};
