//! Retries of solves that a worker reports as failed: who tries them next, and when they are given
//! up.
//!
//! A solve is never given up while a worker that might solve it has not tried. What the failures
//! say about workers and heuristics is tracked in `health/`.

use std::collections::BTreeMap;

use tourlab_study::{Order, Series};

use super::task::{History, MIN_ATTEMPTS, Task};
use super::{ExperimentId, Failure, HealthReport, Scheduler, TaskId, Worker, WorkerId};

/// The workers that could run a heuristic that needs these external solvers.
fn capable_workers(workers: &BTreeMap<WorkerId, Worker>, solvers: &[String]) -> Vec<WorkerId> {
    let has_all = |worker: &Worker| solvers.iter().all(|name| worker.solvers.contains(name));
    let capable = workers.iter().filter(|(_, worker)| has_all(worker));
    capable.map(|(&id, _)| id).collect()
}

impl Scheduler {
    /// Queues a solve that has just failed as a task of its own, unless that was its last attempt.
    pub(super) fn retry_or_give_up(
        &mut self,
        id: ExperimentId,
        worker: WorkerId,
        order: Order,
        mut history: History,
    ) {
        let experiment = self.experiments.get_mut(&id).expect("an experiment outlives its tasks");
        experiment.health.record_failure(
            experiment.study_state.series(order.place.series),
            (worker, &self.workers[&worker].name),
            &history.last_reason,
            self.now,
            &mut history.attempts,
        );
        let task = self.new_task_id();
        self.open(task, Task::new(id, vec![order], history));
        self.give_up_if_exhausted(task);
    }

    /// Whether a worker may try a solve that has failed. It goes to one that has not had it, if
    /// there is one, so that a broken machine cannot use up its attempts.
    pub(super) fn may_retry(&self, task: &Task, id: WorkerId) -> bool {
        let is_responsive = |worker: &Worker| self.now - worker.last_heard <= 3 * self.heartbeat();
        if !task.has_failed_on(id) {
            let health = &self.experiments[&task.experiment].health;
            return !health.is_set_aside(self.only_series(task), id);
        }
        task.history.attempts.len() < MIN_ATTEMPTS && !self.untried_workers(task).any(is_responsive)
    }

    /// The series of a task that is being retried, which has exactly one solve.
    fn only_series(&self, task: &Task) -> &Series {
        self.experiments[&task.experiment].study_state.series(task.orders[0].place.series)
    }

    /// The workers that could run a failed solve in their time, are not set aside, and have not failed
    /// it yet.
    fn untried_workers<'a>(&'a self, task: &'a Task) -> impl Iterator<Item = &'a Worker> {
        let series = self.only_series(task);
        let health = &self.experiments[&task.experiment].health;
        self.workers.iter().filter_map(move |(&id, worker)| {
            let is_capable = worker.can_solve(series)
                && self.has_time_for(worker, task)
                && !health.is_set_aside(series, id);
            (is_capable && !task.has_failed_on(id)).then_some(worker)
        })
    }

    /// Gives up a queued solve that has used its attempts, unless its workers may be to blame and
    /// another could still try it.
    fn give_up_if_exhausted(&mut self, id: TaskId) {
        let Some(task) = self.tasks.get(&id) else { return };
        let attempts = &task.history.attempts;
        if attempts.len() < MIN_ATTEMPTS || !task.holders.is_empty() {
            return;
        }
        let series = self.only_series(task);
        let health = &self.experiments[&task.experiment].health;
        let may_get_a_better_worker =
            health.failing_since(series).is_some_and(|since| self.now < since + self.joining_time);
        if health.attempts_on_healthy_workers(series, attempts) < MIN_ATTEMPTS
            && (may_get_a_better_worker || self.untried_workers(task).next().is_some())
        {
            return;
        }
        let task = self.close(id);
        let reason = task.history.last_reason.clone();
        let experiment = self.experiment(task.experiment);
        let place = task.orders[0].place;
        let series = experiment.study_state.series(place.series);
        let is_abandoned = experiment.health.record_given_up(series, place, &reason);
        self.give_up(&task, reason);
        if is_abandoned {
            self.drop_abandoned_solves(task.experiment);
        }
    }

    /// Stores the first solve of a closed task as failed. The study state still counts it as handed
    /// out, so what depends on it never starts.
    pub(super) fn give_up(&mut self, task: &Task, reason: String) {
        let order = &task.orders[0];
        let experiment = self.experiment(task.experiment);
        let series = experiment.study_state.series(order.place.series);
        experiment.health.forget_attempts(series, &task.history.attempts);
        let failure = Failure { place: order.place, solve: order.solves.start, reason };
        self.changes.entry(task.experiment).or_default().failures.push(failure);
    }

    /// Removes the solves of abandoned series from all tasks. Those that had already failed are
    /// stored as failures.
    pub(super) fn drop_abandoned_solves(&mut self, id: ExperimentId) {
        let own = self.tasks.iter().filter(|(_, task)| task.experiment == id);
        let affected = own.filter(|(_, task)| {
            self.series_of(task).any(|series| self.experiments[&id].health.is_abandoned(series))
        });
        for task in affected.map(|(&task, _)| task).collect::<Vec<_>>() {
            let mut task = self.close(task);
            if !task.history.attempts.is_empty() {
                self.give_up(&task, task.history.last_reason.clone());
            }
            let experiment = &self.experiments[&id];
            task.orders.retain(|order| {
                !experiment.health.is_abandoned(experiment.study_state.series(order.place.series))
            });
            self.requeue(id, task.orders, task.history);
        }
    }

    /// Runs at each tick. Workers come and go, so a solve that waited for an untried worker may
    /// have none left.
    pub(super) fn review_failures(&mut self) {
        let with_faults =
            self.experiments.iter().filter(|(_, experiment)| experiment.health.has_faults);
        for id in with_faults.map(|(&id, _)| id).collect::<Vec<_>>() {
            let experiment = self.experiments.get_mut(&id).expect("it was just listed");
            experiment
                .health
                .reinstate_if_none_is_left(|solvers| capable_workers(&self.workers, solvers));
            let open_tasks = experiment.tasks;
            for task in experiment.queue.clone() {
                self.give_up_if_exhausted(task);
            }
            if self.record_health_report(id) || self.experiments[&id].tasks != open_tasks {
                self.record_progress(id);
            }
        }
    }

    /// Passes an experiment's health report on to the store. Returns whether it has changed.
    pub(super) fn record_health_report(&mut self, id: ExperimentId) -> bool {
        let experiment = self.experiments.get_mut(&id).expect("it is running");
        let mut warnings =
            experiment.health.warnings(|solvers| capable_workers(&self.workers, solvers));
        warnings.extend(experiment.too_long_warnings.iter().cloned());
        let health_report = Some(HealthReport { note: experiment.health.note(), warnings });
        let has_changed = health_report != experiment.stored_health_report;
        if has_changed {
            self.changes.entry(id).or_default().health_report = health_report.clone();
            experiment.stored_health_report = health_report;
        }
        has_changed
    }
}
