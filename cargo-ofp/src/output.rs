//! Everything that is printed: results on standard output, the rest on standard error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use anyhow::{Result, anyhow};

/// Good news.
pub const GREEN: Style = AnsiColor::BrightGreen.on_default().bold();
/// Errors.
pub const RED: Style = AnsiColor::BrightRed.on_default().bold();
/// Warnings.
pub const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
/// Headings.
pub const BOLD: Style = Style::new().bold();

static QUIET: AtomicBool = AtomicBool::new(false);
static WRITE_FAILURE: OnceLock<std::io::Error> = OnceLock::new();

/// Applies `--color` and `--quiet`.
pub fn set_up(color: clap::ColorChoice, quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
    match color {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
}

/// An error that gives its cause and its remedy.
pub fn problem(cause: impl Display, remedy: impl Display) -> anyhow::Error {
    anyhow!("{cause}\n  help: {remedy}")
}

/// Prints a line of the result. A reader that has gone away does not stop the command.
pub fn say(text: impl Display) {
    note_failure(anstream::stdout().write_all(format!("{text}\n").as_bytes()));
}

/// Prints text for a program to read, byte for byte.
pub fn data(text: &str) {
    note_failure(writeln!(std::io::stdout(), "{text}"));
}

fn note_failure(result: std::io::Result<()>) {
    if let Err(error) = result
        && error.kind() != ErrorKind::BrokenPipe
    {
        let _ = WRITE_FAILURE.set(error);
    }
}

/// Fails if some of the result could not be written.
pub fn finish() -> Result<()> {
    match WRITE_FAILURE.get() {
        Some(error) => Err(anyhow!("cannot write to standard output: {error}")),
        None => Ok(()),
    }
}

fn aside(text: String) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Says what is being done, as cargo does.
pub fn status(verb: &str, text: impl Display) {
    if !QUIET.load(Ordering::Relaxed) {
        aside(format!("{GREEN}{verb:>12}{GREEN:#} {text}\n"));
    }
}

/// Reports trouble that does not stop the command.
pub fn warn(text: impl Display) {
    aside(format!("{YELLOW}warning{YELLOW:#}: {text}\n"));
}

/// Reports why the command stopped.
pub fn error(text: impl Display) {
    aside(format!("{RED}error{RED:#}: {text}\n"));
}

/// `1 patch`, `2 patches`.
pub fn count<N: Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    match (number == "1", noun.ends_with("ch")) {
        (true, _) => format!("1 {noun}"),
        (false, true) => format!("{number} {noun}es"),
        (false, false) => format!("{number} {noun}s"),
    }
}

/// A count of finished functions: one line that updates on a terminal, an occasional line in a log.
pub struct Progress {
    verb: &'static str,
    total: usize,
    on_terminal: bool,
    /// How many are done, and when that was last shown.
    state: Mutex<(usize, Instant)>,
}

impl Progress {
    /// Starts counting.
    pub fn new(verb: &'static str, total: usize) -> Self {
        if total > 0 {
            status(verb, count(total, "function"));
        }
        Self {
            verb,
            total,
            on_terminal: std::io::stderr().is_terminal() && !QUIET.load(Ordering::Relaxed),
            state: Mutex::new((0, Instant::now())),
        }
    }

    /// Counts one more.
    pub fn step(&self) {
        let Ok(mut state) = self.state.lock() else {
            return;
        };
        state.0 += 1;
        let pause = Duration::from_millis(if self.on_terminal { 100 } else { 10_000 });
        if state.1.elapsed() < pause {
            return;
        }
        state.1 = Instant::now();
        let done = format!("{}/{}", state.0, self.total);
        if self.on_terminal {
            aside(format!("{GREEN}{:>12}{GREEN:#} {done}\r", self.verb));
        } else {
            status(self.verb, done);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.on_terminal {
            aside(format!("{:32}\r", ""));
        }
    }
}
