//! The genetic algorithm of Zakharov and Mugayskikh (2018).
//!
//! [`evolve`] is the main loop. It keeps its tours in a store, which also performs the crossover.
//! For Grefenstette's crossover the store is [`small`] where a city and a cost fit in one word, and
//! [`large`] for any other problem. The other crossovers share [`classic`].

mod classic;
mod evolve;
mod large;
mod select;
mod simd;
mod small;
#[cfg(test)]
mod tests;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::{Node, Problem, Rng, Seed};

use crate::{Failure, Heuristic, Meter, ParameterError};
use classic::Classic;
pub(crate) use classic::Operator;
use large::Large;
use simd::{Level, Portable, Simd};
use small::Small;

/// The paper's genetic algorithm.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Ga {
    /// The tours in a generation.
    #[schemars(range(min = 2, max = 1_000_000))]
    pub(crate) population: u32,
    /// The number of generations. A long run or a time limit overrides it.
    pub(crate) generations: u32,
    /// How two parents make a child.
    pub(crate) crossover: Crossover,
    /// Where Grefenstette's crossover goes when the next city is already in the child.
    pub(crate) on_conflict: OnConflict,
    /// The chance that a child is mutated.
    #[schemars(range(min = 0, max = 1))]
    pub(crate) mutation_rate: f64,
}

#[derive(Clone, Copy, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Crossover {
    Grefenstette,
    Pmx,
    Order,
    Cycle,
    EdgeRecombination,
    AlternatingEdges,
    TwoPoint,
    UniformOrder,
    Shuffle,
    SubtourExchange,
}

#[derive(Clone, Copy, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum OnConflict {
    Random,
    OtherParent,
    Nearest,
}

impl Default for Ga {
    fn default() -> Self {
        Self {
            population: 100,
            generations: 100,
            crossover: Crossover::Grefenstette,
            on_conflict: OnConflict::OtherParent,
            mutation_rate: 0.05,
        }
    }
}

impl Heuristic for Ga {
    fn validate(&self) -> Result<(), ParameterError> {
        let size = (2..=1_000_000).contains(&self.population);
        ParameterError::require(size, "population", "a whole number from 2 to 1000000")?;
        let rate = (0.0..=1.0).contains(&self.mutation_rate);
        ParameterError::require(rate, "mutation_rate", "a number from 0 to 1")
    }

    fn memory(&self, cities: u64) -> u64 {
        16 * u64::from(self.population) * cities
    }

    fn ends_by_itself(&self) -> bool {
        false
    }

    fn solve(&self, problem: Problem, seed: Seed, meter: &mut Meter) -> Result<Vec<Node>, Failure> {
        if self.crossover == Crossover::Grefenstette {
            return Ok(self.solve_at(Level::chosen(), problem, seed, meter));
        }
        let store = Classic::new(problem, self.rows(), self.crossover);
        Ok(self.evolve(Portable, problem, store, Rng::new(seed), meter))
    }
}

impl Ga {
    fn solve_at(&self, level: Level, problem: Problem, seed: Seed, meter: &mut Meter) -> Vec<Node> {
        match level {
            Level::Portable(simd) => self.solve_with(simd, problem, seed, meter),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(simd) => self.solve_with(simd, problem, seed, meter),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(simd) => self.solve_with(simd, problem, seed, meter),
        }
    }

    /// Each store draws random numbers in its own way, so the choice of store must depend on the
    /// problem alone, and never on the processor.
    fn solve_with<S: Simd + small::Walk>(
        &self,
        simd: S,
        problem: Problem,
        seed: Seed,
        meter: &mut Meter,
    ) -> Vec<Node> {
        let rows = self.rows();
        let rule = self.on_conflict;
        let rng = Rng::new(seed);
        if let Some(store) = Small::new(simd, problem, rows, rule) {
            return self.evolve(simd, problem, store, rng, meter);
        }
        let narrow_costs = i32::try_from(problem.instance().distance_bound().0).is_ok();
        match (problem.len() <= large::MAX_NARROW_NODES, narrow_costs) {
            (true, true) => self.evolve(
                simd,
                problem,
                Large::<_, u16, i32>::new(simd, problem, rows, rule),
                rng,
                meter,
            ),
            (false, true) => self.evolve(
                simd,
                problem,
                Large::<_, u32, i32>::new(simd, problem, rows, rule),
                rng,
                meter,
            ),
            (_, false) => self.evolve(
                simd,
                problem,
                Large::<_, u32, i64>::new(simd, problem, rows, rule),
                rng,
                meter,
            ),
        }
    }
}
