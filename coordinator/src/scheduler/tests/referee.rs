//! Watches the simulation's grants, and panics at one that breaks a priority or a time limit.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tourlab_study::{SeriesIndex, Step};

use super::CONTROL_TIME;
use crate::scheduler::{Assignment, ExperimentId, Grant, Priority, Scheduler, WorkerId};

#[derive(Default)]
pub struct Referee {
    pub priorities: BTreeMap<ExperimentId, Priority>,
    /// When each worker's time ends on the scheduler's clock, by what it said when it last joined.
    deadlines: BTreeMap<WorkerId, Duration>,
    /// The controls whose time the scheduler has been told since it took their experiment up.
    measured: BTreeSet<(ExperimentId, SeriesIndex, Step)>,
}

impl Referee {
    pub fn record_start(&mut self, id: ExperimentId) {
        self.measured.retain(|(experiment, ..)| *experiment != id);
    }

    pub fn record_join(&mut self, scheduler: &Scheduler, worker: WorkerId, left: Option<Duration>) {
        self.deadlines.extend(left.map(|left| (worker, scheduler.now + left)));
    }

    pub fn record_solved(&mut self, experiment: ExperimentId, series: SeriesIndex, step: Step) {
        if let Step::Control(_) = step {
            self.measured.insert((experiment, series, step));
        }
    }

    pub fn check_time_limits(&self, scheduler: &Scheduler, grants: &BTreeMap<WorkerId, Grant>) {
        for (worker, task) in granted(grants) {
            let is_known_to_be_long = task.orders.iter().any(|order| {
                self.measured.contains(&(task.experiment, order.place.series, order.place.step))
            });
            let lacks_time = |&deadline: &Duration| deadline < scheduler.now + CONTROL_TIME;
            assert!(
                !(is_known_to_be_long && self.deadlines.get(&worker).is_some_and(lacks_time)),
                "{worker:?} got a solve that it cannot finish",
            );
        }
    }

    /// A worker may pass an experiment over for lack of time, or because of faults in it.
    pub fn check_priorities(&self, scheduler: &Scheduler, grants: &BTreeMap<WorkerId, Grant>) {
        let waiting = scheduler.experiments.iter().filter(|(_, experiment)| {
            experiment.study_state.has_free() && !experiment.health.has_faults
        });
        let highest_waiting = waiting.map(|(id, _)| self.priorities[id]).max();
        for (worker, task) in granted(grants) {
            assert!(
                self.deadlines.contains_key(&worker)
                    || Some(self.priorities[&task.experiment]) >= highest_waiting,
                "{worker:?} passed over a higher priority",
            );
        }
    }
}

fn granted(grants: &BTreeMap<WorkerId, Grant>) -> impl Iterator<Item = (WorkerId, &Assignment)> {
    grants.iter().flat_map(|(&worker, grant)| grant.tasks.iter().map(move |task| (worker, task)))
}
