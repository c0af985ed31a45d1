//! What a guarded function calls while it runs.

use std::iter::Inspect;

use ofp_core::model::event;

use super::registry::Guarded;
use super::samples::Call;
use super::shown::{MOST_BYTES, View};
use super::thread::{self, CAPACITY, EVENT_LIMIT, Thread};

/// Logs for one running function or closure, and ends its part of the log when dropped.
///
/// The pointer keeps it on its thread. No reference to the thread's state is held while the
/// user's code runs, so those made here are unique.
pub struct Frame {
    /// Null if nothing is logged.
    thread: *mut Thread,
    /// The function, if this call is to be offered as a sample of it.
    offered: Option<&'static Guarded>,
    start: usize,
    /// If this call began a log, the limit to restore.
    outer_limit: Option<usize>,
}

const IDLE: Frame = Frame {
    thread: std::ptr::null_mut(),
    offered: None,
    start: 0,
    outer_limit: None,
};

/// Whether to trace a call with these float arguments. If so, [`enter`] must follow at once.
pub fn wanted(function: &'static Guarded, arguments: &[f64]) -> bool {
    let thread = thread::current();
    if thread as usize == 0 {
        return false;
    }
    // SAFETY: it is this thread's state, and nothing else refers to it now.
    let thread = unsafe { &mut *thread };
    // A served call is all in one log, and past its end the events are still counted.
    if thread.fuel != 0 {
        return true;
    }
    thread.offer = thread.budgets.admits(function, arguments);
    thread.offer || thread.len < thread.limit
}

/// Starts the log of a call, if it is wanted.
pub fn enter(function: &'static Guarded, wanted: bool) -> Frame {
    let pointer = if wanted {
        thread::current()
    } else {
        return IDLE;
    };
    // SAFETY: as in `wanted`.
    let Some(thread) = (unsafe { pointer.as_mut() }) else {
        return IDLE;
    };
    let (start, mut outer_limit) = (thread.len, None);
    if thread.fuel != 0 {
        // The limit is the served call's.
    } else if start < thread.limit {
        thread.budgets.of(function).nested = true;
    } else if start + EVENT_LIMIT <= CAPACITY {
        outer_limit = Some(thread.limit);
        thread.limit = start + EVENT_LIMIT;
    } else {
        return IDLE;
    }
    thread.push(
        event::ENTER | function.identity << event::ID_SHIFT,
        function as *const Guarded as u64,
    );
    let offered = if thread.offer { Some(function) } else { None };
    Frame {
        thread: pointer,
        offered,
        start,
        outer_limit,
    }
}

/// Starts the log of one of the function's closures, if some call is being traced.
pub fn resume(function: &'static Guarded, tag: u32) -> Frame {
    let pointer = thread::current();
    // SAFETY: as in `wanted`.
    match unsafe { pointer.as_mut() } {
        Some(thread) if thread.len < thread.limit => {
            thread.push(tag, function as *const Guarded as u64);
            Frame {
                thread: pointer,
                offered: None,
                start: 0,
                outer_limit: None,
            }
        }
        _ => IDLE,
    }
}

/// Logs `*$address`, which must be a valid `$ty`.
macro_rules! log {
    ($frame:ident, $tag:ident, $address:expr, $ty:ty, $always:literal) => {
        if $frame.thread as usize != 0 {
            // SAFETY: the state is this thread's and otherwise unborrowed; the address is of a `$ty`.
            unsafe { (*$frame.thread).log($tag, $address as *const $ty as *const u8, typeid::of::<$ty>, $always) }
        }
    };
}

// The attribute only passes `&raw const` of places that the user's code reads or has just written.
// A reference would not do for the field of a packed struct, and `unsafe` in the expansion would
// let the place itself do unsafe things unannounced.
#[allow(clippy::not_unsafe_ptr_arg_deref)]
impl Frame {
    /// Logs a result, and returns it.
    pub fn value<T>(&self, tag: u32, value: T) -> T {
        log!(self, tag, &raw const value, T, true);
        value
    }

    /// Logs a place if it holds a number, and returns it.
    pub fn look<'a, T: ?Sized>(&self, tag: u32, place: &'a T) -> &'a T {
        log!(self, tag, place, T, false);
        place
    }

    /// The same, with its text if it holds floats of another crate's.
    pub fn look_into<'a, T: ?Sized>(
        &self,
        tag: u32,
        place: &'a T,
        view: fn(&T) -> Option<View<'_>>,
    ) -> &'a T {
        self.show(Some(tag), view(place));
        self.look(tag, place)
    }

    /// Logs a place if it holds a number.
    pub fn peek<T: ?Sized>(&self, tag: u32, place: *const T) {
        log!(self, tag, place, T, false);
    }

    /// Logs a place, whatever it holds.
    pub fn note<T: ?Sized>(&self, tag: u32, place: *const T) {
        log!(self, tag, place, T, true);
    }

    /// Logs each item as it is taken.
    pub fn items<I: Iterator>(
        &self,
        tag: u32,
        items: I,
    ) -> Inspect<I, impl FnMut(&I::Item) + Clone> {
        items.inspect(move |item| self.note(tag, item))
    }

    /// Logs the text of a result that has just been logged, and returns it.
    pub fn shown<T>(&self, value: T, view: fn(&T) -> Option<View<'_>>) -> T {
        if self.thread as usize != 0 {
            self.show(None, view(&value));
        }
        value
    }

    /// Logs the text of a value that has floats, after the `tag` of its place if that is not logged.
    pub fn show(&self, tag: Option<u32>, view: Option<View<'_>>) {
        // SAFETY: the state is this thread's, and the borrow ends before `Debug` runs.
        let state = unsafe { self.thread.as_ref() }.map(|it| (it.len, it.limit, it.too_long));
        let Some((view, (len, limit, too_long))) = view.zip(state).filter(|(_, it)| it.0 < it.1)
        else {
            return;
        };
        let Some(marks) = view.marks() else { return };
        // Printing a large array in vain is slow, so each time less of one is printed.
        let text = view.text((MOST_BYTES >> (too_long / 16).min(6)).min(8 * (limit - len)));
        // SAFETY: as above, and `Debug` has returned.
        let thread = unsafe { &mut *self.thread };
        thread.too_long += u32::from(text.is_none());
        let has_floats = |text: &String| {
            text.contains(char::is_numeric) || text.contains("NaN") || text.contains("inf")
        };
        if let Some(text) = text.filter(has_floats) {
            tag.inspect(|&tag| thread.push(tag, 0));
            for chunk in text.as_bytes().chunks(8) {
                let mut bytes = [0; 8];
                bytes[..chunk.len()].copy_from_slice(chunk);
                thread.push(event::TEXT | marks, u64::from_le_bytes(bytes));
            }
        }
    }

    /// Logs that a region has begun.
    pub fn mark(&self, tag: u32) {
        if self.thread as usize != 0 {
            // SAFETY: the state is this thread's, and otherwise unborrowed.
            let thread = unsafe { &mut *self.thread };
            if thread.len >= thread.limit {
                thread.burn();
            }
            thread.push(tag, 0);
        }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        if self.thread as usize == 0 {
            return;
        }
        // SAFETY: the state is this thread's, and otherwise unborrowed.
        let thread = unsafe { &mut *self.thread };
        let truncated = thread.len >= thread.limit;
        thread.push(event::LEAVE, 0);
        // A callee that its caller's length cut short would be reported as too long itself.
        let is_whole = (!truncated || self.outer_limit.is_some()) && !std::thread::panicking();
        if let (Some(function), true) = (self.offered, is_whole) {
            let call = Call::of(&thread.events[self.start..thread.len], truncated);
            let untraced = thread
                .budgets
                .charge(function, thread.len - self.start, &call);
            thread.last_shape = call.shape;
            if let Some(samples) = &mut *function.samples.lock() {
                samples.offer(&call, untraced);
            }
        }
        if let Some(limit) = self.outer_limit {
            (thread.len, thread.limit) = (self.start, limit);
        }
    }
}
