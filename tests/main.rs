//! Drives the real `cargo ofp` on temporary crates.

mod as_written;
mod awkward;
mod diagnosis;
mod docs;
mod driving;
mod edits;
mod examples;
mod explaining;
mod failures;
mod fixture;
mod gate;
mod harm;
mod install;
mod layouts;
mod lifecycle;
mod loops;
mod operands;
mod recording;
mod repairs;
mod reports;
mod rewrites;
mod runs;
mod safety;
mod scanning;
mod soundness;
mod verdicts;
