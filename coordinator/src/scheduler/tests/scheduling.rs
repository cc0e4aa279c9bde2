//! How tasks are sized, shared out, reassigned and run speculatively.

use std::collections::BTreeSet;
use std::time::Duration;

use super::fixture::{FIRST, Fixture, HOUR, keys, solves};
use super::{JOINING_TIME, LEASE, new_study_state};
use crate::scheduler::{Assignment, ExperimentId, Failure, Priority, Scheduler, TaskId, WorkerId};

#[test]
fn slow_solves_of_one_period_go_one_to_each_thread_and_keep_their_lease() {
    let mut fixture = Fixture::new(1, 6, HOUR);
    (1..=3).for_each(|worker| fixture.join(worker, 2));
    for _period in 0..2 {
        let held = [1, 2, 3].map(|worker| fixture.ask(worker));
        assert!(
            held.iter()
                .all(|tasks| tasks.len() == 2 && tasks.iter().all(|task| solves(task).len() == 1))
        );
        fixture.advance(HOUR, &[1, 2, 3]);
        for (worker, tasks) in (1..).zip(&held) {
            assert_eq!(&fixture.held[&worker], tasks);
            tasks.iter().for_each(|task| fixture.finish(worker, task));
        }
    }
    assert_eq!(fixture.result(), (12, vec![], true));
}

#[test]
fn quick_solves_travel_by_the_hundred_once_they_are_measured() {
    let mut fixture = Fixture::new(1000, 20, Duration::from_micros(500));
    fixture.join(1, 1);
    let [first] = &fixture.ask(1)[..] else { panic!("an unmeasured solve gets no prefetch") };
    assert_eq!(solves(first).len(), 1);
    fixture.finish(1, first);
    assert_eq!(
        fixture.ask(1).iter().map(|task| solves(task).len()).collect::<Vec<_>>(),
        [400, 400]
    );
}

#[test]
fn the_last_solves_are_shared_out_only_in_parts_that_repay_a_round_trip() {
    for (millis, sizes) in [(1, vec![19]), (4, vec![10, 9]), (40, vec![4, 3, 3, 2, 2, 1, 1, 1])] {
        let mut fixture = Fixture::new(1, 20, Duration::from_millis(millis));
        fixture.join(1, 1);
        let first = fixture.ask(1).remove(0);
        fixture.finish(1, &first);
        fixture.join(2, 4);
        let tasks = fixture.ask(2);
        assert_eq!(Vec::from_iter(tasks.iter().map(|task| solves(task).len())), sizes);
    }
}

#[test]
fn a_lost_workers_task_moves_and_its_late_result_counts_once() {
    let mut fixture = Fixture::new(1, 1, HOUR);
    fixture.join(1, 1);
    let task = fixture.ask(1).remove(0);
    fixture.advance(LEASE * 2, &[]);
    fixture.join(2, 1);
    assert_eq!(fixture.ask(2), std::slice::from_ref(&task));
    fixture.finish(2, &task);
    assert!(
        fixture.scheduler.deliver(WorkerId(1), task.id, fixture.outcomes(&task), HOUR).is_err()
    );
    fixture.join(1, 1);
    fixture.finish(1, &task);
    assert_eq!(fixture.result(), (1, vec![], false));
}

#[test]
fn a_worker_keeps_its_solve_through_a_restart() {
    let mut fixture = Fixture::new(1, 1, HOUR);
    fixture.join(1, 1);
    let held = fixture.ask(1);
    fixture.scheduler = Scheduler::new(LEASE, JOINING_TIME, TaskId(1000));
    fixture.scheduler.start(FIRST, new_study_state(&keys(1, 1)));
    fixture.join(1, 1);
    assert_eq!(fixture.ask(1), held);
    fixture.finish(1, &held[0]);
    assert_eq!(fixture.result().0, 1);
}

#[test]
fn an_idle_worker_runs_a_copy_of_a_slow_task_and_the_original_is_revoked() {
    let mut fixture = Fixture::new(1, 1, Duration::from_secs(2));
    (1..=2).for_each(|worker| fixture.join(worker, 1));
    let first = fixture.ask(1).remove(0);
    fixture.finish(1, &first);
    let slow = fixture.ask(1);
    fixture.advance(Duration::from_secs(6), &[1, 2]);
    assert_eq!(fixture.held[&2], [], "three times the usual time is not overdue");
    fixture.advance(Duration::from_secs(2), &[1, 2]);
    assert_eq!(fixture.held[&2], slow);
    fixture.finish(2, &slow[0]);
    assert_eq!(fixture.ask(1), []);
    assert_eq!(fixture.result(), (2, vec![], true));
}

#[test]
fn a_failed_solve_is_parted_from_its_batch_and_tried_three_times() {
    let mut fixture = Fixture::new(3, 10, Duration::from_millis(1));
    (1..=3).for_each(|worker| fixture.join(worker, 1));
    let mut tries = Vec::new();
    for worker in [1, 2, 3].into_iter().cycle().take(60) {
        for task in fixture.ask(worker) {
            let mut outcomes = fixture.outcomes(&task);
            if let Some(at) = solves(&task).iter().position(|&solve| solve == (1, 0, 4)) {
                tries.push((worker, outcomes.len()));
                outcomes[at] = Err("out of luck".into());
            }
            fixture.deliver(worker, &task, outcomes);
        }
    }
    assert!(matches!(tries[..], [(_, 2..), (_, 1), (_, 1)]), "{tries:?}");
    assert_eq!(tries.iter().map(|(worker, _)| worker).collect::<BTreeSet<_>>().len(), 3);
    let (done, failures, is_over) = fixture.result();
    assert_eq!((done, is_over), (49, true), "all but that solve and the period after it");
    assert!(matches!(&failures[..], [Failure { solve: 4, reason, .. }] if reason == "out of luck"));
}

#[test]
fn workers_that_leave_cost_a_solve_nothing() {
    let mut fixture = Fixture::new(1, 1, HOUR);
    for worker in 0..30 {
        fixture.join(worker, 1);
        assert_eq!(solves(&fixture.ask(worker)[0]), [(0, 0, 0)]);
        fixture.scheduler.leave(WorkerId(worker));
    }
    assert_eq!(fixture.result(), (0, vec![], false));
}

#[test]
fn a_poison_solve_is_failed_after_ten_losses_alone_and_no_other_solve_is() {
    const POISON: (u32, u32, u32) = (7, 1, 3);
    for threads in [1, 4, 64] {
        let mut fixture = Fixture::new(40, 20, Duration::from_millis(1));
        let mut worker = 0;
        let mut alone = 0;
        fixture.join(worker, threads);
        for _ in 0..2000 {
            let held = fixture.ask(worker);
            let all: Vec<_> = held.iter().flat_map(solves).collect();
            if all.contains(&POISON) {
                alone = if all.len() == 1 { alone + 1 } else { 0 };
                fixture.advance(LEASE * 2, &[]);
                worker += 1;
                fixture.join(worker, threads);
            } else {
                held.iter().take(1).for_each(|task| fixture.finish(worker, task));
            }
        }
        let (done, failures, is_over) = fixture.result();
        assert_eq!((done, is_over, alone), (1599, true, 10), "{threads} threads");
        assert!(
            matches!(&failures[..], [Failure { solve: 3, reason, .. }] if reason.contains("memory"))
        );
    }
}

#[test]
fn a_small_experiment_gets_half_the_threads_and_a_cancel_frees_them() {
    let mut fixture = Fixture::new(1_000_000, 20, HOUR);
    fixture.join(1, 8);
    let before = fixture.ask(1);
    fixture.scheduler.start(ExperimentId(2), new_study_state(&keys(1, 20)));
    before.iter().take(6).for_each(|task| fixture.finish(1, task));
    let share =
        |tasks: Vec<Assignment>| tasks.iter().filter(|task| task.experiment == FIRST).count();
    assert_eq!(share(fixture.ask(1)), 4);
    fixture.scheduler.stop(FIRST);
    assert_eq!((share(fixture.ask(1)), fixture.held[&1].len()), (0, 8));
}

#[test]
fn a_higher_priority_gets_each_free_thread_that_it_can_use() {
    let mut fixture = Fixture::new(1000, 20, HOUR);
    fixture.join(1, 8);
    let before = fixture.ask(1);
    for (id, priority, solutions) in [(2, -1, 20), (3, 5, 4)] {
        fixture.scheduler.start(ExperimentId(id), new_study_state(&keys(1, solutions)));
        fixture.scheduler.set_priority(ExperimentId(id), Priority(priority));
    }
    assert_eq!(fixture.ask(1), before, "no solve is interrupted");
    before.iter().take(6).for_each(|task| fixture.finish(1, task));
    let experiments = Vec::from_iter(fixture.ask(1).iter().map(|task| task.experiment.0));
    assert_eq!(experiments, [1, 1, 3, 3, 3, 3, 1, 1]);
}

#[test]
fn time_left_leaves_out_the_wait_for_workers_and_adds_that_for_higher_priorities() {
    let minutes = |fixture: &Fixture| fixture.scheduler.time_left(FIRST).unwrap().as_secs() / 60;
    let mut fixture = Fixture::new(100, 1, Duration::from_secs(60));
    fixture.join(1, 1);
    let task = fixture.ask(1).remove(0);
    fixture.advance(Duration::from_secs(60), &[1]);
    fixture.finish(1, &task);
    let alone = minutes(&fixture);
    assert!((100..200).contains(&alone), "{alone}");
    fixture.scheduler.leave(WorkerId(1));
    fixture.advance(HOUR, &[]);
    assert_eq!(minutes(&fixture), alone);

    fixture.scheduler.start(ExperimentId(2), new_study_state(&keys(100, 1)));
    fixture.scheduler.set_priority(ExperimentId(2), Priority(1));
    fixture.join(2, 1);
    let task = fixture.ask(2).remove(0);
    fixture.advance(Duration::from_secs(60), &[2]);
    fixture.finish(2, &task);
    fixture.ask(2);
    assert_eq!(minutes(&fixture) / 2, alone);
}

#[test]
fn a_worker_that_is_to_stop_gets_no_more_tasks_even_after_it_was_lost() {
    let mut fixture = Fixture::new(1, 6, HOUR);
    fixture.join(1, 2);
    assert!(fixture.scheduler.stop_worker("1") && !fixture.scheduler.stop_worker("2"));
    fixture.advance(LEASE * 2, &[]);
    fixture.join(1, 2);
    assert_eq!(fixture.scheduler.request_work(WorkerId(1), 1, &[]), Ok(true));
    let grant = &fixture.scheduler.dispatch()[&WorkerId(1)];
    assert!(grant.stop && grant.tasks.is_empty());
}

#[test]
fn many_instances_take_about_as_few_tasks_as_many_runs() {
    let tasks = |instances: u32, runs: u32| {
        let names = (0..instances).map(|seed| format!("'uniform:{}:{seed}'", 40 + seed % 20));
        let names = names.collect::<Vec<_>>().join(", ");
        let keys = format!("instances = [{names}]\nsolutions = 2\nadaptation.runs = {runs}");
        let mut fixture = Fixture::with(&keys, Duration::from_micros(500));
        fixture.join(1, 2);
        let mut count = 0;
        while let Some(task) = fixture.ask(1).first() {
            fixture.finish(1, task);
            count += 1;
        }
        assert_eq!(fixture.result(), (10_000, vec![], true));
        count
    };
    let wide = tasks(500, 2);
    let deep = tasks(5, 200);
    assert!(wide <= 2 * deep, "{wide} tasks against {deep}");
}
