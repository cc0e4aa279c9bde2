//! The search from a random tour and with no heuristic, so that a wrong bound would cut off the optimum.

use tourlab_problem::{City, Geometry, Matrix, Metric, Remainder, Rng, Route};

use super::*;
use crate::tour::exact::Exact;
use crate::tour::graph::tests::{for_each_problem, meter};
use crate::tour::local_search::Start;
use crate::{Budget, Cancel};

/// The length of its tour, and its bound.
fn unaided(problem: Problem, meter: &mut Meter) -> [i64; 2] {
    let graph = &Graph::new(problem);
    let start = Start::Random.tour(graph, &mut Rng::new(Seed(3)), meter);
    let mut search = Search::new(Network { graph }, start.clone(), meter);
    let bound = tree::explore(&mut search, |_, _| start.clone(), meter);
    let tour = graph.to_nodes(&search.tour);
    problem.path(&tour).unwrap();
    let length = problem.length(&tour).0;
    [length, bound.saturating_add(length - search.length)]
}

fn length_by(heuristic: &dyn Heuristic, problem: Problem) -> i64 {
    problem.length(&heuristic.solve(problem, Seed(1), &mut meter()).unwrap()).0
}

/// With ties, repeated places, missing legs, and huge distances that differ by one.
fn awkward(cities: usize, rng: &mut Rng) -> Instance {
    let sort = rng.below(8);
    let is_symmetric = rng.below(2) == 0;
    let mut draw = || match sort {
        0 => Some(rng.below(3) as i64),
        1 => Some(rng.below(2000) as i64 - 1000),
        2 => Some(rng.below(100) as i64).filter(|_| rng.below(2) == 0),
        3 => Some((1 << 50) + rng.below(9) as i64),
        4 => Some(((rng.below(3) as i64) << 50) + rng.below(4) as i64),
        _ => Some(rng.below(1 << 50) as i64),
    };
    let cells = Vec::from_iter((0..cities * cities).map(|_| draw()));
    let cell = |a: usize, b: usize| match is_symmetric {
        _ if a == b => Some(0),
        true => cells[a.min(b) * cities + a.max(b)],
        false => cells[a * cities + b],
    };
    let step = if sort == 6 { 10.0 } else { 1e14 };
    let places = (0..cities).map(|_| [rng.below(3) as f64 * step, rng.below(4) as f64 * step, 0.0]);
    let geometry = match sort {
        6.. => Geometry::Points(Metric::Euclidean, places.collect()),
        _ => Geometry::Matrix(Matrix::from_legs(cities, cell)),
    };
    let end = [Some(City(0)), Some(City(0)), Some(City(1)), None][rng.below(4)];
    Instance::new(geometry).unwrap().with_ends(Some(City(0)), end).unwrap()
}

#[test]
fn it_agrees_with_the_dynamic_programme_on_thousands_of_remainders() {
    let rng = &mut Rng::new(Seed(1));
    for case in 0..4000 {
        let instance = awkward(7 + rng.below(8), rng);
        let mut order = Route::in_file_order(&instance).cities().to_vec();
        let last = order.len() - 1;
        rng.shuffle(&mut order[1..last]);
        let remainder = Remainder::after(&instance, &order[..1 + rng.below(3)]);
        let problem = remainder.problem(&instance);
        let optimum = length_by(&Exact {}, problem);
        assert_eq!(unaided(problem, &mut meter()), [optimum; 2], "case {case}");
    }
}

#[test]
fn no_heuristic_beats_it_where_it_needs_combs_and_branches() {
    for_each_problem(&[30, 55], |problem| {
        let [length, bound] = unaided(problem, &mut meter());
        assert_eq!(length, bound);
        assert!(length <= length_by(&Lk::default(), problem));
    });
}

#[test]
fn wherever_it_is_stopped_its_bound_holds() {
    let mut open_gaps = 0;
    for_each_problem(&[40], |problem| {
        let optimum = length_by(&BranchAndCut::default(), problem);
        for work in (10..22).map(|power| Budget::Work(1 << power)) {
            let [length, bound] =
                unaided(problem, &mut Meter::new(Some(work), false, &Cancel::default()));
            assert!(bound <= optimum && optimum <= length);
            open_gaps += usize::from(bound > i64::MIN / 2 && bound < optimum);
        }
    });
    assert!(open_gaps > 50, "{open_gaps}");
}
