//! Reads the record files of a target directory.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use ofp_core::model::stored::{Chunk, Unreadable, VERSION};
use rayon::prelude::*;

use crate::output::problem;

/// What one test process wrote.
pub struct File {
    pub path: PathBuf,
    pub chunk: Chunk,
}

/// The readable records in order of name, and a warning with a remedy for each of the others.
pub fn read_all(directory: &Path) -> anyhow::Result<(Vec<File>, Vec<String>)> {
    let mut paths: Vec<PathBuf> = match fs::read_dir(directory) {
        Ok(entries) => entries.flatten().map(|entry| entry.path()).collect(),
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        Err(error) => {
            let cause = format!("cannot read {}: {error}", directory.display());
            return Err(problem(
                cause,
                "make it a readable directory or delete it, and run `cargo test`",
            ));
        }
    };
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ofp"));
    paths.sort();
    let (mut files, mut warnings) = (Vec::new(), Vec::new());
    for result in paths.into_par_iter().filter_map(read).collect::<Vec<_>>() {
        match result {
            Ok(file) => files.push(file),
            Err(warning) => warnings.push(warning),
        }
    }
    // After an upgrade the tests have other names, so nothing replaces the records from before it.
    warnings.retain(|(_, is_older)| !is_older || files.is_empty());
    Ok((files, warnings.into_iter().map(|(text, _)| text).collect()))
}

/// The file, or a warning and whether an older release wrote it. `None` if a running test has just
/// replaced it.
fn read(path: PathBuf) -> Option<Result<File, (String, bool)>> {
    let again = "delete it and run `cargo test`";
    let read = fs::read(&path).map(|bytes| Chunk::read_file(&bytes));
    let is_older = matches!(read, Ok(Err(Unreadable::Version(..VERSION))));
    let (cause, remedy) = match read {
        Ok(Ok(chunk)) => return Some(Ok(File { path, chunk })),
        Err(error) if error.kind() == ErrorKind::NotFound => return None,
        Err(error) => (format!("cannot be read ({error})"), again),
        Ok(Err(error @ Unreadable::Version(version))) if version > VERSION => (
            error.to_string(),
            "update cargo-ofp to the release of ofp-runtime that the package uses",
        ),
        Ok(Err(error)) => (error.to_string(), again),
    };
    let warning = format!("{} {cause}, and is ignored; {remedy}", path.display());
    Some(Err((warning, is_older)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_unreadable_record_gets_its_cause_and_remedy() {
        let directory = tempfile::tempdir().unwrap();
        let good = Chunk {
            executable: "tests".into(),
            ..Chunk::default()
        }
        .to_bytes();
        let changed = |at: usize| {
            let mut bytes = good.clone();
            bytes[at] += 1;
            bytes
        };
        let cases = [
            (
                good[..good.len() - 1].to_vec(),
                "is truncated, and is ignored; delete it",
            ),
            (Vec::new(), "is truncated"),
            (
                b"{\"json\": true}".to_vec(),
                "is not an OFP record, and is ignored; delete it",
            ),
            (changed(8), "), and is ignored; update cargo-ofp"),
            (
                changed(good.len() - 5),
                "is damaged, and is ignored; delete it",
            ),
        ];
        for (index, (bytes, _)) in cases.iter().enumerate() {
            fs::write(directory.path().join(format!("{index}.ofp")), bytes).unwrap();
        }
        fs::write(directory.path().join("good.ofp"), &good).unwrap();
        let older = [&good[..8], &1u32.to_le_bytes(), &good[12..]].concat();
        fs::write(directory.path().join("older.ofp"), older).unwrap();
        let (files, warnings) = read_all(directory.path()).unwrap();
        assert_eq!((files.len(), warnings.len()), (1, cases.len()));
        for (warning, (_, expected)) in warnings.iter().zip(cases) {
            assert!(warning.contains(expected), "{warning}");
        }
    }
}
