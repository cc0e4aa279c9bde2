//! An experiment as a state machine: orders out, solutions in. No clock, socket or SQL.

mod open_step;
mod progress;
mod run;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

pub use progress::Progress;
use rangemap::RangeSet;
use run::{Context, Run};
use tourlab_heuristics::Solution;
use tourlab_problem::{Rejection, Route};

use crate::{FreeSolves, Order, Place, Record, Series, SeriesIndex, Studies};

/// Runs sort by their number first, so that all series advance together, and an unfinished experiment is like a smaller
/// finished one.
type RunKey = (u32, SeriesIndex);

/// Hands out each solve of some studies once, and counts each solution once.
///
/// A run exists from its first order to its last solution, so memory follows the work in flight.
/// Whoever takes an order must see it through: it never offers those solves again.
pub struct StudyState {
    series: Vec<Series>,
    studies: Studies,
    /// The runs of each series that are under way or over.
    begun: Vec<RangeSet<u32>>,
    runs: BTreeMap<RunKey, Run>,
    /// Runs with free solves, and each series' first run that has not begun.
    ready: BTreeSet<RunKey>,
    /// The solves that the runs which have not begun would begin with.
    not_begun: u64,
    progress: Progress,
}

impl StudyState {
    /// With nothing done.
    pub fn new(series: Vec<Series>, studies: Studies) -> Self {
        let first_solves = |series: &Series| {
            let adapted = u64::from(series.adapted_runs(&studies));
            let plain_only = u64::from(series.runs(&studies)) - adapted;
            adapted * u64::from(series.solutions) + plain_only
        };
        Self {
            begun: vec![RangeSet::new(); series.len()],
            runs: BTreeMap::new(),
            ready: (0..series.len() as u32).map(|index| (0, SeriesIndex(index))).collect(),
            not_begun: series.iter().map(first_solves).sum(),
            progress: Progress::planned(&series, &studies),
            series,
            studies,
        }
    }

    /// Run 0 of a series, taken up part of the way along a route: its remainder after `visited` cities
    /// is solved now, and again at each period that is still ahead.
    pub fn under_way(series: Series, route: Route, visited: usize) -> Self {
        let studies = Studies { adaptation_runs: Some(1), ..Studies::default() };
        let mut state = Self::new(vec![series], studies);
        let context = Context { series: &state.series[0], studies: &state.studies };
        state.runs.insert((0, SeriesIndex(0)), Run::under_way(context, route, visited));
        state.begun[0].insert(0..1);
        state.not_begun = 0;
        state
    }

    /// One of its series.
    pub fn series(&self, index: SeriesIndex) -> &Series {
        &self.series[index.0 as usize]
    }

    /// How far it is.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// Whether any solve could start now.
    pub fn has_free(&self) -> bool {
        !self.ready.is_empty()
    }

    /// The series of the solves that could start now, some more than once.
    pub fn free_series(&self) -> impl Iterator<Item = &Series> {
        self.ready.iter().map(|&(_, series)| self.series(series))
    }

    /// How many solves could start now. Counting stops at `enough`.
    pub fn count_free(&self, enough: u64) -> u64 {
        let begun = self.ready.iter().filter_map(|key| Some((self.runs.get(key)?, key.1)));
        let mut free = begun.flat_map(|(run, series)| {
            run.free(Context { series: self.series(series), studies: &self.studies })
        });
        let mut count = self.not_begun;
        while count < enough
            && let Some((_, solves)) = free.next()
        {
            count += solves.len() as u64;
        }
        count
    }

    /// The solves that could start now in the series that suit, in the order in which
    /// [`Self::take`] gives them. Looking begins no run, so a caller may pass some over and
    /// [claim](Self::claim) others.
    pub fn free_solves(&self, suits: impl Fn(&Series) -> bool) -> impl Iterator<Item = FreeSolves> {
        let suitable = self.ready.iter().filter(move |(_, series)| suits(self.series(*series)));
        suitable.flat_map(|key| {
            let context = Context { series: self.series(key.1), studies: &self.studies };
            let run = self.runs.get(key);
            let not_begun = run.is_none().then(|| self.not_begun_solves(context, *key));
            run.into_iter().flat_map(move |run| run.free_solves(context)).chain(not_begun)
        })
    }

    /// The first solves of a series' next run, which stands for all that have not begun.
    fn not_begun_solves(&self, context: Context, (run, series): RunKey) -> FreeSolves {
        let count_below = |end: u32| -> u64 {
            self.begun[series.0 as usize].gaps(&(0..end)).map(|runs| runs.len() as u64).sum()
        };
        let adapted = count_below(context.series.adapted_runs(&self.studies));
        let plain_only = count_below(context.series.runs(&self.studies)) - adapted;
        let count = adapted * u64::from(context.series.solutions) + plain_only;
        FreeSolves { count, ..Run::first_solves(context, series, run) }
    }

    /// The next free solves of one step of a series that `suits`: as many as `most` allows, which
    /// may be none.
    pub fn take(
        &mut self,
        suits: impl Fn(&Series) -> bool,
        most: impl FnOnce(Place, &Series) -> u32,
    ) -> Option<Order> {
        let (run, series) = *self.ready.iter().find(|(_, series)| suits(self.series(*series)))?;
        self.with_run((run, series), |state, context, _| {
            let (step, free) = state.free(context).next()?;
            let count =
                most(Place { series, run, step }, context.series).min(free.end - free.start);
            state.claim(context, step, free.start..free.start + count)
        })
    }

    /// These very solves, if all of them are free.
    pub fn claim(&mut self, place: Place, solves: Range<u32>) -> Option<Order> {
        self.with_run((place.run, place.series), |run, context, _| {
            run.claim(context, place.step, solves)
        })
    }

    /// Checks and counts solutions by their solve's index, and appends what is to be stored.
    /// Returns those that are refused, with the reason. One that comes again is ignored.
    pub fn count(
        &mut self,
        place: Place,
        solutions: &[(u32, Solution)],
        records: &mut Vec<Record>,
    ) -> Vec<(u32, Rejection)> {
        let refused = self.with_run((place.run, place.series), |run, context, progress| {
            Some(run.accept(context, place.step, solutions, progress, records))
        });
        refused.unwrap_or_default()
    }

    /// Like [`Self::count`], with each reason as text.
    pub fn accept(
        &mut self,
        place: Place,
        solutions: &[(u32, Solution)],
        records: &mut Vec<Record>,
    ) -> Vec<(u32, String)> {
        let refused = self.count(place, solutions, records).into_iter();
        refused.map(|(solve, why)| (solve, why.to_string())).collect()
    }

    /// Takes up a stored record; those of one run must come in the order of their steps.
    /// Returns whether it fits.
    #[must_use]
    pub fn restore(&mut self, record: &Record) -> bool {
        let key = (record.place.run, record.place.series);
        self.with_run(key, |run, context, progress| run.restore(context, record, progress))
            .is_some()
    }

    /// Acts on a run that is not over, beginning it if need be, and keeps `ready` true.
    fn with_run<T>(
        &mut self,
        key: RunKey,
        act: impl FnOnce(&mut Run, Context, &mut Progress) -> Option<T>,
    ) -> Option<T> {
        let (index, series) = key;
        let context =
            Context { series: self.series.get(series.0 as usize)?, studies: &self.studies };
        let all = 0..context.series.runs(&self.studies);
        let begun = &mut self.begun[series.0 as usize];
        if all.contains(&index) && !begun.contains(&index) {
            begun.insert(index..index + 1);
            let run = Run::new(context, series, index);
            self.not_begun -= run.free(context).map(|(_, solves)| solves.len() as u64).sum::<u64>();
            self.runs.insert(key, run);
            self.ready.extend(begun.gaps(&all).next().map(|gap| (gap.start, series)));
        }
        let run = self.runs.get_mut(&key)?;
        let outcome = act(run, context, &mut self.progress);
        if run.free(context).next().is_some() {
            self.ready.insert(key);
        } else {
            self.ready.remove(&key);
            if run.is_over(context) {
                self.runs.remove(&key);
            }
        }
        outcome
    }
}
