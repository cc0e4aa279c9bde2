//! Adaptive large neighbourhood search (Ropke and Pisinger, 2006).
//!
//! An iteration removes some jobs by one of three rules, and inserts them by one of five, with noise or
//! without. Each choice is drawn by weights that follow its recent success. Annealing accepts the
//! result. Jobs that fit nowhere wait for the next iteration.

mod removal;
mod roulette;

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::Rng;
use tourlab_problem::fleet::Plan;

use super::best::Best;
use super::cooling::{Cooling, ordinary_work, validate_effort};
use super::data::Data;
use super::routes::Routes;
use super::{regret, savings};
use crate::{Failure, FleetHeuristic, FleetTask, Meter, ParameterError};
use removal::{Removal, Remover};
use roulette::Roulette;

/// An iteration prices its jobs in every route, so beyond this size too few iterations fit in a solve.
const MAX_CUSTOMERS: usize = 5_000;

/// The authors' bounds on the jobs that an iteration removes.
const MIN_REMOVED: usize = 4;
const MAX_REMOVED: usize = 100;

/// Greedy insertion, and regret over 2, 3, 4 and all routes.
const REGRET_DEPTHS: [usize; 5] = [1, 2, 3, 4, usize::MAX];

/// The authors' rewards for a plan: the best so far, a new and better one, a new and worse one that is
/// accepted.
const REWARDS: [f64; 3] = [33.0, 9.0, 13.0];

/// The iterations between two updates of the weights, as the authors have it.
const SEGMENT: u64 = 100;

/// The first and the last temperature, as shares of a typical leg. The authors' follow the whole plan's
/// cost, which is too hot for large problems and short runs.
const TEMPERATURES: [f64; 2] = [0.5, 0.01];

/// The plans seen are forgotten at this number, which bounds the memory of a long run.
const MAX_SEEN: usize = 1 << 20;

/// Ropke and Pisinger's adaptive large neighbourhood search, for fleets.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Alns {
    /// A factor on the work of an ordinary solve. A long run or a time limit overrides it.
    #[schemars(range(min = 0, max = 1_000_000))]
    effort: f64,
    /// The largest share of the customers and shipments that an iteration removes.
    #[schemars(range(min = 0, max = 1))]
    max_removed: f64,
    /// How fast the weights follow recent success. At 0 they stay equal.
    #[schemars(range(min = 0, max = 1))]
    reaction: f64,
    /// The most noise on the cost of an insertion, as a share of the longest distance.
    #[schemars(range(min = 0, max = 1))]
    noise: f64,
}

impl Default for Alns {
    fn default() -> Self {
        Self { effort: 1.0, max_removed: 0.4, reaction: 0.1, noise: 0.025 }
    }
}

impl FleetHeuristic for Alns {
    fn validate(&self) -> Result<(), ParameterError> {
        validate_effort(self.effort)?;
        [("max_removed", self.max_removed), ("reaction", self.reaction), ("noise", self.noise)]
            .into_iter()
            .try_for_each(|(key, share)| {
                ParameterError::require((0.0..=1.0).contains(&share), key, "a number from 0 to 1")
            })
    }

    fn max_customers(&self) -> usize {
        MAX_CUSTOMERS
    }

    fn ends_by_itself(&self) -> bool {
        false
    }

    fn solve(&self, task: FleetTask, meter: &mut Meter) -> Result<Plan, Failure> {
        let data = &Data::new(task.fleet, meter);
        let routes = &mut Routes::new(data);
        let rng = &mut Rng::new(task.seed);
        savings::construct(routes, rng, meter);
        self.search(routes, rng, meter);
        Ok(routes.to_plan())
    }
}

impl Alns {
    /// Leaves the best plan found in the routes.
    fn search(&self, routes: &mut Routes, rng: &mut Rng, meter: &mut Meter) {
        let data = routes.data;
        let mut best = Best::new(routes);
        let mut remover = Remover::new(routes);
        let max_noise = self.noise * remover.longest_distance;
        let max_removed = (self.max_removed * data.jobs.len() as f64) as usize;
        let max_removed = max_removed.clamp(MIN_REMOVED, MAX_REMOVED);
        let mut wheels = [Removal::ALL.len(), REGRET_DEPTHS.len(), 2].map(Roulette::new);
        // A plan is known by its score, which two different plans seldom share.
        let mut seen = HashSet::from([routes.score()]);
        let work = self.effort * ordinary_work(data.customers) as f64;
        let mut cooling = Cooling::new(data, TEMPERATURES, work, routes.charge(meter));
        let mut iterations = 0;
        while cooling.goes_on(routes.charge(meter)) {
            best.score.report(meter);
            let present = routes.score();
            let [removal, depth, is_noisy] = wheels.each_mut().map(|wheel| wheel.draw(rng));
            let mut jobs = routes.unserved();
            rng.shuffle(&mut jobs);
            jobs.truncate(MAX_REMOVED);
            let count = MIN_REMOVED + rng.below(max_removed + 1 - MIN_REMOVED);
            remover.remove(Removal::ALL[removal], count, routes, rng, &mut jobs);
            let noise = || match is_noisy {
                0 => 0,
                _ => ((2.0 * rng.unit() - 1.0) * max_noise) as i64,
            };
            regret::insert(routes, &mut jobs, REGRET_DEPTHS[depth], noise, meter);
            routes.clear_infeasible(&mut jobs);
            routes.add_work(60);

            let score = routes.score();
            if cooling.accepts(score, present, rng) {
                let reward = match (best.commit(routes), seen.insert(score)) {
                    (true, _) => REWARDS[0],
                    (_, true) if score < present => REWARDS[1],
                    (_, true) => REWARDS[2],
                    (_, false) => 0.0,
                };
                wheels.iter_mut().for_each(|wheel| wheel.reward(reward));
            } else {
                routes.undo();
            }
            iterations += 1;
            if iterations % SEGMENT == 0 {
                wheels.iter_mut().for_each(|wheel| wheel.adapt(self.reaction));
            }
            if seen.len() >= MAX_SEEN {
                seen.clear();
            }
        }
        best.restore(routes);
        routes.charge(meter);
    }
}
