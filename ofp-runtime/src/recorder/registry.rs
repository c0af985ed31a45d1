//! The guarded functions of this executable that have been called, or that registered before
//! `main` because the tool must learn of them even if no test calls them.

use std::ptr;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use ofp_core::model::stored::{Encoded, Entry};

use super::inputs::Values;
use super::samples::Samples;

/// What the attribute compiles into a guarded function.
pub struct Guarded {
    /// A hash of its name and fingerprint.
    pub identity: u32,
    /// Its encoded description.
    pub description: &'static [u8],
    /// The type name of a closure inside it.
    pub path: fn() -> &'static str,
    /// Whether a macro wrote it, so that the tool cannot find it in the source.
    pub generated: bool,
    /// Why its patch is not used, or nothing.
    pub warning: &'static str,
    /// How to call it across its declared domain.
    pub probe: Option<Probe>,
    /// What has been kept of its calls.
    pub samples: Shared,
}

impl Guarded {
    /// What a record says of it, without the calls.
    pub(super) fn entry(&'static self, samples: &Samples) -> Entry {
        Entry {
            key: ptr::from_ref(self) as u64,
            path: (self.path)().into(),
            description: Encoded(self.description.into()),
            can_probe: self.probe.is_some(),
            traced: samples.traced,
            untraced: samples.untraced,
            paths: samples.paths(),
            logs: Vec::new(),
        }
    }
}

/// A way to call a function.
pub struct Probe {
    /// The name of the function's package.
    pub package: &'static str,
    /// For each parameter, the bits of its least and greatest values, and which lie between.
    pub ranges: &'static [(u64, u64, Values)],
    /// Calls it with one value for each parameter.
    pub call: fn(&[f64]),
}

/// What all threads share of one function.
pub struct Shared {
    /// Empty until it is first called.
    samples: Mutex<Option<Box<Samples>>>,
    /// The function that registered before it. A linked list needs no allocator before `main`.
    previous: OnceLock<Option<&'static Guarded>>,
}

impl Shared {
    /// No calls yet.
    #[allow(clippy::new_without_default, reason = "only a static is made of it")]
    pub const fn new() -> Self {
        Self {
            samples: Mutex::new(None),
            previous: OnceLock::new(),
        }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Option<Box<Samples>>> {
        self.samples.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

static LATEST: Mutex<Option<&'static Guarded>> = Mutex::new(None);

/// Adds a function to the registry, unless it is there.
pub fn register(function: &'static Guarded) {
    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    function
        .samples
        .previous
        .get_or_init(|| latest.replace(function));
}

/// Every registered function, in an order that depends on neither the linker nor the tests.
pub fn all() -> Vec<&'static Guarded> {
    let latest = *LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    let mut all: Vec<_> =
        std::iter::successors(latest, |function| *function.samples.previous.get()?).collect();
    all.sort_by_cached_key(|function| (function.identity, (function.path)()));
    all
}
