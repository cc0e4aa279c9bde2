//! The worker's task queue, and the thread pool that works through it.
//!
//! The queue outlives any connection, and a task stays in it until its result is acknowledged or it
//! is revoked.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::watch;
use tourlab_problem::Diagnostic;
use tourlab_proto::v1;

use crate::Refused;
use crate::job::{Job, Setups};

#[derive(Clone, Copy, PartialEq)]
pub enum JobStage {
    /// Not started, as its instances may still have to be fetched.
    New,
    /// Running, or waiting for a thread of the pool.
    Solving,
    /// Finished, and waiting for the coordinator's acknowledgement.
    Solved,
}

struct HeldJob {
    job: Arc<Job>,
    stage: JobStage,
    /// When a thread took it up, and when that was through with it.
    started: Option<Instant>,
    ended: Option<Instant>,
}

#[derive(Default)]
struct State {
    jobs: BTreeMap<u64, HeldJob>,
    /// The number of jobs in the pool, revoked ones included.
    busy: usize,
    /// A counter of the events that reset the idle timer.
    activity: u64,
    /// How many of its requests for work the coordinator has answered.
    answers: u64,
    /// The last answer said that the coordinator is stopping, with all of its work done.
    is_finished: bool,
    /// An answer has said that this worker must stop.
    must_stop: bool,
}

impl State {
    fn jobs_at(&self, stage: JobStage) -> Vec<Arc<Job>> {
        self.jobs.values().filter(|held| held.stage == stage).map(|held| held.job.clone()).collect()
    }

    /// Changes a job's entry, if it is still held. A revoked task may be granted again, so a job is
    /// identified by its address and not by its id.
    fn update(&mut self, job: &Arc<Job>, change: impl FnOnce(&mut HeldJob)) {
        if let Some(held) = self.jobs.get_mut(&job.task.id)
            && Arc::ptr_eq(&held.job, job)
        {
            change(held);
        }
    }
}

pub struct TaskQueue {
    pool: rayon::ThreadPool,
    state: watch::Sender<State>,
}

impl TaskQueue {
    pub fn new(threads: NonZeroUsize) -> Result<Self, Refused> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get());
        let pool =
            pool.thread_name(|index| format!("solver-{index}")).build().map_err(|error| {
                let cause = format!("cannot start {threads} threads: {error}");
                Refused(Diagnostic::new(cause, "lower --threads").into())
            })?;
        Ok(Self { pool, state: watch::Sender::default() })
    }

    pub fn held(&self) -> Vec<Arc<Job>> {
        self.state.borrow().jobs.values().map(|held| held.job.clone()).collect()
    }

    /// What a job has solved so far, and for how long a thread has worked on it.
    pub fn result(&self, job: &Job) -> v1::TaskResult {
        let elapsed = self.state.borrow().jobs.get(&job.task.id).and_then(|held| {
            Some(held.ended.unwrap_or_else(Instant::now).duration_since(held.started?))
        });
        let elapsed_nanoseconds = elapsed.unwrap_or_default().as_nanos() as u64;
        v1::TaskResult { elapsed_nanoseconds, ..job.result() }
    }

    pub fn add(&self, task: v1::Task) {
        self.state.send_modify(|state| {
            state.jobs.entry(task.id).or_insert_with(|| HeldJob {
                job: Arc::new(Job::new(task)),
                stage: JobStage::New,
                started: None,
                ended: None,
            });
        });
    }

    /// Drops a task, and stops its solve.
    pub fn remove(&self, id: u64) {
        self.state.send_modify(|state| {
            if let Some(held) = state.jobs.remove(&id) {
                held.job.cancel.cancel();
            }
        });
    }

    pub fn cancel_all(&self) {
        self.held().iter().for_each(|job| job.cancel.cancel());
    }

    /// Sends a new job to the pool.
    pub fn start(&self, job: Arc<Job>, setups: Setups) {
        self.state.send_modify(|state| {
            state.update(&job, |held| held.stage = JobStage::Solving);
            state.busy += 1;
            state.activity += 1;
        });
        let state = self.state.clone();
        self.pool.spawn_fifo(move || {
            // Nothing waits for this change, so nobody is woken for it.
            state.send_if_modified(|state| {
                state.update(&job, |held| held.started = Some(Instant::now()));
                false
            });
            job.solve(&setups);
            state.send_modify(|state| {
                state.update(&job, |held| {
                    held.stage = JobStage::Solved;
                    held.ended = Some(Instant::now());
                });
                state.busy -= 1;
            });
        });
    }

    /// Waits until the state meets a condition, and then reads it.
    async fn wait_until<T>(
        &self,
        condition: impl Fn(&State) -> bool,
        read: impl FnOnce(&State) -> T,
    ) -> T {
        read(&self.state.subscribe().wait_for(condition).await.expect("the queue is the sender"))
    }

    /// Waits until some job is at this stage, and returns all that are.
    pub async fn wait_for_jobs(&self, stage: JobStage) -> Vec<Arc<Job>> {
        self.wait_until(
            |state| state.jobs.values().any(|held| held.stage == stage),
            |state| state.jobs_at(stage),
        )
        .await
    }

    /// Returns when no solve is running.
    pub async fn stopped(&self) {
        self.wait_until(|state| state.busy == 0, |_| ()).await
    }

    /// Notes an answer to a request for work.
    pub fn record_answer(&self, is_finished: bool, must_stop: bool) {
        self.state.send_modify(|state| {
            state.answers += 1;
            state.is_finished = is_finished;
            state.must_stop |= must_stop;
        });
    }

    /// Returns when the coordinator has told this worker to stop.
    pub async fn told_to_stop(&self) {
        self.wait_until(|state| state.must_stop, |_| ()).await
    }

    /// Returns when no solve has run for some time, and the coordinator then confirms that it has
    /// none to give. A worker that is cut off is not idle: there may be work that it cannot see.
    pub async fn idle_for(&self, time: Duration) {
        loop {
            let seen = self.wait_until(|state| state.busy == 0, |state| state.activity).await;
            let confirmed = async {
                tokio::time::sleep(time).await;
                let answers = self.state.borrow().answers;
                let is_confirmed = |state: &State| {
                    state.is_finished || (state.answers > answers && state.jobs.is_empty())
                };
                self.wait_until(is_confirmed, |_| ()).await
            };
            tokio::select! {
                biased;
                () = self.wait_until(|state| state.activity != seen, |_| ()) => {}
                () = confirmed => return,
            }
        }
    }

    /// Returns when, for some time, no solve has run and the coordinator has not answered.
    pub async fn cut_off_for(&self, time: Duration) {
        let events = |state: &State| (state.activity, state.answers);
        loop {
            let seen = self.wait_until(|state| state.busy == 0, events).await;
            let next = self.wait_until(|state| events(state) != seen, |_| ());
            if tokio::time::timeout(time, next).await.is_err() {
                return;
            }
        }
    }

    /// Call this on activity other than solving, such as joining or receiving an instance.
    pub fn reset_idle_timer(&self) {
        self.state.send_modify(|state| state.activity += 1);
    }
}
