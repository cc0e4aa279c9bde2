//! The note and the warnings that `status` shows for an experiment's health. Each quotes the reason
//! as the solver gave it.

use tourlab_study::Series;

use super::{Health, STRIKES, Scope, Streak, WorkerId};

/// The most lines in a list. More would bury the rest of `status`.
const MAX_WARNINGS: usize = 20;

impl Health {
    /// What has been given up, and why.
    pub fn note(&self) -> String {
        let notes = self.heuristics.values().flat_map(|heuristic| {
            let here = heuristic.instances.values().filter_map(|scope| scope.abandoned.clone());
            heuristic.everywhere.abandoned.clone().map_or(here.collect(), |note| vec![note])
        });
        truncate_list(notes.collect()).join("\n")
    }

    /// Says which workers are set aside, and what keeps failing. `capable` gives the workers that
    /// have some solvers.
    pub fn warnings(&self, capable: impl Fn(&[String]) -> Vec<WorkerId>) -> Vec<String> {
        let mut warnings = Vec::new();
        for (label, heuristic) in &self.heuristics {
            let workers = capable(&heuristic.solvers);
            let everywhere = &heuristic.everywhere;
            let name = format!("`{label}`");
            let general = failing_everywhere_warning(everywhere, &name, &workers);
            let is_general = general.is_some() || everywhere.abandoned.is_some();
            warnings.extend(general);
            let is_already_reported =
                |worker| everywhere.streaks.get(worker).is_some_and(Streak::is_set_aside);
            warnings.extend(
                everywhere.streaks.values().filter_map(|streak| set_aside_warning(streak, &name)),
            );
            for (instance, scope) in &heuristic.instances {
                if scope.streaks.is_empty() && scope.losses.in_a_row == 0 {
                    continue;
                }
                let name = format!("`{label}` on {instance}");
                warnings.extend(
                    failing_everywhere_warning(scope, &name, &workers).filter(|_| !is_general),
                );
                let others =
                    scope.streaks.iter().filter(|(worker, _)| !is_already_reported(*worker));
                warnings.extend(others.filter_map(|(_, streak)| set_aside_warning(streak, &name)));
                if scope.losses.in_a_row >= STRIKES && scope.abandoned.is_none() {
                    warnings.push(format!(
                        "workers keep getting lost while they run {name}; the likely cause is that \
                         it runs out of memory"
                    ));
                }
            }
        }
        truncate_list(warnings)
    }
}

pub fn on_instance(series: &Series) -> String {
    format!("`{}` on {}", series.label, series.member.name)
}

fn set_aside_warning(streak: &Streak, scope_name: &str) -> Option<String> {
    let Streak { worker_name, first_reason, .. } = streak;
    streak.is_set_aside().then(|| {
        format!(
            "worker {worker_name} is set aside for {scope_name}, as it fails solves that others \
             solve: {first_reason}"
        )
    })
}

fn failing_everywhere_warning(scope: &Scope, name: &str, workers: &[WorkerId]) -> Option<String> {
    let failing = |worker| scope.streaks.get(worker).filter(|streak| streak.failed >= STRIKES);
    let streaks: Vec<&Streak> = workers.iter().map(failing).collect::<Option<_>>()?;
    let reason = &streaks.first().filter(|_| scope.abandoned.is_none())?.first_reason;
    Some(format!("{name} fails on every worker: {reason}"))
}

pub fn truncate_list(mut lines: Vec<String>) -> Vec<String> {
    if let more @ 1.. = lines.len().saturating_sub(MAX_WARNINGS) {
        lines.truncate(MAX_WARNINGS);
        lines.push(format!("and {more} more like these"));
    }
    lines
}
