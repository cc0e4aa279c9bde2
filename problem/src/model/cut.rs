//! The four operations of a kind of problem: cut a solution, make the remainder, join a remainder's
//! solution to what is driven, and check and score.
//!
//! The studies, the scheduler and the store do nothing else with a solution, and never look inside
//! one. So another kind of problem needs its own version of these four, and no study of its own.
//! Those of tours are here, and the others in the `cut.rs` and `check.rs` of `fleet/` and `inventory/`.

use std::sync::Arc;

use crate::model::fleet::{Driven, Fleet, Plan, Time, VehicleId};
use crate::model::inventory::{DeliveryPlan, Inventory, InventoryRemainder};
use crate::model::{City, Instance, InvalidRoute, Length, Node, Remainder, Route, visited_after};

/// A solution at one moment: what is driven, and what the rest is planned to cost.
#[derive(Clone, Debug)]
pub struct Cut {
    driven: Arc<[City]>,
    planned: Option<Length>,
    /// Whether the route that was cut uses a missing leg, as one that a user gives may.
    has_missing_leg: bool,
}

/// Why a heuristic's answer does not count.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// No heuristic that works gives such an answer.
    #[error("an invalid route: {0}")]
    Invalid(InvalidRoute),
    /// The length that came with it is not its own. Both are in the user's units.
    #[error("a wrong length: {claimed} for a route of {real}")]
    WrongLength {
        /// What the heuristic said.
        claimed: String,
        /// What it is.
        real: String,
    },
    /// The heuristic works, and with this seed found nothing that can be driven.
    #[error("no route: {0}")]
    Infeasible(InvalidRoute),
}

impl Cut {
    /// Before there is any solution. Its remainder is the whole instance.
    pub fn at_start(instance: &Instance) -> Self {
        Self {
            driven: instance.start().into_iter().filter(|_| instance.is_tour()).collect(),
            planned: None,
            has_missing_leg: false,
        }
    }

    /// Cuts a route after `period` of `periods`.
    pub fn at_period(instance: &Instance, route: &Route, period: u32, periods: u32) -> Self {
        Self::after(instance, route, instance.visited_after(period, periods))
    }

    /// Cuts a route after so many of its cities, the depot among them. A fleet's plan is cut at the
    /// moment when so many are reached or being driven to, so legs that begin together count together.
    /// One of inventory routing is cut after so many days.
    pub fn after(instance: &Instance, route: &Route, visited: usize) -> Self {
        if let Some((inventory, plan)) = instance.inventory().zip(route.deliveries()) {
            let (driven, planned) = InventoryRemainder::cut(inventory, plan, visited as u32);
            return Self { driven, planned: Some(planned), has_missing_leg: false };
        }
        if let Some((fleet, plan)) = instance.fleet().zip(route.plan()) {
            let (driven, planned) = Driven::after_legs(fleet, plan, visited.saturating_sub(1));
            return Self {
                driven: driven.encode(),
                planned: Some(planned),
                has_missing_leg: false,
            };
        }
        Self {
            driven: route.cities()[..visited].into(),
            planned: Some(route.planned_length(instance, visited)),
            has_missing_leg: route.missing_leg(instance).is_some(),
        }
    }

    /// What is driven, as it is sent to a worker. [`Remainder::after`] makes the remainder from it.
    pub fn driven(&self) -> &Arc<[City]> {
        &self.driven
    }

    /// What the solution that was cut spends on its remainder.
    pub fn planned(&self) -> Option<Length> {
        self.planned
    }

    /// Of a fleet's plan, once any leg has begun: the moment of the cut, and how many legs each
    /// vehicle that has left has begun by then, in the order of the vehicles.
    pub fn legs_begun(&self, instance: &Instance) -> Option<(Time, Vec<(VehicleId, usize)>)> {
        instance.fleet().and_then(|_| Driven::decode(&self.driven))?.legs_begun()
    }

    /// What is left to solve.
    pub fn remainder(&self, instance: &Instance) -> Remainder {
        Remainder::after(instance, &self.driven)
    }

    /// Checks a heuristic's answer for the remainder, and gives the length that it counts as.
    ///
    /// The cost of a missing leg never becomes the length of a study's route. An answer for the whole
    /// instance that uses one is refused. An answer for a remainder that does counts as the planned
    /// length, since a driver who finds no other way keeps to the planned one.
    ///
    /// A fleet's answer that breaks no rule but leaves a customer out counts as [`Length::NO_PLAN`],
    /// and so does one that lets a customer's stock run out.
    pub fn score(
        &self,
        instance: &Instance,
        remainder: &Remainder,
        answer: &[Node],
        claimed: Length,
    ) -> Result<Length, Rejection> {
        let problem = remainder.problem(instance);
        let length = match (problem.fleet(), problem.inventory()) {
            (Some(fleet), _) => checked_plan(fleet, answer).map(|(_, length)| length),
            (_, Some(inventory)) => checked_deliveries(inventory, answer).map(|(_, length)| length),
            _ => problem.path(answer).map(|_| problem.length(answer)),
        };
        let length = length.map_err(Rejection::Invalid)?;
        if length != claimed {
            let [claimed, real] = [claimed, length].map(|length| match length {
                Length::NO_PLAN => "no plan".into(),
                length => instance.scale().show(length),
            });
            return Err(Rejection::WrongLength { claimed, real });
        }
        let has_rules_for_legs =
            instance.missing_leg_cost().is_some() || !instance.fixed_edges().is_empty();
        if !instance.is_tour() || !has_rules_for_legs {
            return Ok(length);
        }
        match remainder
            .join(instance, &self.driven, answer)
            .map_err(Rejection::Invalid)?
            .check_legs(instance)
        {
            Ok(()) => Ok(length),
            // Fewer missing legs are then a step toward none.
            Err(InvalidRoute::MissingLeg { .. }) if self.has_missing_leg => Ok(length),
            Err(why @ InvalidRoute::MissingLeg { .. }) => {
                self.planned.ok_or(Rejection::Infeasible(why))
            }
            Err(why) => Err(Rejection::Invalid(why)),
        }
    }
}

/// The plan in a heuristic's answer, if it breaks no rule, with the length that it counts as.
fn checked_plan(fleet: &Fleet, answer: &[Node]) -> Result<(Plan, Length), InvalidRoute> {
    let plan = Plan::from_answer(answer).ok_or_else(malformed)?;
    let verdict = fleet.check(&plan);
    match verdict.violations.first() {
        Some(rule) => Err(InvalidRoute::Violation(rule.clone())),
        None => Ok((plan, verdict.length())),
    }
}

/// The same for inventory routing.
fn checked_deliveries(
    inventory: &Inventory,
    answer: &[Node],
) -> Result<(DeliveryPlan, Length), InvalidRoute> {
    let plan = DeliveryPlan::from_answer(answer).ok_or_else(malformed)?;
    let length = inventory.score(&plan).map_err(InvalidRoute::Violation)?;
    Ok((plan, length))
}

fn malformed() -> InvalidRoute {
    InvalidRoute::Violation("it ends in the middle of a route".into())
}

impl Remainder {
    /// The whole route: what is driven, then a heuristic's answer for this remainder.
    pub fn join(
        &self,
        instance: &Instance,
        driven: &[City],
        answer: &[Node],
    ) -> Result<Route, InvalidRoute> {
        if let Some(left) = &self.fleet {
            return Route::from_plan(instance, left.join(&checked_plan(&left.fleet, answer)?.0));
        }
        if let Some(left) = &self.inventory {
            let (rest, _) = checked_deliveries(&left.inventory, answer)?;
            return Route::from_deliveries(instance, left.join(&rest));
        }
        Route::new(instance, [driven, &self.problem(instance).path(answer)?].concat())
    }
}

impl Instance {
    /// The kind of problem, as the database names it.
    pub fn kind(&self) -> &'static str {
        match (self.fleet(), self.inventory()) {
            (Some(_), _) => "fleet",
            (_, Some(_)) => "inventory",
            _ => "tsp",
        }
    }

    /// What periods divide: [`Self::stops`], or the days of inventory routing. T may not exceed it.
    pub fn size(&self) -> usize {
        self.inventory().map_or(self.stops(), |inventory| inventory.days() as usize)
    }

    /// T where nobody sets it: `usual`, or one period a day if inventory routing has fewer days.
    pub fn default_periods(&self, usual: u32) -> u32 {
        self.inventory().map_or(usual, |inventory| inventory.days().clamp(2, usual))
    }

    /// n: the cities, or the customers and one for all depots.
    pub fn stops(&self) -> usize {
        self.fleet().map_or(self.cities(), |fleet| fleet.customers().len() + 1)
    }

    /// How many cities are visited in what [`Cut::driven`] gave, with one for the depot, or how many
    /// days of inventory routing are driven.
    pub fn visited_in(&self, driven: &[City]) -> usize {
        match self.fleet() {
            _ if self.inventory().is_some() => InventoryRemainder::days_in(driven) as usize,
            Some(_) => 1 + Driven::decode(driven).map_or(0, |driven| driven.customers()),
            None => driven.len(),
        }
    }

    /// [`Self::size`] in words, for a message.
    pub fn describe_size(&self) -> String {
        match self.fleet() {
            Some(fleet) => format!("{} customers and the depot", fleet.customers().len()),
            None if self.is_tour() => format!("{} cities", self.cities()),
            None if self.size() == 1 => "1 day".into(),
            None => format!("{} days", self.size()),
        }
    }

    /// The cities that are visited after `period` of `periods`. At period 0 that is the depot alone,
    /// or no city if routes may start anywhere. In inventory routing, the days that are driven.
    pub fn visited_after(&self, period: u32, periods: u32) -> usize {
        let counts_depot = self.start().is_some() && self.inventory().is_none();
        visited_after(self.size(), period, periods).max(usize::from(counts_depot))
    }

    /// A solution as the database and the views hold it: a JSON array of the file's ids, or of a
    /// plan's routes.
    pub fn solution_to_json(&self, route: &Route) -> String {
        if let Some((inventory, plan)) = self.inventory().zip(route.deliveries()) {
            return inventory.plan_to_json(plan);
        }
        match self.fleet().zip(route.plan()) {
            Some((fleet, plan)) => fleet.plan_to_json(plan),
            None => self.ids().to_json(route.cities()),
        }
    }

    /// What the views show of a solution beyond that, as JSON. A tour has nothing more.
    pub fn solution_details(&self, route: &Route) -> Option<String> {
        match self.inventory() {
            Some(inventory) => Some(inventory.plan_details(route.deliveries()?)),
            None => Some(self.fleet()?.plan_details(route.plan()?)),
        }
    }

    /// The inverse of [`Self::solution_to_json`], if the text is a solution of this instance.
    pub fn solution_from_json(&self, json: &str) -> Option<Route> {
        if let Some(inventory) = self.inventory() {
            return Route::from_deliveries(self, inventory.plan_from_json(json)?).ok();
        }
        match self.fleet() {
            Some(fleet) => Route::from_plan(self, fleet.plan_from_json(json)?).ok(),
            None => Route::new(self, self.ids().from_json(json)?).ok(),
        }
    }
}
