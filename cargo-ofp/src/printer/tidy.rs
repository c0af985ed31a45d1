//! Leaves edited code as its author would: with the touched lines formatted.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;

use similar::{DiffTag, TextDiff};

use crate::{output, process};

/// Rustfmt needs under a second for a long file, and minutes for deeply nested brackets.
const RUSTFMT_LIMIT: Duration = Duration::from_secs(10);

/// `new` with rustfmt's layout on the lines where it differs from `old`, if rustfmt is at hand.
pub fn format_touched(path: &Path, edition: &str, old: &str, new: String) -> String {
    let Some(formatted) = rustfmt(path, edition, &new) else {
        return new;
    };
    let merged = keep_touched(old, &new, &formatted);
    // Half of a change of rustfmt's, such as one brace of a pair, would not be the same code.
    let code = |text: &str| text.replace(|c: char| c.is_whitespace() || ",{}".contains(c), "");
    match code(&merged) == code(&new) && syn::parse_file(&merged).is_ok() {
        true => merged,
        false => new,
    }
}

fn keep_touched(old: &str, new: &str, formatted: &str) -> String {
    let changes = TextDiff::from_lines(old, new);
    let changes = changes.ops().iter().filter(|op| op.tag() != DiffTag::Equal);
    let touched: Vec<_> = changes.map(|op| op.new_range()).collect();
    // Rustfmt may have changed the line endings, which would make every line differ.
    let [new_lines, formatted_lines] = [new, formatted].map(|text| Vec::from_iter(text.lines()));
    let with_endings: Vec<_> = new.split_inclusive('\n').collect();
    let mut merged = String::new();
    for op in TextDiff::from_slices(&new_lines, &formatted_lines).ops() {
        let lines = op.old_range();
        let meets = |own: &Range<usize>| match lines.is_empty() {
            true => own.start <= lines.start && lines.start <= own.end,
            false => own.start < lines.end && lines.start < own.end,
        };
        if op.tag() != DiffTag::Equal && touched.iter().any(meets) {
            let at = with_endings[..lines.start]
                .iter()
                .map(|line| line.len())
                .sum();
            let newline = crate::edit::newline_at(new, at);
            merged.extend(
                formatted_lines[op.new_range()]
                    .iter()
                    .flat_map(|line| [*line, newline]),
            );
        } else {
            merged.extend(with_endings[lines].iter().copied());
        }
    }
    merged
}

/// Formats text as the file at `path` would be. From its input, rustfmt follows no `mod`.
fn rustfmt(path: &Path, edition: &str, text: &str) -> Option<String> {
    // A file is formatted again for each trial, and is waited for only once.
    static TOO_SLOW: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    if TOO_SLOW.lock().ok()?.iter().any(|slow| slow == path) {
        return None;
    }
    let mut command = Command::new(std::env::var_os("RUSTFMT").unwrap_or("rustfmt".into()));
    command
        .args(["--edition", edition])
        .current_dir(path.parent()?);
    let Some(output) = process::output(command, text.as_bytes(), RUSTFMT_LIMIT).ok()? else {
        TOO_SLOW.lock().ok()?.push(path.into());
        let (path, seconds) = (path.display(), RUSTFMT_LIMIT.as_secs());
        output::warn(format_args!(
            "rustfmt was stopped after {seconds} s on {path}, so its new lines are not formatted"
        ));
        return None;
    };
    output.status.success().then_some(())?;
    String::from_utf8(output.stdout).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_touched_lines_are_formatted() {
        let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("file.rs");
        for newline in ["\n", "\r\n"] {
            let old = "fn a() {  1;  }\n\nfn b() {\n    2;\n}\n".replace('\n', newline);
            let formatted = format_touched(&here, "2021", &old, old.replace("2;", "2+3;"));
            assert_eq!(formatted, old.replace("2;", "2 + 3;"));
        }
    }
}
