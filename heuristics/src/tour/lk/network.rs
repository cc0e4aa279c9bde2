//! Every problem as a symmetric one in which some edges are fixed.
//!
//! A directed vertex v becomes node 2v, where it is entered, and node 2v + 1, where it is left,
//! with a fixed edge between them (Jonker and Volgenant 1983). All other edges join an odd node to
//! an even one, so the moves that keep the fixed edges are those that turn no path round.

use tourlab_problem::Node;

use crate::Meter;
use crate::tour::graph::{Costs, Direction, Graph, Vertex};

pub(super) struct Network<'a> {
    pub graph: &'a Graph<'a>,
    /// Each node's penalty is added to the cost of its edges, which changes every tour's length by
    /// the same amount.
    pub penalties: Vec<i64>,
    /// No penalty is larger than this, so that no sum overflows.
    pub max_penalty: i64,
    /// The nodes of a start or an end that may be anywhere.
    pub free_nodes: Vec<Node>,
    /// Costs are multiplied by this, for penalties finer than a unit.
    scale: i64,
    /// Below this, each even node has a fixed edge to the next.
    fixed_below: Node,
}

impl<'a> Network<'a> {
    pub fn new(graph: &'a Graph<'a>, longest_edge: i64) -> Self {
        let len = if graph.is_symmetric() { graph.len() } else { 2 * graph.len() };
        let fixed_below = if graph.is_symmetric() { graph.forced_below() as usize } else { len };
        let room = (1 << 57) / graph.len() as i64;
        let scale = (room / longest_edge.max(1)).clamp(1, 1024);
        let max_penalty = longest_edge * scale;
        let penalties = vec![0; len];
        let fixed_below = fixed_below as Node;
        let is_free = |&node: &Node| match (graph.is_symmetric(), node) {
            (true, _) => graph.is_free(Direction::Out, node),
            (false, 0) => graph.is_free(Direction::In, 0),
            (false, _) => graph.is_free(Direction::Out, 0),
        };
        let free_nodes = (0..2).filter(is_free).collect();
        Self { graph, penalties, max_penalty, free_nodes, scale, fixed_below }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.penalties.len()
    }

    #[inline]
    pub fn is_fixed(&self, a: Node, b: Node) -> bool {
        a ^ b == 1 && a < self.fixed_below
    }

    /// Whether a move may join two nodes.
    #[inline]
    pub fn can_link(&self, a: Node, b: Node) -> bool {
        let sides_fit = self.graph.is_symmetric() || (a ^ b) & 1 == 1;
        sides_fit && a != b && !self.is_fixed(a, b)
    }

    /// Whether an edge stands in for a missing leg.
    #[inline]
    pub fn is_stand_in(&self, a: Node, b: Node) -> bool {
        let (from, to) = self.vertices(a, b);
        self.graph.has_stand_ins()
            && !self.is_fixed(a, b)
            && self.graph.is_stand_in(self.graph.cost(from, to))
    }

    /// Where an edge that is not fixed leads from and to in the graph.
    #[inline]
    pub fn vertices(&self, a: Node, b: Node) -> (Vertex, Vertex) {
        match (self.graph.is_symmetric(), a & 1) {
            (true, _) => (a, b),
            (false, 1) => (a / 2, b / 2),
            (false, _) => (b / 2, a / 2),
        }
    }

    /// The scaled cost of an edge that is not fixed, without penalties.
    #[inline]
    pub fn unpenalised_cost(&self, a: Node, b: Node) -> i64 {
        let (from, to) = self.vertices(a, b);
        self.graph.cost(from, to) * self.scale
    }

    /// The scaled cost of an edge that is not fixed, with penalties.
    #[inline]
    pub fn cost(&self, a: Node, b: Node) -> i64 {
        self.unpenalised_cost(a, b) + self.penalties[a as usize] + self.penalties[b as usize]
    }

    /// The scaled length of a tour, without penalties and fixed edges.
    pub fn length(&self, tour: &[Node]) -> i64 {
        let legs = tour.iter().zip(tour.iter().cycle().skip(1));
        legs.filter(|&(&a, &b)| !self.is_fixed(a, b))
            .map(|(&a, &b)| self.unpenalised_cost(a, b))
            .sum()
    }

    /// Tells whoever watches the solve that it has a tour of this [`Self::length`].
    pub fn report(&self, length: i64, meter: &mut Meter) {
        self.graph.report(length / self.scale, meter);
    }

    pub fn to_nodes(&self, tour: Vec<Vertex>) -> Vec<Node> {
        if self.graph.is_symmetric() {
            return tour;
        }
        tour.into_iter().flat_map(|vertex| [2 * vertex, 2 * vertex + 1]).collect()
    }

    pub fn to_vertices(&self, mut tour: Vec<Node>) -> Vec<Vertex> {
        if self.graph.is_symmetric() {
            return tour;
        }
        if self.is_fixed(tour[0], tour[1]) == (tour[0] & 1 == 1) {
            tour.reverse();
        }
        tour.into_iter().filter(|node| node & 1 == 0).map(|node| node / 2).collect()
    }
}
