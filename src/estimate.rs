//! Estimates an experiment's CPU time for `run --dry-run`, from a few seconds of sample solves. It
//! starts no external solver.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use tourlab_heuristics::{Budget, Cancel, Spec, Stop};
use tourlab_problem::{City, Cut, Remainder, Rng, Seed};
use tourlab_study::{Grid, Progress, Series, Studies};

use crate::output::format_duration;

/// The time for all sample solves together. More would sharpen the estimate, and keep the user
/// waiting.
const SAMPLING_TIME: Duration = Duration::from_secs(4);

/// The most series that are sampled, so that each gets a useful share of that time. The rest are
/// taken to be like them.
const MAX_SAMPLED_SERIES: usize = 200;

pub struct Estimate {
    /// The CPU time of the built-in heuristics.
    built_in_seconds: f64,
    /// Some solve did not end even on a small remainder, so the truth is above `built_in_seconds`.
    is_lower_bound: bool,
    /// The CPU time of the external solvers, if each solve takes all the time allowed.
    external_seconds: f64,
    /// Whether it counts probes that a test which breaks early does not make.
    has_tests: bool,
}

impl Estimate {
    /// The estimate in words, which say whether it is an upper or a lower bound.
    pub fn describe(&self, threads: NonZeroUsize) -> String {
        let time = |seconds: f64| {
            let wall = format_duration(seconds / threads.get() as f64);
            format!("{}, which is {wall} with --threads {threads}", format_duration(seconds))
        };
        let all = time(self.built_in_seconds + self.external_seconds);
        let external = "every solve of an external solver as using its whole time_limit";
        let words = match (self.is_lower_bound, self.external_seconds > 0.0) {
            (true, false) => format!("more than {all}"),
            (true, true) => format!(
                "more than {}.\nExternal solvers add at most {}, which counts {external}",
                time(self.built_in_seconds),
                format_duration(self.external_seconds)
            ),
            (false, true) => format!(
                "at most {all}.\nThat is an upper bound: it counts {external}, and a solver that \
                 ends sooner takes far less"
            ),
            (false, false) if self.has_tests => {
                format!(
                    "at most about {all}.\nThat is an upper bound: it counts no test as ending early"
                )
            }
            (false, false) => format!("about {all}"),
        };
        format!("Estimated CPU time: {words}.")
    }
}

pub fn estimate(grid: &Grid) -> Estimate {
    let mut sample: Vec<&Series> = grid.series().iter().collect();
    Rng::new(Seed(0)).shuffle(&mut sample);
    sample.truncate(MAX_SAMPLED_SERIES);
    let share = SAMPLING_TIME / sample.len() as u32;
    let mut curves = HashMap::new();
    let mut seconds = 0.0;
    let mut external_seconds = 0.0;
    let studies = &grid.experiment().studies;
    // A dry run starts no program of the user's, and takes it to use all the time allowed.
    for series in grid.series() {
        external_seconds += match series.benchmark_budget().zip(series.spec.solver()) {
            Some((Budget::Time(limit), _)) => benchmark_runs(series) * limit.as_secs_f64(),
            _ => cost(series, studies, |spec, _| {
                let allowed = spec.solver().and_then(|_| spec.parameters()["time_limit"].as_f64());
                allowed.unwrap_or_default()
            }),
        };
    }
    let is_built_in = |spec: &Spec| spec.solver().is_none();
    for series in &sample {
        if let Some(budget) = series.benchmark_budget().filter(|_| !series.spec.ends_by_itself()) {
            if is_built_in(&series.spec) {
                seconds += benchmark_runs(series) * seconds_of(series, budget, share);
            }
            continue;
        }
        let key = |spec: &Spec| (spec.identity(), &series.member.name);
        for spec in
            series.prober().into_iter().chain([&series.spec]).filter(|spec| is_built_in(spec))
        {
            curves.entry(key(spec)).or_insert_with(|| {
                let mut solved_by_it = (*series).clone();
                solved_by_it.spec = spec.clone();
                CostCurve::measure(&solved_by_it, share)
            });
        }
        let solve =
            |spec: &Spec, nodes| curves.get(&key(spec)).map_or(0.0, |curve| curve.at(nodes));
        seconds += cost(series, studies, solve);
    }
    Estimate {
        built_in_seconds: seconds * grid.series().len() as f64 / sample.len() as f64,
        is_lower_bound: curves.values().any(|curve| curve.is_lower_bound),
        external_seconds,
        has_tests: grid.experiment().studies.consistency.is_some(),
    }
}

/// Of a series, given that of each heuristic's ordinary solve by its number of nodes.
fn cost(series: &Series, studies: &Studies, solve: impl Fn(&Spec, usize) -> f64) -> f64 {
    let own = |nodes| solve(&series.spec, nodes);
    let more = |prober| series.cost_of_probes(studies, |nodes| solve(prober, nodes) - own(nodes));
    series.cost(studies, own) + series.prober().map_or(0.0, more)
}

fn benchmark_runs(series: &Series) -> f64 {
    Progress::planned(std::slice::from_ref(series), &Default::default()).solves_planned as f64
}

/// What one run with a budget takes. For work, that goes by the pace of a run of so much `time`.
fn seconds_of(series: &Series, budget: Budget, time: Duration) -> f64 {
    let work = match budget {
        Budget::Time(limit) => return limit.as_secs_f64(),
        Budget::Work(work) => work,
    };
    let whole = Remainder::whole(series.instance());
    let problem = whole.problem(series.instance());
    let sample = cancel_at(Instant::now() + time, |cancel| {
        series.spec.solve(problem, Seed(0), Stop::LongRun(budget), cancel)
    });
    let spent = sample.map(|solution| solution.spent).unwrap_or_default();
    spent.cpu.as_secs_f64() * (work as f64 / spent.work.max(1) as f64).max(1.0)
}

/// Seconds for one solve by number of nodes, at sizes that double for as long as time allows.
struct CostCurve {
    points: Vec<(f64, f64)>,
    is_lower_bound: bool,
}

impl CostCurve {
    fn measure(series: &Series, time: Duration) -> Self {
        let instance = series.instance();
        let deadline = Instant::now() + time;
        let mut points = Vec::new();
        for remainder in sample_remainders(series, deadline) {
            let nodes = remainder.problem(instance).len() as f64;
            let (seconds, ended) = mean_time(series, &remainder, deadline, time / 50);
            if (ended || points.is_empty()) && points.last().is_none_or(|&(last, _)| last < nodes) {
                points.push((nodes, seconds.max(1e-9)));
            }
            if !ended {
                return Self { is_lower_bound: points.len() < 2, points };
            }
        }
        Self { points, is_lower_bound: false }
    }

    /// The seconds for one solve of this size, by a power law through the two nearest measured
    /// sizes.
    fn at(&self, nodes: usize) -> f64 {
        let nodes = nodes as f64;
        let pair = self.points.windows(2).find(|pair| nodes <= pair[1].0);
        let (power, (size, seconds)) = match pair.or(self.points.windows(2).last()) {
            Some(&[low, high]) => (((high.1 / low.1).ln() / (high.0 / low.0).ln()).max(0.5), high),
            _ => (1.0, self.points[0]),
        };
        seconds * (nodes / size).powf(power)
    }
}

/// Remainders whose sizes double up to the whole instance. Those of a fleet are cut from a quick
/// plan; if none comes in half of the time, there is only the whole.
fn sample_remainders(series: &Series, deadline: Instant) -> Vec<Remainder> {
    let instance = series.instance();
    let least = if instance.inventory().is_some() { 4 } else { 16 };
    let halves =
        std::iter::successors(Some(instance.size()), |&size| (size >= least).then_some(size / 2));
    let visited = Vec::from_iter(halves.map(|nodes| instance.size() + 1 - nodes)).into_iter().rev();
    if instance.is_tour() {
        let mut cities: Vec<City> = (0..instance.cities() as u32).map(City).collect();
        cities.swap(0, instance.depot().index());
        Rng::new(Seed(0)).shuffle(&mut cities[1..]);
        return visited.map(|visited| Remainder::after(instance, &cities[..visited])).collect();
    }
    let whole = Remainder::whole(instance);
    let half_way = deadline - deadline.saturating_duration_since(Instant::now()) / 2;
    let quick = if instance.inventory().is_some() { "insertion" } else { "savings" };
    let quick = Spec::new(quick, Default::default()).expect("it needs no parameters");
    let solved = cancel_at(half_way, |cancel| {
        quick.solve(whole.problem(instance), Seed(0), Stop::Ordinary, cancel)
    });
    match solved.ok().and_then(|solution| whole.join(instance, &[], &solution.tour).ok()) {
        Some(route) => visited
            .map(|visited| Cut::after(instance, &route, visited).remainder(instance))
            .collect(),
        None => vec![whole],
    }
}

/// Runs some work with a token that is cancelled at the deadline.
fn cancel_at<T>(deadline: Instant, work: impl FnOnce(&Cancel) -> T) -> T {
    let cancel = &Cancel::default();
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if waiting.recv_timeout(deadline - Instant::now())
                == Err(mpsc::RecvTimeoutError::Timeout)
            {
                cancel.cancel();
            }
        });
        let result = work(cancel);
        drop(done);
        result
    })
}

/// Repeats a solve until `enough` CPU time is spent. Returns the mean seconds, and whether a solve
/// ended before the deadline.
fn mean_time(
    series: &Series,
    remainder: &Remainder,
    deadline: Instant,
    enough: Duration,
) -> (f64, bool) {
    let problem = remainder.problem(series.instance());
    let mut total = Duration::ZERO;
    let mut solves = 0u32;
    let ended = cancel_at(deadline, |cancel| {
        loop {
            let Ok(solution) =
                series.spec.solve(problem, Seed(solves.into()), Stop::Ordinary, cancel)
            else {
                break false;
            };
            total += solution.spent.cpu;
            solves += 1;
            if cancel.is_cancelled() || total >= enough || solves == 20 {
                break solves > 1 || !cancel.is_cancelled();
            }
        }
    });
    (total.as_secs_f64() / f64::from(solves.max(1)), ended)
}
