//! The walk with a child in each byte of a vector.
//!
//! The unused nodes are bits: vector `j` holds nodes `8j..8j + 8` of every lane. Each step works
//! out a random unused node for every lane, stuck or not, so nothing branches.

use std::sync::atomic::{Ordering, compiler_fence};

use super::{Batch, LANES, MAX_NODES, draw_in_top_byte, lane_stride};
use crate::tour::ga::simd::Simd;

/// The number of set bits in each four-bit value.
const NIBBLE_ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

/// Operations on a vector of bytes, lane by lane.
pub(super) trait Bytes: Simd {
    const WIDTH: usize;
    type Vector: Copy;
    type Mask: Copy;

    fn splat(self, byte: u8) -> Self::Vector;
    fn load(self, bytes: &[u8]) -> Self::Vector;
    fn store(self, vector: Self::Vector, bytes: &mut [u8]);
    /// The low bytes of each lane's pair, and the high bytes. Lanes from `lanes` on may hold anything.
    fn gather(self, lanes: usize, pair: impl Fn(usize) -> u16) -> [Self::Vector; 2];
    fn top_bytes(self, words: &[u32]) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a - b` where the mask holds, else `a`.
    fn sub_if(self, mask: Self::Mask, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn high_nibble(self, a: Self::Vector) -> Self::Vector;
    /// The entries of a table at indexes below 16.
    fn look_up(self, table: [u8; 16], index: Self::Vector) -> Self::Vector;
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// `a < b`, for bytes below 128.
    fn less(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// Whether `a` has the one bit that is set in `bit`.
    fn has(self, a: Self::Vector, bit: Self::Vector) -> Self::Mask;
    fn select(self, mask: Self::Mask, yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    /// A bit for each lane.
    fn bits(self, mask: Self::Mask) -> u64;
    /// Writes `first` plus the position of each set bit, of the lowest `WIDTH`, and returns how
    /// many. It may overwrite the rest of `WIDTH` entries.
    fn list(self, bits: u64, first: u16, out: &mut [u16]) -> usize;

    #[inline(always)]
    fn count_ones(self, a: Self::Vector) -> Self::Vector {
        let low = self.look_up(NIBBLE_ONES, self.and(a, self.splat(15)));
        self.add(low, self.look_up(NIBBLE_ONES, self.high_nibble(a)))
    }
}

/// [`super::Walk::walk`] in one group of lanes, or in two if a vector holds only half.
#[inline(always)]
pub(super) fn walk<S: Bytes, const ROW: usize>(simd: S, batch: &mut Batch) -> usize {
    let lanes = batch.lanes.clamp(1, LANES);
    let mut low = Group::<S, ROW>::new(simd, batch, 0, lanes);
    let mut high = Group::<S, ROW>::new(simd, batch, LANES - S::WIDTH, lanes);
    let mut detours = 0;
    for step in 1..batch.nodes.min(ROW) {
        detours += low.advance(simd, batch, step, detours);
        if S::WIDTH < LANES && lanes > S::WIDTH {
            detours += high.advance(simd, batch, step, detours);
        }
    }
    detours
}

/// The children in one vector.
struct Group<S: Bytes, const ROW: usize> {
    first_lane: usize,
    /// The lanes of the whole batch.
    lanes: usize,
    here: S::Vector,
    unused: Unused<S, ROW>,
    /// The rank of the random node at the coming step. It is drawn a step ahead, while the
    /// processor has nothing else to do.
    rank: S::Vector,
}

impl<S: Bytes, const ROW: usize> Group<S, ROW> {
    #[inline(always)]
    fn new(simd: S, batch: &Batch, first_lane: usize, lanes: usize) -> Self {
        let here = simd.load(&batch.steps[0][first_lane..]);
        let rank = draw_ranks(simd, batch, first_lane, 1);
        Self { first_lane, lanes, here, unused: Unused::all(simd, batch.nodes), rank }
    }

    /// Takes one step. Lists its detours after the first `detours`, and returns their number.
    #[inline(always)]
    fn advance(&mut self, simd: S, batch: &mut Batch, step: usize, detours: usize) -> usize {
        let first = self.first_lane;
        self.unused.remove(simd, self.here);
        let random = self.unused.nth(simd, self.rank);
        // Finding the random node and gathering the choices are two long chains of dependent
        // instructions. They overlap only in this order, which the store and the fence pin down.
        simd.store(random, &mut batch.steps[step][first..]);
        compiler_fence(Ordering::SeqCst);
        let [near, far] = simd.gather(
            self.lanes.saturating_sub(first),
            #[inline(always)]
            |lane| {
                let node = batch.steps[step - 1][first + lane];
                batch.choice_pairs[(first + lane) * lane_stride(ROW) + usize::from(node)]
            },
        );
        let is_free = self.unused.has(simd, near);
        let detour = simd.select(self.unused.has(simd, far), far, random);
        self.here = simd.select(is_free, near, detour);
        simd.store(self.here, &mut batch.steps[step][first..]);
        self.rank = draw_ranks(simd, batch, first, step + 1);
        let blocked = !simd.bits(is_free) & (u64::MAX >> (LANES - self.lanes) >> first);
        simd.list(blocked, ((step - 1) * LANES + first) as u16, &mut batch.detours[detours..])
    }
}

/// [`super::draw`] for a vector of lanes. Past the last step it gives anything.
#[inline(always)]
fn draw_ranks<S: Bytes>(simd: S, batch: &Batch, first_lane: usize, step: usize) -> S::Vector {
    let mut draws = [0; LANES];
    let left = (batch.nodes - step) as u32;
    for (draw, &seed) in draws.iter_mut().zip(&batch.seeds[first_lane..][..S::WIDTH]) {
        *draw = draw_in_top_byte(seed, batch.keys[step % MAX_NODES], left);
    }
    simd.top_bytes(&draws)
}

struct Unused<S: Bytes, const ROW: usize> {
    bits: [S::Vector; 16],
    /// How many unused nodes lie below each pair of `bits`.
    below: [S::Vector; 8],
}

impl<S: Bytes, const ROW: usize> Unused<S, ROW> {
    const BYTES: usize = ROW / 8;

    #[inline(always)]
    fn all(simd: S, nodes: usize) -> Self {
        let mut all = Self { bits: [simd.splat(0); 16], below: [simd.splat(0); 8] };
        for j in 0..Self::BYTES {
            all.bits[j] = simd.splat((u128::MAX >> (128 - nodes) >> (8 * j)) as u8);
            all.below[j / 2] = simd.splat((j / 2 * 16) as u8);
        }
        all
    }

    #[inline(always)]
    fn remove(&mut self, simd: S, node: S::Vector) {
        let bit = bit_of(simd, node);
        let index = simd.high_nibble(simd.add(node, node));
        for j in 0..Self::BYTES {
            self.bits[j] = simd.sub_if(simd.equal(index, simd.splat(j as u8)), self.bits[j], bit);
            if j > 0 && j % 2 == 0 {
                self.below[j / 2] = simd.sub(self.below[j / 2], simd.look_up(ones_below(j), index));
            }
        }
    }

    /// Finds each lane's byte by a tree of selections, one level for each bit of its index.
    #[inline(always)]
    fn has(&self, simd: S, node: S::Vector) -> S::Mask {
        let mut bytes = self.bits;
        for level in 0..4 {
            let upper = simd.has(node, simd.splat(8 << level));
            let gap = 1 << level;
            for pair in 0..8 {
                let j = pair * 2 * gap;
                if j + gap < Self::BYTES {
                    bytes[j] = simd.select(upper, bytes[j + gap], bytes[j]);
                }
            }
        }
        simd.has(bytes[0], bit_of(simd, node))
    }

    /// The unused node with `rank` smaller ones, by a tree of selections.
    #[inline(always)]
    fn nth(&self, simd: S, rank: S::Vector) -> S::Vector {
        let Self { mut bits, mut below } = *self;
        let mut bases = [simd.splat(0); 8];
        for (pair, base) in bases.iter_mut().enumerate() {
            *base = simd.splat(16 * pair as u8);
        }
        for (j, gap) in [(0, 1), (2, 1), (4, 1), (6, 1), (0, 2), (4, 2), (0, 4)] {
            if j + gap < Self::BYTES / 2 {
                let lower = simd.less(rank, self.below[j + gap]);
                bases[j] = simd.select(lower, bases[j], bases[j + gap]);
                below[j] = simd.select(lower, below[j], below[j + gap]);
                bits[2 * j] = simd.select(lower, bits[2 * j], bits[2 * (j + gap)]);
                bits[2 * j + 1] = simd.select(lower, bits[2 * j + 1], bits[2 * (j + gap) + 1]);
            }
        }
        let base = bases[0];
        let rank = simd.sub(rank, below[0]);
        let count = simd.count_ones(bits[0]);
        let lower = simd.less(rank, count);
        let byte = simd.select(lower, bits[0], bits[1]);
        let base = simd.select(lower, base, simd.add(base, simd.splat(8)));
        simd.add(base, nth_bit(simd, byte, simd.select(lower, rank, simd.sub(rank, count))))
    }
}

#[inline(always)]
fn bit_of<S: Bytes>(simd: S, node: S::Vector) -> S::Vector {
    simd.look_up(
        [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0],
        simd.and(node, simd.splat(7)),
    )
}

/// The position of the set bit with `rank` lower ones.
#[inline(always)]
fn nth_bit<S: Bytes>(simd: S, byte: S::Vector, rank: S::Vector) -> S::Vector {
    // The positions of any nibble's set bits are a run of `POSITIONS`, which starts at `RUNS[nibble]`.
    const POSITIONS: [u8; 16] = [0, 1, 2, 3, 0, 1, 3, 0, 2, 3, 0, 3, 0, 0, 0, 0];
    const RUNS: [u8; 16] = [0, 0, 1, 0, 2, 7, 1, 0, 3, 10, 5, 4, 2, 7, 1, 0];
    let low = simd.and(byte, simd.splat(15));
    let count = simd.look_up(NIBBLE_ONES, low);
    let in_low = simd.less(rank, count);
    let low_run = simd.look_up(RUNS, low);
    let high_run = simd.sub(simd.look_up(RUNS, simd.high_nibble(byte)), count);
    let place = simd.look_up(POSITIONS, simd.add(rank, simd.select(in_low, low_run, high_run)));
    simd.sub_if(in_low, simd.add(place, simd.splat(4)), simd.splat(4))
}

/// A table with 1 at the first `count` indexes.
#[inline(always)]
fn ones_below(count: usize) -> [u8; 16] {
    ((u128::MAX / 0xff) >> (128 - 8 * count)).to_le_bytes()
}
