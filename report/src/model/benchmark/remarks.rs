//! What could mislead a reader of a benchmark, and what its figures mean where that is not obvious.

use super::sample::Runs;
use super::{Benchmark, BenchmarkHeuristic, BenchmarkSettings};
use crate::model::{Remark, RemarkKind};
use crate::wording::counted;

/// How far a mean CPU time may be from the limit, as a share of it, before that is pointed out.
const TIME_TOLERANCE: f64 = 0.1;

/// A remark names no more heuristics than this.
const MAX_NAMED: usize = 5;

/// The labels as a list for a sentence, or `None` if there are none.
fn names<'a>(heuristics: impl Iterator<Item = &'a BenchmarkHeuristic>) -> Option<String> {
    let mut labels = Vec::from_iter(heuristics.map(|one| one.heuristic.clone()));
    if labels.len() > MAX_NAMED {
        let more = labels.drain(MAX_NAMED..).count();
        labels.push(format!("{more} more"));
    }
    let last = labels.pop()?;
    Some(if labels.is_empty() { last } else { format!("{} and {last}", labels.join(", ")) })
}

impl Benchmark {
    /// Those whose mean CPU time on some instance, as a share of its limit, meets a condition.
    fn with_share_of_limit(&self, holds: impl Fn(f64) -> bool) -> Option<String> {
        names(self.heuristics.iter().filter(|one| {
            let mut both = one.instances.iter().zip(&self.instances);
            both.any(|(result, instance)| {
                result.as_ref().is_some_and(|result| holds(result.cpu_seconds / instance.limit))
            })
        }))
    }

    pub(in crate::model) fn warnings(&self, settings: &BenchmarkSettings) -> Vec<Remark> {
        let mut warnings = Vec::new();
        if settings.work.is_some()
            && self.heuristics.iter().any(|one| one.kind != self.heuristics[0].kind)
        {
            let text = "The benchmark's limit is a count of work, which repeats exactly but is not \
                        comparable between kinds: each counts in a unit of its own. To compare \
                        them, set `time_limit`.";
            warnings.push(Remark::new(RemarkKind::WorkOfSeveralKinds, text));
        }
        if self.processors.len() > 1 {
            let text = format!(
                "The benchmark ran on {} different processors, and compares their CPU times as if \
                 they were one. Run it on one type of machine before you publish those.",
                self.processors.len()
            );
            warnings.push(Remark::new(RemarkKind::SeveralProcessors, text));
        }
        let over = self.with_share_of_limit(|share| share > 1.0 + TIME_TOLERANCE);
        if let Some(names) = over.filter(|_| settings.work.is_none()) {
            let text = format!(
                "On some instance, {names} took over a tenth more CPU time than the benchmark's \
                 limit, and so had an advantage."
            );
            warnings.push(Remark::new(RemarkKind::OverTheLimit, text));
        }
        if let Some(names) =
            names(self.heuristics.iter().filter(|one| one.total(|result| result.no_plan) > 0))
        {
            let text = format!(
                "Some benchmark runs of {names} found no plan that serves every customer. Means \
                 and gaps leave those out, which flatters them. Ranks, profiles, wins, times to \
                 target and the primal integral count them."
            );
            warnings.push(Remark::new(RemarkKind::NoPlan, text));
        }
        warnings
    }

    pub(super) fn find_notes(
        &self,
        settings: &BenchmarkSettings,
        runs: &[Vec<Runs>],
    ) -> Vec<Remark> {
        let mut notes = Vec::new();
        if let count @ 1.. =
            self.instances.iter().filter(|instance| instance.is_best_found()).count()
        {
            let text = format!(
                "No best known length is at hand for {}, marked with *. There the best that any run \
                 found stands for it, so the true gaps may be larger.",
                counted(count, "instance")
            );
            notes.push(Remark::new(RemarkKind::BestFound, text));
        }
        let early = self.with_share_of_limit(|share| share < 1.0 - TIME_TOLERANCE);
        if let Some(names) = early.filter(|_| settings.work.is_none()) {
            let text = format!("On some instance, {names} ended well before the limit.");
            notes.push(Remark::new(RemarkKind::EndsByItself, text));
        }
        let is_silent = |(one, runs): &(&BenchmarkHeuristic, &Vec<Runs>)| {
            let mut runs = runs.iter().flat_map(Runs::values);
            one.kind == "external"
                && one.overall.is_some()
                && runs.all(|run| run.new_bests.len() < 2)
        };
        if let Some(names) =
            names(self.heuristics.iter().zip(runs).filter(is_silent).map(|(one, _)| one))
        {
            let text = format!(
                "Each run of {names} reported only one solution. The curves and the primal integral \
                 count a run as having none before that."
            );
            notes.push(Remark::new(RemarkKind::NoNewBests, text));
        }
        notes
    }
}
