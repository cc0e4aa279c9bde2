//! Any tour's problem as a symmetric one, with some edges fixed and some absent.
//!
//! On directed costs each vertex becomes two nodes with a fixed edge between them: 2v is entered, and
//! 2v + 1 is left (Jonker and Volgenant, 1983).

use crate::tour::graph::{Costs, Graph, Vertex};

/// Its lower node comes first.
pub type Edge = [u32; 2];

pub fn edge(a: u32, b: u32) -> Edge {
    [a.min(b), a.max(b)]
}

pub fn edges_of(tour: &[u32]) -> impl Iterator<Item = Edge> {
    tour.iter().zip(tour.iter().cycle().skip(1)).map(|(&a, &b)| edge(a, b))
}

#[derive(Clone, Copy)]
pub struct Network<'a> {
    pub graph: &'a Graph<'a>,
}

impl Network<'_> {
    pub fn len(self) -> usize {
        self.graph.len() * if self.graph.is_symmetric() { 1 } else { 2 }
    }

    #[inline]
    pub fn is_fixed(self, [a, b]: Edge) -> bool {
        if self.graph.is_symmetric() { self.graph.is_forced(a, b) } else { a ^ b == 1 }
    }

    /// `None` if there is no such edge. A fixed one is free, so lengths are the graph's.
    #[inline]
    pub fn cost(self, [a, b]: Edge) -> Option<i64> {
        match (a % 2, b % 2) {
            _ if self.is_fixed([a, b]) => Some(0),
            _ if self.graph.is_symmetric() => Some(self.graph.cost(a, b)),
            (1, 0) => Some(self.graph.cost(a / 2, b / 2)),
            (0, 1) => Some(self.graph.cost(b / 2, a / 2)),
            _ => None,
        }
    }

    pub fn to_nodes(self, tour: &[Vertex]) -> Vec<u32> {
        match self.graph.is_symmetric() {
            true => tour.to_vec(),
            false => tour.iter().flat_map(|&vertex| [2 * vertex, 2 * vertex + 1]).collect(),
        }
    }

    /// Of a tour from node 0 that has all fixed edges.
    pub fn to_vertices(self, mut tour: Vec<u32>) -> Vec<Vertex> {
        if self.graph.is_symmetric() {
            return tour;
        }
        if tour[1] != 1 {
            tour[1..].reverse();
        }
        tour.iter().step_by(2).map(|node| node / 2).collect()
    }
}
