//! Patches are wired in, with and without recording, and are never used once stale.

use std::collections::HashMap;

use ofp_core::model::flow::Description;
use ofp_core::model::{FloatType, Function, Scope, SiteId, Splice, Wire, rebuild};
use ofp_syntax::Header;

use crate::project::Project;

const SOURCE: &str = include_str!("sources/patched.rs");
const REMEDY: &str = "run `cargo test` and then `cargo ofp repair`";

/// The function that starts at the first `pub fn` in `text`.
fn function_in(text: &str) -> Function {
    let rest = &text[text.find("pub fn").unwrap()..];
    let item = rest
        .match_indices('}')
        .find_map(|(end, _)| syn::parse_str::<syn::ItemFn>(&rest[..=end]).ok())
        .unwrap();
    ofp_syntax::describe(&item.sig, &item.block, Default::default())
}

/// A splice and its function, from the fixture's description of them.
fn splice(function: &Function, description: &str) -> (Splice, String) {
    let (name, rest) = description.split_once(": ").unwrap();
    let [site, inputs, call, others, answer] =
        rest.split('|').map(str::trim).collect::<Vec<_>>()[..]
    else {
        panic!("{description}");
    };
    let find = |text: &str| {
        function
            .sites
            .iter()
            .position(|site| site.text == text)
            .expect(text) as SiteId
    };
    let mut splice = Splice {
        name: name.into(),
        site: find(site),
        inputs: inputs.split(", ").map(find).collect(),
        ..Splice::default()
    };
    for (kind, text) in others.split(", ").filter_map(|other| other.split_once(' ')) {
        match kind {
            "constant" => splice.constants.push((find(text), 2.0)),
            "float" => splice.float = FloatType::F32,
            "format" => {}
            "body" if text == "replayed" => splice.scope = Scope::ReplayedBody,
            "body" => splice.scope = Scope::Body,
            "through" => splice.through.push(find(text)),
            _ => splice.fields.push(text.into()),
        }
    }
    if splice.scope != Scope::Expression {
        return (
            splice,
            format!("#[cfg(any())]\nfn {name}() {{ {answer} }}\n"),
        );
    }
    let mut parameters =
        ["a: f64", "b: f64", "c: f64"][..splice.inputs.len() + splice.fields.len()].to_vec();
    if !call.is_empty() {
        splice.calls.push((find(call), vec![0]));
        parameters.push("f: impl Fn(f64) -> f64");
    }
    let parameters = parameters.join(", ");
    let code = format!("pub fn {name}({parameters}) -> Option<f64> {{ {answer} }}\n");
    let code = code.replace("f64", splice.float.name());
    (splice, code)
}

fn patched(name: &str) -> Project {
    let project = Project::new(name, "2024");
    let mut modules: HashMap<String, (Header, String)> = HashMap::new();
    for (at, _) in SOURCE.match_indices("// ") {
        let description = SOURCE[at + 3..].lines().next().unwrap();
        if description.contains(" | ") && !description.contains('`') {
            let function = function_in(&SOURCE[at..]);
            let (splice, code) = splice(&function, description);
            let (header, module) = modules.entry(function.path.clone()).or_default();
            (header.function, header.fingerprint) = (function.path, function.fingerprint);
            if description.contains("format 1") {
                header.version = 1;
            }
            header.splices.push(splice);
            *module += &code;
        }
    }
    for (name, (header, module)) in &modules {
        project.write(
            &format!("src/ofp_patches/{name}.rs"),
            &format!("{header}\n{module}"),
        );
    }
    let index: String = modules
        .keys()
        .map(|name| format!("pub(crate) mod {name};\n"))
        .collect();
    project.write("src/ofp_patches/mod.rs", &index);
    let callee = function_in(&SOURCE[SOURCE.find("RELIED").unwrap()..]);
    project.write(
        "src/lib.rs",
        &format!(
            "#![no_std]\n{}",
            SOURCE.replace("RELIED", &format!("{:016x}", callee.fingerprint))
        ),
    );
    project.write(
        "src/main.rs",
        &format!("fn main() {{ {name}::check(); println!(\"{{}} calls\", {name}::calls()); }}"),
    );
    project
}

#[test]
fn patches_apply_in_every_build_and_draw_no_warning() {
    let project = patched("applied");
    assert!(
        project.cargo("run -q").starts_with("1 calls"),
        "the original ran as well"
    );
    project.cargo("test --lib");
    project.cargo("clippy --lib -- -D warnings");
    project.cargo("clippy --tests -- -D warnings");

    let entries = project.records().remove(0).1;
    let described: HashMap<u64, Description> = entries
        .iter()
        .map(|e| (e.key, Description::decode(&e.description.0).unwrap()))
        .collect();
    let outputs = |name: &str| {
        let entry = entries
            .iter()
            .find(|entry| entry.path.contains(name))
            .unwrap();
        let call = rebuild(&entry.logs[0], &|key| described.get(&key)).unwrap();
        call.trace
            .outputs
            .iter()
            .map(|&node| call.values[node as usize])
            .collect::<Vec<_>>()
    };
    // The traces are of the original code, whatever the tests were given.
    assert_eq!(
        [
            outputs("::earlier::"),
            outputs("::updates::"),
            outputs("::tail::"),
            outputs("::total::")
        ],
        [vec![10.0, 2.0], vec![4.0], vec![-5.0], vec![6.0]]
    );
}

#[test]
fn the_wiring_leaves_nothing_in_an_optimised_build() {
    let project = patched("folded");
    let assembly = project.dir.join("folded.s");
    project.cargo(&format!(
        "rustc --lib -- -O -Cdebug-assertions=off --emit asm={}",
        assembly.display()
    ));
    let assembly = project.read("folded.s");
    let mnemonics = |name: &str| -> Vec<&str> {
        let is_label = |line: &&str| line.contains(name) && line.ends_with(':');
        let code = assembly.lines().skip_while(|line| !is_label(line)).skip(1);
        let code = code.take_while(|line| !line.contains("endproc"));
        let words = code.filter_map(|line| line.strip_prefix('\t')?.split_whitespace().next());
        words.collect()
    };
    assert!(mnemonics("6folded5wired").len() > 3);
    assert_eq!(mnemonics("6folded5wired"), mnemonics("6folded7by_hand"));
}

#[test]
fn a_stale_patch_stops_the_build_but_not_the_tests() {
    let project = patched("stale");
    project.edit("src/lib.rs", "let x = x + 1.0;", "let x = x + 2.0;");
    project.edit("src/lib.rs", "SCALE: f64 = 2.0", "SCALE: f64 = 3.0");
    project.edit("src/lib.rs", "self.rate * t", "self.rate / t");
    project.edit("src/ofp_patches/updates.rs", "ofp-patch: 2", "ofp-patch: 7");
    project.edit("src/ofp_patches/effects.rs", "// ofp-patch", "// patch");
    project.edit("src/ofp_patches/generic.rs", "site=0", "site=99");
    project.edit("src/lib.rs", "fn patches_apply() {\n    check();", "fn originals_run() {
        assert_eq!((lazy(0.0), earlier(1.0, 4), updates(&2.0), generic(2.0, 3.0)), (2.0, (18.0, 3.0), 4.0, 1.0));");
    let build = project.try_cargo("build --lib --message-format short");
    let tests = project.cargo("test --lib");
    assert!(!build.success && project.traced("earlier") == 1);
    for cause in [
        "the patch of `earlier` is stale, since the function has changed",
        "the patch of `lazy` is stale, since `SCALE` is no longer 2.0",
        "`cdf` has changed, and the patch of a function that calls it is stale",
        "updates.rs: it is in patch format 7",
        "effects.rs: it has no `// ofp-patch:` header",
        "the patch of `generic` does not fit",
    ] {
        for output in [&build.text, &tests] {
            assert!(
                output
                    .lines()
                    .any(|line| line.contains(cause) && line.contains(REMEDY)),
                "{cause}\n{output}"
            );
        }
    }
}
