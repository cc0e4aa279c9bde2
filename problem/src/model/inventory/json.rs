//! A plan as the database holds it and `solve --json` prints it.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Day, DayRoute, DeliveryPlan, Inventory, Quantity};
use crate::model::City;
use crate::model::fleet::VehicleId;

#[derive(Deserialize)]
struct StoredRoute<'a> {
    day: u32,
    vehicle: u32,
    #[serde(borrow)]
    stops: &'a RawValue,
    quantities: Vec<Quantity>,
}

impl Inventory {
    /// An array with `day`, `vehicle`, `depot`, `departs`, `stops` and `quantities` for each route.
    pub fn plan_to_json(&self, plan: &DeliveryPlan) -> String {
        let route = |route: &DayRoute| {
            let quantities = route.deliveries.iter().map(|delivery| delivery.quantity.to_string());
            format!(
                r#"{{"day":{},"vehicle":{},"depot":{},"departs":0,"stops":{},"quantities":[{}]}}"#,
                route.day,
                route.vehicle_number(),
                self.ids.text(City(0)),
                self.ids.to_json(&route.stops()),
                Vec::from_iter(quantities).join(",")
            )
        };
        format!("[{}]", Vec::from_iter(plan.routes().iter().map(route)).join(","))
    }

    /// The inverse of [`Self::plan_to_json`], and of nothing looser.
    pub(crate) fn plan_from_json(&self, json: &str) -> Option<DeliveryPlan> {
        let route = |stored: StoredRoute| {
            let stops = self.ids.from_json(stored.stops.get())?;
            let day = Day(stored.day.checked_sub(1)?);
            let vehicle = VehicleId(stored.vehicle.checked_sub(1)?);
            let is_whole = stops.len() == stored.quantities.len();
            is_whole.then(|| DayRoute::new(day, vehicle, stops.into_iter().zip(stored.quantities)))
        };
        let stored: Vec<StoredRoute> = serde_json::from_str(json).ok()?;
        stored.into_iter().map(route).collect::<Option<Vec<_>>>().map(DeliveryPlan::new)
    }

    /// What the views `plans` and `deliveries` show. Each delivery is an array of its day, vehicle,
    /// position, stop, quantity, and the stock at that day's end.
    pub(crate) fn plan_details(&self, plan: &DeliveryPlan) -> String {
        let audit = self.check(plan);
        let mut deliveries = Vec::new();
        for route in plan.routes() {
            let day = route.day;
            let vehicle = route.vehicle_number();
            for (position, delivery) in (1..).zip(&route.deliveries) {
                let stock = audit.stocks[day.index()][delivery.stop.index()];
                let stop = self.ids.text(delivery.stop);
                let quantity = delivery.quantity;
                deliveries.push(format!("[{day},{vehicle},{position},{stop},{quantity},{stock}]"));
            }
        }
        format!(
            r#"{{"distance":{},"vehicles":{},"deliveries":[{}]}}"#,
            audit.distance.0,
            audit.vehicles,
            deliveries.join(",")
        )
    }
}
