//! `tourlab submit`: sends an experiment to a coordinator. Submitting is idempotent, so it is
//! retried after a connection fault.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tourlab_proto::{Backoff, Locator, v1};

use crate::failure::{Failure, Result};
use crate::options::AccessFile;
use crate::remote::{self, STARTUP_TIMEOUT, Submission};
use crate::{logging, output};

/// How long `--wait` looks for a coordinator. Once it has found one, it never gives up.
const WAIT_CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// Send an experiment and its instances to a coordinator; send it again to resume or extend it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourlab submit paper.toml --wait")]
pub struct Args {
    /// The experiment file
    experiment: PathBuf,
    #[command(flatten)]
    access: AccessFile,
    /// Show progress until the experiment ends, and exit with status 1 if it is incomplete
    #[arg(long)]
    wait: bool,
    /// A whole number; the highest gets workers first [default: 0, or the one that the experiment has]
    #[arg(long, value_name = "P", allow_negative_numbers = true, value_parser = priority)]
    priority: Option<i32>,
}

fn priority(text: &str) -> std::result::Result<i32, String> {
    text.parse().map_err(|_| format!("give a whole number from {} to {}", i32::MIN, i32::MAX))
}

impl Args {
    pub async fn run(self) -> Result {
        let submission = Submission::read(&self.experiment)?.with_priority(self.priority);
        remote::await_access_file(&self.access.access).await;
        let locator = self.access.locator(None);
        let mut status = send(&submission, &locator, self.wait).await?;
        if !self.wait {
            return output::line(super::status::summary(&status));
        }
        status = remote::wait(&locator, &status).await?;
        let printed = output::line(super::status::summary(&status));
        remote::check_complete(&status, "`tourlab retry` resumes it").and(printed)
    }
}

/// With `wait`, it never gives up once it has found a coordinator.
pub async fn send(
    submission: &Submission,
    locator: &Locator,
    wait: bool,
) -> Result<v1::ExperimentStatus> {
    let started = Instant::now();
    let mut backoff = Backoff::default();
    let timeout = if wait { WAIT_CONNECT_TIMEOUT } else { STARTUP_TIMEOUT };
    let mut retries_forever = false;
    loop {
        let outcome = match remote::connect_to_upload(locator).await {
            Ok(client) => {
                retries_forever = wait;
                submission.send(&client).await
            }
            // Another server may have the old address until the access file gives the new one.
            Err(Failure::Input(why)) if retries_forever => Err(Failure::Unreachable(why)),
            Err(other) => Err(other),
        };
        match outcome {
            Err(Failure::Unreachable(why)) if retries_forever || started.elapsed() < timeout => {
                if backoff.is_fresh() {
                    let cause = why.lines().next().unwrap_or_default();
                    logging::emit("warning", &format!("{cause}; trying again"));
                }
                backoff.wait().await;
            }
            outcome => return outcome,
        }
    }
}
