//! What happens once a process: deciding whether to record, the exit hook and warnings.

use std::io::Write;
use std::sync::{LazyLock, Mutex, Once, PoisonError};
use std::{env, panic};

use super::{location, output, probe, registry};

/// Whether the tool started this process to probe declared domains.
static PROBING: LazyLock<bool> = LazyLock::new(|| env::var_os(probe::OUTPUT).is_some());

static RECORDING: LazyLock<bool> = LazyLock::new(|| {
    let switched_off = env::var_os("OFP_RECORD").is_some_and(|value| value == "0");
    let benchmarking = env::args_os().any(|argument| argument == "--bench");
    *PROBING || !(switched_off || benchmarking || location::records_dir().is_none())
});

unsafe extern "C" {
    safe fn atexit(hook: extern "C" fn()) -> std::ffi::c_int;
}

/// Runs before `main`, so that even a process which calls no guarded function can be probed.
/// On other systems the first guarded call installs the hook.
#[used]
#[cfg_attr(
    all(unix, not(target_vendor = "apple")),
    unsafe(link_section = ".init_array")
)]
#[cfg_attr(
    target_vendor = "apple",
    unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs")
)]
#[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
static CONSTRUCTOR: extern "C" fn() = install;

extern "C" fn install() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| _ = atexit(at_exit));
}

pub fn is_recording() -> bool {
    install();
    *RECORDING
}

extern "C" fn at_exit() {
    // A panic must not turn the tests' result into an abort.
    _ = panic::catch_unwind(|| {
        if *PROBING {
            return probe::run();
        }
        let functions = registry::all();
        for function in functions
            .iter()
            .filter(|function| !function.warning.is_empty())
        {
            holds(false, function.warning);
        }
        if let Some(directory) = location::records_dir().filter(|_| *RECORDING)
            && let Err(error) = output::write(&functions, &directory)
        {
            warn(&format!(
                "OFP cannot record in {}: {error}; make that directory writable, or set OFP_RECORD=0",
                directory.display()
            ));
        }
    });
}

/// Goes round the test harness, which would hide the output of a passing test.
fn warn(message: &str) {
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
    !*PROBING
}
