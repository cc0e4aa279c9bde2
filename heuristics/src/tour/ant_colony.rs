//! Ant Colony System (Dorigo and Gambardella 1997), with pheromone on candidate edges only.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::Rng;

use crate::tour::graph::{CandidateLists, Costs, Graph, Vertex, VertexSet};
use crate::tour::local_search::{Moves, Search};
use crate::tour::nearest_neighbour;
use crate::tour::representation::Tour;
use crate::tour::strategy::Strategy;
use crate::{Meter, ParameterError};

/// Ant colony optimisation.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AntColony {
    /// The tours built in an iteration.
    #[schemars(range(min = 1))]
    ants: u32,
    /// The number of iterations, each of which ends with the best tour's pheromone deposit.
    #[schemars(range(min = 1))]
    iterations: u32,
    /// The weight of an edge's cost against its pheromone: the exponent β.
    #[schemars(range(min = 0, max = 20))]
    beta: f64,
    /// The probability that an ant takes the most attractive edge instead of a random one: q₀.
    #[schemars(range(min = 0, max = 1))]
    exploitation: f64,
    /// The weight of the best tour's deposit.
    #[schemars(range(min = 0, max = 1))]
    evaporation: f64,
    /// How far an ant's passage moves an edge's pheromone back to the initial level.
    #[schemars(range(min = 0, max = 1))]
    local_evaporation: f64,
    /// Whether each ant's tour gets a 3-opt descent.
    local_search: bool,
    /// How many of its nearest cities each city tries.
    #[schemars(range(min = 2, max = 1000))]
    neighbours: u32,
}

impl Default for AntColony {
    fn default() -> Self {
        Self {
            ants: 10,
            iterations: 30,
            beta: 2.0,
            exploitation: 0.9,
            evaporation: 0.1,
            local_evaporation: 0.1,
            local_search: true,
            neighbours: 15,
        }
    }
}

impl Strategy for AntColony {
    fn check_parameters(&self) -> Result<(), ParameterError> {
        ParameterError::require(self.ants >= 1, "ants", "at least 1")?;
        ParameterError::require(self.iterations >= 1, "iterations", "at least 1")?;
        ParameterError::require((0.0..=20.0).contains(&self.beta), "beta", "0 to 20")?;
        ParameterError::require(
            (0.0..=1.0).contains(&self.exploitation),
            "exploitation",
            "0 to 1",
        )?;
        ParameterError::require((0.0..=1.0).contains(&self.evaporation), "evaporation", "0 to 1")?;
        ParameterError::require(
            (0.0..=1.0).contains(&self.local_evaporation),
            "local_evaporation",
            "0 to 1",
        )
    }

    fn neighbours(&self) -> u32 {
        self.neighbours
    }

    fn drive<C: Costs, T: Tour>(&self, mut search: Search<C, T>) -> Vec<Vertex> {
        let graph = search.graph;
        let mut best = search.tour.order();
        let mut best_length = search.length;
        // The cost of missing legs is capped, as it would otherwise dominate the deposit.
        let capped_length = |tour: &[Vertex]| {
            graph.legs(tour).map(|cost| cost.min(graph.longest_real())).sum::<i64>()
        };
        let first_length = capped_length(&best);
        let Some(mut trails) = Trails::new(graph, search.lists, self.beta, search.meter) else {
            return best;
        };
        let iterations =
            if search.meter.is_open_ended() { u64::MAX } else { self.iterations.into() };
        for _ in 0..iterations {
            for _ in 0..self.ants {
                let rng = &mut search.rng;
                let meter = &mut *search.meter;
                let first = rng.below(graph.len()) as Vertex;
                let choose = |from, unvisited: &VertexSet| {
                    trails.choose(from, unvisited, self.exploitation, rng)
                };
                let Some(walk) =
                    nearest_neighbour::walk(graph, first, meter, Meter::should_stop, choose)
                else {
                    return best;
                };
                // An ant never meets an edge of its own tour again, so the local update can wait
                // until now.
                trails.update_pheromone(&walk, self.local_evaporation, 1.0);
                meter.add_work(
                    graph.len() as u64 * u64::from(self.neighbours).min(graph.len() as u64),
                );
                search.restart(&walk);
                if self.local_search {
                    search.descend_from_all(Moves::ThreeOpt);
                }
                if search.length < best_length {
                    best = search.tour.order();
                    best_length = search.length;
                    search.report();
                }
            }
            // The deposit is 1 / best length, and the initial level 1 / (n × first length).
            let [first, shortest] = [first_length, capped_length(&best)]
                .map(|length| (length - trails.shift * graph.len() as i64).max(1) as f64);
            trails.update_pheromone(&best, self.evaporation, graph.len() as f64 * first / shortest);
        }
        best
    }
}

struct Trails<'a> {
    lists: &'a CandidateLists,
    symmetric: bool,
    /// The cheapest edge's cost if that is negative. It is taken off all costs.
    shift: i64,
    /// For each candidate edge, in the order of the lists.
    trails: Vec<Trail>,
    /// A buffer for the vertices that an ant may go to next, each with its attractiveness.
    open: Vec<(Vertex, f64)>,
}

struct Trail {
    /// The pheromone, in units of the initial level.
    pheromone: f64,
    /// (1 / cost)^β, relative to the list's cheapest edge.
    visibility: f64,
}

impl<'a> Trails<'a> {
    /// Gives `None` if the meter says stop.
    fn new(graph: &Graph, lists: &'a CandidateLists, beta: f64, meter: &mut Meter) -> Option<Self> {
        let all = 0..graph.len() as Vertex;
        let shift = all.clone().map(|from| lists.of(from)[0].cost).fold(0, i64::min);
        // Costs are rounded, so one of 0 stands for up to a half.
        let size = |cost: i64| ((cost - shift) as f64).max(0.5);
        let mut trails = Vec::new();
        for from in all {
            if from % 256 == 0 && meter.should_stop() {
                return None;
            }
            let list = lists.of(from);
            trails.extend(list.iter().map(|near| Trail {
                pheromone: 1.0,
                visibility: libm::pow(size(list[0].cost) / size(near.cost), beta),
            }));
            meter.add_work(4 * list.len() as u64);
        }
        Some(Self { lists, symmetric: graph.is_symmetric(), shift, trails, open: Vec::new() })
    }

    /// Where an ant goes next, unless every candidate is visited.
    fn choose(
        &mut self,
        from: Vertex,
        unvisited: &VertexSet,
        exploitation: f64,
        rng: &mut Rng,
    ) -> Option<Vertex> {
        let edges = self.lists.of(from).iter().zip(&self.trails[self.lists.span(from)]);
        let open = edges.filter(|(near, _)| unvisited.contains(near.vertex));
        self.open.clear();
        self.open
            .extend(open.map(|(near, trail)| (near.vertex, trail.pheromone * trail.visibility)));
        let mut open = self.open.iter().copied();
        let (top, _) = open.clone().reduce(|a, b| if b.1 > a.1 { b } else { a })?;
        if rng.unit() < exploitation {
            return Some(top);
        }
        let mut ticket =
            rng.unit() * open.clone().map(|(_, attractiveness)| attractiveness).sum::<f64>();
        let drawn = open.find(|&(_, attractiveness)| {
            ticket -= attractiveness;
            ticket < 0.0
        });
        Some(drawn.map_or(top, |(vertex, _)| vertex))
    }

    /// Moves the pheromone on a tour's edges a share of the way to `level`.
    fn update_pheromone(&mut self, tour: &[Vertex], share: f64, level: f64) {
        for (&a, &b) in tour.iter().zip(tour.iter().cycle().skip(1)) {
            for (from, to) in [(a, b), (b, a)].into_iter().take(1 + usize::from(self.symmetric)) {
                if let Some(at) = self.lists.of(from).iter().position(|near| near.vertex == to) {
                    let trail = &mut self.trails[self.lists.span(from).start + at];
                    trail.pheromone += share * (level - trail.pheromone);
                }
            }
        }
    }
}
