//! `tourlab check` for inventory routing: what was read, and each rule that a plan breaks.

use serde_json::json;
use tourlab_problem::inventory::Inventory;
use tourlab_problem::{InputError, Loaded, best_known_length};
use tourlab_report::printable_json;

use super::Args;
use crate::failure::{Failure, Result};
use crate::output::{self, count_of};
use crate::single::{audit_fields, audit_json};

impl Args {
    pub(super) fn check_deliveries(&self, loaded: &Loaded, inventory: &Inventory) -> Result {
        let plan = self.tour.as_ref().map(|path| inventory.read_plan(path)).transpose()?;
        let audit = plan.map(|plan| inventory.check(&plan));
        let violations = Vec::from_iter(audit.iter().flat_map(|audit| audit.faults()));
        if self.json {
            let mut object = json!({
                "instance": loaded.name, "format": loaded.format, "problem": "IRP",
                "cities": loaded.instance.cities(), "customers": inventory.customers(),
                "days": inventory.days(), "fleet_size": inventory.vehicles(), "rule": loaded.rule,
            });
            audit_json(inventory, audit.as_ref(), &mut object);
            object["violations"] = json!(violations);
            output::line(printable_json(object.to_string()))?;
        } else {
            let vehicles = count_of(inventory.vehicles() as usize, "vehicle");
            let known = best_known_length(&loaded.instance).filter(|_| audit.is_none());
            let mut rows = vec![
                ("instance", Some(loaded.name.clone())),
                ("format", Some(loaded.format.clone())),
                ("problem", Some("IRP".into())),
                ("customers", Some(inventory.customers().to_string())),
                ("days", Some(inventory.days().to_string())),
                ("fleet", Some(format!("{vehicles} of capacity {}", inventory.capacity()))),
                ("legs", Some(loaded.rule.clone())),
                ("best known", known.map(|cost| inventory.scale().show(cost))),
            ];
            rows.extend(audit.iter().flat_map(|audit| audit_fields(inventory, audit)));
            rows.extend(violations.iter().map(|&violation| ("violation", Some(violation.clone()))));
            output::line(output::fields(rows))?;
        }
        let Some(path) = self.tour.as_ref().filter(|_| !violations.is_empty()) else {
            return Ok(());
        };
        let cause = format!("the plan has {}", count_of(violations.len(), "violation"));
        Err(Failure::work(InputError::new(path.display(), cause, "correct the plan on those days")))
    }
}
