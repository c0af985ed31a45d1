// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod cos_cos;

pub(crate) mod cos_sin;

pub(crate) mod cos_x2;

pub(crate) mod exp_1;

pub(crate) mod exp_2;

pub(crate) mod exp_exp;

pub(crate) mod exp_x;

pub(crate) mod log_log;

pub(crate) mod log_x;

pub(crate) mod sin_sin;

pub(crate) mod sin_tan;

pub(crate) mod sqrt_exp;

pub(crate) mod tan_tan;

pub(crate) mod x_tan;

pub(crate) mod x_x2;
