//! What a scan does by calling the compiled crate.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::fixture::{Fixture, Ran, manifest};
use crate::scanning::functions;

const LIBRARY: &str = include_str!("sources/driven.rs");

pub fn project(name: &str, file: &str, text: &str) -> Fixture {
    Fixture::with_files(&[("Cargo.toml", &manifest(name)), (file, text)])
}

pub fn serious(found: &BTreeMap<String, Value>) -> Vec<&str> {
    let serious = found.iter().filter(|(_, it)| it["severity"] == "serious");
    serious
        .map(|(path, _)| path.rsplit("::").next().unwrap())
        .collect()
}

/// Adds every reproducer to its file, and gives the tests' output.
pub fn reproduce(project: &Fixture, found: &BTreeMap<String, Value>) -> Ran {
    let before = project.files();
    let serious = found.values().filter(|it| it["severity"] == "serious");
    for (number, function) in serious.enumerate() {
        let [file, test] =
            ["file", "test"].map(|key| function["finding"]["reproducer"][key].as_str().unwrap());
        project.write(
            file,
            &format!(
                "{}\n#[cfg(test)]\nmod shown_{number} {{\n{test}\n}}\n",
                project.read(file)
            ),
        );
    }
    let ran = project.run("test --tests shown_");
    before
        .iter()
        .filter(|(path, _)| path.is_file())
        .for_each(|(path, text)| std::fs::write(path, text).unwrap());
    ran
}

#[test]
fn untested_code_is_called_and_each_finding_is_reproduced() {
    let project = project("driven", "src/lib.rs", LIBRARY);
    let json = project.cargo("ofp scan --tests --json").stdout;
    let found = functions(&json);
    let mut names = serious(&found);
    names.sort_unstable();
    let ways = "argument caller default enum feeding iterator literal macro macro remaking rounding setter slice test trait type variant";
    assert_eq!(
        names,
        Vec::from_iter(ways.split(' ').map(|way| format!("by_{way}")))
    );
    reproduce(&project, &found).says("0 passed; 17 failed");

    let call = |path: &str| {
        found[path]["finding"]["reproducer"]["call"]
            .as_str()
            .unwrap()
    };
    assert!(
        call("law::Decay::by_trait").starts_with("Decay::new(")
            && call("law::Decay::by_trait").contains(")?.by_trait(")
    );
    assert_eq!(call("Pump::by_setter").matches(".set(").count(), 1);
    assert!(call("by_caller").starts_with("wrapper("));
    assert!(call("by_test").starts_with("let step = "));
    assert_eq!(found["by_type"]["finding"]["float"], "f32");

    for (path, why) in [
        ("out_of_reach", "so `1.0 - x.cos()` was not searched"),
        ("writing", "it may touch files"),
        ("Yield::saved", "it may touch files"),
        ("bottomless", "did not end"),
        ("greedy", "did not end"),
    ] {
        assert_eq!(found[path]["verdict"], "not_analysed", "{path}");
        assert!(
            found[path]["reason"].as_str().unwrap().contains(why),
            "{}",
            found[path]["reason"]
        );
    }

    for path in ["counted", "lent", "Grid::area"] {
        assert_eq!(found[path]["verdict"], "accurate", "{path}");
    }

    let mut one_thread = project.command("ofp scan --tests --json");
    assert!(Ran::of(one_thread.env("RAYON_NUM_THREADS", "1")).stdout == json);
    project
        .cargo("ofp scan --tests")
        .says("= call: `by_literal(4711, ")
        .says("arms (");

    project
        .cargo("ofp scan --tests --fix")
        .says("fixed `law::Decay::by_trait`")
        .says("fixed `by_caller`");
    let fixed = project.read("src/lib.rs");
    assert!(
        fixed.contains("let got = wrapper(") && fixed.contains(").unwrap().by_trait("),
        "{fixed}"
    );
    project.cargo("test --lib");
    let mended = BTreeMap::from_iter(
        found
            .into_iter()
            .filter(|(path, _)| ["by_caller", "by_slice", "by_variant"].contains(&&**path)),
    );
    reproduce(&project, &mended).says("3 passed; 0 failed");
}

#[test]
fn a_program_without_tests_is_called_only_as_far_as_it_is_allowed() {
    let program = "struct Cache { hits: f64 }
        impl Cache { fn lost(&self) -> f64 { 1.0 - (-self.hits).exp() } }
        fn logged(x: f64) -> f64 { let _ = std::fs::write(\"log\", \"\"); x.exp() - 1.0 }
        fn main() { println!(\"{}\", Cache { hits: 1.0 }.lost() + logged(1.0)); }\n";
    let project = project("driven-program", "src/main.rs", program);
    let before = project.files();
    let found = functions(&project.cargo("ofp scan --json").stdout);
    assert_eq!(serious(&found), ["lost"]);
    reproduce(&project, &found).says("0 passed; 1 failed");
    project
        .run("ofp scan --no-drive")
        .exits(2)
        .says("no test ran");
    assert_eq!(project.files(), before);

    let allow = |setting: &str| {
        project.write(
            "Cargo.toml",
            &format!(
                "{}[package.metadata.ofp]\ndrive = {setting}\n",
                manifest("driven-program")
            ),
        )
    };
    allow("[\"logged\"]");
    assert_eq!(
        serious(&functions(&project.cargo("ofp scan --json").stdout)),
        ["lost", "logged"]
    );
    assert!(!project.path("log").exists());
    allow("true");
    project
        .run("ofp scan")
        .exits(2)
        .says("`drive` must be a list of names");
}
