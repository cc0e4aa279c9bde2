//! The genetic algorithm with edge assembly crossover (Nagata and Kobayashi 2013, "A powerful
//! genetic algorithm using edge assembly crossover for the traveling salesman problem").
//!
//! [`initial_population`] makes the first tours, and [`population`] pairs them off in each
//! generation. [`breed`] crosses one pair: the edges in which the parents differ are split into
//! [`cycles`]; one cycle, or a [`block`] of them, turns parent A into a [`child`]; [`merge`] joins
//! the child's subtours; and [`entropy`] and [`cooling`] decide which children are kept.

mod block;
mod breed;
mod child;
mod cooling;
mod cycles;
mod entropy;
mod individual;
mod initial_population;
mod merge;
mod population;
#[cfg(test)]
mod tests;
mod thread_pool;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::{Node, Problem, Rng, Seed};

use crate::tour::graph::{CandidateLists, Direction, Graph, Vertex};
use crate::tour::{colocated, greedy};
use crate::{Failure, Heuristic, Meter, ParameterError};
use individual::Individual;
use population::Population;

/// The candidates at each vertex: its nearest, and this many in each quadrant to link clusters.
const NEAREST: usize = 10;
const PER_QUADRANT: usize = 2;

/// Under a budget or a deadline, a population of the default size stops growing when it has taken
/// this share of what was left, so that there is time for it to converge. It gets `MIN_POPULATION`
/// tours in any case.
const INITIAL_SHARE: f64 = 0.35;
const MIN_POPULATION: u64 = 8;

/// A genetic algorithm with edge assembly crossover.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Eax {
    /// The number of tours. Zero leaves it to the size of the problem, and to the time allowed.
    #[schemars(range(max = 100_000))]
    population: u32,
    /// The most children of one pair in a generation of the second stage.
    #[schemars(range(min = 1, max = 1000))]
    children: u32,
}

impl Default for Eax {
    fn default() -> Self {
        Self { population: 0, children: 30 }
    }
}

impl Heuristic for Eax {
    fn validate(&self) -> Result<(), ParameterError> {
        let wanted = "a whole number from 2 to 100000, or 0 to suit the number of cities";
        let size = matches!(self.population, 0 | 2..=100_000);
        ParameterError::require(size, "population", wanted)?;
        let children = (1..=1000).contains(&self.children);
        ParameterError::require(children, "children", "a whole number from 1 to 1000")
    }

    fn memory(&self, cities: u64) -> u64 {
        (24 * self.population(cities as usize) as u64 + 500) * cities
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
        let improve =
            &mut |graph: &Graph, start, meter: &mut Meter| self.best(graph, start, seed, meter);
        Ok(graph.to_nodes(&colocated::search(&graph, &start.clone(), start, meter, improve)))
    }
}

impl Eax {
    /// The best tour of all populations, or `start` if there is no time for a better one.
    fn best(
        &self,
        graph: &Graph,
        start: Vec<Vertex>,
        seed: Seed,
        meter: &mut Meter,
    ) -> Vec<Vertex> {
        let mut best = Individual::new(graph, start);
        if let Some(near) = CandidateLists::build(
            graph,
            Direction::Out,
            NEAREST,
            PER_QUADRANT,
            meter,
            Meter::should_stop,
        ) {
            for run in 0.. {
                let members = self.run(graph, &near, seed.child(run), meter);
                let all = [best].into_iter().chain(members);
                best = all.min_by_key(|member| member.length).expect("there is the first");
                if !meter.is_open_ended() || meter.should_stop() {
                    break;
                }
            }
        }
        best.order
    }

    fn population(&self, cities: usize) -> usize {
        match self.population {
            0 => (cities / 3).clamp(40, 200),
            given => given as usize,
        }
    }

    /// Evolves a new population until it converges or the meter says stop, and gives its tours.
    fn run(
        &self,
        graph: &Graph,
        near: &CandidateLists,
        seed: Seed,
        meter: &mut Meter,
    ) -> Vec<Individual> {
        let mut slots = vec![None; self.population(graph.len())];
        let may_shrink = self.population == 0 && meter.is_open_ended();
        let reserve =
            meter.remaining().filter(|_| may_shrink).map(|all| all * (1.0 - INITIAL_SHARE));
        let workspaces = &mut vec![(); thread_pool::thread_count(meter)];
        thread_pool::run_jobs(
            workspaces,
            (1..).zip(&mut slots),
            meter,
            |(), (index, slot), meter| {
                if index > MIN_POPULATION && reserve.is_some() && meter.remaining() < reserve {
                    return;
                }
                let tour =
                    initial_population::tour(graph, near, Rng::new(seed.child(index)), meter);
                *slot = tour.map(|tour| Individual::new(graph, tour));
                slot.iter().for_each(|member| graph.report(member.length, meter));
            },
        );
        let mut members: Vec<Individual> = slots.into_iter().flatten().collect();
        if !meter.should_stop()
            && let Some(mut population) = Population::new(graph, near, &mut members, meter)
        {
            population.evolve(self.children as usize, seed.child(0), meter);
        }
        members
    }
}
