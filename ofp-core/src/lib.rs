//! The mathematics of OFP, with no I/O.
//!
//! | feature | adds | used by |
//! | --- | --- | --- |
//! | none | [`numbers`], which patches compute with | every guarded crate |
//! | `model` | operators, traces, condition numbers, splices | the macro and the recorder |
//! | `repair` | the catalogue, diagnosis and repair, with MPFR | `cargo ofp` |
#![cfg_attr(not(any(feature = "model", test)), no_std)]

#[cfg(feature = "repair")]
pub mod catalogue;
#[cfg(feature = "repair")]
pub mod engine;
#[cfg(feature = "model")]
pub mod model;
pub mod numbers;
