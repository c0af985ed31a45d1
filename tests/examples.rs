//! The examples' committed patches are what `repair` writes today, and they hold up. The example
//! of `scripts/demo` is mended by `scan --fix`.

use crate::fixture::{Fixture, repository};

/// A copy of an example, with the versions of its dependencies that the evaluation has.
fn copy_of(name: &str) -> Fixture {
    let (fixture, root) = (
        Fixture::with_files(&[]),
        repository().join("examples").join(name),
    );
    let mut pending: Vec<_> = ["Cargo.toml", "src", "tests", "examples", "benches"]
        .map(|part| root.join(part))
        .into();
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if let Ok(text) = std::fs::read_to_string(&path) {
            fixture.write(path.strip_prefix(&root).unwrap().to_str().unwrap(), &text);
        }
    }
    let lock = repository().join("evaluation/Cargo.lock");
    std::fs::copy(lock, fixture.path("Cargo.lock")).unwrap();
    fixture
}

fn regenerates(name: &str, patches: usize) {
    let fixture = copy_of(name);
    fixture.replace("Cargo.toml", "../..", repository().to_str().unwrap());
    let committed = fixture.files();
    fixture.cargo("ofp remove --all");
    fixture.run("test --tests --no-fail-fast");
    fixture.cargo("ofp repair");
    let regenerated = fixture.files();
    for (path, text) in &committed {
        assert_eq!(
            regenerated.get(path),
            Some(text),
            "{path:?} differs: run scripts/regenerate"
        );
    }
    assert_eq!(regenerated.len(), committed.len());
    fixture.cargo("test --tests");
    fixture.cargo("ofp check");
    assert_eq!(
        fixture
            .report("")
            .values()
            .filter(|function| function["patched"] == true)
            .count(),
        patches
    );
    fixture.cargo("fmt --check");
    fixture.cargo("clippy --all-targets -- -D warnings");
}

#[test]
fn the_elementary_functions() {
    regenerates("elementary", 15);
}

#[test]
fn the_applied_formulas() {
    regenerates("applied", 20);
}

#[test]
fn the_loops() {
    regenerates("statistics", 10);
}

#[test]
#[ignore = "needs GSL"]
fn the_example_that_links_gsl() {
    regenerates("special", 26);
}

#[test]
fn the_geometry_in_f32() {
    regenerates("geometry", 5);
}

#[test]
fn the_crate_of_the_demo() {
    let fixture = copy_of("tracker");
    let wrong = || {
        let results = fixture.cargo("run --example results").stdout;
        results.matches("WRONG").count()
    };
    assert_eq!(wrong(), 3);
    fixture.cargo("ofp scan --fix").says("3 functions fixed.");
    assert_eq!(wrong(), 0);
    fixture.cargo("fmt --check");
    fixture.cargo("clippy --all-targets -- -D warnings");
}
