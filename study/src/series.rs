//! One heuristic on one instance with one T and N: its seeds and the size of its work.

use std::sync::Arc;

use tourlab_heuristics::{Budget, Spec};
use tourlab_problem::{Instance, Seed};

use crate::{Control, Step, Studies, Variant};

/// For the share of an experiment that is done, a benchmark's budget counts as ordinary solves of so
/// many nodes. Only the estimate of the time left depends on them.
const NODES_PER_SECOND: f64 = 20_000.0;
const WORK_PER_NODE: f64 = 5_000.0;

/// One instance of an experiment.
#[derive(Clone, Debug)]
pub struct Member {
    /// Its name in the views.
    pub name: String,
    /// How the experiment file names it, a pattern expanded.
    pub source: String,
    /// The instance.
    pub instance: Arc<Instance>,
}

/// A cell of the grid. Its runs are numbered from 0.
#[derive(Clone, Debug)]
pub struct Series {
    /// The name of the heuristic's table in the file.
    pub table: String,
    /// That name with any swept values, as the views show it.
    pub label: String,
    /// The heuristic.
    pub spec: Spec,
    /// The instance.
    pub member: Member,
    /// T.
    pub periods: u32,
    /// N.
    pub solutions: u32,
    pub(crate) routes: Option<u32>,
    pub(crate) prober: Option<Spec>,
    /// If it is a benchmark's, its runs and the budget of each. No other study then concerns it.
    pub(crate) benchmark: Option<(u32, Budget)>,
    /// The hash that the seeds of its steps are keyed with.
    pub(crate) key: [u8; 32],
}

/// So many solves of a remainder with so many nodes. A control counts as one solve, and as
/// the ordinary solves whose budget it gets.
pub(crate) struct Workload {
    pub nodes: usize,
    pub solves: f64,
    pub effort: f64,
    /// How many of both are probes.
    pub probes: f64,
}

impl Series {
    /// A series labelled with its heuristic's kind. T must not exceed the number of cities.
    pub fn new(seed: Seed, spec: &Spec, member: &Member, periods: u32, solutions: u32) -> Self {
        let mut key = blake3::Hasher::new_derive_key("tourlab series seed 1");
        key.update(&seed.0.to_le_bytes());
        key.update(&member.instance.fingerprint().0);
        key.update(spec.identity().as_bytes());
        Self {
            table: spec.kind().into(),
            label: spec.kind().into(),
            spec: spec.clone(),
            member: member.clone(),
            periods,
            solutions,
            routes: None,
            prober: None,
            benchmark: None,
            key: key.finalize().into(),
        }
    }

    /// The instance.
    pub fn instance(&self) -> &Instance {
        &self.member.instance
    }

    /// R, the routes of each variant that the consistency study tests. It is N unless set apart.
    pub fn routes(&self) -> u32 {
        self.routes.unwrap_or(self.solutions)
    }

    /// The heuristic that makes its probes, if that is not its own.
    pub fn prober(&self) -> Option<&Spec> {
        self.prober.as_ref()
    }

    /// Whether a step is solved by [`Self::prober`].
    pub fn is_by_prober(&self, step: Step) -> bool {
        self.prober.is_some() && matches!(step, Step::Probe { .. })
    }

    /// The names of the external solvers that it needs.
    pub fn solvers(&self) -> impl Iterator<Item = &str> {
        self.prober.iter().chain([&self.spec]).filter_map(Spec::solver)
    }

    /// What each run may spend, if this is a series of the benchmark.
    pub fn benchmark_budget(&self) -> Option<Budget> {
        self.benchmark.map(|(_, budget)| budget)
    }

    pub(crate) fn runs(&self, studies: &Studies) -> u32 {
        self.benchmark.map_or_else(|| studies.runs(self.routes()), |(runs, _)| runs)
    }

    /// How many of them go through the periods.
    pub(crate) fn adapted_runs(&self, studies: &Studies) -> u32 {
        self.benchmark.map_or_else(|| studies.adapted_runs(self.routes()), |_| 0)
    }

    /// The seed of a step, whose solve `i` gets its `child(i)`.
    ///
    /// It is a hash of what the step is. T and N stay out, so a sweep over them shares its plain
    /// routes, and so do names, so renaming changes no result.
    pub fn seed(&self, run: u32, step: Step) -> Seed {
        let (purpose, trial, period) = step.code();
        let words = [run, purpose, trial, period].map(u32::to_le_bytes);
        let hash = blake3::keyed_hash(&self.key, words.as_flattened());
        Seed(u64::from_le_bytes(*hash.as_bytes().first_chunk().expect("32 bytes hold 8")))
    }

    /// The cities visited before the solves of a period. Period 0 solves the whole instance, with
    /// only the depot visited, or no city if routes may start anywhere.
    pub fn visited(&self, period: u32) -> usize {
        self.instance().visited_after(period, self.periods)
    }

    pub(crate) fn nodes(&self, period: u32) -> usize {
        self.instance().size() + 1 - self.visited(period)
    }

    /// The nodes that one solve of a step goes through, as a guide to its share of the time.
    pub(crate) fn effort(&self, step: Step) -> f64 {
        match self.benchmark_budget().filter(|_| !self.spec.ends_by_itself()) {
            Some(Budget::Time(time)) => return time.as_secs_f64() * NODES_PER_SECOND,
            Some(Budget::Work(work)) => return work as f64 / WORK_PER_NODE,
            None => {}
        }
        match step {
            Step::Control(control) if self.spends_budget(control) => {
                let nodes: usize = (0..self.periods).map(|period| self.nodes(period)).sum();
                nodes as f64 * f64::from(self.solutions)
            }
            _ => self.nodes(step.period()) as f64,
        }
    }

    fn spends_budget(&self, control: Control) -> bool {
        control == Control::Restarts || !self.spec.ends_by_itself()
    }

    /// The most that the studies can ask of each period: it counts no test as ending early.
    pub(crate) fn workloads(&self, studies: &Studies) -> Vec<Workload> {
        if let Some((runs, _)) = self.benchmark {
            let nodes = self.nodes(0);
            let effort_each = self.effort(Step::Control(Control::LongRun)) / nodes as f64;
            return vec![Workload {
                nodes,
                solves: runs.into(),
                effort: f64::from(runs) * effort_each,
                probes: 0.0,
            }];
        }
        let solutions = f64::from(self.solutions);
        let adapted = f64::from(studies.adapted_runs(self.routes()));
        let plain_only = f64::from(studies.runs(self.routes())) - adapted;
        let trials = |variant| f64::from(studies.trials(variant, 0, self.routes()));
        let tests = f64::from(self.routes()) * (trials(Variant::Plain) + trials(Variant::Adapted));
        let probes = tests * f64::from(studies.probe_solves());
        let (runs, controls) = match &studies.equal_budget {
            Some(study) => (f64::from(study.runs), &study.controls[..]),
            None => (0.0, &[][..]),
        };
        let spending =
            runs * controls.iter().filter(|&&control| self.spends_budget(control)).count() as f64;
        let controls = runs * controls.len() as f64;
        (0..self.periods)
            .map(move |period| {
                let (other, controls, single) = match period {
                    0 => (plain_only, controls, controls - spending),
                    _ => (probes, 0.0, 0.0),
                };
                let ordinary = adapted * solutions + other;
                let effort = ordinary + single + spending * solutions;
                let probes = if period == 0 { 0.0 } else { probes };
                Workload { nodes: self.nodes(period), solves: ordinary + controls, effort, probes }
            })
            .collect()
    }

    /// The most that the studies cost, given the cost of an ordinary solve by its number of nodes.
    pub fn cost(&self, studies: &Studies, solve: impl Fn(usize) -> f64) -> f64 {
        self.workloads(studies).iter().map(|load| load.effort * solve(load.nodes)).sum()
    }

    /// The part of [`Self::cost`] that is probes.
    pub fn cost_of_probes(&self, studies: &Studies, solve: impl Fn(usize) -> f64) -> f64 {
        self.workloads(studies).iter().map(|load| load.probes * solve(load.nodes)).sum()
    }
}
