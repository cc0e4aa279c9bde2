//! Workers' time limits: learning how long solves take, and finding those that fit no limit.
//!
//! Such solves are reported at once, and given up when their experiment has had nothing else to run
//! for a while. So neither they nor a launcher's jobs go on for ever.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tourlab_study::{Place, Series};

use super::durations::Need;
use super::health::{on_instance, truncate_list};
use super::task::{History, Task};
use super::{ExperimentId, Outcome, Scheduler, TaskId, TimeLimit, Worker, WorkerKind};

/// How long an experiment waits for a worker with more time, unless the lease is shorter. Workers
/// that were started together have joined by then.
const MAX_WAIT_FOR_LONGER_LIMIT: Duration = Duration::from_secs(30);

const CURE: &str = "start a worker with a longer --time-limit, or in a longer job";

/// The waiting solves of a heuristic on an instance that fit no worker's limit.
struct TooLong {
    /// The first of them, which stands for all in the list of failures.
    place: Place,
    waiting: Waiting,
    need: Duration,
    longest_limit: Duration,
}

enum Waiting {
    Queued(TaskId),
    Free { solve: u32 },
}

/// What a look at an experiment's waiting solves has found.
#[derive(Default)]
struct Review {
    /// By the name of the heuristic and instance.
    too_long: BTreeMap<String, TooLong>,
    /// Whether others fit a limit, or wait for a worker that has their solver.
    has_others: bool,
}

impl Scheduler {
    pub fn time_limit_of(&self, worker: &Worker) -> Option<TimeLimit> {
        let limit = worker.time_limit?;
        Some(TimeLimit { left: limit.left.saturating_sub(self.now - worker.joined_at), ..limit })
    }

    pub(super) fn has_time_for(&self, worker: &Worker, task: &Task) -> bool {
        let need = || self.experiments[&task.experiment].need_of_task(task);
        self.time_limit_of(worker).is_none_or(|limit| need().fits_now(limit))
    }

    /// Shares a task's time out among its solves, by their CPU time. The time of a task that was cut
    /// short includes a solve that has no outcome, so there the CPU time itself must do.
    pub(super) fn record_durations(
        &mut self,
        task: &Task,
        outcomes: &[Outcome],
        elapsed: Duration,
    ) {
        let cpu_seconds = |outcome: &Outcome| {
            // A solver may report no CPU time at all, and must still get its share.
            Some(outcome.as_ref().ok()?.solution.spent.cpu.as_secs_f64().max(1e-9))
        };
        let total: Option<f64> = outcomes.iter().map(cpu_seconds).sum();
        let is_whole = outcomes.len() == task.solves() && !elapsed.is_zero();
        let stretch = total.filter(|_| is_whole).map_or(1.0, |cpu| elapsed.as_secs_f64() / cpu);
        let experiment = self.experiment(task.experiment);
        let mut outcomes = outcomes.iter();
        for order in &task.orders {
            let own = outcomes.by_ref().take(order.solves.len()).filter_map(cpu_seconds);
            let (count, sum) = own.fold((0.0, 0.0), |(count, sum), cpu| (count + 1.0, sum + cpu));
            // An order with no solution has no mean, and is left out.
            if let Ok(mean) = Duration::try_from_secs_f64(stretch * sum / count) {
                let series = experiment.study_state.series(order.place.series);
                experiment.durations.record_finished(order.place, series, mean);
            }
        }
    }

    /// Notes that a leaving worker has run a task's first solve for some time, and not finished it.
    pub(super) fn record_unfinished(&mut self, id: TaskId, elapsed: Duration) {
        let task = self.tasks.get_mut(&id).expect("it is open");
        let experiment = self.experiments.get_mut(&task.experiment).expect("it outlives its tasks");
        let longest = task.history.ran_unfinished.max(elapsed);
        task.history.ran_unfinished = longest;
        let first = &task.orders[0];
        let series = experiment.study_state.series(first.place.series);
        experiment.durations.record_unfinished((first.place, first.solves.start), series, longest);
    }

    /// Runs at each tick, and once in a heartbeat looks for the solves that fit no worker's limit.
    pub(super) fn review_time_limits(&mut self) {
        if self.now - self.time_limits_reviewed_at < self.heartbeat() {
            return;
        }
        self.time_limits_reviewed_at = self.now;
        self.forget_silent_launchers();
        let now = self.now;
        let patience = self.lease.min(MAX_WAIT_FOR_LONGER_LIMIT);
        for id in self.experiments.keys().copied().collect::<Vec<_>>() {
            let Review { too_long, has_others } = self.review_waiting_solves(id);
            let experiment = self.experiment(id);
            let is_stuck = !too_long.is_empty() && !has_others && experiment.is_stalled();
            let since = experiment.only_too_long_since.unwrap_or(now);
            experiment.only_too_long_since = is_stuck.then_some(since);
            if is_stuck && now - since >= patience {
                self.give_up_too_long(id, too_long.into_values());
                continue;
            }
            // The text has no figures, since `submit --wait` prints each new one.
            let warning =
                |name| format!("solves of {name} fit no worker's time limit, and wait: {CURE}");
            let warnings = truncate_list(too_long.keys().map(warning).collect());
            if warnings != experiment.too_long_warnings {
                experiment.too_long_warnings = warnings;
                self.record_health_report(id);
                self.record_progress(id);
            }
        }
    }

    fn review_waiting_solves(&self, id: ExperimentId) -> Review {
        let experiment = &self.experiments[&id];
        let launchers = self.launchers.values().map(|(kind, _)| kind.clone());
        let present: BTreeSet<_> = self.workers.values().map(kind_of).chain(launchers).collect();
        // Where no worker is left, the next ones are likely to be like the last.
        let departed = self.departed.iter().map(|(_, worker)| worker);
        let past = departed.filter(|worker| worker.last_heard > experiment.submitted_at);
        let past: BTreeSet<_> = past.map(kind_of).collect();
        let mut review = Review::default();
        if present.iter().chain(&past).all(|kind| kind.time_limit.is_none()) {
            return review;
        }
        let mut judge = |place: Place, need: Need, waiting: Waiting| {
            let series = experiment.study_state.series(place.series);
            match longest_limit(&present, series).or_else(|| longest_limit(&past, series)) {
                Some(longest_limit) if !need.fits_limit(longest_limit) => {
                    let too_long = TooLong { place, waiting, need: need.at_least, longest_limit };
                    review.too_long.entry(on_instance(series)).or_insert(too_long);
                }
                _ => review.has_others = true,
            }
        };
        for &queued in &experiment.queue {
            let task = &self.tasks[&queued];
            judge(task.orders[0].place, experiment.need_of_task(task), Waiting::Queued(queued));
        }
        let is_wanted = |series: &Series| !experiment.health.is_abandoned(series);
        for free in experiment.study_state.free_solves(is_wanted) {
            let waiting = Waiting::Free { solve: free.solves.start };
            judge(free.place, experiment.need(free.place, free.stop), waiting);
        }
        review
    }

    /// Gives up each of some heuristics on its instance, and stores one of its solves as failed.
    fn give_up_too_long(&mut self, id: ExperimentId, all: impl Iterator<Item = TooLong>) {
        for TooLong { place, waiting, need, longest_limit } in all {
            let why = format!(
                "a solve needs at least {:.1} s, which does not safely fit the longest time limit \
                 of a worker, {:.1} s; {CURE}",
                need.as_secs_f64(),
                longest_limit.as_secs_f64(),
            );
            let task = match waiting {
                Waiting::Queued(task) => self.close(task),
                Waiting::Free { solve } => {
                    let order = self.experiment(id).study_state.claim(place, solve..solve + 1);
                    Task::new(id, vec![order.expect("it is free")], History::default())
                }
            };
            let experiment = self.experiment(id);
            experiment
                .health
                .abandon_on_instance(experiment.study_state.series(place.series), &why);
            self.give_up(&task, why);
        }
        self.experiment(id).too_long_warnings.clear();
        self.drop_abandoned_solves(id);
        self.record_progress(id);
    }
}

fn kind_of(worker: &Worker) -> WorkerKind {
    let time_limit = worker.time_limit.map(|limit| limit.total);
    WorkerKind { solvers: worker.solvers.clone(), time_limit }
}

/// The longest time limit among the kinds of worker that have a series' solvers.
fn longest_limit(kinds: &BTreeSet<WorkerKind>, series: &Series) -> Option<Duration> {
    let capable = kinds.iter().filter(|kind| kind.can_solve(series));
    capable.map(|kind| kind.time_limit.unwrap_or(Duration::MAX)).max()
}
