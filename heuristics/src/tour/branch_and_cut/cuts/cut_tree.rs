//! The small cuts of a Gomory–Hu tree, by Gusfield's method. The tree holds a minimum cut between
//! every two nodes.

use super::super::network::Edge;
use crate::Meter;

/// A capacity below this is used up.
const EMPTY: f64 = 1e-9;

const UNREACHED: u32 = u32::MAX;

/// One side of each of the tree's cuts whose capacity is below `limit`. There are none if the meter
/// says stop.
pub fn small_cuts(
    nodes: usize,
    edges: &[(Edge, f64)],
    limit: f64,
    meter: &mut Meter,
) -> Vec<Vec<u32>> {
    let mut flow = Flow::new(nodes, edges);
    let mut parents = vec![0; nodes];
    let mut is_small = vec![false; nodes];
    for source in 1..nodes {
        if source % 32 == 0 && meter.should_stop() {
            return Vec::new();
        }
        meter.add_work(edges.len() as u64);
        let sink = parents[source];
        // No small cut parts two nodes with so large a flow, so the one can stay a leaf of the other.
        if flow.reaches(limit, source, sink) {
            continue;
        }
        is_small[source] = true;
        for &node in &flow.reached[1..] {
            if parents[node as usize] == sink {
                parents[node as usize] = source;
            }
        }
        if flow.entered_by[parents[sink]] != UNREACHED {
            parents[source] = std::mem::replace(&mut parents[sink], source);
            is_small.swap(source, sink);
        }
    }
    let mut children = vec![Vec::new(); nodes];
    (1..nodes).for_each(|node| children[parents[node]].push(node as u32));
    let subtree = |top: usize| {
        let mut set = vec![top as u32];
        let mut next = 0;
        while let Some(&node) = set.get(next) {
            set.extend(&children[node as usize]);
            next += 1;
        }
        set
    };
    (1..nodes).filter(|&node| is_small[node]).map(subtree).collect()
}

/// Maximum flows by shortest augmenting paths. Edge e has the arcs 2e and 2e + 1.
struct Flow<'a> {
    edges: &'a [(Edge, f64)],
    /// The head and the number of each arc that leaves each node.
    arcs: Vec<Vec<(u32, u32)>>,
    residual: Vec<f64>,
    /// Of the last search: the nodes from the source on, and the arc that led to each.
    reached: Vec<u32>,
    entered_by: Vec<u32>,
}

impl<'a> Flow<'a> {
    fn new(nodes: usize, edges: &'a [(Edge, f64)]) -> Self {
        let mut arcs = vec![Vec::new(); nodes];
        for (index, &([a, b], _)) in (0..).zip(edges) {
            arcs[a as usize].push((b, 2 * index));
            arcs[b as usize].push((a, 2 * index + 1));
        }
        let entered_by = vec![UNREACHED; nodes];
        Self { edges, arcs, residual: Vec::new(), reached: Vec::new(), entered_by }
    }

    /// Whether so much can flow. If not, the nodes that were last reached are a minimum cut's side.
    fn reaches(&mut self, mut amount: f64, source: usize, sink: usize) -> bool {
        self.residual.clear();
        self.residual.extend(self.edges.iter().flat_map(|&(_, capacity)| [capacity; 2]));
        while amount > 0.0 {
            if !self.search(source, sink) {
                return false;
            }
            let arc_into = |node: usize| (node != source).then(|| self.entered_by[node] as usize);
            let before = |&arc: &usize| arc_into(self.edges[arc / 2].0[arc % 2] as usize);
            let path = || std::iter::successors(arc_into(sink), before);
            let added = path().map(|arc| self.residual[arc]).fold(f64::INFINITY, f64::min);
            for arc in path() {
                self.residual[arc] -= added;
                self.residual[arc ^ 1] += added;
            }
            amount -= added;
        }
        true
    }

    fn search(&mut self, source: usize, sink: usize) -> bool {
        self.reached.drain(..).for_each(|node| self.entered_by[node as usize] = UNREACHED);
        self.reached.push(source as u32);
        self.entered_by[source] = 0;
        let mut next = 0;
        while let Some(&node) = self.reached.get(next) {
            for &(head, arc) in &self.arcs[node as usize] {
                if self.entered_by[head as usize] == UNREACHED
                    && self.residual[arc as usize] > EMPTY
                {
                    self.entered_by[head as usize] = arc;
                    self.reached.push(head);
                    if head as usize == sink {
                        return true;
                    }
                }
            }
            next += 1;
        }
        false
    }
}
