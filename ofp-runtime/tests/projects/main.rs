//! The attribute and the recorder in a user's crate, through cargo.

mod any_function;
mod patches;
mod project;
mod test_runs;
