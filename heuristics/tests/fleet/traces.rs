//! The new bests of a benchmark's run on a fleet.

use tourlab_heuristics::{Budget, Cancel, Stop};
use tourlab_problem::Remainder;

use crate::common::{SEED, generated, plain, solve, with_vehicles};

const BUDGET: Budget = Budget::Work(20_000_000);

#[test]
fn a_trace_changes_no_plan_and_falls_to_its_cost() {
    for instance in ["cvrp:60", "vrptw:60"].map(generated) {
        let whole = Remainder::whole(&instance);
        let problem = whole.problem(&instance);
        for spec in ["savings", "ga", "alns", "ruin_recreate"].map(plain) {
            let (solution, trace) =
                spec.solve_traced(problem, SEED, BUDGET, &Cancel::default()).unwrap();
            assert_eq!(solution.tour, solve(&spec, problem, SEED, Stop::LongRun(BUDGET)).tour);
            let last = trace.last().unwrap();
            assert_eq!(last.length, solution.length);
            assert!(trace.is_sorted_by(|a, b| a.length > b.length && a.spent.work <= b.spent.work));
            // A search that finds its best with its last step has not reported the true costs.
            let is_seen = trace.len() > 2 && last.spent.work < solution.spent.work;
            assert_eq!(is_seen, !spec.ends_by_itself(), "{spec:?}: {trace:?}");
        }
    }
}

#[test]
fn a_run_with_no_plan_has_no_new_best() {
    let instance = with_vehicles(&generated("cvrp:60"), 1);
    let whole = Remainder::whole(&instance);
    let solved = plain("ruin_recreate").solve_traced(
        whole.problem(&instance),
        SEED,
        BUDGET,
        &Cancel::default(),
    );
    assert_eq!(solved.unwrap().1, []);
}
