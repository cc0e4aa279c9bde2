//! The client's side of a coordinator: connecting, submitting an experiment, and waiting for its
//! end.

use std::path::Path;
use std::time::{Duration, Instant};

use tourlab_problem::{Diagnostic, InputError, Loaded, ReadOptions};
use tourlab_proto::v1::{self, ExperimentState, submit_request::Part};
use tourlab_proto::{Backoff, CHUNK, Client, ConnectError, Locator};
use tourlab_study::{Experiment, Grid};

use crate::failure::{Failure, Result};
use crate::logging;
use crate::progress::Progress;

/// How long a command waits for a coordinator that may just be starting. It also delays the error
/// when there is none.
pub const STARTUP_TIMEOUT: Duration = Duration::from_secs(3);

/// Connects for a command that makes one call. A missing access file counts as bad input.
pub async fn connect(locator: &Locator) -> Result<Client> {
    locator.connect().await.map_err(|error| connect_failure(locator, error))
}

/// The same, for sending an experiment.
pub async fn connect_to_upload(locator: &Locator) -> Result<Client> {
    locator.connect_to_upload().await.map_err(|error| connect_failure(locator, error))
}

fn connect_failure(locator: &Locator, error: ConnectError) -> Failure {
    match locator {
        Locator::File { path, .. } if !path.exists() => Failure::Input(error.to_string()),
        _ => error.into(),
    }
}

/// Gives a coordinator that a script has only just started the time to write its access file.
pub async fn await_access_file(path: &Path) {
    let started = Instant::now();
    let mut backoff = Backoff::default();
    while !path.exists() && started.elapsed() < STARTUP_TIMEOUT {
        backoff.wait().await;
    }
}

/// An experiment file with its instances, checked.
pub struct Submission {
    pub grid: Grid,
    file: v1::ExperimentFile,
}

impl Submission {
    pub fn read(path: &Path) -> std::result::Result<Self, InputError> {
        let (experiment, toml) = Experiment::read(path)?;
        Self::load(path, experiment, toml, |_, _| None)
    }

    /// Reads the instances of an experiment that is, or stands for, the file at `path`. `given` is as
    /// for [`Grid::load_with`].
    pub fn load(
        path: &Path,
        experiment: Experiment,
        toml: String,
        given: impl Fn(&str, &ReadOptions) -> Option<std::result::Result<Loaded, InputError>>,
    ) -> std::result::Result<Self, InputError> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let (grid, warnings) = Grid::load_with(experiment, folder, given)?;
        warnings.iter().for_each(|warning| logging::emit("warning", warning));
        let file_name = path.display().to_string();
        let instances = grid.members().len() as u32;
        Ok(Self { grid, file: v1::ExperimentFile { file_name, toml, instances, priority: None } })
    }

    /// Without a priority, an experiment that the coordinator knows keeps its own.
    pub fn with_priority(mut self, priority: Option<i32>) -> Self {
        self.file.priority = priority;
        self
    }

    pub fn name(&self) -> &str {
        &self.grid.experiment().name
    }

    /// Submits the experiment. Sending it twice does no harm.
    pub async fn send(&self, client: &Client) -> Result<v1::ExperimentStatus> {
        let mut parts = vec![Part::Experiment(self.file.clone())];
        for member in self.grid.members() {
            let name = member.name.clone();
            let source = member.source.clone();
            let best_known = self.grid.best_known(&name);
            parts.push(Part::Instance(v1::InstanceHeader { name, source, form: None, best_known }));
            parts.extend(
                member.instance.to_bytes().chunks(CHUNK).map(|data| Part::Data(data.into())),
            );
        }
        let messages: Vec<_> =
            parts.into_iter().map(|part| v1::SubmitRequest { part: Some(part) }).collect();
        let answer = client.coordinator().submit(tokio_stream::iter(messages)).await?;
        Ok(answer.into_inner().experiment.unwrap_or_default())
    }
}

/// Shows progress until an experiment is no longer running, through any number of restarts.
///
/// A later experiment that takes its name is not mistaken for it.
pub async fn wait(
    locator: &Locator,
    submitted: &v1::ExperimentStatus,
) -> Result<v1::ExperimentStatus> {
    let mut progress = Progress::new();
    let mut backoff = Backoff::default();
    loop {
        let message = match locator.connect().await {
            Ok(client) => match watch(&client, submitted, &mut progress, &mut backoff).await {
                Err(Failure::Unreachable(message)) => message,
                outcome => return outcome,
            },
            // Another server may have the old address until the access file gives the new one.
            Err(error) => error.to_string(),
        };
        if backoff.is_fresh() {
            progress.warn(&format!("{}; trying again", message.lines().next().unwrap_or_default()));
        }
        backoff.wait().await;
    }
}

async fn watch(
    client: &Client,
    v1::ExperimentStatus { name, id, .. }: &v1::ExperimentStatus,
    progress: &mut Progress,
    backoff: &mut Backoff,
) -> Result<v1::ExperimentStatus> {
    let mut pace = Pace::default();
    loop {
        let answer = client.coordinator().status(v1::StatusRequest { name: name.into() }).await?;
        let v1::StatusResponse { mut experiments, workers } = answer.into_inner();
        let status = experiments.pop().unwrap_or_default();
        if status.id != *id {
            let cause = format!("`{name}` was deleted, and another experiment has taken its name");
            return Err(Failure::usage(cause, "submit it again under another `name`"));
        }
        progress.show_new_warnings(&status);
        if status.state() != ExperimentState::Running {
            return Ok(status);
        }
        *backoff = Backoff::default();
        progress.show(
            &status,
            workers.iter().any(|worker| worker.state() == v1::WorkerState::Connected),
        );
        tokio::time::sleep(pace.pause(progress.elapsed(), status.seconds_left)).await;
    }
}

/// Polls rarely enough to cost the run nothing, and more often near the start and the end.
#[derive(Default)]
struct Pace {
    /// The last estimate. While the last result is being committed, the coordinator gives none.
    seconds_left: Option<f64>,
}

impl Pace {
    fn pause(&mut self, elapsed: Duration, seconds_left: Option<f64>) -> Duration {
        self.seconds_left = seconds_left.or(self.seconds_left);
        let near = elapsed.as_secs_f64().min(self.seconds_left.unwrap_or(f64::MAX));
        Duration::from_secs_f64((near / 2.0).clamp(0.01, 0.5))
    }
}

#[test]
fn a_missing_estimate_just_before_the_end_does_not_delay_it() {
    let mut pace = Pace::default();
    let pauses = [None, Some(9.0), Some(0.04), None, None, Some(9.0)]
        .map(|left| pace.pause(Duration::from_secs(60), left).as_millis());
    assert_eq!(pauses, [500, 500, 20, 20, 20, 500]);
}

/// Succeeds if an experiment that has ended is complete. Otherwise the error says what is missing.
pub fn check_complete(status: &v1::ExperimentStatus, cure: &str) -> Result {
    let v1::ExperimentStatus { name, solves_failed, note, .. } = status;
    let (cause, cure) = match (status.state(), status.failures.first()) {
        (ExperimentState::Done, _) => return Ok(()),
        (ExperimentState::Cancelled, _) => (format!("`{name}` was cancelled"), cure.to_owned()),
        (_, Some(v1::FailedSolve { reason, .. })) if note.is_empty() => (
            format!("{solves_failed} of the solves of `{name}` failed, the first with: {reason}"),
            format!("`tourlab status` lists them; {cure}"),
        ),
        (_, Some(_)) => {
            (format!("`{name}` cannot continue: {note}"), format!("fix that; then {cure}"))
        }
        // With no failed solve, the note is the coordinator's own error, with its cure.
        (_, None) => return Err(Failure::Work(format!("`{name}` cannot continue: {note}"))),
    };
    Err(Failure::work(Diagnostic::new(cause, cure)))
}
