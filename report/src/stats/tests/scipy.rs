//! The literal values are SciPy 1.17's, from the function that each test names.

use tourlab_problem::Seed;

use crate::stats::distribution::{chi_squared_tail, t_critical_value};
use crate::stats::proportion::wilson;
use crate::stats::{
    Estimate, Method, RouteOutcomes, Statistic, critical_difference, friedman, holm, mann_whitney,
    pairs, proportion, wilcoxon,
};

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-8 * b.abs();
    let same = found.len() == expected.len() && found.iter().zip(expected).all(near);
    assert!(same, "{found:?} is not {expected:?}");
}

fn floats(values: impl IntoIterator<Item = i32>) -> Vec<f64> {
    values.into_iter().map(f64::from).collect()
}

#[test]
fn t_ppf() {
    assert_near(
        &[1.0, 2.0, 3.7, 9.0, 99.0, 2499.5, 1e6].map(t_critical_value),
        &[12.70620474, 4.30265273, 2.867520707, 2.262157163, 1.984216952, 1.960913535, 1.959966357],
    );
}

#[test]
fn chi2_sf() {
    for (x, freedom, p) in [
        (0.5, 1, 0.4795001222),
        (7.0, 2, 0.03019738342),
        (20.0, 9, 0.01791240453),
        (5.0, 30, 0.9999999308),
        (300.0, 12, 4.695957896e-57),
        (1100.0, 999, 0.01381846753),
    ] {
        assert_near(&[chi_squared_tail(x, freedom)], &[p]);
    }
}

#[test]
fn binomtest_proportion_ci_wilson() {
    assert_near(&wilson(0.15, 20.0), &[0.0523687459, 0.3604188647]);
    // The count is that of the routes, however many tests each has had.
    let all = |held, instances| {
        proportion(&vec![RouteOutcomes { held: vec![held; 20], seed: Seed(1) }; instances], 5)
    };
    assert_near(&all(0, 1).interval.unwrap(), &[0.0, 0.1611251581]);
    assert_near(&all(5, 5).interval.unwrap(), &[0.9630065018, 1.0]);
}

#[test]
fn mannwhitneyu() {
    for (first, second, u, p) in [
        // Exact.
        (floats(1..5), floats(5..9), 0.0, 0.02857142857),
        (floats([19, 22, 16, 29, 24]), floats([20, 11, 17, 12]), 17.0, 0.1111111111),
        (
            floats([1, 4, 9]),
            floats([2, 3, 5, 6, 7, 8].into_iter().chain(10..16)),
            8.0,
            0.1802197802,
        ),
        (floats([1, 4]), floats([2, 3]), 2.0, 1.0),
        // With ties, or too large.
        (floats([1, 2, 2, 3, 5, 5]), floats([2, 3, 5, 6, 6, 7, 9]), 7.5, 0.05967448644),
        (floats([1; 3]), floats([2; 3]), 0.0, 0.0468541776),
        (floats((0..18).step_by(2)), floats((5..23).step_by(2)), 21.0, 0.09339767453),
        (floats(0..100), floats(90..190), 50.0, 1.141738436e-33),
        (floats([7; 9]), floats([7; 9]), 40.5, 1.0),
    ] {
        let test = mann_whitney(&first, &second);
        let swapped = mann_whitney(&second, &first);
        assert_near(&[test.u, test.p, swapped.p, test.effect + swapped.effect], &[u, p, p, 1.0]);
    }
    let apart = mann_whitney(&floats(1..5), &floats(5..9));
    assert_near(&[apart.effect, apart.smallest_possible_p], &[1.0, apart.p]);
}

#[test]
fn friedmanchisquare_and_binomtest() {
    let friedman = |blocks: &[Vec<f64>]| friedman(blocks, Seed(1));
    let blocks =
        [[1, 2, 3, 4], [2, 2, 5, 3], [1, 4, 3, 3], [7, 9, 8, 10], [3, 3, 3, 6]].map(floats);
    let test = friedman(&blocks);
    assert_near(&test.mean_ranks, &[1.3, 2.5, 2.7, 3.5]);
    assert_near(&[test.chi_squared], &[8.454545455]);
    assert_eq!(friedman(&blocks[..2]).p, None);
    assert_eq!(friedman(&[[0, 1, 1], [0, 1, 1], [1; 3], [1; 3]].map(floats)).p, None);

    let two = friedman(&[[1, 2], [1, 2], [3, 3], [1, 2], [1, 2]].map(floats));
    assert_near(&[two.chi_squared, two.p.unwrap().0], &[4.0, 0.125]);
    for treatments in [2, 3] {
        let same = friedman(&vec![vec![1.0; treatments]; 4]);
        assert_eq!((same.chi_squared, same.p), (0.0, Some((1.0, Method::Exact))));
    }

    // These three cancel out, and one more block has the treatments in order: χ² = 2 / 901.
    let mut many = vec![[[1, 2, 3], [2, 3, 1], [3, 1, 2]].map(floats); 300].concat();
    many.push(floats([1, 2, 3]));
    let (p, method) = friedman(&many).p.unwrap();
    assert_eq!(method, Method::ChiSquared);
    assert_near(&[p], &[libm::exp(-1.0 / 901.0)]);
}

/// SciPy was given the ranks, `permutation_type="samples"` and every permutation. Its statistic was
/// the sum of the squared rank sums, and for a pair the absolute difference of theirs.
#[test]
fn permutation_test() {
    let check = |blocks: &[Vec<f64>], expected: f64, of_pairs: &[f64]| {
        let (p, method) = friedman(blocks, Seed(1)).p.unwrap();
        assert_eq!(method, Method::Exact);
        assert_near(&[p], &[expected]);
        let pairs = pairs(blocks);
        assert_near(&Vec::from_iter(pairs.iter().map(|pair| pair.p)), of_pairs);
        assert_near(&Vec::from_iter(pairs.iter().map(|pair| pair.p_holm)), &holm(of_pairs));
    };
    // The χ² approximation has 0.0498, 0.0686 and 0.0062 for these.
    check(
        &[[1, 2, 3]; 3].map(floats),
        0.027777777778,
        &[0.305555555556, 0.009259259259, 0.305555555556],
    );
    check(
        &[[1, 2, 3, 4], [2, 2, 5, 3], [1, 4, 3, 3], [7, 9, 8, 10]].map(floats),
        0.057002314815,
        &[
            0.108892746914,
            0.05787037037,
            0.009162808642,
            0.844039351852,
            0.461130401235,
            0.634548611111,
        ],
    );
    check(
        &[[1, 2, 3], [1, 2, 3], [1, 3, 2], [1, 2, 2], [4, 5, 6], [1, 2, 3]].map(floats),
        0.001543209877,
        &[0.031550068587, 0.000943072702, 0.413580246914],
    );
}

/// SciPy's 200,000 random permutations gave 0.0136, and the χ² approximation 0.0323.
#[test]
fn permutation_test_at_random() {
    let block = |i: i32| floats((0..10).map(|j| (j * (i + 1) * 7 + i * i) % 10 + j));
    let mut blocks = [0, 1, 2, 3].map(block);
    let (p, method) = friedman(&blocks, Seed(1)).p.unwrap();
    assert_eq!(method, Method::Permutation);
    assert!((p - 0.0136).abs() < 0.004, "{p} is over three standard errors away");
    blocks.reverse();
    assert_eq!(friedman(&blocks, Seed(1)).p, Some((p, method)));
}

/// SciPy has no Holm's correction, so these are worked out from its definition.
#[test]
fn holm_steps_down_and_keeps_the_order() {
    assert_near(&holm(&[0.04, 0.01, 0.035, 0.005, 0.9]), &[0.105, 0.04, 0.105, 0.025, 0.9]);
    assert_near(&holm(&[0.6, 0.7]), &[1.0, 1.0]);
}

/// For k, SciPy was given the first-order terms of the ratio.
#[test]
fn ttest_confidence_interval() {
    let x = floats([12, 15, 11, 19, 14, 13]);
    let y = [11.0, 13.0, 11.0, 15.0, 12.0, 12.5];
    let gains: Vec<f64> = x.iter().zip(y).map(|(x, y)| x - y).collect();
    let ends = |moment: Statistic| moment.estimate().interval.unwrap();
    assert_near(&ends(Statistic::mean(&x)), &[11.03174777, 16.96825223]);
    assert_near(&ends(Statistic::paired(&gains, &x)), &[2.889151239, 19.72989638]);
    assert_near(&ends(Statistic::unpaired(&y, &x)), &[-8.267833337, 30.88688096]);
    let halves = [Statistic::mean(&x), Statistic::mean(&y.map(|y| -y))];
    let welch = ends(Statistic::average(halves.into_iter())).map(|end| 2.0 * end);
    assert_near(&welch, &[-1.457429454, 4.62409612]);
}

#[test]
fn what_does_not_vary_is_exact_and_too_little_has_no_interval() {
    let exact = |value| Estimate::new(value, Some([value; 2]));
    assert_eq!(Statistic::mean(&[0.1; 3]).estimate(), exact(0.1));
    assert_eq!(Statistic::paired(&[0.0; 3], &[0.0; 3]).non_negative_estimate(), exact(0.0));
    assert_eq!(Statistic::unpaired(&[0.0; 3], &[0.0; 3]).estimate(), exact(0.0));
    assert_eq!(Statistic::mean(&[1.0, 2.0]).estimate(), Estimate::new(1.5, None));
    assert_eq!(proportion(&[RouteOutcomes { held: vec![1, 4], seed: Seed(1) }], 5).interval, None);
}

#[test]
fn negated_lengths_mirror_k_and_its_interval() {
    let ours = [3, 9, 4, 1];
    let theirs = [20, 31, 17, 25];
    for k in [Statistic::paired, Statistic::unpaired] {
        let [plus, minus] = [1, -1].map(|sign| {
            let [ours, theirs] = [ours, theirs].map(|all| floats(all.map(|length| sign * length)));
            k(&ours, &theirs).estimate()
        });
        let [low, high] = minus.interval.unwrap();
        assert_near(&[-minus.value], &[plus.value]);
        assert_near(&[-high, -low], &plus.interval.unwrap());
    }
}

#[test]
fn wilcoxon_with_its_defaults() {
    for (differences, p) in [
        (floats([1, 2, 3, 4, 5, 6]), 0.03125),
        (floats([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]), 0.04125976562),
        (floats([0, 1, 1, -2, 3, 3, 3, 5, 0]), 0.078125),
        (floats((0..20).map(|step| step % 7 - 2)), 0.07279323715),
        (floats((1..61).map(|step| if step % 3 == 0 { -step } else { step })), 0.03590012322),
        (floats([3, -3]), 1.0),
    ] {
        assert_near(&[wilcoxon(&differences)], &[p]);
    }
    assert_eq!(wilcoxon(&[0.0; 8]), 1.0);
}

#[test]
fn studentized_range_ppf() {
    for (treatments, blocks, difference) in
        [(2, 6, 0.80015194606), (3, 1, 3.3144931554), (5, 30, 1.1136092237), (40, 12, 18.55411738)]
    {
        assert_near(&[critical_difference(treatments, blocks)], &[difference]);
    }
}
