//! Reads progress, warnings and failures from the database. The service adds what only the
//! scheduler knows.

use rusqlite::{Connection, Row};
use tourlab_proto::v1;
use tourlab_report::Database;

use crate::Error;
use crate::scheduler::ExperimentId;

/// The status of one experiment or of all. Its workers are those that delivered results.
pub fn read_status(database: &Database, name: Option<&str>) -> Result<v1::StatusResponse, Error> {
    let experiments =
        status_with_ids(database, name)?.into_iter().map(|(_, status)| status).collect();
    let sql = "SELECT worker, max(threads), sum(solves), sum(cpu_seconds),
                      unixepoch() - max(last_result)
               FROM credit JOIN experiment ON id = experiment WHERE ?1 IS NULL OR name = ?1
               GROUP BY worker ORDER BY max(last_result) DESC, worker";
    let worker = |row: &Row| {
        Ok(v1::WorkerStatus {
            name: row.get(0)?,
            threads: row.get(1)?,
            solves: count(row, 2)?,
            cpu_seconds: row.get(3)?,
            seconds_since_contact: row.get(4)?,
            ..v1::WorkerStatus::default()
        })
    };
    let workers = database.snapshot(|connection| {
        Ok(connection.prepare(sql)?.query_map([name], worker)?.collect::<Result<_, _>>()?)
    })?;
    Ok(v1::StatusResponse { experiments, workers })
}

pub fn status_with_ids(
    database: &Database,
    name: Option<&str>,
) -> Result<Vec<(ExperimentId, v1::ExperimentStatus)>, Error> {
    let sql = "SELECT id, name, state, solves_done, solves_planned, fraction, note,
                      (SELECT count(*) FROM series s CROSS JOIN failure ON series = s.id
                       WHERE s.experiment = e.id),
                      coalesce((SELECT value FROM priority WHERE experiment = e.id), 0)
               FROM experiment e WHERE ?1 IS NULL OR name = ?1 ORDER BY id";
    Ok(database.snapshot(|connection| {
        // Within the snapshot, so that a delete cannot come between the check and the rows.
        if name.is_some() {
            database.experiment(name)?;
        }
        let mut rows = connection.prepare(sql)?;
        let rows = rows.query_map([name], |row| experiment(connection, row))?;
        Ok(rows.collect::<Result<_, _>>()?)
    })?)
}

fn count(row: &Row, column: usize) -> rusqlite::Result<u64> {
    row.get(column).map(i64::unsigned_abs)
}

fn experiment(
    connection: &Connection,
    row: &Row,
) -> rusqlite::Result<(ExperimentId, v1::ExperimentStatus)> {
    let id = ExperimentId(row.get(0)?);
    let state = row.get::<_, String>(2)?.to_uppercase();
    let state = v1::ExperimentState::from_str_name(&format!("EXPERIMENT_STATE_{state}"));
    let solves_failed = count(row, 7)?;
    let status = v1::ExperimentStatus {
        name: row.get(1)?,
        state: state.unwrap_or_default().into(),
        solves_done: count(row, 3)?,
        solves_planned: count(row, 4)?,
        fraction: row.get(5)?,
        seconds_left: None,
        solves_failed,
        failures: if solves_failed > 0 { failures(connection, id)? } else { Vec::new() },
        note: row.get(6)?,
        missing_solvers: Vec::new(),
        id: id.0,
        warnings: warnings(connection, id)?,
        priority: row.get(8)?,
    };
    Ok((id, status))
}

/// What the scheduler has noted, and the solvers whose results come from several programs.
fn warnings(connection: &Connection, id: ExperimentId) -> rusqlite::Result<Vec<String>> {
    let sql = "SELECT text FROM warning WHERE experiment = ? ORDER BY position";
    let mut warnings: Vec<String> =
        connection.prepare(sql)?.query_map([id.0], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let sql = "SELECT solver, count(DISTINCT digest) AS programs FROM programs
               WHERE experiment = (SELECT name FROM experiment WHERE id = ?)
               GROUP BY solver HAVING programs > 1";
    for mixed in connection.prepare(sql)?.query_map([id.0], |row| row.try_into())? {
        let (solver, programs): (String, u32) = mixed?;
        warnings.push(format!(
            "the results of the solver `{solver}` come from {programs} different programs, whose \
             digests are in the view `programs`"
        ));
    }
    Ok(warnings)
}

fn failures(connection: &Connection, id: ExperimentId) -> rusqlite::Result<Vec<v1::FailedSolve>> {
    let sql = "SELECT label, instance_name, run, step, solve, reason
               FROM series CROSS JOIN failure ON series = id WHERE experiment = ? LIMIT 20";
    let failure = |row: &Row| {
        let (heuristic, instance, run, step, solve, reason) = row.try_into()?;
        Ok(v1::FailedSolve { heuristic, instance, run, step, solve, reason })
    };
    connection.prepare(sql)?.query_map([id.0], failure)?.collect()
}
