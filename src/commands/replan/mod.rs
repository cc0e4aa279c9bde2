//! `tourlab replan`: reads a route or a fleet's plan under way, and improves its remainder. What is
//! driven stays.

mod news;

use std::path::{Path, PathBuf};

use tourlab_problem::fleet::Replanning;
use tourlab_problem::{InputError, Route};

use super::solve::{Job, Options, Start};
use crate::failure::{Failure, Result};
use crate::logging;
use crate::single::{GivenRoute, Legs};
use news::NewsOptions;

/// Keep what is driven of a route or of a fleet's plan, and improve the rest
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourlab replan stops.tsp today.tour --visited 12 --out better.tour\n  \
                  tourlab replan vrptw:100 plan.json --at 9000 --cancel 17 --late 2=1800 --out plan.json"
)]
pub struct Args {
    /// A file, tsplib:NAME, or a generated instance: uniform, clustered, cvrp or vrptw, then :SIZE[:SEED]
    instance: String,
    /// The route under way, or the fleet's plan
    #[arg(value_name = "TOUR|PLAN")]
    tour: PathBuf,
    /// How many of a route's cities are visited, the depot among them
    #[arg(long, value_name = "K")]
    visited: Option<usize>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    news: NewsOptions,
}

impl Args {
    pub fn run(self) -> Result {
        if let Some(option) = self.news.first_given().filter(|_| self.options.adapt) {
            return Err(Failure::usage(
                format!("--adapt replans only one route, and {option} is for a fleet"),
                "leave out --adapt; for a longer search give --time-limit",
            ));
        }
        let job = self.options.prepare(&self.instance, Start::FromPlan)?;
        if job.legs().instance.inventory().is_some() {
            let cause = "it is an instance of inventory routing, which `replan` does not take";
            let cure =
                "write today's stock and the days that are left into the file, and `solve` that";
            return Err(InputError::new(&self.instance, cause, cure).into());
        }
        match job.legs().instance.fleet() {
            Some(_) => self.replan_fleet(job),
            None => self.replan_route(job),
        }
    }

    fn replan_fleet(&self, job: Job) -> Result {
        let legs = job.legs();
        let fleet = legs.instance.fleet().expect("only a fleet has plans");
        if self.visited.is_some() {
            let cause = "it is a fleet's instance, and --visited is for one route";
            return Err(InputError::new(&self.instance, cause, "give the time with --at").into());
        }
        let news = self.news.read(legs, fleet)?;
        let file_name = Path::new(&self.instance).file_name().unwrap_or_default().to_string_lossy();
        let given = legs.itinerary.read_plan(&self.tour, legs.instance, &file_name)?;
        let replanning = Replanning::new(fleet, &given, &news);
        let replanning = replanning.map_err(|error| error.in_file(self.tour.display()))?;
        replanning.notes().iter().for_each(|note| logging::emit("note", note));
        job.finish(None, |driver| driver.replan_fleet(&given, replanning))
    }

    fn replan_route(&self, job: Job) -> Result {
        let legs = job.legs();
        if let Some(option) = self.news.first_given() {
            let cause = format!("it is one route's instance, and {option} is for a fleet");
            let cure = "say how many cities are visited with --visited, or if it is a fleet's, give \
                        the options that the plan was made with";
            return Err(InputError::new(&self.instance, cause, cure).into());
        }
        let visited = self.visited.ok_or_else(|| {
            let cure = "give their number with --visited K";
            Failure::usage("a route is replanned after the cities that are visited", cure)
        })?;
        let route = read_route(&self.tour, legs, visited)?;
        let cities = route.cities().len();
        if !(1..=cities).contains(&visited) {
            let cause = format!("--visited is {visited}, and it has {cities} cities");
            let cure = format!("give a number from 1, for the depot alone, to {cities}");
            return Err(InputError::new(self.tour.display(), cause, cure).into());
        }
        let instance = legs.instance;
        // The way home of a round trip is still to be driven when every city is visited.
        legs.refuse_missing(self.tour.display(), route.legs(instance).take(visited - 1))?;
        legs.require_fixed_edges(self.tour.display(), &route)?;
        if let Some(leg) = route.missing_leg(instance) {
            legs.require_remainder(&route.cities()[..visited])?;
            let note = format!("the tour has no length, as its leg {} is missing", legs.leg(leg));
            logging::emit("note", &note);
        }
        let length = route.missing_leg(instance).is_none().then(|| route.length());
        let before = GivenRoute { length, visited };
        job.finish(Some(before), |driver| driver.replan(route, visited))
    }
}

/// The route under way. If it was planned to end elsewhere, and the end is yet to be visited, that
/// city is moved last.
fn read_route(tour: &Path, legs: Legs, visited: usize) -> Result<Route> {
    let instance = legs.instance;
    let Some(end) = instance.end().filter(|_| !instance.is_round_trip()) else {
        return Ok(legs.itinerary.read_tour(tour, instance)?);
    };
    let ending_anywhere = instance.clone().with_ends(instance.start(), None);
    let planned = legs.itinerary.read_tour(tour, &ending_anywhere.expect("it has that start"))?;
    let mut cities = planned.cities().to_vec();
    let place = cities.iter().position(|&city| city == end).expect("every city is there");
    if place + 1 < cities.len() {
        let end = legs.stop(end);
        if place < visited {
            let cause = format!("the end, {end}, is among its {visited} visited cities");
            return Err(InputError::new(tour.display(), cause, "name another --end").into());
        }
        logging::emit(
            "note",
            &format!("the tour does not end at {end}, so that stop is moved last"),
        );
        cities[place..].rotate_left(1);
    }
    Ok(Route::new(instance, cities).expect("every city is there once, and the end last"))
}
