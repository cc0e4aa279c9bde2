//! Works on one branch: solves its relaxation, adds cuts and prices edges, until its bound shows that it
//! has no shorter tour or stops rising.

use std::collections::HashSet;

use tourlab_problem::{Rng, Seed};

use super::cuts::{Cut, Separator};
use super::network::{Edge, Network, edge, edges_of};
use super::pricing::{Candidates, Exact, ONE, ceiling};
use super::relaxation::Relaxation;
use crate::Meter;
use crate::tour::graph::{Vertex, keep_smallest};

/// The relaxation begins with so many of each node's cheapest edges.
const FIRST_EDGES: usize = 5;

/// Pricing adds up to so many edges for each node.
const ADDED_EDGES: usize = 2;

/// Each refinement gains about five digits, and no length has more than eighteen.
const MAX_REFINEMENTS: usize = 6;

/// More candidates than this are not listed, as pricing all edges is then no slower.
const MAX_CANDIDATES: usize = 1 << 21;

/// When a branch's cutting ends: once so many rounds together close less than this share of its gap.
#[derive(Clone, Copy)]
pub struct Patience {
    pub rounds: usize,
    pub share: f64,
}

pub struct Search<'a> {
    pub network: Network<'a>,
    pub relaxation: Relaxation<'a>,
    candidates: Candidates<'a>,
    separator: Separator,
    /// The best tour, and its length.
    pub tour: Vec<Vertex>,
    pub length: i64,
    /// The rows' duals after the last round.
    duals: Vec<Exact>,
}

impl<'a> Search<'a> {
    pub fn new(network: Network<'a>, tour: Vec<Vertex>, meter: &mut Meter) -> Self {
        let graph = network.graph;
        let mut edges = Vec::from_iter(edges_of(&network.to_nodes(&tour)));
        let nodes = network.len() as u32;
        for node in (0..nodes).take_while(|_| !meter.should_stop()) {
            let mut cheapest = Vec::new();
            for edge in (node + 1..nodes).chain(0..node).map(|other| edge(node, other)) {
                let Some(cost) = network.cost(edge) else { continue };
                keep_smallest(&mut cheapest, FIRST_EDGES, (cost, edge), |&(cost, _)| cost);
            }
            edges.extend(cheapest.iter().map(|&(_, edge)| edge));
        }
        meter.add_work(u64::from(nodes).pow(2));
        let mean_leg = graph.legs(&tour).map(i64::abs).sum::<i64>() as f64 / tour.len() as f64;
        Self {
            network,
            relaxation: Relaxation::new(network, edges, mean_leg.max(1.0)),
            candidates: Candidates::all(network),
            separator: Separator::new(Rng::new(Seed(0))),
            length: graph.length(&tour),
            tour,
            duals: Vec::new(),
        }
    }

    pub fn offer(&mut self, tour: Vec<Vertex>, meter: &mut Meter) {
        let length = self.network.graph.length(&tour);
        if length < self.length {
            self.length = length;
            self.tour = tour;
            self.network.graph.report(length, meter);
        }
    }

    /// Raises `bound`: no tour of the present branch is shorter than both it and the best.
    pub fn raise(&mut self, bound: &mut i64, patience: Patience, meter: &mut Meter) {
        let mut gaps = Vec::new();
        let mut refinements = 0;
        while *bound < self.length && !meter.should_stop() {
            let before = self.length;
            let solved = self.relaxation.solve(self.length, meter);
            self.duals = solved.duals;
            gaps.push(solved.gap);
            let support = self.relaxation.support();
            let tour = support.as_tour().filter(|tour| self.has_fixed_edges(tour));
            let seems_closed = solved.is_cut_off
                || tour.is_some()
                || solved.gap < 1.0 + self.relaxation.uncertainty();
            if let Some(tour) = tour {
                self.offer(self.network.to_vertices(tour), meter);
            }
            let has_stalled = gaps.iter().rev().nth(patience.rounds).is_some_and(|earlier| {
                earlier - solved.gap < patience.share * solved.gap && !support.is_integral()
            });
            let cuts = match solved.is_cut_off || has_stalled {
                true => Vec::new(),
                false => {
                    let tight = Vec::from_iter(self.relaxation.tight_cuts());
                    self.separator.violated(&support, &tight, meter)
                }
            };
            // Without pricing now and then, cuts would be spent on the want of an edge.
            if cuts.is_empty() || seems_closed || gaps.len() % 8 == 1 {
                let Some((exact, edges)) = self.price(meter) else { return };
                *bound = ceiling(exact).max(*bound);
                if !edges.is_empty() {
                    self.relaxation.add_edges(edges);
                    gaps.clear();
                    gaps.push(solved.gap);
                } else if seems_closed && *bound < self.length && refinements < MAX_REFINEMENTS {
                    let gap = (Exact::from(self.length) * ONE - exact) as f64 / ONE as f64;
                    self.relaxation.refine(&self.duals, gap);
                    refinements += 1;
                    gaps.clear();
                } else if cuts.is_empty() && self.length == before {
                    break;
                }
            }
            self.relaxation.drop_idle_cuts();
            self.relaxation.add_cuts(cuts);
        }
        self.relaxation.tight_cuts().for_each(|cut| self.separator.remember(cut));
    }

    fn has_fixed_edges(&self, tour: &[u32]) -> bool {
        let is_fixed = |&edge: &Edge| self.network.is_fixed(edge);
        let all = edges_of(&self.network.to_nodes(&self.tour)).filter(is_fixed).count();
        edges_of(tour).filter(is_fixed).count() == all
    }

    fn duals(&self) -> Vec<(&Cut, Exact)> {
        self.relaxation.cuts().map(|cut| &**cut).zip(self.duals.iter().copied()).collect()
    }

    /// The bound, and edges that would lower the relaxation's value.
    fn price(&self, meter: &mut Meter) -> Option<(Exact, Vec<Edge>)> {
        let negligible = (1e-8 * self.relaxation.unit() * ONE as f64) as Exact;
        let mut cheapest = vec![Vec::new(); self.network.len()];
        let bound = self.candidates.price(&self.duals(), meter, |edge, cost| {
            if cost < -negligible && !self.relaxation.has_edge(edge) {
                let list = &mut cheapest[edge[0] as usize];
                keep_smallest(list, ADDED_EDGES, (cost, edge), |&(cost, _)| cost);
            }
        })?;
        Some((bound, cheapest.into_iter().flatten().map(|(_, edge)| edge).collect()))
    }

    /// Right after the root is raised, forgets each edge whose reduced cost shows that no shorter tour
    /// uses it. Those that are half way to that leave the relaxation, and may be priced in again.
    pub fn eliminate_edges(&mut self, meter: &mut Meter) -> Option<()> {
        let duals = self.duals();
        let room =
            Exact::from(self.length - 1) * ONE - self.candidates.price(&duals, meter, |_, _| {})?;
        let mut kept = Vec::new();
        let mut wanted = HashSet::new();
        self.candidates.price(&duals, meter, |edge, cost| {
            if cost <= room && kept.len() < MAX_CANDIDATES {
                kept.push(edge);
            }
            if cost <= room / 2 && self.relaxation.has_edge(edge) {
                wanted.insert(edge);
            }
        })?;
        self.relaxation.keep_edges(&wanted);
        if kept.len() < MAX_CANDIDATES {
            kept.extend(self.relaxation.edges());
            kept.sort_unstable();
            kept.dedup();
            self.candidates.keep_only(&kept);
        }
        Some(())
    }
}
