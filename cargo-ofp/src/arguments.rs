//! The command line.

use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand};

const STEPS: &str = "\
Put #[ofp_guard] on a function, run `cargo test`, then `cargo ofp report`.

Exit codes: 0 done, 1 the code needs attention, 2 the command could not do its job.";

/// Finds where f64 code loses accuracy, tells whether f64 can fix it, and writes the fix
#[derive(Parser)]
#[command(name = "cargo-ofp", bin_name = "cargo ofp", version, after_help = STEPS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print no progress
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", env = "CARGO_TERM_COLOR")]
    #[arg(default_value = "auto", hide_env = true)]
    pub color: ColorChoice,
    #[command(flatten)]
    pub cargo: CargoOptions,
}

/// The options that mean what they mean to cargo.
#[derive(Args)]
#[command(next_help_heading = "Cargo options")]
pub struct CargoOptions {
    /// The package to work on; may be repeated, and may contain `*`
    #[arg(short, long, global = true, value_name = "SPEC")]
    pub package: Vec<String>,
    /// Work on every package of the workspace
    #[arg(long, global = true)]
    pub workspace: bool,
    /// Leave out this package
    #[arg(long, global = true, value_name = "SPEC")]
    pub exclude: Vec<String>,
    /// The features to build with, separated by commas or spaces
    #[arg(short = 'F', long, global = true)]
    pub features: Vec<String>,
    /// Build with every feature
    #[arg(long, global = true)]
    pub all_features: bool,
    /// Build without the default features
    #[arg(long, global = true)]
    pub no_default_features: bool,
    /// The path to Cargo.toml
    #[arg(long, global = true, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
    /// The target directory that the tests were built in
    #[arg(long, global = true, value_name = "DIRECTORY")]
    pub target_dir: Option<PathBuf>,
    /// Build without using the network
    #[arg(long, global = true)]
    pub offline: bool,
    /// Build without changing Cargo.lock
    #[arg(long, global = true)]
    pub locked: bool,
}

/// What to do.
#[derive(Subcommand)]
pub enum Command {
    /// Add ofp-runtime to Cargo.toml
    Init(Init),
    /// Say where each guarded function loses accuracy, why, and whether f64 can fix it
    Report(Report),
    /// Write verified patches under src/ofp_patches and wire them in
    Repair(Repair),
    /// Fail on a stale patch, an orphan, or a repairable finding that is not patched or accepted
    Check,
    /// Accept a function's finding, so that `check` passes until its code changes
    Accept(Accept),
    /// Remove a patch and restore the source
    Remove(Remove),
}

/// The arguments of `init`.
#[derive(Args)]
pub struct Init {
    /// Take ofp-runtime from this checkout of OFP
    #[arg(long, value_name = "DIRECTORY", conflicts_with = "git")]
    pub path: Option<PathBuf>,
    /// Take ofp-runtime from this git repository
    #[arg(long, value_name = "URL")]
    pub git: Option<String>,
    /// Show the changes and write nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// The arguments of `report`.
#[derive(Args)]
pub struct Report {
    /// A function's name, the end of its path, a module or type, or FILE:LINE
    pub function: Option<String>,
    /// Print one JSON object instead of text
    #[arg(long)]
    pub json: bool,
    /// Write one self-contained page, with plots
    #[arg(long)]
    pub html: bool,
    /// Where --html writes [default: target/ofp-report.html]
    #[arg(short, long, value_name = "FILE", requires = "html")]
    pub output: Option<PathBuf>,
    /// Show every function and every branch
    #[arg(short, long)]
    pub verbose: bool,
}

/// The arguments of `repair`.
#[derive(Args)]
pub struct Repair {
    /// A function's name, the end of its path, a module or type, or FILE:LINE
    pub function: Option<String>,
    /// Show the changes and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Derive current patches again too; edited ones are still left alone
    #[arg(long)]
    pub force: bool,
}

/// The arguments of `accept`.
#[derive(Args)]
pub struct Accept {
    /// A function's name, the end of its path, or FILE:LINE
    pub function: String,
    /// Why the finding does not matter; it is written in the attribute
    #[arg(long)]
    pub reason: String,
    /// Show the changes and write nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// The arguments of `remove`.
#[derive(Args)]
pub struct Remove {
    /// A function's name, the end of its path, or FILE:LINE
    #[arg(required_unless_present = "all", conflicts_with = "all")]
    pub function: Option<String>,
    /// Remove every patch
    #[arg(long)]
    pub all: bool,
    /// Show the changes and write nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// Reads the command line, whether cargo or the user started the program. Exits if it is wrong.
pub fn parse() -> Arguments {
    let mut words: Vec<_> = std::env::args_os().collect();
    if words.get(1).is_some_and(|word| word == "ofp") {
        words.remove(1);
    }
    Arguments::parse_from(words)
}

impl CargoOptions {
    /// The options to pass on to a build, other than the choice of packages.
    pub fn build_flags(&self) -> Vec<String> {
        let switches = [
            (self.all_features, "--all-features"),
            (self.no_default_features, "--no-default-features"),
            (self.offline, "--offline"),
            (self.locked, "--locked"),
        ];
        let switches = switches.into_iter().filter(|(on, _)| *on);
        let features = self.features.iter().map(|f| format!("--features={f}"));
        features.chain(switches.map(|s| s.1.into())).collect()
    }
}
