//! GRASP, the greedy randomised adaptive search procedure (Feo and Resende, 1995), on tours.
//!
//! Each iteration builds a tour as nearest neighbour does, but draws each step from a restricted
//! candidate list, and then descends to a local optimum. No iteration learns from another.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::Rng;

use crate::tour::graph::{Costs, Vertex, VertexSet};
use crate::tour::local_search::{Moves, Search};
use crate::tour::nearest_neighbour;
use crate::tour::representation::Tour;
use crate::tour::strategy::Strategy;
use crate::{Meter, ParameterError};

/// A randomised greedy construction and a local search, repeated, for tours and fleets.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Grasp {
    /// How many solutions are built and improved.
    #[schemars(range(min = 1))]
    iterations: u32,
    /// Each step is drawn from those that cost no more than the cheapest, plus this share of the way to
    /// the dearest. 0 is greedy.
    #[schemars(range(min = 0, max = 1))]
    alpha: f64,
    /// The moves of a tour's descent.
    moves: Moves,
    /// How many of its nearest each city or customer tries.
    #[schemars(range(min = 2, max = 1000))]
    neighbours: u32,
}

impl Default for Grasp {
    fn default() -> Self {
        Self { iterations: 20, alpha: 0.2, moves: Moves::OrOpt, neighbours: 10 }
    }
}

impl Grasp {
    pub fn iterations(&self, meter: &Meter) -> u64 {
        if meter.is_open_ended() { u64::MAX } else { self.iterations.into() }
    }

    /// One of the restricted candidate list of these steps with their costs.
    pub fn draw<T>(
        &self,
        steps: impl Iterator<Item = (i64, T)> + Clone,
        rng: &mut Rng,
    ) -> Option<T> {
        let costs = steps.clone().map(|(cost, _)| cost);
        let cheapest = costs.clone().min()?;
        let limit = cheapest + (self.alpha * (costs.max()? - cheapest) as f64) as i64;
        let mut restricted = steps.filter(|(cost, _)| *cost <= limit);
        restricted.nth(rng.below(restricted.clone().count())).map(|(_, step)| step)
    }
}

impl Strategy for Grasp {
    fn check_parameters(&self) -> Result<(), ParameterError> {
        ParameterError::require(self.iterations >= 1, "iterations", "at least 1")?;
        ParameterError::require((0.0..=1.0).contains(&self.alpha), "alpha", "a number from 0 to 1")
    }

    fn neighbours(&self) -> u32 {
        self.neighbours
    }

    fn drive<C: Costs, T: Tour>(&self, mut search: Search<C, T>) -> Vec<Vertex> {
        let mut best = search.tour.order();
        let mut shortest = search.length;
        for _ in 0..self.iterations(search.meter) {
            let Search { graph, lists, rng, meter, .. } = &mut search;
            let first = rng.below(graph.len()) as Vertex;
            let choose = |here, unvisited: &VertexSet| {
                let near = lists.of(here).iter().filter(|near| !graph.is_stand_in(near.cost));
                let open = near.filter(|near| unvisited.contains(near.vertex));
                self.draw(open.map(|near| (near.cost, near.vertex)), rng)
            };
            let built = nearest_neighbour::walk(graph, first, meter, Meter::should_stop, choose);
            let Some(tour) = built else { break };
            search.meter.add_work(tour.len() as u64 * u64::from(self.neighbours));
            search.restart(&tour);
            search.descend_to_local_optimum(self.moves);
            if search.length < shortest {
                shortest = search.length;
                best = search.tour.order();
            }
        }
        best
    }
}
