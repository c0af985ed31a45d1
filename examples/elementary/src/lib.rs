//! The 15 elementary functions that the OFP-Repair paper evaluates.
//!
//! The paper repairs each within 0.01 of its worst point. The domains here reach 50 times as far.

mod ofp_patches;

mod functions;

pub use functions::*;

#[cfg(test)]
mod tests {
    use super::*;

    /// An ordinary test at a harmless input. OFP finds the harmful ones by itself.
    #[test]
    fn values_at_ordinary_inputs() {
        let cases = [
            (cos_x2(0.25), 0.49740125),
            (exp_2(0.25), 0.2513048),
            (cos_sin(0.25), 0.12565514),
            (sin_sin(1.25), 3.1532189e-7),
            (tan_tan(0.25), 1.0651998e-6),
            (cos_cos(0.25), -2.4740444e-7),
            (exp_exp(0.25), 0.50522463),
            (exp_1(0.25), 0.28402542),
            (x_tan(0.25), 0.083682635),
            (log_log(0.25), -1.2892242),
            (log_x(0.25), -0.51082562),
            (sqrt_exp(0.25), 1.5112992),
            (sin_tan(0.25), -0.48597511),
            (exp_x(0.25), 1.1361017),
            (x_x2(1.25), 0.44444444),
        ];
        for (got, truth) in cases {
            assert!((got / truth - 1.0).abs() < 1e-6, "{got} is not {truth}");
        }
    }
}
