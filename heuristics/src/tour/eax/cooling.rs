//! The temperature of the first stage: the length that a child must save for each unit of entropy
//! that it loses. It falls geometrically, so cheap gains are taken long before dear ones.

use crate::Meter;
use crate::tour::graph::{CandidateLists, Graph, Vertex};

/// The generations over which the temperature falls, unless a budget leaves less time.
const GENERATIONS: f64 = 120.0;
/// An idle generation counts as this many, as there is nothing to do at its temperature.
const IDLE_GENERATIONS: f64 = 3.0;

/// The first and the last temperature, in units of [`spread`].
const FIRST_TEMPERATURE: f64 = 0.5;
const LAST_TEMPERATURE: f64 = 0.01;

/// The most that the first stage takes of what is left of a budget.
const BUDGET_SHARE: f64 = 0.8;

pub struct Cooling {
    spread: f64,
    generations: f64,
    /// What was left of the budget or the time at the start.
    allowed: Option<f64>,
}

impl Cooling {
    pub fn new(graph: &Graph, near: &CandidateLists, meter: &Meter) -> Self {
        let allowed = meter.remaining().filter(|_| meter.is_open_ended());
        Self { spread: spread(graph, near), generations: 0.0, allowed }
    }

    /// The next generation's temperature, or `None` when the stage is over.
    pub fn temperature(&self, meter: &Meter) -> Option<f64> {
        let mut progress = self.generations / GENERATIONS;
        if let Some(allowed) = self.allowed
            && let Some(left) = meter.remaining()
        {
            progress = progress.max((1.0 - left / allowed) / BUDGET_SHARE);
        }
        let fall = libm::pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, progress);
        (progress < 1.0).then_some(self.spread * FIRST_TEMPERATURE * fall)
    }

    pub fn count_generation(&mut self, is_idle: bool) {
        self.generations += if is_idle { IDLE_GENERATIONS } else { 1.0 };
    }
}

/// The mean difference between the costs of a vertex's first real leg and its sixth. Unlike a mean
/// leg, it stays the same if every cost is raised alike.
fn spread(graph: &Graph, near: &CandidateLists) -> f64 {
    let spreads = (0..graph.len() as Vertex).filter_map(|vertex| {
        let costs = near.of(vertex).iter().take(6).map(|near| near.cost);
        let mut real = costs.filter(|&cost| !graph.is_stand_in(cost));
        let first = real.next()?;
        Some((real.next_back()? - first) as f64)
    });
    spreads.sum::<f64>() / graph.len() as f64
}
