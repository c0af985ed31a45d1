//! The arguments of the attribute.

use ofp_core::model::Options;

fn read(arguments: &str) -> (Options, Vec<String>) {
    let signature = syn::parse_str("fn f(&self, x: f64, n: u32, [a, b]: [f64; 2])").unwrap();
    let (options, errors) = ofp_syntax::options(arguments.parse().unwrap(), &signature);
    (options, errors.iter().map(ToString::to_string).collect())
}

#[test]
fn every_argument_is_read() {
    let (options, errors) = read(
        r#"domain(x = -1..1, n = 1..10, self.rate = 0.0..=2.0 * PI, a = f64::EPSILON..,),
        tolerance = 16, threshold = 1e6, intended, accept = "why", patch = "f", relied_on = "1f",
        declare(ffi::j(n, x) = 1.0-erf(-x)),"#,
    );
    assert_eq!(errors, [""; 0]);
    let ranges: Vec<_> = (options.domain.iter())
        .map(|r| (r.name.as_str(), r.low, r.high))
        .collect();
    let expected = [
        ("x", -1.0, 1f64.next_down()),
        ("n", 1.0, 9.0),
        ("self.rate", 0.0, std::f64::consts::TAU),
        ("a", f64::EPSILON, f64::MAX),
    ];
    assert_eq!(ranges, expected);
    assert_eq!(
        (options.tolerance, options.threshold),
        (Some(16.0), Some(1e6))
    );
    assert_eq!((options.intended, options.relied_on), (true, Some(31)));
    let declared = &options.declarations[0];
    assert_eq!(
        (&*declared.callee, &*declared.formula),
        ("ffi::j", "1.0 - erf(-x)")
    );
}

#[test]
fn a_bad_argument_names_the_remedy_and_spares_the_rest() {
    for (argument, remedy) in [
        ("domain(y = 0..1)", "use `self`, `x`, `n`, `a`, `b`"),
        ("domain(x = 1.0..=0.0)", "lower end first"),
        ("domain(x = 0.0..=LIMIT)", "write a number"),
        ("domain(x = 1.0)", "expected a range"),
        ("domain", "domain(x = -1.0..=1.0)"),
        ("tolerance = -1", "positive number"),
        ("accept", "accept = \""),
        ("patch = \"../x\"", "name of a module"),
        ("declare(g(2.0) = 1.0)", "expected a name"),
        ("intended", "given twice"),
        ("tolerence = 1", "`tolerance`"),
    ] {
        let (options, errors) = read(&format!("{argument}, intended"));
        assert!(options.intended);
        assert!(
            errors.len() == 1 && errors[0].contains(remedy),
            "{argument}: {errors:?}"
        );
    }
}
