//! The compiler, targets and flags that cargo uses in the user's directory.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::Result;
use cargo_config2::{Config, ResolveOptions};

use crate::compile::Cargo;
use crate::output::problem;
use crate::process;

/// The flag that keeps any lint from failing a build.
pub const NO_LINTS: &str = "--cap-lints=allow";

/// What cargo's configuration and the environment choose.
pub struct Toolchain {
    /// The compiler, by a name that means the same in any directory.
    pub rustc: PathBuf,
    /// All that it says of its version.
    pub version: String,
    /// Each target that crates are compiled for, the host included, with the user's flags for it.
    pub targets: Vec<(String, Vec<String>)>,
    /// Cargo's own folder.
    pub cargo_home: Option<PathBuf>,
    /// Whether the configuration forbids the network.
    pub is_offline: bool,
    /// Whether `[target]` tables give the flags, so that cargo passes over those of `[build]`.
    has_target_flags: bool,
}

impl Toolchain {
    /// That of the current directory.
    pub fn here() -> Result<&'static Self> {
        static HERE: OnceLock<Toolchain> = OnceLock::new();
        match HERE.get() {
            Some(known) => Ok(known),
            None => Self::read().map(|new| HERE.get_or_init(|| new)),
        }
    }

    fn read() -> Result<Self> {
        let unreadable = |error: cargo_config2::Error| {
            problem(
                format!("{:#}", anyhow::Error::from(error)),
                "check .cargo/config.toml, here and in the folders above",
            )
        };
        let (here, options) = (env::current_dir()?, ResolveOptions::default);
        // Cargo has accepted the files, so they can only be too new for this reader.
        let config = Config::load_with_options(&here, options()).or_else(|_| {
            let top = here.ancestors().last().unwrap_or(&here);
            Config::load_with_options(top, options().cargo_home(None))
        });
        let config = config.map_err(unreadable)?;
        let named = config.build.rustc.clone();
        let rustc = named.clone().unwrap_or_else(|| "rustc".into());
        let version = ask(&rustc, &["-vV"])?;
        // Rustup chooses a compiler by the directory.
        let own = Path::new(ask(&rustc, &["--print=sysroot"])?.trim_end()).join("bin/rustc");
        let own = own.with_extension(env::consts::EXE_EXTENSION);
        let host = version.lines().find_map(|it| it.strip_prefix("host: "));
        let host = host.unwrap_or_default().to_owned();
        let chosen = config.build.target.clone().filter(|it| !it.is_empty());
        let (mut targets, mut has_target_flags) = (Vec::new(), false);
        for target in chosen.unwrap_or_else(|| vec![host.clone().into()]) {
            let name = match target.triple() {
                "host-tuple" => &host,
                name => name,
            };
            let flags = config.rustflags(name).map_err(unreadable)?;
            has_target_flags |= flags != config.build.rustflags;
            targets.push((name.to_owned(), flags.unwrap_or_default().flags));
        }
        if !targets.iter().any(|(name, _)| *name == host) {
            targets.push((host, Vec::new()));
        }
        Ok(Self {
            rustc: named.or(own.exists().then_some(own)).unwrap_or(rustc),
            version,
            targets,
            cargo_home: config.cargo_home().map(Into::into),
            is_offline: config.net.offline == Some(true),
            has_target_flags,
        })
    }

    /// The `cfg` options of a test build, a line each.
    pub fn options(&self) -> Result<String> {
        let (target, flags) = &self.targets[0];
        let own = ["--print=cfg", "--test", "--target", target];
        ask(
            &self.rustc,
            &Vec::from_iter(flags.iter().map(String::as_str).chain(own)),
        )
    }

    /// Adds [`NO_LINTS`] to the user's flags, wherever cargo takes those from. A variable adds to a
    /// setting whether that is a list or a string.
    pub fn silence_lints(&self, cargo: &mut Cargo) {
        for (name, separator, is_added) in [
            ("CARGO_ENCODED_RUSTFLAGS", "\x1f", false),
            ("RUSTFLAGS", " ", false),
            ("CARGO_BUILD_RUSTFLAGS", " ", true),
        ] {
            if let Some(flags) = env::var(name).ok().or(is_added.then(String::new)) {
                let flags = format!("{flags}{separator}{NO_LINTS}");
                let flags = OsString::from(flags.trim_start_matches(separator));
                cargo.environment.push((name, flags));
            }
        }
        if self.has_target_flags {
            let always = "target.'cfg(all(all(), all()))'";
            let setting = format!("--config={always}.rustflags=['{NO_LINTS}']");
            cargo.flags.push(setting.into());
        }
    }
}

fn ask(rustc: &Path, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(rustc);
    command.args(arguments);
    match process::output(command, &[], Duration::from_secs(600)) {
        Ok(Some(output)) if output.status.success() => {
            Ok(String::from_utf8_lossy(&output.stdout).into())
        }
        _ => Err(problem(
            format!("`{} {}` fails", rustc.display(), arguments.join(" ")),
            "put rustc on the PATH, or name it in RUSTC",
        )),
    }
}
