//! Status messages as words and JSON, so that the command line and the live page show the same.

use serde_json::{Value, json};

use crate::v1;

/// `EXPERIMENT_STATE_RUNNING` as `running`.
fn word(name: &str) -> String {
    name.rsplit('_').next().unwrap_or(name).replace("UNSPECIFIED", "unknown").to_lowercase()
}

impl v1::ExperimentState {
    /// Such as `running`.
    pub fn word(self) -> String {
        word(self.as_str_name())
    }
}

impl v1::WorkerState {
    /// Such as `lost`.
    pub fn word(self) -> String {
        word(self.as_str_name())
    }
}

impl v1::StatusResponse {
    /// What `status --json` prints.
    pub fn to_json(&self) -> Value {
        let failure = |solve: &v1::FailedSolve| {
            json!({
                "heuristic": solve.heuristic, "instance": solve.instance, "run": solve.run, "step": solve.step,
                "solve": solve.solve, "reason": solve.reason,
            })
        };
        let experiment = |status: &v1::ExperimentStatus| {
            json!({
                "name": status.name, "state": status.state().word(), "fraction": status.fraction,
                "solves_done": status.solves_done, "solves_planned": status.solves_planned,
                "solves_failed": status.solves_failed, "seconds_left": status.seconds_left, "note": status.note,
                "missing_solvers": status.missing_solvers, "warnings": status.warnings,
                "priority": status.priority,
                "failures": Value::from_iter(status.failures.iter().map(failure)),
            })
        };
        let worker = |status: &v1::WorkerStatus| {
            json!({
                "name": status.name, "state": status.state().word(), "threads": status.threads,
                "tasks": status.tasks, "solves": status.solves, "cpu_seconds": status.cpu_seconds,
                "seconds_since_contact": status.seconds_since_contact, "solvers": status.solvers,
                "time_limit_seconds": status.time_limit_seconds, "seconds_left": status.seconds_left,
                "stopping": status.stopping, "job": Some(&status.job).filter(|job| !job.is_empty()),
            })
        };
        json!({
            "experiments": Value::from_iter(self.experiments.iter().map(experiment)),
            "workers": Value::from_iter(self.workers.iter().map(worker)),
        })
    }
}
