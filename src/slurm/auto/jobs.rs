//! What a launcher knows of its jobs, from Slurm's queue and from the coordinator's list of workers.
//! It calls neither.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use tourlab_proto::v1::{DemandResponse, WorkerState};

use super::sizing::Counts;
use super::streak::Streak;
use crate::slurm::queue::{JobId, ListedJob, Phase};

/// The launcher stops after this many attempts in a row whose workers never joined. One or two may
/// be a bad node.
const MAX_FAILED_STARTS: u32 = 3;

/// It also stops after this many whose workers delivered nothing, for whatever reason. The
/// coordinator gives up a solve that kills workers after ten, and the other solves can then go on.
const MAX_FRUITLESS_ATTEMPTS: u32 = 15;

/// A worker that gets none of the waiting work for this long never will. It asks every second.
const SPENT_AFTER: Duration = Duration::from_secs(5);

struct Job {
    phase: Phase,
    /// Slurm's word for how it ended, if it was listed then.
    final_state: Option<String>,
    /// `None` for the job of an earlier launcher, which may have had other arguments.
    submitted_at: Option<Instant>,
    /// The state of its worker, if the coordinator lists one now.
    worker: Option<WorkerState>,
    has_joined: bool,
    solves: u64,
    /// Its worker's name, and since when that has done nothing while a new one would have work.
    passed_over: Option<(String, Instant)>,
    /// We have cancelled it, or the coordinator was away, so it is not to blame for ending in vain.
    is_excused: bool,
}

impl Job {
    fn new(submitted_at: Option<Instant>) -> Self {
        Self {
            phase: Phase::Queued,
            final_state: None,
            submitted_at,
            worker: None,
            has_joined: false,
            solves: 0,
            passed_over: None,
            is_excused: false,
        }
    }

    fn is_working(&self) -> bool {
        self.worker == Some(WorkerState::Connected)
    }

    /// A worker may join long before the next listing shows that its job runs.
    fn is_queued(&self) -> bool {
        self.phase == Phase::Queued && !self.is_working()
    }
}

/// Why no more jobs are to be submitted.
pub struct Breakdown {
    pub cause: String,
    /// The job whose output should explain it.
    pub job: JobId,
}

#[derive(Default)]
pub struct Jobs {
    jobs: BTreeMap<JobId, Job>,
    /// What a job asks Slurm for. Its worker knows better, as a job may get whole nodes, and some of
    /// its time goes on starting and leaving.
    listed_cpus: Option<u32>,
    listed_time_limit: Option<Duration>,
    worker_threads: Option<u32>,
    longest_worker_time_limit: Option<Duration>,
    /// Slurm's reasons for waiting that have been logged.
    logged_reasons: BTreeSet<String>,
    failed_starts: Streak,
    fruitless_attempts: Streak,
}

impl Jobs {
    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    /// The threads of a job's worker, once any job has been seen.
    pub fn threads(&self) -> Option<u32> {
        self.worker_threads.or(self.listed_cpus).filter(|&threads| threads > 0)
    }

    /// The time that the worker of a new job will have, if that is limited and known.
    pub fn time_limit(&self, given: Option<Duration>) -> Option<Duration> {
        self.longest_worker_time_limit.or(given).or(self.listed_time_limit)
    }

    /// Whether the last job to start has failed to join, so that one at a time should try.
    pub fn is_start_failing(&self) -> bool {
        self.failed_starts.length() > 0
    }

    pub fn counts(&self) -> Counts {
        let count =
            |is_counted: fn(&Job) -> bool| self.jobs.values().filter(|job| is_counted(job)).count();
        Counts {
            queued: count(Job::is_queued),
            starting: count(|job| job.phase == Phase::Running && job.worker.is_none()),
            total: count(|job| !job.phase.is_over()),
        }
    }

    /// The queued jobs, those that have waited least first.
    pub fn queued(&self) -> impl Iterator<Item = JobId> {
        self.jobs.iter().rev().filter(|(_, job)| job.is_queued()).map(|(&id, _)| id)
    }

    /// Whether some job is about to start or to end, as far as one can tell without asking Slurm.
    /// One that has been queued for `settling_time` is likely to stay so.
    pub fn is_changing(&self, settling_time: Duration) -> bool {
        self.jobs.values().filter(|job| !job.is_working()).any(|job| {
            let is_new = job.submitted_at.is_some_and(|time| time.elapsed() < settling_time);
            job.phase != Phase::Queued || is_new
        })
    }

    /// The workers that stand idle beside work for which they have too little time left.
    pub fn spent_workers(&self) -> impl Iterator<Item = &str> {
        let working = self.jobs.values().filter(|job| job.is_working());
        let passed_over = working.filter_map(|job| job.passed_over.as_ref());
        passed_over.filter(|(_, since)| since.elapsed() >= SPENT_AFTER).map(|(name, _)| &**name)
    }

    pub fn record_submitted(&mut self, id: JobId) {
        self.jobs.insert(id, Job::new(Some(Instant::now())));
    }

    pub fn record_cancelled(&mut self, ids: &[JobId]) {
        for (_, job) in self.jobs.iter_mut().filter(|(id, _)| ids.contains(id)) {
            job.phase = Phase::Halted;
            job.is_excused = true;
        }
    }

    /// Workers cannot join a coordinator that is away, and one that restarts forgets who did.
    pub fn record_outage(&mut self) {
        for job in self.jobs.values_mut() {
            job.worker = None;
            job.is_excused = true;
        }
    }

    /// Takes in the user's jobs. Ours are those that we submitted, and those with our script.
    pub fn record_listing(&mut self, listing: Vec<ListedJob>, script_name: &str) {
        // Slurm forgets a job some minutes after its end.
        self.jobs.values_mut().for_each(|job| job.phase = Phase::Ended);
        for listed in listing {
            let is_found = !listed.phase.is_over() && listed.command.contains(script_name);
            if is_found && !self.jobs.contains_key(&listed.id) {
                tracing::info!(job = %listed.id, state = listed.state, "found a job of this pool");
                self.jobs.insert(listed.id, Job::new(None));
                self.listed_cpus = self.listed_cpus.or(listed.cpus);
            }
            let Some(job) = self.jobs.get_mut(&listed.id) else { continue };
            job.phase = listed.phase;
            job.final_state = listed.phase.is_over().then_some(listed.state);
            if job.submitted_at.is_some() {
                self.listed_cpus = listed.cpus;
                self.listed_time_limit = listed.time_limit;
            }
            let has_reason = listed.phase == Phase::Queued && listed.reason != "None";
            if has_reason && self.logged_reasons.insert(listed.reason.clone()) {
                tracing::info!(job = %listed.id, reason = listed.reason, "a job waits");
            }
        }
    }

    pub fn record_demand(&mut self, demand: &DemandResponse) {
        // With no work left, jobs that deliver nothing are no sign of a fault.
        if demand.solves_remaining == 0 {
            self.fruitless_attempts.reset();
        }
        self.jobs.values_mut().for_each(|job| job.worker = None);
        for worker in &demand.workers {
            let job = JobId::parse(&worker.job).and_then(|id| self.jobs.get_mut(&id));
            let Some(job) = job else { continue };
            // A job that was requeued has had several workers.
            if !job.is_working() {
                job.worker = Some(worker.state());
                let is_idle = job.is_working() && worker.tasks == 0 && worker.solves <= job.solves;
                let earlier = job.passed_over.take();
                if is_idle && demand.solves_ready > 0 && !worker.stopping {
                    job.passed_over =
                        earlier.or_else(|| Some((worker.name.clone(), Instant::now())));
                }
            }
            if !job.has_joined {
                job.has_joined = true;
                self.failed_starts.reset();
                // It runs, though the last listing may not show that yet.
                if job.phase == Phase::Queued {
                    job.phase = Phase::Running;
                }
            }
            if worker.solves > job.solves {
                job.solves = worker.solves;
                self.fruitless_attempts.reset();
            }
            if job.submitted_at.is_some() {
                let limit = worker.time_limit_seconds.map(Duration::try_from_secs_f64);
                let limit = limit.and_then(Result::ok);
                self.longest_worker_time_limit = self.longest_worker_time_limit.max(limit);
                self.worker_threads = Some(worker.threads);
            }
        }
    }

    /// Forgets the jobs that have ended, and fails if too many in a row ended in vain. The demand
    /// must have been recorded since the listing, or a quick job would seem never to have joined.
    pub fn remove_ended(&mut self) -> Result<(), Breakdown> {
        let ended = Vec::from_iter(self.jobs.extract_if(.., |_, job| job.phase.is_over()));
        for (id, job) in ended {
            let state = job.final_state.as_deref().unwrap_or("unknown");
            tracing::info!(job = %id, state, solves = job.solves, "a job has ended");
            let is_to_blame = !job.is_excused && job.solves == 0;
            let Some(submitted_at) = job.submitted_at.filter(|_| is_to_blame) else { continue };
            let breakdown = |attempts: u32, what: &str| {
                let cause = format!(
                    "{attempts} times in a row, {what}; the last was job {id}, in the state {state}"
                );
                Err(Breakdown { cause, job: id })
            };
            if job.phase == Phase::Ended && !job.has_joined {
                tracing::warn!("job {id} ended before its worker joined");
                if self.failed_starts.record(submitted_at) >= MAX_FAILED_STARTS {
                    return breakdown(MAX_FAILED_STARTS, "workers died before they had joined");
                }
            }
            if self.fruitless_attempts.record(submitted_at) >= MAX_FRUITLESS_ATTEMPTS {
                return breakdown(MAX_FRUITLESS_ATTEMPTS, "jobs ended without a single solve");
            }
        }
        Ok(())
    }
}
