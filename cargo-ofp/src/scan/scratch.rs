//! The guarded copy of a workspace, and its build.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::choose::Guard;
use super::manifest::{self, Rewriter};
use super::tree::{self, Content};
use crate::arguments::CargoOptions;
use crate::compile::{self, BuildError, Cargo};
use crate::edit;
use crate::output::{self, count, problem};
use crate::workspace::{Workspace, real_path};

/// It goes on the line of the function's name, so that no line moves.
pub const ATTRIBUTE: &str = "#[::ofp_runtime::ofp_guard] ";
const LOCK: &str = "Cargo.lock";

/// What was found not to compile, so that the next scan need not find it again.
#[derive(Default, Deserialize, Serialize)]
pub struct LeftOut {
    /// The compiler's objection to each function, by [`key`].
    functions: BTreeMap<u64, String>,
    /// Its objection to each integration test, by its root file.
    pub tests: BTreeMap<PathBuf, String>,
    /// The hash of the copy without those tests. After any change they are tried again.
    hash: u64,
}

/// It changes when the function's text does.
fn key(guard: &Guard) -> u64 {
    let mut hasher = DefaultHasher::new();
    let lines = guard.file.lines(*guard.lines.start(), *guard.lines.end());
    (&guard.name, &guard.file.text[lines.unwrap_or_default()]).hash(&mut hasher);
    hasher.finish()
}

impl LeftOut {
    /// Why the function has no attribute in the copy, if it has none.
    pub fn reason(&self, guard: &Guard) -> Option<&String> {
        (!self.functions.is_empty()).then(|| self.functions.get(&key(guard)))?
    }
}

/// Where one workspace is scanned.
pub struct Scratch<'w> {
    workspace: &'w Workspace,
    /// Holds the copy, its build, the runtime and the records.
    pub folder: PathBuf,
    /// The copy of the workspace's root.
    pub copy: PathBuf,
}

/// A copy whose tests have been built.
pub struct Ready {
    /// Runs cargo on it.
    pub cargo: Cargo,
    /// Whether nothing had to be compiled.
    pub unchanged: bool,
    /// A hash of its files.
    pub hash: u64,
}

impl<'w> Scratch<'w> {
    /// Several workspaces may share a target directory, so each has a folder of its own there.
    pub fn of(workspace: &'w Workspace) -> Result<Self> {
        let mut hasher = DefaultHasher::new();
        workspace.root.hash(&mut hasher);
        let scans = workspace.target_dir.join("ofp-scan");
        let folder = scans.join(format!("{:08x}", hasher.finish() as u32));
        let tag = "Signature: 8a477f597d28d172789f06886806bc55\n";
        fs::create_dir_all(&folder)
            .and_then(|()| tree::write(&scans.join("CACHEDIR.TAG"), tag.as_bytes()))
            .and_then(|_| tree::write(&scans.join(".gitignore"), b"*\n"))
            .map_err(|error| unwritable(&folder, error))?;
        let folder = real_path(&folder);
        Ok(Self {
            workspace,
            copy: folder.join("copy"),
            folder,
        })
    }

    /// Where a path of the user's is in the copy.
    pub fn inward(&self, path: &Path) -> PathBuf {
        moved(path, &self.workspace.root, &self.copy)
    }

    /// The user's path for one in the copy.
    pub fn outward(&self, path: &Path) -> PathBuf {
        moved(path, &self.copy, &self.workspace.root)
    }

    /// Builds the tests of `targets`, leaving out whatever does not compile with the attribute.
    pub fn build(
        &self,
        options: &CargoOptions,
        targets: &[String],
        guards: &[Guard],
        left_out: &mut LeftOut,
    ) -> Result<Ready> {
        let mut hash = self.write(guards, left_out)?;
        if hash != left_out.hash && !std::mem::take(&mut left_out.tests).is_empty() {
            hash = self.write(guards, left_out)?;
        }
        let cargo = self.cargo(options)?;
        loop {
            left_out.hash = hash;
            let built = cargo.build_tests(targets)?;
            if built.errors.is_empty() {
                let unchanged = built.was_fresh;
                return Ok(Ready {
                    cargo,
                    unchanged,
                    hash,
                });
            }
            let more = self.leave_out(&built.errors, guards, left_out);
            if more == 0 {
                let errors = compile::first_of(&built.errors);
                return Err(problem(
                    format!("the tests do not build\n\n{errors}\n"),
                    "make `cargo test --no-run` pass, or choose what does with --lib or --features",
                ));
            }
            let what = format!("without {} that the compiler rejects", count(more, "item"));
            output::status("Retrying", what);
            hash = self.write(guards, left_out)?;
        }
    }

    /// Blames the functions that the errors point into. Failing that, the loss of a `const`, a
    /// test that does not build anyway, or the functions in the same files. Returns how many.
    fn leave_out(&self, errors: &[BuildError], guards: &[Guard], left_out: &mut LeftOut) -> usize {
        let is_in = |guard: &Guard, error: &BuildError, anywhere: bool| {
            let file = self.inward(&guard.file.path);
            let mut places = error.places.iter();
            places.any(|(path, line)| *path == file && (anywhere || guard.lines.contains(line)))
        };
        let mut blame = |is_cause: &dyn Fn(&Guard, &BuildError) -> bool| {
            let before = left_out.functions.len();
            for guard in guards {
                if let Some(error) = errors.iter().find(|error| is_cause(guard, error)) {
                    let entry = left_out.functions.entry(key(guard));
                    entry.or_insert_with(|| error.headline().into());
                }
            }
            Some(left_out.functions.len() - before).filter(|more| *more > 0)
        };
        let blamed = blame(&|guard, error| is_in(guard, error, false))
            .or_else(|| {
                blame(&|guard, e| guard.constness.is_some() && e.rendered.contains("E0015"))
            })
            .or_else(|| blame(&|guard, error| error.test.is_none() && is_in(guard, error, true)));
        blamed.unwrap_or_else(|| {
            let before = left_out.tests.len();
            for error in errors {
                if let Some(test) = &error.test {
                    let entry = left_out.tests.entry(self.outward(test));
                    entry.or_insert_with(|| error.headline().into());
                }
            }
            left_out.tests.len() - before
        })
    }

    fn cargo(&self, options: &CargoOptions) -> Result<Cargo> {
        let packages = self.workspace.packages.iter();
        let options = CargoOptions {
            package: packages.map(|package| package.name.clone()).collect(),
            workspace: false,
            exclude: Vec::new(),
            manifest_path: Some(self.copy.join("Cargo.toml")),
            target_dir: Some(self.folder.join("build")),
            // The copy's lock file has to gain the runtime. The user's is never written.
            locked: false,
            ..options.clone()
        };
        let mut cargo = Cargo::new(&Workspace::load(&options)?, &options);
        // Nobody debugs the copy, and no lint of the user's is meant for the attribute's code.
        let settings = [
            "profile.dev.debug=false",
            "profile.test.debug=false",
            "build.rustflags=['--cap-lints=allow']",
        ];
        (cargo.flags).extend(settings.map(|setting| format!("--config={setting}").into()));
        for (name, separator) in [("RUSTFLAGS", " "), ("CARGO_ENCODED_RUSTFLAGS", "\x1f")] {
            if let Ok(flags) = env::var(name) {
                let flags = format!("{flags}{separator}--cap-lints=allow");
                let flags = flags.trim_start_matches(separator);
                cargo.environment.push((name, flags.into()));
            }
        }
        cargo.environment.push(("CARGO_INCREMENTAL", "0".into()));
        cargo.environment.push(("OFP_RECORD", "1".into()));
        Ok(cargo)
    }

    /// Brings the copy up to date, and returns a hash of it.
    fn write(&self, guards: &[Guard], left_out: &LeftOut) -> Result<u64> {
        let (root, runtime) = (&self.workspace.root, self.folder.join("runtime"));
        let failed = |error| unwritable(&self.folder, error);
        let mut tree = tree::list(root, &real_path(&self.workspace.target_dir)).map_err(failed)?;
        let rewriter = Rewriter {
            root,
            runtime: &runtime,
        };
        for (name, content) in tree.iter_mut().filter(|(n, _)| n.ends_with("Cargo.toml")) {
            let path = root.join(name);
            let is_scanned = (self.workspace.packages.iter()).any(|p| p.manifest_path == path);
            let text = fs::read_to_string(&path).unwrap_or_default();
            if let Some(text) = rewriter.rewrite(path.parent().unwrap_or(root), &text, is_scanned) {
                *content = Content::Text(text);
            }
        }
        let emptied = left_out.tests.keys();
        let emptied = emptied.map(|path| {
            // The text stays, as a comment, so that a change to it shows in the hash.
            let text = fs::read_to_string(path).unwrap_or_default();
            (path.clone(), format!("// {text:?}\nfn main() {{}}\n"))
        });
        for (path, text) in self
            .guarded_files(guards, left_out)?
            .into_iter()
            .chain(emptied)
        {
            if let Ok(name) = path.strip_prefix(root) {
                tree.insert(name.into(), Content::Text(text));
            }
        }
        // Cargo adds to the copy's lock file, so that is renewed only when the user's changes.
        tree.remove(Path::new(LOCK));
        let hash = tree::mirror(&tree, &self.copy, LOCK).map_err(failed)?;
        if let Ok(lock) = fs::read(root.join(LOCK))
            && tree::write(&self.folder.join("original.lock"), &lock).map_err(failed)?
        {
            tree::write(&self.copy.join(LOCK), &lock).map_err(failed)?;
        }
        let files = manifest::runtime_files().map(|(name, text)| (name, Content::Text(text)));
        tree::mirror(&files.collect(), &runtime, LOCK).map_err(failed)?;
        Ok(hash)
    }

    fn guarded_files(&self, guards: &[Guard], left: &LeftOut) -> Result<BTreeMap<PathBuf, String>> {
        let mut edits = BTreeMap::<_, (_, Vec<_>)>::new();
        for guard in guards.iter().filter(|guard| left.reason(guard).is_none()) {
            let file = &guard.file;
            let (_, edits) = edits.entry(&file.path).or_insert((&file.text, Vec::new()));
            edits.push((guard.at..guard.at, ATTRIBUTE.into()));
            edits.extend(
                (guard.constness.clone()).map(|word| (word.clone(), " ".repeat(word.len()))),
            );
        }
        let edited = edits.into_iter();
        let edited = edited.map(|(path, (text, edits))| (path.clone(), edit::replace(text, edits)));
        let mut files: BTreeMap<_, _> = edited.collect();
        // In edition 2015 a path that starts with `::` starts at the crate's root.
        let old = self
            .workspace
            .packages
            .iter()
            .filter(|p| p.edition == "2015");
        let roots = old.flat_map(|package| &package.targets);
        for path in BTreeSet::from_iter(roots.map(|target| real_path(&target.src_path))) {
            let text = files.remove(&path).or(edit::read(&path)?);
            let mut text = text.unwrap_or_default();
            if !text.contains("extern crate ofp_runtime") {
                text += "\nextern crate ofp_runtime;\n";
            }
            files.insert(path, text);
        }
        Ok(files)
    }
}

fn moved(path: &Path, from: &Path, to: &Path) -> PathBuf {
    match path.strip_prefix(from) {
        Ok(inside) => to.iter().chain(inside).collect(),
        Err(_) => path.into(),
    }
}

fn unwritable(folder: &Path, error: std::io::Error) -> anyhow::Error {
    problem(
        format!("cannot copy the workspace to {}: {error}", folder.display()),
        "check that the disk has room, or choose another place with --target-dir",
    )
}
