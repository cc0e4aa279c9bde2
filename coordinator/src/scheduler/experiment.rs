//! A running experiment: its study state, its queue, and how its solves are batched into tasks.
//!
//! A task is filled up to a target time, but takes no more than one thread's share of the solves
//! that are ready.

use std::collections::VecDeque;
use std::time::Duration;

use tourlab_heuristics::Stop;
use tourlab_study::{FreeSolves, Order, Place, Series, StudyState};

use super::costs::Costs;
use super::durations::{Durations, Need};
use super::health::Health;
use super::task::Task;
use super::{HealthReport, Priority, TaskId, TimeLimit};

/// The most solves in a task. With the next limit, it keeps a task and its result far below the
/// message limit.
const MAX_SOLVES_PER_TASK: u64 = 4096;
/// The most cities in a task, summed over its solves.
const MAX_CITIES_PER_TASK: usize = 1 << 20;

pub(super) struct Experiment {
    pub study_state: StudyState,
    pub priority: Priority,
    pub submitted_at: Duration,
    /// Tasks that were handed back or must be retried, and wait for a worker.
    pub queue: VecDeque<TaskId>,
    /// The number of its open tasks, queued or running.
    pub tasks: usize,
    /// When it last got a worker, on the scheduler's count of tasks handed out. It breaks ties
    /// between experiments.
    pub last_served: u64,
    /// The fraction that was already done when its first task went out.
    pub fraction_at_start: Option<f64>,
    /// For how long it has had a thread. Waiting for workers says nothing of its pace.
    pub time_served: Duration,
    pub costs: Costs,
    pub durations: Durations,
    /// What `status` says of its solves that fit no worker's time limit.
    pub too_long_warnings: Vec<String>,
    /// Since when it has had nothing else to run than those.
    pub only_too_long_since: Option<Duration>,
    pub health: Health,
    /// The health report that was last passed to the store.
    pub stored_health_report: Option<HealthReport>,
}

/// Free solves are not shared out in smaller parts than this, which would cost more in round trips
/// and commits than they save.
const MIN_TASK_TIME: Duration = Duration::from_millis(40);

/// How large the next task may be.
pub(super) struct BatchSize {
    pub time: Duration,
    /// Free solves are shared out among this many threads.
    pub threads: u64,
    /// If set, solves that take longer, or an unknown time, are left for an idle thread.
    pub longest_solve: Option<Duration>,
}

impl Experiment {
    pub fn new(study_state: StudyState, now: Duration) -> Self {
        Self {
            study_state,
            priority: Priority::default(),
            submitted_at: now,
            queue: VecDeque::new(),
            tasks: 0,
            last_served: 0,
            fraction_at_start: None,
            time_served: Duration::ZERO,
            costs: Costs::default(),
            durations: Durations::default(),
            too_long_warnings: Vec::new(),
            only_too_long_since: None,
            health: Health::default(),
            stored_health_report: None,
        }
    }

    pub fn has_work(&self) -> bool {
        self.has_free() || !self.queue.is_empty()
    }

    pub fn is_over(&self) -> bool {
        self.tasks == 0 && !self.has_free()
    }

    fn has_free(&self) -> bool {
        match self.health.has_abandoned {
            true => self.study_state.free_series().any(|series| !self.health.is_abandoned(series)),
            false => self.study_state.has_free(),
        }
    }

    /// The expected CPU time of some orders, if all of them have an estimate.
    pub fn expected(&self, orders: &[Order]) -> Option<Duration> {
        orders.iter().try_fold(Duration::ZERO, |sum, order| {
            let per_solve =
                self.costs.estimate(order.place, self.study_state.series(order.place.series))?;
            Some(sum.saturating_add(per_solve.saturating_mul(order.solves.len() as u32)))
        })
    }

    /// Takes the orders for a new task from the eligible series, for a worker with this time limit.
    /// A solve of unknown cost gets a task to itself.
    pub fn batch(
        &mut self,
        size: &BatchSize,
        is_eligible: impl Fn(&Series, &Health) -> bool + Copy,
        mut time_limit: Option<TimeLimit>,
    ) -> Vec<Order> {
        // Counting walks the runs in flight, so it stops at what a task is likely to hold.
        let cheapest = self.costs.low_estimate().unwrap_or(size.time);
        let likely_solves = (size.time.as_nanos() / cheapest.as_nanos().max(1)) as u64;
        let free =
            self.study_state.count_free(likely_solves.clamp(1, MAX_SOLVES_PER_TASK) * size.threads);
        let share = free.div_ceil(size.threads) as usize;
        let mut solves = 0;
        let mut time = size.time;
        let mut cities = MAX_CITIES_PER_TASK;
        let mut orders = Vec::<Order>::new();
        loop {
            let Some(free) = self.next_free(is_eligible, time_limit) else { return orders };
            let series = self.study_state.series(free.place.series);
            let known = self.costs.estimate(free.place, series);
            if size.longest_solve.is_some_and(|longest| known.is_none_or(|cost| cost > longest)) {
                return orders;
            }
            let per_solve = known.unwrap_or(size.time);
            let nodes = series.instance().cities();
            let for_min_time =
                times_within(MIN_TASK_TIME.saturating_sub(size.time - time), per_solve);
            let wanted = share.saturating_sub(solves).max(for_min_time);
            let room = (MAX_SOLVES_PER_TASK as usize - solves).min(cities / nodes);
            let mut fit = wanted.min(room).min(times_within(time, per_solve));
            let mut duration = Duration::ZERO;
            if let Some(limit) = time_limit {
                duration = self.need(free.place, free.stop).expected;
                fit = fit.min(times_within(limit.left, duration));
            }
            let count = fit.max(usize::from(orders.is_empty())).min(free.solves.len());
            let first = free.solves.start;
            let Some(order) = self.study_state.claim(free.place, first..first + count as u32)
            else {
                return orders;
            };
            if let Some(limit) = &mut time_limit {
                limit.left = limit.left.saturating_sub(duration.saturating_mul(count as u32));
            }
            solves += count;
            time = time.saturating_sub(per_solve.saturating_mul(count as u32));
            cities = cities.saturating_sub(count * nodes);
            orders.push(order);
        }
    }

    /// The first free solves of an eligible series that a worker has the time for.
    pub fn next_free(
        &self,
        is_eligible: impl Fn(&Series, &Health) -> bool,
        time_limit: Option<TimeLimit>,
    ) -> Option<FreeSolves> {
        let mut eligible = self.study_state.free_solves(|series| is_eligible(series, &self.health));
        eligible.find(|free| {
            time_limit.is_none_or(|limit| self.need(free.place, free.stop).fits_now(limit))
        })
    }

    /// The time by the clock that one solve of a step needs.
    pub fn need(&self, place: Place, stop: Stop) -> Need {
        let series = self.study_state.series(place.series);
        self.durations.need(place, series, stop, || self.costs.estimate(place, series))
    }

    /// The time that the longest solve of a task needs. A worker may hand back the end of a task, so
    /// it need not have the time for all of them.
    pub fn need_of_task(&self, task: &Task) -> Need {
        let needs = task.orders.iter().map(|order| self.need(order.place, order.stop));
        needs.fold(Need::more_than(task.history.ran_unfinished), Need::max)
    }

    /// Whether none of its tasks is running.
    pub fn is_stalled(&self) -> bool {
        self.tasks == self.queue.len()
    }

    /// The time left at the pace so far. There is none in the first half second, when the pace says
    /// little.
    pub fn time_left(&self) -> Option<Duration> {
        let done = self.study_state.progress().fraction();
        let seconds =
            self.time_served.as_secs_f64() * (1.0 - done) / (done - self.fraction_at_start?);
        Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|_| self.time_served >= Duration::from_millis(500))
    }
}

/// How many solves of some length fit in a time.
fn times_within(time: Duration, per_solve: Duration) -> usize {
    (time.as_nanos() / per_solve.as_nanos().max(1)).try_into().unwrap_or(usize::MAX)
}
