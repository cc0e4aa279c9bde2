//! Follows a plan day by day, and says what it costs and which rules it breaks. The heuristics share
//! none of this.

use super::{Day, DayRoute, DeliveryPlan, Inventory, Quantity};
use crate::model::{City, Length};

/// What a plan costs, and what is wrong with it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// The sum of the next three.
    pub cost: Length,
    /// Of all routes.
    pub distance: Length,
    /// Of the customers' stock.
    pub customer_holding: Length,
    /// Of the depot's.
    pub depot_holding: Length,
    /// The most that drive on one day.
    pub vehicles: usize,
    /// By day and place, the stock at the day's end.
    pub stocks: Vec<Vec<Quantity>>,
    /// Each rule that it breaks, apart from letting a customer run out.
    pub violations: Vec<String>,
    /// The first day on which each customer runs out. A plan with any counts as no plan.
    pub shortages: Vec<Shortage>,
}

/// A customer's stock falls below its minimum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortage {
    /// The customer.
    pub stop: City,
    /// The day, the customer and the amount, in words.
    pub reason: String,
}

impl Audit {
    /// What it counts as in a study.
    pub fn length(&self) -> Length {
        if self.shortages.is_empty() { self.cost } else { Length::NO_PLAN }
    }

    /// The violations, and then the shortages.
    pub fn faults(&self) -> impl Iterator<Item = &String> {
        self.violations.iter().chain(self.shortages.iter().map(|shortage| &shortage.reason))
    }
}

impl Inventory {
    /// Any plan can be checked. Where stock is negative, it costs nothing to hold.
    pub fn check(&self, plan: &DeliveryPlan) -> Audit {
        let mut audit = Audit::default();
        let mut stocks = Vec::from_iter(self.stores().iter().map(|store| store.opening));
        let mut has_run_out = vec![false; stocks.len()];
        for day in self.horizon() {
            self.deliver(plan.routes_on(day), &mut stocks, &mut audit);
            for (place, (store, stock)) in self.stores().iter().zip(&mut stocks).enumerate() {
                let (closing, holding) = match place {
                    0 => (*stock + store.daily, &mut audit.depot_holding),
                    _ => (*stock - store.daily, &mut audit.customer_holding),
                };
                *stock = closing;
                holding.0 =
                    holding.0.saturating_add(store.holding_cost.0.saturating_mul(closing.0.max(0)));
                if *stock < store.minimum && !std::mem::replace(&mut has_run_out[place], true) {
                    self.note_shortage(day, City(place as u32), *stock, &mut audit);
                }
            }
            audit.stocks.push(stocks.clone());
        }
        if let Some(route) = plan.routes().iter().find(|route| route.day.0 >= self.days()) {
            let rule = format!("day {}: there are only {} days", route.day, self.days());
            audit.violations.push(rule);
        }
        let parts = [audit.distance, audit.customer_holding, audit.depot_holding];
        audit.cost = Length(parts.iter().fold(0, |sum, part| part.0.saturating_add(sum)));
        audit
    }

    /// What a plan counts as in a study, or else the first rule that it breaks. One that only lets
    /// customers run out breaks none, and is [no plan](Length::NO_PLAN).
    pub fn score(&self, plan: &DeliveryPlan) -> Result<Length, String> {
        let audit = self.check(plan);
        let length = audit.length();
        audit.violations.into_iter().next().map_or(Ok(length), Err)
    }

    fn note_shortage(&self, day: Day, stop: City, stock: Quantity, audit: &mut Audit) {
        if stop == City(0) {
            let lacking = stock.0.unsigned_abs();
            return audit
                .violations
                .push(format!("day {day}: the depot ships {lacking} more than it has"));
        }
        let id = self.ids.text(stop);
        let minimum = self.stores()[stop.index()].minimum;
        let reason = format!(
            "day {day}: customer {id} ends with a stock of {stock}, below its minimum of {minimum}"
        );
        audit.shortages.push(Shortage { stop, reason });
    }

    /// Drives the routes of one day.
    fn deliver(&self, routes: &[DayRoute], stocks: &mut [Quantity], audit: &mut Audit) {
        audit.vehicles = audit.vehicles.max(routes.len());
        let mut is_served = vec![false; stocks.len()];
        for (index, route) in routes.iter().enumerate() {
            let mut broken =
                |rule: String| audit.violations.push(format!("day {}: {rule}", route.day));
            let vehicle = route.vehicle_number();
            if route.vehicle.0 >= self.vehicles() {
                broken(format!("there is no vehicle {vehicle}, as there are {}", self.vehicles()));
            } else if index > 0 && routes[index - 1].vehicle == route.vehicle {
                broken(format!("vehicle {vehicle} has a second route"));
            }
            let mut here = City(0);
            let mut load = Quantity::ZERO;
            for delivery in &route.deliveries {
                let place = delivery.stop.index();
                if !(1..stocks.len()).contains(&place) {
                    broken(format!("vehicle {vehicle} stops at a place that is no customer"));
                    continue;
                }
                let customer = || format!("customer {}", self.ids.text(delivery.stop));
                let quantity = delivery.quantity;
                let maximum = self.stores()[place].maximum;
                stocks[place] = stocks[place] + quantity;
                if std::mem::replace(&mut is_served[place], true) {
                    broken(format!("{} gets a second delivery", customer()));
                }
                if quantity < Quantity::ZERO {
                    broken(format!("{} gets the negative quantity {quantity}", customer()));
                } else if stocks[place] > maximum {
                    broken(format!(
                        "{} gets {quantity} and then holds {}, above its maximum of {maximum}",
                        customer(),
                        stocks[place]
                    ));
                }
                load = load + quantity;
                audit.distance.0 =
                    audit.distance.0.saturating_add(self.distance(here, delivery.stop).0);
                here = delivery.stop;
            }
            if load > self.capacity() {
                broken(format!(
                    "vehicle {vehicle} carries {load}, above its capacity of {}",
                    self.capacity()
                ));
            }
            audit.distance.0 = audit.distance.0.saturating_add(self.distance(here, City(0)).0);
            stocks[0] = stocks[0] - load;
        }
    }
}
