//! Conversions between protocol messages and the types that both ends use.

use std::time::Duration;

use tourlab_heuristics::{Budget, NewBest, Solution, Spec, Spent, Stop};
use tourlab_problem::{Digest, Length};

use crate::v1;

fn nanoseconds(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

impl v1::Control {
    /// The message for a stop rule. An ordinary solve has none.
    pub fn of(stop: Stop) -> Option<Self> {
        let (Stop::LongRun(budget) | Stop::Restarts(budget)) = stop else { return None };
        let budget = match budget {
            Budget::Work(work) => v1::control::Budget::Work(work),
            Budget::Time(time) => v1::control::Budget::CpuNanoseconds(nanoseconds(time)),
        };
        Some(Self { restarts: matches!(stop, Stop::Restarts(_)), budget: Some(budget) })
    }
}

impl v1::Order {
    /// The stop rule of each solve.
    pub fn stop(&self) -> Stop {
        let Some(v1::Control { restarts, budget: Some(budget) }) = self.control else {
            return Stop::Ordinary;
        };
        let budget = match budget {
            v1::control::Budget::Work(work) => Budget::Work(work),
            v1::control::Budget::CpuNanoseconds(time) => Budget::Time(Duration::from_nanos(time)),
        };
        if restarts { Stop::Restarts(budget) } else { Stop::LongRun(budget) }
    }

    /// The indexes of its solves.
    pub fn indexes(&self) -> std::ops::Range<u32> {
        self.first_solve..self.first_solve.saturating_add(self.solves)
    }
}

impl v1::Setup {
    /// The message for a heuristic on an instance.
    pub fn new(spec: &Spec, instance: Digest) -> Self {
        let parameters = serde_json::Value::Object(spec.parameters().clone()).to_string();
        Self { kind: spec.kind().into(), parameters, instance: instance.0.into(), traced: false }
    }

    /// The heuristic.
    pub fn spec(&self) -> Result<Spec, String> {
        let parameters =
            serde_json::from_str(&self.parameters).map_err(|error| error.to_string())?;
        Spec::new(&self.kind, parameters).map_err(|error| error.cause)
    }
}

impl From<NewBest> for v1::NewBest {
    fn from(NewBest { length, spent, .. }: NewBest) -> Self {
        Self { length: length.0, work: spent.work, cpu_nanoseconds: nanoseconds(spent.cpu) }
    }
}

impl From<v1::NewBest> for NewBest {
    fn from(v1::NewBest { length, work, cpu_nanoseconds }: v1::NewBest) -> Self {
        Self::new(Length(length), Spent { work, cpu: Duration::from_nanos(cpu_nanoseconds) })
    }
}

impl From<Result<Solution, String>> for v1::Outcome {
    fn from(result: Result<Solution, String>) -> Self {
        let result = match result {
            Ok(Solution { tour, length, spent }) => v1::outcome::Result::Solution(v1::Solution {
                tour,
                length: length.0,
                work: spent.work,
                cpu_nanoseconds: nanoseconds(spent.cpu),
            }),
            Err(reason) => v1::outcome::Result::Failure(reason),
        };
        Self { result: Some(result), ..Self::default() }
    }
}

impl From<v1::Outcome> for Result<Solution, String> {
    fn from(outcome: v1::Outcome) -> Self {
        match outcome.result {
            Some(v1::outcome::Result::Solution(solution)) => Ok(Solution {
                tour: solution.tour,
                length: Length(solution.length),
                spent: Spent {
                    work: solution.work,
                    cpu: Duration::from_nanos(solution.cpu_nanoseconds),
                },
            }),
            Some(v1::outcome::Result::Failure(reason)) => Err(reason),
            None => Err("the worker gave no result".into()),
        }
    }
}
