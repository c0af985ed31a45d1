//! The fixes in a scan's reports are those that `--fix` writes, and each can be applied alone.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::fixture::{Fixture, manifest};

const LIBRARY: &str = "mod tail;

pub struct Hz(pub f64);

pub struct Filter {
    pub cutoff: Hz,
}

impl Filter {
    pub fn sag(&self) -> f64 {
        1.0 - self.cutoff.0.cos()
    }
}

pub fn grown(x: f64) -> f64 {
    /* é */ x.exp() - 1.0
}

/// A rewrite mends the first, and a later round derives a cure for the second.
pub fn both(x: f32, y: f64) -> (f32, f64) {
    let first = (1.0 + x.exp()).ln();
    let second = y.sinh() - y;
    (first, second)
}

/// It has a fault of its own, and another in its callee.
pub fn ratio(x: f64, t: f64) -> f64 {
    (x.exp() - 1.0) / tail::decayed(t)
}

pub fn relied_on(x: f64) -> f64 {
    x.exp() - 1.0
}

#[test]
fn needs_the_old_result() {
    assert!(relied_on(1e-20) == 0.0);
}
";
const TAIL: &str = "pub fn decayed(t: f64) -> f64 {\n    1.0 - (-t).exp()\n}\n";

/// For each function, some results and their true values.
const TRUTHS: [(&str, &str); 5] = [
    (
        "Filter::sag",
        "[(Filter { cutoff: Hz(1e-9) }.sag(), 5e-19)]",
    ),
    ("grown", "[(grown(1e-20), 1e-20)]"),
    (
        "both",
        "[(both(200.0, 1.0).0.into(), 200.0), (both(1.0, 1e-9).1, 1e-27 / 6.0)]",
    ),
    ("ratio", "[(ratio(3e-20, 1e-20), 3.0)]"),
    ("tail::decayed", "[(tail::decayed(1e-20), 1e-20)]"),
];

fn crate_of(name: &str, library: &str) -> Fixture {
    Fixture::with_files(&[
        ("Cargo.toml", &manifest(name)),
        ("src/lib.rs", library),
        ("src/tail.rs", TAIL),
    ])
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// The results of a log, by their function's path within the crate.
fn results(log: &str) -> BTreeMap<String, Value> {
    let run = &serde_json::from_str::<Value>(log).unwrap()["runs"][0];
    let rules = list(&run["tool"]["driver"]["rules"]).iter();
    let used = list(&run["results"]).iter().map(|it| text(&it["ruleId"]));
    assert!(
        rules
            .map(|it| text(&it["id"]))
            .eq(BTreeSet::from_iter(used))
    );
    let named = |result: &Value| {
        let path = text(&result["locations"][0]["logicalLocations"][0]["fullyQualifiedName"]);
        (path.split_once("::").unwrap().1.into(), result.clone())
    };
    list(&run["results"]).iter().map(named).collect()
}

/// Makes the replacements of one of a fix's `artifactChanges`.
fn apply(fixture: &Fixture, change: &Value) {
    let file = text(&change["artifactLocation"]["uri"]);
    let mut source = Vec::from_iter(fixture.read(file).chars());
    for replacement in list(&change["replacements"]).iter().rev() {
        let [start, end] = ["start", "end"].map(|side| {
            let number = |part| replacement["deletedRegion"][format!("{side}{part}")].as_u64();
            let [line, column] = ["Line", "Column"].map(|it| number(it).unwrap() as usize - 1);
            let lines = source.split_inclusive(|it| *it == '\n').take(line);
            lines.map(<[char]>::len).sum::<usize>() + column
        });
        source.splice(
            start..end,
            text(&replacement["insertedContent"]["text"]).chars(),
        );
    }
    fixture.write(file, &String::from_iter(source));
}

/// The part of a page that is about one function, and its text without markup.
fn section<'a>(page: &'a str, name: &str) -> (&'a str, String) {
    let is_it = |it: &&str| {
        it.lines()
            .nth(1)
            .unwrap()
            .contains(&format!("{name}</code>"))
    };
    let html = page.split("<section>").skip(1).find(is_it).unwrap();
    let words = html
        .split('<')
        .map(|it| it.split_once('>').map_or(it, |it| it.1));
    let words = String::from_iter(words)
        .replace("&lt;", "<")
        .replace("&gt;", ">");
    (html, words.replace("&amp;", "&"))
}

#[test]
fn a_report_holds_the_fixes_that_would_be_written() {
    let fixture = crate_of("previewed", LIBRARY);
    let before = fixture.files();
    let ran = fixture.cargo("ofp scan --sarif --html --output target/page.html");
    assert_eq!(fixture.files(), before);
    let rounds = ran.stderr.matches("the fixed functions again").count();
    assert_eq!(rounds, 2, "{}", ran.stderr);
    let (results, page) = (results(&ran.stdout), fixture.read("target/page.html"));
    fixture
        .cargo("ofp scan --fix")
        .says("5 functions fixed, 1 not.");
    let fixed = fixture.read("src/lib.rs") + &fixture.read("src/tail.rs");

    let changes = |name: &str| list(&results[name]["fixes"][0]["artifactChanges"]);
    for (name, truths) in TRUTHS {
        let (alone, (_, shown)) = (
            crate_of("applied_alone", LIBRARY),
            section(&page, name.rsplit("::").next().unwrap()),
        );
        for change in changes(name) {
            apply(&alone, change);
            for replacement in list(&change["replacements"]) {
                for line in text(&replacement["insertedContent"]["text"]).lines() {
                    assert!(fixed.contains(line), "no {line:?} in\n{fixed}");
                    assert!(shown.contains(line.trim()), "no {line:?} in\n{shown}");
                }
            }
        }
        let test = format!(
            "#[test]\nfn is_true() {{
                for (got, truth) in {truths} {{ assert!((got / truth - 1.0).abs() < 1e-14); }}
            }}"
        );
        alone.write("src/lib.rs", &(alone.read("src/lib.rs") + &test));
        alone.cargo("test --lib").says("2 passed");
    }
    assert_eq!(changes("ratio").len(), 2);
    assert_eq!(list(&changes("grown")[0]["replacements"]).len(), 1);

    // Every fix of this one breaks a test.
    assert_eq!(results["relied_on"].get("fixes"), None);
    let (html, words) = section(&page, "relied_on");
    assert!(words.contains("its fix breaks") && !words.contains("exp_m1"));
    assert!(html.contains(">before<") && !html.contains(">after<"));

    // The engine writes the same as the rewrite for `grown`, and something else for `sag`.
    assert!(section(&page, "grown").0.contains(">after<"));
    assert_eq!(section(&page, "decayed").0.matches("<figure>").count(), 1);
    let (html, words) = section(&page, "sag");
    assert!(html.contains(">self.cutoff.0</text>") && !html.contains(">after<"));
    assert!(words.contains("#[test]") && words.contains("let got = Filter { cutoff: Hz("));
    let message = text(&results["Filter::sag"]["message"]["text"]);
    assert!(message.contains("call: `Filter {{ cutoff: Hz(") && message.contains(") }}.sag()`"));
}

#[test]
fn each_fix_has_the_helper_that_it_shares() {
    let sides = [("is_left", '>'), ("is_right", '<')].map(|(name, sign)| {
        format!(
            "pub fn {name}(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> bool {{\n    \
             (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]) {sign} 0.0\n}}\n"
        )
    });
    let fixture = crate_of("helped", "pub mod side;\n");
    fixture.write("src/side.rs", &sides.concat());
    let results = results(&fixture.cargo("ofp scan side --sarif").stdout);
    for (name, point) in [
        ("is_left", "[0.5, 0.5f64.next_up()]"),
        ("is_right", "[0.5f64.next_up(), 0.5]"),
    ] {
        let test =
            format!("#[test] fn decides() {{ assert!({name}({point}, [12.0; 2], [24.0; 2])) }}");
        fixture.write("src/side.rs", &(sides.concat() + &test));
        fixture.run("test --lib").says("1 failed");
        apply(
            &fixture,
            &results[&format!("side::{name}")]["fixes"][0]["artifactChanges"][0],
        );
        fixture.cargo("test --lib").says("1 passed");
    }
}

#[test]
fn findings_are_reported_where_no_fix_can_be_tried() {
    let library = "pub mod tail;\n#[cfg(not(test))]\ncompile_error!(\"for tests alone\");\n";
    let ran = crate_of("untried", library).cargo("ofp scan --lib --sarif");
    let ran = ran.says("the report shows no fix");
    assert_eq!(results(&ran.stdout)["tail::decayed"].get("fixes"), None);
}

#[test]
fn fingerprints_differ_and_survive_a_move() {
    let twin = |name| {
        format!("#[ofp_runtime::ofp_guard] pub fn {name}(x: f64) -> f64 {{ x.exp() - 1.0 }} ")
    };
    let (first, second) = (twin("first"), twin("second"));
    let test = "\n#[test]\nfn calls() { first(1e-12); second(1e-12); }\n";
    let fixture = Fixture::package("fingerprinted", &[("src/lib.rs", "")]);
    let fingerprints = |library: String| {
        fixture.write("src/lib.rs", &library);
        fixture.cargo("test --lib");
        let results = results(&fixture.cargo("ofp report --sarif").stdout);
        ["first", "second"].map(|name| results[name]["partialFingerprints"].clone())
    };
    let old = fingerprints(format!("{first}{second}{test}"));
    assert_eq!(
        old,
        fingerprints(format!("{test}\n{second}\n\n// Moved.\n{first}"))
    );
    assert_eq!(
        old[0]["ofpOperation/v1"],
        "fingerprinted::first x.exp() - 1.0"
    );
    let [first, second] = old.map(|it| text(&it["primaryLocationLineHash"]).to_owned());
    assert_ne!(first, second);
}

#[test]
fn the_text_suggests_what_is_tried_first_and_builds_no_fix() {
    let library = "pub fn span(a: f64, b: f64) -> f32 {\n    b as f32 - a as f32\n}\n\n\
                   pub fn sag(x: f64) -> f64 {\n    1.0 - x.cos()\n}\n";
    let fixture = crate_of("suggested", library);
    let report = fixture
        .cargo("ofp scan")
        .omits("Rewriting")
        .omits("Checking");
    let suggested = report
        .stdout
        .lines()
        .filter_map(|it| it.split_once(" +     "));
    let suggested = Vec::from_iter(suggested.map(|it| it.1));
    assert!(suggested.contains(&"(b - a) as f32"), "{}", report.stdout);
    fixture.cargo("ofp scan --fix");
    let fixed = fixture.read("src/lib.rs");
    assert!(
        suggested.iter().all(|it| fixed.contains(it)),
        "{suggested:?}\n{fixed}"
    );
}
