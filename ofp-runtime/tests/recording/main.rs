//! What the attribute and the recorder make of running code.

mod collections;
mod damage;
mod flow;
mod sampling;
mod support;
