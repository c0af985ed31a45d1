//! A limit on the steps and the nesting of symbolic work, whatever its loops and recursions do.
//!
//! Everything that builds or evaluates expressions spends steps. When they run out the work is
//! unwound, as salsa cancels a query, so no routine needs a way of its own to give up. Steps are
//! counted, not timed, so the outcome is the same on every machine.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// How deep recursions may nest. Real derivations stay under 60, and a thread's stack holds ten times this.
const DEEPEST: usize = 160;

thread_local! {
    /// The steps that are left; `None` where there is no limit.
    static STEPS: Cell<Option<usize>> = const { Cell::new(None) };
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

struct Exhausted;

fn give_up() -> ! {
    panic::resume_unwind(Box::new(Exhausted))
}

/// The result of `work`, or `None` if it needs more than `steps`, or more than an outer limit leaves.
pub fn within<T>(mut steps: usize, work: impl FnOnce() -> T) -> Option<T> {
    from(&mut steps, work)
}

/// The same, where `steps` is left with those that were not spent.
pub fn from<T>(steps: &mut usize, work: impl FnOnce() -> T) -> Option<T> {
    let outer = STEPS.get();
    let granted = outer.map_or(*steps, |left| left.min(*steps));
    STEPS.set(Some(granted));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let spent = granted - STEPS.get().unwrap_or(0);
    *steps -= spent;
    STEPS.set(outer.map(|left| left - spent));
    match result {
        Ok(value) => Some(value),
        Err(payload) if payload.is::<Exhausted>() => None,
        Err(payload) => panic::resume_unwind(payload),
    }
}

/// Counts steps, each about the work of making one node.
#[inline]
pub fn spend(steps: usize) {
    if let Some(left) = STEPS.get() {
        STEPS.set(Some(left.saturating_sub(steps)));
        if left < steps {
            give_up();
        }
    }
}

/// One level of a recursion, for as long as it lives.
pub struct Nested(());

impl Nested {
    /// Enters the level.
    pub fn enter() -> Self {
        spend(1);
        if DEPTH.get() >= DEEPEST && STEPS.get().is_some() {
            give_up();
        }
        DEPTH.set(DEPTH.get() + 1);
        Self(())
    }
}

impl Drop for Nested {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn descend(levels: u64) -> u64 {
        let _level = Nested::enter();
        if levels == 0 {
            0
        } else {
            descend(levels - 1) + 1
        }
    }

    #[test]
    fn long_loops_and_deep_recursions_are_given_up() {
        assert_eq!(within(1000, || (0..u64::MAX).for_each(|_| spend(1))), None);
        assert_eq!(within(usize::MAX, || descend(u64::MAX)), None);
        assert_eq!(within(1000, || descend(100)), Some(100));
    }

    #[test]
    fn inner_work_counts_against_the_outer_limit() {
        let tries = within(100, || [(); 3].map(|()| within(60, || spend(40))));
        assert_eq!(tries, Some([Some(()), Some(()), None]));
    }
}
