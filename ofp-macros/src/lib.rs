//! The `#[ofp_guard]` attribute. Use it through `ofp-runtime`, which picks one of the two forms
//! here by its `record` feature.
#![cfg_attr(
    not(feature = "record"),
    allow(
        dead_code,
        unused_variables,
        reason = "the recording attribute uses them"
    )
)]

mod analysis;
mod compiler;
mod edits;
mod expand;
mod guarded;
mod patch;
#[cfg(feature = "record")]
mod recording;
#[cfg(feature = "record")]
mod registration;
mod surroundings;

use proc_macro::TokenStream;

/// Marks a function for OFP to check, and applies its patch if it has one.
///
/// Without a patch the function is left exactly as written. `ofp_runtime` lists the arguments.
#[proc_macro_attribute]
pub fn ofp_guard(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand::guard(arguments.into(), item.into(), expand::Mode::Plain).into()
}

/// Marks a function for OFP to check, and records its calls while tests run.
///
/// `ofp_runtime` lists the arguments.
#[cfg(feature = "record")]
#[proc_macro_attribute]
pub fn ofp_guard_recording(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mode = if compiler::switch_is("0") {
        expand::Mode::SwitchedOff
    } else {
        expand::Mode::Recording
    };
    expand::guard(arguments.into(), item.into(), mode).into()
}
