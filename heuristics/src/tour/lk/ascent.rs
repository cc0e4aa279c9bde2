//! Subgradient ascent: node penalties that make minimum 1-trees resemble tours (Held and Karp
//! 1971).
//!
//! It yields the candidates of least alpha (Helsgaun 2000), and the edges to build a new tour from.
//! An edge's alpha is how much longer the minimum 1-tree gets if it must hold that edge.

use tourlab_problem::Node;

use super::lists::Lists;
use super::network::Network;
use super::one_tree::{Edge, OneTree};
use crate::Meter;
use crate::tour::graph::keep_smallest;

/// An ascent runs in `STAGES` stages. Between the first `WIDENING_STAGES`, each node gains its
/// `WIDENING` cheapest edges at the present penalties. The rest work on a fixed graph, so that the
/// penalties can converge.
const STAGES: usize = 8;
const WIDENING_STAGES: usize = 6;
const WIDENING: usize = 4;

/// The share of its last step that a penalty repeats, which damps oscillation.
const MOMENTUM: f64 = 0.7;

/// A cluster with too few edges to the outside needs all its penalties moved at once, which steps
/// by single degrees do very slowly. So each node's step also includes this share of the degree
/// surplus of the tree components around it.
const SMOOTHING: f64 = 0.4;

/// The result of an ascent.
pub(super) struct Ascent {
    pub candidates: Lists,
    /// The edges of the last 1-trees, each with the share of those trees that used it. Fixed edges
    /// are left out.
    pub shares: Vec<(f32, [Node; 2])>,
    /// An alpha of the size that good tours accept.
    pub typical_alpha: i64,
}

/// Continues the ascent from the network's present penalties. `near` must include the edges of a
/// tour, so that a 1-tree exists. `widths` has each node's number of candidates. `None` if the meter
/// says stop.
pub(super) fn ascend(
    network: &mut Network,
    mut near: Lists,
    widths: &[u8],
    meter: &mut Meter,
) -> Option<Ascent> {
    let len = network.len();
    // Large networks get fewer rounds, and so must start with smaller steps. Steps end at the
    // same size for all.
    let rounds = (2_000_000 / len).clamp(6, 25);
    let mut step = spread(network, &near) * rounds as f64 * 0.08;
    let decay = libm::pow(0.075 / rounds as f64, 1.0 / (STAGES * rounds) as f64);
    let mut tree = OneTree::default();
    let mut graph = Vec::new();
    let mut uses = Vec::new();
    let mut surpluses = vec![0.0; len];
    let mut velocities = vec![0.0; len];
    for stage in 0..STAGES {
        if stage < WIDENING_STAGES {
            if stage > 0 {
                near = near.widened(network, WIDENING, meter)?;
            }
            list_edges(network, &near, &mut graph, meter)?;
            uses = vec![0u16; graph.len()];
        }
        for _ in 0..rounds {
            tree.span(&graph, &network.penalties, meter)?;
            surpluses.fill(-2.0);
            for &edge in &tree.edges {
                uses[edge as usize] += 1;
                graph[edge as usize].ends.iter().for_each(|&end| surpluses[end as usize] += 1.0);
            }
            // The last stages move each node's penalty on its own. On directed costs, that works
            // better in all stages.
            if network.graph.is_symmetric() && stage < WIDENING_STAGES {
                tree.smooth(&mut surpluses[1..], SMOOTHING);
            }
            for ((penalty, velocity), surplus) in
                network.penalties.iter_mut().zip(&mut velocities).zip(&surpluses)
            {
                *velocity = MOMENTUM * *velocity + (1.0 - MOMENTUM) * surplus;
                let moved = penalty.saturating_add((step * *velocity) as i64);
                *penalty = moved.clamp(-network.max_penalty, network.max_penalty);
            }
            step *= decay;
        }
    }
    drop(near);
    tree.span(&graph, &network.penalties, meter)?;
    let mut alphas = tree.alphas(&graph, &network.penalties, meter)?;
    let candidates = least_alphas(network, &graph, &alphas, widths, meter)?;
    let trees = ((STAGES - WIDENING_STAGES + 1) * rounds) as f32;
    let used = graph.iter().zip(uses).filter(|&(edge, uses)| uses > 0 && !edge.is_fixed);
    let shares = used.map(|(edge, uses)| (f32::from(uses) / trees, edge.ends)).collect();
    // Where most legs are missing, the few edges with the highest alphas are not typical.
    let highest = if network.graph.has_stand_ins() { graph.len() * 2 / 3 } else { graph.len() - 1 };
    let typical_alpha = *alphas.select_nth_unstable((2 * len).min(highest)).1;
    Some(Ascent { candidates, shares, typical_alpha })
}

/// The mean difference between the costs of a node's first edge and its sixth, of the real legs
/// between cities.
fn spread(network: &Network, near: &Lists) -> f64 {
    let nodes = (0..network.len() as Node).step_by(network.len().div_ceil(50_000));
    let count = nodes.len() as f64;
    let spreads = nodes.map(|node| {
        let legs = near.of(node).iter().filter(|&&other| {
            !network.is_fixed(node, other)
                && !network.is_stand_in(node, other)
                && !network.free_nodes.contains(&other)
        });
        let mut costs: Vec<i64> =
            legs.map(|&other| network.unpenalised_cost(node, other)).collect();
        costs.sort_unstable();
        costs.iter().take(6).next_back().map_or(0.0, |sixth| (sixth - costs[0]) as f64)
    });
    spreads.sum::<f64>() / count
}

/// Each edge of the lists once, those at node 0 first.
fn list_edges(
    network: &Network,
    near: &Lists,
    graph: &mut Vec<Edge>,
    meter: &mut Meter,
) -> Option<()> {
    graph.clear();
    let mut at_zero = 0;
    for node in 0..network.len() as Node {
        for &other in near.of(node) {
            if node < other || !near.of(other).contains(&node) {
                let is_fixed = network.is_fixed(node, other);
                let cost = if is_fixed { 0 } else { network.unpenalised_cost(node, other) };
                graph.push(Edge { ends: [node.min(other), node.max(other)], cost, is_fixed });
                if node.min(other) == 0 {
                    let last = graph.len() - 1;
                    graph.swap(at_zero, last);
                    at_zero += 1;
                }
            }
        }
        meter.add_work(2 * near.of(node).len() as u64);
        if node % 256 == 0 && meter.should_stop() {
            return None;
        }
    }
    Some(())
}

/// For each node, as many edges of least alpha as `widths` says.
fn least_alphas(
    network: &Network,
    graph: &[Edge],
    alphas: &[i64],
    widths: &[u8],
    meter: &mut Meter,
) -> Option<Lists> {
    // Each node's edges, as a linked list through their ends.
    let mut firsts = vec![None; network.len()];
    let mut nexts = Vec::with_capacity(graph.len());
    for (edge, at) in graph.iter().zip(0u32..) {
        nexts.push(edge.ends.map(|end| firsts[end as usize].replace(at).unwrap_or(at)));
    }
    let mut least = Vec::new();
    Lists::new(network, meter, |node, list| {
        let mut next = firsts[node as usize];
        let width = usize::from(widths[node as usize]);
        let mut work = 0;
        while let Some(at) = next {
            let edge = &graph[at as usize];
            let side = usize::from(edge.ends[1] == node);
            if !edge.is_fixed {
                let key = (alphas[at as usize], edge.penalised(&network.penalties));
                keep_smallest(&mut least, width, (key, edge.ends[1 - side]), |&(key, _)| key);
            }
            next = Some(nexts[at as usize][side]).filter(|&next| next != at);
            work += 3;
        }
        list.extend(least.drain(..).map(|(_, other)| other));
        work
    })
}
