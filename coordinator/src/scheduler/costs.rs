//! Estimates of a solve's CPU time, from the solves that are done. Tasks are sized by them. For an
//! external solver, the time by the clock counts if it is longer.
//!
//! An estimate errs on the high side: it comes from the same step of the same series, or else from
//! a problem that is at least about as large.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use tourlab_heuristics::Budget;
use tourlab_study::{Place, Series, SeriesIndex, Step, Variant};

/// The series that differ only in their instance: a heuristic's label, T and N.
type Family = (String, u32, u32);

#[derive(Default)]
pub(super) struct Costs {
    /// A moving mean of one solve's CPU time.
    measured: HashMap<(SeriesIndex, Step), Duration>,
    /// The first measurements of each family's series, by size class. Without them, each step of
    /// each instance would begin with a task, and a commit, for one solve.
    by_size: HashMap<(Family, Step), BTreeMap<usize, Duration>>,
}

/// The step whose measurements this one shares. A probe costs what a solve of its period costs,
/// unless another heuristic makes it, and a plain solve what one of period 0 does.
pub(super) fn cost_class(step: Step, series: &Series) -> Step {
    match step {
        Step::Probe { period, .. } if series.is_by_prober(step) => {
            Step::Probe { variant: Variant::Plain, trial: 0, period }
        }
        Step::Probe { period, .. } => Step::Period(period),
        Step::Plain => Step::Period(0),
        step => step,
    }
}

fn family(series: &Series) -> Family {
    (series.label.clone(), series.periods, series.solutions)
}

/// The number of cities, rounded up to its first five bits. Up to 32 that is exact, as one more
/// city doubles the time of `exact`.
fn size_class(series: &Series) -> usize {
    let cities = series.instance().cities();
    cities.next_multiple_of((cities.next_power_of_two() >> 5).max(1))
}

impl Costs {
    /// Records the mean CPU time of one order's solves.
    pub fn measure(&mut self, place: Place, series: &Series, per_solve: Duration) {
        let step = cost_class(place.step, series);
        let blend = |mean: &mut Duration| *mean = *mean / 4 * 3 + per_solve / 4;
        self.measured.entry((place.series, step)).and_modify(blend).or_insert_with(|| {
            let sizes = self.by_size.entry((family(series), step)).or_default();
            sizes.entry(size_class(series)).and_modify(blend).or_insert(per_solve);
            per_solve
        });
    }

    /// The expected time of one solve, if anything like it has been measured or it has a limit.
    pub fn estimate(&self, place: Place, series: &Series) -> Option<Duration> {
        let step = cost_class(place.step, series);
        // A remainder costs no more than the whole instance.
        let steps = [Some(step), matches!(step, Step::Period(1..)).then_some(Step::Period(0))];
        let steps = || steps.into_iter().flatten();
        let own = steps().find_map(|step| self.measured.get(&(place.series, step)));
        let similar = |step| {
            let sizes = self.by_size.get(&(family(series), step))?;
            sizes.range(size_class(series)..).next().map(|(_, cost)| cost)
        };
        let limit = || match series.benchmark_budget()? {
            Budget::Time(limit) => Some(limit),
            Budget::Work(_) => None,
        };
        own.or_else(|| steps().find_map(similar)).copied().or_else(limit)
    }

    /// The lowest of a sample of the measured costs. The sample is small because this is called for
    /// each task.
    pub fn low_estimate(&self) -> Option<Duration> {
        self.measured.values().take(64).min().copied()
    }
}
