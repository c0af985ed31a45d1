//! What the attribute and the recorder make of running code.

mod flow;
mod support;
