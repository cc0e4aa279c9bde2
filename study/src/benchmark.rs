//! The settings of the benchmark study.
//!
//! A benchmark has series of its own, with T = 1 and N = 1, so that a sweep over T or N does not
//! repeat it. Each of their runs is one long run, with the limit as its budget.

use std::collections::BTreeMap;
use std::time::Duration;

use tourlab_heuristics::Budget;
use tourlab_problem::Instance;

/// The `[benchmark]` table.
#[derive(Clone, Debug)]
pub(crate) struct Benchmark {
    pub runs: u32,
    pub limit: Limit,
    pub best_known: BestKnown,
}

/// What one solve may spend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    Time(Duration),
    TimePerCity(Duration),
    Work(u64),
}

/// The best known lengths that the experiment gives, in the user's units.
#[derive(Clone, Debug)]
pub(crate) enum BestKnown {
    /// A CSV file that is not yet read.
    File(String),
    ByInstance(BTreeMap<String, f64>),
}

impl Limit {
    pub fn budget(self, instance: &Instance) -> Budget {
        match self {
            Self::Time(time) => Budget::Time(time),
            Self::TimePerCity(time) => Budget::Time(time.saturating_mul(instance.stops() as u32)),
            Self::Work(work) => Budget::Work(work),
        }
    }

    /// Its key in the file, and its value there.
    pub fn entry(self) -> (&'static str, toml::Value) {
        let text = |time| humantime::format_duration(time).to_string().into();
        match self {
            Self::Time(time) => ("time_limit", text(time)),
            Self::TimePerCity(time) => ("time_per_city", text(time)),
            Self::Work(work) => ("work", work.cast_signed().into()),
        }
    }
}
