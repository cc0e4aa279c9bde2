//! The population, and its generations from the first to convergence.

use tourlab_problem::{Rng, Seed};

use super::breed::{Breeder, Generation, Stage};
use super::child::Change;
use super::cooling::Cooling;
use super::entropy::Entropy;
use super::individual::{Individual, Links};
use super::thread_pool;
use crate::Meter;
use crate::tour::graph::{CandidateLists, Graph};

/// A generation is idle if it replaces at most one member in this many. Waiting for no change at
/// all would spend most of the time on the last few tours.
const IDLE_ONE_IN: usize = 20;
/// This many idle generations in a row end the second stage. That always happens, since every change
/// shortens a tour.
const MAX_IDLE_GENERATIONS: u32 = 5;

pub struct Population<'a> {
    graph: &'a Graph<'a>,
    near: &'a CandidateLists,
    members: &'a mut [Individual],
    /// Each member's links as they were when the generation began, for its role as parent B.
    /// `entropy` is also updated only between generations. That makes pairs independent, so no
    /// result depends on the number of threads.
    links: Vec<Vec<Links>>,
    entropy: Entropy,
    breeders: Vec<Breeder>,
}

impl<'a> Population<'a> {
    /// Gives `None` if the meter says stop.
    pub fn new(
        graph: &'a Graph<'a>,
        near: &'a CandidateLists,
        members: &'a mut [Individual],
        meter: &mut Meter,
    ) -> Option<Self> {
        let directed = !graph.is_symmetric();
        let mut entropy = Entropy::new(graph.len(), members.len(), directed);
        let mut links = Vec::new();
        for member in &*members {
            if meter.should_stop() {
                return None;
            }
            let own = member.all_links(directed);
            entropy.add_tour(&own);
            links.push(own);
            meter.add_work(graph.len() as u64);
        }
        let threads = thread_pool::thread_count(meter).min(members.len());
        let breeders = (0..threads).map(|_| Breeder::new(graph.len())).collect();
        Some(Self { graph, near, members, links, entropy, breeders })
    }

    /// Goes through both stages, unless the meter says stop.
    pub fn evolve(&mut self, children: usize, seed: Seed, meter: &mut Meter) {
        let mut rng = Rng::new(seed);
        let mut cooling = Cooling::new(self.graph, self.near, meter);
        while let Some(temperature) = cooling.temperature(meter)
            && !meter.should_stop()
        {
            let replaced = self.generation(Stage::Single { temperature }, &mut rng, meter);
            cooling.count_generation(self.is_idle(replaced));
        }
        let mut idle = 0;
        while idle < MAX_IDLE_GENERATIONS && !meter.should_stop() {
            let replaced = self.generation(Stage::Block { children }, &mut rng, meter);
            idle = if self.is_idle(replaced) { idle + 1 } else { 0 };
        }
    }

    fn is_idle(&self, replaced: usize) -> bool {
        replaced * IDLE_ONE_IN <= self.members.len()
    }

    /// Pairs each member with the next in a random ring. Gives how many were replaced.
    fn generation(&mut self, stage: Stage, rng: &mut Rng, meter: &mut Meter) -> usize {
        let Self { graph, near, members, links, entropy, breeders } = self;
        let mut ring: Vec<usize> = (0..members.len()).collect();
        rng.shuffle(&mut ring);
        let mut partners = vec![0; ring.len()];
        for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            partners[a] = b;
        }
        let seed = Seed(rng.bits());
        let mut changes: Vec<Change> = ring.iter().map(|_| Change::default()).collect();
        let shared = Generation { graph, near, entropy, stage };
        let pairs = members.iter_mut().zip(&mut changes).enumerate();
        thread_pool::run_jobs(breeders, pairs, meter, |breeder, (a, (member, change)), meter| {
            let b = partners[a];
            let rng = &mut Rng::new(seed.child(a as u64));
            *change = breeder.breed(&shared, member, [&links[a], &links[b]], rng, meter);
            graph.report(member.length, meter);
        });
        for ((member, links), change) in members.iter().zip(links).zip(&changes) {
            entropy.apply(change);
            for vertex in change.vertices() {
                links[vertex as usize] = member.links(vertex, !graph.is_symmetric());
            }
        }
        changes.iter().filter(|change| !change.added.is_empty()).count()
    }
}
