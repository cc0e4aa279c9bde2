//! The fixture of the scripted tests: a scheduler whose workers do just what a test tells them.

use std::collections::BTreeMap;
use std::time::Duration;

use tourlab_study::StudyState;

use super::{JOINING_TIME, LEASE, new_study_state, solve, solved, worker_info};
use crate::scheduler::{
    Assignment, ExperimentId, Failure, Grant, Outcome, Scheduler, TaskId, TimeLimit, WorkerId,
};

pub const FIRST: ExperimentId = ExperimentId(1);
pub const HOUR: Duration = Duration::from_secs(3600);

pub struct Fixture {
    pub scheduler: Scheduler,
    /// A copy of the experiment's study state, from which the workers take the instances.
    pub study_state: StudyState,
    pub held: BTreeMap<u64, Vec<Assignment>>,
    turn: u64,
    /// What each solve is said to take.
    cpu: Duration,
}

pub fn keys(runs: u32, solutions: u32) -> String {
    format!(
        "instances = 'uniform:9'\nperiods = 2\nsolutions = {solutions}\nadaptation.runs = {runs}"
    )
}

impl Fixture {
    pub fn new(runs: u32, solutions: u32, cpu: Duration) -> Self {
        Self::with(&keys(runs, solutions), cpu)
    }

    pub fn with(keys: &str, cpu: Duration) -> Self {
        let mut scheduler = Scheduler::new(LEASE, JOINING_TIME, TaskId(0));
        scheduler.start(FIRST, new_study_state(keys));
        Self { scheduler, study_state: new_study_state(keys), held: BTreeMap::new(), turn: 0, cpu }
    }

    pub fn join(&mut self, worker: u64, threads: u32) {
        self.join_with(worker, threads, None);
    }

    /// Joins as a worker that has just started, with this much time.
    pub fn join_for(&mut self, worker: u64, threads: u32, time: Duration) {
        self.join_with(worker, threads, Some(TimeLimit { total: time, left: time }));
    }

    pub fn join_with(&mut self, worker: u64, threads: u32, time_limit: Option<TimeLimit>) {
        let held = self.held.entry(worker).or_default().clone();
        self.scheduler.join(
            WorkerId(worker),
            worker_info(WorkerId(worker), threads, time_limit),
            held,
        );
    }

    pub fn receive(&mut self, grants: BTreeMap<WorkerId, Grant>) {
        for (worker, Grant { tasks, revoked, .. }) in grants {
            let held = self.held.get_mut(&worker.0).unwrap();
            held.retain(|task| !revoked.contains(&task.id));
            held.extend(tasks);
        }
    }

    /// Asks for work, and gives all that the worker then holds.
    pub fn ask(&mut self, worker: u64) -> Vec<Assignment> {
        self.turn += 1;
        let held: Vec<TaskId> = self.held[&worker].iter().map(|task| task.id).collect();
        assert_eq!(self.scheduler.request_work(WorkerId(worker), self.turn, &held), Ok(true));
        let grants = self.scheduler.dispatch();
        self.receive(grants);
        self.held[&worker].clone()
    }

    /// Advances the clock, while only these workers send heartbeats.
    pub fn advance(&mut self, time: Duration, alive: &[u64]) {
        for _ in 0..time.as_secs() {
            alive.iter().for_each(|&worker| drop(self.ask(worker)));
            self.scheduler.tick(Duration::from_secs(1));
            let grants = self.scheduler.dispatch_overdue();
            self.receive(grants);
        }
    }

    pub fn outcomes(&self, task: &Assignment) -> Vec<Outcome> {
        let solves = task
            .orders
            .iter()
            .flat_map(|order| order.solves.clone().map(move |index| (order, index)));
        let outcome = |(order, index)| {
            let mut solution = solve(&self.study_state, order, index);
            solution.spent.cpu = self.cpu;
            solved(solution)
        };
        solves.map(outcome).collect()
    }

    pub fn deliver(&mut self, worker: u64, task: &Assignment, outcomes: Vec<Outcome>) {
        self.scheduler.deliver(WorkerId(worker), task.id, outcomes, Duration::ZERO).unwrap();
        self.held.get_mut(&worker).unwrap().retain(|held| held.id != task.id);
    }

    pub fn finish(&mut self, worker: u64, task: &Assignment) {
        self.deliver(worker, task, self.outcomes(task));
    }

    /// The solves done, the failures, and whether the first experiment is over.
    pub fn result(&mut self) -> (u64, Vec<Failure>, bool) {
        let change = self.scheduler.take_changes().remove(&FIRST).unwrap();
        (change.progress.solves_done, change.failures, change.is_over)
    }
}

/// Each solve of a task as (run, period, index).
pub fn solves(task: &Assignment) -> Vec<(u32, u32, u32)> {
    let of = |order: &tourlab_study::Order| {
        let run = order.place.run;
        let period = order.place.step.period();
        order.solves.clone().map(move |index| (run, period, index))
    };
    task.orders.iter().flat_map(of).collect()
}
