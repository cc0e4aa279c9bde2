//! What single kinds promise beyond the contract.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use serde_json::json;
use tourlab_heuristics::{Budget, Cancel, Stop};
use tourlab_problem::fleet::{
    Customer, Fleet, Load, Network, Plan, TravelTimes, Units, VehicleId, VehicleRoute, VehicleType,
};
use tourlab_problem::{
    City, Geometry, Ids, Instance, Length, Matrix, ReadOptions, Remainder, Rng, Seed, Source,
};

use crate::common::{
    SEED, checked, for_each_problem, generated, instance, plain, solve, solve_whole, spec,
    with_vehicles,
};
use crate::random::{KINDS, Kind};

/// Customers with a demand of 1 each, and vehicles at place 0.
fn unit_demands(distances: Matrix, places: usize, vehicles: u32, capacity: i64) -> Instance {
    let ids = Ids::numbers((0..places as i64).collect());
    let network =
        Network::new(Geometry::Matrix(distances), TravelTimes::Distances, ids, Units::whole(1));
    let mut customers = Vec::from_iter((1..places as u32).map(City).map(Customer::at));
    customers.iter_mut().for_each(|customer| customer.demand = Load::new(&[1]));
    let types = vec![VehicleType::at(City(0), vehicles, Load::new(&[capacity]))];
    Instance::from(Fleet::new(network, customers, types, Vec::new()).unwrap())
}

/// The least cost of any way to cut these stops into routes.
fn cheapest_split(fleet: &Fleet, stops: &[City]) -> Length {
    let cost = |cuts: u32| {
        let mut routes: Vec<VehicleRoute> = Vec::new();
        for (position, &stop) in stops.iter().enumerate() {
            if position == 0 || cuts >> (position - 1) & 1 == 1 {
                routes.push(VehicleRoute::new(VehicleId(routes.len() as u32), Vec::new()));
            }
            routes.last_mut().unwrap().stops.push(stop);
        }
        fleet.check(&Plan::new(routes)).length()
    };
    (0..1 << (stops.len() - 1)).map(cost).min().unwrap()
}

/// With no generations the plan is the split of a random tour, which is its routes in order.
#[test]
fn the_split_is_optimal_where_vehicles_are_alike() {
    let plenty = [Kind::Cvrp, Kind::Vrptw, Kind::Pdp]
        .into_iter()
        .flat_map(|kind| (0..40).map(move |seed| instance(kind, 8, seed)))
        .filter(|instance| instance.fleet().unwrap().vehicle_types().len() == 1);
    // Legs at the depot are cheap, so that the cheapest split would take more vehicles than there are.
    let few = (0..40).map(|seed| {
        let rng = &mut Rng::new(Seed(seed));
        let distances =
            Matrix::from_fn(10, |from, to| rng.below(if from * to == 0 { 20 } else { 50 }) as i64);
        unit_demands(distances, 10, 3 + seed as u32 % 3, 4)
    });
    let ga = spec("ga", json!({"population": 2, "generations": 0}));
    let mut compared = 0;
    for instance in plenty.chain(few) {
        let solution = solve_whole(&ga, &instance, Stop::Ordinary);
        let routes = Plan::from_answer(&solution.tour).unwrap().routes;
        let stops = Vec::from_iter(routes.into_iter().flat_map(|route| route.stops));
        assert_eq!(solution.length, cheapest_split(instance.fleet().unwrap(), &stops));
        compared += 1;
    }
    assert!(compared > 70, "{compared}");
}

/// On a line, with the depot at 0, the savings are 16 for 8 and 9, 10 for 5 with either, and 4 for
/// −2 and −3. Two fit a vehicle, so 5 stays alone: joining it across the depot saves 0 and overloads.
#[test]
fn savings_joins_by_falling_saving() {
    let places = [0_i64, 5, -2, 9, -3, 8];
    let distances = Matrix::from_fn(6, |from, to| (places[from] - places[to]).abs());
    let solution =
        solve_whole(&plain("savings"), &unit_demands(distances, 6, 5, 2), Stop::Ordinary);
    assert_eq!(solution.length, Length(18 + 10 + 6));
}

#[test]
fn the_searches_improve_on_their_starts() {
    for instance in [generated("cvrp:40:2"), generated("vrptw:40:2")] {
        let cost = |spec| solve_whole(&spec, &instance, Stop::Ordinary).length;
        assert!(cost(plain("alns")) < cost(plain("savings")));
        assert!(cost(plain("grasp")) < cost(spec("grasp", json!({"iterations": 1}))));
        assert!(cost(plain("ruin_recreate")) < cost(plain("savings")));
        assert!(cost(plain("ga")) < cost(spec("ga", json!({"generations": 0}))));
    }
}

#[test]
fn ruin_recreate_is_never_worse_than_the_plan_it_starts_from() {
    let brief = spec("ruin_recreate", json!({"effort": 0.002}));
    let idle = spec("ruin_recreate", json!({"effort": 0}));
    for_each_problem(
        |_| 20,
        4,
        |_, _, _, problem| {
            let planned = solve(&plain("alns"), problem, SEED, Stop::Ordinary);
            let [better, same] = [&brief, &idle].map(|spec| {
                let result =
                    spec.solve_alone(problem, Some(&planned.tour), SEED, None, &<_>::default());
                checked(problem, result.unwrap())
            });
            assert!(better.length <= planned.length);
            assert!(same.tour == planned.tour || planned.length == Length::NO_PLAN);
        },
    );
}

#[test]
fn a_given_plan_keeps_its_vehicles_and_one_that_breaks_a_rule_is_ignored() {
    let instance = &generated("cvrp:10");
    let whole = Remainder::whole(instance);
    let idle = spec("ruin_recreate", json!({"effort": 0}));
    let from = |planned: &[u32]| {
        let problem = whole.problem(instance);
        idle.solve_alone(problem, Some(planned), SEED, None, &Cancel::default()).unwrap().tour
    };
    let fresh = solve_whole(&idle, instance, Stop::Ordinary).tour;
    let mut moved = Plan::from_answer(&fresh).unwrap();
    moved.routes.last_mut().unwrap().vehicle = VehicleId(9);
    assert_eq!(from(&moved.to_answer()), moved.to_answer());
    for broken in [&[0, 2, 1, 1][..], &[99, 1, 1], &[0, 1, 99], &[0, 5]] {
        assert_eq!(from(broken), fresh);
    }
}

#[test]
fn ruin_recreate_on_several_threads_keeps_every_rule() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let random = KINDS.into_iter().flat_map(|kind| [instance(kind, 12, 1), instance(kind, 90, 2)]);
    let tight = with_vehicles(&generated("vrptw:90"), 9);
    for instance in random.chain([generated("cvrp:300"), tight]) {
        let whole = Remainder::whole(&instance);
        let problem = whole.problem(&instance);
        let first =
            solve(&spec("ruin_recreate", json!({"effort": 0})), problem, SEED, Stop::Ordinary);
        // The clock only bounds the search: it is cancelled after so many reports.
        let cancel = Cancel::default();
        let reports = AtomicUsize::new(0);
        let mut watched = plain("ruin_recreate");
        let token = cancel.clone();
        watched.set_observer(move |_| {
            if reports.fetch_add(1, Ordering::Relaxed) == 30 {
                token.cancel();
            }
        });
        let deadline = Some(Instant::now() + Duration::from_millis(400));
        let found = pool.install(|| watched.solve_alone(problem, None, SEED, deadline, &cancel));
        assert!(checked(problem, found.unwrap()).length <= first.length);
    }
}

#[test]
fn ruin_recreate_reports_only_its_best_plan_while_threads_breed() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let instance = &generated("cvrp:60");
    let whole = Remainder::whole(instance);
    let problem = whole.problem(instance);
    let (sender, reports) = mpsc::channel();
    let mut watched = plain("ruin_recreate");
    watched.set_observer(move |best| sender.send(best.length).unwrap());
    let deadline = Some(Instant::now() + Duration::from_millis(800));
    let cancel = Cancel::default();
    let found = pool.install(|| watched.solve_alone(problem, None, SEED, deadline, &cancel));
    let lengths = Vec::from_iter(reports.try_iter());
    assert!(lengths.is_sorted_by(|earlier, later| earlier >= later));
    // The search may round a leg otherwise than the checker.
    let length = checked(problem, found.unwrap()).length;
    assert!(lengths.iter().all(|reported| length.0 <= reported.0 + 10));
}

/// With penalties that swing, it gains 0.9%.
#[test]
fn ruin_recreate_keeps_its_penalties_steady_on_a_large_plan() {
    let instance = &generated("cvrp:4000");
    let first = solve_whole(&plain("savings"), instance, Stop::Ordinary).length;
    let stop = Stop::LongRun(Budget::Work(300_000_000));
    let last = solve_whole(&plain("ruin_recreate"), instance, stop).length;
    let gain = 1.0 - last.0 as f64 / first.0 as f64;
    assert!(gain > 0.0125, "{gain}");
}

#[test]
fn ruin_recreate_saves_a_vehicle_that_is_dear() {
    let load = |vehicle_cost: &str| {
        let mut options = ReadOptions::default();
        options.vehicle_cost = Some(vehicle_cost.into());
        Source::new("vrptw:60:4", Path::new("")).load_with_options(&options).unwrap().instance
    };
    let vehicles = |kind, instance| {
        let solution = solve_whole(&plain(kind), &instance, Stop::Ordinary);
        Plan::from_answer(&solution.tour).unwrap().routes.len()
    };
    let fewest = vehicles("ruin_recreate", load("10000000"));
    assert!(fewest < vehicles("savings", load("10000000")), "{fewest}");
    assert!(fewest <= vehicles("ruin_recreate", load("0")));
}
