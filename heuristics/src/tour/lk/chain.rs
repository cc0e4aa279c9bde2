//! The main loop of a solve: a descent, then epochs of kicks until the kicks or the budget run out.
//!
//! An epoch either restarts from a new tour or anneals the best one. Its result is merged into the
//! best, so a gain in one region is kept even if the epoch lost more in another. Epochs grow, so
//! the schedule need not know the budget.

use tourlab_problem::{Node, Rng};

use super::Lk;
use super::ascent::{Ascent, ascend};
use super::kick::kick;
use super::lists::Lists;
use super::merge::{links, merge};
use super::missing_legs::tour_of_real_legs;
use super::network::Network;
use super::restart::restart;
use super::search::Search;
use super::state::State;
use crate::Meter;
use crate::tour::representation::{Array, TWO_LEVEL_FROM, Tour, TwoLevel};

/// The kicks for each city in the first epoch, and the factor by which each epoch is longer than
/// the last. Short epochs merge gains early, and long ones cool more slowly.
const FIRST_EPOCH_KICKS_PER_CITY: f64 = 0.2;
const EPOCH_GROWTH: f64 = 1.15;

/// The first temperature of an annealing epoch, in typical alphas, so that it suits the instance's
/// scale.
const FIRST_TEMPERATURE: f64 = 4.0;

/// A restart repeats the ascent only after this many times its work has been spent on other things,
/// which keeps ascents to a small share of a solve.
const ASCENT_INTERVAL: u64 = 4;

/// A leg is long if it is over this many times the mean. It leaves a cluster or a row, for which
/// many edges are about as good, so the cities at its ends get several times the candidates.
const LONG_LEG: f64 = 2.0;
const LONG_LEG_WIDENING: u8 = 3;

/// Above this many nodes, a merge takes too long to make after the meter has said stop.
const LATE_MERGE_UP_TO: usize = 100_000;

/// How much work a search does between two checks of the meter, which may read the clock.
const WORK_BETWEEN_CHECKS: u64 = 1000;

/// Where legs are missing, the repair of a kick ends after this much work, which is about five
/// times the usual. It could otherwise move a missing leg about for ever smaller gains.
const MAX_REPAIR_WORK: u64 = 60_000;

pub(super) struct ChainedSearch<'a> {
    pub lk: &'a Lk,
    pub network: Network<'a>,
    /// The edges that kicks walk along, and that an ascent starts with.
    pub near: &'a Lists,
    pub best: Vec<Node>,
    pub rng: Rng,
    pub meter: &'a mut Meter,
}

/// What one epoch does.
struct Epoch<'a> {
    candidates: &'a Lists,
    /// A tour to descend from, in place of the best.
    start: Option<Vec<Node>>,
    kicks: u64,
    /// The most that a kick may lengthen the tour and stay. It falls to 0 over the epoch.
    temperature: f64,
}

impl ChainedSearch<'_> {
    /// Improves `best`. Gives `None` if the meter ends it before the kicks do.
    pub fn run(&mut self, mut kicks: u64) -> Option<()> {
        let start = Some(self.best.clone());
        self.best =
            self.epoch(Epoch { candidates: self.near, start, kicks: 0, temperature: 0.0 })?;
        self.avoid_missing_legs()?;
        if kicks == 0 {
            return Some(());
        }
        let (mut ascent, mut ascent_due) = self.ascend()?;
        let mut length = (self.network.graph.len() as f64 * FIRST_EPOCH_KICKS_PER_CITY).max(20.0);
        let mut is_restart = true;
        while kicks > 0 {
            if is_restart && self.meter.work() >= ascent_due {
                (ascent, ascent_due) = self.ascend()?;
            }
            let start =
                is_restart.then(|| restart(&self.network, &ascent, &mut self.rng, self.meter));
            let temperature =
                if is_restart { 0.0 } else { FIRST_TEMPERATURE * ascent.typical_alpha as f64 };
            let count = kicks.min(length as u64);
            let found = self.epoch(Epoch {
                candidates: &ascent.candidates,
                start,
                kicks: count,
                temperature,
            })?;
            let before = self.network.length(&self.best);
            if self.meter.was_cut_short() && found.len() > LATE_MERGE_UP_TO {
                if self.network.length(&found) < before {
                    self.best = found;
                }
                return None;
            }
            self.best = merge(&self.network, [&self.best, &found]);
            self.meter.add_work(20 * found.len() as u64);
            self.avoid_missing_legs()?;
            let after = self.network.length(&self.best);
            self.network.report(after, self.meter);
            is_restart = !is_restart && after == before;
            kicks -= count;
            length *= EPOCH_GROWTH;
        }
        Some(())
    }

    /// If the best tour has a missing leg, looks for one that has none.
    fn avoid_missing_legs(&mut self) -> Option<()> {
        let mut legs = self.best.iter().zip(self.best.iter().cycle().skip(1));
        if self.network.graph.has_stand_ins()
            && legs.any(|(&from, &to)| self.network.is_stand_in(from, to))
            && let Some(repaired) =
                tour_of_real_legs(&self.network, &self.best, &mut self.rng, self.meter)
        {
            self.best = merge(&self.network, [&self.best, &repaired]);
            let start = Some(self.best.clone());
            self.best =
                self.epoch(Epoch { candidates: self.near, start, kicks: 0, temperature: 0.0 })?;
        }
        Some(())
    }

    /// Runs an ascent. Also gives the count of work from which another is worth its cost.
    fn ascend(&mut self) -> Option<(Ascent, u64)> {
        let before = self.meter.work();
        let links = links(&self.best);
        let near = self.near.with_tour(&self.network, &links, self.meter)?;
        let widths = self.widths(links);
        let ascent = ascend(&mut self.network, near, &widths, self.meter)?;
        let after = self.meter.work();
        Some((ascent, after + ASCENT_INTERVAL * (after - before)))
    }

    /// How many candidates each node gets, given its two neighbours in the best tour.
    fn widths(&self, links: Vec<[Node; 2]>) -> Vec<u8> {
        let network = &self.network;
        let usual = self.lk.candidates as u8;
        if network.graph.points().is_none() {
            return vec![usual; links.len()];
        }
        let legs = |node: Node| {
            let free =
                links[node as usize].into_iter().filter(move |&end| !network.is_fixed(node, end));
            free.map(move |end| network.unpenalised_cost(node, end) as f64)
        };
        let nodes = 0..links.len() as Node;
        let mean = nodes.clone().flat_map(legs).sum::<f64>() / (2 * links.len()) as f64;
        let is_at_long_leg = |node| legs(node).any(|leg| leg > LONG_LEG * mean);
        nodes
            .map(|node| if is_at_long_leg(node) { LONG_LEG_WIDENING * usual } else { usual })
            .collect()
    }

    /// The tour that the epoch ends with, or `None` if the meter does not let it begin.
    fn epoch(&mut self, epoch: Epoch) -> Option<Vec<Node>> {
        match self.network.len() {
            ..TWO_LEVEL_FROM => self.epoch_on::<Array>(epoch),
            _ => self.epoch_on::<TwoLevel>(epoch),
        }
    }

    fn epoch_on<T: Tour>(&mut self, epoch: Epoch) -> Option<Vec<Node>> {
        let Self { network, rng, meter, .. } = self;
        let choices = epoch.candidates.priced(network, &links(&self.best), meter)?;
        let first = epoch.start.as_ref().unwrap_or(&self.best);
        let first_length = meter.is_watched().then(|| network.length(first));
        let report = |state: &State<T>, meter: &mut Meter| {
            first_length.iter().for_each(|first| network.report(first + state.kept_change, meter));
        };
        let state = State::<T>::new(network, first);
        let mut search = Search::new(state, &choices, self.lk.depth as usize);
        if let Some(mut nodes) = epoch.start {
            // Shuffling only within stretches of the tour keeps the search in the cache.
            nodes.chunks_mut(4096).for_each(|stretch| rng.shuffle(stretch));
            nodes.into_iter().for_each(|node| search.state.activate(node));
            descend(&mut search, meter, report);
        }
        for left in (0..epoch.kicks).rev() {
            if is_out_of_budget(&mut search.state, meter) {
                break;
            }
            kick(&mut search.state, self.near, rng);
            repair(&mut search, meter);
            let slack = epoch.temperature * left as f64 / epoch.kicks as f64 * rng.unit();
            if search.state.excess <= slack as i64 {
                search.state.keep();
                report(&search.state, meter);
            } else {
                search.state.undo();
            }
        }
        meter.add_work(search.state.work);
        Some(search.state.tour.order())
    }
}

/// Whether the meter says stop. It is asked only once enough work has accumulated.
fn is_out_of_budget<T>(state: &mut State<T>, meter: &mut Meter) -> bool {
    if state.work < WORK_BETWEEN_CHECKS {
        return meter.was_cut_short();
    }
    meter.add_work(std::mem::take(&mut state.work));
    meter.should_stop()
}

/// Makes improving moves until no node is active.
fn descend<T: Tour>(
    search: &mut Search<T>,
    meter: &mut Meter,
    report: impl Fn(&State<T>, &mut Meter),
) {
    while let Some(node) = search.state.pop_active()
        && !is_out_of_budget(&mut search.state, meter)
    {
        let ends = search.state.tour_edges[node as usize].ends;
        if ends.into_iter().any(|end| search.improve(node, end)) {
            search.state.keep();
            report(&search.state, meter);
        }
    }
}

/// A descent after a kick. Moves start only at new edges, as the others have been tried. A return
/// to the old length ends it, as that is nearly always the old tour.
fn repair<T: Tour>(search: &mut Search<T>, meter: &mut Meter) {
    let allowed =
        if search.state.network.graph.has_stand_ins() { MAX_REPAIR_WORK } else { u64::MAX };
    let before = meter.work();
    while let Some(node) = search.state.pop_active() {
        if search.state.excess != 0
            && meter.work() - before < allowed
            && !is_out_of_budget(&mut search.state, meter)
        {
            for end in search.state.tour_edges[node as usize].ends {
                if search.state.is_new(node, end) && search.improve(node, end) {
                    break;
                }
            }
        }
    }
}
