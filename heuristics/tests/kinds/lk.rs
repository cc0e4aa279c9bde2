//! What `lk` does beyond the contract.

use std::path::Path;

use serde_json::json;
use tourlab_heuristics::{Budget, Cancel, Stop};
use tourlab_problem::{
    City, Geometry, Instance, Matrix, Node, Remainder, Rng, Route, Seed, Source,
};

use crate::common::{SEED, instances, plain, random_instance, solve, spec};

fn load(name: &str) -> Instance {
    Source::new(name, Path::new(".")).load().unwrap().instance
}

/// The whole instance, and what is left after three cities.
fn remainders(instance: &Instance) -> [Remainder; 2] {
    let route = Route::in_file_order(instance);
    [1, 3].map(|visited| Remainder::after(instance, &route.cities()[..visited]))
}

#[test]
fn small_instances_and_remainders_are_solved_to_the_optimum() {
    for instance in instances(3..=15) {
        for remainder in remainders(&instance) {
            let problem = remainder.problem(&instance);
            let found = solve(&plain("lk"), problem, SEED, Stop::LongRun(Budget::Work(500_000)));
            assert_eq!(found.length, solve(&plain("exact"), problem, SEED, Stop::Ordinary).length);
        }
    }
}

#[test]
fn a_seed_gives_the_same_tour_for_ever_and_another_seed_another() {
    let directed = random_instance(200, 1000, false, &mut Rng::new(SEED));
    let found = [load("clustered:400"), directed].map(|instance| {
        remainders(&instance).map(|remainder| {
            let problem = remainder.problem(&instance);
            let [one, other] =
                [1, 2].map(|seed| solve(&plain("lk"), problem, Seed(seed), Stop::Ordinary));
            assert_ne!(one.spent.work, other.spent.work);
            (one.length.0, one.spent.work)
        })
    });
    assert_eq!(found[0], [(7_410_701, 7_405_540), (7_173_118, 6_040_631)]);
    assert_eq!(found[1], [(1439, 7_967_427), (1413, 7_670_510)]);
}

#[test]
fn kicks_improve_on_a_local_optimum_of_a_tour_in_two_levels() {
    let instance = load("uniform:10500");
    let [_, remainder] = remainders(&instance);
    let [descent, kicked] = [0.0, 0.05].map(|kicks| {
        let spec = spec("lk", json!({ "kicks": kicks })).unwrap();
        solve(&spec, remainder.problem(&instance), SEED, Stop::Ordinary).length.0 as f64
    });
    // Optimal tours of so many uniform points are close to 0.717 √(n × area).
    let optimum = 0.717e6 * 10_500f64.sqrt();
    assert!(kicked < descent && descent < 1.02 * optimum && kicked < 1.005 * optimum);
}

#[test]
fn a_plan_never_does_harm_and_a_good_one_helps() {
    let quick = spec("lk", json!({ "kicks": 0 })).unwrap();
    let cancel = Cancel::default();
    for symmetric in [true, false] {
        let instance = random_instance(300, 10_000, symmetric, &mut Rng::new(SEED));
        for remainder in remainders(&instance) {
            let problem = remainder.problem(&instance);
            let fresh = solve(&quick, problem, SEED, Stop::Ordinary);
            let good = solve(&plain("lk"), problem, SEED, Stop::Ordinary);
            assert!(good.length < fresh.length);
            let bad: Vec<Node> = (0..problem.len() as Node).collect();
            let greedy = solve(&plain("greedy"), problem, SEED, Stop::Ordinary).tour;
            for plan in [&bad, &greedy, &fresh.tour, &good.tour] {
                let found = quick.solve_alone(problem, Some(plan), SEED, None, &cancel).unwrap();
                problem.path(&found.tour).unwrap();
                assert!(found.length <= fresh.length.min(problem.length(plan)));
            }
        }
    }
}

#[test]
fn parameters_are_checked_and_work_at_their_limits() {
    for (key, value) in [("kicks", -1), ("candidates", 1), ("candidates", 13), ("depth", 0)] {
        assert_eq!(spec("lk", json!({ key: value })).unwrap_err().key, key);
    }
    for limits in
        [json!({ "candidates": 2, "depth": 1 }), json!({ "candidates": 12, "depth": 100 })]
    {
        let spec = spec("lk", limits).unwrap();
        for instance in instances([3, 4, 60]) {
            solve(&spec, Remainder::whole(&instance).problem(&instance), SEED, Stop::Ordinary);
        }
    }
}

/// Some files list their cities in a good order.
fn shuffled(instance: &Instance) -> Instance {
    let mut order: Vec<usize> = (0..instance.cities()).collect();
    Rng::new(SEED).shuffle(&mut order);
    let geometry = match instance.geometry() {
        Geometry::Points(metric, points) => {
            Geometry::Points(*metric, order.iter().map(|&at| points[at]).collect())
        }
        Geometry::Matrix(_) => Geometry::Matrix(Matrix::from_fn(order.len(), |a, b| {
            instance.distance(City(order[a] as u32), City(order[b] as u32)).0
        })),
    };
    Instance::new(geometry).unwrap()
}

#[test]
#[ignore = "needs the TSPLIB files"]
fn tsplib_tours_are_near_the_optimum() {
    let optima = [
        ("pr1002", 259_045),
        ("pcb3038", 137_694),
        ("rl5915", 565_530),
        ("gr666", 294_358),
        ("si535", 48_450),
        ("ftv170", 2755),
        ("rbg323", 1326),
    ];
    let percents = optima.map(|(name, optimum)| {
        let instance = shuffled(&load(&format!("tsplib:{name}")));
        let whole = Remainder::whole(&instance);
        let stop = Stop::LongRun(Budget::Work(200_000_000));
        let found = solve(&plain("lk"), whole.problem(&instance), SEED, stop).length.0;
        assert!((optimum..=optimum + optimum / 100).contains(&found), "{name}: {found}");
        100.0 * (found - optimum) as f64 / optimum as f64
    });
    assert!(percents.iter().sum::<f64>() < 0.2 * percents.len() as f64, "{percents:?}");
}
