//! Simulated annealing over visits and routes. An iteration takes some customers out and puts them back:
//! on one day with the quantities that they had, or on all days with new schedules.
//!
//! Overloads are allowed at a penalty, which follows how often the plan has none. Now and then the flow
//! sets all quantities anew.

use std::cmp::Reverse;

use tourlab_problem::{Length, Rng};

use super::data::{Data, Place};
use super::ruin;
use super::schedule::{Bias, Scheduler};
use super::state::{Score, Slot, State};
use crate::Meter;

/// The shares of the iterations that stay within one day, and that take out a whole route.
const WITHIN_DAY: f64 = 0.3;
const WHOLE_ROUTE: f64 = 0.08;

/// Of the others, the shares that take neighbours in place of strings, and that have a bias.
const NEIGHBOURS: f64 = 0.3;
const BIASED: f64 = 0.35;

/// A shunned day costs up to so many typical legs more.
const MAX_SURCHARGE: f64 = 4.0;

/// The penalty aims at this share of plans with no excess. Tight vehicles leave few ways between two of them.
const FEASIBLE_SHARE: f64 = 0.25;

/// After each round it moves by this much of the share that is lacking, within these factors of the usual one.
const PENALTY_STEP: f64 = 0.04;
const PENALTY_RANGE: [f64; 2] = [0.05, 1e4];

/// Polishing takes one part in so many of the work.
const POLISHING_PART: u64 = 10;

/// The iterations between two looks at the clock, and between two changes of the penalty.
const ROUND: u32 = 16;

#[derive(Clone, Copy)]
pub struct Settings {
    pub removed: usize,
    pub max_string: usize,
    pub blink_rate: f64,
}

pub struct Annealing<'a> {
    settings: Settings,
    pub state: State<'a>,
    pub best: State<'a>,
    penalty: f64,
    /// About what a unit of the product costs to bring.
    usual_penalty: f64,
    scheduler: Scheduler,
    rng: Rng,
}

impl<'a> Annealing<'a> {
    /// Begins with the plan that inserting the customers in this order gives.
    pub fn new(
        data: &'a Data,
        order: &[Place],
        settings: Settings,
        rng: Rng,
        meter: &mut Meter,
    ) -> Self {
        let customers = || data.customers().map(|customer| &data.stores[customer as usize]);
        let mean_use =
            customers().map(|store| store.daily as f64).sum::<f64>() / order.len() as f64;
        let dearest = data.customers().map(|customer| data.unit_cost(customer, 0).abs()).max();
        let usual_penalty = data.typical_leg / mean_use.max(1.0) + dearest.unwrap_or(0) as f64;
        let mut search = Self {
            settings,
            state: State::new(data),
            best: State::new(data),
            penalty: 10.0 * usual_penalty,
            usual_penalty,
            scheduler: Scheduler::default(),
            rng,
        };
        for &customer in order {
            // Only a cancel keeps a solve from its first plan.
            if !search.state.charge(meter).should_give_up() {
                let Self { state, scheduler, rng, penalty, .. } = &mut search;
                scheduler.insert(state, customer, *penalty, Bias::default(), rng);
            }
        }
        let penalty = search.whole_penalty();
        if !search.state.optimise_quantities(None, meter) {
            search.state.optimise_quantities(penalty, meter);
        }
        search.state.commit();
        search.state.charge(meter);
        search.best.clone_from(&search.state);
        search
    }

    fn whole_penalty(&self) -> Option<i64> {
        Some((self.penalty as i64).clamp(1, 1 << 50))
    }

    /// Goes on while `temperature` gives one, in typical legs. It is asked with the best score.
    pub fn run(
        &mut self,
        mut temperature: impl FnMut(Score, &mut Meter) -> Option<f64>,
        meter: &mut Meter,
    ) {
        let mut next_polish = 0;
        self.report(meter);
        while let Some(heat) = temperature(self.best.score(), self.state.charge(meter)) {
            let mut feasible = 0;
            for _ in 0..ROUND {
                let before = self.state.score().penalised(self.penalty);
                self.change();
                let allowed =
                    -heat * self.state.data.typical_leg * libm::log(1.0 - self.rng.unit());
                if self.state.score().penalised(self.penalty) < before + allowed {
                    self.accept(meter);
                } else {
                    self.state.undo();
                }
                feasible += u32::from(self.state.score().excess == 0);
                self.state.work += 100;
            }
            let lacking = FEASIBLE_SHARE - f64::from(feasible) / f64::from(ROUND);
            let range = PENALTY_RANGE.map(|factor| factor * self.usual_penalty);
            self.penalty =
                (self.penalty * (1.0 + PENALTY_STEP * lacking)).clamp(range[0], range[1]);
            let started = self.state.charge(meter).work();
            if started >= next_polish {
                self.polish(meter);
                next_polish =
                    started + POLISHING_PART * (self.state.charge(meter).work() - started);
            }
        }
    }

    fn report(&self, meter: &mut Meter) {
        let Score { excess, cost } = self.best.score();
        if excess == 0 && self.best.data.is_solvable {
            meter.report(Length(cost), 0);
        }
    }

    fn accept(&mut self, meter: &mut Meter) {
        self.state.commit();
        if self.state.score() < self.best.score() {
            self.state.work += 4 * (self.state.data.stores.len() * self.state.data.days) as u64;
            self.state.charge(meter);
            self.best.clone_from(&self.state);
            self.report(meter);
        }
    }

    /// The changes that never make a plan worse, and are too slow for each iteration.
    fn polish(&mut self, meter: &mut Meter) {
        (0..self.state.routes.len()).for_each(|route| ruin::untangle(&mut self.state, route));
        self.state.optimise_quantities(self.whole_penalty(), meter);
        self.accept(meter);
    }

    fn change(&mut self) {
        let Self { state, rng, settings, .. } = self;
        let data = state.data;
        let centre = 1 + rng.below(data.stores.len() - 1) as Place;
        let first_day = rng.below(data.days);
        let mut days = (first_day..data.days).chain(0..first_day);
        let day = days.find(|&day| state.route_of(centre, day).is_some()).unwrap_or(first_day);
        let count = 1 + rng.below(settings.removed);
        let mut bias = Bias { blink_rate: settings.blink_rate, ..Bias::default() };
        let choice = rng.unit();
        if choice < WITHIN_DAY {
            let customers = ruin::strings(state, centre, day, count, settings.max_string, rng);
            return self.reroute(&customers, day);
        }
        let route = state.route_of(centre, day).filter(|_| choice < WITHIN_DAY + WHOLE_ROUTE);
        let mut customers = match route {
            Some(route) => state.routes[route].stops.iter().map(|stop| stop.customer).collect(),
            None if rng.unit() < NEIGHBOURS => {
                data.neighbours[centre as usize].iter().copied().take(count).collect()
            }
            None => ruin::strings(state, centre, day, count, settings.max_string, rng),
        };
        if route.is_some() || rng.unit() < BIASED {
            bias.shunned =
                (rng.below(3) > 0).then(|| (day, MAX_SURCHARGE * rng.unit() * data.typical_leg));
            bias.favoured = (rng.below(2) > 0).then(|| rng.below(data.days));
        }
        ruin::remove(state, &customers, 0..data.days);
        self.arrange(&mut customers, |customer| *customer);
        for customer in customers {
            self.scheduler.insert(&mut self.state, customer, self.penalty, bias, &mut self.rng);
            let is_opened = |&mut day: &mut usize| self.state.route_of(customer, day).is_some();
            bias.favoured.take_if(is_opened);
        }
    }

    /// At random, or by use, or by the distance from the depot.
    fn arrange<T>(&mut self, items: &mut [T], customer: impl Fn(&T) -> Place) {
        let data = self.state.data;
        self.rng.shuffle(items);
        match self.rng.below(11) {
            0..4 => {}
            4..8 => items.sort_by_key(|item| Reverse(data.stores[customer(item) as usize].daily)),
            8..10 => items.sort_by_key(|item| Reverse(data.distance(0, customer(item)))),
            _ => items.sort_by_key(|item| data.distance(0, customer(item))),
        }
    }

    /// Moves stops within their day.
    fn reroute(&mut self, customers: &[Place], day: usize) {
        let mut stops = ruin::remove(&mut self.state, customers, day..day + 1);
        self.arrange(&mut stops, |stop| stop.customer);
        for stop in stops {
            let mut best: Option<(f64, Slot)> = None;
            let skip = || self.rng.unit() < self.settings.blink_rate;
            self.state.for_each_slot(stop.customer, day, skip, |slot, _| {
                let cost =
                    slot.detour as f64 + self.penalty * (stop.quantity - slot.room).max(0) as f64;
                if best.is_none_or(|(lowest, _)| cost < lowest) {
                    best = Some((cost, slot));
                }
            });
            self.state.insert(stop.customer, best.expect("there is a vehicle").1, stop.quantity);
        }
    }
}
