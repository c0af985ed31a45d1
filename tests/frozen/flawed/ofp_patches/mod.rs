// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod labelled;

pub(crate) mod mixture;

pub(crate) mod padded;

pub(crate) mod spread;

pub(crate) mod valid_only;
