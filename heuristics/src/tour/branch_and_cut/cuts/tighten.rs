//! Combs, and the local search that makes one more violated.
//!
//! A comb has a handle and an odd number k ≥ 3 of teeth. The teeth are disjoint, and each has nodes
//! inside the handle and outside it. Every tour crosses the borders of these sets at least 3k + 1
//! times. A comb becomes a cut only here, where all of that is checked.

use super::cut::Cut;
use super::support::{Support, TOLERANCE};

/// Each round that gains is followed by another, up to so many.
const MAX_ROUNDS: usize = 4;

#[derive(Eq, Ord, PartialEq, PartialOrd)]
pub struct Comb {
    pub handle: Vec<u32>,
    pub teeth: Vec<Vec<u32>>,
}

#[derive(Clone, Copy)]
enum Part {
    Handle,
    Tooth(u32),
}

/// Between combs, no node is in any part.
pub struct Tightener<'a> {
    support: &'a Support,
    is_in_handle: Vec<bool>,
    tooth_of: Vec<Option<u32>>,
    /// How many nodes each tooth has outside the handle, and inside.
    sizes: Vec<[u32; 2]>,
    pending: Vec<u32>,
    pub work: u64,
}

impl<'a> Tightener<'a> {
    pub fn new(support: &'a Support) -> Self {
        Self {
            support,
            is_in_handle: vec![false; support.len()],
            tooth_of: vec![None; support.len()],
            sizes: Vec::new(),
            pending: Vec::new(),
            work: 0,
        }
    }

    /// `None` if it is no comb.
    pub fn tighten(&mut self, mut comb: Comb) -> Option<Cut> {
        let is_comb = self.load(&comb);
        for _ in 0..if is_comb { MAX_ROUNDS } else { 0 } {
            // Moves that gain nothing are made too, as they may lead to some that do.
            let mut gain = 0.0;
            for (tooth, nodes) in (0..).zip(&mut comb.teeth) {
                gain += self.grow(Part::Tooth(tooth), nodes);
            }
            gain += self.grow(Part::Handle, &mut comb.handle);
            gain += self.shrink(Part::Handle, &mut comb.handle);
            for (tooth, nodes) in (0..).zip(&mut comb.teeth) {
                gain += self.shrink(Part::Tooth(tooth), nodes);
            }
            if gain < 100.0 * TOLERANCE {
                break;
            }
        }
        comb.handle.iter().for_each(|&node| self.is_in_handle[node as usize] = false);
        comb.teeth.iter().flatten().for_each(|&node| self.tooth_of[node as usize] = None);
        is_comb.then(|| Cut::comb(comb.handle, comb.teeth, self.support.len()))
    }

    fn load(&mut self, comb: &Comb) -> bool {
        comb.handle.iter().for_each(|&node| self.is_in_handle[node as usize] = true);
        self.sizes = vec![[0; 2]; comb.teeth.len()];
        let mut are_disjoint = true;
        for (tooth, nodes) in comb.teeth.iter().enumerate() {
            for node in nodes.iter().map(|&node| node as usize) {
                are_disjoint &= self.tooth_of[node].replace(tooth as u32).is_none();
                self.sizes[tooth][usize::from(self.is_in_handle[node])] += 1;
            }
        }
        let teeth = comb.teeth.len();
        are_disjoint && teeth >= 3 && teeth % 2 == 1 && !self.sizes.as_flattened().contains(&0)
    }

    #[inline]
    fn contains(&self, part: Part, node: u32) -> bool {
        match part {
            Part::Handle => self.is_in_handle[node as usize],
            Part::Tooth(tooth) => self.tooth_of[node as usize] == Some(tooth),
        }
    }

    /// The sum of a node's edges into a part.
    #[inline]
    fn pull(&mut self, part: Part, node: u32) -> f64 {
        self.work += 4;
        let edges = self.support.adjacent[node as usize].iter();
        edges.filter(|(other, _)| self.contains(part, *other)).map(|(_, value)| value).sum()
    }

    /// Moves a node into a part or out of it, unless that would leave no comb.
    fn try_to_move(&mut self, part: Part, node: u32) -> bool {
        let node = node as usize;
        let side = usize::from(self.is_in_handle[node]);
        match (part, self.tooth_of[node]) {
            (_, Some(own)) if self.sizes[own as usize][side] == 1 => return false,
            (Part::Tooth(tooth), Some(own)) if own != tooth => return false,
            (Part::Tooth(tooth), Some(_)) => {
                self.sizes[tooth as usize][side] -= 1;
                self.tooth_of[node] = None;
            }
            (Part::Tooth(tooth), None) => {
                self.sizes[tooth as usize][side] += 1;
                self.tooth_of[node] = Some(tooth);
            }
            (Part::Handle, own) => {
                if let Some(own) = own {
                    self.sizes[own as usize][side] -= 1;
                    self.sizes[own as usize][1 - side] += 1;
                }
                self.is_in_handle[node] ^= true;
            }
        }
        true
    }

    fn visit_neighbours(&mut self, node: u32) {
        self.pending.extend(self.support.adjacent[node as usize].iter().map(|&(other, _)| other));
    }

    /// Gives half of what the border loses. So does the next.
    fn grow(&mut self, part: Part, nodes: &mut Vec<u32>) -> f64 {
        let mut gain = 0.0;
        nodes.iter().for_each(|&node| self.visit_neighbours(node));
        while let Some(node) = self.pending.pop() {
            let pull = if self.contains(part, node) { 0.0 } else { self.pull(part, node) };
            if pull > 1.0 - TOLERANCE && self.try_to_move(part, node) {
                gain += pull - 1.0;
                nodes.push(node);
                self.visit_neighbours(node);
            }
        }
        gain
    }

    fn shrink(&mut self, part: Part, nodes: &mut Vec<u32>) -> f64 {
        let mut gain = 0.0;
        self.pending.extend(&*nodes);
        while let Some(node) = self.pending.pop() {
            let pull = if self.contains(part, node) { self.pull(part, node) } else { 2.0 };
            if pull < 1.0 + TOLERANCE && self.try_to_move(part, node) {
                gain += 1.0 - pull;
                self.visit_neighbours(node);
            }
        }
        nodes.retain(|&node| self.contains(part, node));
        gain
    }
}
