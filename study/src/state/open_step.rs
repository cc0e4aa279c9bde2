//! A step under way: which of its solves are handed out, which are counted, and the best so far.
//!
//! Each solve counts once, and ties go to the lowest index, so the order of arrival changes nothing.

use std::ops::Range;

use rangemap::RangeSet;
use tourlab_heuristics::{Solution, Spent, Stop};
use tourlab_problem::{Cut, Instance, Length, Rejection, Route};

use crate::{FreeSolves, Order, Place, Record, Series, Step};

pub(super) struct OpenStep {
    /// An order for all of its solves. Those that are handed out are parts of it.
    order: Order,
    cut: Cut,
    /// How many solves make it complete. The studies may ask for fewer.
    solves_when_complete: u32,
    /// Handed out, counted or failed.
    taken: RangeSet<u32>,
    counted: RangeSet<u32>,
    best: Option<Best>,
    spent: Spent,
}

struct Best {
    length: Length,
    solve: u32,
    /// The whole route with that solve's remainder. A probe needs none, and no plan has none.
    route: Option<Route>,
}

/// What became of some delivered solutions.
#[derive(Default)]
pub(super) struct Counted {
    /// How many are new and valid.
    pub solves: u32,
    /// The others that are new, each with the reason.
    pub refused: Vec<(u32, Rejection)>,
    /// The record of the plain route, if its solve is among them.
    pub plain: Option<Record>,
}

impl OpenStep {
    pub fn new(series: &Series, place: Place, cut: Cut, solves: u32, stop: Stop) -> Self {
        let seed = series.seed(place.run, place.step);
        let is_period = matches!(place.step, Step::Period(_));
        Self {
            order: Order { place, solves: 0..solves, seed, stop, visited: cut.driven().clone() },
            cut,
            solves_when_complete: if is_period { series.solutions } else { solves },
            taken: RangeSet::new(),
            counted: RangeSet::new(),
            best: None,
            spent: Spent::default(),
        }
    }

    /// The first range of solves that is not handed out.
    pub fn free(&self) -> Option<Range<u32>> {
        self.taken.gaps(&self.order.solves).next()
    }

    /// That range, with what a scheduler must know of it.
    pub fn free_solves(&self) -> Option<FreeSolves> {
        let Order { place, stop, .. } = self.order;
        let count = self.taken.gaps(&self.order.solves).map(|gap| gap.len() as u64).sum();
        Some(FreeSolves { place, solves: self.free()?, stop, count })
    }

    /// Hands out these solves, if all of them are free.
    pub fn claim(&mut self, solves: Range<u32>) -> Option<Order> {
        if solves.is_empty() || solves.end > self.order.solves.end || self.taken.overlaps(&solves) {
            return None;
        }
        self.taken.insert(solves.clone());
        Some(Order { solves, ..self.order.clone() })
    }

    /// Checks solutions and counts them. One that is counted already, or was never asked for, is
    /// ignored.
    pub fn count(&mut self, instance: &Instance, solutions: &[(u32, Solution)]) -> Counted {
        let remainder = self.cut.remainder(instance);
        let join = |solution: &Solution| {
            let route = || remainder.join(instance, self.cut.driven(), &solution.tour);
            (solution.length != Length::NO_PLAN).then(|| route().expect("it has been checked"))
        };
        let place = self.order.place;
        let mut outcome = Counted::default();
        let mut new_best = None;
        for &(solve, ref solution) in solutions {
            if !self.order.solves.contains(&solve) || self.counted.contains(&solve) {
                continue;
            }
            let length = match self.cut.score(instance, &remainder, &solution.tour, solution.length)
            {
                Ok(length) => length,
                Err(why) => {
                    outcome.refused.push((solve, why));
                    continue;
                }
            };
            outcome.solves += 1;
            self.counted.insert(solve..solve + 1);
            self.taken.insert(solve..solve + 1);
            self.spent = self.spent + solution.spent;
            if self.best.as_ref().is_none_or(|best| (length, solve) < (best.length, best.solve)) {
                self.best = Some(Best { length, solve, route: None });
                new_best = Some(solution);
            }
            if place.step == Step::Period(0) && solve == 0 && self.cut.planned().is_none() {
                outcome.plain = Some(plain_record(place, join(solution), solution));
            }
        }
        // Joining is the dearest part, so only the best of all these solutions is joined.
        if let Some((best, solution)) = self.best.as_mut().zip(new_best)
            && keeps_a_route(place.step)
        {
            best.route = join(solution);
        }
        outcome
    }

    pub fn solves_counted(&self) -> u32 {
        self.counted.iter().map(|solves| solves.end - solves.start).sum()
    }

    /// Whether every solve that the studies ask for is counted.
    pub fn is_over(&self) -> bool {
        self.solves_counted() == self.order.solves.end
    }

    /// The state to store, once a solve is counted. The `present` route stays unless it is beaten.
    pub fn record(&self, present: Option<&Route>) -> Record {
        let best = self.best.as_ref().expect("a solve is counted");
        let mut record = Record {
            place: self.order.place,
            done: self.counted.iter().cloned().collect(),
            complete: self.solves_counted() == self.solves_when_complete,
            planned: self.cut.planned(),
            found: best.length,
            best_solve: best.solve,
            route: None,
            spent: self.spent,
        };
        if keeps_a_route(record.place.step) {
            let stays = record.planned.is_some() && !record.is_improvement();
            record.route = if stays { present.cloned() } else { best.route.clone() };
        }
        record
    }

    /// Takes up a stored record of this step. Gives `None` if it cannot be one.
    pub fn restore(&mut self, record: &Record) -> Option<()> {
        for solves in &record.done {
            self.claim(solves.clone())?;
            self.counted.insert(solves.clone());
        }
        let route = record.route.clone();
        self.best = Some(Best { length: record.found, solve: record.best_solve, route });
        self.spent = record.spent;
        let has_no_plan = record.planned.is_none() && record.found == Length::NO_PLAN;
        let has_its_route =
            record.route.is_some() || has_no_plan || !keeps_a_route(record.place.step);
        (has_its_route && record.planned == self.cut.planned()).then_some(())
    }
}

fn keeps_a_route(step: Step) -> bool {
    !matches!(step, Step::Probe { .. })
}

/// The plain route is solve 0 of period 0, recorded apart.
fn plain_record(period_0: Place, route: Option<Route>, solution: &Solution) -> Record {
    Record {
        place: Place { step: Step::Plain, ..period_0 },
        done: std::iter::once(0..1).collect(),
        complete: true,
        planned: None,
        found: solution.length,
        best_solve: 0,
        route,
        spent: solution.spent,
    }
}
