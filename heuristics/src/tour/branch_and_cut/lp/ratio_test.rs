//! Chooses the variable that enters the basis in a step of the dual simplex method.
//!
//! As the duals move, reduced costs reach zero one after another. While the objective still rises, a
//! variable is passed by flipping it to its other bound. Of several that reach zero at almost the same
//! point, the one with the largest pivot enters, as Harris proposed.

use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE};

/// A variable whose reduced cost moves toward zero.
#[derive(Clone, Copy)]
pub struct Breakpoint {
    pub variable: u32,
    /// How far its reduced cost is from zero, and how fast it gets there.
    pub distance: f64,
    pub speed: f64,
    /// Between its bounds.
    pub range: f64,
}

/// `slope` is how far the leaving variable is outside its bounds. Those that are passed go into `flips`.
/// `None` means that the objective rises for ever, so the programme has no solution.
pub fn entering(
    breakpoints: &mut Vec<Breakpoint>,
    mut slope: f64,
    flips: &mut Vec<u32>,
) -> Option<Breakpoint> {
    flips.clear();
    while !breakpoints.is_empty() {
        let reach = |point: &Breakpoint| (point.distance.max(0.0) + DUAL_TOLERANCE) / point.speed;
        let step = breakpoints.iter().map(reach).fold(f64::INFINITY, f64::min);
        let is_reached = |point: &Breakpoint| point.distance / point.speed <= step;
        let reached = || breakpoints.iter().copied().filter(is_reached);
        slope -= reached().map(|point| point.speed * point.range).sum::<f64>();
        if slope <= PRIMAL_TOLERANCE {
            return reached().max_by(|a, b| a.speed.total_cmp(&b.speed));
        }
        let passed_before = flips.len();
        flips.extend(reached().map(|point| point.variable));
        if flips.len() == passed_before {
            break;
        }
        breakpoints.retain(|point| !is_reached(point));
    }
    None
}
