//! The flow, `exact` and the cut against brute force, with the checker as the only judge.

use std::time::Duration;

use serde_json::json;
use tourlab_problem::fleet::VehicleId;
use tourlab_problem::inventory::{Day, DayRoute, DeliveryPlan, Inventory, Quantity};
use tourlab_problem::{
    Choices, City, Cut, Instance, Length, Loaded, Remainder, Rng, Route, Seed, Source,
};

use super::data::Data;
use super::quantities::{self, Trip};
use crate::tour::graph::tests::meter;
use crate::{Budget, Cancel, Solution, Spec, Stop};

/// With tight vehicles, a depot that may run short, minimums, and holding costs on both sides of its own.
fn random(customers: usize, days: usize, most: usize, rng: &mut Rng) -> Instance {
    loop {
        let mut text =
            format!("{} {days} {} {}\n", customers + 1, 1 + rng.below(2 * most), 1 + rng.below(2));
        let [opening, production] = [most, customers * most / 2].map(|bound| rng.below(bound + 1));
        text += &format!("0 9 9 {opening} {production} 0.{}\n", rng.below(100));
        for id in 1..=customers {
            let maximum = 1 + rng.below(most);
            let [x, y, opening, minimum, daily, cost] =
                [20, 20, maximum + 1, 2, maximum / 2 + 2, 300].map(|bound| rng.below(bound));
            text += &format!(
                "{id} {x} {y} {opening} {maximum} {minimum} {daily} {}\n",
                cost as f64 / 100.0
            );
        }
        if let Ok(loaded) = Loaded::from_bytes("f", text.into(), &Choices::default()) {
            return loaded.instance;
        }
    }
}

fn solve(kind: &str, instance: &Instance, remainder: &Remainder, stop: Stop) -> Solution {
    let spec = Spec::new(kind, Default::default()).unwrap();
    spec.solve(remainder.problem(instance), Seed(1), stop, &Cancel::default()).unwrap()
}

fn plan(trips: &[Trip], quantities: &mut impl Iterator<Item = i64>) -> DeliveryPlan {
    let route = |(index, trip): (usize, &Trip)| {
        let vehicle = trips[..index].iter().filter(|other| other.day == trip.day).count();
        let stops =
            trip.stops.iter().map(|&stop| (City(stop), Quantity(quantities.next().unwrap())));
        DayRoute::new(Day(trip.day as u32), VehicleId(vehicle as u32), stops)
    };
    DeliveryPlan::new(trips.iter().enumerate().map(route))
}

fn length(inventory: &Inventory, plan: &DeliveryPlan) -> Length {
    inventory.score(plan).unwrap_or(Length::NO_PLAN)
}

/// Tries every quantity below `base` at every visit.
fn best_quantities(inventory: &Inventory, trips: &[Trip], base: i64) -> Length {
    let visits = trips.iter().map(|trip| trip.stops.len() as u32).sum();
    let digits = |number: i64| (0..).map(move |place| number / base.pow(place) % base);
    (0..base.pow(visits))
        .map(|number| length(inventory, &plan(trips, &mut digits(number))))
        .min()
        .unwrap()
}

/// Each digit of the number puts one customer on one day into a vehicle, or into none.
fn trips(inventory: &Inventory, mut number: usize) -> Vec<Trip> {
    let vehicles = inventory.vehicles() as usize;
    let mut trips = Vec::new();
    for day in 0..inventory.days() as usize {
        let mut routes = vec![Vec::new(); vehicles + 1];
        for customer in 1..=inventory.customers() as u32 {
            routes[number % (vehicles + 1)].push(customer);
            number /= vehicles + 1;
        }
        let used = routes.into_iter().skip(1).filter(|stops| !stops.is_empty());
        trips.extend(used.map(|stops| Trip { day, capacity: inventory.capacity().0, stops }));
    }
    trips
}

#[test]
fn no_quantities_are_cheaper_than_the_flows() {
    let rng = &mut Rng::new(Seed(1));
    let mut feasible = 0;
    for case in 0..2500 {
        let instance = random(2 + rng.below(2), 2 + rng.below(2), 4, rng);
        let inventory = instance.inventory().unwrap();
        let trips = trips(inventory, rng.below(1 << 30));
        if trips.iter().map(|trip| trip.stops.len()).sum::<usize>() <= 5 {
            let data = Data::new(inventory, &mut meter());
            let found = quantities::cheapest(&data, &trips, None, &mut meter());
            let found =
                found.map(|all| length(inventory, &plan(&trips, &mut all.into_iter().flatten())));
            let best =
                Some(best_quantities(inventory, &trips, 5)).filter(|&best| best < Length::NO_PLAN);
            assert_eq!(found, best, "case {case}");
            feasible += usize::from(best.is_some());
        }
    }
    assert!(feasible > 200, "{feasible}");
}

#[test]
fn no_plan_is_cheaper_than_that_of_exact() {
    let rng = &mut Rng::new(Seed(2));
    let mut feasible = 0;
    for case in 0..90 {
        // With two customers, the order of a route makes no difference.
        let instance = random(2, 2 + usize::from(case % 9 == 0), 3, rng);
        let inventory = instance.inventory().unwrap();
        let choices = (inventory.vehicles() as usize + 1).pow(2 * inventory.days());
        let all =
            (0..choices).map(|number| best_quantities(inventory, &trips(inventory, number), 4));
        let found = solve("exact", &instance, &Remainder::whole(&instance), Stop::Ordinary);
        assert_eq!(found.length, all.min().unwrap(), "case {case}");
        feasible += usize::from(found.length < Length::NO_PLAN);
    }
    assert!(feasible > 30, "{feasible}");
}

#[test]
fn the_search_finds_the_optimum_of_most_tiny_instances_and_nothing_below_it() {
    let rng = &mut Rng::new(Seed(3));
    let [mut feasible, mut optimal] = [0; 2];
    for case in 0..120 {
        let instance = random(4, 3, 30, rng);
        let [optimum, found, built] = ["exact", "ruin_recreate", "insertion"].map(|kind| {
            solve(kind, &instance, &Remainder::whole(&instance), Stop::Ordinary).length
        });
        assert!(optimum <= found.min(built), "case {case}");
        feasible += usize::from(optimum < Length::NO_PLAN);
        optimal += usize::from(optimum < Length::NO_PLAN && found == optimum);
    }
    assert!(feasible > 30 && 10 * optimal >= 9 * feasible, "{optimal} of {feasible}");
}

#[test]
fn the_rest_of_a_plan_solves_its_remainder_and_any_solution_joins_what_is_driven() {
    let rng = &mut Rng::new(Seed(4));
    let mut cuts = 0;
    for _ in 0..60 {
        let instance = random(5, 6, 40, rng);
        let whole = Remainder::whole(&instance);
        let first = solve("insertion", &instance, &whole, Stop::Ordinary);
        let Ok(route) = whole.join(&instance, &[], &first.tour) else { continue };
        let periods = 2 + rng.below(5) as u32;
        for period in 1..periods {
            let days = 6 * period / periods;
            let cut = Cut::at_period(&instance, &route, period, periods);
            let remainder = cut.remainder(&instance);
            assert_eq!(remainder.problem(&instance).inventory().unwrap().days(), 6 - days);
            let later =
                route.deliveries().unwrap().routes().iter().filter(|route| route.day >= Day(days));
            let moved = |route: &DayRoute| {
                let mut moved = route.clone();
                moved.day.0 -= days;
                moved
            };
            let rest = DeliveryPlan::new(later.map(moved)).to_answer();
            let planned = cut.planned().unwrap();
            assert_eq!(cut.score(&instance, &remainder, &rest, planned), Ok(planned));
            assert_eq!(remainder.join(&instance, cut.driven(), &rest).as_ref(), Ok(&route));

            let other =
                solve("ruin_recreate", &instance, &remainder, Stop::LongRun(Budget::Work(100_000)));
            if other.length < Length::NO_PLAN {
                let joined: Route = remainder.join(&instance, cut.driven(), &other.tour).unwrap();
                assert_eq!(joined.length().0, route.length().0 - planned.0 + other.length.0);
                assert_eq!(
                    instance.solution_from_json(&instance.solution_to_json(&joined)),
                    Some(joined)
                );
                cuts += 1;
            }
        }
    }
    assert!(cuts > 40, "{cuts}");
}

#[test]
fn a_budget_is_spent_and_a_seed_repeats() {
    let instance = Source::new("irp:30", "".as_ref()).load().unwrap().instance;
    let whole = Remainder::whole(&instance);
    let problem = whole.problem(&instance);
    let search = Spec::new("ruin_recreate", Default::default()).unwrap();
    let budget = Budget::Work(30_000_000);
    let (traced, trace) =
        search.solve_traced(problem, Seed(1), budget, &Cancel::default()).unwrap();
    let long = solve("ruin_recreate", &instance, &whole, Stop::LongRun(budget));
    assert_eq!((&long.tour, long.spent.work), (&traced.tour, traced.spent.work));
    assert!((30_000_000..31_000_000).contains(&long.spent.work) && trace.len() > 5);
    assert!(long.length < solve("insertion", &instance, &whole, Stop::Ordinary).length);
    let time = Duration::from_millis(20);
    assert!(
        solve("ruin_recreate", &instance, &whole, Stop::LongRun(Budget::Time(time))).spent.cpu
            >= time
    );

    let cancel = Cancel::default();
    cancel.cancel();
    assert!(search.solve(problem, Seed(1), Stop::Ordinary, &cancel).unwrap().spent.work < 100_000);
    let regret =
        Spec::new("insertion", serde_json::from_value(json!({ "rule": "regret" })).unwrap());
    assert!(regret.unwrap().admit(&instance).unwrap_err().contains("farthest"));
}
