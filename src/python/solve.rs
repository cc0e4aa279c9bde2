//! `tourlab.solve`: the command's search, with its result kept for Python to show or save.

use std::ffi::OsString;
use std::sync::Mutex;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::content::Contents;
use super::parse;
use super::waiting::wait;
use crate::commands::check::from_source;
use crate::commands::solve::{Args, Start};
use crate::failure::Failure;
use crate::logging;
use crate::single::{self, Outputs};

/// The last solve's threads, with the id of their process. Starting them takes longer than a small
/// solve does.
static IDLE_POOL: Mutex<Option<(u32, ThreadPool)>> = Mutex::new(None);

fn take_pool(threads: usize) -> Result<ThreadPool, Failure> {
    match IDLE_POOL.try_lock().ok().and_then(|mut idle| idle.take()) {
        // A fork has none of its parent's threads, and must not wait for them.
        Some((process, pool)) if process != std::process::id() => std::mem::forget(pool),
        Some((_, pool)) if pool.current_num_threads() == threads => return Ok(pool),
        _ => {}
    }
    ThreadPoolBuilder::new().num_threads(threads).build().map_err(Failure::work)
}

#[pyclass(frozen, module = "tourlab._native")]
pub struct Solved(single::Solved);

/// Gives the result, and what `--json` prints of it.
#[pyfunction]
pub fn solve(
    words: Vec<OsString>,
    contents: Contents,
    watcher: &Bound<PyAny>,
) -> PyResult<(Solved, String)> {
    let Args { instance, options } = parse(words)?;
    let pool = take_pool(options.threads.get().get())?;
    let solved = wait(
        watcher,
        |work| pool.spawn(work),
        move |cancel| {
            let mut job = options.prepare_with(&instance, Start::Afresh, |options| {
                contents.load(&instance, options).unwrap_or_else(|| from_source(&instance, options))
            })?;
            let drive = job.solve_whole();
            let searched = job.search(None, &cancel, drive);
            // The result holds its heuristic, and Python may keep that for long.
            options.solvers.get()?.stop_servers();
            let (solved, _) = searched?;
            let output = solved.output();
            if let Err(Failure::Work(message)) = output.require_complete() {
                logging::emit("warning", &message);
            }
            let json = output.json();
            drop(output);
            Ok((Solved(solved), json))
        },
    )?;
    if let Ok(mut idle) = IDLE_POOL.try_lock() {
        *idle = Some((std::process::id(), pool));
    }
    Ok(solved)
}

#[pymethods]
impl Solved {
    fn svg(&self, py: Python) -> String {
        py.detach(|| self.0.output().svg())
    }

    fn text(&self) -> String {
        self.0.output().text(true)
    }

    /// Writes the files that `--out` and `--plot` name.
    fn save(&self, py: Python, words: Vec<OsString>) -> PyResult<()> {
        let member = &self.0.series.member;
        let destinations = parse::<Outputs>(words)?.check(&[("the instance", &member.source)])?;
        destinations.admit(&member.source, &member.instance, &self.0.itinerary)?;
        Ok(py.detach(|| destinations.write(&*self.0.output()))?)
    }
}
