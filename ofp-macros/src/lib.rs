//! The `#[ofp_guard]` attribute. Use it through `ofp-runtime`, which picks one of the two forms
//! here by its `record` feature; this crate has no features, so that it is only ever built once.

mod analysis;
mod edits;
mod expand;
mod patch;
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
#[proc_macro_attribute]
pub fn ofp_guard_recording(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let switched_off = std::env::var_os("OFP_RECORD").is_some_and(|value| value == "0");
    let mode = if switched_off {
        expand::Mode::SwitchedOff
    } else {
        expand::Mode::Recording
    };
    expand::guard(arguments.into(), item.into(), mode).into()
}
