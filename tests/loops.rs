//! The real binary, on loops. The unit tests of `cures` try each mechanism in more shapes, with no compiler.

use serde_json::Value;

use crate::fixture::{Fixture, manifest};
use crate::scanning::functions;

/// The files of a crate under `frozen/`, as those of a fixture's `src`.
macro_rules! frozen {
    ($folder:literal: $($file:literal),+) => {
        [$((concat!("src/", $file), include_str!(concat!("frozen/", $folder, $file)))),+]
    };
}

const LIBRARY: &str = "src/lib.rs";
const SOURCE: &str = include_str!("sources/loops.rs");
const MENDED: [&str; 7] = [
    "variance",
    "covariance",
    "area",
    "softmax_rows",
    "log_sum_exp",
    "log_likelihood",
    "rolling_sum",
];

#[test]
fn loops_are_found_from_ordinary_tests_and_patched() {
    let guarded = SOURCE.replace("pub fn", "#[ofp_runtime::ofp_guard]\npub fn");
    let fixture = Fixture::package("folds", &[(LIBRARY, &guarded)]);
    fixture.cargo("test --lib");
    let report = fixture.report("");
    let function = |name: &str| {
        let mut all = report.iter();
        all.find(|(id, _)| id.ends_with(&format!("::{name}")))
            .expect(name)
            .1
    };
    for name in MENDED.into_iter().chain(["spread"]) {
        assert_eq!(function(name)["severity"], "serious", "{name}");
    }
    assert_eq!(function("total")["verdict"], "accurate");

    let repair = fixture.cargo("ofp repair");
    repair.says("Welford");
    let tests = fixture.cargo("test --lib -- --include-ignored");
    tests.says("far ... ok").says("variance_is_accurate ... ok");
    fixture.cargo("check").omits("warning");
    fixture.cargo("ofp repair").says("Nothing changed");
}

#[test]
fn scan_mends_loops_in_plain_rust() {
    let manifest = manifest("plain_folds");
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest), (LIBRARY, SOURCE)]);
    fixture.run("ofp scan --lib --fix");
    let fixed = fixture.read(LIBRARY);
    for name in MENDED {
        assert!(
            fixed.contains(&format!("{name}_is_accurate()")),
            "{name}\n{fixed}"
        );
    }
    assert!(
        !fixed.contains("ofp") && fixed.contains("    xs.iter().sum()\n"),
        "{fixed}"
    );
    fixture
        .cargo("test --lib -- --include-ignored")
        .says("far ... ok")
        .omits("warning");
    fixture.run("ofp scan --lib --fix");
    assert_eq!(fixture.read(LIBRARY), fixed);
}

#[test]
fn patches_in_format_2_keep_working() {
    let files = frozen!(
        "format_2/":
        "lib.rs",
        "ofp_patches/mod.rs",
        "ofp_patches/growth.rs",
        "ofp_patches/rolling_squares.rs",
        "ofp_patches/softmax.rs"
    );
    let fixture = Fixture::package("frozen_2", &files);
    fixture.cargo("check").omits("warning");
    fixture.cargo("test --lib").says("the_patches_apply ... ok");
    fixture.cargo("ofp check");
    let repair = fixture.cargo("ofp repair").omits("edited");
    repair.says("3 already patched. Nothing changed");
}

#[test]
fn released_bodies_that_change_the_meaning_are_stale_and_renewed() {
    let files = frozen!(
        "flawed/":
        "lib.rs",
        "ofp_patches/mod.rs",
        "ofp_patches/labelled.rs",
        "ofp_patches/mixture.rs",
        "ofp_patches/padded.rs",
        "ofp_patches/spread.rs",
        "ofp_patches/valid_only.rs"
    );
    let fixture = Fixture::package("flawed", &files);
    fixture.cargo("test --lib");
    let mut check = fixture.run("ofp check").exits(1).omits("spread");
    for name in ["labelled", "mixture", "padded", "valid_only"] {
        check = check.says(&format!("`flawed::{name}` is stale: its mended loop"));
    }
    fixture
        .cargo("ofp repair")
        .says("4 patched, 1 already patched");
    fixture
        .cargo("test --lib -- --include-ignored")
        .says("renewed ... ok");
    fixture.cargo("ofp check");
}

#[test]
fn awkward_loops_are_mended_and_keep_their_meaning() {
    let source = include_str!("sources/awkward_loops.rs");
    let manifest = manifest("awkward_plain");
    let plain = Fixture::with_files(&[("Cargo.toml", &manifest), (LIBRARY, source)]);
    plain.cargo("ofp scan --lib --fix");
    let guarded = source.replace("pub fn", "#[ofp_runtime::ofp_guard]\npub fn");
    let guarded = Fixture::package("awkward_guarded", &[(LIBRARY, &guarded)]);
    guarded.cargo("test --lib");
    guarded.cargo("ofp repair");
    for fixture in [plain, guarded] {
        let tests = fixture.cargo("test --lib -- --include-ignored");
        tests
            .says("unchanged ... ok")
            .says("far ... ok")
            .omits("warning");
    }
}

#[test]
fn a_formula_that_leaves_the_loops_fault_is_not_called_a_fix() {
    let source =
        "pub fn line(points: &[(f64, f64)], keep: &[bool], through_zero: bool) -> (f64, f64) {
    let (mut n, mut sx, mut sy, mut sxx, mut sxy) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for (i, &(x, y)) in points.iter().enumerate() {
        if keep[i] {
            n += 1.0;
            sx += x;
            sy += y;
            sxx += x * x;
            sxy += x * y;
        }
    }
    if through_zero {
        return (sxy / sxx, 0.0);
    }
    let slope = (n * sxy - sx * sy) / (n * sxx - sx * sx);
    (slope, (sy - slope * sx) / n)
}

#[test]
fn near() {
    let (slope, _) = line(&[(1.1, 2.6), (2.1, 4.1), (4.6, 7.1)], &[true; 3], false);
    assert!((slope - 1.2692).abs() < 1e-3);
}
";
    let manifest = manifest("unmended");
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest), (LIBRARY, source)]);
    let ran = fixture.run("ofp scan --lib --fix");
    ran.says("not fixed `line`");
    assert_eq!(fixture.read(LIBRARY), source);
}

#[test]
fn each_fault_is_listed_and_loops_that_only_the_compiler_can_run_are_judged() {
    let series = "pub struct Series(Vec<f64>);
impl Series {
    pub fn new(items: Vec<f64>) -> Self { Self(items) }
    pub fn iter(&self) -> impl Iterator<Item = &f64> { self.0.iter() }
}";
    let own = manifest("unread") + "\n[dependencies]\nseries = { path = \"series\" }\n";
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &own),
        (LIBRARY, include_str!("sources/unread_loops.rs")),
        (
            "series/Cargo.toml",
            "[package]\nname = \"series\"\nversion = \"0.1.0\"\nedition = \"2021\"",
        ),
        ("series/src/lib.rs", series),
    ]);
    let found = functions(&fixture.cargo("ofp scan --lib --json").stdout);
    let faults = |name: &str| {
        let (_, function) = found
            .iter()
            .find(|(path, _)| path.ends_with(name))
            .expect(name);
        let findings = function["findings"].as_array().unwrap();
        assert_eq!(
            findings.first().unwrap_or(&Value::Null),
            &function["finding"]
        );
        assert!(
            findings
                .iter()
                .all(|it| it["reproducer"]["test"].is_string()),
            "{name}"
        );
        let mut faults = Vec::from_iter(
            findings
                .iter()
                .map(|it| it["operation"]["text"].as_str().unwrap()),
        );
        faults.sort_unstable();
        faults
    };
    let spread = "squares / n - (sum / n) * (sum / n)";
    assert_eq!(faults("geometric_mean"), ["product *= x"]);
    assert_eq!([faults("spread_of"), faults("spread_by")], [[spread]; 2]);
    assert_eq!(faults("ring_area").len(), 1);
    assert_eq!(faults("total_of"), [""; 0]);
    assert_eq!(
        faults("growth_and_drop"),
        ["1.0 - angle.cos()", "rate.exp() - 1.0"]
    );
    assert_eq!(faults("spread_and_growth"), ["rate.exp() - 1.0", spread]);

    // The least offset that loses half the digits, which a length with a last digit would excuse.
    let (_, both) = found
        .iter()
        .find(|it| it.0.ends_with("spread_and_growth"))
        .unwrap();
    assert_eq!(both["finding"]["input"][0]["value"], 1_000_001.6);
    let (_, caller) = found
        .iter()
        .find(|it| it.0.ends_with("spread_and_drop"))
        .unwrap();
    assert_eq!(faults("spread_and_drop"), ["1.0 - angle.cos()", spread]);
    assert_eq!(caller["finding"]["operation"]["text"], "1.0 - angle.cos()");

    fixture
        .cargo("ofp scan --lib spread_and_growth --fix")
        .says("fixed `spread_and_growth`");
    fixture.cargo("ofp scan --lib log_total_and_drop --fix");
    fixture
        .cargo("test --lib -- --include-ignored")
        .says("far ... ok");
}
