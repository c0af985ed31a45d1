// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod by_macro;

pub(crate) mod by_pattern;

pub(crate) mod counted;

pub(crate) mod lent_stepped;

pub(crate) mod quantised;

pub(crate) mod scaled;
