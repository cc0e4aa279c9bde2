//! A benchmark's results: one row for each heuristic, and one for each instance as papers print them.

use super::{Composer, gap};
use crate::compose::cells::{decimals, seconds};
use crate::document::Value::{Blank, Count, Missing, Number, Text};
use crate::document::{Medium, Table, Value};
use crate::model::{BenchmarkHeuristic, BenchmarkInstance, InstanceResult};

/// So many heuristics stand side by side in one table.
const SIDE_BY_SIDE: usize = 3;

/// A whole length has no decimals, and any other as many as a mean.
fn length(value: Option<f64>) -> Value {
    value.map_or(Missing, |value| {
        Number(value, if value.fract() == 0.0 { 0 } else { decimals(value) })
    })
}

impl Composer<'_> {
    pub(super) fn overview(&self) -> Table {
        let caption = self.wording.fit(
            "Means over the instances. A gap is the percentage above the best known length, with its \
             95% interval. The primal integral is the mean gap over the whole limit, as a share of \
             the run's length, and 100% while it has none",
        );
        let header = ["heuristic", "mean gap %", "best gap %", "primal integral %", "CPU s"];
        let mut table = Table::new("benchmark", caption, header);
        table.fields.push((4, "cpu_seconds"));
        let heuristics = &self.benchmark.heuristics;
        for one in heuristics {
            let cells = one.overall.as_ref().map(|all| {
                let mean_gap = Value::Estimate {
                    value: all.mean_gap.value,
                    interval: all.mean_gap.interval,
                    decimals: 3,
                    exact: false,
                };
                vec![
                    mean_gap,
                    gap(Some(all.best_gap)),
                    gap(Some(all.primal_integral)),
                    seconds(all.cpu_seconds),
                ]
            });
            table.row(&one.heuristic, cells);
        }
        let totals = |count| heuristics.iter().map(move |one| Count(one.total(count)));
        table.add_column("runs", totals(|result| result.runs));
        table.add_column("at best known", totals(|result| result.at_best_known));
        let instances =
            |one: &BenchmarkHeuristic| one.overall.as_ref().map_or(0, |all| all.instances);
        let has_all = |one| instances(one) == self.benchmark.instances.len() as u64;
        let has_all_plans = heuristics.iter().all(|one| one.total(|result| result.no_plan) == 0);
        table.add_column("no plan", totals(|result| result.no_plan));
        table.csv_only.extend(has_all_plans.then_some(table.header.len() - 1));
        table.add_column("instances", heuristics.iter().map(|one| Count(instances(one))));
        table.csv_only.extend(heuristics.iter().all(has_all).then_some(table.header.len() - 1));
        table
    }

    pub(super) fn by_instance(&self) -> Vec<Table> {
        let heuristics = &self.benchmark.heuristics;
        match self.medium {
            Medium::Data => heuristics.iter().map(|one| self.all_results(one)).collect(),
            _ => heuristics.chunks(SIDE_BY_SIDE).map(|some| self.side_by_side(some)).collect(),
        }
    }

    fn side_by_side(&self, heuristics: &[BenchmarkHeuristic]) -> Table {
        let mut caption = self.wording.fit(&match self.settings.runs {
            1 => "The length of the one run, and its gap".into(),
            runs => format!("The best and the mean length of {runs} runs, and the mean's gap"),
        });
        if self.benchmark.instances.iter().any(BenchmarkInstance::is_best_found) {
            caption += ". With *, the best found stands for the best known";
        }
        let mut table = Table::new("benchmark_instances", caption, ["instance", "best known"]);
        for one in &self.benchmark.instances {
            let mark = if one.is_best_found() { " *" } else { "" };
            table.row(&format!("{}{mark}", one.instance.name), Some(vec![length(one.best_known)]));
        }
        table.total("mean", vec![Blank]);
        for one in heuristics {
            let column = |cell: fn(&InstanceResult) -> Value, total: Value| {
                let cells =
                    one.instances.iter().map(move |result| result.as_ref().map_or(Missing, cell));
                cells.chain([total])
            };
            let mean = |result: &InstanceResult| {
                result.mean.map_or(Missing, |mean| Number(mean, decimals(mean)))
            };
            let mean_gap = gap(one.overall.as_ref().map(|all| all.mean_gap.value));
            let label = &one.heuristic;
            let best = column(|result| length(result.best), Blank);
            if self.settings.runs == 1 {
                table.add_column(label, best);
            } else {
                table.add_column(&format!("{label} best"), best);
                table.add_column(&format!("{label} mean"), column(mean, Blank));
            }
            table.add_column(
                &format!("{label} gap %"),
                column(|result| gap(result.mean_gap), mean_gap),
            );
            if one.total(|result| result.no_plan) > 0 {
                table.add_column(
                    &format!("{label} no plan"),
                    column(|result| Count(result.no_plan), Blank),
                );
            }
        }
        table
    }

    /// Every figure of one heuristic, for a program to read.
    fn all_results(&self, heuristic: &BenchmarkHeuristic) -> Table {
        let header = "instance,best known,source,limit,runs,no plan,at best known,best,mean,worst,\
                      best gap %,mean gap %,excess %,primal integral %,cpu seconds";
        let mut table = Table::new("benchmark_instances", "", header.split(','));
        table.keys.push(("heuristic", Text(heuristic.heuristic.clone())));
        for (one, result) in self.benchmark.instances.iter().zip(&heuristic.instances) {
            let Some(result) = result else { continue };
            let known =
                [length(one.best_known), Text(one.source.clone()), Value::Length(one.limit)];
            let counts = [result.runs, result.no_plan, result.at_best_known].map(Count);
            let lengths = [result.best, result.mean, result.worst].map(length);
            let gaps = [result.best_gap, result.mean_gap, result.excess].map(gap);
            let over_time = [gap(Some(result.primal_integral)), seconds(result.cpu_seconds)];
            table.row(
                &one.instance.name,
                Some([&known[..], &counts, &lengths, &gaps, &over_time].concat()),
            );
        }
        table
    }
}
