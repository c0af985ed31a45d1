//! What the tool knows of a driver: enough to make its arguments, and to write its call as Rust.

use std::path::PathBuf;

use ofp_core::model::Function;

/// Where a function is, with the line and column of its name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// In this file.
    Written(PathBuf, (u32, u32)),
    /// In a macro, which writes it for this type or trait, or for none.
    Expanded(String, (u32, u32)),
}

impl Place {
    /// That of a function which no macro writes.
    pub fn of(function: &Function) -> Self {
        Self::Written(function.file.clone().into(), function.span.start)
    }

    /// Each that a function of the record may have, the likeliest first. Its path does not tell a
    /// type from a module.
    pub fn all_of(function: &Function) -> [Self; 3] {
        let owner = function.path.rsplit("::").nth(1).unwrap_or_default();
        let expanded = |owner: &str| Self::Expanded(owner.into(), function.span.start);
        [Self::of(function), expanded(owner), expanded("")]
    }
}

/// How an argument is put together from values that the tape gives.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A value of the type that has this index among those that the driver takes.
    Leaf(usize),
    /// A reference, and whether it is mutable.
    Lent(Box<Shape>, bool),
    /// Any number of items. Their Rust goes between the two texts.
    List(Box<Shape>, [&'static str; 2]),
    /// An array of this length.
    Array(Box<Shape>, usize),
    /// An `Option`.
    Maybe(Box<Shape>),
    /// A tuple, a range or a `Box`: the parts, with the texts before, between and after them.
    Parts(Vec<Shape>, [&'static str; 3]),
    /// Something that holds no number, and is always this expression.
    Fixed(&'static str),
}

/// How a call is written.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// This path, and the arguments in brackets.
    Function(String),
    /// A method of the first argument, and the trait that must be imported for it.
    Method(String, Option<String>),
    /// An operator, between its operands or before the only one.
    Operator(&'static str),
    /// This path, and each argument as the field of its name.
    Fields(String),
    /// Text with a float literal between each two pieces, which are the driver's one argument.
    Excerpt(Excerpt),
}

/// Rust whose float literals can be varied.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Excerpt {
    /// The `use` declarations that it needs.
    pub imports: Vec<String>,
    /// The text around the literals. A newline ends each statement before the last expression.
    pub pieces: Vec<String>,
    /// The literals as they were written.
    pub literals: Vec<f64>,
}

/// What a driver can hand to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gives {
    /// Nothing.
    Nothing,
    /// Its result, after this has taken it out of any `Option` or `Result`.
    Result(&'static str),
    /// Its receiver, which it has changed.
    Receiver,
}

/// Code in the copy that makes one call.
#[derive(Clone, Debug)]
pub struct Driver {
    /// The function that it calls, if that is in the source.
    pub place: Option<Place>,
    /// Whether its outputs are of interest. If not, it only makes values for others.
    pub is_entry: bool,
    /// How the call is written.
    pub form: Form,
    /// The name and the shape of each argument.
    pub parameters: Vec<(String, Shape)>,
    /// What it can hand on.
    pub gives: Gives,
    /// Whether a number that is passed needs its type as a suffix.
    pub needs_suffixes: bool,
    /// The module within which its call can be written.
    pub scope: String,
    /// The file at whose end a test of it can go.
    pub file: PathBuf,
    /// The crate that it is in, as an index into the package's roots.
    pub root: usize,
    /// The names by which [`Effects`](crate::runner::effects::Effects) knows what it runs.
    pub runs: Vec<String>,
}
