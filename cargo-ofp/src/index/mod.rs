//! The first stage: what a package's source says. Other stages look items up here.

pub mod attribute;
mod cfg;
mod compiled;
mod expand;
mod file;
pub mod items;
mod meta;
mod names;
mod outline;
mod rules;
pub mod select;
mod sources;
#[cfg(test)]
pub mod tests;
mod walk;
pub mod words;

pub use self::cfg::Config;
pub use self::compiled::{Bindings, Compiled, path_at};
pub use self::expand::{expand, is_expanded};
pub use self::file::{SourceFile, parse};
pub use self::meta::is_marked;
pub use self::names::{Names, PRIMITIVES, Target, is_within};
pub use self::outline::Outline;
pub use self::sources::*;
#[cfg(test)]
pub use self::walk::of_text;
pub use self::walk::{scan, survey};
