//! Runs one solve: a heuristic, a problem, a seed and a stop rule give a tour or a plan, and its
//! cost.
//!
//! What all kinds have in common is handled here. A heuristic is never called on a problem that has
//! only one tour, and its result is rotated to begin at node 0. Nor is it called on a fleet with no
//! customers left, and the cost of its plan is the checker's.

use std::time::Instant;

use tourlab_problem::fleet::{Fleet, Plan, Verdict};
use tourlab_problem::inventory::Inventory;
use tourlab_problem::{Length, Node, Problem, Seed};

use crate::tour::fixed_paths::{self, FixedPaths};
use crate::{Budget, Cancel, Failure, FleetTask, InventoryTask, Meter, NewBest, Spec, Spent};

/// When a solve ends.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Stop {
    /// By the heuristic's own rule.
    Ordinary,
    /// When the budget is spent, unless the heuristic ends by itself.
    LongRun(Budget),
    /// After as many ordinary solves as fit in the budget, and at least one. The best counts.
    Restarts(Budget),
}

/// What a solve found.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    /// Every node once, node 0 first. For a fleet, the plan as [`Plan::to_answer`] gives it.
    pub tour: Vec<Node>,
    /// The length of the closed tour, or the cost of the plan. That is [`Length::NO_PLAN`] if the
    /// plan leaves a customer unserved.
    pub length: Length,
    /// What finding it cost.
    pub spent: Spent,
}

impl Spec {
    /// Solves on the calling thread. After a cancel, the result is the best so far.
    pub fn solve(
        &self,
        problem: Problem,
        seed: Seed,
        stop: Stop,
        cancel: &Cancel,
    ) -> Result<Solution, Failure> {
        let mut meter = match stop {
            Stop::Ordinary => Meter::new(None, false, cancel),
            Stop::LongRun(_) if self.ends_by_itself() => Meter::new(None, false, cancel),
            Stop::LongRun(budget) => Meter::new(Some(budget), true, cancel),
            Stop::Restarts(budget) => return self.restarts(problem, seed, budget, cancel),
        };
        self.solve_in_study(problem, seed, &mut meter)
    }

    /// A study takes the solutions of a kind with bounds for optimal, so one that is not proven fails.
    fn solve_in_study(
        &self,
        problem: Problem,
        seed: Seed,
        meter: &mut Meter,
    ) -> Result<Solution, Failure> {
        let solution = self.solve_metered(problem, None, seed, meter)?;
        let is_proven = meter.lower_bound == Some(solution.length);
        if is_proven || !self.gives_bound() || meter.cancel().is_cancelled() {
            return Ok(solution);
        }
        let show = |length| problem.instance().scale().show(length);
        let bound =
            meter.lower_bound.map_or("no bound".into(), |at| format!("the bound {}", show(at)));
        Err(Failure(format!(
            "`{}` stopped at the length {} with {bound}, so it proved no optimum; raise its \
             `time_limit`, or the study's limit",
            self.kind(),
            show(solution.length)
        )))
    }

    /// A [`Stop::LongRun`] with its new bests, thinned. The last has the solution's length, and
    /// there are none if that is no plan.
    pub fn solve_traced(
        &self,
        problem: Problem,
        seed: Seed,
        budget: Budget,
        cancel: &Cancel,
    ) -> Result<(Solution, Vec<NewBest>), Failure> {
        let is_open_ended = !self.ends_by_itself();
        let limit = (is_open_ended || self.gives_bound()).then_some(budget);
        let mut meter = Meter::new(limit, is_open_ended, cancel);
        meter.start_trace(budget);
        let solution = self.solve_in_study(problem, seed, &mut meter)?;
        let trace = meter.take_trace().expect("it was started");
        let points = trace.finish(problem, NewBest::new(solution.length, solution.spent));
        Ok((solution, points))
    }

    /// Solves outside any study, on as many threads of the current rayon pool as the kind can use.
    ///
    /// With a deadline it goes on until then, unless the kind ends by itself. Without one, and with
    /// no `planned` tour to start from, the tour is that of an ordinary solve. For a fleet,
    /// `planned` is as [`Plan::to_answer`] gives it, and is ignored if it breaks a rule.
    pub fn solve_alone(
        &self,
        problem: Problem,
        planned: Option<&[Node]>,
        seed: Seed,
        deadline: Option<Instant>,
        cancel: &Cancel,
    ) -> Result<Solution, Failure> {
        Ok(self.solve_with_bound(problem, planned, seed, deadline, cancel)?.0)
    }

    /// [`Self::solve_alone`], with the length that no solution is below, if the kind has proven one.
    pub fn solve_with_bound(
        &self,
        problem: Problem,
        planned: Option<&[Node]>,
        seed: Seed,
        deadline: Option<Instant>,
        cancel: &Cancel,
    ) -> Result<(Solution, Option<Length>), Failure> {
        let mut meter = Meter::standalone(deadline, cancel).with_observer(self.observer.clone());
        Ok((self.solve_metered(problem, planned, seed, &mut meter)?, meter.lower_bound))
    }

    fn solve_metered(
        &self,
        problem: Problem,
        mut planned: Option<&[Node]>,
        seed: Seed,
        meter: &mut Meter,
    ) -> Result<Solution, Failure> {
        if let Some(fleet) = problem.fleet() {
            return self.solve_fleet(fleet, problem, planned, seed, meter);
        }
        if let Some(inventory) = problem.inventory() {
            return self.solve_inventory(inventory, problem, seed, meter);
        }
        let heuristic = self.for_tours().map_err(Failure)?;
        let mut only_tour = (problem.len() < 3).then(|| (0..problem.len() as Node).collect());
        if heuristic.keeps_fixed_edges() && !problem.instance().fixed_edges().is_empty() {
            let fixed_paths = FixedPaths::of(problem).map_err(Failure)?;
            only_tour = fixed_paths.only_tour(problem.instance().is_symmetric());
            planned = planned.filter(|planned| fixed_paths::keeps_fixed_edges(problem, planned));
        }
        let mut tour = match (only_tour, planned) {
            (Some(tour), _) => {
                meter.lower_bound = heuristic.gives_bound().then(|| problem.length(&tour));
                tour
            }
            (None, None) => heuristic.solve(problem, seed, meter)?,
            (None, Some(planned)) => heuristic.improve(problem, planned, seed, meter)?,
        };
        let start = tour.iter().position(|&node| node == 0).unwrap_or(0);
        tour.rotate_left(start);
        Ok(Solution { length: problem.length(&tour), tour, spent: meter.spent() })
    }

    fn solve_fleet(
        &self,
        fleet: &Fleet,
        problem: Problem,
        planned: Option<&[Node]>,
        seed: Seed,
        meter: &mut Meter,
    ) -> Result<Solution, Failure> {
        let heuristic = self.for_fleet(fleet).map_err(Failure)?;
        let planned = planned.and_then(Plan::from_answer);
        let planned = planned.as_ref().filter(|plan| fleet.check(plan).violations.is_empty());
        let mut plan = match fleet.customers() {
            [] => Plan::default(),
            _ => heuristic.solve(FleetTask { fleet, problem, planned, seed }, meter)?,
        };
        let mut verdict = fleet.check(&plan);
        if let Some(rule) = verdict.violations.first() {
            return Err(Failure(format!("the plan of `{}` breaks a rule: {rule}", self.kind())));
        }
        // A kind may ignore the given plan, or judge its cost only nearly. It stays unless it is beaten.
        if let Some((given, its_verdict)) = planned.map(|plan| (plan, fleet.check(plan)))
            && rank_of_plan(&its_verdict) <= rank_of_plan(&verdict)
        {
            plan.clone_from(given);
            verdict = its_verdict;
        }
        Ok(Solution { tour: plan.to_answer(), length: verdict.length(), spent: meter.spent() })
    }

    fn solve_inventory(
        &self,
        inventory: &Inventory,
        problem: Problem,
        seed: Seed,
        meter: &mut Meter,
    ) -> Result<Solution, Failure> {
        let heuristic = self.for_inventory(inventory).map_err(Failure)?;
        let plan = heuristic.solve(InventoryTask { inventory, problem, seed }, meter)?;
        let broken = |rule| Failure(format!("the plan of `{}` breaks a rule: {rule}", self.kind()));
        let length = inventory.score(&plan).map_err(broken)?;
        Ok(Solution { tour: plan.to_answer(), length, spent: meter.spent() })
    }

    /// Repeats ordinary solves with new seeds and keeps the best. The solve that overruns the
    /// budget is discarded, and what it spent is not counted.
    fn restarts(
        &self,
        problem: Problem,
        seed: Seed,
        budget: Budget,
        cancel: &Cancel,
    ) -> Result<Solution, Failure> {
        let mut best = self.solve(problem, seed.child(0), Stop::Ordinary, cancel)?;
        for index in 1.. {
            let Some(left) = budget.remaining_after(best.spent) else { break };
            let mut meter = Meter::new(Some(left), false, cancel);
            if meter.should_stop() {
                break;
            }
            let next = self.solve_metered(problem, None, seed.child(index), &mut meter)?;
            if meter.was_cut_short() || left.remaining_after(next.spent).is_none() {
                break;
            }
            let spent = best.spent + next.spent;
            let is_better = rank(problem, &next) < rank(problem, &best);
            best = Solution { spent, ..if is_better { next } else { best } };
        }
        Ok(best)
    }
}

/// Orders solutions, the best first: by how many customers they leave unserved, and then by cost.
fn rank(problem: Problem, solution: &Solution) -> (usize, Length) {
    let Some(fleet) = problem.fleet().filter(|_| solution.length == Length::NO_PLAN) else {
        return (0, solution.length);
    };
    rank_of_plan(&fleet.check(&Plan::from_answer(&solution.tour).expect("it came from a plan")))
}

fn rank_of_plan(verdict: &Verdict) -> (usize, Length) {
    (verdict.unserved.len() + verdict.stranded.len(), verdict.cost)
}
