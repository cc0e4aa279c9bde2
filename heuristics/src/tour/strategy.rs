//! What turns a way of driving a local search into a heuristic.
//!
//! `two_opt`, `annealing`, `tabu`, `vns`, `grasp` and `ant_colony` implement [`Strategy`]. The first tour,
//! the candidate lists, co-located stops and the choice of a tour representation are handled here.

use tourlab_problem::{Node, Problem, Rng, Seed};

use crate::tour::graph::{CandidateLists, CostStore, Costs, Direction, Graph, Neighbour, Vertex};
use crate::tour::local_search::{Search, Start};
use crate::tour::representation::{Array, TWO_LEVEL_FROM, Tour, TwoLevel};
use crate::tour::{colocated, greedy};
use crate::{Failure, Heuristic, Meter, ParameterError};

/// A kind that drives a [`Search`]. Implementing this makes it a [`Heuristic`].
pub(crate) trait Strategy: Send + Sync {
    const ENDS_BY_ITSELF: bool = false;

    /// Refuses invalid parameters. `neighbours` is checked for all strategies alike.
    fn check_parameters(&self) -> Result<(), ParameterError> {
        Ok(())
    }

    /// How many of its cheapest edges are candidates at each vertex.
    fn neighbours(&self) -> u32;

    fn start(&self) -> Start {
        Start::NearestNeighbour
    }

    /// The best tour found, which is no longer than the one that the search holds at first.
    fn drive<C: Costs, T: Tour>(&self, search: Search<C, T>) -> Vec<Vertex>;

    /// One solve, from the `planned` tour if there is one.
    fn run(
        &self,
        problem: Problem,
        planned: Option<&[Node]>,
        seed: Seed,
        meter: &mut Meter,
    ) -> Vec<Node> {
        let graph = &Graph::new(problem);
        let mut rng = Rng::new(seed);
        let tour = match planned {
            Some(planned) => graph.to_vertices(planned),
            None => self.start().tour(graph, &mut rng, meter),
        };
        let guide = match (planned, self.start()) {
            (None, Start::NearestNeighbour | Start::Greedy) => tour.clone(),
            _ => greedy::tour(graph, &mut meter.uncounted()),
        };
        let mut stages = std::iter::once(rng).chain((0..).map(|stage| Rng::new(seed.child(stage))));
        graph.to_nodes(&colocated::search(graph, &guide, tour, meter, &mut |graph, tour, meter| {
            self.run_from(graph, tour, stages.next().expect("they never end"), meter)
        }))
    }

    /// One search of a graph, from this tour.
    fn run_from(
        &self,
        graph: &Graph,
        tour: Vec<Vertex>,
        rng: Rng,
        meter: &mut Meter,
    ) -> Vec<Vertex> {
        let nearest = self.neighbours() as usize;
        let Some(lists) = CandidateLists::build(
            graph,
            Direction::Out,
            nearest,
            nearest / 4,
            meter,
            Meter::should_stop,
        ) else {
            return tour;
        };
        macro_rules! drive {
            ($costs:expr, $tour:ty) => {
                self.drive(Search::<_, $tour>::new(graph, $costs, &lists, &tour, rng, meter))
            };
        }
        match (graph.store(), graph.len() >= TWO_LEVEL_FROM) {
            (CostStore::Table(costs), _) => drive!(costs, Array),
            (CostStore::Plane(costs), false) => drive!(costs, Array),
            (CostStore::Plane(costs), true) => drive!(costs, TwoLevel),
            (CostStore::Lookup(costs), false) => drive!(costs, Array),
            (CostStore::Lookup(costs), true) => drive!(costs, TwoLevel),
        }
    }
}

impl<S: Strategy> Heuristic for S {
    fn validate(&self) -> Result<(), ParameterError> {
        self.check_parameters()?;
        ParameterError::require((2..=1000).contains(&self.neighbours()), "neighbours", "2 to 1000")
    }

    /// Quadrants can double a list, and a kind may keep as much again for each edge.
    fn memory(&self, cities: u64) -> u64 {
        cities * u64::from(self.neighbours()).min(cities) * 4 * size_of::<Neighbour>() as u64
    }

    fn keeps_fixed_edges(&self) -> bool {
        true
    }

    fn ends_by_itself(&self) -> bool {
        S::ENDS_BY_ITSELF
    }

    fn solve(&self, problem: Problem, seed: Seed, meter: &mut Meter) -> Result<Vec<Node>, Failure> {
        Ok(self.run(problem, None, seed, meter))
    }

    fn improve(
        &self,
        problem: Problem,
        planned: &[Node],
        seed: Seed,
        meter: &mut Meter,
    ) -> Result<Vec<Node>, Failure> {
        Ok(self.run(problem, Some(planned), seed, meter))
    }
}
