//! The finished rows of each instance, and which of them a study's results may rest on.
//!
//! A test that breaks ends sooner than one that holds, so what has finished is a biased sample.
//! Results therefore rest on solutions or runs 0, 1, … up to the first that is not complete.
//! One with no plan is complete, and is counted and left out.

use std::collections::BTreeMap;

use super::{Counts, NoPlan, Share, Study};
use crate::stats::{mean, percent};

/// What has finished of one heuristic, T, N and instance.
#[derive(Default)]
pub(super) struct Sample {
    /// By variant and solution, the period in which each test broke, if it did.
    pub tests: BTreeMap<String, BTreeMap<u32, Vec<Option<u32>>>>,
    /// Likewise, by how many percent each break's remainder was shorter than planned.
    pub break_gains: BTreeMap<String, BTreeMap<u32, Vec<f64>>>,
    /// The runs that have every length.
    pub runs: BTreeMap<u32, Run>,
    /// The runs whose plain route is no plan, each with its adapted route if it has one.
    pub runs_without_plain: BTreeMap<u32, Option<Outcome>>,
    /// By control and run. `None` is no plan.
    pub controls: BTreeMap<String, BTreeMap<u32, Option<Outcome>>>,
    /// Of a fleet, by variant or control and run. `None` is no plan.
    pub plans: BTreeMap<String, BTreeMap<u32, Option<PlanSize>>>,
    /// Of a fleet, by their purpose in the view `no_plans`.
    pub solves: BTreeMap<String, Share>,
    /// Of a fleet, by variant.
    pub probes: BTreeMap<String, Share>,
    /// By variant, the planned and the found length with which the first test read ended.
    first_probes: BTreeMap<String, [Option<f64>; 2]>,
    /// Whether two tests of one variant ended with different lengths.
    pub probes_differ: bool,
}

impl Sample {
    /// Adds a test by its last probe.
    pub fn add_test(
        &mut self,
        variant: String,
        solution: u32,
        broke: Option<u32>,
        probe: [Option<f64>; 2],
    ) {
        self.probes_differ |= *self.first_probes.entry(variant.clone()).or_insert(probe) != probe;
        if let (Some(_), [Some(planned), Some(found)]) = (broke, probe)
            && planned != 0.0
        {
            let gains = self.break_gains.entry(variant.clone()).or_default();
            gains.entry(solution).or_default().push(100.0 * (planned - found) / planned.abs());
        }
        self.tests.entry(variant).or_default().entry(solution).or_default().push(broke);
    }

    /// A finished run's adapted route, or `Some(None)` for no plan.
    pub fn adapted(&self, run: u32) -> Option<Option<Outcome>> {
        let outcome =
            |run: &Run| Some(Outcome { length: run.adapted, cpu_seconds: run.cpu_seconds });
        self.runs.get(&run).map(outcome).or(self.runs_without_plain.get(&run).copied())
    }

    /// A fleet's finished plan, or `Some(None)` for no plan.
    pub fn plan(&self, variant: &str, run: u32) -> Option<Option<PlanSize>> {
        self.plans.get(variant)?.get(&run).copied()
    }

    /// Whether the plain or the adapted route of a run is known to be no plan.
    pub fn has_no_plan(&self, variant: &str, run: u32) -> bool {
        // Periods never lose a plan, and never begin without one.
        let decisive = if variant == "adapted" { "best_of_n" } else { variant };
        matches!(self.plan(decisive, run), Some(None))
    }
}

#[derive(Clone, Copy)]
pub(super) struct PlanSize {
    pub cost: f64,
    pub distance: f64,
    pub vehicles: f64,
}

/// One side of a comparison at equal budget.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub length: f64,
    pub cpu_seconds: f64,
}

pub(super) struct Run {
    pub plain: f64,
    pub best_of_n: f64,
    pub adapted: f64,
    /// What each of the periods 1 … T − 1 took off.
    pub gains: Vec<f64>,
    pub cpu_seconds: f64,
}

/// Assembles a study. `per_instance` gives each instance's counts, what had no plan if it is a
/// fleet, and its data. `instance_result` is called for each instance that has usable rows, and
/// `overall` once with all of those.
pub(super) fn study<P, T, O>(
    name: &str,
    per_instance: impl Iterator<Item = (Counts, Option<NoPlan>, P)>,
    instance_result: impl Fn(&P) -> T,
    overall: impl FnOnce(&[P]) -> O,
) -> Study<T, O> {
    let mut counts = Counts::default();
    let mut instances = Vec::new();
    let mut used = Vec::new();
    let mut no_plan = Vec::new();
    for (instance_counts, instance_no_plan, data) in per_instance {
        no_plan.push(instance_no_plan);
        counts.no_plan += instance_counts.no_plan;
        counts.planned += instance_counts.planned;
        counts.finished += instance_counts.finished;
        counts.used += instance_counts.used;
        instances.push((instance_counts.used > 0).then(|| instance_result(&data)));
        used.extend((instance_counts.used > 0).then_some(data));
    }
    let overall = (!used.is_empty()).then(|| overall(&used));
    if no_plan.iter().all(Option::is_none) {
        no_plan.clear();
    }
    Study { name: name.to_owned(), counts, instances, overall, no_plan }
}

/// Goes through the runs up to the first that is not complete, for which `run` gives `None`. Returns
/// those that have a plan, and the share that has none.
pub(super) fn complete_prefix<R>(
    planned: u32,
    run: impl Fn(u32) -> Option<Option<R>>,
) -> (Vec<R>, Share) {
    let complete: Vec<Option<R>> = (0..planned).map_while(run).collect();
    let of = complete.len() as u64;
    let with_plan: Vec<R> = complete.into_iter().flatten().collect();
    let count = of - with_plan.len() as u64;
    (with_plan, Share { count, of })
}

/// The unweighted mean of a value over the instances that have it.
pub(super) fn average<P>(per_instance: &[P], value_of: impl Fn(&P) -> Option<f64>) -> Option<f64> {
    let values: Vec<f64> = per_instance.iter().filter_map(value_of).collect();
    (!values.is_empty()).then(|| mean(&values))
}

/// By how many percent the mean length is above the optimum, or the best known cost.
pub(super) fn gap(lengths: &[f64], benchmark: Option<f64>) -> Option<f64> {
    benchmark.map(|benchmark| percent(mean(lengths) - benchmark, benchmark))
}
