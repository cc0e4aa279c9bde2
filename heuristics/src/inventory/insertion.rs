//! The `insertion` kind on inventory routing: customer by customer, each with its cheapest schedule.

use std::cmp::Reverse;

use tourlab_problem::Rng;
use tourlab_problem::inventory::{DeliveryPlan, Inventory};

use super::annealing::{Annealing, Settings};
use super::data::{self, Data};
use super::ruin_recreate::ordinary_work;
use super::state::Score;
use crate::fleet::repair::FIXED_SEED;
use crate::tour::insertion::{Insertion, Rule};
use crate::{Failure, InventoryHeuristic, InventoryTask, Meter};

/// Of the search that mends a construction which overloads a vehicle, and its temperature.
const REPAIR: Settings = Settings { removed: 10, max_string: 10, blink_rate: 0.01 };
const REPAIR_TEMPERATURE: f64 = 0.5;

impl InventoryHeuristic for Insertion {
    fn admit(&self, inventory: &Inventory) -> Result<(), String> {
        match self.rule {
            Rule::Farthest | Rule::Nearest | Rule::Random => data::admit(inventory),
            Rule::Cheapest | Rule::Solomon | Rule::Regret => Err("it is an instance of inventory \
                 routing, for which `insertion` has no such `rule`; use farthest, nearest or random"
                .into()),
        }
    }

    fn solve(&self, task: InventoryTask, meter: &mut Meter) -> Result<DeliveryPlan, Failure> {
        let data = &Data::new(task.inventory, meter);
        let mut rng =
            Rng::new(if matches!(self.rule, Rule::Random) { task.seed } else { FIXED_SEED });
        let mut order = Vec::from_iter(data.customers());
        match self.rule {
            Rule::Random => rng.shuffle(&mut order),
            Rule::Nearest => order.sort_by_key(|&customer| data.distance(0, customer)),
            _ => order.sort_by_key(|&customer| Reverse(data.distance(0, customer))),
        }
        let mut search = Annealing::new(data, &order, REPAIR, rng, meter);
        let last_work = meter.work() + ordinary_work(data);
        let until_feasible = |best: Score, meter: &mut Meter| {
            let goes_on = best.excess > 0 && meter.work() < last_work && !meter.should_stop();
            goes_on.then_some(REPAIR_TEMPERATURE)
        };
        search.run(until_feasible, meter);
        Ok(search.best.into_plan(meter))
    }
}
