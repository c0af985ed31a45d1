//! The packages to work on, as cargo describes them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use cargo_metadata::{Dependency, DependencyKind, TargetKind};
use serde::Deserialize;
use serde_json::Value;
use toml_edit::DocumentMut;

use crate::arguments::CargoOptions;
use crate::output::problem;
use crate::process;

/// How long cargo may take to describe a workspace. Rustup may install a toolchain first.
const METADATA_LIMIT: Duration = Duration::from_secs(600);

/// The workspace, narrowed to the packages that the user chose.
#[derive(Deserialize)]
pub struct Workspace {
    /// The chosen packages.
    pub packages: Vec<Package>,
    /// The directory of every member, chosen or not.
    #[serde(skip)]
    pub member_dirs: Vec<PathBuf>,
    /// The directory of its manifest.
    #[serde(rename = "workspace_root")]
    pub root: PathBuf,
    /// Its manifest as cargo names it, through any links. The ids of its packages go by that name.
    #[serde(skip)]
    pub manifest: PathBuf,
    /// Where cargo leaves what it builds.
    #[serde(rename = "target_directory")]
    pub target_dir: PathBuf,
    /// Where it builds tests, if `build.build-dir` puts them elsewhere.
    #[serde(rename = "build_directory")]
    build_dir: Option<PathBuf>,
    /// `[workspace.metadata]`.
    pub metadata: Value,
    workspace_members: Vec<String>,
    workspace_default_members: Vec<String>,
}

/// A member of the workspace.
#[derive(Deserialize)]
pub struct Package {
    /// Its name.
    pub name: String,
    /// The name by which cargo tells it from any other package.
    pub id: String,
    /// Its Cargo.toml.
    pub manifest_path: PathBuf,
    /// Its library, binaries, tests, examples and benchmarks.
    pub targets: Vec<Target>,
    dependencies: Vec<Dependency>,
    /// What each of its features turns on.
    pub features: std::collections::BTreeMap<String, Vec<String>>,
    /// `[package.metadata]`.
    pub metadata: Value,
    /// Its edition, such as `2021`.
    pub edition: String,
    /// The oldest Rust that it promises to build with.
    pub rust_version: Option<String>,
    /// The texts that stand for its files while fixes wait to be written.
    #[serde(skip)]
    pub drafts: Drafts,
    version: String,
}

/// The text of some files, by their real paths.
pub type Drafts = std::collections::BTreeMap<PathBuf, String>;

/// One crate of a package.
#[derive(Deserialize)]
pub struct Target {
    /// Its name, which may contain hyphens.
    pub name: String,
    /// The crate's root file.
    pub src_path: PathBuf,
    kind: Vec<TargetKind>,
    test: bool,
    /// The features without which it is not built.
    #[serde(default, rename = "required-features")]
    pub required_features: Vec<String>,
}

/// The cargo that started this program, or else the one on the path.
pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

impl Workspace {
    /// The same workspace as it would be with these texts.
    pub fn with_drafts(options: &CargoOptions, drafts: &Drafts) -> Result<Self> {
        let mut workspace = Self::load(options)?;
        for package in &mut workspace.packages {
            package.drafts.clone_from(drafts);
        }
        Ok(workspace)
    }

    /// Whether any of its files stands for a draft.
    pub fn has_drafts(&self) -> bool {
        self.packages.iter().any(|it| !it.drafts.is_empty())
    }

    /// Whether `cargo test --tests` passes over a library or a binary of a chosen package.
    pub fn has_unit_tests_off(&self) -> bool {
        let mut targets = self.packages.iter().flat_map(|it| &it.targets);
        targets.any(Target::has_unit_tests_off)
    }

    /// A file's text, or that of its draft; `None` if there is no such file.
    pub fn read(&self, path: &Path) -> Result<Option<String>> {
        match self.packages.iter().find_map(|it| it.drafts.get(path)) {
            Some(text) => Ok(Some(text.clone())),
            None => crate::edit::read(path),
        }
    }

    /// Asks cargo, without resolving dependencies.
    pub fn load(options: &CargoOptions) -> Result<Self> {
        let mut command = cargo();
        command.args(["metadata", "--no-deps", "--format-version=1"]);
        if let Some(path) = &options.manifest_path {
            command.arg("--manifest-path").arg(path);
        }
        let output = process::output(command, &[], METADATA_LIMIT).map_err(|error| {
            let cause = format!("cannot run cargo: {error}");
            problem(cause, "put cargo on the PATH")
        })?;
        let output = output.ok_or_else(|| {
            let minutes = METADATA_LIMIT.as_secs() / 60;
            let cause = format!("`cargo metadata` gave no answer in {minutes} minutes");
            problem(
                cause,
                "run `cargo metadata --no-deps` to see what it waits for",
            )
        })?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(problem(
                said.trim().trim_start_matches("error: "),
                "run this inside a package whose Cargo.toml is valid, or pass --manifest-path",
            ));
        }
        let mut workspace: Self = serde_json::from_slice(&output.stdout)
            .context("cannot understand the output of `cargo metadata`")?;
        (workspace.build_dir).take_if(|directory| *directory == workspace.target_dir);
        workspace.manifest = workspace.root.join("Cargo.toml");
        if let Some(directory) = &options.target_dir {
            workspace.target_dir = std::path::absolute(directory)?;
        }
        workspace.root = real_path(&workspace.root);
        for package in &mut workspace.packages {
            package.manifest_path = real_path(package.dir()).join("Cargo.toml");
            workspace.member_dirs.push(package.dir().into());
            package.targets.retain(|t| t.kind() != "custom-build");
        }
        workspace.choose(options)?;
        Ok(workspace)
    }

    fn choose(&mut self, options: &CargoOptions) -> Result<()> {
        for spec in options.package.iter().chain(&options.exclude) {
            if !self.packages.iter().any(|package| package.answers_to(spec)) {
                let names: Vec<_> = self.packages.iter().map(|p| p.name.as_str()).collect();
                return Err(problem(
                    format!("the workspace has no package `{spec}`"),
                    format!("its packages are {}", names.join(", ")),
                ));
            }
        }
        self.packages.retain(|package| {
            let is_in = |specs: &[String]| specs.iter().any(|spec| package.answers_to(spec));
            let is_default = self.workspace_default_members.contains(&package.id);
            let chosen = is_in(&options.package) || options.package.is_empty() && is_default;
            (options.workspace || chosen) && !is_in(&options.exclude)
        });
        Ok(())
    }

    /// The directories that executables run from, and so leave their records in.
    pub fn build_dirs(&self) -> Vec<&Path> {
        self.build_dir
            .iter()
            .chain([&self.target_dir])
            .map(PathBuf::as_path)
            .collect()
    }

    /// What to tell the user if the recorder reaches the normal builds of a chosen package.
    pub fn resolver_problem(&self) -> Option<&'static str> {
        let records =
            |d: &Dependency| d.name == "ofp-runtime" && d.kind == DependencyKind::Development;
        let manifest = std::fs::read_to_string(&self.manifest).ok()?.parse().ok()?;
        (has_first_resolver(&manifest)
            && self
                .packages
                .iter()
                .flat_map(|p| &p.dependencies)
                .any(records))
        .then_some("cargo's first feature resolver puts the recorder in normal builds too")
    }

    /// What to add to a command so that it finds `package` from anywhere in the workspace.
    pub fn package_flag(&self, package: &Package) -> String {
        match self.workspace_members.len() {
            1 => String::new(),
            _ => format!(" -p {}", package.name),
        }
    }

    /// A path as reports show it: from the workspace's root, with forward slashes.
    pub fn show(&self, path: &Path) -> String {
        let short = path.strip_prefix(&self.root).unwrap_or(path);
        short.to_string_lossy().replace('\\', "/")
    }
}

impl Package {
    /// The directory of its manifest.
    pub fn dir(&self) -> &Path {
        self.manifest_path.parent().unwrap_or(Path::new(""))
    }

    /// Whether every build of it can name the crate `name`.
    pub fn always_depends_on(&self, name: &str) -> bool {
        self.dependencies.iter().any(|d| {
            let conditional = d.optional || d.kind != DependencyKind::Normal || d.target.is_some();
            d.name == name && d.rename.is_none() && !conditional
        })
    }

    /// The crates that its code can name outside tests.
    pub fn libraries(&self) -> impl Iterator<Item = String> {
        let normal = self
            .dependencies
            .iter()
            .filter(|it| it.kind == DependencyKind::Normal);
        normal.map(|it| it.rename.as_ref().unwrap_or(&it.name).replace('-', "_"))
    }

    /// Each dependency that goes by another name here: that name, and its own, as code spells them.
    pub fn renamed(&self) -> impl Iterator<Item = [String; 2]> {
        let pairs = self
            .dependencies
            .iter()
            .filter_map(|it| Some([it.rename.as_ref()?, &it.name]));
        pairs.map(|names| names.map(|name| name.replace('-', "_")))
    }

    fn answers_to(&self, spec: &str) -> bool {
        let versioned = format!("{}@{}", self.name, self.version);
        spec == self.id || spec == versioned || matches_glob(spec, &self.name)
    }
}

impl Target {
    /// Whether it is a library or a binary whose tests run only if it is named.
    pub fn has_unit_tests_off(&self) -> bool {
        !self.test && ["lib", "bin"].contains(&self.kind())
    }

    /// `lib` for any kind of library, or else `bin`, `test`, `example` or `bench`.
    pub fn kind(&self) -> &str {
        kind_of(&self.kind)
    }
}

/// The kind of a target, from the first of those that cargo gives it.
pub fn kind_of(kinds: &[TargetKind]) -> &'static str {
    match kinds.first() {
        Some(TargetKind::Bin) => "bin",
        Some(TargetKind::Test) => "test",
        Some(TargetKind::Example) => "example",
        Some(TargetKind::Bench) => "bench",
        Some(TargetKind::CustomBuild) => "custom-build",
        _ => "lib",
    }
}

/// Whether the workspace with this root manifest resolves features as cargo did before 2021: those
/// of a dev-dependency are then on in every build.
pub fn has_first_resolver(root: &DocumentMut) -> bool {
    if let Some(resolver) = chosen_resolver(root) {
        return resolver == "1";
    }
    let edition = root
        .get("package")
        .and_then(|package| package.get("edition"));
    let inherited = || {
        root.get("workspace")?
            .get("package")?
            .get("edition")?
            .as_str()
    };
    let edition = edition.and_then(|edition| edition.as_str().or_else(inherited));
    edition.is_none_or(|edition| edition < "2021")
}

/// The resolver that a root manifest names.
pub fn chosen_resolver(root: &DocumentMut) -> Option<&str> {
    ["workspace", "package"]
        .iter()
        .find_map(|table| root.get(table)?.get("resolver")?.as_str())
}

fn matches_glob(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else {
        return pattern == text;
    };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|end| matches_glob(tail, end)))
    })
}

/// The one name of a file that several paths or links lead to; `path` itself if it does not exist.
pub fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The root of the git repository that holds a folder, if one does.
pub fn repository_of(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|it| it.join(".git").exists())
}

/// The way from the directory `from` to `to`, both absolute, with forward slashes.
pub fn relative_path(from: &Path, to: &Path) -> String {
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| "..".into());
    let down = to.iter().skip(shared).map(|part| part.to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn globs_match_whole_names() {
        assert!(matches_glob("geo-*", "geo-types"));
        assert!(matches_glob("*-t*s", "geo-types"));
        assert!(!matches_glob("geo", "geo-types"));
        assert!(!matches_glob("*-type", "geo-types"));
    }

    #[test]
    fn the_resolver_follows_the_root_edition_unless_it_is_named() {
        for (root, is_first) in [
            ("[workspace]", true),
            ("[package]", true),
            ("[package]\nedition = '2018'", true),
            ("[package]\nedition = '2018'\nresolver = '2'", false),
            (
                "[package]\nedition = '2024'\n[workspace]\nresolver = '1'",
                true,
            ),
            ("[workspace.package]\nedition = '2021'", true),
            (
                "[package]\nedition.workspace = true\n[workspace.package]\nedition = '2021'",
                false,
            ),
        ] {
            assert_eq!(
                has_first_resolver(&root.parse().unwrap()),
                is_first,
                "{root}"
            );
        }
    }

    #[test]
    fn relative_paths_climb() {
        let way = relative_path(Path::new("/p/src/bin"), Path::new("/p/src/x/y.rs"));
        assert_eq!(way, "../x/y.rs");
    }
}
