//! Reads a plan: the challenge's solution file, the output of `solve --json`, or its array alone. What it
//! says of its own cost is ignored, and the rules are left to the checker.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use crate::error::{Diagnostic, InputError, quoted};
use crate::formats::fleet::rows::{Row, rows};
use crate::formats::text::read_text;
use crate::model::City;
use crate::model::fleet::VehicleId;
use crate::model::inventory::{Day, DayRoute, DeliveryPlan, Inventory, MAX_QUANTITY, Quantity};

const ROUTE: &str = "write `Day 1`, and under it lines such as `Route 1: 0 - 5 ( 22 ) - 0`";
const OBJECT: &str = r#"write each route as {"day": 1, "stops": [5, 3], "quantities": [22, 40]}"#;

impl Inventory {
    /// Reads a plan in any of its forms.
    pub fn read_plan(&self, path: &Path) -> Result<DeliveryPlan, InputError> {
        self.parse_plan(&read_text(path)?).map_err(|error| error.in_file(path.display()))
    }

    /// The same, from its text.
    pub fn parse_plan(&self, text: &str) -> Result<DeliveryPlan, Diagnostic> {
        let is_json = text.trim_start().starts_with(['[', '{']);
        if is_json { self.json_routes(text) } else { self.listed_routes(text) }
            .map(DeliveryPlan::new)
    }

    fn listed_routes(&self, text: &str) -> Result<Vec<DayRoute>, Diagnostic> {
        let mut day = None;
        let mut routes = Vec::new();
        let mut summary: Option<Row> = None;
        for row in rows(text) {
            let lowercase = row.text.to_ascii_lowercase();
            let label = |word| {
                let rest = lowercase.strip_prefix(word)?.trim_start_matches([' ', '\t', '#']);
                rest.starts_with(|first: char| first.is_ascii_digit()).then_some(rest)
            };
            let at_row = |error: Diagnostic| error.at(row.line);
            match (label("day"), label("route"), summary) {
                (None, None, _) => summary = summary.or(Some(row)),
                (_, _, Some(stray)) => {
                    return Err(stray.error("this is no day and no route", ROUTE));
                }
                (Some(number), ..) => {
                    day = Some(Day(ordinal(number.trim_end_matches(':'), "day").map_err(at_row)?))
                }
                (_, Some(route), _) => {
                    let day =
                        day.ok_or_else(|| row.error("this route has no day above it", ROUTE))?;
                    routes.push(self.listed_route(day, route).map_err(at_row)?);
                }
            }
        }
        day.map(|_| routes)
            .ok_or_else(|| Diagnostic::new("it has no days, so it is no plan", ROUTE))
    }

    /// From `1: 0 - 5 ( 22 ) - 0`.
    fn listed_route(&self, day: Day, text: &str) -> Result<DayRoute, Diagnostic> {
        let malformed = |cause: &str| Diagnostic::new(cause, ROUTE);
        let (vehicle, stops) =
            text.split_once(':').ok_or_else(|| malformed("the route has no colon"))?;
        let is_depot = |id: &str| self.ids().find(id.trim()) == Some(City(0));
        let mut pieces = Vec::from_iter(stops.split(')'));
        let home = pieces.pop().unwrap_or_default();
        let mut ends = Vec::from_iter(home.split('-').filter(|end| !end.trim().is_empty()));
        let mut deliveries = Vec::new();
        for piece in pieces {
            let (path, amount) =
                piece.split_once('(').ok_or_else(|| malformed("a bracket is not opened"))?;
            let (before, stop) = path.rsplit_once('-').unwrap_or(("", path));
            if deliveries.is_empty() && !before.trim().is_empty() {
                ends.push(before);
            } else if !before.trim().is_empty() {
                return Err(malformed(&format!(
                    "the stop {} has no quantity",
                    quoted(before.trim_matches([' ', '-']))
                )));
            }
            deliveries.push((self.customer_with_id(stop.trim())?, quantity(amount.trim())?));
        }
        if ends.len() != 2 || !ends.into_iter().all(is_depot) {
            return Err(malformed(
                "a route must start and end at the depot, with a quantity at each other stop",
            ));
        }
        Ok(DayRoute::new(day, VehicleId(ordinal(vehicle, "vehicle")?), deliveries))
    }

    fn json_routes(&self, text: &str) -> Result<Vec<DayRoute>, Diagnostic> {
        let malformed = |error: serde_json::Error| {
            Diagnostic::new(format!("it is not valid JSON: {error}"), OBJECT)
                .at(error.line().max(1))
        };
        let whole: Value = serde_json::from_str(text).map_err(malformed)?;
        let objects = whole.get("routes").unwrap_or(&whole).as_array();
        let objects =
            objects.ok_or_else(|| Diagnostic::new("it has no array of routes", OBJECT))?;
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let mut routes = Vec::new();
        let mut unnamed = Vec::new();
        for (index, object) in objects.iter().enumerate() {
            let route = || {
                let lists = object["stops"].as_array().zip(object["quantities"].as_array());
                let lists = lists.filter(|(stops, quantities)| stops.len() == quantities.len());
                let (stops, quantities) = lists.ok_or_else(|| {
                    Diagnostic::new("it needs `stops`, and as many `quantities`", OBJECT)
                })?;
                let delivery = |(stop, amount)| {
                    Ok((self.customer_with_id(&plain(stop))?, quantity(&plain(amount))?))
                };
                let deliveries: Result<Vec<_>, Diagnostic> =
                    stops.iter().zip(quantities).map(delivery).collect();
                let vehicle = match &object["vehicle"] {
                    Value::Null => 0,
                    given => ordinal(&plain(given), "vehicle")?,
                };
                let day = Day(ordinal(&plain(&object["day"]), "day")?);
                Ok(DayRoute::new(day, VehicleId(vehicle), deliveries?))
            };
            let route = route()
                .map_err(|error: Diagnostic| error.after(&format!("route {}: ", index + 1)))?;
            if object["vehicle"].is_null() { unnamed.push(route) } else { routes.push(route) }
        }
        give_free_vehicles(&routes, &mut unnamed);
        Ok([routes, unnamed].concat())
    }

    fn customer_with_id(&self, id: &str) -> Result<City, Diagnostic> {
        self.ids().find(id).filter(|&place| place != City(0)).ok_or_else(|| {
            Diagnostic::new(
                format!("{} is no customer", quoted(id)),
                "use the numbers of the instance's customers",
            )
        })
    }
}

fn give_free_vehicles(named: &[DayRoute], unnamed: &mut [DayRoute]) {
    let taken = std::collections::HashSet::<_>::from_iter(
        named.iter().map(|route| (route.day, route.vehicle)),
    );
    let mut next = HashMap::new();
    for route in unnamed.iter_mut().filter(|route| !route.deliveries.is_empty()) {
        let numbers = next.entry(route.day).or_insert(0..);
        route.vehicle = numbers
            .map(VehicleId)
            .find(|&vehicle| !taken.contains(&(route.day, vehicle)))
            .unwrap_or(VehicleId(0));
    }
}

/// The index of a day or a vehicle, which files count from 1.
fn ordinal(text: &str, what: &str) -> Result<u32, Diagnostic> {
    let index = text.trim().parse::<u32>().ok().and_then(|number| number.checked_sub(1));
    index.ok_or_else(|| {
        Diagnostic::new(
            format!("{} is not the number of a {what}", quoted(text.trim())),
            "count them from 1",
        )
    })
}

fn quantity(text: &str) -> Result<Quantity, Diagnostic> {
    let number = text.parse().ok().filter(|number: &f64| number.fract() == 0.0);
    let number = number.filter(|number| number.abs() <= MAX_QUANTITY.0 as f64);
    number.map(|number| Quantity(number as i64)).ok_or_else(|| {
        Diagnostic::new(
            format!("{} is not a quantity", quoted(text)),
            format!("give a whole number up to {MAX_QUANTITY}"),
        )
    })
}
