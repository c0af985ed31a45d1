//! Drives the real `cargo ofp` on temporary crates.

mod docs;
mod edits;
mod examples;
mod failures;
mod fixture;
mod install;
mod layouts;
mod lifecycle;
mod repairs;
mod reports;
mod soundness;
mod verdicts;
