//! Any function can be guarded: it compiles, behaves the same and draws no new warning.

use std::collections::BTreeSet;

use crate::project::Project;

const SOURCE: &str = include_str!("sources/any_function.rs");

const LIBRARY: &str = r#"#![no_std]
extern crate alloc;
pub mod guarded;
pub mod plain;

#[cfg(test)]
mod tests {
    extern crate std;
    use alloc::string::{String, ToString};

    #[test]
    fn results_and_effects_are_the_same() {
        // Enough rounds that the later ones take the untraced copy of each body.
        for round in 0..3000 {
            let x = f64::from(round) / 700.0 - 2.0001;
            assert_eq!(crate::guarded::run(x), crate::plain::run(x));
        }
    }

    #[test]
    fn panics_are_the_same() {
        let message = |f: fn(&[f64], usize, u8) -> f64, (x, at, n)| {
            let panic = std::panic::catch_unwind(|| f(&[x], at, n)).unwrap_err();
            panic.downcast_ref::<String>().cloned().or(panic.downcast_ref::<&str>().map(ToString::to_string))
        };
        for case in [(1.0, 1, 0), (1.0, 9, 0), (7.0, 0, 0), (1.0, 0, 255)] {
            assert_eq!(message(crate::guarded::panics, case), message(crate::plain::panics, case));
        }
    }
}
"#;

/// The diagnostics about one file, without its name.
fn diagnostics<'a>(output: &'a str, file: &str) -> BTreeSet<&'a str> {
    output
        .lines()
        .filter_map(|line| line.strip_prefix(file))
        .collect()
}

fn holds_in(edition: &str) {
    let project = Project::new(&format!("any_{edition}"), edition);
    project.write("src/lib.rs", LIBRARY);
    project.write(
        "src/guarded.rs",
        &SOURCE.replace("#[ofp_guard]", "#[ofp_runtime::ofp_guard]"),
    );
    project.write(
        "src/plain.rs",
        &SOURCE.replace("#[ofp_guard]", "// Not guarded."),
    );
    project.cargo("test --lib");
    for function in [
        "order_and_drops",
        "borrows",
        "perimeter",
        "generic",
        "coercions",
        "control",
        "inner",
        "generated",
        "immediate",
        "raw",
    ] {
        assert!(project.traced(function) > 0, "{function}");
    }
    assert_eq!(
        (project.traced("constant"), project.traced("waits")),
        (0, 0)
    );
    for targets in ["--lib", "--tests"] {
        let output = project.cargo(&format!("clippy {targets} --message-format short -- -W clippy::pedantic -W unused_qualifications -W trivial_casts -W unsafe_code"));
        let (guarded, plain) = (
            diagnostics(&output, "src/guarded.rs"),
            diagnostics(&output, "src/plain.rs"),
        );
        assert!(!plain.is_empty());
        assert_eq!(guarded.difference(&plain).collect::<Vec<_>>(), [&""; 0]);
    }
}

#[test]
fn in_edition_2018() {
    holds_in("2018");
}

#[test]
fn in_edition_2021() {
    holds_in("2021");
}

#[test]
fn in_edition_2024() {
    holds_in("2024");
}

#[test]
fn an_unpatched_function_has_the_same_machine_code() {
    let project = Project::new("same_code", "2024");
    let assembly = |attribute: &str| {
        project.write("src/lib.rs", &format!(
            "use ofp_runtime::*;\n{attribute}\n#[inline(never)]\npub fn f(x: f64, ys: &[f64]) -> f64 {{\n\
             ys.iter().map(|y| intended(1.0 - (x * y).cos())).sum::<f64>() / (x * x)\n}}\n"
        ));
        project.cargo("rustc --lib -- -C opt-level=3 -C debug-assertions=off -C codegen-units=1 --emit asm=f.s");
        project.read("f.s")
    };
    let guarded = assembly("#[ofp_guard(domain(x = -1.0..=1.0))]");
    assert!(guarded.contains("cos"));
    assert_eq!(guarded, assembly(""));
}
