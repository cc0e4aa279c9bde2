//! Writing the scheduler's changes. All of them go in one transaction, so a crash keeps all or none.

use sqlx::{QueryBuilder, SqliteConnection};
use tourlab_study::{Place, Record};

use super::{RunningSeries, Store};
use crate::Error;
use crate::scheduler::{Change, Changes, ExperimentId, Failure, HealthReport, Trace};

/// Each statement is a trip to SQLite's thread, so steps go this many at a time.
pub(super) const ROWS: usize = 64;

/// SQLite has no unsigned integers.
pub(super) fn signed(count: impl TryInto<i64>) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

impl Store {
    /// When this returns, the changes survive a crash or a power cut.
    pub async fn commit(&mut self, changes: &Changes) -> Result<(), Error> {
        if changes.is_empty() {
            return Ok(());
        }
        let mut transaction = self.file.begin().await?;
        for (&id, change) in changes {
            let series_table = &self.running[&id];
            for records in change.records.chunks(ROWS) {
                save_steps(&mut transaction, series_table, records).await?;
            }
            for traces in change.traces.chunks(ROWS) {
                save_traces(&mut transaction, series_table, traces).await?;
            }
            for failure in &change.failures {
                save_failure(&mut transaction, series_table, failure).await?;
            }
            for ((series, program), &solves) in &change.programs {
                let sql = "INSERT INTO program VALUES (?1, ?2, ?3, ?4)
                           ON CONFLICT DO UPDATE SET solves = solves + ?3";
                let insert = sqlx::query(sql).bind(series_table[series.0 as usize].id);
                insert
                    .bind(program.digest.to_string())
                    .bind(signed(solves))
                    .bind(&program.version)
                    .execute(&mut *transaction)
                    .await?;
            }
            for (&(series, purpose, period), &solves) in &change.no_plans {
                let sql = "INSERT INTO no_plan VALUES (?1, ?2, ?3, ?4)
                           ON CONFLICT DO UPDATE SET solves = solves + ?4";
                let insert = sqlx::query(sql).bind(series_table[series.0 as usize].id);
                insert
                    .bind(purpose)
                    .bind(period)
                    .bind(signed(solves))
                    .execute(&mut *transaction)
                    .await?;
            }
            if let Some(health_report) = &change.health_report {
                save_health_report(&mut transaction, id, health_report).await?;
            }
            save_progress(&mut transaction, id, change).await?;
        }
        transaction.commit().await?;
        self.file.verify_after_commit().await?;
        self.running.retain(|id, _| !changes.get(id).is_some_and(|change| change.is_over));
        Ok(())
    }
}

fn running_series(series_table: &[RunningSeries], place: Place) -> &RunningSeries {
    &series_table[place.series.0 as usize]
}

async fn save_steps(
    connection: &mut SqliteConnection,
    series_table: &[RunningSeries],
    records: &[Record],
) -> Result<(), Error> {
    let mut insert = QueryBuilder::new("INSERT OR REPLACE INTO step ");
    insert.push_values(records, |mut row, record| {
        let running_series = running_series(series_table, record.place);
        let (purpose, trial, period) = record.place.step.code();
        let done = || serde_json::to_string(&record.done).expect("ranges are valid JSON");
        let route = record.route.as_ref();
        let shown = route.filter(|_| record.complete);
        row.push_bind(running_series.id)
            .push_bind(record.place.run)
            .push_bind(purpose)
            .push_bind(trial)
            .push_bind(period)
            .push_bind(signed(record.done.iter().map(|solves| solves.len()).sum::<usize>()))
            .push_bind((!record.complete).then(done))
            .push_bind(record.planned.map(|length| length.0))
            .push_bind(record.found.0)
            .push_bind(record.best_solve)
            .push_bind(route.map(|route| route.length().0))
            .push_bind(signed(record.spent.work))
            .push_bind(signed(record.spent.cpu.as_nanos()))
            .push_bind(route.map(|route| running_series.instance.solution_to_json(route)))
            .push_bind(shown.and_then(|route| running_series.instance.solution_details(route)));
    });
    insert.build().execute(connection).await?;
    Ok(())
}

async fn save_traces(
    connection: &mut SqliteConnection,
    series_table: &[RunningSeries],
    traces: &[Trace],
) -> Result<(), Error> {
    let mut insert = QueryBuilder::new("INSERT OR REPLACE INTO trace ");
    insert.push_values(traces, |mut row, trace| {
        let new_bests = trace.new_bests.iter().map(|best| {
            [best.length.0, signed(best.spent.work), signed(best.spent.cpu.as_nanos())]
        });
        row.push_bind(running_series(series_table, trace.place).id)
            .push_bind(trace.place.run)
            .push_bind(&trace.processor)
            .push_bind(serde_json::Value::from_iter(new_bests).to_string());
    });
    insert.build().execute(connection).await?;
    Ok(())
}

async fn save_failure(
    connection: &mut SqliteConnection,
    series_table: &[RunningSeries],
    Failure { place, solve, reason }: &Failure,
) -> Result<(), Error> {
    let (purpose, trial, period) = place.step.code();
    let series = running_series(series_table, *place);
    let step = if series.setup.traced { "benchmark".into() } else { place.step.to_string() };
    sqlx::query("INSERT INTO failure VALUES (?, ?, ?, ?, ?, ?, ?, ?)")
        .bind(series.id)
        .bind(place.run)
        .bind(purpose)
        .bind(trial)
        .bind(period)
        .bind(solve)
        .bind(step)
        .bind(reason)
        .execute(connection)
        .await?;
    Ok(())
}

async fn save_health_report(
    connection: &mut SqliteConnection,
    id: ExperimentId,
    HealthReport { note, warnings }: &HealthReport,
) -> Result<(), Error> {
    let sql = "UPDATE experiment SET note = ?2 WHERE id = ?1;
               DELETE FROM warning WHERE experiment = ?1;
               INSERT INTO warning SELECT ?1, key, value FROM json_each(?3)";
    let warnings = serde_json::to_string(warnings).expect("texts are valid JSON");
    sqlx::query(sql).bind(id.0).bind(note).bind(warnings).execute(connection).await?;
    Ok(())
}

async fn save_progress(
    connection: &mut SqliteConnection,
    id: ExperimentId,
    Change { worker_stats, progress, is_over, .. }: &Change,
) -> Result<(), Error> {
    for (worker, stats) in worker_stats {
        sqlx::query(
            "INSERT INTO credit VALUES (?1, ?2, ?3, ?4, ?5, unixepoch())
             ON CONFLICT DO UPDATE
             SET solves = solves + ?4, cpu_seconds = cpu_seconds + ?5, last_result = unixepoch()",
        )
        .bind(id.0)
        .bind(worker)
        .bind(stats.threads)
        .bind(signed(stats.solves))
        .bind(stats.cpu.as_secs_f64())
        .execute(&mut *connection)
        .await?;
    }
    let state = match is_over {
        false => "running",
        true if progress.solves_done == progress.solves_planned => "done",
        true => "failed",
    };
    sqlx::query(
        "UPDATE experiment SET state = ?, solves_done = ?, solves_planned = ?, fraction = ?
         WHERE id = ?",
    )
    .bind(state)
    .bind(signed(progress.solves_done))
    .bind(signed(progress.solves_planned))
    .bind(progress.fraction())
    .bind(id.0)
    .execute(connection)
    .await?;
    Ok(())
}
