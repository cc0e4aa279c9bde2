//! Writes instances and plans in the challenge's formats, and a plan as a table.

use std::io::{self, Write};
use std::time::Duration;

use crate::model::fleet::VehicleId;
use crate::model::inventory::{DeliveryPlan, Inventory, Store};
use crate::model::{City, Scale};

impl Inventory {
    /// The format has only distances that are rounded to the nearest, so it fails for others.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        if self.content.distance_scale != Scale::WHOLE {
            return Err(io::Error::other(
                "the format of inventory routing has only the `rounding` nearest",
            ));
        }
        let places = self.stores().len();
        writeln!(out, "{places} {} {} {}", self.days(), self.capacity(), self.vehicles())?;
        for (place, store) in (0..).map(City).zip(self.stores()) {
            let Store { opening, maximum, minimum, daily, holding_cost } = *store;
            let [x, y] = self.point(place);
            let limits =
                if place == City(0) { String::new() } else { format!(" {maximum} {minimum}") };
            let holding_cost = self.scale().show(holding_cost);
            writeln!(
                out,
                "{} {x} {y} {opening}{limits} {daily} {holding_cost}",
                self.ids().text(place)
            )?;
        }
        Ok(())
    }

    /// Of a plan with no violation. The format ends with the processor and the time that found it.
    pub fn write_solution(
        &self,
        plan: &DeliveryPlan,
        processor: &str,
        time: Duration,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let depot = self.ids().text(City(0));
        for day in self.horizon() {
            writeln!(out, "Day {day}")?;
            let mut routes = plan.routes_on(day).iter().peekable();
            for vehicle in 0..self.vehicles() {
                write!(out, "Route {}: {depot} - ", vehicle + 1)?;
                let route = routes.next_if(|route| route.vehicle == VehicleId(vehicle));
                for delivery in route.iter().flat_map(|route| &route.deliveries) {
                    write!(out, "{} ( {} ) - ", self.ids().text(delivery.stop), delivery.quantity)?;
                }
                writeln!(out, "{depot}")?;
            }
        }
        let audit = self.check(plan);
        writeln!(out, "{}", self.scale().show(audit.distance))?;
        for cost in [audit.customer_holding, audit.depot_holding, audit.cost] {
            let shown = self.scale().show(cost);
            let (whole, decimals) = shown.split_once('.').unwrap_or((&shown, ""));
            writeln!(out, "{whole}.{decimals:0<2}")?;
        }
        writeln!(out, "{processor}\n{:.3}", time.as_secs_f64())
    }

    /// A row for each delivery of a plan with no violation.
    pub fn write_csv(&self, plan: &DeliveryPlan, out: &mut impl Write) -> io::Result<()> {
        let stocks = self.check(plan).stocks;
        writeln!(out, "day,vehicle,position,id,x,y,quantity,closing_stock")?;
        for route in plan.routes() {
            let day = route.day;
            let vehicle = route.vehicle_number();
            for (position, delivery) in (1..).zip(&route.deliveries) {
                let id = self.ids().text(delivery.stop);
                let [x, y] = self.point(delivery.stop);
                let stock = stocks[day.index()][delivery.stop.index()];
                writeln!(
                    out,
                    "{day},{vehicle},{position},{id},{x},{y},{},{stock}",
                    delivery.quantity
                )?;
            }
        }
        Ok(())
    }
}
