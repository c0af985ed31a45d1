//! The `cargo ofp` command.

fn main() {}
