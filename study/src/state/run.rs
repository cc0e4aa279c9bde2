//! The studies. Each needs only one run's routes, so they are written for one run.
//!
//! A run is a set of open steps. A step that is over opens those that follow from it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rangemap::RangeSet;
use tourlab_heuristics::{Budget, Solution, Spent, Stop};
use tourlab_problem::{Cut, Length, Rejection, Route};

use super::Progress;
use super::open_step::OpenStep;
use crate::{
    BudgetKind, Control, EqualBudget, FreeSolves, Order, Place, Record, Series, SeriesIndex, Step,
    Studies, Variant,
};

/// What a run belongs to.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub series: &'a Series,
    pub studies: &'a Studies,
}

/// An adaptation run, with the tests of its routes and its controls, or one run of a benchmark.
pub(super) struct Run {
    series: SeriesIndex,
    index: u32,
    /// The route after the last complete period.
    present: Option<Route>,
    /// What the complete periods cost.
    spent: Spent,
    /// The routes that are ready to be tested.
    tested: BTreeMap<Variant, Tests>,
    open: BTreeMap<Step, OpenStep>,
    /// The open steps that have solves left to hand out.
    free: BTreeSet<Step>,
}

/// Tests begin only when their first probe is wanted, so M does not cost memory.
struct Tests {
    route: Route,
    trials: Range<u32>,
    begun: RangeSet<u32>,
}

impl Run {
    pub fn new(context: Context, series: SeriesIndex, index: u32) -> Self {
        let mut run = Self::with_no_step(series, index);
        let first = Self::first_solves(context, series, index);
        run.begin(context, first.place.step, first.solves.end, first.stop);
        run
    }

    /// The solves that a run begins with.
    pub fn first_solves(context: Context, series: SeriesIndex, run: u32) -> FreeSolves {
        let adapts = run < context.series.adapted_runs(context.studies);
        let solves = if adapts { context.series.solutions } else { 1 };
        let (step, stop) = match context.series.benchmark_budget() {
            Some(budget) => (Step::Control(Control::LongRun), Stop::LongRun(budget)),
            None => (Step::Period(0), Stop::Ordinary),
        };
        let place = Place { series, run, step };
        FreeSolves { place, solves: 0..solves, stop, count: solves.into() }
    }

    /// Run 0 of the only series, with `visited` cities of a route driven. Its first step is the period
    /// that those end in.
    pub fn under_way(context: Context, route: Route, visited: usize) -> Self {
        let series = context.series;
        let passed = (1..series.periods).take_while(|&period| series.visited(period) <= visited);
        let step = Step::Period(passed.last().unwrap_or(0));
        let cut = Cut::after(series.instance(), &route, visited);
        let mut run = Self { present: Some(route), ..Self::with_no_step(SeriesIndex(0), 0) };
        run.insert(
            step,
            OpenStep::new(series, run.place(step), cut, series.solutions, Stop::Ordinary),
        );
        run
    }

    fn with_no_step(series: SeriesIndex, index: u32) -> Self {
        Self {
            series,
            index,
            present: None,
            spent: Spent::default(),
            tested: BTreeMap::new(),
            open: BTreeMap::new(),
            free: BTreeSet::new(),
        }
    }

    fn adapts(&self, context: Context) -> bool {
        self.index < context.series.adapted_runs(context.studies)
    }

    fn place(&self, step: Step) -> Place {
        Place { series: self.series, run: self.index, step }
    }

    fn begin(&mut self, context: Context, step: Step, solves: u32, stop: Stop) {
        let present = match step {
            Step::Probe { variant, .. } => Some(&self.tested[&variant].route),
            Step::Period(1..) => self.present.as_ref(),
            _ => None,
        };
        let series = context.series;
        let cut = match present {
            Some(route) => Cut::at_period(series.instance(), route, step.period(), series.periods),
            None => Cut::at_start(series.instance()),
        };
        self.insert(step, OpenStep::new(series, self.place(step), cut, solves, stop));
    }

    fn insert(&mut self, step: Step, open: OpenStep) {
        self.open.insert(step, open);
        self.free.insert(step);
    }

    fn begin_tests(&mut self, context: Context, variant: Variant, route: Route) {
        let trials = 0..context.studies.trials(variant, self.index, context.series.routes());
        self.tested.insert(variant, Tests { route, trials, begun: RangeSet::new() });
    }

    /// What follows from a step that is over.
    fn close(&mut self, context: Context, record: &Record, progress: &mut Progress) {
        let Context { series, studies } = context;
        self.open.remove(&record.place.step);
        match record.place.step {
            Step::Period(0) if self.adapts(context) && record.route.is_none() => {
                self.end_with_no_plan(context, progress);
            }
            Step::Period(period) if self.adapts(context) => {
                self.present.clone_from(&record.route);
                self.spent = self.spent + record.spent;
                match period + 1 {
                    next if next == series.periods => self.end_adaptation(context),
                    next => {
                        self.begin(context, Step::Period(next), series.solutions, Stop::Ordinary)
                    }
                }
            }
            Step::Probe { variant, trial, period } => {
                let mut later = (period + 1..series.periods).map(|period| Step::Probe {
                    variant,
                    trial,
                    period,
                });
                if record.is_improvement() {
                    later.for_each(|step| {
                        progress.skip(studies.probe_solves().into(), series.effort(step))
                    });
                } else if let Some(next) = later.next() {
                    self.begin(context, next, studies.probe_solves(), Stop::Ordinary);
                }
            }
            _ => {}
        }
    }

    /// A route that is no plan is not tested.
    fn skip_tests(&self, context: Context, variant: Variant, progress: &mut Progress) {
        let Context { series, studies } = context;
        let trials = studies.trials(variant, self.index, series.routes());
        let solves = u64::from(trials) * u64::from(studies.probe_solves());
        for period in 1..series.periods {
            progress.skip(solves, series.effort(Step::Probe { variant, trial: 0, period }));
        }
    }

    /// A run whose best of N is no plan has nothing to adapt, to test or to hold against a control.
    fn end_with_no_plan(&self, context: Context, progress: &mut Progress) {
        let series = context.series;
        for period in 1..series.periods {
            progress.skip(series.solutions.into(), series.effort(Step::Period(period)));
        }
        self.skip_tests(context, Variant::Adapted, progress);
        for &control in self.equal_budget(context).iter().flat_map(|study| &study.controls) {
            progress.skip(1, series.effort(Step::Control(control)));
        }
    }

    /// That study, if this run is among those that get controls.
    fn equal_budget<'a>(&self, context: Context<'a>) -> Option<&'a EqualBudget> {
        context.studies.equal_budget.as_ref().filter(|study| self.index < study.runs)
    }

    fn end_adaptation(&mut self, context: Context) {
        let adapted = self.present.take().expect("a period keeps a route");
        self.begin_tests(context, Variant::Adapted, adapted);
        let Some(study) = self.equal_budget(context) else { return };
        let budget = match study.budget {
            BudgetKind::Work => Budget::Work(self.spent.work),
            BudgetKind::Time => Budget::Time(self.spent.cpu),
        };
        for &control in &study.controls {
            let stop = match control {
                Control::LongRun => Stop::LongRun(budget),
                Control::Restarts => Stop::Restarts(budget),
            };
            self.begin(context, Step::Control(control), 1, stop);
        }
    }

    /// A step under way. The first probe of a test begins by being asked for.
    fn open_step(&mut self, context: Context, step: Step) -> Option<&mut OpenStep> {
        if let Step::Probe { variant, trial, period: 1 } = step
            && let Some(tests) = self.tested.get_mut(&variant)
            && tests.trials.contains(&trial)
            && !tests.begun.contains(&trial)
        {
            tests.begun.insert(trial..trial + 1);
            self.begin(context, step, context.studies.probe_solves(), Stop::Ordinary);
        }
        self.open.get_mut(&step)
    }

    /// The solves that could start now, those of begun steps first.
    pub fn free(&self, context: Context) -> impl Iterator<Item = (Step, Range<u32>)> {
        let begun = self.free.iter().filter_map(|step| Some((*step, self.open[step].free()?)));
        let probe = 0..context.studies.probe_solves();
        let tests = self.tested.iter().flat_map(|(&variant, tests)| {
            let trials = tests.begun.gaps(&tests.trials).flatten();
            trials.map(move |trial| Step::Probe { variant, trial, period: 1 })
        });
        begun.chain(tests.map(move |step| (step, probe.clone())))
    }

    /// Like [`Self::free`], where the first test that has not begun stands for the others.
    pub fn free_solves(&self, context: Context) -> impl Iterator<Item = FreeSolves> {
        let begun = self.free.iter().filter_map(|step| self.open[step].free_solves());
        let probe_solves = context.studies.probe_solves();
        let tests = self.tested.iter().filter_map(move |(&variant, tests)| {
            let not_begun = || tests.begun.gaps(&tests.trials);
            let trial = not_begun().next()?.start;
            let trials: u64 = not_begun().map(|trials| trials.len() as u64).sum();
            Some(FreeSolves {
                place: self.place(Step::Probe { variant, trial, period: 1 }),
                solves: 0..probe_solves,
                stop: Stop::Ordinary,
                count: trials * u64::from(probe_solves),
            })
        });
        begun.chain(tests)
    }

    pub fn is_over(&self, context: Context) -> bool {
        self.open.is_empty() && self.free(context).next().is_none()
    }

    pub fn claim(&mut self, context: Context, step: Step, solves: Range<u32>) -> Option<Order> {
        let order = self.open_step(context, step)?.claim(solves);
        self.update_free(step);
        order
    }

    fn update_free(&mut self, step: Step) {
        if self.open[&step].free().is_none() {
            self.free.remove(&step);
        }
    }

    /// Counts the solutions that pass the check, and says why each other one does not.
    pub fn accept(
        &mut self,
        context: Context,
        step: Step,
        solutions: &[(u32, Solution)],
        progress: &mut Progress,
        records: &mut Vec<Record>,
    ) -> Vec<(u32, Rejection)> {
        let Some(open) = self.open.get_mut(&step) else { return Vec::new() };
        let counted = open.count(context.series.instance(), solutions);
        if counted.solves > 0 {
            progress.advance(counted.solves, context.series.effort(step));
            let record = open.record(self.present.as_ref());
            if let Some(plain) = counted.plain {
                self.restore(context, &plain, progress);
                records.push(plain);
            }
            self.after_counting(context, &record, progress);
            records.push(record);
        }
        counted.refused
    }

    /// Takes up a stored record, after those of the steps before it.
    pub fn restore(
        &mut self,
        context: Context,
        record: &Record,
        progress: &mut Progress,
    ) -> Option<()> {
        let step = record.place.step;
        if step == Step::Plain {
            match record.found {
                Length::NO_PLAN => self.skip_tests(context, Variant::Plain, progress),
                _ => self.begin_tests(context, Variant::Plain, record.route.clone()?),
            }
            return Some(());
        }
        let open = self.open_step(context, step)?;
        open.restore(record)?;
        progress.advance(open.solves_counted(), context.series.effort(step));
        self.after_counting(context, record, progress);
        Some(())
    }

    fn after_counting(&mut self, context: Context, record: &Record, progress: &mut Progress) {
        self.update_free(record.place.step);
        if self.open[&record.place.step].is_over() {
            self.close(context, record, progress);
        }
    }
}
