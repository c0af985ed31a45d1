//! The real binary, on loops. `ofp-loops` tests each mechanism in more shapes, with no compiler.

use crate::fixture::{Fixture, manifest};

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
    macro_rules! frozen {
        ($($file:literal),+) => {
            [$((concat!("src/", $file), include_str!(concat!("frozen/format_2/", $file)))),+]
        };
    }
    let files = frozen!(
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
