//! What all searches of one solve share, and what each thread has of its own.

use std::sync::Mutex;

use fearless_simd::Level;
use tourlab_problem::fleet::VehicleId;
use tourlab_problem::{Node, Rng, Seed};

use super::column::{LANES, Lanes};
use super::model::Model;
use super::orders::Orders;
use super::score::{Penalties, Score};
use super::snapshot::Snapshot;
use super::state::{ELSEWHERE, State};
use crate::Meter;

/// Enough random blinks that no pattern repeats often, and few enough to stay in the cache.
const BLINK_TABLE: usize = 1024;

/// A unit of a search's work takes as long as this many of the meter's.
pub const METERED_WORK: u64 = 5;

/// The parameters of an iteration.
#[derive(Clone, Copy)]
pub struct Settings {
    pub removed: f64,
    pub max_string: f64,
    pub blink_rate: f64,
}

pub struct Setup<'a> {
    pub model: &'a Model<'a>,
    pub orders: Orders,
    pub settings: Settings,
    /// The instruction set.
    pub level: Level,
    /// Of the best plan that any search has reported.
    reported: Mutex<Option<Score>>,
}

/// A plan under search, with a random stream and scratch space.
pub struct Search<'a> {
    pub setup: &'a Setup<'a>,
    pub state: State<'a>,
    pub penalties: Penalties,
    pub rng: Rng,
    /// Since it was last taken, in units of about one vector of gaps.
    pub work: u64,
    /// How many its plan has, which may be a part of the whole.
    pub customers: usize,
    /// The customers around whom it makes ruins. At first they are all of them.
    pub seeds: Vec<Node>,
    /// The jobs that wait to be inserted.
    pub removed: Vec<Node>,
    /// The routes that a ruin has taken a string from.
    pub ruined: Vec<u32>,
    /// The routes that an insertion tries.
    pub candidates: Vec<u32>,
    /// For the new stops of two routes.
    pub stops: [Vec<Node>; 2],
    blinks: Vec<f32>,
}

impl<'a> Setup<'a> {
    pub fn new(model: &'a Model<'a>, settings: Settings, level: Level) -> Self {
        Self { model, orders: Orders::new(model), settings, level, reported: Mutex::default() }
    }

    /// A search from a whole plan, in which no rule may be broken.
    pub fn search(&self, start: &Snapshot, rng: &mut Rng) -> Search<'_> {
        self.search_part(start, start.unused_vehicles(self.model.data), rng)
    }

    /// `vehicles` has, for each type, those that it may use beside the part's own.
    pub fn search_part(
        &self,
        part: &Snapshot,
        vehicles: Vec<Vec<VehicleId>>,
        rng: &mut Rng,
    ) -> Search<'_> {
        let state = State::new(self.model, part, vehicles);
        let blink = |_| if rng.unit() < self.settings.blink_rate { f32::INFINITY } else { 0.0 };
        let blinks = (0..BLINK_TABLE + LANES).map(blink).collect();
        let all = 0..state.route_of.len() as Node;
        let seeds = Vec::from_iter(all.filter(|&node| state.route_of[node as usize] != ELSEWHERE));
        Search {
            setup: self,
            customers: seeds.len(),
            seeds,
            penalties: Penalties::hard(self.model.unserved_cost),
            state,
            rng: Rng::new(Seed(rng.bits())),
            work: 0,
            removed: Vec::new(),
            ruined: Vec::new(),
            candidates: Vec::new(),
            stops: Default::default(),
            blinks,
        }
    }

    /// Tells whoever watches the solve of its best plan so far, which may be this one.
    pub fn report(&self, plan: &Snapshot, meter: &mut Meter) {
        let mut reported = self.reported.lock().expect("no thread panics");
        let best = reported.filter(|best| best.is_better_than(&plan.score)).unwrap_or(plan.score);
        *reported = Some(best);
        meter.report(self.model.length(best.cost), best.unserved as usize);
    }
}

impl Search<'_> {
    /// The work since the last call, in the unit of the other kinds.
    pub fn take_work(&mut self) -> u64 {
        METERED_WORK * std::mem::take(&mut self.work)
    }

    #[inline(always)]
    pub fn random_customer(&mut self) -> Node {
        self.seeds[self.rng.below(self.seeds.len())]
    }

    /// The blinks of one route, by any number.
    #[inline(always)]
    pub fn blinks(&self, number: usize) -> &Lanes<f32> {
        self.blinks[number % BLINK_TABLE..][..LANES].try_into().expect("it has that length")
    }
}
