//! Finds cuts that every tour keeps and a solution of the relaxation violates: subtours, blossoms and
//! combs. Those that have served are kept in a pool, for other branches.

mod blossoms;
mod cut;
mod cut_tree;
mod subtours;
mod support;
mod tighten;

use std::collections::{HashSet, VecDeque};
use std::rc::Rc;

pub use cut::Cut;
pub use support::{Support, TOLERANCE};
use tighten::{Comb, Tightener};
use tourlab_problem::Rng;

use crate::Meter;

/// A smaller violation is not worth a row.
const MIN_VIOLATION: f64 = 1e-3;

/// A round adds no more cuts than this, the most violated first.
const MAX_ADDED: usize = 100;

/// With fewer cuts than this, a round tries further contractions, up to the second number.
const ENOUGH: usize = 30;
const MAX_CONTRACTIONS: usize = 3;

/// The pool is searched in every round, which at this size takes about as long as the rest does.
const MAX_POOLED: usize = 2000;

/// A round tightens up to so many of the pool's combs, of those with less slack than the second number.
const MAX_TIGHTENED: usize = 100;
const MAX_SLACK: f64 = 0.5;

pub struct Separator {
    /// The oldest first.
    pool: VecDeque<Rc<Cut>>,
    pooled: HashSet<Rc<Cut>>,
    rng: Rng,
}

impl Separator {
    pub fn new(rng: Rng) -> Self {
        Self { pool: VecDeque::new(), pooled: HashSet::new(), rng }
    }

    pub fn remember(&mut self, cut: &Rc<Cut>) {
        if self.pooled.insert(Rc::clone(cut)) {
            self.pool.push_back(Rc::clone(cut));
        }
        if self.pool.len() > MAX_POOLED {
            self.pooled.remove(&self.pool.pop_front().expect("it is full"));
        }
    }

    /// `tight` are the relaxation's cuts that the solution only just keeps.
    pub fn violated(
        &mut self,
        support: &Support,
        tight: &[&Rc<Cut>],
        meter: &mut Meter,
    ) -> Vec<Rc<Cut>> {
        let mut found = Found { support, marks: vec![false; support.len()], cuts: Vec::new() };
        for set in subtours::violated_sets(support, meter) {
            found.offer(Rc::new(Cut::subtour(set, support.len())));
        }
        let has_subtours = !found.cuts.is_empty();
        let mut near = Vec::new();
        for cut in &self.pool {
            meter.add_work(4 * cut.size() as u64);
            near.extend((found.offer(Rc::clone(cut)) < MAX_SLACK).then_some(cut));
        }
        // Combs are looked for on the assumption that few subtours are left.
        if support.is_integral() || has_subtours && found.cuts.len() >= ENOUGH {
            return found.most_violated();
        }
        self.rng.shuffle(&mut near);
        near.truncate(MAX_TIGHTENED);
        let known = tight.iter().copied().chain(near).filter(|cut| cut.sets.len() > 1);
        let as_comb =
            |cut: &Rc<Cut>| Comb { handle: cut.sets[0].clone(), teeth: cut.sets[1..].into() };
        found.tighten(known.map(as_comb).collect(), meter);
        found.tighten(blossoms::in_graph(support, meter), meter);
        for _ in 0..MAX_CONTRACTIONS {
            if found.cuts.len() < ENOUGH {
                found.tighten(blossoms::in_contractions(support, &mut self.rng, meter), meter);
            }
        }
        found.most_violated()
    }
}

/// Violated cuts with their slacks.
struct Found<'a> {
    support: &'a Support,
    marks: Vec<bool>,
    cuts: Vec<(f64, Rc<Cut>)>,
}

impl Found<'_> {
    /// Gives its slack.
    fn offer(&mut self, cut: Rc<Cut>) -> f64 {
        let slack = cut.slack(self.support, &mut self.marks);
        if slack < -MIN_VIOLATION && self.cuts.iter().all(|(_, other)| *other != cut) {
            self.cuts.push((slack, cut));
        }
        slack
    }

    fn tighten(&mut self, mut combs: Vec<Comb>, meter: &mut Meter) {
        combs.sort_unstable();
        combs.dedup();
        let mut tightener = Tightener::new(self.support);
        for comb in combs.into_iter().take_while(|_| !meter.should_stop()) {
            tightener.tighten(comb).map(|cut| self.offer(Rc::new(cut)));
        }
        meter.add_work(tightener.work);
    }

    fn most_violated(mut self) -> Vec<Rc<Cut>> {
        self.cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.cuts.into_iter().take(MAX_ADDED).map(|(_, cut)| cut).collect()
    }
}
