//! Drives the real `cargo ofp` on temporary crates.

mod as_written;
mod awkward;
mod diagnosis;
mod docs;
mod driving;
mod edits;
mod examples;
mod failures;
mod fixture;
mod harm;
mod install;
mod layouts;
mod lifecycle;
mod loops;
mod operands;
mod projects;
mod recording;
mod repairs;
mod reports;
mod rewrites;
mod safety;
mod scanning;
mod soundness;
mod verdicts;
