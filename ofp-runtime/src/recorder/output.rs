//! Writes what a process has kept, as one file that no other process touches.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::Path;
use std::time::SystemTime;
use std::{env, fs, io};

use ofp_core::model::flow::Description;
use ofp_core::model::stored::{Chunk, Encoded, Entry, checksum};
use ofp_core::model::{Conditioning, Wire, rebuild};

use super::location;
use super::registry::{self, Guarded};
use super::samples::Samples;

/// Condition numbers are computed for about this many events. The tool, which is optimised, does
/// the rest by the same code.
const CONDITIONING_EVENTS: usize = 3000;
/// Runs with random inputs each leave a record. The oldest go once one command has this many bytes.
const BYTES_KEPT: u64 = 16 << 20;
const LIBRARY_PATHS: [&str; 3] = ["LD_LIBRARY_PATH", "DYLD_FALLBACK_LIBRARY_PATH", "PATH"];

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
        let mut entry = Entry {
            key: std::ptr::from_ref(function) as u64,
            path: (function.path)().into(),
            description: Encoded(function.description.into()),
            can_probe: function.probe.is_some(),
            traced: samples.traced,
            untraced: samples.untraced,
            paths: samples.paths(),
            logs: Vec::new(),
        };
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
    let (executable, entries) = (env::current_exe()?, drain(functions, |_| true));
    // The name is made of what wrote it and what it holds, so that a repeated run replaces it.
    let (family, built) = if location::is_in_target(&executable) {
        let stem = executable.file_stem().unwrap_or_default().to_string_lossy();
        let place = checksum(executable.as_os_str().as_encoded_bytes()) as u32;
        (
            format!("{stem}-{place:08x}"),
            fs::metadata(&executable)?.modified()?,
        )
    } else {
        (
            format!("doctest-{}", env::var("CARGO_PKG_NAME").unwrap_or_default()),
            SystemTime::UNIX_EPOCH,
        )
    };
    let arguments: Vec<u8> = env::args_os()
        .skip(1)
        .flat_map(|argument| argument.into_encoded_bytes())
        .collect();
    let command = format!("{family}.{:08x}.", checksum(&arguments) as u32);
    let content = |entry: &Entry| {
        entry
            .logs
            .iter()
            .fold(checksum(entry.path.as_bytes()), |sum, log| sum ^ log.hash)
    };
    let name = format!(
        "{command}{:016x}.ofp",
        entries.iter().map(content).fold(0, u64::wrapping_add)
    );

    let variable = |name: &&str| Some((name.to_string(), env::var(name).ok()?));
    let environment = LIBRARY_PATHS
        .iter()
        .filter(|name| cfg!(windows) || **name != "PATH")
        .filter_map(variable)
        .collect();
    let chunk = Chunk {
        executable: executable.to_string_lossy().into(),
        environment,
        probed: false,
        entries,
    };
    fs::create_dir_all(directory)?;
    let unfinished = directory.join(format!("{name}.{}.tmp", std::process::id()));
    let written = fs::write(&unfinished, chunk.to_bytes()).and_then(|()| {
        prune(directory, &format!("{family}."), &command, built);
        fs::rename(&unfinished, directory.join(name))
    });
    written.inspect_err(|_| _ = fs::remove_file(&unfinished))
}

/// Removes the records of earlier builds of this executable, and the oldest of this command.
fn prune(directory: &Path, family: &str, command: &str, built: SystemTime) {
    let mut repeats = Vec::new();
    for file in fs::read_dir(directory).into_iter().flatten().flatten() {
        let name = file.file_name().to_string_lossy().into_owned();
        if name.starts_with(family)
            && let Ok(metadata) = file.metadata()
            && let Ok(modified) = metadata.modified()
        {
            if modified < built {
                _ = fs::remove_file(file.path());
            } else if name.starts_with(command) && name.ends_with(".ofp") {
                repeats.push((modified, metadata.len(), file.path()));
            }
        }
    }
    repeats.sort_unstable();
    let mut bytes = 0;
    for (_, length, path) in repeats.iter().rev() {
        bytes += length.max(&4096);
        if bytes > BYTES_KEPT {
            _ = fs::remove_file(path);
        }
    }
}
