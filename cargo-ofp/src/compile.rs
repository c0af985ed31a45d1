//! Runs cargo on the chosen packages, and says where they do not compile.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::iter::successors;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Artifact, CompilerMessage, Message};

use crate::arguments::CargoOptions;
use crate::output::problem;
use crate::process;
use crate::scratch::Shield;
use crate::workspace::{self, Workspace, real_path};

/// How long a build may go without finishing a crate. No earlier build is a guide to that, since
/// it may have found everything done.
pub const BUILD_LIMIT: Duration = Duration::from_secs(1800);

/// One error of the compiler's, or of cargo's.
pub struct BuildError {
    /// As the compiler prints it.
    pub rendered: String,
    /// Its code, such as `E0599`.
    pub code: Option<String>,
    /// Each file and line that it points to.
    pub places: Vec<(PathBuf, u32)>,
    /// The root file of the integration test that was being compiled, if it was one.
    pub test: Option<PathBuf>,
    /// Whether it is of a kind that a missing file can cause.
    pub may_lack_a_file: bool,
}

/// What came of a build.
#[derive(Default)]
pub struct Built {
    /// Empty if it built.
    pub errors: Vec<BuildError>,
    /// Whether cargo had nothing to compile.
    pub was_fresh: bool,
    /// The executables of tests.
    pub executables: Vec<Executable>,
    /// The binaries and examples.
    pub programs: Vec<PathBuf>,
    /// The root file of each library, by its name.
    pub libraries: BTreeMap<String, PathBuf>,
}

/// The executable of one target's tests.
#[derive(Clone)]
pub struct Executable {
    /// Where it is.
    pub path: PathBuf,
    /// The target's root file.
    pub root: PathBuf,
}

/// How cargo is run on a workspace.
#[derive(Clone)]
pub struct Cargo {
    root: PathBuf,
    /// What every command is given.
    pub flags: Vec<OsString>,
    /// Variables for cargo, and for the tests that it runs.
    pub environment: Vec<(&'static str, OsString)>,
    /// Those that are only for a run of the tests. In a build, a macro or a build script that runs
    /// cargo would follow them to this build's folder, and wait for it for ever.
    pub for_tests: Vec<(&'static str, OsString)>,
    /// The name of each chosen package, by its id.
    pub packages: BTreeMap<String, String>,
    /// The user's `--timeout`.
    pub timeout: Option<Duration>,
    /// Keeps build scripts and tests from writing to the user's files that a copy links to.
    pub shield: Option<Shield>,
}

/// The flag that has cargo compile in this directory, if it can be told so.
pub fn build_dir_flag(directory: &Path) -> Option<String> {
    let directory = toml_edit::value(as_build_dir(directory)?);
    Some(format!("--config=build.build-dir={directory}"))
}

/// A path as `build.build-dir`, in which braces would enclose a variable.
pub fn as_build_dir(path: &Path) -> Option<&str> {
    path.to_str().filter(|path| !path.contains(['{', '}']))
}

impl Cargo {
    /// Cargo understands the user's `--features` only with the user's choice of packages.
    pub fn new(workspace: &Workspace, options: &CargoOptions) -> Self {
        let mut flags: Vec<OsString> = vec![
            "--color=never".into(),
            "--manifest-path".into(),
            workspace.manifest.clone().into(),
            "--target-dir".into(),
            workspace.target_dir.clone().into(),
        ];
        let packages = workspace.packages.iter();
        flags.extend(packages.map(|package| format!("--package={}", package.id).into()));
        flags.extend(options.build_flags().into_iter().map(Into::into));
        Self {
            root: workspace.root.clone(),
            flags,
            environment: Vec::new(),
            for_tests: Vec::new(),
            packages: (workspace.packages.iter())
                .map(|package| (package.id.clone(), package.name.clone()))
                .collect(),
            timeout: None,
            shield: None,
        }
    }

    /// The same, with the records of its tests going to `ofp` in this folder.
    pub fn recording_in(&self, folder: &Path) -> Self {
        let mut cargo = self.clone();
        (cargo.environment).push(("OFP_RECORD_DIR", folder.join("ofp").into()));
        cargo
    }

    /// How long a build may go without finishing a crate.
    pub fn build_limit(&self) -> Duration {
        BUILD_LIMIT.max(self.timeout.unwrap_or_default())
    }

    /// The error for a build that has reached that limit.
    pub fn stalled(&self) -> anyhow::Error {
        let seconds = self.build_limit().as_secs();
        problem(
            format!("cargo finished no crate in {seconds} s, and was stopped"),
            "run `cargo test --no-run` to see what it waits for; a longer --timeout gives it longer",
        )
    }

    /// `cargo VERB` with the flags, not yet started.
    pub fn command(&self, verb: &str) -> Command {
        let mut command = workspace::cargo();
        command.arg(verb).args(&self.flags);
        command.envs(self.environment.iter().cloned());
        if let Some(shield) = &self.shield {
            shield.cover(&mut command);
        }
        command
    }

    /// Builds these targets. `cargo build` reuses the dependencies that `cargo test` compiled,
    /// where `cargo check` would start on them afresh.
    pub fn build(&self, targets: &[impl AsRef<str>]) -> Result<Built> {
        self.compile("build", targets.iter().map(AsRef::as_ref))
    }

    /// Builds the tests of these targets, and runs none.
    pub fn build_tests(&self, targets: &[impl AsRef<str>]) -> Result<Built> {
        let targets = targets.iter().map(AsRef::as_ref);
        self.compile("test", ["--no-run"].into_iter().chain(targets))
    }

    /// The same for `--tests`. It goes on after a crate has failed, which `cargo test` cannot, so that
    /// all errors come at once. Cargo would build the libraries for `docs` later, on one core.
    pub fn build_all_tests(&self, docs: bool) -> Result<Built> {
        let names_a_profile =
            |it: &OsString| it == "--release" || it.to_string_lossy().starts_with("--profile");
        let profile = (!self.flags.iter().any(names_a_profile)).then_some("--profile=test");
        let flags = ["--tests", "--keep-going"].into_iter().chain(profile);
        self.compile("build", flags.chain(docs.then_some("--lib")))
    }

    fn compile<'a>(&self, verb: &str, flags: impl Iterator<Item = &'a str>) -> Result<Built> {
        let mut command = self.command(verb);
        command
            .args(flags)
            .args(["--quiet", "--message-format=json"]);
        let output =
            process::output(command, &[], self.build_limit()).context("cannot run cargo")?;
        let output = output.ok_or_else(|| self.stalled())?;
        let mut built = Built {
            was_fresh: true,
            ..Built::default()
        };
        for message in Message::parse_stream(&output.stdout[..]).flatten() {
            match message {
                Message::CompilerArtifact(artifact) => built.note(artifact),
                // A constant that fails in a generic function is followed by a note on its caller.
                Message::CompilerMessage(said)
                    if said.message.message.starts_with("the above error") =>
                {
                    let places = self.places(&said.message);
                    built
                        .errors
                        .last_mut()
                        .into_iter()
                        .for_each(|it| it.places.extend(places.clone()));
                }
                Message::CompilerMessage(said) => built.errors.extend(self.error_of(said)),
                _ => {}
            }
        }
        if output.status.success() {
            built.errors.clear();
        } else if built.errors.is_empty() {
            built.errors.push(BuildError {
                rendered: String::from_utf8_lossy(&output.stderr).trim().into(),
                code: None,
                places: Vec::new(),
                test: None,
                may_lack_a_file: true,
            });
        }
        built.executables.sort_by(|a, b| a.root.cmp(&b.root));
        Ok(built)
    }

    fn places(&self, message: &Diagnostic) -> Vec<(PathBuf, u32)> {
        let spans = (message.spans.iter())
            .flat_map(|span| successors(Some(span), |it| Some(&it.expansion.as_ref()?.span)));
        spans
            .map(|it| {
                (
                    real_path(&self.root.join(&it.file_name)),
                    it.line_start as u32,
                )
            })
            .collect()
    }

    fn error_of(&self, said: CompilerMessage) -> Option<BuildError> {
        let (message, target) = (said.message, said.target);
        (message.level == DiagnosticLevel::Error).then_some(())?;
        Some(BuildError {
            places: self.places(&message),
            code: message.code.as_ref().map(|it| it.code.clone()),
            rendered: message.rendered?.trim_end().into(),
            test: target
                .is_test()
                .then(|| real_path(&self.root.join(target.src_path.as_str()))),
            // A macro's error has no code, and E0583 is that of a module without a file.
            may_lack_a_file: message.code.is_none_or(|it| it.code == "E0583"),
        })
    }
}

impl Built {
    fn note(&mut self, artifact: Artifact) {
        self.was_fresh &= artifact.fresh;
        let target = artifact.target;
        let root = real_path(target.src_path.as_ref());
        match artifact.executable.map(PathBuf::from) {
            Some(path) if artifact.profile.test => self.executables.push(Executable { path, root }),
            Some(path) => self.programs.push(path),
            None if !target.is_proc_macro() && !target.is_custom_build() => {
                self.libraries.insert(target.name.replace('-', "_"), root);
            }
            _ => {}
        }
    }
}

impl BuildError {
    /// Its first line, without the word `error`.
    pub fn headline(&self) -> &str {
        let line = self.rendered.lines().next().unwrap_or_default();
        line.split_once(": ").map_or(line, |(_, text)| text)
    }

    /// The name of the method or associated item that a type lacks, if that is the error.
    pub fn missing_item(&self) -> Option<&str> {
        let name = self.headline().split('`').nth(1);
        name.filter(|_| self.code.as_deref() == Some("E0599"))
    }

    /// The file that `include!` or `#[path]` names, if the error is that it cannot be read.
    pub fn missed_file(&self) -> Option<&Path> {
        let (path, _) = self
            .headline()
            .strip_prefix("couldn't read ")?
            .rsplit_once(": ")?;
        Some(path.trim_matches('`').as_ref())
    }
}

/// The first few errors, for a message.
pub fn first_of(errors: &[BuildError]) -> String {
    let shown: Vec<_> = errors.iter().take(3).map(|e| e.rendered.as_str()).collect();
    shown.join("\n\n")
}

/// The error for tests that do not build as the user has them.
pub fn tests_do_not_build(errors: &[BuildError]) -> anyhow::Error {
    problem(
        format!("the tests do not build\n\n{}\n", first_of(errors)),
        "make `cargo test --no-run` pass, with the features and the tests that you choose here; if it \
         does, the build reads something that OFP's copy of the workspace's folder lacks, so give \
         it the absolute path of that",
    )
}
