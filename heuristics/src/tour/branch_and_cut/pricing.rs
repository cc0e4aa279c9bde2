//! Lower bounds in exact arithmetic.
//!
//! Any duals y give a bound on every tour that keeps the rows: the sum of each y times its row's bound,
//! and of every edge's reduced cost that is negative. That is computed in whole numbers over all edges,
//! whether the relaxation has them or not. So rounding in the simplex method can make a bound weak, but
//! never wrong.

use super::cuts::Cut;
use super::network::{Edge, Network};
use crate::Meter;

/// A cost or a dual in steps of 2⁻³⁰.
pub type Exact = i128;
pub const ONE: Exact = 1 << 30;

/// No dual is further from zero, so no sum overflows. It is far more than any route costs.
pub const MAX_DUAL: Exact = 1 << 96;

/// The least whole length at or above a bound.
pub fn ceiling(bound: Exact) -> i64 {
    (bound + ONE - 1).div_euclid(ONE).clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

/// What a row adds to the bound.
pub fn row_term(cut: &Cut, dual: Exact) -> Exact {
    dual * Exact::from(if dual > 0 { cut.lower } else { cut.upper })
}

/// What an edge adds to the bound.
pub fn edge_term(network: Network, edge: Edge, reduced_cost: Exact) -> Exact {
    if network.is_fixed(edge) { reduced_cost } else { reduced_cost.min(0) }
}

/// The edges that a tour shorter than the best may use.
pub struct Candidates<'a> {
    network: Network<'a>,
    /// By node, the higher nodes that it has such an edge to. `None` is all of them.
    higher: Option<Vec<Vec<u32>>>,
}

impl<'a> Candidates<'a> {
    pub fn all(network: Network<'a>) -> Self {
        Self { network, higher: None }
    }

    pub fn keep_only(&mut self, edges: &[Edge]) {
        let mut higher = vec![Vec::new(); self.network.len()];
        edges.iter().for_each(|&[low, high]| higher[low as usize].push(high));
        self.higher = Some(higher);
    }

    /// Gives the bound, or `None` if the meter says stop. `visit` gets each edge with its reduced cost,
    /// in the order of their lower nodes.
    pub fn price(
        &self,
        duals: &[(&Cut, Exact)],
        meter: &mut Meter,
        mut visit: impl FnMut(Edge, Exact),
    ) -> Option<Exact> {
        let nodes = self.network.len();
        // An edge pays for the sets at each of its ends, and gets back twice those that hold both.
        let mut at_node = vec![0; nodes];
        let mut later_in_sets = vec![Vec::new(); nodes];
        for &(cut, dual) in duals.iter().filter(|(_, dual)| *dual != 0) {
            for set in &cut.sets {
                for (index, &node) in set.iter().enumerate() {
                    at_node[node as usize] += dual;
                    later_in_sets[node as usize].push((&set[index + 1..], 2 * dual));
                }
            }
        }
        let mut bound: Exact = duals.iter().map(|&(cut, dual)| row_term(cut, dual)).sum();
        let every_node = Vec::from_iter(0..nodes as u32);
        let mut refunds = vec![0; nodes];
        for low in 0..nodes {
            if low % 16 == 0 && meter.should_stop() {
                return None;
            }
            refunds[low..].fill(0);
            for &(later, refund) in &later_in_sets[low] {
                later.iter().for_each(|&high| refunds[high as usize] += refund);
                meter.add_work(later.len() as u64);
            }
            let higher = self.higher.as_ref().map_or(&every_node[low + 1..], |higher| &higher[low]);
            meter.add_work(4 * higher.len() as u64);
            for &high in higher {
                let edge = [low as u32, high];
                let Some(cost) = self.network.cost(edge) else { continue };
                let paid = at_node[low] + at_node[high as usize] - refunds[high as usize];
                let reduced_cost = Exact::from(cost) * ONE - paid;
                bound += edge_term(self.network, edge, reduced_cost);
                visit(edge, reduced_cost);
            }
        }
        Some(bound)
    }
}
