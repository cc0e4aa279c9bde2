//! One task on its way through the worker. A solve that fails or panics fails alone.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use tourlab_heuristics::{Cancel, Spec, Stop};
use tourlab_problem::{City, Instance, Remainder, Seed};
use tourlab_proto::v1;

use crate::Solver;

/// After so many failures in a row, the rest of a task is handed back. If the fault is this
/// worker's, that spares the coordinator from retrying thousands of solves one by one.
const FAILURES_IN_A_ROW: u32 = 3;

/// What the solves of one series need.
pub struct Setup {
    pub spec: Spec,
    pub instance: Arc<Instance>,
    /// Its external solver, if it has one.
    pub solver: Option<Arc<Solver>>,
    pub is_traced: bool,
}

impl Setup {
    fn solve(&self, remainder: &Remainder, seed: Seed, stop: Stop, cancel: &Cancel) -> v1::Outcome {
        let problem = remainder.problem(&self.instance);
        let solve = || match stop {
            Stop::LongRun(budget) if self.is_traced => {
                self.spec.solve_traced(problem, seed, budget, cancel)
            }
            _ => {
                self.spec.solve(problem, seed, stop, cancel).map(|solution| (solution, Vec::new()))
            }
        };
        let (solved, identity) = match &self.solver {
            Some(solver) => solver.identify(|| {
                let solved = solve();
                // A remainder of two nodes is solved without the program.
                let has_run = solved.as_ref().is_ok_and(|(solution, _)| solution.tour.len() > 2);
                (solved, has_run)
            }),
            None => (solve(), None),
        };
        let mut outcome = match solved {
            Ok((solution, new_bests)) => v1::Outcome {
                trace: new_bests.into_iter().map(Into::into).collect(),
                ..Ok(solution).into()
            },
            Err(failure) => Err(failure.0).into(),
        };
        if let Some(identity) = identity {
            outcome.program = identity.digest.0.into();
            outcome.program_version = identity.version;
        }
        outcome
    }
}

/// The setup of each of a task's series, or why it cannot be had. The flag is an order's `by_prober`.
pub type Setups = HashMap<(u32, bool), Result<Setup, String>>;

pub struct Job {
    pub task: v1::Task,
    pub cancel: Cancel,
    /// Filled solve by solve, so that a worker which must go can deliver what it has.
    outcomes: Mutex<Vec<v1::Outcome>>,
}

impl Job {
    pub fn new(task: v1::Task) -> Self {
        Self { task, cancel: Cancel::default(), outcomes: Mutex::default() }
    }

    /// What is solved so far.
    pub fn result(&self) -> v1::TaskResult {
        v1::TaskResult {
            task: self.task.id,
            outcomes: self.outcomes().clone(),
            ..Default::default()
        }
    }

    fn outcomes(&self) -> std::sync::MutexGuard<'_, Vec<v1::Outcome>> {
        self.outcomes.lock().expect("nothing panics while it holds the outcomes")
    }

    /// Solves on the calling thread until all is done or the job is cancelled.
    pub fn solve(&self, setups: &Setups) {
        let mut failures = 0;
        for order in &self.task.orders {
            let prepared = catching_panics(|| {
                let setup = setups[&(order.series, order.by_prober)].as_ref()?;
                let visited: Vec<City> = order.visited.iter().copied().map(City).collect();
                Ok((setup, Remainder::after(&setup.instance, &visited)))
            });
            for index in order.indexes() {
                if self.cancel.is_cancelled() || failures == FAILURES_IN_A_ROW {
                    return;
                }
                let outcome = catching_panics(|| {
                    let (setup, remainder) = prepared.as_ref()?;
                    let seed = Seed(order.seed).child(index.into());
                    Ok(setup.solve(remainder, seed, order.stop(), &self.cancel))
                });
                let outcome = outcome.unwrap_or_else(|why| Err(why).into());
                let has_failed = matches!(outcome.result, Some(v1::outcome::Result::Failure(_)));
                failures = if has_failed { failures + 1 } else { 0 };
                // A cancelled solve returns its best so far, which is not the solve's result.
                if !self.cancel.is_cancelled() {
                    self.outcomes().push(outcome);
                }
            }
        }
    }
}

/// A panic on a rayon thread would abort the process. Here it fails one solve.
fn catching_panics<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(format!("the solve panicked: {}", text.unwrap_or("no message")))
    })
}
