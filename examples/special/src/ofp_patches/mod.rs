// ofp-index: 1

//! The accuracy patches of this crate. `cargo ofp` keeps this list.

pub(crate) mod acos_fd;

pub(crate) mod bj_sin;

pub(crate) mod bj_tan;

pub(crate) mod by_psi;

pub(crate) mod chi_ci;

pub(crate) mod di_tan;

pub(crate) mod ei;

pub(crate) mod ellint_p;

pub(crate) mod eq_sqrt;

pub(crate) mod erfcinv;

pub(crate) mod exp_bi;

pub(crate) mod exprel_2;

pub(crate) mod fc_bj;

pub(crate) mod fdm_log;

pub(crate) mod gamma_inc_q;

pub(crate) mod hyperg_0f1;

pub(crate) mod levy_cdf;

pub(crate) mod levy_ppf;

pub(crate) mod log_erf;

pub(crate) mod pow_df;

pub(crate) mod q1_w;

pub(crate) mod rayleigh_cdf;

pub(crate) mod rayleigh_ppf;

pub(crate) mod si_tan;

pub(crate) mod w_log;

pub(crate) mod w_var;
