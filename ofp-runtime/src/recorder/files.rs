//! Names record files, so that no two processes share one and old ones go.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs, io};

use ofp_core::model::stored::{Chunk, Entry, checksum};

use super::location::{self, LIBRARY_PATH};

/// Runs with random inputs each leave a record. The oldest go once one command has this many bytes.
const BYTES_KEPT: u64 = 16 << 20;

/// How this process's files are named.
pub struct Names<'a> {
    directory: &'a Path,
    executable: PathBuf,
    /// When the executable was built.
    built: SystemTime,
    /// The start of the name of every record of the executable.
    family: String,
    /// The same for its runs with these arguments.
    command: String,
}

impl<'a> Names<'a> {
    pub fn new(directory: &'a Path) -> io::Result<Self> {
        let executable = env::current_exe()?;
        let (family, built) = if location::is_in_target(&executable) {
            let stem = executable.file_stem().unwrap_or_default().to_string_lossy();
            let place = checksum(executable.as_os_str().as_encoded_bytes()) as u32;
            (
                format!("{stem}-{place:08x}"),
                fs::metadata(&executable)?.modified()?,
            )
        } else {
            (
                format!("doctest-{}", env::var("CARGO_PKG_NAME").unwrap_or_default()),
                SystemTime::UNIX_EPOCH,
            )
        };
        let arguments: Vec<u8> = env::args_os()
            .skip(1)
            .flat_map(|argument| argument.into_encoded_bytes())
            .collect();
        let command = format!("{family}.{:08x}.", checksum(&arguments) as u32);
        Ok(Self {
            directory,
            executable,
            built,
            family: format!("{family}."),
            command,
        })
    }

    /// Writes a record whose name ends so, and returns its path. It appears whole or not at all.
    pub fn write(&self, end: &str, entries: Vec<Entry>) -> io::Result<PathBuf> {
        let libraries = env::var(LIBRARY_PATH).map(|path| (LIBRARY_PATH.into(), path));
        let chunk = Chunk {
            executable: self.executable.to_string_lossy().into(),
            environment: Vec::from_iter(libraries),
            probed: false,
            entries,
        };
        fs::create_dir_all(self.directory)?;
        let path = self.directory.join(format!("{}{end}.ofp", self.command));
        let unfinished = path.with_extension(format!("{}.tmp", std::process::id()));
        let written = fs::write(&unfinished, chunk.to_bytes()).and_then(|()| {
            self.prune();
            fs::rename(&unfinished, &path)
        });
        written
            .map(|()| path)
            .inspect_err(|_| _ = fs::remove_file(&unfinished))
    }

    /// Removes the records of earlier builds of this executable, and the oldest of this command.
    fn prune(&self) {
        let mut repeats = Vec::new();
        for file in fs::read_dir(self.directory).into_iter().flatten().flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            let metadata = name
                .starts_with(&self.family)
                .then(|| file.metadata().ok())
                .flatten();
            match metadata.and_then(|it| Some((it.modified().ok()?, it.len()))) {
                Some((modified, _)) if modified < self.built => _ = fs::remove_file(file.path()),
                Some((modified, length))
                    if name.starts_with(&self.command) && name.ends_with(".ofp") =>
                {
                    repeats.push((modified, length, file.path()));
                }
                _ => {}
            }
        }
        repeats.sort_unstable();
        let mut bytes = 0;
        for (_, length, path) in repeats.iter().rev() {
            bytes += length.max(&4096);
            if bytes > BYTES_KEPT {
                _ = fs::remove_file(path);
            }
        }
    }
}
