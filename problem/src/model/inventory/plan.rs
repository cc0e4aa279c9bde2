//! A solution of inventory routing: for each day, routes with quantities.

use super::{Day, Quantity};
use crate::model::City;
use crate::model::fleet::VehicleId;

/// One stop of a route.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Delivery {
    /// The customer.
    pub stop: City,
    /// What it gets.
    pub quantity: Quantity,
}

/// One vehicle's round trip from the depot.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct DayRoute {
    /// When it is driven.
    pub day: Day,
    /// Users see it counted from 1.
    pub vehicle: VehicleId,
    /// In driving order.
    pub deliveries: Vec<Delivery>,
}

impl DayRoute {
    /// From each stop with its quantity.
    pub fn new(
        day: Day,
        vehicle: VehicleId,
        stops: impl IntoIterator<Item = (City, Quantity)>,
    ) -> Self {
        let deliveries = stops.into_iter().map(|(stop, quantity)| Delivery { stop, quantity });
        Self { day, vehicle, deliveries: deliveries.collect() }
    }

    /// Its vehicle as users see it.
    pub fn vehicle_number(&self) -> u64 {
        u64::from(self.vehicle.0) + 1
    }

    /// What the vehicle leaves with.
    pub fn load(&self) -> Quantity {
        self.deliveries.iter().map(|delivery| delivery.quantity).sum()
    }

    /// Its customers, in order.
    pub fn stops(&self) -> Vec<City> {
        self.deliveries.iter().map(|delivery| delivery.stop).collect()
    }
}

/// The routes of all days. It may break rules: see [`Inventory::check`](super::Inventory::check).
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct DeliveryPlan {
    routes: Vec<DayRoute>,
}

impl DeliveryPlan {
    /// Routes with no stops are left out.
    pub fn new(routes: impl IntoIterator<Item = DayRoute>) -> Self {
        let mut routes = Vec::from_iter(routes);
        routes.retain(|route| !route.deliveries.is_empty());
        routes.sort_by_key(|route| (route.day, route.vehicle));
        Self { routes }
    }

    /// By day, and then by vehicle.
    pub fn routes(&self) -> &[DayRoute] {
        &self.routes
    }

    /// Those of one day.
    pub fn routes_on(&self, day: Day) -> &[DayRoute] {
        let first = self.routes.partition_point(|route| route.day < day);
        &self.routes[first..self.routes.partition_point(|route| route.day <= day)]
    }

    /// As a solve returns it: each route's day, vehicle and number of stops, and then each stop and
    /// its quantity. A quantity that no vehicle could carry becomes the largest number.
    pub fn to_answer(&self) -> Vec<u32> {
        let mut answer = Vec::new();
        for route in &self.routes {
            answer.extend([route.day.0, route.vehicle.0, route.deliveries.len() as u32]);
            for delivery in &route.deliveries {
                answer
                    .extend([delivery.stop.0, delivery.quantity.0.try_into().unwrap_or(u32::MAX)]);
            }
        }
        answer
    }

    /// The inverse of [`Self::to_answer`]. `None` if it ends in the middle of a route.
    pub fn from_answer(mut answer: &[u32]) -> Option<Self> {
        let mut routes = Vec::new();
        while !answer.is_empty() {
            let (&[day, vehicle, count], rest) = answer.split_first_chunk()?;
            let (stops, rest) = rest.split_at_checked(2 * count as usize)?;
            let stops = stops.chunks(2).map(|pair| (City(pair[0]), Quantity(pair[1].into())));
            routes.push(DayRoute::new(Day(day), VehicleId(vehicle), stops));
            answer = rest;
        }
        Some(Self::new(routes))
    }
}
