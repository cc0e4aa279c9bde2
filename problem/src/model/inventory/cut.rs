//! Cuts a plan after some days, and joins it again. The remainder is the instance of the days that are
//! left, which opens with the stock that the last driven day closed with.

use std::sync::Arc;

use super::{Day, DayRoute, DeliveryPlan, Inventory};
use crate::model::{City, Length};

#[derive(Clone, Debug)]
pub(crate) struct InventoryRemainder {
    pub inventory: Inventory,
    days_driven: u32,
    driven: DeliveryPlan,
}

/// What is driven decides the rest, for one instance.
impl PartialEq for InventoryRemainder {
    fn eq(&self, other: &Self) -> bool {
        (self.days_driven, &self.driven) == (other.days_driven, &other.driven)
    }
}

impl Eq for InventoryRemainder {}

impl InventoryRemainder {
    /// What is driven as it is sent, which is the number of days and then their routes; and what the plan
    /// spends on the other days.
    pub fn cut(whole: &Inventory, plan: &DeliveryPlan, days: u32) -> (Arc<[City]>, Length) {
        let (driven, rest): (Vec<_>, Vec<_>) =
            plan.routes().iter().cloned().partition(|route| route.day < Day(days));
        let driven = DeliveryPlan::new(driven);
        let numbers = [days].into_iter().chain(driven.to_answer());
        let rest = rest.into_iter().map(|route| DayRoute { day: Day(route.day.0 - days), ..route });
        let planned = Self::new(whole, days, driven).inventory.check(&DeliveryPlan::new(rest)).cost;
        (numbers.map(City).collect(), planned)
    }

    /// Of what [`Self::cut`] gave, or of nothing.
    pub fn days_in(driven: &[City]) -> u32 {
        driven.first().map_or(0, |days| days.0)
    }

    pub fn after(whole: &Inventory, driven: &[City]) -> Option<Self> {
        let answer = Vec::from_iter(driven.iter().skip(1).map(|number| number.0));
        let days = Some(Self::days_in(driven)).filter(|&days| days <= whole.days())?;
        Some(Self::new(whole, days, DeliveryPlan::from_answer(&answer)?))
    }

    fn new(whole: &Inventory, days_driven: u32, driven: DeliveryPlan) -> Self {
        let mut inventory = whole.clone();
        inventory.content.days = days_driven;
        if let Some(closing) = inventory.check(&driven).stocks.pop() {
            let stores = inventory.content.stores.iter_mut();
            stores.zip(closing).for_each(|(store, stock)| store.opening = stock);
        }
        inventory.content.days = whole.days() - days_driven;
        Self { inventory, days_driven, driven }
    }

    /// `rest` breaks no rule of the remainder.
    pub fn join(&self, rest: &DeliveryPlan) -> DeliveryPlan {
        let later = |route: &DayRoute| DayRoute {
            day: Day(route.day.0 + self.days_driven),
            ..route.clone()
        };
        DeliveryPlan::new(
            self.driven.routes().iter().cloned().chain(rest.routes().iter().map(later)),
        )
    }
}
