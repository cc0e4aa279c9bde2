//! How much an experiment may ask for. Each limit is checked before its memory is taken.

use tourlab_problem::InputError;

use crate::Experiment;

/// A list of more values than this is a mistake, and finding repeats in it would be slow.
pub(crate) const LONGEST_LIST: usize = 10_000;

/// Each series is a row of the database and is held in memory for the whole run.
const MOST_SERIES: usize = 100_000;

/// For all instances together. A coordinator holds them all, and should fit on a laptop.
const MOST_MEMORY: u64 = 4 << 30;

/// The resolved experiment lists every instance, and must stay one that can be read.
pub(crate) fn check_instances(experiment: &Experiment, instances: usize) -> Result<(), InputError> {
    if instances <= LONGEST_LIST {
        return Ok(());
    }
    let cause = format!("there are more than the limit of {LONGEST_LIST} instances");
    Err(experiment.error("instances", cause, "narrow the patterns, or split the experiment"))
}

pub(crate) fn check_series(experiment: &Experiment, instances: usize) -> Result<(), InputError> {
    let heuristics: usize = experiment.sweeps.iter().map(|sweep| sweep.heuristics.len()).sum();
    let settings = experiment.periods.len() * experiment.solutions.len();
    let series_each = settings * usize::from(experiment.has_periods())
        + usize::from(experiment.benchmark.is_some());
    let size = [heuristics, series_each].into_iter().fold(instances, usize::saturating_mul);
    if !(1..=MOST_SERIES).contains(&size) {
        let cause = format!("heuristics × periods × solutions × instances come to {size}");
        let cure = format!("keep them from 1 to {MOST_SERIES}, by splitting the experiment");
        return Err(experiment.error("instances", cause, cure));
    }
    Ok(())
}

pub(crate) fn check_memory(experiment: &Experiment, bytes: u64) -> Result<(), InputError> {
    if bytes <= MOST_MEMORY {
        return Ok(());
    }
    let cause = format!("the instances take more than the limit of {} GiB", MOST_MEMORY >> 30);
    Err(experiment.error("instances", cause, "split the experiment"))
}
