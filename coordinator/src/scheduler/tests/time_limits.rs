//! Workers with time limits, and the work that launchers are told of.

use std::time::Duration;

use tourlab_study::Order;

use super::fixture::{FIRST, Fixture, HOUR, keys, solves};
use super::{LEASE, new_study_state, worker_info};
use crate::scheduler::{
    Demand, ExperimentId, Failure, LauncherId, TimeLimit, WorkerId, WorkerInfo, WorkerKind,
};

const MINUTE: Duration = Duration::from_secs(60);

/// Runs whose budget is an hour, which is known before any has run.
const BENCHMARK: &str = "instances = 'uniform:9'\nbenchmark = { runs = 1000, time_limit = '1h' }";

const EXTERNAL: &str = "heuristics.mine = { kind = 'external', solver = 'mine' }";

fn kind(time_limit: Option<Duration>) -> WorkerKind {
    WorkerKind { time_limit, ..WorkerKind::default() }
}

impl Fixture {
    /// Has a worker run what it holds until its time is up, with nothing finished.
    fn outlast(&mut self, worker: u64, time: Duration) {
        self.advance(time, &[worker]);
        for task in self.held[&worker].clone() {
            self.scheduler.deliver(WorkerId(worker), task.id, Vec::new(), time).unwrap();
        }
        self.scheduler.leave(WorkerId(worker));
    }

    fn too_long_warnings(&self) -> String {
        self.scheduler.experiments[&FIRST].too_long_warnings.join("\n")
    }
}

#[test]
fn a_worker_near_its_end_leaves_a_long_solve_to_a_new_one_and_takes_a_short_one() {
    let mut fixture = Fixture::new(3, 1, 10 * MINUTE);
    fixture.join_for(1, 1, 15 * MINUTE);
    let first = fixture.ask(1).remove(0);
    fixture.advance(10 * MINUTE, &[1]);
    fixture.finish(1, &first);
    assert_eq!(fixture.ask(1), []);
    fixture.advance(MINUTE, &[1]);
    assert_eq!(fixture.too_long_warnings(), "", "it fits the limit of a worker like this one");
    fixture.scheduler.start(ExperimentId(2), new_study_state(&keys(1, 1)));
    assert_eq!(fixture.ask(1)[0].experiment, ExperimentId(2));
    fixture.join_for(2, 1, 15 * MINUTE);
    assert_eq!(solves(&fixture.ask(2)[0]), [(0, 1, 0)]);
}

#[test]
fn a_solve_is_judged_by_the_clock_and_not_by_its_cpu_time() {
    let mut fixture = Fixture::new(3, 1, Duration::from_millis(1));
    fixture.join_for(1, 1, 15 * MINUTE);
    let task = fixture.ask(1).remove(0);
    fixture.advance(10 * MINUTE, &[1]);
    fixture.scheduler.deliver(WorkerId(1), task.id, fixture.outcomes(&task), 10 * MINUTE).unwrap();
    fixture.held.get_mut(&1).unwrap().clear();
    assert_eq!(fixture.ask(1), []);
}

#[test]
fn a_budget_beyond_every_limit_is_reported_and_then_given_up() {
    let mut fixture = Fixture::with(BENCHMARK, HOUR);
    fixture.join_for(1, 2, 30 * MINUTE);
    fixture.advance(LEASE / 2, &[1]);
    assert_eq!(fixture.held[&1], []);
    assert!(fixture.too_long_warnings().contains("`ga` on uniform:9:1 fit no worker's time limit"));
    assert_eq!(fixture.result(), (0, vec![], false));
    fixture.advance(LEASE, &[1]);
    let (_, failures, is_over) = fixture.result();
    let [Failure { reason, .. }] = &failures[..] else { panic!("{failures:?}") };
    assert!(is_over && reason.contains("3600.0 s") && reason.contains("1800.0 s"), "{reason}");
}

#[test]
fn a_long_solve_waits_for_the_queued_jobs_of_a_launcher_with_a_longer_limit() {
    let mut fixture = Fixture::with(BENCHMARK, HOUR);
    fixture.join_for(1, 1, 30 * MINUTE);
    for _ in 0..10 {
        fixture.scheduler.register_launcher(LauncherId(1), kind(Some(2 * HOUR)));
        fixture.advance(MINUTE, &[1]);
    }
    assert_eq!(fixture.too_long_warnings(), "");
    assert_eq!(fixture.scheduler.demand(&kind(Some(2 * HOUR))).ready, 1000);
    assert_eq!(fixture.scheduler.demand(&kind(Some(30 * MINUTE))), Demand::default());
    fixture.advance(6 * MINUTE, &[1]);
    assert!(fixture.result().2, "a launcher that has gone holds nothing up");
}

#[test]
fn a_worker_with_more_time_ends_the_warning_and_takes_the_solve() {
    let mut fixture = Fixture::with(BENCHMARK, HOUR);
    fixture.join_for(1, 1, 30 * MINUTE);
    fixture.advance(LEASE / 2, &[1]);
    fixture.join(2, 1);
    fixture.advance(LEASE * 2, &[1, 2]);
    assert_eq!(fixture.too_long_warnings(), "");
    assert_eq!(fixture.held[&2].len(), 1);
}

#[test]
fn solves_of_unknown_cost_that_outlast_every_worker_take_two_jobs() {
    let mut fixture = Fixture::new(1000, 20, HOUR);
    let mut jobs = 0;
    while fixture.scheduler.demand(&kind(Some(MINUTE))).ready > 0 {
        jobs += 1;
        assert!(jobs <= 2);
        fixture.join_for(jobs, 1, MINUTE);
        fixture.outlast(jobs, MINUTE);
    }
    assert_eq!(jobs, 2);
    fixture.advance(LEASE * 2, &[]);
    let (done, failures, is_over) = fixture.result();
    assert_eq!((done, failures.len(), is_over), (0, 1, true));
}

#[test]
fn one_unlucky_solve_is_given_up_only_after_all_the_others_are_done() {
    let mut fixture = Fixture::new(3, 2, Duration::from_secs(1));
    fixture.join_for(1, 1, MINUTE);
    fixture.outlast(1, MINUTE);
    fixture.join_for(2, 1, MINUTE);
    while let Some(task) = fixture.ask(2).first() {
        assert!(!solves(task).contains(&(0, 0, 0)));
        fixture.advance(LEASE, &[2]);
        fixture.finish(2, task);
    }
    fixture.advance(LEASE * 2, &[2]);
    let (done, failures, is_over) = fixture.result();
    assert_eq!((done, is_over), (9, true), "all but that solve and the period after it");
    assert!(matches!(&failures[..], [Failure { solve: 0, .. }]));
}

#[test]
fn a_solve_that_was_cut_short_goes_to_a_worker_with_more_time_left() {
    let mut fixture = Fixture::new(1, 1, HOUR);
    fixture.join(2, 1);
    fixture.outlast(2, 4 * MINUTE);
    fixture.join_with(1, 1, Some(TimeLimit { total: 10 * MINUTE, left: 5 * MINUTE }));
    assert_eq!(fixture.ask(1), []);
    fixture.join_for(3, 1, 10 * MINUTE);
    assert_eq!(fixture.ask(3).len(), 1);
}

#[test]
fn demand_is_the_work_that_no_worker_holds_and_that_a_new_one_could_take() {
    let mut fixture = Fixture::new(3, 4, HOUR);
    assert_eq!(fixture.scheduler.demand(&kind(None)), Demand { ready: 12, remaining: 24 });
    fixture.join(1, 12);
    fixture.ask(1);
    assert_eq!(fixture.scheduler.demand(&kind(None)), Demand { ready: 0, remaining: 12 });
    fixture.scheduler.leave(WorkerId(1));
    assert_eq!(fixture.scheduler.demand(&kind(None)), Demand { ready: 12, remaining: 24 });

    let mut fixture = Fixture::with(&format!("{}\n{EXTERNAL}", keys(3, 4)), HOUR);
    let equipped = WorkerKind { solvers: ["mine".into()].into(), time_limit: None };
    assert_eq!(fixture.scheduler.demand(&kind(None)).ready, 12);
    assert_eq!(fixture.scheduler.demand(&equipped).ready, 24);
    assert_eq!(fixture.scheduler.missing_solvers(FIRST), ["mine"].into());
    fixture.scheduler.register_launcher(LauncherId(1), equipped);
    assert_eq!(fixture.scheduler.missing_solvers(FIRST), [].into());
}

#[test]
fn slow_solves_of_an_external_solver_travel_alone_though_they_use_no_cpu_time() {
    let keys = format!("{}\n{EXTERNAL}", keys(5, 4));
    let mut fixture = Fixture::with(&keys, Duration::from_millis(1));
    let info = WorkerInfo { solvers: ["mine".into()].into(), ..worker_info(WorkerId(1), 1, None) };
    fixture.scheduler.join(WorkerId(1), info, Vec::new());
    fixture.held.insert(1, Vec::new());
    while let Some(task) = fixture.ask(1).first() {
        let is_external =
            |order: &&Order| fixture.study_state.series(order.place.series).label == "mine";
        let slow: usize =
            task.orders.iter().filter(is_external).map(|order| order.solves.len()).sum();
        assert!(slow <= 1, "{slow} solves of a minute in one task");
        let outcomes = fixture.outcomes(task);
        fixture.scheduler.deliver(WorkerId(1), task.id, outcomes, MINUTE * slow as u32).unwrap();
        fixture.held.get_mut(&1).unwrap().remove(0);
    }
    assert_eq!(fixture.result(), (80, vec![], true));
}
