//! The best, the mean and the gaps of each heuristic, on each instance and over all.

use super::curves::primal_integral;
use super::sample::Runs;
use super::{BenchmarkHeuristic, BenchmarkInstance, InstanceResult, OverallResult};
use crate::stats::{Statistic, mean};

fn lengths(runs: &Runs) -> Vec<f64> {
    runs.values().filter_map(|run| run.length).collect()
}

/// `None` with no run. The excess is left to [`set_excesses`].
pub fn on_instance(instance: &BenchmarkInstance, runs: &Runs) -> Option<InstanceResult> {
    runs.first_key_value()?;
    let lengths = lengths(runs);
    let best = lengths.iter().copied().reduce(f64::min);
    let mean_length = best.map(|_| mean(&lengths));
    let integrals = Vec::from_iter(runs.values().map(|run| primal_integral(instance, run)));
    Some(InstanceResult {
        runs: runs.len() as u64,
        no_plan: (runs.len() - lengths.len()) as u64,
        at_best_known: lengths.iter().filter(|&&length| instance.is_within(length, 0.0)).count()
            as u64,
        best,
        mean: mean_length,
        worst: lengths.iter().copied().reduce(f64::max),
        best_gap: best.and_then(|length| instance.gap(length)),
        mean_gap: mean_length.and_then(|length| instance.gap(length)),
        excess: None,
        primal_integral: mean(&integrals),
        cpu_seconds: mean(&Vec::from_iter(runs.values().map(|run| run.cpu_seconds))),
    })
}

pub fn overall(
    instances: &[BenchmarkInstance],
    runs: &[Runs],
    results: &[Option<InstanceResult>],
) -> Option<OverallResult> {
    let gaps = instances.iter().zip(runs).filter_map(|(instance, runs)| {
        let gaps: Vec<f64> =
            lengths(runs).into_iter().map(|length| instance.gap(length)).collect::<Option<_>>()?;
        (!gaps.is_empty()).then_some(gaps)
    });
    let gaps = Vec::from_iter(gaps);
    gaps.first()?;
    let best_gaps = gaps.iter().map(|gaps| gaps.iter().copied().fold(f64::INFINITY, f64::min));
    let mean_of = |value: fn(&InstanceResult) -> f64| {
        mean(&Vec::from_iter(results.iter().flatten().map(value)))
    };
    Some(OverallResult {
        instances: gaps.len() as u64,
        mean_gap: Statistic::average(gaps.iter().map(|gaps| Statistic::mean(gaps))).estimate(),
        best_gap: mean(&Vec::from_iter(best_gaps)),
        primal_integral: mean_of(|result| result.primal_integral),
        cpu_seconds: mean_of(|result| result.cpu_seconds),
    })
}

pub fn set_excesses(heuristics: &mut [BenchmarkHeuristic], instances: usize) {
    for instance in 0..instances {
        let results = heuristics.iter_mut().filter_map(|one| one.instances[instance].as_mut());
        let complete = Vec::from_iter(results.filter(|result| result.no_plan == 0));
        let lowest = complete.iter().filter_map(|result| result.mean).fold(f64::INFINITY, f64::min);
        for result in complete {
            result.excess = match result.mean {
                Some(mean) if mean == lowest => Some(0.0),
                Some(mean) if lowest != 0.0 => Some(100.0 * (mean - lowest) / lowest.abs()),
                _ => None,
            };
        }
    }
}
