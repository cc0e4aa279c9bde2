//! One solve as a server is told of it, and a server's solution as a solve returns it. Numbers are in
//! the user's units. docs/reference/servers.md describes the keys.

use std::io::{self, Write};

use serde_json::{Value, json};
use tourlab_heuristics::Call;
use tourlab_problem::fleet::{Customer, Fleet, Load, Numbering, Plan, Time, VehicleRoute};
use tourlab_problem::{City, Geometry, Length, Metric, Node, Problem, degrees};

use super::inventory;
use crate::external::{seconds_allowed, small_seed};

/// The largest matrix that is sent. It takes a server 800 MB.
const MAX_MATRIX_NODES: usize = 10_000;

pub struct Request<'a> {
    problem: Problem<'a>,
    fleet: Option<(&'a Fleet, Numbering<'a>)>,
    /// The city of each node. A tour's node 0 has none if it may start anywhere.
    places: Vec<Option<City>>,
    /// How many steps of length make one of the user's units.
    distance_steps: f64,
}

#[derive(Clone, Copy)]
enum Matrix {
    Distances,
    Durations,
}

impl Matrix {
    fn key(self) -> &'static str {
        match self {
            Self::Distances => "distances",
            Self::Durations => "durations",
        }
    }
}

impl<'a> Request<'a> {
    pub fn new(problem: Problem<'a>) -> Result<Self, String> {
        let fleet = problem.fleet().map(|fleet| (fleet, Numbering::new(fleet)));
        let places = match &fleet {
            Some((_, numbering)) => numbering.places().map(Some).collect(),
            None => Vec::from_iter((0..problem.len() as Node).map(|node| problem.left_as(node))),
        };
        let request =
            Self { problem, fleet, places, distance_steps: problem.instance().scale().factor() };
        match request.places.len() {
            nodes if nodes > MAX_MATRIX_NODES && request.point(None).is_none() => Err(format!(
                "would need a matrix of {nodes} cities, and the limit is {MAX_MATRIX_NODES}"
            )),
            _ => Ok(request),
        }
    }

    /// Writes the line, and after it the matrices if they are to be `binary`.
    pub fn write(
        &self,
        id: u64,
        call: &Call,
        binary: bool,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let matrices: &[Matrix] = match self.fleet {
            _ if self.places.len() > MAX_MATRIX_NODES => &[],
            Some(_) => &[Matrix::Distances, Matrix::Durations],
            None => &[Matrix::Distances],
        };
        let mut keys = json!({
            "id": id, "seed": small_seed(call), "seconds": seconds_allowed(call),
            "parameters": call.parameters(), "nodes": self.places.len(),
            "kind": if self.fleet.is_some() { "fleet" } else { "tour" },
        });
        self.describe(&mut keys);
        if binary {
            keys["binary"] = matrices.iter().map(|matrix| matrix.key()).collect();
            writeln!(out, "{keys}")?;
            return matrices.iter().try_for_each(|&matrix| {
                self.for_each_row(matrix, |_, row| {
                    let bytes = Vec::from_iter(row.iter().map(|cell| cell.to_le_bytes()));
                    out.write_all(bytes.as_flattened())
                })
            });
        }
        let object = keys.to_string();
        out.write_all(&object.as_bytes()[..object.len() - 1])?;
        for &matrix in matrices {
            write!(out, ",\"{}\":", matrix.key())?;
            self.for_each_row(matrix, |from, row| {
                out.write_all(if from == 0 { b"[" } else { b"," })?;
                write_row(row, out)
            })?;
            out.write_all(b"]")?;
        }
        out.write_all(b"}\n")
    }

    fn describe(&self, keys: &mut Value) {
        keys["missing_leg"] = self.missing_leg().into();
        keys["steps"] = json!({ "distance": self.distance_steps });
        if let Some(days) = self.problem.inventory() {
            return inventory::describe(days, keys);
        }
        let points: Option<Value> = self.places.iter().map(|&place| self.point(place)).collect();
        keys["points"] = points.into();
        let Some((fleet, numbering)) = &self.fleet else {
            keys["end"] = self.problem.entered_as(0).and_then(|end| self.point(Some(end))).into();
            return;
        };
        let units = fleet.units();
        let load_steps = Vec::from_iter(units.loads.iter().map(|scale| scale.factor()));
        let time_steps = units.time.factor();
        let time = |time: Time| (time < Time::NEVER).then(|| time.0 as f64 / time_steps);
        let load = |load: Load| {
            Vec::from_iter(
                load_steps.iter().zip(load.parts()).map(|(steps, &part)| part as f64 / steps),
            )
        };
        let customer = |one: &Customer| {
            let demand = if one.is_supplied_by_depot() { one.demand } else { Load::default() };
            json!({
                "node": numbering.node(one.place), "demand": load(demand), "service": time(one.service),
                "opens": time(one.opens), "closes": time(one.closes),
            })
        };
        let shipment = |one: &Customer| {
            let (pickup, delivery) = match one.delivery {
                Some(delivery) => (Some(one.place), delivery),
                None if one.carrier.is_some() && one.pickup.is_none() => (None, one.place),
                None => return None,
            };
            Some(json!({
                "pickup": pickup.map(|place| numbering.node(place)),
                "delivery": numbering.node(delivery), "load": load(one.demand),
                "carrier": one.carrier.map(|vehicle| numbering.vehicle_index(vehicle)),
            }))
        };
        let vehicles = numbering.vehicles().iter().map(|(_, kind)| {
            json!({
                "start": numbering.node(kind.start), "end": kind.end.map(|end| numbering.node(end)),
                "capacity": load(kind.capacity), "stock": load(kind.stock()),
                "earliest": time(kind.earliest), "latest": time(kind.latest),
                "max_duration": time(kind.max_duration),
                "fixed_cost": kind.fixed_cost.0 as f64 / self.distance_steps, "under_way": kind.under_way.is_some(),
            })
        });
        keys["vehicles"] = vehicles.collect();
        keys["customers"] = fleet.customers().iter().map(customer).collect();
        keys["shipments"] = fleet.customers().iter().filter_map(shipment).collect();
        keys["steps"]["time"] = time_steps.into();
        keys["steps"]["load"] = load_steps.into();
    }

    /// `None` if the instance has no coordinates. Those of no place are null.
    fn point(&self, place: Option<City>) -> Option<Value> {
        let instance = self.problem.instance();
        let Geometry::Points(metric, points) = instance.geometry() else { return None };
        let Some(point) = place.map(|place| &points[place.index()]) else {
            return Some(json!([null, null]));
        };
        Some(match metric {
            Metric::GreatCircle => json!(degrees(point)),
            _ => json!([point[0], point[1]].map(|axis| axis / self.distance_steps)),
        })
    }

    /// What stands for a missing leg, if there is one: more than any route costs or takes.
    fn missing_leg(&self) -> Option<f64> {
        let Some((fleet, numbering)) = &self.fleet else {
            return Some(
                self.problem.instance().missing_leg_cost()?.0 as f64 / self.distance_steps,
            );
        };
        let longest = fleet.network().longest_leg();
        let distance = longest.distance.0 as f64 / self.distance_steps;
        let time = longest.time.0 as f64 / fleet.units().time.factor();
        let legs = (self.places.len() + numbering.vehicles().len()) as f64;
        fleet.network().has_missing_legs().then(|| (legs * distance.max(time)).ceil() + 1.0)
    }

    fn for_each_row(
        &self,
        matrix: Matrix,
        mut visit: impl FnMut(usize, &[f64]) -> io::Result<()>,
    ) -> io::Result<()> {
        let missing = self.missing_leg().unwrap_or_default();
        let time_steps = self.fleet.as_ref().map_or(1.0, |(fleet, _)| fleet.units().time.factor());
        let cell = |from: usize, to: usize| {
            if let Some(inventory) = self.problem.inventory() {
                return inventory.distance(City(from as u32), City(to as u32)).0 as f64
                    / self.distance_steps;
            }
            let Some((fleet, _)) = &self.fleet else {
                return self.problem.cost(from as Node, to as Node) as f64 / self.distance_steps;
            };
            let ends = self.places[from].zip(self.places[to]);
            match (ends.and_then(|(from, to)| fleet.network().leg(from, to)), matrix) {
                (Some(leg), Matrix::Distances) => leg.distance.0 as f64 / self.distance_steps,
                (Some(leg), Matrix::Durations) => leg.time.0 as f64 / time_steps,
                (None, _) => missing,
            }
        };
        let mut row = vec![0.0; self.places.len()];
        (0..self.places.len()).try_for_each(|from| {
            row.iter_mut().enumerate().for_each(|(to, value)| *value = cell(from, to));
            row[from] = 0.0;
            visit(from, &row)
        })
    }

    /// Checks a solution, and gives it as a solve returns it, with its length.
    pub fn answer(&self, solution: &Value) -> Result<(Vec<Node>, Length), String> {
        if let Some(days) = self.problem.inventory() {
            return inventory::answer(days, solution);
        }
        let Some((fleet, numbering)) = &self.fleet else {
            let tour = self.tour(solution).map_err(|why| format!("an invalid tour: {why}"))?;
            let length = self.problem.length(&tour);
            return Ok((tour, length));
        };
        let invalid = |why| format!("an invalid plan: {why}");
        let plan = self.plan(fleet, numbering, solution).map_err(invalid)?;
        let verdict = fleet.check(&plan);
        match verdict.violations.first() {
            Some(rule) => Err(invalid(rule.clone())),
            None => Ok((plan.to_answer(), verdict.length())),
        }
    }

    /// The answer of a server that is stopped before it has one.
    pub fn fallback(&self) -> Vec<Node> {
        if self.problem.instance().is_tour() {
            (0..self.places.len() as Node).collect()
        } else {
            Vec::new()
        }
    }

    fn nodes(&self, list: &Value) -> Result<Vec<Node>, String> {
        let last = self.places.len() - 1;
        let node = |value: &Value| {
            let whole = value.as_f64().filter(|node| node.fract() == 0.0);
            let node = whole.filter(|node| (0.0..=last as f64).contains(node));
            let unknown = || format!("{:.40} is no node from 0 to {last}", value.to_string());
            node.map(|node| node as Node).ok_or_else(unknown)
        };
        let no_list = || format!("{:.40} is no list of nodes", list.to_string());
        list.as_array().ok_or_else(no_list)?.iter().map(node).collect()
    }

    fn tour(&self, solution: &Value) -> Result<Vec<Node>, String> {
        let tour = self.nodes(solution)?;
        let mut is_visited = vec![false; self.places.len()];
        for &node in &tour {
            if std::mem::replace(&mut is_visited[node as usize], true) {
                return Err(format!("node {node} comes twice"));
            }
        }
        match is_visited.iter().position(|&is_visited| !is_visited) {
            Some(node) => Err(format!("node {node} is missing")),
            None => Ok(tour),
        }
    }

    fn plan(&self, fleet: &Fleet, numbering: &Numbering, solution: &Value) -> Result<Plan, String> {
        let lists = solution.as_array().ok_or("it is no list of each vehicle's stops")?;
        let stop = |node: Node| {
            let place = self.places[node as usize].filter(|&place| fleet.customer(place).is_some());
            place.ok_or_else(|| format!("node {node} is no customer; leave out starts and ends"))
        };
        let mut routes = Vec::new();
        for (index, list) in lists.iter().enumerate() {
            let stops = self.nodes(list)?.into_iter().map(stop).collect::<Result<Vec<_>, _>>()?;
            if stops.is_empty() {
                continue;
            }
            let vehicles = numbering.vehicles();
            let too_many =
                || format!("it has {} routes for {} vehicles", lists.len(), vehicles.len());
            routes.push(VehicleRoute::new(vehicles.get(index).ok_or_else(too_many)?.0, stops));
        }
        Ok(Plan::new(routes))
    }
}

/// Whole numbers get no decimal point, so that any language reads them as integers.
fn write_row(row: &[f64], out: &mut impl Write) -> io::Result<()> {
    let number = |&cell: &f64| match cell.fract() == 0.0 {
        true => Value::from(cell as i64),
        false => Value::from(cell),
    };
    Ok(serde_json::to_writer(out, &Value::from_iter(row.iter().map(number)))?)
}
