//! Geometry in f32, written as a game or a renderer would have it. No function declares a domain.
//! The friendly tests beside the code are enough for OFP to find each fault, and
//! `tests/accuracy.rs` holds the patched functions to their true values.

mod ofp_patches;

pub mod shapes;
pub mod vectors;
