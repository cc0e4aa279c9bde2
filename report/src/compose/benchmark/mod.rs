//! A benchmark's part of a report: its answer in words, and the order of its tables and figures.

mod comparison;
mod curves;
mod results;

use crate::Report;
use crate::document::{Block, Medium, Table, Value};
use crate::model::{Benchmark, BenchmarkSettings};
use crate::wording::{Wording, counted};

/// The opening names so many heuristics.
const MAX_NAMED: usize = 4;

/// A benchmark with what its words depend on.
pub(super) struct Composer<'a> {
    benchmark: &'a Benchmark,
    settings: &'a BenchmarkSettings,
    wording: Wording,
    medium: Medium,
}

fn gap(gap: Option<f64>) -> Value {
    Value::number(gap, 3)
}

impl<'a> Composer<'a> {
    pub fn of(report: &'a Report, medium: Medium) -> Option<Self> {
        let (benchmark, settings) =
            report.benchmark.as_ref().zip(report.settings.benchmark.as_ref())?;
        Some(Self { benchmark, settings, wording: report.wording(), medium })
    }

    pub fn opening(&self) -> Vec<Block> {
        let Benchmark { heuristics, instances, records, .. } = self.benchmark;
        let mut text = format!(
            "A benchmark of {} on {}, with {} of {} each.",
            counted(heuristics.len(), "heuristic"),
            counted(instances.len(), "instance"),
            counted(self.settings.runs as usize, "run"),
            self.settings.describe_limit()
        );
        // A mean over fewer instances compares with no other.
        let complete = heuristics.iter().filter_map(|one| {
            let overall =
                one.overall.as_ref().filter(|all| all.instances == instances.len() as u64)?;
            Some((overall.mean_gap.value, &one.heuristic))
        });
        let mut gaps = Vec::from_iter(complete);
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let named = gaps
            .iter()
            .take(MAX_NAMED)
            .map(|(value, label)| format!("{}% for {label}", gap(Some(*value))));
        if !gaps.is_empty() {
            let which = if gaps.len() > MAX_NAMED { "lowest mean gaps" } else { "mean gap" };
            let verb = if gaps.len() > MAX_NAMED { "are" } else { "is" };
            text += &self.wording.fit(&format!(" The {which} to the best known lengths {verb} "));
            text += &(Vec::from_iter(named).join(", ") + ".");
        }
        if !gaps.is_empty() && gaps.len() < heuristics.len() {
            text += " That leaves out those with no result on some instance.";
        }
        let mut blocks = vec![Block::Paragraph(text)];
        if !records.is_empty() {
            blocks.push(Block::Paragraph(self.wording.fit(&format!(
                "The best known length is beaten on {}: see \"New best known solutions\".",
                counted(records.len(), "instance")
            ))));
        }
        blocks
    }

    pub fn blocks(&self) -> Vec<Block> {
        let mut blocks = vec![Block::Heading(2, "Benchmark".into()), Block::Table(self.overview())];
        let notes = self.benchmark.notes.iter().map(|note| Block::Paragraph(note.text.clone()));
        blocks.extend(notes);
        blocks.extend(self.by_instance().into_iter().map(Block::Table));
        blocks.extend(self.records());
        blocks.extend(self.curves());
        blocks.extend(self.comparison());
        blocks.extend(self.processors());
        blocks
    }

    fn records(&self) -> Vec<Block> {
        let records = &self.benchmark.records;
        if records.is_empty() {
            return Vec::new();
        }
        let caption = self.wording.fit(
            "Runs below the best known length. Before you claim one, check that the known value is \
             for the same rounding and rules",
        );
        let header = ["instance", "heuristic", "run", "length", "best known"];
        let mut table = Table::new("benchmark_records", caption, header);
        for record in records {
            let lengths = [record.length, record.best_known].map(Value::Length);
            let run = [Value::Text(record.heuristic.clone()), Value::Count(record.run.into())];
            table.row(&record.instance, Some([run, lengths].concat()));
        }
        table.add_csv_column(
            "solution",
            records.iter().map(|record| Value::Text(record.solution.to_string())),
        );
        let mut blocks =
            vec![Block::Heading(3, "New best known solutions".into()), Block::Table(table)];
        for record in records {
            blocks.push(Block::Paragraph(format!("The solution of {}:", record.instance)));
            blocks.push(Block::Code(in_lines(&record.solution.to_string())));
        }
        blocks
    }

    fn processors(&self) -> Option<Block> {
        let mut table = Table::new(
            "benchmark_processors",
            "Processors, with one thread for a run",
            ["processor", "runs"],
        );
        for processor in &self.benchmark.processors {
            table.row(&processor.name, Some(vec![Value::Count(processor.runs)]));
        }
        (!table.rows.is_empty()).then_some(Block::Table(table))
    }

    fn label(&self, heuristic: usize) -> &str {
        &self.benchmark.heuristics[heuristic].heuristic
    }
}

/// JSON with a line break after a comma wherever a line is full, and none within a text.
fn in_lines(json: &str) -> String {
    const WIDTH: usize = 80;
    let mut lines = String::new();
    let mut line_start = 0;
    let mut is_in_text = false;
    let mut is_escaped = false;
    for letter in json.chars() {
        lines.push(letter);
        is_in_text ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        if letter == ',' && !is_in_text && lines.len() - line_start >= WIDTH {
            lines.push('\n');
            line_start = lines.len();
        }
    }
    lines
}
