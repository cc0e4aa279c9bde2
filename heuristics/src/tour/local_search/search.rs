//! The state of a local search: it applies moves, undoes them, and descends to a local optimum.
//!
//! `length` always matches the tour, provided that the tour changes only through this type's
//! methods.

use std::collections::VecDeque;

use tourlab_problem::Rng;

use super::{Move, Moves, Shape};
use crate::Meter;
use crate::tour::graph::{CandidateLists, Costs, Graph, Vertex};
use crate::tour::representation::{TWO_LEVEL_FROM, Tour};

/// The order of a pass is random within runs of this many vertices, which fit in the cache.
const SHUFFLE_BLOCK: usize = 1024;

pub(crate) struct Search<'a, C, T> {
    pub graph: &'a Graph<'a>,
    pub costs: &'a C,
    pub lists: &'a CandidateLists,
    pub tour: T,
    /// The length of the tour, without forced edges.
    pub length: i64,
    pub rng: Rng,
    pub meter: &'a mut Meter,
    /// The active vertices: those whose don't-look bit is off.
    queue: VecDeque<Vertex>,
    queued: Vec<bool>,
    /// The flips since the mark, while there is one.
    pub(super) journal: Vec<(Vertex, Vertex)>,
    /// The length at the mark.
    pub(super) marked: Option<i64>,
}

impl<'a, C: Costs, T: Tour> Search<'a, C, T> {
    pub fn new(
        graph: &'a Graph<'a>,
        costs: &'a C,
        lists: &'a CandidateLists,
        order: &[Vertex],
        rng: Rng,
        meter: &'a mut Meter,
    ) -> Self {
        let tour = T::new(order);
        let length = graph.length(order);
        let queue = VecDeque::new();
        let queued = vec![false; order.len()];
        let journal = Vec::new();
        Self { graph, costs, lists, tour, length, rng, meter, queue, queued, journal, marked: None }
    }

    /// Replaces the tour, and forgets the mark.
    pub fn restart(&mut self, order: &[Vertex]) {
        self.tour = T::new(order);
        self.length = self.graph.length(order);
        self.marked = None;
        self.meter.add_work(order.len() as u64);
    }

    /// The vertex after this one, or before it.
    #[inline(always)]
    pub fn step(&self, vertex: Vertex, forward: bool) -> Vertex {
        if forward { self.tour.next(vertex) } else { self.tour.prev(vertex) }
    }

    /// Whether `b` is on the way from `a` to `c`, ends included.
    #[inline(always)]
    pub fn between(&self, [a, b, c]: [Vertex; 3], forward: bool) -> bool {
        if forward { self.tour.between(a, b, c) } else { self.tour.between(c, b, a) }
    }

    pub fn apply(&mut self, chosen: &Move) {
        let [t1, t2, t3, t4, t5, t6] = chosen.t;
        match chosen.shape {
            Shape::Flip => self.flip(t1, t2, t4),
            Shape::FlipTwice => {
                self.flip(t1, t2, t4);
                self.flip(t1, t4, t6);
            }
            Shape::FlipBoth => {
                self.flip(t1, t2, t6);
                self.flip(t2, t5, t3);
            }
            Shape::Swap => {
                self.flip(t1, t2, t3);
                self.flip(t1, t3, t6);
                self.flip(t3, t5, t2);
            }
        }
        self.length -= chosen.gain;
    }

    /// Reverses the path from `near` to `far`, which leads away from `beside`.
    fn flip(&mut self, beside: Vertex, near: Vertex, far: Vertex) {
        let (first, last) = if self.tour.next(beside) == near { (near, far) } else { (far, near) };
        let len = self.tour.len();
        let steps = self.tour.steps(first, last) as usize;
        let most = if len < TWO_LEVEL_FROM { len } else { len.isqrt() };
        self.meter.add_work(4 + steps.min(len - steps).min(most) as u64 / 8);
        self.tour.flip(first, last);
        if self.marked.is_some() {
            self.journal.push((first, last));
        }
    }

    /// Sets the mark: the tour that [`Self::undo`] returns to.
    pub fn mark(&mut self) {
        self.journal.clear();
        self.marked = Some(self.length);
    }

    /// Returns to the marked tour.
    pub fn undo(&mut self) {
        self.meter.add_work(4 * self.journal.len() as u64);
        self.journal.drain(..).rev().for_each(|(first, last)| self.tour.flip(last, first));
        self.length = self.marked.expect("there is a mark");
    }

    /// Clears the don't-look bits of these vertices, so that the next descent examines them.
    pub fn activate(&mut self, vertices: &[Vertex]) {
        for &vertex in vertices {
            if !std::mem::replace(&mut self.queued[vertex as usize], true) {
                self.queue.push_back(vertex);
            }
        }
    }

    /// Applies the best move at each active vertex, and activates those whose edges change, until
    /// none is active or the meter says stop.
    pub fn descend(&mut self, moves: Moves) {
        let mut examined = 0u32;
        while let Some(vertex) = self.queue.pop_front() {
            self.queued[vertex as usize] = false;
            if let Some(best) = self.best_move(vertex, moves, 0, |_| true) {
                self.apply(&best);
                self.activate(best.vertices());
            }
            examined = examined.wrapping_add(1);
            if examined.is_multiple_of(16) && !self.queue.is_empty() {
                self.report();
                if self.meter.should_stop() {
                    return;
                }
            }
        }
        self.report();
    }

    /// Tells whoever watches the solve of the present tour.
    #[inline]
    pub fn report(&mut self) {
        self.graph.report(self.length, self.meter);
    }

    /// A descent that begins with every vertex active.
    pub fn descend_from_all(&mut self, moves: Moves) {
        let mut all = self.graph.any_tour();
        all.chunks_mut(SHUFFLE_BLOCK).for_each(|run| self.rng.shuffle(run));
        self.activate(&all);
        self.descend(moves);
    }

    /// Repeats descents until one gains nothing. A single one is not enough: a flip changes the
    /// relative direction of edges, which opens moves at vertices that it did not activate.
    pub fn descend_to_local_optimum(&mut self, moves: Moves) {
        let mut before = i64::MAX;
        while self.length < before && !self.meter.should_stop() {
            before = self.length;
            self.descend_from_all(moves);
        }
    }
}
