//! Assigns tasks to the workers that are waiting for work.
//!
//! Idle threads are served before any task is prefetched. A higher priority goes first, and
//! experiments of one priority get equal shares of the threads. An overdue task is also given to an
//! idle worker (speculative execution), and the first result wins.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use tourlab_study::Series;

use super::experiment::BatchSize;
use super::health::Health;
use super::losses::{is_suspect, max_concurrent_tasks};
use super::task::{History, Task};
use super::{Assignment, ExperimentId, Grant, Scheduler, TaskId, TimeLimit, Worker, WorkerId};

/// A task takes about this long on a small cluster: long enough to hide its round trip and commit.
const TASK_TIME: Duration = Duration::from_millis(200);

/// On a large cluster it takes this much for each thread, so that at most 500 come in a second.
const TASK_TIME_PER_THREAD: Duration = Duration::from_millis(2);
/// The cap on that time, which bounds the work that is lost with a task.
const MAX_TASK_TIME: Duration = Duration::from_secs(20);

/// A task is overdue after three times its expected time plus this, which covers its round trip.
const OVERDUE_GRACE: Duration = Duration::from_secs(1);
/// A task with no expected time is overdue after this. A shorter time would duplicate more tasks
/// that are merely long.
const OVERDUE_WITHOUT_ESTIMATE: Duration = Duration::from_secs(5);
/// The most workers that run one task at once. Each further copy takes a thread and is less likely
/// to finish first.
const MAX_HOLDERS: usize = 3;

/// The most visited cities that the orders of one grant may list, which keeps it far below the
/// message limit.
const MAX_VISITED_PER_GRANT: usize = 8 << 20;

/// The state of one pass over the waiting workers.
struct Round {
    grants: BTreeMap<WorkerId, Grant>,
    size: BatchSize,
    /// The one worker that gets no new tasks in this pass, so that it drains until a suspect task
    /// (see `losses.rs`) may run on it.
    draining: Option<WorkerId>,
}

impl Scheduler {
    /// Returns the grants to send now. Idle threads are served first. Then each thread prefetches
    /// one short task, so that it does not wait for the next grant.
    pub fn dispatch(&mut self) -> BTreeMap<WorkerId, Grant> {
        let mut round = self.new_round();
        self.assign_round_robin(&mut round, |_, worker| worker.tasks.len() < worker.threads());
        let short = round.size.time * 4;
        round.size.longest_solve = Some(short);
        self.assign_round_robin(&mut round, |scheduler, worker| {
            let is_short = |id| scheduler.tasks[id].expected.is_some_and(|time| time <= short);
            worker.tasks.len() < 2 * worker.threads() && worker.tasks.iter().all(is_short)
        });
        self.finish_round(round)
    }

    /// Call this at each tick. It gives copies of overdue tasks to idle threads, so that one slow
    /// machine does not hold up the end, and answers requests that have waited a heartbeat.
    pub fn dispatch_overdue(&mut self) -> BTreeMap<WorkerId, Grant> {
        let mut round = self.new_round();
        let waiting: Vec<WorkerId> = self.waiting_workers().map(|(id, _)| id).collect();
        for task in self.overdue_tasks() {
            let Some(&idle) = waiting.iter().find(|id| {
                let worker = &self.workers[id];
                worker.tasks.len() < worker.threads().min(self.task_limit(worker))
                    && !worker.tasks.contains(&task)
                    && !round.is_full(**id)
                    && self.can_speculate(**id, &self.tasks[&task])
            }) else {
                continue;
            };
            self.grant(&mut round, task, idle);
        }
        for (id, _) in self
            .waiting_workers()
            .filter(|(_, worker)| self.now - worker.last_heard >= self.heartbeat())
        {
            round.grants.entry(id).or_default();
        }
        self.finish_round(round)
    }

    fn new_round(&self) -> Round {
        let threads =
            self.workers.values().map(|worker| worker.stats.threads).fold(0, u32::saturating_add);
        let time = (TASK_TIME_PER_THREAD * threads).clamp(TASK_TIME, MAX_TASK_TIME);
        let size = BatchSize { time, threads: threads.max(1).into(), longest_solve: None };
        Round { grants: BTreeMap::new(), size, draining: None }
    }

    fn waiting_workers(&self) -> impl Iterator<Item = (WorkerId, &Worker)> {
        self.workers
            .iter()
            .filter(|(_, worker)| worker.is_waiting && !worker.is_stopping)
            .map(|(&id, worker)| (id, worker))
    }

    /// The most tasks that a worker may hold, given the suspects among its tasks.
    fn task_limit(&self, worker: &Worker) -> usize {
        let losses = worker.tasks.iter().map(|id| self.losses(&self.tasks[id]));
        max_concurrent_tasks(losses.max().unwrap_or(0), worker.threads())
    }

    /// Hands out tasks round-robin to the workers that `wants` accepts, until none gets another.
    fn assign_round_robin(&mut self, round: &mut Round, wants: impl Fn(&Self, &Worker) -> bool) {
        if !self.experiments.values().any(|experiment| experiment.has_work()) {
            return;
        }
        let wants = |scheduler: &Self, worker: &Worker| {
            wants(scheduler, worker) && worker.tasks.len() < scheduler.task_limit(worker)
        };
        let mut wanting: Vec<WorkerId> = self
            .waiting_workers()
            .filter(|(_, worker)| !worker.is_short_of_time && wants(self, worker))
            .map(|(id, _)| id)
            .collect();
        while !wanting.is_empty() {
            wanting.retain(|&id| {
                let Some(task) = self.next_task(round, id) else { return false };
                self.grant(round, task, id);
                !round.is_full(id) && wants(self, &self.workers[&id])
            });
        }
    }

    /// Picks a queued task for a worker, or makes a new one. Within a priority it comes from the
    /// experiment with the fewest tasks running, so that all get an equal share of threads.
    fn next_task(&mut self, round: &mut Round, id: WorkerId) -> Option<TaskId> {
        let with_work = self.experiments.iter().filter(|(_, experiment)| experiment.has_work());
        let mut by_priority: Vec<_> = with_work
            .map(|(&id, running)| {
                let share = running.tasks - running.queue.len();
                (Reverse(running.priority), share, running.last_served, id)
            })
            .collect();
        by_priority.sort_unstable();
        // A prefetched task starts only when one of the short tasks before it ends.
        let delay = round.size.longest_solve.unwrap_or_default();
        let time_limit = self.time_limit_of(&self.workers[&id]);
        let time_limit =
            time_limit.map(|limit| TimeLimit { left: limit.left.saturating_sub(delay), ..limit });
        let mut lacks_time = false;
        for (.., experiment) in by_priority {
            let worker = &self.workers[&id];
            let is_prefetch = round.size.longest_solve.is_some();
            for &queued in &self.experiments[&experiment].queue {
                let task = &self.tasks[&queued];
                if !self.can_take(id, task) || self.must_yield(task) {
                    continue;
                }
                let fits =
                    worker.tasks.len() < max_concurrent_tasks(self.losses(task), worker.threads());
                if fits && !is_prefetch {
                    return Some(queued);
                }
                // A requeued task waits for an idle thread, and prefetching would keep every thread
                // busy.
                if fits || *round.draining.get_or_insert(id) == id {
                    return None;
                }
            }
            let blocked = self.blocked_suspects(experiment, worker);
            let is_eligible = |series: &Series, health: &Health| {
                let is_this_series = |(label, instance): &(String, String)| {
                    *label == series.label && *instance == series.member.name
                };
                worker.can_solve(series)
                    && !health.is_abandoned(series)
                    && health.may_start(series, id, self.now)
                    && !blocked.iter().any(is_this_series)
            };
            let running = self.experiments.get_mut(&experiment).expect("it has work");
            let orders = running.batch(&round.size, is_eligible, time_limit);
            if !orders.is_empty() {
                let task = self.new_task_id();
                self.open(task, Task::new(experiment, orders, History::default()));
                return Some(task);
            }
            if is_prefetch {
                // This experiment's next solve is too long to prefetch. Prefetching from another
                // experiment instead would starve it.
                if running.next_free(is_eligible, time_limit).is_some() {
                    return None;
                }
            } else if time_limit.is_some() {
                lacks_time |= running.next_free(is_eligible, None).is_some();
            }
        }
        self.worker(id).is_short_of_time = lacks_time;
        None
    }

    fn can_take(&self, id: WorkerId, task: &Task) -> bool {
        let worker = &self.workers[&id];
        let experiment = &self.experiments[&task.experiment];
        let may_start = |series| experiment.health.may_start(series, id, self.now);
        self.series_of(task).all(|series| worker.can_solve(series))
            && self.has_time_for(worker, task)
            && match task.history.attempts.is_empty() {
                true => self.series_of(task).all(may_start),
                false => self.may_retry(task, id),
            }
    }

    /// Whether a worker may run a speculative copy of a task. One whose latest solve of the
    /// heuristic failed would probably fail this one too.
    fn can_speculate(&self, id: WorkerId, task: &Task) -> bool {
        let health = &self.experiments[&task.experiment].health;
        self.can_take(id, task) && !self.series_of(task).any(|series| health.is_failing(series, id))
    }

    /// The suspect pairs of heuristic label and instance name that this worker may not start now.
    fn blocked_suspects(&self, id: ExperimentId, worker: &Worker) -> Vec<(String, String)> {
        let experiment = &self.experiments[&id];
        let mut blocked = Vec::new();
        for series in
            experiment.study_state.free_series().take_while(|_| experiment.health.has_faults)
        {
            let limit = max_concurrent_tasks(self.shared_losses(id, series), worker.threads());
            if worker.tasks.len() >= limit || self.is_suspect_running(id, series) {
                blocked.push((series.label.clone(), series.member.name.clone()));
            }
        }
        blocked
    }

    fn overdue_tasks(&self) -> Vec<TaskId> {
        if self.waiting_workers().all(|(_, worker)| worker.tasks.len() >= worker.threads()) {
            return Vec::new();
        }
        let is_overdue = |task: &Task| {
            let age = self.now - task.granted_at;
            let limit = || match self.experiments[&task.experiment].expected(&task.orders) {
                Some(expected) => expected.saturating_mul(3).saturating_add(OVERDUE_GRACE),
                None => OVERDUE_WITHOUT_ESTIMATE,
            };
            age > OVERDUE_GRACE && age > limit()
        };
        let may_duplicate = |task: &Task| {
            (1..MAX_HOLDERS).contains(&task.holders.len())
                && task.may_speculate
                && !is_suspect(self.losses(task))
        };
        self.tasks
            .iter()
            .filter(|(_, task)| may_duplicate(task) && is_overdue(task))
            .map(|(&id, _)| id)
            .collect()
    }

    fn grant(&mut self, round: &mut Round, id: TaskId, worker: WorkerId) {
        self.hold(id, worker);
        let Task { experiment, ref orders, .. } = self.tasks[&id];
        let assignment = Assignment { id, experiment, orders: orders.clone() };
        round.grants.entry(worker).or_default().tasks.push(assignment);
        self.handed_out += 1;
        self.experiment(experiment).last_served = self.handed_out;
    }

    /// Adds the pending revocations and orders to stop to the grants, and marks the answered workers
    /// as no longer waiting.
    fn finish_round(&mut self, mut round: Round) -> BTreeMap<WorkerId, Grant> {
        for (&id, worker) in self.workers.iter_mut().filter(|(_, worker)| worker.is_waiting) {
            if !worker.revoked.is_empty() {
                let revoked = std::mem::take(&mut worker.revoked);
                round.grants.entry(id).or_default().revoked.extend(revoked);
            }
            if worker.is_stopping {
                round.grants.entry(id).or_default().stop = true;
            }
            worker.is_waiting = !round.grants.contains_key(&id);
        }
        round.grants
    }
}

impl Round {
    /// Whether a worker's grant has reached its size limit.
    fn is_full(&self, worker: WorkerId) -> bool {
        let tasks = self.grants.get(&worker).into_iter().flat_map(|grant| &grant.tasks);
        // An order's other fields take about as many bytes as 16 cities.
        let sizes = tasks.flat_map(|task| &task.orders).map(|order| order.visited.len() + 16);
        sizes.sum::<usize>() >= MAX_VISITED_PER_GRANT
    }
}
