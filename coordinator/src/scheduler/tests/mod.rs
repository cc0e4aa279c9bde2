//! Tests of the scheduler with no sockets: scripted scenarios of single faults, and a seeded
//! simulation of them all.

mod faults;
mod fixture;
mod referee;
mod scheduling;
mod simulation;
mod time_limits;
mod world;

use std::path::Path;
use std::time::Duration;

use tourlab_heuristics::{Solution, Spent};
use tourlab_problem::fleet::{Fleet, Plan, VehicleId, VehicleRoute};
use tourlab_problem::{Remainder, Rng};
use tourlab_study::{Experiment, Grid, Order, Step, StudyState};

use super::{Outcome, Solved, TimeLimit, WorkerId, WorkerInfo};

const LEASE: Duration = Duration::from_secs(4);

const JOINING_TIME: Duration = Duration::from_secs(5);

/// What a control takes. It is long enough for the end of a time limit to matter.
const CONTROL_TIME: Duration = Duration::from_secs(2);

fn solved(solution: Solution) -> Outcome {
    Ok(Solved { solution, program: None, new_bests: Vec::new() })
}

fn worker_info(worker: WorkerId, threads: u32, time_limit: Option<TimeLimit>) -> WorkerInfo {
    WorkerInfo {
        name: worker.0.to_string(),
        threads,
        solvers: Default::default(),
        processor: "any".into(),
        time_limit,
        job: String::new(),
    }
}

/// A study state for the GA, whose solves these tests make up, with the given further keys.
fn new_study_state(keys: &str) -> StudyState {
    let text = format!("name = 'e'\nheuristics.ga.kind = 'ga'\n{keys}");
    let (grid, _) = Grid::load(Experiment::parse("e", &text).unwrap(), Path::new("")).unwrap();
    StudyState::new(grid.series().to_vec(), grid.experiment().studies.clone())
}

/// A random tour or plan with a random cost, all of it a function of the solve's seed.
fn solve(study_state: &StudyState, order: &Order, index: u32) -> Solution {
    let instance = study_state.series(order.place.series).instance();
    let remainder = Remainder::after(instance, &order.visited);
    let mut rng = Rng::new(order.seed.child(index.into()));
    let problem = remainder.problem(instance);
    let mut tour: Vec<u32> = (0..problem.len() as u32).collect();
    rng.shuffle(&mut tour[1..]);
    let spent = Spent {
        work: 1 + rng.below(9) as u64,
        cpu: match order.place.step {
            Step::Control(_) => CONTROL_TIME,
            _ => Duration::from_millis(10 + rng.below(60) as u64),
        },
    };
    match problem.fleet() {
        Some(fleet) => {
            let plan = random_plan(fleet, &tour[1..], &mut rng);
            Solution { length: fleet.check(&plan).length(), tour: plan.to_answer(), spent }
        }
        None => Solution { length: problem.length(&tour), tour, spent },
    }
}

/// Adds the customers in this order, each to the first vehicle that can take it. One plan in four
/// leaves the first customer out, and so is no plan.
fn random_plan(fleet: &Fleet, order: &[u32], rng: &mut Rng) -> Plan {
    let empty = |vehicle| VehicleRoute::new(VehicleId(vehicle), Vec::new());
    let mut routes = Vec::from_iter((0..fleet.vehicles()).map(empty));
    for &node in order.iter().skip(usize::from(rng.below(4) == 0)) {
        for route in &mut routes {
            route.stops.push(fleet.customers()[node as usize - 1].place);
            if fleet.check(&Plan::new(vec![route.clone()])).violations.is_empty() {
                break;
            }
            route.stops.pop();
        }
    }
    Plan::new(routes)
}
