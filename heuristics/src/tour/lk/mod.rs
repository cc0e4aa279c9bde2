//! Chained Lin–Kernighan (Lin and Kernighan 1973; Martin, Otto and Felten 1991).
//!
//! [`chain`] is the main loop of a solve, and [`search`] the move. Both work on a [`network`],
//! which turns asymmetric problems and remainders into symmetric tours.

mod ascent;
mod chain;
mod kick;
mod lists;
mod merge;
mod missing_legs;
mod network;
mod one_tree;
mod restart;
mod search;
mod state;
#[cfg(test)]
mod tests;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::{Node, Problem, Rng, Seed};

use crate::spatial::delaunay::delaunay_edges;
use crate::tour::graph::{CandidateLists, Direction, Graph, Vertex};
use crate::tour::{colocated, greedy};
use crate::{Failure, Heuristic, Meter, ParameterError};
use chain::ChainedSearch;
use lists::Lists;
use network::Network;

/// The number of kicks grows with the cities only up to this many, so that an ordinary solve of any
/// size ends soon.
const MAX_CITIES_KICKED: usize = 100_000;

/// Where stops are co-located, each place gets the kicks of this many cities, up to a total of the
/// second value. The order of the places decides the length, and a few thousand more kicks take
/// under a second.
const CITIES_PER_PLACE: usize = 10;
const MAX_CITIES_OF_PLACES: usize = 5000;

/// On directed costs, it takes about this many times the kicks to come as close to the optimum.
const DIRECTED_EFFORT: usize = 5;

/// Fewer kicks succeed on a route that does not return, or has fixed edges or missing legs. Such a
/// route gets the kicks of at least this many cities, which take a few milliseconds.
const MIN_CONSTRAINED_CITIES: usize = 200;

/// The initial candidates of each vertex: its nearest, and some in each quadrant to link clusters.
/// The lists can be short, because the ascent widens them.
const NEAREST: usize = 6;
const PER_QUADRANT: usize = 2;

/// Up to this many cities, the edges of the Delaunay triangulation are candidates too. It cannot be
/// stopped half way, so it must be quick.
const TRIANGULATE_UP_TO: usize = 30_000;
/// A city beside a long row has a Delaunay edge to each city of it. It keeps only so many.
const MAX_CANDIDATES: usize = 40;

/// Chained Lin–Kernighan.
///
/// Its work is a weighted count of the edges that it looks at.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Lk {
    /// Kicks for each city.
    #[schemars(range(min = 0, max = 1_000_000))]
    kicks: f64,
    /// The edges that each city tries.
    #[schemars(range(min = 2, max = 12))]
    candidates: u32,
    /// The most steps in one move.
    #[schemars(range(min = 1, max = 100))]
    depth: u32,
}

impl Default for Lk {
    fn default() -> Self {
        Self { kicks: 1.0, candidates: 5, depth: 50 }
    }
}

impl Heuristic for Lk {
    fn validate(&self) -> Result<(), ParameterError> {
        let kicks = (0.0..=1e6).contains(&self.kicks);
        ParameterError::require(kicks, "kicks", "a number from 0 to 1000000; it is for each city")?;
        let candidates = (2..=12).contains(&self.candidates);
        ParameterError::require(candidates, "candidates", "a whole number from 2 to 12")?;
        let depth = (1..=100).contains(&self.depth);
        ParameterError::require(depth, "depth", "a whole number from 1 to 100")
    }

    fn keeps_fixed_edges(&self) -> bool {
        true
    }

    fn ends_by_itself(&self) -> bool {
        false
    }

    fn solve(&self, problem: Problem, seed: Seed, meter: &mut Meter) -> Result<Vec<Node>, Failure> {
        let graph = Graph::new(problem);
        let start = greedy::tour(&graph, meter);
        Ok(graph.to_nodes(&self.search(problem, &graph, &start.clone(), start, seed, meter)))
    }

    /// A plan that is longer than the greedy tour is ignored. Otherwise the search starts from it,
    /// and a solve that has no deadline makes the fresh search as well.
    fn improve(
        &self,
        problem: Problem,
        planned: &[Node],
        seed: Seed,
        meter: &mut Meter,
    ) -> Result<Vec<Node>, Failure> {
        let graph = Graph::new(problem);
        let greedy = greedy::tour(&graph, meter);
        let mut starts = vec![graph.to_vertices(planned), greedy.clone()];
        if graph.length(&starts[0]) >= graph.length(&starts[1]) {
            starts.remove(0);
        } else if meter.is_open_ended() {
            starts.pop();
        }
        let tours = starts
            .into_iter()
            .map(|start| self.search(problem, &graph, &greedy, start, seed, meter));
        Ok(graph.to_nodes(&tours.min_by_key(|tour| graph.length(tour)).expect("one is left")))
    }
}

impl Lk {
    fn search(
        &self,
        problem: Problem,
        whole: &Graph,
        greedy: &[Vertex],
        start: Vec<Vertex>,
        seed: Seed,
        meter: &mut Meter,
    ) -> Vec<Vertex> {
        let instance = problem.instance();
        colocated::search(whole, greedy, start, meter, &mut |graph, start, meter| {
            let mut cities = problem.len();
            if graph.len() < whole.len() {
                let effort = if graph.is_symmetric() { 1 } else { DIRECTED_EFFORT };
                let earned = effort * (CITIES_PER_PLACE * graph.len()).min(MAX_CITIES_OF_PLACES);
                cities = earned.max(graph.len());
            }
            if !instance.is_round_trip()
                || !instance.fixed_edges().is_empty()
                || graph.has_stand_ins()
            {
                cities = cities.max(MIN_CONSTRAINED_CITIES);
            }
            self.chain(graph, start, cities, seed, meter)
        })
    }

    /// Improves a tour, with the number of kicks that is due to `cities` cities.
    fn chain(
        &self,
        graph: &Graph,
        start: Vec<Vertex>,
        cities: usize,
        seed: Seed,
        meter: &mut Meter,
    ) -> Vec<Vertex> {
        let network = Network::new(graph, graph.cost_bound());
        let Some(near) = &initial_candidates(&network, meter) else { return start };
        let kicks = match meter.is_open_ended() {
            true => u64::MAX,
            false => (self.kicks * cities.min(MAX_CITIES_KICKED) as f64).ceil() as u64,
        };
        let best = network.to_nodes(start);
        let mut chain = ChainedSearch { lk: self, network, near, best, rng: Rng::new(seed), meter };
        chain.run(kicks);
        chain.network.to_vertices(chain.best)
    }
}

/// The initial candidate lists, without missing legs. `None` if the meter says stop.
fn initial_candidates(network: &Network, meter: &mut Meter) -> Option<Lists> {
    if !network.graph.is_symmetric() {
        return Lists::new(network, meter, |_, _| 0)?.widened(network, NEAREST + 2, meter);
    }
    let near = CandidateLists::build(
        network.graph,
        Direction::Out,
        NEAREST,
        PER_QUADRANT,
        meter,
        Meter::should_stop,
    )?;
    let points = network.graph.points().filter(|_| network.len() <= TRIANGULATE_UP_TO);
    let edges = points.map(|(_, points)| delaunay_edges(points)).unwrap_or_default();
    meter.add_work(10 * edges.len() as u64);
    let mut edges = edges.into_iter().peekable();
    Lists::new(network, meter, |node, list| {
        let real = near.of(node).iter().filter(|near| !network.graph.is_stand_in(near.cost));
        list.extend(real.map(|near| near.vertex));
        while let Some([_, other]) = edges.next_if(|&[from, _]| from == node) {
            if list.len() < MAX_CANDIDATES
                && network.can_link(node, other)
                && !list.contains(&other)
            {
                list.push(other);
            }
        }
        list.len()
    })
}
