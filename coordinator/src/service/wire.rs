//! Turning the scheduler's tasks into gRPC messages, and workers' messages back. Nothing is checked
//! here: the studies check every result.

use std::collections::HashMap;
use std::time::Duration;

use tourlab_problem::{City, Digest, Seed};
use tourlab_proto::v1;
use tourlab_study::{Order, Place, SeriesIndex, Step};

use crate::scheduler::{
    Assignment, ExperimentId, Grant, Outcome, Program, Scheduler, Solved, TaskId, WorkerState,
};
use crate::store::SeriesTable;

pub fn lease_response(
    grant: Grant,
    series_table: &HashMap<ExperimentId, SeriesTable>,
) -> v1::LeaseResponse {
    let task = |Assignment { id, experiment, orders }| {
        let mut task = v1::Task { id: id.0, experiment: experiment.0, ..v1::Task::default() };
        for order in &orders {
            let index = order.place.series.0;
            let series = &series_table[&experiment][index as usize];
            let is_probe = matches!(order.place.step, Step::Probe { .. });
            let probe_setup = series.probe_setup.as_ref().filter(|_| is_probe);
            match probe_setup {
                Some(setup) => task.probe_setups.entry(index).or_insert_with(|| setup.clone()),
                None => task.setups.entry(index).or_insert_with(|| series.setup.clone()),
            };
            task.orders.push(message(order, probe_setup.is_some()));
        }
        task
    };
    v1::LeaseResponse {
        tasks: grant.tasks.into_iter().map(task).collect(),
        revoked: grant.revoked.into_iter().map(|id| id.0).collect(),
        finished: false,
        stop: grant.stop,
    }
}

fn message(order: &Order, by_prober: bool) -> v1::Order {
    let (purpose, trial, period) = order.place.step.code();
    v1::Order {
        series: order.place.series.0,
        run: order.place.run,
        purpose,
        trial,
        period,
        first_solve: order.solves.start,
        solves: order.solves.end - order.solves.start,
        seed: order.seed.0,
        control: v1::Control::of(order.stop),
        visited: order.visited.iter().map(|city| city.0).collect(),
        by_prober,
    }
}

pub fn outcome(message: v1::Outcome) -> Outcome {
    let digest = message.program.as_slice().try_into().ok().map(Digest);
    let program =
        digest.map(|digest| Program { digest, version: shortened(&message.program_version) });
    let new_bests = message.trace.iter().map(|&best| best.into()).collect();
    Result::from(message).map(|solution| Solved { solution, program, new_bests })
}

/// A worker's name for something, at a length that can be stored and shown.
pub fn shortened(name: &str) -> String {
    name.chars().take(200).collect()
}

/// A task that a worker says it holds.
pub fn assignment(task: &v1::Task) -> Option<Assignment> {
    let order = |order: &v1::Order| {
        let step = Step::from_code(order.purpose, order.trial, order.period)?;
        Some(Order {
            place: Place { series: SeriesIndex(order.series), run: order.run, step },
            solves: order.indexes(),
            seed: Seed(order.seed),
            stop: order.stop(),
            visited: order.visited.iter().copied().map(City).collect(),
        })
    };
    let orders = task.orders.iter().map(order).collect::<Option<_>>()?;
    Some(Assignment { id: TaskId(task.id), experiment: ExperimentId(task.experiment), orders })
}

/// A time that a peer has sent. One that is negative or no number is taken as 0, and a vast one as
/// a century, to which the clock's time can still be added.
pub fn duration(seconds: f64) -> Duration {
    const CENTURY: f64 = 100.0 * 365.0 * 86_400.0;
    Duration::try_from_secs_f64(seconds.clamp(0.0, CENTURY)).unwrap_or_default()
}

pub fn worker_statuses(scheduler: &Scheduler) -> Vec<v1::WorkerStatus> {
    let statuses = scheduler.workers().map(|(worker, silence)| {
        let is_connected = worker.state == WorkerState::Connected;
        let time_limit = scheduler.time_limit_of(worker);
        let state = match worker.state {
            WorkerState::Connected => v1::WorkerState::Connected,
            WorkerState::Lost => v1::WorkerState::Lost,
            WorkerState::Left => v1::WorkerState::Left,
        };
        v1::WorkerStatus {
            name: worker.name.clone(),
            state: state.into(),
            threads: worker.stats.threads,
            tasks: worker.tasks.len() as u32,
            solvers: worker.solvers.iter().cloned().collect(),
            solves: worker.stats.solves,
            cpu_seconds: worker.stats.cpu.as_secs_f64(),
            seconds_since_contact: silence.as_secs_f64(),
            time_limit_seconds: time_limit.map(|limit| limit.total.as_secs_f64()),
            seconds_left: time_limit.filter(|_| is_connected).map(|limit| limit.left.as_secs_f64()),
            stopping: is_connected && worker.is_stopping,
            job: worker.job.clone(),
        }
    });
    statuses.collect()
}
