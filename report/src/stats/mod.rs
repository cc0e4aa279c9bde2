//! Intervals and tests, as docs/reference/statistics.md describes them. Nothing here knows of studies.

mod distribution;
mod friedman;
mod nemenyi;
mod pairs;
mod proportion;
mod ranks;
mod statistic;
#[cfg(test)]
mod tests;
mod wilcoxon;

use serde::{Deserialize, Serialize};

pub(crate) use friedman::{Method, friedman};
pub(crate) use nemenyi::critical_difference;
pub(crate) use pairs::{MAX_PAIRED_TREATMENTS, Pair, pairs};
pub(crate) use proportion::{RouteOutcomes, proportion};
pub(crate) use ranks::{holm, mann_whitney};
pub(crate) use statistic::{Statistic, mean, percent};
pub(crate) use wilcoxon::wilcoxon;

/// The significance level of every test. Every interval has the confidence 1 − this.
pub(crate) const SIGNIFICANCE_LEVEL: f64 = 0.05;
/// Fewer runs or routes than this get no interval, since they say too little about the variance.
const MIN_SAMPLE_SIZE: usize = 3;

/// A value with its 95% confidence interval, which is `None` if there are too few runs for one.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Estimate {
    pub value: f64,
    pub interval: Option<[f64; 2]>,
    /// Whether no seed could change the value. Its interval is then a point.
    #[serde(default)]
    pub exact: bool,
}

impl Estimate {
    pub fn new(value: f64, interval: Option<[f64; 2]>) -> Self {
        Self { value, interval, exact: false }
    }

    /// The same value with no sampling error, if it is a deterministic heuristic's.
    pub fn exact_if(self, exact: bool) -> Self {
        if exact { Self { interval: Some([self.value; 2]), exact, ..self } } else { self }
    }
}
