//! `tourlab.run`, and a client's `submit` and `wait`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use tourlab_proto::{Locator, v1};
use tourlab_study::Experiment;

use super::content::Contents;
use super::parse;
use super::waiting::{cancelled, on_new_thread, unless_cancelled, wait};
use crate::block_on;
use crate::commands;
use crate::failure::{Failure, Result};
use crate::remote::{self, Submission};

/// An experiment's keys as JSON, and the instances that it holds in memory.
type Keys = (String, Contents);

/// The name of an experiment that has ended, and why it is incomplete if it is.
type Ending = (String, Option<String>);

/// With `keys`, the path is only their name in messages.
fn read(path: &Path, keys: Option<Keys>) -> Result<Submission> {
    let Some((json, contents)) = keys else { return Ok(Submission::read(path)?) };
    let keys: serde_json::Value = serde_json::from_str(&json).map_err(Failure::work)?;
    let toml = toml::to_string(&keys).map_err(|error| {
        Failure::usage(
            format!("the experiment cannot be written as TOML: {error}"),
            "use texts, numbers, lists and dicts",
        )
    })?;
    let experiment = Experiment::parse(&path.to_string_lossy(), &toml)?;
    Ok(Submission::load(path, experiment, toml, |name, options| contents.load(name, options))?)
}

fn ending(status: v1::ExperimentStatus, cure: &str) -> Ending {
    match remote::check_complete(&status, cure) {
        Err(Failure::Work(why)) => (status.name, Some(why)),
        _ => (status.name, None),
    }
}

#[pyfunction]
pub fn run(words: Vec<OsString>, keys: Option<Keys>, watcher: &Bound<PyAny>) -> PyResult<Ending> {
    wait(watcher, on_new_thread, move |cancel| {
        let arguments: commands::run::Args = parse(words)?;
        let submission = read(&arguments.experiment, keys)?;
        let (status, ()) =
            block_on(arguments.complete(&submission, cancelled(&cancel), || Ok(())))?;
        Ok(ending(status, "the same call tries again"))
    })
}

/// Gives the experiment's name.
#[pyfunction]
pub fn submit(
    access: PathBuf,
    path: PathBuf,
    keys: Option<Keys>,
    priority: Option<i32>,
    watcher: &Bound<PyAny>,
) -> PyResult<String> {
    wait(watcher, on_new_thread, move |cancel| {
        let submission = read(&path, keys)?.with_priority(priority);
        block_on(unless_cancelled(&cancel, async {
            remote::await_access_file(&access).await;
            let locator = Locator::File { path: access, address: None };
            Ok(commands::submit::send(&submission, &locator, false).await?.name)
        }))
    })
}

#[pyfunction]
pub fn wait_for(access: PathBuf, name: String, watcher: &Bound<PyAny>) -> PyResult<Ending> {
    wait(watcher, on_new_thread, move |cancel| {
        block_on(unless_cancelled(&cancel, async {
            let locator = Locator::File { path: access, address: None };
            let mut client = remote::connect(&locator).await?.coordinator();
            let listed = client.status(v1::StatusRequest { name }).await?.into_inner().experiments;
            let [only] = &listed[..] else {
                let cause = format!("the coordinator has {} experiments", listed.len());
                return Err(Failure::usage(cause, "name the one to wait for"));
            };
            Ok(ending(remote::wait(&locator, only).await?, "`retry` resumes it"))
        }))
    })
}
