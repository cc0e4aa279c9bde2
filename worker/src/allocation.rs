//! What a cluster manager has given a worker: a job, and a time by which it must be gone.
//!
//! The end of that time is kept back for leaving, and the rest is for solves.

use std::time::{Duration, Instant};

/// This share of a time limit is kept back.
const MARGIN_SHARE: f64 = 0.1;
/// Below this, a worker with a short limit could not even deliver to a coordinator nearby.
const MIN_MARGIN: Duration = Duration::from_millis(500);
/// Leaving takes at most 5 s. The rest allows for clocks that differ between machines.
const MAX_MARGIN: Duration = Duration::from_secs(30);

/// A worker's job and time limit. The default has neither.
#[derive(Clone, Debug, Default)]
pub struct Allocation {
    job: String,
    /// When the time limit began to count, and its length.
    time_limit: Option<(Instant, Duration)>,
}

impl Allocation {
    /// With the id of the Slurm job that the worker runs in.
    pub fn with_job(self, job: String) -> Self {
        Self { job, ..self }
    }

    /// For a worker that must be gone within this time from now.
    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit: Some((Instant::now(), time_limit)), ..self }
    }

    pub(crate) fn job(&self) -> &str {
        &self.job
    }

    pub(crate) fn time_for_solves(&self) -> Option<Duration> {
        let (_, limit) = self.time_limit?;
        let margin = limit.mul_f64(MARGIN_SHARE).clamp(MIN_MARGIN, MAX_MARGIN);
        Some(limit - margin.min(limit / 2))
    }

    /// What is left of the time for solves.
    pub(crate) fn time_left(&self) -> Option<Duration> {
        let (start, _) = self.time_limit?;
        Some(self.time_for_solves()?.saturating_sub(start.elapsed()))
    }

    /// Returns when the time for solves is over, which without a limit is never.
    pub(crate) async fn time_to_leave(&self) {
        match self.time_left() {
            Some(left) => tokio::time::sleep(left).await,
            None => std::future::pending().await,
        }
    }

    /// The timeout of a step of leaving, cut so that the steps after it still have some time.
    pub(crate) fn shortened(&self, timeout: Duration) -> Duration {
        let Some((start, limit)) = self.time_limit else { return timeout };
        let until_end = limit.saturating_sub(start.elapsed());
        // A worker that was frozen past its limit is late anyway, and its results still count.
        if until_end.is_zero() { timeout } else { timeout.min(until_end.mul_f64(0.75)) }
    }
}
