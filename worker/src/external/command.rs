//! A solver that is started for each solve, and reads its problem from a file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use tourlab_heuristics::Call;
use tourlab_problem::fleet::Fleet;
use tourlab_problem::inventory::Inventory;
use tourlab_problem::{Node, VrplibExport, read_tour};

use super::closed::{ClosedInstance, Form};
use super::group::with_last_words;
use super::process::{self, Limits, RunOptions, Termination};
use super::{concorde, hang_limit, placeholders};

/// Runs a command once. An error is the end of a sentence about the solver.
pub fn run(words: &[String], call: &Call) -> Result<(Vec<Node>, Duration), String> {
    let is_concorde = concorde::is_named_in(words);
    let form = match call.takes_fixed_edges() && !is_concorde {
        _ if call.is_directed() => Form::Directed,
        true => Form::FixedEdges,
        false => Form::NoFixedEdges,
    };
    let exchange = match call.problem.fleet() {
        Some(fleet) if fleet.customers().is_empty() => return Ok((Vec::new(), Duration::ZERO)),
        Some(fleet) => Exchange::Fleet(fleet, VrplibExport::new(fleet)),
        None => match call.problem.inventory() {
            Some(inventory) => Exchange::Inventory(inventory),
            None => Exchange::Tour(Box::new(ClosedInstance::new(call.problem, form)?)),
        },
    };
    let cannot_write = |error| format!("cannot be given its files: {error}; set TMPDIR");
    let folder = tempfile::tempdir().map_err(cannot_write)?;
    let [instance, tour] = exchange.file_names().map(|name| folder.path().join(name));
    exchange.write(&instance).map_err(|error| match error.kind() {
        io::ErrorKind::Other => format!("cannot be given this problem: {error}"),
        _ => cannot_write(error),
    })?;
    let limits = Limits {
        time: hang_limit(call),
        tour: &tour,
        tour_bytes: (1 << 20) + 64 * exchange.lines(call) as u64,
        cancel: call.cancel,
    };
    let mut words = placeholders::fill(words, call, [&instance, &tour])?;
    let mut options =
        if is_concorde { concorde::prepare(&mut words) } else { RunOptions::default() };
    options.variables.push(("TOURLAB_PARAMETERS", placeholders::parameters_json(call)));
    let finished = process::run(&words, folder.path(), &limits, options)
        .map_err(|error| format!("cannot be run as `{}`: {error}", words[0]))?;
    let written = || match tour.is_file() {
        false => Err("wrote no file at {tour}".into()),
        true => exchange.read(&tour),
    };
    let found = match finished.end {
        Termination::Done => written(),
        // A program may keep its best tour so far in the file.
        Termination::Cancelled => written().or_else(|_| Ok(exchange.fallback(call))),
        Termination::Fault(why) => Err(why),
    };
    found
        .map(|tour| (tour, finished.cpu))
        .map_err(|why| with_last_words(why, &finished.stderr_tail))
}

/// The problem in the form that a program reads, and its answer in the form that a solve returns.
enum Exchange<'a> {
    Tour(Box<ClosedInstance<'a>>),
    Fleet(&'a Fleet, VrplibExport<'a>),
    Inventory(&'a Inventory),
}

impl Exchange<'_> {
    /// Of the problem and of the answer. Some solvers tell a format by its extension.
    fn file_names(&self) -> [&'static str; 2] {
        match self {
            Self::Tour(_) => ["instance.tsp", "route.tour"],
            Self::Fleet(..) => ["instance.vrp", "plan.sol"],
            Self::Inventory(_) => ["instance.dat", "out_instance.txt"],
        }
    }

    /// A bound on the lines of an answer: one for each stop, and for each vehicle.
    fn lines(&self, call: &Call) -> usize {
        match self {
            Self::Tour(_) => call.problem.len(),
            Self::Fleet(fleet, _) => fleet.customers().len() + fleet.vehicles() as usize,
            Self::Inventory(inventory) => {
                (inventory.customers() + inventory.vehicles() as usize) * inventory.days() as usize
            }
        }
    }

    fn write(&self, path: &Path) -> io::Result<()> {
        let mut file = BufWriter::new(File::create(path)?);
        match self {
            Self::Tour(closed) => closed.write(&mut file)?,
            Self::Fleet(_, export) => export.write(&mut file)?,
            Self::Inventory(inventory) => inventory.write(&mut file)?,
        }
        file.flush()
    }

    /// A plan may leave customers out, and is then no plan, but it may break no rule.
    fn read(&self, path: &Path) -> Result<Vec<Node>, String> {
        let invalid = |why| format!("wrote an invalid plan: {why}");
        match self {
            Self::Tour(closed) => read_tour(path, &closed.instance)
                .map_err(|error| error.cause)
                .and_then(|route| closed.tour(&route))
                .map_err(|why| format!("wrote an invalid tour: {why}")),
            Self::Fleet(fleet, export) => {
                let plan = export.read_solution(path).map_err(|error| invalid(error.cause))?;
                let broken = fleet.check(&plan).violations.into_iter().next();
                broken.map_or_else(|| Ok(plan.to_answer()), |rule| Err(invalid(rule)))
            }
            Self::Inventory(inventory) => {
                let plan = inventory.read_plan(path).map_err(|error| invalid(error.cause))?;
                inventory.score(&plan).map_err(invalid)?;
                Ok(plan.to_answer())
            }
        }
    }

    /// The answer of a program that is stopped before it has one.
    fn fallback(&self, call: &Call) -> Vec<Node> {
        match self {
            Self::Tour(_) => (0..call.problem.len() as Node).collect(),
            Self::Fleet(..) | Self::Inventory(_) => Vec::new(),
        }
    }
}
