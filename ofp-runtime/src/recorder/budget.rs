//! Decides which calls to trace, so that hot functions do not make tests slow.
//!
//! Budgets belong to a thread, which the test harness makes for each test, and count events
//! rather than time. So the same tests trace the same calls in every run.

use super::registry::{self, Guarded};
use super::samples::Call;

/// A thread traces every call until it has logged this many events.
const FREE_EVENTS: u64 = 1 << 15;
/// After that each function gets this many more, and then is traced ever more rarely.
const FUNCTION_EVENTS: u64 = 1 << 10;
/// A thread traces this many small calls that come straight from unguarded code, come what may.
const SMALL_CALLS: u32 = 1_250_000;
/// The same for small calls from anywhere that answer by a sign. A rare wrong answer is all that
/// can be wrong with those.
const DECIDING_CALLS: u32 = 8192;
/// The most events in a small call.
const SMALL_EVENTS: usize = 48;
/// What starting and ending a trace costs, in events.
const CALL_COST: u64 = 8;
const SLOTS: usize = 2048;

/// One thread's account for one function.
pub struct Budget {
    function: usize,
    /// How many calls to leave untraced before the next is traced.
    skip: u64,
    /// How many were left untraced since the last was traced.
    pub skipped: u64,
    spent: u64,
    /// Whether a guarded function has called it.
    pub nested: bool,
    /// A bit for each sign and range of exponents that each argument has had.
    seen: [u64; 16],
}

pub struct Budgets {
    /// Whether to trace every call.
    pub unlimited: bool,
    /// Whether to treat every function as too hot to trace.
    pub exhausted: bool,
    /// The events logged so far.
    pub spent: u64,
    small_calls: u32,
    deciding_calls: u32,
    slots: [Budget; SLOTS],
    /// The function of each slot.
    pub called: [Option<&'static Guarded>; SLOTS],
}

impl Budgets {
    #[inline(always)]
    pub fn of(&mut self, function: &'static Guarded) -> &mut Budget {
        let key = function as *const Guarded as usize;
        let mut slot = function.identity as usize % SLOTS;
        if self.slots[slot].function != key {
            slot = self.find(function, slot);
        }
        &mut self.slots[slot]
    }

    fn find(&mut self, function: &'static Guarded, home: usize) -> usize {
        let (key, mut slot) = (function as *const Guarded as usize, home);
        while self.slots[slot].function != 0 {
            if self.slots[slot].function == key {
                return slot;
            }
            slot = (slot + 1) % SLOTS;
            if slot == home {
                break;
            }
        }
        self.slots[slot] = Budget {
            function: key,
            skip: 0,
            skipped: 0,
            spent: 0,
            nested: false,
            seen: [0; 16],
        };
        self.called[slot] = Some(function);
        registry::register(function);
        function.samples.lock().get_or_insert_default();
        slot
    }

    /// Whether to offer a call with these float arguments as a sample.
    #[inline(always)]
    pub fn admits(&mut self, function: &'static Guarded, arguments: &[f64]) -> bool {
        let exhausted = self.exhausted;
        let (budget, mut rest, mut offset) = (self.of(function), arguments, 0);
        let mut admitted = budget.skip == 0 && !exhausted;
        while let [argument, later @ ..] = rest {
            let bit = ((argument.to_bits() >> 54) as usize ^ offset) & 1023;
            if budget.seen[bit >> 6] >> (bit & 63) & 1 == 0 {
                budget.seen[bit >> 6] |= 1 << (bit & 63);
                admitted = true;
            }
            (rest, offset) = (later, offset + 341);
        }
        if !admitted {
            budget.skip -= (budget.skip > 0) as u64;
            budget.skipped += 1;
        }
        admitted
    }

    /// Pays for a traced call. Returns how many calls went untraced before it.
    pub fn charge(&mut self, function: &'static Guarded, events: usize, call: &Call<'_>) -> u64 {
        let cost = events as u64 + CALL_COST;
        self.spent += cost;
        let mut is_free = self.unlimited || self.spent < FREE_EVENTS;
        if !is_free
            && call.can_cancel
            && events <= SMALL_EVENTS
            && self.small_calls < SMALL_CALLS
            && !self.of(function).nested
        {
            self.small_calls += 1;
            is_free = true;
        }
        if !is_free
            && call.decides
            && events <= 2 * SMALL_EVENTS
            && self.deciding_calls < DECIDING_CALLS
        {
            self.deciding_calls += 1;
            is_free = true;
        }
        let budget = self.of(function);
        if !is_free {
            // A long call counts for less, so that a test with a few of them has them all traced.
            budget.spent += if cost < FUNCTION_EVENTS / 4 {
                cost
            } else {
                FUNCTION_EVENTS / 4
            };
            let rounds = budget.spent / FUNCTION_EVENTS;
            budget.skip = rounds * rounds * rounds * (1 + cost / 64);
        }
        let skipped = budget.skipped;
        budget.skipped = 0;
        skipped
    }
}
