//! A plan under construction: its routes, where each customer is, and its score.
//!
//! Routes are made as they are needed. A type with vehicles left always has an empty one to insert
//! into. Changes since the last commit can be undone, at a cost that follows the routes they touched.

use std::cell::Cell;
use std::ops::{Index, Range};

use tourlab_problem::Node;
use tourlab_problem::fleet::{Plan, VehicleRoute};

use super::data::Data;
use super::route::Route;
use crate::Meter;

/// Orders plans, the best first.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Score {
    /// The customers that are unserved, and the routes that are infeasible.
    pub faults: usize,
    pub cost: i64,
}

impl Score {
    /// Tells whoever watches the solve that it has such a plan.
    pub fn report(self, meter: &mut Meter) {
        meter.report(tourlab_problem::Length(self.cost), self.faults);
    }
}

/// Where a job can go.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct Placement {
    /// What it adds to the plan's cost.
    pub cost: i64,
    pub route: usize,
    /// The present position that its first node comes after.
    pub after: usize,
    /// The present position that a shipment's delivery comes after. It is at least `after`.
    pub delivery_after: usize,
}

/// The stops of a vehicle, with the index of its type.
pub type TypedRoute = (usize, Vec<Node>);

pub struct Routes<'a> {
    pub data: &'a Data<'a>,
    routes: Vec<Route>,
    /// By type, its empty routes.
    empty: Vec<Vec<usize>>,
    /// By type, how many of its vehicles have no route yet.
    unopened: Vec<usize>,
    /// By customer, its route and its position there.
    positions: Vec<Option<(u32, u32)>>,
    score: Score,
    /// The routes changed since the last commit, each with its part of `saved_stops`.
    touched: Vec<(usize, Range<usize>)>,
    is_touched: Vec<bool>,
    saved_stops: Vec<Node>,
    /// Work that no meter has been told of.
    work: Cell<u64>,
}

impl Index<usize> for Routes<'_> {
    type Output = Route;

    #[inline(always)]
    fn index(&self, route: usize) -> &Route {
        &self.routes[route]
    }
}

impl<'a> Routes<'a> {
    /// With everyone unserved. The first route of each type has that type's index.
    pub fn new(data: &'a Data<'a>) -> Self {
        let mut routes = Self {
            data,
            routes: Vec::new(),
            empty: vec![Vec::new(); data.types.len()],
            unopened: data.types.iter().map(|vehicles| vehicles.ids.len()).collect(),
            positions: vec![None; data.customers],
            score: Score { faults: data.customers, cost: 0 },
            touched: Vec::new(),
            is_touched: Vec::new(),
            saved_stops: Vec::new(),
            work: Cell::new(0),
        };
        (0..data.types.len()).for_each(|vehicle_type| routes.open(vehicle_type));
        routes
    }

    fn open(&mut self, vehicle_type: usize) {
        let route = Route::new(self.data, vehicle_type);
        self.score.cost += route.cost;
        self.score.faults = self.score.faults.wrapping_add(usize::from(route.is_infeasible()));
        self.unopened[vehicle_type] -= 1;
        self.empty[vehicle_type].push(self.routes.len());
        self.routes.push(route);
        self.is_touched.push(false);
    }

    /// The number of routes, empty ones too.
    pub fn len(&self) -> usize {
        self.routes.len()
    }

    pub fn score(&self) -> Score {
        self.score
    }

    /// An empty route of a type, if it has a vehicle left.
    #[inline]
    pub fn empty_route(&self, vehicle_type: usize) -> Option<usize> {
        self.empty[vehicle_type].last().copied()
    }

    /// One empty route of each type that has one.
    pub fn empty_routes(&self) -> impl Iterator<Item = usize> {
        self.empty.iter().filter_map(|empty| empty.last().copied())
    }

    /// The routes that have stops.
    pub fn used_routes(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&route| !self[route].is_empty())
    }

    /// The routes worth trying for an insertion.
    pub fn candidates(&self) -> impl Iterator<Item = usize> {
        self.used_routes().chain(self.empty_routes())
    }

    /// A customer's route and its position there, if it is served.
    #[inline(always)]
    pub fn position(&self, customer: Node) -> Option<(usize, usize)> {
        self.positions[customer as usize].map(|(route, at)| (route as usize, at as usize))
    }

    /// The jobs that no route has, in order.
    pub fn unserved(&self) -> Vec<Node> {
        self.add_work(self.data.jobs.len() / 4);
        self.data.jobs.iter().copied().filter(|&job| self.position(job).is_none()).collect()
    }

    pub fn insert(&mut self, job: Node, placement: Placement) {
        let delivery = self.data.delivery_of(job);
        self.edit(placement.route, |nodes| {
            if let Some(delivery) = delivery {
                nodes.insert(placement.delivery_after + 1, delivery);
            }
            nodes.insert(placement.after + 1, job);
        });
    }

    /// Takes out the jobs that have a stop at these positions of a route, and lists them.
    pub fn remove(
        &mut self,
        route: usize,
        positions: impl Iterator<Item = usize>,
        removed: &mut Vec<Node>,
    ) {
        let data = self.data;
        let first = removed.len();
        for position in positions {
            let job = data.job_of(self.routes[route].nodes[position]);
            if self.positions[job as usize].take().is_some() {
                removed.push(job);
            }
        }
        if removed.len() > first {
            self.save(route);
            let positions = &mut self.positions;
            let nodes = &mut self.routes[route].nodes;
            let before = nodes.len();
            nodes.retain(|&node| {
                let is_customer = (node as usize) < data.customers;
                !is_customer || positions[data.job_of(node) as usize].is_some()
            });
            for delivery in removed[first..].iter().filter_map(|&job| data.delivery_of(job)) {
                positions[delivery as usize] = None;
            }
            self.refresh(route, before);
        }
    }

    /// Takes out the job of a customer, if it is served, and lists it.
    pub fn remove_job(&mut self, customer: Node, removed: &mut Vec<Node>) {
        if let Some((route, position)) = self.position(customer) {
            self.remove(route, position..position + 1, removed);
        }
    }

    /// Empties the touched routes that are infeasible, and lists their jobs.
    pub fn clear_infeasible(&mut self, removed: &mut Vec<Node>) {
        for index in 0..self.touched.len() {
            let route = self.touched[index].0;
            if self[route].is_infeasible() {
                self.remove(route, 1..self[route].nodes.len() - 1, removed);
            }
        }
    }

    /// Replaces a route's stops. One that another route has must leave that too, before any use.
    pub fn set_stops(&mut self, route: usize, stops: &[Node]) {
        for &stop in self.routes[route].stops() {
            self.positions[stop as usize].take_if(|(other, _)| *other as usize == route);
        }
        self.edit(route, |nodes| drop(nodes.splice(1..nodes.len() - 1, stops.iter().copied())));
    }

    fn edit(&mut self, route: usize, change: impl FnOnce(&mut Vec<Node>)) {
        self.save(route);
        let before = self[route].nodes.len();
        change(&mut self.routes[route].nodes);
        self.refresh(route, before);
    }

    fn save(&mut self, route: usize) {
        if !std::mem::replace(&mut self.is_touched[route], true) {
            let first = self.saved_stops.len();
            self.saved_stops.extend_from_slice(self.routes[route].stops());
            self.touched.push((route, first..self.saved_stops.len()));
        }
    }

    /// Makes all else agree with the nodes of a route, of which there were `nodes_before`.
    fn refresh(&mut self, index: usize, nodes_before: usize) {
        let route = &mut self.routes[index];
        self.score.cost -= route.cost;
        let gone = route.nodes.len() + usize::from(route.is_infeasible());
        route.update(self.data);
        self.score.cost += route.cost;
        let come = nodes_before + usize::from(route.is_infeasible());
        // While an undo is half done, customers can be in two routes and the count below 0.
        self.score.faults = self.score.faults.wrapping_add(come).wrapping_sub(gone);
        for (position, &stop) in (1..).zip(route.stops()) {
            self.positions[stop as usize] = Some((index as u32, position));
        }
        let vehicle_type = route.vehicle_type;
        let empty = &mut self.empty[vehicle_type];
        match (nodes_before == 2, route.is_empty()) {
            (false, true) => empty.push(index),
            (true, false) => empty.retain(|&other| other != index),
            _ => {}
        }
        if empty.is_empty() && self.unopened[vehicle_type] > 0 {
            self.open(vehicle_type);
        }
        let per_node = 1 + self.data.load_kinds + 2 * usize::from(self.data.is_timed);
        self.add_work(12 + self[index].nodes.len() * per_node);
    }

    /// The routes changed since the last commit.
    pub fn touched(&self) -> impl Iterator<Item = usize> {
        self.touched.iter().map(|(route, _)| *route)
    }

    /// Makes the present routes those that [`Self::undo`] goes back to.
    pub fn commit(&mut self) {
        self.touched.drain(..).for_each(|(route, _)| self.is_touched[route] = false);
        self.saved_stops.clear();
    }

    pub fn undo(&mut self) {
        let saved_stops = std::mem::take(&mut self.saved_stops);
        for index in 0..self.touched.len() {
            let (route, stops) = self.touched[index].clone();
            if self[route].stops() != &saved_stops[stops.clone()] {
                self.set_stops(route, &saved_stops[stops]);
            }
        }
        self.saved_stops = saved_stops;
        self.commit();
    }

    #[inline(always)]
    pub fn add_work(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// Tells the meter of the work done here, and gives it back to be asked.
    #[inline]
    pub fn charge<'m>(&self, meter: &'m mut Meter) -> &'m mut Meter {
        meter.add_work(self.work.take());
        meter
    }

    /// The plan of these routes, which must be feasible or empty.
    pub fn to_plan(&self) -> Plan {
        let typed = |route: &Route| (route.vehicle_type, route.stops().to_vec());
        to_plan(self.data, self.routes.iter().map(typed))
    }
}

/// Gives each route that has stops the lowest vehicle of its type that is left.
pub fn to_plan(data: &Data, routes: impl IntoIterator<Item = TypedRoute>) -> Plan {
    let mut vehicles = Vec::from_iter(data.types.iter().map(|vehicles| vehicles.ids.iter()));
    let used = routes.into_iter().filter(|(_, stops)| !stops.is_empty());
    let mut routes = Vec::from_iter(used.map(|(vehicle_type, stops)| {
        let vehicle = *vehicles[vehicle_type].next().expect("no type has too many routes");
        VehicleRoute::new(vehicle, stops.iter().filter_map(|&stop| data.legs.place(stop)).collect())
    }));
    routes.sort_by_key(|route| route.vehicle);
    Plan::new(routes)
}
