//! Generated instances of inventory routing, with about the ranges of the public ones. Papers cite them
//! by name, so not one draw here may ever change.

use crate::formats::inventory::draft::{Draft, Place};
use crate::model::Rng;
use crate::model::inventory::Quantity;

const SIDE: usize = 500;
const DAYS: u32 = 6;
const VEHICLES: i64 = 3;

/// A customer uses from 10 to this much a day, and has room for two or three days.
const MAX_USE: i64 = 100;

pub(super) fn generate(customers: usize, rng: &mut Rng) -> Draft {
    let mut place = |id| {
        let point = [0; 2].map(|_| rng.below(SIDE + 1) as f64);
        let daily = 10 + rng.below(MAX_USE as usize - 9) as i64;
        let maximum = daily * (2 + rng.below(2) as i64);
        let holding_cost = (10 + rng.below(41)) as f64 / 100.0;
        let stock = [maximum - daily, maximum, 0, daily].map(Quantity);
        Place { id, point, stock, holding_cost, line: None }
    };
    let mut places = Vec::from_iter((0..=customers as i64).map(&mut place));
    let total = |part: usize| places[1..].iter().map(|place| place.stock[part].0).sum::<i64>();
    let [room, daily] = [total(1), total(3)];
    places[0].stock = [room, 0, 0, daily].map(Quantity);
    places[0].holding_cost = 0.3;
    // With room for a share and one more customer, all can get a day's use each day, so there is a plan.
    let capacity = Quantity((3 * daily / 2 / VEHICLES).max(daily / VEHICLES + MAX_USE));
    Draft { days: DAYS, vehicles: VEHICLES as u32, capacity, places }
}
