//! The `ruin_recreate` kind on inventory routing.
//!
//! Which days a region is served on is settled early in an annealing, and seldom changes after. So a
//! large budget goes to several annealings from different starts, and the best plan gets a last, cooler one.

use rayon::prelude::*;
use tourlab_problem::inventory::{DeliveryPlan, Inventory};
use tourlab_problem::{Rng, Seed};

use super::annealing::{Annealing, Settings};
use super::data::{self, Data};
use super::state::State;
use crate::fleet::cooling::{Allowance, WORK_PER_SECOND};
use crate::fleet::ruin_recreate::RuinRecreate;
use crate::{Failure, InventoryHeuristic, InventoryTask, Meter};

/// An annealing gets at least the work of so many ordinary solves, before there is a second.
const SOLVES_PER_START: f64 = 8.0;

/// At its start and its end, in typical legs. Moving a region to other days needs far more heat than routes do.
const TEMPERATURES: [f64; 2] = [5.0, 0.06];

/// The share of the budget that the last annealing gets, and its temperatures.
const LAST_SHARE: f64 = 0.25;
const LAST_TEMPERATURES: [f64; 2] = [0.3, 0.02];

/// It gives 20 customers and 6 days about 20 ms, and 200 about 2 s.
pub fn ordinary_work(data: &Data) -> u64 {
    let customers = data.customers().len();
    2000 * (data.days * customers * customers.clamp(20, 200)).min(1 << 21) as u64
}

impl InventoryHeuristic for RuinRecreate {
    fn admit(&self, inventory: &Inventory) -> Result<(), String> {
        data::admit(inventory)
    }

    fn solve(&self, task: InventoryTask, meter: &mut Meter) -> Result<DeliveryPlan, Failure> {
        let data = &Data::new(task.inventory, meter);
        let threads = if meter.is_parallel() && meter.is_open_ended() {
            rayon::current_num_threads()
        } else {
            1
        };
        if threads == 1 {
            return Ok(self.search_inventory(data, task.seed, meter).into_plan(meter));
        }
        let new_meter = meter.for_threads();
        let search =
            |thread| self.search_inventory(data, task.seed.child(thread), &mut new_meter());
        let best = (0..threads as u64).into_par_iter().map(search).min_by_key(State::score);
        Ok(best.expect("there are threads").into_plan(meter))
    }
}

impl RuinRecreate {
    fn search_inventory<'a>(&self, data: &'a Data, seed: Seed, meter: &mut Meter) -> State<'a> {
        let settings = Settings {
            removed: self.removed as usize,
            max_string: self.max_string as usize,
            blink_rate: self.blink_rate,
        };
        let allowance = Allowance::new(self.effort * ordinary_work(data) as f64, meter);
        let is_timed = meter.is_open_ended() && meter.time_left().is_some();
        let work = allowance.remaining(meter) * if is_timed { WORK_PER_SECOND } else { 1.0 };
        let full_starts = work / (SOLVES_PER_START * ordinary_work(data) as f64);
        let starts = full_starts.clamp(1.0, 1e4).floor();
        // A shorter annealing could not win back what the full heat loses.
        let heat = full_starts.sqrt().clamp(0.1, 1.0);
        let last_share = if starts > 1.0 { LAST_SHARE } else { 0.0 };
        // Between two shares of the allowance that are left.
        let cool = |search: &mut Annealing,
                    [first, last]: [f64; 2],
                    [from, to]: [f64; 2],
                    meter: &mut Meter| {
            let temperature = |_, meter: &mut Meter| {
                let left = (allowance.share_left(meter) - to) / (from - to);
                (left > 0.0 && !meter.should_stop()).then(|| last * libm::pow(first / last, left))
            };
            search.run(temperature, meter);
        };
        let mut best: Option<Annealing> = None;
        for start in 0..starts as u64 {
            let mut rng = Rng::new(seed.child(start));
            let mut order = Vec::from_iter(data.customers());
            rng.shuffle(&mut order);
            if best.is_some() && (allowance.share_left(meter) <= last_share || meter.should_stop())
            {
                break;
            }
            let mut search = Annealing::new(data, &order, settings, rng, meter);
            let shares =
                [start, start + 1].map(|done| 1.0 - (1.0 - last_share) * done as f64 / starts);
            cool(&mut search, [heat * TEMPERATURES[0], TEMPERATURES[1]], shares, meter);
            best = best.into_iter().chain([search]).min_by_key(|search| search.best.score());
        }
        let mut search = best.expect("there is a start");
        if starts > 1.0 {
            search.state.clone_from(&search.best);
            cool(&mut search, LAST_TEMPERATURES, [last_share, 0.0], meter);
        }
        search.best
    }
}
