//! What every kind for fleets must do. A new kind is tested here as soon as it is registered.

use serde_json::json;
use tourlab_heuristics::Stop;
use tourlab_problem::Length;

use crate::common::{
    SEED, for_each_problem, generated, instance, solve, solve_whole, spec, specs, with_vehicles,
};
use crate::random::{KINDS, Kind};

#[test]
fn plans_pass_the_checker_and_serve_everyone_where_vehicles_are_plenty() {
    for spec in specs() {
        let mut solves = 0;
        let mut no_plans = 0;
        for_each_problem(
            |seed| [1, 2, 3, 5, 8, 10, 16, 25][seed as usize % 8],
            24,
            |kind, period, instance, problem| {
                if spec.admit(instance).is_ok() {
                    let is_plan =
                        solve(&spec, problem, SEED, Stop::Ordinary).length < Length::NO_PLAN;
                    assert!(is_plan || period > 0 || kind == Kind::Tsptw, "{spec:?} on {kind:?}");
                    solves += 1;
                    no_plans += usize::from(!is_plan);
                }
            },
        );
        assert!(no_plans * 100 <= solves, "{spec:?} has no plan in {no_plans} of {solves}");
    }
}

#[test]
fn every_crossover_gives_plans_that_pass_the_checker() {
    let crossovers = "pmx order cycle edge_recombination alternating_edges two_point uniform_order \
                      shuffle subtour_exchange";
    let crossovers = crossovers.split(' ').map(|name| ("crossover", name));
    for (key, value) in crossovers.chain(["random", "nearest"].map(|rule| ("on_conflict", rule))) {
        let ga = spec("ga", json!({key: value, "population": 11, "generations": 10}));
        for_each_problem(
            |seed| [1, 2, 3, 14][seed as usize],
            4,
            |kind, period, _, problem| {
                let is_plan = solve(&ga, problem, SEED, Stop::Ordinary).length < Length::NO_PLAN;
                assert!(is_plan || period > 0 || kind == Kind::Tsptw, "{ga:?} on {kind:?}");
            },
        );
    }
}

#[test]
fn a_fleet_that_is_too_small_gives_no_plan_and_breaks_no_rule() {
    for kind in KINDS.into_iter().filter(|&kind| kind != Kind::Tsptw) {
        let tight = &with_vehicles(&instance(kind, 120, 1), 1);
        for spec in specs().iter().filter(|spec| spec.admit(tight).is_ok()) {
            let solution = solve_whole(spec, tight, Stop::Ordinary);
            assert!(
                solution.length == Length::NO_PLAN || kind == Kind::Pdp,
                "{spec:?} on {kind:?}"
            );
            assert!(solution.tour.len() > 2, "{spec:?} on {kind:?} serves nobody");
        }
    }
}

/// Above 100 customers insertions are tried near neighbours, and above 1,500 there is no table.
#[test]
fn large_instances_get_plans() {
    let quick = |kind| match kind {
        "ga" => spec(kind, json!({"population": 4, "generations": 2})),
        "alns" | "ruin_recreate" => spec(kind, json!({"effort": 0.01})),
        _ => spec(kind, json!({})),
    };
    let awkward = [Kind::Cvrp, Kind::Vrptw, Kind::Mdvrp, Kind::Pdp]
        .into_iter()
        .flat_map(|kind| (0..3).map(move |seed| instance(kind, 150, seed)));
    for instance in awkward.chain([generated("vrptw:1600")]) {
        for spec in ["savings", "insertion", "ga", "alns", "ruin_recreate"].map(quick) {
            assert!(
                solve_whole(&spec, &instance, Stop::Ordinary).length < Length::NO_PLAN,
                "{spec:?}"
            );
        }
    }
}

/// A change here needs a new version of the kind in the registry.
#[test]
fn a_seed_gives_the_same_plan_and_work_on_every_machine() {
    let instances = KINDS.map(|kind| instance(kind, 12, 2));
    let larger = [generated("cvrp:30:1"), generated("vrptw:30:1")];
    let found = Vec::from_iter(specs().iter().map(|spec| {
        let admitted = instances.iter().chain(&larger).filter(|one| spec.admit(one).is_ok());
        let mut cost = 0;
        let mut work = 0;
        for instance in admitted {
            let [first, second] = [0; 2].map(|_| solve_whole(spec, instance, Stop::Ordinary));
            assert_eq!((&first.tour, first.spent.work), (&second.tour, second.spent.work));
            cost += first.length.0;
            work += first.spent.work;
        }
        format!("{spec:?}: {cost}, {work}")
    }));
    assert_eq!(
        found,
        [
            "ga: 156217, 7067590",
            "exact: 210, 7366307",
            "insertion: 164901, 40229",
            "savings: 153413, 68536",
            "alns: 137554, 3674089",
            "ruin_recreate: 136829, 3763423",
            "grasp: 141405, 4653638",
            "insertion rule=\"regret\": 153141, 53172",
            "insertion rule=\"cheapest\": 187868, 53523",
            "insertion rule=\"random\": 177246, 27550"
        ]
    );
}
