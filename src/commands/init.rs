//! `tourlab init`: writes one of the experiment files of `configs/`. It never overwrites a file.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use tourlab_problem::InputError;

use crate::failure::{Failure, Result};
use crate::{logging, outfile};

/// Write a commented experiment file to start from
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tourlab init\n  tourlab init paper --out zakharov.toml")]
pub struct Args {
    /// The template to start from
    #[arg(default_value = "quickstart")]
    template: Template,
    /// The file to create, which must not exist [default: experiment.toml, or the template's name]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Template {
    /// Consistency, adaptation and controls on generated instances, in seconds
    Quickstart,
    /// The experiments of Zakharov and Mugayskikh (2018), at full size
    Paper,
    /// Parameters fitted to the paper's figures, with N = 2 and 20
    PaperFit,
    /// The same on generated fleets, in under a minute
    Fleets,
    /// Four heuristics against each other at equal CPU time, in under a minute
    Benchmark,
    /// All four studies on generated inventory routing, in under a minute
    Inventory,
}

impl Args {
    pub fn run(self) -> Result {
        let (name, text) = match self.template {
            Template::Quickstart => {
                ("experiment.toml", include_str!("../../configs/quickstart.toml"))
            }
            Template::Paper => ("paper.toml", include_str!("../../configs/paper.toml")),
            Template::PaperFit => ("paper-fit.toml", include_str!("../../configs/paper-fit.toml")),
            Template::Fleets => ("fleets.toml", include_str!("../../configs/fleets.toml")),
            Template::Benchmark => ("benchmark.toml", include_str!("../../configs/benchmark.toml")),
            Template::Inventory => ("inventory.toml", include_str!("../../configs/inventory.toml")),
        };
        let path = self.out.unwrap_or(name.into());
        let out = path.to_string_lossy();
        let failure = |error: std::io::Error| match error.kind() {
            ErrorKind::AlreadyExists => {
                let cure = "remove it, or name another file with --out";
                InputError::new(&out, "it exists already", cure).into()
            }
            _ => Failure::work(format!("cannot write {out}: {error}")),
        };
        let mut temp_file = outfile::temp_file_beside(&path)?;
        temp_file.write_all(text.as_bytes()).map_err(failure)?;
        temp_file.persist_noclobber(&path).map_err(|failed| failure(failed.error))?;
        let word = shlex::try_quote(&out).map_err(Failure::work)?;
        logging::emit("note", &format!("wrote {out}; `tourlab run {word}` runs it"));
        Ok(())
    }
}
