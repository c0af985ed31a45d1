//! The mathematics of OFP, with no I/O.
//!
//! | feature | adds | used by |
//! | --- | --- | --- |
//! | none | [`numbers`], which patches compute with | every guarded crate |
//! | `model` | operators, data flow, traces, splices | the macro |
//! | `record` | record files, rebuilding traces, condition numbers | `cargo ofp` |
//! | `recorder` | the same, where a test can record; elsewhere nothing, not even `std` | the recorder |
//! | `repair` | the catalogue, diagnosis and repair, with MPFR | `cargo ofp` |
#![cfg_attr(
    not(any(
        feature = "model",
        test,
        all(
            feature = "recorder",
            any(unix, windows),
            not(target_family = "wasm"),
            panic = "unwind",
            not(miri)
        )
    )),
    no_std
)]

#[cfg(feature = "repair")]
#[clippy::msrv = "1.95"]
pub mod catalogue;
#[cfg(feature = "repair")]
#[clippy::msrv = "1.95"]
pub mod engine;
#[cfg(any(
    feature = "model",
    all(
        feature = "recorder",
        any(unix, windows),
        not(target_family = "wasm"),
        panic = "unwind",
        not(miri)
    )
))]
pub mod model;
pub mod numbers;
