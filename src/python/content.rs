//! Arrays and tables that Python holds, each under a name that stands where a file's path would.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use tourlab_problem::{InputError, Loaded, ReadOptions};

/// The bytes of a file, or with a number of columns, the doubles of an array.
#[derive(FromPyObject)]
struct Content(PyBackedBytes, Option<usize>);

#[derive(FromPyObject)]
#[pyo3(transparent)]
pub struct Contents(HashMap<String, Content>);

impl Contents {
    /// The instance with this name, or `None` if that is a path after all.
    pub fn load(&self, name: &str, options: &ReadOptions) -> Option<Result<Loaded, InputError>> {
        let Content(bytes, columns) = self.0.get(name)?;
        let files = [
            ("fleet", &options.fleet),
            ("distances", &options.distances),
            ("durations", &options.durations),
        ];
        let content = |(key, file): (&'static str, &Option<String>)| {
            Some((key, &*self.0.get(file.as_ref()?)?.0))
        };
        let others = Vec::from_iter(files.into_iter().filter_map(content));
        let loaded = match columns {
            None => Loaded::from_contents(name, bytes.to_vec(), options, &others),
            Some(columns) => {
                let values = Vec::from_iter(
                    bytes.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)),
                );
                Loaded::from_array(name, &values, *columns, options, &others)
            }
        };
        Some(loaded.map(|mut loaded| {
            loaded.name = name.into();
            loaded
        }))
    }
}
