//! Progress on long work: one line that updates on a terminal, an occasional line in a log.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::output::{self, GREEN, count};

/// The line must not wrap, or it could not be overwritten.
const TERMINAL_WIDTH: usize = 64;

/// How much of an exhaustive check is done, in per cent; 0 outside one.
static CHECKED: AtomicU8 = AtomicU8::new(0);

/// Takes the share of an exhaustive check that is done, for the progress line.
pub fn checked(share: f64) {
    CHECKED.store((100.0 * share) as u8 % 100, Ordering::Relaxed);
}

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
        if total > 0 {
            output::status(verb, count(total, "function"));
        }
        Self::display(verb, Some(total), work)
    }

    /// Shows how long `work` has taken, and what it says it has [`finished`](Self::finished).
    pub fn watch<T>(verb: &str, work: impl FnOnce(&Self) -> T) -> T {
        Self::display(verb, None, work)
    }

    fn display<T>(verb: &str, total: Option<usize>, work: impl FnOnce(&Self) -> T) -> T {
        let (progress, start) = (&Self::default(), Instant::now());
        if total == Some(0) || output::is_quiet() {
            return work(progress);
        }
        let on_terminal = std::io::stderr().is_terminal();
        let pause = Duration::from_millis(if on_terminal { 200 } else { 10_000 });
        std::thread::scope(|scope| {
            let (_while_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                    let state = progress.state();
                    let oldest = state.running.first().map_or("", String::as_str);
                    let checked = CHECKED.load(Ordering::Relaxed);
                    let line = match (total, state.done) {
                        (Some(total), done) if checked > 0 => {
                            format!("{done}/{total}, {checked}% of every f32 for {oldest}")
                        }
                        (Some(total), done) => format!("{done}/{total} {oldest}"),
                        (None, 0) => format!("for {} s", start.elapsed().as_secs()),
                        (None, done) => format!("{done} done, the last {oldest}"),
                    };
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

    /// Counts a piece of work that was done elsewhere.
    pub fn finished(&self, name: &str) {
        let mut state = self.state();
        state.done += 1;
        state.running = vec![name.to_owned()];
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
