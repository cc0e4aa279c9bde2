//! One run on a fleet, as its figures and its table show it: the last plan, its times, and what each
//! period did. It is made from the stored instance and the run's plans.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use tourlab_problem::fleet::{Fleet, Schedule};
use tourlab_problem::{City, Cut, Route};

use super::effective::{MAX_STAGES, MapReader, PeriodRow, RunReader, effective_runs};
use super::plan_sketch::{legs, path};
use super::timeline::in_units;
use super::{PlanSketch, Roster, Sheet, Stage, Timeline};
use crate::Error;
use crate::model::sample::Sample;
use crate::model::{FleetFacts, Section};

/// Each period takes two plans to read and check, and a longer table would not be read.
const MAX_PERIODS: usize = 40;
/// So many rows of a timeline fit a page.
const MAX_TIMED_VEHICLES: usize = 25;
/// With more stops, a lane of the timeline is under two pixels high.
const MAX_TIMED_STOPS: usize = 250;

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct FleetRun {
    /// The index of its instance among the section's.
    pub instance: usize,
    pub run: u32,
    pub sheet: Sheet,
    /// The adapted plan, or the plain one if there are no periods.
    pub plan: PlanSketch,
    /// Of that plan, if there are windows.
    pub timeline: Option<Timeline>,
    /// Every period, or those that gained most.
    pub periods: Vec<FleetPeriod>,
    /// The same, and fewer.
    pub stages: Vec<Stage<PlanSketch>>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct FleetPeriod {
    pub period: u32,
    /// The moment of the cut. `None` if nothing is driven yet.
    pub clock: Option<f64>,
    pub driven_legs: usize,
    pub customers_left: usize,
    /// The cost of the remainder before the period's solves.
    pub planned: f64,
    /// The least that they found. `None` for no plan.
    pub found: Option<f64>,
    /// The legs of the plan after the period that the one before does not have.
    pub new_legs: usize,
    /// The cost and the vehicles of the whole plan after the period.
    pub cost: f64,
    pub vehicles: usize,
}

/// The section's most informative run on a fleet. If that has no windows, the most informative one
/// that has follows it. Where no instance has an effective run, a plain plan stands in.
pub(super) fn fleet_runs(
    maps: &mut MapReader,
    section: &Section,
    samples: &[Sample],
) -> Result<Vec<FleetRun>, Error> {
    let mut shown: Vec<FleetRun> = Vec::new();
    for (index, run, is_adapted) in runs_to_show(section, samples) {
        let is_wanted = |fleet: &FleetFacts| {
            fleet.days.is_none()
                && shown.last().is_none_or(|last| last.timeline.is_none() && fleet.has_windows())
        };
        if section.instances[index].fleet.as_ref().is_some_and(is_wanted)
            && let Some(reader) = maps.run(section, index, run)?
        {
            shown.extend(fleet_run(&reader, is_adapted)?);
        }
    }
    Ok(shown)
}

/// The effective runs, and then each instance's first plain plan: the instance's index, the run, and
/// whether it is adapted.
pub(super) fn runs_to_show(section: &Section, samples: &[Sample]) -> Vec<(usize, u32, bool)> {
    let effective =
        effective_runs(section, samples).into_iter().map(|(index, run)| (index, run, true));
    let plain = samples.iter().enumerate().filter_map(|(index, sample)| {
        let mut runs = sample.plans.get("plain")?.iter();
        runs.find_map(|(&run, plan)| plan.map(|_| (index, run, false)))
    });
    effective.chain(plain).collect()
}

/// The tables of means do not need the plans, so a damaged one costs only this.
fn fleet_run(reader: &RunReader, is_adapted: bool) -> Result<Option<FleetRun>, Error> {
    let RunReader { instance, layout, section, .. } = *reader;
    let last = reader.last_route(is_adapted)?;
    let Some((fleet, last)) = instance.fleet().zip(last) else { return Ok(None) };
    let schedules =
        |route: &Route| route.plan().map(|plan| fleet.schedules(plan)).unwrap_or_default();
    let mut periods = Vec::new();
    let mut drawn = Vec::new();
    let rows = reader.periods(if is_adapted { MAX_PERIODS } else { 0 })?;
    for (rank, row @ PeriodRow { period, planned, found }) in rows.into_iter().enumerate() {
        let Some((old, new)) = reader.route(period - 1)?.zip(reader.route(period)?) else {
            return Ok(None);
        };
        let cut = Cut::at_period(instance, &old, period, section.periods);
        let (clock, begun) = cut.legs_begun(instance).unzip();
        let begun = begun.unwrap_or_default();
        let plans = [&new, &old].map(schedules);
        let old_legs = HashSet::<_>::from_iter(all_legs(fleet, &plans[1]));
        periods.push(FleetPeriod {
            period,
            clock: clock.map(|clock| in_units(fleet, clock)),
            driven_legs: begun.iter().map(|&(_, legs)| legs).sum(),
            customers_left: instance.size() - instance.visited_in(cut.driven()),
            planned,
            found,
            new_legs: all_legs(fleet, &plans[0]).filter(|leg| !old_legs.contains(leg)).count(),
            cost: new.length().0 as f64 / instance.scale().factor(),
            vehicles: plans[0].len(),
        });
        if rank < MAX_STAGES {
            drawn.push((row, plans, begun));
        }
    }
    periods.sort_by_key(|period| period.period);
    drawn.sort_by_key(|(row, ..)| row.period);

    let last = schedules(&last);
    let roster = Roster::of(drawn.iter().flat_map(|(_, plans, _)| plans).flatten().chain(&last));
    // A section may show two runs.
    let max_points = reader.max_points / 2;
    let sketch = |plans, begun| PlanSketch::of((fleet, layout, &roster), plans, begun, max_points);
    let stages = drawn.iter().map(|(row, [new, old], begun)| row.stage(sketch([new, old], begun)));
    let timeline = fleet.has_windows().then(|| Timeline {
        cuts: periods.iter().filter_map(|period| Some((period.period, period.clock?))).collect(),
        ..Timeline::of(
            fleet,
            &roster,
            &last,
            MAX_TIMED_VEHICLES,
            MAX_TIMED_STOPS.min(max_points / 2),
        )
    });
    Ok(Some(FleetRun {
        instance: reader.index,
        run: reader.run,
        sheet: layout.sheet.clone(),
        plan: sketch([&last, &[]], &[]),
        timeline,
        periods,
        stages: stages.collect(),
    }))
}

fn all_legs(fleet: &Fleet, plan: &[Schedule]) -> impl Iterator<Item = (City, City)> {
    plan.iter().flat_map(|schedule| Vec::from_iter(legs(&path(fleet, schedule))))
}
