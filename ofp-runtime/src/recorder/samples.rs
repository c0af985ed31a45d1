//! Chooses which calls of a function to keep, in bounded memory.
//!
//! Calls are grouped by shape: the path, with loops counted only as run or not. Each shape has
//! slots, and each slot keeps the call that scores highest by its own measure. Ties go by a hash
//! of the values, so the order in which threads make their calls does not matter.

use std::sync::Arc;

use ofp_core::model::event::{self, Event};
use ofp_core::model::stored::{Events, Log};

/// What is kept of calls up to some length.
struct Size {
    events: usize,
    shapes: usize,
    /// Cells from this one on do not keep their inputs' extremes.
    input_cells: usize,
    /// How many operations keep their own worst call.
    worst_cells: usize,
    /// How many calls are kept at random.
    others: usize,
}

const SIZES: [Size; 3] = [
    Size {
        events: 128,
        shapes: 40,
        input_cells: 32,
        worst_cells: 32,
        others: 16,
    },
    Size {
        events: 2048,
        shapes: 16,
        input_cells: 3,
        worst_cells: 3,
        others: 2,
    },
    Size {
        events: usize::MAX,
        shapes: 2,
        input_cells: 0,
        worst_cells: 1,
        others: 1,
    },
];

// The slots: two for each operation, one for overflow and underflow, eight each for the places
// where a NaN and an infinity first appear and for ties, and three for each input.
const RANGE_SLOT: usize = 64;
const NAN_SLOTS: usize = RANGE_SLOT + 1;
const INFINITY_SLOTS: usize = NAN_SLOTS + 8;
const TIE_SLOTS: usize = INFINITY_SLOTS + 8;
const INPUT_SLOTS: usize = TIE_SLOTS + 8;
const SLOTS: usize = INPUT_SLOTS + 3 * 32;
/// How many paths have their calls counted.
const PATHS: usize = 256;

const MAGNITUDE: u64 = !(1 << 63);
/// Magnitudes compare as their bits do, and this difference in bits is a factor of two.
const OCTAVE: i64 = 1 << 52;
const ONE: i64 = 1023 * OCTAVE;
const INFINITY: i64 = 2047 * OCTAVE;
/// How far from 1 a value is when it nears the end of its type's range: `f64`, then `f32`.
const FAR: [i64; 2] = [900 * OCTAVE, 100 * OCTAVE];

macro_rules! mix {
    ($hash:expr, $word:expr) => {{
        let product = ($hash ^ $word) as u128 * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    }};
}

/// A call that has just ended.
pub struct Call<'a> {
    events: &'a [Event],
    truncated: bool,
    path: u64,
    hash: u64,
    size: usize,
    pub shape: u64,
    /// Whether it has an operation that can magnify a rounding error.
    pub can_cancel: bool,
    /// Whether it ends in a comparison of products that can cancel, as a test of orientation does.
    pub decides: bool,
}

impl<'a> Call<'a> {
    pub fn of(events: &'a [Event], truncated: bool) -> Self {
        let (mut path, mut hash, mut passed, mut roles) = (1u64, 1u64, 0u64, 0u32);
        let (mut rest, mut last) = (events, 0);
        while let [next, later @ ..] = rest {
            rest = later;
            let mut step = next.tag as u64;
            if next.tag & event::TYPE != 0 {
                last = next.tag & event::TYPE;
            }
            match next.tag & event::TYPE {
                // A longer text is no other path.
                0 if next.tag & (event::STEP | event::ROLE) == event::TEXT => {
                    hash = mix!(hash, next.bits);
                    continue;
                }
                0 => {}
                event::BOOLEAN => step |= next.bits << 32,
                _ => hash = mix!(hash, next.bits),
            }
            path = mix!(path, step);
            if next.tag & event::STEP >= event::REGION {
                passed |= 1 << (mix!(0, step) & 63);
            }
            roles |= 1 << ((next.tag & event::ROLE) >> 5) | next.tag & event::SINGLE;
        }
        let has = |role: u32| roles >> (role >> 5) & 1 != 0;
        let size =
            (events.len() > SIZES[0].events) as usize + (events.len() > SIZES[1].events) as usize;
        let shape = if has(event::REPEATS) {
            mix!(1 + (roles & event::SINGLE) as u64, passed)
        } else {
            path
        };
        let can_cancel = has(event::CANCELS) || has(event::VANISHES);
        let decides =
            can_cancel && has(event::SCALES) && !has(event::REPEATS) && last == event::BOOLEAN;
        Self {
            decides,
            events,
            truncated,
            path,
            hash: mix!(hash, path),
            size,
            shape,
            can_cancel,
        }
    }

    fn to_log(&self) -> Arc<Log> {
        let events = Events(self.events.to_vec());
        Arc::new(Log {
            path: self.path,
            hash: self.hash,
            truncated: self.truncated,
            events,
            conditioning: None,
        })
    }
}

struct Shape {
    key: u64,
    /// For each slot, the best score and its call's hash.
    scores: [(i64, u64); SLOTS],
    holders: [Option<Arc<Log>>; SLOTS],
    /// The calls with the least hashes, in order.
    others: Vec<Arc<Log>>,
    /// The hash that a call must be under to join them.
    bar: u64,
    /// The hashes of the calls that the journal has, and whether it may lack any.
    saved: Vec<u64>,
    has_changed: bool,
}

impl Shape {
    fn new(key: u64) -> Box<Self> {
        let (scores, holders) = ([(i64::MIN, 0); SLOTS], [const { None }; SLOTS]);
        Box::new(Self {
            key,
            scores,
            holders,
            others: Vec::new(),
            bar: u64::MAX,
            saved: Vec::new(),
            has_changed: false,
        })
    }

    /// Gives the call every slot that it wins. With `only_worst`, it competes only by its errors.
    fn offer(&mut self, call: &Call<'_>, only_worst: bool) {
        let (size, mut log) = (&SIZES[call.size], None);
        macro_rules! compete {
            ($slot:expr, $score:expr) => {{
                let (slot, score) = ($slot, $score);
                let (best, hash) = self.scores[slot];
                if score > best || (score == best && call.hash < hash) {
                    self.scores[slot] = (score, call.hash);
                    self.holders[slot] = Some(log.get_or_insert_with(|| call.to_log()).clone());
                }
            }};
        }
        // `callers` has a bit for each open function or closure, set for a callee.
        let (mut callers, mut previous) = (0u64, 0);
        let (mut has_nan, mut has_infinity, mut is_given_finite) = (false, false, true);
        let [_, rest @ ..] = call.events else { return };
        let mut rest = rest;
        while let [next, later @ ..] = rest {
            rest = later;
            let (tag, magnitude) = (next.tag, (next.bits & MAGNITUDE) as i64);
            match (tag & event::STEP, tag & event::TYPE) {
                (event::ENTER, _) => callers = callers << 1 | 1,
                (event::RESUME, _) => callers <<= 1,
                (event::LEAVE, _) => callers >>= 1,
                (step, kind @ (event::FLOAT | event::INTEGER)) => {
                    let mut cell = (tag >> event::CELL_SHIFT & event::CELL) as usize;
                    if callers != 0 {
                        cell = 24 + (cell & 7);
                    }
                    let worst = 2 * (cell % size.worst_cells);
                    let far = FAR[(tag & event::SINGLE != 0) as usize];
                    if magnitude >= INFINITY {
                        // A call that was given such a value must not displace one that made it.
                        let (role, place) =
                            (tag & event::ROLE, (tag >> event::ID_SHIFT) as usize & 7);
                        let may_be_given = role == event::INPUT || role == event::REPEATS;
                        let score = 2 * is_given_finite as i64 + !may_be_given as i64;
                        if magnitude > INFINITY && !has_nan {
                            has_nan = true;
                            compete!(NAN_SLOTS + place, score);
                        } else if magnitude == INFINITY && !has_infinity {
                            // With no role, it may be a constant.
                            has_infinity = role != 0;
                            compete!(INFINITY_SLOTS + place, score + 4 * has_infinity as i64);
                        }
                        is_given_finite &= !may_be_given;
                    }
                    match tag & event::ROLE {
                        event::INPUT | event::REPEATS => {
                            let is_argument = callers != 0 && step == event::BIND;
                            if cell < size.input_cells
                                && magnitude < INFINITY
                                && !only_worst
                                && !is_argument
                            {
                                let value = if next.bits > MAGNITUDE {
                                    -magnitude
                                } else {
                                    magnitude
                                };
                                let first = INPUT_SLOTS + 3 * cell;
                                compete!(first, value);
                                compete!(first + 1, -value);
                                if magnitude != 0 {
                                    compete!(first + 2, -magnitude);
                                }
                            }
                        }
                        _ if kind != event::FLOAT => {}
                        // Operands with all of their digits may be equal only through rounding.
                        event::CANCELS
                            if call.decides && magnitude == 0 && previous & 0xffff_ffff != 0 =>
                        {
                            compete!(TIE_SLOTS + (call.hash >> 8 & 7) as usize, 0)
                        }
                        // An exact zero is often harmless, so it must not hide a near one.
                        event::CANCELS if magnitude == 0 && previous != 0 => compete!(worst + 1, 0),
                        event::CANCELS if previous - magnitude > OCTAVE => {
                            compete!(worst, previous - magnitude)
                        }
                        event::VANISHES if magnitude < ONE => {
                            compete!(worst + (magnitude == 0) as usize, ONE - magnitude)
                        }
                        event::SCALES if magnitude > ONE + far && previous < INFINITY => {
                            compete!(RANGE_SLOT, magnitude - ONE)
                        }
                        event::SCALES
                            if magnitude < ONE - far
                                && previous != 0
                                && (magnitude != 0 || previous < ONE - far / 3) =>
                        {
                            compete!(RANGE_SLOT, ONE - magnitude);
                        }
                        _ => {}
                    }
                    previous = magnitude;
                }
                _ => {}
            }
        }
        self.has_changed |= log.is_some();
        if call.hash >= self.bar || only_worst {
            return;
        }
        if let Err(place) = self
            .others
            .binary_search_by_key(&call.hash, |other| other.hash)
        {
            self.has_changed = true;
            self.others
                .insert(place, log.unwrap_or_else(|| call.to_log()));
            if self.others.len() >= size.others {
                self.others.truncate(size.others);
                self.bar = self.others[size.others - 1].hash;
            }
        }
    }

    /// The distinct calls, the worst first.
    fn logs(&self) -> Vec<Arc<Log>> {
        let mut logs: Vec<Arc<Log>> = Vec::new();
        let mut hashes = Vec::new();
        for log in self.holders.iter().flatten().chain(&self.others) {
            if !hashes.contains(&log.hash) {
                hashes.push(log.hash);
                logs.push(log.clone());
            }
        }
        logs
    }
}

/// What is kept of one function's calls.
#[derive(Default)]
pub struct Samples {
    pub traced: u64,
    pub untraced: u64,
    /// Whether the journal knows the function.
    pub is_saved: bool,
    /// A hash table of paths and their numbers of calls.
    paths: Vec<(u64, u64)>,
    /// For each size, the shapes with the least keys, in order.
    #[allow(
        clippy::vec_box,
        reason = "a shape is kilobytes long, and they are inserted in the middle"
    )]
    shapes: [Vec<Box<Shape>>; 3],
    /// For each size, the worst calls of all the other shapes.
    rest: [Option<Box<Shape>>; 3],
}

impl Samples {
    /// Counts a call, after so many `untraced` ones, and keeps it if it stands out.
    pub fn offer(&mut self, call: &Call<'_>, untraced: u64) {
        self.traced += 1;
        self.untraced += untraced;
        self.count(call.path);
        let (shapes, limit) = (&mut self.shapes[call.size], SIZES[call.size].shapes);
        let (known, mut place) = (shapes.as_mut_slice(), 0);
        while place < known.len() && known[place].key < call.shape {
            place += 1;
        }
        if place < known.len() && known[place].key == call.shape {
            return known[place].offer(call, false);
        }
        let rest = &mut self.rest[call.size];
        if place == limit {
            return rest.get_or_insert_with(|| Shape::new(0)).offer(call, true);
        }
        shapes.insert(place, Shape::new(call.shape));
        shapes[place].offer(call, false);
        for log in shapes
            .drain(limit.min(shapes.len())..)
            .flat_map(|evicted| evicted.logs())
        {
            rest.get_or_insert_with(|| Shape::new(0))
                .offer(&Call::of(&log.events.0, log.truncated), true);
        }
    }

    fn count(&mut self, path: u64) {
        if self.traced == 1 {
            self.paths = vec![(0, 0); PATHS];
        }
        let (paths, mut step) = (self.paths.as_mut_slice(), 0);
        while step < 8 {
            let entry = &mut paths[(path as usize % PATHS + step) % PATHS];
            if entry.1 == 0 || entry.0 == path {
                *entry = (path, entry.1 + 1);
                return;
            }
            step += 1;
        }
    }

    /// The paths that were counted, with their numbers of calls.
    pub fn paths(&self) -> Vec<(u64, u64)> {
        let mut paths = self.paths.clone();
        paths.retain(|(_, calls)| *calls > 0);
        paths
    }

    /// The calls that have been kept since this was last asked. Of the longest, which are most of
    /// a record's bytes, only the first of each shape.
    pub fn unsaved(&mut self) -> Vec<Log> {
        let mut unsaved = Vec::new();
        for shape in self
            .shapes
            .iter_mut()
            .flatten()
            .chain(self.rest.iter_mut().flatten())
        {
            if std::mem::take(&mut shape.has_changed) {
                let logs = shape.logs();
                let new = logs.iter().filter(|log| !shape.saved.contains(&log.hash));
                let is_long = logs.iter().any(|log| log.events.0.len() > SIZES[1].events);
                let most = if is_long {
                    usize::from(shape.saved.is_empty())
                } else {
                    usize::MAX
                };
                unsaved.extend(new.take(most).map(|log| Log::clone(log)));
                shape.saved = logs.iter().map(|log| log.hash).collect();
            }
        }
        unsaved
    }

    /// The calls that were kept, each with its rank in its shape; the worst has rank 0.
    pub fn into_logs(self) -> Vec<(usize, Log)> {
        let shapes = self
            .shapes
            .into_iter()
            .flatten()
            .chain(self.rest.into_iter().flatten());
        let ranked: Vec<_> = shapes
            .flat_map(|shape| shape.logs().into_iter().enumerate())
            .collect();
        ranked
            .into_iter()
            .map(|(rank, log)| (rank, Arc::unwrap_or_clone(log)))
            .collect()
    }
}
