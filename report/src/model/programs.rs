//! The external programs whose solves an experiment holds, told apart by their digests.

use rusqlite::Connection;
use serde::{Deserialize, Serialize};

use crate::Error;

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Program {
    /// The name that the experiment file calls it by.
    pub solver: String,
    /// The hash of the program and of the files that its command names.
    pub digest: String,
    pub solves: u64,
    /// What a server says its version is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
}

/// In the order of the solvers' names, and for each the program that solved most first.
pub(super) fn read(connection: &Connection, experiment: &str) -> Result<Vec<Program>, Error> {
    let mut statement = connection.prepare(
        "SELECT solver, digest, sum(solves), version
         FROM programs LEFT JOIN program_versions USING (experiment, solver, digest) WHERE experiment = ?
         GROUP BY solver, digest ORDER BY solver, sum(solves) DESC, digest",
    )?;
    let rows = statement.query_map([experiment], |row| {
        let (solver, digest, solves, version): (_, _, i64, _) = row.try_into()?;
        Ok(Program { solver, digest, solves: solves.unsigned_abs(), version })
    })?;
    Ok(rows.collect::<Result<_, _>>()?)
}
