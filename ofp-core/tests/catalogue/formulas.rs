//! The parser, the entries' formulas, and the manual's table.

use ofp_core::catalogue::{Formula, entries, find, parse};
use ofp_core::model::Op;

use crate::support::{agree, arguments, assert_none, evaluate, exact, parameters};

#[test]
fn derivatives_and_identities_agree_with_the_value() {
    let mut faults = Vec::new();
    for entry in entries() {
        let derivative = entry.derivative.map(|formula| (formula, 1));
        for (formula, order) in entry
            .identities
            .iter()
            .map(|&formula| (formula, 0))
            .chain(derivative)
        {
            let mut checked = 0;
            for parameters in parameters(entry) {
                for x in [-2.6, -0.2, 0.4, 1.7] {
                    let point = arguments(parameters, &exact(x));
                    let got = evaluate(formula, &point, &exact(f64::NAN), 160);
                    let series = (entry.taylor)(&point, 2, 128).filter(|_| got.is_finite());
                    let Some(series) = series else { continue };
                    checked += 1;
                    // Logarithm and exponential lose the sign of gamma.
                    let unsigned = formula == "exp(lgamma(x))" && series[0] < 0;
                    if !agree(&got, &series[order], 110) && !unsigned {
                        faults.push(format!("{}{parameters:?} at {x}: {formula}", entry.name));
                    }
                }
            }
            if checked == 0 {
                faults.push(format!("{}: {formula} is nowhere real", entry.name));
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn spellings_of_one_formula_parse_alike() {
    let pairs = [
        ("x.sqrt()", "sqrt(x)"),
        ("x . sqrt ()", "f64::sqrt(x)"),
        ("2.0_f64.powf(x)", "powf(2, x,)"),
        ("2.sqrt()", "std :: f64 :: consts :: SQRT_2"),
        ("1e-3 + 1_000. * 2f64", "0.001 + (1000 * 2)"),
        ("-x.powi(2)", "-(powi(x, 2))"),
        ("a - b - c / 2 / x", "(a - b) - ((c / 2) / x)"),
        ("::core::f64::consts::PI", "pi"),
        ("libm::erf(x)", "x.erf()"),
    ];
    for (one, other) in pairs {
        assert_eq!(parse(one).unwrap(), parse(other).unwrap(), "{one}");
    }
    let call = Formula::Special(find("erf").unwrap(), vec![Formula::Name("x".into())]);
    assert_eq!(
        parse("1 - erf(x)"),
        Ok(Formula::Op(Op::Sub, vec![Formula::Number(1.0), call]))
    );
}

#[test]
fn constants_mean_what_they_round() {
    use std::f64::consts::*;
    macro_rules! named {
        ($($name:ident),+) => { [$((stringify!($name), $name)),+] };
    }
    let constants = named![
        PI,
        TAU,
        E,
        SQRT_2,
        LN_2,
        LN_10,
        LOG2_E,
        LOG2_10,
        LOG10_E,
        LOG10_2,
        FRAC_PI_2,
        FRAC_PI_3,
        FRAC_PI_4,
        FRAC_PI_6,
        FRAC_PI_8,
        FRAC_1_PI,
        FRAC_2_PI,
        FRAC_1_SQRT_2,
        FRAC_2_SQRT_PI,
        EULER_GAMMA,
        GOLDEN_RATIO
    ];
    for (name, value) in constants {
        assert_eq!(
            evaluate(name, &[], &exact(0.0), 128).to_f64(),
            value,
            "{name}"
        );
    }
}

#[test]
fn errors_name_the_cause() {
    let (deep, long) = ("(".repeat(5000), "x + ".repeat(50_000) + "x");
    let cases = [
        (
            "erfinv(x)",
            "unknown function `erfinv`; did you mean `erf_inv`",
        ),
        ("tgamma(x)", "did you mean `gamma`"),
        ("gsl_sf_bessel_J0(x)", "`bessel_j0`"),
        ("frobnicate(x)", "docs/internals/catalogue.md"),
        ("beta(x)", "`beta` takes 2 arguments, not 1"),
        ("log(x)", "the natural logarithm is `ln`"),
        ("x ^ 2", "powi"),
        ("(x ^ 2)", "powi"),
        ("sqrt(x", "expected `,` or `)` at the end"),
        ("2 x", "expected an operator at `x`"),
        ("", "expected a number"),
        ("1.5f32", "`1.5f32` is not an f64 literal"),
        ("f64::MAX", "`MAX` is not a constant"),
        (&deep, "too long"),
        (&long, "too long"),
    ];
    for (text, expected) in cases {
        let error = parse(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_manual_lists_every_entry_once() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../docs/internals/catalogue.md"
    );
    let manual = std::fs::read_to_string(path).unwrap();
    let table = manual
        .split("\n## ")
        .find(|section| section.starts_with("Functions"))
        .unwrap();
    let listed: Vec<_> = table
        .lines()
        .filter(|line| line.starts_with("| `"))
        .collect();
    let rows = entries().iter().map(|entry| {
        assert!(
            std::ptr::eq(find(entry.name).unwrap(), *entry),
            "two entries are {}",
            entry.name
        );
        let earlier = &"a, b, c, "[..3 * (entry.arity - 1)];
        format!("| `{}({earlier}x)` | {} |", entry.name, entry.description)
    });
    let rows: Vec<_> = rows.collect();
    assert!(
        listed == rows,
        "the table in docs/internals/catalogue.md should be:\n{}",
        rows.join("\n")
    );
}
