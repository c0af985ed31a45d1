//! What a generated driver makes its arguments with.
//!
//! A driver takes its arguments from the tape, and calls one function of the user's. That may be
//! the entry, whose outputs are wanted, or a constructor, whose result another driver takes. Drivers
//! find each other by key, so the user's types implement no trait of ours.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use ofp_core::model::served::{Offer, TODAY};
use ofp_core::model::stored::Log;

use super::outputs::{Outputs, Readers};
use super::serve;

/// Calls one function, at one choice of its generic parameters.
pub struct Driver {
    /// The names of the types that it takes.
    pub takes: fn() -> Vec<&'static str>,
    /// The name of the type that it gives.
    pub gives: Option<fn() -> &'static str>,
    /// Makes the call. `None` if an argument was refused.
    pub run: fn(&mut Tape<'_>) -> Option<()>,
}

/// The drivers of an executable, and the readers of its structs.
#[derive(Default)]
pub struct Drivers {
    by_key: BTreeMap<u32, Driver>,
    /// How to read each struct.
    pub readers: Readers,
}

/// Each module's function that adds its drivers.
static MODULES: Mutex<Vec<fn(&mut Drivers)>> = Mutex::new(Vec::new());

/// Announces a module's drivers.
pub fn announce(add: fn(&mut Drivers)) {
    let mut modules = MODULES.lock().unwrap_or_else(PoisonError::into_inner);
    modules.push(add);
}

impl Drivers {
    pub(super) fn gather() -> Self {
        let mut drivers = Self::default();
        let modules = MODULES.lock().unwrap_or_else(PoisonError::into_inner);
        modules.iter().for_each(|add| add(&mut drivers));
        drivers
    }

    /// Adds a driver.
    pub fn add(&mut self, key: u32, driver: Driver) {
        self.by_key.insert(key, driver);
    }

    pub(super) fn offers(&self) -> Vec<Offer> {
        let offer = |(&key, driver): (&u32, &Driver)| Offer {
            key,
            takes: (driver.takes)().into_iter().map(Into::into).collect(),
            gives: driver.gives.map(|name| name().into()),
        };
        self.by_key.iter().map(offer).collect()
    }
}

/// Stands in for a generic driver whose bounds some types do not meet. Method lookup finds it only
/// after the driver's own trait, so such a choice of types still compiles.
pub trait Unmet {
    /// Adds nothing.
    fn __ofp_add(&self, _: &mut Drivers, _: u32) {}
}

impl<T> Unmet for &T {}

/// One call in the making.
pub struct Tape<'a> {
    drivers: &'a Drivers,
    numbers: std::slice::Iter<'a, f64>,
    /// How many drivers are running. The first is the entry's.
    depth: u32,
    given: Option<Box<dyn Any>>,
    /// What the next driver takes first, in place of making it.
    receiver: Option<Box<dyn Any>>,
    pub(super) has_begun: bool,
    pub(super) logs: Option<Vec<Log>>,
    pub(super) outputs: Outputs<'a>,
}

macro_rules! primitives {
    ($id:expr, $number:expr; $($ty:ty)+) => {$(
        if $id == TypeId::of::<$ty>() {
            return Some(Box::new(*$number? as $ty));
        }
    )+};
}

impl<'a> Tape<'a> {
    pub(super) fn new(drivers: &'a Drivers, numbers: &'a [f64]) -> Self {
        Self {
            drivers,
            numbers: numbers.iter(),
            depth: 0,
            given: None,
            receiver: None,
            has_begun: false,
            logs: None,
            outputs: Outputs::new(&drivers.readers),
        }
    }

    /// Runs the driver whose key comes next.
    pub(super) fn run(&mut self) -> Option<()> {
        let key = *self.numbers.next()?;
        if key < 0.0 {
            return self.repeat(-key as usize);
        }
        let driver = self.drivers.by_key.get(&(key as u32))?;
        self.depth += 1;
        (driver.run)(self)?;
        self.depth -= 1;
        Some(())
    }

    /// Makes a value, and hands it this many times to the driver that comes after it.
    fn repeat(&mut self, times: usize) -> Option<()> {
        self.run()?;
        let step = self.numbers.clone();
        for _ in 0..times {
            (self.numbers, self.receiver) = (step.clone(), self.given.take());
            self.run()?;
        }
        Some(())
    }

    /// It is not generic, so that a user's crate compiles no copy of it.
    fn take_any(&mut self, id: TypeId) -> Option<Box<dyn Any>> {
        if self.receiver.is_some() {
            return self.receiver.take();
        }
        let is_float = id == TypeId::of::<f64>() || id == TypeId::of::<f32>();
        if let (false, &[f64::INFINITY, since, ..]) = (is_float, self.numbers.as_slice()) {
            self.numbers.nth(1);
            primitives!(id, Some(&(TODAY + since as u64)); u64 i64 u128 i128);
        }
        primitives!(id, self.numbers.next(); f64 f32 usize isize u8 i8 u16 i16 u32 i32 u64 i64 u128 i128);
        if id == TypeId::of::<bool>() {
            return Some(Box::new(*self.numbers.next()? != 0.0));
        }
        self.run()?;
        self.given.take()
    }

    /// The next value.
    pub fn take<T: 'static>(&mut self) -> Option<T> {
        match self.take_any(TypeId::of::<T>())?.downcast() {
            Ok(value) => Some(*value),
            Err(_) => None,
        }
    }

    /// The next list.
    pub fn list<T>(&mut self, item: fn(&mut Tape<'_>) -> Option<T>) -> Option<Vec<T>> {
        let (mut items, length) = (Vec::new(), *self.numbers.next()?);
        let first = self.numbers.clone();
        for _ in 0..length.abs() as usize {
            if length < 0.0 {
                self.numbers = first.clone();
            }
            items.push(item(self)?);
        }
        Some(items)
    }

    /// The next array.
    pub fn array<T, const N: usize>(
        &mut self,
        item: fn(&mut Tape<'_>) -> Option<T>,
    ) -> Option<[T; N]> {
        self.list(item)?.try_into().ok()
    }

    /// The numbers that stand for the literals of a test.
    pub fn literals(&mut self) -> Option<Literals> {
        Some(Literals(self.list(|tape| tape.take())?.leak()))
    }

    /// Says that the arguments are made, and the function is about to be called.
    pub fn begin(&mut self) {
        if self.depth == 1 {
            self.has_begun = true;
            serve::begin_logs();
        }
    }

    /// Says that it has returned. If it is the entry, gives what to show its outputs to.
    pub fn end(&mut self) -> Option<&mut Outputs<'a>> {
        (self.depth == 1).then(|| {
            self.logs = Some(serve::take_logs());
            &mut self.outputs
        })
    }

    /// Hands a value to the driver that asked for it.
    pub fn give<T: 'static>(&mut self, value: T) {
        self.given = Some(Box::new(value));
    }
}

/// Lends a value for good, so that what is made from it may borrow it.
pub fn leak<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

/// The numbers that stand for the float literals of a test.
#[derive(Clone, Copy)]
pub struct Literals(&'static [f64]);

impl Literals {
    /// The number at `index`, in the type that the compiler infers for the literal as `written`.
    pub fn at<T: 'static>(self, index: usize, mut written: T) -> T {
        let any: &mut dyn Any = &mut written;
        if let Some(float) = any.downcast_mut::<f64>() {
            *float = self.0[index];
        } else if let Some(float) = any.downcast_mut::<f32>() {
            *float = self.0[index] as f32;
        }
        written
    }
}
