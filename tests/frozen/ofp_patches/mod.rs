// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod gain;

pub(crate) mod versine;
