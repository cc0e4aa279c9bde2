//! `tourlab status`: prints progress, failures and workers, from a database or a coordinator.

use tourlab_proto::v1;
use tourlab_report::{Database, printable, printable_json};

use crate::failure::Result;
use crate::options::{DatabaseOrCoordinator, Target};
use crate::{logging, output, progress, remote};

/// Beside a coordinator, `status` reads the database unless it is told otherwise.
const ASK_THE_COORDINATOR: &str = "this is from the database; for the time left and the connected \
                                   workers, ask a coordinator with --access FILE";

/// Show progress, workers and failures
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourlab status --access tourlab-access.toml --json")]
pub struct Args {
    /// The experiment [default: all]
    name: Option<String>,
    #[command(flatten)]
    location: DatabaseOrCoordinator,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub async fn run(self) -> Result {
        let status = match self.location.target() {
            Target::Database(path) => {
                let database = Database::open(&path)?;
                let status = tourlab_coordinator::read_status(&database, self.name.as_deref())?;
                let mut states = status.experiments.iter().map(|experiment| experiment.state());
                if !self.json && states.any(|state| state == v1::ExperimentState::Running) {
                    logging::emit("note", ASK_THE_COORDINATOR);
                }
                status
            }
            Target::Coordinator(locator) => {
                let request = v1::StatusRequest { name: self.name.unwrap_or_default() };
                remote::connect(&locator).await?.coordinator().status(request).await?.into_inner()
            }
        };
        match self.json {
            true => output::line(printable_json(status.to_json().to_string())),
            false => print(&status),
        }
    }
}

/// One line with an experiment's name, state and progress.
pub fn summary(status: &v1::ExperimentStatus) -> String {
    let state = status.state().word();
    let priority = match status.priority {
        0 => String::new(),
        priority => format!(", priority {priority}"),
    };
    format!("{}: {state}, {}{priority}", printable(&status.name), progress::describe(status))
}

fn print(v1::StatusResponse { experiments, workers }: &v1::StatusResponse) -> Result {
    if experiments.is_empty() {
        output::line("No experiments.")?;
    }
    let indented = |text: &str, indent| {
        text.lines().try_for_each(|line| output::line(format!("{:indent$}{}", "", printable(line))))
    };
    for experiment in experiments {
        output::line(summary(experiment))?;
        indented(&experiment.note, 2)?;
        for warning in &experiment.warnings {
            indented(&format!("warning: {}", warning.replace('\n', "\n  ")), 2)?;
        }
        for name in &experiment.missing_solvers {
            indented(
                &format!("start a worker with --solver '{name}=COMMAND', or with --server"),
                2,
            )?;
        }
        for v1::FailedSolve { heuristic, instance, run, step, solve, reason } in
            &experiment.failures
        {
            indented(
                &printable(&format!(
                    "{heuristic} on {instance}, run {run}, {step}, solve {solve}:"
                )),
                2,
            )?;
            indented(reason, 4)?;
        }
        if let more @ 1.. =
            experiment.solves_failed.saturating_sub(experiment.failures.len() as u64)
        {
            output::line(format!("  and {more} more, in the view `failures`"))?;
        }
    }
    if workers.is_empty() {
        return output::line("\nNo workers.");
    }
    let has_time_limits = workers.iter().any(|worker| worker.time_limit_seconds.is_some());
    let has_jobs = workers.iter().any(|worker| !worker.job.is_empty());
    let row = |worker: &v1::WorkerStatus| {
        let mut cells = vec![
            worker.name.clone(),
            if worker.stopping { "stopping".into() } else { worker.state().word() },
            worker.threads.to_string(),
            worker.tasks.to_string(),
            worker.solves.to_string(),
            output::format_duration(worker.cpu_seconds),
            format!("{} ago", output::format_duration(worker.seconds_since_contact)),
        ];
        cells.extend(has_time_limits.then(|| time_limit(worker)));
        cells.extend(has_jobs.then(|| worker.job.clone()));
        cells
    };
    let mut header =
        vec!["worker", "state", "threads", "tasks", "solves", "CPU time", "last contact"];
    header.extend(has_time_limits.then_some("time limit"));
    header.extend(has_jobs.then_some("job"));
    output::line(format!(
        "\n{}",
        output::table(&header, &workers.iter().map(row).collect::<Vec<_>>())
    ))?;
    if workers.iter().any(|worker| worker.state() == v1::WorkerState::Unspecified) {
        output::line(
            "\nA database knows only who delivered results; --access shows who is there now.",
        )?;
    }
    Ok(())
}

/// Such as "4.0 h, 35 min left".
fn time_limit(worker: &v1::WorkerStatus) -> String {
    let Some(limit) = worker.time_limit_seconds.map(output::format_duration) else {
        return "none".into();
    };
    match worker.seconds_left {
        Some(left) => format!("{limit}, {} left", output::format_duration(left)),
        None => limit,
    }
}

pub async fn print_summary(client: &tourlab_proto::Client, name: String) -> Result {
    let status = client.coordinator().status(v1::StatusRequest { name }).await?.into_inner();
    status.experiments.iter().try_for_each(|experiment| output::line(summary(experiment)))
}
