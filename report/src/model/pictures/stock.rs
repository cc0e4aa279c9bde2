//! The stock and the deliveries of one plan of inventory routing, day by day.

use serde::{Deserialize, Serialize};
use tourlab_problem::City;
use tourlab_problem::inventory::{DeliveryPlan, Inventory, Quantity};

use super::effective::MapReader;
use crate::Error;
use crate::model::Section;
use crate::model::sample::Sample;

/// More would not fit on a page.
const MAX_CUSTOMERS: usize = 20;
const MAX_DAYS: usize = 60;

/// One run's plan in a report.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct StockRun {
    /// Its index among the section's.
    pub instance: usize,
    pub run: u32,
    pub is_adapted: bool,
    pub stock: Stock,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Stock {
    /// The sum of all customers.
    pub all: Tank,
    /// The first few, each with its id.
    pub customers: Vec<(String, Tank)>,
    /// Of the whole instance: its customers and its days.
    pub size: [usize; 2],
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Tank {
    pub maximum: f64,
    /// For each day, the stock before its delivery, after that, and at its end.
    pub days: Vec<[f64; 3]>,
}

impl Stock {
    pub fn of(inventory: &Inventory, plan: &DeliveryPlan, max_customers: usize) -> Self {
        let stores = inventory.stores();
        let stocks = inventory.check(plan).stocks;
        let tank = |places: std::ops::Range<usize>| {
            let total = |part: &dyn Fn(usize) -> Quantity| {
                places.clone().map(part).sum::<Quantity>().0 as f64
            };
            let mut opening = total(&|place| stores[place].opening);
            let daily = total(&|place| stores[place].daily);
            let day = |closing: &Vec<Quantity>| {
                let closing = total(&|place| closing[place]);
                [std::mem::replace(&mut opening, closing), closing + daily, closing]
            };
            let days = stocks.iter().take(MAX_DAYS).map(day).collect();
            Tank { maximum: total(&|place| stores[place].maximum), days }
        };
        let own = |place: usize| (inventory.ids().text(City(place as u32)), tank(place..place + 1));
        Self {
            all: tank(1..stores.len()),
            customers: (1..stores.len()).take(max_customers).map(own).collect(),
            size: [inventory.customers(), stocks.len()],
        }
    }

    /// What it leaves out, as a sentence without its full stop.
    pub fn omission(&self) -> Option<String> {
        let shown = [(self.customers.len(), "customers"), (self.all.days.len(), "days")];
        let cut = shown.into_iter().zip(self.size).filter(|((shown, _), all)| shown < all);
        let parts =
            Vec::from_iter(cut.map(|((shown, noun), all)| format!("{shown} of {all} {noun}")));
        (!parts.is_empty()).then(|| format!("The rows show the first {}", parts.join(" and ")))
    }
}

/// The adapted plan of the most informative effective run, or else a plain plan.
pub(super) fn stock_run(
    maps: &mut MapReader,
    section: &Section,
    samples: &[Sample],
) -> Result<Option<StockRun>, Error> {
    for (instance, run, is_adapted) in super::fleet_run::runs_to_show(section, samples) {
        if section.instances[instance].is_inventory()
            && let Some(reader) = maps.run(section, instance, run)?
            && let Some(route) = reader.last_route(is_adapted)?
            && let Some((inventory, plan)) = reader.instance.inventory().zip(route.deliveries())
        {
            let stock = Stock::of(inventory, plan, MAX_CUSTOMERS);
            return Ok(Some(StockRun { instance, run, is_adapted, stock }));
        }
    }
    Ok(None)
}
