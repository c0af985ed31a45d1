//! What a scan finds in code as people write it: on vectors, with traits and macros, and in decisions.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::driving::{project, reproduce, serious};
use crate::fixture::{Fixture, manifest};
use crate::scanning::functions;

/// Checks that the functions named `bad_` are the serious ones, and that each reproducer fails.
fn scan(project: &Fixture, source: &str) -> BTreeMap<String, Value> {
    let found = functions(&project.cargo("ofp scan --tests --json").stdout);
    let words = source.split([' ', '\n', '(', '<']);
    let pairs = words.clone().zip(words.skip(1));
    let mut planted = Vec::from_iter(
        pairs
            .filter(|it| it.0 == "fn" && it.1.starts_with("bad_"))
            .map(|it| it.1),
    );
    let mut names = serious(&found);
    planted.sort_unstable();
    names.sort_unstable();
    assert_eq!(names, planted);
    reproduce(project, &found).says(&format!("0 passed; {} failed", planted.len()));
    for (path, function) in &found {
        assert_ne!(
            function["verdict"], "not_analysed",
            "{path}: {}",
            function["reason"]
        );
    }
    found
}

#[test]
fn values_are_followed_and_each_kind_of_fault_is_found() {
    let source = include_str!("sources/as_written.rs");
    let project = project("as_written", "src/lib.rs", source);
    let found = scan(&project, source);
    for (path, basis, severity) in [
        ("bad_nanoseconds", "cast", "serious"),
        ("bad_inside", "comparison", "serious"),
        ("good_inside", "comparison", "minor"),
        ("bad_panic", "comparison", "serious"),
        ("bad_whole", "whole_number", "serious"),
        ("bad_rounded", "consequence", "serious"),
        ("Clock::bad_tick", "repetition", "serious"),
        ("Wear::bad_hazard", "history", "serious"),
        ("far_norm", "extreme", "minor"),
    ] {
        assert_eq!(
            [&found[path]["finding"]["basis"], &found[path]["severity"]],
            [basis, severity],
            "{path}"
        );
    }
    assert_eq!(
        found["bad_nanoseconds"]["finding"]["truth"]
            .as_f64()
            .unwrap()
            .abs(),
        5.0001e-5
    );
    assert_eq!(found["share"]["inherited_from"], "as_written::bad_tail");
    for path in ["good_nanoseconds", "good_rounded", "Watch::good_tick"] {
        assert_eq!(found[path]["verdict"], "accurate", "{path}");
    }

    project
        .cargo("ofp scan --tests bad_inside")
        .says("decides wrongly")
        .says("where exact arithmetic gives");
    project
        .cargo("ofp scan --tests far_norm --fix")
        .omits("not fixed");
    assert!(project.read("src/lib.rs").contains("x.hypot(y)"));
}

#[test]
fn the_vectors_of_other_crates_are_followed() {
    let source = include_str!("sources/vectors.rs");
    let dependencies =
        "[dependencies]\nglam = \"=0.30.8\"\neuclid = \"=0.22.11\"\nnum-complex = \"=0.4.6\"\n";
    let project = Fixture::with_files(&[
        ("Cargo.toml", &(manifest("on_vectors") + dependencies)),
        ("src/lib.rs", source),
    ]);
    let found = scan(&project, source);
    assert_eq!(found["good_step"]["verdict"], "accurate");
    assert_eq!(found["bad_simd_angle"]["finding"]["in_dependency"], false);
    assert_eq!(found["far_speed"]["finding"]["in_dependency"], true);
    project
        .cargo("ofp scan --tests far_speed")
        .says("inside another crate's code for `velocity.length()`");
}

#[test]
fn a_test_that_fails_makes_its_input_count() {
    let source = |expected: &str| {
        format!(
            "pub fn log_size(x: f64, y: f64) -> f64 {{ x.hypot(y).ln() }}\n\
             #[test] fn others() {{ for k in 1..200 {{ assert!(log_size(1.0, 1e-4 / f64::from(k)) >= 0.0); }} }}\n\
             #[test] fn reported() {{ assert!((log_size(0.99999999, 1e-4) / -5.000000025247592e-9 - 1.0).abs() < {expected}); }}\n"
        )
    };
    let project = project("reported", "src/lib.rs", &source("1e-6"));
    let judged = || {
        functions(&project.cargo("ofp scan --tests --json").stdout)
            .remove("log_size")
            .unwrap()
    };
    assert_eq!(judged()["severity"], "minor");
    project.write("src/lib.rs", &source("1e-13"));
    let function = judged();
    assert_eq!(
        [&function["severity"], &function["finding"]["basis"]],
        ["serious", "failing_test"]
    );
    assert!(
        (function["finding"]["truth"].as_f64().unwrap() / -5.000000025247592e-9 - 1.0).abs()
            < 1e-15
    );
}

#[test]
fn one_wrong_answer_among_thousands_in_a_test_is_kept() {
    let source = "fn turns(p: [f64; 2], q: [f64; 2], r: [f64; 2]) -> bool {
            (q[1] - p[1]) * (r[0] - q[0]) - (q[0] - p[0]) * (r[1] - q[1]) < 0.0
        }
        fn count(all: &[[[f64; 2]; 3]]) -> usize { 1 + all.iter().filter(|it| turns(it[0], it[1], it[2])).count() }
        #[test] fn many() {
            let mut all: Vec<_> = (0..5000).map(|i| [[1.0, 1.0], [2.0, 3.0], [f64::from(i), 9.0]]).collect();
            all[4321] = [[150.64267587256091, 132.7141570708497], [85.32133793628046, 86.35707853542485], [116.19447026430382, 108.26704341337691]];
            assert!(count(&all) > 0);
        }";
    let found = functions(
        &project("turning", "src/lib.rs", source)
            .cargo("ofp scan --tests --json")
            .stdout,
    );
    let finding = &found["turns"]["finding"];
    assert_eq!(
        [&found["turns"]["severity"], &finding["origin"]],
        ["serious", "test"]
    );
    assert_eq!([&finding["got"], &finding["truth"]], [0.0, 1.0]);
}

#[test]
fn an_angle_that_crosses_its_cut_is_no_fault() {
    let source = "pub fn sweep(a: f64, b: f64, c: f64) -> f64 {
            let angle = ((a + b) - c).atan2(-1.0);
            if angle < 0.0 { angle + std::f64::consts::TAU } else { angle }
        }
        #[test] fn near_the_cut() { assert!(sweep(0.1, 0.2, 0.1 + 0.2) > 3.0 && sweep(0.1, 0.2, 0.4) > 3.0); }";
    let found = functions(
        &project("sweeping", "src/lib.rs", source)
            .cargo("ofp scan --tests --json")
            .stdout,
    );
    assert_eq!(found["sweep"]["verdict"], "accurate");
}

#[test]
fn one_function_that_cannot_be_called_keeps_no_other_from_it() {
    let library = "pub fn wave(x: f64) -> f64 { x.cos() }
        pub fn load() -> usize { std::fs::read(\"data\").unwrap().len() }
        pub fn sized<const N: usize>(x: f64) -> f64 { const { assert!(N == 2) }; x * x }";
    let program = "fn sag(x: f64) -> f64 { 1.0 - own_library::wave(x) }
        fn main() { println!(\"{}\", sag(0.5)); }";
    let project = project("own_library", "src/lib.rs", library);
    project.write("src/main.rs", program);
    let ran = project
        .cargo("ofp scan --tests --json")
        .omits("not compile");
    assert_eq!(serious(&functions(&ran.stdout)), ["sag"]);
}
