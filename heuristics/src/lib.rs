//! The heuristics of tourlab. A [`Spec`] names a kind and its parameters, and solves problems.
//!
//! The top of the crate holds what every kind needs: a trait for each kind of problem, the registry
//! of kinds, and the meter that counts work and ends a solve. The kinds for one salesman are in
//! `tour/`, those for fleets in `fleet/`, and those for inventory routing in `inventory/`. The crate does no I/O and has no async code.

mod budget;
mod error;
mod external;
mod fleet;
mod inventory;
mod meter;
mod registry;
mod seconds;
mod solve;
mod spatial;
mod tour;
mod trace;

pub use budget::{Budget, Spent};
pub use error::{Failure, ParameterError};
pub use external::{Call, Program, is_solver_name};
pub use meter::{BestSoFar, Cancel};
pub use registry::{Parameters, Spec, kinds, parameter_schemas};
pub use solve::{Solution, Stop};
pub use trace::NewBest;

use meter::Meter;
use tourlab_problem::fleet::{Fleet, Plan};
use tourlab_problem::inventory::{DeliveryPlan, Inventory};
use tourlab_problem::{Instance, Node, Problem, Seed};

/// A heuristic for tours, with its parameters set.
///
/// The implementing struct's fields are the parameters. Its `Default` gives their defaults, and
/// serde reads them from experiment files and `--set`. Their comments are what editors show.
trait Heuristic: Send + Sync {
    /// Refuses parameter values that make no sense.
    fn validate(&self) -> Result<(), ParameterError> {
        Ok(())
    }

    /// Refuses, before any work starts, an instance that it cannot solve. The message says what to
    /// do instead.
    fn admit(&self, _instance: &Instance) -> Result<(), String> {
        Ok(())
    }

    /// Whether its tours hold the problem's fixed edges. If not, such instances are refused.
    fn keeps_fixed_edges(&self) -> bool {
        false
    }

    /// An estimate of the bytes that one solve of this many cities takes. A kind that needs no more
    /// than a few hundred bytes a city can leave it at 0.
    fn memory(&self, _cities: u64) -> u64 {
        0
    }

    /// Downcasts to the `external` kind, which needs a program set after it is built.
    fn external(&self) -> Option<&external::External> {
        None
    }

    /// Whether more budget is of no use to one solve, as with a construction.
    fn ends_by_itself(&self) -> bool;

    /// Whether the seed makes no difference to its tours.
    fn is_deterministic(&self) -> bool {
        false
    }

    /// Whether it leaves a lower bound in the meter, which its tour meets unless it is stopped. A
    /// benchmark's limit then stops it although it ends by itself, and in a study a tour above the bound is a failure.
    fn gives_bound(&self) -> bool {
        false
    }

    /// A closed tour of all nodes, of which there are at least three, starting at any of them.
    ///
    /// It depends on the problem, the seed and a work budget alone. When the meter says stop, the
    /// best complete tour so far is returned.
    fn solve(&self, problem: Problem, seed: Seed, meter: &mut Meter) -> Result<Vec<Node>, Failure>;

    /// Like [`Self::solve`], with a tour to warm-start from, which it may ignore. Studies never
    /// give one.
    fn improve(
        &self,
        problem: Problem,
        _planned: &[Node],
        seed: Seed,
        meter: &mut Meter,
    ) -> Result<Vec<Node>, Failure> {
        self.solve(problem, seed, meter)
    }
}

/// A heuristic for fleets, with its parameters set as those of a [`Heuristic`] are.
///
/// A kind may implement both traits. Then [`Heuristic::validate`] and [`Heuristic::memory`] speak for
/// both, and it must say the same in both about how it ends and whether it is deterministic.
trait FleetHeuristic: Send + Sync {
    /// Refuses parameter values that make no sense.
    fn validate(&self) -> Result<(), ParameterError> {
        Ok(())
    }

    /// The most customers that it takes.
    fn max_customers(&self) -> usize {
        usize::MAX
    }

    /// Refuses parameters that do not suit this fleet. The message says what to do instead.
    fn admit(&self, _fleet: &Fleet) -> Result<(), String> {
        Ok(())
    }

    /// Whether more budget is of no use to one solve, as with a construction.
    fn ends_by_itself(&self) -> bool;

    /// Whether the seed makes no difference to its plans.
    fn is_deterministic(&self) -> bool {
        false
    }

    /// A plan that breaks no rule, and may leave customers unserved.
    ///
    /// It depends on the task and a work budget alone. When the meter says stop, the best plan so
    /// far is returned.
    fn solve(&self, task: FleetTask, meter: &mut Meter) -> Result<Plan, Failure>;
}

/// One solve of a fleet's problem.
#[derive(Clone, Copy)]
struct FleetTask<'a> {
    /// What to solve. It has at least one customer.
    fleet: &'a Fleet,
    /// The same, as an external program gets it.
    problem: Problem<'a>,
    /// A plan that breaks no rule, to warm-start from. A kind may ignore it. Studies never give one.
    planned: Option<&'a Plan>,
    seed: Seed,
}

/// A heuristic for inventory routing. Its kind is also one for fleets, which says how it ends.
trait InventoryHeuristic: Send + Sync {
    /// Refuses an instance that it cannot solve. The message says what to do instead.
    fn admit(&self, inventory: &Inventory) -> Result<(), String>;

    /// A plan that breaks no rule, and may let customers run out. It depends on the task and a work
    /// budget alone. When the meter says stop, the best plan so far is returned.
    fn solve(&self, task: InventoryTask, meter: &mut Meter) -> Result<DeliveryPlan, Failure>;
}

/// One solve of inventory routing.
#[derive(Clone, Copy)]
struct InventoryTask<'a> {
    inventory: &'a Inventory,
    /// The same, as an external program gets it.
    problem: Problem<'a>,
    seed: Seed,
}
