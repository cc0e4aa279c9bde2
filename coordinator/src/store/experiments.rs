//! Adds, changes and removes experiments, each in one transaction.

use std::collections::HashMap;

use sqlx::{Sqlite, SqliteConnection, query::Query, sqlite::SqliteArguments};
use tourlab_heuristics::Budget;
use tourlab_problem::{Length, best_known_length};
use tourlab_study::{Grid, Series};

use super::commit::signed;
use super::{SeriesId, Store, instances};
use crate::Error;
use crate::scheduler::{ExperimentId, Priority};

impl Store {
    pub async fn find(&mut self, name: &str) -> Result<Option<ExperimentId>, Error> {
        let query = sqlx::query_scalar("SELECT id FROM experiment WHERE name = ?").bind(name);
        Ok(query.fetch_optional(&mut self.file.connection).await?.map(ExperimentId))
    }

    /// The experiments that were running when the last coordinator ended.
    pub async fn interrupted(&mut self) -> Result<Vec<ExperimentId>, Error> {
        let query = sqlx::query_scalar("SELECT id FROM experiment WHERE state = 'running'");
        Ok(query
            .fetch_all(&mut self.file.connection)
            .await?
            .into_iter()
            .map(ExperimentId)
            .collect())
    }

    pub async fn priority(&mut self, id: ExperimentId) -> Result<Priority, Error> {
        let query = sqlx::query_scalar("SELECT value FROM priority WHERE experiment = ?");
        let stored = query.bind(id.0).fetch_optional(&mut self.file.connection).await?;
        Ok(stored.map(Priority).unwrap_or_default())
    }

    /// Stores a new experiment, or one that extends the stored one of the same name, as running.
    /// Without a priority, it keeps the one that it has.
    ///
    /// Returns `None` for a finished experiment of an older heuristic version, which stays as it
    /// is.
    pub async fn submit(
        &mut self,
        grid: &Grid,
        source: &str,
        priority: Option<Priority>,
    ) -> Result<Option<ExperimentId>, Error> {
        let experiment = grid.experiment();
        if let Some(id) = self.find(&experiment.name).await? {
            let stored = self.load(id).await?;
            if let Some(refusal) = stored.version_conflict {
                let is_same = grid.extends(&stored.grid).and(stored.grid.extends(grid)).is_ok();
                return if stored.is_done && is_same { Ok(None) } else { Err(refusal) };
            }
            grid.extends(&stored.grid)?;
        }
        let mut transaction = self.file.begin().await?;
        let id = sqlx::query_scalar(
            "INSERT INTO experiment
                 (name, state, source, resolved, product_version, seed, adaptation_runs)
             VALUES (?1, 'running', ?2, ?3, ?4, ?5, ?6)
             ON CONFLICT (name) DO UPDATE
             SET (source, resolved, product_version, adaptation_runs) = (?2, ?3, ?4, ?6)
             RETURNING id",
        )
        .bind(&experiment.name)
        .bind(source)
        .bind(grid.resolved())
        .bind(env!("CARGO_PKG_VERSION"))
        .bind(experiment.seed.0.cast_signed())
        .bind(experiment.studies.adaptation_runs.unwrap_or(0))
        .fetch_one(&mut *transaction)
        .await
        .map(ExperimentId)?;
        if let Some(priority) = priority {
            let query = sqlx::query("INSERT OR REPLACE INTO priority VALUES (?, ?)");
            query.bind(id.0).bind(priority.0).execute(&mut *transaction).await?;
        }
        let mut hashes = HashMap::new();
        for member in grid.members() {
            hashes.insert(&member.name, instances::save(&mut transaction, &member.instance).await?);
        }
        let mut built_in = HashMap::new();
        for (position, series) in (0..).zip(grid.series()) {
            let name = &series.member.name;
            let row = save_series(&mut transaction, id, position, series, &hashes[name]).await?;
            if let Some(budget) = series.benchmark_budget() {
                let built_in =
                    built_in.entry(name).or_insert_with(|| best_known_length(series.instance()));
                save_benchmark(&mut transaction, row, budget, *built_in, grid.best_known(name))
                    .await?;
            }
        }
        reopen(&mut transaction, id).await?;
        transaction.commit().await?;
        self.file.verify_after_commit().await?;
        Ok(Some(id))
    }

    /// Forgets an experiment's failures, and marks it as running. Gives `None` if it is done.
    pub async fn retry(&mut self, id: ExperimentId) -> Result<Option<ExperimentId>, Error> {
        let stored = self.load(id).await?;
        if stored.is_done {
            return Ok(None);
        }
        if let Some(refusal) = stored.version_conflict {
            return Err(refusal);
        }
        let mut transaction = self.file.begin().await?;
        reopen(&mut transaction, id).await?;
        transaction.commit().await?;
        self.file.verify_after_commit().await.map(|()| Some(id))
    }

    /// Marks an experiment as cancelled, unless it has ended.
    pub async fn cancel(&mut self, id: ExperimentId) -> Result<(), Error> {
        let sql = "UPDATE experiment SET state = 'cancelled' WHERE id = ? AND state = 'running'";
        self.write(sqlx::query(sql).bind(id.0)).await?;
        self.running.remove(&id);
        Ok(())
    }

    /// Marks an experiment that cannot be resumed as failed.
    pub async fn abandon(&mut self, id: ExperimentId, why: &str) -> Result<(), Error> {
        let sql = "UPDATE experiment SET state = 'failed', note = ? WHERE id = ?";
        self.write(sqlx::query(sql).bind(why).bind(id.0)).await
    }

    /// Removes an experiment and the instances that no other uses, and frees their disk space.
    pub async fn delete(&mut self, id: ExperimentId) -> Result<(), Error> {
        let sql = "DELETE FROM experiment WHERE id = ?;
                   DELETE FROM instance WHERE hash NOT IN (SELECT instance FROM series)";
        self.write(sqlx::query(sql).bind(id.0)).await?;
        self.running.remove(&id);
        self.file.shrink().await
    }

    async fn write(&mut self, query: Query<'_, Sqlite, SqliteArguments>) -> Result<(), Error> {
        let mut transaction = self.file.begin().await?;
        query.execute(&mut *transaction).await?;
        transaction.commit().await?;
        self.file.verify_after_commit().await
    }
}

/// Deletes an experiment's failures, and marks it as running.
async fn reopen(connection: &mut SqliteConnection, id: ExperimentId) -> Result<(), Error> {
    for sql in [
        "DELETE FROM failure WHERE series IN (SELECT id FROM series WHERE experiment = ?)",
        "UPDATE experiment SET state = 'running', note = '' WHERE id = ?",
    ] {
        sqlx::query(sql).bind(id.0).execute(&mut *connection).await?;
    }
    Ok(())
}

/// A series that is there already keeps its results, and takes its new label and position.
async fn save_series(
    connection: &mut SqliteConnection,
    experiment: ExperimentId,
    position: i64,
    series: &Series,
    hash: &str,
) -> Result<SeriesId, Error> {
    let id = sqlx::query_scalar(
        "INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
         ON CONFLICT DO UPDATE SET (position, label, instance_source) =
             (excluded.position, excluded.label, excluded.instance_source)
         RETURNING id",
    )
    .bind(experiment.0)
    .bind(position)
    .bind(&series.table)
    .bind(series.spec.identity())
    .bind(&series.label)
    .bind(series.spec.kind())
    .bind(serde_json::Value::Object(series.spec.parameters().clone()).to_string())
    .bind(series.spec.version())
    .bind(series.periods)
    .bind(series.solutions)
    .bind(&series.member.name)
    .bind(&series.member.source)
    .bind(hash)
    .fetch_one(connection)
    .await?;
    Ok(id)
}

async fn save_benchmark(
    connection: &mut SqliteConnection,
    series: SeriesId,
    budget: Budget,
    built_in_length: Option<Length>,
    given_length: Option<f64>,
) -> Result<(), Error> {
    let [time, work] = match budget {
        Budget::Time(time) => [Some(signed(time.as_nanos())), None],
        Budget::Work(work) => [None, Some(signed(work))],
    };
    sqlx::query("INSERT OR REPLACE INTO benchmark VALUES (?, ?, ?, ?, ?)")
        .bind(series)
        .bind(time)
        .bind(work)
        .bind(built_in_length.map(|length| length.0))
        .bind(given_length)
        .execute(connection)
        .await?;
    Ok(())
}
