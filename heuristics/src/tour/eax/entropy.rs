//! How many tours use each edge, and the entropy of those counts, which measures diversity.
//!
//! It is multiplied by the number of tours, so that one change weighs the same in any population.

use super::child::Change;
use super::cycles::Cycles;
use super::individual::Links;
use crate::tour::graph::Vertex;

pub struct Entropy {
    /// For each vertex, the edges in use that have it as their key: the other end and the count.
    counts: Vec<Vec<(Vertex, u32)>>,
    /// What the entropy gains when a count rises from the index to the next.
    steps: Vec<f64>,
    directed: bool,
}

impl Entropy {
    /// An empty table for a population of this size.
    pub fn new(vertices: usize, population: usize, directed: bool) -> Self {
        let term = |count: usize| {
            let share = count as f64 / population as f64;
            if count == 0 { 0.0 } else { -(count as f64) * libm::log(share) }
        };
        let steps = (0..=population).map(|count| term(count + 1) - term(count)).collect();
        Self { counts: vec![Vec::new(); vertices], steps, directed }
    }

    pub fn add_tour(&mut self, links: &[Links]) {
        for (vertex, &[before, after]) in (0..).zip(links) {
            if !self.directed && vertex < before {
                self.add([vertex, before]);
            }
            if self.directed || vertex < after {
                self.add([vertex, after]);
            }
        }
    }

    /// What the entropy would gain by a change to one of the tours.
    pub fn gain(&self, change: &Change) -> f64 {
        change.added.iter().map(|&edge| self.step(edge, 0)).sum::<f64>()
            - change.removed.iter().map(|&edge| self.step(edge, 1)).sum::<f64>()
    }

    /// What the entropy would lose if a tour took an AB-cycle's edges of B.
    pub fn loss_by_cycle(&self, cycle: &[Vertex]) -> f64 {
        let exchanges = Cycles::exchanges(cycle);
        exchanges.map(|(removed, added)| self.step(removed, 1) - self.step(added, 0)).sum()
    }

    /// The gain of one more use of an edge, after `less` are taken away. A tour that has changed
    /// since it was counted may remove an edge that none had, or add one that all had.
    #[inline]
    fn step(&self, edge: [Vertex; 2], less: u32) -> f64 {
        let (vertex, other) = self.key(edge);
        let found = self.counts[vertex].iter().find(|entry| entry.0 == other);
        self.steps[found.map_or(0, |entry| entry.1).saturating_sub(less) as usize]
    }

    pub fn apply(&mut self, change: &Change) {
        change.added.iter().for_each(|&edge| self.add(edge));
        for &edge in &change.removed {
            let (vertex, other) = self.key(edge);
            let counts = &mut self.counts[vertex];
            let at = counts.iter().position(|entry| entry.0 == other).expect("it was counted");
            counts[at].1 -= 1;
            if counts[at].1 == 0 {
                counts.swap_remove(at);
            }
        }
    }

    fn add(&mut self, edge: [Vertex; 2]) {
        let (vertex, other) = self.key(edge);
        match self.counts[vertex].iter_mut().find(|entry| entry.0 == other) {
            Some(entry) => entry.1 += 1,
            None => self.counts[vertex].push((other, 1)),
        }
    }

    /// The vertex that an edge is stored under, and its other end.
    #[inline]
    fn key(&self, [a, b]: [Vertex; 2]) -> (usize, Vertex) {
        if self.directed || a < b { (a as usize, b) } else { (b as usize, a) }
    }
}
