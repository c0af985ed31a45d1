//! Every way of running tests records, and a failure to record never fails them.

use std::fs;
use std::process::Command;

use crate::project::Project;

const LIBRARY: &str = r#"use ofp_runtime::ofp_guard;

/// ```
/// NAME::documented(1.0);
/// ```
/// ```standalone_crate
/// NAME::documented(2.0);
/// ```
#[ofp_guard]
pub fn documented(x: f64) -> f64 { x - 1.0 }
#[ofp_guard]
pub fn integrated(x: f64) -> f64 { x - 2.0 }
#[ofp_guard]
pub fn threaded(x: f64) -> f64 { x - 3.0 }
#[ofp_guard]
pub fn failing(x: f64) -> f64 { assert!(x > 0.0); x - 4.0 }

#[test]
fn threads() {
    let (sender, receiver) = std::sync::mpsc::channel();
    for thread in 0..4 {
        let sender = sender.clone();
        // These are still alive when the process exits.
        std::thread::spawn(move || {
            sender.send((0..100).map(|i| threaded(f64::from(100 * thread + i))).sum::<f64>()).unwrap();
            loop { std::thread::park() }
        });
    }
    receiver.iter().take(4).count();
}

#[test]
fn fails() {
    failing(1.0);
    failing(if std::env::var_os("FAIL").is_some() { -1.0 } else { 2.0 });
}
"#;

fn project(name: &str) -> Project {
    let project = Project::new(name, "2024");
    project.write("src/lib.rs", &LIBRARY.replace("NAME", name));
    project
}

#[test]
fn unit_integration_and_doc_tests_record_even_when_one_fails() {
    let project = project("kinds");
    project.write(
        "tests/outside.rs",
        "#[test] fn calls() { kinds::integrated(1.0); }",
    );
    assert!(!project.try_cargo("FAIL=1 test --no-fail-fast").success);
    let counts =
        || ["documented", "integrated", "threaded", "failing"].map(|name| project.traced(name));
    assert_eq!(counts(), [2, 1, 400, 1]);

    // However the threads interleave, the same calls are kept, so the same files are replaced.
    assert!(!project.try_cargo("FAIL=1 test --no-fail-fast").success);
    assert_eq!(counts(), [2, 1, 400, 1]);

    project.edit("src/lib.rs", "0..4", "0..4_i32");
    project.cargo("test --lib");
    assert_eq!(
        counts(),
        [2, 1, 400, 2],
        "a new build's record replaces the old one's"
    );
}

#[test]
fn a_process_for_each_test_records_as_under_nextest() {
    let project = project("parallel");
    let output = project.cargo("test --lib --no-run");
    let executable = output
        .rsplit_once('(')
        .unwrap()
        .1
        .trim()
        .trim_end_matches(')');
    let start = |test| {
        Command::new(project.dir.join(executable))
            .args(["--exact", test])
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut child in ["threads", "fails"]
        .repeat(6)
        .into_iter()
        .map(start)
        .collect::<Vec<_>>()
    {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(
        (project.traced("threaded"), project.traced("failing")),
        (400, 2)
    );
}

#[test]
fn optimised_tests_record_and_benchmarks_do_not() {
    let project = project("optimised");
    // Only this crate is optimised, to spare building the macro again.
    let optimised = "--config profile.dev.package.optimised.opt-level=3";
    project.write(
        "benches/speed.rs",
        "fn main() { optimised::integrated(1.0); }",
    );
    project.edit(
        "Cargo.toml",
        "[workspace]",
        "[[bench]]\nname = \"speed\"\nharness = false\n[workspace]",
    );
    project.cargo(&format!("bench --profile dev --bench speed {optimised}"));
    project.cargo(&format!("test --lib {optimised}"));
    assert_eq!(
        (project.traced("integrated"), project.traced("threaded")),
        (0, 400)
    );

    project.forget();
    let output = project.cargo(&format!("OFP_RECORD=0 test --lib {optimised}"));
    assert!(output.contains("Compiling optimised") && project.records().is_empty());
}

#[test]
fn a_failure_to_record_warns_once_and_the_tests_pass() {
    let project = project("blocked");
    let output = project.cargo("test --lib --no-run");
    let built = output
        .rsplit_once('(')
        .unwrap()
        .1
        .trim()
        .trim_end_matches(')');
    // A target directory of its own, with a file where the records should go.
    project.write("elsewhere/debug/.cargo-lock", "");
    project.write("elsewhere/ofp", "");
    let copy = project.dir.join("elsewhere/debug/tests");
    fs::hard_link(project.dir.join(built), &copy).unwrap();
    let output = Command::new(copy).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success());
    assert!(
        said.lines().count() == 1 && said.contains("cannot record in") && said.contains("writable"),
        "{said}"
    );
}
