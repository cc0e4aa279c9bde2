//! Selective route exchange (Nagata and Kobayashi, 2010): a child is one parent, with a group of its
//! routes replaced by routes of the other that serve nearly the same customers.

use tourlab_problem::{Node, Rng};

use super::snapshot::{BareRoute, Snapshot};
use crate::fleet::data::Data;

/// The most routes that the donor gives, as a number and as a share of its routes.
const MAX_GIVEN: usize = 30;
const MAX_GIVEN_SHARE: f64 = 0.6;

/// A plan that serves everyone, with each customer's place in it.
pub struct Parent {
    /// It has no empty route.
    pub plan: Snapshot,
    route_of: Vec<usize>,
    /// The nodes before and after each customer, the lower first. A route's start stands for its end too.
    links: Vec<[Node; 2]>,
}

pub struct Child {
    /// Its score is not set. What only the replaced routes served is unserved.
    pub plan: Snapshot,
    /// The customers where the routes of the two parents do not fit together, and at least one.
    pub seam: Vec<Node>,
}

impl Parent {
    pub fn new(data: &Data, mut plan: Snapshot) -> Self {
        plan.routes.retain(|route| !route.stops.is_empty());
        let mut route_of = vec![0; data.customers];
        let mut links = vec![[0; 2]; data.customers];
        for (index, route) in plan.routes.iter().enumerate() {
            let depot = data.types[route.vehicle_type].start;
            let nodes = [&[depot], &route.stops[..], &[depot]].concat();
            for &[before, node, after] in nodes.array_windows() {
                route_of[node as usize] = index;
                links[node as usize] = [before.min(after), before.max(after)];
            }
        }
        Self { plan, route_of, links }
    }

    pub fn cost(&self) -> f64 {
        self.plan.score.cost
    }

    /// The customers that have other nodes beside them in the other plan.
    pub fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Node> + 'a {
        let pairs = (0..).zip(self.links.iter().zip(&other.links));
        pairs.filter(|(_, (own, others))| own != others).map(|(node, _)| node)
    }
}

/// Some of one parent's routes.
struct Group<'a> {
    parent: &'a Parent,
    has_route: Vec<bool>,
    /// For each route, its customers that are in the other parent's group.
    shared: Vec<usize>,
}

impl<'a> Group<'a> {
    fn new(parent: &'a Parent) -> Self {
        let routes = parent.plan.routes.len();
        Self { parent, has_route: vec![false; routes], shared: vec![0; routes] }
    }

    fn has(&self, customer: Node) -> bool {
        self.has_route[self.parent.route_of[customer as usize]]
    }

    fn add(&mut self, index: usize, other: &mut Self) {
        self.has_route[index] = true;
        for &node in &self.parent.plan.routes[index].stops {
            other.shared[other.parent.route_of[node as usize]] += 1;
        }
    }

    /// The route outside the group that has most customers in the other group, if any has one.
    fn best_match(&self) -> Option<usize> {
        let outside = (0..self.shared.len()).filter(|&index| !self.has_route[index]);
        outside.filter(|&index| self.shared[index] > 0).max_by_key(|&index| self.shared[index])
    }

    fn routes(&self, inside: bool) -> impl Iterator<Item = &'a BareRoute> {
        let routes = self.parent.plan.routes.iter().zip(&self.has_route);
        routes.filter(move |(_, has)| **has == inside).map(|(route, _)| route)
    }
}

/// The two groups grow from a customer at which the parents differ, each by the route that overlaps
/// the other group most.
pub fn cross(data: &Data, receiver: &Parent, donor: &Parent, rng: &mut Rng) -> Child {
    let differences = Vec::from_iter(receiver.differences(donor));
    let seed = match differences.len() {
        0 => rng.below(data.customers) as Node,
        count => differences[rng.below(count)],
    };
    let most = MAX_GIVEN.min((MAX_GIVEN_SHARE * donor.plan.routes.len() as f64).ceil() as usize);
    let [mut replaced, mut given] = [receiver, donor].map(Group::new);
    let mut next = Some(donor.route_of[seed as usize]);
    for _ in 0..=rng.below(most) {
        next.into_iter().for_each(|index| given.add(index, &mut replaced));
        replaced.best_match().into_iter().for_each(|index| replaced.add(index, &mut given));
        next = given.best_match();
    }

    let mut seam = vec![seed];
    let mut shortened = |route: &BareRoute| {
        let (twice, stops): (Vec<Node>, _) = route.stops.iter().partition(|&&node| given.has(node));
        seam.extend(twice);
        BareRoute { stops, ..*route }
    };
    let kept = Vec::from_iter(replaced.routes(false).map(&mut shortened));
    let mut missing = Vec::from_iter(
        replaced
            .routes(true)
            .flat_map(|route| &route.stops)
            .copied()
            .filter(|&node| !given.has(node)),
    );
    let mut vehicles = Vec::from_iter(data.types.iter().map(|kind| kind.ids.iter()));
    let mut routes = Vec::new();
    for route in given.routes(true).cloned().chain(kept).filter(|route| !route.stops.is_empty()) {
        match vehicles[route.vehicle_type].next() {
            Some(&vehicle) => routes.push(BareRoute { vehicle, ..route }),
            None => missing.extend(route.stops),
        }
    }
    seam.extend(&missing);
    missing.retain(|&node| data.job_of(node) == node);
    Child { plan: Snapshot { routes, unserved: missing, ..Snapshot::default() }, seam }
}
