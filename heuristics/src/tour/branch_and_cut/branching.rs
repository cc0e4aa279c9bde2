//! Strong branching: chooses the set to branch on by trying some pivots on both sides of each candidate.
//!
//! The candidates are edges near a half, and stretches of the best tour that are left about three times.

use super::cuts::{Cut, Support, TOLERANCE};
use super::lp::{Outcome, Simplex};
use super::network::{Network, edges_of};
use super::relaxation::Relaxation;
use crate::Meter;

const EDGES: usize = 16;
const STRETCHES: usize = 16;

/// How many candidates each stage tries, and for how many pivots.
const STAGES: [(usize, usize); 2] = [(EDGES + STRETCHES, 20), (5, 150)];

/// The side that rises less decides the size of the tree, and counts so many times as much.
const WEIGHT_OF_LOWER_SIDE: f64 = 10.0;

/// `None` if the solution is integral.
pub fn choose(
    relaxation: &Relaxation,
    support: &Support,
    (tour, length): (&[u32], i64),
    meter: &mut Meter,
) -> Option<Cut> {
    let mut cuts = edges(support);
    cuts.extend(stretches(support, tour, meter));
    cuts.sort_unstable();
    cuts.dedup();
    let (mut simplex, room) = relaxation.simplex(&cuts, length);
    let first = simplex.state.variables.len() - cuts.len();
    let mut ranked = Vec::from_iter((0..cuts.len()).map(|index| (0.0, index)));
    for (count, pivots) in STAGES {
        ranked.truncate(count);
        for (score, index) in &mut ranked {
            let [a, b] = cuts[*index]
                .branches()
                .map(|side| trial(&mut simplex, first + *index, &side, room, pivots, meter));
            *score = WEIGHT_OF_LOWER_SIDE * a.min(b) + a.max(b);
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    ranked.first().map(|&(_, index)| cuts.swap_remove(index))
}

/// The objective after some pivots with a row's variable bounded as on one side.
fn trial(
    simplex: &mut Simplex,
    variable: usize,
    side: &Cut,
    cutoff: f64,
    pivots: usize,
    meter: &mut Meter,
) -> f64 {
    let before = simplex.state.clone();
    let row = &mut simplex.state.variables[variable];
    [row.lower, row.upper] = side.bounds();
    let objective = match simplex.solve(cutoff, pivots, meter) {
        Outcome::CutOff | Outcome::Infeasible(_) => cutoff,
        Outcome::Optimal | Outcome::Unfinished => simplex.objective().min(cutoff),
    };
    simplex.state = before;
    objective
}

/// Of sets with how far their crossings are from three, those that are nearest.
fn nearest<T>(mut sets: Vec<(f64, T)>, count: usize) -> impl Iterator<Item = T> {
    sets.retain(|(distance, _)| *distance < 1.0 - TOLERANCE);
    sets.sort_by(|a, b| a.0.total_cmp(&b.0));
    sets.into_iter().take(count).map(|(_, set)| set)
}

fn edges(support: &Support) -> Vec<Cut> {
    let all = support.edges.iter().map(|&(edge, value)| ((1.0 - 2.0 * value).abs(), edge));
    nearest(all.collect(), EDGES).map(|edge| Cut::subtour(edge.into(), support.len())).collect()
}

fn stretches(support: &Support, tour: &[u32], meter: &mut Meter) -> Vec<Cut> {
    let nodes = tour.len();
    let stretch = |first: usize| tour.iter().cycle().skip(first).copied();
    let mut best_from = Vec::new();
    let mut is_inside = vec![false; nodes];
    for first in 0..nodes {
        is_inside.fill(false);
        let mut crossing = 0.0;
        let mut best = (f64::INFINITY, 0);
        for (size, node) in (1..=nodes / 2).zip(stretch(first)) {
            is_inside[node as usize] = true;
            let edges = support.adjacent[node as usize].iter();
            let inward: f64 =
                edges.filter(|edge| is_inside[edge.0 as usize]).map(|edge| edge.1).sum();
            // A stretch that begins along a whole edge has the border of the one from the next node.
            if size == 2 && inward > 1.0 - TOLERANCE {
                break;
            }
            crossing += 2.0 - 2.0 * inward;
            if size > 2 && (crossing - 3.0).abs() < best.0 - TOLERANCE {
                best = ((crossing - 3.0).abs(), size);
            }
        }
        meter.add_work(nodes as u64);
        best_from.push((best.0, (first, best.1)));
    }
    let cut = |(first, size)| Cut::subtour(stretch(first).take(size).collect(), nodes);
    nearest(best_from, STRETCHES).map(cut).collect()
}

/// For when rounding keeps an integral solution from closing its branch: an edge of the tour that the
/// branch has not decided. With `None`, the branch has that tour or none.
pub fn undecided_edge(network: Network, relaxation: &Relaxation, tour: &[u32]) -> Option<Cut> {
    let is_decided = |cut: &Cut| {
        relaxation.cuts().any(|other| other.is_branch && other.upper == 2 && other.sets == cut.sets)
    };
    let free = edges_of(tour).filter(|&edge| !network.is_fixed(edge));
    free.map(|edge| Cut::subtour(edge.into(), tour.len())).find(|cut| !is_decided(cut))
}
