//! The `grasp` kind on fleets. Each iteration inserts jobs where they are cheapest, in an order drawn
//! from a restricted candidate list, and then descends to a local optimum.

use tourlab_problem::Rng;
use tourlab_problem::fleet::Plan;

use super::best::Best;
use super::data::Data;
use super::descent::descend;
use super::regret::{self, Waiting};
use super::repair::complete;
use super::routes::Routes;
use crate::tour::grasp::Grasp;
use crate::tour::strategy::Strategy;
use crate::{Failure, FleetHeuristic, FleetTask, Meter};

/// A construction prices every waiting job after each insertion, which takes seconds at this size.
const MAX_CUSTOMERS: usize = 5_000;

impl FleetHeuristic for Grasp {
    fn max_customers(&self) -> usize {
        MAX_CUSTOMERS
    }

    fn ends_by_itself(&self) -> bool {
        false
    }

    fn solve(&self, task: FleetTask, meter: &mut Meter) -> Result<Plan, Failure> {
        let data = &Data::new(task.fleet, meter);
        let routes = &mut Routes::new(data);
        let rng = &mut Rng::new(task.seed);
        let mut best = Best::new(routes);
        // A repair that fails is slow, and would fail again.
        let mut repairs = true;
        for iteration in 0..self.iterations(meter) {
            self.construct(routes, rng, meter);
            if repairs {
                complete(routes, rng, meter);
                repairs = routes.score().faults == 0;
            }
            descend(routes, self.neighbours() as usize, rng, meter);
            // The descent has committed its changes, so the best cannot follow them route by route.
            if iteration == 0 || routes.score() < best.score {
                best = Best::new(routes);
                best.score.report(meter);
            }
            if routes.charge(meter).should_stop() {
                break;
            }
        }
        best.restore(routes);
        Ok(routes.to_plan())
    }
}

impl Grasp {
    fn construct(&self, routes: &mut Routes, rng: &mut Rng, meter: &mut Meter) {
        let data = routes.data;
        (0..routes.len()).for_each(|route| routes.set_stops(route, &[]));
        let (on_board, mut jobs) =
            data.jobs.iter().partition(|&&job| data.carrier_of(job).is_some());
        routes.insert_in_order(on_board, meter);
        let choose = |waiting: &[Waiting]| {
            let all = waiting.iter().enumerate();
            self.draw(all.filter_map(|(index, job)| Some((job.cheapest()?, index))), rng)
        };
        regret::insert_as_chosen(routes, &mut jobs, choose, || 0, meter);
    }
}
