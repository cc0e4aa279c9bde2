//! Tells a launcher how much work there is for the workers that it can start.
//!
//! Idle threads get work at once, so a solve that still waits is one that no present worker can
//! take. Only those that a new worker could take count, or jobs would be started in vain.

use std::collections::BTreeMap;
use std::time::Duration;

use tourlab_study::Series;

use super::durations::Need;
use super::health::on_instance;
use super::losses::is_suspect;
use super::{Demand, ExperimentId, LauncherId, Scheduler, WorkerKind};

/// A launcher that has not called for this long is taken to be gone. A slow Slurm can hold it up for
/// a few minutes.
const LAUNCHER_TIMEOUT: Duration = Duration::from_secs(300);

impl Scheduler {
    /// Notes that workers of a kind may come, though their jobs may be queued for hours.
    pub fn register_launcher(&mut self, id: LauncherId, kind: WorkerKind) {
        self.launchers.insert(id, (kind, self.now));
    }

    pub(super) fn forget_silent_launchers(&mut self) {
        self.launchers.retain(|_, (_, last_heard)| self.now - *last_heard <= LAUNCHER_TIMEOUT);
    }

    pub fn demand(&self, kind: &WorkerKind) -> Demand {
        let each = self.experiments.keys().map(|&id| self.demand_of(id, kind));
        each.fold(Demand::default(), |sum, demand| Demand {
            ready: sum.ready.saturating_add(demand.ready),
            remaining: sum.remaining.saturating_add(demand.remaining),
        })
    }

    fn demand_of(&self, id: ExperimentId, kind: &WorkerKind) -> Demand {
        let experiment = &self.experiments[&id];
        let fits = |need: Need| kind.time_limit.is_none_or(|limit| need.fits_limit(limit));
        let mut ready: u64 = 0;
        // Solves that may crash their workers run one at a time, however many there are.
        let mut suspects = BTreeMap::new();
        let mut count = |series: &Series, solves: u64| {
            if is_suspect(self.shared_losses(id, series)) {
                suspects.entry(on_instance(series)).or_insert_with(|| series.clone());
            } else {
                ready = ready.saturating_add(solves);
            }
        };
        let mut held = 0;
        let mut has_work = false;
        for task in self.tasks.values().filter(|task| task.experiment == id) {
            let suits = self.series_of(task).all(|series| kind.can_solve(series))
                && fits(experiment.need_of_task(task));
            has_work |= suits;
            if !task.holders.is_empty() {
                held += task.solves() as u64;
            } else if suits {
                // A task takes one thread, however many solves it has.
                self.series_of(task).take(1).for_each(|series| count(series, 1));
            }
        }
        let suits =
            |series: &Series| kind.can_solve(series) && !experiment.health.is_abandoned(series);
        for free in experiment.study_state.free_solves(suits) {
            if fits(experiment.need(free.place, free.stop)) {
                has_work = true;
                count(experiment.study_state.series(free.place.series), free.count);
            }
        }
        let startable = suspects.values().filter(|series| !self.is_suspect_running(id, series));
        let ready = ready.saturating_add(startable.count() as u64);
        let progress = experiment.study_state.progress();
        let remaining = progress.solves_planned.saturating_sub(progress.solves_done + held);
        Demand { ready, remaining: if has_work { remaining.max(ready) } else { 0 } }
    }
}
