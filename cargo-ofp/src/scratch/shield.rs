//! Keeps a process from writing to some files, so that a copy can safely link to them.

pub use self::system::Shield;

#[cfg(target_os = "linux")]
mod system {
    use std::collections::BTreeSet;
    use std::os::unix::process::CommandExt;
    use std::path::PathBuf;
    use std::process::Command;
    use std::sync::Arc;
    use std::{fs, io};

    use landlock::{
        AccessFs, CompatLevel, Compatible, Ruleset, RulesetAttr, RulesetCreated,
        RulesetCreatedAttr, RulesetError, path_beneath_rules,
    };

    /// The kernel's rules for such a process.
    #[derive(Clone)]
    pub struct Shield(Arc<RulesetCreated>);

    fn no_rules() -> Result<RulesetCreated, RulesetError> {
        let rules = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
        let handled = AccessFs::WriteFile | AccessFs::Truncate | AccessFs::Refer;
        rules.handle_access(handled)?.create()
    }

    impl Shield {
        /// Whether this system can make one.
        pub fn is_available() -> bool {
            no_rules().is_ok()
        }

        /// The kernel can only allow, so all else in the folders above the files is allowed. A
        /// file that is made later, directly in one of those folders, cannot be written either.
        pub fn around(files: &BTreeSet<PathBuf>) -> io::Result<Self> {
            let above = BTreeSet::from_iter(files.iter().flat_map(|it| it.ancestors().skip(1)));
            let entries = above.iter().flat_map(fs::read_dir).flatten().flatten();
            let others = entries
                .map(|entry| entry.path())
                .filter(|it| !files.contains(it) && !above.contains(&**it) && !it.is_symlink());
            let writing = AccessFs::WriteFile | AccessFs::Truncate;
            let rules = || {
                no_rules()?
                    .add_rules(path_beneath_rules(["/"], AccessFs::Refer))?
                    .add_rules(path_beneath_rules(others, writing))
            };
            Ok(Self(rules().map_err(io::Error::other)?.into()))
        }

        /// Binds the command, and all that it starts.
        pub fn cover(&self, command: &mut Command) {
            let rules = self.0.clone();
            let restrict = move || match rules.try_clone()?.restrict_self() {
                Ok(_) => Ok(()),
                Err(_) => Err(io::ErrorKind::PermissionDenied.into()),
            };
            // SAFETY: it only makes system calls, and neither allocates nor takes a lock.
            unsafe { command.pre_exec(restrict) };
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::collections::BTreeSet;
    use std::io;
    use std::path::PathBuf;
    use std::process::Command;

    /// This system has none.
    #[derive(Clone)]
    pub enum Shield {}

    impl Shield {
        /// It is not.
        pub fn is_available() -> bool {
            false
        }

        /// Fails.
        pub fn around(_: &BTreeSet<PathBuf>) -> io::Result<Self> {
            Err(io::ErrorKind::Unsupported.into())
        }

        /// Is never called.
        pub fn cover(&self, _: &mut Command) {}
    }
}
