//! Crosses one pair of parents, and chooses the children that replace parent A.

use std::cmp::Reverse;
use std::mem::{swap, take};

use tourlab_problem::Rng;

use super::block::Blocks;
use super::child::{Change, Child};
use super::cycles::Cycles;
use super::entropy::Entropy;
use super::individual::{Individual, Links};
use super::merge::Merger;
use crate::Meter;
use crate::tour::graph::{CandidateLists, Costs, Graph, Vertex, with_costs};

/// A child that loses no entropy counts as losing this much, so that its score stays finite and
/// still grows with its gain.
const MIN_ENTROPY_LOSS: f64 = 1e-9;

/// How the AB-cycles of a child are chosen, and which children are kept.
#[derive(Clone, Copy)]
pub enum Stage {
    /// Each cycle makes a child. It replaces A at once if it saves more length than `temperature`
    /// times the entropy that it loses.
    Single { temperature: f64 },
    /// Each of the largest cycles makes a child, with those that fit it. The child that saves most
    /// length for the entropy that it loses replaces A.
    Block { children: usize },
}

/// What all pairs of a generation share.
pub struct Generation<'a> {
    pub graph: &'a Graph<'a>,
    pub near: &'a CandidateLists,
    pub entropy: &'a Entropy,
    pub stage: Stage,
}

/// One thread's reusable buffers. No result depends on what they held before.
pub struct Breeder {
    cycles: Cycles,
    blocks: Blocks,
    merger: Merger,
    child: Child,
    best: Child,
    change: Change,
    spare: Individual,
    centres: Vec<u32>,
    /// The vertices whose edges in A have changed since the cycles were found.
    is_changed: Vec<bool>,
    work: u64,
}

impl Breeder {
    pub fn new(vertices: usize) -> Self {
        Self {
            cycles: Cycles::new(vertices),
            blocks: Blocks::default(),
            merger: Merger::default(),
            child: Child::new(vertices),
            best: Child::new(vertices),
            change: Change::default(),
            spare: Individual::default(),
            centres: Vec::new(),
            is_changed: vec![false; vertices],
            work: 0,
        }
    }

    /// Replaces `a` by a shorter descendant, if it finds one. `links` are those of A and B. Gives
    /// the change.
    pub fn breed(
        &mut self,
        generation: &Generation,
        a: &mut Individual,
        links: [&[Links]; 2],
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> Change {
        self.work = 4 + self.cycles.find(links, !generation.graph.is_symmetric(), rng);
        let change = match generation.stage {
            // All cycles together make a copy of B, which brings nothing new.
            _ if self.cycles.len() < 2 => Change::default(),
            Stage::Single { temperature } => self.take_cycles(generation, a, temperature),
            Stage::Block { children } => self.take_best_block(generation, a, children, rng),
        };
        meter.add_work(self.work + take(&mut self.merger.work) + take(&mut self.blocks.work));
        change
    }

    fn take_cycles(
        &mut self,
        &Generation { graph, near, entropy, .. }: &Generation,
        a: &mut Individual,
        temperature: f64,
    ) -> Change {
        let mut taken = Change::default();
        for cycle in (0..self.cycles.len()).map(|index| self.cycles.get(index)) {
            self.work += cycle.len() as u64;
            // Joining subtours takes most of the time and seldom gains, so a cycle must pay by itself.
            let gain = with_costs!(graph, |costs| cycle_gain(costs, cycle));
            if gain <= 0 {
                continue;
            }
            let min_gain = (temperature * entropy.loss_by_cycle(cycle)).max(0.0) as i64;
            if gain <= min_gain || cycle.iter().any(|&vertex| self.is_changed[vertex as usize]) {
                continue;
            }
            self.child.exchange(graph, a, cycle);
            self.work += cycle.len() as u64;
            if self.merger.merge(graph, near, a, &mut self.child, min_gain) {
                self.child.list_changes(a, !graph.is_symmetric(), &mut self.change);
                self.work += 4 * self.change.added.len() as u64;
                if self.child.gain as f64 > -temperature * entropy.gain(&self.change) {
                    self.child.replace(a, &mut self.spare);
                    self.work += graph.len() as u64 / 16;
                    self.change
                        .vertices()
                        .for_each(|vertex| self.is_changed[vertex as usize] = true);
                    taken.append(&mut self.change);
                }
            }
            self.child.clear(a);
        }
        taken.vertices().for_each(|vertex| self.is_changed[vertex as usize] = false);
        taken
    }

    fn take_best_block(
        &mut self,
        &Generation { graph, near, entropy, .. }: &Generation,
        a: &mut Individual,
        children: usize,
        rng: &mut Rng,
    ) -> Change {
        self.centres.clear();
        self.centres.extend(0..self.cycles.len() as u32);
        rng.shuffle(&mut self.centres);
        self.centres.sort_by_key(|&cycle| Reverse(self.cycles.get(cycle as usize).len()));
        self.blocks.index_touches(a, &self.cycles);
        let mut best_score = 0.0;
        let mut best_change = Change::default();
        for &centre in self.centres.iter().take(children) {
            let set = self.blocks.choose(&self.cycles, centre, rng);
            if set.len() == self.cycles.len() {
                continue;
            }
            for &cycle in set {
                self.child.exchange(graph, a, self.cycles.get(cycle as usize));
            }
            self.work += 2 * self.child.cuts.len() as u64;
            if self.merger.merge(graph, near, a, &mut self.child, 0) {
                self.child.list_changes(a, !graph.is_symmetric(), &mut self.change);
                self.work += 4 * self.change.added.len() as u64;
                let score =
                    self.child.gain as f64 / MIN_ENTROPY_LOSS.max(-entropy.gain(&self.change));
                if score > best_score {
                    best_score = score;
                    swap(&mut self.child, &mut self.best);
                    swap(&mut self.change, &mut best_change);
                }
            }
            self.child.clear(a);
        }
        if best_score > 0.0 {
            self.best.replace(a, &mut self.spare);
            self.work += graph.len() as u64 / 16;
        }
        best_change
    }
}

/// By how much a cycle's edges of B are shorter than its edges of A.
pub fn cycle_gain(costs: &impl Costs, cycle: &[Vertex]) -> i64 {
    let cost = |[from, to]: [Vertex; 2]| costs.cost(from, to);
    Cycles::exchanges(cycle).map(|(removed, added)| cost(removed) - cost(added)).sum()
}
