//! Budgets, long runs, restarts, deadlines, cancellation and refusals.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use tourlab_heuristics::{Budget, Call, Cancel, Failure, Program, Spec, Stop};
use tourlab_problem::fleet::Plan;
use tourlab_problem::{Geometry, Instance, Length, Metric, Node, Remainder, Seed};

use crate::common::{
    SEED, checked, generated, instance, plain, solve, solve_whole, spec, specs, with_vehicles,
};
use crate::random::{KINDS, Kind};

#[test]
fn a_long_run_spends_its_work_and_repeats() {
    let instance = &generated("vrptw:40");
    for spec in specs().iter().filter(|spec| spec.admit(instance).is_ok()) {
        let ordinary = solve_whole(spec, instance, Stop::Ordinary);
        let budget = 3 * ordinary.spent.work;
        let [long, again] =
            [0; 2].map(|_| solve_whole(spec, instance, Stop::LongRun(Budget::Work(budget))));
        assert_eq!((&long.tour, long.spent.work), (&again.tour, again.spent.work), "{spec:?}");
        if spec.ends_by_itself() {
            assert_eq!((long.tour, long.spent.work), (ordinary.tour, ordinary.spent.work));
        } else {
            assert!((budget..budget + budget / 50).contains(&long.spent.work), "{spec:?}");
        }
    }
}

#[test]
fn a_long_run_leaves_the_repair_some_of_its_budget() {
    for seed in 0..4 {
        let tight = &instance(Kind::Tsptw, 30, seed);
        for kind in ["ga", "grasp", "alns", "ruin_recreate"] {
            let long = solve_whole(&plain(kind), tight, Stop::LongRun(Budget::Work(10_000_000)));
            assert!(long.length < Length::NO_PLAN, "{kind}, seed {seed}");
        }
    }
}

#[test]
fn the_least_budget_and_a_deadline_in_the_past_still_give_a_plan() {
    for kind in KINDS.into_iter().filter(|&kind| kind != Kind::Tsptw) {
        let instance = &instance(kind, 11, 3);
        let whole = Remainder::whole(instance);
        let problem = whole.problem(instance);
        for spec in specs() {
            for budget in [Budget::Work(0), Budget::Time(Duration::ZERO)] {
                for stop in [Stop::LongRun(budget), Stop::Restarts(budget)] {
                    assert!(solve(&spec, problem, SEED, stop).length < Length::NO_PLAN, "{spec:?}");
                }
            }
            let late =
                spec.solve_alone(problem, None, SEED, Some(Instant::now()), &Cancel::default());
            assert!(checked(problem, late.unwrap()).length < Length::NO_PLAN, "{spec:?}");
        }
    }
}

#[test]
fn restarts_prefer_fewer_unserved_and_then_a_lower_cost() {
    let tight = &with_vehicles(&generated("vrptw:30"), 2);
    let whole = Remainder::whole(tight);
    let rank = |answer: &[Node]| {
        let verdict = tight.fleet().unwrap().check(&Plan::from_answer(answer).unwrap());
        (verdict.unserved.len(), verdict.cost)
    };
    let random = spec("insertion", json!({"rule": "random"}));
    let each = Vec::from_iter(
        (0..8).map(|index| solve(&random, whole.problem(tight), SEED.child(index), Stop::Ordinary)),
    );
    let budget = Budget::Work(each.iter().map(|solution| solution.spent.work).sum::<u64>() + 1);
    let best = solve_whole(&random, tight, Stop::Restarts(budget));
    assert_eq!(best.length, Length::NO_PLAN);
    assert_eq!(Some(rank(&best.tour)), each.iter().map(|solution| rank(&solution.tour)).min());
    assert_ne!(best.tour, each[0].tour);
}

#[test]
fn a_cancelled_solve_does_next_to_no_work_and_breaks_no_rule() {
    let cancel = Cancel::default();
    cancel.cancel();
    let endless = Budget::Work(u64::MAX);
    for instance in [&instance(Kind::Pdp, 12, 1), &generated("cvrp:3000"), &generated("cvrp:30000")]
    {
        let whole = Remainder::whole(instance);
        let problem = whole.problem(instance);
        for spec in specs().iter().filter(|spec| spec.admit(instance).is_ok()) {
            for stop in [Stop::Ordinary, Stop::LongRun(endless), Stop::Restarts(endless)] {
                let solution = checked(problem, spec.solve(problem, SEED, stop, &cancel).unwrap());
                assert!(solution.spent.work < 100_000 + 300 * problem.len() as u64, "{spec:?}");
            }
        }
    }
}

#[test]
fn a_kind_that_does_not_suit_is_refused_with_those_that_do() {
    let points = (0..9).map(|at| [f64::from(at), 0.0, 0.0]).collect();
    let tour = &Instance::new(Geometry::Points(Metric::Euclidean, points)).unwrap();
    let fleet = &generated("cvrp:13");
    let large = &generated("cvrp:5001");
    let rule = |rule| spec("insertion", json!({"rule": rule}));
    let cases: [(Spec, &Instance, &str); 9] = [
        (plain("lk"), fleet, "solves it: ga, external, insertion, savings, alns, ruin_recreate"),
        (plain("exact"), fleet, "it has 13 customers, and `exact` takes at most 12"),
        (plain("ga"), large, "solves it: external, savings, ruin_recreate"),
        (spec("ga", json!({"population": 1_000_000})), &generated("cvrp:2000"), "GiB"),
        (rule("nearest"), fleet, "solomon, regret, cheapest, random"),
        (rule("solomon"), tour, "farthest, nearest, cheapest, random"),
        (rule("regret"), tour, "farthest, nearest, cheapest, random"),
        (plain("savings"), tour, "plans only fleets; use a kind for tours: ga, exact"),
        (plain("ruin_recreate"), tour, "ant_colony, lk"),
    ];
    for (spec, instance, expected) in cases {
        let reason = spec.admit(instance).unwrap_err();
        assert!(reason.contains(expected), "{reason}");
        let whole = Remainder::whole(instance);
        let result = spec.solve(whole.problem(instance), SEED, Stop::Ordinary, &Cancel::default());
        assert_eq!(result, Err(Failure(reason)));
    }
}

/// A program that always gives the same answer.
struct Fixed(Vec<Node>);

impl Program for Fixed {
    fn run(&self, call: Call) -> Result<(Vec<Node>, Duration), Failure> {
        assert!(call.problem.fleet().is_some());
        Ok((self.0.clone(), Duration::ZERO))
    }
}

#[test]
fn an_external_plan_is_checked() {
    let instance = &generated("cvrp:10");
    let whole = Remainder::whole(instance);
    let run = |answer: Vec<Node>| {
        let mut external = spec("external", json!({"solver": "mine"}));
        external.set_program(Arc::new(Fixed(answer)));
        let result =
            external.solve(whole.problem(instance), Seed(1), Stop::Ordinary, &<_>::default());
        result.map(|solution| solution.length).map_err(|failure| failure.0)
    };
    let good = solve_whole(&plain("savings"), instance, Stop::Ordinary);
    assert_eq!(run(good.tour), Ok(good.length));
    assert_eq!(run(Vec::new()), Ok(Length::NO_PLAN));
    assert!(run(vec![0, 2, 1]).unwrap_err().contains("gave no plan"));
    assert!(run(vec![0, 2, 1, 1]).unwrap_err().contains("is served 2 times"));
}
