//! What happens when the process exits: its record is written, or the tool's calls are made.

use std::{io, panic, thread};

use super::{mode, output, probe, registry, serve};

/// Runs an expression before `main`.
#[doc(hidden)]
#[macro_export]
macro_rules! __before_main {
    ($action:expr) => {
        const _: () = {
            extern "C" fn run() {
                $action;
            }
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
            static RUN: extern "C" fn() = run;
        };
    };
}

unsafe extern "C" {
    safe fn atexit(hook: extern "C" fn()) -> std::ffi::c_int;
}

// Before `main`, so that even a process which calls no guarded function can be probed.
__before_main!(atexit(at_exit));

extern "C" fn at_exit() {
    // A panic must not turn the tests' result into an abort.
    _ = panic::catch_unwind(|| {
        if mode::is_serving() {
            return on_a_new_thread(serve::serve);
        } else if mode::is_probing() {
            return on_a_new_thread(probe::probe_all);
        }
        let functions = registry::all();
        for function in functions
            .iter()
            .filter(|function| !function.warning.is_empty())
        {
            mode::holds(false, function.warning);
        }
        let Some(directory) = mode::directory() else {
            return;
        };
        if let Err(error) = output::write(&functions, directory) {
            mode::warn(&format!(
                "OFP cannot record in {}: {error}; make that directory writable, or set OFP_RECORD=0",
                directory.display()
            ));
        }
    });
}

/// The main thread's own state is gone by now. Panics are expected, and are not printed.
fn on_a_new_thread(work: fn() -> io::Result<()>) {
    panic::set_hook(Box::new(|_| {}));
    if let Ok(worker) = thread::Builder::new().stack_size(16 << 20).spawn(work) {
        _ = worker.join();
    }
}
