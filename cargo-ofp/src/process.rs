//! Runs every child process: under a time limit, and so that nothing that it starts outlives it.
//!
//! A limit is on the time without progress. The caller says what progress is, by giving the
//! process more time when it sees some.

use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// How often a silent process is looked at.
const TICK: Duration = Duration::from_millis(5);
/// A longer pause between two looks means that this program was suspended, and does not count.
const SUSPENDED: Duration = Duration::from_secs(1);
/// How long to wait for the rest of the output, whose pipe a daemon may hold open for good.
const DRAIN: Duration = Duration::from_secs(5);
/// A longer line comes in pieces.
const LINE_BYTES: u64 = 1 << 20;

/// The index of a pipe, and a line from it with its ending.
type Line = (usize, Vec<u8>);

/// All that the command prints, given `input`. `None` if it printed nothing for `limit`.
pub fn output(mut command: Command, input: &[u8], limit: Duration) -> io::Result<Option<Output>> {
    let ((stdin, mut feed), out, errors) = (io::pipe()?, io::pipe()?, io::pipe()?);
    command.stdin(stdin).stdout(out.1).stderr(errors.1);
    let input = input.to_owned();
    thread::spawn(move || feed.write_all(&input));
    let mut streams = [Vec::new(), Vec::new()];
    let status = supervise(command, limit, vec![out.0, errors.0], |line| {
        let (pipe, bytes) = line?;
        streams[pipe].extend(bytes);
        Some(limit)
    })?;
    let [stdout, stderr] = streams;
    Ok(status.map(|status| Output {
        status,
        stdout,
        stderr,
    }))
}

/// Gives `read` each line of both streams, in order. It may return a new limit, which counts from
/// then. The result is `None` if the time ran out.
pub fn lines(
    mut command: Command,
    limit: Duration,
    mut read: impl FnMut(&str) -> Option<Duration>,
) -> io::Result<Option<ExitStatus>> {
    let (reader, writer) = io::pipe()?;
    command.stdin(Stdio::null());
    command.stderr(writer.try_clone()?).stdout(writer);
    supervise(command, limit, vec![reader], |line| {
        read(String::from_utf8_lossy(&line?.1).trim_end_matches(['\r', '\n']))
    })
}

/// The same for a command whose output is not wanted: `look` is called every few milliseconds.
pub fn watch(
    mut command: Command,
    limit: Duration,
    mut look: impl FnMut() -> Option<Duration>,
) -> io::Result<Option<ExitStatus>> {
    command.stdin(Stdio::null());
    command.stdout(Stdio::null()).stderr(Stdio::null());
    supervise(command, limit, Vec::new(), |_| look())
}

fn supervise(
    command: Command,
    mut left: Duration,
    pipes: Vec<PipeReader>,
    mut look: impl FnMut(Option<Line>) -> Option<Duration>,
) -> io::Result<Option<ExitStatus>> {
    let mut family = Family::start(command)?;
    let (sender, lines) = mpsc::sync_channel(256);
    for (index, pipe) in pipes.into_iter().enumerate() {
        let sender = sender.clone();
        thread::spawn(move || forward(index, pipe, &sender));
    }
    drop(sender);
    let mut looked = Instant::now();
    let status = loop {
        let status = family.child.try_wait()?;
        if status.is_some() || left.is_zero() {
            break status;
        }
        let line = lines.recv_timeout(TICK);
        if line == Err(RecvTimeoutError::Disconnected) {
            thread::sleep(TICK / 4);
        }
        let pause = std::mem::replace(&mut looked, Instant::now()).elapsed();
        left = look(line.ok()).unwrap_or(left.saturating_sub(pause.min(SUSPENDED)));
    };
    drop(family);
    let ended = Instant::now();
    while let Some(left) = DRAIN.checked_sub(ended.elapsed())
        && let Ok(line) = lines.recv_timeout(left)
    {
        look(Some(line));
    }
    Ok(status)
}

fn forward(index: usize, pipe: PipeReader, sender: &SyncSender<Line>) {
    let mut pipe = BufReader::new(pipe);
    loop {
        let mut line = Vec::new();
        let _ = pipe.by_ref().take(LINE_BYTES).read_until(b'\n', &mut line);
        if line.is_empty() || sender.send((index, line)).is_err() {
            return;
        }
    }
}

/// A child that is asked one thing after another.
pub struct Dialogue {
    input: io::PipeWriter,
    lines: mpsc::Receiver<Line>,
    _family: Family,
}

impl Dialogue {
    /// Starts the command.
    pub fn start(mut command: Command) -> io::Result<Self> {
        let ((stdin, input), (output, stdout)) = (io::pipe()?, io::pipe()?);
        command.stdin(stdin).stdout(stdout).stderr(Stdio::null());
        let (family, (sender, lines)) = (Family::start(command)?, mpsc::sync_channel(256));
        thread::spawn(move || forward(0, output, &sender));
        Ok(Self {
            input,
            lines,
            _family: family,
        })
    }

    /// Sends a request, and waits for a line that ends with `done`.
    pub fn ask(&mut self, request: &[u8], done: &str, limit: Duration) -> io::Result<()> {
        self.input.write_all(request)?;
        let start = Instant::now();
        loop {
            let left = limit
                .checked_sub(start.elapsed())
                .ok_or(io::ErrorKind::TimedOut)?;
            let (_, line) = self
                .lines
                .recv_timeout(left)
                .map_err(|_| io::Error::other("it gave no answer"))?;
            if line.trim_ascii_end().ends_with(done.as_bytes()) {
                return Ok(());
            }
        }
    }
}

/// A child and all that it starts. They are killed when this is dropped.
struct Family {
    child: Child,
    /// Leads their process group, and kills it when its own input closes. That happens however
    /// this program ends, even by a signal that no handler could catch.
    keeper: Option<Child>,
}

impl Family {
    /// It takes the command, which would otherwise hold its pipes open.
    fn start(mut command: Command) -> io::Result<Self> {
        let mut keeper = keeper_of(&mut command);
        match command.spawn() {
            Ok(child) => Ok(Self { child, keeper }),
            Err(error) => {
                let _ = keeper.as_mut().map(Child::wait);
                Err(error)
            }
        }
    }
}

#[cfg(unix)]
fn keeper_of(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    let script = "trap '' HUP INT TERM TTIN TTOU; read line; kill -s KILL 0";
    shell.args(["-c", script]).env_clear().process_group(0);
    shell.stdout(Stdio::null()).stderr(Stdio::null());
    let keeper = shell.stdin(Stdio::piped()).spawn().ok()?;
    command.process_group(keeper.id().cast_signed());
    Some(keeper)
}

/// Ctrl-C reaches every process of a console by itself.
#[cfg(not(unix))]
fn keeper_of(_: &mut Command) -> Option<Child> {
    None
}

impl Drop for Family {
    fn drop(&mut self) {
        // Waiting closes its input.
        let _ = self.keeper.as_mut().map(Child::wait);
        if cfg!(windows) && matches!(self.child.try_wait(), Ok(None)) {
            let id = self.child.id().to_string();
            let mut taskkill = Command::new("taskkill");
            let _ = taskkill.args(["/F", "/T", "/PID", &id]).output();
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const AMPLE: Duration = Duration::from_secs(600);

    fn shell(script: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        command
    }

    #[test]
    fn more_than_a_pipe_holds_goes_in_and_comes_out() {
        let input = vec![b'x'; 3 << 20];
        let ran = output(shell("cat; echo said >&2; exit 3"), &input, AMPLE);
        let ran = ran.unwrap().unwrap();
        assert!(ran.stdout == input);
        assert_eq!((&*ran.stderr, ran.status.code()), (&b"said\n"[..], Some(3)));
    }

    #[test]
    fn a_process_that_only_chatters_is_stopped() {
        let mut is_first = true;
        let status = lines(shell("while :; do echo on; done"), AMPLE, |_| {
            std::mem::take(&mut is_first).then_some(Duration::from_millis(20))
        });
        assert_eq!(status.unwrap(), None);
    }

    #[test]
    fn what_a_process_starts_ends_with_it() {
        for (script, limit) in [("sleep 600 &", AMPLE), ("sleep 600 & wait", TICK * 20)] {
            let (mut reader, writer) = io::pipe().unwrap();
            let mut command = shell(script);
            command.stdout(writer);
            let status = supervise(command, limit, Vec::new(), |_| None).unwrap();
            assert_eq!(status.is_some(), limit == AMPLE);
            // This returns once no process holds the pipe.
            assert_eq!(reader.read(&mut [0]).unwrap(), 0);
        }
    }
}
