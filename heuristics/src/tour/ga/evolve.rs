//! The main loop of the GA: in each generation, crossover, mutation and selection.
//!
//! What a generation runs is `inline(always)`, here and in the stores, so that [`Simd::run`]
//! compiles it once for each instruction set.

use tourlab_problem::{Length, Node, Problem, Rng};

use super::Ga;
use super::select::{Ranking, Word};
use super::simd::Simd;
use crate::Meter;

/// How many genes (cities of children) are made between two checks of the meter, which may read the
/// clock.
pub(super) const GENES_BETWEEN_CHECKS: usize = 100_000;

/// The rows of two parents, and the row that their child goes to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mating {
    pub parents: [u32; 2],
    pub child: u32,
}

/// Stores the population, one tour to a row, and crosses its tours. A tour is kept as the edge that
/// leaves each node.
pub(super) trait TourStore {
    /// A tour's length, less a constant of the store's choice.
    type Length: Word;

    fn nodes(&self) -> usize;

    /// The node after `node`.
    fn after(&self, row: u32, node: Node) -> Node;

    /// The node before `node`.
    fn before(&self, row: u32, node: Node) -> Node;

    /// Replaces the edge that leaves `from`, and returns by how much the row grew.
    /// A new row has length 0.
    fn link(&mut self, row: u32, from: Node, to: Node) -> i64;

    /// Makes each mating's child. `lengths` come in as those of the first parents, and leave as
    /// those of the children. `None` if the meter said stop half way.
    fn cross(
        &mut self,
        matings: &[Mating],
        lengths: &mut [Self::Length],
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> Option<()>;
}

impl Ga {
    /// How many tours there are at most: the members and one generation's children.
    pub(super) fn rows(&self) -> usize {
        (self.population + self.population / 2) as usize
    }

    /// The best tour of the last complete generation.
    pub(super) fn evolve<P: TourStore>(
        &self,
        simd: impl Simd,
        problem: Problem,
        mut store: P,
        mut rng: Rng,
        meter: &mut Meter,
    ) -> Vec<Node> {
        let size = self.population as usize;
        let mut ranking = Ranking::new(self.rows());
        let members = populate(&mut store, &mut ranking.lengths[..size], &mut rng, meter);
        let length_offset = meter.is_watched().then(|| {
            problem.length(&tour_in(&store, ranking.rows[0])).0 - ranking.lengths[0].wide()
        });
        if members == size {
            simd.run(
                #[inline(always)]
                || self.breed(simd, &mut store, &mut ranking, length_offset, rng, meter),
            );
        }
        let best = (0..members).min_by_key(|&position| ranking.lengths[position]).unwrap_or(0);
        tour_in(&store, ranking.rows[best])
    }

    /// Work is counted by whole generations, so a work budget never ends one half way. If the solve is
    /// watched, `length_offset` turns the store's lengths into the problem's.
    #[inline(always)]
    fn breed<P: TourStore>(
        &self,
        simd: impl Simd,
        store: &mut P,
        ranking: &mut Ranking<P::Length>,
        length_offset: Option<i64>,
        mut rng: Rng,
        meter: &mut Meter,
    ) {
        let size = self.population as usize;
        let mut matings = vec![Mating::default(); size / 2];
        let genes = matings.len() * store.nodes();
        let generations = if meter.is_open_ended() { u64::MAX } else { self.generations.into() };
        for _ in 0..generations {
            if let Some(offset) = length_offset {
                let shortest = ranking.lengths[..size].iter().fold(Word::MAX, |a, &b| b.min(a));
                meter.report(Length(shortest.wide() + offset), 0);
            }
            if meter.should_stop() {
                return;
            }
            let (rows, child_rows) = ranking.rows.split_at(size);
            let (lengths, child_lengths) = ranking.lengths[..self.rows()].split_at_mut(size);
            let children = child_rows.iter().zip(&mut *child_lengths);
            for (mating, (&child, length)) in matings.iter_mut().zip(children) {
                let [a, other] = draw_pair_below(&mut rng, [size, size - 1]);
                let b = other + usize::from(other >= a);
                *mating = Mating { parents: [rows[a], rows[b]], child };
                *length = lengths[a];
            }
            if store.cross(&matings, child_lengths, &mut rng, meter).is_none() {
                return;
            }
            self.mutate(store, ranking, &mut rng);
            ranking.keep_best(simd, size);
            meter.add_work(genes as u64);
        }
    }

    #[inline(always)]
    fn mutate<P: TourStore>(&self, store: &mut P, ranking: &mut Ranking<P::Length>, rng: &mut Rng) {
        for (rows, lengths) in ranking.rows.chunks(64).zip(ranking.lengths.chunks_mut(64)) {
            let mut chosen = bernoulli_mask(rng, self.mutation_rate, u64::MAX >> (64 - rows.len()));
            while chosen != 0 {
                let position = chosen.trailing_zeros() as usize;
                chosen &= chosen - 1;
                let nodes = draw_pair_below(rng, [store.nodes(); 2]).map(|node| node as Node);
                let length_change = swap(store, rows[position], nodes);
                lengths[position] = Word::narrow(lengths[position].wide() + length_change);
            }
        }
    }
}

fn tour_in(store: &impl TourStore, row: u32) -> Vec<Node> {
    let after = |&node: &Node| Some(store.after(row, node));
    std::iter::successors(Some(0), after).take(store.nodes()).collect()
}

/// Fills the first rows with random tours, and returns how many: fewer only after a stop.
fn populate<P: TourStore>(
    store: &mut P,
    lengths: &mut [P::Length],
    rng: &mut Rng,
    meter: &mut Meter,
) -> usize {
    let mut after: Vec<Node> = vec![0; store.nodes()];
    let rows_between_checks = GENES_BETWEEN_CHECKS.div_ceil(after.len());
    for (row, length) in lengths.iter_mut().enumerate() {
        if row > 0 && row % rows_between_checks == 0 && meter.should_stop() {
            return row;
        }
        // Each node goes in after a random earlier one, which makes all cycles equally likely.
        after[0] = 0;
        for node in 1..after.len() {
            after[node] = std::mem::replace(&mut after[rng.below(node)], node as Node);
        }
        let edges = (0..).zip(&after).map(|(from, &to)| store.link(row as u32, from, to));
        *length = Word::narrow(edges.sum());
    }
    lengths.len()
}

/// Exchanges the positions of two nodes, which may be neighbours or the same, and returns by how
/// much the tour grew.
#[inline(always)]
fn swap(store: &mut impl TourStore, row: u32, [x, y]: [Node; 2]) -> i64 {
    let renamed = |node: Node| node ^ (u32::from((node == x) | (node == y)) * (x ^ y));
    let into_x = (store.before(row, x), x);
    let into_y = (store.before(row, y), y);
    let mut length_change = 0;
    for (from, to) in [into_x, into_y, (x, store.after(row, x)), (y, store.after(row, y))] {
        length_change += store.link(row, renamed(from), renamed(to));
    }
    length_change
}

/// Two independent numbers below their bounds, as two digits of one random fraction.
#[inline(always)]
fn draw_pair_below(rng: &mut Rng, bounds: [usize; 2]) -> [usize; 2] {
    let first = u128::from(rng.bits()) * bounds[0] as u128;
    let second = u128::from(first as u64) * bounds[1] as u128;
    [(first >> 64) as usize, (second >> 64) as usize]
}

/// Keeps each bit of `undecided` with probability `rate`.
///
/// Each bit compares a random fraction of its own with `rate`, one binary digit at a time. Half are
/// decided at each digit, so 64 bits take about seven draws.
#[inline(always)]
pub(super) fn bernoulli_mask(rng: &mut Rng, rate: f64, mut undecided: u64) -> u64 {
    if rate >= 1.0 {
        return undecided;
    }
    let mut digits = (rate * 2f64.powi(64)) as u64;
    let mut heads = 0;
    while undecided != 0 && digits != 0 {
        let differs = rng.bits() & undecided;
        heads |= differs & (digits >> 63).wrapping_neg();
        undecided ^= differs;
        digits <<= 1;
    }
    heads
}
