//! A plan of inventory routing as `solve` gives it, and the parts of its cost, which `check` shows too.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::time::Duration;

use serde_json::{Value, json};
use tourlab_problem::inventory::{Audit, DayRoute, DeliveryPlan, Inventory};
use tourlab_problem::{InputError, Length};
use tourlab_report::printable_json;
use tourlab_study::Series;

use super::driver::History;
use super::outputs::{OutFormat, Presentable};
use crate::failure::{Failure, Result};
use crate::output::{self, count_of, first_few};

pub struct DeliveriesOutput<'a> {
    pub series: &'a Series,
    pub seed: u64,
    pub history: &'a History,
    pub inventory: &'a Inventory,
    pub plan: &'a DeliveryPlan,
    pub audit: Audit,
    /// What finding it took.
    pub time: Duration,
}

fn holding_cost(audit: &Audit) -> Length {
    Length(audit.customer_holding.0.saturating_add(audit.depot_holding.0))
}

/// As rows of text.
pub fn audit_fields(inventory: &Inventory, audit: &Audit) -> [(&'static str, Option<String>); 4] {
    let show = |length| inventory.scale().show(length);
    let holding = format!(
        "{}, of which {} at the depot",
        show(holding_cost(audit)),
        show(audit.depot_holding)
    );
    [
        ("cost", Some(show(audit.cost))),
        ("distance", Some(show(audit.distance))),
        ("holding", Some(holding)),
        ("vehicles", Some(format!("{} on the busiest day", audit.vehicles))),
    ]
}

/// As keys of an object, which are null without a plan.
pub fn audit_json(inventory: &Inventory, audit: Option<&Audit>, object: &mut Value) {
    let part =
        |part: fn(&Audit) -> Length| json!(audit.map(|audit| inventory.scale().json(part(audit))));
    object["length"] = part(|audit| audit.cost);
    object["distance"] = part(|audit| audit.distance);
    object["holding_cost"] = part(holding_cost);
    object["vehicles"] = json!(audit.map(|audit| audit.vehicles));
}

impl Presentable for DeliveriesOutput<'_> {
    fn require_complete(&self) -> Result {
        let shortages = &self.audit.shortages;
        if shortages.is_empty() {
            return Ok(());
        }
        let reasons = first_few(shortages.iter().map(|shortage| shortage.reason.clone()), "; ");
        let cause =
            format!("the plan lets {} run out: {reasons}", count_of(shortages.len(), "customer"));
        let cure = "raise --vehicles or --capacity, or the depot's stock; or search for longer with --time-limit";
        Err(Failure::work(InputError::new(&self.series.member.source, cause, cure)))
    }

    fn write(&self, format: OutFormat, file: &mut BufWriter<File>) -> io::Result<()> {
        match format {
            OutFormat::Csv => self.inventory.write_csv(self.plan, file),
            OutFormat::Json => writeln!(file, "{}", self.json()),
            OutFormat::Solution | OutFormat::GeoJson => self.inventory.write_solution(
                self.plan,
                &tourlab_worker::processor(),
                self.time,
                file,
            ),
        }
    }

    fn svg(&self) -> String {
        tourlab_report::plot_deliveries(&self.series.member.name, self.inventory, self.plan)
    }

    fn json(&self) -> String {
        let mut object = self.history.json(self.series, self.seed);
        audit_json(self.inventory, Some(&self.audit), &mut object);
        let parse = |json: String| serde_json::from_str::<Value>(&json).expect("it is JSON");
        let unserved = self.audit.shortages.iter().map(|shortage| {
            json!({ "id": parse(self.inventory.ids().text(shortage.stop)), "reason": shortage.reason })
        });
        object["unserved"] = unserved.collect();
        object["routes"] = parse(self.inventory.plan_to_json(self.plan));
        printable_json(object.to_string())
    }

    fn text(&self, with_stops: bool) -> String {
        let mut text = self.history.text(self.series);
        let row = |route: &DayRoute| {
            let ids = self.inventory.ids();
            let stops = route
                .deliveries
                .iter()
                .map(|one| format!("{} ({})", ids.text(one.stop), one.quantity));
            vec![
                route.day.to_string(),
                route.vehicle_number().to_string(),
                route.load().to_string(),
                Vec::from_iter(stops).join(", "),
            ]
        };
        if with_stops && !self.plan.routes().is_empty() {
            let rows = Vec::from_iter(self.plan.routes().iter().map(row));
            text +=
                &(output::table(&["day", "vehicle", "load", "stops (quantities)"], &rows) + "\n\n");
        }
        let size =
            [("customers", self.inventory.customers()), ("days", self.inventory.days() as usize)];
        let size = size.map(|(name, count)| (name, Some(count.to_string())));
        text + &output::fields(size.into_iter().chain(audit_fields(self.inventory, &self.audit)))
    }
}
