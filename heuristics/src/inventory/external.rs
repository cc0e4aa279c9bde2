//! The `external` kind on inventory routing: the user's program gets the problem, and answers with a plan.

use tourlab_problem::inventory::{DeliveryPlan, Inventory};

use crate::external::External;
use crate::{Failure, Heuristic, InventoryHeuristic, InventoryTask, Meter};

impl InventoryHeuristic for External {
    fn admit(&self, _: &Inventory) -> Result<(), String> {
        Ok(())
    }

    fn solve(&self, task: InventoryTask, meter: &mut Meter) -> Result<DeliveryPlan, Failure> {
        let answer = Heuristic::solve(self, task.problem, task.seed, meter)?;
        let malformed = || Failure(format!("the solver `{}` gave no plan", self.solver()));
        DeliveryPlan::from_answer(&answer).ok_or_else(malformed)
    }
}
