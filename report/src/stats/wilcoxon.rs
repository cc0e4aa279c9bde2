//! Wilcoxon's signed-rank test of whether paired differences lie around zero.

use super::distribution::normal_tail;
use super::ranks::ranks;

/// Up to so many differences get the exact p, as in SciPy: the first number if they have no ties and
/// no zeros, and else the second.
const MAX_EXACT: [usize; 2] = [50, 13];

/// The two-sided p. Differences of zero are left out.
pub(crate) fn wilcoxon(differences: &[f64]) -> f64 {
    let unequal =
        Vec::from_iter(differences.iter().copied().filter(|&difference| difference != 0.0));
    if unequal.is_empty() {
        return 1.0;
    }
    let (ranks, ties) = ranks(&Vec::from_iter(unequal.iter().map(|difference| difference.abs())));
    let count = unequal.len() as f64;
    let total = count * (count + 1.0) / 2.0;
    let positive: f64 =
        ranks.iter().zip(&unequal).filter(|pair| *pair.1 > 0.0).map(|pair| pair.0).sum();
    let lesser = positive.min(total - positive);
    let has_ties = ties > 0.0 || unequal.len() < differences.len();
    let tail = if differences.len() <= MAX_EXACT[usize::from(has_ties)] {
        exact_tail(&ranks, lesser)
    } else {
        let variance = total * (2.0 * count + 1.0) / 12.0 - ties / 48.0;
        normal_tail((total / 2.0 - lesser) / variance.sqrt())
    };
    (2.0 * tail).min(1.0)
}

/// The chance that ranks, each taken with the chance of a half, sum to `limit` at most.
fn exact_tail(ranks: &[f64], limit: f64) -> f64 {
    // Sums are doubled, so that the ranks of ties are whole too.
    let mut chances = vec![0.0; (2.0 * limit) as usize + 1];
    chances[0] = 1.0;
    for rank in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for sum in (0..chances.len()).rev() {
            let with_rank = sum.checked_sub(rank).map_or(0.0, |rest| chances[rest]);
            chances[sum] = (chances[sum] + with_rank) / 2.0;
        }
    }
    chances.iter().sum()
}
