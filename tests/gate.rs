//! `scan --check`, `accept` and `scan --in-diff` on crates that do not know OFP.

use crate::fixture::{Fixture, calling, manifest};
use crate::scanning::functions;

const CDF: &str = "pub fn cdf(x: f64) -> f64 {\n    1.0 - (-x).exp()\n}\n";
const GAP: &str = "macro_rules! gap {\n    ($name:ident, $t:ty) => {\n        pub fn $name(x: $t) -> $t {\n            \
    1.0 - x.cos()\n        }\n    };\n}\ngap!(gap32, f32);\ngap!(gap64, f64);\n";

#[test]
fn an_acceptance_survives_moved_lines_and_lapses_when_the_function_changes() {
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest("gated")), ("src/lib.rs", CDF)]);
    fixture
        .run("ofp scan --check")
        .exits(1)
        .says("cargo ofp accept cdf --reason");
    fixture
        .cargo("ofp accept src/lib.rs:2:9 --reason known")
        .omits("Building");
    assert_eq!(fixture.read("src/lib.rs"), CDF);
    fixture.replace("src/lib.rs", "pub fn", "\n// Moved.\npub  fn");
    let passed = fixture
        .cargo("ofp scan --check --json")
        .says("check passed");
    assert_eq!(functions(&passed.stdout)["cdf"]["accepted"], "known");

    fixture.replace("src/lib.rs", "(-x)", "(-2.0 * x)");
    fixture.write("src/lib.rs", &(fixture.read("src/lib.rs") + GAP));
    let failed = fixture.run("ofp scan --check").exits(1);
    failed
        .says("it was accepted (known), but its code has changed")
        .says("3 functions with a serious");
    fixture.cargo("ofp accept gap32 --reason single");
    fixture
        .cargo("ofp accept --all --reason rest")
        .says("Wrote 2 acceptances");
    fixture.cargo("ofp scan --check");
    let file = fixture.read("ofp-accepted.toml");
    assert_eq!(
        ["\"known\"", "\"single\"", "\"rest\""].map(|it| file.matches(it).count()),
        [0, 1, 2]
    );

    fixture.replace("ofp-accepted.toml", "version = 1", "version = 2");
    fixture
        .run("ofp scan --check")
        .exits(2)
        .says("update cargo-ofp");
}

#[test]
fn a_diff_narrows_the_scan_to_what_it_touches() {
    let helped = "pub fn gain(r: f64) -> f64 {\n    rise(r)\n}\nfn rise(r: f64) -> f64 {\n    r.exp() - 1.0\n}\n";
    let fixture = Fixture::with_files(&[
        (
            "Cargo.toml",
            "[workspace]\nresolver = '2'\nmembers = ['near', 'far']\n",
        ),
        ("near/Cargo.toml", &manifest("diff_near")),
        ("near/src/lib.rs", &format!("{CDF}{helped}{GAP}")),
        ("far/Cargo.toml", &manifest("diff_far")),
        (
            "far/src/lib.rs",
            &format!("{CDF}{}compile_error!(\"built\");", calling(&["cdf(1.0)"])),
        ),
    ]);
    let scan = |line: usize, text: &str| {
        let diff = format!(
            "--- a/near/src/lib.rs\n+++ b/near/src/lib.rs\n@@ -{line} +{line} @@\n-old\n+{text}\n"
        );
        fixture.write("change.diff", &diff);
        fixture.run("ofp scan --check --json --in-diff change.diff")
    };
    let names = |ran: crate::fixture::Ran| Vec::from_iter(functions(&ran.stdout).into_keys());
    // The private function is reached through its caller, which has not changed.
    assert_eq!(names(scan(8, "    r.exp() - 1.0").exits(1)), ["rise"]);
    assert_eq!(
        names(scan(13, "1.0 - x.cos()").exits(1)),
        ["gap32", "gap64"]
    );
    assert!(names(scan(5, "    rise(r)").exits(0).omits("Building")).is_empty());
    scan(5, "    fall(r)").exits(2).says("as it is now");

    let named = fixture.cargo("ofp scan -p diff_near --json near/src/lib.rs:2 gap64");
    assert_eq!(names(named), ["cdf", "gap64"]);
}

#[test]
fn a_quotient_that_has_only_a_limit_at_zero_is_not_called_accurate() {
    let sinc = "pub fn sinc(x: f64) -> f64 {\n    x.sin() / x\n}\n";
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest("limit_only")),
        ("src/lib.rs", sinc),
    ]);
    let finding = &functions(&fixture.cargo("ofp scan --json").stdout)["sinc"]["finding"];
    assert_eq!(
        (&finding["got"], &finding["truth"]),
        (&"NaN".into(), &1.0.into())
    );
}
