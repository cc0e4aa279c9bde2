//! The `external` kind, which uses the user's own program as a heuristic.
//!
//! This crate starts no processes. The caller supplies a [`Program`] that does.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use cpu_time::ThreadTime;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tourlab_problem::{Length, Node, Problem, Seed};

use crate::seconds::{deserialize_seconds, validate_time_limit};
use crate::{Cancel, Failure, Heuristic, Meter, ParameterError};

/// What a program is given beside its parameters, so that none of those may have such a name.
const RESERVED_NAMES: [&str; 6] = ["instance", "tour", "seed", "seconds", "parameters", "problem"];

/// One solve, as a [`Program`] gets it.
#[non_exhaustive]
pub struct Call<'a> {
    /// What to solve.
    pub problem: Problem<'a>,
    /// The seed to pass to the solver.
    pub seed: Seed,
    /// The time allowed.
    pub time: Duration,
    /// The time of an ordinary solve, which a program may need even when less is allowed.
    pub time_limit: Duration,
    /// Once this is cancelled, the program should return at once, with any tour.
    pub cancel: &'a Cancel,
    remainder: RemainderForm,
    parameters: &'a BTreeMap<String, Value>,
    new_bests: &'a Mutex<Vec<(Length, Duration)>>,
}

impl Call<'_> {
    /// The solver's own parameters: numbers, texts and truth values.
    pub fn parameters(&self) -> &BTreeMap<String, Value> {
        self.parameters
    }

    /// Notes for the trace that the program had a solution of this length after so much CPU time.
    pub fn report(&self, length: Length, cpu: Duration) {
        self.new_bests.lock().expect("a push does not panic").push((length, cpu));
    }

    /// Whether the program wants an asymmetric matrix, whatever the problem.
    pub fn is_directed(&self) -> bool {
        self.remainder == RemainderForm::Directed
    }

    /// Whether the program may be given a fixed edge.
    pub fn takes_fixed_edges(&self) -> bool {
        self.remainder == RemainderForm::Closed
    }
}

#[derive(Clone, Copy, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum RemainderForm {
    Closed,
    Matrix,
    Directed,
}

/// Runs the solver that an `external` heuristic names.
pub trait Program: Send + Sync {
    /// A closed tour of all nodes, and the CPU time of the processes that found it. For a fleet's
    /// problem the numbers are those of `Plan::to_answer`.
    fn run(&self, call: Call) -> Result<(Vec<Node>, Duration), Failure>;

    /// Whether that is all the CPU time of the solve. If not, the calling thread's is added.
    fn is_timed_alone(&self) -> bool {
        false
    }
}

/// The user's own program.
#[derive(Clone, Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("required" = ["solver"]))]
pub(crate) struct External {
    /// The NAME of a `--solver NAME=COMMAND` or a `--server NAME=COMMAND`.
    solver: String,
    /// The time for one solve: seconds, or text such as "500ms".
    #[serde(deserialize_with = "deserialize_seconds")]
    #[schemars(extend("type" = ["number", "string"]))]
    time_limit: f64,
    /// How a remainder is given. "closed" ties its two ends together, for a solver that improves
    /// tours. "matrix" does so with no fixed edge. "directed" is an ATSP matrix, for one that
    /// builds a route from city 1.
    remainder: RemainderForm,
    /// The solver's own parameters. A list is a sweep.
    parameters: BTreeMap<String, Value>,
    #[serde(skip)]
    program: Option<Arc<dyn Program>>,
}

impl External {
    pub fn solver(&self) -> &str {
        &self.solver
    }

    /// The same parameters, with the program that runs the solver.
    pub fn with_program(&self, program: Arc<dyn Program>) -> Self {
        Self { program: Some(program), ..self.clone() }
    }
}

impl Default for External {
    fn default() -> Self {
        Self {
            solver: String::new(),
            time_limit: 10.0,
            remainder: RemainderForm::Closed,
            parameters: BTreeMap::new(),
            program: None,
        }
    }
}

fn validate_parameter(name: &str, value: &Value) -> Result<(), ParameterError> {
    let error = |cause, cure: &str| {
        Err(ParameterError { key: format!("parameters.{name}"), cause, cure: cure.into() })
    };
    if RESERVED_NAMES.contains(&name) {
        error(format!("a solver gets `{name}` from tourlab"), "give the parameter another name")
    } else if !is_solver_name(name) {
        error(format!("`{name}` cannot name a parameter"), "use letters, digits, `-`, `_` and `.`")
    } else if matches!(value, Value::Null | Value::Array(_) | Value::Object(_)) {
        error(format!("`{name}` cannot be {value}"), "make it a number, a text, true or false")
    } else {
        Ok(())
    }
}

impl Heuristic for External {
    fn validate(&self) -> Result<(), ParameterError> {
        if !is_solver_name(&self.solver) {
            return Err(ParameterError {
                key: "solver".into(),
                cause: "`solver` must be a name of letters, digits, `-`, `_` and `.`".into(),
                cure: "set it to the NAME of a --solver NAME=COMMAND; the command goes there"
                    .into(),
            });
        }
        self.parameters.iter().try_for_each(|(name, value)| validate_parameter(name, value))?;
        validate_time_limit(self.time_limit)
    }

    fn external(&self) -> Option<&External> {
        Some(self)
    }

    fn ends_by_itself(&self) -> bool {
        false
    }

    fn solve(&self, problem: Problem, seed: Seed, meter: &mut Meter) -> Result<Vec<Node>, Failure> {
        let absent = || Failure(format!("there is no solver `{}` here", self.solver));
        let program = self.program.as_ref().ok_or_else(absent)?;
        let time_limit = Duration::from_secs_f64(self.time_limit);
        let time = match meter.time_left() {
            Some(left) if meter.is_open_ended() || left < time_limit => left,
            _ => time_limit,
        };
        let new_bests = Mutex::default();
        let call = Call {
            problem,
            seed,
            time,
            time_limit,
            cancel: meter.cancel(),
            remainder: self.remainder,
            parameters: &self.parameters,
            new_bests: &new_bests,
        };
        let started = ThreadTime::now();
        let (tour, cpu) = program.run(call)?;
        for (length, cpu) in new_bests.into_inner().expect("a push does not panic") {
            meter.record(length, 0, Some(cpu));
        }
        meter.add_time(cpu);
        if program.is_timed_alone() {
            meter.exclude_time(started.elapsed());
        }
        Ok(tour)
    }
}

/// Whether a text can be the name of an external solver.
pub fn is_solver_name(name: &str) -> bool {
    let fits = |letter: char| letter.is_alphanumeric() || "-_.".contains(letter);
    (1..=100).contains(&name.len()) && name.chars().all(fits)
}
