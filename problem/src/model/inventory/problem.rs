//! An instance of inventory routing. Its stored form is its fields in order, which never changes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Day, Quantity};
use crate::model::{City, Geometry, Ids, Length, Scale};

/// Of a tank, a vehicle or a day. A delivery then fits 32 bits, in which answers travel.
pub(crate) const MAX_QUANTITY: Quantity = Quantity(1_000_000_000);

/// No plan costs more, as no tour does.
const MAX_COST: i128 = 1 << 57;

/// Where stock is held: at the depot, or at a customer.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Store {
    /// Before the first day. It is not charged.
    pub opening: Quantity,
    /// No delivery may take the stock above this. The depot gets none, and has 0 here.
    pub maximum: Quantity,
    /// No day may end with less.
    pub minimum: Quantity,
    /// What a customer uses each day, or the depot produces.
    pub daily: Quantity,
    /// Of one unit for one day.
    pub holding_cost: Length,
}

/// All that decides the result of a solve.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Content {
    pub geometry: Arc<Geometry>,
    /// The steps of the coordinates and of their distances.
    pub distance_scale: Scale,
    /// The steps of costs, which are no coarser.
    pub scale: Scale,
    pub days: u32,
    pub vehicles: u32,
    pub capacity: Quantity,
    /// By place, the depot first.
    pub stores: Vec<Store>,
}

/// An instance of inventory routing, or what is left of one. Place 0 is the depot.
#[derive(Clone, Debug)]
pub struct Inventory {
    pub(crate) content: Content,
    pub(super) ids: Arc<Ids>,
}

impl Inventory {
    /// `None` if its parts do not fit together, or a cost would not be exact.
    pub(crate) fn new(content: Content, ids: Ids) -> Option<Self> {
        let Content { geometry, distance_scale, scale, days, vehicles, capacity, stores } =
            &content;
        let is_quantity = |quantity| (Quantity::ZERO..=MAX_QUANTITY).contains(&quantity);
        let is_sound = |store: &Store| {
            [store.opening, store.maximum, store.minimum, store.daily].into_iter().all(is_quantity)
                && store.holding_cost.0 >= 0
        };
        let is_whole = matches!(**geometry, Geometry::Points(..))
            && stores.len() >= 2
            && [geometry.cities(), ids.len()] == [stores.len(); 2]
            && (distance_scale.digits()..=9).contains(&scale.digits())
            && (1..=Self::max_days(stores.len())).contains(days)
            && *vehicles > 0
            && is_quantity(*capacity)
            && stores.iter().all(is_sound)
            && stores[1..].iter().all(|store| store.opening.max(store.minimum) <= store.maximum);
        let longest = geometry.longest().filter(|_| is_whole)?;
        let inventory = Self { content, ids: Arc::new(ids) };
        let days = i128::from(inventory.days());
        let legs = 2 * i128::from(longest) * i128::from(inventory.steps_per_distance());
        let dearest = inventory.stores().iter().map(|store| store.holding_cost.0).max();
        let daily_cost = |store: &Store| {
            let most =
                i128::from(store.opening.max(store.maximum).0) + days * i128::from(store.daily.0);
            legs + (most + 1) * i128::from(dearest.unwrap_or(0))
        };
        let costs = inventory.stores().iter().map(daily_cost);
        (costs.fold(0, i128::saturating_add).saturating_mul(days) <= MAX_COST).then_some(inventory)
    }

    /// A check and a search hold a number for each place and day.
    pub(crate) fn max_days(places: usize) -> u32 {
        (10_000_000 / places).min(1000) as u32
    }

    /// H.
    pub fn days(&self) -> u32 {
        self.content.days
    }

    /// Each of those days, in order.
    pub fn horizon(&self) -> impl Iterator<Item = Day> + use<> {
        (0..self.days()).map(Day)
    }

    /// Each makes at most one route a day.
    pub fn vehicles(&self) -> u32 {
        self.content.vehicles
    }

    /// Of each vehicle.
    pub fn capacity(&self) -> Quantity {
        self.content.capacity
    }

    /// By place: the depot, and then the customers.
    pub fn stores(&self) -> &[Store] {
        &self.content.stores
    }

    /// How many places are not the depot.
    pub fn customers(&self) -> usize {
        self.stores().len() - 1
    }

    /// The file's own numbers of the places.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    /// How its costs are shown.
    pub fn scale(&self) -> Scale {
        self.content.scale
    }

    fn steps_per_distance(&self) -> i64 {
        10_i64.pow((self.content.scale.digits() - self.content.distance_scale.digits()).into())
    }

    /// The cost of a leg, which is the same both ways.
    pub fn distance(&self, from: City, to: City) -> Length {
        Length(self.content.geometry.distance(from.index(), to.index()) * self.steps_per_distance())
    }

    /// A place's coordinates, in the user's units.
    pub fn point(&self, place: City) -> [f64; 2] {
        let Geometry::Points(_, points) = &*self.content.geometry else { unreachable!("checked") };
        let [x, y, _] = points[place.index()];
        [x, y].map(|axis| axis / self.content.distance_scale.factor())
    }

    /// A customer that runs out even if it is filled as far as a vehicle can every day, and why.
    pub fn obstacle(&self) -> Option<(City, String)> {
        (1..).map(City).zip(&self.stores()[1..]).find_map(|(place, store)| {
            let mut stock = store.opening;
            let is_short = |_: &Day| {
                stock = (stock + self.capacity()).min(store.maximum) - store.daily;
                stock < store.minimum
            };
            let day = self.horizon().find(is_short)?;
            let limit = match store.daily + store.minimum > store.maximum {
                true => format!("its stock must stay from {} to {}", store.minimum, store.maximum),
                false => format!("a vehicle carries {}", self.capacity()),
            };
            Some((
                place,
                format!("it runs out on day {day}: it uses {} a day, and {limit}", store.daily),
            ))
        })
    }
}
