//! The `cargo ofp` command.

mod acceptances;
mod arguments;
mod commands;
mod compile;
mod cures;
mod diff;
mod edit;
mod explain;
mod index;
mod interpreter;
mod judge;
mod number;
mod output;
mod patches;
mod printer;
mod process;
mod progress;
mod records;
mod report;
mod rewrite;
mod runner;
mod scan;
mod scratch;
mod settings;
mod testing;
mod toolchain;
mod withdrawn;
mod workspace;

use std::process::ExitCode;

/// The engine makes many small, short-lived vectors on every thread, which glibc's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The engine walks expression graphs recursively, and a loop makes them deep. A stack overflow
/// would end the run, so each worker gets all that a limit on the process's memory is likely to
/// leave. Only the pages that are touched cost anything.
fn stack_bytes() -> usize {
    let workers = std::thread::available_parallelism().map_or(1, usize::from);
    ((512 << 20) / workers).clamp(64 << 20, 256 << 20)
}

fn main() -> ExitCode {
    let arguments = arguments::parse();
    output::set_up(arguments.color, arguments.quiet);
    // If threads cannot be configured, rayon's defaults still work.
    let _ = rayon::ThreadPoolBuilder::new()
        .stack_size(stack_bytes())
        .build_global();
    match commands::run(&arguments).and_then(|outcome| output::finish().map(|()| outcome)) {
        Ok(commands::Outcome::Done) => ExitCode::SUCCESS,
        Ok(commands::Outcome::NeedsAttention) => ExitCode::from(1),
        Err(error) => {
            output::error(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
