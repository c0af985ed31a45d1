//! A fix reads each operand where the original did, and keeps its effects, casts and constants.

use std::fs;

use crate::fixture::{Fixture, manifest, repository};

const SOURCE: &str = include_str!("sources/operands.rs");
const OPERATORS: &str = include_str!("sources/operators.rs");

/// Prints what every function gives and leaves, at ordinary inputs and then at a tiny one.
const MAIN: &str = r#"fn main() {
    for (x, step) in [(1e-3, 0.0), (1e-3, 0.25), (0.013, 0.5), (0.3, 0.0), (0.3, 1e-3), (1e-7, 0.0), (1e-17, 0.0)] {
        for (name, result, left) in PACKAGE::all(x, step) {
            println!("{name} {x:e} {result:e} {left:e}");
        }
    }
}
"#;

/// A function's name, its `x`, its result, and what else it leaves.
type Row = (String, f64, f64, f64);

fn rows(fixture: &Fixture) -> Vec<Row> {
    let row = |line: &str| {
        let words: Vec<_> = line.split(' ').collect();
        let [x, result, left] = [1, 2, 3].map(|at| words[at].parse().unwrap());
        (words[0].to_owned(), x, result, left)
    };
    fixture.cargo("run").stdout.lines().map(row).collect()
}

/// The original is right to twelve digits at ordinary inputs, which is more than an `f32` has.
#[track_caller]
fn assert_means_the_same(before: &[Row], after: &[Row]) {
    let differs = |old: f64, new: f64| (old - new).abs() > 1e-11 * old.abs() || new.is_nan();
    let pairs = before.iter().zip(after).filter(|(old, _)| old.1 >= 1e-3);
    let changed: Vec<_> = pairs
        .filter(|(old, new)| differs(old.2, new.2) || differs(old.3, new.3))
        .collect();
    assert!(
        before.len() == after.len() && changed.is_empty(),
        "{changed:?}"
    );
}

/// The functions that are still wrong at the tiny input. The original gives their slopes.
fn unfixed(before: &[Row], after: &[Row]) -> Vec<String> {
    let slopes = before.iter().filter(|row| row.1 == 1e-7);
    let pairs = slopes.zip(after.iter().filter(|row| row.1 == 1e-17));
    let is_right = |(old, new): &(&Row, &Row)| (new.2 / old.2 * 1e10 - 1.0).abs() < 1e-5;
    let wrong = pairs.filter(|pair| !is_right(pair));
    wrong.map(|(old, _)| old.0.clone()).collect()
}

/// Fixes a package in its source, which must mean the same afterwards. Gives the new source, and
/// the functions that are still wrong.
fn scanned(package: &str, source: &str, options: &str) -> (String, Vec<String>) {
    let lines = source.lines().filter(|line| !line.contains("ofp_guard"));
    let plain: String = lines.flat_map(|line| [line, "\n"]).collect();
    let fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest(package)),
        ("src/lib.rs", &plain),
        ("src/main.rs", &MAIN.replace("PACKAGE", package)),
    ]);
    let before = rows(&fixture);
    fixture.cargo(&format!("ofp scan --fix --lib {options}"));
    let after = rows(&fixture);
    assert_means_the_same(&before, &after);
    (fixture.read("src/lib.rs"), unfixed(&before, &after))
}

/// The same with patch modules, but gives the package.
fn repaired(package: &str, source: &str) -> (Fixture, Vec<String>) {
    let main = MAIN.replace("PACKAGE", package);
    let fixture = Fixture::package(package, &[("src/lib.rs", source), ("src/main.rs", &main)]);
    let before = rows(&fixture);
    fixture.cargo("test --lib");
    fixture.cargo("ofp repair").omits("not compile");
    fixture.cargo("build").omits("stale");
    let after = rows(&fixture);
    assert_means_the_same(&before, &after);
    (fixture, unfixed(&before, &after))
}

#[test]
fn a_fix_in_the_source_means_the_same() {
    let (fixed, unfixed) = scanned("operands_plain", SOURCE, "--no-drive");
    let declined = ["changed_by_the_right_side", "read_again_by_a_callee"];
    assert_eq!(unfixed, declined, "{fixed}");
    for kept in [
        "(x * E / consts::PI).exp_m1()",
        "(Self::RATE * x).exp_m1()",
        "let next = ages.next().unwrap_or(1.0);",
        "/* continuously */",
        "// before tax",
    ] {
        assert!(fixed.contains(kept), "no {kept} in\n{fixed}");
    }
    assert!(!fixed.contains("const _"), "{fixed}");
}

#[test]
fn so_does_one_for_the_arms_that_only_a_scan_calls() {
    let (fixed, unfixed) = scanned("operands_driven", SOURCE, "");
    // No call from outside can make a `Meter`, or leave a `step` at 0 that the trace does not show.
    let declined = [
        "changed_by_the_right_side",
        "by_silent_macro",
        "counted_inside",
        "read_again_by_a_callee",
    ];
    assert_eq!(unfixed, declined, "{fixed}");
}

#[test]
fn a_patch_module_means_the_same() {
    let (fixture, unfixed) = repaired("operands_guarded", SOURCE);
    let declined = ["changed_in_the_expression", "read_again_by_a_callee"];
    assert_eq!(unfixed, declined);
    fixture.replace("src/lib.rs", "PI: f64 = 3.0", "PI: f64 = 4.0");
    fixture
        .run("build")
        .exits(101)
        .says("`consts::PI` is no longer 3.0");
}

#[test]
fn an_operator_with_state_runs_as_often_in_a_fix() {
    let (fixed, unfixed) = scanned("operators_plain", OPERATORS, "--no-drive");
    assert_eq!(unfixed, ["by_product"], "{fixed}");
}

#[test]
fn an_operator_with_state_runs_as_often_with_a_patch() {
    assert_eq!(repaired("operators_guarded", OPERATORS).1, [""; 0]);
}

#[test]
fn a_released_patch_is_made_right_or_stands_aside() {
    let folder = repository().join("tests/frozen/operands");
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    let fixture = Fixture::package("released", &[("src/lib.rs", &read("lib.rs"))]);
    for entry in folder.join("ofp_patches").read_dir().unwrap() {
        let name = format!("ofp_patches/{}", entry.unwrap().file_name().display());
        fixture.write(&format!("src/{name}"), &read(&name));
    }
    fixture.write("src/main.rs", "fn main() {\n    released::check();\n}\n");
    let ran = fixture.cargo("run");
    assert_eq!(ran.all().matches("is stale and is not used").count(), 4);
    ran.says("it leaves out the rounding in `x as f32`")
        .says("it overlooks that `pair.0` may change")
        .says("it overlooks that `x` may change")
        .says("it would not notice a change to `consts::RATE`");

    fixture.cargo("test");
    let mut check = fixture.run("ofp check").exits(1);
    for name in ["quantised", "by_pattern", "by_macro", "scaled"] {
        check = check.says(&format!("`released::{name}` is stale"));
    }
    check.omits("counted` is stale").omits("stepped` is stale");
    fixture.cargo("ofp repair");
    fixture.cargo("run").omits("is stale");
    fixture.cargo("test");
    fixture.run("ofp check").omits("is stale");
}
