//! The new bests of one solve, thinned so that a run of any length keeps about a hundred at most.
//!
//! The budget is cut into intervals, each a tenth longer than the one before. Of an interval's new
//! bests only the last is kept, so the trace never shows a length sooner than it was found, and at
//! most a tenth later. The very first is kept too.

use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use tourlab_problem::{Length, Problem};

use crate::{Budget, Spent};

const INTERVAL_GROWTH: f64 = 1.1;
/// The share of the budget at which the first interval ends.
const FIRST_INTERVAL: f64 = 1e-4;

/// The CPU clock takes a system call, so for this long after a reading the wall clock stands in.
const CLOCK_INTERVAL: Duration = Duration::from_micros(500);

/// A fleet's search knows its costs to one part in so many.
const FLEET_PRECISION: i64 = 1_000_000;

/// A solution that was the best so far, and what the solve had spent when it found it.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct NewBest {
    /// Of the solution.
    pub length: Length,
    /// Since the solve began.
    pub spent: Spent,
}

impl NewBest {
    /// From its parts.
    pub fn new(length: Length, spent: Spent) -> Self {
        Self { length, spent }
    }
}

pub(crate) struct Trace {
    budget: Budget,
    points: Vec<NewBest>,
    /// Where the interval of the last point ends, as a share of the budget.
    interval_end: f64,
    /// The last reading of the CPU clock, and when it was made.
    reading: Option<(Duration, Instant)>,
}

impl Trace {
    pub fn new(budget: Budget) -> Self {
        Self { budget, points: Vec::new(), interval_end: 0.0, reading: None }
    }

    /// The calling thread's CPU time since `started`, too high by [`CLOCK_INTERVAL`] at most.
    pub fn cpu_since(&mut self, started: &ThreadTime) -> Duration {
        let now = Instant::now();
        match self.reading {
            Some((cpu, read_at)) if now - read_at < CLOCK_INTERVAL => cpu + (now - read_at),
            _ => self.reading.insert((started.elapsed(), now)).0,
        }
    }

    /// Takes a solution that is shorter than all before it.
    pub fn add(&mut self, mut point: NewBest) {
        let last_cpu = self.points.last().map(|last| last.spent.cpu);
        point.spent.cpu = point.spent.cpu.max(last_cpu.unwrap_or_default());
        let share = match self.budget {
            Budget::Work(work) => point.spent.work as f64 / work.max(1) as f64,
            Budget::Time(time) => point.spent.cpu.as_secs_f64() / time.as_secs_f64().max(1e-9),
        };
        if share <= self.interval_end && self.points.len() > 1 {
            self.points.pop();
        }
        while self.interval_end < share {
            self.interval_end = (self.interval_end * INTERVAL_GROWTH).max(FIRST_INTERVAL);
        }
        self.points.push(point);
    }

    /// The points, with lengths that fall to the solution's. A search may lose its best, so the
    /// solution counts as found when anything as short was.
    pub fn finish(mut self, problem: Problem, solution: NewBest) -> Vec<NewBest> {
        if solution.length == Length::NO_PLAN {
            return Vec::new();
        }
        let error = problem.fleet().map_or(0, |_| solution.length.0.abs() / FLEET_PRECISION);
        let longer =
            self.points.partition_point(|point| point.length.0 > solution.length.0 + error);
        let found = self.points.get(longer).map_or(solution.spent, |point| point.spent);
        self.points.truncate(longer);
        // A tour that costs as much as a missing leg uses one.
        let missing =
            problem.instance().missing_leg_cost().filter(|_| problem.instance().is_tour());
        self.points.retain(|point| missing.is_none_or(|missing| point.length < missing));
        self.points.push(NewBest::new(solution.length, found));
        for point in &mut self.points {
            point.spent.cpu = point.spent.cpu.min(solution.spent.cpu);
        }
        self.points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_new_bests_leave_a_hundred_and_none_is_shown_over_a_tenth_late() {
        let mut trace = Trace::new(Budget::Work(1_000_000));
        for work in 1..=1_000_000 {
            trace.add(NewBest::new(Length(-work), Spent { work: work as u64, ..Spent::default() }));
        }
        let works = Vec::from_iter(trace.points.iter().map(|point| point.spent.work));
        assert!(works.len() <= 100, "{}", works.len());
        assert_eq!([works[0], works[1], works[works.len() - 1]], [1, 100, 1_000_000]);
        assert!(works[1..].windows(2).all(|pair| pair[1] <= pair[0] + pair[0] / 10 + 2));
        assert!(trace.points.iter().all(|point| point.length.0 == -(point.spent.work as i64)));
    }
}
