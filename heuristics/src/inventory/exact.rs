//! The `exact` kind on inventory routing: every way to route each day is tried, day by day.
//!
//! A choice is dropped when its distance and the least holding cost reach the best plan's cost. For that
//! bound, each later day has one trip that visits everybody with the capacity of all vehicles.

use tourlab_problem::City;
use tourlab_problem::fleet::VehicleId;
use tourlab_problem::inventory::{Day, DayRoute, DeliveryPlan, Inventory, Quantity};

use super::data::{Amount, Data, Place};
use super::quantities::{self, Trip};
use crate::tour::exact::Exact;
use crate::{Failure, InventoryHeuristic, InventoryTask, Meter};

/// Of one day's choices to the power of the days. It admits five customers for three days, and three for six.
const MAX_CHOICES: f64 = 1.2e7;

/// Every order of every set of customers is tried.
const MAX_CUSTOMERS: usize = 8;

/// The routes of one day, and their distance.
type Choice = (i64, Vec<Vec<Place>>);

impl InventoryHeuristic for Exact {
    fn admit(&self, inventory: &Inventory) -> Result<(), String> {
        let customers = inventory.customers();
        let each_day = || partitions(customers, inventory.vehicles() as usize).len() as f64;
        if customers <= MAX_CUSTOMERS
            && libm::pow(each_day(), inventory.days().into()) <= MAX_CHOICES
        {
            return Ok(());
        }
        Err(format!(
            "it has {customers} customers and {} days, and `exact` takes about 5 customers for 3 days, \
             or 3 for 6; use `ruin_recreate`",
            inventory.days()
        ))
    }

    fn solve(&self, task: InventoryTask, meter: &mut Meter) -> Result<DeliveryPlan, Failure> {
        let data = &Data::new(task.inventory, meter);
        let tours =
            Vec::from_iter((0..1 << data.customers().len()).map(|set| shortest_tour(data, 0, set)));
        let choice = |sets: Vec<usize>| {
            (
                sets.iter().map(|&set| tours[set].0).sum(),
                sets.iter().map(|&set| tours[set].1.clone()).collect(),
            )
        };
        let mut choices: Vec<Choice> =
            partitions(data.customers().len(), data.vehicles).into_iter().map(choice).collect();
        choices.sort();
        let mut search = Search {
            data,
            choices: &choices,
            trips: Vec::new(),
            best: (i64::MAX, DeliveryPlan::default()),
        };
        search.extend(0, 0, meter);
        Ok(search.best.1)
    }
}

/// Each way to put some of the customers into at most so many sets. Bit c stands for customer c + 1.
fn partitions(customers: usize, most: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for bit in (0..customers).map(|customer| 1 << customer) {
        for without in all.clone() {
            for index in 0..(without.len() + 1).min(most) {
                let mut sets = without.clone();
                sets.resize(sets.len().max(index + 1), 0);
                sets[index] |= bit;
                all.push(sets);
            }
        }
    }
    all
}

/// From a place through a set to the depot.
fn shortest_tour(data: &Data, from: Place, set: usize) -> (i64, Vec<Place>) {
    let via = |next: Place| {
        let (length, rest) = shortest_tour(data, next, set & !(1 << (next - 1)));
        (data.distance(from, next) + length, [&[next], &rest[..]].concat())
    };
    let members = data.customers().filter(|customer| set >> (customer - 1) & 1 == 1);
    members.map(via).min().unwrap_or((data.distance(from, 0), Vec::new()))
}

struct Search<'a> {
    data: &'a Data,
    /// The shortest first.
    choices: &'a [Choice],
    /// Of the days that are decided.
    trips: Vec<Trip>,
    best: (i64, DeliveryPlan),
}

impl Search<'_> {
    fn extend(&mut self, day: usize, distance: i64, meter: &mut Meter) {
        let data = self.data;
        let decided = self.trips.len();
        let capacity = data.capacity * data.vehicles as i64;
        self.trips.extend((day..data.days).map(|day| Trip {
            day,
            capacity,
            stops: data.customers().collect(),
        }));
        let found = quantities::cheapest(data, &self.trips, None, meter);
        let Some(found) = found.filter(|_| !meter.should_give_up()) else { return };
        let mut bound = distance;
        for (trip, quantities) in self.trips.iter().zip(&found) {
            let holding = |(&stop, quantity)| quantity * data.unit_cost(stop, trip.day);
            bound += trip.stops.iter().zip(quantities).map(holding).sum::<i64>();
        }
        if day == data.days && bound < self.best.0 {
            let route = |(index, (trip, quantities)): (usize, (&Trip, Vec<Amount>))| {
                let vehicle = index - self.trips.partition_point(|other| other.day < trip.day);
                let stops = trip.stops.iter().copied().map(City);
                let deliveries = stops.zip(quantities.into_iter().map(Quantity));
                DayRoute::new(Day(trip.day as u32), VehicleId(vehicle as u32), deliveries)
            };
            self.best =
                (bound, DeliveryPlan::new(self.trips.iter().zip(found).enumerate().map(route)));
        }
        for (length, routes) in self.choices.iter().filter(|_| day < data.days) {
            if bound + length >= self.best.0 || meter.was_cut_short() {
                break;
            }
            self.trips.truncate(decided);
            self.trips.extend(routes.iter().map(|stops| Trip {
                day,
                capacity: data.capacity,
                stops: stops.clone(),
            }));
            self.extend(day + 1, distance + length, meter);
        }
    }
}
