//! Finds the Slurm job that a worker runs in, and when that ends.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use tourlab_worker::Allocation;

use super::tools::{self, ToolError};

/// Slurm gives a job without a limit an end that is a year away.
const UNLIMITED: Duration = Duration::from_secs(364 * 86_400);

/// How long a worker waits for `squeue`. Its job is charged meanwhile.
const SQUEUE_TIMEOUT: Duration = Duration::from_secs(20);

/// This process's job, if it has one, with the given time limit or else the job's own.
pub async fn allocation(time_limit: Option<Duration>) -> Allocation {
    let job = std::env::var("SLURM_JOB_ID").unwrap_or_default();
    let mut time_limit = time_limit.or_else(time_left_by_environment);
    if time_limit.is_none() && !job.is_empty() {
        time_limit = time_left_by_squeue(&job).await.unwrap_or_else(|why| {
            tracing::warn!("cannot find when job {job} ends, so give --time-limit: {why}");
            None
        });
    }
    let allocation = Allocation::default().with_job(job);
    match time_limit.filter(|&limit| limit < UNLIMITED) {
        Some(limit) => allocation.with_time_limit(limit),
        None => allocation,
    }
}

/// Slurm sets this variable from version 23.02 on. An end that has passed says nothing: the job's
/// limit has been raised since.
fn time_left_by_environment() -> Option<Duration> {
    let seconds = std::env::var("SLURM_JOB_END_TIME").ok()?.parse().ok()?;
    let end = UNIX_EPOCH.checked_add(Duration::from_secs(seconds))?;
    end.duration_since(SystemTime::now()).ok()
}

async fn time_left_by_squeue(job: &str) -> Result<Option<Duration>, ToolError> {
    let arguments = ["--noheader", "--format=%A %L", &format!("--jobs={job}")];
    let listing = tokio::time::timeout(SQUEUE_TIMEOUT, tools::run("squeue", arguments)).await;
    let listing = listing.map_err(|_| ToolError::Failed("`squeue` does not answer".into()))??;
    // One job of an array has the id of the whole array, for which all of them are listed.
    let mut rows = listing.lines().filter_map(|line| line.trim().split_once(' '));
    match rows.rfind(|(id, _)| *id == job) {
        Some((_, time_left)) => Ok(tools::parse_time(time_left)),
        None => Err(ToolError::Failed("`squeue` does not list it".into())),
    }
}
