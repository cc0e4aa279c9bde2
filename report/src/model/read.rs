//! Reading a report from the database's views. All queries run in one transaction, so a report of a
//! running experiment is consistent.

use std::collections::HashMap;

use rusqlite::{Connection, Row};
use tourlab_heuristics::{Parameters, Spec};
use tourlab_problem::{Diagnostic, Digest, Seed, known_optimum};

use super::determinism::Seeding;
use super::pictures::{MAX_SECTIONS_WITH_FIGURES, MapReader, Pictures};
use super::ranking::rankings;
use super::sample::{Outcome, PlanSize, Run, Sample};
use super::sweep::sweeps;
use super::{
    FORMAT_VERSION, Failure, Instance, Published, Report, Section, Settings, Share, Worker,
    adaptation, benchmark, consistency, controls, instances, plans, programs, remarks,
};
use crate::{Database, Error};

/// A report lists only this many reasons for failed solves. The view `failures` has them all.
const MAX_FAILURE_REASONS: usize = 10;

/// Heuristic, T and N, then the instance.
type Key = ((String, u32, u32), String);

impl Report {
    /// Reads the report of the experiment with this name, or of the only one.
    pub fn read(database: &Database, name: Option<&str>) -> Result<Self, Error> {
        database.snapshot(|connection| {
            Reader { connection, experiment: database.experiment(name)? }.report()
        })
    }
}

struct Reader<'a> {
    connection: &'a Connection,
    experiment: String,
}

impl Reader<'_> {
    fn report(self) -> Result<Report, Error> {
        let sql = "SELECT state, note, product_version, resolved FROM experiment WHERE name = ?";
        let (state, note, product_version, resolved): (_, _, _, String) =
            self.connection.query_row(sql, [&self.experiment], |row| row.try_into())?;
        let settings: Settings =
            toml::from_str(&resolved).map_err(|error| self.damaged(error.message()))?;
        let [sections, of_benchmark] = self.sections(&settings)?;
        let seed = Seed(settings.seed);
        let read =
            |study| benchmark::read(self.connection, &self.experiment, study, seed, of_benchmark);
        let benchmark = settings.benchmark.as_ref().map(read).transpose()?;
        let sweeps = sweeps(&sections, &self.tables()?);
        let (failed_solves, failures) = self.failures()?;
        let workers = self.workers()?;
        let programs = programs::read(self.connection, &self.experiment)?;
        let mut warnings = remarks::report_warnings(&sections, &programs);
        if let Some((benchmark, settings)) = benchmark.as_ref().zip(settings.benchmark.as_ref()) {
            warnings.extend(benchmark.warnings(settings));
        }
        let report = Report {
            format_version: FORMAT_VERSION,
            name: self.experiment,
            partial: false,
            state,
            note,
            product_version,
            report_version: env!("CARGO_PKG_VERSION").into(),
            resolved,
            rankings: rankings(&sections, seed),
            benchmark,
            settings,
            warnings,
            programs,
            sections,
            sweeps,
            cpu_seconds: workers.iter().fold(0.0, |sum, worker| sum + worker.cpu_seconds),
            workers,
            failed_solves,
            failures,
        };
        let partial = report.counts().any(|counts| counts.is_partial());
        Ok(Report { partial, ..report })
    }

    fn damaged(&self, cause: &str) -> Error {
        let cause = format!("the stored settings of `{}` are damaged: {cause}", self.experiment);
        Diagnostic::new(cause, "run its file again").into()
    }

    /// Visits the experiment's rows of a view. The first four columns are the key, so `columns` are
    /// numbered from 4.
    fn for_each_row(
        &self,
        view: &str,
        columns: &str,
        clauses: &str,
        mut visit: impl FnMut(Key, &Row) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut statement = self.connection.prepare(&format!(
            "SELECT heuristic, periods, solutions, instance, {columns}
             FROM {view} WHERE experiment = ? {clauses}"
        ))?;
        let mut rows = statement.query([&self.experiment])?;
        while let Some(row) = rows.next()? {
            visit(((row.get(0)?, row.get(1)?, row.get(2)?), row.get(3)?), row)?;
        }
        Ok(())
    }

    fn samples(&self) -> Result<HashMap<Key, Sample>, Error> {
        let mut samples = HashMap::<Key, Sample>::new();
        let columns = "variant, solution, iif(found_length < planned_length, period, NULL),
                       planned_length, found_length";
        let last_of_its_test = "AND (found_length < planned_length OR period = periods - 1)";
        self.for_each_row("probes", columns, last_of_its_test, |key, row| {
            let probe = [row.get(7)?, row.get(8)?];
            samples.entry(key).or_default().add_test(row.get(4)?, row.get(5)?, row.get(6)?, probe);
            Ok(())
        })?;
        let columns = "run, plain, best_of_n, adapted, cpu_seconds";
        self.for_each_row("adaptation_runs", columns, "", |key, row| {
            let cpu_seconds = row.get(8)?;
            let gains = vec![0.0; key.0.1 as usize - 1];
            let sample = samples.entry(key).or_default();
            match [row.get(5)?, row.get(6)?, row.get(7)?] {
                [Some(plain), Some(best_of_n), Some(adapted)] => {
                    let run = Run { plain, best_of_n, adapted, gains, cpu_seconds };
                    sample.runs.insert(row.get(4)?, run);
                }
                [.., adapted] => {
                    let adapted = adapted.map(|length| Outcome { length, cpu_seconds });
                    sample.runs_without_plain.insert(row.get(4)?, adapted);
                }
            }
            Ok(())
        })?;
        let columns = "run, period, planned_length - found_length";
        self.for_each_row("adaptation_periods", columns, "AND adopted", |key, row| {
            let run: u32 = row.get(4)?;
            let period: u32 = row.get(5)?;
            // A run that is under way has periods too.
            let run = samples.get_mut(&key).and_then(|sample| sample.runs.get_mut(&run));
            if let Some(gain) = run.and_then(|run| run.gains.get_mut(period as usize - 1)) {
                *gain = row.get(6)?;
            }
            Ok(())
        })?;
        self.for_each_row("control_runs", "control, run, length, cpu_seconds", "", |key, row| {
            let runs = samples.entry(key).or_default().controls.entry(row.get(4)?).or_default();
            let cpu_seconds = row.get(7)?;
            let length: Option<f64> = row.get(6)?;
            runs.insert(row.get(5)?, length.map(|length| Outcome { length, cpu_seconds }));
            Ok(())
        })?;
        Ok(samples)
    }

    /// Adds what only fleets have.
    fn add_plans(&self, samples: &mut HashMap<Key, Sample>) -> Result<(), Error> {
        self.for_each_row("plans", "variant, run, cost, distance, vehicles", "", |key, row| {
            let plan = match [row.get(6)?, row.get(7)?, row.get(8)?] {
                [Some(cost), Some(distance), Some(vehicles)] => {
                    Some(PlanSize { cost, distance, vehicles })
                }
                _ => None,
            };
            let runs = samples.entry(key).or_default().plans.entry(row.get(4)?).or_default();
            runs.insert(row.get(5)?, plan);
            Ok(())
        })?;
        let share = |row: &Row| -> Result<Share, Error> {
            let [count, of] = [row.get(5)?, row.get(6)?].map(i64::unsigned_abs);
            Ok(Share { count, of })
        };
        let by = |column| format!("GROUP BY heuristic, periods, solutions, instance, {column}");
        let columns = "purpose, sum(no_plan), sum(solves)";
        self.for_each_row("no_plans", columns, &by("purpose"), |key, row| {
            samples.entry(key).or_default().solves.insert(row.get(4)?, share(row)?);
            Ok(())
        })?;
        let columns = "variant, sum(found_length IS NULL), count(*)";
        self.for_each_row("probes", columns, &by("variant"), |key, row| {
            samples.entry(key).or_default().probes.insert(row.get(4)?, share(row)?);
            Ok(())
        })
    }

    /// Those with periods, analysed, and those of the benchmark, bare.
    fn sections(&self, settings: &Settings) -> Result<[Vec<Section>; 2], Error> {
        let mut samples = self.samples()?;
        let fleets = instances::fleets(self.connection, &self.experiment)?;
        let has_periods = settings.consistency.is_some()
            || settings.adaptation.is_some()
            || settings.equal_budget.is_some();
        if has_periods && !fleets.is_empty() {
            self.add_plans(&mut samples)?;
        }
        let mut last = None;
        let mut sections: Vec<(Section, Vec<Sample>)> = Vec::new();
        let columns = "cities, instance_hash, kind, parameters, heuristic_version";
        // Instances change fastest, so the series of a section are neighbours.
        self.for_each_row("provenance", columns, "ORDER BY position", |key, row| {
            if last.as_ref() != Some(&key.0) {
                last = Some(key.0.clone());
                sections.push((self.section(&key, row)?, Vec::new()));
            }
            let (section, section_samples) = sections.last_mut().expect("one is pushed above");
            section_samples.push(samples.remove(&key).unwrap_or_default());
            let hash: String = row.get(5)?;
            let optimum =
                Digest::parse(&hash).and_then(known_optimum).map(|length| length.0 as f64);
            let fleet = fleets.get(&key.1).cloned();
            section.instances.push(Instance {
                name: key.1,
                cities: row.get(4)?,
                hash,
                optimum,
                fleet,
            });
            Ok(())
        })?;
        let of_benchmark = sections.extract_if(.., |(section, _)| section.periods == 1);
        let of_benchmark = of_benchmark.map(|(section, _)| section).collect();
        let mut maps = MapReader::new(self.connection, &self.experiment, sections.len());
        let prober = settings.consistency.as_ref().and_then(|study| study.probe_with.as_ref());
        let has_seeded_prober = sections
            .iter()
            .any(|(section, _)| Some(&section.heuristic) == prober && !section.deterministic);
        let finish = |(index, (section, samples)): (usize, (Section, Vec<Sample>))| {
            let mut section = analyse_section(section, &samples, settings, has_seeded_prober);
            if index < MAX_SECTIONS_WITH_FIGURES {
                section.pictures = Pictures::of(&section, &samples, &mut maps)?;
            }
            Ok(section)
        };
        Ok([
            sections.into_iter().enumerate().map(finish).collect::<Result<_, Error>>()?,
            of_benchmark,
        ])
    }

    /// A section without instances or results.
    fn section(&self, key: &Key, row: &Row) -> Result<Section, Error> {
        let (heuristic, periods, solutions) = key.0.clone();
        let kind: String = row.get(6)?;
        let parameters: Parameters = serde_json::from_str(&row.get::<_, String>(7)?)
            .map_err(|error| self.damaged(&error.to_string()))?;
        let spec = Spec::new(&kind, parameters.clone());
        Ok(Section {
            heuristic,
            periods,
            solutions,
            kind,
            parameters,
            version: row.get(8)?,
            ends_by_itself: spec.as_ref().is_ok_and(Spec::ends_by_itself),
            deterministic: spec.as_ref().is_ok_and(Spec::is_deterministic),
            instances: Vec::new(),
            consistency: Vec::new(),
            adaptation: None,
            controls: Vec::new(),
            plans: Vec::new(),
            paper: None,
            pictures: Pictures::default(),
            warnings: Vec::new(),
            notes: Vec::new(),
        })
    }

    /// The name of the table in the experiment file that each label comes from.
    fn tables(&self) -> Result<HashMap<String, String>, Error> {
        let mut statement = self.connection.prepare(
            "SELECT DISTINCT label, heuristic_table
             FROM series JOIN experiment e ON e.id = experiment WHERE name = ?",
        )?;
        let rows = statement.query_map([&self.experiment], |row| row.try_into())?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    fn workers(&self) -> Result<Vec<Worker>, Error> {
        let mut statement = self.connection.prepare(
            "SELECT worker, threads, solves, cpu_seconds
             FROM credit JOIN experiment ON id = experiment WHERE name = ?
             ORDER BY cpu_seconds DESC, worker",
        )?;
        let rows = statement.query_map([&self.experiment], |row| {
            let (name, threads, solves, cpu_seconds): (_, _, i64, _) = row.try_into()?;
            Ok(Worker { name, threads, solves: solves.unsigned_abs(), cpu_seconds })
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    fn failures(&self) -> Result<(u64, Vec<Failure>), Error> {
        let mut all = 0;
        let mut failures = Vec::new();
        let clauses = "GROUP BY reason ORDER BY count(*) DESC, reason";
        self.for_each_row("failures", "reason, count(*)", clauses, |_, row| {
            let solves = row.get::<_, i64>(5)?.unsigned_abs();
            all += solves;
            if failures.len() < MAX_FAILURE_REASONS {
                failures.push(Failure { reason: row.get(4)?, solves });
            }
            Ok(())
        })?;
        Ok((all, failures))
    }
}

/// Computes the results of each study that the experiment has, and the remarks on them.
fn analyse_section(
    mut section: Section,
    samples: &[Sample],
    settings: &Settings,
    has_seeded_prober: bool,
) -> Section {
    let seeding = Seeding::of(&section, samples, section.deterministic);
    section.deterministic = seeding.is_deterministic();
    if let Some(study_settings) = &settings.consistency {
        let seed = Seed(settings.seed);
        let is_own = study_settings.probe_with.as_ref() == Some(&section.heuristic);
        let is_exact = section.deterministic && (is_own || !has_seeded_prober);
        let tests = |name: &String| {
            consistency::analyse(&section, samples, name, study_settings, seed, is_exact)
        };
        section.consistency = study_settings.variants.iter().map(tests).collect();
        // Table 1 is the plain routes', whichever the file lists first.
        section.consistency.sort_by_key(|study| study.name != "plain");
    }
    if let Some(study_settings) = &settings.adaptation {
        section.adaptation = Some(adaptation::analyse(&section, samples, study_settings.runs));
    }
    if let Some(study_settings) = &settings.equal_budget {
        section.controls =
            controls::analyse(&section, samples, &study_settings.controls, study_settings.runs);
        section.controls.sort_by_key(|study| study.name != "long_run");
    }
    section.plans = plans::analyse(&section, samples, settings);
    section.paper = Published::matching(&section, settings);
    section.warnings = remarks::warnings(&section, settings, seeding);
    section.notes = remarks::notes(&section, settings, seeding);
    section
}
