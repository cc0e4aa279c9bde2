//! How long solves take by the clock, which is what a worker's time limit counts. CPU time will not
//! do, as a solver may wait, use several cores, or share one.
//!
//! Guesses only keep a solve from a worker that is near its end. To be too long for a worker's whole
//! limit, a solve must be known to be: from its budget, or from solves of the same step.

use std::collections::HashMap;
use std::time::Duration;

use tourlab_heuristics::{Budget, Stop};
use tourlab_study::{Place, Series, SeriesIndex, Step};

use super::TimeLimit;
use super::costs::cost_class;

/// A worker must have this many times a solve's time left, since solves and machines vary.
const HEADROOM: f64 = 1.05;

/// A worker counts as new while it has this share of its time left. It takes a moment to join and
/// to ask, so a solve that needs more might never find a worker that is new enough.
const NEW_WORKER_SHARE: f64 = 0.95;

/// The time that a solve needs.
#[derive(Clone, Copy, Default)]
pub(super) struct Need {
    /// What is known. It is zero if nothing is.
    pub at_least: Duration,
    /// The best guess, which is never less.
    pub expected: Duration,
}

impl Need {
    /// For a solve that has run this long without ending. Guessing at twice the time keeps the
    /// number of further attempts small.
    pub fn more_than(time: Duration) -> Self {
        Self { at_least: time, expected: time.saturating_mul(2) }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            at_least: self.at_least.max(other.at_least),
            expected: self.expected.max(other.expected),
        }
    }

    /// Whether a worker with this limit would take the solve while it is new.
    pub fn fits_limit(self, total: Duration) -> bool {
        self.at_least.as_secs_f64() * HEADROOM <= total.as_secs_f64() * NEW_WORKER_SHARE
    }

    /// Whether a worker can expect to finish the solve. A new one puts a guess to the test.
    pub fn fits_now(self, TimeLimit { total, left }: TimeLimit) -> bool {
        let is_new = left.as_secs_f64() >= total.as_secs_f64() * NEW_WORKER_SHARE;
        let time = if is_new { self.at_least } else { self.expected };
        time.as_secs_f64() * HEADROOM < left.as_secs_f64()
    }
}

/// One solve, by its step and index.
type SolveId = (Place, u32);

enum Observed {
    /// No solve has ended yet. These are the two that have run longest, the longer first.
    Unfinished(Vec<(SolveId, Duration)>),
    Finished {
        shortest: Duration,
        moving_mean: Duration,
    },
}

#[derive(Default)]
pub(super) struct Durations {
    observed: HashMap<(SeriesIndex, Step), Observed>,
}

fn key(place: Place, series: &Series) -> (SeriesIndex, Step) {
    (place.series, cost_class(place.step, series))
}

impl Durations {
    /// Records the mean time of one order's solves.
    pub fn record_finished(&mut self, place: Place, series: &Series, time: Duration) {
        let observed = self.observed.entry(key(place, series));
        match observed.or_insert(Observed::Unfinished(Vec::new())) {
            Observed::Finished { shortest, moving_mean } => {
                *shortest = time.min(*shortest);
                *moving_mean = *moving_mean / 4 * 3 + time / 4;
            }
            first => *first = Observed::Finished { shortest: time, moving_mean: time },
        }
    }

    /// Records that a worker has left in the middle of a solve.
    pub fn record_unfinished(&mut self, solve: SolveId, series: &Series, time: Duration) {
        let observed = self.observed.entry(key(solve.0, series));
        if let Observed::Unfinished(longest) = observed.or_insert(Observed::Unfinished(Vec::new()))
        {
            longest.retain(|(other, _)| *other != solve);
            longest.insert(longest.partition_point(|(_, other)| *other > time), (solve, time));
            longest.truncate(2);
        }
    }

    /// What one solve of a step needs. `guess` serves until such a solve has ended.
    pub fn need(
        &self,
        place: Place,
        series: &Series,
        stop: Stop,
        guess: impl FnOnce() -> Option<Duration>,
    ) -> Need {
        let unfinished = match self.observed.get(&key(place, series)) {
            Some(&Observed::Finished { shortest, moving_mean }) => {
                return Need { at_least: shortest, expected: moving_mean.max(shortest) };
            }
            // One solve may have an unlucky seed, so it takes two to speak for the others.
            Some(Observed::Unfinished(longest)) => longest.get(1).map(|&(_, time)| time),
            None => None,
        };
        let budget = match stop {
            Stop::LongRun(Budget::Time(time)) if !series.spec.ends_by_itself() => time,
            Stop::Restarts(Budget::Time(time)) => time,
            _ => Duration::ZERO,
        };
        // A remainder takes no longer than the whole instance.
        let is_remainder = matches!(cost_class(place.step, series), Step::Period(1..));
        let guess = match self.observed.get(&(place.series, Step::Period(0))) {
            Some(&Observed::Finished { moving_mean, .. }) if is_remainder => moving_mean,
            _ => guess().unwrap_or_default(),
        };
        let foreseen = Need { at_least: budget, expected: guess.max(budget) };
        foreseen.max(Need::more_than(unfinished.unwrap_or_default()))
    }
}
