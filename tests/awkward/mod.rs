//! A fix never changes what a function means, however awkward the function is.
//!
//! Each seed gives a function with one of the [`faults`] and some [`details`] that its own test does
//! not exercise. OFP fixes a crate of them, and a [`program`] then runs the old text against the new.
//! `AWKWARD_SEED` is the first seed, and `AWKWARD_COUNT` the number of functions.

mod details;
mod draft;
mod faults;
mod loops;
mod subject;

/// The fixed parts of the comparison. They are copied into each crate, and are modules here too so that
/// they are linted and tested.
#[allow(dead_code)]
mod program {
    pub mod draw;
    pub mod judge;
}

use crate::fixture::{Fixture, manifest};
use subject::Subject;

/// The most functions in one crate.
const BATCH: usize = 36;

/// How the functions are fixed.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Scan,
    Repair,
    /// They are not, to test the generator.
    Untouched,
}

#[test]
fn scan_keeps_the_meaning() {
    run(Way::Scan, 1000);
}

#[test]
fn repair_keeps_the_meaning() {
    run(Way::Repair, 2000);
}

#[test]
fn untouched_functions_pass_their_tests_and_agree_with_themselves() {
    run(Way::Untouched, 3000);
}

#[test]
fn outputs_agree_only_if_they_differ_by_rounding_or_mending() {
    let agree = |old, new| program::judge::agree(old, new, 2e-3, true);
    assert!(agree("Ok([0.5, 1e-9])", "Ok([0.5001, -0.0])"));
    assert!(agree("(NaN, -inf)", "(1.0, -800.0)"));
    for (old, new) in [
        ("[\"got 102.000\"]", "[\"got 1.000\"]"),
        ("calls = 1001", "calls = 1002"),
        ("[1.0, 2.0]", "[1.0]"),
        ("Some(1.0)", "None"),
        ("1.0", "NaN"),
        ("1.0", "inf"),
        ("-inf", "NaN"),
    ] {
        assert!(!agree(old, new), "{old} and {new}");
    }
}

fn run(way: Way, first: u64) {
    let setting =
        |name, default| std::env::var(name).map_or(default, |text| text.parse().expect(name));
    let (first, count) = (setting("AWKWARD_SEED", first), setting("AWKWARD_COUNT", 23));
    let seeds: Vec<u64> = (first..first + count).collect();
    let (mut changed, mut harmed) = (0, 0);
    for seeds in seeds.chunks(BATCH) {
        println!("{way:?}: {} functions from seed {}", seeds.len(), seeds[0]);
        let counts = run_batch(way, seeds);
        (changed, harmed) = (changed + counts.0, harmed + counts.1);
    }
    println!("{way:?}: {count} functions, {changed} changed, {harmed} harmed");
    assert_eq!(harmed, 0, "a fix has changed what a function means");
    // To refuse an awkward function is allowed, but not to refuse them all.
    assert!(
        way == Way::Untouched || changed >= seeds.len() / 5,
        "too few were fixed"
    );
}

/// Tries one crate, prints each harm, and counts the functions that were changed and harmed.
fn run_batch(way: Way, seeds: &[u64]) -> (usize, usize) {
    let attribute = if way == Way::Repair {
        "#[ofp_runtime::ofp_guard]"
    } else {
        ""
    };
    let subjects: Vec<Subject> = seeds
        .iter()
        .map(|&seed| subject::generate(seed, attribute))
        .collect();
    let package = format!("awkward_{way:?}_{}", seeds[0]).to_lowercase();
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest(&package))]);
    let path = |subject: &Subject| format!("src/{}.rs", subject.name);
    let mut library = "#![allow(unused)]\n".to_owned();
    for subject in &subjects {
        fixture.write(&path(subject), &subject.module);
        library += &format!("pub mod {};\n", subject.name);
    }
    fixture.write("src/lib.rs", &library);
    fixture.cargo("fmt");
    let texts = || {
        subjects
            .iter()
            .map(|subject| fixture.read(&path(subject)))
            .collect::<Vec<_>>()
    };

    let old = texts();
    match way {
        Way::Scan => fixture.cargo("ofp scan --lib --fix"),
        Way::Repair => {
            fixture.init();
            fixture.cargo("test --lib");
            fixture.cargo("ofp repair")
        }
        Way::Untouched => fixture.cargo("test --lib"),
    };
    let new = texts();

    let harms = compare(&fixture, &package, &subjects, attribute, &old);
    for harm in harms.lines() {
        let (seed, evidence) = harm.split_once('\t').unwrap();
        let index = subjects
            .iter()
            .position(|subject| subject.seed.to_string() == seed)
            .unwrap();
        let patch = new[index]
            .split('"')
            .skip_while(|text| !text.ends_with("patch = "))
            .nth(1);
        let fix = patch.map_or(new[index].clone(), |name| {
            fixture.read(&format!("src/ofp_patches/{name}.rs"))
        });
        let fix = fix.split("#[test]").next().unwrap();
        let (old, evidence) = (&old[index], evidence.replace('\t', "\n"));
        println!(
            "=== Harmed: AWKWARD_SEED={seed} AWKWARD_COUNT=1\n{old}--- became\n{fix}\n{evidence}\n"
        );
    }
    let changed = old.iter().zip(&new).filter(|(old, new)| old != new);
    (changed.count(), harms.lines().count())
}

/// Runs the old texts against the fixed library. Returns a line for each function that differs.
fn compare(
    fixture: &Fixture,
    package: &str,
    subjects: &[Subject],
    attribute: &str,
    old: &[String],
) -> String {
    let (mut modules, mut calls) = (String::new(), String::new());
    for (
        Subject {
            seed,
            name,
            float,
            call,
            ..
        },
        old,
    ) in subjects.iter().zip(old)
    {
        modules += &format!("mod {name} {{ {} }}\n", old.replace(attribute, ""));
        let [old, new] =
            ["crate", package].map(|root| format!("|d| {{ use {root}::{name}::*; {call} }}"));
        calls += &format!("judge::compare::<{float}>({seed}, {old}, {new});\n");
    }
    let main = format!(
        "#![allow(unused)]
         mod draw; mod judge;
         use std::{{cell::Cell, panic::*}};
         use draw::Data;
         {modules}
         fn main() {{ set_hook(Box::new(|_| ())); {calls} }}"
    );
    // A binary's name must be its own too, since all fixtures build in one folder.
    let folder = format!("src/bin/compare_{package}");
    fixture.write(&format!("{folder}/main.rs"), &main);
    fixture.write(
        &format!("{folder}/draw.rs"),
        include_str!("program/draw.rs"),
    );
    fixture.write(
        &format!("{folder}/judge.rs"),
        include_str!("program/judge.rs"),
    );
    fixture.cargo("run").stdout
}
