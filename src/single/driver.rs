//! Finding one route or plan in this process, with no coordinator and no database.
//!
//! Adaptation is the studies' own state machine, so the route is that of run 0 of an experiment.

use std::ops::Range;
use std::time::Instant;

use rayon::prelude::*;
use tourlab_heuristics::{Cancel, Parameters, Solution, Spec};
use tourlab_problem::fleet::{Part, Plan, Replanning};
use tourlab_problem::inventory::DeliveryPlan;
use tourlab_problem::{City, Cut, Length, Node, Remainder, Route, Seed};
use tourlab_study::{Record, Series, Step, Studies, StudyState};

use super::replanned::Replanned;
use crate::failure::{Failure, Result};

/// The most solves whose tours are in memory at once. It is far more than a machine has threads.
const SOLVES_AT_ONCE: u32 = 1024;

/// Each with the index of its solve.
type Solutions = Vec<(u32, Solution)>;

/// What the search ends with.
pub enum Found {
    /// It may use a missing leg, if none was found that does not.
    Route(Route),
    /// A fleet's best plan, when none serves every customer.
    Incomplete(Plan),
    /// A plan of inventory routing, when none keeps every customer supplied.
    RunsOut(DeliveryPlan),
    /// A fleet's plan for a day under way.
    Replanned(Plan, Box<Replanned>),
}

/// What was found, and how it came about.
pub struct Outcome {
    pub found: Found,
    pub history: History,
}

/// The lengths on the way. One that would count a missing leg, or is no plan, is `None`.
#[derive(Default)]
pub struct History {
    /// With adaptation from the depot, the first solve's length and the best of the first N.
    pub start: Option<(Option<Length>, Length)>,
    pub periods: Vec<Period>,
    /// No route is shorter, as the heuristic has proven. A given route's driven part counts as fixed.
    pub lower_bound: Option<Length>,
}

/// What solving one remainder gave.
pub struct Period {
    pub period: u32,
    pub visited: usize,
    pub planned: Option<Length>,
    pub found: Option<Length>,
    pub is_adopted: bool,
}

/// What became of the solutions with a missing leg.
enum Replaced {
    /// These gave way to one without.
    Solves(Vec<u32>),
    /// There is none without, and this is the best.
    NoneDrivable(Route),
}

/// Run 0 of a series, on the current rayon pool.
pub struct Driver<'a> {
    pub series: &'a Series,
    pub deadline: Option<Instant>,
    pub cancel: &'a Cancel,
}

impl Driver<'_> {
    /// One solve of the whole instance.
    pub fn plain(&self) -> Result<Outcome> {
        let cut = Cut::at_start(self.series.instance());
        let seed = self.series.seed(0, Step::Period(0));
        let (solutions, lower_bound) = self.solve(cut.driven(), None, seed, 0..1, 1.0)?;
        let found = match self.best_incomplete(None, &solutions)? {
            Some(found) => found,
            None => Found::Route(self.join(cut.driven(), &solutions[0].1)?),
        };
        Ok(Outcome { found, history: History { lower_bound, ..History::default() } })
    }

    /// An adaptation run, as an experiment would do it.
    pub fn adapt(&self) -> Result<Outcome> {
        let studies = Studies { adaptation_runs: Some(1), ..Studies::default() };
        self.drive(StudyState::new(vec![self.series.clone()], studies), None)
    }

    /// Improves what is left of a route: now, and at each period of the series that is still ahead.
    pub fn replan(&self, route: Route, visited: usize) -> Result<Outcome> {
        self.drive(StudyState::under_way(self.series.clone(), route.clone(), visited), Some(route))
    }

    /// Improves the rest of a fleet's day, whose plan was `given`.
    pub fn replan_fleet(&self, given: &Plan, mut replanning: Replanning) -> Result<Outcome> {
        let instance = self.series.instance();
        let fleet = instance.fleet().expect("only a fleet has plans");
        let no_search = Parameters::from_iter([("effort".into(), 0.into())]);
        let inserting = Spec::new("ruin_recreate", no_search).expect("it has that parameter");
        let mut customers_left = replanning.remainder().customers().len();
        for index in 0..replanning.parts() {
            let mut part = replanning.part(index);
            let customers = part.fleet().customers().len();
            if customers == 0 || part.fleet().vehicles() == 0 {
                continue;
            }
            // Inserting what is unplanned moves the least, so that is the plan to beat.
            if !part.fleet().check(part.planned()).unserved.is_empty() {
                replanning.offer(&part, self.improve(&part, &inserting, None)?);
                part = replanning.part(index);
            }
            let share = customers as f64 / customers_left.max(customers) as f64;
            let deadline = self.deadline.map(|deadline| after_share(deadline, share));
            replanning.offer(&part, self.improve(&part, &self.series.spec, deadline)?);
            let planned = part.planned().routes.iter().map(|route| route.stops.len()).sum();
            customers_left = customers_left.saturating_sub(planned);
        }
        let plan = replanning.plan();
        let replanned = Replanned::new(fleet, given, &replanning, &plan).into();
        Ok(Outcome { found: Found::Replanned(plan, replanned), history: History::default() })
    }

    fn improve(&self, part: &Part, spec: &Spec, deadline: Option<Instant>) -> Result<Plan> {
        let remainder = Remainder::of_part(self.series.instance(), part);
        let problem = remainder.problem(self.series.instance());
        let planned = part.planned().to_answer();
        let seed = self.series.seed(0, Step::Period(0)).child(0);
        let solution = spec.solve_alone(problem, Some(&planned), seed, deadline, self.cancel);
        Ok(Plan::from_answer(&solution.map_err(Failure::work)?.tour)
            .expect("a solve checks its plan"))
    }

    /// Solves all that a run orders. A deadline or a cancel drops the periods that have not begun.
    ///
    /// If the run began with a `given` route, each solve may start from the present one.
    fn drive(&self, mut state: StudyState, given: Option<Route>) -> Result<Outcome> {
        let instance = self.series.instance();
        let has_missing_legs = instance.is_tour() && instance.missing_leg_cost().is_some();
        let starts_from_route = given.is_some();
        let mut present = given;
        let mut history = History::default();
        let mut plain = None;
        let mut incomplete = None;
        let mut effort_left = None;
        let mut drivable = None;
        let mut first_visited = None;
        while let Some(order) = state.take(|_| true, |_, _| SOLVES_AT_ONCE) {
            if present.is_some() && self.is_over(self.deadline) {
                break;
            }
            let visited = instance.visited_in(&order.visited);
            let effort_left =
                effort_left.get_or_insert_with(|| self.effort_from(order.place.step, visited));
            let share = self.share(visited, order.solves.len() as u32, effort_left);
            let planned = present.as_ref().filter(|_| starts_from_route);
            let planned = planned.map(|route| &route.cities()[visited..]);
            let (mut solutions, bound) =
                self.solve(&order.visited, planned, order.seed, order.solves, share)?;
            // Later steps keep more of the route, so their bounds do not hold for all routes.
            if *first_visited.get_or_insert(visited) == visited {
                let driven =
                    |route: &Route| route.length().0 - route.planned_length(instance, visited).0;
                let whole = |bound: Length| Length(bound.0 + present.as_ref().map_or(0, driven));
                history.lower_bound = history.lower_bound.max(bound.map(whole));
            }
            let mut has_plain = true;
            if present.is_none() && has_missing_legs {
                match self.replace_undrivable(&order.visited, &mut solutions, &mut drivable)? {
                    Replaced::Solves(solves) => has_plain = !solves.contains(&0),
                    Replaced::NoneDrivable(route) => {
                        return Ok(Outcome { found: Found::Route(route), history });
                    }
                }
            }
            if present.is_none() {
                incomplete = self.best_incomplete(incomplete, &solutions)?;
            }
            let mut records = Vec::new();
            if let Some((_, why)) = state.accept(order.place, &solutions, &mut records).pop() {
                return Err(Failure::work(format!("the heuristic gave {why}")));
            }
            for record in records.into_iter().filter(|record| record.complete) {
                if record.place.step == Step::Plain {
                    plain = (has_plain && record.route.is_some()).then_some(record.found);
                    continue;
                }
                match &present {
                    Some(before) => history.periods.push(self.period(before, visited, &record)),
                    None => history.start = record.route.is_some().then_some((plain, record.found)),
                }
                present = record.route;
            }
        }
        let found = present.map(Found::Route).or(incomplete);
        Ok(Outcome {
            found: found.expect("a period keeps a route, unless it has no plan"),
            history,
        })
    }

    /// Of an earlier plan and the solutions of a whole instance that are no plan, the one with the
    /// fewest customers unserved, and then the lowest cost. In inventory routing it is the first.
    fn best_incomplete(
        &self,
        earlier: Option<Found>,
        solutions: &[(u32, Solution)],
    ) -> Result<Option<Found>> {
        let mut incomplete =
            solutions.iter().filter(|(_, solution)| solution.length == Length::NO_PLAN);
        let Some(fleet) = self.series.instance().fleet() else {
            let first =
                incomplete.find_map(|(_, solution)| DeliveryPlan::from_answer(&solution.tour));
            return Ok(earlier.or(first.map(Found::RunsOut)));
        };
        let earlier = match earlier {
            Some(Found::Incomplete(plan)) => Some(plan),
            _ => None,
        };
        let plans = incomplete.filter_map(|(_, solution)| Plan::from_answer(&solution.tour));
        let checked =
            Vec::from_iter(earlier.into_iter().chain(plans).map(|plan| (fleet.check(&plan), plan)));
        if let Some(rule) = checked.iter().find_map(|(verdict, _)| verdict.violations.first()) {
            return Err(Failure::work(format!("the heuristic gave an invalid plan: {rule}")));
        }
        let best =
            checked.into_iter().min_by_key(|(verdict, _)| (verdict.unserved.len(), verdict.cost));
        Ok(best.map(|(_, plan)| Found::Incomplete(plan)))
    }

    fn period(&self, before: &Route, visited: usize, record: &Record) -> Period {
        let is_drivable = |route: &Route| route.missing_leg(self.series.instance()).is_none();
        let has_length =
            record.found != Length::NO_PLAN && record.route.as_ref().is_some_and(is_drivable);
        Period {
            period: record.place.step.period(),
            visited,
            planned: record.planned.filter(|_| is_drivable(before)),
            found: has_length.then_some(record.found),
            is_adopted: record.is_improvement(),
        }
    }

    /// A study refuses a first route with a missing leg. Here one without is enough: it is kept in
    /// `drivable`, and takes the place of each solution that has one.
    fn replace_undrivable(
        &self,
        start: &[City],
        solutions: &mut [(u32, Solution)],
        drivable: &mut Option<Solution>,
    ) -> Result<Replaced> {
        let is_drivable = |route: &Route| route.missing_leg(self.series.instance()).is_none();
        let best =
            solutions.iter().map(|(_, solution)| solution).min_by_key(|solution| solution.length);
        let best = best.expect("an order has a solve");
        let route = self.join(start, best)?;
        if is_drivable(&route) {
            *drivable = Some(best.clone());
        }
        let Some(drivable) = drivable else { return Ok(Replaced::NoneDrivable(route)) };
        let mut replaced = Vec::new();
        for (index, solution) in solutions {
            if !is_drivable(&self.join(start, solution)?) {
                solution.clone_from(drivable);
                replaced.push(*index);
            }
        }
        Ok(Replaced::Solves(replaced))
    }

    /// The effort of a step with so many cities visited, and of all the periods after it.
    fn effort_from(&self, step: Step, visited: usize) -> f64 {
        let ahead =
            (step.period() + 1..self.series.periods).map(|period| self.series.visited(period));
        let all = [visited].into_iter().chain(ahead);
        all.map(|visited| self.effort(visited, self.series.solutions)).sum()
    }

    /// A solve's time is taken to grow with the cities that are left.
    fn effort(&self, visited: usize, solves: u32) -> f64 {
        (self.series.instance().size() + 1 - visited) as f64 * f64::from(solves)
    }

    /// The part of the time left that some solves get, which is their part of the effort left.
    fn share(&self, visited: usize, solves: u32, effort_left: &mut f64) -> f64 {
        let effort = self.effort(visited, solves);
        let share = effort / *effort_left;
        *effort_left -= effort;
        share.clamp(0.0, 1.0)
    }

    fn is_over(&self, deadline: Option<Instant>) -> bool {
        self.cancel.is_cancelled() || deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Solves one remainder several times, in a share of the time left. A solve that could not
    /// begin in time repeats the first. It also gives the highest lower bound of any.
    fn solve(
        &self,
        driven: &[City],
        planned: Option<&[City]>,
        seed: Seed,
        indexes: Range<u32>,
        share: f64,
    ) -> Result<(Solutions, Option<Length>)> {
        let remainder = Remainder::after(self.series.instance(), driven);
        let problem = remainder.problem(self.series.instance());
        let planned: Option<Vec<Node>> = planned.map(|path| problem.tour(path));
        let end = self.deadline.map(|deadline| after_share(deadline, share));
        // With a deadline, each wave of solves has a thread for each, and an equal part of the time.
        let wave = end.map_or(indexes.len(), |_| rayon::current_num_threads());
        let all: Vec<u32> = indexes.collect();
        let mut solutions = Vec::new();
        let mut lower_bound = None;
        for (waves_left, wave) in (1..=all.len().div_ceil(wave)).rev().zip(all.chunks(wave)) {
            let until = end.map(|deadline| after_share(deadline, 1.0 / waves_left as f64));
            let begun = wave.par_iter().filter(|&&index| index == all[0] || !self.is_over(end));
            let solved = begun.map(|&index| {
                let spec = &self.series.spec;
                let seed = seed.child(index.into());
                let solution =
                    spec.solve_with_bound(problem, planned.as_deref(), seed, until, self.cancel);
                solution.map(|solution| (index, solution)).map_err(Failure::work)
            });
            for (index, (solution, bound)) in solved.collect::<Result<Vec<_>>>()? {
                solutions.push((index, solution));
                lower_bound = lower_bound.max(bound);
            }
        }
        for (position, &index) in all.iter().enumerate() {
            if solutions.get(position).is_none_or(|(solved, _)| *solved != index) {
                solutions.insert(position, (index, solutions[0].1.clone()));
            }
        }
        Ok((solutions, lower_bound))
    }

    fn join(&self, driven: &[City], solution: &Solution) -> Result<Route> {
        let instance = self.series.instance();
        Remainder::after(instance, driven)
            .join(instance, driven, &solution.tour)
            .map_err(Failure::work)
    }
}

/// When a share of the time until a deadline is over.
fn after_share(deadline: Instant, share: f64) -> Instant {
    let now = Instant::now();
    now + deadline.saturating_duration_since(now).mul_f64(share)
}
