//! The catalogue against independent values and against itself.
#![cfg(feature = "repair")]

mod formulas;
mod series;
mod support;
mod values;
