//! What the macro, the recorder and the tool agree on.

#[cfg(any(feature = "record", feature = "recorder"))]
mod conditioning;
pub mod event;
mod float;
pub mod flow;
mod function;
mod op;
#[cfg(any(feature = "record", feature = "recorder"))]
mod rebuild;
#[cfg(any(feature = "record", feature = "recorder"))]
pub mod served;
mod splice;
#[cfg(any(feature = "record", feature = "recorder"))]
pub mod stored;
mod trace;
mod wire;
pub mod words;

pub use float::FloatType;
pub use function::{Branch, Declaration, Function, Options, Range, Site, SiteId, SiteKind, Span};
pub use op::Op;
pub use splice::{Scope, Splice};
pub use trace::{
    Comparison, Decision, Element, Kind, Length, Node, NodeId, Place, Record, Relation, Sample,
    Trace, Trust,
};
pub use wire::Wire;
#[cfg(any(feature = "record", feature = "recorder"))]
pub use {
    conditioning::Conditioning,
    rebuild::{NODE_LIMIT, Part, Rebuilt, rebuild, rebuild_history},
};
