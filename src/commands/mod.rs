//! The subcommands, one file each. The doc comments on a file's `Args` are its `--help` text.

mod cancel;
pub mod check;
mod completions;
mod coordinator;
mod delete;
mod export;
mod init;
mod launch;
mod proto;
pub mod query;
mod replan;
mod report;
mod retry;
pub mod run;
mod schema;
pub mod solve;
mod status;
mod stop_worker;
pub mod submit;
mod worker;

use std::path::PathBuf;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Init(init::Args),
    Run(run::Args),
    Coordinator(coordinator::Args),
    Worker(worker::Args),
    Submit(submit::Args),
    Status(status::Args),
    Cancel(cancel::Args),
    Retry(retry::Args),
    Delete(delete::Args),
    Export(export::Args),
    Report(report::Args),
    Query(query::Args),
    Launch(launch::Args),
    StopWorker(stop_worker::Args),
    Solve(solve::Args),
    Replan(replan::Args),
    Check(check::Args),
    Schema(schema::Args),
    Proto(proto::Args),
    Completions(completions::Args),
    #[command(name = tourlab_coordinator::QUERY_COMMAND, hide = true)]
    AnswerQuery {
        database: PathBuf,
    },
}

impl Command {
    /// Whether it runs unattended, and so logs what it does.
    pub fn is_service(&self) -> bool {
        match self {
            Self::Launch(args) => args.stays_up(),
            _ => matches!(self, Self::Coordinator(_) | Self::Worker(_)),
        }
    }

    pub async fn run(self) -> Result {
        match self {
            Self::Init(args) => args.run(),
            Self::Run(args) => args.run().await,
            Self::Coordinator(args) => args.run().await,
            Self::Worker(args) => args.run().await,
            Self::Submit(args) => args.run().await,
            Self::Status(args) => args.run().await,
            Self::Cancel(args) => args.run().await,
            Self::Retry(args) => args.run().await,
            Self::Delete(args) => args.run().await,
            Self::Export(args) => args.run().await,
            Self::Report(args) => args.run().await,
            Self::Query(args) => args.run().await,
            Self::Launch(args) => args.run().await,
            Self::StopWorker(args) => args.run().await,
            Self::Solve(args) => args.run(),
            Self::Replan(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Schema(args) => args.run(),
            Self::Proto(args) => args.run(),
            Self::Completions(args) => args.run(),
            Self::AnswerQuery { database } => Ok(tourlab_coordinator::answer_query(&database)?),
        }
    }
}
