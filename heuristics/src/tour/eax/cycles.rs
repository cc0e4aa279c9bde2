//! AB-cycles: closed walks that take edges of parents A and B by turns.

use tourlab_problem::Rng;

use super::individual::Links;
use crate::tour::graph::Vertex;

/// The index of a vertex that is not on the walk.
const UNSEEN: u32 = u32::MAX;

/// Cycles that share no edge, and use none that both parents have.
pub struct Cycles {
    /// All cycles, end to end. Each starts with an edge of A.
    vertices: Vec<Vertex>,
    ends: Vec<usize>,
    /// For each vertex, its edges that are yet to be walked: two bits for A's links, two for B's.
    open: Vec<u8>,
    /// Where a vertex is on the walk, at an even and at an odd index.
    seen: Vec<[u32; 2]>,
    walk: Vec<Vertex>,
    starts: Vec<Vertex>,
}

impl Cycles {
    pub fn new(vertices: usize) -> Self {
        Self {
            vertices: Vec::new(),
            ends: Vec::new(),
            open: vec![0; vertices],
            seen: vec![[UNSEEN; 2]; vertices],
            walk: Vec::new(),
            starts: vec![0; vertices],
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    pub fn get(&self, index: usize) -> &[Vertex] {
        &self.vertices[self.ends[index]..self.ends[index + 1]]
    }

    /// Each edge of A in a cycle, with the edge of B that takes its place at its first vertex. Both
    /// are in the direction of travel, if that matters.
    #[inline]
    pub fn exchanges(cycle: &[Vertex]) -> impl Iterator<Item = ([Vertex; 2], [Vertex; 2])> {
        let mut before = cycle[cycle.len() - 1];
        let edges = cycle.as_chunks().0.iter();
        edges.map(move |&[from, to]| ([from, to], [from, std::mem::replace(&mut before, to)]))
    }

    /// Splits the edges that only one parent has into cycles, at random. Gives the work.
    pub fn find(&mut self, parents: [&[Links]; 2], directed: bool, rng: &mut Rng) -> u64 {
        self.vertices.clear();
        self.ends.clear();
        self.ends.push(0);
        let differing = self.compare(parents, directed);
        for index in 0..differing {
            let start = self.starts[index];
            if self.open[start as usize] != 0 {
                self.walk_from(start, parents, rng);
            }
        }
        (self.open.len() / 16 + differing / 2 + self.vertices.len()) as u64
    }

    /// Opens the edges that only one parent has, and counts the vertices that have any.
    fn compare(&mut self, [a, b]: [&[Links]; 2], directed: bool) -> usize {
        let mut count = 0;
        for (vertex, (a, b)) in (0..).zip(a.iter().zip(b)) {
            self.starts[count] = vertex;
            count += usize::from(a != b);
        }
        for &vertex in &self.starts[..count] {
            let a = a[vertex as usize];
            let b = b[vertex as usize];
            let lacks =
                |links: Links, vertex| u8::from((links[0] != vertex) & (links[1] != vertex));
            self.open[vertex as usize] = if directed {
                // Forwards in A and backwards in B, so that no piece of A is turned round.
                u8::from(a[1] != b[1]) << 1 | u8::from(a[0] != b[0]) << 2
            } else {
                lacks(b, a[0]) | lacks(b, a[1]) << 1 | lacks(a, b[0]) << 2 | lacks(a, b[1]) << 3
            };
        }
        count
    }

    /// A vertex has as many open edges of A as of B, so the walk can only end where it began.
    fn walk_from(&mut self, start: Vertex, parents: [&[Links]; 2], rng: &mut Rng) {
        let mut here = start;
        self.walk.push(start);
        self.seen[start as usize][0] = 0;
        loop {
            let turn = (self.walk.len() - 1) % 2;
            let slot = match self.open[here as usize] >> (2 * turn) & 3 {
                0 => break,
                3 => rng.below(2),
                one => usize::from(one) - 1,
            };
            let next = parents[turn][here as usize][slot];
            let back = usize::from(parents[turn][next as usize][0] != here);
            self.open[here as usize] &= !(1 << (2 * turn + slot));
            self.open[next as usize] &= !(1 << (2 * turn + back));
            match self.seen[next as usize][1 - turn] {
                UNSEEN => {
                    self.seen[next as usize][1 - turn] = self.walk.len() as u32;
                    self.walk.push(next);
                }
                first => self.close(first as usize),
            }
            here = next;
        }
        self.shorten(0);
    }

    /// Takes out the cycle that the walk has made since index `first`.
    fn close(&mut self, first: usize) {
        self.vertices.extend(&self.walk[first + first % 2..]);
        if first % 2 == 1 {
            self.vertices.push(self.walk[first]);
        }
        self.ends.push(self.vertices.len());
        self.shorten(first + 1);
    }

    fn shorten(&mut self, len: usize) {
        for (index, vertex) in (len..).zip(self.walk.drain(len..)) {
            self.seen[vertex as usize][index % 2] = UNSEEN;
        }
    }
}
