//! Workspaces, binaries, tests, features and unusual module trees.

use crate::fixture::{Fixture, VERSINE, calling, manifest};

fn named(name: &str) -> String {
    VERSINE.replace("versine", name)
}

/// A test that passes only with a patch, and otherwise records a harmless call.
fn expecting(call: &str) -> String {
    format!(
        "\n#[test]\nfn is_patched() {{\n    let expected = std::env::var(\"EXPECTED\");\n    \
         let value = {call}(1e-9).to_string();\n    \
         assert!(expected.is_err() || expected == Ok(value));\n}}\n"
    )
}

#[test]
fn every_kind_of_crate_in_a_workspace() {
    let library = format!(
        "#[cfg(feature = \"extra\")]\npub mod gated;\n#[path = \"odd/place.rs\"]\npub mod moved;\n\n\
         {}{}",
        named("versine"),
        expecting("versine")
    );
    let main = format!(
        "{}\nfn main() {{\n    println!(\"{{}}\", versine(1e-9));\n}}\n{}",
        named("versine"),
        expecting("versine")
    );
    let with_test = |name| named(name) + &expecting(name);
    let bare = format!(
        "#![cfg_attr(not(test), no_std)]\n\n\
         #[ofp_runtime::ofp_guard(domain(x = -0.5..=0.5))]\n\
         pub fn excess(x: f64) -> f64 {{\n    1.0 / (1.0 - x) - 1.0\n}}\n{}",
        calling(&["excess(0.25)"])
    );
    let fixture = Fixture::with_files(&[
        (
            "Cargo.toml",
            "[workspace]\nresolver = \"3\"\nmembers = [\"app\", \"bare\"]\n",
        ),
        (
            "app/Cargo.toml",
            &(manifest("app") + "\n[features]\nextra = []\n"),
        ),
        ("app/src/lib.rs", &library),
        ("app/src/gated.rs", &with_test("gated")),
        ("app/src/odd/place.rs", "pub mod inner;\n"),
        ("app/src/odd/inner.rs", &with_test("deep")),
        ("app/src/main.rs", &main),
        ("app/tests/outer.rs", &with_test("helper")),
        ("bare/Cargo.toml", &manifest("bare")),
        ("bare/src/lib.rs", &bare),
    ]);
    fixture.init();
    let original = fixture.files();
    fixture.cargo("test --tests --features extra");

    let ids = |arguments| Vec::from_iter(fixture.report(arguments).into_keys()).join(" ");
    let app = "app::gated::gated app::moved::inner::deep app::versine app::versine#2";
    assert_eq!(ids("-p app"), format!("{app} outer::helper"));
    assert_eq!(ids("--manifest-path bare/Cargo.toml"), "bare::excess");
    assert_eq!(ids("--workspace --exclude a*"), "bare::excess");
    assert_eq!(ids("moved"), "app::moved::inner::deep");
    let report = fixture.cargo("ofp report");
    report.says("cargo ofp repair app/src/main.rs:2 -p app");

    fixture.cargo("ofp repair -p bare").says("1 patched");
    assert!(!fixture.path("app/src/ofp_patches").exists());
    fixture
        .cargo("ofp repair --workspace --features extra")
        .says("5 patched");
    fixture.cargo("ofp check --workspace");
    fixture.cargo("fmt --check");
    // Without the feature, so that the gated function's patch would be dead code.
    fixture.cargo("clippy --all-targets -- -D warnings");
    let mut test = fixture.command("test --tests --features extra");
    crate::fixture::Ran::of(test.env("EXPECTED", "0.5")).exits(0);

    fixture
        .run("ofp remove versine")
        .exits(2)
        .says("means 2 functions");
    fixture.cargo("ofp remove app/src/main.rs");
    assert!(!fixture.read("app/src/main.rs").contains("ofp_patches"));
    fixture.cargo("ofp remove --all");
    assert_eq!(fixture.files(), original);
}

#[test]
fn attributes_that_cannot_be_edited_are_refused() {
    let conditional = named("tested")
        .replace("#[", "#[cfg_attr(test, ")
        .replace(")]", "))]");
    let library = format!(
        "macro_rules! make {{\n    ($name:ident) => {{\n{}}};\n}}\nmake!(made);\n{conditional}{}",
        named("$name"),
        calling(&["made(0.5)", "tested(0.5)"])
    );
    let fixture = Fixture::package("uneditable", &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    assert_eq!(
        fixture.report("")["uneditable::made"]["verdict"],
        "repairable"
    );
    let repair = fixture.cargo("ofp repair").says("inside a macro");
    repair.says("inside `cfg_attr`").says("Nothing changed");
}

#[test]
fn an_old_edition_with_roots_in_odd_places() {
    let package = manifest("odd").replace("2024", "2018") + "[lib]\npath = \"lib.rs\"\n";
    let indented = (named("in_test") + &calling(&["in_test(0.5)"])).replace('\n', "\n    ");
    let library = format!(
        "#![deny(warnings)]\n{}#[cfg(test)]\nmod tests {{\n    {indented}}}\n{}",
        named("shipped"),
        calling(&["shipped(0.5)"])
    );
    let main = "fn main() {\n    assert_eq!(demo(1e-9), 0.5);\n}\n";
    let example = format!(
        "#![deny(warnings)]\n{}{main}{}",
        named("demo"),
        calling(&["demo(0.5)"])
    );
    let files = [
        ("Cargo.toml", &package),
        ("lib.rs", &library),
        ("examples/demo.rs", &example),
    ];
    let fixture = Fixture::package("odd", &files.map(|(name, text)| (name, text.as_str())));
    let original = fixture.files();
    fixture.cargo("test --lib --examples");
    fixture.cargo("ofp repair").says("3 patched");
    fixture.cargo("build");
    fixture.cargo("run --example demo");
    fixture.cargo("ofp remove --all");
    assert_eq!(fixture.files(), original);
}
