//! Serves the tool's calls: reads tapes from standard input, and answers each in a file.
//!
//! As for a probe, the executable is run with `--list`, and this at its exit.

use std::io::{self, Read, Seek, Write};
use std::panic::{self, AssertUnwindSafe};
use std::{env, fs, ptr};

use ofp_core::model::Wire;
use ofp_core::model::event;
use ofp_core::model::served::{ANSWER_FILE, ANSWERED, Answer, End, Inventory, fuel};
use ofp_core::model::stored::{Entry, Events, Log};

use super::registry;
use super::samples::Samples;
use super::tape::{Drivers, Tape};
use super::thread::{self, with_thread};

/// What a call that has used up its fuel unwinds with.
pub struct OutOfFuel;

pub fn serve() -> io::Result<()> {
    let mut file = fs::File::create(env::var_os(ANSWER_FILE).unwrap_or_default())?;
    let (drivers, mut requests) = (Drivers::gather(), io::stdin().lock());
    loop {
        let mut length = [0; 8];
        requests.read_exact(&mut length)?;
        let mut bytes = vec![0; u64::from_le_bytes(length) as usize];
        requests.read_exact(&mut bytes)?;
        let answer = match Vec::<f64>::decode(&bytes).unwrap_or_default() {
            numbers if numbers.is_empty() => inventory(&drivers).encode(),
            numbers => answer(&drivers, &numbers).encode(),
        };
        // The file is written over, since ext4 sends one that was truncated to the disk at once.
        file.rewind()?;
        file.write_all(&(answer.len() as u64).to_le_bytes())?;
        file.write_all(&answer)?;
        writeln!(io::stdout(), "{ANSWERED}")?;
    }
}

/// An address as its distance from a static, which is the same in every run.
fn settled(address: u64) -> u64 {
    static ORIGIN: u8 = 0;
    address.wrapping_sub(ptr::from_ref(&ORIGIN) as u64)
}

fn inventory(drivers: &Drivers) -> Inventory {
    let entry = |function: &'static registry::Guarded| {
        let entry = function.entry(&Samples::default());
        Entry {
            key: settled(entry.key),
            ..entry
        }
    };
    Inventory {
        functions: registry::all().into_iter().map(entry).collect(),
        drivers: drivers.offers(),
    }
}

fn answer(drivers: &Drivers, numbers: &[f64]) -> Answer {
    with_thread(|thread| thread.serve(fuel(numbers)));
    let mut tape = Tape::new(drivers, numbers);
    let end = match panic::catch_unwind(AssertUnwindSafe(|| tape.run())) {
        Err(payload) if payload.is::<OutOfFuel>() => End::Stopped,
        _ if !tape.has_begun => End::Refused,
        Err(_) => End::Panicked,
        Ok(_) => End::Returned,
    };
    Answer {
        end,
        logs: tape.logs.take().unwrap_or_else(take_logs),
        outputs: tape.outputs.list,
    }
}

/// Forgets the calls so far, and traces those to come.
pub fn begin_logs() {
    with_thread(|thread| (thread.len, thread.limit) = (0, thread::EVENT_LIMIT));
}

/// The log of each outermost call since [`begin_logs`], and the end of tracing.
pub fn take_logs() -> Vec<Log> {
    let events = with_thread(|thread| {
        thread.limit = 0;
        thread.events[..std::mem::take(&mut thread.len)].to_vec()
    });
    let (mut logs, mut depth) = (Vec::<Log>::new(), 0);
    for mut next in events.unwrap_or_default() {
        match next.tag & event::STEP {
            event::ENTER | event::RESUME => {
                next.bits = settled(next.bits);
                logs.extend((depth == 0).then(Log::default));
                depth += 1;
            }
            event::LEAVE => depth -= 1,
            _ => {}
        }
        if let Some(Log {
            events: Events(events),
            truncated,
            ..
        }) = logs.last_mut()
        {
            events.push(next);
            *truncated = depth > 0;
        }
    }
    logs
}
