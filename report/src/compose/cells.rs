//! The cells and rows that a section's tables share, so that each quantity has the same decimals
//! everywhere.

use super::no_plan::{self, Counted};
use crate::document::{Table, Value};
use crate::model::{Margin, Section, Study, Verdict};
use crate::stats::{Estimate, Method};

fn estimate(Estimate { value, interval, exact }: Estimate, decimals: usize) -> Value {
    Value::Estimate { value, interval, decimals, exact }
}

pub(super) fn con(con: Estimate) -> Value {
    estimate(con, 3)
}

pub(super) fn k(k: Estimate) -> Value {
    estimate(k, 2)
}

/// The decimals for a length: two for lengths like the paper's, none for long ones, and five
/// significant digits for short ones.
pub(super) fn decimals(length: f64) -> usize {
    if length >= 1e5 {
        0
    } else if length >= 100.0 || length <= 0.0 {
        2
    } else {
        (4.0 - libm::log10(length).floor()).min(15.0) as usize
    }
}

/// Mean lengths of one instance, all with the same decimals.
pub(super) fn means<const N: usize>(means: [Estimate; N]) -> [Value; N] {
    means.map(|mean| estimate(mean, decimals(means[0].value)))
}

/// A time with at least two significant digits, however quick the heuristic.
pub(super) fn seconds(seconds: f64) -> Value {
    let decimals = if seconds > 0.0 { 1.0 - libm::log10(seconds).floor() } else { 0.0 };
    Value::Number(seconds, decimals.clamp(3.0, 9.0) as usize)
}

pub(super) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Better => "better",
        Verdict::Tie => "tie",
        Verdict::Worse => "worse",
        Verdict::Mixed => "mixed",
        Verdict::TooFewRuns => "too few runs",
    }
}

pub(super) fn method_name(method: Method) -> &'static str {
    match method {
        Method::Exact => "exact",
        Method::Permutation => "permutation",
        Method::ChiSquared => "chi squared",
    }
}

/// The headings of the two columns of [`cpu_seconds`].
pub(super) const CPU_HEADINGS: [&str; 2] = ["adapted CPU s", "control CPU s"];
/// The names of those columns in CSV.
pub(super) const CPU_FIELDS: [&str; 2] = ["cpu_seconds", "control_cpu_seconds"];

/// The mean CPU time of each side of a comparison, which stands beside its k.
pub(super) fn cpu_seconds(margin: &Margin) -> [Value; 2] {
    [margin.cpu_seconds, margin.control_cpu_seconds].map(seconds)
}

pub(super) fn flag(is_true: bool) -> Value {
    Value::Text(is_true.to_string())
}

/// Fills a table with a row for each instance, and one for them all.
pub(super) fn by_instance<T: Counted, O>(
    mut table: Table,
    section: &Section,
    study: &Study<T, O>,
    instance_cells: impl Fn(&T) -> Vec<Value>,
    overall: impl Fn(&O) -> Vec<Value>,
) -> Table {
    for (instance, result) in section.instances.iter().zip(&study.instances) {
        table.row(&instance.name, result.as_ref().map(&instance_cells));
    }
    if let Some(cells) = study.overall.as_ref().map(overall).filter(|cells| !cells.is_empty()) {
        table.total("all", cells);
    }
    let no_plan = study.no_plan.iter().copied().chain([study.all_no_plan()]);
    no_plan::add_columns::<T>(&mut table, &Vec::from_iter(no_plan));
    table
}
