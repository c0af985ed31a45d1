//! The examples in the manual do what it says.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::fixture::{Fixture, Ran, VERSINE, calling, manifest, repository};

/// The text of a page, by its path from `docs/`.
fn page(name: impl AsRef<Path>) -> String {
    let text = std::fs::read_to_string(repository().join("docs").join(name));
    text.unwrap().replace("\r\n", "\n")
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    let fenced = page.split("\n```").skip(1).step_by(2);
    fenced
        .map(|block| block.split_once('\n').unwrap())
        .collect()
}

/// The fenced blocks in one language.
fn blocks_in<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let chosen = blocks(page).into_iter().filter(|it| it.0 == language);
    chosen.map(|it| it.1).collect()
}

/// A line without its numbers, which depend on the platform's `cos` and `exp`.
fn shape(line: &str) -> Vec<&str> {
    let is_number = |word: &&str| word.contains(|c: char| c.is_ascii_digit());
    line.split_whitespace()
        .filter(|word| !is_number(word))
        .collect()
}

/// The lines shown must be printed, in that order. `...` stands for what is left out.
#[track_caller]
fn assert_shows(printed: &str, shown: &str) {
    let mut printed_lines = printed.lines().map(shape);
    for line in shown.lines() {
        let (start, is_cut) = line
            .strip_suffix("...")
            .map_or((line, false), |s| (s, true));
        let start = shape(start);
        let found = start.is_empty()
            || printed_lines.any(|other| other == start || is_cut && other.starts_with(&start));
        assert!(found, "no line {line:?} in:\n{printed}");
    }
}

fn run_session(fixture: &Fixture, session: &str) {
    for step in format!("\n{session}").split("\n$ cargo ").skip(1) {
        let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
        let (words, quoted) = line.split_once('"').unwrap_or((line, ""));
        let mut command = fixture.command(words.trim_end_matches("../ofp"));
        command.args(words.ends_with("../ofp").then(repository));
        command.args(quoted.strip_suffix('"'));
        let ran = Ran::of(&mut command);
        let fails = shown.lines().any(|line| line.starts_with("error"));
        assert_eq!(ran.code != Some(0), fails, "cargo {line}\n{}", ran.all());
        assert_shows(&ran.all(), shown);
    }
}

/// Each `rust` block is added to the library, each `diff` is applied to it, each `console` is run.
#[test]
fn the_guard_page_can_be_followed() {
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest("savings")), ("src/lib.rs", "")]);
    for (language, text) in blocks(&page("guard.md")) {
        let side = |other| {
            let lines = text.lines().filter(|line| !line.starts_with(other));
            lines
                .map(|line| format!("{}\n", line.get(1..).unwrap_or("")))
                .collect::<String>()
        };
        match language {
            "rust" => fixture.write(
                "src/lib.rs",
                &format!("{}\n{text}\n", fixture.read("src/lib.rs")),
            ),
            "diff" => fixture.replace("src/lib.rs", &side('+'), &side('-')),
            "console" => run_session(&fixture, text),
            _ => {}
        }
    }
    assert!(fixture.read("src/lib.rs").contains("accepted_at"));
}

/// Runs a page's first session on its first example, and returns the source after that.
fn follow_a_scan(page: &str) -> String {
    let library = format!("{}\n", blocks_in(page, "rust")[0]);
    let fixture =
        Fixture::with_files(&[("Cargo.toml", &manifest("stats")), ("src/lib.rs", &library)]);
    run_session(&fixture, blocks_in(page, "console")[0]);
    fixture.read("src/lib.rs")
}

/// The pages take turns, since their crates have one name.
#[test]
fn the_scans_can_be_followed() {
    follow_a_scan(&page("scan.md"));
    follow_a_scan(&page("findings.md"));
    for (name, function) in [("../README.md", "cdf"), ("fix.md", "excess")] {
        let page = page(name);
        let fixed = follow_a_scan(&page);
        for line in blocks_in(&page, "diff")[0].lines() {
            let is_there = fixed.lines().any(|other| other == &line[1..]);
            assert_eq!(is_there, line.starts_with('+'), "{line} in:\n{fixed}");
        }
        assert!(fixed.contains(&format!("fn {function}_is_accurate")));
    }
}

/// The README's guarded example is repaired by its commands, and gives the results in its first table.
#[test]
fn the_readme_guard_can_be_followed() {
    let readme = page("../README.md");
    let fixture = Fixture::package("shapes", &[("src/lib.rs", blocks_in(&readme, "rust")[1])]);
    let rows = readme.lines().skip_while(|line| !line.starts_with("| `x`"));
    let rows = rows.skip(2).take_while(|line| !line.is_empty());
    let rows: Vec<Vec<_>> = rows
        .map(|row| row.split('`').skip(1).step_by(2).collect())
        .collect();
    let inputs: Vec<_> = rows.iter().map(|row| row[0]).collect();
    let print = r#"println!("{:?}", shapes::versine_ratio(x))"#;
    let program = format!(
        "fn main() {{ for x in [{}] {{ {print} }} }}",
        inputs.join(", ")
    );
    fixture.write("examples/table.rs", &program);
    let column = |k: usize| {
        rows.iter()
            .map(|row| format!("{}\n", row[k]))
            .collect::<String>()
    };

    assert_eq!(rows.len(), 3);
    assert_eq!(fixture.cargo("run --example table").stdout, column(1));
    run_session(&fixture, blocks_in(&readme, "console")[1]);
    assert_eq!(fixture.cargo("run --example table").stdout, column(2));
}

fn keys(value: &Value, found: &mut BTreeSet<String>) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        found.insert(key.clone());
        keys(inner, found);
    }
    value
        .as_array()
        .into_iter()
        .flatten()
        .for_each(|inner| keys(inner, found));
}

#[test]
fn the_reference_matches_the_tool() {
    let commands = page("commands.md");
    let branching = "\n#[ofp_runtime::ofp_guard]\npub fn other(x: f64) -> f64 {\n    \
                     if x < 0.0 { x } else { 2.0 * half(x) }\n}\n\
                     fn half(x: f64) -> f64 { x / 2.0 }\n";
    let library = format!(
        "{VERSINE}{branching}{}",
        calling(&["versine(0.5) + other(1.0)"])
    );
    let settings = manifest("reference") + blocks_in(&page("settings.md"), "toml")[0];
    let fixture = Fixture::package(
        "reference",
        &[("src/lib.rs", &library), ("Cargo.toml", &settings)],
    );
    fixture.cargo("test --lib");
    // Only a scan has reproducers.
    let scanned = crate::scanning::functions(&fixture.cargo("ofp scan --lib --json").stdout);
    fixture.cargo("ofp repair");

    let functions = fixture.report("");
    assert_eq!(functions["reference::versine"]["tolerance"], 4.0);
    let mut printed = BTreeSet::from(["version".into(), "functions".into()]);
    functions
        .values()
        .for_each(|function| keys(function, &mut printed));
    scanned
        .values()
        .for_each(|function| keys(function, &mut printed));
    let json = page("json.md");
    let fields = json.lines().filter(|line| line.starts_with("| `"));
    let fields =
        fields.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2));
    assert_eq!(printed, fields.map(String::from).collect());

    for command in [
        "scan", "init", "report", "repair", "check", "accept", "remove",
    ] {
        let help = fixture.cargo(&format!("ofp {command} --help")).stdout;
        let flags = help
            .split_whitespace()
            .filter(|word| word.starts_with("--"))
            .map(|flag| flag.trim_end_matches(','));
        for flag in flags.filter(|flag| *flag != "--help") {
            assert!(commands.contains(flag), "{flag} is not documented");
        }
    }

    let format = page("internals/patch-format.md");
    let [header, index] = [0, 1].map(|block| blocks(&format)[block].1.replace("shop", "reference"));
    assert_eq!(fixture.read("src/ofp_patches/mod.rs"), index + "\n");
    assert_shows(&fixture.read("src/ofp_patches/versine.rs"), &header);
}

/// The Markdown files in a folder and below it.
fn pages_under(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for path in folder.read_dir().unwrap().map(|it| it.unwrap().path()) {
        if path.is_dir() {
            pages.extend(pages_under(&path));
        } else if path.extension().is_some_and(|it| it == "md") {
            pages.push(path);
        }
    }
    pages
}

/// The text outside fenced blocks.
fn prose(page: &str) -> String {
    page.split("\n```").step_by(2).collect()
}

/// The anchor that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    let is_kept = |c: &char| c.is_alphanumeric() || " -_".contains(*c);
    String::from_iter(words.chars().filter(is_kept)).replace(' ', "-")
}

#[test]
fn every_link_leads_somewhere() {
    let mut pages = pages_under(&repository().join("docs"));
    pages.push(repository().join("README.md"));
    let mut broken = Vec::new();
    for from in &pages {
        for rest in prose(&page(from)).split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let to = match file {
                "" => from.clone(),
                _ => from.parent().unwrap().join(file),
            };
            let has_section = || {
                let is_it = |line: &str| line.starts_with('#') && anchor(line) == section;
                section.is_empty() || prose(&page(&to)).lines().any(is_it)
            };
            let is_sound = link.contains("://") || to.exists() && has_section();
            if !is_sound {
                broken.push(format!("{link} in {}", from.display()));
            }
        }
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
}
