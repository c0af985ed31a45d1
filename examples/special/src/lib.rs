//! The OFP-Repair paper's functions that call GSL or another library, and its real bugs.
//!
//! Building it needs GSL: `libgsl-dev` on Debian.

mod ofp_patches;

mod bugs;
mod functions;
pub mod library;

pub use bugs::*;
pub use functions::*;

#[cfg(test)]
mod tests {
    use super::*;

    /// One call each is enough: OFP explores the declared domains by itself.
    #[test]
    fn results_are_finite() {
        let results = [
            exp_bi(0.005),
            bj_sin(0.005),
            di_tan(0.005),
            log_erf(0.005),
            acos_fd(0.005),
            ei(0.005),
            q1_w(0.005),
            bj_tan(0.005),
            si_tan(0.005),
            by_psi(0.005),
            fdm_log(0.005),
            eq_sqrt(0.005),
            w_var(2.71),
            w_log(2.71),
            pow_df(0.005),
            chi_ci(0.005),
            fc_bj(0.005),
            rayleigh_cdf(1.0),
            rayleigh_ppf(0.5),
            erfcinv(0.25),
            levy_cdf(1.0),
            levy_ppf(0.25),
            exprel_2(1.0),
            hyperg_0f1(1e-200, 1e-200),
            gamma_inc_q(1e-11, 1e-50),
            ellint_p(4.5e-119, 2.5e-138, 1.5e251),
        ];
        assert!(results.iter().all(|x| x.is_finite()), "{results:?}");
    }
}
