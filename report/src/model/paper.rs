//! The paper's published results, from `data/paper.toml`. They are shown only for sections that
//! repeat its experiment.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use tourlab_heuristics::Parameters;

use super::{Section, Settings};
use crate::stats::percent;

static PAPER: LazyLock<Paper> = LazyLock::new(|| {
    toml::from_str(include_str!("../../data/paper.toml")).expect("the tests read this file")
});

#[derive(Deserialize)]
struct Paper {
    periods: u32,
    solutions: u32,
    trials: u32,
    adaptation_runs: u32,
    equal_budget_runs: u32,
    k_percent: f64,
    kind: String,
    parameters: Parameters,
    instances: Vec<PublishedInstance>,
}

/// What the paper gives for one instance.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct PublishedInstance {
    hash: String,
    /// b(t) by variant.
    pub breaks: BTreeMap<String, Vec<u64>>,
    pub plain_mean: f64,
    pub adapted_mean: f64,
    /// Plain and adapted.
    pub effective: [f64; 2],
    pub long_run_mean: f64,
    pub seconds: f64,
}

/// What the paper gives for a section.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Published {
    /// In the order of the section's instances.
    pub instances: Vec<Option<PublishedInstance>>,
    /// The tests of an instance, if ours are made as the paper's were.
    pub tests: Option<u64>,
    pub adaptation_runs: u32,
    pub equal_budget_runs: u32,
    /// The overall k, if the instances are exactly the paper's.
    pub k_percent: Option<f64>,
}

impl Published {
    /// `None` unless the section has every setting that the paper states, and one of its instances.
    /// Instances count by content, since a name proves nothing.
    pub(super) fn matching(section: &Section, settings: &Settings) -> Option<Self> {
        let paper = &*PAPER;
        let has_same_settings = (section.periods, section.solutions)
            == (paper.periods, paper.solutions)
            && section.kind == paper.kind
            && paper
                .parameters
                .iter()
                .all(|(key, value)| section.parameters.get(key) == Some(value));
        let find =
            |hash: &str| paper.instances.iter().find(|published| published.hash == hash).cloned();
        let instances: Vec<_> =
            section.instances.iter().map(|instance| find(&instance.hash)).collect();
        let is_ours = |published: &PublishedInstance| {
            section.instances.iter().any(|ours| ours.hash == published.hash)
        };
        let has_same_instances =
            instances.len() == paper.instances.len() && paper.instances.iter().all(is_ours);
        let tested = settings
            .consistency
            .as_ref()
            .filter(|study| {
                study.probe_with.as_ref().is_none_or(|label| *label == section.heuristic)
            })
            .map(|consistency| (consistency.trials, consistency.probe_solves));
        (has_same_settings && instances.iter().any(Option::is_some)).then(|| Self {
            instances,
            tests: (tested == Some((paper.trials, 1)))
                .then_some(u64::from(paper.trials * paper.solutions)),
            adaptation_runs: paper.adaptation_runs,
            equal_budget_runs: paper.equal_budget_runs,
            k_percent: has_same_instances.then_some(paper.k_percent),
        })
    }

    /// con_H of a variant on one instance.
    pub fn con(&self, published: &PublishedInstance, variant: &str) -> Option<f64> {
        Some(1.0 - published.breaks.get(variant)?.iter().sum::<u64>() as f64 / self.tests? as f64)
    }

    /// The mean over instances, if they are exactly the paper's.
    pub fn mean(&self, value_of: impl Fn(&PublishedInstance) -> Option<f64>) -> Option<f64> {
        self.k_percent?;
        let sum: Option<f64> = self.instances.iter().flatten().map(value_of).sum();
        Some(sum? / self.instances.len() as f64)
    }
}

impl PublishedInstance {
    pub fn k(&self) -> f64 {
        percent(self.plain_mean - self.adapted_mean, self.plain_mean)
    }

    pub fn k_against_long_run(&self) -> f64 {
        percent(self.long_run_mean - self.adapted_mean, self.long_run_mean)
    }
}
