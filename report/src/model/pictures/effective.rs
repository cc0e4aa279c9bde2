//! The map of an effective run, which is the run that adaptation shortened most. It is made from
//! the stored instance and the run's routes.

use std::cmp::Ordering;

use rusqlite::{Connection, OptionalExtension, ToSql, params};
use serde::{Deserialize, Serialize};
use tourlab_problem::{Instance, Length, Route, visited_after};

use super::{Layout, MAX_SECTIONS_WITH_FIGURES, Sheet, Sketch};
use crate::Error;
use crate::model::sample::Sample;
use crate::model::{Section, instances};
use crate::stats::percent;

/// The periods that a map shows: three rows of two panels, which fit a page.
pub(super) const MAX_STAGES: usize = 6;
/// The most points in one stage, which is about as many as a panel can show.
const MAX_POINTS_PER_STAGE: usize = 4000;
/// The most points in all maps of a report together, which bounds the size of its JSON.
const MAX_POINTS_PER_REPORT: usize = 120_000;
/// Up to this many cities, single legs can be told apart.
const MAX_LEGIBLE_CITIES: u32 = 300;

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Map {
    /// The index of its instance among the section's.
    pub instance: usize,
    pub run: u32,
    pub sheet: Sheet,
    /// Every period, or those that gained most.
    pub stages: Vec<Stage>,
}

/// One period of the run, which is one panel of the map.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Stage<S = Sketch> {
    pub period: u32,
    /// The remainder's length before the period's solves, and after.
    pub lengths: [f64; 2],
    pub sketch: S,
}

/// Reads the maps of one report.
pub(in crate::model) struct MapReader<'a> {
    connection: &'a Connection,
    experiment: &'a str,
    max_points: usize,
    /// The last instance read, by name. The next section is likely to want it too.
    cached: Option<(String, Instance, Layout)>,
}

impl<'a> MapReader<'a> {
    pub fn new(connection: &'a Connection, experiment: &'a str, sections: usize) -> Self {
        let share =
            MAX_POINTS_PER_REPORT / (MAX_STAGES * sections.clamp(1, MAX_SECTIONS_WITH_FIGURES));
        Self { connection, experiment, max_points: share.min(MAX_POINTS_PER_STAGE), cached: None }
    }

    /// The map of the section's most informative effective run on a tour.
    pub(super) fn of(
        &mut self,
        section: &Section,
        samples: &[Sample],
    ) -> Result<Option<Map>, Error> {
        for (index, run) in effective_runs(section, samples) {
            if section.instances[index].fleet.is_none()
                && let Some(reader) = self.run(section, index, run)?
            {
                return reader.map();
            }
        }
        Ok(None)
    }

    /// A reader of one run. `None` if its instance is too large or cannot be decoded.
    pub(super) fn run<'run>(
        &'run mut self,
        section: &'run Section,
        index: usize,
        run: u32,
    ) -> Result<Option<RunReader<'run>>, Error> {
        let Self { connection, experiment, max_points, .. } = *self;
        let name = &section.instances[index].name;
        if self.cached.as_ref().is_none_or(|cached| cached.0 != *name) {
            self.cached = instances::read(connection, experiment, name)?.map(|instance| {
                let layout = Layout::of(&instance);
                (name.clone(), instance, layout)
            });
        }
        Ok(self.cached.as_ref().map(|(_, instance, layout)| RunReader {
            connection,
            experiment,
            section,
            index,
            run,
            instance,
            layout,
            max_points,
        }))
    }
}

/// Each instance that has an effective run, with that run, the most informative first. A run whose
/// periods gained comes first, then one on a legible instance, and then the largest gain.
pub(super) fn effective_runs(section: &Section, samples: &[Sample]) -> Vec<(usize, u32)> {
    let priority = |index: usize| {
        let number = section.adaptation.as_ref()?.instances[index].as_ref()?.effective.run;
        let run = &samples[index].runs[&number];
        let gain = percent(run.best_of_n - run.adapted, run.best_of_n);
        let is_legible = section.instances[index].cities <= MAX_LEGIBLE_CITIES;
        Some(((gain > 0.0, is_legible, gain), (index, number)))
    };
    let mut choices: Vec<_> = (0..samples.len()).filter_map(priority).collect();
    choices.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
    choices.into_iter().map(|(_, choice)| choice).collect()
}

/// The remainder's length before a period's solves, and the least that they found, if any plan.
#[derive(Clone, Copy)]
pub(super) struct PeriodRow {
    pub period: u32,
    pub planned: f64,
    pub found: Option<f64>,
}

impl PeriodRow {
    pub fn stage<S>(self, sketch: S) -> Stage<S> {
        let kept = self.found.map_or(self.planned, |found| found.min(self.planned));
        Stage { period: self.period, lengths: [self.planned, kept], sketch }
    }
}

/// Reads the periods and the routes of one run.
pub(super) struct RunReader<'a> {
    connection: &'a Connection,
    experiment: &'a str,
    pub section: &'a Section,
    /// Of its instance among the section's.
    pub index: usize,
    pub run: u32,
    pub instance: &'a Instance,
    pub layout: &'a Layout,
    /// For each sketch.
    pub max_points: usize,
}

/// Picks a run's rows by [`RunReader::key`].
const OF_RUN: &str = "WHERE experiment = ? AND heuristic = ? AND periods = ? AND solutions = ?
                      AND instance = ? AND run = ?";

impl RunReader<'_> {
    fn key(&self) -> [&dyn ToSql; 6] {
        let Section { heuristic, periods, solutions, instances, .. } = self.section;
        [&self.experiment, heuristic, periods, solutions, &instances[self.index].name, &self.run]
    }

    /// So many periods, those that gained most first.
    pub fn periods(&self, count: usize) -> Result<Vec<PeriodRow>, Error> {
        let mut chosen = self.connection.prepare(&format!(
            "SELECT period, planned / scale, nullif(found, {}) / scale FROM _steps {OF_RUN}
             AND purpose = 1 AND period > 0
             ORDER BY planned - min(planned, found) DESC, period LIMIT {count}",
            Length::NO_PLAN.0
        ))?;
        let rows = chosen.query_map(self.key(), |row| {
            let (period, planned, found) = row.try_into()?;
            Ok(PeriodRow { period, planned, found })
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// The route after a period of adaptation. `None` if it is damaged.
    pub fn route(&self, period: u32) -> Result<Option<Route>, Error> {
        self.stored_route(1, period)
    }

    /// The adapted route, or else the plain one.
    pub fn last_route(&self, is_adapted: bool) -> Result<Option<Route>, Error> {
        if is_adapted { self.route(self.section.periods - 1) } else { self.stored_route(0, 0) }
    }

    fn stored_route(&self, purpose: u32, period: u32) -> Result<Option<Route>, Error> {
        let sql = format!(
            "SELECT route FROM _steps {OF_RUN} AND purpose = ? AND trial = 0 AND period = ?"
        );
        let key = [&self.key(), params![purpose, period]].concat();
        let json: Option<String> =
            self.connection.query_row(&sql, &*key, |row| row.get(0)).optional()?.flatten();
        Ok(json.and_then(|json| self.instance.solution_from_json(&json)))
    }

    /// The tables do not need the routes, so a damaged one costs only the map.
    fn map(&self) -> Result<Option<Map>, Error> {
        let mut chosen = self.periods(MAX_STAGES)?;
        chosen.sort_by_key(|row| row.period);
        let mut stages = Vec::new();
        for row in chosen {
            let Some((old, new)) = self.route(row.period - 1)?.zip(self.route(row.period)?) else {
                return Ok(None);
            };
            let [old, new] = [old.cities(), new.cities()];
            let visited =
                visited_after(new.len(), row.period, self.section.periods).clamp(1, new.len());
            stages.push(row.stage(Sketch::of(self.layout, new, old, visited, self.max_points)));
        }
        let map =
            Map { instance: self.index, run: self.run, sheet: self.layout.sheet.clone(), stages };
        Ok(Some(map).filter(|map| !map.stages.is_empty()))
    }
}
