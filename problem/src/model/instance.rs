//! An instance, and the bytes that stand for it in the database and on the wire.
//!
//! Seeds derive from those bytes, so the encoding of an instance that could once be stored never
//! changes.

use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::model::fleet::{Customer, Fleet, TravelTimes};
use crate::model::inventory::Inventory;
use crate::model::{City, Geometry, Ids, Length, Point, Scale};

/// No route is longer than this, which leaves heuristics six bits of room in an `i64`.
const LONGEST_ROUTE: u64 = 1 << 57;

/// The first byte of an encoded instance: the problem kind and the layout of what follows.
/// A new kind or layout takes a new value, and the old ones stay readable.
const TSP_LAYOUT_1: u8 = 1;

/// A scale, then all of the first layout. It is used only where the scale is not 1.
const TSP_LAYOUT_2: u8 = 2;

/// A scale and a [`Variation`], then all of the first layout. It is used only where routes do not
/// return or a leg is missing, so that other instances keep their bytes and their seeds.
const TSP_LAYOUT_3: u8 = 3;

/// A fleet's instance, as `fleet/encoding.rs` lays it out.
const FLEET_LAYOUT_1: u8 = 4;

/// An instance of inventory routing: its content, and then its ids.
const INVENTORY_LAYOUT_1: u8 = 5;

/// A BLAKE3 hash of content.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Digest(pub [u8; 32]);

impl Digest {
    /// The hash of some bytes.
    pub fn of(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes).into())
    }

    /// Reads the hexadecimal form that `Display` writes.
    pub fn parse(hex: &str) -> Option<Self> {
        blake3::Hash::from_hex(hex).ok().map(|hash| Self(hash.into()))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        blake3::Hash::from(self.0).fmt(f)
    }
}

/// Why some data is no instance.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidInstance {
    /// No cities.
    #[error("it has no cities")]
    Empty,
    /// Lengths would not be exact.
    #[error("its distances are so large that a route could be longer than 2^57")]
    TooLong,
    /// The parts do not fit together.
    #[error("its data is damaged, or comes from a newer version of tourlab")]
    Damaged,
}

/// All that decides the result of a solve, if routes return and no leg is missing.
#[derive(Clone, Debug, Deserialize, Serialize)]
struct Content {
    geometry: Arc<Geometry>,
    depot: City,
    fixed_edges: Vec<(City, City)>,
}

/// What decides the result of a solve beside [`Content`]: open ends, and missing legs.
#[derive(Deserialize, Serialize)]
struct Variation {
    start: Option<City>,
    end: Option<City>,
    missing_cost: Option<i64>,
}

/// A travelling salesman problem, symmetric or not, whose routes return or do not; or a
/// [fleet's](Self::fleet) problem, or one of [inventory routing](Self::inventory). Its name is not part of it.
#[derive(Clone, Debug)]
pub struct Instance {
    content: Content,
    start: Option<City>,
    end: Option<City>,
    ids: Ids,
    scale: Scale,
    /// See [`Self::distance_bound`].
    longest: i64,
    symmetric: OnceLock<bool>,
    fingerprint: OnceLock<Digest>,
    /// With one, the other fields describe its places and distances.
    pub(super) fleet: Option<Arc<Fleet>>,
    /// With one, they describe its places, and only it knows the cost of a leg.
    inventory: Option<Arc<Inventory>>,
}

impl From<Fleet> for Instance {
    fn from(fleet: Fleet) -> Self {
        let geometry = fleet.network().distances.clone();
        let longest = geometry.longest().expect("a fleet's distances are checked");
        let depot = fleet.depots()[0];
        Self {
            content: Content { geometry, depot, fixed_edges: Vec::new() },
            start: Some(depot),
            end: Some(depot),
            ids: fleet.ids().clone(),
            scale: fleet.units().cost,
            longest: longest as i64,
            symmetric: OnceLock::new(),
            fingerprint: OnceLock::new(),
            fleet: Some(Arc::new(fleet)),
            inventory: None,
        }
    }
}

impl From<Inventory> for Instance {
    fn from(inventory: Inventory) -> Self {
        let geometry = Geometry::clone(&inventory.content.geometry);
        let places = Self::from_parts(geometry, inventory.ids().clone(), City(0), Vec::new());
        let places = places.expect("its distances and ids are checked");
        Self { scale: inventory.scale(), inventory: Some(Arc::new(inventory)), ..places }
    }
}

impl Instance {
    /// Cities 1, 2, …, n, with the first as the depot.
    pub fn new(geometry: Geometry) -> Result<Self, InvalidInstance> {
        let ids = Ids::counting(geometry.cities());
        Self::from_parts(geometry, ids, City(0), Vec::new())
    }

    /// An instance with its own ids and depot, and edges that every route must use.
    pub fn from_parts(
        mut geometry: Geometry,
        ids: Ids,
        depot: City,
        fixed_edges: Vec<(City, City)>,
    ) -> Result<Self, InvalidInstance> {
        let cities = geometry.cities();
        if cities == 0 {
            return Err(InvalidInstance::Empty);
        }
        let mut named = fixed_edges.iter().flat_map(|&(a, b)| [a, b]).chain([depot]);
        if ids.len() != cities || named.any(|city| city.index() >= cities) {
            return Err(InvalidInstance::Damaged);
        }
        if let Geometry::Matrix(matrix) = &mut geometry {
            matrix.price_missing_legs();
        }
        let longest = geometry.longest().ok_or(InvalidInstance::Damaged)?;
        if longest > LONGEST_ROUTE / cities as u64 {
            return Err(InvalidInstance::TooLong);
        }
        Ok(Self {
            content: Content { geometry: Arc::new(geometry), depot, fixed_edges },
            start: Some(depot),
            end: Some(depot),
            ids,
            scale: Scale::WHOLE,
            longest: longest as i64,
            symmetric: OnceLock::new(),
            fingerprint: OnceLock::new(),
            fleet: None,
            inventory: None,
        })
    }

    /// Its customers and vehicles, unless it is one salesman's problem.
    #[inline]
    pub fn fleet(&self) -> Option<&Fleet> {
        self.fleet.as_deref()
    }

    /// Its days, stocks and vehicles, if it is an instance of inventory routing.
    pub fn inventory(&self) -> Option<&Inventory> {
        self.inventory.as_deref()
    }

    /// Whether it is one salesman's problem. The solutions of any other are plans.
    pub fn is_tour(&self) -> bool {
        self.fleet.is_none() && self.inventory.is_none()
    }

    /// The same instance, whose coordinates and distances are the user's times a scale.
    #[must_use]
    pub fn scaled(self, scale: Scale) -> Self {
        Self { scale, fingerprint: OnceLock::new(), ..self }
    }

    /// The same instance, whose routes run from `start` to `end`. `None` is wherever is best, and
    /// the same city twice is a round trip. A start becomes the depot.
    pub fn with_ends(
        mut self,
        start: Option<City>,
        end: Option<City>,
    ) -> Result<Self, InvalidInstance> {
        if start.into_iter().chain(end).any(|city| city.index() >= self.cities()) {
            return Err(InvalidInstance::Damaged);
        }
        self.content.depot = start.unwrap_or(self.content.depot);
        Ok(Self { start, end, fingerprint: OnceLock::new(), ..self })
    }

    /// How its lengths are shown.
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The number of cities, the depot among them.
    pub fn cities(&self) -> usize {
        self.content.geometry.cities()
    }

    /// Where a round trip starts and ends. Other routes have a [`Self::start`] and an
    /// [`Self::end`].
    pub fn depot(&self) -> City {
        self.content.depot
    }

    /// Where every route starts: at the depot, or for `None` wherever is best.
    #[inline]
    pub fn start(&self) -> Option<City> {
        self.start
    }

    /// Where every route ends: at the depot, at another city, or for `None` wherever is best.
    #[inline]
    pub fn end(&self) -> Option<City> {
        self.end
    }

    /// Whether routes return to where they start.
    #[inline]
    pub fn is_round_trip(&self) -> bool {
        self.start.is_some() && self.start == self.end
    }

    /// About how many bytes it takes in memory.
    pub fn memory(&self) -> u64 {
        let cities = self.cities() as u64;
        let beside_distances = self.fleet().map_or(0, |fleet| {
            let has_matrix = matches!(fleet.network().travel_times(), TravelTimes::Matrix(_));
            cities * size_of::<Customer>() as u64 + if has_matrix { 8 * cities * cities } else { 0 }
        });
        let stores = self.inventory().map_or(0, |inventory| size_of_val(inventory.stores()) as u64);
        beside_distances
            + stores
            + match self.geometry() {
                Geometry::Points(..) => cities * size_of::<Point>() as u64,
                Geometry::Matrix(_) if i32::try_from(self.longest).is_ok() => 4 * cities * cities,
                Geometry::Matrix(_) => 8 * cities * cities,
            }
    }

    /// The coordinates or the matrix.
    pub fn geometry(&self) -> &Geometry {
        &self.content.geometry
    }

    /// The edges of the file's FIXED_EDGES_SECTION.
    pub fn fixed_edges(&self) -> &[(City, City)] {
        &self.content.fixed_edges
    }

    /// The file's own ids.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    /// The distance of one leg, or [`Self::missing_leg_cost`] if it is missing.
    #[inline]
    pub fn distance(&self, from: City, to: City) -> Length {
        Length(self.content.geometry.distance(from.index(), to.index()))
    }

    /// What stands in for the distance of a missing leg, if any is missing. It makes a route with
    /// fewer missing legs the shorter, and is no length to show or to store.
    pub fn missing_leg_cost(&self) -> Option<Length> {
        self.content.geometry.missing_cost().map(Length)
    }

    /// Whether there is no way straight from one city to another.
    #[inline]
    pub fn is_missing(&self, from: City, to: City) -> bool {
        self.missing_leg_cost().is_some_and(|cost| self.distance(from, to) == cost)
    }

    /// No distance is further from 0 than this, and neither is the cost of a missing leg.
    pub fn distance_bound(&self) -> Length {
        Length(self.longest)
    }

    /// Whether every distance is the same both ways, whatever the file's TYPE says.
    pub fn is_symmetric(&self) -> bool {
        *self.symmetric.get_or_init(|| self.content.geometry.is_symmetric())
    }

    /// The hash of the distances, ends and fixed edges: ids and white space do not change it.
    /// Seeds derive from it, so it never changes for a given file.
    pub fn fingerprint(&self) -> Digest {
        *self.fingerprint.get_or_init(|| match (self.fleet(), self.inventory()) {
            (Some(fleet), _) => Digest::of(&self.encode(&fleet.content())),
            (_, Some(inventory)) => Digest::of(&self.encode(&inventory.content)),
            _ => Digest::of(&self.encode(&self.content)),
        })
    }

    /// The instance as it is stored and sent.
    pub fn to_bytes(&self) -> Vec<u8> {
        match (self.fleet(), self.inventory()) {
            (Some(fleet), _) => self.encode(&fleet.content_and_names()),
            (_, Some(inventory)) => self.encode(&(&inventory.content, &self.ids)),
            _ => self.encode(&(&self.content, &self.ids)),
        }
    }

    fn encode(&self, value: &impl Serialize) -> Vec<u8> {
        let missing_cost = self.missing_leg_cost().map(|cost| cost.0);
        let bytes = match self.scale {
            _ if self.fleet.is_some() => postcard::to_extend(value, vec![FLEET_LAYOUT_1]),
            _ if self.inventory.is_some() => postcard::to_extend(value, vec![INVENTORY_LAYOUT_1]),
            scale if !self.is_round_trip() || missing_cost.is_some() => {
                let variation = Variation { start: self.start, end: self.end, missing_cost };
                postcard::to_extend(&(scale, variation, value), vec![TSP_LAYOUT_3])
            }
            Scale::WHOLE => postcard::to_extend(value, vec![TSP_LAYOUT_1]),
            scale => postcard::to_extend(&(scale, value), vec![TSP_LAYOUT_2]),
        };
        bytes.expect("a vector takes any number of bytes")
    }

    /// The inverse of [`Self::to_bytes`], which trusts nothing in them.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidInstance> {
        let damaged = |_| InvalidInstance::Damaged;
        let (scale, variation, body) = match bytes {
            [TSP_LAYOUT_1, body @ ..] => (Scale::WHOLE, None, body),
            [TSP_LAYOUT_2, decimals, body @ ..] => (Scale::decimals(*decimals), None, body),
            [TSP_LAYOUT_3, decimals, rest @ ..] => {
                let (variation, body) = postcard::take_from_bytes(rest).map_err(damaged)?;
                (Scale::decimals(*decimals), Some(variation), body)
            }
            [FLEET_LAYOUT_1, body @ ..] => {
                return Fleet::decode(body).map(Self::from).ok_or(InvalidInstance::Damaged);
            }
            [INVENTORY_LAYOUT_1, body @ ..] => {
                let (content, ids) = postcard::from_bytes(body).map_err(damaged)?;
                return Inventory::new(content, ids)
                    .map(Self::from)
                    .ok_or(InvalidInstance::Damaged);
            }
            _ => return Err(InvalidInstance::Damaged),
        };
        let (Content { geometry, depot, fixed_edges }, ids) =
            postcard::from_bytes(body).map_err(damaged)?;
        let mut geometry = Arc::unwrap_or_clone(geometry);
        let round_trip = Variation { start: Some(depot), end: Some(depot), missing_cost: None };
        let Variation { start, end, missing_cost } = variation.unwrap_or(round_trip);
        if let Some(cost) = missing_cost {
            let Geometry::Matrix(matrix) = &mut geometry else {
                return Err(InvalidInstance::Damaged);
            };
            matrix.restore_missing_cost(cost).ok_or(InvalidInstance::Damaged)?;
        }
        Self::from_parts(geometry, ids, depot, fixed_edges)?.scaled(scale).with_ends(start, end)
    }
}
