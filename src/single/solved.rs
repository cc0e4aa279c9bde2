//! The result of `solve` or `replan`, with all that it takes to show it.

use tourlab_problem::{Itinerary, Route};
use tourlab_study::Series;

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
}

impl Solved {
    /// Fails if it is a route that cannot be driven, and says what else the user should know.
    pub fn accept(&self, was_interrupted: bool) -> Result {
        match &self.outcome.found {
            Found::Route(route) if route.plan().is_none() => {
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
            Found::Route(route) => match route.plan() {
                Some(plan) => Box::new(of_plan(plan)),
                None => Box::new(self.route_output(route)),
            },
            Found::Incomplete(plan) => Box::new(of_plan(plan)),
            Found::Replanned(plan, replanned) => Box::new(of_plan(plan).with_changes(replanned)),
        }
    }

    fn legs(&self) -> Legs<'_> {
        let source = &self.series.member.source;
        Legs { source, instance: self.series.instance(), itinerary: &self.itinerary }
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
