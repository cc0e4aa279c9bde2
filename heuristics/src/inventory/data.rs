//! An instance as flat arrays. Place 0 is the depot.

use tourlab_problem::City;
use tourlab_problem::inventory::{self, Inventory};

use crate::Meter;
use crate::tour::graph::keep_smallest;

/// The matrix of distances takes 72 MB at this size.
const MAX_CUSTOMERS: usize = 3000;

/// Enough to reach several routes of a day on which a third of the customers are visited.
const NEIGHBOURS: usize = 60;

/// A typical leg is the mean of those to each customer's nearest so many.
const TYPICAL_NEIGHBOURS: usize = 3;

pub type Place = u32;

/// A quantity as a bare number, as distances and costs are here: the search multiplies them together.
pub type Amount = i64;

/// An [`inventory::Store`] in such numbers.
#[derive(Clone, Copy)]
pub struct Store {
    pub opening: Amount,
    pub maximum: Amount,
    pub minimum: Amount,
    pub daily: Amount,
    holding_cost: i64,
}

impl Store {
    fn new(store: &inventory::Store) -> Self {
        Self {
            opening: store.opening.0,
            maximum: store.maximum.0,
            minimum: store.minimum.0,
            daily: store.daily.0,
            holding_cost: store.holding_cost.0,
        }
    }
}

pub struct Data {
    pub stores: Vec<Store>,
    pub days: usize,
    /// No more than there are customers.
    pub vehicles: usize,
    pub capacity: Amount,
    distances: Vec<i64>,
    /// By customer, the nearest customers, itself first.
    pub neighbours: Vec<Vec<Place>>,
    pub typical_leg: f64,
    /// The holding cost of a plan with no deliveries, if negative stock earned what stock costs.
    pub base_cost: i64,
    /// False if some customer runs out whatever it is brought.
    pub is_solvable: bool,
}

pub fn admit(inventory: &Inventory) -> Result<(), String> {
    match inventory.customers() {
        ..=MAX_CUSTOMERS => Ok(()),
        customers => Err(format!(
            "it has {customers} customers, and the built-in kinds take {MAX_CUSTOMERS} in inventory \
             routing; use a smaller instance, or `external`"
        )),
    }
}

impl Data {
    pub fn new(inventory: &Inventory, meter: &mut Meter) -> Self {
        let stores = Vec::from_iter(inventory.stores().iter().map(Store::new));
        let places = || (0..stores.len() as Place).map(City);
        let row = |from| places().map(move |to| inventory.distance(from, to).0);
        let distances = Vec::from_iter(places().flat_map(row));
        meter.add_work(4 * distances.len() as u64);
        let mut neighbours = vec![Vec::new()];
        let mut legs = Vec::new();
        for (own, row) in (0..).zip(distances.chunks(stores.len())).skip(1) {
            let mut nearest = Vec::new();
            for (other, &distance) in (0..).zip(row).skip(1).filter(|&(other, _)| other != own) {
                keep_smallest(&mut nearest, NEIGHBOURS, (distance, other), |near| near.0);
            }
            legs.extend(nearest.iter().map(|near| near.0).chain([row[0]]).take(TYPICAL_NEIGHBOURS));
            neighbours.push([own].into_iter().chain(nearest.iter().map(|near| near.1)).collect());
        }
        let days = i64::from(inventory.days());
        let holding = |(place, store): (usize, &Store)| {
            let change = if place == 0 { store.daily } else { -store.daily };
            store.holding_cost * (days * store.opening + change * (days * (days + 1) / 2))
        };
        Self {
            days: days as usize,
            vehicles: (inventory.vehicles() as usize).min(inventory.customers()),
            capacity: inventory.capacity().0,
            distances,
            neighbours,
            typical_leg: (legs.iter().sum::<i64>() as f64 / legs.len() as f64).max(1.0),
            base_cost: stores.iter().enumerate().map(holding).sum(),
            is_solvable: inventory.obstacle().is_none(),
            stores,
        }
    }

    pub fn customers(&self) -> std::ops::Range<Place> {
        1..self.stores.len() as Place
    }

    /// From a place to each place.
    #[inline]
    pub fn distances(&self, from: Place) -> &[i64] {
        &self.distances[from as usize * self.stores.len()..][..self.stores.len()]
    }

    #[inline]
    pub fn distance(&self, from: Place, to: Place) -> i64 {
        self.distances(from)[to as usize]
    }

    /// What a unit costs more for each day at a customer than at the depot. It may be negative.
    #[inline]
    pub fn extra_holding(&self, customer: Place) -> i64 {
        self.stores[customer as usize].holding_cost - self.stores[0].holding_cost
    }

    /// What a delivery of one unit adds to the cost, since it is held there until the last day's end.
    #[inline]
    pub fn unit_cost(&self, customer: Place, day: usize) -> i64 {
        self.extra_holding(customer) * (self.days - day) as i64
    }
}
