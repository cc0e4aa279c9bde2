//! Inventory routing as a server is told of it, and a server's plan as a solve returns it. A node is a
//! place, with the depot as node 0.

use serde_json::{Value, json};
use tourlab_problem::fleet::VehicleId;
use tourlab_problem::inventory::{Day, DayRoute, DeliveryPlan, Inventory, Quantity};
use tourlab_problem::{City, Length, Node};

const SHAPE: &str =
    "for each day a list of routes, each a list of pairs of a node and a whole quantity";

pub fn describe(inventory: &Inventory, keys: &mut Value) {
    let steps = inventory.scale().factor();
    let stores = inventory.stores();
    let holding_cost = |node: usize| stores[node].holding_cost.0 as f64 / steps;
    let customer = |node: usize| {
        let store = stores[node];
        json!({
            "node": node, "stock": store.opening, "maximum": store.maximum, "minimum": store.minimum,
            "use": store.daily, "holding_cost": holding_cost(node),
        })
    };
    keys["kind"] = "inventory".into();
    keys["points"] =
        (0..stores.len() as u32).map(|node| json!(inventory.point(City(node)))).collect();
    keys["days"] = inventory.days().into();
    keys["vehicles"] = inventory.vehicles().into();
    keys["capacity"] = inventory.capacity().0.into();
    keys["depot"] = json!({ "stock": stores[0].opening, "production": stores[0].daily, "holding_cost": holding_cost(0) });
    keys["customers"] = (1..stores.len()).map(customer).collect();
}

/// Checks a solution, and gives it with its length. An error is the end of a sentence about the solver.
pub fn answer(inventory: &Inventory, solution: &Value) -> Result<(Vec<Node>, Length), String> {
    let plan = plan(solution).ok_or_else(|| format!("an invalid plan: it must be, {SHAPE}"))?;
    let length = inventory.score(&plan).map_err(|rule| format!("an invalid plan: {rule}"))?;
    Ok((plan.to_answer(), length))
}

fn plan(solution: &Value) -> Option<DeliveryPlan> {
    let whole = |value: &Value| Some(value.as_f64().filter(|number| number.fract() == 0.0)? as i64);
    let delivery = |pair: &Value| match &pair.as_array()?[..] {
        [node, quantity] => Some((City(whole(node)?.try_into().ok()?), Quantity(whole(quantity)?))),
        _ => None,
    };
    let mut routes = Vec::new();
    for (day, of_day) in (0..).map(Day).zip(solution.as_array()?) {
        for (vehicle, route) in (0..).map(VehicleId).zip(of_day.as_array()?) {
            let deliveries: Option<Vec<_>> = route.as_array()?.iter().map(delivery).collect();
            routes.push(DayRoute::new(day, vehicle, deliveries?));
        }
    }
    Some(DeliveryPlan::new(routes))
}
