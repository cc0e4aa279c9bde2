//! The kind of heuristic that `solve` and `replan` use when the user names none.

use std::time::Duration;

use tourlab_problem::{Geometry, Instance};

/// More threads than this do not lower the time that `eax` needs in proportion.
const MOST_THREADS_COUNTED: usize = 8;

/// `time` is the limit of a search that may be any kind's, on so many `threads`.
pub fn default_kind(instance: &Instance, time: Option<Duration>, threads: usize) -> &'static str {
    if !instance.is_tour() {
        return "ruin_recreate";
    }
    // A table may be asymmetric or lack legs, and `lk` is the better kind for both.
    let has_coordinates = matches!(instance.geometry(), Geometry::Points(..));
    let seconds = time.unwrap_or_default().as_secs_f64() * threads.min(MOST_THREADS_COUNTED) as f64;
    if has_coordinates && seconds >= seconds_for_eax(instance.cities()) { "eax" } else { "lk" }
}

/// The CPU time from which `eax` finds shorter tours than `lk`, as fitted on TSPLIB files.
fn seconds_for_eax(cities: usize) -> f64 {
    0.3 + (cities as f64 / 7000.0).powi(4)
}
