//! External solvers: the commands that this machine's user has named with `--solver` or `--server`.
//! A coordinator sends only a solver's name, never a command.

mod closed;
mod command;
mod concorde;
mod digest;
mod group;
mod placeholders;
mod process;
mod scaling;
mod server;

use std::collections::BTreeMap;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use digest::CommandDigest;
use server::Servers;
use tourlab_heuristics::{Call, Failure, Program, Spec, is_solver_name};
use tourlab_problem::{Diagnostic, Digest, Node};

/// A program counts as hung after twice its time limit plus this, which allows for starting and
/// reading the instance.
const GRACE: Duration = Duration::from_secs(5);

fn hang_limit(call: &Call) -> Duration {
    call.time.max(call.time_limit).saturating_mul(2).saturating_add(GRACE)
}

/// From 1 to 2³¹ − 1, since many solvers take 0 to mean the clock.
fn small_seed(call: &Call) -> u64 {
    1 + call.seed.0 % ((1 << 31) - 1)
}

/// To the nearest millisecond, and never 0, which many solvers take for no limit.
fn seconds_allowed(call: &Call) -> f64 {
    (call.time.as_secs_f64() * 1e3).round().max(1.0) / 1e3
}

/// A command under a name, from the text `NAME=COMMAND`.
#[derive(Clone, Debug)]
pub struct Solver {
    name: String,
    words: Vec<String>,
    digest: Arc<CommandDigest>,
    /// The running programs, if it stays up between solves.
    servers: Option<Arc<Servers>>,
}

/// Which program gave a result.
#[derive(Clone, Debug)]
pub(crate) struct Identity {
    pub digest: Digest,
    /// Empty unless it is a server that states one.
    pub version: String,
}

impl FromStr for Solver {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text, "lkh=python3 lkh.py {instance} {tour} {seed}")
    }
}

impl Solver {
    /// From the same text, for a program that stays up and takes solves over its standard streams.
    pub fn server(text: &str) -> Result<Self, String> {
        Ok(Self { servers: Some(Arc::default()), ..Self::parse(text, "mine=python3 mine.py")? })
    }

    fn parse(text: &str, example: &str) -> Result<Self, String> {
        let parts = text.split_once('=').filter(|(name, _)| is_solver_name(name));
        let (name, command) =
            parts.ok_or_else(|| format!("write it as NAME=COMMAND, such as '{example}'"))?;
        let words = shlex::split(command).ok_or("its command has a quote that is not closed")?;
        if words.is_empty() {
            return Err("there is no command after the `=`".into());
        }
        let digest = Arc::new(CommandDigest::new(&words));
        Ok(Self { name: name.into(), words, digest, servers: None })
    }

    /// Makes a solve on this thread, and says which program ran if `solve` says that any did.
    pub(crate) fn identify<T>(&self, solve: impl FnOnce() -> (T, bool)) -> (T, Option<Identity>) {
        let before = self.servers.is_none().then(|| self.digest.snapshot());
        let (outcome, has_run) = solve();
        let identity = match before {
            _ if !has_run => None,
            Some(before) => {
                Some(Identity { digest: self.digest.after_run(before), version: String::new() })
            }
            None => self.servers.as_ref().and_then(|servers| servers.identity()),
        };
        (outcome, identity)
    }
}

impl Program for Solver {
    fn run(&self, call: Call) -> Result<(Vec<Node>, Duration), Failure> {
        let outcome = match &self.servers {
            Some(servers) => servers.solve(&self.words, &self.digest, &call),
            None => command::run(&self.words, &call),
        };
        outcome.map_err(|why| Failure(format!("the solver `{}` {why}", self.name)))
    }

    /// A server is not charged for the matrix that it is sent.
    fn is_timed_alone(&self) -> bool {
        self.servers.is_some()
    }
}

/// The solvers of one machine.
#[derive(Clone, Debug, Default)]
pub struct Solvers(BTreeMap<String, Arc<Solver>>);

impl Solvers {
    /// Refuses a name that comes twice.
    pub fn new(solvers: &[Solver]) -> Result<Self, String> {
        let mut all = BTreeMap::new();
        for solver in solvers {
            if all.insert(solver.name.clone(), Arc::new(solver.clone())).is_some() {
                let cause = format!("two solvers have the name `{}`", solver.name);
                return Err(Diagnostic::new(cause, "rename one").into());
            }
        }
        Ok(Self(all))
    }

    /// Their names, in order.
    pub fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    /// A heuristic's program, if it has one.
    pub(crate) fn of(&self, spec: &Spec) -> Option<Arc<Solver>> {
        self.0.get(spec.solver()?).cloned()
    }

    /// Ends the servers that are not solving.
    pub fn stop_servers(&self) {
        self.0.values().flat_map(|solver| &solver.servers).for_each(|servers| servers.stop());
    }

    /// The heuristic, with its program if it needs one.
    pub fn equip(&self, mut spec: Spec) -> Result<Spec, String> {
        if let Some(name) = spec.solver() {
            let solver = self.0.get(name).ok_or_else(|| {
                let cause = format!("the solver `{name}` has no command");
                Diagnostic::new(
                    cause,
                    format!("add --solver '{name}=COMMAND' or --server '{name}=COMMAND'"),
                )
            })?;
            spec.set_program(solver.clone());
        }
        Ok(spec)
    }
}
