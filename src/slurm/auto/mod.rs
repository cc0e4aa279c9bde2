//! `launch slurm --auto`: keeps as many jobs in Slurm's queue as the coordinator has work for.
//!
//! The coordinator is asked often, as that is cheap, and Slurm seldom. A job is submitted only right
//! after both have answered, so no fault of either can flood the queue.

mod arguments;
mod jobs;
mod pool;
mod sizing;
mod streak;

use std::convert::Infallible;
use std::ffi::OsString;
use std::time::{Duration, Instant};

pub use arguments::check_arguments;
use jobs::{Breakdown, Jobs};
pub use pool::Pool;
use sizing::{Change, Work};
use tourlab_problem::Diagnostic;
use tourlab_proto::{Client, Locator, v1};

use super::queue::{self, JobId};
use super::tools::{ToolError, missing_tool};
use crate::failure::{Failure, Result};
use crate::{output, remote, signals};

/// The longest time between two calls to the coordinator.
const MAX_DEMAND_INTERVAL: Duration = Duration::from_secs(2);

/// While no job is about to change, Slurm is asked this many times less often.
const QUIET_FACTOR: u32 = 6;

/// The pause after a failure of `sbatch` or `squeue` doubles, up to this many polls.
const MAX_BACKOFF_FACTOR: u32 = 32;

/// The most calls of `sbatch` in one poll, which spares Slurm a burst of hundreds.
const MAX_SUBMITS_PER_POLL: usize = 20;

/// Queued jobs keep their places for this many polls without a coordinator. By default that is a
/// quarter of an hour, which outlasts a reboot.
const OUTAGE_POLLS: u32 = 90;

pub struct Settings {
    pub locator: Locator,
    pub max_jobs: usize,
    /// The shortest time between two looks at Slurm's queue.
    pub poll: Duration,
    /// The names of each worker's external solvers.
    pub solvers: Vec<String>,
    /// Each worker's own `--time-limit`.
    pub time_limit: Option<Duration>,
    pub sbatch_arguments: Vec<OsString>,
}

/// The pause that follows failures of a command.
#[derive(Default)]
struct Backoff {
    failures: u32,
    until: Option<Instant>,
}

impl Backoff {
    fn is_over(&self) -> bool {
        self.until.is_none_or(|until| Instant::now() >= until)
    }

    /// Starts the next pause, unless the command is missing altogether.
    fn record_failure(&mut self, error: ToolError, poll: Duration) -> Result {
        if let ToolError::Missing(program) = error {
            return Err(missing_tool(program));
        }
        self.failures += 1;
        let pause = poll * 2u32.saturating_pow(self.failures).min(MAX_BACKOFF_FACTOR);
        self.until = Some(Instant::now() + pause);
        tracing::warn!("{error}; trying again in {}", output::format_duration(pause.as_secs_f64()));
        Ok(())
    }
}

struct Launcher {
    settings: Settings,
    pool: Pool,
    jobs: Jobs,
    client: Option<Client>,
    has_connected: bool,
    /// Since when the coordinator has not answered.
    outage_start: Option<Instant>,
    /// When Slurm's queue was last listed. `None` asks for a listing at once.
    last_listing: Option<Instant>,
    squeue_backoff: Backoff,
    sbatch_backoff: Backoff,
}

/// Runs until a signal comes or workers cannot work, and then cancels the pool's queued jobs.
pub async fn run(settings: Settings, pool: Pool) -> Result {
    let stop = signals::shutdown_signal()?;
    // A second signal then ends the process, should Slurm hold up the cancelling.
    signals::cancel_on_signal()?;
    let mut launcher = Launcher {
        settings,
        pool,
        jobs: Jobs::default(),
        client: None,
        has_connected: false,
        outage_start: None,
        last_listing: None,
        squeue_backoff: Backoff::default(),
        sbatch_backoff: Backoff::default(),
    };
    tracing::info!(most_jobs = launcher.settings.max_jobs, "following the coordinator's work");
    let outcome = tokio::select! {
        Err(failure) = launcher.follow_work() => Err(failure),
        () = stop => Ok(()),
    };
    let withdrawn = launcher.withdraw().await;
    outcome.and(withdrawn)
}

impl Launcher {
    async fn follow_work(&mut self) -> Result<Infallible> {
        loop {
            if let Some(demand) = self.ask_coordinator().await?
                && self.is_listing_due(&demand)
                && self.list_jobs().await?
                && let Some(demand) = self.ask_coordinator().await?
            {
                self.adjust(&demand).await?;
            }
            self.stop_spent_workers().await;
            self.cancel_after_long_outage().await?;
            tokio::time::sleep((self.settings.poll / 5).min(MAX_DEMAND_INTERVAL)).await;
        }
    }

    /// Gives `None` while the coordinator is away.
    async fn ask_coordinator(&mut self) -> Result<Option<v1::DemandResponse>> {
        let why = match self.request_demand().await {
            Ok(demand) => {
                if self.outage_start.take().is_some() {
                    tracing::info!("the coordinator answers");
                }
                self.has_connected = true;
                self.jobs.record_demand(&demand);
                return Ok(Some(demand));
            }
            Err(Failure::Unreachable(why)) => why,
            // Another server may have the old address until the access file gives the new one.
            Err(Failure::Input(why) | Failure::Work(why)) if self.has_connected => why,
            Err(other) => return Err(other),
        };
        self.client = None;
        self.jobs.record_outage();
        if self.outage_start.is_none() {
            self.outage_start = Some(Instant::now());
            tracing::warn!("{}; no job is submitted meanwhile", why.lines().next().unwrap_or(""));
        }
        Ok(None)
    }

    async fn request_demand(&mut self) -> Result<v1::DemandResponse> {
        let client = match &self.client {
            Some(client) => client,
            None => self.client.insert(remote::connect(&self.settings.locator).await?),
        };
        let time_limit = self.jobs.time_limit(self.settings.time_limit);
        let request = v1::DemandRequest {
            launcher: self.pool.id,
            solvers: self.settings.solvers.clone(),
            time_limit_seconds: time_limit.map(|limit| limit.as_secs_f64()),
        };
        Ok(client.cluster().demand(request).await?.into_inner())
    }

    fn change(&self, demand: &v1::DemandResponse) -> Change {
        let threads = self.jobs.threads().unwrap_or(1).into();
        let in_jobs = |solves: u64| solves.div_ceil(threads).try_into().unwrap_or(usize::MAX);
        let mut ready = in_jobs(demand.solves_ready);
        // One job shows how many threads each has, or whether workers can start again.
        if self.jobs.threads().is_none() || self.jobs.is_start_failing() {
            ready = ready.min(1);
        }
        let work = Work { ready, remaining: in_jobs(demand.solves_remaining) };
        match sizing::change(self.jobs.counts(), work, self.settings.max_jobs) {
            Change::Submit(_) if !self.sbatch_backoff.is_over() => Change::None,
            change => change,
        }
    }

    fn is_listing_due(&self, demand: &v1::DemandResponse) -> bool {
        let quiet_poll = self.settings.poll * QUIET_FACTOR;
        let is_pressing = self.change(demand) != Change::None || self.jobs.is_changing(quiet_poll);
        let interval = if is_pressing { self.settings.poll } else { quiet_poll };
        let has_reason = is_pressing || !self.jobs.is_empty();
        self.squeue_backoff.is_over()
            && self.last_listing.is_none_or(|last| has_reason && last.elapsed() >= interval)
    }

    /// Returns whether Slurm has answered.
    async fn list_jobs(&mut self) -> Result<bool> {
        let listing = queue::list().await;
        self.last_listing = Some(Instant::now());
        match listing {
            Ok(listing) => {
                self.squeue_backoff = Backoff::default();
                self.jobs.record_listing(listing, &self.pool.script_name);
                Ok(true)
            }
            Err(error) => {
                // Jobs of an earlier launcher may not have been found yet.
                self.last_listing = None;
                self.squeue_backoff.record_failure(error, self.settings.poll).map(|()| false)
            }
        }
    }

    async fn adjust(&mut self, demand: &v1::DemandResponse) -> Result {
        if let Err(Breakdown { cause, job }) = self.jobs.remove_ended() {
            let cause = format!("{cause}\n{}", queue::last_output(job).await);
            let cure = "see that a node can run this binary, read the access file, write the job's \
                        output and reach the coordinator; then launch again";
            return Err(Failure::work(Diagnostic::new(cause, cure)));
        }
        match self.change(demand) {
            Change::None => Ok(()),
            Change::Submit(count) => self.submit(count.min(MAX_SUBMITS_PER_POLL)).await,
            Change::Cancel(count) => {
                // The next poll tries again.
                if let Err(error) = self.cancel(count).await {
                    tracing::warn!("{error}");
                }
                Ok(())
            }
        }
    }

    async fn submit(&mut self, count: usize) -> Result {
        for _ in 0..count {
            match queue::submit(&self.settings.sbatch_arguments, &self.pool.script_path).await {
                Ok(job) => {
                    tracing::info!(%job, "submitted a job");
                    self.sbatch_backoff = Backoff::default();
                    self.jobs.record_submitted(job);
                    if self.jobs.threads().is_none() {
                        // The other jobs wait until a listing has shown the size of this one.
                        self.last_listing = None;
                    }
                }
                // If Slurm has taken the job after all, the next listing finds it.
                Err(error) => return self.sbatch_backoff.record_failure(error, self.settings.poll),
            }
        }
        Ok(())
    }

    async fn cancel(&mut self, count: usize) -> std::result::Result<(), ToolError> {
        let jobs: Vec<JobId> = self.jobs.queued().take(count).collect();
        queue::cancel_queued(&jobs).await?;
        jobs.iter().for_each(|job| tracing::info!(%job, "cancelled a queued job"));
        self.jobs.record_cancelled(&jobs);
        Ok(())
    }

    /// Their jobs are charged for nothing, and take the places of new ones.
    async fn stop_spent_workers(&self) {
        let Some(client) = &self.client else { return };
        for name in self.jobs.spent_workers() {
            let request = v1::StopWorkerRequest { name: name.into() };
            // It may have left by itself meanwhile. After any other error, the next round tries again.
            if client.cluster().stop_worker(request).await.is_ok() {
                tracing::info!(worker = name, "stopped a worker that can take none of the work");
            }
        }
    }

    /// Jobs that start now would only wait for the coordinator, and be charged for it.
    async fn cancel_after_long_outage(&mut self) -> Result {
        let patience = self.settings.poll * OUTAGE_POLLS;
        let is_long = self.outage_start.is_some_and(|start| start.elapsed() >= patience);
        let may_have_queued = self.last_listing.is_none_or(|last| {
            self.jobs.counts().queued > 0 && last.elapsed() >= self.settings.poll * QUIET_FACTOR
        });
        if is_long
            && may_have_queued
            && self.squeue_backoff.is_over()
            && self.list_jobs().await?
            && let Err(error) = self.cancel(usize::MAX).await
        {
            tracing::warn!("{error}");
        }
        Ok(())
    }

    /// Cancels the queued jobs, which nobody would cancel when the work ends. Running workers go on
    /// until they are idle or out of time.
    async fn withdraw(&mut self) -> Result {
        // Without a new listing, the jobs that we know of must do.
        if let Ok(listing) = queue::list().await {
            self.jobs.record_listing(listing, &self.pool.script_name);
        }
        let counts = self.jobs.counts();
        if let Err(error) = self.cancel(usize::MAX).await {
            let ids = Vec::from_iter(self.jobs.queued().map(|job| job.to_string()));
            let cure = format!("cancel the queued jobs with `scancel {}`", ids.join(" "));
            return Err(Failure::work(Diagnostic::new(error.to_string(), cure)));
        }
        tracing::info!(jobs_still_running = counts.total - counts.queued, "stopped");
        Ok(())
    }
}
