//! A child, held as its differences from parent A, so that its cost follows their number.

use super::individual::{Individual, Port};
use crate::tour::graph::{Costs, Graph, Vertex};

/// The mate of a port whose edge is still the parent's.
const INTACT: Port = Port::MAX;

/// The edges that a child has lost and gained, each in the direction of travel if that matters.
#[derive(Default)]
pub struct Change {
    pub removed: Vec<[Vertex; 2]>,
    pub added: Vec<[Vertex; 2]>,
}

impl Change {
    /// The vertices whose edges changed, some more than once.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex> {
        self.removed.as_flattened().iter().copied()
    }

    /// Moves a later change of the same tour into this one. An edge may then be in both lists.
    pub fn append(&mut self, later: &mut Self) {
        self.removed.append(&mut later.removed);
        self.added.append(&mut later.added);
    }
}

/// A child under construction. Between two calls of [`Self::clear`], every method must be given the
/// same parent.
pub struct Child {
    /// The port that each port is joined to, where the parent's edge was cut.
    mates: Vec<Port>,
    /// The cost of the edge at each port that has a mate.
    costs: Vec<i64>,
    /// The positions whose edge from the position before was cut.
    pub cuts: Vec<u32>,
    /// By how much the child is shorter than its parent.
    pub gain: i64,
}

impl Child {
    pub fn new(vertices: usize) -> Self {
        let mates = vec![INTACT; 2 * vertices];
        let costs = vec![0; 2 * vertices];
        Self { mates, costs, cuts: Vec::new(), gain: 0 }
    }

    /// Makes the child equal to its parent again.
    pub fn clear(&mut self, parent: &Individual) {
        for cut in self.cuts.drain(..) {
            self.mates[2 * cut as usize] = INTACT;
            self.mates[parent.facing(2 * cut) as usize] = INTACT;
        }
        self.gain = 0;
    }

    /// The other end of the child's edge at a port.
    #[inline]
    pub fn mate(&self, parent: &Individual, port: Port) -> Port {
        match self.mates[port as usize] {
            INTACT => parent.facing(port),
            mate => mate,
        }
    }

    /// The cost of the child's edge at a port.
    #[inline]
    pub fn leg(&self, parent: &Individual, port: Port) -> i64 {
        match self.mates[port as usize] {
            INTACT => parent.leg(port),
            _ => self.costs[port as usize],
        }
    }

    /// Removes the edge at a port. Both of its ends must be joined anew.
    pub fn cut(&mut self, parent: &Individual, port: Port) {
        self.gain += self.leg(parent, port);
        if self.mates[port as usize] == INTACT {
            self.cuts.push(if port.is_multiple_of(2) { port } else { parent.facing(port) } / 2);
        }
    }

    pub fn join(&mut self, graph: &Graph, parent: &Individual, ends: [Port; 2]) {
        let cost = cost_between(graph, parent, ends);
        self.gain -= cost;
        for (port, mate) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            self.mates[port as usize] = mate;
            self.costs[port as usize] = cost;
        }
    }

    /// Swaps an AB-cycle's edges of A for its edges of B, which may leave subtours.
    pub fn exchange(&mut self, graph: &Graph, parent: &Individual, cycle: &[Vertex]) {
        let first = parent.port(cycle[0], cycle[1]);
        self.cut(parent, first);
        let mut open_end = parent.facing(first);
        for edge in cycle[2..].chunks_exact(2) {
            let port = parent.port(edge[0], edge[1]);
            self.cut(parent, port);
            self.join(graph, parent, [open_end, port]);
            open_end = parent.facing(port);
        }
        self.join(graph, parent, [open_end, first]);
    }

    /// Lists the edges in which the child differs from its parent. An edge that was cut and put
    /// back does not count.
    pub fn list_changes(&self, parent: &Individual, directed: bool, change: &mut Change) {
        change.removed.clear();
        change.added.clear();
        // Whether a port of the vertex at `from` leads to the vertex at `to`.
        let leads = |from: Port, to: Port, mate: &dyn Fn(Port) -> Port| {
            mate(from) / 2 == to / 2 || !directed && mate(from ^ 1) / 2 == to / 2
        };
        for &cut in &self.cuts {
            let from = parent.facing(2 * cut);
            let to = 2 * cut;
            if !leads(from, to, &|port| self.mate(parent, port)) {
                change.removed.push([parent.vertex(from), parent.vertex(to)]);
            }
            for port in [from, to] {
                let mate = self.mates[port as usize];
                let once = if directed { port == from } else { port < mate };
                if once && !leads(port, mate, &|port| parent.facing(port)) {
                    change.added.push([parent.vertex(port), parent.vertex(mate)]);
                }
            }
        }
    }

    /// Overwrites the parent with the child, which must be one tour. `spare` is scratch space.
    pub fn replace(&mut self, parent: &mut Individual, spare: &mut Individual) {
        let len = parent.order.len();
        self.cuts.sort_unstable();
        spare.order.clear();
        spare.legs.clear();
        let mut port = 0;
        while spare.order.len() < len {
            let at = port as usize / 2;
            let placed = spare.order.len();
            let after = self.cuts.partition_point(|&cut| cut as usize <= at);
            spare.legs.push(self.leg(parent, port));
            let exit = if port % 2 == 0 {
                let end = self.cuts.get(after).map_or(len, |&cut| cut as usize);
                spare.order.extend(&parent.order[at..end]);
                spare.legs.extend(&parent.legs[at + 1..end]);
                2 * end - 1
            } else {
                let start = self.cuts[..after].last().map_or(0, |&cut| cut as usize);
                spare.order.extend(parent.order[start..=at].iter().rev());
                spare.legs.extend(parent.legs[start + 1..=at].iter().rev());
                2 * start
            };
            if port as usize != 2 * placed {
                for (at, &vertex) in (placed as u32..).zip(&spare.order[placed..]) {
                    parent.position[vertex as usize] = at;
                }
            }
            port = self.mate(parent, exit as Port);
        }
        spare.legs.push(spare.legs[0]);
        std::mem::swap(&mut parent.order, &mut spare.order);
        std::mem::swap(&mut parent.legs, &mut spare.legs);
        parent.length -= self.gain;
        self.clear(parent);
    }
}

/// The cost of an edge between two ports. If costs are directed, one of them looks ahead.
#[inline]
pub fn cost_between(graph: &Graph, parent: &Individual, [a, b]: [Port; 2]) -> i64 {
    let (from, to) = if a % 2 == 1 { (a, b) } else { (b, a) };
    graph.cost(parent.vertex(from), parent.vertex(to))
}
