//! `cargo ofp scan --run`.

use std::fs::File;

use crate::fixture::{Fixture, Ran, manifest};
use crate::scanning::functions;

const LIBRARY: &str = "pub fn decay(rate: f64, dt: f64) -> f64 {\n    1.0 - (-rate * dt).exp()\n}\n\
    pub fn spread(a: f64, b: f64) -> f64 {\n    (a * a - 2.0 * a * b + b * b).sqrt()\n}\n\
    pub fn unused(x: f64) -> f64 {\n    x.exp() - 1.0\n}\n";

/// One call in all those is NaN, and its arguments are of the same sizes as the others'.
const MAIN: &str = r#"use LIBRARY::*;
fn main() {
    let rate: f64 = std::env::args().nth(1).unwrap().parse().unwrap();
    let dt: f64 = std::io::read_to_string(std::io::stdin()).unwrap().trim().parse().unwrap();
    let runs = std::fs::read_to_string("runs.txt").unwrap_or_default();
    std::fs::write("runs.txt", runs + "ran\n").unwrap();
    for step in 0..1_500_000 {
        spread(1.6513671875, if step == 1_400_001 { 1.6513671885 } else { 1.25 });
    }
    println!("printed {}", decay(rate, dt));
}
"#;

fn program(name: &str) -> Fixture {
    Fixture::with_files(&[
        ("Cargo.toml", &manifest(name)),
        ("src/lib.rs", LIBRARY),
        ("src/main.rs", &MAIN.replace("LIBRARY", name)),
        ("input.txt", "1e-5\n"),
    ])
}

fn run(fixture: &Fixture, arguments: &str) -> Ran {
    let input = File::open(fixture.path("input.txt")).unwrap();
    Ran::of(fixture.command(arguments).stdin(input))
}

#[test]
fn a_run_is_judged_at_its_own_data() {
    let fixture = program("real_run");
    let ran = run(&fixture, "ofp scan --run --json --check -- 1e-9")
        .exits(1)
        .says("printed 0.0");
    let found = functions(&ran.stdout);
    let input = |name: &str| {
        assert_eq!(found[name]["severity"], "serious", "{name}");
        let input = found[name]["finding"]["input"].as_array().unwrap().iter();
        Vec::from_iter(input.map(|it| it["value"].as_f64().unwrap()))
    };
    assert_eq!(input("decay"), [1e-9, 1e-5]);
    assert_eq!(input("spread"), [1.6513671875, 1.6513671885]);
    assert!(!found.contains_key("unused"));

    fixture.write("input.txt", "0.5");
    run(&fixture, "ofp scan decay --run --check -- 2.0")
        .exits(0)
        .says("the run did not pass such an input");
    fixture
        .run("ofp scan --run --bin other")
        .exits(2)
        .says("`--bin real_run`");
}

#[test]
fn a_fix_does_not_run_the_program_again() {
    let fixture = program("fixed_run");
    run(&fixture, "ofp scan decay --run --fix -- 1e-9")
        .exits(0)
        .says("fixed `decay`");
    assert!(fixture.read("src/lib.rs").contains("exp_m1"));
    assert_eq!(fixture.read("runs.txt"), "ran\n");
}

#[test]
fn a_run_that_is_killed_is_reported_as_far_as_it_was_saved() {
    let fixture = program("killed_run");
    fixture.write(
        "Cargo.toml",
        &(manifest("killed_run") + "[profile.dev]\npanic = 'abort'\n"),
    );
    let example = "fn main() {\n    killed_run::decay(1e-9, 1e-9);\n    \
        let records = std::env::var(\"OFP_RECORD_DIR\").unwrap();\n    \
        let is_saved = |it: std::fs::DirEntry| it.path().extension().is_some_and(|it| it == \"ofp\");\n    \
        while !std::fs::read_dir(&records).is_ok_and(|it| it.flatten().any(is_saved)) {}\n    \
        std::process::abort();\n}\n";
    fixture.write("examples/dies.rs", example);
    let ran = fixture
        .cargo("ofp scan --run --example dies --timeout 120")
        .says("`dies` ended with");
    ran.says("`decay(1e-9, 1e-9)`");
}
