//! A row of the relaxation: bounds on how often a tour crosses the borders of some sets of nodes.

use super::support::Support;

/// Equal cuts compare equal, as their sets are sorted.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Cut {
    /// A comb's handle comes first.
    pub sets: Vec<Vec<u32>>,
    pub lower: u32,
    pub upper: u32,
    /// Whether it holds for one branch only.
    pub is_branch: bool,
}

impl Cut {
    /// Each node of a set has two edges, which bounds the crossings from above.
    fn at_least(lower: u32, sets: Vec<Vec<u32>>) -> Self {
        let upper = 2 * sets.iter().map(Vec::len).sum::<usize>() as u32;
        Self { sets, lower, upper: upper.max(lower), is_branch: false }
    }

    /// A tour leaves a set and comes back. Of one node, this is its degree's equation.
    pub fn subtour(set: Vec<u32>, nodes: usize) -> Self {
        assert!((1..nodes).contains(&set.len()), "only a proper subset has a border");
        Self::at_least(2, vec![smaller_side(set, nodes)])
    }

    pub(super) fn comb(handle: Vec<u32>, mut teeth: Vec<Vec<u32>>, nodes: usize) -> Self {
        let lower = 3 * teeth.len() as u32 + 1;
        teeth.iter_mut().for_each(|tooth| tooth.sort_unstable());
        teeth.sort_unstable();
        teeth.insert(0, smaller_side(handle, nodes));
        Self::at_least(lower, teeth)
    }

    /// Of a subtour's cut: a tour crosses that border twice, or else at least four times. For a set of
    /// two nodes, that is to use their edge or not.
    pub fn branches(&self) -> [Self; 2] {
        [(2, 2), (4, self.upper.max(4))].map(|(lower, upper)| Self {
            sets: self.sets.clone(),
            lower,
            upper,
            is_branch: true,
        })
    }

    pub fn bounds(&self) -> [f64; 2] {
        [self.lower.into(), self.upper.into()]
    }

    /// Negative if it is violated.
    pub fn slack(&self, support: &Support, marks: &mut [bool]) -> f64 {
        let crossings: f64 = self.sets.iter().map(|set| support.crossing(set, marks)).sum();
        crossings - f64::from(self.lower)
    }

    pub fn size(&self) -> usize {
        self.sets.iter().map(Vec::len).sum()
    }
}

/// The set or its complement, which has the same border.
fn smaller_side(mut set: Vec<u32>, nodes: usize) -> Vec<u32> {
    set.sort_unstable();
    if (2 * set.len(), set[0] == 0) <= (nodes, false) {
        return set;
    }
    (0..nodes as u32).filter(|node| set.binary_search(node).is_err()).collect()
}
