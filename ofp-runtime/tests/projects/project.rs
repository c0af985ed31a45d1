//! A user's crate in a scratch folder. All of them share one target directory, to build less.
#![allow(dead_code, reason = "the tests of two crates share this file")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use ofp_core::model::stored::{Chunk, Entry};

pub struct Project {
    pub name: String,
    pub dir: PathBuf,
    pub target: PathBuf,
}

/// How a command ended.
pub struct Outcome {
    pub success: bool,
    /// Standard output, and then standard error.
    pub text: String,
}

impl Project {
    pub fn new(name: &str, edition: &str) -> Self {
        let executable = env::current_exe().unwrap();
        let scratch = executable.ancestors().nth(3).unwrap().join("tmp/recorder");
        let project = Self {
            name: name.into(),
            dir: scratch.join(name),
            target: scratch.join("target"),
        };
        _ = fs::remove_dir_all(&project.dir);
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let runtime = workspace.join("ofp-runtime");
        project.write(
            "Cargo.toml",
            &format!(
                "[package]\nname = {name:?}\nversion = \"0.1.0\"\nedition = {edition:?}\n\
             [workspace]\nresolver = \"2\"\n\
             [profile.dev]\ndebug = false\n\
             [dependencies]\nofp-runtime = {{ path = {runtime:?} }}\n\
             [dev-dependencies]\nofp-runtime = {{ path = {runtime:?}, features = [\"record\"] }}\n"
            ),
        );
        fs::copy(workspace.join("Cargo.lock"), project.dir.join("Cargo.lock")).unwrap();
        project.forget();
        project
    }

    pub fn write(&self, file: &str, text: &str) {
        let path = self.dir.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.dir.join(file)).unwrap()
    }

    pub fn edit(&self, file: &str, from: &str, to: &str) {
        let text = self.read(file);
        assert!(text.contains(from), "{file} has no {from}");
        self.write(file, &text.replace(from, to));
    }

    /// Runs cargo. Words of the form `NAME=value` before the subcommand set variables.
    pub fn try_cargo(&self, line: &str) -> Outcome {
        let words: Vec<&str> = line.split(' ').collect();
        let (variables, arguments) =
            words.split_at(words.iter().take_while(|word| word.contains('=')).count());
        let output = Command::new(env!("CARGO"))
            .args(arguments)
            .current_dir(&self.dir)
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_TERM_COLOR", "never")
            .env("RUST_BACKTRACE", "0")
            .env_remove("OFP_RECORD")
            .envs(
                variables
                    .iter()
                    .filter_map(|variable| variable.split_once('=')),
            )
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        Outcome {
            success: output.status.success(),
            text,
        }
    }

    #[track_caller]
    pub fn cargo(&self, line: &str) -> String {
        let Outcome { success, text } = self.try_cargo(line);
        assert!(success, "cargo {line}\n{text}");
        text
    }

    /// The record files that mention this crate, and what they hold of it.
    pub fn records(&self) -> Vec<(PathBuf, Vec<Entry>)> {
        let prefix = format!("{}::", self.name);
        let read = |path: PathBuf| {
            let bytes = fs::read(&path)
                .ok()
                .filter(|_| path.extension().is_some_and(|e| e == "ofp"))?;
            let mut entries = Chunk::read_file(&bytes).ok()?.entries;
            entries.retain(|entry| entry.path.trim_start_matches('<').starts_with(&prefix));
            (!entries.is_empty()).then_some((path, entries))
        };
        let files = fs::read_dir(self.target.join("ofp")).into_iter().flatten();
        files
            .filter_map(|file| read(file.unwrap().path()))
            .collect()
    }

    /// How many calls of the function with this name were traced.
    pub fn traced(&self, name: &str) -> u64 {
        let entries = self.records().into_iter().flat_map(|(_, entries)| entries);
        entries
            .filter(|entry| {
                entry
                    .path
                    .replace("::{{closure}}", "")
                    .contains(&format!("::{name}::__OFP"))
            })
            .map(|entry| entry.traced)
            .sum()
    }

    /// Deletes this crate's records.
    pub fn forget(&self) {
        self.records()
            .into_iter()
            .for_each(|(path, _)| fs::remove_file(path).unwrap());
    }
}
