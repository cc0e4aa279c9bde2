//! The heuristics of a benchmark against each other: ranks, and tests of each pair.

use tourlab_problem::Seed;

use super::sample::Runs;
use super::{BenchmarkHeuristic, BenchmarkPair, BenchmarkRanking, InstanceResult};
use crate::stats::{
    MAX_PAIRED_TREATMENTS, SIGNIFICANCE_LEVEL, critical_difference, friedman, holm, mann_whitney,
    mean, wilcoxon,
};

/// On each instance, fewer runs with no plan come first, and then the lower mean.
pub fn ranking(heuristics: &[BenchmarkHeuristic], seed: Seed) -> Option<BenchmarkRanking> {
    let [first, _, ..] = heuristics else { return None };
    let key = |result: &InstanceResult| {
        [result.no_plan as f64 / result.runs as f64, result.mean.unwrap_or(f64::INFINITY)]
    };
    let block = |instance: usize| {
        let keys = heuristics.iter().map(|one| one.instances[instance].as_ref().map(key));
        let keys: Vec<[f64; 2]> = keys.collect::<Option<_>>()?;
        let mut sorted = keys.clone();
        sorted.sort_by(|a, b| a.partial_cmp(b).expect("no length is NaN"));
        Some(Vec::from_iter(
            keys.iter().map(|key| sorted.partition_point(|other| other < key) as f64),
        ))
    };
    let blocks = Vec::from_iter((0..first.instances.len()).filter_map(block));
    let test = (!blocks.is_empty()).then(|| friedman(&blocks, seed))?;
    let (p, p_method) = test.p.unzip();
    Some(BenchmarkRanking {
        instances: blocks.len(),
        mean_ranks: test.mean_ranks,
        chi_squared: test.chi_squared,
        p,
        p_method,
        critical_difference: critical_difference(heuristics.len(), blocks.len()),
    })
}

/// Every pair that shares an instance, or none if the heuristics are too many.
pub fn pairs(heuristics: &[BenchmarkHeuristic], runs: &[Vec<Runs>]) -> Vec<BenchmarkPair> {
    let count = if heuristics.len() > MAX_PAIRED_TREATMENTS { 0 } else { heuristics.len() };
    let indices = (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b]));
    let mut pairs = Vec::from_iter(indices.filter_map(|both| pair(heuristics, runs, both)));
    let adjusted = holm(&Vec::from_iter(pairs.iter().map(|pair| pair.p)));
    for (pair, p_holm) in pairs.iter_mut().zip(adjusted) {
        pair.p_holm = p_holm;
        pair.differ = p_holm <= SIGNIFICANCE_LEVEL;
    }
    pairs
}

fn pair(
    heuristics: &[BenchmarkHeuristic],
    runs: &[Vec<Runs>],
    [a, b]: [usize; 2],
) -> Option<BenchmarkPair> {
    let gaps =
        |index: usize| heuristics[index].instances.iter().map(|result| result.as_ref()?.mean_gap);
    let differences = Vec::from_iter(gaps(a).zip(gaps(b)).filter_map(|(a, b)| Some(b? - a?)));
    let difference = differences.first().map(|_| mean(&differences))?;
    let [better, worse] = if difference >= 0.0 { [a, b] } else { [b, a] };
    let [wins, ties, losses] = outcomes(&runs[better], &runs[worse]);
    Some(BenchmarkPair {
        better,
        worse,
        instances: differences.len(),
        gap_difference: difference.abs(),
        p: wilcoxon(&differences),
        p_holm: 1.0,
        differ: false,
        wins,
        ties,
        losses,
    })
}

/// Wins, ties and losses, by a test of the runs on each instance. No plan is worse than any length.
fn outcomes(ours: &[Runs], theirs: &[Runs]) -> [u64; 3] {
    let lengths =
        |runs: &Runs| Vec::from_iter(runs.values().map(|run| run.length.unwrap_or(f64::INFINITY)));
    let shared =
        ours.iter().zip(theirs).filter(|(ours, theirs)| !ours.is_empty() && !theirs.is_empty());
    let tests =
        Vec::from_iter(shared.map(|(ours, theirs)| mann_whitney(&lengths(ours), &lengths(theirs))));
    let mut counts = [0; 3];
    for (test, p) in tests.iter().zip(holm(&Vec::from_iter(tests.iter().map(|test| test.p)))) {
        let outcome = match p <= SIGNIFICANCE_LEVEL {
            true if test.effect > 0.5 => 0,
            true => 2,
            false => 1,
        };
        counts[outcome] += 1;
    }
    counts
}
