//! Writing an experiment back, with defaults and patterns spelled out.

use toml::{Table, Value};
use tourlab_problem::ReadOptions;

use crate::Grid;
use crate::benchmark::BestKnown;
use crate::experiment::{Keyword, Sweep, settings};

impl Grid {
    /// The experiment as a file that means the same whatever the defaults of a later release.
    pub fn resolved(&self) -> String {
        let experiment = self.experiment();
        let has_options =
            experiment.instances.iter().any(|entry| entry.options != ReadOptions::default());
        let sources = Vec::from_iter(self.members().iter().map(|member| {
            let entry = has_options.then(|| experiment.entry_of(&member.source)).flatten();
            instance(&member.source, entry.map(|entry| &entry.options))
        }));
        let heuristics = experiment.sweeps.iter().map(|sweep| (&*sweep.name, heuristic(sweep)));
        let mut top = vec![
            ("name", Value::from(&*experiment.name)),
            ("seed", Value::from(experiment.seed.0.cast_signed())),
            ("instances", Value::from(sources)),
            ("periods", list(&experiment.periods)),
            ("solutions", list(&experiment.solutions)),
            ("heuristics", table(heuristics)),
        ];
        if let Some(study) = &experiment.studies.consistency {
            let keys = [
                ("trials", study.trials.into()),
                ("variants", words(&study.variants)),
                ("probe_solves", study.probe_solves.into()),
            ];
            // Its default is each series' own N, which no one number can stand for.
            let routes = experiment.routes.map(|routes| ("routes", routes.into()));
            let prober = experiment.probe_with.as_deref().map(|label| ("probe_with", label.into()));
            top.push(("consistency", table(keys.into_iter().chain(prober).chain(routes))));
        }
        if let Some(runs) = experiment.studies.adaptation_runs {
            top.push(("adaptation", table([("runs", runs.into())])));
        }
        if let Some(study) = &experiment.studies.equal_budget {
            let keys = [
                ("runs", study.runs.into()),
                ("budget", study.budget.word().into()),
                ("controls", words(&study.controls)),
            ];
            top.push(("equal_budget", table(keys)));
        }
        if let Some(study) = &experiment.benchmark {
            let mut keys = vec![("runs", study.runs.into()), study.limit.entry()];
            if let BestKnown::ByInstance(lengths) = &study.best_known
                && !lengths.is_empty()
            {
                let entries = lengths.iter().map(|(name, &length)| (&**name, length.into()));
                keys.push(("best_known", table(entries)));
            }
            top.push(("benchmark", table(keys)));
        }
        toml::to_string(&table(top)).expect("the top is a table")
    }
}

fn instance(source: &str, options: Option<&ReadOptions>) -> Value {
    let Some(options) = options.filter(|&options| *options != ReadOptions::default()) else {
        return source.into();
    };
    let keys = [
        ("path", Some(source)),
        ("columns", options.columns.as_deref()),
        ("depot", options.depot.as_deref()),
        ("end", options.end.as_deref()),
    ];
    table(
        keys.into_iter()
            .chain(options.of_fleet())
            .filter_map(|(key, text)| Some((key, text?.into()))),
    )
}

fn heuristic(sweep: &Sweep) -> Value {
    let spec = sweep.first();
    let is_swept = |key: &str| sweep.swept.iter().any(|(swept, _)| swept == key);
    let swept = sweep.swept.iter().map(|(key, values)| (key.clone(), Value::try_from(values)));
    let fixed = settings(spec).into_iter().filter(|(key, _)| !is_swept(key));
    let all = swept.chain(fixed.map(|(key, value)| (key, Value::try_from(value))));
    let mut own = Table::from_iter([("kind".into(), spec.kind().into())]);
    let mut parameters = Table::new();
    // A parameter that is unset has no TOML value, and stays out.
    for (key, value) in all.filter_map(|(key, value)| Some((key, value.ok()?))) {
        match key.strip_prefix("parameters.") {
            Some(entry) => parameters.insert(entry.into(), value),
            None => own.insert(key, value),
        };
    }
    if !parameters.is_empty() {
        own.insert("parameters".into(), parameters.into());
    }
    own.into()
}

fn table<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    Value::Table(Table::from_iter(entries.into_iter().map(|(key, value)| (key.to_owned(), value))))
}

/// A number, or a list if there are several.
pub(crate) fn list(counts: &[u32]) -> Value {
    match counts {
        &[one] => one.into(),
        _ => counts.to_vec().into(),
    }
}

pub(crate) fn words<W: Keyword>(choices: &[W]) -> Value {
    choices.iter().map(|choice| choice.word()).collect::<Vec<_>>().into()
}
