//! Counts what a solve spends, and tells it when to stop.
//!
//! Work is a deterministic count that each kind defines, so a solve under a work budget repeats
//! exactly. Time budgets and deadlines depend on the machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use tourlab_problem::Length;

use crate::trace::{NewBest, Trace};
use crate::{Budget, Spent};

/// A cancellation token, which stops solves from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks every solve that holds this token to return its best tour so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How a solve is getting on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BestSoFar {
    /// Of its best solution, to about seven digits.
    pub length: Length,
    /// The customers that this leaves out, apart from those that no plan can serve.
    pub unserved: usize,
}

pub(crate) type Observer = Arc<dyn Fn(BestSoFar) + Send + Sync>;

/// The work and time that one solve has spent, and the limits on them.
pub(crate) struct Meter {
    work: u64,
    started: ThreadTime,
    /// The earliest time at which a time budget can run out, since a thread's CPU time never
    /// advances faster than the wall clock.
    earliest_expiry: Instant,
    budget: Option<Budget>,
    /// A limit on wall-clock time, which only solves outside a study have.
    deadline: Option<Instant>,
    open_ended: bool,
    parallel: bool,
    /// CPU time of other processes.
    external_cpu: Duration,
    /// CPU time of this thread that is no part of the solve.
    excluded_cpu: Duration,
    cancel: Cancel,
    /// Whether [`Self::should_stop`] has returned true.
    cut_short: bool,
    observer: Option<Observer>,
    trace: Option<Trace>,
    /// The fewest unserved customers that were reported, and the least length with those.
    reported: (usize, Length),
    /// No solution is shorter, as the solve has proven.
    pub lower_bound: Option<Length>,
}

impl Meter {
    pub fn new(budget: Option<Budget>, open_ended: bool, cancel: &Cancel) -> Self {
        let started = ThreadTime::now();
        let cancel = cancel.clone();
        Self {
            work: 0,
            started,
            earliest_expiry: Instant::now(),
            budget,
            deadline: None,
            open_ended,
            parallel: false,
            external_cpu: Duration::ZERO,
            excluded_cpu: Duration::ZERO,
            cancel,
            cut_short: false,
            observer: None,
            trace: None,
            reported: (usize::MAX, Length::NO_PLAN),
            lower_bound: None,
        }
    }

    /// For a solve outside any study. With a deadline, it is open-ended.
    pub fn standalone(deadline: Option<Instant>, cancel: &Cancel) -> Self {
        Self { deadline, parallel: true, ..Self::new(None, deadline.is_some(), cancel) }
    }

    /// Makes meters for the other threads of a solve that has a deadline. Their work is not counted.
    pub fn for_threads(&self) -> impl Fn() -> Self + Sync + use<> {
        let deadline = self.deadline;
        let cancel = self.cancel.clone();
        let observer = self.observer.clone();
        move || Self::standalone(deadline, &cancel).with_observer(observer.clone())
    }

    pub fn with_observer(self, observer: Option<Observer>) -> Self {
        Self { observer, ..self }
    }

    /// Keeps the new bests that are reported, thinned over this budget.
    pub fn start_trace(&mut self, budget: Budget) {
        self.trace = Some(Trace::new(budget));
    }

    pub fn take_trace(&mut self) -> Option<Trace> {
        self.trace.take()
    }

    /// Whether anything comes of [`Self::report`]. If not, a length need not be computed.
    #[inline]
    pub fn is_watched(&self) -> bool {
        self.trace.is_some() || self.observer.is_some()
    }

    /// Tells the observer and the trace of a solution that the solve has. It need not be the best.
    #[inline]
    pub fn report(&mut self, length: Length, unserved: usize) {
        if self.is_watched() {
            self.record(length, unserved, None);
            let (unserved, length) = self.reported;
            self.observer.iter().for_each(|observer| observer(BestSoFar { length, unserved }));
        }
    }

    /// Keeps a solution for the trace if it is a new best. `cpu` is another process's time, if that
    /// found it.
    pub fn record(&mut self, length: Length, unserved: usize, cpu: Option<Duration>) {
        if (unserved, length) < self.reported {
            self.reported = (unserved, length);
            if let Some(trace) = self.trace.as_mut().filter(|_| unserved == 0) {
                let cpu = cpu.unwrap_or_else(|| trace.cpu_since(&self.started));
                trace.add(NewBest::new(length, Spent { work: self.work.max(1), cpu }));
            }
        }
    }

    /// A meter for a step that is not part of the solve's work. Only a cancel stops it.
    pub fn uncounted(&self) -> Self {
        Self::new(None, false, &self.cancel)
    }

    /// Runs one stage of a solve. If the solve is open-ended, the stage is told to stop when it has
    /// spent this share of what is left.
    pub fn with_share<T>(&mut self, share: f64, stage: impl FnOnce(&mut Self) -> T) -> T {
        if !self.open_ended || share >= 1.0 {
            return stage(self);
        }
        let budget = self.budget;
        let deadline = self.deadline;
        let held_back = self.time_left().unwrap_or_default().mul_f64(1.0 - share);
        self.deadline = deadline.map(|at| at - held_back);
        self.budget = budget.map(|budget| match budget {
            Budget::Time(time) => Budget::Time(time.saturating_sub(held_back)),
            Budget::Work(work) => {
                Budget::Work(self.work + (work.saturating_sub(self.work) as f64 * share) as u64)
            }
        });
        self.earliest_expiry = Instant::now();
        let result = stage(self);
        self.budget = budget;
        self.deadline = deadline;
        self.cut_short = false;
        result
    }

    /// Runs a stage in which heuristics keep to their own stop rules and to one thread. It is told to
    /// stop after `time_limit`, unless the solve has a budget or a deadline.
    pub fn as_ordinary<T>(
        &mut self,
        time_limit: Duration,
        stage: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let budget = self.budget;
        let open_ended = std::mem::take(&mut self.open_ended);
        let parallel = std::mem::take(&mut self.parallel);
        self.budget = budget.or(self.deadline.is_none().then_some(Budget::Time(time_limit)));
        let result = stage(self);
        self.budget = budget;
        self.open_ended = open_ended;
        self.parallel = parallel;
        result
    }

    /// Whether the solve may use every thread of the current rayon pool. It then has no budget.
    pub fn is_parallel(&self) -> bool {
        self.parallel
    }

    /// Like [`Self::should_stop`], for a solve that has no complete tour yet. Unless it is
    /// cancelled, an open-ended solve always finishes its first tour. After `true`, the caller may
    /// return the remaining nodes in any order.
    #[inline]
    pub fn should_give_up(&mut self) -> bool {
        (!self.open_ended || self.cancel.is_cancelled()) && self.should_stop()
    }

    /// Counts work done.
    #[inline]
    pub fn add_work(&mut self, work: u64) {
        self.work += work;
    }

    /// Counts CPU time that other processes spent on the solve.
    pub fn add_time(&mut self, cpu: Duration) {
        self.external_cpu += cpu;
    }

    /// Leaves out CPU time that this thread spent on serving another process.
    pub fn exclude_time(&mut self, cpu: Duration) {
        self.excluded_cpu += cpu;
    }

    /// What is left of a time budget, or until the deadline.
    pub fn time_left(&self) -> Option<Duration> {
        match self.budget {
            Some(Budget::Time(time)) => Some(time.saturating_sub(self.spent().cpu)),
            _ => self.deadline.map(|at| at.saturating_duration_since(Instant::now())),
        }
    }

    /// What is left of any budget or until the deadline, in its own unit.
    pub fn remaining(&self) -> Option<f64> {
        match self.budget {
            Some(Budget::Work(work)) => Some(work.saturating_sub(self.work) as f64),
            _ => self.time_left().map(|time| time.as_secs_f64()),
        }
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// The work counted so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether the heuristic is to ignore its own stop rule, and go on until [`Self::should_stop`].
    pub fn is_open_ended(&self) -> bool {
        self.open_ended
    }

    /// Whether the solve must return now. Ask only when there is more to do, because `true` marks
    /// the solve as cut short. Under a time budget this reads the clock, so ask about every 1 to
    /// 1,000 µs.
    #[inline]
    pub fn should_stop(&mut self) -> bool {
        self.cut_short = self.cut_short
            || self.cancel.is_cancelled()
            || self.deadline.is_some_and(|at| Instant::now() >= at)
            || match self.budget {
                None => false,
                Some(Budget::Work(work)) => self.work >= work,
                Some(Budget::Time(time)) => self.is_time_used_up(time),
            };
        self.cut_short
    }

    /// Whether the time budget is used up. Reading the CPU clock takes a system call, so it is read
    /// only when the wall clock shows that the budget could have run out.
    fn is_time_used_up(&mut self, time: Duration) -> bool {
        let now = Instant::now();
        if now < self.earliest_expiry {
            return false;
        }
        let left = time.saturating_sub(self.started.elapsed());
        self.earliest_expiry = now + left;
        left.is_zero()
    }

    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }

    /// What the solve has spent. The work is at least 1, so that restarts under a work budget
    /// always come to an end.
    pub fn spent(&self) -> Spent {
        Spent {
            work: self.work.max(1),
            cpu: self.started.elapsed().saturating_sub(self.excluded_cpu) + self.external_cpu,
        }
    }
}
