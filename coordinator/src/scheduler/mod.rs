//! The scheduler, which decides which worker runs which solves. It is a state machine with no
//! socket, clock or SQL.
//!
//! Events are method calls. Actions come out of [`Scheduler::dispatch`], for workers, and
//! [`Scheduler::take_changes`], for the store. Every solve that is handed out belongs to exactly
//! one open task.

mod costs;
mod demand;
mod dispatch;
mod durations;
mod experiment;
mod failures;
mod health;
mod losses;
mod results;
mod task;
#[cfg(test)]
mod tests;
mod time_limits;
mod types;
mod workers;

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use experiment::Experiment;
use task::{History, Task};
use tourlab_study::{Order, StudyState};
pub use types::*;
pub use workers::{Worker, WorkerState};

pub struct Scheduler {
    /// The sum of all ticks so far.
    now: Duration,
    lease: Duration,
    /// How long a heuristic that has failed on every worker from the start waits for another.
    joining_time: Duration,
    /// The latest task id that was issued.
    last_task_id: u64,
    /// The number of tasks granted so far.
    handed_out: u64,
    experiments: BTreeMap<ExperimentId, Experiment>,
    tasks: BTreeMap<TaskId, Task>,
    workers: BTreeMap<WorkerId, Worker>,
    /// The latest workers that were lost or left, for `status`.
    departed: VecDeque<(WorkerId, Worker)>,
    /// The kind of worker that each launcher can start, and when it last said so.
    launchers: BTreeMap<LauncherId, (WorkerKind, Duration)>,
    /// When the waiting solves were last held against the workers' time limits.
    time_limits_reviewed_at: Duration,
    changes: Changes,
}

impl Scheduler {
    /// `first_task` must be far from the ids of any earlier scheduler.
    pub fn new(lease: Duration, joining_time: Duration, first_task: TaskId) -> Self {
        Self {
            now: Duration::ZERO,
            lease,
            joining_time,
            last_task_id: first_task.0,
            handed_out: 0,
            experiments: BTreeMap::new(),
            tasks: BTreeMap::new(),
            workers: BTreeMap::new(),
            departed: VecDeque::new(),
            launchers: BTreeMap::new(),
            time_limits_reviewed_at: Duration::ZERO,
            changes: Changes::new(),
        }
    }

    /// Starts an experiment, or replaces a running one's study state. The new state must hold every
    /// change taken so far, and keep the old one's series in their places. Running tasks then
    /// continue.
    pub fn start(&mut self, id: ExperimentId, study_state: StudyState) {
        let held = self.tasks.iter().filter(|(_, task)| task.experiment == id);
        let held = held.flat_map(|(&task_id, task)| {
            let orders = task.orders.clone();
            let assignment = Assignment { id: task_id, experiment: id, orders };
            task.holders.iter().map(move |&worker| (worker, assignment.clone()))
        });
        let held: Vec<_> = held.collect();
        self.stop(id);
        self.experiments.insert(id, Experiment::new(study_state, self.now));
        for (worker, assignment) in held {
            self.adopt(worker, assignment);
        }
        self.record_health_report(id);
        self.record_progress(id);
    }

    /// Sets the priority of an experiment that has just been started. No solve is interrupted for it.
    pub fn set_priority(&mut self, id: ExperimentId, priority: Priority) {
        if let Some(experiment) = self.experiments.get_mut(&id) {
            experiment.priority = priority;
        }
    }

    /// Forgets an experiment, and revokes its tasks.
    pub fn stop(&mut self, id: ExperimentId) {
        let own_tasks = self.tasks.iter().filter(|(_, task)| task.experiment == id);
        for task in own_tasks.map(|(&task, _)| task).collect::<Vec<_>>() {
            self.close(task);
        }
        self.experiments.remove(&id);
    }

    /// Takes what must be stored of the events since the last call.
    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    /// The time that an experiment still needs at its pace so far. While it gets no thread, that
    /// comes after the time of those with a higher priority.
    pub fn time_left(&self, id: ExperimentId) -> Option<Duration> {
        let experiment = self.experiments.get(&id)?;
        let is_ahead = |other: &&Experiment| {
            experiment.is_stalled() && other.priority > experiment.priority && !other.is_stalled()
        };
        let ahead = self.experiments.values().filter(is_ahead);
        ahead.chain([experiment]).try_fold(Duration::ZERO, |sum, experiment| {
            Some(sum.saturating_add(experiment.time_left()?))
        })
    }

    fn experiment(&mut self, id: ExperimentId) -> &mut Experiment {
        self.experiments.get_mut(&id).expect("an experiment outlives its tasks")
    }

    fn task(&mut self, id: TaskId) -> &mut Task {
        self.tasks.get_mut(&id).expect("workers and queues name only open tasks")
    }

    fn new_task_id(&mut self) -> TaskId {
        self.last_task_id = self.last_task_id.wrapping_add(1);
        TaskId(self.last_task_id)
    }

    /// Opens a task, at the end of its experiment's queue.
    fn open(&mut self, id: TaskId, task: Task) {
        let experiment = self.experiment(task.experiment);
        experiment.tasks += 1;
        experiment.queue.push_back(id);
        self.tasks.insert(id, task);
    }

    fn requeue(&mut self, experiment: ExperimentId, orders: Vec<Order>, history: History) {
        if !orders.is_empty() {
            let id = self.new_task_id();
            self.open(id, Task::new(experiment, orders, history));
        }
    }

    /// Ends a task, and revokes it from its holders. The caller must count, requeue or give up its
    /// solves.
    fn close(&mut self, id: TaskId) -> Task {
        let task = self.tasks.remove(&id).expect("only an open task is closed");
        let experiment = self.experiment(task.experiment);
        experiment.tasks -= 1;
        if task.holders.is_empty()
            && let Some(position) = experiment.queue.iter().rposition(|&queued| queued == id)
        {
            experiment.queue.remove(position);
        }
        for &holder in &task.holders {
            let worker = self.worker(holder);
            worker.tasks.remove(&id);
            worker.revoked.insert(id);
        }
        task
    }

    /// Makes a worker a holder of a task, which leaves the queue.
    fn hold(&mut self, id: TaskId, worker: WorkerId) {
        let now = self.now;
        let task = self.tasks.get_mut(&id).expect("only an open task is held");
        let experiment = self.experiments.get_mut(&task.experiment).expect("it outlives its tasks");
        if task.holders.is_empty()
            && let Some(position) = experiment.queue.iter().position(|&queued| queued == id)
        {
            experiment.queue.remove(position);
        }
        experiment.fraction_at_start.get_or_insert(experiment.study_state.progress().fraction());
        if !task.holders.contains(&worker) {
            task.holders.push(worker);
            task.granted_at = now;
            task.expected = experiment.expected(&task.orders);
        }
        let worker = self.worker(worker);
        worker.tasks.insert(id);
        worker.revoked.remove(&id);
    }

    /// Takes a task from one holder. Without another, it goes to the front of the queue.
    fn release(&mut self, id: TaskId, worker: WorkerId) {
        self.worker(worker).tasks.remove(&id);
        let task = self.task(id);
        task.holders.retain(|&holder| holder != worker);
        if task.holders.is_empty() {
            let experiment = task.experiment;
            self.experiment(experiment).queue.push_front(id);
        }
    }

    /// Lets a worker keep a task that this scheduler may never have seen, as after a restart, if
    /// the study state would order exactly those solves.
    fn adopt(&mut self, worker: WorkerId, held: Assignment) {
        if !self.tasks.contains_key(&held.id) {
            let Some(experiment) = self.experiments.get_mut(&held.experiment) else { return };
            let claim =
                |order: &Order| experiment.study_state.claim(order.place, order.solves.clone());
            let claimed: Vec<Order> = held.orders.iter().filter_map(claim).collect();
            if claimed.is_empty() || claimed != held.orders {
                return self.requeue(held.experiment, claimed, History::default());
            }
            self.open(held.id, Task::new(held.experiment, claimed, History::default()));
        }
        self.hold(held.id, worker);
    }

    /// Passes an experiment's progress on to the store, and forgets it once it is over.
    fn record_progress(&mut self, id: ExperimentId) {
        let experiment = self.experiment(id);
        let progress = experiment.study_state.progress();
        let is_over = experiment.is_over();
        let change = self.changes.entry(id).or_default();
        change.progress = progress;
        change.is_over = is_over;
        if is_over {
            self.record_health_report(id);
            self.experiments.remove(&id);
        }
    }
}
