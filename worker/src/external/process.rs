//! Runs an external program to its end. It may crash, hang, flood its output or leave children
//! behind.

use std::fs;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tourlab_heuristics::Cancel;

use super::group::{Group, POLL_INTERVAL, describe_failure, describe_hang, ended_with_worker};

/// When a program is killed: after `time`, when its `tour` file exceeds `tour_bytes`, or on
/// `cancel`.
pub struct Limits<'a> {
    pub time: Duration,
    pub tour: &'a Path,
    pub tour_bytes: u64,
    pub cancel: &'a Cancel,
}

/// How a program is run, beyond its words.
#[derive(Default)]
pub struct RunOptions {
    /// It runs in its TMPDIR, not in the worker's folder.
    pub runs_in_temp_folder: bool,
    /// An exit status that means success as 0 does, if a tour is written.
    pub other_success_code: Option<i32>,
    /// Further environment variables.
    pub variables: Vec<(&'static str, String)>,
}

pub enum Termination {
    Done,
    Cancelled,
    Fault(String),
}

pub struct Finished {
    pub end: Termination,
    /// The program's CPU time, with that of the children it waited for.
    pub cpu: Duration,
    /// The end of its standard error.
    pub stderr_tail: String,
}

/// Runs a command with `folder` as its TMPDIR. Nothing that it started outlives the call.
pub fn run(
    words: &[String],
    folder: &Path,
    limits: &Limits,
    options: RunOptions,
) -> io::Result<Finished> {
    let mut command = Command::new(&words[0]);
    if options.runs_in_temp_folder {
        command.current_dir(folder);
    }
    command.args(&words[1..]).envs(options.variables).stdin(Stdio::null());
    let mut group = Group::start(&mut command, folder)?;
    let end = watch(&mut group, limits);
    let exit = group.end()?;
    let has_succeeded = exit.status.success()
        || (limits.tour.is_file()
            && exit.status.code().is_some_and(|code| options.other_success_code == Some(code)));
    let end = match end {
        Termination::Done if ended_with_worker(exit.status, limits.cancel) => {
            Termination::Cancelled
        }
        Termination::Done if !has_succeeded => Termination::Fault(describe_failure(exit.status)),
        end => end,
    };
    let stderr_tail = group.output.stderr_tail();
    Ok(Finished { end, cpu: exit.rusage.utime + exit.rusage.stime, stderr_tail })
}

/// Reads the program's output until it exits, breaks a limit or is cancelled.
fn watch(group: &mut Group, limits: &Limits) -> Termination {
    let started = Instant::now();
    loop {
        group.output.read(POLL_INTERVAL, None);
        let has_ended = group.has_ended();
        return if let Some(flood) = group.output.flood() {
            Termination::Fault(flood)
        } else if fs::metadata(limits.tour).is_ok_and(|tour| tour.len() > limits.tour_bytes) {
            Termination::Fault(format!(
                "wrote a tour file of more than {} bytes",
                limits.tour_bytes
            ))
        } else if has_ended {
            Termination::Done
        } else if limits.cancel.is_cancelled() {
            Termination::Cancelled
        } else if started.elapsed() > limits.time {
            Termination::Fault(describe_hang(limits.time))
        } else {
            continue;
        };
    }
}
