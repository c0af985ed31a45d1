//! `scan` on valid projects with unusual settings, folders and targets.

use std::fs;
use std::process::{Child, Stdio};

use crate::fixture::{Fixture, Ran, manifest, shared_target};
use crate::scanning::functions;

const CDF: &str = "pub fn cdf(x: f64) -> f64 {\n    1.0 - (-x).exp()\n}\n";
const PLAIN: &str = "#[test]\nfn plain() {\n    assert!((cdf(1.0) - 0.632).abs() < 1e-3);\n}\n";
const LIBRARY: &str = "src/lib.rs";
const CONFIG: &str = ".cargo/config.toml";

/// A package with `cdf`, a test of it, more in its manifest, and these files.
fn project(name: &str, more: &str, files: &[(&str, &str)]) -> Fixture {
    let (manifest, library) = (manifest(name) + more, format!("{CDF}{PLAIN}"));
    let own = [("Cargo.toml", &*manifest), (LIBRARY, &library)];
    Fixture::with_files(&[&own, files].concat())
}

/// A test's call of `cdf` is recorded, no test fails, and the fault is found.
#[track_caller]
fn is_found(ran: Ran) -> Ran {
    let ran = ran.exits(0).omits("warning");
    let found = functions(&ran.stdout);
    assert_eq!(found["cdf"]["severity"], "serious", "{}", ran.all());
    assert!(found["cdf"]["calls"].as_u64() > Some(0), "{}", ran.all());
    ran
}

#[track_caller]
fn is_scanned_and_fixed(fixture: &Fixture, options: &str) {
    is_found(fixture.run(&format!("ofp scan --json {options}")));
    let fixed = fixture.cargo(&format!("ofp scan --fix {options}"));
    fixed.says("fixed `cdf`").says("No test broke");
}

#[test]
fn rustflags_are_kept_in_every_form_and_no_lint_fails_the_copy() {
    let library = format!(
        "#[cfg(not(mine))]\ncompile_error!(\"the flags are lost\");\n\
         #[cfg(test)]\n#[deny(unused)]\nfn unused() {{}}\n#[cfg(mine)]\n{CDF}{PLAIN}"
    );
    let fixture = project("flagged", "", &[(LIBRARY, &library)]);
    for config in [
        "[build]\nrustflags = '--cfg mine'",
        "[build]\nrustflags = ['--cfg', 'mine']",
        "[target.'cfg(all())']\nrustflags = '--cfg mine'",
        "[target.'cfg(all())']\nrustflags = ['--cfg', 'mine']",
    ] {
        fixture.write(CONFIG, config);
        is_found(fixture.run("ofp scan --lib --json"));
    }
}

#[test]
fn a_path_dependency_has_a_workspace_of_its_own() {
    let root = "[workspace]\nmembers = ['inner']\n[workspace.package]\nedition = '2021'\n";
    let inner = "[package]\nname = 'inner'\nedition.workspace = true\n";
    let files = [
        (
            "third/apart/Cargo.toml",
            &*(manifest("apart") + "[workspace]\n"),
        ),
        ("third/apart/src/lib.rs", ""),
        ("third/many/Cargo.toml", root),
        ("third/many/inner/Cargo.toml", inner),
        ("third/many/inner/src/lib.rs", ""),
    ];
    let more = "[dependencies]\napart.path = 'third/apart'\ninner.path = 'third/many/inner'\n";
    is_scanned_and_fixed(&project("depending", more, &files), "");
}

#[test]
fn vendored_sources_need_not_hold_those_of_the_runtime() {
    let config = "[source.crates-io]\nreplace-with = 'v'\n[source.v]\ndirectory = 'vendor'\n";
    let files = [(CONFIG, config), ("vendor/.keep", "")];
    let fixtures = ["vendoring", "vendoring-too"].map(|name| project(name, "", &files));
    let target = tempfile::tempdir().unwrap();
    // The cache cannot be written, so these scans compile the runtime in their target directory.
    let scan = |fixture: &Fixture, option: &str| {
        let mut scan = fixture.command(&format!("ofp scan --offline {option}"));
        scan.env("OFP_CACHE_DIR", fixture.path("Cargo.toml/cache"));
        scan.env("CARGO_TARGET_DIR", target.path());
        let scan = scan.stdout(Stdio::piped()).stderr(Stdio::piped());
        scan.spawn().unwrap()
    };
    let end = |scan: Child| Ran::from(scan.wait_with_output().unwrap());
    let scans = fixtures.each_ref().map(|fixture| {
        fs::remove_file(fixture.path("Cargo.lock")).unwrap();
        scan(fixture, "--json")
    });
    let said = scans.map(|scan| is_found(end(scan)).stderr);
    assert_eq!(said.concat().matches("Compiling OFP's runtime").count(), 1);
    let fixed = end(scan(&fixtures[0], "--fix")).exits(0);
    fixed.says("fixed `cdf`").omits("OFP's runtime");
}

#[test]
fn a_second_project_finds_the_runtime_compiled() {
    is_found(project("first", "", &[]).run("ofp scan --lib --json"));
    let second = project("second", "", &[]).run("ofp scan --json --target-dir target");
    is_found(second).omits("OFP's runtime");
}

#[test]
fn without_any_source_for_the_runtime_the_advice_is_to_fetch_one() {
    let fixture = project("sourceless", "", &[]);
    let mut scan = fixture.command("ofp scan --offline --target-dir target");
    scan.env("CARGO_HOME", fixture.path("target/home"));
    let ran = Ran::of(scan.env_remove("OFP_CACHE_DIR")).exits(2);
    ran.says("cannot compile OFP's runtime")
        .says("once without --offline");
}

#[test]
fn one_runtime_serves_doc_tests_old_editions_and_optimised_builds() {
    let library = format!("/// ```\n/// assert!(old::cdf(1.0) > 0.6);\n/// ```\n{CDF}");
    let manifest = manifest("old").replace("2024", "2015") + "[profile.release]\nlto = true\n";
    let files = [("Cargo.toml", &*manifest), (LIBRARY, &library)];
    is_found(Fixture::with_files(&files).run("ofp scan --release --json"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_program_without_std_is_built_beside_the_tests() {
    let more =
        "[[bin]]\nname = 'bare'\npath = 'bare.rs'\ntest = false\n[profile.dev]\npanic = 'abort'\n";
    let program = "#![no_std]\n#![no_main]\nuse stdless as _;\n#[link(name = \"c\")]\nunsafe extern \"C\" {}\n\
        #[unsafe(no_mangle)]\nextern \"C\" fn main() -> i32 { 0 }\n\
        #[unsafe(no_mangle)]\nextern \"C\" fn rust_eh_personality() {}\n\
        #[panic_handler]\nfn stop(_: &core::panic::PanicInfo) -> ! { loop {} }\n";
    let library = "#![no_std]\npub fn cdf(x: f64) -> f64 {\n    (1.0 + x) * (1.0 + x) - 1.0\n}\n\
        pub fn untested(x: f64) -> f64 {\n    x / 3.0\n}\n";
    let test = "#[test]\nfn plain() { assert_eq!(stdless::cdf(0.5), 1.25) }\n";
    let files = [
        ("bare.rs", program),
        (LIBRARY, library),
        ("tests/it.rs", test),
    ];
    let scan = project("stdless", more, &files).cargo("ofp scan --json");
    let found = functions(&scan.omits("warning").stdout);
    assert_eq!(found["cdf"]["calls"], 1);
    assert_eq!(found["untested"]["verdict"], "accurate");
}

#[test]
fn a_crate_that_has_the_runtime_is_scanned_with_the_tools() {
    let library = format!("use ofp_runtime::ofp_guard;\n#[ofp_guard]\n{CDF}{PLAIN}");
    is_found(Fixture::package("knowing", &[(LIBRARY, &library)]).run("ofp scan --json"));
}

#[test]
fn the_only_tests_have_a_harness_of_their_own() {
    let test = "fn main() { assert!(harnessed::cdf(1.0) > 0.6); }\n";
    let more = "[[test]]\nname = 'own'\nharness = false\n";
    let fixture = project("harnessed", more, &[(LIBRARY, CDF), ("tests/own.rs", test)]);
    is_found(fixture.run("ofp scan --no-drive --json"));
    is_scanned_and_fixed(&fixture, "");
}

#[cfg(unix)]
#[test]
fn the_sources_are_behind_a_link() {
    for (name, real) in [("linked-in", "c/code"), ("linked-out", "code")] {
        let fixture = Fixture::with_files(&[
            ("c/Cargo.toml", &manifest(name)),
            (&format!("{real}/lib.rs"), "pub mod inner;\n"),
            (&format!("{real}/inner.rs"), &format!("{CDF}{PLAIN}")),
        ]);
        std::os::unix::fs::symlink(fixture.path(real), fixture.path("c/src")).unwrap();
        let fixed = fixture.cargo("ofp scan --fix --manifest-path c/Cargo.toml");
        fixed
            .says("fixed `inner::cdf`")
            .says("No test broke")
            .omits("warning");
        assert!(fixture.path("c/src").is_symlink());
        assert!(fixture.read("c/src/inner.rs").contains("cdf_is_accurate"));
    }
}

#[test]
fn a_file_outside_the_workspace_is_included() {
    let library = format!(
        "#![doc = include_str!(\"../../README.md\")]\n#[path = \"../../shared.rs\"]\nmod shared;\n\
         pub const NOTES: &str = include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../notes\"));\n\
         {CDF}{PLAIN}"
    );
    let fixture = Fixture::with_files(&[
        ("README.md", "Words."),
        ("shared.rs", ""),
        ("notes", ""),
        ("c/Cargo.toml", &manifest("including")),
        ("c/src/lib.rs", &library),
    ]);
    is_scanned_and_fixed(&fixture, "--manifest-path c/Cargo.toml");
}

#[test]
fn a_glob_of_members_matches_nothing_that_the_copy_gains() {
    let fixture = Fixture::with_files(&[
        (
            "Cargo.toml",
            "[workspace]\nresolver = '3'\nmembers = ['*']\n",
        ),
        ("globbed/Cargo.toml", &manifest("globbed")),
        ("globbed/src/lib.rs", &format!("{CDF}{PLAIN}")),
    ]);
    is_scanned_and_fixed(&fixture, "");
}

/// A project with 20 MB that git ignores, a small such file, and an empty folder.
fn with_data(name: &str, files: &[(&str, &str)]) -> Fixture {
    let data = [(".gitignore", "data\n"), ("data/small", "old")];
    let fixture = project(name, "", &[&data, files].concat());
    let big = fs::File::create(fixture.path("data/big")).unwrap();
    big.set_len(20_000_000).unwrap();
    fs::create_dir(fixture.path("empty")).unwrap();
    fixture
}

#[track_caller]
fn is_untouched(fixture: &Fixture) {
    assert_eq!(
        fixture.path("data/big").metadata().unwrap().len(),
        20_000_000
    );
    assert_eq!(fixture.read("data/small"), "old");
    assert!(!fixture.path("data/new").exists() && !fixture.path("empty/new").exists());
}

#[test]
fn ignored_data_can_be_read_and_is_never_written() {
    let reads = "assert_eq!(std::fs::read(\"data/big\").unwrap().len(), 20_000_000);";
    let test = format!(
        "#[test]\nfn uses() {{\n{reads}\nlet _ = std::fs::write(\"data/big\", \"new\");\n\
         for name in [\"data/small\", \"data/new\", \"empty/new\"] {{\n\
         std::fs::write(name, \"new\").unwrap();\n}}\n}}\n"
    );
    let script = format!("fn main() {{ {reads} }}");
    let fixture = with_data("hoarding", &[("tests/it.rs", &test), ("build.rs", &script)]);
    is_scanned_and_fixed(&fixture, "");
    is_untouched(&fixture);
    if cfg!(target_os = "linux") {
        let big = fixture.path("data/big").canonicalize().unwrap();
        for kind in ["ofp-scan", "ofp-trial"] {
            let copies = shared_target().join(kind).read_dir().unwrap().flatten();
            let mut copies =
                copies.map(|it| it.path().join("copy").join(big.strip_prefix("/").unwrap()));
            assert!(copies.any(|copy| copy.read_link().is_ok_and(|to| to == big)));
        }
    }
}

#[test]
fn ignored_data_that_a_build_script_writes_is_copied() {
    let script = "fn main() { std::fs::write(\"data/big\", \"new\").unwrap(); }";
    let fixture = with_data("overwriting", &[("build.rs", script)]);
    is_scanned_and_fixed(&fixture, "--lib");
    is_untouched(&fixture);
}

#[test]
fn a_raw_name_is_that_of_a_plain_function() {
    let library = format!(
        "pub mod r#type {{\n{}}}\npub struct S;\nimpl S {{\n    pub fn r#loop(x: f64) -> f64 {{\n        x - x.sin()\n    }}\n}}\n",
        CDF.replace("cdf", "r#match")
    );
    let fixture = project("raw", "", &[(LIBRARY, &library)]);
    let found = functions(&fixture.cargo("ofp scan --json").stdout);
    assert_eq!(Vec::from_iter(found.keys()), ["S::loop", "type::match"]);
    fixture
        .cargo("ofp scan --fix")
        .says("2 functions fixed")
        .omits("macro");
    fixture.cargo("test --lib").says("2 passed");
}

#[test]
fn a_regression_test_runs_although_the_library_has_no_tests() {
    let test = "#[test]\nfn plain() { assert!(untested::cdf(1.0) > 0.6) }\n";
    let files = [(LIBRARY, CDF), ("tests/it.rs", test)];
    let fixture = project("untested", "[lib]\ntest = false\n", &files);
    is_scanned_and_fixed(&fixture, "");
    fixture.cargo("test").says("cdf_is_accurate ... ok");
}

#[test]
fn unit_tests_that_are_kept_apart_stay_so_and_the_new_one_is_tried() {
    let more = "[lib]\ntest = false\n";
    let fixture = project("apart-tests", more, &[]);
    let fixed = fixture.cargo("ofp scan --fix").says("fixed `cdf`");
    fixed.says("only with `cargo test -p apart-tests --lib`");
    assert!(fixture.read("Cargo.toml").ends_with(more));
    fixture.cargo("test --lib").says("cdf_is_accurate ... ok");
}

#[test]
fn a_borrowed_result_is_still_coerced() {
    let library = format!(
        "fn pair(x: f64) -> Vec<f64> {{ vec![x, -x] }}\nfn last(all: &[f64]) -> f64 {{ all[1] }}\n\
         {}{PLAIN}",
        CDF.replace("(-x)", "last(&pair(x))")
    );
    is_found(project("coercing", "", &[(LIBRARY, &library)]).run("ofp scan --lib --json"));
}
