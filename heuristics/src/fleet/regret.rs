//! Parallel insertion: of all waiting jobs the most urgent goes next, to its cheapest place.
//!
//! With a depth of 1 that is the cheapest job. With a depth of k it is the one with the greatest
//! *regret*: what its next k − 1 routes cost more than its best (Ropke and Pisinger, 2006). Shipments
//! on board go before all that, and then jobs with fewer than k routes, those with the fewest first.

use tourlab_problem::Node;

use super::data::Data;
use super::routes::{Placement, Routes};
use crate::Meter;

/// A job, and its cheapest placement in each route that can take it, the cheapest first.
pub struct Waiting {
    job: Node,
    options: Vec<Placement>,
}

impl Waiting {
    /// `None` if it fits nowhere.
    pub fn cheapest(&self) -> Option<i64> {
        Some(self.options.first()?.cost)
    }
}

/// Inserts what it can of `jobs`, and leaves the others there. `noise` is added to the cost of each
/// placement.
pub fn insert(
    routes: &mut Routes,
    jobs: &mut Vec<Node>,
    depth: usize,
    noise: impl FnMut() -> i64,
    meter: &mut Meter,
) {
    let data = routes.data;
    insert_as_chosen(routes, jobs, |waiting| most_urgent(data, waiting, depth), noise, meter);
}

/// The same, where `choose` gives the index of the next job, which must fit somewhere.
pub fn insert_as_chosen(
    routes: &mut Routes,
    jobs: &mut Vec<Node>,
    mut choose: impl FnMut(&[Waiting]) -> Option<usize>,
    mut noise: impl FnMut() -> i64,
    meter: &mut Meter,
) {
    let mut price = |routes: &Routes, job, route| {
        let placement = routes.cheapest_in(job, route)?;
        Some(Placement { cost: placement.cost + noise(), ..placement })
    };
    let mut waiting = Vec::with_capacity(jobs.len());
    for &job in jobs.iter() {
        if routes.charge(meter).should_stop() {
            return;
        }
        let options = routes.candidates().filter_map(|route| price(routes, job, route));
        let mut options = Vec::from_iter(options);
        options.sort_unstable();
        routes.add_work(10 + 2 * options.len());
        waiting.push(Waiting { job, options });
    }
    while let Some(next) = choose(&waiting) {
        let Waiting { job, options } = waiting.remove(next);
        let changed = options[0].route;
        let was_empty = routes[changed].is_empty();
        routes.insert(job, options[0]);
        let opened = routes.empty_route(routes[changed].vehicle_type).filter(|_| was_empty);
        if waiting.is_empty() || routes.charge(meter).should_stop() {
            break;
        }
        for Waiting { job, options } in &mut waiting {
            options.retain(|option| option.route != changed);
            for route in [changed].into_iter().chain(opened) {
                if let Some(new) = price(routes, *job, route) {
                    options.insert(options.partition_point(|other| *other < new), new);
                }
            }
            routes.add_work(6 + options.len() / 2);
        }
    }
    *jobs = waiting.iter().map(|waiting| waiting.job).collect();
}

/// The index of the job to insert next, if any can be.
fn most_urgent(data: &Data, waiting: &[Waiting], depth: usize) -> Option<usize> {
    let urgency = |(index, Waiting { job, options }): (usize, &Waiting)| {
        let cheapest = options.first()?.cost;
        let regrets = options.iter().take(depth).map(|option| option.cost - cheapest);
        let regret = regrets.fold(0, i64::saturating_add);
        let is_free = data.carrier_of(*job).is_none();
        Some((is_free, options.len().min(depth), -regret, cheapest, index))
    };
    waiting.iter().enumerate().filter_map(urgency).min().map(|(.., index)| index)
}
