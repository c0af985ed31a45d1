//! Writes what a process has kept, as one file that no other process touches.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::io;
use std::path::Path;

use ofp_core::model::flow::Description;
use ofp_core::model::stored::{Encoded, Entry, checksum};
use ofp_core::model::{Conditioning, Wire, rebuild};

use super::files::Names;
use super::journal;
use super::registry::{self, Guarded};
use super::samples::Samples;

/// Condition numbers are computed for about this many events. The tool, which is optimised, does
/// the rest by the same code.
const CONDITIONING_EVENTS: usize = 3000;

/// Takes what has been kept of the functions with this name, for the recorder's own tests.
pub fn take_samples(name: &str) -> Vec<Entry> {
    drain(&registry::all(), |function| {
        (function.path)().contains(&format!("::{name}::__OFP"))
    })
}

/// Takes the samples of the functions that `keep` selects, and describes their possible callees.
pub fn drain(functions: &[&'static Guarded], keep: impl Fn(&Guarded) -> bool) -> Vec<Entry> {
    let (mut entries, mut ranks) = (Vec::new(), Vec::new());
    for &function in functions {
        let take = |samples: &mut _| {
            if keep(function) {
                std::mem::take(samples)
            } else {
                Box::<Samples>::default()
            }
        };
        let samples = function.samples.lock().as_mut().map(take);
        // The tool finds the other functions in the source.
        if samples.is_none()
            && !((function.generated || function.probe.is_some()) && keep(function))
        {
            continue;
        }
        let samples = samples.unwrap_or_default();
        let mut entry = function.entry(&samples);
        for (rank, log) in samples.into_logs() {
            if rank == 0 {
                ranks.push((log.events.0.len(), entries.len(), entry.logs.len()));
            }
            entry.logs.push(log);
        }
        entries.push(entry);
    }
    ranks.sort_unstable();
    add_conditioning(&mut entries, &ranks);
    entries
}

/// Computes the condition numbers of each path's worst call, given as its length, entry and log.
fn add_conditioning(entries: &mut [Entry], worst: &[(usize, usize, usize)]) {
    let described: HashMap<u64, (Encoded, OnceCell<Option<Description>>)> = entries
        .iter()
        .map(|entry| (entry.key, (entry.description.clone(), OnceCell::new())))
        .collect();
    let spent = std::cell::Cell::new(0);
    let describe = |key| {
        let (Encoded(bytes), decoded) = described.get(&key)?;
        decoded
            .get_or_init(|| {
                spent.set(spent.get() + bytes.len() / 64);
                Description::decode(bytes)
            })
            .as_ref()
    };
    for &(length, entry, log) in worst {
        spent.set(spent.get() + length + 8);
        if spent.get() > CONDITIONING_EVENTS {
            break;
        }
        let log = &mut entries[entry].logs[log];
        log.conditioning =
            rebuild(log, &describe).map(|call| Conditioning::of(&call.trace, &call.values));
    }
}

pub fn write(functions: &[&'static Guarded], directory: &Path) -> io::Result<()> {
    if functions.is_empty() {
        return Ok(());
    }
    let entries = drain(functions, |_| true);
    // The name is made of what wrote it and what it holds, so that a repeated run replaces it.
    let content = |entry: &Entry| {
        entry
            .logs
            .iter()
            .fold(checksum(entry.path.as_bytes()), |sum, log| sum ^ log.hash)
    };
    let sum = entries.iter().map(content).fold(0, u64::wrapping_add);
    journal::discard();
    Names::new(directory)?
        .write(&format!("{sum:016x}"), entries)
        .map(drop)
}
