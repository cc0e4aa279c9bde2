//! A deterministic simulation. Whatever fails, no acknowledged result is lost, none counts twice,
//! and the records end as those of an undisturbed run. Priorities and time limits are kept all the
//! while. `TOURLAB_SIMULATION_SEED` repeats one seed.

use std::collections::BTreeMap;
use std::panic::catch_unwind;

use tourlab_problem::Seed;
use tourlab_study::{Place, Record};

use super::world::{InjectedBug, World};
use super::{new_study_state, solve};
use crate::scheduler::{ExperimentId, Priority};

const SEEDS: u64 = 400;

/// Faults stop after this many ticks, and the run must end within as many again.
const FAULTY_TICKS: u64 = 5000;

/// The records of an experiment solved in order, and its number of solves.
fn undisturbed(keys: &str) -> (BTreeMap<Place, Record>, u64) {
    let mut study_state = new_study_state(keys);
    let mut records = Vec::new();
    while let Some(order) = study_state.take(|_| true, |_, _| u32::MAX) {
        let solutions: Vec<_> =
            order.solves.clone().map(|index| (index, solve(&study_state, &order, index))).collect();
        assert_eq!(study_state.accept(order.place, &solutions, &mut records), []);
    }
    (
        records.into_iter().map(|record| (record.place, record)).collect(),
        study_state.progress().solves_done,
    )
}

fn simulate(seed: Seed, bug: InjectedBug) {
    let mut world = World::new(seed, bug);
    let [periods, solutions, runs, trials, probes] =
        [3, 5, 4, 3, 2].map(|most| 1 + world.rng.below(most));
    let keys = |runs, trials| {
        format!(
            "instances = ['vrptw:4', 'clustered:9']\nperiods = {}\nsolutions = {solutions}\n\
             adaptation.runs = {runs}\nequal_budget.runs = 2\n\
             consistency = {{ trials = {trials}, probe_solves = {probes} }}",
            periods + 1
        )
    };
    let plain = "instances = 'uniform:7'\nsolutions = 3\nconsistency.variants = 'plain'".to_owned();
    let wanted = [(ExperimentId(1), keys(runs + 3, trials + 1)), (ExperimentId(2), plain)];
    // The first experiment grows, and the second comes, each at some time in the run.
    let times = [(); 2].map(|()| world.rng.below(300) as u64);
    let any_priority = |world: &mut World| Priority(world.rng.below(3) as i32 - 1);
    let priority = any_priority(&mut world);
    world.submit(ExperimentId(1), &keys(runs, trials), priority);
    (0..=world.rng.below(4)).for_each(|_| world.add_worker());
    world.loss_per_mille = world.rng.below(150);
    for tick in 0.. {
        assert!(tick < 2 * FAULTY_TICKS, "the run does not end");
        if tick == FAULTY_TICKS {
            world.loss_per_mille = 0;
        }
        for ((id, keys), _) in wanted.iter().zip(times).filter(|(_, time)| *time == tick) {
            let priority = any_priority(&mut world);
            world.submit(*id, keys, priority);
        }
        match world.rng.below(1000) {
            0..8 if tick < FAULTY_TICKS => world.crash(),
            8..25 if tick < FAULTY_TICKS => world.disturb_a_worker(),
            25..125 => world.restart(),
            125..600 => world.commit(),
            _ => {}
        }
        world.step();
        if tick > 300 && world.disk.is_over.len() == wanted.len() {
            break;
        }
    }
    let mut total = 0;
    for (id, keys) in wanted {
        let (expected, solves) = undisturbed(&keys);
        for (place, record) in expected {
            assert_eq!(world.disk.records.remove(&(id, place)), Some(record), "a record differs");
        }
        total += solves;
    }
    assert_eq!(world.disk.records, BTreeMap::new(), "there are records too many");
    assert_eq!(world.disk.credited, total, "solves were counted twice, or not at all");
}

/// The first seed that fails, and how.
fn first_failure(bug: InjectedBug) -> Option<(u64, String)> {
    let only = std::env::var("TOURLAB_SIMULATION_SEED").ok().filter(|_| bug == InjectedBug::None);
    let mut seeds =
        only.map_or(0..=SEEDS - 1, |seed| seed.parse().map(|seed| seed..=seed).unwrap());
    seeds.find_map(|seed| {
        let panic = catch_unwind(|| simulate(Seed(seed), bug)).err()?;
        Some((seed, panic.downcast_ref::<String>().cloned().unwrap_or_default()))
    })
}

#[test]
fn the_promise_holds_for_every_seed() {
    if let Some((seed, why)) = first_failure(InjectedBug::None) {
        panic!("TOURLAB_SIMULATION_SEED={seed} fails: {why}");
    }
}

#[test]
fn a_lost_result_and_a_double_count_are_caught() {
    assert!(
        first_failure(InjectedBug::EarlyAcknowledgement)
            .unwrap()
            .1
            .contains("acknowledged result is lost")
    );
    assert!(first_failure(InjectedBug::DoubleCount).unwrap().1.contains("a record differs"));
}

#[test]
fn a_forgotten_priority_and_an_ignored_time_limit_are_caught() {
    let why = |bug| first_failure(bug).unwrap().1;
    assert!(why(InjectedBug::ForgottenPriority).contains("passed over a higher priority"));
    assert!(why(InjectedBug::IgnoredTimeLimit).contains("cannot finish"));
}
