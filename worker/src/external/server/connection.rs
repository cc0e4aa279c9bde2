//! One running server: bytes to its input, and lines from its output. No call waits beyond its
//! deadline or a cancel, whatever the program does.

use std::io::{self, Write};
use std::process::{ChildStdin, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use tourlab_heuristics::Cancel;

use super::cpu::CpuClock;
use crate::external::group::{Group, POLL_INTERVAL, describe_failure, ended_with_worker};

/// There is a server for each thread, so numerical libraries are told to start no threads of their own.
const THREAD_VARIABLES: [&str; 3] = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"];

/// How long a server may take to exit after its input is closed, before it is killed.
const EXIT_TIME: Duration = Duration::from_millis(300);

/// Why a server is of no more use.
pub enum Break {
    Cancelled,
    TimedOut,
    /// The end of a sentence about the solver.
    Fault(String),
}

/// How long a call may wait.
#[derive(Clone, Copy)]
pub struct Wait<'a> {
    pub until: Instant,
    pub cancel: &'a Cancel,
}

#[derive(Debug)]
pub struct Connection {
    input: Option<ChildStdin>,
    group: Group,
    pub cpu: CpuClock,
    /// How much of the kept output is known to hold no line break.
    scanned: usize,
    _folder: TempDir,
}

impl Connection {
    pub fn start(words: &[String]) -> Result<Self, String> {
        let folder = tempfile::tempdir()
            .map_err(|error| format!("cannot be given a folder: {error}; set TMPDIR"))?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).stdin(Stdio::piped());
        let unset = THREAD_VARIABLES.iter().filter(|name| std::env::var_os(name).is_none());
        command.envs(unset.map(|name| (name, "1")));
        let cannot_run = |error: io::Error| format!("cannot be run as `{}`: {error}", words[0]);
        let mut group = Group::start(&mut command, folder.path()).map_err(cannot_run)?;
        group.output.stdout = Some(Vec::new());
        let input = group.take_input().expect("it is piped");
        rustix::io::ioctl_fionbio(&input, true).map_err(|error| cannot_run(error.into()))?;
        let cpu = CpuClock::of(group.pid());
        Ok(Self { input: Some(input), group, cpu, scanned: 0, _folder: folder })
    }

    /// Output that no line has taken.
    pub fn unread(&self) -> &[u8] {
        self.group.output.stdout.as_deref().unwrap_or_default()
    }

    /// Whether it has neither ended nor printed anything since its last answer.
    pub fn begin_solve(&mut self) -> bool {
        self.group.output.read(Duration::ZERO, None);
        self.group.output.begin_solve();
        self.unread().is_empty() && !self.group.has_ended()
    }

    pub fn send(&mut self, mut bytes: &[u8], wait: Wait) -> Result<(), Break> {
        while !bytes.is_empty() {
            let mut input = self.input.as_ref().expect("it is open until the end");
            match input.write(bytes) {
                Ok(count) => bytes = &bytes[count..],
                Err(error) => {
                    // A closed pipe is always ready, and the program is then about to end.
                    let is_open = error.kind() != io::ErrorKind::BrokenPipe;
                    self.group.output.read(POLL_INTERVAL, Some(input).filter(|_| is_open));
                    self.check(wait, self.group.has_ended())?;
                }
            }
        }
        Ok(())
    }

    /// The next line, without its line break.
    pub fn receive(&mut self, wait: Wait) -> Result<Vec<u8>, Break> {
        loop {
            let unread = self.group.output.stdout.as_mut().expect("it is kept");
            if let Some(end) = unread[self.scanned..].iter().position(|&byte| byte == b'\n') {
                let mut line = Vec::from_iter(unread.drain(..=self.scanned + end));
                line.pop();
                self.scanned = 0;
                return Ok(line);
            }
            self.scanned = unread.len();
            // All that it wrote before it ended is read first.
            let has_ended = !self.group.output.read(POLL_INTERVAL, None)
                && self.group.has_ended()
                && !self.group.output.read(Duration::ZERO, None);
            self.check(wait, has_ended)?;
        }
    }

    fn check(&mut self, wait: Wait, has_ended: bool) -> Result<(), Break> {
        if let Some(flood) = self.group.output.flood() {
            Err(Break::Fault(flood))
        } else if wait.cancel.is_cancelled() {
            Err(Break::Cancelled)
        } else if has_ended {
            Err(match self.group.end() {
                Ok(exit) if ended_with_worker(exit.status, wait.cancel) => Break::Cancelled,
                Ok(exit) if exit.status.success() => Break::Fault("exited with no answer".into()),
                Ok(exit) => Break::Fault(describe_failure(exit.status)),
                Err(error) => Break::Fault(format!("cannot be waited for: {error}")),
            })
        } else if Instant::now() > wait.until {
            Err(Break::TimedOut)
        } else {
            Ok(())
        }
    }

    /// Kills it, and gives the end of its standard error.
    pub fn kill(mut self) -> String {
        self.group.output.read(Duration::ZERO, None);
        self.group.output.stderr_tail()
    }

    /// Lets servers exit by themselves for a moment, and then kills what is left.
    pub fn close_all(mut connections: Vec<Self>) {
        connections.iter_mut().for_each(|connection| connection.input = None);
        let until = Instant::now() + EXIT_TIME;
        for Self { group, .. } in &mut connections {
            while !group.has_ended() && Instant::now() < until && group.output.flood().is_none() {
                group.output.read(POLL_INTERVAL, None);
            }
        }
    }
}
