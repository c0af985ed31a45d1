//! Fixes are tried in a copy, only tests that ran are vouched for, and nothing hangs.

use std::fs;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::fixture::{Fixture, Ran, manifest};

const LIBRARY: &str = "src/lib.rs";
const GUARD: &str = "#[ofp_runtime::ofp_guard(domain(x = 0.0..=9.0))]\n";
/// It gives 0 at 1e-17 until it is fixed.
const CDF: &str = "pub fn cdf(x: f64) -> f64 {\n    1.0 - (-x).exp()\n}\n\n\
                   #[test]\nfn plain() {\n    assert!((cdf(1.0) - 0.632).abs() < 1e-3);\n}\n";
/// It ends only while `cdf` is wrong.
const HALVES: &str = "#[test]\nfn halves() {\n    let mut x = 1.0;\n    while cdf(x) > 0.0 {\n        \
                      x = (x / 2.0).max(1e-300);\n        std::thread::yield_now();\n    }\n}\n";
const LOG_GROWTH: &str = "pub fn log_growth(x: f64) -> f64 {\n    (1.0 + x).ln()\n}\n\n\
                        #[test]\nfn grows() {\n    assert!(log_growth(1.0) > 0.6);\n}\n";

/// A test that writes into its package. Once `cdf` is fixed, it takes a lock and waits to be let go.
const WAITING: &str = r#"
#[test]
fn waits() {
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/table.txt"), "new").unwrap();
    let signals = std::env::var_os("SIGNALS").map(std::path::PathBuf::from);
    if let Some(signals) = signals.filter(|_| cdf(1e-17) != 0.0) {
        let lock = std::fs::File::create(signals.join("lock")).unwrap();
        lock.lock().unwrap();
        std::fs::write(signals.join("on-trial"), "").unwrap();
        for _ in 0..6000 {
            if signals.join("go").exists() {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        std::fs::write(signals.join("abandoned"), "").unwrap();
    }
}
"#;

/// Starts a command, and returns it when [`WAITING`] runs on a fix, with the folder of its signals.
fn on_trial(fixture: &Fixture, command: &str) -> (Child, Fixture) {
    let signals = Fixture::with_files(&[]);
    let mut command = fixture.command(&format!("{command} --timeout 600"));
    command.env("SIGNALS", signals.path(""));
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut run = command.spawn().unwrap();
    while !signals.path("on-trial").exists() {
        if run.try_wait().unwrap().is_some() {
            panic!("no fix was tried:\n{}", end_of(run).all());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    (run, signals)
}

fn end_of(run: Child) -> Ran {
    run.wait_with_output().unwrap().into()
}

/// Meets a trial with an edit, then with a kill, and then lets one end.
fn the_tree_is_written_once(fixture: &Fixture, command: &str) {
    fixture.write("table.txt", "old");
    let original = fixture.files();
    let (run, signals) = on_trial(fixture, command);
    assert_eq!(fixture.files(), original);
    fixture.write(LIBRARY, &(fixture.read(LIBRARY) + "// Mine.\n"));
    let edited = fixture.files();
    signals.write("go", "");
    let refused = end_of(run).exits(2).says("lib.rs changed while");
    refused.says("run the command again");
    assert_eq!(fixture.files(), edited);

    // No signal gives less notice than this one. Windows has none that reaches only the tool.
    if cfg!(unix) {
        let (mut run, signals) = on_trial(fixture, command);
        run.kill().unwrap();
        run.wait().unwrap();
        let lock = fs::File::open(signals.path("lock")).unwrap();
        lock.lock().unwrap();
        assert!(!signals.path("abandoned").exists(), "the test lived on");
        assert_eq!(fixture.files(), edited);
    }

    let done = fixture.cargo(command).omits("Undoing");
    done.says("No test broke: 2 passed before and after.");
    assert_eq!(fixture.read("table.txt"), "old");
    assert!(fixture.read(LIBRARY).contains("// Mine."));
    assert_ne!(fixture.files(), edited);
}

#[test]
fn a_scan_writes_only_what_has_passed() {
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest("tried_by_scan")),
        (LIBRARY, &format!("{CDF}{WAITING}")),
    ]);
    the_tree_is_written_once(&fixture, "ofp scan --fix --lib");
}

#[test]
fn a_repair_writes_only_what_has_passed() {
    for (name, flag) in [("tried_as_module", ""), ("tried_inline", "--inline")] {
        let fixture = Fixture::package(name, &[(LIBRARY, &format!("{GUARD}{CDF}{WAITING}"))]);
        the_tree_is_written_once(&fixture, &format!("ofp repair --test {flag}"));
    }
}

#[test]
fn a_test_that_fails_only_in_the_copy_is_not_vouched_for() {
    let golden = "#[test]\nfn golden() {\n    let old = std::fs::read_to_string(\"../golden.txt\");\n    \
                  assert!(cdf(1e-17).to_string() == old.unwrap());\n}\n";
    let fixture = Fixture::with_files(&[
        ("golden.txt", "0"),
        ("c/Cargo.toml", &manifest("reads_outside")),
        ("c/src/lib.rs", &format!("{GUARD}{CDF}{golden}")),
    ]);
    let at = nested(&fixture, "c");
    for flag in ["", "--inline"] {
        fixture
            .cargo(&format!("ofp repair --test {flag} {at}"))
            .says("not judged: 1 test that failed in the copy before any change")
            .says("`golden` (-p reads_outside --lib)")
            .says("1 test passed before and after, and 1 could not be judged")
            .omits("No test broke");
        fixture.cargo(&format!("ofp remove --all {at}"));
    }
}

/// Sets up the workspace in a folder of the fixture, and returns the flag that chooses it.
fn nested(fixture: &Fixture, folder: &str) -> String {
    let lock = fixture.path(&format!("{folder}/Cargo.lock"));
    fs::rename(fixture.path("Cargo.lock"), lock).unwrap();
    let flag = format!("--manifest-path {folder}/Cargo.toml");
    let mut init = fixture.command(&format!("ofp init {flag} --path"));
    Ran::of(init.arg(crate::fixture::repository())).exits(0);
    flag
}

#[test]
fn a_broken_test_is_not_hidden_by_a_namesake_that_fails() {
    let saturates = "#[test]\nfn basic() {\n    assert!(namesakes::cdf(1e-17) == 0.0);\n}\n";
    let root = manifest("namesakes") + "[workspace]\nmembers = [\"other\"]\n";
    let fixture = Fixture::package(
        "namesakes",
        &[
            ("Cargo.toml", &root),
            (LIBRARY, &format!("{GUARD}{CDF}")),
            ("tests/it.rs", saturates),
            ("other/Cargo.toml", &manifest("other_namesake")),
            ("other/src/lib.rs", ""),
            ("other/tests/it.rs", "#[test]\nfn basic() { panic!() }\n"),
        ],
    );
    let original = fixture.files();
    fixture
        .cargo("ofp repair --inline --test --workspace")
        .says("its fix breaks `basic` (-p namesakes --test it)");
    assert_eq!(fixture.files(), original);
}

#[test]
fn doc_tests_of_one_item_are_told_apart_though_their_lines_move() {
    let example = |code: &str| format!("/// ```\n/// assert!({code});\n/// ```\n///\n");
    let [wrong, right] = ["false", "documented::cdf(1e-17) == 0.0"].map(example);
    let library = format!("{wrong}{right}{GUARD}{CDF}");
    let fixture = Fixture::package("documented", &[(LIBRARY, &library)]);
    fixture
        .run("ofp repair --test")
        .exits(1)
        .says("now fails `src/lib.rs - cdf (line 7)`")
        .says("not judged: 1 test that failed in the copy before any change")
        .says("1 test broke");
}

#[test]
fn the_tests_around_one_that_aborts_are_judged() {
    // The abort takes with it the earlier test's message, and the later test's result.
    let tests = "#[test]\nfn a_pins() { assert_eq!(log_growth(1e-10), 1.000000082690371e-10) }\n\
                 #[test]\nfn b_aborts() { std::process::abort() }\n\
                 #[test]\nfn c_exits() { std::process::exit(0) }\n\
                 #[test]\nfn d_saturates() { assert!(cdf(1e-17) == 0.0) }\n";
    let library = format!("{GUARD}{CDF}{GUARD}{LOG_GROWTH}{tests}");
    let fixture = Fixture::package("aborting", &[(LIBRARY, &library)]);
    let mut repair = fixture.command("ofp repair --inline --test");
    Ran::of(repair.env("RUST_TEST_THREADS", "2"))
        .exits(0)
        .says("update the test `a_pins`")
        .says("its fix breaks `d_saturates`")
        .says("not judged: 2 tests that ended the test process before any change")
        .says("`b_aborts`")
        .says("`c_exits`")
        .omits("No test broke");
}

#[test]
fn a_scan_goes_on_past_a_test_that_hangs_and_withdraws_a_fix_that_makes_one() {
    // On one thread, no other test runs until this one is left out.
    let stuck = "#[test]\nfn a_stuck() { loop { std::thread::park() } }\n";
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest("hanging")),
        (LIBRARY, &format!("{CDF}{LOG_GROWTH}{HALVES}{stuck}")),
    ]);
    let mut scan = fixture.command("ofp scan --fix --lib --timeout 5");
    Ran::of(scan.env("RUST_TEST_THREADS", "1"))
        .exits(0)
        .says("`a_stuck` (-p hanging --lib) was stopped after 5 s")
        .says("its fix makes `halves` (-p hanging --lib) hang")
        .says("not judged: 1 test that hung before any change")
        .says("1 function fixed, 1 not. 3 tests passed before and after");
    let fixed = fixture.read(LIBRARY);
    assert!(fixed.contains("ln_1p") && fixed.starts_with(CDF), "{fixed}");
    (fixture.run("ofp scan --timeout 0").exits(2)).says("seconds above 0");
}

#[test]
fn a_patch_that_makes_a_test_hang_is_withdrawn() {
    // The test runs both patches, so the one at fault has to be searched for.
    let halves = HALVES.replace("x = 1.0", "x = log_growth(1.0)");
    let library = format!("{GUARD}{CDF}{GUARD}{LOG_GROWTH}{halves}");
    let fixture = Fixture::package("looping", &[(LIBRARY, &library)]);
    fixture
        .cargo("ofp repair --test --timeout 5")
        .says("its patch makes `halves` (-p looping --lib) hang")
        .says("1 patched, 1 not patched")
        .says("No test broke: 3 passed");
    assert!(!fixture.path("src/ofp_patches/cdf.rs").exists());
}

#[cfg(unix)]
#[test]
fn a_fix_is_written_unformatted_if_rustfmt_does_not_end() {
    use std::os::unix::fs::PermissionsExt;

    let files = [
        (LIBRARY, &*format!("{GUARD}{CDF}")),
        ("rustfmt", "#!/bin/sh\nsleep 600\n"),
    ];
    let fixture = Fixture::package("unformatted", &files);
    fs::set_permissions(fixture.path("rustfmt"), PermissionsExt::from_mode(0o755)).unwrap();
    fixture.cargo("test --lib");
    let mut repair = fixture.command("ofp repair --inline");
    let ran = Ran::of(repair.env("RUSTFMT", fixture.path("rustfmt"))).exits(0);
    assert_eq!(ran.stderr.matches("rustfmt was stopped").count(), 1);
    assert!(fixture.read(LIBRARY).contains("exp_m1"));
}

#[test]
fn the_copy_shares_the_build_of_dependencies_and_never_replaces_the_originals() {
    // Its build script counts its runs.
    let script = "fn main() {\n    println!(\"cargo::rerun-if-changed=build.rs\");\n    \
                  let runs = std::fs::read_to_string(\"../runs\").unwrap();\n    \
                  std::fs::write(\"../runs\", runs + \"x\").unwrap();\n}\n";
    let root = manifest("sharing") + "[dependencies]\ncounted.path = \"../counted\"\n";
    let main = "fn main() {\n    print!(\"{}\", sharing::cdf(1e-17));\n}\n";
    let saturates = "#[test]\nfn saturates() {\n    assert!(cdf(1e-17) == 0.0);\n}\n";
    let fixture = Fixture::with_files(&[
        ("runs", ""),
        ("counted/Cargo.toml", &manifest("counted")),
        ("counted/build.rs", script),
        ("counted/src/lib.rs", ""),
        ("c/Cargo.toml", &root),
        ("c/src/lib.rs", &format!("{GUARD}{CDF}{saturates}")),
        ("c/src/main.rs", main),
    ]);
    let at = nested(&fixture, "c");
    fixture.cargo(&format!("test --lib {at}"));
    fixture.cargo(&format!("build {at}"));
    let runs = fixture.read("runs");
    (fixture.cargo(&format!("ofp repair --inline --test {at}"))).says("its fix breaks");
    assert_eq!(fixture.read("runs"), runs);
    let program = crate::fixture::shared_target().join("debug/sharing");
    let printed = Ran::of(&mut std::process::Command::new(program));
    assert_eq!(printed.stdout, "0");
    fixture.cargo(&format!("test --lib {at}"));
}

#[cfg(unix)]
#[test]
fn a_crate_that_reaches_out_of_its_folder_is_repaired() {
    let root = manifest("reaching") + "[dependencies]\napart.path = \"third/apart\"\n";
    let library = format!(
        "pub const NOTES: &str = include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../notes\"));\n\
         pub const SET: &str = env!(\"FROM_CONFIG\");\n{GUARD}{CDF}{WAITING}"
    );
    let apart = manifest("apart") + "[workspace]\n";
    let fixture = Fixture::with_files(&[
        (".cargo/config.toml", "[env]\nFROM_CONFIG = \"1\"\n"),
        ("notes", ""),
        (LIBRARY, &library),
        ("c/Cargo.toml", &root),
        ("c/third/apart/Cargo.toml", &apart),
        ("c/third/apart/src/lib.rs", ""),
    ]);
    std::os::unix::fs::symlink("../src", fixture.path("c/src")).unwrap();
    let at = nested(&fixture, "c");
    let (run, signals) = on_trial(&fixture, &format!("ofp repair --test {at}"));
    assert_eq!(fixture.read(LIBRARY), library);
    assert!(!fixture.path("src/ofp_patches").exists());
    signals.write("go", "");
    end_of(run).exits(0).says("1 patched").says("No test broke");
    assert!(fixture.path("src/ofp_patches/cdf.rs").exists());
    assert!(!fixture.path("c/table.txt").exists());
    // The records of the copy's tests count for the original.
    fixture.cargo(&format!("ofp check {at}"));
}

#[test]
fn a_member_outside_the_workspaces_folder_is_repaired() {
    let root = "[workspace]\nresolver = \"3\"\nmembers = [\"../member\"]\n";
    let member = manifest("outlying") + "workspace = \"../root\"\n";
    let fixture = Fixture::with_files(&[
        ("root/Cargo.toml", root),
        ("member/Cargo.toml", &member),
        ("member/src/lib.rs", &format!("{GUARD}{CDF}")),
    ]);
    let at = nested(&fixture, "root");
    fixture.cargo(&format!("test --lib {at}"));
    (fixture.cargo(&format!("ofp repair --locked {at}"))).says("1 patched");
}

#[test]
fn a_module_that_a_build_script_writes_is_there_for_every_trial() {
    let script = "fn main() {\n    println!(\"cargo::rerun-if-changed=build.rs\");\n    \
                  std::fs::write(\"src/generated.rs\", \"\").unwrap();\n}\n";
    let library = format!("mod generated;\n{GUARD}{CDF}");
    let fixture = Fixture::package("generating", &[(LIBRARY, &library), ("build.rs", script)]);
    (fixture.cargo("ofp repair --inline --test")).says("1 function fixed. No test broke");
    assert!(!fixture.path("src/generated.rs").exists());
}

#[test]
fn an_abort_is_not_blamed_on_a_test_whose_result_is_half_printed() {
    // It prints what the harness would if it were reporting the other test at that moment.
    let tests = r#"
#[test]
fn aborts() {
    if !std::env::args().any(|word| word == "--test-threads=1") {
        std::io::Write::write_all(&mut std::io::stderr(), b"test innocent ... ").unwrap();
    }
    std::process::abort();
}
#[test]
fn innocent() {
    std::thread::sleep(std::time::Duration::from_millis(100));
}
"#;
    let fixture = Fixture::package("racing", &[(LIBRARY, &format!("{GUARD}{CDF}{tests}"))]);
    let mut repair = fixture.command("ofp repair --test");
    Ran::of(repair.env("RUST_TEST_THREADS", "2"))
        .exits(0)
        .says("`aborts`")
        .omits("`innocent`")
        .says("2 tests passed before and after, and 1 could not be judged");
}
