//! Changes to the user's files: planned in memory, then shown or written as one transaction.

mod journal;
mod lock;

use std::ops::Range;
use std::path::{Path, PathBuf};

use anstyle::AnsiColor;
use anyhow::Result;
use serde::{Deserialize, Serialize};

use journal::Transaction;
pub use journal::{ensure_possible, is_interrupted, recover, write_atomically};
pub use lock::Lock;

use crate::output::{self, BOLD, problem};
use crate::workspace::Workspace;

/// The text of one file before and after; `None` where it does not exist.
#[derive(Clone, Deserialize, Serialize)]
pub struct Change {
    /// The file.
    pub path: PathBuf,
    /// What it held when the change was planned.
    pub before: Option<String>,
    /// What it is to hold.
    pub after: Option<String>,
}

/// A stretch of a file's bytes, and the text that takes its place.
pub type Replacement = (Range<usize>, String);

/// Makes replacements that do not overlap.
pub fn replace(text: &str, mut replacements: Vec<Replacement>) -> String {
    replacements.sort_by_key(|(range, _)| (range.start, range.end));
    let mut text = text.to_owned();
    for (range, new) in replacements.into_iter().rev() {
        text.replace_range(range, &new);
    }
    text
}

/// The line ending in use at byte `at`.
pub fn newline_at(text: &str, at: usize) -> &'static str {
    let next = text[at..].find('\n').map(|offset| at + offset);
    match next.or_else(|| text.rfind('\n')) {
        Some(end) if text[..end].ends_with('\r') => "\r\n",
        _ => "\n",
    }
}

/// A file's text, or `None` if there is no such file.
pub fn read(path: &Path) -> Result<Option<String>> {
    use std::io::ErrorKind::{InvalidData, NotADirectory, NotFound};
    let cause = |error| format!("cannot read {}: {error}", path.display());
    match std::fs::read_to_string(path) {
        Ok(text) => Ok(Some(text)),
        Err(error) => match error.kind() {
            NotFound | NotADirectory => Ok(None),
            InvalidData => Err(problem(cause(error), "save it as UTF-8")),
            _ => Err(problem(cause(error), "make it a file that you can read")),
        },
    }
}

/// Writes the changes, or on a dry run shows them.
pub fn carry_out(workspace: &Workspace, changes: Vec<Change>, dry_run: bool) -> Result<()> {
    if dry_run {
        show(workspace, &changes);
        return Ok(());
    }
    Transaction::begin(&workspace.root, changes)?.commit()
}

/// Prints the changes as a unified diff.
pub fn show(workspace: &Workspace, changes: &[Change]) {
    for change in changes {
        for (mark, side, text) in [("---", 'a', &change.before), ("+++", 'b', &change.after)] {
            let name = match text {
                Some(_) => format!("{side}/{}", workspace.show(&change.path)),
                None => "/dev/null".into(),
            };
            output::say(format_args!("{BOLD}{mark} {name}{BOLD:#}"));
        }
        let [old, new] = [&change.before, &change.after].map(|t| t.as_deref().unwrap_or(""));
        let diff = similar::TextDiff::from_lines(old, new);
        for line in diff.unified_diff().to_string().split_terminator('\n') {
            let style = match line.chars().next() {
                Some('+') => AnsiColor::Green.on_default(),
                Some('-') => AnsiColor::Red.on_default(),
                Some('@') => AnsiColor::Cyan.on_default(),
                _ => anstyle::Style::new(),
            };
            output::say(format_args!("{style}{line}{style:#}"));
        }
    }
}
