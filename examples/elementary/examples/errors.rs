//! Prints each function's error at one hard input.

use elementary::*;

/// A name, the function, an input, and the true value there.
type Case = (&'static str, fn(f64) -> f64, f64, f64);

fn main() {
    #[rustfmt::skip]
    let cases: [Case; 15] = [
        ("cos_x2", cos_x2, 1e-8, 0.5),
        ("exp_2", exp_2, 1e-8, 1e-8),
        ("cos_sin", cos_sin, 1e-8, 5e-9),
        ("sin_sin", sin_sin, 1.5707958, 2.679489665491652e-14),
        ("tan_tan", tan_tan, 0.3, 1.095689254259317e-6),
        ("cos_cos", cos_cos, 1e-8, -5.099999999999566e-13),
        ("exp_exp", exp_exp, 1e-8, 2e-8),
        ("exp_1", exp_1, 1e-8, 1.0000000050000001e-8),
        ("x_tan", x_tan, 1e-8, 3.3333333333333334e-9),
        ("log_log", log_log, 1e-8, -1.00000001),
        ("log_x", log_x, 1e-8, -2e-8),
        ("sqrt_exp", sqrt_exp, 3e-9, 1.4142135634337551),
        ("sin_tan", sin_tan, 1e-8, -0.5),
        ("exp_x", exp_x, 1e-8, 1.000000005),
        ("x_x2", x_x2, 1.00000001, 0.4999999975),
    ];
    println!(
        "{:<9} {:>12} {:>24} {:>15}",
        "function", "x", "result", "relative error"
    );
    for (name, function, x, truth) in cases {
        let got = function(x);
        println!(
            "{name:<9} {x:>12?} {got:>24?} {:>15.1e}",
            (got / truth - 1.0).abs()
        );
    }
}
