//! Twenty everyday formulas, written as textbooks give them. None declares a domain: the inputs in
//! `tests/accuracy.rs` are all that OFP has to go on.

mod ofp_patches;

pub mod finance;
pub mod geometry;
pub mod physics;
pub mod statistics;
