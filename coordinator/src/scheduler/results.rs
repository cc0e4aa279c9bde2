//! Takes in the results that workers deliver. Each solve is counted once, or passed on to be
//! retried.

use std::time::Duration;

use tourlab_problem::{Length, Rejection};
use tourlab_study::Order;

use super::task::{History, take_front};
use super::{
    ExperimentId, Failure, Outcome, Scheduler, TaskId, Trace, UnknownWorker, WorkerId, WorkerStats,
};

/// The most bytes kept of a failure's reason: room for the end of a solver's standard error, and
/// small enough to store for thousands of solves.
const MAX_REASON_BYTES: usize = 4000;

/// Workers thin a trace to far fewer points. This bounds what a faulty one can make the store keep.
const MAX_NEW_BESTS: usize = 500;

impl Scheduler {
    /// Takes the outcomes of a task's first solves, and requeues the rest. `elapsed` is for how long
    /// the worker ran the task.
    ///
    /// The first result of a task closes it, whoever sends it, so a late or repeated one is
    /// ignored. The exception is a failure while another worker is still running the task.
    pub fn deliver(
        &mut self,
        worker: WorkerId,
        id: TaskId,
        outcomes: Vec<Outcome>,
        elapsed: Duration,
    ) -> Result<(), UnknownWorker> {
        self.renew_lease(worker)?;
        let Some(task) = self.tasks.get_mut(&id) else { return Ok(()) };
        if outcomes.is_empty() {
            self.record_unfinished(id, elapsed);
            return Ok(());
        }
        if task.holders.iter().any(|&holder| holder != worker)
            && outcomes.iter().any(Result::is_err)
        {
            task.may_speculate = false;
            self.release(id, worker);
            return Ok(());
        }
        let mut task = self.close(id);
        self.worker(worker).revoked.remove(&id);
        self.record_durations(&task, &outcomes, elapsed);
        task.history.ran_unfinished = Duration::ZERO;
        let done = take_front(&mut task.orders, outcomes.len());
        let mut outcomes = outcomes.into_iter();
        let mut failed = Vec::new();
        for order in done {
            let failures =
                self.accept_outcomes(worker, task.experiment, &order, &task.history, &mut outcomes);
            for (solve, reason) in failures {
                failed.push((Order { solves: solve..solve + 1, ..order.clone() }, reason));
            }
        }
        let attempts = task.history.attempts.clone();
        self.requeue(task.experiment, task.orders, task.history);
        for (order, mut last_reason) in failed {
            last_reason.truncate(last_reason.floor_char_boundary(MAX_REASON_BYTES));
            let history = History { attempts: attempts.clone(), last_reason, ..History::default() };
            self.retry_or_give_up(task.experiment, worker, order, history);
        }
        self.record_progress(task.experiment);
        Ok(())
    }

    /// Feeds one order's outcomes to the study state. Returns the solves that are worth another
    /// attempt, each with why it failed.
    fn accept_outcomes(
        &mut self,
        worker: WorkerId,
        id: ExperimentId,
        order: &Order,
        history: &History,
        outcomes: &mut impl Iterator<Item = Outcome>,
    ) -> Vec<(u32, String)> {
        let mut solutions = Vec::new();
        let mut programs = Vec::new();
        let mut failed = Vec::new();
        let mut new_bests = Vec::new();
        for (solve, outcome) in order.solves.clone().zip(outcomes) {
            match outcome {
                Ok(solved) => {
                    programs.extend(solved.program.map(|program| (solve, program)));
                    new_bests = solved.new_bests;
                    solutions.push((solve, solved.solution));
                }
                Err(reason) => failed.push((solve, reason)),
            }
        }
        let experiment = self.experiments.get_mut(&id).expect("an experiment outlives its tasks");
        let change = self.changes.entry(id).or_default();
        let refused = experiment.study_state.count(order.place, &solutions, &mut change.records);
        let is_accepted = |solve: u32| refused.iter().all(|(other, _)| *other != solve);
        solutions.retain(|(solve, _)| is_accepted(*solve));
        // A series' programs are those of its own heuristic.
        let is_own =
            !experiment.study_state.series(order.place.series).is_by_prober(order.place.step);
        for (_, program) in programs.into_iter().filter(|(solve, _)| is_own && is_accepted(*solve))
        {
            *change.programs.entry((order.place.series, program)).or_default() += 1;
        }
        // A benchmark's order has one solve.
        if let [(_, solution)] = &solutions[..]
            && experiment.study_state.series(order.place.series).benchmark_budget().is_some()
        {
            new_bests.retain(|best| best.length >= solution.length);
            new_bests.drain(..new_bests.len().saturating_sub(MAX_NEW_BESTS));
            let processor = self.workers[&worker].processor.clone();
            change.traces.push(Trace { place: order.place, processor, new_bests });
        }
        for _ in solutions.iter().filter(|(_, solution)| solution.length == Length::NO_PLAN) {
            let (purpose, _, period) = order.place.step.code();
            *change.no_plans.entry((order.place.series, purpose, period)).or_default() += 1;
        }
        for (solve, rejection) in refused {
            let reason = rejection.to_string();
            if let Rejection::Infeasible(_) = rejection {
                // Its seed gives the same answer on any worker, and says nothing of other seeds.
                let series = experiment.study_state.series(order.place.series);
                experiment.health.record_success(series, worker, &history.attempts);
                change.failures.push(Failure { place: order.place, solve, reason });
            } else {
                failed.push((solve, reason));
            }
        }
        if !solutions.is_empty() {
            let times = solutions.iter().map(|(_, solution)| solution.spent.cpu);
            let cpu = times.fold(Duration::ZERO, Duration::saturating_add);
            let series = experiment.study_state.series(order.place.series);
            let mut per_solve = cpu / solutions.len() as u32;
            // An external solver may spend its time in a container or on a GPU, where none is counted.
            if series.solvers().next().is_some() {
                per_solve = per_solve.max(experiment.need(order.place, order.stop).at_least);
            }
            experiment.costs.measure(order.place, series, per_solve);
            experiment.health.record_success(series, worker, &history.attempts);
            let worker = self.workers.get_mut(&worker).expect("it was just heard");
            let fresh = WorkerStats { threads: worker.stats.threads, ..WorkerStats::default() };
            let stored = change.worker_stats.entry(worker.name.clone()).or_insert(fresh);
            for stats in [stored, &mut worker.stats] {
                stats.solves += solutions.len() as u64;
                stats.cpu = stats.cpu.saturating_add(cpu);
            }
        }
        failed
    }
}
