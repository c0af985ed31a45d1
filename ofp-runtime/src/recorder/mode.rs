//! Whether this process records or probes, and its warnings.

use std::env;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

use ofp_core::model::served::ANSWER_FILE;

use super::location;

/// Set by the tool to the file that probes go to.
pub const PROBE_OUTPUT: &str = "OFP_PROBE";

/// Whether the tool started this process to serve its calls.
pub fn is_serving() -> bool {
    env::var_os(ANSWER_FILE).is_some()
}

/// Whether the tool started this process to do that, or to probe declared domains.
pub fn is_probing() -> bool {
    static PROBING: LazyLock<bool> =
        LazyLock::new(|| env::var_os(PROBE_OUTPUT).is_some() || is_serving());
    *PROBING
}

/// Where this process leaves its record, if it leaves one.
pub fn directory() -> Option<&'static Path> {
    static DIRECTORY: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
        let switched_off = env::var_os("OFP_RECORD").is_some_and(|value| value == "0");
        let benchmarking = env::args_os().any(|argument| argument == "--bench");
        location::records_dir().filter(|_| !(switched_off || benchmarking || is_probing()))
    });
    DIRECTORY.as_deref()
}

/// Whether this is a real run of a program. Its data will not come again, so every call counts.
pub fn is_a_real_run() -> bool {
    static IS_RUN: LazyLock<bool> =
        LazyLock::new(|| env::var_os("OFP_RECORD").is_some_and(|value| value == "run"));
    *IS_RUN
}

/// Whether calls are traced.
pub fn is_recording() -> bool {
    is_probing() || directory().is_some()
}

/// Goes round the test harness, which would hide the output of a passing test.
pub fn warn(message: &str) {
    _ = std::io::stderr().write_all(format!("warning: {message}\n").as_bytes());
}

/// Returns `condition`. If it is false, says once that a patch is stale.
pub fn holds(condition: bool, message: &'static str) -> bool {
    static SAID: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    if !condition {
        let mut said = SAID.lock().unwrap_or_else(PoisonError::into_inner);
        if !said.contains(&message) {
            said.push(message);
            warn(&format!("{message} (until then, only tests build)"));
        }
    }
    condition
}

/// False while probing, which is about the original code.
pub fn patches_apply() -> bool {
    !is_probing()
}
