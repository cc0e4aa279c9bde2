//! A fleet's instance or remainder as a VRPLIB file for another solver, and that solver's solution.
//!
//! The file has the whole problem. It uses the usual keys and sections wherever they can say it, and
//! one of our own only where they cannot, so a plain instance is plain VRPLIB. Numbers are in whole
//! steps, so that a solver that counts in integers agrees with the checker.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::plan::assign::{WrittenRoute, assign};
use super::plan::route_lines::{self, RouteLine};
use crate::error::{Diagnostic, InputError};
use crate::formats::text::{Word, read_text};
use crate::model::fleet::{
    Customer, Fleet, Load, Numbering, Plan, Time, TravelTimes, VehicleId, VehicleType,
};
use crate::model::{City, Geometry, Length, Metric, Point, Scale};

/// The largest matrix that is written: some hundreds of megabytes of text.
const MAX_MATRIX_NODES: usize = 10_000;

/// A fleet with its places and vehicles numbered as in the file.
pub struct VrplibExport<'a> {
    fleet: &'a Fleet,
    numbering: Numbering<'a>,
    /// How times are shown so that a leg takes as long as its distance, if that can be done.
    time_as_distance: Option<Scale>,
}

/// Stand-ins for what has no number.
struct Bounds {
    /// Later than any route ends.
    horizon: Time,
    /// More than any plan's distance or duration.
    missing_leg: i64,
}

impl<'a> VrplibExport<'a> {
    /// Numbers the places and the vehicles.
    pub fn new(fleet: &'a Fleet) -> Self {
        let time_as_distance = match fleet.network().travel_times() {
            TravelTimes::Distances => Some(Scale::WHOLE),
            TravelTimes::PerDistance(ratio) => {
                (0..=9).map(Scale::decimals).find(|scale| scale.factor() == *ratio)
            }
            TravelTimes::Matrix(_) => None,
        };
        Self { fleet, numbering: Numbering::new(fleet), time_as_distance }
    }

    fn places(&self) -> impl Iterator<Item = City> + Clone {
        self.numbering.places()
    }

    /// The number of a place in the file, or 0 for none.
    fn node(&self, place: Option<City>) -> usize {
        place.map_or(0, |place| self.numbering.node(place) + 1)
    }

    /// The name of the rule and the points, if VRPLIB's readers know that rule.
    fn coordinates(&self) -> Option<(&'static str, &'a [Point])> {
        let Geometry::Points(metric, points) = self.fleet.network().geometry() else { return None };
        let rule = match metric {
            Metric::Euclidean => "EUC_2D",
            Metric::Floor => "FLOOR_2D",
            Metric::Ceiling => "CEIL_2D",
            _ => return None,
        };
        let is_plain =
            points.iter().all(|point| point[2] == 0.0) && !self.fleet.network().has_missing_legs();
        is_plain.then_some((rule, points))
    }

    fn bounds(&self) -> Bounds {
        let network = self.fleet.network();
        let longest = match (self.coordinates(), self.time_as_distance) {
            (Some(_), Some(scale)) => (network.geometry().longest().unwrap_or(0) as i64)
                .saturating_mul(scale.factor() as i64),
            _ => {
                let legs = self
                    .places()
                    .flat_map(|from| self.places().filter_map(move |to| network.leg(from, to)));
                legs.map(|leg| leg.distance.0.max(leg.time.0)).max().unwrap_or(0)
            }
        };
        let customers = self.fleet.customers();
        let openings = customers.iter().map(|customer| customer.opens);
        let opening =
            openings.chain(self.numbering.vehicles().iter().map(|(_, kind)| kind.earliest)).max();
        let service = customers.iter().fold(Time(0), |sum, customer| sum + customer.service);
        let travel = Time(longest.saturating_mul(customers.len() as i64 + 1));
        let horizon = opening.unwrap_or_default().max(Time(0)) + service + travel;
        let all_legs =
            longest.saturating_mul((customers.len() + self.numbering.vehicles().len()) as i64);
        Bounds { horizon, missing_leg: all_legs.max(horizon.0).saturating_add(1) }
    }

    /// Writes the instance.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let nodes = self.places().count();
        let coordinates = self.coordinates();
        if nodes > MAX_MATRIX_NODES && (coordinates.is_none() || self.time_as_distance.is_none()) {
            return Err(io::Error::other(format!(
                "it would take a matrix of {nodes} stops, and the limit is {MAX_MATRIX_NODES}"
            )));
        }
        let bounds = self.bounds();
        let mut keys = Vec::new();
        let mut sections = Vec::new();
        self.write_stops(&bounds, &mut sections)?;
        self.write_vehicles(&bounds, &mut keys, &mut sections)?;
        let kind = match &*self.fleet.problem_name() {
            "TSP" => "CVRP".into(),
            name => name.to_owned(),
        };
        writeln!(out, "NAME: instance\nTYPE: {kind}\nDIMENSION: {nodes}")?;
        out.write_all(&keys)?;
        if self.fleet.network().has_missing_legs() {
            writeln!(out, "MISSING_LEG: {}", bounds.missing_leg)?;
        }
        let row = |from, value: fn(Length, Time) -> i64| {
            let legs = self.places().map(|to| self.fleet.network().leg(from, to));
            joined(
                legs.map(|leg| leg.map_or(bounds.missing_leg, |leg| value(leg.distance, leg.time))),
            )
        };
        if let Some((rule, points)) = coordinates {
            writeln!(out, "EDGE_WEIGHT_TYPE: {rule}")?;
            section(
                out,
                "NODE_COORD",
                self.places()
                    .map(|place| joined(points[place.index()][..2].iter().map(coordinate))),
            )?;
        } else {
            writeln!(
                out,
                "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
            )?;
            self.places()
                .try_for_each(|from| writeln!(out, "{}", row(from, |distance, _| distance.0)))?;
        }
        if self.time_as_distance.is_none() {
            section(out, "EDGE_DURATION", self.places().map(|from| row(from, |_, time| time.0)))?;
        }
        out.write_all(&sections)?;
        writeln!(out, "DEPOT_SECTION")?;
        (1..=self.numbering.depots().len()).try_for_each(|node| writeln!(out, "{node}"))?;
        writeln!(out, "-1\nEOF")
    }

    fn time(&self, time: Time, bounds: &Bounds) -> String {
        let time = if time >= Time::NEVER { bounds.horizon } else { time };
        self.time_as_distance.unwrap_or(Scale::WHOLE).show(Length(time.0))
    }

    /// With no loads at all, there is one kind that is always 0.
    fn load(&self, load: Load) -> String {
        joined(&load.parts()[..self.fleet.units().loads.len().max(1)])
    }

    /// The shift of each depot's vehicles, if that says all: they share it, and they return.
    fn depot_shifts(&self) -> Option<Vec<[Time; 2]>> {
        let mut shifts = vec![None; self.numbering.depots().len()];
        for (_, kind) in self.fleet.vehicle_types() {
            let shift = [kind.earliest, kind.latest];
            let shared = *shifts[self.node(Some(kind.start)) - 1].get_or_insert(shift);
            if shared != shift || kind.end != Some(kind.start) {
                return None;
            }
        }
        shifts.into_iter().collect()
    }

    fn write_stops(&self, bounds: &Bounds, out: &mut Vec<u8>) -> io::Result<()> {
        // Any vehicle's own limit is then within its depot's.
        let limits =
            self.numbering.vehicles().iter().flat_map(|(_, kind)| [kind.latest, bounds.horizon]);
        let always =
            [Time(0), limits.filter(|&limit| limit < Time::NEVER).max().unwrap_or(Time::NEVER)];
        let shifts = self.depot_shifts();
        let has_shifts = shifts
            .as_ref()
            .is_none_or(|shifts| shifts.iter().any(|&shift| shift != [Time(0), Time::NEVER]));
        let shifts = shifts.unwrap_or(vec![always; self.numbering.depots().len()]);
        let depots = self.numbering.depots().iter().zip(shifts);
        let depots = depots.map(|(&place, [opens, closes])| Customer {
            opens,
            closes,
            ..Customer::at(place)
        });
        let stops = Vec::from_iter(depots.chain(self.fleet.customers().iter().copied()));
        let window =
            |stop: &Customer| joined([stop.opens, stop.closes].map(|time| self.time(time, bounds)));
        let load_if =
            |stop: &Customer, is_supplied| match stop.is_supplied_by_depot() == is_supplied {
                true => stop.demand,
                false => Load::default(),
            };
        let has_shipments = self.fleet.has_shipments();
        if !has_shipments || stops.iter().any(|stop| load_if(stop, true) != Load::default()) {
            section(out, "DEMAND", stops.iter().map(|stop| self.load(load_if(stop, true))))?;
        }
        if !has_shipments {
            if stops.iter().any(|stop| stop.service > Time(0)) {
                section(
                    out,
                    "SERVICE_TIME",
                    stops.iter().map(|stop| self.time(stop.service, bounds)),
                )?;
            }
            if self.fleet.has_windows() || has_shifts {
                section(out, "TIME_WINDOW", stops.iter().map(window))?;
            }
            return Ok(());
        }
        let row = |stop: &Customer| {
            let load =
                load_if(stop, false).parts()[0] * if stop.delivery.is_some() { 1 } else { -1 };
            let [pickup, delivery] = [stop.pickup, stop.delivery].map(|place| self.node(place));
            format!(
                "{load} {} {} {pickup} {delivery}",
                window(stop),
                self.time(stop.service, bounds)
            )
        };
        section(out, "PICKUP_AND_DELIVERY", stops.iter().map(row))?;
        if self.fleet.units().loads.len() > 1 {
            section(
                out,
                "SHIPMENT_LOAD",
                stops.iter().map(|stop| self.load(load_if(stop, false))),
            )?;
        }
        if stops.iter().any(|stop| stop.carrier.is_some()) {
            let number = |carrier| 1 + self.numbering.vehicle_index(carrier);
            section(out, "CARRIER", stops.iter().map(|stop| stop.carrier.map_or(0, number)))?;
        }
        Ok(())
    }

    fn write_vehicles(
        &self,
        bounds: &Bounds,
        keys: &mut Vec<u8>,
        sections: &mut Vec<u8>,
    ) -> io::Result<()> {
        let kinds = || self.numbering.vehicles().iter().map(|&(_, kind)| kind);
        // A value that all share is a key, where there is such a key.
        let mut write = |name: &str, has_key: bool, value: &dyn Fn(&VehicleType) -> String| {
            let values = Vec::from_iter(kinds().map(value));
            match values.first().filter(|first| values.iter().all(|value| value == *first)) {
                Some(shared) if has_key && !shared.contains(' ') => {
                    writeln!(keys, "{name}: {shared}")
                }
                _ => section(sections, name, values),
            }
        };
        write("VEHICLES", true, &|_| self.numbering.vehicles().len().to_string())?;
        write("CAPACITY", true, &|kind| self.load(kind.capacity))?;
        if kinds().any(|kind| kind.max_duration < Time::NEVER) {
            write("VEHICLES_MAX_DURATION", true, &|kind| self.time(kind.max_duration, bounds))?;
        }
        if kinds().any(|kind| kind.fixed_cost > Length(0)) {
            write("VEHICLES_FIXED_COST", true, &|kind| kind.fixed_cost.to_string())?;
        }
        if self.numbering.depots().len() > 1 {
            write("VEHICLES_DEPOT", false, &|kind| self.node(Some(kind.start)).to_string())?;
        }
        if self.depot_shifts().is_none() {
            write("VEHICLES_END_DEPOT", false, &|kind| self.node(kind.end).to_string())?;
            write("VEHICLES_TIME_WINDOW", false, &|kind| {
                joined([kind.earliest, kind.latest].map(|time| self.time(time, bounds)))
            })?;
        }
        if kinds().any(|kind| kind.under_way.is_some()) {
            write("VEHICLES_UNDER_WAY", false, &|kind| {
                u8::from(kind.under_way.is_some()).to_string()
            })?;
            write("VEHICLES_STOCK", false, &|kind| self.load(kind.stock()))?;
        }
        Ok(())
    }

    /// Reads a VRPLIB solution of the file. One with no routes serves nobody.
    pub fn read_solution(&self, path: &Path) -> Result<Plan, InputError> {
        self.parse_solution(&read_text(path)?).map_err(|error| error.in_file(path.display()))
    }

    fn parse_solution(&self, text: &str) -> Result<Plan, Diagnostic> {
        let lines = route_lines::scan(text)?;
        let is_cost =
            |line: &str| line.trim().is_empty() || line.to_ascii_lowercase().starts_with("cost");
        if lines.is_empty() && !text.lines().all(is_cost) {
            return Err(Diagnostic::new(
                "it has no line such as `Route #1: 5 9 2`",
                "write one for each route",
            ));
        }
        let places = Vec::from_iter(self.places());
        let place = |&word: &Word| {
            let place = word.integer().and_then(|node| places.get(usize::try_from(node).ok()?));
            place
                .copied()
                .ok_or_else(|| word.error("is not a node's number less one", "count from 0"))
        };
        let are_vehicles = route_lines::are_vehicles(&lines, self.fleet);
        let beyond = |line: &RouteLine| VehicleId(line.vehicle().0.max(self.fleet.vehicles()));
        let read = |line: &RouteLine| {
            let mut stops = line.stops.iter().map(place).collect::<Result<Vec<_>, _>>()?;
            let listed = self.numbering.vehicles().get(line.vehicle().0 as usize);
            let vehicle = match listed {
                Some(&(vehicle, _)) => are_vehicles.then_some(vehicle),
                None => (self.fleet.vehicle_types().len() > 1).then(|| beyond(line)),
            };
            // Some solvers write a route's ends too.
            if let Some((_, kind)) = listed {
                stops.pop_if(|last| Some(*last) == kind.end);
                stops.drain(..usize::from(stops.first() == Some(&kind.start)));
            }
            Ok(WrittenRoute { vehicle, stops, ..WrittenRoute::default() })
        };
        Ok(assign(self.fleet, lines.iter().map(read).collect::<Result<_, _>>()?))
    }
}

/// A large one gets a decimal point, as readers that take it for an integer overflow on its square.
fn coordinate(axis: &f64) -> String {
    if axis.abs() > 1e9 && axis.fract() == 0.0 { format!("{axis}.0") } else { axis.to_string() }
}

fn joined<T: Display>(values: impl IntoIterator<Item = T>) -> String {
    Vec::from_iter(values.into_iter().map(|value| value.to_string())).join(" ")
}

/// Each row begins with its number, from 1.
fn section<T: Display>(
    out: &mut impl Write,
    name: &str,
    rows: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    writeln!(out, "{name}_SECTION")?;
    (1..).zip(rows).try_for_each(|(number, row)| writeln!(out, "{number} {row}"))
}
