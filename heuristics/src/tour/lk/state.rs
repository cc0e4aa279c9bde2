//! The state of the search: the tour with its edges' costs, the active nodes, and a journal to undo
//! changes.

use std::collections::VecDeque;

use tourlab_problem::Node;

use super::network::Network;
use crate::tour::representation::Tour;

/// The cost of an edge that no move may remove: no gain survives it.
pub(super) const UNREMOVABLE: i64 = -(1 << 61);

/// The work counted for one flip, whatever its length, weighted against the other operations of
/// `lk`.
const FLIP_WORK: u64 = 20;

/// A node's two edges in the tour, in no order, so that a flip changes only those at its ends.
#[derive(Clone, Copy, Default)]
pub(super) struct TourEdges {
    pub ends: [Node; 2],
    pub costs: [i64; 2],
}

impl TourEdges {
    #[inline]
    pub fn side(&self, end: Node) -> usize {
        usize::from(self.ends[1] == end)
    }
}

pub(super) struct State<'a, T> {
    pub network: &'a Network<'a>,
    pub tour: T,
    pub tour_edges: Vec<TourEdges>,
    /// The tour's length minus that of the last tour kept.
    pub excess: i64,
    /// The scaled length of the last tour kept, less that of the first.
    pub kept_change: i64,
    /// Work not yet given to the meter.
    pub work: u64,
    /// The active nodes: those whose don't-look bits are off.
    queue: VecDeque<Node>,
    queued: Vec<bool>,
    /// What changed since the last tour kept.
    flips: Vec<(Node, Node)>,
    replaced: Vec<(Node, TourEdges)>,
}

impl<'a, T: Tour> State<'a, T> {
    pub fn new(network: &'a Network<'a>, order: &[Node]) -> Self {
        let tour = T::new(order);
        let tour_edges =
            (0..order.len() as Node).map(|node| edges_at(network, &tour, node)).collect();
        Self {
            network,
            tour,
            tour_edges,
            excess: 0,
            kept_change: 0,
            work: 5 * order.len() as u64,
            queue: VecDeque::new(),
            queued: vec![false; order.len()],
            flips: Vec::new(),
            replaced: Vec::new(),
        }
    }

    /// Reverses a path. The caller then calls [`Self::refresh`] on each node whose edges changed.
    pub fn flip(&mut self, first: Node, last: Node) {
        if first != last {
            self.tour.flip(first, last);
            self.flips.push((first, last));
            self.work += FLIP_WORK;
        }
    }

    /// Reads a node's edges from the tour again, and activates the node.
    pub fn refresh(&mut self, node: Node) {
        let new = edges_at(self.network, &self.tour, node);
        self.replaced.push((node, std::mem::replace(&mut self.tour_edges[node as usize], new)));
        self.activate(node);
    }

    /// Whether the last tour kept lacks this edge of the tour.
    pub fn is_new(&self, node: Node, end: Node) -> bool {
        let oldest = self.replaced.iter().find(|&&(changed, _)| changed == node);
        oldest.is_some_and(|(_, kept)| !kept.ends.contains(&end))
    }

    pub fn activate(&mut self, node: Node) {
        if !std::mem::replace(&mut self.queued[node as usize], true) {
            self.queue.push_back(node);
        }
    }

    /// Takes the node that has been active longest out of the queue.
    pub fn pop_active(&mut self) -> Option<Node> {
        self.queue.pop_front().inspect(|&node| self.queued[node as usize] = false)
    }

    /// Makes this the tour that [`Self::undo`] returns to.
    pub fn keep(&mut self) {
        self.flips.clear();
        self.replaced.clear();
        self.kept_change += std::mem::take(&mut self.excess);
    }

    pub fn undo(&mut self) {
        self.work += FLIP_WORK * self.flips.len() as u64;
        self.flips.drain(..).rev().for_each(|(first, last)| self.tour.flip(last, first));
        self.replaced.drain(..).rev().for_each(|(node, old)| self.tour_edges[node as usize] = old);
        self.excess = 0;
    }
}

fn edges_at(network: &Network, tour: &impl Tour, node: Node) -> TourEdges {
    let ends = [tour.prev(node), tour.next(node)];
    let cost =
        |end| if network.is_fixed(node, end) { UNREMOVABLE } else { network.cost(node, end) };
    TourEdges { ends, costs: ends.map(cost) }
}
