//! Everything that is printed: results on standard output, the rest on standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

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

/// The most characters on a line of a report.
pub const WIDTH: usize = 120;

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

/// Prints a title, and under it some lines, indented and wrapped.
pub fn paragraph(title: &str, lines: &[String]) {
    say(title);
    for line in lines.iter().flat_map(|line| line.lines()) {
        say(format_args!(
            "  {}",
            wrapped(line, WIDTH - 4).replace('\n', "\n    ")
        ));
    }
}

/// Breaks each line at spaces, or failing that anywhere, so that none is wider than `width`.
pub fn wrapped(text: &str, width: usize) -> String {
    let mut lines = Vec::new();
    for mut rest in text.lines() {
        while let Some((limit, next)) = rest.char_indices().nth(width) {
            let space = rest[..limit + next.len_utf8()]
                .rfind(' ')
                .filter(|at| *at > 0);
            // A list is broken between its items, unless that wastes half of the line.
            let comma = rest[..limit].rfind(", ").filter(|at| *at > limit / 2);
            let (line, after) = rest.split_at(comma.map(|at| at + 1).or(space).unwrap_or(limit));
            lines.push(line);
            rest = after.trim_start();
        }
        lines.push(rest);
    }
    lines.join("\n")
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

/// Prints on standard error.
pub fn aside(text: String) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Whether `--quiet` was given.
pub fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

/// Says what is being done, as cargo does.
pub fn status(verb: &str, text: impl Display) {
    if !is_quiet() {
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
    match (number == "1", noun.ends_with("ch") || noun.ends_with('x')) {
        (true, _) => format!("1 {noun}"),
        (false, true) => format!("{number} {noun}es"),
        (false, false) => format!("{number} {noun}s"),
    }
}
