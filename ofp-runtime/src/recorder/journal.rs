//! Saves what is new whenever a thread ends, in case the process never reaches its exit hook.
//!
//! The test harness gives each test a thread. So a run that aborts or is killed, or that fails on
//! Windows, where the harness then skips the hook, keeps the calls of the tests that ended.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use ofp_core::model::stored::{Chunk, Encoded, Entry};

use super::files::Names;
use super::mode;
use super::registry::{self, Guarded};

enum Journal {
    Unopened,
    Open(File, PathBuf),
    Closed,
}

fn journal() -> MutexGuard<'static, Journal> {
    static JOURNAL: Mutex<Journal> = Mutex::new(Journal::Unopened);
    JOURNAL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Appends the calls of these functions that have been kept since they were last saved.
pub fn save(functions: impl Iterator<Item = &'static Guarded>) {
    let Some(directory) = mode::directory() else {
        return;
    };
    let mut journal = journal();
    let entries: Vec<Entry> = functions.filter_map(news).collect();
    // The exit hook meets the same fault, and reports it.
    if !entries.is_empty() && append(&mut journal, directory, entries).is_err() {
        remove(std::mem::replace(&mut journal, Journal::Closed));
    }
}

/// Saves from now on, ever less often, since a real run may well end by a signal.
pub fn keep_saving() {
    const PAUSES: [Duration; 2] = [Duration::from_millis(50), Duration::from_secs(5)];
    static STARTED: Once = Once::new();
    let work = || {
        let start = Instant::now();
        loop {
            std::thread::sleep((start.elapsed() / 20).clamp(PAUSES[0], PAUSES[1]));
            save(registry::all().into_iter());
        }
    };
    STARTED.call_once(|| drop(std::thread::Builder::new().spawn(work)));
}

fn news(function: &'static Guarded) -> Option<Entry> {
    let mut samples = function.samples.lock();
    let samples = samples.as_mut()?;
    let (logs, is_known) = (
        samples.unsaved(),
        std::mem::replace(&mut samples.is_saved, true),
    );
    (!logs.is_empty() || !is_known).then(|| {
        let mut entry = Entry {
            logs,
            ..function.entry(samples)
        };
        if is_known {
            entry.description = Encoded::default();
        }
        entry
    })
}

fn append(journal: &mut Journal, directory: &Path, entries: Vec<Entry>) -> io::Result<()> {
    match journal {
        Journal::Unopened => {
            let names = Names::new(directory)?;
            // It gets its name once it is a whole record.
            let path = names.write(&format!("run{}", std::process::id()), entries)?;
            *journal = Journal::Open(File::options().append(true).open(&path)?, path);
        }
        Journal::Open(file, _) => file.write_all(
            &Chunk {
                entries,
                ..Chunk::default()
            }
            .to_bytes(),
        )?,
        Journal::Closed => {}
    }
    Ok(())
}

/// Ends the journal and deletes it, since the process's whole record is being written.
pub fn discard() {
    remove(std::mem::replace(&mut journal(), Journal::Closed));
}

fn remove(journal: Journal) {
    if let Journal::Open(file, path) = journal {
        drop(file);
        _ = fs::remove_file(path);
    }
}
