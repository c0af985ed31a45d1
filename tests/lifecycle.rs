//! Patches over time: what makes one stale, and how it is renewed or removed.

use crate::fixture::{Fixture, VERSINE, calling};

const LIBRARY: &str = "src/lib.rs";

/// The tests may fail on a stale patch, but they still record.
fn renew(fixture: &Fixture) {
    fixture.run("test --lib");
    fixture.cargo("ofp repair");
    fixture.cargo("ofp check");
}

#[test]
fn changing_renaming_and_deleting_a_function() {
    let library = format!("{VERSINE}{}", calling(&["versine(0.5)"]));
    let fixture = Fixture::package("changes", &[(LIBRARY, &library)]);
    fixture.cargo("test --lib");
    fixture
        .run("ofp check")
        .exits(1)
        .says("cargo ofp repair versine");
    fixture.cargo("ofp repair");

    fixture.replace(LIBRARY, "    (1.0 - x", "    // Haversine.\n    (1.0-x");
    fixture.cargo("ofp check");

    fixture.replace(LIBRARY, "(x * x)", "(2.0 * x * x)");
    fixture.run("check").exits(101).says("cargo ofp repair");
    fixture
        .run("ofp check")
        .exits(1)
        .says("the function has changed");
    let stale = fixture.files();
    assert_ne!(fixture.run("ofp repair").says("cargo test").code, Some(0));
    assert_eq!(fixture.files(), stale);
    renew(&fixture);

    fixture.replace(LIBRARY, "versine(", "haversine(");
    fixture.replace(LIBRARY, "box(haversine(0.5));", "box(haversine(0.5));\n//@");
    fixture.run("ofp check").exits(1).says("renamed or moved");
    renew(&fixture);
    assert!(!fixture.path("src/ofp_patches/versine.rs").exists());
    fixture.replace(LIBRARY, "//@", "assert_eq!(haversine(1e-9), 0.25);");
    fixture.cargo("test --lib");

    fixture.write(LIBRARY, "mod ofp_patches;\n\npub fn other() {}\n");
    fixture.run("ofp check").exits(1).says("error[orphan]");
    fixture.cargo("ofp repair").says("removed");
    assert_eq!(fixture.read(LIBRARY), "pub fn other() {}\n");
    assert!(!fixture.path("src/ofp_patches").exists());
}

const RELIANT: &str = "\
use ofp_runtime::ofp_guard;

const RATE: f64 = 2.0;

#[ofp_guard]
fn growth(x: f64) -> f64 {
    x.exp()
}

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn gain(x: f64) -> f64 {
    (growth(RATE * x) - 1.0) / x
}
";

#[test]
fn changing_a_callee_or_a_constant() {
    let library = format!("{RELIANT}{}", calling(&["gain(0.5)", "gain(-0.25)"]));
    let fixture = Fixture::package("reliant", &[(LIBRARY, &library)]);
    renew(&fixture);
    assert!(fixture.read(LIBRARY).contains("#[ofp_guard(relied_on = \""));

    fixture.replace(LIBRARY, "x.exp()", "(x * 2.0).exp()");
    fixture.run("check").exits(101).says("cargo ofp repair");
    let check = fixture.run("ofp check").exits(1);
    check.says("relies on `reliant::growth`");
    renew(&fixture);

    fixture.replace(LIBRARY, "f64 = 2.0", "f64 = 3.0");
    fixture
        .run("check")
        .exits(101)
        .says("`RATE` is no longer 2.0");
    fixture.run("ofp check").exits(1).says("cargo test");
    fixture.run("test --lib");
    let check = fixture.run("ofp check").exits(1);
    check.says("took `RATE` for 2.0, which is now 3.0");
    renew(&fixture);
    let value = "\n#[test]\nfn value() {\n    assert_eq!(gain(1e-20), 6.0);\n}\n";
    fixture.write(LIBRARY, &(fixture.read(LIBRARY) + value));
    fixture.cargo("test --lib");

    fixture.replace(LIBRARY, "(x * 2.0).exp()", "(x * SCALE).exp()");
    fixture.replace(LIBRARY, "const RATE", "const SCALE: f64 = 2.0;\nconst RATE");
    renew(&fixture);
    fixture.cargo("test --lib");
    fixture.replace(LIBRARY, "SCALE: f64 = 2.0", "SCALE: f64 = 4.0");
    fixture
        .run("check")
        .exits(101)
        .says("`SCALE` is no longer 2.0");
    fixture.run("test --lib");
    fixture
        .run("ofp check")
        .exits(1)
        .says("took `SCALE` for 2.0, which is now 4.0");
    renew(&fixture);

    fixture.cargo("ofp remove gain");
    assert!(!fixture.read(LIBRARY).contains("relied_on"));
}

#[test]
fn changing_what_an_unguarded_call_computes() {
    let library = RELIANT
        .replace("#[ofp_guard]\n", "")
        .replace("RATE * x", "x");
    let calls = calling(&["(1..40).map(|i| gain(f64::from(i) / 41.0)).sum::<f64>()"]);
    let library = library.replace("const RATE: f64 = 2.0;\n", "") + &calls;
    let fixture = Fixture::package("opaque", &[(LIBRARY, &library)]);
    renew(&fixture);
    assert_eq!(fixture.report("")["opaque::gain"]["patched"], true);

    fixture.replace(LIBRARY, ".exp()", ".cosh()");
    fixture.run("test --lib");
    fixture
        .run("ofp check")
        .exits(1)
        .says("it took `growth(x)` for");
    renew(&fixture);
}

#[test]
fn an_acceptance_lasts_until_the_code_changes() {
    let library = format!("{VERSINE}{}", calling(&["versine(0.5)"]));
    let fixture = Fixture::package("accepting", &[(LIBRARY, &library)]);
    fixture.cargo("test --lib");
    fixture.cargo("ofp accept versine --reason only\"plots\"");
    fixture.cargo("ofp check");
    fixture.cargo("ofp repair").says("Nothing changed");
    let accepted = &fixture.report("")["accepting::versine"];
    assert_eq!(accepted["accepted"], "only\"plots\"");
    assert_eq!(accepted["verdict"], "repairable");

    fixture.replace(LIBRARY, "(x * x)", "x");
    assert_ne!(fixture.run("ofp check").says("cargo test").code, Some(0));
    fixture.cargo("test --lib");
    fixture
        .run("ofp check")
        .exits(1)
        .says("its code has changed since");
}

#[test]
fn patches_in_format_1_keep_working() {
    let files = [
        (LIBRARY, include_str!("frozen/lib.rs")),
        (
            "src/ofp_patches/mod.rs",
            include_str!("frozen/ofp_patches/mod.rs"),
        ),
        (
            "src/ofp_patches/gain.rs",
            include_str!("frozen/ofp_patches/gain.rs"),
        ),
        (
            "src/ofp_patches/versine.rs",
            include_str!("frozen/ofp_patches/versine.rs"),
        ),
    ];
    let fixture = Fixture::package("frozen", &files);
    fixture.cargo("check").omits("warning");
    fixture.cargo("test --lib").says("the_patches_apply ... ok");
    fixture.cargo("ofp check");
    let repair = fixture.cargo("ofp repair").omits("edited");
    repair.says("2 already patched. Nothing changed");

    // A deleted patch comes back; one from a later release is left alone.
    std::fs::remove_file(fixture.path(files[2].0)).unwrap();
    fixture
        .run("ofp check")
        .exits(1)
        .says("its file is missing");
    let unrecorded = fixture.run("ofp repair --target-dir target --dry-run");
    unrecorded.exits(1).says("-pub(crate) mod gain;");
    fixture.replace(files[3].0, "ofp-patch: 1", "ofp-patch: 3");
    let later = fixture.read(files[3].0);
    let repair = fixture.run("ofp repair").exits(1);
    repair.says("update cargo-ofp").says("1 patched, 1 blocked");
    assert_eq!(fixture.read(files[3].0), later);
}

#[test]
fn a_copied_function_gets_its_own_patch_while_another_stays_stale() {
    let other = VERSINE.replace("versine", "other");
    let library = format!(
        "{VERSINE}{other}{}",
        calling(&["versine(0.5) + other(0.5)"])
    );
    let fixture = Fixture::package("copied", &[(LIBRARY, &library)]);
    renew(&fixture);

    let copy = VERSINE.replace("versine", "copy");
    let copy = copy.replace("=1.0))]", "=1.0), patch = \"versine\")]");
    fixture.write(LIBRARY, &(fixture.read(LIBRARY) + &copy));
    fixture.replace(LIBRARY, "other(0.5)", "other(0.5) + copy(0.5)");
    fixture.replace(
        LIBRARY,
        "other(x: f64) -> f64 {",
        "other(x: f64) -> f64 { 2.0 *",
    );
    fixture.cargo("test --lib");
    let original = fixture.read("src/ofp_patches/versine.rs");
    fixture.cargo("ofp repair copy").says("ofp_patches/copy.rs");
    assert_eq!(fixture.read("src/ofp_patches/versine.rs"), original);
    let check = fixture.run("ofp check").exits(1);
    check.says("`copied::other` is stale").says("1 problem");
}

#[test]
fn records_under_an_old_crate_name_are_no_second_function() {
    let library = format!("{VERSINE}{}", calling(&["versine(0.5)"]));
    let fixture = Fixture::package("old_name", &[(LIBRARY, &library)]);
    fixture.cargo("test --lib");
    fixture.replace("Cargo.toml", "old_name", "new_name");
    fixture.cargo("test --lib");
    fixture.cargo("ofp repair");
    assert_eq!(
        Vec::from_iter(fixture.report("").into_keys()),
        ["new_name::versine"]
    );
    fixture.cargo("ofp check");

    let moved = format!("pub mod inner {{\n{library}}}\n");
    fixture.cargo("ofp remove --all");
    fixture.write(LIBRARY, &moved);
    fixture.replace("Cargo.toml", "new_name", "third_name");
    fixture.cargo("test --lib");
    assert_eq!(
        Vec::from_iter(fixture.report("").into_keys()),
        ["third_name::inner::versine"]
    );
}
