//! The local search that `two_opt`, `annealing`, `tabu`, `vns`, `grasp` and `ant_colony` share: a tour, its
//! moves over candidate lists, and the descent to a local optimum.
//!
//! A unit of work is about one edge evaluated.

mod best;
mod moves;
mod scan;
mod search;
#[cfg(test)]
mod tests;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::Rng;

pub(crate) use best::BestTour;
pub(crate) use moves::{Move, Moves, Shape};
pub(crate) use search::Search;

use crate::Meter;
use crate::tour::graph::{CandidateLists, Costs, Graph, Vertex, with_costs};
use crate::tour::representation::{Array, TWO_LEVEL_FROM, Tour, TwoLevel};
use crate::tour::{greedy, nearest_neighbour};

/// The tour that a search begins with.
#[derive(Clone, Copy, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Start {
    Random,
    /// From a random city.
    NearestNeighbour,
    Greedy,
}

impl Start {
    pub fn tour(self, graph: &Graph, rng: &mut Rng, meter: &mut Meter) -> Vec<Vertex> {
        match self {
            Self::Random => {
                let mut tour = graph.any_tour();
                let forced_below = graph.forced_below();
                // Of each forced edge, only the even end is shuffled. The odd end is put back after
                // it.
                tour.retain(|&vertex| vertex >= forced_below || vertex % 2 == 0);
                rng.shuffle(&mut tour[1..]);
                let with_forced = |vertex| {
                    std::iter::once(vertex).chain((vertex < forced_below).then_some(vertex + 1))
                };
                tour.into_iter().flat_map(with_forced).collect()
            }
            Self::NearestNeighbour => {
                nearest_neighbour::tour(graph, rng.below(graph.len()) as Vertex, meter)
            }
            Self::Greedy => greedy::tour(graph, meter),
        }
    }
}

/// The tour after one 3-opt descent.
pub(crate) fn three_opt_descent(
    graph: &Graph,
    near: &CandidateLists,
    tour: &[Vertex],
    rng: Rng,
    meter: &mut Meter,
) -> Vec<Vertex> {
    fn descend<C: Costs, T: Tour>(mut search: Search<C, T>) -> Vec<Vertex> {
        search.descend_from_all(Moves::ThreeOpt);
        search.tour.order()
    }
    with_costs!(graph, |costs| match graph.len() {
        ..TWO_LEVEL_FROM => descend(Search::<_, Array>::new(graph, costs, near, tour, rng, meter)),
        _ => descend(Search::<_, TwoLevel>::new(graph, costs, near, tour, rng, meter)),
    })
}
