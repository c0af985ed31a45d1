//! A temporary crate, and the means to run cargo in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// The binary under test.
pub const TOOL: &str = env!("CARGO_BIN_EXE_cargo-ofp");

/// A function that cancels near zero, where its true value is one half.
pub const VERSINE: &str = "\
#[ofp_runtime::ofp_guard(domain(x = -1.0..=1.0))]
pub fn versine(x: f64) -> f64 {
    (1.0 - x.cos()) / (x * x)
}
";

/// The root of this repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// All fixtures build here, so that the dependencies compile once.
pub fn shared_target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("fixtures")
}

/// All scans find the compiled runtime here.
pub fn runtime_cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("runtimes")
}

/// The manifest of a package that does not know OFP yet.
pub fn manifest(name: &str) -> String {
    format!("[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n")
}

/// A test that evaluates these expressions.
pub fn calling(expressions: &[&str]) -> String {
    let lines = expressions.iter();
    let lines = lines.map(|call| format!("    std::hint::black_box({call});\n"));
    format!(
        "\n#[test]\nfn calls() {{\n{}}}\n",
        lines.collect::<String>()
    )
}

/// A folder that is deleted afterwards. Packages need names of their own, since they share a target.
pub struct Fixture {
    folder: TempDir,
    /// The folder that holds the `cargo-ofp` to run.
    pub tool_folder: PathBuf,
}

/// What a command did.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Fixture {
    /// A folder with these files, and this repository's versions of the dependencies.
    pub fn with_files(files: &[(&str, &str)]) -> Self {
        let fixture = Self {
            folder: tempfile::tempdir().unwrap(),
            tool_folder: Path::new(TOOL).parent().unwrap().into(),
        };
        fs::copy(repository().join("Cargo.lock"), fixture.path("Cargo.lock")).unwrap();
        for (name, text) in files {
            fixture.write(name, text);
        }
        fixture
    }

    /// A package with these files, which depends on this repository's runtime.
    pub fn package(name: &str, files: &[(&str, &str)]) -> Self {
        let fixture = Self::with_files(&[("Cargo.toml", &manifest(name))]);
        for (name, text) in files {
            fixture.write(name, text);
        }
        fixture.init();
        fixture
    }

    pub fn init(&self) {
        let mut init = self.command("ofp init --workspace --path");
        Ran::of(init.arg(repository())).exits(0);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "no {old:?} in {name}:\n{text}");
        self.write(name, &text.replace(old, new));
    }

    /// Every file and folder but the lock file and a target folder.
    pub fn files(&self) -> BTreeMap<PathBuf, String> {
        let (mut files, mut folders) = (BTreeMap::new(), vec![self.path("")]);
        while let Some(folder) = folders.pop() {
            for path in folder
                .read_dir()
                .unwrap()
                .map(|entry| entry.unwrap().path())
            {
                if !path.ends_with("Cargo.lock") && !path.ends_with("target") {
                    folders.extend(path.is_dir().then(|| path.clone()));
                    let text = fs::read_to_string(&path).unwrap_or_default();
                    files.insert(path, text);
                }
            }
        }
        files
    }

    /// Cargo with these arguments, separated by spaces, not yet started.
    pub fn command(&self, arguments: &str) -> Command {
        // Cargo would prefer an installed `cargo-ofp` to one on the path.
        let mut command = if arguments.starts_with("ofp") {
            Command::new(self.tool_folder.join("cargo-ofp"))
        } else {
            Command::new(env!("CARGO"))
        };
        command.args(arguments.split_whitespace());
        command
            .current_dir(self.path(""))
            .env("CARGO", env!("CARGO"));
        command.env("CARGO_TARGET_DIR", shared_target());
        command.env("OFP_CACHE_DIR", runtime_cache());
        command.env("CARGO_PROFILE_DEV_DEBUG", "false");
        command.env("CARGO_INCREMENTAL", "0");
        command
            .env_remove("CARGO_TERM_COLOR")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// Runs cargo, which must succeed.
    #[track_caller]
    pub fn cargo(&self, arguments: &str) -> Ran {
        self.run(arguments).exits(0)
    }

    /// The functions of `report --json`, by id.
    #[track_caller]
    pub fn report(&self, arguments: &str) -> BTreeMap<String, Value> {
        let json = self.cargo(&format!("ofp report --json {arguments}")).stdout;
        let report: Value = serde_json::from_str(&json).unwrap();
        assert_eq!(report["version"], 1);
        let functions = report["functions"].as_array().unwrap().iter();
        (functions.map(|f| (f["id"].as_str().unwrap().into(), f.clone()))).collect()
    }
}

impl Drop for Fixture {
    /// Its copies are in the shared target, each with the whole path of its original.
    fn drop(&mut self) {
        let own = self.path("").canonicalize().unwrap_or(self.path(""));
        let inside = PathBuf::from_iter(
            own.iter()
                .skip(own.ancestors().last().map_or(0, |top| top.iter().count())),
        );
        let kinds = ["ofp-scan", "ofp-trial"].map(|name| shared_target().join(name));
        for entry in kinds.iter().flat_map(fs::read_dir).flatten().flatten() {
            // A copy may have links to its surroundings, among which are other fixtures.
            let copy = entry.path().join("copy").join(&inside);
            let is_real = |folder: &Path| !folder.is_symlink();
            if copy.is_dir() && copy.ancestors().take(inside.iter().count()).all(is_real) {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    pub fn all(&self) -> String {
        format!("{}{}", self.stderr, self.stdout)
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.all());
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.all().contains(words),
            "no {words:?} in:\n{}",
            self.all()
        );
        self
    }

    #[track_caller]
    pub fn omits(self, words: &str) -> Self {
        assert!(!self.all().contains(words), "{words:?} in:\n{}", self.all());
        self
    }
}
