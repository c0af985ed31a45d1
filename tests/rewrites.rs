//! Rewrites of the source: that they are whole, plain and right, each checked against true values.

use crate::driving::project;

const LIBRARY: &str = include_str!("sources/rewrites.rs");

/// True values from mpmath, and results that no fix may change.
const CHECKS: &str = "
use rewritten::*;

#[track_caller]
fn near(got: impl Into<f64>, truth: f64, within: f64) {
    let got = got.into();
    assert!((got / truth - 1.0).abs() < within, \"{got:e} is not {truth:e}\");
}

#[test]
fn every_output_arm_and_float_type_is_mended() {
    let [a, b, c] = coefficients(Filter::Low, 0.0001220703125);
    [2.0 * a, b, 2.0 * c].iter().for_each(|it| near(*it, 7.450580587671969e-9, 1e-6));
    near(annuity(1e-13, 12), 12.0000000000066, 1e-14);
    assert_eq!((annuity(0.0, 12), annuity(1.0, 3), annuity(-3.0, 2)), (12.0, 7.0, -1.0));
    near(grown(1e-20f32), 1e-20, 1e-6);
    near(grown(1e-20f64), 1e-20, 1e-15);
    near(nats_f32(1e-20), 1e-20, 1e-6);
    near(nats_f64(1e-20), 1e-20, 1e-15);
    near(roots(1.0, 1e9, 1.0).unwrap().1, -1e-9, 1e-14);
    near(roots(1.0, -1e9, 1.0).unwrap().0, 1e-9, 1e-14);
    assert_eq!(roots(1.0, -3.0, 2.0), Some((1.0, 2.0)));
    near(Arrow { x: 1.0, y: 0.0 }.angle_to(Arrow { x: 1.0, y: -1e-10 }), 1e-10, 1e-14);
    near(excess_kurtosis(1e-20), 1.6e-19, 1e-14);
    near(shortfall(3.0, 40.0), 1.2745062765874767e-17, 1e-13);
    assert_eq!(elapsed(1.7e9, 1.7e9 + 3.0), 3.0);
}

#[test]
fn sums_and_fields_keep_what_others_read() {
    let (data, mut moments) = ([1e9 + 1.0, 1e9 + 2.0, 1e9 + 4.0], Moments::default());
    data.iter().for_each(|x| moments.push(*x));
    assert_eq!((spread(&data).0, moments.total()), (3e9 + 7.0, 3e9 + 7.0));
    near(spread(&data).1, 14.0 / 9.0, 1e-9);
    near(moments.variance(), 14.0 / 9.0, 1e-9);
    let mut clock = Clock::starting_at(0.0);
    (0..1_000_000).for_each(|_| clock.tick(0.1));
    near(clock.now(), 1e5, 1e-6);
}

#[test]
fn products_stay_in_range() {
    near(Lifetime::new(200.0, 1000.0).unwrap().survival(995.0), 0.6928388671755794, 1e-12);
    near(Erlang { order: 120.0 }.weight(1000.0), 5.075958897549457e-75, 1e-11);
    near(geometric_mean(&[1e9; 100]), 1e9, 1e-12);
    // A cure that asked the logarithm would be called back for ever.
    assert_eq!(Erlang { order: 2.0 }.weight(1e4), 0.0);
}
";

#[test]
fn rewrites_are_whole_and_plain() {
    let project = project("rewritten", "src/lib.rs", LIBRARY);
    let fixed = project.cargo("ofp scan --fix");
    let (text, said) = (project.read("src/lib.rs"), fixed.stdout);
    let is_fixed = |name: &str| {
        said.lines()
            .any(|it| it.starts_with(&format!("fixed `{name}`")))
    };
    for name in [
        "coefficients",
        "annuity",
        "grown",
        "nats_f32",
        "nats_f64",
        "elapsed",
        "spread",
        "Moments::variance",
        "Clock::tick",
    ] {
        assert!(is_fixed(name), "{name}\n{said}");
    }
    for plain in [
        "let versine = 2.0 * (angle / 2.0).sin().powi(2);",
        "let sin = angle.sin();",
        "[0.5 * versine, versine, versine * 0.5]",
        "    x.exp_m1()\n",
        "gain.ln_1p()",
        "self.cross(other).abs().atan2(self.dot(other))",
        "(end_time - start_time) as f32",
        "(t / self.scale).powf(self.shape)",
        "seconds: f64,",
    ] {
        assert!(text.contains(plain), "{plain}\n{text}");
    }
    assert!(
        !text.contains("is_finite") && !text.contains("unwrap_or("),
        "{text}"
    );
    project.write("tests/checks.rs", CHECKS);
    project.cargo("test");

    let partly = said
        .split("partly fixed `Decay::step`")
        .nth(1)
        .expect(&said);
    assert!(partly.contains("remains: `let mut value = Decay"), "{said}");
    project
        .cargo("ofp scan --lib --fix")
        .says("not fixed `Decay::step`");
    assert_eq!(project.read("src/lib.rs"), text);
}

#[test]
fn a_dry_run_shows_what_a_run_writes_and_only_what_compiles() {
    let library = "pub fn decayed(t: f64) -> f64 {\n    1.0-(-t).exp()\n}\n\npub fn kept( x:f64 )->f64 { x/2.0 }\n\n\
        pub trait Exp: Copy + std::ops::Sub<Output = Self> { const ONE: Self; fn exp(self) -> Self; }\n\
        impl Exp for f64 { const ONE: Self = 1.0; fn exp(self) -> Self { f64::exp(self) } }\n\
        pub fn lacking<T: Exp>(x: T) -> T { x.exp() - T::ONE }\n\
        #[test]\nfn call() { assert!(lacking(1.0) > 1.0); }\n";
    let project = project("dry", "src/lib.rs", library);
    let shown = project
        .cargo("ofp scan --fix --dry-run")
        .says("would fix `decayed`")
        .says("not fixed `lacking`");
    assert_eq!(project.read("src/lib.rs"), library);
    project.cargo("ofp scan --fix");
    let text = project.read("src/lib.rs");
    let mut added = shown
        .stdout
        .lines()
        .filter(|it| !it.starts_with("+++"))
        .filter_map(|it| it.strip_prefix('+'));
    assert!(added.all(|line| text.contains(line)), "{}", shown.stdout);
    assert!(
        text.contains("    -(-t).exp_m1()\n") && text.contains("kept( x:f64 )->f64"),
        "{text}"
    );
}
