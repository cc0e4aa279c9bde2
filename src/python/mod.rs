//! The native half of the Python package in `python/`, which is built only with the feature `python`.
//!
//! Each function takes the words of a command line, so Python has the command's defaults, checks and
//! messages. None of this is for users: the package wraps it.

mod content;
mod experiment;
mod solve;
mod waiting;

use std::ffi::OsString;
use std::io::Write;

use clap::{Args, FromArgMatches, Parser};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use tourlab_report::Cell;
use waiting::{on_new_thread, unless_cancelled, wait};

use crate::commands::query::{self, RowSink};
use crate::failure::{Failure, Result};
use crate::{Cli, block_on, host, options};

pyo3::import_exception!(tourlab.errors, Error);
pyo3::import_exception!(tourlab.errors, InputError);

#[pymodule(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(rows, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(experiment::run, module)?)?;
    module.add_function(wrap_pyfunction!(experiment::submit, module)?)?;
    module.add_function(wrap_pyfunction!(experiment::wait_for, module)?)?;
    module.add_class::<solve::Solved>()
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Input(message) => InputError::new_err(message),
            Failure::Work(message) | Failure::Unreachable(message) => Error::new_err(message),
            Failure::ClosedPipe => Error::new_err("the output was closed"),
        }
    }
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        Self::Input(cause.trim_start_matches("error: ").into())
    }
}

/// The arguments of one command.
fn parse<A: Args + FromArgMatches>(words: Vec<OsString>) -> Result<A> {
    let command = A::augment_args(clap::Command::new("tourlab").no_binary_name(true));
    Ok(A::from_arg_matches(&command.try_get_matches_from(words)?)?)
}

/// The `tourlab` command, whose first word is the path of its script. Gives the exit status.
#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> u8 {
    if let Some(script) = words.first().and_then(|script| std::path::absolute(script).ok()) {
        options::SCRIPT.get_or_init(|| script);
    }
    let status = py.detach(|| crate::main(words));
    let _ = std::io::stdout().flush();
    status
}

/// Runs a command that neither solves nor serves, and gives what it prints.
#[pyfunction]
fn command(words: Vec<OsString>, watcher: &Bound<PyAny>) -> PyResult<String> {
    wait(watcher, on_new_thread, move |cancel| {
        let cli = Cli::try_parse_from(["tourlab".into()].into_iter().chain(words))?;
        block_on(unless_cancelled(&cancel, cli.command.run()))?;
        let mut output = String::new();
        host::tell(|said| output = std::mem::take(&mut said.output));
        Ok(output)
    })
}

struct Table {
    names: Vec<String>,
    columns: Vec<Vec<Cell>>,
}

impl RowSink for Table {
    fn row(&mut self, cells: Vec<Cell>) -> Result {
        self.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
        Ok(())
    }
}

/// The columns of a `query`, each with its name.
#[pyfunction]
fn rows(words: Vec<OsString>, watcher: &Bound<PyAny>) -> PyResult<Vec<(String, Vec<Py<PyAny>>)>> {
    let table = wait(watcher, on_new_thread, move |cancel| {
        let start = |names: Vec<String>| {
            Ok(Table { columns: names.iter().map(|_| Vec::new()).collect(), names })
        };
        let read = parse::<query::Args>(words)?.read(cancel.clone(), start);
        block_on(unless_cancelled(&cancel, read))
    })?;
    let py = watcher.py();
    let object = |cell| match cell {
        Cell::Null => Ok(py.None()),
        Cell::Integer(number) => number.into_py_any(py),
        Cell::Real(number) => number.into_py_any(py),
        Cell::Text(text) => text.into_py_any(py),
        Cell::Blob(bytes) => bytes.into_py_any(py),
    };
    let column = |(name, cells): (String, Vec<Cell>)| {
        Ok((name, cells.into_iter().map(object).collect::<PyResult<_>>()?))
    };
    table.names.into_iter().zip(table.columns).map(column).collect()
}
