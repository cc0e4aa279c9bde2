//! Reads a benchmark from the views, and puts its results together.

use std::collections::HashMap;

use rusqlite::{Connection, Row, params};
use tourlab_problem::Seed;

use super::sample::{NewBest, Run, Runs};
use super::{
    Benchmark, BenchmarkHeuristic, BenchmarkInstance, BenchmarkSettings, Processor, Record,
    TARGET_GAPS, comparison, curves, results,
};
use crate::Error;
use crate::model::{Counts, Section};

/// `sections` are the benchmark's, one for each heuristic, with their instances and no results.
pub(in crate::model) fn read(
    connection: &Connection,
    experiment: &str,
    settings: &BenchmarkSettings,
    seed: Seed,
    sections: Vec<Section>,
) -> Result<Benchmark, Error> {
    let reader = Reader { connection, experiment };
    let instances = reader.instances(&sections)?;
    let runs = reader.runs(&sections, &instances, settings)?;
    let moments = curves::moments(&runs);
    let analyse = |(section, runs): (Section, &Vec<Runs>)| {
        let each =
            instances.iter().zip(runs).map(|(instance, runs)| results::on_instance(instance, runs));
        let each = Vec::from_iter(each);
        BenchmarkHeuristic {
            heuristic: section.heuristic,
            kind: section.kind,
            parameters: section.parameters,
            version: section.version,
            overall: results::overall(&instances, runs, &each),
            instances: each,
            convergence: curves::convergence(&instances, runs, &moments),
            targets: TARGET_GAPS.map(|gap| curves::target(&instances, runs, &moments, gap)).into(),
        }
    };
    let mut heuristics = Vec::from_iter(sections.into_iter().zip(&runs).map(analyse));
    results::set_excesses(&mut heuristics, instances.len());
    let finished = heuristics.iter().map(|one| one.total(|result| result.runs)).sum();
    let planned = u64::from(settings.runs) * (heuristics.len() * instances.len()) as u64;
    let mut benchmark = Benchmark {
        counts: Counts { planned, finished, used: finished, no_plan: 0 },
        ranking: comparison::ranking(&heuristics, seed),
        pairs: comparison::pairs(&heuristics, &runs),
        records: reader.records(&heuristics, &instances)?,
        processors: reader.processors()?,
        notes: Vec::new(),
        instances,
        heuristics,
        moments,
    };
    benchmark.notes = benchmark.find_notes(settings, &runs);
    Ok(benchmark)
}

struct Reader<'a> {
    connection: &'a Connection,
    experiment: &'a str,
}

impl Reader<'_> {
    /// `sql` has the experiment's name as its one parameter.
    fn for_each_row(
        &self,
        sql: &str,
        mut visit: impl FnMut(&Row) -> rusqlite::Result<()>,
    ) -> Result<(), Error> {
        let mut statement = self.connection.prepare(sql)?;
        let mut rows = statement.query([self.experiment])?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    fn instances(&self, sections: &[Section]) -> Result<Vec<BenchmarkInstance>, Error> {
        let listed = sections.first().map_or(&[][..], |section| &section.instances);
        let by_name = HashMap::<_, _>::from_iter(
            listed.iter().enumerate().map(|(index, one)| (&*one.name, index)),
        );
        let mut instances = Vec::new();
        let sql = "SELECT instance, coalesce(time_limit, work_limit), best_known, source
                   FROM benchmark_instances WHERE experiment = ?";
        self.for_each_row(sql, |row| {
            let (name, limit, best_known, source): (String, _, _, _) = row.try_into()?;
            let instance = by_name.get(&*name).map(|&index| listed[index].clone());
            instances.extend(instance.map(|instance| BenchmarkInstance {
                instance,
                limit,
                best_known,
                source,
            }));
            Ok(())
        })?;
        instances.sort_by_key(|one| by_name[&*one.instance.name]);
        if instances.is_empty() || instances.len() < listed.len() {
            return Err(rusqlite::Error::QueryReturnedNoRows.into());
        }
        Ok(instances)
    }

    /// By heuristic, and then by instance.
    fn runs(
        &self,
        sections: &[Section],
        instances: &[BenchmarkInstance],
        settings: &BenchmarkSettings,
    ) -> Result<Vec<Vec<Runs>>, Error> {
        let heuristics =
            HashMap::<_, _>::from_iter(sections.iter().map(|one| &*one.heuristic).zip(0..));
        let names =
            HashMap::<_, _>::from_iter(instances.iter().map(|one| &*one.instance.name).zip(0..));
        let indices = |row: &Row| -> rusqlite::Result<[usize; 2]> {
            let index = |known: &HashMap<&str, usize>, column| {
                let name = row.get_ref(column)?.as_str()?;
                known.get(name).copied().ok_or(rusqlite::Error::QueryReturnedNoRows)
            };
            Ok([index(&heuristics, 0)?, index(&names, 1)?])
        };
        let no_runs = |_| Vec::from_iter(instances.iter().map(|_| Runs::new()));
        let mut runs = Vec::from_iter(sections.iter().map(no_runs));
        let sql = "SELECT heuristic, instance, run, length, cpu_seconds FROM benchmark_runs WHERE experiment = ?";
        self.for_each_row(sql, |row| {
            let [heuristic, instance] = indices(row)?;
            let run = Run { length: row.get(3)?, cpu_seconds: row.get(4)?, new_bests: Vec::new() };
            runs[heuristic][instance].insert(row.get(2)?, run);
            Ok(())
        })?;
        let spent = if settings.work.is_some() { "work" } else { "cpu_seconds" };
        let sql = format!(
            "SELECT heuristic, instance, run, length, {spent} FROM benchmark_trace WHERE experiment = ?"
        );
        self.for_each_row(&sql, |row| {
            let [heuristic, instance] = indices(row)?;
            let moment = row.get::<_, f64>(4)? / instances[instance].limit;
            if let Some(run) = runs[heuristic][instance].get_mut(&row.get(2)?) {
                run.new_bests.push(NewBest { moment, length: row.get(3)? });
            }
            Ok(())
        })?;
        for run in runs.iter_mut().flatten().flat_map(Runs::values_mut) {
            run.new_bests.sort_by(|a, b| b.length.total_cmp(&a.length));
        }
        Ok(runs)
    }

    fn records(
        &self,
        heuristics: &[BenchmarkHeuristic],
        instances: &[BenchmarkInstance],
    ) -> Result<Vec<Record>, Error> {
        let sql = "SELECT heuristic, run, length, route FROM routes
                   WHERE experiment = ? AND instance = ? AND variant = 'benchmark' AND length IS NOT NULL
                   ORDER BY length, heuristic, run LIMIT 1";
        let mut records = Vec::new();
        for (index, instance) in instances.iter().enumerate() {
            let Some(best_known) = instance.best_known else { continue };
            let mut bests = heuristics.iter().filter_map(|one| one.instances[index].as_ref()?.best);
            if bests.any(|best| best < best_known - instance.tolerance()) {
                let name = instance.instance.name.clone();
                let (heuristic, run, length, route): (_, _, _, String) = self
                    .connection
                    .query_row(sql, params![self.experiment, name], |row| row.try_into())?;
                let solution = serde_json::from_str(&route).unwrap_or(route.into());
                records.push(Record {
                    instance: name,
                    heuristic,
                    run,
                    length,
                    best_known,
                    solution,
                });
            }
        }
        Ok(records)
    }

    fn processors(&self) -> Result<Vec<Processor>, Error> {
        let mut processors = Vec::new();
        let sql = "SELECT processor, count(*) FROM benchmark_processors WHERE experiment = ?
                   GROUP BY processor ORDER BY count(*) DESC, processor";
        self.for_each_row(sql, |row| {
            processors
                .push(Processor { name: row.get(0)?, runs: row.get::<_, i64>(1)?.unsigned_abs() });
            Ok(())
        })?;
        Ok(processors)
    }
}
