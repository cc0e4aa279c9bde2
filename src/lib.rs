//! The `tourlab` command: it parses the arguments, runs one subcommand and gives its exit status.
//!
//! It is a library only so that the Python package can hold it too. Programs in Rust use the crates
//! that it is built from.

mod commands;
mod estimate;
mod failure;
mod host;
mod logging;
mod options;
mod outfile;
mod outfolder;
mod output;
mod progress;
#[cfg(feature = "python")]
mod python;
mod remote;
mod signals;
mod single;
mod slurm;

use std::ffi::OsString;

use clap::Parser;

/// Time consistency and dynamic adaptation experiments for heuristics of tours and fleets.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  tourlab init\n  tourlab run experiment.toml")]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// The form of the logs on standard error
    #[arg(long, global = true, default_value = "text", value_name = "FORMAT", display_order = 100)]
    log_format: logging::Format,
}

/// Runs a command line, whose first word is the program's name, and gives the exit status.
#[doc(hidden)]
pub fn main(words: Vec<OsString>) -> u8 {
    let Cli { command, log_format } = Cli::parse_from(words);
    logging::start(log_format, command.is_service());
    let outcome = block_on(async {
        signals::survive_file_size_limit()?;
        command.run().await
    });
    outcome.map_or_else(|failure| failure.report(), |()| 0)
}

/// Runs a command's work on this thread, in a runtime of its own.
fn block_on<T>(work: impl Future<Output = failure::Result<T>>) -> failure::Result<T> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build();
    let runtime = runtime.map_err(failure::Failure::work)?;
    let outcome = runtime.block_on(work);
    // Nothing that is still running matters, and a name look-up could hold up the exit.
    runtime.shutdown_background();
    outcome
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    /// `path` is the words that call the command.
    fn check_help(command: &clap::Command, path: &str) {
        assert!(command.get_about().is_some(), "`{path}` does not say what it does");
        for argument in command.get_arguments() {
            assert!(argument.get_help().is_some(), "`{path}` does not explain {argument:?}");
        }
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples: Vec<&str> = help.lines().skip(1).map(str::trim).collect();
        assert!(help.starts_with("Example") && !examples.is_empty(), "`{path}` has no example");
        for example in examples {
            assert!(example.starts_with(path), "`{example}` is no example of `{path}`");
            let words = shlex::split(example).unwrap().into_iter().take_while(|word| word != ">");
            if let Err(error) = Cli::try_parse_from(words) {
                panic!("`{example}`: {error}");
            }
        }
        for inner in command.get_subcommands().filter(|inner| !inner.is_hide_set()) {
            check_help(inner, &format!("{path} {}", inner.get_name()));
        }
    }

    #[test]
    fn every_command_explains_its_arguments_and_has_an_example_that_parses() {
        check_help(&Cli::command(), "tourlab");
    }
}
