//! `cargo ofp scan` on crates that do not know OFP, and fixes in plain Rust.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::fixture::{Fixture, VERSINE, calling, manifest};

const LIBRARY: &str = r#"#![deny(warnings)]
#![forbid(unsafe_code)]

pub struct Decay {
    rate: f64,
}

impl Decay {
    pub fn cdf(&self, t: f64) -> f64 {
        1.0 - (-self.rate * t).exp()
    }

    pub fn percent(&self, t: f64) -> f64 {
        100.0 * self.cdf(t)
    }
}

pub fn growth(x: f32) -> f32 { x.exp() - 1.0 }

/// Its test pins a result that is wrong.
pub fn log_growth(x: f64) -> f64 {
    (1.0 + x).ln()
}

/// Its test checks that the digits are lost.
pub fn crude(x: f64) -> f64 {
    x.exp() - 1.0
}

pub fn twice<T: std::ops::Add<Output = T> + Copy>(x: T) -> T {
    x + x
}

macro_rules! gap {
    ($name:ident) => {
        pub fn $name(x: f64) -> f64 { 1.0 - x.cos() }
    };
}
gap!(versine);

pub const fn halved(x: f64) -> f64 {
    x / 2.0
}

pub fn count(n: usize) -> usize {
    n + 1
}

/// The attribute's own items collide with this one.
#[allow(non_snake_case)]
pub fn awkward(__OFP_FUNCTION: f64) -> f64 {
    __OFP_FUNCTION * 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn near(a: f64, b: f64) -> bool {
        (a - b).abs() < 1e-3
    }

    #[test]
    fn ordinary() {
        assert!(near(Decay { rate: 2.0 }.percent(0.5), 63.212));
        assert!(near(growth(1.0).into(), 1.718) && near(versine(1.0), 0.4597));
        assert!(near(twice(halved(1.0)), 1.0) && near(awkward(1.0), 2.0));
    }

    #[test]
    fn pins_a_wrong_value() {
        assert_eq!(log_growth(1e-10), 1.000000082690371e-10);
    }

    #[test]
    fn needs_the_old_result() {
        assert!(crude(1e-17) == 0.0 && near(crude(1.0), 1.718));
    }

    #[test]
    fn fails_already() {
        assert_eq!(count(1), 3);
    }
}
"#;

pub fn functions(json: &str) -> BTreeMap<String, Value> {
    let report: Value = serde_json::from_str(json).unwrap();
    let functions = report["functions"].as_array().unwrap().iter();
    let name = |f: &Value| {
        f["path"]
            .as_str()
            .unwrap()
            .split_once("::")
            .unwrap()
            .1
            .into()
    };
    functions.map(|f| (name(f), f.clone())).collect()
}

#[test]
fn an_untouched_crate_is_scanned_and_fixed() {
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest("untouched")),
        ("src/lib.rs", LIBRARY),
        ("tests/broken.rs", "#[test]\nfn t() { missing() }\n"),
    ]);
    let (before, lock) = (fixture.files(), fixture.read("Cargo.lock"));
    let first = fixture.cargo("ofp scan --json");
    let found = functions(&first.stdout);
    first
        .says("`untouched::awkward` (src/lib.rs:51) is left out")
        .says("tests/broken.rs is left out")
        .says("1 test failed, starting with `tests::fails_already`");
    assert_eq!(
        (fixture.files(), fixture.read("Cargo.lock")),
        (before.clone(), lock)
    );

    for name in ["Decay::cdf", "growth", "log_growth", "versine"] {
        assert_eq!(found[name]["severity"], "serious", "{name}");
    }
    let percent = &found["Decay::percent"];
    assert_eq!(percent["severity"], Value::Null);
    assert_eq!(percent["inherited_from"], "untouched::Decay::cdf");
    assert_eq!(found["growth"]["finding"]["float"], "f32");
    for name in ["twice", "halved"] {
        assert_eq!(found[name]["verdict"], "accurate", "{name}");
    }
    assert!(!found.contains_key("count") && !found.contains_key("tests::near"));
    // These share a line with the attribute of the copy.
    for name in ["growth", "versine"] {
        let at = &found[name]["finding"]["operation"];
        let [line, column] = ["line", "column"].map(|key| at[key].as_u64().unwrap() as usize - 1);
        assert_eq!(at["file"], "src/lib.rs");
        assert!(LIBRARY.lines().nth(line).unwrap()[column..].starts_with('-'));
    }

    let text = fixture.cargo("ofp scan").says("Reusing");
    assert!(text.stdout.lines().all(|line| line.chars().count() <= 120));
    text.says("also in: `Decay::percent`")
        .says("`cargo ofp scan cdf --fix`")
        .says("`cargo ofp scan versine --fix`")
        .omits("ofp_guard");
    let sarif: Value = serde_json::from_str(&fixture.cargo("ofp scan --sarif").stdout).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    let places = results
        .iter()
        .map(|r| &r["locations"][0]["physicalLocation"]);
    let place = places.min_by_key(|place| place["region"]["startLine"].as_u64());
    let region = &place.unwrap()["region"];
    assert_eq!(
        (&region["startLine"], &region["startColumn"]),
        (&10.into(), &13.into())
    );

    fixture.cargo("ofp scan --fix --dry-run").says(".exp_m1()");
    assert_eq!(fixture.files(), before);
    fixture
        .cargo("ofp scan --fix")
        .says("fixed `Decay::cdf`")
        .says("update the test `tests::pins_a_wrong_value`")
        .says("fixed `versine`")
        .says("not fixed `crude`")
        .says("its fix breaks `tests::needs_the_old_result`");
    let fixed = fixture.read("src/lib.rs");
    for kept in [
        "-(-self.rate * t).exp_m1()",
        "x.ln_1p()",
        "100.0 * self.cdf(t)",
        "fn cdf_is_accurate",
    ] {
        assert!(fixed.contains(kept), "no {kept} in\n{fixed}");
    }
    assert!(fixed.contains("pub fn crude(x: f64) -> f64 {\n    x.exp() - 1.0\n}"));
    assert!(!fixed.contains("ofp") && !fixture.read("Cargo.toml").contains("ofp"));
    fixture.cargo("test --lib is_accurate").says("4 passed");
    fixture.cargo("ofp scan --fix").says("Nothing changed");
    assert_eq!(fixture.read("src/lib.rs"), fixed);
    (fixture.run("ofp scan --no-drive -- no_such_test").exits(2)).says("no test ran");
}

#[test]
fn a_fix_that_breaks_a_test_gives_way_to_one_for_serious_errors_alone() {
    let library = "pub fn sag(x: f64) -> f64 {\n    1.0 - x.cos()\n}\n\n\
                   #[test]\nfn relies() { assert!(sag(0.1) == 1.0 - 0.1f64.cos()) }\n";
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest("retreating")),
        ("src/lib.rs", library),
    ]);
    fixture
        .cargo("ofp scan --fix")
        .says("fixed `sag`")
        .says("1 function fixed");
    let small = "#[test]\nfn small() { assert!((sag(1e-9) / 5e-19 - 1.0).abs() < 1e-15) }\n";
    fixture.write("src/lib.rs", &(fixture.read("src/lib.rs") + small));
    fixture.cargo("test --lib").says("3 passed");
}

#[test]
fn a_library_function_alone_is_the_fix_where_it_is_enough() {
    let library = "pub fn variance(mu: f64, sigma: f64) -> f64 {\n    let s2 = sigma * sigma;\n    \
                   (s2.exp() - 1.0) * (mu + mu + s2).exp()\n}\n\n\
                   #[test]\nfn plain() { assert!(variance(-1.0, 0.1) < variance(1.0, 1.5)) }\n";
    let fixture =
        Fixture::with_files(&[("Cargo.toml", &manifest("narrow")), ("src/lib.rs", library)]);
    (fixture.cargo("ofp scan --fix --dry-run")).says("+    s2.exp_m1() * (mu + mu + s2).exp()");
}

#[test]
fn a_fix_is_not_lengthened_for_digits_that_its_input_does_not_have() {
    let library = "pub fn cdf(x: f64) -> f64 {\n    \
                   0.5 + 0.5 * libm::erf(x * std::f64::consts::FRAC_1_SQRT_2)\n}\n\n\
                   #[test]\nfn plain() { for k in -9..9 { assert!(cdf(f64::from(k) / 1.3) < 1.0) } }\n";
    let manifest = manifest("normal") + "[dependencies]\nlibm = \"0.2\"\n";
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest), ("src/lib.rs", library)]);
    fixture.cargo("ofp scan --fix").says("1 function fixed");
    let fixed = fixture.read("src/lib.rs");
    assert!(
        fixed.contains("0.5 * libm::erfc(-") && !fixed.contains("mul_add"),
        "{fixed}"
    );
    let tail =
        "#[test]\nfn tail() { assert!((cdf(-5.0) / 2.866515718791939e-7 - 1.0).abs() < 1e-14) }\n";
    fixture.write("src/lib.rs", &(fixed + tail));
    fixture.cargo("test --lib");
}

#[test]
fn a_fix_reads_as_its_maintainer_would_have_typed_it() {
    let library = "pub trait Scalar: num_traits::Float { const ONE: Self; }
impl Scalar for f64 { const ONE: Self = 1.0; }
pub struct Rate(pub f64);
pub fn gap<S: Scalar>(x: S) -> S {
    (x * x + S::ONE).sqrt() - S::ONE
}
pub fn sag<T: num_traits::Float>(x: T) -> T {
    x - x.sin()
}
pub fn sagitta(r: f64, half: f64) -> f64 {
    r - (r * r - half * half).sqrt()
}
pub fn growth(rate: Rate) -> f64 {
    #[cfg(debug_assertions)]
    assert!(!rate.0.is_nan());
    rate.0.exp() - 1.0
}
#[test]
fn plain() { assert!(gap(0.5) * sag(0.5) * sagitta(5.0, 0.5) * growth(Rate(0.5)) > 0.0) }
";
    let manifest = manifest("typed") + "[dependencies]\nnum-traits = \"0.2\"\n";
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest), ("src/lib.rs", library)]);
    fixture.cargo("ofp scan --fix").says("4 functions fixed");
    let fixed = fixture.read("src/lib.rs");
    for part in [
        "\n    x * x / (S::ONE + (x * x + S::ONE).sqrt())\n",
        "if x.abs() <= T::from(",
        "if r > 0.0 {",
        "\n    rate.0.exp_m1()\n",
    ] {
        assert!(fixed.contains(part), "no `{part}` in\n{fixed}");
    }
    for word in ["is_finite", "unwrap_or", "epsilon", "accurate_"] {
        assert!(!fixed.contains(word), "`{word}` in\n{fixed}");
    }
    let both = "#[test]\nfn both() { assert!((sag(1e-3f32) * 6e9 - 1.0).abs() < 1e-5 && (sag(1e-8f64) * 6e24 - 1.0).abs() < 1e-14) }\n";
    fixture.write("src/lib.rs", &(fixed + both));
    fixture.cargo("test --lib");
}

#[test]
fn a_fix_repeats_a_test_of_a_range_on_the_value_that_was_tested() {
    let library = "pub fn tail(p: f64) -> f64 {\n    if !(0.0..=1.0).contains(&p) {\n        return 0.0;\n    }\n    \
                   let p = if p < 0.5 { 1.0 - p } else { p };\n    3.0 / (1.0 - p)\n}\n\n\
                   #[test]\nfn plain() { assert!(tail(1e-4) > tail(0.3) && tail(0.9) > 0.5) }\n";
    let fixture =
        Fixture::with_files(&[("Cargo.toml", &manifest("ranged")), ("src/lib.rs", library)]);
    fixture.cargo("ofp scan --fix").says("name the function");
    fixture
        .cargo("ofp scan tail --fix")
        .says("1 function fixed");
    let small = "#[test]\nfn small() { assert_eq!(tail(1e-20), 3.0 / 1e-20) }\n";
    fixture.write("src/lib.rs", &(fixture.read("src/lib.rs") + small));
    fixture.cargo("test --lib");
}

#[test]
fn a_guarded_function_is_fixed_in_place() {
    let library = VERSINE.to_owned() + &calling(&["versine(0.5)"]);
    let fixture = Fixture::package("in_place", &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    fixture
        .cargo("ofp repair --inline")
        .says("1 function fixed");
    assert!(!fixture.path("src/ofp_patches").exists());
    let at_zero = "#[test]\nfn small() { assert!((versine(1e-9) - 0.5).abs() < 1e-15) }\n";
    fixture.write("src/lib.rs", &(fixture.read("src/lib.rs") + at_zero));
    fixture
        .cargo("test --lib")
        .says("versine_is_accurate ... ok");
    fixture.cargo("ofp check");
}

#[test]
fn a_broken_test_is_traced_to_its_patch() {
    let pinning = "#[ofp_runtime::ofp_guard]\npub fn log_growth(x: f64) -> f64 { (1.0 + x).ln() }\n\
                   #[test]\nfn pins() { assert_eq!(log_growth(1e-10), 1.000000082690371e-10) }\n";
    let library = format!("{VERSINE}{pinning}{}", calling(&["versine(0.5)"]));
    let fixture = Fixture::package("pinning", &[("src/lib.rs", &library)]);
    fixture
        .run("ofp repair --test")
        .exits(1)
        .says("now fails `pins`")
        .says("it runs the patch in src/ofp_patches/log_growth.rs")
        .omits("it runs the patch in src/ofp_patches/versine.rs")
        .says("so the new value is nearer");
}

#[test]
fn a_build_script_that_runs_cargo_is_not_sent_to_the_folder_that_is_locked() {
    let script = r#"fn main() {
        for name in ["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"] {
            assert!(!std::env::var(name).unwrap_or_default().contains("ofp-scan"));
        }
    }"#;
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest("nested-cargo")),
        ("build.rs", script),
        (
            "src/lib.rs",
            "pub fn growth(x: f64) -> f64 { x.exp() - 1.0 }",
        ),
    ]);
    let found = functions(&fixture.cargo("ofp scan --lib --json").stdout);
    assert_eq!(found["growth"]["severity"], "serious");
}
