//! What a report says, apart from how it looks. It holds summaries, so its size does not grow with
//! the number of runs.
//!
//! These structs are the report's JSON, which a coordinator also sends to its clients. The name of
//! a field or a variant must therefore never change.

mod adaptation;
mod benchmark;
mod consistency;
mod controls;
mod determinism;
mod findings;
mod instances;
mod no_plan;
mod paper;
mod pictures;
mod plans;
mod programs;
mod ranking;
mod read;
mod remarks;
mod sample;
mod sweep;

use serde::{Deserialize, Serialize};
use tourlab_heuristics::Parameters;

use crate::wording::Wording;

pub(crate) use benchmark::{
    Benchmark, BenchmarkHeuristic, BenchmarkInstance, BenchmarkRanking, BenchmarkSettings,
    InstanceResult, TARGET_GAPS,
};
pub(crate) use findings::{
    Comparison, Counts, EffectiveRun, Gains, Improvement, Margin, OverallComparison, Study,
    TestResults, Verdict, control_name,
};
pub(crate) use instances::FleetFacts;
pub(crate) use no_plan::{NoPlan, Share};
pub(crate) use paper::{Published, PublishedInstance};
pub(crate) use pictures::{
    BoxPlot, FleetRun, Layout, MAX_SECTIONS_WITH_FIGURES, Map, MapPoint, Pictures, PlanSketch,
    Projection, Roster, Sheet, Sketch, Stage, Stock, Tank, Timeline, VehicleDay,
};
pub(crate) use plans::Plans;
pub(crate) use programs::Program;
pub(crate) use ranking::{Measure, Ranking};
pub(crate) use remarks::{Remark, RemarkKind};
pub(crate) use sweep::Sweep;

/// Raised when a key of docs/reference/report-json.md goes or changes its meaning. Keys may be added.
const FORMAT_VERSION: u32 = 1;

/// An experiment's results. Its serde form is the one that docs/reference/report-json.md describes.
#[derive(Debug, Deserialize, Serialize)]
pub struct Report {
    pub(crate) format_version: u32,
    pub(crate) name: String,
    /// Whether any result lacks rows. The rows decide that, not the stored state.
    pub(crate) partial: bool,
    pub(crate) state: String,
    /// What the coordinator has to say about the state.
    pub(crate) note: String,
    pub(crate) product_version: String,
    /// The version of tourlab that computed the results from the rows.
    pub(crate) report_version: String,
    /// The experiment file, with its defaults and patterns spelled out.
    pub(crate) resolved: String,
    pub(crate) settings: Settings,
    pub(crate) sections: Vec<Section>,
    pub(crate) sweeps: Vec<Sweep>,
    pub(crate) rankings: Vec<Ranking>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) benchmark: Option<Benchmark>,
    /// The busiest first.
    pub(crate) workers: Vec<Worker>,
    /// The CPU time of all workers together.
    pub(crate) cpu_seconds: f64,
    pub(crate) failed_solves: u64,
    /// The most frequent reasons why solves failed.
    pub(crate) failures: Vec<Failure>,
    /// The external programs that solved, by solver.
    #[serde(default)]
    pub(crate) programs: Vec<Program>,
    /// What could mislead a reader of the answers.
    #[serde(default)]
    pub(crate) warnings: Vec<Remark>,
}

/// The part of the resolved experiment file that holds for every section.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Settings {
    pub seed: u64,
    pub consistency: Option<ConsistencySettings>,
    pub adaptation: Option<AdaptationSettings>,
    pub equal_budget: Option<BudgetSettings>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benchmark: Option<BenchmarkSettings>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct ConsistencySettings {
    pub trials: u32,
    pub variants: Vec<String>,
    pub probe_solves: u32,
    /// The label of the heuristic that makes the probes, if that is not the one tested.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probe_with: Option<String>,
    /// How many routes of each variant are tested, if that is not each section's N.
    pub routes: Option<u32>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct AdaptationSettings {
    pub runs: u32,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct BudgetSettings {
    pub runs: u32,
    pub budget: String,
    pub controls: Vec<String>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Failure {
    pub reason: String,
    pub solves: u64,
}

/// What one worker did for the experiment.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Worker {
    pub name: String,
    pub threads: u32,
    pub solves: u64,
    pub cpu_seconds: f64,
}

/// One heuristic with one T and N.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Section {
    pub heuristic: String,
    pub periods: u32,
    pub solutions: u32,
    pub kind: String,
    pub parameters: Parameters,
    pub version: u32,
    pub ends_by_itself: bool,
    /// Whether the heuristic ignores its seed, so that its runs repeat one route of each instance.
    #[serde(default)]
    pub deterministic: bool,
    pub instances: Vec<Instance>,
    /// One for each variant.
    pub consistency: Vec<Study<TestResults>>,
    pub adaptation: Option<Study<Improvement, Gains>>,
    /// One for each control.
    pub controls: Vec<Study<Comparison, OverallComparison>>,
    /// For each instance, `None` for a tour. Empty if all are tours.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub plans: Vec<Option<Plans>>,
    pub paper: Option<Published>,
    pub pictures: Pictures,
    /// What could mislead a reader of its results.
    #[serde(default)]
    pub warnings: Vec<Remark>,
    /// What its results mean, where that is not obvious.
    #[serde(default)]
    pub notes: Vec<Remark>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Instance {
    pub name: String,
    pub cities: u32,
    pub hash: String,
    /// The optimal length, if the instance's content is that of a known one, whatever its name.
    pub optimum: Option<f64>,
    /// `None` for a tour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fleet: Option<FleetFacts>,
}

impl Instance {
    pub fn best_known(&self) -> Option<f64> {
        self.fleet.as_ref()?.best_known
    }

    pub fn is_inventory(&self) -> bool {
        self.fleet.as_ref().is_some_and(|fleet| fleet.days.is_some())
    }

    /// What had no plan in a study, if it is a fleet.
    fn no_plan(&self, runs: Share, solves: Option<&Share>) -> Option<NoPlan> {
        self.fleet.as_ref().map(|_| NoPlan { runs, solves: solves.copied().unwrap_or_default() })
    }

    /// What gaps are measured from.
    pub fn benchmark(&self) -> Option<f64> {
        self.optimum.or(self.best_known())
    }
}

impl Report {
    /// Every section has the same instances, and so has a benchmark.
    pub(crate) fn instances(&self) -> Vec<&Instance> {
        match &self.benchmark {
            Some(benchmark) => benchmark.instances.iter().map(|one| &one.instance).collect(),
            None => self.sections.iter().take(1).flat_map(|section| &section.instances).collect(),
        }
    }

    pub(crate) fn wording(&self) -> Wording {
        let instances = self.instances();
        let has_only_fleets = instances.iter().all(|instance| instance.fleet.is_some());
        if has_only_fleets && !instances.is_empty() { Wording::Fleets } else { Wording::Tours }
    }

    /// How far each study is, in each section.
    pub(crate) fn counts(&self) -> impl Iterator<Item = Counts> {
        let sections =
            self.sections.iter().flat_map(Section::progress).map(|(_, counts, _)| counts);
        sections.chain(self.benchmark.as_ref().map(|benchmark| benchmark.counts))
    }
}

impl BudgetSettings {
    /// The kind of budget, as a sentence names it.
    pub fn name(&self) -> &str {
        if self.budget == "time" { "CPU time" } else { &self.budget }
    }
}

impl Section {
    /// The heuristic, T and N.
    pub fn title(&self) -> String {
        format!("{}, T = {}, N = {}", self.heuristic, self.periods, self.solutions)
    }

    pub fn has_fleets(&self) -> bool {
        self.instances.iter().any(|instance| instance.fleet.is_some())
    }

    pub fn wording(&self) -> Wording {
        let has_tours = self.instances.iter().any(|instance| instance.fleet.is_none());
        if has_tours { Wording::Tours } else { Wording::Fleets }
    }

    /// What the gaps of its instances are measured from, in words. `None` if there are no gaps.
    pub fn benchmark_name(&self) -> Option<&'static str> {
        let has = |value: fn(&Instance) -> Option<f64>| {
            self.instances.iter().any(|instance| value(instance).is_some())
        };
        match (has(|instance| instance.optimum), has(Instance::best_known)) {
            (true, true) => Some("a tour's optimum or a fleet's best known cost"),
            (true, false) => Some("the optimum"),
            (false, true) => Some("the best known cost"),
            (false, false) => None,
        }
    }

    /// All its solves on fleets, and those with no plan.
    pub fn solves(&self) -> Share {
        self.plans.iter().flatten().fold(Share::default(), |sum, plans| sum + plans.solves)
    }

    /// For each study: what it counts, its counts, and how many instances have a result.
    pub fn progress(&self) -> impl Iterator<Item = (String, Counts, usize)> {
        fn progress_of<T, O>(study: &Study<T, O>, unit: &str) -> (String, Counts, usize) {
            (format!("{} {unit}", study.name), study.counts, study.results().count())
        }
        let tests = self.consistency.iter().map(|study| progress_of(study, "tests"));
        let runs = self.adaptation.iter().map(|study| progress_of(study, "runs"));
        tests.chain(runs).chain(self.controls.iter().map(|study| progress_of(study, "controls")))
    }
}
