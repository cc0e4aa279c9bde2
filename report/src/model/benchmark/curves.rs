//! What the traces say: convergence, time to target and the primal integral.

use std::collections::BTreeSet;

use super::sample::{Run, Runs};
use super::{Band, BenchmarkInstance, Target};

/// The curves begin so many powers of ten before the limit.
const DECADES: i32 = 4;
const MOMENTS_PER_DECADE: i32 = 10;

/// Evenly spaced on a logarithmic axis up to the limit, and on to the last new best if that is later.
pub fn moments(all: &[Vec<Runs>]) -> Vec<f64> {
    let moment = |step| libm::pow(10.0, f64::from(step) / f64::from(MOMENTS_PER_DECADE));
    let runs = all.iter().flatten().flat_map(Runs::values);
    let last =
        runs.filter_map(|run| run.new_bests.last()).fold(1.0, |last, best| best.moment.max(last));
    let earlier = (-DECADES * MOMENTS_PER_DECADE..).map(moment).take_while(|&moment| moment < last);
    earlier.chain([last]).collect()
}

/// The value with this share of the sorted values at or below it.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((share * sorted.len() as f64).ceil() as usize).max(1) - 1]
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

/// It uses the runs whose number is finished on every instance.
pub fn convergence(
    instances: &[BenchmarkInstance],
    runs: &[Runs],
    moments: &[f64],
) -> Vec<Option<Band>> {
    let is_complete = |number: &&u32| runs.iter().all(|runs| runs.contains_key(number));
    let numbers = BTreeSet::from_iter(runs[0].keys().filter(is_complete));
    let band = |&moment: &f64| {
        let mean_gap = |number: &&u32| {
            let gap = |(instance, runs): (&BenchmarkInstance, &Runs)| {
                instance.gap(runs[number].length_at(moment)?)
            };
            let sum: Option<f64> = instances.iter().zip(runs).map(gap).sum();
            sum.map_or(f64::INFINITY, |sum| sum / instances.len() as f64)
        };
        let gaps = sorted(numbers.iter().map(mean_gap));
        let finite = |value: f64| Some(value).filter(|value| value.is_finite());
        let middle = [gaps.len().checked_sub(1)? / 2, gaps.len() / 2];
        Some(Band {
            median: finite((gaps[middle[0]] + gaps[middle[1]]) / 2.0)?,
            low: quantile(&gaps, 0.1),
            high: finite(gaps[gaps.len() - (gaps.len() as f64 * 0.1).ceil() as usize]),
        })
    };
    moments.iter().map(band).collect()
}

pub fn target(instances: &[BenchmarkInstance], runs: &[Runs], moments: &[f64], gap: f64) -> Target {
    let arrivals = instances.iter().zip(runs).flat_map(|(instance, runs)| {
        runs.values().map(move |run| {
            let first = run.new_bests.iter().find(|best| instance.is_within(best.length, gap));
            first.map_or(f64::INFINITY, |best| best.moment)
        })
    });
    let arrivals = sorted(arrivals);
    let reached = |&moment: &f64| {
        arrivals.partition_point(|&arrival| arrival <= moment) as f64 / arrivals.len().max(1) as f64
    };
    let median = (!arrivals.is_empty()).then(|| quantile(&arrivals, 0.5));
    Target {
        gap,
        reached: moments.iter().map(reached).collect(),
        median: median.filter(|median| median.is_finite()),
    }
}

/// The mean over the limit of the primal gap, in percent. That gap is 100% while there is no solution,
/// and else the excess over the best known as a share of the larger of the two lengths.
pub fn primal_integral(instance: &BenchmarkInstance, run: &Run) -> f64 {
    let mut integral = 0.0;
    let mut since = 0.0;
    let mut gap = 1.0;
    for best in run.new_bests.iter().take_while(|best| best.moment < 1.0) {
        integral += gap * (best.moment - since);
        since = best.moment;
        gap = match instance.best_known {
            Some(known) if best.length <= known => 0.0,
            Some(known) => ((best.length - known) / best.length.abs().max(known.abs())).min(1.0),
            None => 1.0,
        };
    }
    100.0 * (integral + gap * (1.0 - since))
}
