//! Routes that do not return, and fixed edges, alone and together, against brute force.

use std::path::Path;

use tourlab_heuristics::{Budget, Cancel, Spec, Stop};
use tourlab_problem::{City, Ids, Instance, Node, Problem, Remainder, Rng, Route, Seed, Source};

use crate::common::{SEED, plain, random_instance, solve};
use crate::contract::specs;
use crate::generate::{FORMS, orders};

/// An instance with these ends and edges, in place of its own.
fn changed(instance: &Instance, ends: [Option<City>; 2], edges: Vec<(City, City)>) -> Instance {
    let ids = Ids::numbers((1..=instance.cities() as i64).collect());
    let fixed = Instance::from_parts(instance.geometry().clone(), ids, City(0), edges);
    fixed.unwrap().with_ends(ends[0], ends[1]).unwrap()
}

/// Calls `check` with each kind of ends, and with this share of a random route's legs fixed: on
/// the whole, and on what is left of that route after two cities.
fn for_each_shape(base: &Instance, share: f64, rng: &mut Rng, mut check: impl FnMut(Problem)) {
    let mut cities: Vec<City> = (0..base.cities() as u32).map(City).collect();
    rng.shuffle(&mut cities);
    let [first, last] = [cities.first().copied(), cities.last().copied()];
    for ends in [[first, first], [first, last], [first, None], [None, last], [None, None]] {
        let open = changed(base, ends, Vec::new());
        let route = Route::new(&open, cities.clone()).unwrap();
        let mut edges: Vec<_> = route.legs(&open).filter(|_| rng.unit() < share).collect();
        for edge in edges.iter_mut().filter(|_| base.is_symmetric() && rng.below(2) == 0) {
            *edge = (edge.1, edge.0);
        }
        let instance = changed(base, ends, edges);
        for visited in [0, 2] {
            check(Remainder::after(&instance, &cities[..visited]).problem(&instance));
        }
    }
}

fn keeps_fixed_edges(problem: Problem, tour: &[Node]) -> bool {
    let drives =
        |from, to| (0..tour.len()).any(|at| [tour[at], tour[(at + 1) % tour.len()]] == [from, to]);
    let edges = problem.fixed_edges();
    edges
        .iter()
        .all(|edge| drives(edge.from, edge.to) || edge.either_way && drives(edge.to, edge.from))
}

/// The shortest tour that keeps the fixed edges and the first nodes of this one.
fn brute_force(problem: Problem, tour: &mut [Node], kept: usize, best: &mut i64) {
    if kept == tour.len() && problem.length(tour).0 < *best && keeps_fixed_edges(problem, tour) {
        *best = problem.length(tour).0;
    }
    for at in kept..tour.len() {
        tour.swap(kept, at);
        brute_force(problem, tour, kept + 1, best);
        tour.swap(kept, at);
    }
}

fn checked_length(spec: &Spec, problem: Problem, stop: Stop) -> i64 {
    let found = solve(spec, problem, SEED, stop);
    assert!(keeps_fixed_edges(problem, &found.tour), "{spec:?} on {problem:?}");
    found.length.0
}

#[test]
fn exact_and_lk_find_the_optimum_of_brute_force() {
    let rng = &mut Rng::new(SEED);
    for case in 0..72 {
        let base = random_instance(3 + case / 12, 1000, case % 2 == 0, rng);
        for_each_shape(&base, [0.0, 0.3, 0.7][case % 3], rng, |problem| {
            let mut optimum = i64::MAX;
            brute_force(
                problem,
                &mut (0..problem.len() as Node).collect::<Vec<_>>(),
                1,
                &mut optimum,
            );
            for kind in ["exact", "lk"] {
                let found =
                    checked_length(&plain(kind), problem, Stop::LongRun(Budget::Work(100_000)));
                assert_eq!(found, optimum, "{kind} on {problem:?}");
            }
        });
    }
}

#[test]
fn every_kind_gives_a_fair_route_that_keeps_the_fixed_edges_it_admits() {
    let rng = &mut Rng::new(SEED);
    let specs = specs();
    let mut bases: Vec<Instance> = FORMS.map(|form| orders(form, 8, 24, 0.0, SEED)).into();
    for (cities, symmetric) in [(4, true), (5, false), (6, true), (30, false), (70, true)] {
        bases.push(random_instance(cities, 1000, symmetric, rng));
    }
    for (base, share) in bases.iter().flat_map(|base| [0.0, 0.4].map(|share| (base, share))) {
        for_each_shape(base, share, rng, |problem| {
            let admitted = specs.iter().filter(|spec| spec.admit(problem.instance()).is_ok());
            let good = checked_length(&plain("lk"), problem, Stop::Ordinary);
            for spec in admitted {
                let found = checked_length(spec, problem, Stop::LongRun(Budget::Work(100_000)));
                let is_weak = spec.kind() == "ga" || !base.is_symmetric();
                assert!(is_weak || found <= 2 * good, "{spec:?}: {found} for {good}");
            }
        });
    }
}

#[test]
fn plans_and_cancels_keep_the_fixed_edges() {
    let rng = &mut Rng::new(SEED);
    let cancelled = Cancel::default();
    cancelled.cancel();
    for symmetric in [true, false] {
        for_each_shape(&random_instance(14, 1000, symmetric, rng), 0.5, rng, |problem| {
            let best = solve(&plain("exact"), problem, SEED, Stop::Ordinary);
            let backwards: Vec<Node> = best.tour.iter().rev().copied().collect();
            let careless: Vec<Node> = (0..problem.len() as Node).collect();
            for spec in ["lk", "two_opt", "greedy", "exact"].map(plain) {
                for cancel in [&cancelled, &Cancel::default()] {
                    for plan in [&best.tour, &backwards, &careless] {
                        let found =
                            spec.solve_alone(problem, Some(plan), SEED, None, cancel).unwrap();
                        problem.path(&found.tour).unwrap();
                        assert!(keeps_fixed_edges(problem, &found.tour), "{spec:?}");
                        let starts_from_best = spec.kind() == "two_opt" && *plan == best.tour;
                        assert!(!starts_from_best || found.length == best.length);
                    }
                }
            }
        });
    }
}

#[test]
fn nearest_neighbour_solves_a_remainder_as_its_own_route_does() {
    let rng = &mut Rng::new(SEED);
    let spec = plain("nearest_neighbour");
    for (cities, symmetric, share) in [(12, true, 0.4), (12, false, 0.4), (270, true, 0.0)] {
        for_each_shape(&random_instance(cities, 20, symmetric, rng), share, rng, |problem| {
            let path = |visited: &[City]| {
                let remainder = Remainder::after(problem.instance(), visited);
                let left = remainder.problem(problem.instance());
                left.path(&solve(&spec, left, SEED, Stop::Ordinary).tour).unwrap()
            };
            let route: Vec<City> =
                problem.instance().start().into_iter().chain(path(&[])).collect();
            for visited in [1, 2, 5, cities - 3] {
                assert_eq!(path(&route[..visited]), route[visited..]);
            }
        });
    }
}

#[test]
fn lk_takes_a_free_end_to_the_best_cluster_for_the_work_of_a_round_trip() {
    let mut gaps = Vec::new();
    for seed in 1..=6 {
        let closed = Source::new(&format!("clustered:100:{seed}"), Path::new(".")).load();
        let closed = closed.unwrap().instance;
        let run = |kind, instance: &Instance| {
            solve(
                &plain(kind),
                Remainder::whole(instance).problem(instance),
                Seed(seed),
                Stop::Ordinary,
            )
        };
        for start in [Some(City(0)), None] {
            let open = closed.clone().with_ends(start, None).unwrap();
            let found = run("lk", &open);
            assert!(found.spent.work < 4 * run("lk", &closed).spent.work);
            gaps.push(found.length.0 as f64 / run("eax", &open).length.0 as f64 - 1.0);
        }
    }
    assert!(gaps.iter().sum::<f64>() < 0.002 * gaps.len() as f64, "{gaps:?}");
}

fn with_edges(symmetric: bool, edges: &[[u32; 2]]) -> Instance {
    let base = random_instance(6, 1000, symmetric, &mut Rng::new(SEED));
    changed(&base, [Some(City(0)); 2], edges.iter().map(|&[a, b]| (City(a), City(b))).collect())
}

#[test]
fn a_kind_that_would_ignore_fixed_edges_names_those_that_do_not() {
    for kind in ["ga", "insertion", "christofides"] {
        let why = plain(kind).admit(&with_edges(true, &[[1, 3]])).unwrap_err();
        assert!(why.contains("FIXED_EDGES_SECTION") && why.contains("does: exact, eax"), "{why}");
        assert!(why.contains(", lk") && why.contains(kind), "{why}");
    }
}

#[test]
fn fixed_edges_that_no_route_can_hold_are_refused_with_the_cause() {
    let cases: [(bool, &[[u32; 2]], &str); 7] = [
        (true, &[[1, 2], [1, 3], [4, 1]], "city 2 has more"),
        (true, &[[0, 2], [0, 3], [4, 0]], "city 1 has more"),
        (false, &[[1, 2], [1, 3]], "city 2 has more"),
        (false, &[[1, 0], [2, 0]], "city 1 has more"),
        (true, &[[1, 2], [2, 3], [3, 1]], "at city 2 close"),
        (true, &[[0, 2], [2, 3], [3, 0]], "at city 3 close"),
        (false, &[[4, 5], [5, 4]], "at city 5 close"),
    ];
    for (symmetric, edges, cause) in cases {
        let instance = with_edges(symmetric, edges);
        let whole = Remainder::whole(&instance);
        let why = plain("lk").admit(&instance).unwrap_err();
        assert!(why.contains(cause), "{why}");
        let solved =
            plain("lk").solve(whole.problem(&instance), SEED, Stop::Ordinary, &Cancel::default());
        assert_eq!(solved.unwrap_err().0, why);
    }
}

#[test]
#[ignore = "needs the TSPLIB files"]
fn linhp318_is_solved_with_its_fixed_edge() {
    let instance = Source::new("tsplib:linhp318", Path::new(".")).load().unwrap().instance;
    let whole = Remainder::whole(&instance);
    let stop = Stop::LongRun(Budget::Work(100_000_000));
    let found = checked_length(&plain("lk"), whole.problem(&instance), stop);
    // The published optimum is that of the path, without the fixed edge.
    let (from, to) = instance.fixed_edges()[0];
    assert_eq!(found - instance.distance(from, to).0, 41_345);
}
