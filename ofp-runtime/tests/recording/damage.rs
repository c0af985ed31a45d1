//! No record, however damaged, makes the reader panic.

use std::collections::HashMap;
use std::sync::LazyLock;

use ofp_core::model::flow::Description;
use ofp_core::model::stored::{Chunk, Entry};
use ofp_core::model::{Conditioning, Wire, rebuild};
use ofp_runtime::ofp_guard;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

#[ofp_guard]
fn shifted(pair: (f64, f64)) -> f64 {
    pair.0 - pair.1.sin()
}

#[ofp_guard]
fn varied(xs: &[f64], n: i32) -> Option<(f64, f64)> {
    let mut total = xs.iter().map(|&x| x.powi(n)).sum::<f64>();
    for x in xs {
        total -= if (0.0..2.0).contains(x) {
            shifted((*x, total))
        } else {
            f64::from(n)
        };
    }
    Some((total, xs.iter().fold(*xs.first()?, |a, b| a * b)))
}

static CHUNK: LazyLock<Chunk> = LazyLock::new(|| {
    varied(&[1.0, 3.0], 2);
    let mut entries = ofp_runtime::__private::take_samples("varied");
    entries.retain(|entry| entry.path.contains("::damage::"));
    Chunk {
        entries,
        ..Chunk::default()
    }
});

/// Rebuilds every call that can be, and returns how many.
fn rebuild_all(chunk: &Chunk) -> usize {
    let describe = |entry: &Entry| Some((entry.key, Description::decode(&entry.description.0)?));
    let described: HashMap<u64, Description> = chunk.entries.iter().filter_map(describe).collect();
    let logs = chunk.entries.iter().flat_map(|entry| &entry.logs);
    logs.filter_map(|log| rebuild(log, &|key| described.get(&key)))
        .inspect(|call| _ = Conditioning::of(&call.trace, &call.values))
        .count()
}

#[test]
fn an_intact_record_reads_back() {
    let read = Chunk::read(&mut CHUNK.to_bytes().as_slice()).unwrap();
    assert_eq!((&read, rebuild_all(&read)), (&*CHUNK, 1));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_cut_or_changed_byte_is_noticed(at: Index, change in 1..=255u8) {
        let mut bytes = CHUNK.to_bytes();
        let at = at.index(bytes.len());
        prop_assert!(Chunk::read(&mut &bytes[..at]).is_err());
        bytes[at] ^= change;
        prop_assert!(Chunk::read(&mut bytes.as_slice()).is_err());
    }

    #[test]
    fn damage_that_passes_the_checksum_does_not_panic(changes in prop::collection::vec(any::<(Index, u8)>(), 1..4), small: bool) {
        let mut bytes = CHUNK.encode();
        for (at, byte) in changes {
            *at.get_mut(&mut bytes) = if small { byte % 24 } else { byte };
        }
        prop_assert!(Chunk::decode(&bytes).is_none_or(|chunk| rebuild_all(&chunk) <= 1));
    }
}
