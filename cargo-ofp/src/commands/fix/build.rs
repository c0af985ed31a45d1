//! Builds the drivers with several rewrites at once, and says whose each error is.

use std::collections::BTreeMap;

use anyhow::Result;

use super::Job;
use crate::compile::{BuildError, Built};
use crate::edit::{self, Change};
use crate::index::SourceFile;
use crate::printer;
use crate::rewrite::Rewritten;

/// Builds the drivers with some rewrites. Also gives, for each, the errors that lie in its function.
pub fn build(job: &Job<'_>, all: &[&Rewritten]) -> Result<Option<(Built, Vec<Vec<String>>)>> {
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
        let line = |at: usize| {
            let earlier = edits[&it.file.path]
                .iter()
                .filter(|it| it.0.end < at)
                .cloned();
            edit::replace(&it.file.text[..at], earlier.collect())
                .matches('\n')
                .count() as u32
                + 1
        };
        let lines = line(it.function.start)..=line(it.function.end);
        let is_there = |error: &&BuildError| {
            error
                .places
                .iter()
                .any(|(path, line)| *path == it.file.path && lines.contains(line))
        };
        built
            .errors
            .iter()
            .filter(is_there)
            .map(|it| it.headline().to_string())
            .collect()
    };
    let blamed = all.iter().map(errors_in).collect();
    Ok(Some((built, blamed)))
}
