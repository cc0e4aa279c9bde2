//! The plain data that goes into the scheduler and comes out of it. None of it is a protocol
//! message or an SQL row.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tourlab_heuristics::{NewBest, Solution};
use tourlab_problem::Digest;
use tourlab_study::{Order, Place, Progress, Record, Series, SeriesIndex};

/// An experiment's row in the database.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct ExperimentId(pub i64);

/// Drawn at random by each worker process.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct WorkerId(pub u64);

/// Counted up from a random start, so that tasks from before a restart keep theirs.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct TaskId(pub u64);

/// Chosen by each launcher, which is a client that starts workers.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct LauncherId(pub u64);

/// Of two experiments that have work for a thread, the one with the higher priority gets it.
#[derive(Clone, Copy, Debug, Default, Eq, Ord, PartialEq, PartialOrd)]
pub struct Priority(pub i32);

/// The time that a worker has for solves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeLimit {
    /// What it had when it started.
    pub total: Duration,
    pub left: Duration,
}

/// What decides which solves a newly started worker can take.
#[derive(Clone, Debug, Default, Eq, Ord, PartialEq, PartialOrd)]
pub struct WorkerKind {
    pub solvers: BTreeSet<String>,
    pub time_limit: Option<Duration>,
}

impl WorkerKind {
    pub fn can_solve(&self, series: &Series) -> bool {
        series.solvers().all(|name| self.solvers.contains(name))
    }
}

/// The work that there is for more workers of some kind.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Demand {
    /// The solves that no worker holds, and that such a worker could start now.
    pub ready: u64,
    /// At most this many are still to be handed out, in the experiments with work of its kind.
    pub remaining: u64,
}

/// A worker's name and capacity, which it sends when it joins.
pub struct WorkerInfo {
    pub name: String,
    pub threads: u32,
    pub solvers: BTreeSet<String>,
    pub processor: String,
    pub time_limit: Option<TimeLimit>,
    /// The Slurm job that it runs in, or empty.
    pub job: String,
}

/// A task as a worker sees it.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pub id: TaskId,
    pub experiment: ExperimentId,
    pub orders: Vec<Order>,
}

/// The answer to a request for work: the tasks newly leased to the worker, and those that it must
/// drop.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grant {
    pub tasks: Vec<Assignment>,
    pub revoked: Vec<TaskId>,
    /// Whether it must deliver what it has, and exit.
    pub stop: bool,
}

/// What became of one solve.
pub type Outcome = Result<Solved, String>;

#[derive(Clone, Debug)]
pub struct Solved {
    pub solution: Solution,
    /// The external program that found it.
    pub program: Option<Program>,
    /// Empty outside a benchmark.
    pub new_bests: Vec<NewBest>,
}

#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct Program {
    pub digest: Digest,
    /// Empty unless it is a server that states one.
    pub version: String,
}

/// How a run of a benchmark went.
#[derive(Debug)]
pub struct Trace {
    pub place: Place,
    pub processor: String,
    pub new_bests: Vec<NewBest>,
}

/// What `status` says of an experiment whose solves fail.
#[derive(Clone, Debug, PartialEq)]
pub struct HealthReport {
    /// What has been given up, and why.
    pub note: String,
    pub warnings: Vec<String>,
}

/// The error for a worker that has not joined, or whose lease has expired.
#[derive(Debug, PartialEq)]
pub struct UnknownWorker;

/// A solve that is given up until a `retry`.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub place: Place,
    pub solve: u32,
    pub reason: String,
}

/// A worker's thread count, and the work that it has delivered.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WorkerStats {
    pub threads: u32,
    pub solves: u64,
    pub cpu: Duration,
}

/// What must be committed, in one transaction, before results are acknowledged.
pub type Changes = BTreeMap<ExperimentId, Change>;

/// An experiment's part of [`Changes`].
#[derive(Debug, Default)]
pub struct Change {
    /// In order of arrival. A later record replaces an earlier one of the same place.
    pub records: Vec<Record>,
    pub failures: Vec<Failure>,
    pub traces: Vec<Trace>,
    /// By the worker's name.
    pub worker_stats: BTreeMap<String, WorkerStats>,
    /// How many solves each external program gave.
    pub programs: BTreeMap<(SeriesIndex, Program), u64>,
    /// How many solves found no plan, by their series and their step's purpose and period.
    pub no_plans: BTreeMap<(SeriesIndex, u32, u32), u64>,
    /// The health report, if it has changed.
    pub health_report: Option<HealthReport>,
    pub progress: Progress,
    /// Whether the experiment has ended: every solve is done, given up, or depends on one that is
    /// given up.
    pub is_over: bool,
}
