//! Exact algebra on expressions: a normal form in which equal terms cancel, and power series.

mod expand;
mod poly;
mod series;
mod summation;
mod taylor;
mod term;

pub use expand::{Centre, Expander};
pub use poly::{Poly, folded, tidied};
pub use summation::LONGEST;
pub use term::Term;
