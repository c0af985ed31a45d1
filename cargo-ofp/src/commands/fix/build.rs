//! Builds the drivers with several rewrites at once, and says whose each error is.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use anyhow::Result;

use super::Job;
use crate::compile::Built;
use crate::edit::{self, Change, Replacement};
use crate::index::SourceFile;
use crate::printer;
use crate::rewrite::Rewritten;

/// The lines that some bytes of a file take once these edits are made.
fn lines_after(
    file: &SourceFile,
    edits: &[Replacement],
    bytes: &Range<usize>,
) -> RangeInclusive<u32> {
    let breaks = |text: &str| text.matches('\n').count() as u32;
    let line = |at: usize| {
        let earlier = edits.iter().filter(|(range, _)| range.end < at);
        earlier.fold(file.line_of(at), |line, (range, new)| {
            line + breaks(new) - breaks(&file.text[range.clone()])
        })
    };
    line(bytes.start)..=line(bytes.end)
}

/// Builds the drivers with some rewrites. Also gives, for each, the indices of the errors that lie
/// in its function.
pub fn build(job: &Job<'_>, all: &[&Rewritten]) -> Result<Option<(Built, Vec<Vec<usize>>)>> {
    let mut files = BTreeMap::new();
    for it in all {
        files
            .entry(&it.file.path)
            .or_insert((&it.file, Vec::new()))
            .1
            .push(&it.spelling);
    }
    let edits = BTreeMap::from_iter(
        files
            .iter()
            .map(|(path, (file, own))| (*path, printer::edits_of(file, own, false))),
    );
    let change =
        |(path, (file, _)): (&&std::path::PathBuf, &(&std::sync::Arc<SourceFile>, _))| Change {
            path: file.path.clone(),
            before: None,
            after: Some(edit::replace(&file.text, edits[path].clone())),
        };
    let Some(built) = job
        .rebuild
        .map(|rebuild| rebuild(&Vec::from_iter(files.iter().map(change))))
        .transpose()?
    else {
        return Ok(None);
    };
    let errors_in = |it: &&Rewritten| {
        let lines = lines_after(&it.file, &edits[&it.file.path], &it.function);
        let is_there = |&error: &usize| {
            let mut places = built.errors[error].places.iter();
            places.any(|(path, line)| *path == it.file.path && lines.contains(line))
        };
        (0..built.errors.len()).filter(is_there).collect()
    };
    let blamed = all.iter().map(errors_in).collect();
    Ok(Some((built, blamed)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_follow_the_edits_before_and_within_them() {
        let file = SourceFile::new("f".into(), "a\nb\n{\nc\n}\nd\n".into());
        let edits = [(6..7, "c\nc\nc"), (0..3, "ab"), (9..9, "\nhelper")];
        let edits = edits.map(|(range, text)| (range, text.to_owned()));
        assert_eq!(lines_after(&file, &edits, &(4..9)), 2..=6);
    }
}
