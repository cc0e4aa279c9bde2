//! Finds sets that a solution leaves less than twice. If there are any, it finds some.

use super::MIN_VIOLATION;
use super::cut_tree::small_cuts;
use super::support::Support;
use crate::Meter;

pub fn violated_sets(support: &Support, meter: &mut Meter) -> Vec<Vec<u32>> {
    let (components, _) = support.components(support.edges.iter().map(|&(edge, _)| edge));
    if components.len() > 1 {
        return components;
    }
    let limit = 2.0 - MIN_VIOLATION;
    let mut sets = Vec::new();
    // Contracting a whole edge hides no violated set, unless the new node is one (Padberg and
    // Rinaldi, 1990).
    let mut graph = support.contract(support.whole_edges());
    while graph.len() > 2 {
        let degree = |edges: &[(u32, f64)]| edges.iter().map(|(_, value)| value).sum::<f64>();
        let nodes = (0..).zip(&graph.adjacent).filter(|(_, edges)| degree(edges) < limit);
        sets.extend(nodes.map(|(node, _)| graph.expand(&[node])));
        let smaller = graph.contract(graph.whole_edges());
        meter.add_work(graph.edges.len() as u64);
        if !sets.is_empty() || smaller.len() == graph.len() || smaller.len() == 1 {
            break;
        }
        graph = smaller;
    }
    let sides = small_cuts(graph.len(), &graph.edges, limit, meter);
    sets.extend(sides.iter().map(|side| graph.expand(side)));
    sets
}
