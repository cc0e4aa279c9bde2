//! An experiment together with its instances. A grid exists only if every heuristic can solve every
//! instance, and the whole is within the limits.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use tourlab_problem::{InputError, Instance, Loaded, ReadOptions, Source};

use crate::benchmark::BestKnown;
use crate::experiment::Entry;
use crate::patterns::expand;
use crate::{Experiment, Member, Progress, Series, limits};

/// Counts of solves pass through an `f64`, which is exact up to about nine times this.
const MOST_SOLVES: f64 = 1e15;

/// Every combination of heuristic, T, N and instance that an experiment asks for.
#[derive(Clone, Debug)]
pub struct Grid {
    experiment: Experiment,
    members: Vec<Member>,
    series: Vec<Series>,
}

impl Grid {
    /// Reads the instances, with paths relative to `folder`. Also gives the readers' warnings.
    pub fn load(experiment: Experiment, folder: &Path) -> Result<(Self, Vec<String>), InputError> {
        Self::load_with(experiment, folder, |_, _| None)
    }

    /// The same, for a program that holds some instances in memory. `given` reads the one with this
    /// path in the experiment, or leaves it to its file.
    pub fn load_with(
        experiment: Experiment,
        folder: &Path,
        given: impl Fn(&str, &ReadOptions) -> Option<Result<Loaded, InputError>>,
    ) -> Result<(Self, Vec<String>), InputError> {
        let error_at = |line, cause, cure| InputError::new(&experiment.file, cause, cure).at(line);
        let mut sources = Vec::new();
        for entry @ Entry { path, line, .. } in &experiment.instances {
            let found =
                expand(path, folder).map_err(|(cause, cure)| error_at(*line, cause, cure))?;
            sources.extend(found.into_iter().map(|path| (Source::new(&path, folder), path, entry)));
            limits::check_instances(&experiment, sources.len())?;
        }
        limits::check_series(&experiment, sources.len())?;
        // A generated instance counts before any is made, and a file once it is read.
        let mut memory = sources.iter().filter_map(|(source, ..)| source.memory()).sum();
        limits::check_memory(&experiment, memory)?;
        let mut members = Vec::new();
        let mut warnings = Vec::new();
        for (source, path, Entry { options, line, .. }) in sources {
            let options = options.clone().relative_to(folder);
            let loaded =
                given(&path, &options).unwrap_or_else(|| source.load_with_options(&options));
            let loaded = loaded.map_err(|error| {
                let inner = error.line.map(|line| format!(", line {line}")).unwrap_or_default();
                error_at(*line, format!("{}{inner}: {}", error.file, error.cause), error.cure)
            })?;
            if source.memory().is_none() {
                memory += loaded.instance.memory();
                limits::check_memory(&experiment, memory)?;
            }
            let remarks = loaded.warnings.iter().chain(&loaded.note);
            warnings.extend(remarks.map(|warning| format!("{path}: {warning}")));
            warnings
                .extend(stand_in_warning(&loaded.instance).map(|text| format!("{path}: {text}")));
            let instance = Arc::new(loaded.instance);
            members.push((Member { name: loaded.name, source: path, instance }, Some(*line)));
        }
        let grid = Self::build(experiment, members, Some(folder))?;
        // A wrongly guessed encoding does no harm if only comments have such letters.
        if let Some(warning) =
            grid.experiment.encoding_warning.as_ref().filter(|_| !grid.resolved().is_ascii())
        {
            warnings.push(format!("{}: {warning}", grid.experiment.file));
        }
        Ok((grid, warnings))
    }

    /// Joins an experiment with instances that were read elsewhere. It opens no path.
    pub fn new(experiment: Experiment, members: Vec<Member>) -> Result<Self, InputError> {
        let line = experiment.lines.get("instances").copied();
        Self::build(experiment, members.into_iter().map(|member| (member, line)).collect(), None)
    }

    fn build(
        mut experiment: Experiment,
        members: Vec<(Member, Option<usize>)>,
        folder: Option<&Path>,
    ) -> Result<Self, InputError> {
        limits::check_instances(&experiment, members.len())?;
        limits::check_series(&experiment, members.len())?;
        if !experiment.lines.contains_key("periods") {
            let usual = experiment.periods[0];
            let each = members.iter().map(|(member, _)| member.instance.default_periods(usual));
            experiment.periods = vec![each.min().unwrap_or(usual)];
        }
        let mut sources = HashMap::new();
        for (member, line) in &members {
            if let Some(other) = sources.insert(&member.name, &member.source) {
                let Member { name, source, .. } = member;
                let cause = format!("two instances have the name `{name}`: {other} and {source}");
                let cure = "list each once, or rename one of the files";
                return Err(InputError { line: *line, ..experiment.error("", cause, cure) });
            }
            let ids = member.instance.ids();
            if let Some(why) = member.instance.why_no_route(|city| ids.text(city)) {
                let cause = format!("{} has no route: {why}", member.name);
                let cure = "correct that in its file or its options, or leave out that instance";
                return Err(InputError { line: *line, ..experiment.error("", cause, cure) });
            }
            check_solvable(&experiment, member)?;
        }
        let members: Vec<Member> = members.into_iter().map(|(member, _)| member).collect();
        experiment.resolve_best_known(&members, folder)?;
        let mut series = all_series(&experiment, &members);
        series.extend(benchmark_series(&experiment, &members));
        if Progress::planned(&series, &experiment.studies).solves_planned as f64 > MOST_SOLVES {
            let cause = format!("the studies come to more than {MOST_SOLVES:e} solves");
            return Err(experiment.error(
                "solutions",
                cause,
                "lower `runs`, `routes`, `trials` or `solutions`",
            ));
        }
        Ok(Self { experiment, members, series })
    }

    /// The settings.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    /// The instances, in the order of the file.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The best known length that the experiment gives for the instance of this name, in the
    /// user's units.
    pub fn best_known(&self, name: &str) -> Option<f64> {
        match &self.experiment.benchmark.as_ref()?.best_known {
            BestKnown::ByInstance(lengths) => lengths.get(name).copied(),
            BestKnown::File(_) => None,
        }
    }

    /// The combinations, instances changing fastest. Those of a benchmark come last.
    pub fn series(&self) -> &[Series] {
        &self.series
    }
}

/// Results are not looked at one by one, so a stand-in such as 9999999 is pointed out beforehand.
fn stand_in_warning(instance: &Instance) -> Option<String> {
    let longest = instance.distance_bound();
    instance.is_stand_in(longest).then(|| {
        format!(
            "{} looks like a stand-in for a missing leg, and counts in the length of any route \
             that uses it; write inf where there is no way",
            instance.scale().show(longest)
        )
    })
}

/// Refuses an instance that is too small for T, or that some heuristic cannot solve.
fn check_solvable(experiment: &Experiment, member: &Member) -> Result<(), InputError> {
    let name = &member.name;
    let cities = member.instance.size();
    if let Some(periods) = experiment.periods.iter().find(|&&periods| periods as usize > cities)
        && experiment.has_periods()
    {
        let cause = format!(
            "`periods` is {periods}, but {name} has only {}",
            member.instance.describe_size()
        );
        let cure = match cities {
            ..2 => "leave out that instance, as it cannot be cut".into(),
            _ => format!("set `periods` to at most {cities}, or leave out that instance"),
        };
        let key = if experiment.lines.contains_key("periods") { "periods" } else { "instances" };
        return Err(experiment.error(key, cause, cure));
    }
    for sweep in &experiment.sweeps {
        for (label, spec) in &sweep.heuristics {
            spec.admit(&member.instance).map_err(|reason| {
                let key = format!("heuristics.{}.kind", sweep.name);
                experiment.error(&key, format!("`{label}` cannot solve {name}"), reason)
            })?;
        }
    }
    Ok(())
}

fn all_series(experiment: &Experiment, members: &[Member]) -> Vec<Series> {
    let mut all = Vec::new();
    for sweep in experiment.sweeps.iter().filter(|_| experiment.has_periods()) {
        for (label, spec) in &sweep.heuristics {
            for &periods in &experiment.periods {
                for &solutions in &experiment.solutions {
                    all.extend(members.iter().map(|member| Series {
                        table: sweep.name.clone(),
                        label: label.clone(),
                        routes: experiment.routes,
                        prober: experiment.prober().filter(|&prober| prober != spec).cloned(),
                        ..Series::new(experiment.seed, spec, member, periods, solutions)
                    }));
                }
            }
        }
    }
    all
}

fn benchmark_series(experiment: &Experiment, members: &[Member]) -> Vec<Series> {
    let Some(benchmark) = &experiment.benchmark else { return Vec::new() };
    let mut all = Vec::new();
    for sweep in &experiment.sweeps {
        for (label, spec) in &sweep.heuristics {
            all.extend(members.iter().map(|member| Series {
                table: sweep.name.clone(),
                label: label.clone(),
                benchmark: Some((benchmark.runs, benchmark.limit.budget(&member.instance))),
                ..Series::new(experiment.seed, spec, member, 1, 1)
            }));
        }
    }
    all
}
