//! The result of `solve` or `replan`, with all that it takes to show it.

use std::time::Duration;

use tourlab_problem::inventory::DeliveryPlan;
use tourlab_problem::{Itinerary, Route};
use tourlab_study::Series;

use super::deliveries::DeliveriesOutput;
use super::driver::{Found, Outcome};
use super::legs::Legs;
use super::outputs::Presentable;
use super::plan::PlanOutput;
use super::route::{GivenRoute, RouteOutput};
use crate::failure::Result;
use crate::logging;

pub struct Solved {
    pub series: Series,
    pub itinerary: Itinerary,
    pub seed: u64,
    pub outcome: Outcome,
    /// The route that it replaces.
    pub before: Option<GivenRoute>,
    /// What finding it took.
    pub time: Duration,
}

impl Solved {
    /// Fails if it is a route that cannot be driven, and says what else the user should know.
    pub fn accept(&self, was_interrupted: bool) -> Result {
        match &self.outcome.found {
            Found::Route(route) if self.series.instance().is_tour() => {
                return self.route_output(route).require_drivable(was_interrupted);
            }
            _ if was_interrupted => {
                logging::emit("note", "interrupted: this is the best plan so far")
            }
            _ => {}
        }
        Ok(())
    }

    pub fn output(&self) -> Box<dyn Presentable + '_> {
        let of_plan = |plan| {
            PlanOutput::new(&self.series, self.seed, self.legs(), plan, &self.outcome.history)
        };
        match &self.outcome.found {
            Found::Route(route) => match (route.plan(), route.deliveries()) {
                (Some(plan), _) => Box::new(of_plan(plan)),
                (_, Some(plan)) => Box::new(self.deliveries_output(plan)),
                _ => Box::new(self.route_output(route)),
            },
            Found::Incomplete(plan) => Box::new(of_plan(plan)),
            Found::RunsOut(plan) => Box::new(self.deliveries_output(plan)),
            Found::Replanned(plan, replanned) => Box::new(of_plan(plan).with_changes(replanned)),
        }
    }

    fn legs(&self) -> Legs<'_> {
        let source = &self.series.member.source;
        Legs { source, instance: self.series.instance(), itinerary: &self.itinerary }
    }

    fn deliveries_output<'a>(&'a self, plan: &'a DeliveryPlan) -> DeliveriesOutput<'a> {
        let Self { series, seed, outcome, time, .. } = self;
        let inventory =
            series.instance().inventory().expect("only inventory routing has deliveries");
        let audit = inventory.check(plan);
        DeliveriesOutput {
            series,
            seed: *seed,
            history: &outcome.history,
            inventory,
            plan,
            audit,
            time: *time,
        }
    }

    fn route_output<'a>(&'a self, route: &'a Route) -> RouteOutput<'a> {
        let Self { series, seed, outcome, before, .. } = self;
        RouteOutput {
            series,
            seed: *seed,
            legs: self.legs(),
            route,
            history: &outcome.history,
            before: *before,
        }
    }
}
