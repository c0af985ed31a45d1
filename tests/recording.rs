//! OFP in the ordinary set-ups of cargo projects, and in builds other than the one it saw.

use std::fs;

use crate::fixture::{Fixture, Ran, VERSINE, calling, manifest, repository, shared_target};

fn library() -> String {
    format!("{VERSINE}{}", calling(&["versine(0.5)"]))
}

fn with_feature(name: &str) -> String {
    manifest(name) + "\n[features]\nalt = []\n"
}

#[track_caller]
fn finds_the_fault(fixture: &Fixture, arguments: &str, name: &str) {
    assert_eq!(
        fixture.report(arguments)[&format!("{name}::versine")]["verdict"],
        "repairable"
    );
}

/// A package with the patches that were released in format 1.
fn released(name: &str, manifest: &str) -> Fixture {
    let fixture = Fixture::package(name, &[("Cargo.toml", manifest), ("src/lib.rs", "")]);
    for file in [
        "lib",
        "ofp_patches/mod",
        "ofp_patches/gain",
        "ofp_patches/versine",
    ] {
        let text = fs::read_to_string(repository().join(format!("tests/frozen/{file}.rs")));
        fixture.write(&format!("src/{file}.rs"), &text.unwrap());
    }
    fixture
}

#[test]
fn a_patch_is_right_under_a_feature_that_it_was_not_derived_with() {
    let files = [
        ("Cargo.toml", &*with_feature("builds")),
        ("src/lib.rs", include_str!("sources/builds.rs")),
    ];
    let fixture = Fixture::package("builds", &files);
    fixture.cargo("test --lib");
    fixture.cargo("ofp repair");
    assert!(fixture.path("src/ofp_patches/arms.rs").exists());
    fixture.cargo("test --lib --features alt");
    fixture.cargo("build --features alt");
}

#[test]
fn a_released_patch_that_a_feature_undermines_stands_aside_and_is_stale() {
    let fixture = released("undermined", &with_feature("undermined"));
    let variants = "#[cfg(feature = \"alt\")]\nfn cosine(x: f64) -> f64 {\n    -x.cos()\n}\n\n\
                    #[cfg(not(feature = \"alt\"))]\nfn cosine";
    fixture.replace("src/lib.rs", "fn cosine", variants);
    fixture.replace(
        "src/lib.rs",
        "RATE: f64 = 2.0",
        "RATE: f64 = if cfg!(feature = \"alt\") { 3.0 } else { 2.0 }",
    );
    fixture.replace(
        "src/lib.rs",
        "(versine(1e-9) - 0.5).abs() < 1e-15",
        "versine(1e-9) == 0.0",
    );
    fixture.cargo("test --lib");
    let check = fixture.run("ofp check").exits(1);
    check.says("takes `cosine` for granted").omits("`RATE`");
    fixture.write(
        "src/main.rs",
        "fn main() { print!(\"{:.1} {:.0}\", undermined::gain(1e-9), undermined::versine(1e-3)) }",
    );
    let run = fixture
        .cargo("run --features alt")
        .says("`versine` is stale and is not used");
    assert_eq!(run.omits("never used").stdout, "3.0 2000000");
}

#[test]
fn under_the_first_resolver_a_stale_patch_stops_the_build_and_check_objects() {
    let fixture = released("resolved", &manifest("resolved").replace("2024", "2018"));
    fixture.replace("Cargo.toml", "resolver = \"2\"\n", "");
    fixture.cargo("test --lib");
    fixture.run("ofp check").exits(1).says("resolver = \"2\"");
    fixture.replace("src/lib.rs", "(1.0 - cosine(x))", "(2.0 - cosine(x))");
    fixture
        .run("build")
        .exits(101)
        .says("`versine` is stale")
        .says("resolver = \"2\"");
    fixture.cargo("ofp init").says("Set `resolver");
    fixture
        .run("build")
        .exits(101)
        .says("`versine` is stale")
        .omits("resolver");
}

#[test]
fn init_inherits_from_the_workspace_and_keeps_the_old_spelling() {
    let runtime = repository().join("ofp-runtime");
    let root = format!(
        "[workspace]\nmembers = [\"m\"]\n[workspace.dependencies]\nofp-runtime.path = {runtime:?}\n"
    );
    let member = manifest("member").replace("2024", "2021") + "[dev_dependencies]\nquote = \"1\"\n";
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &root),
        ("m/Cargo.toml", &member),
        ("m/src/lib.rs", ""),
    ]);
    fixture.cargo("ofp init");
    let member = fixture.read("m/Cargo.toml");
    assert_eq!(
        member.matches("ofp-runtime = { workspace = true").count(),
        2,
        "{member}"
    );
    assert!(
        !member.contains("dev-dependencies")
            && fixture.read("Cargo.toml").contains("resolver = \"2\"")
    );
    fixture.cargo("ofp init").omits("Set");
}

#[test]
fn forbidden_lints_and_a_program_without_std_still_build() {
    let library = "#![no_std]
        #![forbid(unsafe_code, deprecated, unreachable_code, unused_parens, unused_braces, unused_mut)]
        #![forbid(clippy::approx_constant)]
        fn give_up() -> ! { panic!() }
        #[ofp_runtime::ofp_guard(domain(x = 0.0..=1.0))]
        #[deprecated]
        pub fn f(x: f64) -> f64 {
            if x > 9.0 { give_up() }
            let y = if x < 0.5 { (x + 1.0) * x } else { x };
            2.0 * match y { 0.0 => return 1.0, _ => { y - 1.0 } }
        }";
    let program = "#![no_std]\n#![no_main]\nuse strict as _;\n\
                   #[panic_handler]\nfn halt(_: &core::panic::PanicInfo) -> ! { loop {} }\n";
    let fixture = Fixture::package(
        "strict",
        &[("src/lib.rs", library), ("examples/bare.rs", program)],
    );
    fixture.cargo("clippy --lib --profile test -- -D warnings");
    fixture.cargo("check --example bare --config profile.dev.panic='abort'");
}

#[test]
fn records_are_found_after_a_move_through_a_link_and_in_a_build_directory() {
    let fixture = Fixture::with_files(&[
        (
            "Cargo.toml",
            "[workspace]\nresolver = \"3\"\nmembers = [\"moved\"]\n",
        ),
        ("moved/Cargo.toml", &manifest("moved")),
        ("moved/src/lib.rs", &library()),
    ]);
    fixture.init();
    fixture.cargo("test --lib");
    let elsewhere = Fixture::with_files(&[]);
    for name in ["Cargo.toml", "Cargo.lock", "moved"] {
        fs::rename(fixture.path(name), elsewhere.path(name)).unwrap();
    }
    elsewhere.cargo("test --lib");
    finds_the_fault(&elsewhere, "", "moved");

    let mut report = elsewhere.command("ofp report");
    report
        .env("CARGO_BUILD_BUILD_DIR", shared_target())
        .env("CARGO_TARGET_DIR", elsewhere.path("target"));
    Ran::of(&mut report).exits(0).says("repairable");

    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(elsewhere.path(""), fixture.path("link")).unwrap();
        fixture
            .cargo("ofp repair --manifest-path link/Cargo.toml")
            .says("1 patched");
    }
}

#[test]
fn probing_calls_only_the_chosen_package_and_leaves_no_coverage_file() {
    let dependency = "#[ofp_runtime::ofp_guard(domain(x = 0.0..=1.0))]\n\
                      pub fn noisy(x: f64) -> f64 { std::fs::write(\"called\", \"\").unwrap(); x }\n";
    let fixture = Fixture::with_files(&[
        (
            "Cargo.toml",
            &(manifest("covered") + "[workspace]\n[dependencies]\nnoisy.path = \"noisy\"\n"),
        ),
        (
            "src/lib.rs",
            &format!("pub use noisy::noisy;\n{}", library()),
        ),
        ("noisy/Cargo.toml", &manifest("noisy")),
        ("noisy/src/lib.rs", dependency),
    ]);
    fixture.init();
    let built =
        fixture.cargo("rustc --lib --profile test --message-format=json -- -C instrument-coverage");
    let executable = built
        .stdout
        .rsplit("\"executable\":\"")
        .next()
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let mut tests = std::process::Command::new(executable);
    Ran::of(tests.env("LLVM_PROFILE_FILE", fixture.path("counts"))).exits(0);
    let before = fixture.files();
    finds_the_fault(&fixture, "-p covered", "covered");
    assert_eq!(fixture.files(), before);
}

#[test]
fn the_tests_that_ended_are_recorded_even_if_the_process_aborts() {
    let library = library() + "#[test]\nfn later() {\n    std::process::abort();\n}\n";
    let fixture = Fixture::package("aborted", &[("src/lib.rs", &library)]);
    fixture.run("test --lib -- --test-threads=1").exits(101);
    finds_the_fault(&fixture, "", "aborted");
}
