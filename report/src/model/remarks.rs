//! The warnings and notes that go with a report's results.
//!
//! They are part of the model, words and all, so that a program that reads the JSON is told
//! whatever a person who reads the page is.

use serde::{Deserialize, Serialize};

use super::determinism::Seeding;
use super::{
    Comparison, Margin, OverallComparison, Program, Section, Settings, Study, control_name,
};
use crate::wording::Wording;

/// A control's share of adaptation's CPU time may be a quarter off before k is called unfair.
const FAIR_SHARES: std::ops::RangeInclusive<f64> = 0.75..=1.25;

const FLATTERY: &str = "Means, k and ranks leave out the runs with no plan, and con_H has no test \
                        of them and counts no break for a probe with none. That flatters a \
                        heuristic that often finds no plan";

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Remark {
    pub kind: RemarkKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RemarkKind {
    UnequalCpuTime,
    SeveralPrograms,
    SameResultsForEverySeed,
    ProbeEffort,
    Deterministic,
    EndsByItself,
    NoPlan,
    CutOfFleets,
    WorkOfSeveralKinds,
    SeveralProcessors,
    OverTheLimit,
    BestFound,
    NoNewBests,
    /// One from a newer coordinator.
    #[serde(other)]
    Other,
}

impl Remark {
    pub(super) fn new(kind: RemarkKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }
}

/// The notes of a section whose studies are filled in.
pub(super) fn notes(section: &Section, settings: &Settings, seeding: Seeding) -> Vec<Remark> {
    let mut notes = Vec::new();
    if let Some(effort) = section.probe_effort(settings) {
        let has_weaker_probes = settings.consistency.as_ref().is_some_and(|study| {
            study.probe_with.is_none() && section.solutions > study.probe_solves
        });
        let text = match has_weaker_probes && !section.deterministic {
            true => format!(
                "{effort}. So a high con_H of adapted routes may only show that difference in \
                 effort, which probe_solves = {} removes.",
                section.solutions
            ),
            false => format!("{effort}."),
        };
        notes.push(Remark::new(RemarkKind::ProbeEffort, text));
    }
    if seeding.is_deterministic() {
        let cause = match seeding {
            Seeding::Deterministic => "This heuristic is deterministic",
            _ => "This solver gave the same results with every seed, so it counts as deterministic",
        };
        let text = format!(
            "{cause}: its runs and tests repeat one route of each instance. They are no samples, \
             so its figures are exact, and its verdicts compare lengths with no test."
        );
        notes.push(Remark::new(RemarkKind::Deterministic, text));
    }
    if section.leaves_budget_unspent() {
        let text = "This heuristic ends by itself, so its long run is one ordinary solve and \
                    leaves the rest of the budget unspent.";
        notes.push(Remark::new(RemarkKind::EndsByItself, text));
    }
    let mut notes = reworded(section, notes);
    if section.has_fleets() {
        let fleets = || section.instances.iter().filter(|instance| instance.fleet.is_some());
        let rules = [
            (false, "every leg that has begun by the period's clock counts as driven"),
            (true, "in inventory routing, each period drives whole days"),
        ];
        let rules =
            rules.into_iter().filter(|rule| fleets().any(|one| one.is_inventory() == rule.0));
        let mut text = format!(
            "The paper does not say how a fleet's plan is cut into periods, so the cut is ours: {}.",
            Vec::from_iter(rules.map(|(_, rule)| rule)).join("; ")
        );
        if section.wording() == Wording::Tours {
            text += " For a fleet, read plan for route and cost for length.";
        }
        notes.push(Remark::new(RemarkKind::CutOfFleets, text));
    }
    notes
}

fn reworded(section: &Section, mut remarks: Vec<Remark>) -> Vec<Remark> {
    remarks.iter_mut().for_each(|remark| remark.text = section.wording().fit(&remark.text));
    remarks
}

/// The warnings of a section whose studies are filled in.
pub(super) fn warnings(section: &Section, settings: &Settings, seeding: Seeding) -> Vec<Remark> {
    let unequal =
        section.controls.iter().filter_map(|study| unequal_time(section, study, settings));
    let mut warnings: Vec<Remark> = unequal.collect();
    if seeding == Seeding::Unknown {
        let text = "This solver gave the same results with every seed. Unless it finds the \
                    optimum each time, it ignores its seed, and then its runs are no samples and \
                    the intervals and tests mean nothing.";
        warnings.push(Remark::new(RemarkKind::SameResultsForEverySeed, text));
    }
    let solves = section.solves();
    if solves.count > 0 {
        let text = format!("{solves} solves found no plan that serves every customer. {FLATTERY}.");
        warnings.push(Remark::new(RemarkKind::NoPlan, text));
    }
    reworded(section, warnings)
}

/// The control's share of adaptation's CPU time, if that is not fair.
fn unfair_share(margin: &Margin) -> Option<f64> {
    let share = margin.control_cpu_seconds / margin.cpu_seconds;
    (share.is_finite() && !FAIR_SHARES.contains(&share)).then_some(share)
}

/// Warns if a control's CPU time differs from adaptation's. It looks at each instance, since a mean
/// of CPU times shows little but the largest.
fn unequal_time(
    section: &Section,
    study: &Study<Comparison, OverallComparison>,
    settings: &Settings,
) -> Option<Remark> {
    let shares: Vec<f64> =
        study.results().filter_map(|result| unfair_share(&result.margin)).collect();
    let lowest = shares.iter().copied().reduce(f64::min)?;
    let highest = shares.iter().copied().reduce(f64::max)?;
    let range = match [lowest, highest].map(|share| format!("{:.0}", 100.0 * share)) {
        [lowest, highest] if lowest == highest => lowest,
        [lowest, highest] => format!("{lowest} to {highest}"),
    };
    let effect = match (lowest < 1.0, highest > 1.0) {
        _ if section.deterministic => "More time would not change its route",
        (true, false) => "That flatters k",
        (false, true) => "That understates k",
        _ => "That distorts k",
    };
    let can_be_fixed = settings.equal_budget.as_ref()?.budget != "time"
        && !section.deterministic
        && !(section.ends_by_itself && study.name == "long_run");
    let cure = if can_be_fixed { "; budget = \"time\" gives both sides the same" } else { "" };
    let compared = study.results().count();
    let text = format!(
        "On {} of {compared} {}, {} got {range}% of adaptation's CPU time. {effect}{cure}.",
        shares.len(),
        if compared == 1 { "instance" } else { "instances" },
        control_name(&study.name),
    );
    Some(Remark::new(RemarkKind::UnequalCpuTime, text))
}

/// The warnings that a report opens with. Those of several sections are summed up.
pub(super) fn report_warnings(sections: &[Section], programs: &[Program]) -> Vec<Remark> {
    let solvers = programs.chunk_by(|a, b| a.solver == b.solver);
    let mixed = solvers.filter(|programs| programs.len() > 1).map(|programs| {
        let text = format!(
            "The results of the solver {} mix those of {} different programs, whose digests are \
             under \"How to repeat it\". Unless they solve alike, run the experiment again with one.",
            programs[0].solver,
            programs.len()
        );
        Remark::new(RemarkKind::SeveralPrograms, text)
    });
    let mut warnings: Vec<Remark> = mixed.collect();
    if let [only] = sections {
        warnings.extend(only.warnings.iter().cloned());
        return warnings;
    }
    let causes = [
        (
            RemarkKind::UnequalCpuTime,
            "a control's CPU time differs from adaptation's by more than a quarter, so k against \
             it is not at equal time",
        ),
        (RemarkKind::SameResultsForEverySeed, "a solver gave the same results with every seed"),
        (
            RemarkKind::NoPlan,
            &format!("some solves found no plan that serves every customer. {FLATTERY}"),
        ),
    ];
    for (kind, cause) in causes {
        let has_warning =
            |section: &&Section| section.warnings.iter().any(|warning| warning.kind == kind);
        if let count @ 1.. = sections.iter().filter(has_warning).count() {
            let text = format!("In {count} of the {} sections, {cause}.", sections.len());
            warnings.push(Remark::new(kind, text));
        }
    }
    warnings
}

impl Settings {
    /// What con_H of adapted routes compares, as a sentence without its full stop. `solutions`
    /// stands for N. `None` unless adapted routes are tested, or another heuristic probes.
    pub fn probe_effort(&self, solutions: &str) -> Option<String> {
        let consistency = self.consistency.as_ref()?;
        if let Some(prober) = &consistency.probe_with {
            return Some(format!(
                "Every probe is solved by {prober} (probe_with), so con_H is the share of tests in \
                 which that finds nothing shorter"
            ));
        }
        let probe = match consistency.probe_solves {
            1 => "one solve".into(),
            solves => format!("the best of {solves}"),
        };
        consistency.variants.iter().any(|variant| variant == "adapted").then(|| {
            format!(
                "An adapted route is the best of {solutions} solves at each period, and a probe is \
                 {probe} (probe_solves = {})",
                consistency.probe_solves
            )
        })
    }
}

impl Section {
    /// [`Settings::probe_effort`] with this section's N.
    pub fn probe_effort(&self, settings: &Settings) -> Option<String> {
        settings.probe_effort(&format!("N = {}", self.solutions))
    }

    pub fn leaves_budget_unspent(&self) -> bool {
        self.ends_by_itself && self.controls.iter().any(|study| study.name == "long_run")
    }
}
