//! Where an instance comes from: a file, standard input, TSPLIB by name, or a generator.
//!
//! This layer finds the bytes and names them in errors. Parsing them is left to `formats`.

mod best_inventory;
mod best_known;
mod generate;
mod generate_fleet;
mod generate_inventory;
mod library;

use std::path::{Path, PathBuf};

pub use best_known::{BestKnown, best_known, best_known_cost};
use generate::{Distribution, Generator};
pub use library::known_optimum;

use crate::error::{Diagnostic, InputError};
use crate::formats::array::Array;
use crate::formats::detect::{parse, refuse_columns};
use crate::formats::dispatch::{self, Open};
use crate::formats::text::{STDIN, read_bytes};
use crate::formats::{Choices, Loaded, ReadOptions};
use crate::model::{Instance, Length};

impl Loaded {
    /// Reads a file's content, in any format. `file` gives the name, and is not opened.
    pub fn from_bytes(file: &str, bytes: Vec<u8>, choices: &Choices) -> Result<Self, InputError> {
        Self::from_bytes_with_options(file, bytes, &choices.clone().into())
    }

    /// The same, for routes that may not return.
    pub fn from_bytes_with_options(
        file: &str,
        bytes: Vec<u8>,
        options: &ReadOptions,
    ) -> Result<Self, InputError> {
        Self::from_contents(file, bytes, options, &[])
    }

    /// The same, with the content of each file that the options name, under its key: `fleet`,
    /// `distances` or `durations`. No path is opened.
    pub fn from_contents(
        file: &str,
        bytes: Vec<u8>,
        options: &ReadOptions,
        others: &[(&str, &[u8])],
    ) -> Result<Self, InputError> {
        let open = |key: &str, _: &str| {
            let content = others.iter().find(|(known, _)| *known == key);
            let cure = "send it with the instance, as no path is opened";
            content
                .map(|(_, bytes)| bytes.to_vec())
                .ok_or(Diagnostic::new("its content is not given", cure))
        };
        parse_file(bytes, Path::new(file), name_without_extensions(Path::new(file)), options, &open)
            .and_then(|loaded| loaded.with_ends(options))
            .map_err(|error| error.in_file(file))
    }

    /// Reads rows of so many `columns`: points, or distances if they make a square. The rows are the
    /// ids from 0. `others` is as for [`Self::from_contents`].
    pub fn from_array(
        name: &str,
        values: &[f64],
        columns: usize,
        options: &ReadOptions,
        others: &[(&str, &[u8])],
    ) -> Result<Self, InputError> {
        let array = Array { values, columns };
        if !array.is_matrix() {
            let table = array.to_csv().map_err(|error| error.in_file(name))?;
            return Self::from_contents(name, table, options, others);
        }
        refuse_columns(options.columns.as_deref())
            .and_then(|()| array.read_matrix(name.into())?.with_ends(options))
            .map_err(|error| error.in_file(name))
    }
}

/// A TSPLIB instance's optimum, or the best known cost of another public instance.
pub fn best_known_length(instance: &Instance) -> Option<Length> {
    match instance.inventory() {
        Some(inventory) => best_inventory::best_known_cost(inventory),
        None => known_optimum(instance.fingerprint()).or_else(|| best_known_cost(instance)),
    }
}

/// An instance as a user names it: a path, `-`, `tsplib:NAME`, `uniform:CITIES[:SEED]`,
/// `clustered:CITIES[:SEED]`, or `cvrp`, `vrptw` or `irp` with `:CUSTOMERS[:SEED]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Source(Origin);

#[derive(Clone, Debug, PartialEq)]
enum Origin {
    File(PathBuf),
    Stdin,
    Library(String),
    Generator(Distribution, String),
}

impl Source {
    /// A relative path is taken from `base`. Nothing is checked before [`Self::load`].
    pub fn new(text: &str, base: &Path) -> Self {
        let prefixed = text.split_once(':').and_then(|(prefix, rest)| {
            match prefix.to_ascii_lowercase().as_str() {
                "tsplib" => Some(Origin::Library(rest.trim().into())),
                "uniform" => Some(Origin::Generator(Distribution::Uniform, rest.into())),
                "clustered" => Some(Origin::Generator(Distribution::Clustered, rest.into())),
                "cvrp" => Some(Origin::Generator(Distribution::Cvrp, rest.into())),
                "vrptw" => Some(Origin::Generator(Distribution::Vrptw, rest.into())),
                "irp" => Some(Origin::Generator(Distribution::Irp, rest.into())),
                _ => None,
            }
        });
        let plain = || if text == STDIN { Origin::Stdin } else { Origin::File(base.join(text)) };
        Self(prefixed.unwrap_or_else(plain))
    }

    /// The path, if the user gave one.
    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Origin::File(path) => Some(path),
            _ => None,
        }
    }

    /// The number of cities, if it is known without reading or generating them.
    pub fn cities(&self) -> Option<usize> {
        let Origin::Generator(distribution, numbers) = &self.0 else { return None };
        Generator::parse(*distribution, numbers).ok().map(|generator| generator.cities())
    }

    /// About how many bytes it takes in memory, if that is known in the same way.
    pub fn memory(&self) -> Option<u64> {
        let Origin::Generator(distribution, numbers) = &self.0 else { return None };
        Generator::parse(*distribution, numbers).ok().map(|generator| generator.memory())
    }

    /// Whether it is generated, so that loading it reads no file and downloads nothing.
    pub fn is_generated(&self) -> bool {
        matches!(self.0, Origin::Generator(..))
    }

    /// Reads or generates the instance.
    pub fn load(&self) -> Result<Loaded, InputError> {
        self.load_with(&Choices::default())
    }

    /// The same, with the user's choices in place of guesses.
    pub fn load_with(&self, choices: &Choices) -> Result<Loaded, InputError> {
        self.load_with_options(&choices.clone().into())
    }

    /// The same, for routes that may not return.
    pub fn load_with_options(&self, options: &ReadOptions) -> Result<Loaded, InputError> {
        let columns = options.columns.as_deref();
        let read = |path: &Path, name| {
            let open = |_: &str, file: &str| read_bytes(Path::new(file));
            let loaded =
                read_bytes(path).and_then(|bytes| parse_file(bytes, path, name, options, &open));
            loaded.map_err(|error| error.in_file(path.display()))
        };
        let (loaded, file) = match &self.0 {
            Origin::File(path) => {
                let loaded = read(path, name_without_extensions(path))
                    .map_err(|error| add_prefix_hint(error, path))?;
                (loaded, path.display().to_string())
            }
            Origin::Stdin => (read(Path::new(STDIN), "stdin".into())?, STDIN.into()),
            Origin::Library(name) => (library::load(name, &read)?, format!("tsplib:{name}")),
            Origin::Generator(distribution, numbers) => {
                let file = format!("{}:{numbers}", distribution.name());
                let generator =
                    refuse_columns(columns).and_then(|()| Generator::parse(*distribution, numbers));
                let loaded = generator.and_then(|generator| generator.load(options));
                (loaded.map_err(|error| error.in_file(&file))?, file)
            }
        };
        loaded.with_ends(options).map_err(|error| error.in_file(file))
    }
}

/// A fleet keeps an extension of digits in its name, as `rc201.0` and `rc201.1` are two instances.
fn parse_file(
    bytes: Vec<u8>,
    path: &Path,
    name: String,
    options: &ReadOptions,
    open: Open,
) -> Result<Loaded, Diagnostic> {
    let mut loaded =
        parse(bytes, name, options, |bytes, name| dispatch::read(bytes, name, options, open))?;
    loaded.origin.file_name = path.file_name().unwrap_or_default().to_string_lossy().into();
    let is_numbered = path
        .extension()
        .is_some_and(|ending| ending.as_encoded_bytes().iter().all(u8::is_ascii_digit));
    if is_numbered && loaded.instance.fleet().is_some() {
        loaded.name.clone_from(&loaded.origin.file_name);
    }
    Ok(loaded)
}

/// A missing file with no ending is often a mistyped or forgotten prefix.
fn add_prefix_hint(mut error: InputError, path: &Path) -> InputError {
    if path.extension().is_none() && !path.exists() {
        error.cure += "; an instance can also be tsplib:NAME, uniform:CITIES or clustered:CITIES, \
                       and a fleet cvrp:CUSTOMERS, vrptw:CUSTOMERS or irp:CUSTOMERS";
    }
    error
}

/// A file's name without its folder, its last extension and any known ones before that. Other dots
/// stay, so that `week.1.tsp` and `week.2.tsp` differ.
fn name_without_extensions(path: &Path) -> String {
    let is_ending = |ending: &str| {
        let known =
            ["gz", "tsp", "atsp", "txt", "dat", "vrp", "csv", "tsv", "xlsx", "json", "geojson"];
        known.iter().any(|known| ending.eq_ignore_ascii_case(known))
    };
    let mut name = &*path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    while let Some((stem, _)) =
        name.rsplit_once('.').filter(|&(stem, ending)| !stem.is_empty() && is_ending(ending))
    {
        name = stem;
    }
    name.into()
}
