//! The parts of `eax` against edge counts that are worked out from whole tours.

use std::collections::BTreeMap;

use tourlab_problem::{Rng, Seed};

use super::block::Blocks;
use super::breed::cycle_gain;
use super::child::{Change, Child};
use super::cycles::Cycles;
use super::entropy::Entropy;
use super::individual::Individual;
use super::merge::Merger;
use super::thread_pool;
use crate::tour::graph::tests::{for_each_problem, meter};
use crate::tour::graph::{CandidateLists, Direction, Graph, Vertex};
use crate::{Cancel, Meter};

/// How often each edge is there; less than never if it was only taken away.
#[derive(Clone, Debug, Default, PartialEq)]
struct Edges(BTreeMap<[Vertex; 2], i32>);

impl Edges {
    fn of(graph: &Graph, member: &Individual) -> Self {
        let legs = member.order.iter().zip(member.order.iter().cycle().skip(1));
        Self::default().with(graph, 1, legs.map(|(&from, &to)| [from, to]))
    }

    fn with(
        mut self,
        graph: &Graph,
        sign: i32,
        edges: impl IntoIterator<Item = [Vertex; 2]>,
    ) -> Self {
        for [a, b] in edges {
            let edge = if graph.is_symmetric() && b < a { [b, a] } else { [a, b] };
            *self.0.entry(edge).or_default() += sign;
        }
        self.0.retain(|_, count| *count != 0);
        self
    }

    fn entropy(&self, population: f64) -> f64 {
        let shares = self.0.values().map(|&count| f64::from(count) / population);
        shares.map(|share| -population * share * share.ln()).sum()
    }
}

/// Calls `check` with pairs of random tours and all their cycles.
fn for_each_pair(mut check: impl FnMut(&Graph, [&Individual; 2], &Cycles, &mut Rng)) {
    let rng = &mut Rng::new(Seed(1));
    for_each_problem(&[4, 5, 6, 9, 30, 150], |problem| {
        let graph = Graph::new(problem);
        let mut cycles = Cycles::new(graph.len());
        for _ in 0..4 {
            let [a, b] = [0; 2].map(|_| {
                let mut tour = graph.any_tour();
                rng.shuffle(&mut tour[2..]);
                tour.rotate_left(rng.below(graph.len()));
                Individual::new(&graph, tour)
            });
            let directed = !graph.is_symmetric();
            let links = [&a, &b].map(|parent| parent.all_links(directed));
            cycles.find([&links[0], &links[1]], directed, rng);
            check(&graph, [&a, &b], &cycles, rng);
        }
    });
}

#[test]
fn all_cycles_together_turn_a_into_b() {
    for_each_pair(|graph, [a, b], cycles, _| {
        let mut child = Child::new(graph.len());
        let mut turned = a.clone();
        (0..cycles.len()).for_each(|cycle| child.exchange(graph, a, cycles.get(cycle)));
        child.replace(&mut turned, &mut Individual::default());
        assert_eq!((Edges::of(graph, &turned), turned.length), (Edges::of(graph, b), b.length));
    });
}

#[test]
fn a_cycle_is_priced_as_the_child_that_takes_it() {
    let mut priced = 0;
    for_each_pair(|graph, [a, b], cycles, _| {
        let directed = !graph.is_symmetric();
        let mut entropy = Entropy::new(graph.len(), 3, directed);
        [a, a, b].iter().for_each(|parent| entropy.add_tour(&parent.all_links(directed)));
        let mut child = Child::new(graph.len());
        for cycle in (0..cycles.len()).map(|index| cycles.get(index)) {
            child.clear(a);
            child.exchange(graph, a, cycle);
            let mut change = Change::default();
            child.list_changes(a, directed, &mut change);
            assert_eq!(cycle_gain(graph, cycle), child.gain);
            assert!((entropy.loss_by_cycle(cycle) + entropy.gain(&change)).abs() < 1e-9);
            priced += 1;
        }
    });
    assert!(priced > 100);
}

#[test]
fn children_are_tours_with_their_stated_length_edges_and_entropy() {
    let mut blocks = Blocks::default();
    let mut merger = Merger::default();
    let mut merged = [0; 2];
    for_each_pair(|graph, [a, b], cycles, rng| {
        let near =
            CandidateLists::build(graph, Direction::Out, 8, 1, &mut meter(), Meter::should_stop)
                .unwrap();
        let directed = !graph.is_symmetric();
        let mut child = Child::new(graph.len());
        let mut entropy = Entropy::new(graph.len(), 2, directed);
        [a, b].iter().for_each(|parent| entropy.add_tour(&parent.all_links(directed)));
        let beside_b = |member: &Individual| {
            Edges::of(graph, member).with(graph, 1, Edges::of(graph, b).0.into_keys())
        };
        let before = beside_b(a).entropy(2.0);
        blocks.index_touches(a, cycles);
        let singles = (0..cycles.len() as u32).map(|cycle| vec![cycle]);
        let sets =
            (0..cycles.len() as u32).map(|centre| blocks.choose(cycles, centre, rng).to_vec());
        for set in singles.chain(sets) {
            child.clear(a);
            set.iter().for_each(|&cycle| child.exchange(graph, a, cycles.get(cycle as usize)));
            let cuts = child.cuts.len();
            if !merger.merge(graph, &near, a, &mut child, 0) {
                continue;
            }
            merged[usize::from(directed)] += usize::from(child.cuts.len() > cuts);
            let mut change = Change::default();
            let mut grown = a.clone();
            child.list_changes(a, directed, &mut change);
            child.replace(&mut grown, &mut Individual::default());

            let mut vertices = grown.order.clone();
            vertices.sort_unstable();
            assert_eq!(vertices, graph.any_tour());
            assert_eq!(grown, Individual::new(graph, grown.order.clone()));
            assert!(grown.length < a.length);
            // This panics if the forced edge is gone.
            graph.to_nodes(&grown.order);
            let after = beside_b(&grown);
            assert!((entropy.gain(&change) - (after.entropy(2.0) - before)).abs() < 1e-9);
            let told =
                Edges::of(graph, a).with(graph, -1, change.removed).with(graph, 1, change.added);
            assert_eq!(told, Edges::of(graph, &grown));
        }
    });
    assert!(merged.iter().all(|&count| count > 20), "{merged:?}");
}

#[test]
fn a_cancel_reaches_every_thread_in_the_middle_of_its_job() {
    let cancel = Cancel::default();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3);
    let work = pool.build().unwrap().install(|| {
        let mut meter = Meter::standalone(None, &cancel);
        let all_at_work = std::sync::Barrier::new(3);
        thread_pool::run_jobs(
            &mut vec![(); thread_pool::thread_count(&meter)],
            1..=3,
            &mut meter,
            |(), job, meter| {
                meter.add_work(job);
                all_at_work.wait();
                cancel.cancel();
                while !meter.should_stop() {
                    std::thread::yield_now();
                }
            },
        );
        meter.spent().work
    });
    assert_eq!(work, 1 + 2 + 3);
}
