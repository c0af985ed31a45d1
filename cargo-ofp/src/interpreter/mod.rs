//! Runs a function's source, so that a cure for its loop can be proposed and tried with no build.

pub mod data;
pub mod lab;
pub mod machine;
