//! The lines that a unified diff touches, for `scan --in-diff`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::Result;
use diffy::patch_set::{ParseOptions, PatchSet};
use diffy::{Line, Patch};

use crate::output::problem;
use crate::workspace::{real_path, repository_of};

const REMEDY: &str = "make it from the code as it is now, as `git diff main > change.diff` does";

/// What a change touches in each Rust file, by its real path.
///
/// A place is twice the number of a line that was added. Removed lines lie between two that stay,
/// and have the odd number between theirs.
#[derive(Default)]
pub struct Touched(BTreeMap<PathBuf, BTreeSet<u32>>);

/// The text of a diff, without colours or carriage returns. PowerShell writes it in UTF-16.
fn decoded(bytes: &[u8]) -> String {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let plain = |line| format!("{}\n", anstream::adapter::strip_str(line));
    text.lines().map(plain).collect()
}

/// The places of a patch, if `text` is the file as the patch leaves it.
fn places(patch: &Patch<'_, str>, text: &str) -> Option<BTreeSet<u32>> {
    // A shell may have read the diff in one encoding and written it in another.
    let plain = |line: &str| String::from_iter(line.chars().filter(char::is_ascii_graphic));
    let (lines, mut places) = (Vec::from_iter(text.lines()), BTreeSet::new());
    for hunk in patch.hunks() {
        let range = hunk.new_range();
        // An empty range names the line before it.
        let mut next = range.start() + usize::from(range.is_empty());
        for line in hunk.lines() {
            let place = 2 * next as u32;
            match line {
                Line::Delete(_) => _ = places.insert(place.saturating_sub(1)),
                Line::Context(kept) | Line::Insert(kept) => {
                    (plain(lines.get(next.checked_sub(1)?)?) == plain(kept)).then_some(())?;
                    places.extend(matches!(line, Line::Insert(_)).then_some(place));
                    next += 1;
                }
            }
        }
    }
    Some(places)
}

impl Touched {
    /// Reads a diff from a file, or for `-` from standard input. Its paths start at the repository
    /// that holds the workspace, at the current directory, or at the workspace's root.
    pub fn read(file: &Path, workspace: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = match file.to_str() {
            Some("-") => io::stdin().read_to_end(&mut bytes).map(drop),
            _ => fs::read(file).map(|all| bytes = all),
        };
        let cause = |error| format!("cannot read the diff {}: {error}", file.display());
        read.map_err(|error| problem(cause(error), REMEDY))?;
        let repository = repository_of(workspace);
        let here = env::current_dir().ok();
        let bases = [repository, here.as_deref(), Some(workspace)];
        Self::of(
            &decoded(&bytes),
            &Vec::from_iter(bases.into_iter().flatten()),
        )
    }

    fn of(diff: &str, bases: &[&Path]) -> Result<Self> {
        let mut touched = Self::default();
        let format = match diff.lines().any(|line| line.starts_with("diff --git ")) {
            true => ParseOptions::gitdiff(),
            false if diff.trim().is_empty() => return Ok(touched),
            false => ParseOptions::unidiff(),
        };
        for file in PatchSet::parse(diff, format) {
            let file =
                file.map_err(|error| problem(format!("this is no unified diff: {error}"), REMEDY))?;
            let patch = file.patch().as_text();
            let name = patch.and_then(|it| it.modified()).unwrap_or_default();
            let Some(patch) = patch.filter(|_| name.ends_with(".rs")) else {
                continue;
            };
            let bare = name.split_once('/').map_or(name, |(_, bare)| bare);
            let paths = bases.iter().flat_map(|it| [it.join(bare), it.join(name)]);
            let mut fitting = paths.filter_map(|path| {
                let places = places(patch, &String::from_utf8_lossy(&fs::read(&path).ok()?))?;
                Some((real_path(&path), places))
            });
            // To pass it over would let a gate pass code that nobody has looked at.
            let (path, places) = fitting.next().ok_or_else(|| {
                let cause = format!("no file here has the lines that the diff gives for {name}");
                problem(cause, REMEDY)
            })?;
            touched.0.entry(path).or_default().extend(places);
        }
        Ok(touched)
    }

    /// The files.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    /// Whether one of these lines was added, or a line between them removed.
    pub fn any_of(&self, file: &Path, lines: &RangeInclusive<u32>) -> bool {
        let within = |place: &u32| (2 * lines.start()..=2 * lines.end()).contains(place);
        self.0.get(file).is_some_and(|it| it.iter().any(within))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DIFF: &str = "diff --git a/a b.rs b/a b.rs\nindex 1..2 100644\n--- a/a b.rs\t\n+++ b/a b.rs\t\n\
        @@ -1,0 +2 @@ one\n+two\n@@ -4 +4,0 @@ four\n-gone\n\
        diff --git a/old.rs b/old.rs\ndeleted file mode 100644\n--- a/old.rs\n+++ /dev/null\n@@ -1 +0,0 @@\n-x\n\
        diff --git a/x.png b/x.png\nindex 1..2 100644\nBinary files a/x.png and b/x.png differ\n";

    fn touched(diff: &[u8], text: &str) -> Result<Vec<bool>> {
        let folder = tempfile::tempdir().unwrap();
        let file = real_path(folder.path()).join("a b.rs");
        fs::write(&file, text).unwrap();
        let touched = Touched::of(&decoded(diff), &[folder.path()])?;
        let ranges = [1..=1, 2..=2, 3..=4, 4..=5, 5..=5];
        Ok(ranges.map(|lines| touched.any_of(&file, &lines)).into())
    }

    #[test]
    fn added_lines_count_and_removed_ones_only_between_others() {
        let crlf = DIFF.replace('\n', "\r\n");
        let wide = format!("\u{feff}{crlf}");
        let wide = Vec::from_iter(wide.encode_utf16().flat_map(u16::to_le_bytes));
        let coloured = DIFF.replace("+two", "\x1b[32m+two\x1b[m");
        let plain = "--- a b.rs.orig\t2020-01-01\n+++ a b.rs\t2020-01-01\n@@ -1,0 +2 @@\n+two\n@@ -4 +4,0 @@\n-gone\n";
        let texts = [DIFF, &crlf, &coloured, plain].map(str::as_bytes);
        for diff in texts.into_iter().chain([&wide[..]]) {
            let lines = touched(diff, "one\ntwo\nthree\nfour\nfive\n").unwrap();
            assert_eq!(lines, [false, true, false, true, false]);
        }
    }

    #[test]
    fn a_diff_of_other_code_is_refused_and_an_empty_one_is_not() {
        let said = |diff: &str| {
            touched(diff.as_bytes(), "one\n2\n")
                .unwrap_err()
                .to_string()
        };
        assert!(said(DIFF).contains("b/a b.rs"));
        assert!(said("src/lib.rs | 2 +-\n").contains("no unified diff"));
        assert_eq!(touched(b"", "").unwrap(), [false; 5]);
    }
}
