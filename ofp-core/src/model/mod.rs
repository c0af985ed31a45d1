//! What the macro, the recorder and the tool agree on.

#[cfg(feature = "record")]
mod conditioning;
pub mod event;
mod float;
pub mod flow;
mod function;
mod op;
#[cfg(feature = "record")]
mod rebuild;
mod splice;
#[cfg(feature = "record")]
pub mod stored;
mod trace;
mod wire;

pub use float::FloatType;
pub use function::{Branch, Declaration, Function, Options, Range, Site, SiteId, SiteKind, Span};
pub use op::Op;
pub use splice::{Scope, Splice};
pub use trace::{
    Decision, Element, Kind, Length, Node, NodeId, Place, Record, Relation, Sample, Test, Trace,
    Trust,
};
pub use wire::Wire;
#[cfg(feature = "record")]
pub use {
    conditioning::Conditioning,
    rebuild::{NODE_LIMIT, Rebuilt, rebuild},
};
