//! Loading the records of real test runs.

#[path = "../../../ofp-runtime/tests/projects/project.rs"]
mod project;

use ofp_core::model::{Function, Kind, Trace};

use self::project::Project;
use super::Loaded;

/// Loads with the guarded functions at the top of `src/lib.rs` as the sources.
fn load(project: &Project) -> Loaded {
    let describe = |item: &syn::Item| {
        let syn::Item::Fn(item) = item else {
            return None;
        };
        let guard = item
            .attrs
            .iter()
            .find(|attribute| attribute.path().is_ident("ofp_guard"))?;
        let function = ofp_syntax::describe(
            &item.sig,
            &item.block,
            ofp_syntax::options_of(guard, &item.sig).0,
        );
        Some(Function {
            path: format!("{}::{}", project.name, function.path),
            file: project.dir.join("src/lib.rs").to_string_lossy().into(),
            ..function
        })
    };
    let sources = syn::parse_file(&project.read("src/lib.rs"))
        .unwrap()
        .items
        .iter()
        .filter_map(describe)
        .collect();
    super::load(&[&project.target], &project.dir, sources, &[]).unwrap()
}

fn name(function: &Function) -> &str {
    function.path.rsplit("::").next().unwrap()
}

fn traces<'a>(loaded: &'a Loaded, wanted: &str) -> Vec<&'a Trace> {
    let is_wanted =
        |trace: &&Trace| name(&loaded.record.functions[trace.frames[0] as usize]) == wanted;
    loaded.record.traces.iter().filter(is_wanted).collect()
}

#[test]
fn records_of_changed_code_are_never_used() {
    let project = Project::new("changing", "2024");
    project.write(
        "src/units.rs",
        "const BASE: f64 = 2.0;\npub const SCALE: f64 = BASE * 2.0;\n",
    );
    project.write("src/lib.rs", "use ofp_runtime::ofp_guard;
        mod units;
        fn helper(x: f64) -> f64 { x.exp() }
        #[ofp_guard] pub fn callee(x: f64) -> f64 { x - 1.0 }
        #[ofp_guard] pub fn caller(x: f64) -> f64 { callee(x) * x }
        #[ofp_guard] pub fn scaled(x: f64) -> f64 { x * units::SCALE }
        #[ofp_guard] pub fn helped(x: f64) -> f64 { helper(x) - 3.0 }
        macro_rules! offset { ($name:ident, $by:expr) => { #[ofp_guard] pub fn $name(x: f64) -> f64 { x + $by } } }
        offset!(generated, 5.0);
        #[test] fn calls() { caller(scaled(helped(generated(1.0)))); }");
    project.cargo("test --lib");
    let all = ["callee", "caller", "scaled", "helped", "generated"];
    let lost_by = |file: &str, from: &str, to: &str| {
        let before = project.read(file);
        project.edit(file, from, to);
        let loaded = load(&project);
        project.write(file, &before);
        let lost: Vec<&str> = all
            .into_iter()
            .filter(|name| traces(&loaded, name).is_empty())
            .collect();
        let stale: Vec<&str> = loaded
            .stale
            .iter()
            .map(|&index| name(&loaded.record.functions[index]))
            .collect();
        assert!(stale == lost || lost == ["generated"], "{stale:?} {lost:?}");
        lost
    };
    assert_eq!(
        lost_by("src/lib.rs", "x - 1.0", "x - 1.5"),
        ["callee", "caller"]
    );
    assert_eq!(
        lost_by("src/lib.rs", "callee(x) * x", "callee(x) / x"),
        ["caller"]
    );
    assert_eq!(
        lost_by("src/units.rs", "f64 = 2.0", "f64 = 3.0"),
        ["scaled"]
    );
    assert_eq!(lost_by("src/lib.rs", "x.exp()", "x.exp2()"), ["helped"]);
    assert_eq!(
        lost_by("src/lib.rs", "generated, 5.0", "generated, 6.0"),
        ["generated"]
    );
    assert_eq!(
        lost_by("src/lib.rs", "{ x", "\n{ // Moved and reformatted.\n  x"),
        [""; 0]
    );
    assert_eq!(
        lost_by(
            "src/lib.rs",
            "#[ofp_guard]",
            "#[ofp_guard(patch = \"p\", accept = \"known\")]"
        ),
        [""; 0]
    );

    let loaded = load(&project);
    assert_eq!(traces(&loaded, "caller")[0].frames, [1, 0]);
    let generated = &loaded.record.functions[4];
    assert!(
        generated.path == "changing::generated"
            && !generated.sites.iter().any(|site| site.replaceable)
    );
}

#[test]
fn probing_reaches_new_branches_past_panics_aborts_and_hangs() {
    let project = Project::new("probed", "2024");
    project.write(
        "src/lib.rs",
        r#"use ofp_runtime::ofp_guard;
        const EDGE: f64 = 0.123;
        #[ofp_guard(domain(x = -1.0..=1.0))]
        pub fn narrow(x: f64) -> f64 {
            if x < EDGE { -x } else if x < EDGE + 1e-9 { x * x } else { x.sqrt() }
        }
        #[ofp_guard(domain(x = 0.0..=1.0, n = 0..=3))]
        pub fn hostile(x: f64, n: u8) -> f64 {
            assert!(x < 0.9 || x == 1.0);
            if x == 0.25 { std::process::abort() }
            if x == 1.0 && n == 3 { loop { std::thread::park() } }
            if n == 2 { x - 1.0 } else { x + 1.0 }
        }
        #[ofp_guard]
        pub fn undeclared(x: f64) -> f64 { if x > 0.0 { x } else { std::process::abort() } }
        pub struct Pair;
        impl Pair {
            #[ofp_guard(domain(a = 1.0..=9.0, b = 1.0..=9.0))]
            pub fn equal(a: f64, b: f64) -> f64 { if a == b { a } else { a - b } }
        }
        #[test] fn calls() { narrow(0.5); undeclared(1.0); std::fs::write("ran", "").unwrap(); }"#,
    );
    project.cargo("test --lib");
    std::fs::remove_file(project.dir.join("ran")).unwrap();
    let loaded = load(&project);
    assert!(loaded.warnings.is_empty() && !project.dir.join("ran").exists());
    assert_eq!(
        ["narrow", "hostile", "undeclared", "equal"].map(|name| traces(&loaded, name).len()),
        [3, 3, 1, 2]
    );
    assert_eq!(
        traces(&loaded, "narrow")
            .iter()
            .map(|trace| trace.calls)
            .sum::<u64>(),
        1
    );
    for trace in traces(&loaded, "narrow") {
        let x = trace
            .nodes
            .iter()
            .position(|node| matches!(node.kind, Kind::Input { .. }))
            .unwrap();
        assert!(
            trace
                .samples
                .iter()
                .all(|sample| sample.values[x].abs() <= 1.0)
        );
    }
    assert_eq!(
        load(&project).record,
        loaded.record,
        "the cache holds the same"
    );

    project.edit("src/lib.rs", "x = -1.0..=1.0", "x = 0.4..=1.0");
    assert_eq!(
        traces(&load(&project), "narrow").len(),
        1,
        "probes of another domain are not used"
    );
}

#[test]
fn a_callee_in_another_package_is_part_of_the_trace_until_it_changes() {
    let project = Project::new("outer", "2024");
    let manifest = project.read("Cargo.toml");
    let runtime = manifest
        .lines()
        .find(|line| line.starts_with("ofp-runtime"))
        .unwrap();
    project.write(
        "inner/Cargo.toml",
        &format!("[package]\nname = \"inner\"\nedition = \"2021\"\n[dependencies]\n{runtime}"),
    );
    project.edit(
        "Cargo.toml",
        "[dependencies]",
        "[dependencies]\ninner.path = \"inner\"",
    );
    project.write(
        "inner/src/lib.rs",
        "use ofp_runtime::ofp_guard;
        #[ofp_guard] pub fn grow(x: f64) -> f64 { x.exp() }
        #[ofp_guard] pub fn aside(x: f64) -> f64 { x.ln() }",
    );
    project.write(
        "src/lib.rs",
        "use ofp_runtime::ofp_guard;
        #[ofp_guard] pub fn gain(x: f64) -> f64 { inner::grow(x) - 1.0 }
        #[test] fn calls() { gain(inner::aside(2.0)); }",
    );
    project.cargo("test --lib");
    let loaded = load(&project);
    let paths: Vec<&str> = loaded
        .record
        .functions
        .iter()
        .map(|function| function.path.as_str())
        .collect();
    assert_eq!(paths, ["outer::gain", "inner::grow"]);
    assert_eq!(traces(&loaded, "gain")[0].frames, [0, 1]);

    project.edit("inner/src/lib.rs", "x.exp()", "x.exp2()");
    let loaded = load(&project);
    assert_eq!((loaded.record.traces.len(), loaded.stale), (0, vec![0]));
}

#[test]
fn no_records_is_an_error_with_the_remedy() {
    let empty = tempfile::tempdir().unwrap();
    let error = super::load(&[empty.path()], empty.path(), Vec::new(), &[])
        .err()
        .unwrap()
        .to_string();
    assert!(
        error.contains("no records") && error.contains("run `cargo test`"),
        "{error}"
    );
}
