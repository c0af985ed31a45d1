// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod growth;

pub(crate) mod rolling_squares;

pub(crate) mod softmax;
