//! What `eax` promises beyond the contract.

use std::path::Path;

use serde_json::json;
use tourlab_heuristics::{Budget, Cancel, Stop};
use tourlab_problem::{Geometry, Instance, Length, Remainder, Rng, Route, Seed, Source};

use crate::common::{SEED, instances, plain, random_instance, solve, spec};

/// The whole instance, and what is left after three cities.
fn remainders(instance: &Instance) -> [Remainder; 2] {
    let route = Route::in_file_order(instance);
    [1, 3].map(|visited| Remainder::after(instance, &route.cities()[..visited]))
}

#[test]
fn small_problems_are_solved_to_the_optimum() {
    for instance in instances([5, 8, 11, 14]) {
        for remainder in remainders(&instance) {
            let length = |kind| {
                solve(&plain(kind), remainder.problem(&instance), SEED, Stop::Ordinary).length
            };
            assert_eq!(length("eax"), length("exact"));
        }
    }
}

#[test]
fn any_number_of_threads_gives_the_same_tour_and_work() {
    // So small a population ends far from the optimum, where any difference shows.
    let eax = spec("eax", json!({"population": 8, "children": 5})).unwrap();
    for symmetric in [true, false] {
        let instance = random_instance(400, 10_000, symmetric, &mut Rng::new(SEED));
        for remainder in remainders(&instance) {
            let problem = remainder.problem(&instance);
            let serial = solve(&eax, problem, SEED, Stop::Ordinary);
            assert_ne!(serial.tour, solve(&eax, problem, Seed(6), Stop::Ordinary).tour);
            for threads in [1, 2, 5] {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let alone = || eax.solve_alone(problem, None, SEED, None, &Cancel::default());
                let shared = pool.install(alone).unwrap();
                assert_eq!((&shared.tour, shared.spent.work), (&serial.tour, serial.spent.work));
            }
        }
    }
}

#[test]
fn a_long_run_starts_again_and_keeps_the_best() {
    let eax = spec("eax", json!({"population": 3})).unwrap();
    let instance = random_instance(200, 10_000, true, &mut Rng::new(SEED));
    let whole = Remainder::whole(&instance);
    let once = solve(&eax, whole.problem(&instance), SEED, Stop::Ordinary);
    let lengths = [1, 2, 5, 30].map(|times| {
        let stop = Stop::LongRun(Budget::Work(times * once.spent.work));
        solve(&eax, whole.problem(&instance), SEED, stop).length
    });
    assert_eq!(lengths[0], once.length);
    assert!(lengths.is_sorted_by(|a, b| a >= b) && lengths[3] < once.length, "{lengths:?}");
}

#[test]
fn parameters_out_of_range_are_refused() {
    for (key, value) in
        [("population", 1), ("population", 100_001), ("children", 0), ("children", 1001)]
    {
        assert_eq!(spec("eax", json!({ key: value })).unwrap_err().key, key);
    }
    let instance = random_instance(10_000, 10_000, true, &mut Rng::new(SEED));
    let refusal = spec("eax", json!({"population": 100_000})).unwrap().admit(&instance);
    assert!(refusal.unwrap_err().contains("GiB"));
}

/// A change here needs a new version in the registry.
#[test]
fn golden_tours() {
    let found = [true, false].map(|symmetric| {
        let instance = random_instance(150, 10_000, symmetric, &mut Rng::new(SEED));
        let whole = Remainder::whole(&instance);
        let found = solve(&plain("eax"), whole.problem(&instance), SEED, Stop::Ordinary);
        let digest: u32 = (1..).zip(&found.tour).map(|(place, node)| place * node).sum();
        (found.length.0, digest, found.spent.work)
    });
    assert_eq!(found, [(90_426, 849_091, 1_256_189), (15_741, 856_877, 3_310_777)]);
}

#[test]
#[ignore = "needs the TSPLIB files"]
fn tsplib_instances_are_solved_to_within_a_twentieth_of_a_percent() {
    let optima = [("gr666", 294_358), ("si535", 48_450), ("dsj1000", 18_660_188), ("ftv170", 2755)];
    for (name, optimum) in optima {
        let source = Source::new(&format!("tsplib:{name}"), Path::new("."));
        let mut instance = source.load().unwrap().instance;
        if let Geometry::Points(metric, points) = instance.geometry() {
            let mut points = points.clone();
            Rng::new(SEED).shuffle(&mut points);
            instance = Instance::new(Geometry::Points(*metric, points)).unwrap();
        }
        let whole = Remainder::whole(&instance);
        let Length(found) =
            solve(&plain("eax"), whole.problem(&instance), SEED, Stop::Ordinary).length;
        assert!((optimum..=optimum + optimum / 2000).contains(&found), "{name}: {found}");
    }
}
