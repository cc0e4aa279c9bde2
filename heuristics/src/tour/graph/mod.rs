//! A [`Problem`] in the form that searches use: a closed tour of vertices, with fast costs.
//!
//! Vertices are numbered apart from the problem's nodes, but vertex 0 is always node 0. There are
//! three shapes:
//!
//! - A symmetric round trip has a vertex for each node.
//! - Any other symmetric problem has *forced edges*, which every tour holds. One joins vertex 0,
//!   the present city, to vertex 1, the route's end. Each path of the instance's fixed edges
//!   becomes another, from an even vertex to the next. A forced edge costs [`FORCED_COST`], so a
//!   move that removes it never gains. A move that is made whatever it costs, such as a kick, asks
//!   [`Graph::is_forced`].
//! - An asymmetric problem has directed costs and no forced edge. A path of fixed edges is one
//!   vertex.
//!
//! A start or an end that may be anywhere is *free*. All its edges cost the same, so any amount
//! will do. They cost as much as the longest real leg, which keeps them out of candidate lists.
//!
//! There are at least three vertices. Costs may be negative.

mod candidates;
mod costs;
mod layout;
mod stand_ins;
#[cfg(test)]
pub(crate) mod tests;
mod vertex_set;

use std::sync::{Arc, OnceLock};

use tourlab_problem::{City, Geometry, Instance, Length, Metric, Node, Point, Problem};

use crate::Meter;
use crate::spatial::{kd_tree::KdTree, space};
pub(crate) use candidates::{CandidateLists, Neighbour, keep_smallest};
use costs::Overrides;
pub(crate) use costs::{CostStore, Costs, FORCED_COST, with_costs};
use layout::Layout;
use stand_ins::CostRange;
pub(crate) use vertex_set::VertexSet;

/// A city of a [`Graph`].
pub(crate) type Vertex = u32;

/// The rank of a free vertex, which comes after every city's.
const FREE_RANK: u32 = u32::MAX - 1;

/// Up to this many vertices, a scan is quicker than a k-d tree.
const SCAN_UP_TO: usize = 64;

/// Which way a directed edge runs, seen from a vertex.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Direction {
    Out,
    In,
}

pub(crate) struct Graph<'a> {
    problem: Problem<'a>,
    instance: &'a Instance,
    layout: Arc<Layout>,
    /// For each vertex, the city that its outgoing edges start at (`cities`) and that its incoming
    /// edges end at (`entered`). A free side holds an arbitrary city.
    cities: Vec<City>,
    entered: Vec<City>,
    symmetric: bool,
    overrides: Overrides,
    store: CostStore<'a>,
    cost_range: OnceLock<CostRange>,
    tree: OnceLock<Option<KdTree>>,
    /// What turns the length of a tour into the problem's, if it stands for one of its tours.
    length_offset: OnceLock<Option<i64>>,
}

impl<'a> Graph<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let instance = problem.instance();
        let layout = Arc::new(Layout::new(problem));
        let sides = layout.cities(problem);
        let [entered, cities]: [Vec<City>; 2] = [0, 1]
            .map(|side| sides.iter().map(|both| both[side].unwrap_or(problem.city(0))).collect());
        let free = [1, 0].map(|side| [0, 1].map(|vertex: usize| sides[vertex][side].is_none()));
        let cost_range = OnceLock::new();
        let overrides = Overrides::new(layout.forced_below, free, || {
            cost_range.get_or_init(|| CostRange::of(instance, &cities, &entered)).longest_real
        });
        let store = CostStore::new(instance, &cities, &entered, overrides);
        let symmetric = instance.is_symmetric();
        let tree = OnceLock::new();
        let length_offset = OnceLock::new();
        Self {
            problem,
            instance,
            layout,
            cities,
            entered,
            symmetric,
            overrides,
            store,
            cost_range,
            tree,
            length_offset,
        }
    }

    /// The graph of some vertices, numbered anew. They are in rising order, and all those before
    /// [`Self::first_plain`] are among them. Its tours are not tours of the problem's nodes.
    pub fn subgraph(&self, vertices: &[Vertex]) -> Self {
        let pick = |all: &[City]| vertices.iter().map(|&vertex| all[vertex as usize]).collect();
        let cities: Vec<City> = pick(&self.cities);
        let entered: Vec<City> = pick(&self.entered);
        Self {
            store: CostStore::new(self.instance, &cities, &entered, self.overrides),
            layout: Arc::clone(&self.layout),
            cities,
            entered,
            cost_range: OnceLock::from(self.cost_range()),
            tree: OnceLock::new(),
            length_offset: OnceLock::from(None),
            ..*self
        }
    }

    /// Lets a subgraph report its tours, each of which stands for one of `whole` that is so much
    /// longer.
    pub fn stand_for(&mut self, whole: &Self, longer_by: i64) {
        self.length_offset = whole.length_offset().map(|offset| offset + longer_by).into();
    }

    fn length_offset(&self) -> Option<i64> {
        *self.length_offset.get_or_init(|| {
            let tour = self.any_tour();
            Some(self.problem.length(&self.to_nodes(&tour)).0 - self.length(&tour))
        })
    }

    /// Tells whoever watches the solve that it has a tour of this [`Self::length`].
    #[inline]
    pub fn report(&self, length: i64, meter: &mut Meter) {
        if meter.is_watched()
            && let Some(offset) = self.length_offset()
        {
            meter.report(Length(length + offset), 0);
        }
    }

    /// The same for a tour whose length is not at hand.
    pub fn report_tour(&self, tour: &[Vertex], meter: &mut Meter) {
        if meter.is_watched() {
            self.report(self.length(tour), meter);
        }
    }

    /// The number of vertices.
    #[inline]
    pub fn len(&self) -> usize {
        self.cities.len()
    }

    #[inline]
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// Each even vertex below this has a forced edge to the vertex with the next number.
    #[inline]
    pub fn forced_below(&self) -> Vertex {
        self.overrides.forced_below
    }

    /// Whether the edge between two different vertices is forced.
    #[inline]
    pub fn is_forced(&self, a: Vertex, b: Vertex) -> bool {
        a ^ b == 1 && a < self.forced_below()
    }

    /// The first vertex that is neither an end of the route nor part of a fixed edge.
    #[inline]
    pub fn first_plain(&self) -> Vertex {
        self.layout.first_plain()
    }

    /// Whether a vertex is a free start (for outgoing edges) or a free end (for incoming ones).
    #[inline]
    pub fn is_free(&self, direction: Direction, vertex: Vertex) -> bool {
        self.overrides.is_free(direction, vertex)
    }

    /// A bound on the absolute cost of any edge that is not forced.
    pub fn cost_bound(&self) -> i64 {
        self.instance.distance_bound().0
    }

    /// No edge costs more than this, unless it stands in for a missing leg.
    #[inline]
    pub fn longest_real(&self) -> i64 {
        self.cost_range().longest_real
    }

    /// Whether an edge of this cost is a missing leg, or one that the user has priced as such.
    #[inline]
    pub fn is_stand_in(&self, cost: i64) -> bool {
        self.has_stand_ins() && cost > self.longest_real()
    }

    #[inline]
    pub fn has_stand_ins(&self) -> bool {
        self.cost_range().has_stand_ins
    }

    #[inline]
    fn cost_range(&self) -> CostRange {
        *self.cost_range.get_or_init(|| CostRange::of(self.instance, &self.cities, &self.entered))
    }

    /// The concrete store of costs, which [`with_costs`] matches on.
    #[inline]
    pub fn store(&self) -> &CostStore<'a> {
        &self.store
    }

    /// The length of a closed tour, without the forced edges. It differs from that of the problem's
    /// tour by a constant.
    pub fn length(&self, tour: &[Vertex]) -> i64 {
        self.legs(tour).sum()
    }

    /// The cost of each edge of a closed tour that is not forced.
    pub fn legs(&self, tour: &[Vertex]) -> impl Iterator<Item = i64> {
        let legs = tour.iter().zip(tour.iter().cycle().skip(1));
        legs.filter(|&(&a, &b)| !self.is_forced(a, b)).map(|(&a, &b)| self.cost(a, b))
    }

    /// The vertices in the order of their numbers, which is a tour.
    pub fn any_tour(&self) -> Vec<Vertex> {
        (0..self.len() as Vertex).collect()
    }

    /// A closed tour of vertices as one of the problem's nodes, from node 0.
    pub fn to_nodes(&self, tour: &[Vertex]) -> Vec<Node> {
        self.layout.to_nodes(tour)
    }

    /// A closed tour of the problem's nodes that keeps its fixed edges, as one of vertices.
    pub fn to_vertices(&self, tour: &[Node]) -> Vec<Vertex> {
        self.layout.to_vertices(tour)
    }

    /// The cost of the edge that leaves `vertex` for `other`, or enters it from there.
    #[inline]
    pub fn cost_in_direction(&self, direction: Direction, vertex: Vertex, other: Vertex) -> i64 {
        match direction {
            Direction::Out => self.cost(vertex, other),
            Direction::In => self.cost(other, vertex),
        }
    }

    /// The key that decides between equal costs: the city's position in the file, which is the same
    /// in every remainder.
    #[inline]
    pub fn rank(&self, vertex: Vertex) -> u32 {
        if self.is_free(Direction::Out, vertex) {
            FREE_RANK
        } else {
            self.cities[vertex as usize].0
        }
    }

    /// The ranks of the edge that leaves `vertex` for `other`, or enters it from there: of its
    /// tail and of its head. The head counts as the city that it is entered as.
    #[inline]
    pub fn ranks_in_direction(
        &self,
        direction: Direction,
        vertex: Vertex,
        other: Vertex,
    ) -> (u32, u32) {
        let (tail, head) =
            if direction == Direction::Out { (vertex, other) } else { (other, vertex) };
        let is_free = self.is_free(Direction::In, head);
        (self.rank(tail), if is_free { FREE_RANK } else { self.entered[head as usize].0 })
    }

    /// The metric and each vertex's coordinates, if there are any.
    pub fn points(&self) -> Option<(Metric, impl Iterator<Item = Point>)> {
        let Geometry::Points(metric, points) = self.instance.geometry() else {
            return None;
        };
        Some((*metric, self.cities.iter().map(|city| points[city.index()])))
    }

    fn tree(&self) -> Option<&KdTree> {
        let build = || {
            let (metric, points) = self.points().filter(|_| self.len() > SCAN_UP_TO)?;
            Some(KdTree::new(space::Space::of(metric)?, points))
        };
        self.tree.get_or_init(build).as_ref()
    }
}

/// Chooses the store at each call. Inner loops use [`with_costs`].
impl Costs for Graph<'_> {
    #[inline]
    fn cost(&self, from: Vertex, to: Vertex) -> i64 {
        with_costs!(self, |costs| costs.cost(from, to))
    }
}
