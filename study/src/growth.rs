//! Whether an experiment that is submitted again only adds to what is stored.
//!
//! It may grow in any direction, as long as every stored row stays a row of the new grid.

use std::collections::BTreeSet;
use std::fmt::Display;

use tourlab_problem::{InputError, Instance};

use crate::benchmark::Benchmark;
use crate::experiment::{Keyword, Sweep, settings};
use crate::file::{list, words};
use crate::{Experiment, Grid, Studies};

impl Grid {
    /// Passes if every row of `old` is a row of this grid too; else names the key that changed.
    pub fn extends(&self, old: &Self) -> Result<(), InputError> {
        let new = self.experiment();
        let was = old.experiment();
        let resubmission = Resubmission(new);
        resubmission.require(new.seed == was.seed, "seed", was.seed.0, new.seed.0)?;
        for (key, was, new) in
            [("periods", &was.periods, &new.periods), ("solutions", &was.solutions, &new.solutions)]
        {
            resubmission.require(
                covers(new, was) || !old.experiment().has_periods(),
                key,
                list(was),
                list(new),
            )?;
        }
        for was in old.members() {
            let Some(new) = self.members().iter().find(|new| new.name == was.name) else {
                let was = format!("a list with {}", was.name);
                return resubmission.require(false, "instances", was, "one without it");
            };
            let ends = [was, new].map(|member| describe_ends(&member.instance));
            let [was_ends, new_ends] = ends.map(|ends| format!("{} {ends}", was.name));
            resubmission.require(was_ends == new_ends, "instances", &was_ends, &new_ends)?;
            let content = |member: &crate::Member| {
                let digest = tourlab_problem::Digest::of(&member.instance.to_bytes());
                format!("{} with content {:.16}", member.name, digest.to_string())
            };
            let was = content(was);
            let new = content(new);
            resubmission.require(was == new, "instances", &was, &new)?;
        }
        was.sweeps.iter().try_for_each(|was| resubmission.sweep(was))?;
        resubmission.studies(&was.studies)?;
        was.benchmark.iter().try_for_each(|was| resubmission.benchmark(was))?;
        resubmission.prober(was)?;
        resubmission.tested_routes(was)
    }
}

fn describe_ends(instance: &Instance) -> String {
    let [start, end] = [instance.start(), instance.end()]
        .map(|city| city.map_or("anywhere".into(), |city| instance.ids().text(city)));
    format!("with routes from {start} to {end}")
}

fn covers<T: PartialEq>(new: &[T], old: &[T]) -> bool {
    old.iter().all(|value| new.contains(value))
}

/// The experiment as it is now.
struct Resubmission<'a>(&'a Experiment);

impl<'a> Resubmission<'a> {
    /// Passes if the stored results are `kept`; else says what `key` was and is now.
    fn require(
        &self,
        kept: bool,
        key: &str,
        was: impl Display,
        new: impl Display,
    ) -> Result<(), InputError> {
        if kept {
            return Ok(());
        }
        let name = &self.0.name;
        let cause = format!(
            "`{key}` was {was} and is now {new}, which would alter the stored results of `{name}`"
        );
        Err(self.0.error(key, cause, "put it back, choose another `name`, or `tourlab delete` it"))
    }

    fn require_table<T>(&self, key: &str, new: Option<&'a T>) -> Result<&'a T, InputError> {
        self.require(new.is_some(), key, "present", "missing")?;
        Ok(new.expect("`require` refuses a missing table"))
    }

    fn sweep(&self, was: &'a Sweep) -> Result<(), InputError> {
        let path = format!("heuristics.{}", was.name);
        let new =
            self.require_table(&path, self.0.sweeps.iter().find(|new| new.name == was.name))?;
        let [before, now] = [was, new].map(|sweep| sweep.first().kind());
        self.require(before == now, &format!("{path}.kind"), before, now)?;
        let keys = [was, new].into_iter().flat_map(|sweep| settings(sweep.first()));
        for key in BTreeSet::from_iter(keys.map(|(key, _)| key)) {
            let value = |spec| {
                let found = settings(spec).into_iter().find(|(other, _)| *other == key);
                found.map_or("missing".into(), |(_, value)| value.to_string())
            };
            let values = |sweep: &'a Sweep| {
                Vec::from_iter(BTreeSet::from_iter(
                    sweep.heuristics.iter().map(|(_, spec)| value(spec)),
                ))
            };
            let was = values(was);
            let new = values(new);
            let path = format!("{path}.{key}");
            self.require(covers(&new, &was), &path, was.join(", "), new.join(", "))?;
        }
        Ok(())
    }

    /// Best known lengths may change, as no solve depends on them.
    fn benchmark(&self, was: &Benchmark) -> Result<(), InputError> {
        let new = self.require_table("benchmark", self.0.benchmark.as_ref())?;
        self.require(new.runs >= was.runs, "benchmark.runs", was.runs, new.runs)?;
        let [before, now] = [was, new].map(|study| {
            let (key, value) = study.limit.entry();
            format!("{key} = {value}")
        });
        self.require(was.limit == new.limit, "benchmark", before, now)
    }

    /// Its label may change, as it does when its table becomes a sweep.
    fn prober(&self, was: &Experiment) -> Result<(), InputError> {
        let is_kept = was.studies.consistency.is_none() || was.prober() == self.0.prober();
        let [before, now] = [was, self.0].map(|one| one.probe_with.as_deref().unwrap_or("missing"));
        self.require(is_kept, "consistency.probe_with", before, now)
    }

    /// R may not fall for any N, whether it is given or left to its default.
    fn tested_routes(&self, was: &Experiment) -> Result<(), InputError> {
        if was.studies.consistency.is_none() {
            return Ok(());
        }
        was.solutions.iter().try_for_each(|&solutions| {
            let [was, new] = [was.routes, self.0.routes].map(|routes| routes.unwrap_or(solutions));
            self.require(new >= was, "consistency.routes", was, new)
        })
    }

    fn studies(&self, was: &Studies) -> Result<(), InputError> {
        let new = &self.0.studies;
        if let Some(was) = &was.consistency {
            let new = self.require_table("consistency", new.consistency.as_ref())?;
            self.require(new.trials >= was.trials, "consistency.trials", was.trials, new.trials)?;
            let before = &was.variants;
            let now = &new.variants;
            self.require(covers(now, before), "consistency.variants", words(before), words(now))?;
            let before = was.probe_solves;
            let now = new.probe_solves;
            self.require(before == now, "consistency.probe_solves", before, now)?;
        }
        if let Some(was) = was.adaptation_runs {
            let new = *self.require_table("adaptation", new.adaptation_runs.as_ref())?;
            self.require(new >= was, "adaptation.runs", was, new)?;
        }
        if let Some(was) = &was.equal_budget {
            let new = self.require_table("equal_budget", new.equal_budget.as_ref())?;
            self.require(new.runs >= was.runs, "equal_budget.runs", was.runs, new.runs)?;
            let before = was.budget;
            let now = new.budget;
            self.require(before == now, "equal_budget.budget", before.word(), now.word())?;
            let before = &was.controls;
            let now = &new.controls;
            self.require(covers(now, before), "equal_budget.controls", words(before), words(now))?;
        }
        Ok(())
    }
}
