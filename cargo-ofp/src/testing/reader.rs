//! Reads the output of one `cargo test --message-format=json`, with both of its streams in one.

use std::collections::BTreeMap;

use cargo_metadata::{Artifact, Message};

use super::results::{End, Target, Test};

/// What follows a test's name while it runs, and nowhere else.
const MODES: [&str; 3] = [" - should panic", " - compile fail", " - compile"];

/// What has been read so far.
pub struct Reader<'a> {
    /// The name of each package, by its id.
    packages: &'a BTreeMap<String, String>,
    /// Whether cargo is done with compiling.
    pub is_built: bool,
    /// The target of each test executable, by its file's name.
    pub executables: BTreeMap<String, Target>,
    /// The doc tests of each library, by its crate's name.
    libraries: BTreeMap<String, Target>,
    /// One for each target that has started.
    pub sections: Vec<Section>,
}

/// What one target printed.
pub struct Section {
    /// The target.
    pub target: Target,
    /// The tests that it has named, whether to list them or to run them.
    pub tests: Vec<Test>,
    /// Whether it has announced tests, as the standard harness does.
    pub has_harness: bool,
    /// Whether it has listed its tests, as the standard harness does for `--list`.
    pub is_listed: bool,
    /// Whether cargo says that it failed.
    pub has_failed: bool,
    /// Whether the last test has been named without a result. On one thread, it is then running.
    pub is_in_test: bool,
    /// Whether the harness has yet to sum up.
    pub is_open: bool,
    report: Option<Report>,
}

/// What the harness prints between the last result and its summary.
#[derive(Default)]
struct Report {
    /// The name and the output of each test that it shows.
    outputs: Vec<(String, String)>,
    /// The names under the latest `failures:`.
    listed: Option<Vec<String>>,
}

impl<'a> Reader<'a> {
    /// `packages` has the name of each package that is tested, by its id.
    pub fn new(packages: &'a BTreeMap<String, String>) -> Self {
        Self {
            packages,
            is_built: false,
            executables: BTreeMap::new(),
            libraries: BTreeMap::new(),
            sections: Vec::new(),
        }
    }

    /// Takes a line. Returns whether it shows progress, as what a test prints does not.
    pub fn read(&mut self, line: &str) -> bool {
        if !self.is_built {
            match serde_json::from_str(line) {
                Ok(Message::CompilerArtifact(artifact)) => _ = self.note_artifact(&artifact),
                Ok(Message::BuildFinished(_)) => self.is_built = true,
                _ => {}
            }
            return true;
        }
        // Cargo goes on in the line where a process that died has left off.
        let is_progress = self.sections.last_mut().is_some_and(|s| s.read(line));
        let Some(target) = self.announced_in(line) else {
            return is_progress;
        };
        self.sections.push(Section {
            target: target.clone(),
            tests: Vec::new(),
            has_harness: false,
            is_listed: false,
            has_failed: false,
            is_in_test: false,
            is_open: false,
            report: None,
        });
        true
    }

    fn note_artifact(&mut self, artifact: &Artifact) -> Option<()> {
        let package = self.packages.get(&artifact.package_id.repr)?;
        let kind = crate::workspace::kind_of(&artifact.target.kind);
        let name = &artifact.target.name;
        let target = |kind: &str| Target {
            package: package.clone(),
            kind: kind.into(),
            name: name.into(),
        };
        if kind == "lib" {
            self.libraries.insert(name.replace('-', "_"), target("doc"));
        }
        if artifact.profile.test {
            let file = artifact.executable.as_ref()?.file_name()?;
            self.executables.insert(file.into(), target(kind));
        }
        Some(())
    }

    fn announced_in(&self, line: &str) -> Option<&Target> {
        if let Some((_, name)) = line.split_once("   Doc-tests ") {
            return self.libraries.get(&name.replace('-', "_"));
        }
        let (_, command) = line.split_once("     Running ")?;
        let mut words = command.split(['/', '\\', ' ', ')', '`', '\'']);
        words.find_map(|word| self.executables.get(word))
    }
}

impl Section {
    fn read(&mut self, line: &str) -> bool {
        if line.starts_with("test result: ") {
            self.sum_up();
            return true;
        }
        if let Some(report) = &mut self.report {
            report.read(line);
            return false;
        }
        let said = ["error: test failed", "error: doctest failed"];
        self.has_failed |= said.iter().any(|words| line.contains(words));
        self.is_listed |= line.trim_end_matches('s').ends_with(" benchmark");
        let announced = line
            .strip_prefix("running ")
            .and_then(|n| n.split_once(' '));
        if let Some((_, "test" | "tests")) = announced {
            (self.has_harness, self.is_open) = (true, true);
        } else if self.is_open && ["failures:", "successes:"].contains(&line) {
            self.report = Some(Report::default());
        } else if let Some(name) = line.strip_suffix(": test").filter(|_| !self.has_harness) {
            self.tests.push(Test::new(&self.target, name, End::NotRun));
        } else if let Some((name, rest)) = started_in(line).filter(|_| self.is_open) {
            let end = end_in(rest).unwrap_or(End::NotRun);
            self.tests.push(Test::new(&self.target, name, end));
            self.is_in_test = end == End::NotRun && !rest.starts_with("ok");
        } else {
            // Other output has come between a name and its result, so the summary must decide.
            return end_in(line).is_some() && std::mem::take(&mut self.is_in_test);
        }
        true
    }

    fn sum_up(&mut self) {
        (self.is_open, self.is_in_test) = (false, false);
        for test in self.tests.iter_mut().filter(|t| t.end == End::NotRun) {
            test.end = End::Passed;
        }
        let Report { outputs, listed } = self.report.take().unwrap_or_default();
        for name in listed.unwrap_or_default() {
            let output = outputs.iter().find(|(other, _)| *other == name);
            self.tests.retain(|test| test.name != name);
            self.tests.push(Test {
                output: Some(output.map_or("", |(_, text)| text).into()),
                ..Test::new(&self.target, &name, End::Failed)
            });
        }
    }
}

impl Report {
    fn read(&mut self, line: &str) {
        if line == "failures:" {
            self.listed = Some(Vec::new());
        } else if let Some(name) = line.strip_prefix("---- ") {
            let name = name.trim_end_matches(" ----").trim_end_matches(" stdout");
            self.outputs.push((name.into(), String::new()));
            self.listed = None;
        } else if let Some(names) = &mut self.listed {
            names.extend(line.strip_prefix("    ").map(String::from));
        } else if let Some((_, output)) = self.outputs.last_mut() {
            output.extend([line, "\n"]);
        }
    }
}

/// The name in `test NAME ... REST`, and the rest.
fn started_in(line: &str) -> Option<(&str, &str)> {
    let (noise, line) = line.split_once("test ")?;
    let (name, rest) = line.split_once(" ... ")?;
    let plain = MODES.iter().find_map(|mode| name.strip_suffix(mode));
    (noise.is_empty() || end_in(rest).is_some()).then(|| (plain.unwrap_or(name).trim_end(), rest))
}

fn end_in(text: &str) -> Option<End> {
    match text {
        "ok" => Some(End::Passed),
        "FAILED" => Some(End::Failed),
        _ => text.starts_with("ignored").then_some(End::Ignored),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_result_goes_to_its_package_and_target() {
        let artifact = |package: &str, kind: &str, name: &str, file: &str| {
            let target = serde_json::json!({"kind": [kind], "name": name, "src_path": ""});
            let executable = format!("/t/deps/{file}");
            serde_json::json!({
                "package_id": package, "target": target, "executable": executable,
                "reason": "compiler-artifact", "features": [], "filenames": [], "fresh": true,
                "profile": {"test": true, "opt_level": "0", "debug_assertions": true, "overflow_checks": true},
            })
        };
        let built = [
            artifact("1", "rlib", "my-crate", "my_crate-01"),
            artifact("1", "test", "it", "it-02"),
            artifact("2", "test", "it", "it-03"),
        ];
        let printed = r#"{"reason":"build-finished","success":true}
     Running unittests src/lib.rs (/t/deps/my_crate-01)
running 4 tests
test a - should panic ... ok
test noisy ... from a child process
ok
test later ... ignored, too slow
test m::b ... FAILED

failures:

---- m::b stdout ----
test quoted ... ok
    right: 2.0

failures:
    m::b

test result: FAILED. 2 passed; 1 failed; 1 ignored
error: test failed, to rerun pass `--lib`
     Running tests/it.rs (/t/deps/it-02)
running 2 tests
test exits ...      Running tests/it.rs (/t/deps/it-03)
running 1 test
test exits ... ok
test result: ok. 1 passed; 0 failed
   Doc-tests my_crate
src/lib.rs - f (line 3): test"#;
        let packages = [("1", "a"), ("2", "b")].map(|(id, name)| (id.into(), name.into()));
        let packages = packages.into();
        let mut reader = Reader::new(&packages);
        let built = built.map(|message| message.to_string());
        for line in built.iter().map(String::as_str).chain(printed.lines()) {
            reader.read(line);
        }
        let tests = reader.sections.iter().flat_map(|section| &section.tests);
        assert_eq!(
            Vec::from_iter(tests.map(|test| format!("{test} {:?}", test.end))),
            [
                "`a` (-p a --lib) Passed",
                "`noisy` (-p a --lib) Passed",
                "`later` (-p a --lib) Ignored",
                "`m::b` (-p a --lib) Failed",
                "`exits` (-p a --test it) NotRun",
                "`exits` (-p b --test it) Passed",
                "`src/lib.rs - f (line 3)` (-p a --doc) NotRun",
            ]
        );
        let [library, died, ..] = &reader.sections[..] else {
            panic!("too few sections");
        };
        let output = library.tests[3].output.as_deref();
        assert_eq!(output, Some("test quoted ... ok\n    right: 2.0\n\n"));
        assert!(!library.is_open && died.is_open && died.is_in_test);
    }
}
