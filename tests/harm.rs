//! A patch mends its fault, and spoils nothing that people rely on.

use crate::fixture::Fixture;

const SUBJECTS: &str = include_str!("sources/harm.rs");

const LIBRARY: &str = r"
pub mod guarded;

#[test]
fn record() {
    use guarded::*;
    for k in [0.5, 2.0, 7.0] {
        std::hint::black_box((haversine(k, 3.0 * k, -9.0, 100.0), roots(1.0, 1e4 * k, 2.0), roots(k, 0.1, 1.0)));
        std::hint::black_box((pareto_cdf(0.25, k, 3.0 * k), cross(k, 1.0, 2.0, -k), deviation(60.0, k), growth(k), zigzag(50.0 * k)));
        std::hint::black_box((angle(1.0, k as f32, -3.0, 2.0), transformed([k, -1.0, 3.0], 2.0, k)));
        std::hint::black_box((low_pass(0.1 * k as f32, 0.5), crossing(0.0, 1.0 + k as f32, 12.0, 2.0)));
        std::hint::black_box(slerp([0.6, 0.8], [k.cos() as f32, k.sin() as f32], 0.1 * k as f32));
        std::hint::black_box(odometry([1.0, k], 1.0, k));
    }
    std::hint::black_box(deviation(0.01, 0.1));
}
";

const PROGRAM: &str = r#"
use harm::guarded::*;

fn main() {
    for (north, west) in (0..180).flat_map(|north| (0..36).map(move |west| (north, west))) {
        let (lat, lon) = (f64::from(north) / 2.0, f64::from(west) * -5.0);
        let half_turn = haversine(lat, lon, -lat, lon + 180.0);
        assert!((half_turn - std::f64::consts::PI).abs() < 1e-7, "{half_turn} at {lat}, {lon}");
    }

    assert_eq!(roots(55.0, 110.0, 55.0), Some((-1.0, -1.0)));
    assert_eq!(roots(6.0, -5.0, 1.0), Some((2.0, 3.0)));
    assert_eq!(pareto_cdf(1.5, 1.0, 2.0), 0.25);

    assert_eq!(cross(1.0 + f64::EPSILON, 1.0, 1.0, 1.0 - f64::EPSILON), -f64::EPSILON * f64::EPSILON);
    for k in 1..500 {
        let (a, b) = (f64::from(k) / 100.0, 0.3 + f64::from(k % 7) / 10.0);
        let (c, d) = (a * 1.1, b * 1.1);
        assert_eq!(cross(a, b, c, d), -cross(c, d, a, b));
        assert_eq!(cross(a, b, a, b), 0.0);
        let (x, y) = (a as f32, b as f32);
        assert!(angle(x, y, x, y) < 1e-3);
        let unit = [x / x.hypot(y), y / x.hypot(y)];
        assert!((slerp(unit, unit, 0.3)[1] - unit[1]).abs() < 1e-6, "{unit:?}");
        // Both of its quotients are `0 / 0` on a straight line, and each result needs both.
        assert_eq!(odometry([a, b], c, c), [a, b]);
    }

    assert_eq!(deviation(0.01, 0.1), 0.0);
    assert!(deviation(0.0, 2.0).is_nan() && deviation(f64::NAN, 1.0).is_nan());
    assert!(angle(f32::NAN, 1.0, 1.0, 1.0).is_nan() && angle(0.0, 0.0, 1.0, 1.0).is_nan());
    assert_eq!(growth(1e-20), 1e-20);
    assert!((crossing(0.3, 25.3001, 50.3, 20.3) - 0.399_999_04).abs() < 1e-6);
    for (got, truth) in low_pass(1e-4, 0.25).into_iter().zip([2e-9, 4e-9, 2e-9]) {
        assert!((got / truth - 1.0).abs() < 1e-6, "{got}");
    }
    assert!((angle(1.0, 0.0, 1.0, 1.0 / 4096.0) * 4096.0 - 1.0).abs() < 1e-5);
    for hue in [1e-9, 59.99, 119.95, 120.05, 239.99] {
        let plain = 1.0 - (hue / 60.0 % 2.0 - 1.0_f64).abs();
        assert!((zigzag(hue) - plain).abs() < 1e-15, "{hue}");
    }
}
"#;

#[test]
fn exact_results_symmetries_and_true_nans_are_kept() {
    let files = [
        ("src/lib.rs", LIBRARY),
        ("src/main.rs", PROGRAM),
        ("src/guarded.rs", SUBJECTS),
    ];
    let fixture = Fixture::package("harm", &files);
    fixture.cargo("test --lib record");
    fixture.cargo("ofp repair").omits("Retrying");
    fixture.cargo("run");
    let lints = fixture.cargo("clippy --lib --tests --message-format short -- -W clippy::pedantic");
    lints.omits("ofp_patches");

    let module = fixture.read("src/ofp_patches/growth.rs");
    let code = module.split("#[cfg(test)]").next().unwrap();
    assert!(
        code.contains("x.exp_m1()") && !code.contains("if "),
        "{code}"
    );
    assert!(!fixture.path("src/ofp_patches/transformed.rs").exists());
}

/// A formula in `x` and `y`, rich in differences and quotients.
fn formula(rng: &mut fastrand::Rng, depth: u32) -> String {
    const METHODS: [&str; 12] = [
        "exp()", "ln()", "sqrt()", "sin()", "cos()", "tan()", "atan()", "acos()", "tanh()",
        "cbrt()", "abs()", "powi(3)",
    ];
    let Some(depth) = depth.checked_sub(1) else {
        return ["x", "y", "x", "(x + 1.0)", "(y / 3.0)"][rng.usize(..5)].into();
    };
    let a = formula(rng, depth);
    match rng.u8(..8) {
        0 => format!("({a} - 1.0)"),
        1 => format!("({} - {a})", a.replace("(x", "(x + y")),
        2..=4 => format!(
            "({a} {} {})",
            ["-", "*", "/"][rng.usize(..3)],
            formula(rng, depth)
        ),
        _ => format!("{a}.{}", METHODS[rng.usize(..METHODS.len())]),
    }
}

/// Set `FUZZ_SEED` to try other formulas.
#[test]
fn random_formulas_get_patches_that_compile_and_pass_or_none() {
    let seed = std::env::var("FUZZ_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(seed);
    // These two have an unbounded expansion, and a deep one.
    let mut formulas = vec![
        "2.0 * (2.0 * std::f64::consts::PI / 3.0 + (-x / y).acos() / 3.0).cos()".to_owned(),
        "(x.atan().tan().powf(y) * ((1.0 + y * x.sin()) / (1.0 - y * x.sin())).powf(y / 2.0)).atan() - x".to_owned(),
    ];
    formulas.extend((0..22).map(|k| formula(&mut rng, 2 + k % 3)));
    let mut library = "#![allow(unused)]\nuse ofp_runtime::ofp_guard;\n".to_owned();
    for (k, formula) in formulas.iter().enumerate() {
        let (float, end) = [
            ("f64", "1e308"),
            ("f64", "1e300"),
            ("f64", "2.0"),
            ("f32", "50.0"),
        ][k % 4];
        library += &format!(
            "#[ofp_guard(domain(x = -{end}..={end}, y = -{end}..={end}))]\n\
             pub fn f{k}(x: {float}, y: {float}) -> {float} {{ {formula} }}\n\
             #[test] fn t{k}() {{ std::hint::black_box([f{k}(0.3, 0.7), f{k}(-0.1, 0.4), f{k}(1.5, 1.9)]); }}\n"
        );
    }
    let fixture = Fixture::package("fuzzed", &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    let repair = fixture.cargo("ofp repair");
    repair
        .omits("Retrying")
        .omits("a bug of its own")
        .omits("its own test");
    let modules = fixture.path("src/ofp_patches").read_dir().unwrap();
    assert!(modules.count() > 10);
    fixture.cargo("test --lib");
}
