//! `taylor` and `singular` against `value`.

use ofp_core::catalogue::{Entry, Part, entries, find};
use rug::Float;
use rug::ops::Pow;

use crate::support::{agree, arguments, assert_none, evaluate, exact, parameters};

fn polynomial(coefficients: &[Float], t: &Float) -> Float {
    coefficients
        .iter()
        .rev()
        .fold(exact(0.0), |sum, c| sum * t + c)
}

fn expansion(parts: &[Part], arguments: &[Float], t: &Float) -> Float {
    let term = |part: &Part| {
        let factor = evaluate(&part.factor, arguments, t, 400);
        factor * t.clone().pow(part.first) * polynomial(&part.coefficients, t)
    };
    parts
        .iter()
        .map(term)
        .fold(exact(0.0), |sum, term| sum + term)
}

fn all_parameters() -> impl Iterator<Item = (&'static Entry, &'static [f64])> {
    entries()
        .iter()
        .flat_map(|&entry| parameters(entry).iter().map(move |&p| (entry, p)))
}

/// Every point where a function is real on a side has a Taylor series or an expansion that sums
/// to its value there, but for these.
fn lacks_expansion(entry: &Entry, x: f64) -> bool {
    match entry.name {
        "erf_inv" | "erfc_inv" | "normal_ppf" | "normal_isf" => x.fract() == 0.0,
        "lambert_wm1" => x == 0.0,
        "lambert_w0" => x.is_infinite(),
        "carlson_rc" | "zeta" | "gamma" | "rgamma" | "lgamma" | "digamma" | "trigamma"
        | "polygamma" | "beta" | "ln_beta" => x == f64::NEG_INFINITY,
        _ => false,
    }
}

#[test]
fn series_sum_to_the_value_nearby() {
    let mut faults = Vec::new();
    for (entry, parameters) in all_parameters() {
        for x in [0.0, 1e-40, 0.3, -0.3, 1.0, -1.0, 2.0, -2.0, 9.7, -45.1] {
            let centre = arguments(parameters, &exact(x));
            let taylor = (entry.taylor)(&centre, 12, 200);
            let taylor = taylor.map(|coefficients| {
                vec![Part {
                    factor: "1".into(),
                    first: 0,
                    coefficients,
                }]
            });
            let parts = taylor.or_else(|| (entry.singular)(&centre, 12, 200));
            for side in [1.0, -1.0] {
                let t = exact(side * if x == 1e-40 { x } else { 1.0 }) >> 16;
                let point = arguments(parameters, &(exact(x) + &t));
                let value = (entry.value)(&point, 200);
                let fine = match &parts {
                    _ if !value.is_finite() => true,
                    Some(parts) => agree(&expansion(parts, &point, &t), &value, 130),
                    None => lacks_expansion(entry, x),
                };
                if !fine {
                    faults.push(format!(
                        "{}{parameters:?} at {x}, side {side}, {}",
                        entry.name,
                        parts.is_some()
                    ));
                }
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn expansions_at_infinity_sum_to_the_value() {
    let mut faults = Vec::new();
    for (entry, parameters) in all_parameters() {
        for x in [4000.3, -4000.3] {
            let parts =
                (entry.singular)(&arguments(parameters, &exact(x * f64::INFINITY)), 20, 200);
            let point = arguments(parameters, &exact(x));
            let value = (entry.value)(&point, 200);
            let fine = match &parts {
                _ if !value.is_finite() => true,
                Some(parts) => agree(&expansion(parts, &point, &exact(x).recip()), &value, 160),
                None => lacks_expansion(entry, x * f64::INFINITY),
            };
            if !fine {
                faults.push(format!(
                    "{}{parameters:?} at {x}, {}",
                    entry.name,
                    parts.is_some()
                ));
            }
        }
    }
    assert_none(&faults);
}

/// Beside its limit such a tail is invisible at 4000, so it is checked further in.
#[test]
fn exponentially_small_tails_are_right() {
    let cases = [
        ("erf", 12.0),
        ("erfc", -12.0),
        ("ln_erfc", -12.0),
        ("normal_cdf", 14.0),
        ("normal_sf", -14.0),
        ("fermi_dirac_1", 80.0),
        ("fermi_dirac_2", 80.0),
        ("sph_i1_scaled", -40.0),
        ("zeta", 150.0),
    ];
    for (name, x) in cases {
        let entry = find(name).unwrap();
        let parts = (entry.singular)(&[exact(x * f64::INFINITY)], 30, 400).unwrap();
        let (point, t) = ([exact(x)], exact(x).recip());
        let tail = (entry.value)(&point, 400) - expansion(&parts[..1], &point, &t);
        assert!(
            agree(&expansion(&parts[1..], &point, &t), &tail, 40),
            "{name}"
        );
    }
}

#[test]
fn lambert_expands_at_its_branch_point() {
    let branch = -Float::with_val(320, -1).exp();
    for entry in ["lambert_w0", "lambert_wm1"].map(|name| find(name).unwrap()) {
        let centre = [branch.clone()];
        assert!((entry.taylor)(&centre, 8, 320).is_none());
        let parts = (entry.singular)(&centre, 30, 320).unwrap();
        let t = exact(1.0) >> 12;
        let point = [exact(0.0) + &t + &branch];
        assert!(agree(
            &expansion(&parts, &point, &t),
            &(entry.value)(&point, 320),
            280
        ));
    }
}

#[test]
fn long_series_keep_their_precision() {
    let mut faults = Vec::new();
    for entry in entries() {
        let x = Float::with_val(320, 0.1).sqrt()
            * if entry.name == "lambert_wm1" {
                -0.5
            } else {
                1.0
            };
        let centre = arguments(parameters(entry)[0], &x);
        let series = [200, 320].map(|precision| (entry.taylor)(&centre, 64, precision));
        let t = exact(1.0) >> 8;
        let value = (entry.value)(
            &arguments(parameters(entry)[0], &(exact(0.0) + &x + &t)),
            320,
        );
        let [Some(low), Some(high)] = series else {
            faults.push(format!("{} has no series", entry.name));
            continue;
        };
        if !(low.iter().zip(&high).all(|(a, b)| agree(a, b, 194))
            && agree(&polynomial(&high, &t), &value, 310))
        {
            faults.push(format!("{} loses precision", entry.name));
        }
    }
    assert_none(&faults);
}

#[test]
fn high_orders_have_series_close_to_zero() {
    for (name, order) in [
        ("bessel_jnu", 2.0),
        ("bessel_inu", 30.0),
        ("bessel_jnu", 90.0),
        ("gamma_p", 2.0),
    ] {
        let (entry, point) = (find(name).unwrap(), [exact(order), exact(1e-300)]);
        let series = (entry.taylor)(&point, 40, 320).unwrap();
        assert!(
            agree(&series[0], &(entry.value)(&point, 320), 310),
            "{name}({order})"
        );
    }
}

#[test]
fn symmetry_gives_exact_zeros() {
    let odd = [
        "erf",
        "erfc",
        "erf_inv",
        "dawson",
        "si",
        "shi",
        "bessel_j1",
        "sph_j1",
        "fresnel_c",
        "fermi_dirac_m1",
        "legendre_q0",
    ];
    let even = [
        "normal_pdf",
        "bessel_i0",
        "sph_j0",
        "legendre_q1",
        "elliptic_k_modulus",
    ];
    let centres = odd
        .map(|name| (name, 0.0, 2))
        .into_iter()
        .chain(even.map(|name| (name, 0.0, 1)));
    for (name, x, first) in centres.chain([("normal_ppf", 0.5, 0), ("fermi_dirac_1", 0.0, 4)]) {
        let series = (find(name).unwrap().taylor)(&[exact(x)], 64, 320).unwrap();
        assert!(
            series.iter().skip(first).step_by(2).all(Float::is_zero),
            "{name}"
        );
    }
}
