//! A test executable that makes the tool's calls: confined, and started again if it dies or hangs.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use ofp_core::model::Wire;
use ofp_core::model::served::{ANSWER_FILE, ANSWERED, Answer, End, Inventory};
use tempfile::TempDir;

use crate::process::Dialogue;

/// How long a call may take. Counting its steps stops it long before, unless it runs unguarded code.
const CALL_LIMIT: Duration = Duration::from_secs(3);
/// How long the executable may take to start.
const START_LIMIT: Duration = Duration::from_secs(60);
/// The most memory that it may ask for, in KiB.
const MEMORY: u32 = 1 << 20;

/// One executable, and its process while that lives.
pub struct Server<'a> {
    executable: &'a Path,
    running: Option<(Dialogue, TempDir)>,
    /// How many calls have ended the process.
    pub deaths: usize,
}

/// Keeps this thread, and what it starts, from writing outside `folder` and from using TCP, as far
/// as the kernel can.
#[cfg(target_os = "linux")]
fn confine(folder: &Path) -> Result<(), landlock::RulesetError> {
    use landlock::{
        ABI, Access, AccessFs, AccessNet, Ruleset, RulesetAttr, RulesetCreatedAttr,
        path_beneath_rules,
    };
    let writing = AccessFs::from_write(ABI::V4);
    let rules = Ruleset::default()
        .handle_access(writing)?
        .handle_access(AccessNet::from_all(ABI::V4))?;
    let open = path_beneath_rules([folder, Path::new("/dev/null")], writing);
    rules.create()?.add_rules(open)?.restrict_self().map(drop)
}

impl<'a> Server<'a> {
    /// Starts nothing yet.
    pub fn new(executable: &'a Path) -> Self {
        Self {
            executable,
            running: None,
            deaths: 0,
        }
    }

    fn start(&self) -> io::Result<(Dialogue, TempDir)> {
        let folder = tempfile::Builder::new().prefix("ofp-").tempdir()?;
        let mut command = Command::new(if cfg!(unix) {
            Path::new("/bin/sh")
        } else {
            self.executable
        });
        if cfg!(unix) {
            let script = format!("ulimit -v {MEMORY}; ulimit -c 0; exec \"$0\" \"$@\"");
            command.args(["-c", &script]).arg(self.executable);
        }
        command
            .arg("--list")
            .current_dir(&folder)
            .env(ANSWER_FILE, folder.path().join("answer"));
        command.envs(["TMPDIR", "TMP", "TEMP"].map(|name| (name, folder.path())));
        let start = || {
            #[cfg(target_os = "linux")]
            confine(folder.path()).map_err(io::Error::other)?;
            Dialogue::start(command)
        };
        let dialogue = std::thread::scope(|scope| scope.spawn(start).join());
        Ok((
            dialogue.map_err(|_| io::Error::other("its thread panicked"))??,
            folder,
        ))
    }

    fn exchange(&mut self, tape: &[f64]) -> io::Result<Vec<u8>> {
        let limit = if self.running.is_some() || self.deaths > 0 {
            CALL_LIMIT
        } else {
            START_LIMIT
        };
        let (mut dialogue, folder) = self.running.take().map_or_else(|| self.start(), Ok)?;
        let request = tape.to_vec().encode();
        dialogue.ask(
            &[&(request.len() as u64).to_le_bytes()[..], &request].concat(),
            ANSWERED,
            limit,
        )?;
        let mut file = File::open(folder.path().join("answer"))?;
        let (mut length, mut answer) = ([0; 8], Vec::new());
        file.read_exact(&mut length)?;
        file.take(u64::from_le_bytes(length))
            .read_to_end(&mut answer)?;
        self.running = Some((dialogue, folder));
        Ok(answer)
    }

    /// Its functions and drivers.
    pub fn inventory(&mut self) -> io::Result<Inventory> {
        Inventory::decode(&self.exchange(&[])?)
            .ok_or_else(|| io::Error::other("its answer is damaged"))
    }

    /// Makes one call.
    pub fn ask(&mut self, tape: &[f64]) -> Answer {
        if self.running.is_none() && self.deaths == 0 {
            // The first call should not be given the time that starting may take.
            _ = self.exchange(&[f64::from(u32::MAX)]);
        }
        let answer = self
            .exchange(tape)
            .ok()
            .and_then(|bytes| Answer::decode(&bytes));
        self.deaths += usize::from(answer.is_none());
        answer.unwrap_or(Answer {
            end: End::Stopped,
            ..Answer::default()
        })
    }
}
