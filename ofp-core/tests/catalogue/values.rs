//! `value` against mpmath, MPFR, `libm` and itself at other precisions.

use ofp_core::catalogue::{entries, find};
use rug::Float;

use crate::support::{agree, arguments, assert_none, exact, parameters};

fn value(name: &str, arguments: &[f64], precision: u32) -> Float {
    let arguments: Vec<_> = arguments.iter().map(|&x| exact(x)).collect();
    (find(name).unwrap().value)(&arguments, precision)
}

#[test]
fn every_entry_matches_the_reference_table() {
    let rows = include_str!("reference.tsv").lines().skip(1);
    let rows: Vec<Vec<_>> = rows.map(|row| row.split('\t').collect()).collect();
    let mut faults = Vec::new();
    for row in &rows {
        let [name, arguments @ .., expected] = &row[..] else {
            panic!("short row {row:?}")
        };
        let sum = |text: &&str| {
            text.split('|')
                .fold(exact(0.0), |sum, x| sum + x.parse::<f64>().unwrap())
        };
        let arguments: Vec<_> = arguments.iter().map(sum).collect();
        let expected = Float::with_val(200, Float::parse(expected).unwrap());
        let at = |precision| (find(name).unwrap().value)(&arguments, precision);
        let best = at(640);
        if !agree(&best, &expected, 144) {
            faults.push(format!("{row:?}: {best:.45}"));
        }
        for precision in [64, 192]
            .into_iter()
            .filter(|&p| !agree(&at(p), &best, p - 4))
        {
            faults.push(format!(
                "{row:?} at {precision} bits: {:.45}",
                at(precision)
            ));
        }
    }
    let untested = entries()
        .iter()
        .filter(|entry| rows.iter().all(|row| row[0] != entry.name));
    faults.extend(untested.map(|entry| format!("{} has no reference values", entry.name)));
    assert_none(&faults);
}

#[test]
fn precisions_agree_at_random_points() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut faults = Vec::new();
    for entry in entries() {
        for _ in 0..24 {
            let scale = [1.0, 1.0, 8.0, 60.0, 400.0, 1e-3, 1e-12, 1e-90][random.usize(..8)];
            let mut point: Vec<_> = (1..entry.arity)
                .map(|_| random.f64() * 12.0 - 2.0)
                .collect();
            point.push((random.f64() * 1.4 - 0.4) * scale);
            let precision = random.u32(64..400);
            let [low, high] = [precision, precision + 100].map(|p| value(entry.name, &point, p));
            if !(agree(&low, &high, precision - 4) || low.is_nan() && high.is_nan()) {
                faults.push(format!(
                    "{}{point:?} at {precision} bits: {low:.20}, {high:.20}",
                    entry.name
                ));
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn tiny_arguments_work_at_thousands_of_bits() {
    let mut faults = Vec::new();
    for entry in entries().iter().filter(|entry| entry.arity == 1) {
        // These have no short series at 0, and run out of budget.
        if entry.name.ends_with("half") || entry.name == "zeta" {
            continue;
        }
        let [low, middle, high] = [64, 2000, 3000].map(|p| value(entry.name, &[1e-300], p));
        if !(low.is_nan() || agree(&low, &high, 60) && agree(&middle, &high, 1996)) {
            faults.push(format!(
                "{}: {low:.20}, {middle:.20}, {high:.20}",
                entry.name
            ));
        }
    }
    assert_none(&faults);
}

#[test]
fn high_precisions_match_mpfr() {
    type Native = fn(Float) -> Float;
    let natives: [(&str, Native, u32); 9] = [
        ("erf", Float::erf, 8000),
        ("erfc", Float::erfc, 8000),
        ("bessel_j1", Float::j1, 8000),
        ("bessel_y0", Float::y0, 8000),
        ("expint_ei", Float::eint, 8000),
        ("dilog", Float::li2, 3000),
        ("gamma", Float::gamma, 3000),
        ("digamma", Float::digamma, 3000),
        ("zeta", Float::zeta, 1000),
    ];
    for (name, native, precision) in natives {
        for x in [0.3, 7.7] {
            let expected = native(Float::with_val(precision, x));
            assert!(
                agree(&value(name, &[x], precision), &expected, precision - 4),
                "{name}({x})"
            );
        }
    }
}

#[test]
fn libm_names_compute_their_entries() {
    for entry in entries() {
        let function: fn(f64) -> f64 = match entry.libm {
            None => continue,
            Some("erf") => libm::erf,
            Some("erfc") => libm::erfc,
            Some("tgamma") => libm::tgamma,
            Some("lgamma") => libm::lgamma,
            Some("j0") => libm::j0,
            Some("j1") => libm::j1,
            Some("y0") => libm::y0,
            Some("y1") => libm::y1,
            Some(other) => panic!("add libm::{other} to this test"),
        };
        for x in [0.01, 0.6, 3.3, 11.0] {
            assert!(
                agree(&exact(function(x)), &value(entry.name, &[x], 64), 44),
                "{}({x})",
                entry.name
            );
        }
    }
}

#[test]
fn exact_values_poles_and_gaps() {
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    let cases: &[(&str, &[f64], f64)] = &[
        ("erf", &[0.0], 0.0),
        ("erf", &[-inf], -1.0),
        ("erf", &[1e300], 1.0),
        ("erfc", &[1e300], 0.0),
        ("normal_cdf", &[-1e300], 0.0),
        ("normal_cdf", &[1e300], 1.0),
        ("ln_erfc", &[0.0], 0.0),
        ("erf_inv", &[0.0], 0.0),
        ("erf_inv", &[-1.0], -inf),
        ("erf_inv", &[1.5], nan),
        ("normal_ppf", &[0.5], 0.0),
        ("normal_ppf", &[1.0], inf),
        ("gamma", &[5.0], 24.0),
        ("gamma", &[-2.0], nan),
        ("gamma", &[1e300], inf),
        ("rgamma", &[-2.0], 0.0),
        ("lgamma", &[1.0], 0.0),
        ("lgamma", &[2.0], 0.0),
        ("ln_beta", &[1.0, 1.0], 0.0),
        ("polygamma", &[0.5, 1.0], nan),
        ("zeta", &[0.0], -0.5),
        ("zeta", &[-4.0], 0.0),
        ("zeta", &[1e300], 1.0),
        ("bessel_j0", &[0.0], 1.0),
        ("bessel_y0", &[0.0], -inf),
        ("bessel_i0", &[1e300], inf),
        ("bessel_k0", &[-1.0], nan),
        ("bessel_jnu", &[0.5, -1.0], nan),
        ("sph_j0", &[0.0], 1.0),
        ("sph_j2", &[0.0], 0.0),
        ("dilog", &[0.0], 0.0),
        ("ci", &[0.0], -inf),
        ("ci", &[-1.0], nan),
        ("expint_e2", &[0.0], 1.0),
        ("lambert_w0", &[0.0], 0.0),
        ("lambert_w0", &[-0.4], nan),
        ("legendre_q1", &[0.0], -1.0),
        ("legendre_q0", &[1.0], inf),
        ("fermi_dirac_m1", &[0.0], 0.5),
        ("fermi_dirac_0", &[1e300], 1e300),
        ("carlson_rf", &[4.0, 4.0, 4.0], 0.5),
        ("carlson_rf", &[0.0, 0.0, 4.0], inf),
        ("elliptic_e", &[1.0], 1.0),
        ("elliptic_k", &[1.5], nan),
    ];
    let wrong = cases.iter().filter_map(|&(name, point, expected)| {
        let got = value(name, point, 128);
        (!(got == expected || got.is_nan() && expected.is_nan()))
            .then(|| format!("{name}{point:?}: {got}"))
    });
    assert_none(&wrong.collect::<Vec<_>>());
}

#[test]
fn any_arguments_get_an_answer() {
    let awkward = [
        f64::NAN,
        f64::INFINITY,
        -f64::INFINITY,
        0.0,
        -1.0,
        5e-324,
        1e300,
        -1e300,
        1e5,
        -1e5 - 0.5,
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for entry in entries() {
        assert!((entry.value)(&[], 64).is_nan());
        for x in awkward {
            let wild: Vec<_> = (1..entry.arity)
                .map(|_| awkward[random.usize(..awkward.len())])
                .collect();
            for parameters in [parameters(entry)[0], &wild] {
                let arguments = arguments(parameters, &exact(x));
                let value = (entry.value)(&arguments, 64);
                assert!(value.prec() == 64 && (!x.is_nan() || value.is_nan()));
                assert!((entry.taylor)(&arguments, 3, 64).is_none_or(|c| c.len() == 3));
                let parts = (entry.singular)(&arguments, 3, 64).unwrap_or_default();
                assert!(parts.iter().all(|part| part.coefficients.len() == 3));
                if entry.arity == 1 {
                    break;
                }
            }
        }
    }
}
