//! `tourlab solve`, and the options and steps that `replan` shares with it. All that can be refused is
//! refused before the search.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::Value;
use tourlab_heuristics::{Cancel, Parameters, Spec};
use tourlab_problem::{InputError, Itinerary, Loaded, ReadOptions, Seed};
use tourlab_study::{Member, Series, USUAL_PERIODS};

use super::check::{ReadingOptions, from_source, load_with};
use crate::failure::{Failure, Result};
use crate::options::{self, SolverCommands, Threads};
use crate::signals;
use crate::single::{
    Destinations, Driver, GivenRoute, Legs, Outcome, Outputs, Solved, default_kind,
    progress_observer,
};

/// Find one route, or one plan for a fleet, with no database
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourlab solve uniform:1000 --time-limit 2s --out route.tour\n  \
                        tourlab solve stops.csv --depot Warehouse --end any\n  \
                        tourlab solve vrptw:200 --time-limit 2s --out plan.sol --plot plan.svg\n  \
                        tourlab solve uniform:100 --heuristic ga --set population=200 --adapt"
)]
pub struct Args {
    /// A file, tsplib:NAME, or a generated instance: uniform, clustered, cvrp, vrptw or irp, then :SIZE[:SEED]
    pub instance: String,
    #[command(flatten)]
    pub options: Options,
}

/// What `solve` and `replan` share.
#[derive(clap::Args)]
pub struct Options {
    /// The kind of heuristic [default: lk, or eax if solve's time limit suits it; ruin_recreate for a
    /// fleet or inventory routing]
    #[arg(long, value_name = "KIND")]
    heuristic: Option<String>,
    /// Set one of its parameters, or as parameters.KEY=VALUE one of an external solver's
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    set: Vec<(String, Value)>,
    /// The route is that of run 0 in an experiment with this seed
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    pub threads: Threads,
    /// Search until the whole command has taken so long [default: the heuristic's own rule]
    #[arg(long, value_name = "TIME", value_parser = options::time)]
    time_limit: Option<Duration>,
    /// Take the best of N solves, then solve the remainder again at each period
    #[arg(long)]
    pub adapt: bool,
    /// T, the number of periods [default: 5, or the days of inventory routing if they are fewer]
    #[arg(long, value_name = "T", requires = "adapt", value_parser = clap::value_parser!(u32).range(2..))]
    periods: Option<u32>,
    /// N, the solves of each period
    #[arg(long, value_name = "N", default_value_t = 20, requires = "adapt", value_parser = clap::value_parser!(u32).range(1..))]
    solutions: u32,
    #[command(flatten)]
    pub solvers: SolverCommands,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    reading: ReadingOptions,
}

/// A value is read as in an experiment file, except that text needs no quotes.
fn parse_setting(text: &str) -> std::result::Result<(String, Value), String> {
    let (key, value) =
        text.split_once('=').ok_or("write it as KEY=VALUE, such as population=200")?;
    let typed =
        value.trim().parse::<toml::Value>().ok().and_then(|value| serde_json::to_value(value).ok());
    Ok((key.trim().into(), typed.filter(|value| !value.is_null()).unwrap_or(value.into())))
}

impl Args {
    pub fn run(self) -> Result {
        let mut job = self.options.prepare(&self.instance, Start::Afresh)?;
        let drive = job.solve_whole();
        job.finish(None, drive)
    }
}

/// What a search starts from.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Afresh,
    FromPlan,
}

/// Checked options, with their instance read.
pub struct Job<'a> {
    options: &'a Options,
    started: Instant,
    destinations: Destinations,
    series: Series,
    itinerary: Itinerary,
}

impl Options {
    fn spec(&self, kind: &str) -> Result<Spec> {
        let spec = Spec::new(kind, Parameters::from_iter(self.set.clone()))
            .map_err(|error| Failure::usage(error.cause, error.cure))?;
        self.solvers.get()?.equip(spec).map_err(Failure::Input)
    }

    pub fn prepare(&self, source: &str, start: Start) -> Result<Job<'_>> {
        self.prepare_with(source, start, |options| from_source(source, options))
    }

    /// The same, for an instance that `read` gives.
    pub fn prepare_with(
        &self,
        source: &str,
        start: Start,
        read: impl FnOnce(&ReadOptions) -> std::result::Result<Loaded, InputError>,
    ) -> Result<Job<'_>> {
        let started = Instant::now();
        let named = self.heuristic.as_deref().map(|kind| self.spec(kind)).transpose()?;
        let destinations = self.outputs.check(&self.reading.inputs(source))?;
        let mut loaded = load_with(source, &self.reading, read)?;
        let itinerary = loaded.take_itinerary();
        let instance = &loaded.instance;
        // Only `lk` makes use of a plan, suits many short solves, and takes the parameters of `lk`.
        let may_be_any = start == Start::Afresh && !self.adapt && self.set.is_empty();
        let time = self.time_limit.filter(|_| may_be_any);
        let kind = default_kind(instance, time, self.threads.get().get());
        let spec = named.map_or_else(|| self.spec(kind), Ok)?;
        destinations.admit(source, instance, &itinerary)?;
        // A fleet serves whom it can, so only a tour may be impossible.
        if instance.is_tour() {
            Legs { source, instance, itinerary: &itinerary }.require_route()?;
        }
        spec.admit(instance).map_err(|why| {
            InputError::new(source, format!("`{}` cannot solve it", spec.kind()), why)
        })?;
        let periods = self.periods.unwrap_or_else(|| instance.default_periods(USUAL_PERIODS));
        if self.adapt && periods as usize > instance.size() {
            let cause =
                format!("--periods is {periods}, but it has only {}", instance.describe_size());
            let cure = match instance.size() {
                ..2 => "leave out --adapt".into(),
                most => format!("set --periods to at most {most}"),
            };
            return Err(InputError::new(source, cause, cure).into());
        }
        let instance = Arc::new(loaded.instance);
        let member = Member { name: loaded.name, source: source.into(), instance };
        // Without --adapt there is one period, of one solve.
        let periods = if self.adapt { periods } else { 1 };
        let solutions = if self.adapt { self.solutions } else { 1 };
        let series = Series::new(Seed(self.seed), &spec, &member, periods, solutions);
        Ok(Job { options: self, started, destinations, series, itinerary })
    }
}

impl Job<'_> {
    pub fn legs(&self) -> Legs<'_> {
        let source = &self.series.member.source;
        Legs { source, instance: self.series.instance(), itinerary: &self.itinerary }
    }

    /// How `solve` drives the search, whose progress is then shown.
    pub fn solve_whole(&mut self) -> fn(Driver) -> Result<Outcome> {
        if self.options.adapt {
            // The lengths of remainders would say nothing of the whole, so none is shown.
            return |driver| driver.adapt();
        }
        self.series
            .spec
            .set_observer(progress_observer(self.started, self.series.instance().scale()));
        |driver| driver.plain()
    }

    /// Searches on the current thread pool, in the time that the options allow. `before` is the route
    /// that the result replaces.
    pub fn search(
        self,
        before: Option<GivenRoute>,
        cancel: &Cancel,
        drive: impl FnOnce(Driver) -> Result<Outcome>,
    ) -> Result<(Solved, Destinations)> {
        let Self { options, started, destinations, series, itinerary } = self;
        let finishing = destinations.time_needed(series.instance());
        let deadline = options.time_limit.map(|limit| started + limit.saturating_sub(finishing));
        let outcome = drive(Driver { series: &series, deadline, cancel })?;
        let solved = Solved {
            series,
            itinerary,
            seed: options.seed,
            outcome,
            before,
            time: started.elapsed(),
        };
        solved.accept(cancel.is_cancelled())?;
        Ok((solved, destinations))
    }

    /// Finds the route or the plan, and gives it out.
    pub fn finish(
        self,
        before: Option<GivenRoute>,
        drive: impl FnOnce(Driver) -> Result<Outcome> + Send,
    ) -> Result {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.options.threads.get().get());
        let pool = pool.build().map_err(Failure::work)?;
        let cancel = signals::cancel_on_signal()?;
        tracing::debug!("solving; Ctrl-C gives the best route so far");
        let (solved, destinations) = pool.install(|| self.search(before, &cancel, drive))?;
        let result = solved.output();
        destinations.give(&*result).and(result.require_complete())
    }
}
