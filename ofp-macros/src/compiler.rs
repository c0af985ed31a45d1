//! What kind of build this is, as the compiler's command line and environment show.

use std::env;

/// Whether the compiler is building a test harness.
pub fn is_test() -> bool {
    env::args_os().any(|argument| argument == "--test")
}

/// Whether the compiler is counting how often each line runs.
pub fn measures_coverage() -> bool {
    let mut arguments = env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    arguments.any(|argument| argument.contains("instrument-coverage"))
}

/// Whether `OFP_RECORD` has this value.
pub fn switch_is(value: &str) -> bool {
    env::var_os("OFP_RECORD").is_some_and(|found| found == value)
}

/// Whether the recorder may be here only because cargo's first feature resolver carried a
/// dev-dependency's features into a normal build.
pub fn may_ship() -> bool {
    cfg!(feature = "first-resolver") && !is_test() && !switch_is("1") && !is_scanned()
}

/// Whether this is the copy that a scan builds, whose drivers may call any function.
pub fn is_scanned() -> bool {
    switch_is("scan")
}
