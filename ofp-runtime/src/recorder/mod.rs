//! Records guarded calls while tests run.
//!
//! A traced call appends its values to its thread's log. When it ends, [`samples`] decides whether
//! the call is worth keeping, and at exit [`output`] writes what was kept. The [`journal`]
//! stands in for that if the process ends another way.
//!
//! This code is usually built unoptimised, where iterator adaptors, `Option` methods and even
//! `to_bits` are calls. The paths that run for every value or call are plain loops for that reason.

mod budget;
mod class;
mod exit;
mod files;
mod frame;
mod inputs;
mod journal;
mod location;
mod mode;
mod output;
mod outputs;
mod probe;
mod registry;
mod samples;
mod serve;
mod shown;
mod tape;
mod thread;

pub mod exports {
    pub use super::frame::{Frame, enter, resume, wanted};
    pub use super::inputs::Values;
    pub use super::mode::{holds, patches_apply};
    pub use super::output::take_samples;
    pub use super::registry::{Guarded, Probe, Shared, register};
    pub use super::shown::Shown;
    pub use super::thread::set_tracing;
    pub use crate::__before_main as before_main;

    /// What generated drivers name.
    pub mod drive {
        pub use crate::recorder::outputs::{Outputs, Printable, Unprintable, Value};
        pub use crate::recorder::tape::{Driver, Drivers, Tape, Unmet, announce, leak};
    }
}
