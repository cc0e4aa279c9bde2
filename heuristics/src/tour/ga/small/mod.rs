//! The store for up to 128 nodes whose costs lie within 2²⁴ of each other.
//!
//! Children are made in batches, one child to a SIMD lane. Only the walk through the parents' edges
//! has a version for each instruction set.

mod scalar;
#[cfg(target_arch = "x86_64")]
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::cell::Cell;

use tourlab_problem::{Node, Problem, Rng};

use super::OnConflict;
use super::evolve::{Mating, TourStore};
use super::simd::Simd;
use crate::Meter;

/// A set of nodes must fit in 128 bits, and a node in a signed byte.
const MAX_NODES: usize = 128;
/// The children in a batch: one for each byte of the widest vector.
const LANES: usize = 64;
/// Rows are padded to whole blocks of this many edges, which are cache lines.
const BLOCK: usize = 16;
/// Any byte indexes an array this long without a bounds check.
const ANY_BYTE: usize = 256;

/// An edge packed in one word. The low byte is the node that it leads to, and the upper 24 bits are
/// its cost, less a constant of the problem. The padding of a row is zero.
type Edge = i32;

/// A batch of children that are built in lockstep, one node at a time.
#[repr(C, align(64))]
pub(super) struct Batch {
    /// Each step's node in each lane. The walk is given the first step, and fills in the others.
    steps: [[u8; LANES]; MAX_NODES + 1],
    /// By lane and node, the first choice in the low byte and the second in the high one.
    choice_pairs: [u16; LANES * lane_stride(MAX_NODES) + ANY_BYTE],
    /// The positions in `steps` that were left by another edge than the first choice.
    detours: [u16; LANES * (MAX_NODES + 1)],
    /// Each lane's input to [`draw`].
    seeds: [u32; LANES],
    /// Each step's input to [`draw`].
    keys: [u32; MAX_NODES],
    nodes: usize,
    /// How many lanes are in use. The others hold anything.
    lanes: usize,
}

/// An odd number of half cache lines, so that the lanes spread over all cache sets.
const fn lane_stride(row: usize) -> usize {
    row | BLOCK
}

/// Grefenstette's crossover for a batch: first choice, else second, else the unused node that is
/// number [`draw`] in ascending order.
pub(super) trait Walk: Simd {
    /// Returns the number of detours. `ROW` is the number of nodes, padded to whole blocks.
    fn walk<const ROW: usize>(self, batch: &mut Batch) -> usize;
}

/// A lane's random number below `bound` at one step, up to a bias of `bound` / 2²⁴.
///
/// It is a hash and not a stream, so that vector code can compute all and scalar code only the
/// tenth that it needs. Seeds and keys are fresh for each batch, which makes the numbers of one
/// child, and those of one step, independent.
#[inline(always)]
fn draw(seed: u32, key: u32, bound: u32) -> u32 {
    draw_in_top_byte(seed, key, bound) >> 24
}

#[inline(always)]
fn draw_in_top_byte(seed: u32, key: u32, bound: u32) -> u32 {
    let sum = seed.wrapping_add(key);
    let mixed = (sum ^ (sum >> 16)).wrapping_mul(0x7feb_352d);
    (mixed >> 8).wrapping_mul(bound)
}

pub(super) struct Small<S> {
    simd: S,
    rule: OnConflict,
    nodes: usize,
    /// The length of a padded row, of `edges` and of `tours`.
    stride: usize,
    edges: Vec<Edge>,
    tours: Vec<Edge>,
    /// Where the first row starts in `tours`: on a cache line.
    origin: usize,
    batch: Box<Batch>,
}

thread_local! {
    /// The emptied `edges` and `tours` of this thread's last solve. If they were freed, the allocator
    /// would give their pages back to the system after each solve, which interrupts all other threads.
    static SPARE_TABLES: Cell<[Vec<Edge>; 2]> = Cell::default();
}

/// The most edges of a table that is kept for the next solve.
const MAX_SPARE_EDGES: usize = 1 << 18;

impl<S> Drop for Small<S> {
    fn drop(&mut self) {
        SPARE_TABLES.set([&mut self.edges, &mut self.tours].map(|table| {
            table.clear();
            table.shrink_to(MAX_SPARE_EDGES);
            std::mem::take(table)
        }));
    }
}

impl<S: Walk> Small<S> {
    /// `None` if the problem is not small.
    pub fn new(simd: S, problem: Problem, rows: usize, rule: OnConflict) -> Option<Self> {
        let nodes = Some(problem.len()).filter(|&nodes| nodes <= MAX_NODES)?;
        let stride = nodes.next_multiple_of(BLOCK);
        let [mut edges, mut tours] = SPARE_TABLES.take();
        pack_edges(problem, stride, &mut edges)?;
        tours.resize(rows * stride + BLOCK + ANY_BYTE, 0);
        let origin = tours.as_ptr().addr().wrapping_neg() / size_of::<Edge>() % BLOCK;
        let batch = Box::new(Batch {
            steps: [[0; _]; _],
            choice_pairs: [0; _],
            detours: [0; _],
            seeds: [0; _],
            keys: [0; _],
            nodes,
            lanes: 0,
        });
        Some(Self { simd, rule, nodes, stride, edges, tours, origin, batch })
    }

    #[inline(always)]
    fn start(&self, row: u32) -> usize {
        self.origin + row as usize * self.stride
    }

    /// Makes up to [`LANES`] children. Knowing the length of a row, all loops along one unroll.
    #[inline(always)]
    fn cross_batch<const ROW: usize>(
        &mut self,
        matings: &[Mating],
        lengths: &mut [i32],
        rng: &mut Rng,
    ) {
        let batch = &mut *self.batch;
        let tours = self.tours[self.origin..].as_chunks_mut::<ROW>().0;
        let try_other_parent = -Edge::from(self.rule != OnConflict::Random);
        let mut mating_of = [0; LANES];
        let mut row_of = [0; LANES];
        let mut lanes = 0;
        for (index, &Mating { parents: [a, b], child }) in matings.iter().enumerate() {
            let lane = lanes % LANES;
            mating_of[lane] = index as u8;
            row_of[lane] = child;
            let rows = tours.get_disjoint_mut([a, b, child].map(|row| row as usize));
            let [a, b, child] = rows.expect("three different rows");
            let choice_pairs =
                batch.choice_pairs[lane * lane_stride(ROW)..].first_chunk_mut().expect("a row");
            // Equal parents lead a walk round their own cycle, wherever it starts: no detours.
            lanes += usize::from(set_choices(a, b, try_other_parent, choice_pairs, child));
        }
        if lanes == 0 {
            return;
        }
        batch.seed(lanes, rng);
        let detours = match self.rule {
            OnConflict::Random | OnConflict::OtherParent => self.simd.walk::<ROW>(batch),
            OnConflict::Nearest => scalar::walk_to_nearest::<ROW>(batch, &self.edges),
        };
        batch.write_detours::<ROW>(detours, &self.edges, &mut self.tours[self.origin..], &row_of);
        let tours = self.tours[self.origin..].as_chunks::<ROW>().0;
        for (&index, &row) in mating_of[..lanes].iter().zip(&row_of) {
            let costs = tours[row as usize].iter().map(|edge| edge >> 8);
            lengths[usize::from(index)] = costs.fold(0, i32::wrapping_add);
        }
    }
}

impl Batch {
    /// Puts the detours and the closing edges in the children's rows.
    ///
    /// A fifth of all genes pass here. Views of `ANY_BYTE` entries, which run on into the next
    /// rows, spare them all bounds checks.
    #[inline(never)]
    fn write_detours<const ROW: usize>(
        &mut self,
        detours: usize,
        edges: &[Edge],
        tours: &mut [Edge],
        row_of: &[u32; LANES],
    ) {
        let tours = Cell::from_mut(tours).as_slice_of_cells();
        let view = |row: u32| tours[row as usize * ROW..].first_chunk().expect("padded rows");
        let mut children: [&[Cell<Edge>; ANY_BYTE]; LANES] = [view(0); LANES];
        for (child, &row) in children[..self.lanes].iter_mut().zip(row_of) {
            *child = view(row);
        }
        self.steps[self.nodes] = self.steps[0];
        for (lane, place) in self.detours[detours..][..self.lanes].iter_mut().enumerate() {
            *place = ((self.nodes - 1) * LANES + lane) as u16;
        }
        let steps = self.steps.as_flattened();
        let edges = &edges[..ANY_BYTE * (ROW + 1)];
        let write_edge = |&place: &u16| {
            let place = usize::from(place) % (LANES * MAX_NODES);
            let from = usize::from(steps[place]);
            let to = usize::from(steps[place + LANES]);
            children[place % LANES][from].set(edges[from * ROW + to]);
        };
        let (fours, rest) = self.detours[..detours + self.lanes].as_chunks::<4>();
        fours.iter().for_each(|four| four.iter().for_each(write_edge));
        rest.iter().for_each(write_edge);
    }

    /// Draws all that is random in the walk of this many lanes.
    #[inline(always)]
    fn seed(&mut self, lanes: usize, rng: &mut Rng) {
        self.lanes = lanes;
        for shares in [
            &mut self.seeds[..lanes.next_multiple_of(2)],
            &mut self.keys[..self.nodes.next_multiple_of(2)],
        ] {
            for pair in shares.as_chunks_mut().0 {
                let bits = rng.bits();
                *pair = [bits as u32, (bits >> 32) as u32];
            }
        }
        for (start, &seed) in self.steps[0].iter_mut().zip(&self.seeds) {
            *start = draw(seed, self.keys[0], self.nodes as u32) as u8;
        }
    }
}

/// Writes each node's two choices, gives the child every first choice, and says whether the
/// parents differ. Unless the mask `try_other_parent` is set, the second choice repeats the first.
#[inline(always)]
fn set_choices<const ROW: usize>(
    a: &[Edge; ROW],
    b: &[Edge; ROW],
    try_other_parent: Edge,
    choice_pairs: &mut [u16; ROW],
    child: &mut [Edge; ROW],
) -> bool {
    let mut differ = false;
    // A loop of one block would be unrolled before it is vectorised, and come out scalar.
    let nodes = if ROW == BLOCK { std::hint::black_box(ROW).min(ROW) } else { ROW };
    for node in 0..nodes {
        let a = a[node];
        let b = b[node];
        // On a tie the first parent wins, whatever the nodes' numbers.
        let first = if a <= b | 0xff { a } else { b };
        let second = first ^ ((a ^ b) & try_other_parent);
        child[node] = first;
        choice_pairs[node] = (first & 0xff | second << 8) as u16;
        differ |= a != b;
    }
    differ
}

/// Fills the empty table of edges, if every cost fits. Then the length of 128 edges fits an `i32`.
fn pack_edges(problem: Problem, stride: usize, edges: &mut Vec<Edge>) -> Option<()> {
    let nodes = problem.len();
    // No tour uses the diagonal, so it is filled with a real cost, which cannot widen the range.
    let mut costs = vec![problem.cost(0, 1); nodes * nodes];
    let symmetric = problem.instance().is_symmetric();
    for from in 0..nodes {
        for to in 0..from {
            let there = from as Node;
            let back = to as Node;
            let cost = problem.cost(there, back);
            costs[from * nodes + to] = cost;
            costs[to * nodes + from] =
                if symmetric && to != 0 { cost } else { problem.cost(back, there) };
        }
    }
    let (least, most) = costs
        .iter()
        .fold((i64::MAX, i64::MIN), |(least, most), &cost| (least.min(cost), most.max(cost)));
    if most - least >= 1 << 24 {
        return None;
    }
    edges.resize(ANY_BYTE * (stride + 1), 0);
    for (edges, costs) in edges.chunks_exact_mut(stride).zip(costs.chunks_exact(nodes)) {
        for (to, (edge, cost)) in edges.iter_mut().zip(costs).enumerate() {
            *edge = ((cost - least - (1 << 23)) as Edge) << 8 | to as Edge;
        }
    }
    Some(())
}

impl<S: Walk> TourStore for Small<S> {
    type Length = i32;

    #[inline(always)]
    fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline(always)]
    fn after(&self, row: u32, node: Node) -> Node {
        (self.tours[self.start(row) + node as usize] & 0xff) as Node
    }

    #[inline(always)]
    fn before(&self, row: u32, node: Node) -> Node {
        // Padding leads to node 0, as one edge does, so the first match is the one.
        let mut found = [u32::MAX; BLOCK];
        let blocks = self.tours[self.start(row)..][..self.stride].as_chunks::<BLOCK>().0;
        for (block, edges) in blocks.iter().enumerate().rev() {
            for i in 0..BLOCK {
                let from = (block * BLOCK + i) as Node;
                found[i] = if edges[i] & 0xff == node as Edge { from } else { found[i] };
            }
        }
        found.iter().fold(u32::MAX, |first, &from| first.min(from))
    }

    #[inline(always)]
    fn link(&mut self, row: u32, from: Node, to: Node) -> i64 {
        let at = self.start(row);
        let new = self.edges[from as usize * self.stride + to as usize];
        let old = std::mem::replace(&mut self.tours[at + from as usize], new);
        i64::from(new >> 8) - i64::from(old >> 8)
    }

    #[inline(always)]
    fn cross(
        &mut self,
        matings: &[Mating],
        lengths: &mut [i32],
        rng: &mut Rng,
        _: &mut Meter,
    ) -> Option<()> {
        for (matings, lengths) in matings.chunks(LANES).zip(lengths.chunks_mut(LANES)) {
            macro_rules! by_stride {
                ($($row:literal)*) => {
                    match self.stride {
                        $($row => self.simd.run(
                            #[inline(always)]
                            || self.cross_batch::<$row>(matings, lengths, rng),
                        ),)*
                        _ => unreachable!("a row is one to eight blocks"),
                    }
                };
            }
            by_stride!(16 32 48 64 80 96 112 128);
        }
        Some(())
    }
}
