//! Takes a call's outputs apart, each with the Rust that leads to it.
//!
//! A driver opens the containers that its signature shows. What is inside is a float, a struct with
//! a generated reader, or else whatever `Debug` says of it.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::fmt::{self, Debug, Write};

use ofp_core::model::served::{NO_SCOPE, Output, Seen};

/// The most outputs of one call.
const MOST_OUTPUTS: usize = 4096;
/// The most bytes that are kept of one value's `Debug` text.
const MOST_TEXT: usize = 1 << 16;

type Reader = Box<dyn Fn(*const (), &mut Outputs<'_>)>;

/// How to read each of the crate's structs and generic enums.
#[derive(Default)]
pub struct Readers(BTreeMap<TypeId, Reader>);

impl Readers {
    /// Adds the reader of one type.
    pub fn add<T: 'static>(&mut self, read: fn(&T, &mut Outputs<'_>)) {
        // SAFETY: `Outputs::value` passes the address of a value whose type has this id.
        let reader: Reader = Box::new(move |at, outputs| read(unsafe { &*at.cast() }, outputs));
        self.0.insert(TypeId::of::<T>(), reader);
    }
}

/// The outputs so far, and the way to the value at hand.
pub struct Outputs<'a> {
    readers: &'a Readers,
    pub(super) list: Vec<Output>,
    argument: Option<u32>,
    path: String,
    scope: &'static str,
}

/// Text that ends at a number of bytes.
pub(super) struct Bounded(pub String, pub usize);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        if self.0.len() > self.1 {
            return Err(fmt::Error);
        }
        Ok(())
    }
}

impl<'a> Outputs<'a> {
    pub(super) fn new(readers: &'a Readers) -> Self {
        Self {
            readers,
            list: Vec::new(),
            argument: None,
            path: String::new(),
            scope: "",
        }
    }

    /// Says that what follows lies in this argument.
    pub fn argument(&mut self, index: u32) {
        self.argument = Some(index);
    }

    fn push(&mut self, seen: Seen) {
        if self.list.len() < MOST_OUTPUTS {
            self.list.push(Output {
                argument: self.argument,
                path: self.path.clone(),
                scope: self.scope.into(),
                seen,
            });
        }
    }

    /// Notes something of the value at hand, such as its variant.
    pub fn note(&mut self, text: &str) {
        self.push(Seen::Text(text.into()));
    }

    /// Notes what `Debug` says of the value at hand.
    pub fn print(&mut self, value: &dyn Debug) {
        let mut text = Bounded(String::new(), MOST_TEXT);
        _ = write!(text, "{value:?}");
        self.push(Seen::Text(text.0));
    }

    /// Reads the part that `step` leads to. `scope` is the module that it is private to, if any.
    pub fn part(&mut self, step: &str, scope: &'static str, read: &mut dyn FnMut(&mut Self)) {
        let (length, outer) = (self.path.len(), self.scope);
        self.path += step;
        self.scope = match (outer.starts_with(scope), scope.starts_with(outer)) {
            (true, _) => outer,
            (_, true) => scope,
            _ => NO_SCOPE,
        };
        read(self);
        self.path.truncate(length);
        self.scope = outer;
    }

    /// Reads the item at `index`, of an iterator or else of a list. False once there are enough.
    pub fn item(&mut self, index: usize, is_taken: bool, read: &mut dyn FnMut(&mut Self)) -> bool {
        let step = match is_taken {
            true => format!(".nth({index}).unwrap()"),
            false => format!("[{index}]"),
        };
        self.part(&step, "", read);
        index < MOST_OUTPUTS && self.list.len() < MOST_OUTPUTS
    }

    /// # Safety
    ///
    /// `at` must point to a value of the type with this id.
    unsafe fn value(&mut self, id: TypeId, at: *const (), debug: Option<&dyn Debug>) {
        if id == TypeId::of::<f64>() {
            // SAFETY: it has that type.
            return self.push(Seen::Float(unsafe { *at.cast() }, false));
        } else if id == TypeId::of::<f32>() {
            // SAFETY: it has that type.
            return self.push(Seen::Float(unsafe { *at.cast::<f32>() }.into(), true));
        }
        let first = self.list.len();
        let reader = self.readers.0.get(&id);
        reader.inspect(|read| read(at, self));
        // Outside its module, `Debug` is the only way to a private field.
        let is_hidden = |output: &Output| output.scope != self.scope;
        if let Some(debug) = debug.filter(|_| {
            reader.is_none() || self.list.len() == first || self.list[first..].iter().any(is_hidden)
        }) {
            self.print(debug);
        }
    }
}

/// A value to be read by `(&Value(..)).__ofp_read(..)`, which uses its `Debug` if it has one.
pub struct Value<'v, T: ?Sized>(pub &'v T);

/// Reads a value that has `Debug`.
pub trait Printable {
    /// Adds it to the outputs.
    fn __ofp_read(&self, outputs: &mut Outputs<'_>);
}

impl<T: Debug + ?Sized> Printable for Value<'_, T> {
    fn __ofp_read(&self, outputs: &mut Outputs<'_>) {
        let at = self.0 as *const T as *const ();
        // SAFETY: the id is that of its type.
        unsafe { outputs.value(typeid::of::<T>(), at, Some(&self.0)) }
    }
}

/// Reads any other value.
pub trait Unprintable {
    /// Adds it to the outputs.
    fn __ofp_read(&self, outputs: &mut Outputs<'_>);
}

impl<T: ?Sized> Unprintable for &Value<'_, T> {
    fn __ofp_read(&self, outputs: &mut Outputs<'_>) {
        // SAFETY: the id is that of its type.
        unsafe { outputs.value(typeid::of::<T>(), self.0 as *const T as *const (), None) }
    }
}
