//! Progress on long work: one line that updates on a terminal, an occasional line in a log.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::output::{self, GREEN, count};

/// The line must not wrap, or it could not be overwritten.
const TERMINAL_WIDTH: usize = 64;

/// Counts finished functions, and knows which are in hand.
#[derive(Default)]
pub struct Progress(Mutex<State>);

#[derive(Default)]
struct State {
    done: usize,
    /// The one that started first comes first.
    running: Vec<String>,
}

impl Progress {
    /// Shows the progress of `work`, which calls [`Progress::step`] `total` times.
    pub fn show<T>(verb: &str, total: usize, work: impl FnOnce(&Self) -> T) -> T {
        let progress = &Self::default();
        if total == 0 || output::is_quiet() {
            return work(progress);
        }
        output::status(verb, count(total, "function"));
        let on_terminal = std::io::stderr().is_terminal();
        let pause = Duration::from_millis(if on_terminal { 200 } else { 10_000 });
        std::thread::scope(|scope| {
            let (_while_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                    let state = progress.state();
                    let oldest = state.running.first().map_or("", String::as_str);
                    let line = format!("{}/{total} {oldest}", state.done);
                    if on_terminal {
                        let line = format!("{line:TERMINAL_WIDTH$.TERMINAL_WIDTH$}");
                        output::aside(format!("{GREEN}{verb:>12}{GREEN:#} {line}\r"));
                    } else {
                        output::status(verb, line);
                    }
                }
                if on_terminal {
                    output::aside(format!("{:12} {:TERMINAL_WIDTH$}\r", "", ""));
                }
            });
            work(progress)
        })
    }

    /// Does the work on the function at `path`.
    pub fn step<T>(&self, path: &str, work: impl FnOnce() -> T) -> T {
        self.state().running.push(path.to_owned());
        let result = work();
        let mut state = self.state();
        state.done += 1;
        if let Some(position) = state.running.iter().position(|other| other == path) {
            state.running.remove(position);
        }
        result
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
