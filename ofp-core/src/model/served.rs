//! What the tool and a test executable say to each other while that serves calls.
//!
//! A request is a *tape* of numbers: the key of a driver, and then its arguments in turn. A float or
//! an integer is itself, a list is its length and its items, an `Option` is a list of up to one, and
//! any other value is the tape of the driver that makes it.
//!
//! A negative length repeats the one item that follows. A negative key is followed by a value, and by
//! a driver without its first argument, which changes that value so many times. For an integer,
//! infinity and then a number stand for that much after [`TODAY`].

use super::stored::{Entry, Log};
use super::wire::wire;

/// Set by the tool to the file that each answer goes to, after its length in eight bytes.
pub const ANSWER_FILE: &str = "OFP_SERVE";
/// Ends a line of standard output once an answer has been written, whatever else is printed there.
pub const ANSWERED: &str = "\u{1}ofp answered";
/// How many times a step or an item may be repeated.
pub const REPEATS: std::ops::RangeInclusive<usize> = 100_000..=1_000_000;
/// Nanoseconds from 1970 to the end of 2023. Few of the integers near it are an `f64`.
pub const TODAY: u64 = 1_700_000_000_000_000_000;
/// A call is stopped once it has logged, or would have logged, this many events. Counting them
/// ends an endless loop at the same point on every machine.
const FUEL: u64 = 40_000_000;
/// The same for each number of the tape, since short data seldom need many steps.
const FUEL_FOR_A_NUMBER: u64 = 60_000;
/// Starts the scope of a value that no one module can name.
pub const NO_SCOPE: &str = "!";

/// The answer to an empty tape: all that an executable holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inventory {
    /// Its guarded functions, with no calls. Their keys are the same in every run.
    pub functions: Vec<Entry>,
    /// Its drivers.
    pub drivers: Vec<Offer>,
}

/// One driver, with its types as the compiler names them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Offer {
    /// What a tape calls it.
    pub key: u32,
    /// The types that it takes, inside any lists and references.
    pub takes: Vec<String>,
    /// The type that it can hand to another driver.
    pub gives: Option<String>,
}

/// How a call ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum End {
    /// The entry returned.
    Returned,
    /// An argument could not be made: a constructor gave `None` or `Err`, or panicked.
    #[default]
    Refused,
    /// The entry panicked.
    Panicked,
    /// It took too many steps or too long, or the process died.
    Stopped,
}

/// What a call left in one place.
#[derive(Clone, Debug, PartialEq)]
pub enum Seen {
    /// A float, and whether it is an `f32`.
    Float(f64, bool),
    /// Anything else, as `Debug` prints it.
    Text(String),
}

/// One part of a result, or of an argument that was lent mutably.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// The argument that it lies in; `None` for the result.
    pub argument: Option<u32>,
    /// What leads from there to it, such as `.unwrap().x`.
    pub path: String,
    /// The module that the private fields on that way belong to, if there are any.
    pub scope: String,
    /// What it holds.
    pub seen: Seen,
}

/// What came of one tape.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    /// How it ended.
    pub end: End,
    /// The entry's log; or, if that is not guarded, those of the guarded functions that it called.
    pub logs: Vec<Log>,
    /// Its outputs.
    pub outputs: Vec<Output>,
}

wire!(struct Inventory { functions, drivers });
wire!(struct Offer { key, takes, gives });
wire!(enum End { 0 Returned, 1 Refused, 2 Panicked, 3 Stopped });
wire!(enum Seen { 0 Float(value, is_single), 1 Text(text) });
wire!(struct Output { argument, path, scope, seen });
wire!(struct Answer { end, logs, outputs });

/// How many events the call on this tape may go past its log.
pub fn fuel(tape: &[f64]) -> u64 {
    match tape.iter().any(|it| REPEATS.contains(&(-it as usize))) {
        true => FUEL,
        false => FUEL.min(FUEL_FOR_A_NUMBER * (8 + tape.len() as u64)),
    }
}
