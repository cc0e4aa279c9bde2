//! Loading an experiment. Its state is made anew and the stored records are fed back in, so resuming
//! after a crash and growing an experiment are the same thing.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use tokio_stream::StreamExt;
use tourlab_heuristics::Spent;
use tourlab_problem::{Diagnostic, Digest, Instance, Length};
use tourlab_proto::v1;
use tourlab_study::{Experiment, Grid, Member, Place, Record, SeriesIndex, Step, StudyState};

use super::{RunningSeries, SeriesId, SeriesTable, Store, damaged, instances};
use crate::Error;
use crate::scheduler::ExperimentId;

#[derive(sqlx::FromRow)]
struct SeriesRow {
    id: SeriesId,
    position: u32,
    kind: String,
    identity: String,
    heuristic_version: u32,
    instance_name: String,
    instance_source: String,
    instance: String,
}

#[derive(sqlx::FromRow)]
struct StepRow {
    run: u32,
    purpose: u32,
    trial: u32,
    period: u32,
    solves: u32,
    partial: Option<String>,
    planned: Option<i64>,
    found: i64,
    best_solve: u32,
    work: i64,
    cpu_ns: i64,
    route: Option<String>,
}

/// An experiment as it was last submitted.
pub(super) struct StoredExperiment {
    pub grid: Grid,
    pub is_done: bool,
    /// Why no solve may be added, if a heuristic's results have changed since. Versions never mix.
    pub version_conflict: Option<Error>,
    /// In the order of the grid.
    series: Vec<SeriesRow>,
}

fn version_conflict(name: &str, series: &[SeriesRow]) -> Option<Error> {
    let versions: HashMap<&str, u32> = tourlab_heuristics::kinds().collect();
    series.iter().find_map(|row| {
        let now = versions.get(&*row.kind).filter(|&&now| now != row.heuristic_version)?;
        let SeriesRow { kind, heuristic_version: stored, .. } = row;
        let cause = format!(
            "`{name}` has results of `{kind}` version {stored}, and this tourlab has version {now}"
        );
        let cure = "go on with the tourlab that began it, or submit it under another `name`";
        Some(Diagnostic::new(cause, cure).into())
    })
}

impl Store {
    pub(super) async fn load(&mut self, id: ExperimentId) -> Result<StoredExperiment, Error> {
        let sql = "SELECT name, resolved, state = 'done' FROM experiment WHERE id = ?";
        let (name, resolved, is_done): (String, String, bool) =
            sqlx::query_as(sql).bind(id.0).fetch_one(&mut self.file.connection).await?;
        let query = sqlx::query_as("SELECT * FROM series WHERE experiment = ? ORDER BY position");
        let rows: Vec<SeriesRow> = query.bind(id.0).fetch_all(&mut self.file.connection).await?;
        let mut members: Vec<Member> = Vec::new();
        for row in &rows {
            // Instances change fastest, so all of them come before the first comes again.
            let is_new = members.len() == row.position as usize
                && members.first().is_none_or(|first| first.name != row.instance_name);
            if is_new {
                members.push(Member {
                    name: row.instance_name.clone(),
                    source: row.instance_source.clone(),
                    instance: Arc::new(
                        instances::load(&mut self.file.connection, &row.instance).await?,
                    ),
                });
            }
        }
        let grid =
            Grid::new(Experiment::parse(&format!("the stored `{name}`"), &resolved)?, members)?;
        let identities = grid.series().iter().map(|series| series.spec.identity());
        if !identities.eq(rows.iter().map(|row| row.identity.as_str())) {
            return Err(damaged("its series are not those of its file"));
        }
        let version_conflict = version_conflict(&name, &rows);
        Ok(StoredExperiment { grid, is_done, version_conflict, series: rows })
    }

    /// An experiment's state with all that is stored counted as done, and failures as out.
    pub async fn load_study_state(
        &mut self,
        id: ExperimentId,
    ) -> Result<(StudyState, SeriesTable), Error> {
        let StoredExperiment { grid, series: rows, version_conflict, .. } = self.load(id).await?;
        if let Some(refusal) = version_conflict {
            return Err(refusal);
        }
        let mut pairs: Vec<_> = rows.iter().zip(grid.series()).collect();
        pairs.sort_by_key(|(row, _)| row.id.0);
        let running_series = |&(row, series): &(&SeriesRow, &tourlab_study::Series)| {
            let hash = Digest::parse(&row.instance)?;
            let mut setup = v1::Setup::new(&series.spec, hash);
            let probe_setup = series.prober().map(|prober| v1::Setup::new(prober, hash));
            setup.traced = series.benchmark_budget().is_some();
            Some(RunningSeries {
                id: row.id,
                instance: series.member.instance.clone(),
                setup,
                probe_setup,
            })
        };
        let series_table: Option<SeriesTable> = pairs.iter().map(running_series).collect();
        let series_table = series_table.ok_or_else(|| damaged("an instance has no hash"))?;
        let series = pairs.into_iter().map(|(_, series)| series.clone()).collect();
        let mut state = StudyState::new(series, grid.experiment().studies.clone());
        for (index, running_series) in (0..).map(SeriesIndex).zip(series_table.iter()) {
            self.restore(&mut state, index, running_series).await?;
        }
        self.running.insert(id, series_table.clone());
        Ok((state, series_table))
    }

    async fn restore(
        &mut self,
        state: &mut StudyState,
        series: SeriesIndex,
        running_series: &RunningSeries,
    ) -> Result<(), Error> {
        let sql = "SELECT * FROM step WHERE series = ? ORDER BY run, purpose, trial, period";
        let mut steps = sqlx::query_as::<_, StepRow>(sql)
            .bind(running_series.id)
            .fetch(&mut self.file.connection);
        while let Some(row) = steps.try_next().await? {
            if !row
                .record(series, &running_series.instance)
                .is_some_and(|record| state.restore(&record))
            {
                let name = &state.series(series).member.name;
                return Err(damaged(format!("a step of run {} on {name} does not fit", row.run)));
            }
        }
        drop(steps);
        let sql = "SELECT run, purpose, trial, period, solve FROM failure WHERE series = ?";
        let failures: Vec<(u32, u32, u32, u32, u32)> = sqlx::query_as(sql)
            .bind(running_series.id)
            .fetch_all(&mut self.file.connection)
            .await?;
        for (run, purpose, trial, period, solve) in failures {
            Step::from_code(purpose, trial, period)
                .and_then(|step| state.claim(Place { series, run, step }, solve..solve + 1))
                .ok_or_else(|| damaged(format!("a failure of run {run} does not fit")))?;
        }
        Ok(())
    }
}

impl StepRow {
    fn record(&self, series: SeriesIndex, instance: &Instance) -> Option<Record> {
        let step = Step::from_code(self.purpose, self.trial, self.period)?;
        let done: Vec<Range<u32>> = match &self.partial {
            Some(json) => serde_json::from_str(json).ok()?,
            None => std::iter::once(0..self.solves).collect(),
        };
        let route = match &self.route {
            Some(json) => Some(instance.solution_from_json(json)?),
            None => None,
        };
        let cpu = Duration::from_nanos(self.cpu_ns.unsigned_abs());
        Some(Record {
            place: Place { series, run: self.run, step },
            done,
            complete: self.partial.is_none(),
            planned: self.planned.map(Length),
            found: Length(self.found),
            best_solve: self.best_solve,
            route,
            spent: Spent { work: self.work.unsigned_abs(), cpu },
        })
    }
}
