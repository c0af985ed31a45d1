//! The working precision and the remaining budget of the evaluation on this thread.
//!
//! The budget counts estimated nanoseconds, never measured ones, so results do not depend on the
//! machine. Once it is spent every operation gives NaN at once.

use std::cell::Cell;

const MAX_BITS: f64 = 50_000.0;

thread_local! {
    static BITS: Cell<u32> = const { Cell::new(64) };
    static BUDGET: Cell<i64> = const { Cell::new(0) };
}

/// The working precision.
pub fn precision() -> u32 {
    BITS.get()
}

/// The working precision, for comparing with sizes.
pub fn bits() -> f64 {
    f64::from(precision())
}

/// Runs `work` at another precision.
pub fn with_bits<T>(bits: f64, work: impl FnOnce() -> T) -> T {
    if bits > MAX_BITS {
        BUDGET.set(-1);
    }
    let outer = BITS.replace((bits as u32).clamp(32, MAX_BITS as u32));
    let result = work();
    BITS.set(outer);
    result
}

/// Runs `work` with the bits that it is expected to lose added. This only saves a second attempt.
pub fn guarded<T>(loss: f64, work: impl FnOnce() -> T) -> T {
    with_bits(bits() + loss.max(0.0), work)
}

/// Runs `work` on a budget of its own.
pub fn with_budget<T>(milliseconds: i64, work: impl FnOnce() -> T) -> T {
    let outer = BUDGET.replace(milliseconds * 1_000_000);
    let result = work();
    BUDGET.set(outer);
    result
}

/// Pays for some operations of linear cost and some multiplications; false if the budget is spent.
pub fn spend(additions: i64, multiplications: i64) -> bool {
    let limbs = i64::from(precision() / 64 + 1);
    let product = 100 + limbs * (limbs.min(64) + limbs / 8) / 2;
    BUDGET.set(BUDGET.get() - additions * (80 + limbs) - multiplications * product);
    !exhausted()
}

/// Whether the budget is spent, so that whatever was computed is void.
pub fn exhausted() -> bool {
    BUDGET.get() < 0
}

/// The items of a loop whose length depends on an argument, until the budget is spent.
pub fn steps<I: IntoIterator>(items: I) -> impl Iterator<Item = I::Item> {
    items.into_iter().take_while(|_| spend(1, 0))
}
