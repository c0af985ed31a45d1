//! Finds where your floating-point code loses accuracy, and applies the fix.
//!
//! Add this crate twice, so that only test builds record:
//!
//! ```toml
//! [dependencies]
//! ofp-runtime = "0.1"
//!
//! [dev-dependencies]
//! ofp-runtime = { version = "0.1", features = ["record"] }
//! ```
//!
//! Then guard a function that your tests call:
//!
//! ```
//! use ofp_runtime::ofp_guard;
//!
//! #[ofp_guard(domain(x = -1.0..=1.0))]
//! pub fn versine_ratio(x: f64) -> f64 {
//!     (1.0 - x.cos()) / (x * x)
//! }
//!
//! assert_eq!(versine_ratio(1e-9), 0.0); // The true value is 0.5.
//! ```
//!
//! | step | what happens |
//! | --- | --- |
//! | `cargo test` | Records the guarded calls under `target/ofp/`. |
//! | `cargo ofp report` | Says where each function loses accuracy, and whether the same precision can fix it. |
//! | `cargo ofp repair` | Writes verified patches under `src/ofp_patches/`, for you to commit. |
//! | `cargo ofp check` | Fails in CI on a stale patch or a new finding. |
//!
//! Without `record` this crate is `no_std`, and a function with no patch is exactly as you wrote it.
//!
//! # Arguments of the attribute
//!
//! All are optional.
//!
//! | argument | meaning |
//! | --- | --- |
//! | `domain(x = -1.0..=1.0, self.rate = 0.0..1.0)` | The inputs that matter. OFP may call the function with any of them. Without it, the range that the tests span is searched. |
//! | `tolerance = 16` | The error in ulps above which there is a finding. |
//! | `threshold = 1e6` | The condition number above which an input is ill-conditioned. |
//! | `intended` | The rounding is the purpose of the function. [`intended()`] says so of one expression. |
//! | `accept = "why"` | The finding is known, and `cargo ofp check` lets it pass. |
//! | `declare(my_erfc(x) = 1.0 - erf(x))` | What an unguarded call computes. |
//!
//! # Where nothing is recorded
//!
//! `record` does nothing on a target with no operating system, on WebAssembly, under Miri, and in a
//! build with `panic = "abort"`, which is never a test's and always that of a `no_std` program.
// `ofp-core` has the same condition.
#![cfg_attr(
    not(all(
        feature = "record",
        any(unix, windows),
        not(target_family = "wasm"),
        panic = "unwind",
        not(miri)
    )),
    no_std
)]

mod numeric;
mod patching;
#[cfg(all(
    feature = "record",
    any(unix, windows),
    not(target_family = "wasm"),
    panic = "unwind",
    not(miri)
))]
mod recorder;

pub use ofp_core::numbers;

#[cfg(not(all(
    feature = "record",
    any(unix, windows),
    not(target_family = "wasm"),
    panic = "unwind",
    not(miri)
)))]
pub use ofp_macros::ofp_guard;
#[cfg(all(
    feature = "record",
    any(unix, windows),
    not(target_family = "wasm"),
    panic = "unwind",
    not(miri)
))]
pub use ofp_macros::ofp_guard_recording as ofp_guard;

/// Returns its argument, and tells OFP that the rounding in that expression is on purpose.
///
/// ```
/// use ofp_runtime::{intended, ofp_guard};
///
/// #[ofp_guard]
/// fn snap(x: f64, grid: f64) -> f64 {
///     intended((x + grid) - grid)
/// }
///
/// assert_eq!(snap(2.3, 2f64.powi(52)), 2.0);
/// ```
#[inline(always)]
pub const fn intended<T>(value: T) -> T {
    value
}

/// What the attribute's code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::patching::*;
    #[cfg(all(
        feature = "record",
        any(unix, windows),
        not(target_family = "wasm"),
        panic = "unwind",
        not(miri)
    ))]
    pub use crate::recorder::exports::*;
}
