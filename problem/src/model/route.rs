//! Routes and their checks. A [`Route`] can be made only from a list that passes them, and its length
//! is always worked out from the instance.

use std::sync::Arc;

use crate::model::fleet::Plan;
use crate::model::inventory::DeliveryPlan;
use crate::model::{City, Instance, Length};

/// Every city once, from its instance's start to its end, with the exact length.
///
/// It may yet use a missing leg or lack a fixed edge: see [`Route::check_legs`]. The solution of a
/// fleet's instance is a route too: it has a [plan](Route::plan) and its cost, and no cities. That of
/// inventory routing has [deliveries](Route::deliveries).
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Route {
    cities: Vec<City>,
    length: Length,
    plan: Option<Arc<Plan>>,
    deliveries: Option<Arc<DeliveryPlan>>,
}

/// Why a list of cities is no route.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidRoute {
    /// Too few or too many cities.
    #[error("it has {found} cities in place of {expected}")]
    Count {
        /// What the list holds.
        found: usize,
        /// What it should hold.
        expected: usize,
    },
    /// A place that the instance or remainder does not have.
    #[error("it goes to a city that is not among those to visit")]
    Unknown,
    /// A city, by its id, that comes more than once.
    #[error("it visits city {0} twice")]
    Repeated(String),
    /// Its last city is not the one where routes end. Both are given by their ids.
    #[error("it ends at city {found}, and must end at city {expected}")]
    WrongEnd {
        /// Its last city.
        found: String,
        /// The instance's end.
        expected: String,
    },
    /// A leg, by its cities' ids, that the instance does not have.
    #[error("it goes from city {from} to city {to}, and that leg is missing")]
    MissingLeg {
        /// The city that it leaves.
        from: String,
        /// The city that it enters.
        to: String,
    },
    /// An edge, by its cities' ids, that every route must use and this one does not.
    #[error("it lacks the fixed edge from city {from} to city {to}")]
    LacksFixedEdge {
        /// The edge's first city.
        from: String,
        /// Its second.
        to: String,
    },
    /// A rule that a fleet's plan breaks, in the checker's words.
    #[error("{0}")]
    Violation(String),
}

impl Route {
    /// Checks that every city comes once, and the instance's end last. The list is first turned to
    /// begin at the depot, unless routes may start anywhere. Its direction stays.
    pub fn new(instance: &Instance, mut cities: Vec<City>) -> Result<Self, InvalidRoute> {
        let mut seen = vec![false; instance.cities()];
        for &city in &cities {
            if std::mem::replace(seen.get_mut(city.index()).ok_or(InvalidRoute::Unknown)?, true) {
                return Err(InvalidRoute::Repeated(instance.ids().text(city)));
            }
        }
        if cities.len() != seen.len() {
            return Err(InvalidRoute::Count { found: cities.len(), expected: seen.len() });
        }
        let start = cities.iter().position(|&city| Some(city) == instance.start());
        cities.rotate_left(start.unwrap_or(0));
        let last = cities[cities.len() - 1];
        if let Some(end) = instance.last_city().filter(|&end| end != last) {
            let [found, expected] = [last, end].map(|city| instance.ids().text(city));
            return Err(InvalidRoute::WrongEnd { found, expected });
        }
        Ok(Self { length: length_to_end(instance, &cities), cities, plan: None, deliveries: None })
    }

    /// Checks that a plan serves every customer of a fleet's instance, and breaks no rule.
    pub fn from_plan(instance: &Instance, plan: Plan) -> Result<Self, InvalidRoute> {
        let fleet = instance.fleet().ok_or(InvalidRoute::Unknown)?;
        let verdict = fleet.check(&plan);
        let unserved = verdict
            .unserved
            .iter()
            .map(|&stop| format!("stop {} is not served", fleet.ids().text(stop)));
        match verdict.violations.into_iter().chain(unserved).next() {
            Some(rule) => Err(InvalidRoute::Violation(rule)),
            None => Ok(Self {
                cities: Vec::new(),
                length: verdict.cost,
                plan: Some(Arc::new(plan)),
                deliveries: None,
            }),
        }
    }

    /// Checks that a plan of inventory routing lets nobody run out, and breaks no rule.
    pub fn from_deliveries(instance: &Instance, plan: DeliveryPlan) -> Result<Self, InvalidRoute> {
        let audit = instance.inventory().ok_or(InvalidRoute::Unknown)?.check(&plan);
        if let Some(rule) = audit.faults().next() {
            return Err(InvalidRoute::Violation(rule.clone()));
        }
        Ok(Self {
            cities: Vec::new(),
            length: audit.cost,
            plan: None,
            deliveries: Some(Arc::new(plan)),
        })
    }

    /// The plan, if this is a solution of inventory routing.
    pub fn deliveries(&self) -> Option<&DeliveryPlan> {
        self.deliveries.as_deref()
    }

    /// The plan, if this is the solution of a fleet's instance.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_deref()
    }

    /// The cities in the order of the file, from the depot. A city where routes end comes last.
    pub fn in_file_order(instance: &Instance) -> Self {
        let mut cities: Vec<City> = (0..instance.cities() as u32).map(City).collect();
        cities.rotate_left(instance.start().map_or(0, City::index));
        if let Some(end) = instance.last_city() {
            cities.retain(|&city| city != end);
            cities.push(end);
        }
        Self::new(instance, cities).expect("each city comes once, and the end last")
    }

    /// The cities from start to end. A round trip's return to the depot is implied.
    pub fn cities(&self) -> &[City] {
        &self.cities
    }

    /// The length, a round trip's way back to the depot included.
    pub fn length(&self) -> Length {
        self.length
    }

    /// Each leg that is driven, in order. Only a round trip has one back to its start.
    pub fn legs<'a>(&'a self, instance: &Instance) -> impl Iterator<Item = (City, City)> + use<'a> {
        legs_to_end(instance, &self.cities)
    }

    /// Checks that it uses no missing leg, and every fixed edge. If it uses a missing leg, its
    /// length is not a real one.
    pub fn check_legs(&self, instance: &Instance) -> Result<(), InvalidRoute> {
        let ids = |(from, to)| [from, to].map(|city| instance.ids().text(city));
        if let Some([from, to]) = self.missing_leg(instance).map(ids) {
            return Err(InvalidRoute::MissingLeg { from, to });
        }
        match self.unused_fixed_edge(instance).map(ids) {
            Some([from, to]) => Err(InvalidRoute::LacksFixedEdge { from, to }),
            None => Ok(()),
        }
    }

    /// The first of its legs that the instance does not have.
    pub fn missing_leg(&self, instance: &Instance) -> Option<(City, City)> {
        instance.missing_leg_cost()?;
        self.legs(instance).find(|&(from, to)| instance.is_missing(from, to))
    }

    /// The first fixed edge that it does not drive. On a symmetric instance either way will do.
    pub fn unused_fixed_edge(&self, instance: &Instance) -> Option<(City, City)> {
        if instance.fixed_edges().is_empty() {
            return None;
        }
        let mut next = vec![None; instance.cities()];
        self.legs(instance).for_each(|(from, to)| next[from.index()] = Some(to));
        let drives = |from: City, to| next[from.index()] == Some(to);
        let is_used = |a, b| a == b || drives(a, b) || instance.is_symmetric() && drives(b, a);
        instance.fixed_edges().iter().copied().find(|&(a, b)| !is_used(a, b))
    }
}

impl Instance {
    /// The city that every route lists last, if there is one. A round trip has none.
    pub(crate) fn last_city(&self) -> Option<City> {
        self.end().filter(|_| !self.is_round_trip())
    }
}

/// The legs through the last `cities` of a route, and for a round trip on to the depot.
fn legs_to_end<'a>(
    instance: &Instance,
    cities: &'a [City],
) -> impl Iterator<Item = (City, City)> + use<'a> {
    let last = cities.last().filter(|_| instance.is_round_trip());
    let home = last.map(|&last| (last, instance.depot()));
    cities.windows(2).map(|leg| (leg[0], leg[1])).chain(home)
}

/// The length of those legs.
pub(crate) fn length_to_end(instance: &Instance, cities: &[City]) -> Length {
    legs_to_end(instance, cities).map(|(from, to)| instance.distance(from, to)).sum()
}
