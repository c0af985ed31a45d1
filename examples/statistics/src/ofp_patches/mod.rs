// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod dot;

pub(crate) mod geometric_mean;

pub(crate) mod log_sum_exp;

pub(crate) mod mean;

pub(crate) mod norm;

pub(crate) mod ring_area;

pub(crate) mod rolling_variance;

pub(crate) mod slope;

pub(crate) mod softmax;

pub(crate) mod variance;
