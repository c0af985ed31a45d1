//! The guarded functions that are linked into this executable.

use std::sync::{Mutex, MutexGuard, PoisonError};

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

/// A way to call a function.
pub struct Probe {
    /// For each parameter, the bits of its least and greatest values, and which lie between.
    pub ranges: &'static [(u64, u64, Values)],
    /// Calls it with one value for each parameter.
    pub call: fn(&[f64]),
}

/// The samples of one function, from all threads; empty until it is first called.
#[derive(Default)]
pub struct Shared(Mutex<Option<Box<Samples>>>);

impl Shared {
    /// No calls yet.
    pub const fn new() -> Self {
        Self(Mutex::new(None))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Option<Box<Samples>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An entry of the registry.
pub struct Registered(pub &'static Guarded);

inventory::collect!(Registered);

/// Every guarded function, in an order that does not depend on the linker.
pub fn all() -> Vec<&'static Guarded> {
    let mut all: Vec<_> = inventory::iter::<Registered>()
        .map(|entry| entry.0)
        .collect();
    all.sort_by_cached_key(|function| (function.identity, (function.path)()));
    all
}
