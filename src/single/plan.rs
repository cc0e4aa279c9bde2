//! A fleet's plan as `solve` gives it. A plan that leaves customers out is still given, with the
//! reason for each.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use serde_json::{Value, json};
use tourlab_problem::fleet::{Fleet, Plan, Schedule, VehicleRoute, Verdict};
use tourlab_problem::{City, InputError, Instance, Length, best_known_cost};
use tourlab_report::printable_json;
use tourlab_study::Series;

use super::driver::History;
use super::legs::Legs;
use super::outputs::{OutFormat, Presentable};
use super::replanned::Replanned;
use crate::failure::{Failure, Result};
use crate::output::{self, count_of, first_few};

pub struct PlanOutput<'a> {
    series: &'a Series,
    seed: u64,
    legs: Legs<'a>,
    fleet: &'a Fleet,
    plan: &'a Plan,
    history: &'a History,
    verdict: Verdict,
    unserved: Vec<Unserved>,
    replanned: Option<&'a Replanned>,
}

struct Unserved {
    stop: City,
    reason: String,
    cure: &'static str,
}

impl<'a> PlanOutput<'a> {
    pub fn new(
        series: &'a Series,
        seed: u64,
        legs: Legs<'a>,
        plan: &'a Plan,
        history: &'a History,
    ) -> Self {
        let fleet = legs.instance.fleet().expect("only a fleet has plans");
        let verdict = fleet.check(plan);
        let obstacles = if verdict.unserved.is_empty() { Vec::new() } else { fleet.obstacles() };
        let explain =
            |&stop: &City| match obstacles.binary_search_by_key(&stop, |obstacle| obstacle.stop) {
                Ok(index) => Unserved {
                    stop,
                    reason: obstacles[index].cause.clone(),
                    cure: obstacles[index].cure,
                },
                Err(_) => Unserved {
                    stop,
                    reason: "no vehicle is left with the room and the time for it".into(),
                    cure: "add vehicles, or search for longer with --time-limit",
                },
            };
        let unserved = verdict.unserved.iter().map(explain).collect();
        Self { series, seed, legs, fleet, plan, history, verdict, unserved, replanned: None }
    }

    /// As `replan` gives it.
    pub fn with_changes(mut self, replanned: &'a Replanned) -> Self {
        for obstacle in &replanned.obstacles {
            let index = self.unserved.binary_search_by_key(&obstacle.stop, |other| other.stop);
            let unserved = &mut self.unserved[index.expect("only the unserved have obstacles")];
            unserved.reason.clone_from(&obstacle.cause);
            unserved.cure = obstacle.cure;
        }
        Self { replanned: Some(replanned), ..self }
    }

    fn describe(&self, unserved: &Unserved) -> String {
        format!("stop {}, as {}", self.legs.stop(unserved.stop), unserved.reason)
    }

    /// Stops by their names if they have any, and else as an array of ids.
    fn list(&self, stops: &[City]) -> String {
        match stops.iter().any(|&stop| self.legs.itinerary.name(stop).is_some()) {
            true => Vec::from_iter(stops.iter().map(|&stop| self.legs.stop(stop))).join(", "),
            false => self.fleet.ids().to_json(stops),
        }
    }

    fn routes_table(&self) -> String {
        let units = self.fleet.units();
        // On the globe with no speed, a time is only the metres so far.
        let has_times = units.has_clock || !self.legs.itinerary.is_geographic(self.legs.instance);
        let moment =
            |time| if has_times { output::rounded(&units.show_clock(time)) } else { "-".into() };
        let row = |schedule: &Schedule| {
            let depot = self.fleet.vehicle(schedule.vehicle).expect("it has a schedule").start;
            vec![
                self.fleet.vehicle_name(schedule.vehicle),
                self.legs.stop(depot),
                moment(schedule.departs),
                moment(schedule.returns),
                output::rounded(&units.cost.show(schedule.distance)),
                self.list(&VehicleRoute::from(schedule).stops),
            ]
        };
        let header = ["vehicle", "depot", "departs", "ends", "distance", "stops"];
        output::table(&header, &Vec::from_iter(self.fleet.schedules(self.plan).iter().map(row)))
    }
}

impl Presentable for PlanOutput<'_> {
    fn require_complete(&self) -> Result {
        let Some(first) = self.unserved.first() else { return Ok(()) };
        let cause = format!(
            "the plan leaves out {} of {}: {}",
            self.unserved.len(),
            count_of(self.fleet.customers().len(), "customer"),
            first_few(self.unserved.iter().map(|unserved| self.describe(unserved)), "; ")
        );
        Err(Failure::work(InputError::new(self.legs.source, cause, first.cure)))
    }

    fn write(&self, format: OutFormat, file: &mut BufWriter<File>) -> io::Result<()> {
        let Legs { instance, itinerary, .. } = self.legs;
        let reasons = Vec::from_iter(self.unserved.iter().map(|left| (left.stop, &*left.reason)));
        match format {
            OutFormat::Csv => itinerary.write_plan_csv(instance, self.plan, &reasons, file),
            OutFormat::GeoJson => itinerary.write_plan_geojson(instance, self.plan, &reasons, file),
            OutFormat::Json => writeln!(file, "{}", self.json()),
            OutFormat::Solution => {
                itinerary.write_solution(instance, self.plan, file)?;
                self.replanned.map_or(Ok(()), |_| itinerary.write_day(self.fleet, self.plan, file))
            }
        }
    }

    fn svg(&self) -> String {
        let names = |city| self.legs.itinerary.name(city);
        let Legs { instance, itinerary, .. } = self.legs;
        let map = itinerary.map(instance);
        let map = map.as_ref().unwrap_or(instance);
        tourlab_report::plot_plan_on(map, &self.series.member.name, instance, self.plan, names)
    }

    fn json(&self) -> String {
        let mut object = self.history.json(self.series, self.seed);
        cost_json(self.legs.instance, Some(&self.verdict), &mut object);
        let entry = |unserved: &Unserved| json!({ "id": self.legs.id_json(unserved.stop), "reason": unserved.reason });
        object["unserved"] = Value::from_iter(self.unserved.iter().map(entry));
        let routes = match self.replanned {
            Some(replanned) => {
                replanned.json(self.legs, &mut object);
                self.fleet.day_to_json(self.plan)
            }
            None => format!("\"routes\":{}", self.fleet.plan_to_json(self.plan)),
        };
        // The plan's times are exact as text, and would not be as JSON values.
        let mut text = object.to_string();
        text.pop();
        printable_json(format!("{text},{routes}}}"))
    }

    fn text(&self, with_stops: bool) -> String {
        let mut fields = vec![("customers", Some(self.fleet.customers().len().to_string()))];
        fields.extend(cost_fields(self.legs.instance, &self.verdict));
        fields.extend(self.replanned.iter().flat_map(|replanned| replanned.fields(self.legs)));
        fields.extend(
            self.unserved.iter().map(|unserved| ("unserved", Some(self.describe(unserved)))),
        );
        let has_table = with_stops && self.verdict.vehicles > 0;
        let table = if has_table { self.routes_table() + "\n\n" } else { String::new() };
        self.history.text(self.series) + &table + &output::fields(fields)
    }
}

/// By how many percent a plan costs more than the best known. One that breaks a rule has no gap,
/// nor has one whose day had events.
fn gap(verdict: &Verdict, best_known: Length) -> Option<f64> {
    let has_gap = verdict.length() != Length::NO_PLAN && !verdict.has_events && best_known.0 > 0;
    has_gap.then(|| 100.0 * (verdict.cost - best_known).0 as f64 / best_known.0 as f64)
}

/// What a plan costs, for [`output::fields`].
pub fn cost_fields(instance: &Instance, verdict: &Verdict) -> [(&'static str, Option<String>); 4] {
    let show = |length| instance.scale().show(length);
    let best_known = best_known_cost(instance).map(|cost| match gap(verdict, cost) {
        // Adding 0 turns the −0 of a rounded published value into 0.
        Some(gap) => {
            format!("{}, a gap of {:.2}%", show(cost), (gap * 100.0).round() / 100.0 + 0.0)
        }
        None => show(cost),
    });
    [
        ("vehicles", Some(verdict.vehicles.to_string())),
        ("distance", Some(show(verdict.distance))),
        ("length", Some(show(verdict.cost))),
        ("best known", best_known),
    ]
}

/// Adds the same to a JSON object. With no plan, its values are null.
pub fn cost_json(instance: &Instance, verdict: Option<&Verdict>, object: &mut Value) {
    let scale = instance.scale();
    object["length"] = json!(verdict.map(|verdict| scale.json(verdict.cost)));
    object["distance"] = json!(verdict.map(|verdict| scale.json(verdict.distance)));
    object["vehicles"] = json!(verdict.map(|verdict| verdict.vehicles));
    if let Some(best_known) = best_known_cost(instance) {
        object["best_known"] = scale.json(best_known);
        object["gap_percent"] = json!(verdict.and_then(|verdict| gap(verdict, best_known)));
    }
}
