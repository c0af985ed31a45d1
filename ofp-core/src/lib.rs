//! The mathematics of OFP, with no I/O.
//!
//! | feature | adds | used by |
//! | --- | --- | --- |
//! | none | [`numbers`], which patches compute with | every guarded crate |
//! | `model` | operators, data flow, traces, splices | the macro |
//! | `record` | record files, rebuilding traces, condition numbers | the recorder |
//! | `repair` | the catalogue, diagnosis and repair, with MPFR | `cargo ofp` |
#![cfg_attr(not(any(feature = "model", test)), no_std)]

#[cfg(feature = "repair")]
pub mod catalogue;
#[cfg(feature = "repair")]
pub mod engine;
#[cfg(feature = "model")]
pub mod model;
pub mod numbers;
