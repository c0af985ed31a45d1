//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand};

const STEPS: &str = "\
Start with `cargo ofp scan`, in any crate. In CI, add `--check`. To ask why one
call is wrong, use `cargo ofp explain`. To keep a function guarded, put
#[ofp_guard] on it, run `cargo test`, then `cargo ofp report`.

Exit codes: 0 done, 1 the code needs attention, 2 the command could not do its job.";

/// Finds where floating-point code loses accuracy, tells whether it can be fixed, and writes the fix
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
#[derive(Args, Clone)]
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
    /// Build with this profile
    #[arg(long, global = true, value_name = "NAME")]
    pub profile: Option<String>,
    /// Build with the release profile
    #[arg(short, long, global = true, conflicts_with = "profile")]
    pub release: bool,
    /// How many compilers to run at once
    #[arg(short, long, global = true, value_name = "N")]
    pub jobs: Option<i32>,
}

/// What to do.
#[derive(Subcommand)]
pub enum Command {
    /// Test a crate as it is, with no attribute or dependency, and report where it loses accuracy
    Scan(Scan),
    /// Run one expression, and say where its digits go
    Explain(Explain),
    /// Add ofp-runtime to Cargo.toml
    Init(Init),
    /// Say where each guarded function loses accuracy, why, and whether it can be fixed
    Report(Report),
    /// Write verified patches under src/ofp_patches and wire them in
    Repair(Repair),
    /// Fail on a stale patch, an orphan, or a repairable finding that is not patched or accepted
    Check(Check),
    /// Accept the findings of some functions, so that `scan --check` and `check` pass until their code changes
    Accept(Accept),
    /// Remove a patch and restore the source
    Remove(Remove),
}

/// The arguments of `scan`.
#[derive(Args)]
pub struct Scan {
    #[command(flatten)]
    pub report: Report,
    /// Fix the serious findings, or the named functions, in plain Rust; then run the tests
    #[arg(long, conflicts_with_all = ["json", "html", "sarif"])]
    pub fix: bool,
    /// With --fix, show the changes and write nothing
    #[arg(long, requires = "fix")]
    pub dry_run: bool,
    /// Exit with 1 if there is a serious finding that is not accepted
    #[arg(long, conflicts_with = "fix")]
    pub check: bool,
    /// Analyse only the functions that this unified diff touches; `-` reads standard input
    #[arg(long, value_name = "FILE")]
    pub in_diff: Option<PathBuf>,
    #[command(flatten)]
    pub calls: Calls,
    #[command(flatten)]
    pub program: Program,
}

/// A program to record.
#[derive(Args)]
#[command(next_help_heading = "A real run")]
pub struct Program {
    /// Record a run of a program, with the arguments after `--`, in place of the tests
    #[arg(long, conflicts_with_all = ["lib", "bins", "test", "tests", "doc"])]
    pub run: bool,
    /// The binary to run
    #[arg(long, value_name = "NAME", requires = "run")]
    pub bin: Option<String>,
    /// The example to run
    #[arg(long, value_name = "NAME", requires = "run", conflicts_with = "bin")]
    pub example: Option<String>,
}

/// The arguments of `explain`.
#[derive(Args)]
pub struct Explain {
    /// A call, such as 'Loan::new(2e5, 0.0, 360).payment()'; statements may come before it
    #[arg(allow_hyphen_values = true)]
    pub expression: String,
    /// Write the fix, and do not just show it
    #[arg(long)]
    pub fix: bool,
    #[command(flatten)]
    pub timeout: Timeout,
}

/// Which calls a scan starts from.
#[derive(Args, Default)]
pub struct Calls {
    /// Call nothing but the tests, as they are written
    #[arg(long)]
    pub no_drive: bool,
    #[command(flatten)]
    pub timeout: Timeout,
    #[command(flatten)]
    pub tests: Tests,
}

/// The time limit for tests.
#[derive(Args, Default)]
pub struct Timeout {
    /// Stop a run of the tests when none has ended for this long, and go on without the one that
    /// hangs [default: 300, then from the first run]
    #[arg(long = "timeout", value_name = "SECONDS", value_parser = seconds)]
    pub limit: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().map(Duration::try_from_secs_f64);
    let limit = limit.and_then(Result::ok).filter(|limit| !limit.is_zero());
    limit.ok_or("give a number of seconds above 0")
}

/// Which tests to run, as for `cargo test`.
#[derive(Args, Default)]
#[command(next_help_heading = "Tests")]
pub struct Tests {
    /// Run the library's unit tests
    #[arg(long)]
    pub lib: bool,
    /// Run the binaries' unit tests
    #[arg(long)]
    pub bins: bool,
    /// Run this integration test; may be repeated
    #[arg(long, value_name = "NAME")]
    pub test: Vec<String>,
    /// Run every unit and integration test
    #[arg(long)]
    pub tests: bool,
    /// Run the doc tests
    #[arg(long)]
    pub doc: bool,
    /// Arguments for the test executables, such as a filter; or for the program that is run
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<String>,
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
    /// For each function, its name, the end of its path, or FILE:LINE; or a module, type or file
    #[arg(value_name = "FUNCTION")]
    pub functions: Vec<String>,
    /// Print one JSON object instead of text
    #[arg(long)]
    pub json: bool,
    /// Print SARIF 2.1.0 instead of text, for code scanning
    #[arg(long, conflicts_with = "json")]
    pub sarif: bool,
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
    /// For each function, its name, the end of its path, or FILE:LINE; or a module, type or file
    #[arg(value_name = "FUNCTION")]
    pub functions: Vec<String>,
    /// Show the changes and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Derive current patches again too; edited ones are still left alone
    #[arg(long)]
    pub force: bool,
    /// Edit the function itself, in plain Rust, and write no module
    #[arg(long, conflicts_with = "force")]
    pub inline: bool,
    /// Repair only serious findings
    #[arg(long)]
    pub serious: bool,
    /// Run the crate's tests before and after, and explain each new failure
    #[arg(long, conflicts_with = "dry_run")]
    pub test: bool,
    #[command(flatten)]
    pub timeout: Timeout,
    /// Check a patch of one f32 at every input of its regions
    #[arg(long)]
    pub exhaustive: bool,
    /// Print each patch's regions and every remark
    #[arg(short, long)]
    pub verbose: bool,
}

/// The arguments of `check`.
#[derive(Args)]
pub struct Check {
    /// Fail only on serious findings
    #[arg(long)]
    pub serious: bool,
    /// Fail on serious findings beyond the tested range too
    #[arg(long)]
    pub beyond: bool,
}

/// The arguments of `accept`.
#[derive(Args)]
pub struct Accept {
    /// For each function, its name, the end of its path, or FILE:LINE
    #[arg(
        required_unless_present = "all",
        conflicts_with = "all",
        value_name = "FUNCTION"
    )]
    pub functions: Vec<String>,
    /// Scan, and accept every finding that fails the gate today
    #[arg(long)]
    pub all: bool,
    /// Why the finding does not matter; it is written in the attribute, or else in ofp-accepted.toml
    #[arg(long)]
    pub reason: String,
    /// Show the changes and write nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub calls: Calls,
}

/// The arguments of `remove`.
#[derive(Args)]
pub struct Remove {
    /// For each function, its name, the end of its path, or FILE:LINE
    #[arg(
        required_unless_present = "all",
        conflicts_with = "all",
        value_name = "FUNCTION"
    )]
    pub functions: Vec<String>,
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
            (self.release, "--release"),
        ];
        let switches = switches.into_iter().filter(|(on, _)| *on);
        let features = self.features.iter().map(|f| format!("--features={f}"));
        let profile = self.profile.iter().map(|name| format!("--profile={name}"));
        let jobs = self.jobs.iter().map(|jobs| format!("--jobs={jobs}"));
        let values = features.chain(profile).chain(jobs);
        values.chain(switches.map(|s| s.1.into())).collect()
    }
}
