//! A minimum-cost flow by successive shortest paths, from any flow in which each arc of negative cost is
//! full and each of positive cost is empty.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub const UNLIMITED: i64 = i64::MAX / 4;

/// Arc a is stored at 2a, and its reverse at 2a + 1.
#[derive(Clone, Copy)]
struct Residual {
    tail: u32,
    room: i64,
    cost: i64,
    /// The next that enters the same node.
    next: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// Its supply and what flows in, less what flows out.
    excess: i64,
    potential: i64,
    first_entering: Option<u32>,
    /// In a search: the cost of its path to the target, and that path's first arc.
    path: Option<(i64, u32)>,
}

#[derive(Default)]
pub struct Flow {
    nodes: Vec<Node>,
    arcs: Vec<Residual>,
    pub work: u64,
}

impl Flow {
    /// A demand is a negative supply.
    pub fn add_node(&mut self, supply: i64) -> usize {
        self.nodes.push(Node { excess: supply, ..Node::default() });
        self.nodes.len() - 1
    }

    pub fn add_arc(&mut self, [tail, head]: [usize; 2], capacity: i64, cost: i64) -> usize {
        for (from, to, room, cost) in [(tail, head, capacity, cost), (head, tail, 0, -cost)] {
            let next = self.nodes[to].first_entering.replace(self.arcs.len() as u32);
            self.arcs.push(Residual { tail: from as u32, room, cost, next });
        }
        let arc = self.arcs.len() / 2 - 1;
        self.push(arc, if cost < 0 { capacity } else { 0 });
        arc
    }

    pub fn excess(&self, node: usize) -> i64 {
        self.nodes[node].excess
    }

    pub fn flow(&self, arc: usize) -> i64 {
        self.arcs[2 * arc + 1].room
    }

    pub fn room(&self, arc: usize) -> i64 {
        self.arcs[2 * arc].room
    }

    /// Before solving, only on an arc that costs nothing.
    pub fn push(&mut self, arc: usize, amount: i64) {
        self.push_residual(2 * arc, amount);
    }

    fn push_residual(&mut self, index: usize, amount: i64) {
        for (index, amount) in [(index, amount), (index ^ 1, -amount)] {
            self.arcs[index].room -= amount;
            self.nodes[self.arcs[index].tail as usize].excess -= amount;
        }
    }

    /// Meets every demand, or says that it cannot. The supplies must add up to zero.
    pub fn solve(&mut self) -> bool {
        self.work += 6 * self.arcs.len() as u64;
        let mut reached = Vec::new();
        let mut queue = BinaryHeap::new();
        for target in 0..self.nodes.len() {
            while self.nodes[target].excess < 0 {
                let Some(source) = self.nearest_source(target, &mut reached, &mut queue) else {
                    return false;
                };
                self.augment(source, target);
                let length = self.nodes[source].path.map_or(0, |(length, _)| length);
                for node in reached.drain(..) {
                    let node = &mut self.nodes[node];
                    node.potential += node.path.take().map_or(0, |(own, _)| (length - own).max(0));
                }
            }
        }
        true
    }

    /// Dijkstra's method, backwards. The potentials keep every arc's cost from being negative.
    fn nearest_source(
        &mut self,
        target: usize,
        reached: &mut Vec<usize>,
        queue: &mut BinaryHeap<Reverse<(i64, usize)>>,
    ) -> Option<usize> {
        queue.clear();
        queue.push(Reverse((0, target)));
        reached.push(target);
        self.nodes[target].path = Some((0, 0));
        while let Some(Reverse((length, head))) = queue.pop() {
            let Node { excess, potential, first_entering, path } = self.nodes[head];
            if path.is_some_and(|(shortest, _)| shortest < length) {
                continue;
            } else if excess > 0 {
                return Some(head);
            }
            let mut next = first_entering;
            while let Some(index) = next {
                let arc = self.arcs[index as usize];
                next = arc.next;
                self.work += 3;
                let tail = &mut self.nodes[arc.tail as usize];
                let via = length + arc.cost + tail.potential - potential;
                if arc.room > 0 && tail.path.is_none_or(|(shortest, _)| via < shortest) {
                    reached.extend(tail.path.is_none().then_some(arc.tail as usize));
                    tail.path = Some((via, index));
                    queue.push(Reverse((via, arc.tail as usize)));
                    self.work += 8;
                }
            }
        }
        None
    }

    fn augment(&mut self, source: usize, target: usize) {
        let mut path = Vec::new();
        let mut node = source;
        while node != target {
            let index = self.nodes[node].path.expect("it was reached").1 as usize;
            path.push(index);
            node = self.arcs[index ^ 1].tail as usize;
        }
        let ends = self.nodes[source].excess.min(-self.nodes[target].excess);
        let amount = path.iter().map(|&index| self.arcs[index].room).fold(ends, i64::min);
        path.into_iter().for_each(|index| self.push_residual(index, amount));
    }
}
