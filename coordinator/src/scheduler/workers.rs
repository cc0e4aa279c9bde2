//! Worker membership: joining, requesting work, leaving, and lease expiry.
//!
//! Every call renews a worker's lease. One that stays silent for longer is lost, and its tasks are
//! requeued.

use std::collections::BTreeSet;
use std::time::Duration;

use tourlab_study::Series;

use super::task::Task;
use super::{
    Assignment, ExperimentId, Scheduler, TaskId, TimeLimit, UnknownWorker, WorkerId, WorkerInfo,
    WorkerStats,
};

/// How many departed workers `status` still lists. The limit keeps a long run with many short jobs
/// from growing the list without end.
const MAX_DEPARTED_WORKERS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WorkerState {
    Connected,
    Lost,
    Left,
}

pub struct Worker {
    pub name: String,
    pub state: WorkerState,
    pub stats: WorkerStats,
    pub tasks: BTreeSet<TaskId>,
    /// The names of its external solvers.
    pub solvers: BTreeSet<String>,
    /// The Slurm job that it runs in, or empty.
    pub job: String,
    /// Whether a client has asked for it to stop. It gets no more tasks.
    pub is_stopping: bool,
    pub(super) processor: String,
    /// Its time limit as of `joined_at`.
    pub(super) time_limit: Option<TimeLimit>,
    pub(super) joined_at: Duration,
    /// All free solves were too long for it. They are not searched again until it next calls, as
    /// hundreds of workers may near their ends together.
    pub(super) is_short_of_time: bool,
    /// Tasks that it must drop, and has not yet been told about.
    pub(super) revoked: BTreeSet<TaskId>,
    /// When it last called.
    pub(super) last_heard: Duration,
    /// The sequence number of its latest request for work.
    turn: u64,
    /// Whether that request waits for an answer.
    pub(super) is_waiting: bool,
}

impl Worker {
    pub(super) fn threads(&self) -> usize {
        self.stats.threads as usize
    }

    pub(super) fn can_solve(&self, series: &Series) -> bool {
        series.solvers().all(|name| self.solvers.contains(name))
    }
}

impl Scheduler {
    /// The longest that a request for work waits. Asking again is the worker's heartbeat.
    pub fn heartbeat(&self) -> Duration {
        (self.lease / 4).min(Duration::from_secs(1))
    }

    /// Every known worker, with the time since it was last heard.
    pub fn workers(&self) -> impl Iterator<Item = (&Worker, Duration)> {
        let all = self.workers.values().chain(self.departed.iter().map(|(_, worker)| worker));
        all.map(|worker| (worker, self.now - worker.last_heard))
    }

    /// Whether there are workers, and no experiment for them.
    pub fn has_only_idle_workers(&self) -> bool {
        self.experiments.is_empty() && !self.workers.is_empty()
    }

    /// The external solvers that an experiment waits for, and that no worker has. Those that a
    /// launcher's workers will have are not missing, though their jobs may be queued for hours.
    pub fn missing_solvers(&self, id: ExperimentId) -> BTreeSet<&str> {
        let Some(experiment) = self.experiments.get(&id) else { return BTreeSet::new() };
        let queued = experiment.queue.iter().flat_map(|task| self.series_of(&self.tasks[task]));
        let free = experiment.study_state.free_series();
        let waiting = free.filter(|series| !experiment.health.is_abandoned(series)).chain(queued);
        let mut names: BTreeSet<&str> = waiting.flat_map(Series::solvers).collect();
        let present = self.workers.values().map(|worker| &worker.solvers);
        let provided = present.chain(self.launchers.values().map(|(kind, _)| &kind.solvers));
        names.retain(|&name| provided.clone().all(|solvers| !solvers.contains(name)));
        names
    }

    pub(super) fn series_of<'a>(&'a self, task: &'a Task) -> impl Iterator<Item = &'a Series> {
        let study_state = &self.experiments[&task.experiment].study_state;
        task.orders.iter().map(|order| study_state.series(order.place.series))
    }

    pub(super) fn worker(&mut self, id: WorkerId) -> &mut Worker {
        self.workers.get_mut(&id).expect("only present workers hold tasks")
    }

    /// Renews a worker's lease.
    pub(super) fn renew_lease(&mut self, id: WorkerId) -> Result<&mut Worker, UnknownWorker> {
        let worker = self.workers.get_mut(&id).ok_or(UnknownWorker)?;
        worker.last_heard = self.now;
        worker.is_short_of_time = false;
        Ok(worker)
    }

    /// Registers a worker, which may be returning with tasks that it still holds. Joining twice
    /// does no harm.
    pub fn join(&mut self, id: WorkerId, info: WorkerInfo, held: Vec<Assignment>) {
        let WorkerInfo { name, threads, solvers, processor, time_limit, job } = info;
        let earlier = self.departed.iter().position(|&(other, _)| other == id);
        let earlier =
            earlier.and_then(|position| self.departed.remove(position)).map(|(_, worker)| worker);
        let fresh = WorkerStats { threads, ..WorkerStats::default() };
        let worker = self.workers.entry(id).or_insert(Worker {
            name,
            state: WorkerState::Connected,
            stats: earlier.as_ref().map_or(fresh, |worker| worker.stats),
            tasks: BTreeSet::new(),
            solvers,
            job,
            is_stopping: earlier.is_some_and(|worker| worker.is_stopping),
            processor,
            time_limit: None,
            joined_at: Duration::ZERO,
            is_short_of_time: false,
            revoked: BTreeSet::new(),
            last_heard: Duration::ZERO,
            turn: 0,
            is_waiting: false,
        });
        worker.last_heard = self.now;
        worker.joined_at = self.now;
        worker.time_limit = time_limit;
        held.into_iter().for_each(|assignment| self.adopt(id, assignment));
    }

    /// Notes a request for work, and reconciles the tasks that the worker says it holds with those
    /// that it should hold. Returns false for a stale request, which a later one has overtaken.
    pub fn request_work(
        &mut self,
        id: WorkerId,
        turn: u64,
        held: &[TaskId],
    ) -> Result<bool, UnknownWorker> {
        let worker = self.renew_lease(id)?;
        if turn <= worker.turn {
            return Ok(false);
        }
        let held: BTreeSet<TaskId> = held.iter().copied().collect();
        worker.turn = turn;
        worker.is_waiting = true;
        worker.revoked = &held - &worker.tasks;
        for never_arrived in &worker.tasks - &held {
            self.release(never_arrived, id);
        }
        Ok(true)
    }

    /// Has the connected workers of a name told to stop. Returns whether there are any.
    pub fn stop_worker(&mut self, name: &str) -> bool {
        let mut is_found = false;
        for worker in self.workers.values_mut().filter(|worker| worker.name == name) {
            worker.is_stopping = true;
            is_found = true;
        }
        is_found
    }

    /// Removes a worker that shuts down cleanly. Its tasks are requeued with no loss counted.
    pub fn leave(&mut self, id: WorkerId) {
        if let Ok(worker) = self.renew_lease(id) {
            worker.tasks.clone().into_iter().for_each(|task| self.release(task, id));
            self.mark_departed(id, WorkerState::Left);
        }
    }

    /// Advances the clock, and expires the leases of silent workers.
    pub fn tick(&mut self, elapsed: Duration) {
        self.now += elapsed;
        for experiment in self.experiments.values_mut().filter(|running| !running.is_stalled()) {
            experiment.time_served += elapsed;
        }
        let silent =
            self.workers.iter().filter(|(_, worker)| self.now - worker.last_heard > self.lease);
        for id in silent.map(|(&id, _)| id).collect::<Vec<_>>() {
            let tasks = self.worker(id).tasks.clone();
            tracing::warn!(worker = self.worker(id).name, tasks = tasks.len(), "worker lost");
            self.lose_tasks(id, &tasks);
            self.mark_departed(id, WorkerState::Lost);
        }
        self.review_failures();
        self.review_time_limits();
    }

    fn mark_departed(&mut self, id: WorkerId, state: WorkerState) {
        self.departed.truncate(MAX_DEPARTED_WORKERS - 1);
        if let Some(worker) = self.workers.remove(&id) {
            self.departed.push_front((id, Worker { state, ..worker }));
        }
    }
}
