//! Has each test executable call its functions across their declared domains.
//!
//! The executable announces each call in a progress file. When one aborts or hangs, it is started
//! again without that call. The result is cached until the executable is rebuilt.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, io};

use ofp_core::model::stored::{Chunk, Entry};

use super::files::File;
use super::identity::{Identities, Package, Standing};
use crate::process;

/// A call that takes this long has hung.
const HANG: Duration = Duration::from_millis(500);
/// A function whose calls take this long in all gets no more.
const SLOW: Duration = Duration::from_secs(3);
/// How long an executable may take to reach its first call.
const START: Duration = Duration::from_secs(10);
/// After this many failures a function is only probed up to the latest. A hang counts for four.
const FAILURES: u32 = 12;
/// Only the standard test harness holds this text, and only it is sure to run nothing for `--list`.
const HARNESS: &[u8] = b"RUST_TEST_THREADS";

/// The chunks from probing every executable that has a current function with a domain.
pub fn probe(files: &[File], identities: &Identities, warnings: &mut Vec<String>) -> Vec<Chunk> {
    let mut executables = BTreeMap::new();
    let mut covered = Vec::new();
    for file in files
        .iter()
        .filter(|file| Path::new(&file.chunk.executable).is_file())
    {
        let target = |entry: &Entry| match identities.of(entry)?.standing {
            Standing::Current(index) if entry.can_probe && identities.is_own(index) => Some(index),
            _ => None,
        };
        let uncovered: Vec<usize> = file
            .chunk
            .entries
            .iter()
            .filter_map(target)
            .filter(|index| !covered.contains(index))
            .collect();
        if uncovered.is_empty() || executables.contains_key(&file.chunk.executable) {
            continue;
        }
        let chunks = cached(file, &identities.package).unwrap_or_else(|error| {
            warnings.push(format!(
                "cannot probe declared domains with {}: {error}; only the tests' own calls are used",
                file.chunk.executable
            ));
            Vec::new()
        });
        if !chunks.is_empty() {
            covered.extend(uncovered);
        }
        executables.insert(&file.chunk.executable, chunks);
    }
    executables.into_values().flatten().collect()
}

/// Whether an executable is sure to run none of its tests for `--list`.
pub fn has_standard_harness(executable: &Path) -> io::Result<bool> {
    Ok(memchr::memmem::find(&fs::read(executable)?, HARNESS).is_some())
}

fn cached(file: &File, package: &Package) -> io::Result<Vec<Chunk>> {
    // The recorder removes every file with this prefix that is older than the executable.
    let name = file.path.file_name().unwrap_or_default().to_string_lossy();
    let family = name.split('.').next().unwrap_or_default();
    let cache = file
        .path
        .with_file_name(format!("{family}.{}.probed", package.name));
    let built = fs::metadata(&file.chunk.executable)?.modified()?;
    if fs::metadata(&cache)
        .and_then(|cache| cache.modified())
        .is_ok_and(|written| written >= built)
        && let Some(chunks) = fs::read(&cache).ok().and_then(|bytes| parse(&bytes))
    {
        return Ok(chunks);
    }
    if !has_standard_harness(file.chunk.executable.as_ref())? {
        return Ok(Vec::new());
    }
    let mut output = cache.with_file_name(format!("{family}.{}.tmp", std::process::id()));
    if fs::write(&output, []).is_err() {
        // With a read-only target directory there is no cache, but the answer is the same.
        output = std::env::temp_dir().join(output.file_name().unwrap_or_default());
        fs::File::create_new(&output)?;
    }
    let bytes = run(&file.chunk, package, &output).and_then(|()| fs::read(&output));
    for extension in ["at", "profraw"] {
        _ = fs::remove_file(output.with_extension(extension));
    }
    if bytes.is_err() || fs::rename(&output, &cache).is_err() {
        _ = fs::remove_file(&output);
    }
    parse(&bytes?).ok_or_else(|| io::Error::other("its output is damaged"))
}

fn parse(mut bytes: &[u8]) -> Option<Vec<Chunk>> {
    std::iter::from_fn(|| (!bytes.is_empty()).then(|| Chunk::read(&mut bytes).ok())).collect()
}

/// Runs the executable until it has been through every function.
fn run(chunk: &Chunk, package: &Package, output: &Path) -> io::Result<()> {
    let progress = output.with_extension("at");
    let (mut function, mut limit, mut left_out, mut failures) = (0, u32::MAX, Vec::new(), 0);
    loop {
        _ = fs::remove_file(&progress);
        let resume: Vec<String> = [function, limit]
            .iter()
            .chain(&left_out)
            .map(u32::to_string)
            .collect();
        let mut command = Command::new(&chunk.executable);
        command
            .arg("--list")
            .current_dir(&package.dir)
            .envs(chunk.environment.iter().map(|(name, value)| (name, value)))
            .env("OFP_PROBE", output)
            .env("OFP_PROBE_PACKAGE", &package.name)
            // An executable that measures coverage would leave its counts in the package.
            .env("LLVM_PROFILE_FILE", output.with_extension("profraw"))
            .env("OFP_PROBE_RESUME", resume.join(" "));
        let cost = watch(command, &progress)?;
        let (failed, call) = match position(&progress) {
            Some((u32::MAX, _)) => return Ok(()),
            Some(position) => position,
            None => {
                return Err(io::Error::other(
                    "it stopped before the first call; run `cargo test` again",
                ));
            }
        };
        if failed != function {
            (function, limit, left_out, failures) = (failed, u32::MAX, Vec::new(), 0);
        }
        failures += cost;
        if limit != u32::MAX {
            // Calls that had returned have now failed, so it is not worth going on with this one.
            (function, limit, left_out, failures) = (failed + 1, u32::MAX, Vec::new(), 0);
        } else if failures >= FAILURES {
            limit = if cost == FAILURES { call / 2 } else { call };
        } else {
            left_out.push(call);
        }
    }
}

/// Runs the command, ending it if it stalls. Returns how many failures its end would count for.
fn watch(command: Command, progress: &Path) -> io::Result<u32> {
    let (mut last, mut function_began, mut is_slow) = (None, Instant::now(), false);
    let status = process::watch(command, START, || {
        let now = position(progress).filter(|now| last != Some(*now))?;
        if last.replace(now).is_none_or(|last| last.0 != now.0) {
            function_began = Instant::now();
        }
        is_slow = function_began.elapsed() > SLOW;
        Some(if is_slow { Duration::ZERO } else { HANG })
    })?;
    Ok(match (status, is_slow) {
        (Some(_), _) => 1,
        (None, false) => 4,
        (None, true) => FAILURES,
    })
}

/// The function and the call that were announced last.
fn position(progress: &Path) -> Option<(u32, u32)> {
    let word = u64::from_le_bytes(fs::read(progress).ok()?.try_into().ok()?);
    Some(((word >> 32) as u32, word as u32))
}
