//! The new bests of a benchmark's run.

use tourlab_heuristics::{Budget, Cancel, Stop};
use tourlab_problem::{City, Geometry, Ids, Instance, Metric, Remainder, Rng};

use crate::common::{SEED, plain, random_instance, solve};
use crate::contract::specs;

/// Plain, directed, open, with a fixed edge, and with five stops at each place.
fn shapes() -> Vec<Instance> {
    let rng = &mut Rng::new(SEED);
    let [symmetric, directed] = [true, false].map(|is| random_instance(120, 100_000, is, rng));
    let open = symmetric.clone().with_ends(None, None).unwrap();
    let ids = Ids::numbers((1..=120).collect());
    let fixed =
        Instance::from_parts(symmetric.geometry().clone(), ids, City(0), vec![(City(3), City(9))]);
    let Geometry::Points(_, points) = symmetric.geometry() else { unreachable!() };
    let crowded =
        Geometry::Points(Metric::Euclidean, (0..600).map(|stop| points[stop % 120]).collect());
    vec![open, fixed.unwrap(), Instance::new(crowded).unwrap(), symmetric, directed]
}

#[test]
fn a_trace_changes_no_tour_and_falls_to_its_length() {
    let budget = Budget::Work(1_500_000);
    for instance in shapes() {
        let whole = Remainder::whole(&instance);
        let problem = whole.problem(&instance);
        for spec in specs()
            .iter()
            .filter(|spec| spec.admit(&instance).is_ok() && spec.kind() != "christofides")
            .filter(|spec| !spec.gives_bound())
        {
            let (solution, trace) =
                spec.solve_traced(problem, SEED, budget, &Cancel::default()).unwrap();
            let untraced = solve(spec, problem, SEED, Stop::LongRun(budget));
            assert_eq!(
                (&solution.tour, solution.spent.work),
                (&untraced.tour, untraced.spent.work)
            );
            let last = trace.last().unwrap();
            assert!(
                last.length == solution.length && last.spent.work <= solution.spent.work,
                "{spec:?}"
            );
            for pair in trace.windows(2) {
                assert!(pair[0].length > pair[1].length, "{spec:?}: {trace:?}");
                assert!(
                    pair[0].spent.work <= pair[1].spent.work
                        && pair[0].spent.cpu <= pair[1].spent.cpu
                );
            }
            assert!(
                trace.len() <= 110 && (spec.ends_by_itself() || trace.len() > 1),
                "{spec:?}: {trace:?}"
            );
        }
    }
}

/// These searches do not plan by their budget and keep their best, so a shorter run is the start of
/// a longer one.
#[test]
fn each_new_best_is_a_length_that_a_run_stopped_there_has() {
    for instance in shapes().iter().filter(|instance| instance.cities() == 120) {
        let whole = Remainder::whole(instance);
        let problem = whole.problem(instance);
        for spec in ["vns", "tabu", "eax", "lk"].map(plain) {
            let (_, trace) = spec
                .solve_traced(problem, SEED, Budget::Work(3_000_000), &Cancel::default())
                .unwrap();
            let stopped_at =
                |work| solve(&spec, problem, SEED, Stop::LongRun(Budget::Work(work))).length;
            let found = Vec::from_iter(trace.iter().map(|best| stopped_at(best.spent.work + 1)));
            let equal =
                found.iter().zip(&trace).filter(|(found, best)| **found == best.length).count();
            assert!(equal >= 2 || trace.len() < 4, "{spec:?}: {found:?} against {trace:?}");
        }
    }
}
