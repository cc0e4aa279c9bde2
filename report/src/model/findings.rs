//! What the three studies found, on one instance and over all. Every k and gap is in percent.

use serde::{Deserialize, Serialize};

use super::NoPlan;
use crate::stats::Estimate;

/// What one study found in a section: a `T` on each instance, and an `O` over all.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Study<T, O = T> {
    /// The variant, or the control.
    pub name: String,
    /// Tests or runs, over all instances.
    pub counts: Counts,
    /// In the order of the section's instances. `None` until an instance has a result.
    pub instances: Vec<Option<T>>,
    /// The result over all instances that have one. Each weighs the same, however far it has come.
    pub overall: Option<O>,
    /// For each instance, `None` for a tour. Empty if all are tours.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub no_plan: Vec<Option<NoPlan>>,
}

impl<T, O> Study<T, O> {
    /// The results of the instances that have one.
    pub fn results(&self) -> impl Iterator<Item = &T> {
        self.instances.iter().flatten()
    }

    /// What had no plan on all fleets together. `None` if there is no fleet.
    pub fn all_no_plan(&self) -> Option<NoPlan> {
        (!self.no_plan.is_empty()).then(|| NoPlan::total(self.no_plan.iter().flatten().copied()))
    }

    /// Whether it is complete, and has no result since nothing that it compares has a plan.
    pub fn has_only_no_plan(&self) -> bool {
        self.counts.no_plan == self.counts.planned && self.overall.is_none()
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Counts {
    pub planned: u64,
    pub finished: u64,
    /// The finished tests or runs that the results rest on.
    pub used: u64,
    /// Those that are left out for good, as they have no plan. They count as finished.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub no_plan: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Counts {
    /// Whether the results may still change.
    pub fn is_partial(self) -> bool {
        self.used + self.no_plan < self.planned
    }
}

/// The tests of the routes of one variant.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct TestResults {
    pub routes: u64,
    pub tests: u64,
    /// b(t) for t = 1 … T − 1, summed over the routes.
    pub breaks: Vec<u64>,
    pub consistent: u64,
    pub con: Estimate,
    /// c(t) for t = 0 … T − 1.
    pub curve: Vec<u64>,
    /// The same as shares of the tests. The last is con_H.
    pub shares: Vec<f64>,
    /// By how many percent of its planned length a break's remainder was shorter, as a mean.
    #[serde(default)]
    pub break_gain: Option<f64>,
}

/// The adaptation runs of one instance.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Improvement {
    pub plain_mean: Estimate,
    pub best_of_n_mean: Estimate,
    pub adapted_mean: Estimate,
    pub effective: EffectiveRun,
    #[serde(flatten)]
    pub gains: Gains,
}

/// The first of the runs with the largest plain − adapted.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct EffectiveRun {
    pub run: u32,
    pub plain: f64,
    pub adapted: f64,
    pub k: f64,
}

/// The results of adaptation that have a meaning over several instances too.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Gains {
    pub runs: u64,
    pub k: Estimate,
    /// With `k_of_periods` it adds up to k.
    pub k_of_best_of_n: Estimate,
    pub k_of_periods: Estimate,
    /// For t = 1 … T − 1. They add up to `k_of_periods`.
    pub k_by_period: Vec<Estimate>,
    /// How far each of the three means is above the optimum, over the instances where that is
    /// known.
    pub plain_gap: Option<f64>,
    pub best_of_n_gap: Option<f64>,
    pub adapted_gap: Option<f64>,
    /// The mean CPU time of a run.
    pub cpu_seconds: f64,
}

/// One control against the adaptation runs whose budgets it got, on one instance.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Comparison {
    pub control_mean: Estimate,
    pub adapted_mean: Estimate,
    #[serde(flatten)]
    pub margin: Margin,
    /// Mann and Whitney's U of the adapted lengths.
    pub u: f64,
    /// Vargha and Delaney's A: the chance that an adapted route is the shorter.
    pub effect: f64,
    /// `None` if no order of so few runs could be significant, or the heuristic is deterministic.
    pub p: Option<f64>,
    /// p with Holm's correction over the section's instances and controls.
    pub p_holm: Option<f64>,
    pub verdict: Verdict,
}

/// The results of a comparison that have a meaning over several instances too.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Margin {
    pub runs: u64,
    pub k: Estimate,
    pub control_gap: Option<f64>,
    pub adapted_gap: Option<f64>,
    /// The mean CPU time of an adaptation run.
    pub cpu_seconds: f64,
    /// The mean CPU time of a control's run.
    #[serde(default)]
    pub control_cpu_seconds: f64,
}

/// One control over all instances.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct OverallComparison {
    #[serde(flatten)]
    pub margin: Margin,
    pub wins: usize,
    pub ties: usize,
    pub losses: usize,
    /// "Better" takes only one win and no loss, so people are shown `outcome` in its place.
    pub verdict: Verdict,
    /// The verdict with its counts, such as "better on 1 of 10".
    #[serde(default)]
    pub outcome: String,
}

/// A control as a sentence names it.
pub(crate) fn control_name(control: &str) -> &str {
    if control == "long_run" { "one long run" } else { control }
}

/// How adaptation fares against a control.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Better,
    /// No difference is shown, which does not show that there is none.
    Tie,
    Worse,
    /// Better on one instance and worse on another.
    Mixed,
    TooFewRuns,
}
