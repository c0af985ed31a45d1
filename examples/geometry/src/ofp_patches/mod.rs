// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod flatness;

pub(crate) mod rotation_pitch;

pub(crate) mod signed_area;

pub(crate) mod solid_angle;

pub(crate) mod vec3_angle_to;
