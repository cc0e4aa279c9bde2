//! A plan under search. It may overload vehicles and overdraw the depot, at a penalty. Changes since the
//! last commit can be undone, at a cost that follows the routes they touched.

use tourlab_problem::City;
use tourlab_problem::fleet::VehicleId;
use tourlab_problem::inventory::{Day, DayRoute, DeliveryPlan, Quantity};

use super::data::{Amount, Data, Place};
use super::quantities::{self, Trip};
use crate::Meter;

#[derive(Clone, Copy)]
pub struct Stop {
    pub customer: Place,
    pub quantity: Amount,
    /// The distance from the stop before.
    pub leg: i64,
}

#[derive(Clone, Default)]
pub struct Route {
    pub stops: Vec<Stop>,
    pub load: Amount,
    /// Its distance, and what its deliveries add to the holding costs.
    cost: i64,
}

/// Orders plans, the best first.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub struct Score {
    /// The units by which vehicles are overloaded, and by which the depot is short on each day.
    pub excess: Amount,
    pub cost: i64,
}

impl Score {
    pub fn penalised(self, penalty: f64) -> f64 {
        self.cost as f64 + penalty * self.excess as f64
    }
}

/// The cheapest place for a customer in one route.
#[derive(Clone, Copy)]
pub struct Slot {
    pub route: usize,
    pub position: usize,
    pub detour: i64,
    /// What the vehicle can still take.
    pub room: Amount,
}

#[derive(Clone)]
pub struct State<'a> {
    pub data: &'a Data,
    /// By day, and then by vehicle.
    pub routes: Vec<Route>,
    /// By customer and day, the route that visits it.
    route_of: Vec<Option<u32>>,
    /// By day, all that is delivered.
    shipped: Vec<Amount>,
    cost: i64,
    overload: Amount,
    /// The routes changed since the last commit, each with its part of `saved_stops`.
    touched: Vec<(usize, std::ops::Range<usize>)>,
    is_touched: Vec<bool>,
    saved_stops: Vec<Stop>,
    /// That no meter has been told of.
    pub work: u64,
}

impl<'a> State<'a> {
    /// With no visits.
    pub fn new(data: &'a Data) -> Self {
        Self {
            data,
            routes: vec![Route::default(); data.days * data.vehicles],
            route_of: vec![None; data.stores.len() * data.days],
            shipped: vec![0; data.days],
            cost: data.base_cost,
            overload: 0,
            touched: Vec::new(),
            is_touched: vec![false; data.days * data.vehicles],
            saved_stops: Vec::new(),
            work: 0,
        }
    }

    pub fn charge<'m>(&mut self, meter: &'m mut Meter) -> &'m mut Meter {
        meter.add_work(std::mem::take(&mut self.work));
        meter
    }

    pub fn day_of(&self, route: usize) -> usize {
        route / self.data.vehicles
    }

    pub fn routes_on(&self, day: usize) -> std::ops::Range<usize> {
        day * self.data.vehicles..(day + 1) * self.data.vehicles
    }

    #[inline]
    pub fn route_of(&self, customer: Place, day: usize) -> Option<usize> {
        self.route_of[customer as usize * self.data.days + day].map(|route| route as usize)
    }

    /// At the end of each day.
    pub fn depot_stocks(&self) -> impl Iterator<Item = Amount> {
        let depot = self.data.stores[0];
        self.shipped.iter().scan(depot.opening, move |stock, shipped| {
            *stock += depot.daily - shipped;
            Some(*stock)
        })
    }

    pub fn score(&self) -> Score {
        let overdrawn: Amount = self.depot_stocks().map(|stock| (-stock).max(0)).sum();
        Score { excess: self.overload + overdrawn, cost: self.cost }
    }

    /// In each route of a day that has stops, and in one that has none. `skip` passes a position over.
    #[inline]
    pub fn for_each_slot(
        &mut self,
        customer: Place,
        day: usize,
        mut skip: impl FnMut() -> bool,
        mut visit: impl FnMut(Slot, &Route),
    ) {
        let distances = self.data.distances(customer);
        let mut has_seen_empty = false;
        for index in self.routes_on(day) {
            let route = &self.routes[index];
            if route.stops.is_empty() && std::mem::replace(&mut has_seen_empty, true) {
                continue;
            }
            let last = route.stops.last().map_or(0, |stop| stop.customer);
            let mut detour = distances[last as usize] + distances[0] - self.data.distance(0, last);
            let mut position = route.stops.len();
            let mut way_in = distances[0];
            for (before, stop) in route.stops.iter().enumerate() {
                let way_on = distances[stop.customer as usize];
                if way_in + way_on - stop.leg < detour && !skip() {
                    detour = way_in + way_on - stop.leg;
                    position = before;
                }
                way_in = way_on;
            }
            self.work += 8 + route.stops.len() as u64 / 2;
            let room = (self.data.capacity - route.load).max(0);
            visit(Slot { route: index, position, detour, room }, route);
        }
    }

    pub fn insert(&mut self, customer: Place, slot: Slot, quantity: Amount) {
        self.save(slot.route);
        let day = self.day_of(slot.route);
        let Route { stops, load, cost } = &mut self.routes[slot.route];
        let before = slot.position.checked_sub(1).map_or(0, |before| stops[before].customer);
        if let Some(next) = stops.get_mut(slot.position) {
            next.leg = self.data.distance(customer, next.customer);
        }
        stops.insert(
            slot.position,
            Stop { customer, quantity, leg: self.data.distance(customer, before) },
        );
        let totals =
            (*load + quantity, *cost + slot.detour + quantity * self.data.unit_cost(customer, day));
        self.route_of[customer as usize * self.data.days + day] = Some(slot.route as u32);
        self.set_totals(slot.route, totals);
        self.work += 10;
    }

    /// Changes a route's customers or quantities. A customer that it gains must leave any other route of
    /// that day before the next use.
    pub fn edit(&mut self, index: usize, change: impl FnOnce(&mut Vec<Stop>)) {
        self.save(index);
        let data = self.data;
        let day = self.day_of(index);
        let stops = &mut self.routes[index].stops;
        for stop in stops.iter() {
            self.route_of[stop.customer as usize * data.days + day]
                .take_if(|route| *route as usize == index);
        }
        change(stops);
        let mut here = 0;
        let mut load = 0;
        let mut cost = 0;
        for stop in stops.iter_mut() {
            stop.leg = data.distance(here, stop.customer);
            here = stop.customer;
            load += stop.quantity;
            cost += stop.leg + stop.quantity * data.unit_cost(here, day);
            self.route_of[here as usize * data.days + day] = Some(index as u32);
        }
        self.work += 10 + 2 * stops.len() as u64;
        self.set_totals(index, (load, cost + data.distance(here, 0)));
    }

    fn set_totals(&mut self, index: usize, (load, cost): (Amount, i64)) {
        let day = self.day_of(index);
        let route = &mut self.routes[index];
        let overload = |load: Amount| (load - self.data.capacity).max(0);
        self.overload += overload(load) - overload(route.load);
        self.shipped[day] += load - std::mem::replace(&mut route.load, load);
        self.cost += cost - std::mem::replace(&mut route.cost, cost);
    }

    fn save(&mut self, route: usize) {
        if !std::mem::replace(&mut self.is_touched[route], true) {
            let first = self.saved_stops.len();
            self.saved_stops.extend_from_slice(&self.routes[route].stops);
            self.touched.push((route, first..self.saved_stops.len()));
        }
    }

    pub fn commit(&mut self) {
        self.touched.drain(..).for_each(|(route, _)| self.is_touched[route] = false);
        self.saved_stops.clear();
    }

    pub fn undo(&mut self) {
        let saved_stops = std::mem::take(&mut self.saved_stops);
        for index in 0..self.touched.len() {
            let (route, range) = self.touched[index].clone();
            self.edit(route, |stops| saved_stops[range].clone_into(stops));
        }
        self.saved_stops = saved_stops;
        self.commit();
    }

    /// Gives its visits their cheapest quantities, and says whether there are any. With a `penalty` for
    /// each unit, vehicles may stay overloaded.
    pub fn optimise_quantities(&mut self, penalty: Option<i64>, meter: &mut Meter) -> bool {
        let used = Vec::from_iter(
            (0..self.routes.len()).filter(|&route| !self.routes[route].stops.is_empty()),
        );
        let trip = |&route: &usize| Trip {
            day: self.day_of(route),
            capacity: self.data.capacity,
            stops: self.routes[route].stops.iter().map(|stop| stop.customer).collect(),
        };
        let trips = Vec::from_iter(used.iter().map(trip));
        let Some(found) = quantities::cheapest(self.data, &trips, penalty, meter) else {
            return false;
        };
        for (route, quantities) in used.into_iter().zip(found) {
            self.edit(route, |stops| {
                stops
                    .iter_mut()
                    .zip(quantities)
                    .for_each(|(stop, quantity)| stop.quantity = quantity);
            });
        }
        true
    }

    /// Its visits with their cheapest quantities. If there are none, deliveries are cut down to what the
    /// vehicles and the depot have, and somebody runs out.
    pub fn into_plan(mut self, meter: &mut Meter) -> DeliveryPlan {
        self.optimise_quantities(None, meter);
        self.charge(meter);
        let depot = self.data.stores[0];
        let mut available = depot.opening;
        let mut routes = Vec::new();
        for (day, of_day) in (0..).zip(self.routes.chunks(self.data.vehicles)) {
            available += depot.daily;
            for (vehicle, route) in (0..).zip(of_day.iter().filter(|route| !route.stops.is_empty()))
            {
                let mut room = self.data.capacity;
                let deliveries = route.stops.iter().map(|stop| {
                    let quantity = stop.quantity.min(room).min(available);
                    room -= quantity;
                    available -= quantity;
                    (City(stop.customer), Quantity(quantity))
                });
                routes.push(DayRoute::new(Day(day), VehicleId(vehicle), deliveries));
            }
        }
        DeliveryPlan::new(routes)
    }
}
