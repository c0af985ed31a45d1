//! What the macro, the recorder and the tool agree on.

mod function;
mod op;
mod splice;
mod trace;

pub use function::{Branch, Declaration, Function, Options, Range, Site, SiteId, SiteKind, Span};
pub use op::Op;
pub use splice::Splice;
pub use trace::{
    Decision, Kind, Node, NodeId, Place, Record, Relation, Sample, Test, Trace, Trust,
};
