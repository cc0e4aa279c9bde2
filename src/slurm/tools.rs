//! Runs Slurm's commands for a process that must outlast their faults, and reads their times.

use std::ffi::OsStr;
use std::fmt;
use std::io::ErrorKind;
use std::process::Stdio;
use std::time::Duration;

use tokio::process::Command;
use tourlab_problem::Diagnostic;

use crate::failure::Failure;

/// A command that has not answered after this long is ended. Slurm's own timeout is 10 s unless a
/// site raises it.
const TIMEOUT: Duration = Duration::from_secs(90);

/// Settings for a user's own calls. They would hide jobs from us, or have `scancel` ask questions, or
/// have `sbatch` wait or submit an array.
const IGNORED_VARIABLES: [&str; 4] = ["SQUEUE_", "SCANCEL_", "SBATCH_WAIT", "SBATCH_ARRAY_INX"];

/// Slurm sets this only for a job that asks for `--cpus-per-task`. Any other job would inherit the value
/// of the job that submits it, and its worker would start that many threads.
pub const INHERITED_CPUS: &str = "SLURM_CPUS_PER_TASK";

pub enum ToolError {
    /// It is not installed, which no later attempt will change.
    Missing(&'static str),
    Failed(String),
}

impl fmt::Display for ToolError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing(program) => write!(f, "there is no `{program}` on the PATH"),
            Self::Failed(why) => f.write_str(why),
        }
    }
}

pub fn missing_tool(program: &'static str) -> Failure {
    let cause = ToolError::Missing(program).to_string();
    Failure::work(Diagnostic::new(cause, "run this where Slurm jobs are submitted"))
}

/// The standard output of a command that succeeds.
pub async fn run(
    program: &'static str,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> Result<String, ToolError> {
    let mut command = Command::new(program);
    // In a group of its own, it does not get the Ctrl-C that is meant for us.
    command.args(arguments).stdin(Stdio::null()).process_group(0).kill_on_drop(true);
    command.env_remove(INHERITED_CPUS);
    for (name, _) in std::env::vars_os() {
        if IGNORED_VARIABLES.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            command.env_remove(name);
        }
    }
    let why = match tokio::time::timeout(TIMEOUT, command.output()).await {
        Ok(Ok(output)) if output.status.success() => {
            return Ok(String::from_utf8_lossy(&output.stdout).into());
        }
        Ok(Ok(output)) => {
            let message = String::from_utf8_lossy(&output.stderr);
            let lines = Vec::from_iter(message.lines().map(tourlab_report::printable));
            format!("`{program}` failed ({}): {}", output.status, lines.join("; "))
        }
        Ok(Err(error)) if error.kind() == ErrorKind::NotFound => {
            return Err(ToolError::Missing(program));
        }
        Ok(Err(error)) => format!("cannot run `{program}`: {error}"),
        Err(_) => format!("`{program}` did not answer within {} s", TIMEOUT.as_secs()),
    };
    Err(ToolError::Failed(why))
}

/// Reads a time as `squeue` prints it, `[DAYS-][HOURS:]MINUTES:SECONDS`. A word such as `UNLIMITED`
/// gives none.
pub fn parse_time(text: &str) -> Option<Duration> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let mut seconds = u64::from(days.parse::<u32>().ok()?) * 86_400;
    for (part, unit) in clock.rsplit(':').zip([1, 60, 3600]) {
        seconds += u64::from(part.parse::<u32>().ok()?) * unit;
    }
    Some(Duration::from_secs(seconds))
}

#[test]
fn times_are_read_as_squeue_prints_them() {
    for (text, seconds) in [("0:59", 59), ("12:00:00", 43_200), ("2-01:02:03", 176_523)] {
        assert_eq!(parse_time(text), Some(Duration::from_secs(seconds)));
    }
    for text in ["UNLIMITED", "NOT_SET", "INVALID", "", "-1:00"] {
        assert_eq!(parse_time(text), None);
    }
}
