//! How OFP reads a guarded function. The attribute and `cargo ofp` share this crate, so that both
//! give a function the same fingerprint and its expressions the same numbers.
//!
//! Committed patches store fingerprints and site numbers, so both are frozen: changing either
//! needs a new [`header::VERSION`].

mod arguments;
mod bounds;
mod conditional;
mod constructor;
mod definitions;
mod effects;
mod fingerprint;
pub mod header;
mod lexer;
mod misfit;
mod operators;
mod reach;
mod rounding;
pub mod shape;
mod sites;
mod text;
mod variants;
mod walk;

pub use arguments::{options, options_of};
pub use conditional::{build_dependence, has_cfg};
pub use definitions::Definitions;
pub use effects::Effect;
pub use fingerprint::fingerprint;
pub use header::{Header, HeaderError};
pub use lexer::{Enclosure, comments};
pub use misfit::change_of_meaning;
pub use sites::{Numbering, describe};
pub use text::{full_line, one_line, span_of};
pub use variants::{Constancy, Outlook, Variants};
pub use walk::{Syntax, walk};
