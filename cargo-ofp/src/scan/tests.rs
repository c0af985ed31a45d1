//! The comparison of old and new code, given cures that are wrong on purpose.

use std::fs;

use clap::Parser;

use super::{Prepared, Request, Scan};
use crate::arguments::Arguments;
use crate::edit::Change;
use crate::index::select::Choice;
use crate::runner::{Leeway, Question};
use crate::testing::Suite;
use crate::workspace::Workspace;

/// Each function's name, signature and body, a body for a cure, and what is to be said of that.
const CURES: [[&str; 5]; 9] = [
    [
        "right",
        "(x: f64) -> f64",
        "x.exp() - 1.0",
        "x.exp_m1()",
        "",
    ],
    [
        "reordered",
        "(a: f32, b: f32) -> f32",
        "a * b / 3.0",
        "a * (b / 3.0)",
        "",
    ],
    [
        "series",
        "(x: f64) -> f64",
        "x.exp() - 1.0",
        "x + x * x / 2.0",
        "is right",
    ],
    [
        "slightly",
        "(x: f64) -> f64",
        "1.0 - x.cos()",
        "2.0000000001 * (x / 2.0).sin().powi(2)",
        "is right",
    ],
    [
        "one_arm",
        "(n: u32, x: f64) -> f64",
        "let y = x.exp() - 1.0; if n == 77 { y + x } else { y }",
        "let x = x.exp_m1(); if n == 77 { x + x } else { x }",
        "`one_arm(77, ",
    ],
    [
        "argument",
        "(xs: &mut [f64]) -> f64",
        "let mut s = 0.0; for x in xs { *x = x.exp(); s += *x; } s.ln()",
        "let mut s = 0.0; for x in xs { *x = (*x - 1.0).exp(); s += *x; } s.ln() + 1.0",
        "is right",
    ],
    [
        "count",
        "(x: f64) -> (f64, u8)",
        "(x.exp() - 1.0, 2)",
        "(x.exp_m1(), 1)",
        "other than a float",
    ],
    [
        "variant",
        "(x: f64) -> Option<f64>",
        "Some(x.exp() - 1.0)",
        "(x < 1.0).then(|| x.exp_m1())",
        "other than a float",
    ],
    [
        "panics",
        "(x: f64) -> f64",
        "x.exp() - 1.0",
        "assert!(x < 1.0); x.exp_m1()",
        "no longer returns",
    ],
];

#[test]
fn wrong_cures_are_caught_on_the_compiled_code() {
    let source = |body: usize| {
        CURES
            .map(|it| format!("pub fn {}{} {{ {} }}\n", it[0], it[1], it[body]))
            .concat()
    };
    let folder = tempfile::tempdir().unwrap();
    let (manifest, file) = (
        folder.path().join("Cargo.toml"),
        folder.path().join("lib.rs"),
    );
    fs::write(
        &manifest,
        "[package]\nname = 'cures'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n",
    )
    .unwrap();
    fs::copy(
        concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.lock"),
        folder.path().join("Cargo.lock"),
    )
    .unwrap();
    fs::write(&file, source(2)).unwrap();
    let mut options = Arguments::parse_from(["ofp", "scan"]).cargo;
    (options.manifest_path, options.target_dir) =
        (Some(manifest), Some(folder.path().join("target")));
    let workspace = Workspace::load(&options).unwrap();
    let prepared = Prepared::new(&workspace, Some(&options), &Choice::default()).unwrap();
    let request = Request {
        cargo: &options,
        suite: &Suite::unit_tests(&workspace),
        timeout: None,
        program: None,
        reported: None,
    };
    let (scan, mut sources) = Scan::run(&workspace, prepared, &request).unwrap();
    let analysis = scan
        .analysis(&workspace.packages[0], sources.remove(0))
        .unwrap();
    let runner = analysis.runner.as_ref().unwrap();
    let change = Change {
        path: file.canonicalize().unwrap(),
        before: None,
        after: Some(source(3)),
    };
    let built = scan.build_changed(&[change]).unwrap();
    // The old code is still there to call after the new has been built.
    let before = Vec::from_iter((0..CURES.len()).map(|it| {
        runner.before(
            &analysis.subject(it),
            &Question {
                functions: &[it],
                shown: &[],
                unshown: None,
                from_history: false,
            },
        )
    }));
    for (calls, [name, .., expected]) in before.iter().zip(CURES) {
        let harms = runner
            .after(calls, &built.executables, Leeway::default())
            .unwrap();
        assert!(harms.len() > 10, "{name}");
        match harms.into_iter().find_map(|it| it.harm) {
            Some(harm) => assert!(
                !expected.is_empty() && harm.contains(expected),
                "{name}: {harm}"
            ),
            None => assert_eq!(expected, "", "{name}"),
        }
    }
}
