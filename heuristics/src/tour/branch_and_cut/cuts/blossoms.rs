//! Finds blossoms: combs whose teeth are single edges. The method is exact (Letchford, Reinelt and
//! Theis, 2008). On a graph with tight sets contracted, its blossoms are larger combs of the network.

use tourlab_problem::Rng;

use super::cut_tree::small_cuts;
use super::support::{Support, TOLERANCE};
use super::tighten::Comb;
use crate::Meter;

/// A comb with less slack is worth tightening.
const MAX_SLACK: f64 = 0.1;

/// A comb needs three teeth of two nodes.
const MIN_NODES: usize = 6;

/// The combs of ever smaller graphs, each a random contraction of the last.
pub fn in_contractions(support: &Support, rng: &mut Rng, meter: &mut Meter) -> Vec<Comb> {
    let mut combs = Vec::new();
    let mut graph = contract_paths(support, 1.0, rng);
    while graph.len() >= MIN_NODES && !meter.should_stop() {
        combs.extend(in_graph(&graph, meter));
        let smaller = contract_paths(&graph, 0.5, rng);
        if smaller.len() == graph.len() {
            break;
        }
        graph = smaller;
    }
    combs
}

/// Contracts each path of whole edges, with this chance all but one edge, which may become a tooth.
fn contract_paths(graph: &Support, chance: f64, rng: &mut Rng) -> Support {
    let mut edges = Vec::from_iter(graph.whole_edges());
    rng.shuffle(&mut edges);
    let (paths, path_of) = graph.components(edges.iter().copied());
    let mut keeps_one = Vec::from_iter(paths.iter().map(|_| rng.unit() < chance));
    edges.retain(|&[end, _]| !std::mem::take(&mut keeps_one[path_of[end as usize] as usize]));
    graph.contract(edges.into_iter())
}

pub fn in_graph(graph: &Support, meter: &mut Meter) -> Vec<Comb> {
    let fractional = graph.edges.iter().filter(|(_, value)| *value <= 1.0 - TOLERANCE);
    let (components, component_of) = graph.components(fractional.clone().map(|&(edge, _)| edge));
    let mut place = vec![0; graph.len()];
    for component in &components {
        (0..).zip(component).for_each(|(index, &node)| place[node as usize] = index);
    }
    let mut edges = vec![Vec::new(); components.len()];
    for &(ends, value) in fractional {
        let inside = ends.map(|node| place[node as usize]);
        edges[component_of[ends[0] as usize] as usize].push((inside, value.min(1.0 - value)));
    }
    let mut marks = vec![false; graph.len()];
    let mut combs = Vec::new();
    for (component, edges) in components.into_iter().zip(edges).filter(|(set, _)| set.len() > 2) {
        for side in small_cuts(component.len(), &edges, 1.0 + MAX_SLACK, meter) {
            let mut is_inside = vec![false; component.len()];
            side.iter().for_each(|&node| is_inside[node as usize] = true);
            for wanted in [true, false] {
                let nodes = component.iter().zip(&is_inside).filter(|(_, is)| **is == wanted);
                combs.extend(best_with(graph, nodes.map(|(&node, _)| node).collect(), &mut marks));
            }
        }
        combs.extend(best_with(graph, component, &mut marks));
    }
    combs
}

/// The blossom with this handle that has the least slack, if that is small.
fn best_with(graph: &Support, mut handle: Vec<u32>, marks: &mut [bool]) -> Option<Comb> {
    let mut teeth = Vec::new();
    let mut slack = -1.0;
    let mut nearest_to_half = (f64::INFINITY, [0; 2]);
    graph.for_each_leaving(&handle, marks, |ends, value| {
        slack += value.min(1.0 - value);
        teeth.extend((value > 0.5).then_some(ends));
        if (1.0 - 2.0 * value).abs() < nearest_to_half.0 {
            nearest_to_half = ((1.0 - 2.0 * value).abs(), ends);
        }
    });
    if teeth.len() % 2 == 0 {
        slack += nearest_to_half.0;
        toggle(&mut teeth, nearest_to_half.1);
    }
    if slack > MAX_SLACK {
        return None;
    }
    // Where two teeth share a node, it does no harm to move it across the handle and drop both.
    while let Some(shared) = shared_node(&teeth) {
        toggle(&mut handle, shared);
        teeth.retain(|tooth| !tooth.contains(&shared));
    }
    let teeth = teeth.iter().map(|tooth| graph.expand(tooth)).collect();
    Some(Comb { handle: graph.expand(&handle), teeth })
}

fn shared_node(teeth: &[[u32; 2]]) -> Option<u32> {
    let mut ends = teeth.as_flattened().to_vec();
    ends.sort_unstable();
    ends.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}

fn toggle<T: PartialEq>(set: &mut Vec<T>, item: T) {
    match set.iter().position(|other| *other == item) {
        Some(at) => drop(set.swap_remove(at)),
        None => set.push(item),
    }
}
