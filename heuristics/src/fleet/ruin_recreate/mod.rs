//! Ruin and recreate by string removal (Christiaens and Vanden Berghe, 2020).
//!
//! An iteration removes strings of stops from a few routes that pass near one customer, and inserts
//! the jobs again one by one. A solve starts from savings, finds a plan that serves everyone with few
//! vehicles (`absences`), and lowers its cost (`anneal`, `evolve`). It is the default kind, so it has structures
//! of its own that are built for speed: `model`, `route`, `scan` and `state`.

mod absences;
mod anneal;
mod clock;
mod column;
mod crossover;
mod evolve;
mod exchange;
mod model;
mod orders;
mod parts;
mod penalties;
mod population;
mod recreate;
mod route;
mod ruin;
mod scan;
mod schedule;
mod score;
mod search;
mod shipments;
mod snapshot;
mod state;
#[cfg(test)]
mod tests;
mod waits;

use std::collections::HashMap;

use fearless_simd::Level;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::Rng;
use tourlab_problem::fleet::Plan;

use super::cooling::{ordinary_work, validate_effort};
use super::data::Data;
use super::repair::complete;
use super::routes::Routes;
use super::savings;
use crate::{Failure, FleetHeuristic, FleetTask, Meter, ParameterError};
use anneal::Annealing;
use model::Model;
use schedule::Schedule;
use search::{Settings, Setup};
use snapshot::{BareRoute, Snapshot};
use state::FIRST_ROUTE;

/// What the shared repair may take of a budget, of which it spends half. It mends tight windows on few
/// vehicles at once, and tight fleets are better left to the next phase.
const REPAIR_SHARE: f64 = 0.1;

/// The most customers whose work a solve from a given plan gets, which makes it under a second.
const MAX_WARM_CUSTOMERS: usize = 280;

/// Ruin and recreate by string removal, for fleets and inventory routing.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RuinRecreate {
    /// A factor on the work of an ordinary solve. A long run or a time limit overrides it.
    #[schemars(range(min = 0, max = 1_000_000))]
    pub(crate) effort: f64,
    /// About how many customers an iteration removes.
    #[schemars(range(min = 1, max = 1000))]
    pub(crate) removed: u32,
    /// The most stops in one string.
    #[schemars(range(min = 1, max = 1000))]
    pub(crate) max_string: u32,
    /// The chance that an insertion passes over a position.
    #[schemars(range(min = 0, max = 0.5))]
    pub(crate) blink_rate: f64,
}

impl Default for RuinRecreate {
    fn default() -> Self {
        Self { effort: 1.0, removed: 13, max_string: 10, blink_rate: 0.01 }
    }
}

impl FleetHeuristic for RuinRecreate {
    fn validate(&self) -> Result<(), ParameterError> {
        validate_effort(self.effort)?;
        for (key, value) in [("removed", self.removed), ("max_string", self.max_string)] {
            let holds = (1..=1000).contains(&value);
            ParameterError::require(holds, key, "a whole number from 1 to 1000")?;
        }
        let is_rate = (0.0..=0.5).contains(&self.blink_rate);
        ParameterError::require(is_rate, "blink_rate", "a number from 0 to 0.5")
    }

    fn ends_by_itself(&self) -> bool {
        false
    }

    fn solve(&self, task: FleetTask, meter: &mut Meter) -> Result<Plan, Failure> {
        let is_portable = std::env::var_os("TOURLAB_SIMD").is_some_and(|cap| cap == "portable");
        Ok(self.solve_at(if is_portable { Level::baseline() } else { Level::new() }, task, meter))
    }
}

impl RuinRecreate {
    fn solve_at(&self, level: Level, task: FleetTask, meter: &mut Meter) -> Plan {
        let fleet = task.fleet;
        let data = &Data::new(fleet, meter);
        let planned = Snapshot::of(task.planned.unwrap_or(&Plan::default()), fleet, data);
        let rng = &mut Rng::new(task.seed);
        let first = first_plan(data, &planned, rng, meter);
        if data.types.is_empty() || meter.should_stop() {
            return first.to_plan(data, &planned);
        }
        let model = &Model::new(fleet, data);
        let settings = Settings {
            removed: self.removed.into(),
            max_string: self.max_string.into(),
            blink_rate: self.blink_rate,
        };
        let setup = &Setup::new(model, settings, level);
        let is_warm = planned.used_routes().next().is_some();
        let customers =
            if is_warm { data.customers.min(MAX_WARM_CUSTOMERS) } else { data.customers };
        let schedule = &Schedule::new(self.effort * ordinary_work(customers) as f64, meter);

        let mut best = setup.without_infeasible_routes(&first, rng);
        // Jobs that no plan can serve would only take the time of those that some can.
        let hopeless = if best.unserved.is_empty() { Vec::new() } else { fleet.obstacles() };
        let is_hopeless = |job| {
            hopeless
                .binary_search_by_key(&data.legs.place(job), |obstacle| Some(obstacle.stop))
                .is_ok()
        };
        let hopeless_jobs = best.unserved.extract_if(.., |job| is_hopeless(*job)).count();
        if best.unserved.is_empty() && best.used_routes().next().is_none() {
            return first.to_plan(data, &planned);
        }
        best = setup.search(&best, rng).state.snapshot();
        setup.serve_all_with_few_vehicles(&mut best, schedule, rng, meter);
        Annealing::new(setup, schedule, &best, is_warm, meter).run(&mut best, rng, meter);
        let best = setup.without_infeasible_routes(&best, rng);
        let serves_as_many = best.unserved.len() + hopeless_jobs <= first.unserved.len();
        if serves_as_many { best } else { first }.to_plan(data, &planned)
    }
}

/// The given routes, or those of savings, with each other job where it costs least.
fn first_plan(data: &Data, planned: &Snapshot, rng: &mut Rng, meter: &mut Meter) -> Snapshot {
    let routes = &mut Routes::new(data);
    let mut vehicles = Vec::new();
    for given in planned.used_routes() {
        let index = routes.empty_route(given.vehicle_type).expect("no vehicle has two routes");
        routes.set_stops(index, &given.stops);
        vehicles.push((index, given.vehicle));
    }
    if vehicles.is_empty() {
        savings::link_and_assign(routes, meter);
        meter.with_share(REPAIR_SHARE, |meter| complete(routes, rng, meter));
    }
    routes.insert_in_order(routes.unserved(), meter);
    routes.score().report(routes.charge(meter));
    let mut unused = Vec::from_iter(planned.unused_vehicles(data).into_iter().map(Vec::into_iter));
    let given = HashMap::<_, _>::from_iter(vehicles);
    let bare = |index| {
        let route = &routes[index];
        let vehicle = given.get(&index).copied().or_else(|| unused[route.vehicle_type].next());
        BareRoute {
            vehicle_type: route.vehicle_type,
            vehicle: vehicle.expect("no type has too many routes"),
            stops: route.stops().into(),
        }
    };
    Snapshot {
        routes: routes.used_routes().map(bare).collect(),
        unserved: routes.unserved(),
        ..Snapshot::default()
    }
}

impl Setup<'_> {
    /// The same plan, with the customers of each route that breaks a rule unserved. A given route may
    /// be on time by less than a tick, and a vehicle under way may be late whatever it does.
    fn without_infeasible_routes(&self, plan: &Snapshot, rng: &mut Rng) -> Snapshot {
        let mut search = self.search(plan, rng);
        for index in FIRST_ROUTE..search.state.routes.len() as u32 {
            let route = search.state.route(index);
            if route.len > 0 && !route.score().is_feasible() {
                search.clear_route(index);
            }
        }
        search.state.snapshot()
    }
}
