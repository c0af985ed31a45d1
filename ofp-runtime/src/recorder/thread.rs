//! Each thread's log, and its cache of which types are numbers.

use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::any::TypeId;
use std::cell::Cell;
use std::ptr;

use ofp_core::model::event::{self, Event};

use super::budget::Budgets;
use super::class::Class;
use super::serve::OutOfFuel;
use super::{journal, mode};

/// The most events that one call logs.
pub const EVENT_LIMIT: usize = 40_000;
/// Leaves room to trace the callees of a call that has reached the limit.
pub const CAPACITY: usize = 3 * EVENT_LIMIT;

#[repr(C, packed)]
struct Unaligned<T>(T);

pub struct Thread {
    /// How many events are logged.
    pub len: usize,
    /// Logging stops here. No call is being traced if `len` has reached it.
    pub limit: usize,
    /// Whether the call that is starting should be offered as a sample of its own function.
    pub offer: bool,
    /// The shape of the last call offered.
    pub last_shape: u64,
    /// Whether the thread ends before the process does. When the main thread ends, another may
    /// have been stopped while it held a lock.
    ends_first: bool,
    /// While it serves the tool's calls, one more than the events that may yet be dropped; else 0.
    pub fuel: u64,
    pub budgets: Budgets,
    /// How many values have been too long to show.
    pub too_long: u32,
    keys: [usize; 512],
    classes: [std::mem::MaybeUninit<Class>; 512],
    pub events: [Event; CAPACITY],
}

impl Thread {
    /// Logs the value at `address`. One that is not a number is left out unless `always`.
    ///
    /// # Safety
    ///
    /// `address` must point to a value of the type whose id `type_id` gives.
    pub unsafe fn log(
        &mut self,
        tag: u32,
        mut address: *const u8,
        type_id: fn() -> TypeId,
        always: bool,
    ) {
        if self.len >= self.limit {
            return self.burn();
        }
        // The function's address serves as a key: instances that the linker merges have one result.
        let key = type_id as usize;
        let slot = (key >> 4 ^ key >> 13) & 511;
        if self.keys[slot] != key {
            self.keys[slot] = key;
            self.classes[slot].write(Class::of(type_id()));
        }
        // SAFETY: a slot's class is written along with its key, and no key is zero. The reads
        // are of the type that the caller vouches for.
        self.events[self.len] = unsafe {
            match self.classes[slot].assume_init() {
                Class::Double => Event {
                    tag: tag | event::FLOAT,
                    address: address as u32,
                    bits: (*(address as *const Unaligned<u64>)).0,
                },
                Class::Number(kind, mut references, read) => {
                    while references > 0 {
                        address = (*(address as *const Unaligned<*const u8>)).0;
                        references -= 1;
                    }
                    Event {
                        tag: tag | kind,
                        address: address as u32,
                        bits: read(address).to_bits(),
                    }
                }
                _ if !always => return,
                Class::Boolean => Event {
                    tag: tag | event::BOOLEAN,
                    address: 0,
                    bits: *address as u64,
                },
                Class::Other => Event {
                    tag,
                    address: 0,
                    bits: 0,
                },
            }
        };
        self.len += 1;
    }

    /// Starts a call of the tool's, which is stopped once this many events have been dropped.
    pub fn serve(&mut self, fuel: u64) {
        (self.len, self.limit, self.fuel) = (0, 0, fuel + 1);
    }

    /// Counts an event that there is no room for.
    #[inline(always)]
    pub fn burn(&mut self) {
        if self.fuel > 1 {
            self.fuel -= 1;
        } else if self.fuel == 1 && !std::thread::panicking() {
            std::panic::resume_unwind(Box::new(OutOfFuel));
        }
    }

    pub fn push(&mut self, tag: u32, bits: u64) {
        if self.len < self.limit {
            self.events[self.len] = Event {
                tag,
                address: 0,
                bits,
            };
            self.len += 1;
        }
    }
}

/// Saves and frees the thread's state when the thread ends.
struct Owner;

impl Drop for Owner {
    fn drop(&mut self) {
        let thread = CURRENT.replace(OFF) as *mut Thread;
        // SAFETY: it is this thread's state, and nothing can find it any more.
        let state = unsafe { &*thread };
        if state.ends_first {
            journal::save(state.budgets.called.iter().flatten().copied());
        }
        // SAFETY: `allocate` made it with this layout. Thread-locals are destroyed after every
        // frame has ended, and `OFF` keeps later ones from finding it.
        unsafe { dealloc(thread.cast(), Layout::new::<Thread>()) };
    }
}

const UNSET: usize = 0;
const OFF: usize = 1;

thread_local! {
    static CURRENT: Cell<usize> = const { Cell::new(UNSET) };
    static OWNER: Owner = const { Owner };
}

/// This thread's state, or null if it does not record.
#[inline(always)]
pub fn current() -> *mut Thread {
    match CURRENT.get() {
        UNSET => start(),
        OFF => ptr::null_mut(),
        address => address as *mut Thread,
    }
}

/// Acts on this thread's state, between the user's calls.
pub fn with_thread<T>(action: impl FnOnce(&mut Thread) -> T) -> Option<T> {
    // SAFETY: it is this thread's state, and no guarded function is running.
    unsafe { current().as_mut() }.map(action)
}

/// Makes this thread trace every call, or as few as for a hot function, even in a benchmark.
/// It is for measuring the recorder itself.
pub fn set_tracing(on: bool) {
    let thread = match current() {
        thread if thread.is_null() => allocate(),
        thread => thread,
    };
    // SAFETY: it is this thread's state, to which no reference outlives a call of the recorder.
    if let Some(thread) = unsafe { thread.as_mut() } {
        (thread.budgets.unlimited, thread.budgets.exhausted) = (on, !on);
    }
}

#[cold]
fn start() -> *mut Thread {
    // A guarded function that the set-up itself reaches, as in an allocator, is not recorded.
    CURRENT.set(OFF);
    if !mode::is_recording() {
        return ptr::null_mut();
    }
    let is_real = mode::is_a_real_run();
    if is_real {
        journal::keep_saving();
    }
    let thread = allocate();
    // SAFETY: it has just been allocated, and nothing else refers to it.
    if let Some(thread) = unsafe { thread.as_mut() } {
        thread.budgets.unlimited = is_real;
    }
    thread
}

fn allocate() -> *mut Thread {
    // SAFETY: the layout is not empty, and all zeros is a valid `Thread`.
    let thread = unsafe { alloc_zeroed(Layout::new::<Thread>()) }.cast::<Thread>();
    if !thread.is_null() {
        // SAFETY: it has just been allocated, and nothing else refers to it.
        unsafe { (*thread).ends_first = std::thread::current().name() != Some("main") };
        CURRENT.set(thread as usize);
        // If this thread is already ending, its state is left to the process.
        _ = OWNER.try_with(|_| ());
    }
    thread
}
