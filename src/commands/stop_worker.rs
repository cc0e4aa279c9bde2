//! `tourlab stop-worker`: has the coordinator tell a worker to leave, as a signal would.

use tourlab_proto::v1;
use tourlab_report::printable;

use crate::failure::Result;
use crate::options::AccessFile;
use crate::{output, remote};

/// Tell a worker to deliver the solves that it has finished, hand back the rest, and exit
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourlab stop-worker node17:48213")]
pub struct Args {
    /// The worker, as `tourlab status --access FILE` names it
    name: String,
    #[command(flatten)]
    access: AccessFile,
}

impl Args {
    pub async fn run(self) -> Result {
        let client = remote::connect(&self.access.locator(None)).await?;
        client.cluster().stop_worker(v1::StopWorkerRequest { name: self.name.clone() }).await?;
        output::line(format!("{}: stopping", printable(&self.name)))
    }
}
