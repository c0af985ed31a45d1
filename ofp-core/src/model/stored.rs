//! The record files that test processes write: one or more chunks, each checked by a hash.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use super::event::Event;
use super::wire::{put_bytes, take_bytes, take_front, wire};
use super::{Conditioning, Trust, Wire};

const MAGIC: &[u8; 8] = b"OFP\0rec\n";
/// The format that this release reads and writes.
pub const VERSION: u32 = 7;

/// The events of one call.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Log {
    /// A hash of the path that it took.
    pub path: u64,
    /// A hash of its path and values.
    pub hash: u64,
    /// Whether its end is missing.
    pub truncated: bool,
    /// What happened.
    pub events: Events,
    /// Its condition numbers, if the test process had time to compute them.
    pub conditioning: Option<Conditioning>,
}

/// Events, stored as they lie in memory.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Events(pub Vec<Event>);

/// An encoded [`Description`](super::flow::Description).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Encoded(pub Cow<'static, [u8]>);

/// What one process saw of one function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// What the events of this chunk call it.
    pub key: u64,
    /// Its path, as the compiler spells it.
    pub path: String,
    /// What the attribute knew.
    pub description: Encoded,
    /// Whether the executable can call it across its declared domain.
    pub can_probe: bool,
    /// How many calls were traced.
    pub traced: u64,
    /// About how many more were not.
    pub untraced: u64,
    /// For the hash of a path, how many traced calls took it.
    pub paths: Vec<(u64, u64)>,
    /// The calls that were kept.
    pub logs: Vec<Log>,
}

/// What one process saw.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chunk {
    /// The test executable.
    pub executable: String,
    /// The variables that it needs to find its shared libraries.
    pub environment: Vec<(String, String)>,
    /// Whether the calls came from probing rather than from tests.
    pub probed: bool,
    /// The functions.
    pub entries: Vec<Entry>,
}

/// Why a record cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unreadable {
    /// It is not a record.
    Foreign,
    /// It is in this other format.
    Version(u32),
    /// It ends early.
    Truncated,
    /// Its content is not what was written.
    Damaged,
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Foreign => write!(f, "is not an OFP record"),
            Self::Truncated => write!(f, "is truncated"),
            Self::Damaged => write!(f, "is damaged"),
            Self::Version(version) => {
                let age = if version > VERSION {
                    "a newer"
                } else {
                    "an older"
                };
                write!(
                    f,
                    "is in {age} format ({version}; this release reads {VERSION})"
                )
            }
        }
    }
}

impl std::error::Error for Unreadable {}

impl Chunk {
    /// The bytes to store.
    pub fn to_bytes(&self) -> Vec<u8> {
        let payload = self.encode();
        let (length, sum) = (payload.len() as u64, checksum(&payload));
        let version = VERSION.to_le_bytes();
        [
            MAGIC,
            &version[..],
            &length.to_le_bytes(),
            &sum.to_le_bytes(),
            &payload,
        ]
        .concat()
    }

    /// Reads a test process's file. One that a process was still adding to when it ended has later
    /// chunks, which leave out the descriptions that came before, and of which the last may be cut.
    pub fn read_file(mut bytes: &[u8]) -> Result<Chunk, Unreadable> {
        let mut whole = Chunk::read(&mut bytes)?;
        let mut places: HashMap<u64, usize> = (whole.entries.iter().map(|entry| entry.key))
            .zip(0..)
            .collect();
        while let Ok(chunk) = Chunk::read(&mut bytes) {
            for mut entry in chunk.entries {
                let place = *places.entry(entry.key).or_insert(whole.entries.len());
                let Some(known) = whole.entries.get_mut(place) else {
                    whole.entries.push(entry);
                    continue;
                };
                known.logs.append(&mut entry.logs);
                (known.traced, known.untraced, known.paths) =
                    (entry.traced, entry.untraced, entry.paths);
            }
        }
        Ok(whole)
    }

    /// Reads one chunk from the front of `input` and advances past it.
    pub fn read(input: &mut &[u8]) -> Result<Chunk, Unreadable> {
        fn bytes<const N: usize>(input: &mut &[u8]) -> Result<[u8; N], Unreadable> {
            let (first, rest) = input.split_first_chunk().ok_or(Unreadable::Truncated)?;
            *input = rest;
            Ok(*first)
        }
        if !MAGIC.starts_with(&input[..input.len().min(MAGIC.len())]) {
            return Err(Unreadable::Foreign);
        }
        bytes::<8>(input)?;
        match u32::from_le_bytes(bytes(input)?) {
            VERSION => {}
            other => return Err(Unreadable::Version(other)),
        }
        let length = usize::try_from(u64::from_le_bytes(bytes(input)?)).unwrap_or(usize::MAX);
        let sum = u64::from_le_bytes(bytes(input)?);
        let payload = take_front(input, length).ok_or(Unreadable::Truncated)?;
        if checksum(payload) != sum {
            return Err(Unreadable::Damaged);
        }
        Chunk::decode(payload).ok_or(Unreadable::Damaged)
    }
}

/// A quick hash. Each step is a bijection, so that damage within one word always shows.
pub fn checksum(bytes: &[u8]) -> u64 {
    /// Unoptimised, reading this is several times quicker than `from_le_bytes`.
    #[repr(C, packed)]
    struct Word(u64);
    let (whole, rest) = bytes.split_at(bytes.len() & !7);
    // SAFETY: any eight bytes at any address are a `Word`, and `whole` has this many eights.
    let mut words: &[Word] =
        unsafe { std::slice::from_raw_parts(whole.as_ptr().cast(), whole.len() / 8) };
    let mut sum = rest
        .iter()
        .fold(1, |sum: u64, byte| sum << 8 | u64::from(*byte));
    while let [word, later @ ..] = words {
        sum = (sum ^ sum >> 32 ^ word.0).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        words = later;
    }
    sum
}

impl Wire for Events {
    fn put(&self, out: &mut Vec<u8>) {
        let events = self.0.as_slice();
        // SAFETY: `Event` is `repr(C)` and made of integers with no padding between them, so every
        // byte of the slice is initialised.
        let bytes =
            unsafe { std::slice::from_raw_parts(events.as_ptr().cast(), size_of_val(events)) };
        put_bytes(bytes, out);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let event = |bytes: &[u8]| {
            let [a, b, c, d, e, f, g, h, bits @ ..]: [u8; 16] = bytes.try_into().ok()?;
            Some(Event {
                tag: u32::from_ne_bytes([a, b, c, d]),
                address: u32::from_ne_bytes([e, f, g, h]),
                bits: u64::from_ne_bytes(bits),
            })
        };
        take_bytes(input)?
            .chunks(16)
            .map(event)
            .collect::<Option<_>>()
            .map(Events)
    }
}

impl Wire for Encoded {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(&self.0, out);
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(Encoded(take_bytes(input)?.to_vec().into()))
    }
}

wire!(enum Trust { 0 Sure, 1 Unsure });
wire!(struct Conditioning { worst_operation, conditions, trust });
wire!(struct Log { path, hash, truncated, events, conditioning });
wire!(struct Entry { key, path, description, can_probe, traced, untraced, paths, logs });
wire!(struct Chunk { executable, environment, probed, entries });
