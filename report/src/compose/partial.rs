//! What is missing from an experiment that is unfinished or has partly failed.

use super::section_key;
use crate::Report;
use crate::document::{Block, Table, Value};
use crate::model::Counts;

/// The warning that stands before the answers. Empty for a complete experiment.
pub(super) fn warning(report: &Report) -> Vec<Block> {
    if !report.partial {
        return Vec::new();
    }
    let state = match &*report.state {
        "cancelled" => "was cancelled",
        "failed" => "has partly failed",
        _ => "has not finished",
    };
    let total = |count: fn(Counts) -> u64| report.counts().map(count).fold(0, u64::saturating_add);
    let planned = total(|counts| counts.planned);
    let finished = total(|counts| counts.finished);
    let used = total(|counts| counts.used);
    let no_plan = match total(|counts| counts.no_plan) {
        0 => String::new(),
        count => format!(", {count} are left out for no plan"),
    };
    let sample = match report.sections.is_empty() {
        true => "",
        false => {
            " What ends first is no fair sample, so each instance's figures use only the solutions \
             and runs before its first incomplete one."
        }
    };
    let mut blocks = vec![Block::Paragraph(format!(
        "These results are partial: the experiment {state}. Of {planned} tests and runs, \
         {finished} have finished{no_plan} and {used} are used.{sample}"
    ))];
    blocks.extend((!report.note.is_empty()).then(|| Block::Paragraph(report.note.clone())));
    blocks
}

/// The tables of missing and failed work, which stand after the answers.
pub(super) fn details(report: &Report) -> Vec<Block> {
    let header = ["heuristic", "T", "N", "what", "planned", "finished", "missing", "used"];
    let mut missing = Table::new("missing", "What is missing", header);
    missing.fields.extend([(1, "periods"), (2, "solutions")]);
    for section in &report.sections {
        for (what, all @ Counts { planned, finished, used, .. }, _) in section.progress() {
            if all.is_partial() {
                let counts = [planned, finished, planned.saturating_sub(finished), used];
                let names = section_key(section).into_iter().chain([Value::Text(what)]);
                missing.rows.push(names.chain(counts.map(Value::Count)).collect());
            }
        }
    }
    if let Some((benchmark, settings)) =
        report.benchmark.as_ref().zip(report.settings.benchmark.as_ref())
    {
        let planned = u64::from(settings.runs) * benchmark.instances.len() as u64;
        for one in &benchmark.heuristics {
            let finished = one.total(|result| result.runs);
            let counts =
                [planned, finished, planned.saturating_sub(finished), finished].map(Value::Count);
            let what = [Value::Blank, Value::Blank, Value::Text("benchmark runs".into())];
            if finished < planned {
                missing.row(&one.heuristic, Some([&what[..], &counts].concat()));
            }
        }
    }
    let caption = format!("Failed solves: {}. The most frequent reasons", report.failed_solves);
    let mut failures = Table::new("failures", caption, ["reason", "solves"]);
    for failure in &report.failures {
        failures.row(&failure.reason, Some(vec![Value::Count(failure.solves)]));
    }
    [missing, failures]
        .into_iter()
        .filter(|table| !table.rows.is_empty())
        .map(Block::Table)
        .collect()
}
