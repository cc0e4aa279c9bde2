//! What an experiment file says, with every default filled in.

use std::collections::HashMap;

use serde_json::Value;
use tourlab_heuristics::Spec;
use tourlab_problem::{InputError, ReadOptions, Seed};

use crate::benchmark::Benchmark;

/// A checked experiment file. Its instances are named but not yet read.
#[derive(Clone, Debug)]
pub struct Experiment {
    /// Its name in the database.
    pub name: String,
    /// The root of every solve's seed.
    pub seed: Seed,
    /// The studies to run, apart from a benchmark.
    pub studies: Studies,
    pub(crate) benchmark: Option<Benchmark>,
    pub(crate) instances: Vec<Entry>,
    pub(crate) periods: Vec<u32>,
    pub(crate) solutions: Vec<u32>,
    /// R, if `[consistency]` gives it. Each series otherwise tests as many routes as its N.
    pub(crate) routes: Option<u32>,
    /// The label of the heuristic that makes the probes, if that is not the one tested.
    pub(crate) probe_with: Option<String>,
    pub(crate) sweeps: Vec<Sweep>,
    pub(crate) file: String,
    /// The line of each key that the file gives, by its dotted path.
    pub(crate) lines: HashMap<String, usize>,
    /// The warning that the file's encoding was guessed.
    pub(crate) encoding_warning: Option<String>,
}

impl Experiment {
    /// Whether any study cuts routes into periods. If none does, T and N play no part.
    pub(crate) fn has_periods(&self) -> bool {
        self.studies != Studies::default()
    }

    /// Each heuristic with its label.
    pub(crate) fn heuristics(&self) -> impl Iterator<Item = &(String, Spec)> {
        self.sweeps.iter().flat_map(|sweep| &sweep.heuristics)
    }

    /// The heuristic that `probe_with` names.
    pub(crate) fn prober(&self) -> Option<&Spec> {
        let wanted = self.probe_with.as_ref()?;
        self.heuristics().find(|(label, _)| label == wanted).map(|(_, spec)| spec)
    }

    /// An error of a key, placed on its line, or that of the nearest table that the file has.
    pub(crate) fn error(&self, key: &str, cause: String, cure: impl Into<String>) -> InputError {
        let mut paths = std::iter::successors(Some(key), |key| Some(key.rsplit_once('.')?.0));
        let line = paths.find_map(|path| self.lines.get(path)).copied();
        InputError { line, ..InputError::new(&self.file, cause, cure) }
    }
}

/// One item of `instances`.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// A path, a pattern or another form of instance.
    pub path: String,
    pub options: ReadOptions,
    pub line: usize,
}

/// One `[heuristics.NAME]` table: a heuristic for each combination of its lists.
#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    pub name: String,
    /// The keys that were given as lists, in the file's order, and then those of the table
    /// `parameters`, as in `parameters.cooling`.
    pub swept: Vec<(String, Vec<Value>)>,
    /// Each with its label. Never empty.
    pub heuristics: Vec<(String, Spec)>,
}

impl Sweep {
    pub fn first(&self) -> &Spec {
        &self.heuristics[0].1
    }
}

/// A heuristic's parameters, with the entries of a table under dotted keys.
pub(crate) fn settings(spec: &Spec) -> Vec<(String, &Value)> {
    let mut settings = Vec::new();
    for (key, value) in spec.parameters() {
        match value.as_object() {
            Some(table) => settings
                .extend(table.iter().map(|(entry, value)| (format!("{key}.{entry}"), value))),
            None => settings.push((key.clone(), value)),
        }
    }
    settings
}

/// The three studies that cut routes into periods. Each runs if it is present.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Studies {
    /// The `[consistency]` table.
    pub consistency: Option<Consistency>,
    /// `runs` of the `[adaptation]` table.
    pub adaptation_runs: Option<u32>,
    /// The `[equal_budget]` table.
    pub equal_budget: Option<EqualBudget>,
}

/// How con_H is measured.
#[derive(Clone, Debug, PartialEq)]
pub struct Consistency {
    /// M, the tests of each route.
    pub trials: u32,
    /// The routes to test.
    pub variants: Vec<Variant>,
    /// A probe is the best of this many solves.
    pub probe_solves: u32,
}

/// How adaptation is held against controls.
#[derive(Clone, Debug, PartialEq)]
pub struct EqualBudget {
    /// The adaptation runs that get controls.
    pub runs: u32,
    /// What is equal.
    pub budget: BudgetKind,
    /// The controls.
    pub controls: Vec<Control>,
}

/// A choice that files, views and messages spell as one word.
pub(crate) trait Keyword: Copy + PartialEq + 'static {
    const ALL: &[(Self, &str)];

    fn word(self) -> &'static str {
        Self::ALL.iter().find(|(choice, _)| *choice == self).expect("ALL lists every choice").1
    }
}

/// Which of a run's routes is tested.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Variant {
    /// The first solve.
    Plain,
    /// The route after the last period.
    Adapted,
}

impl Keyword for Variant {
    const ALL: &[(Self, &str)] = &[(Self::Plain, "plain"), (Self::Adapted, "adapted")];
}

/// Another way to spend what an adaptation run spent.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Control {
    /// One solve that goes on.
    LongRun,
    /// The best of as many ordinary solves as fit.
    Restarts,
}

impl Keyword for Control {
    const ALL: &[(Self, &str)] = &[(Self::LongRun, "long_run"), (Self::Restarts, "restarts")];
}

/// The unit of an equal budget.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum BudgetKind {
    /// The heuristic's own count.
    Work,
    /// CPU time.
    Time,
}

impl Keyword for BudgetKind {
    const ALL: &[(Self, &str)] = &[(Self::Work, "work"), (Self::Time, "time")];
}

impl Studies {
    /// The tests of a variant that run `run` gets, when a variant has `routes` routes.
    pub(crate) fn trials(&self, variant: Variant, run: u32, routes: u32) -> u32 {
        let study = self.consistency.as_ref().filter(|study| study.variants.contains(&variant));
        study.filter(|_| run < routes).map_or(0, |study| study.trials)
    }

    pub(crate) fn probe_solves(&self) -> u32 {
        self.consistency.as_ref().map_or(0, |study| study.probe_solves)
    }

    /// How many runs some study needs in full.
    pub(crate) fn adapted_runs(&self, routes: u32) -> u32 {
        let tested = if self.trials(Variant::Adapted, 0, routes) > 0 { routes } else { 0 };
        let controlled = self.equal_budget.as_ref().map_or(0, |study| study.runs);
        tested.max(controlled).max(self.adaptation_runs.unwrap_or(0))
    }

    /// How many runs some study needs at least the plain route of.
    pub(crate) fn runs(&self, routes: u32) -> u32 {
        self.adapted_runs(routes).max(self.consistency.as_ref().map_or(0, |_| routes))
    }
}
