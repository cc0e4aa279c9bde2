//! The results of the benchmark study. Moments within a run are shares of its instance's limit.

mod comparison;
mod curves;
mod read;
mod remarks;
mod results;
mod sample;

use serde::{Deserialize, Serialize};
use tourlab_heuristics::Parameters;

use super::{Counts, Instance, Remark};
use crate::stats::{Estimate, Method};

pub(super) use read::read;

/// The gaps, in percent, that the time to reach is given for.
pub(crate) const TARGET_GAPS: [f64; 4] = [0.0, 0.1, 1.0, 10.0];

/// The `[benchmark]` table, apart from its best known lengths.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct BenchmarkSettings {
    pub runs: u32,
    pub time_limit: Option<String>,
    pub time_per_city: Option<String>,
    pub work: Option<u64>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Benchmark {
    pub counts: Counts,
    pub instances: Vec<BenchmarkInstance>,
    pub heuristics: Vec<BenchmarkHeuristic>,
    /// The rising moments at which the curves have a point.
    pub moments: Vec<f64>,
    /// `None` with one heuristic, or before any instance has runs of all.
    pub ranking: Option<BenchmarkRanking>,
    pub pairs: Vec<BenchmarkPair>,
    /// For each instance whose best known length is beaten, the best run.
    pub records: Vec<Record>,
    pub processors: Vec<Processor>,
    pub notes: Vec<Remark>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct BenchmarkInstance {
    pub instance: Instance,
    /// Of one run: CPU seconds, or work.
    pub limit: f64,
    /// `None` while the best found stands for it, and no run has a plan.
    pub best_known: Option<f64>,
    /// `given`, `built_in` or `best_found`.
    pub source: String,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct BenchmarkHeuristic {
    pub heuristic: String,
    pub kind: String,
    pub parameters: Parameters,
    pub version: u32,
    /// `None` for an instance with no finished run.
    pub instances: Vec<Option<InstanceResult>>,
    /// Means over the instances on which it has a plan. `None` if there is none.
    pub overall: Option<OverallResult>,
    /// For each moment. `None` while most runs lack a solution of some instance.
    pub convergence: Vec<Option<Band>>,
    pub targets: Vec<Target>,
}

/// The runs of one heuristic on one instance. Lengths and gaps leave out those with no plan.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct InstanceResult {
    pub runs: u64,
    pub no_plan: u64,
    pub at_best_known: u64,
    pub best: Option<f64>,
    pub mean: Option<f64>,
    pub worst: Option<f64>,
    pub best_gap: Option<f64>,
    pub mean_gap: Option<f64>,
    /// By how many percent its mean is above the lowest of all heuristics. `None` if a run has no plan.
    pub excess: Option<f64>,
    pub primal_integral: f64,
    pub cpu_seconds: f64,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct OverallResult {
    pub instances: u64,
    pub mean_gap: Estimate,
    pub best_gap: f64,
    /// Like the next, over all instances with a run.
    pub primal_integral: f64,
    pub cpu_seconds: f64,
}

/// Over the runs, each taken as its mean gap on the instances: the median, and the first and last
/// decile.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Band {
    pub median: f64,
    pub low: f64,
    /// `None` while over a tenth of the runs lack a solution.
    pub high: Option<f64>,
}

/// How soon the runs, on all instances, come within a gap.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Target {
    pub gap: f64,
    /// The share of runs that are there, at each moment.
    pub reached: Vec<f64>,
    /// The moment at which half of them are.
    pub median: Option<f64>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct BenchmarkRanking {
    pub instances: usize,
    /// In the order of the heuristics. The best has rank 1.
    pub mean_ranks: Vec<f64>,
    pub chi_squared: f64,
    pub p: Option<f64>,
    pub p_method: Option<Method>,
    pub critical_difference: f64,
}

/// Two heuristics, by their indices, on the instances where both have runs.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct BenchmarkPair {
    /// The one with the lower mean gap on those where both have plans.
    pub better: usize,
    pub worse: usize,
    /// The instances on which both have a gap.
    pub instances: usize,
    pub gap_difference: f64,
    /// Of Wilcoxon's test over those instances.
    pub p: f64,
    pub p_holm: f64,
    pub differ: bool,
    /// The instances on which the runs of `better` are shown to be better, neither, and worse.
    pub wins: u64,
    pub ties: u64,
    pub losses: u64,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Record {
    pub instance: String,
    pub heuristic: String,
    pub run: u32,
    pub length: f64,
    pub best_known: f64,
    /// As the view `routes` has it.
    pub solution: serde_json::Value,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Processor {
    pub name: String,
    pub runs: u64,
}

impl BenchmarkSettings {
    /// Such as "10s of CPU time".
    pub fn describe_limit(&self) -> String {
        match (&self.time_limit, &self.time_per_city) {
            (Some(time), _) => format!("{time} of CPU time"),
            (_, Some(time)) => format!("{time} of CPU time for each city"),
            _ => format!("{} units of work", self.work.unwrap_or_default()),
        }
    }
}

impl BenchmarkInstance {
    pub fn is_best_found(&self) -> bool {
        self.source == "best_found"
    }

    /// A published length is rounded, so one within half of its last digit counts as the same.
    fn tolerance(&self) -> f64 {
        let Some(length) = self.best_known.filter(|_| !self.is_best_found()) else { return 0.0 };
        let decimals = length.to_string().split_once('.').map_or(0, |(_, part)| part.len());
        (0.5 * libm::pow(10.0, -(decimals as f64))).min(1e-4 * length.abs())
    }

    /// In percent. `None` if there is nothing to measure it by.
    fn gap(&self, length: f64) -> Option<f64> {
        match self.best_known? {
            known if known == length => Some(0.0),
            0.0 => None,
            known => Some(100.0 * (length - known) / known.abs()),
        }
    }

    fn is_within(&self, length: f64, gap: f64) -> bool {
        let target = |known: f64| known + gap / 100.0 * known.abs() + self.tolerance();
        self.best_known.is_some_and(|known| length <= target(known))
    }
}

impl BenchmarkHeuristic {
    pub fn results(&self) -> impl Iterator<Item = &InstanceResult> {
        self.instances.iter().flatten()
    }

    pub fn total(&self, count: fn(&InstanceResult) -> u64) -> u64 {
        self.results().map(count).sum()
    }

    /// Its performance profile: the share of the instances on which its mean is within so many
    /// percent of the lowest.
    pub fn share_within(&self, percent: f64) -> f64 {
        let is_within =
            |result: &&InstanceResult| result.excess.is_some_and(|excess| excess <= percent);
        self.results().filter(is_within).count() as f64 / self.instances.len() as f64
    }
}
