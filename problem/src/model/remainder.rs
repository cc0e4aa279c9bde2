//! What is left of a route, and how a heuristic sees that as a closed tour.
//!
//! With n cities and T periods, ⌊n·t/T⌋ cities are visited after period t. The remainder runs from the
//! last of them to the route's end, and lists the others in file order, so that a heuristic learns
//! nothing of the route that was planned.

use crate::model::fleet::{Driven, Fleet, FleetRemainder, Part};
use crate::model::inventory::{Inventory, InventoryRemainder};
use crate::model::route::length_to_end;
use crate::model::{City, Instance, InvalidRoute, Length, Route};

/// How many cities, the depot among them, are visited after `period` of `periods`.
pub fn visited_after(cities: usize, period: u32, periods: u32) -> usize {
    (cities as u64 * u64::from(period) / u64::from(periods)) as usize
}

/// A city of a [`Remainder`], by its place there. Node 0 stands for both ends.
pub type Node = u32;

/// What is left to drive: from the present city, through the unvisited ones, to the route's end.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Remainder {
    /// `None` while a route that may start anywhere has not begun.
    present: Option<City>,
    /// A city for node 0, then the unvisited ones in file order, which gives no route away. A city
    /// where routes must end is not among them, as node 0 stands for it.
    nodes: Vec<City>,
    /// What is left of a fleet's instance. The nodes are then its first depot and its customers.
    pub(super) fleet: Option<Box<FleetRemainder>>,
    /// What is left of inventory routing. The nodes are then all its places.
    pub(super) inventory: Option<Box<InventoryRemainder>>,
}

impl Remainder {
    /// The whole instance: only the depot is visited, or no city if routes may start anywhere.
    pub fn whole(instance: &Instance) -> Self {
        Self::after(instance, &[])
    }

    /// What is left after the first cities of a route. With none, that is the whole instance.
    ///
    /// Unless it is a tour, `visited` is empty or comes from [`Cut::driven`](crate::Cut::driven).
    pub fn after(instance: &Instance, visited: &[City]) -> Self {
        if let Some(whole) = &instance.fleet {
            let left = FleetRemainder::new(whole, Driven::decode(visited).expect("it is a cut"));
            return Self::of_fleet(instance, left);
        }
        if let Some(whole) = instance.inventory() {
            let left = InventoryRemainder::after(whole, visited).expect("it is a cut");
            let nodes = (0..instance.cities() as u32).map(City).collect();
            return Self {
                present: instance.start(),
                nodes,
                fleet: None,
                inventory: Some(Box::new(left)),
            };
        }
        let present = visited.last().copied().or(instance.start());
        let mut left = vec![true; instance.cities()];
        for city in visited.iter().copied().chain(present).chain(instance.last_city()) {
            left[city.index()] = false;
        }
        let unvisited = (0..left.len() as u32).map(City).filter(|city| left[city.index()]);
        let first = present.or(instance.end()).unwrap_or(instance.depot());
        Self {
            present,
            nodes: [first].into_iter().chain(unvisited).collect(),
            fleet: None,
            inventory: None,
        }
    }

    /// A part of a fleet's day that is being replanned.
    pub fn of_part(instance: &Instance, part: &Part) -> Self {
        Self::of_fleet(instance, part.left.clone())
    }

    fn of_fleet(instance: &Instance, left: FleetRemainder) -> Self {
        let customers = left.fleet.customers().iter().map(|customer| customer.place);
        let nodes = [instance.depot()].into_iter().chain(customers).collect();
        Self { present: instance.start(), nodes, fleet: Some(Box::new(left)), inventory: None }
    }

    /// The remainder as a heuristic sees it.
    pub fn problem<'a>(&'a self, instance: &'a Instance) -> Problem<'a> {
        let fleet = self.fleet.as_ref().map(|left| &*left.fleet);
        let inventory = self.inventory.as_ref().map(|left| &left.inventory);
        Problem { instance, present: self.present, nodes: &self.nodes, fleet, inventory }
    }
}

impl Route {
    /// What this route spends on its remainder after `visited` cities.
    pub fn planned_length(&self, instance: &Instance, visited: usize) -> Length {
        length_to_end(instance, &self.cities()[visited.saturating_sub(1)..])
    }
}

/// A remainder as a closed tour problem on nodes `0..len()`.
///
/// Node 0 is left as the present city and entered as the route's end, so costs to and from it
/// differ even on a symmetric instance, unless the remainder is a whole round trip. Where a route
/// may start or end anywhere, that side of node 0 is no city and its legs cost 0.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    instance: &'a Instance,
    present: Option<City>,
    nodes: &'a [City],
    fleet: Option<&'a Fleet>,
    inventory: Option<&'a Inventory>,
}

/// Two different nodes that must follow each other in every tour of a [`Problem`].
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub struct FixedEdge {
    /// The node that is left.
    pub from: Node,
    /// The node that is entered.
    pub to: Node,
    /// Whether it may as well be driven from `to` to `from`.
    pub either_way: bool,
}

#[expect(clippy::len_without_is_empty, reason = "there is always node 0")]
impl<'a> Problem<'a> {
    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The instance that this is a part of.
    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// What is left of a fleet's instance. With one, the problem is that, and no tour.
    pub fn fleet(&self) -> Option<&'a Fleet> {
        self.fleet
    }

    /// The days that are left of inventory routing. With them, the problem is that, and no tour.
    pub fn inventory(&self) -> Option<&'a Inventory> {
        self.inventory
    }

    /// The city that a node is left as. Where node 0 is left as none, which [`Self::left_as`]
    /// tells, this is some city of the instance that means nothing.
    #[inline]
    pub fn city(&self, node: Node) -> City {
        self.nodes[node as usize]
    }

    /// The city that a node is left as. Only node 0 can be none: a start wherever is best.
    #[inline]
    pub fn left_as(&self, node: Node) -> Option<City> {
        if node == 0 { self.present } else { Some(self.city(node)) }
    }

    /// The city that a node is entered as. Only node 0 can be none: an end wherever is best.
    #[inline]
    pub fn entered_as(&self, node: Node) -> Option<City> {
        if node == 0 { self.instance.end() } else { Some(self.city(node)) }
    }

    /// The cost of one leg.
    #[inline]
    pub fn cost(&self, from: Node, to: Node) -> i64 {
        match (self.left_as(from), self.entered_as(to)) {
            (Some(from), Some(to)) => self.instance.distance(from, to).0,
            _ => 0,
        }
    }

    /// Whether the instance lacks a leg, so that its cost is only a stand-in.
    #[inline]
    pub fn is_missing(&self, from: Node, to: Node) -> bool {
        self.instance.missing_leg_cost() == Some(Length(self.cost(from, to)))
    }

    /// The instance's fixed edges that are still to be driven, in order and each once.
    ///
    /// On a symmetric instance they may be driven either way. The exception is one at node 0 when
    /// that has two sides: it leaves the present city, or enters the end.
    pub fn fixed_edges(&self) -> Vec<FixedEdge> {
        if self.instance.fixed_edges().is_empty() {
            return Vec::new();
        }
        let nodes = self.nodes_by_city();
        let node = |city: City, node_0: Option<City>| match nodes[city.index()] {
            0 => (node_0 == Some(city)).then_some(0),
            node => Some(node),
        };
        let leg = |from, to| Some((node(from, self.left_as(0))?, node(to, self.entered_as(0))?));
        let mut edges = Vec::new();
        for &(a, b) in self.instance.fixed_edges() {
            let back = leg(b, a).filter(|_| self.instance.is_symmetric());
            let ways = [leg(a, b), back];
            let either_way = ways.iter().all(Option::is_some);
            let way = ways.into_iter().flatten().min().filter(|(from, to)| from != to);
            edges.extend(way.map(|(from, to)| FixedEdge { from, to, either_way }));
        }
        edges.sort();
        edges.dedup();
        edges
    }

    /// The node of each unvisited city, and 0 for the others and for the end.
    fn nodes_by_city(&self) -> Vec<Node> {
        let mut nodes = vec![0; self.instance.cities()];
        (1..).zip(&self.nodes[1..]).for_each(|(node, city)| nodes[city.index()] = node);
        nodes
    }

    /// The length of a closed tour of nodes.
    pub fn length(&self, tour: &[Node]) -> Length {
        let next = tour.iter().cycle().skip(1);
        Length(tour.iter().zip(next).map(|(&from, &to)| self.cost(from, to)).sum())
    }

    /// The closed tour that drives `path`, which has each unvisited city once.
    pub fn tour(&self, path: &[City]) -> Vec<Node> {
        let nodes = self.nodes_by_city();
        let between_ends = path.iter().map(|city| nodes[city.index()]).filter(|&node| node != 0);
        [0].into_iter().chain(between_ends).collect()
    }

    /// Checks that a closed tour has every node once, and gives its cities after the present one,
    /// up to the last of the route.
    pub fn path(&self, tour: &[Node]) -> Result<Vec<City>, InvalidRoute> {
        if tour.len() != self.len() {
            return Err(InvalidRoute::Count { found: tour.len(), expected: self.len() });
        }
        let mut seen = vec![false; self.len()];
        for &node in tour {
            if std::mem::replace(seen.get_mut(node as usize).ok_or(InvalidRoute::Unknown)?, true) {
                return Err(InvalidRoute::Repeated(self.instance.ids().text(self.city(node))));
            }
        }
        let start = tour.iter().position(|&node| node == 0).expect("every node is there");
        let between_ends = tour[start + 1..].iter().chain(&tour[..start]);
        let end = self.instance.last_city().filter(|&end| self.present != Some(end));
        Ok(between_ends.map(|&node| self.city(node)).chain(end).collect())
    }
}
