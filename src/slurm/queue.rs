//! Slurm's queue: listing, submitting and cancelling single jobs, and finding what one has written.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::Duration;

use super::tools::{self, ToolError};

/// Begins each job of a listing. Lines will not do, since a script's path may have line breaks.
const ROW_START: &str = "tourlab-row|";

/// So much of the end of a job's output is shown. It is enough for an error with its cure.
const TAIL_LINES: usize = 20;
const TAIL_BYTES: u64 = 8192;

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct JobId(u64);

impl JobId {
    pub fn parse(text: &str) -> Option<Self> {
        text.trim().parse().ok().map(Self)
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What matters to us of Slurm's many states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Queued,
    Running,
    /// It is still in the queue, and does no work: it is suspended, or being cleared away.
    Halted,
    /// It has ended by itself, or at its time limit.
    Ended,
    /// It was ended from outside, which says nothing of its worker.
    Removed,
}

impl Phase {
    fn of(state: &str) -> Self {
        match state {
            "PENDING" | "REQUEUED" | "REQUEUE_FED" | "REQUEUE_HOLD" | "RESV_DEL_HOLD" => {
                Self::Queued
            }
            "RUNNING" | "CONFIGURING" => Self::Running,
            "COMPLETED" | "FAILED" | "TIMEOUT" | "OUT_OF_MEMORY" => Self::Ended,
            "CANCELLED" | "PREEMPTED" | "NODE_FAIL" | "BOOT_FAIL" | "DEADLINE" | "REVOKED" => {
                Self::Removed
            }
            _ => Self::Halted,
        }
    }

    pub fn is_over(self) -> bool {
        matches!(self, Self::Ended | Self::Removed)
    }
}

/// A row of `squeue`.
pub struct ListedJob {
    pub id: JobId,
    /// In Slurm's word, such as `FAILED`.
    pub state: String,
    pub phase: Phase,
    pub cpus: Option<u32>,
    pub time_limit: Option<Duration>,
    /// Why it waits, in Slurm's word.
    pub reason: String,
    /// The path of its script.
    pub command: String,
}

/// This user's jobs, with those that have ended in the last minutes.
pub async fn list() -> Result<Vec<ListedJob>, ToolError> {
    let user = format!("--user={}", rustix::process::getuid().as_raw());
    let format = format!("--format={ROW_START}%A|%T|%C|%l|%r|%o");
    let listing =
        tools::run("squeue", ["--noheader", "--all", "--states=all", &user, &format]).await?;
    let rows = listing.split(ROW_START).skip(1).filter_map(|row| {
        let fields = Vec::from_iter(row.splitn(6, '|'));
        let [id, state, cpus, time_limit, reason, command] = fields[..] else { return None };
        Some(ListedJob {
            id: JobId::parse(id)?,
            state: state.into(),
            phase: Phase::of(state),
            cpus: cpus.parse().ok(),
            time_limit: tools::parse_time(time_limit),
            reason: reason.into(),
            command: command.into(),
        })
    });
    Ok(rows.collect())
}

/// Submits one job. The arguments must have `--parsable`.
pub async fn submit(arguments: &[OsString], script: &Path) -> Result<JobId, ToolError> {
    let arguments = arguments.iter().map(OsString::as_os_str).chain([script.as_os_str()]);
    let printed = tools::run("sbatch", arguments).await?;
    // A site's wrapper may print more lines, and `;CLUSTER` may follow the id.
    let id = printed.lines().rev().find_map(|line| JobId::parse(line.split(';').next()?));
    id.ok_or_else(|| ToolError::Failed(format!("`sbatch` printed no job id, but {printed:?}")))
}

/// Cancels those of some jobs that have not started meanwhile.
pub async fn cancel_queued(jobs: &[JobId]) -> Result<(), ToolError> {
    // Without an id, the command would cancel every queued job of the user.
    if jobs.is_empty() {
        return Ok(());
    }
    let ids = jobs.iter().map(JobId::to_string);
    tools::run("scancel", ["--state=PENDING".into()].into_iter().chain(ids)).await.map(drop)
}

/// The end of what a job has written to standard error, as a paragraph for the user.
pub async fn last_output(job: JobId) -> String {
    let record = tools::run("scontrol", ["show", "job", &job.to_string()]).await;
    let record = record.unwrap_or_default();
    let named = record.lines().find_map(|line| line.trim_start().strip_prefix("StdErr="));
    let path = named.map_or_else(|| format!("slurm-{job}.out"), String::from);
    match tail(Path::new(&path)) {
        Ok(lines) if lines.is_empty() => format!("job {job} wrote nothing to {path}"),
        Ok(lines) => format!("the last output of job {job}, in {path}:\n  {}", lines.join("\n  ")),
        Err(error) => format!("the output of job {job} cannot be read from {path}: {error}"),
    }
}

fn tail(path: &Path) -> io::Result<Vec<String>> {
    let metadata = path.metadata()?;
    // Opening a pipe could wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it is no ordinary file"));
    }
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(metadata.len().saturating_sub(TAIL_BYTES)))?;
    let mut bytes = Vec::new();
    file.take(TAIL_BYTES).read_to_end(&mut bytes)?;
    let mut lines = Vec::from_iter(String::from_utf8_lossy(&bytes).lines().map(String::from));
    Ok(lines.split_off(lines.len().saturating_sub(TAIL_LINES)))
}
