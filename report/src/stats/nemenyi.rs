//! Nemenyi's critical difference: how far apart two mean ranks must be to differ.

use std::f64::consts::{SQRT_2, TAU};

use libm::{exp, pow};

use super::SIGNIFICANCE_LEVEL;
use super::distribution::normal_tail;

/// For so many treatments, each ranked in every block.
pub(crate) fn critical_difference(treatments: usize, blocks: usize) -> f64 {
    let k = treatments as f64;
    critical_range(k) / SQRT_2 * (k * (k + 1.0) / (6.0 * blocks as f64)).sqrt()
}

/// The range that `count` standard normal values exceed with the chance of the significance level.
fn critical_range(count: f64) -> f64 {
    let mut bounds = [0.0, 20.0];
    for _ in 0..45 {
        let middle = (bounds[0] + bounds[1]) / 2.0;
        bounds[usize::from(chance_of_range_within(middle, count) > 1.0 - SIGNIFICANCE_LEVEL)] =
            middle;
    }
    bounds[0]
}

/// An integral over the least value. The integrand is smooth and dies away at both ends, so equal
/// steps give it to about twelve digits.
fn chance_of_range_within(range: f64, count: f64) -> f64 {
    const STEP: f64 = 0.05;
    let density = |least: f64| {
        let others_within = pow(normal_tail(least) - normal_tail(least + range), count - 1.0);
        count * exp(-least * least / 2.0) / TAU.sqrt() * others_within
    };
    (-180..=180).map(|step| density(f64::from(step) * STEP)).sum::<f64>() * STEP
}
