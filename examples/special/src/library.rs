//! Other people's functions. None is guarded or declared: OFP recognises them by their values.

use std::ffi::{c_uint, c_void};
use std::sync::Once;

pub use libm::{erf, lgamma, tgamma as gamma};
pub use statrs::function::erf::erf_inv;

/// The Fresnel cosine integral.
pub fn fresnel_c(x: f64) -> f64 {
    spec_math::cephes64::fresnl(x).1
}

/// GSL's mode for double precision.
const DOUBLE: c_uint = 0;

/// Makes GSL return NaN on a domain error, where it would otherwise abort.
fn keep_going() {
    #[link(name = "gsl")]
    unsafe extern "C" {
        fn gsl_set_error_handler_off() -> *const c_void;
    }
    static ONCE: Once = Once::new();
    // SAFETY: it only stores a pointer in GSL, and every GSL call waits for that.
    ONCE.call_once(|| _ = unsafe { gsl_set_error_handler_off() });
}

macro_rules! from_gsl {
    ($($name:ident($($argument:ident),+) = $symbol:ident $(with $mode:ident: $type:ty)?;)+) => {$(
        #[doc = concat!("GSL's `", stringify!($symbol), "`.")]
        pub fn $name($($argument: f64),+) -> f64 {
            // SAFETY: this is the signature in GSL's header, and it takes no pointers.
            unsafe extern "C" {
                safe fn $symbol($($argument: f64),+ $(, mode: $type)?) -> f64;
            }
            keep_going();
            $symbol($($argument),+ $(, $mode)?)
        }
    )+};
}

from_gsl! {
    bessel_i1(x) = gsl_sf_bessel_I1;
    bessel_j0(x) = gsl_sf_bessel_J0;
    sph_j0(x) = gsl_sf_bessel_j0;
    sph_j1(x) = gsl_sf_bessel_j1;
    sph_y0(x) = gsl_sf_bessel_y0;
    dilog(x) = gsl_sf_dilog;
    fermi_dirac_1(x) = gsl_sf_fermi_dirac_1;
    fermi_dirac_m1(x) = gsl_sf_fermi_dirac_m1;
    legendre_q1(x) = gsl_sf_legendre_Q1;
    lambert_w0(x) = gsl_sf_lambert_W0;
    si(x) = gsl_sf_Si;
    ci(x) = gsl_sf_Ci;
    chi(x) = gsl_sf_Chi;
    trigamma(x) = gsl_sf_psi_1;
    dawson(x) = gsl_sf_dawson;
    normal_sf(x) = gsl_sf_erf_Q;
    normal_cdf(x) = gsl_cdf_ugaussian_P;
    normal_ppf(x) = gsl_cdf_ugaussian_Pinv;
    bessel_inu(nu, x) = gsl_sf_bessel_Inu;
    bessel_knu(nu, x) = gsl_sf_bessel_Knu;
    carlson_rf(x, y, z) = gsl_sf_ellint_RF with DOUBLE: c_uint;
    carlson_rj(x, y, z, p) = gsl_sf_ellint_RJ with DOUBLE: c_uint;
}
