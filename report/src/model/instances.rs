//! Reading an experiment's stored instances, for maps and for what the views do not say of a fleet.

use std::collections::HashMap;

use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};
use tourlab_problem::{Instance, best_known_length};

use crate::Error;

/// A larger instance is not read for the sake of a report. It has over a million points, or is a
/// matrix of thousands.
const MAX_INSTANCE_BYTES: i64 = 32 << 20;

/// What a fleet's instance is, or one of inventory routing. All is `None` if it is too large to read.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct FleetFacts {
    /// Such as `VRPTW`.
    pub problem: Option<String>,
    pub customers: Option<u64>,
    pub depots: Option<u64>,
    pub vehicles: Option<u64>,
    /// Only inventory routing has them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub days: Option<u32>,
    /// The best known cost, which need not be optimal.
    pub best_known: Option<f64>,
}

impl FleetFacts {
    fn of(instance: &Instance) -> Option<Self> {
        let best_known =
            best_known_length(instance).map(|cost| cost.0 as f64 / instance.scale().factor());
        if let Some(inventory) = instance.inventory() {
            return Some(Self {
                problem: Some("IRP".into()),
                customers: Some(inventory.customers() as u64),
                depots: Some(1),
                vehicles: Some(inventory.vehicles().into()),
                days: Some(inventory.days()),
                best_known,
            });
        }
        let fleet = instance.fleet()?;
        Some(Self {
            problem: Some(fleet.problem_name()),
            customers: Some(fleet.customers().len() as u64),
            depots: Some(fleet.depots().len() as u64),
            vehicles: Some(fleet.vehicles().into()),
            days: None,
            best_known,
        })
    }

    pub fn has_windows(&self) -> bool {
        self.problem.as_ref().is_some_and(|problem| problem.ends_with("TW"))
    }
}

/// The experiment's fleets, by name.
pub(super) fn fleets(
    connection: &Connection,
    experiment: &str,
) -> Result<HashMap<String, FleetFacts>, Error> {
    let mut names = connection.prepare(
        "SELECT DISTINCT instance_name FROM series s
         JOIN experiment e ON e.id = s.experiment JOIN instance i ON i.hash = s.instance
         WHERE e.name = ? AND i.kind != 'tsp'",
    )?;
    let mut fleets = HashMap::new();
    for name in names.query_map([experiment], |row| row.get::<_, String>(0))? {
        let name = name?;
        let facts = read(connection, experiment, &name)?.as_ref().and_then(FleetFacts::of);
        fleets.insert(name, facts.unwrap_or_default());
    }
    Ok(fleets)
}

/// The instance with this name. `None` if it is too large or cannot be decoded.
pub(super) fn read(
    connection: &Connection,
    experiment: &str,
    name: &str,
) -> Result<Option<Instance>, Error> {
    let mut chunks = connection.prepare(
        "WITH wanted AS (
             SELECT s.instance AS hash FROM series s JOIN experiment e ON e.id = s.experiment
             WHERE e.name = ? AND s.instance_name = ? LIMIT 1)
         SELECT data FROM instance_chunk WHERE hash IN wanted
             AND (SELECT sum(length(data)) FROM instance_chunk WHERE hash IN wanted) <= ?
         ORDER BY position",
    )?;
    let chunks =
        chunks.query_map(params![experiment, name, MAX_INSTANCE_BYTES], |row| row.get(0))?;
    let bytes = chunks.collect::<Result<Vec<Vec<u8>>, _>>()?.concat();
    Ok(Instance::from_bytes(&bytes).ok())
}
