//! Compiles the runtime for one compiler, target and set of flags.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Output;
use std::{env, fs};

use anyhow::{Context, Result};
use cargo_metadata::Message;
use toml_edit::{Array, DocumentMut, value};

use super::{RUNTIME, STRATEGIES, VERSION, facade};
use crate::compile::{self, BUILD_LIMIT};
use crate::output::{self, problem};
use crate::scratch::tree::{self, Content};
use crate::toolchain::{NO_LINTS, Toolchain};
use crate::{process, workspace};

/// The files of the runtime's crates, by path; empty if the tool was built from a registry.
const PACKED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// One build serves every profile of the user's, so it keeps the bitcode that LTO needs.
const FLAGS: [&str; 2] = [NO_LINTS, "-Cembed-bitcode=yes"];
const PROFILE: &str = "[profile.ofp]\ninherits = 'release'\nopt-level = 1\ndebug = false\n\
    lto = false\nbuild-override.opt-level = 0\n";

/// All that a compiled runtime depends on.
pub struct Recipe<'a> {
    /// What compiles it.
    pub toolchain: &'a Toolchain,
    /// The target.
    pub target: &'a str,
    /// The user's flags, some of which every crate of a program must share.
    pub flags: &'a [String],
    /// Whether its dependencies must be found without the network.
    pub is_offline: bool,
}

impl Recipe<'_> {
    /// A name that no other runtime has.
    pub fn name(&self) -> String {
        let mut hasher = DefaultHasher::new();
        (VERSION, PACKED, FLAGS, PROFILE).hash(&mut hasher);
        (&self.toolchain.version, self.target, self.flags).hash(&mut hasher);
        format!("runtime-{:016x}", hasher.finish())
    }

    /// Builds in `work`, and returns a folder there with all that the compiler will look for.
    pub fn build(&self, work: &Path) -> Result<PathBuf> {
        output::status("Compiling", "OFP's runtime, once for this toolchain");
        let libraries = work.join("libraries");
        tree::mirror(&sources(), &work.join("crates"), Path::new(""))?;
        fs::create_dir_all(&libraries)?;
        // The project's configuration may name the only registry within reach. Or it may replace
        // every registry by a vendor folder, which does not apply outside the project.
        let here = env::current_dir()?;
        let mut directory = here.as_path();
        for strategy in STRATEGIES {
            let manifest = write_facade(work, strategy)?;
            let mut output = self.cargo(&manifest, directory)?;
            if !output.status.success() {
                directory = here.ancestors().last().unwrap_or(directory);
                output = self.cargo(&manifest, directory)?;
            }
            if !output.status.success() {
                return Err(self.failure(&output));
            }
            let for_target = work.join("facade/target").join(self.target);
            for message in Message::parse_stream(&output.stdout[..]).flatten() {
                let Message::CompilerArtifact(artifact) = message else {
                    continue;
                };
                let (name, is_macro) = (&artifact.target.name, artifact.target.is_proc_macro());
                // On macOS, a macro's debugging symbols are a folder.
                let files = artifact.filenames.iter().filter(|file| file.is_file());
                for file in files.filter(|file| is_macro || file.starts_with(&for_target)) {
                    // A crate's files must be named alike, and cargo renames only one of these.
                    let copy = match file.extension().filter(|_| *name == facade(strategy)) {
                        Some(extension) => &format!("lib{name}.{extension}"),
                        None => file.file_name().unwrap_or_default(),
                    };
                    fs::copy(file, libraries.join(copy))?;
                }
            }
        }
        Ok(libraries)
    }

    fn cargo(&self, manifest: &Path, directory: &Path) -> Result<Output> {
        let (mut command, target_dir) = (workspace::cargo(), manifest.with_file_name("target"));
        command.args(["build", "--quiet", "--color=never", "--profile=ofp"]);
        command.arg("--message-format=json-render-diagnostics");
        command.arg("--manifest-path").arg(manifest);
        command.arg("--target-dir").arg(&target_dir);
        command.args(compile::build_dir_flag(&target_dir));
        // With a target named, the flags are kept from the macro.
        command.args(["--target", self.target]);
        command.args(self.is_offline.then_some("--offline"));
        let flags = Vec::from_iter(self.flags.iter().map(String::as_str).chain(FLAGS));
        command.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
        command.env("CARGO_INCREMENTAL", "0");
        command.env("RUSTC", &self.toolchain.rustc);
        command.current_dir(directory);
        let output = process::output(command, &[], BUILD_LIMIT).context("cannot run cargo")?;
        output.context("cargo was stopped, as it made no progress with OFP's runtime")
    }

    fn failure(&self, output: &Output) -> anyhow::Error {
        let said = String::from_utf8_lossy(&output.stderr);
        // Cargo prints nothing here until it has every source.
        let remedy = match (output.stdout.is_empty(), self.is_offline) {
            (true, true) => {
                "scan any crate once without --offline, or add the crate named above to your vendored sources"
            }
            (true, false) => {
                "scan any crate once where a registry is within reach; the runtime is then kept"
            }
            (false, _) => {
                "check that Rust is 1.85 or newer and has this target, and try without your rustflags"
            }
        };
        problem(
            format!("cannot compile OFP's runtime\n\n{}\n", said.trim()),
            remedy,
        )
    }
}

/// The runtime's crates as a workspace of their own, without their tests and benchmarks.
fn sources() -> tree::Tree {
    let file = |&(name, text): &(&str, &str)| {
        let text = match text.parse::<DocumentMut>() {
            Ok(mut manifest) if name.ends_with("Cargo.toml") => {
                manifest.retain(|key, _| !["bench", "test", "dev-dependencies"].contains(&key));
                if let Some(workspace) = manifest.get_mut("workspace") {
                    workspace["members"] = value(Array::from_iter(["ofp-*"]));
                }
                manifest.to_string()
            }
            _ => text.into(),
        };
        (name.into(), Content::Text(text))
    };
    PACKED.iter().map(file).collect()
}

/// Writes the package that re-exports the runtime for one strategy, and returns its manifest.
fn write_facade(work: &Path, strategy: &str) -> Result<PathBuf> {
    let source = match PACKED {
        [] => format!("version = '={VERSION}'"),
        _ => format!("path = '../crates/{RUNTIME}'"),
    };
    let name = facade(strategy);
    let text = format!(
        "[package]\nname = '{name}'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n[workspace]\n\
         [dependencies]\n{RUNTIME} = {{ {source}, features = ['record'] }}\n\
         {PROFILE}panic = '{strategy}'\n"
    );
    let (manifest, library) = (work.join("facade/Cargo.toml"), work.join("facade/lib.rs"));
    fs::create_dir_all(work.join("facade"))?;
    fs::write(library, "#![no_std]\npub use ofp_runtime::*;\n")?;
    fs::write(&manifest, text)?;
    Ok(manifest)
}
