//! Joining a child's subtours into one tour.

use super::child::{Child, cost_between};
use super::individual::{Individual, Port};
use crate::tour::graph::{CandidateLists, Graph, Neighbour};

/// Bridges start within this many positions of a cut, so that the search of a large subtour does
/// not take time in proportion to its size.
const REACH: u32 = 30;

/// A run of the parent's positions with no cut in it, when the subtours were traced.
#[derive(Clone, Copy)]
struct Piece {
    subtour: u32,
    /// The pieces of a subtour form a ring.
    next: u32,
}

#[derive(Default)]
pub struct Merger {
    /// Where each piece starts, and then the end of the last.
    starts: Vec<u32>,
    pieces: Vec<Piece>,
    /// The size of each subtour, and its label, which is the index of one of its pieces.
    subtours: Vec<(u32, u32)>,
    pub work: u64,
}

/// Two ports to join, whose mates are then joined too, and what that adds to the length.
struct Bridge {
    ends: Option<[Port; 2]>,
    cost: i64,
}

impl Merger {
    /// Joins the smallest subtour to another, until one is left. Gives false, and stops early, if
    /// the child cannot end up more than `min_gain` shorter than its parent.
    pub fn merge(
        &mut self,
        graph: &Graph,
        near: &CandidateLists,
        parent: &Individual,
        child: &mut Child,
        min_gain: i64,
    ) -> bool {
        self.trace(parent, child);
        while self.subtours.len() > 1 {
            let smallest = (0..self.subtours.len()).min_by_key(|&at| self.subtours[at]);
            let (size, label) = self.subtours.swap_remove(smallest.expect("there are two"));
            let mut best = Bridge { ends: None, cost: child.gain - min_gain };
            let mut piece = label;
            loop {
                self.search(graph, near, parent, child, piece as usize, &mut best);
                piece = self.pieces[piece as usize].next;
                if piece == label {
                    break;
                }
            }
            let Some(ends) = best.ends else { return false };
            let mates = ends.map(|port| child.mate(parent, port));
            ends.into_iter().for_each(|port| child.cut(parent, port));
            child.join(graph, parent, ends);
            child.join(graph, parent, mates);
            self.absorb(label, size, self.pieces[self.piece_at(ends[1] / 2)].subtour);
        }
        child.gain > min_gain
    }

    #[inline]
    fn piece_at(&self, position: u32) -> usize {
        self.starts.partition_point(|&start| start <= position) - 1
    }

    /// Splits the parent into pieces at the child's cuts, and groups the pieces into subtours.
    fn trace(&mut self, parent: &Individual, child: &Child) {
        const UNTRACED: u32 = u32::MAX;
        self.starts.clear();
        self.starts.extend(&child.cuts);
        self.starts.extend([0, parent.order.len() as u32]);
        self.starts.sort_unstable();
        self.starts.dedup();
        self.pieces.clear();
        self.pieces.resize(self.starts.len() - 1, Piece { subtour: UNTRACED, next: 0 });
        self.subtours.clear();
        for label in 0..self.pieces.len() {
            let mut piece = label;
            let mut forwards = true;
            let mut size = 0;
            while self.pieces[piece].subtour == UNTRACED {
                let start = self.starts[piece];
                let end = self.starts[piece + 1];
                let entry = child.mate(parent, if forwards { 2 * end - 1 } else { 2 * start });
                let next = self.piece_at(entry / 2);
                self.pieces[piece] = Piece { subtour: label as u32, next: next as u32 };
                piece = next;
                forwards = entry.is_multiple_of(2);
                size = size + end - start;
            }
            if size > 0 {
                self.subtours.push((size, label as u32));
            }
        }
        self.work += 4 * self.pieces.len() as u64;
    }

    /// Looks for a cheaper bridge from the vertices near the ends of a piece.
    fn search(
        &mut self,
        graph: &Graph,
        near: &CandidateLists,
        parent: &Individual,
        child: &Child,
        piece: usize,
        best: &mut Bridge,
    ) {
        let start = self.starts[piece];
        let end = self.starts[piece + 1];
        let own = self.pieces[piece].subtour;
        let head = end.min(start + REACH);
        for at in (start..head).chain(head.max(end.saturating_sub(REACH))..end) {
            self.work += 2;
            let legs = [2 * at, 2 * at + 1].map(|port| child.leg(parent, port));
            for &Neighbour { vertex, cost } in near.of(parent.order[at as usize]) {
                // From here on, only a bridge whose other new edge is shorter than the far one
                // that it removes could be cheaper. Those are too rare to pay for the search.
                if cost - legs[0].max(legs[1]) >= best.cost.max(0) {
                    break;
                }
                let to = parent.position[vertex as usize];
                if to.wrapping_sub(start) < end - start {
                    continue;
                }
                let far_legs = [2 * to, 2 * to + 1].map(|port| child.leg(parent, port));
                // Of a bridge's two new edges this may be taken as the shorter, as the other is
                // tried from its own end. That bounds the cost, and keeps out the forced edge. It
                // does not hold for directed edges, which are tried from their tails alone.
                let floor = |side: usize, far: usize| 2 * cost - legs[side] - far_legs[far];
                let lowest = 2 * cost - legs[0].max(legs[1]) - far_legs[0].max(far_legs[1]);
                if graph.is_symmetric() && lowest >= best.cost
                    || self.pieces[self.piece_at(to)].subtour == own
                {
                    continue;
                }
                self.work += 2;
                let sides: &[_] = if !graph.is_symmetric() {
                    &[(1, 0)]
                } else {
                    &[(0, 0), (0, 1), (1, 0), (1, 1)]
                };
                for &(side, far) in sides {
                    if graph.is_symmetric() && floor(side, far) >= best.cost {
                        continue;
                    }
                    let ends = [2 * at + side as Port, 2 * to + far as Port];
                    let mates = ends.map(|port| child.mate(parent, port));
                    let cost = floor(side, far) - cost + cost_between(graph, parent, mates);
                    if cost < best.cost {
                        *best = Bridge { ends: Some(ends), cost };
                    }
                }
            }
        }
    }

    /// Makes subtour `label` a part of subtour `into`.
    fn absorb(&mut self, label: u32, size: u32, into: u32) {
        let mut piece = label as usize;
        while self.pieces[piece].subtour == label {
            self.pieces[piece].subtour = into;
            piece = self.pieces[piece].next as usize;
        }
        let after = self.pieces[label as usize].next;
        self.pieces[label as usize].next =
            std::mem::replace(&mut self.pieces[into as usize].next, after);
        self.subtours
            .iter_mut()
            .filter(|(_, other)| *other == into)
            .for_each(|(total, _)| *total += size);
        self.work += self.subtours.len() as u64 / 8;
    }
}
