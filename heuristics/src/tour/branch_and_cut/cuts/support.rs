//! The edges that a solution of the relaxation uses, with their values, and that graph with sets of
//! nodes contracted.

use super::super::network::{Edge, edge};

/// A value this near to a whole number counts as that.
pub const TOLERANCE: f64 = 1e-6;

#[derive(Clone)]
pub struct Support {
    pub edges: Vec<(Edge, f64)>,
    /// The far end and the value of each node's edges.
    pub adjacent: Vec<Vec<(u32, f64)>>,
    /// The network's nodes that each node stands for.
    members: Vec<Vec<u32>>,
}

impl Support {
    pub fn new(nodes: usize, edges: Vec<(Edge, f64)>) -> Self {
        Self::of_members((0..nodes as u32).map(|node| vec![node]).collect(), edges)
    }

    fn of_members(members: Vec<Vec<u32>>, edges: Vec<(Edge, f64)>) -> Self {
        let mut adjacent = vec![Vec::new(); members.len()];
        for &([a, b], value) in &edges {
            adjacent[a as usize].push((b, value));
            adjacent[b as usize].push((a, value));
        }
        Self { edges, adjacent, members }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn is_integral(&self) -> bool {
        self.whole_edges().count() == self.edges.len()
    }

    pub fn whole_edges(&self) -> impl Iterator<Item = Edge> {
        self.edges.iter().filter(|(_, value)| *value > 1.0 - TOLERANCE).map(|&(edge, _)| edge)
    }

    /// Its nodes in order from node 0, if it is one cycle of whole edges.
    pub fn as_tour(&self) -> Option<Vec<u32>> {
        if !self.is_integral() || self.adjacent.iter().any(|edges| edges.len() != 2) {
            return None;
        }
        let mut tour = vec![0, self.adjacent[0][0].0];
        loop {
            let [before, last] = *tour.last_chunk()?;
            match self.adjacent[last as usize].iter().find(|(next, _)| *next != before)?.0 {
                0 => return (tour.len() == self.len()).then_some(tour),
                next => tour.push(next),
            }
        }
    }

    /// The network's nodes in a set of these.
    pub fn expand(&self, set: &[u32]) -> Vec<u32> {
        set.iter().flat_map(|&node| &self.members[node as usize]).copied().collect()
    }

    /// Visits each edge that leaves a set, with its inner end first. `marks` are all false before and
    /// after.
    #[inline]
    pub fn for_each_leaving(
        &self,
        set: &[u32],
        marks: &mut [bool],
        mut visit: impl FnMut([u32; 2], f64),
    ) {
        set.iter().for_each(|&node| marks[node as usize] = true);
        for &node in set {
            let edges = self.adjacent[node as usize].iter();
            let leaving = edges.filter(|(other, _)| !marks[*other as usize]);
            leaving.for_each(|&(other, value)| visit([node, other], value));
        }
        set.iter().for_each(|&node| marks[node as usize] = false);
    }

    /// The sum of the edges that leave a set.
    pub fn crossing(&self, set: &[u32], marks: &mut [bool]) -> f64 {
        let mut sum = 0.0;
        self.for_each_leaving(set, marks, |_, value| sum += value);
        sum
    }

    /// The sets that some edges join, and the index of each node's.
    pub fn components(&self, edges: impl Iterator<Item = Edge>) -> (Vec<Vec<u32>>, Vec<u32>) {
        let mut parents = Vec::from_iter(0..self.len() as u32);
        for ends in edges {
            let [a, b] = ends.map(|node| root(&mut parents, node));
            parents[a.max(b) as usize] = a.min(b);
        }
        let mut sets: Vec<Vec<u32>> = Vec::new();
        let mut set_of = vec![0; self.len()];
        for node in 0..self.len() {
            if parents[node] as usize == node {
                set_of[node] = sets.len() as u32;
                sets.push(Vec::new());
            }
            set_of[node] = set_of[parents[node] as usize];
            sets[set_of[node] as usize].push(node as u32);
        }
        (sets, set_of)
    }

    /// The graph in which the ends of each of these edges are one node.
    pub fn contract(&self, edges: impl Iterator<Item = Edge>) -> Self {
        let (sets, set_of) = self.components(edges);
        let between_sets = |&([a, b], value): &(Edge, f64)| {
            Some((edge(set_of[a as usize], set_of[b as usize]), value)).filter(|([a, b], _)| a != b)
        };
        let mut parallel = Vec::from_iter(self.edges.iter().filter_map(between_sets));
        parallel.sort_by_key(|&(edge, _)| edge);
        let sum = |same: &[(Edge, f64)]| (same[0].0, same.iter().map(|(_, value)| value).sum());
        let edges = parallel.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
        Self::of_members(sets.iter().map(|set| self.expand(set)).collect(), edges)
    }
}

fn root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}
