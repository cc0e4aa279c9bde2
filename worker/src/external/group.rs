//! An external program with everything that it starts, and what it prints. Nothing of it outlives its
//! [`Group`], or this process.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid,
};
use tourlab_heuristics::Cancel;
use wait4::{ResUse, Wait4};

/// A program that prints more than this in one solve is taken to be stuck in a loop.
const MAX_OUTPUT_BYTES: u64 = 64 << 20;
/// How much of the end of standard error is kept: enough for a short traceback, and small enough to
/// store with each failure.
const STDERR_TAIL_BYTES: usize = 2000;
/// How often the program is checked. It bounds the delay in noticing a cancel or a broken limit.
pub const POLL_INTERVAL: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub struct Group {
    child: Child,
    watchdog: Option<Child>,
    folder: PathBuf,
    is_reaped: bool,
    pub output: Output,
}

impl Group {
    /// Starts a command with `folder`, which is its alone, as its TMPDIR.
    pub fn start(command: &mut Command, folder: &Path) -> io::Result<Self> {
        command.env("TMPDIR", folder).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.process_group(0).spawn()?;
        let output = Output::of(&mut child);
        let watchdog = start_watchdog(Pid::from_child(&child), folder).ok();
        Ok(Self { child, watchdog, folder: folder.into(), is_reaped: false, output })
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn take_input(&mut self) -> Option<ChildStdin> {
        self.child.stdin.take()
    }

    /// Whether the program has exited. It stays unreaped, so its id is not used again.
    pub fn has_ended(&self) -> bool {
        let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        !matches!(waitid(WaitId::Pid(self.pid()), peek), Ok(None))
    }

    /// Kills what is left, reads the last output, and says how the program ended. Call it once.
    pub fn end(&mut self) -> io::Result<ResUse> {
        self.is_reaped = true;
        let _ = kill_process_group(self.pid(), Signal::KILL);
        let _ = self.child.kill();
        let exit = self.child.wait4();
        if let Some(watchdog) = &mut self.watchdog {
            let _ = watchdog.kill();
            let _ = watchdog.wait();
        }
        kill_escaped_descendants(&self.folder);
        while self.output.flood().is_none() && self.output.read(Duration::ZERO, None) {}
        exit
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if !self.is_reaped {
            let _ = self.end();
        }
    }
}

/// What became of a program that ended by itself, to follow its name.
pub fn describe_failure(status: ExitStatus) -> String {
    match status.signal() == Some(Signal::KILL.as_raw()) {
        true => format!("was killed ({status}), perhaps for running out of memory"),
        false => format!("failed ({status})"),
    }
}

pub fn describe_hang(limit: Duration) -> String {
    format!("hung, or needs a higher `time_limit`: it ran for {:.1} s", limit.as_secs_f64())
}

pub fn with_last_words(why: String, stderr_tail: &str) -> String {
    match stderr_tail.trim() {
        "" => why,
        words => format!("{why}; its standard error ends:\n{words}"),
    }
}

/// Whether the program ended by SIGTERM, and the solve is cancelled within a second. Slurm sends
/// SIGTERM to every process of a job, and the program may get it before the worker does. That must not
/// count as a failed attempt.
pub fn ended_with_worker(status: ExitStatus, cancel: &Cancel) -> bool {
    status.signal() == Some(Signal::TERM.as_raw())
        && (0..100).any(|_| {
            std::thread::sleep(POLL_INTERVAL);
            cancel.is_cancelled()
        })
}

/// A shell in the program's process group, which ends that group if this process dies without
/// doing so, as by SIGKILL. It learns of that when its input, which only we hold, is closed.
fn start_watchdog(group: Pid, folder: &Path) -> io::Result<Child> {
    Command::new("/bin/sh")
        .args(["-c", r#"trap '' HUP TERM; read -r _; rm -rf -- "$0"; kill -s KILL 0"#])
        .arg(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(group.as_raw_nonzero().get())
        .spawn()
}

/// Kills descendants that have left the process group. They are found by the TMPDIR in their
/// environment, which is unique to this run. Only Linux shows that.
fn kill_escaped_descendants(folder: &Path) {
    let mark = [b"TMPDIR=", folder.as_os_str().as_bytes()].concat();
    for process in fs::read_dir("/proc").into_iter().flatten().flatten() {
        let pid = process.file_name().to_str().and_then(|name| Pid::from_raw(name.parse().ok()?));
        if let Some(pid) = pid
            && let Ok(variables) = fs::read(process.path().join("environ"))
            && variables.split(|&byte| byte == 0).any(|variable| variable == mark)
        {
            let _ = kill_process(pid, Signal::KILL);
        }
    }
}

/// Standard output and error, which must be read so that the program does not block on them.
#[derive(Debug)]
pub struct Output {
    /// The pipes that are still open, each with whether it is standard error.
    pipes: Vec<(File, bool)>,
    /// How many were read and not kept.
    bytes: u64,
    stderr_tail: Vec<u8>,
    /// Standard output that is not yet taken, if it is kept.
    pub stdout: Option<Vec<u8>>,
    buffer: Vec<u8>,
}

impl Output {
    fn of(child: &mut Child) -> Self {
        let out = child.stdout.take().map(|pipe| (File::from(OwnedFd::from(pipe)), false));
        let error = child.stderr.take().map(|pipe| (File::from(OwnedFd::from(pipe)), true));
        Self {
            pipes: out.into_iter().chain(error).collect(),
            bytes: 0,
            stderr_tail: Vec::new(),
            stdout: None,
            buffer: vec![0; 1 << 16],
        }
    }

    /// Forgets the standard error so far.
    pub fn begin_solve(&mut self) {
        self.bytes = 0;
        self.stderr_tail.clear();
    }

    pub fn stderr_tail(&self) -> String {
        String::from_utf8_lossy(&self.stderr_tail).into()
    }

    /// What to say of a program that has printed too much.
    pub fn flood(&self) -> Option<String> {
        let bytes = self.bytes + self.stdout.as_ref().map_or(0, Vec::len) as u64;
        (bytes > MAX_OUTPUT_BYTES)
            .then(|| format!("printed more than {} MiB", MAX_OUTPUT_BYTES >> 20))
    }

    /// Reads what comes within some time, or until `input` has room. Returns whether anything came.
    pub fn read(&mut self, time: Duration, input: Option<&ChildStdin>) -> bool {
        // Closed pipes mostly mean that the program is about to end.
        let time = if self.pipes.is_empty() { time / 10 } else { time };
        let outputs = self.pipes.iter().map(|(pipe, _)| PollFd::new(pipe, PollFlags::IN));
        let input = input.map(|pipe| PollFd::from_borrowed_fd(pipe.as_fd(), PollFlags::OUT));
        let mut polled = Vec::from_iter(outputs.chain(input));
        let _ = poll(&mut polled, Timespec::try_from(time).ok().as_ref());
        let outputs = polled.iter().take(self.pipes.len());
        let ready: Vec<bool> = outputs.map(|pipe| !pipe.revents().is_empty()).collect();
        for index in (0..ready.len()).rev().filter(|&index| ready[index]) {
            let (pipe, is_stderr) = &mut self.pipes[index];
            let bytes = match pipe.read(&mut self.buffer) {
                Ok(count @ 1..) => &self.buffer[..count],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                _ => {
                    self.pipes.remove(index);
                    continue;
                }
            };
            match &mut self.stdout {
                Some(kept) if !*is_stderr => kept.extend(bytes),
                _ => self.bytes += bytes.len() as u64,
            }
            if *is_stderr {
                self.stderr_tail.extend(bytes);
                self.stderr_tail.drain(..self.stderr_tail.len().saturating_sub(STDERR_TAIL_BYTES));
            }
        }
        ready.contains(&true)
    }
}
