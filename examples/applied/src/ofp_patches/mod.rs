// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod body_kinetic_energy;

pub(crate) mod box_cox;

pub(crate) mod circle_horizon;

pub(crate) mod circle_sagitta;

pub(crate) mod circle_segment_area;

pub(crate) mod dipole;

pub(crate) mod drag_fall;

pub(crate) mod einstein_heat;

pub(crate) mod entropy;

pub(crate) mod growing_annuity;

pub(crate) mod growth_rate;

pub(crate) mod langevin;

pub(crate) mod log_sum_exp;

pub(crate) mod mortgage;

pub(crate) mod planck;

pub(crate) mod poisson_deviance;

pub(crate) mod redshift;

pub(crate) mod softplus;

pub(crate) mod third_side;

pub(crate) mod vasicek_variance;
