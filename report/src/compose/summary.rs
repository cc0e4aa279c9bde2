//! The answers in words: the one screen that a report opens with, and those of each section.
//!
//! The opening does not grow with the experiment. With several sections it gives their range.

use super::cells::{con, cpu_seconds, k};
use super::no_plan::{self, Counted};
use super::section_key;
use crate::Report;
use crate::document::{Block, Table, Value};
use crate::model::{
    Comparison, OverallComparison, Remark, RemarkKind, Section, Settings, Study, TestResults,
    Verdict, control_name,
};
use crate::stats::Estimate;
use crate::wording::counted;

const CONSISTENCY_QUESTION: &str = "Does a route stand when its remainder is solved again?";
const ADAPTATION_QUESTION: &str = "Does adaptation shorten routes?";

pub(super) fn opening(report: &Report) -> Vec<Block> {
    let Some(first) = report.sections.first() else { return Vec::new() };
    let instances = counted(first.instances.len(), "instance");
    let (subject, answers) = match &report.sections[..] {
        [only] => (only.title(), section_answers(only, &report.settings, true)),
        all => (
            format!("{} sections, one for each heuristic, T and N", all.len()),
            range_answers(report),
        ),
    };
    let opening = format!("{subject}, on {instances}. Brackets hold 95% intervals.");
    let mut blocks = vec![Block::Paragraph(opening)];
    blocks.extend(answers);
    blocks
}

pub(super) fn warning(remark: &Remark) -> Block {
    Block::Warning(remark.text.clone())
}

fn control_question(control: &str, settings: &Settings) -> String {
    let budget = settings.equal_budget.as_ref().map_or("budget", |budget| budget.name());
    format!("Does adaptation beat {} with equal {budget}?", control_name(control))
}

/// What follows a figure: a sentence on what it leaves out, or nothing.
fn left_out<'a, T: Counted + 'a, O: 'a>(
    studies: impl IntoIterator<Item = &'a Study<T, O>>,
) -> String {
    no_plan::sentence(studies).map(|sentence| format!(" {sentence}.")).unwrap_or_default()
}

/// Why some studies have no result, to follow "has" or "is".
fn no_result<'a, T: 'a, O: 'a>(studies: impl IntoIterator<Item = &'a Study<T, O>>) -> &'static str {
    if studies.into_iter().all(Study::has_only_no_plan) { "no result" } else { "no result yet" }
}

/// What a report of fleets says once, after its answers.
fn on_fleets(sections: &[Section]) -> Option<String> {
    let cut = sections[0].notes.iter().find(|note| note.kind == RemarkKind::CutOfFleets)?;
    let solves = || sections.iter().map(Section::solves);
    let has_every_plan =
        solves().all(|solves| solves.count == 0) && solves().any(|solves| solves.of > 0);
    Some(format!("{}{}", if has_every_plan { "Every solve found a plan. " } else { "" }, cut.text))
}

/// A question and its answer for each study, and the section's notes. The note on fleets is the same
/// in each section, so only an opening has it.
pub(super) fn section_answers(
    section: &Section,
    settings: &Settings,
    is_opening: bool,
) -> Vec<Block> {
    let mut answers = Vec::new();
    let (on_probes, other_notes): (Vec<&Remark>, Vec<&Remark>) =
        section.notes.iter().partition(|note| note.kind == RemarkKind::ProbeEffort);
    if !section.consistency.is_empty() {
        let no_plan = |study: &Study<TestResults>| {
            let counts = no_plan::counts::<TestResults>(study.all_no_plan());
            counts.map(|counts| format!(", with no plan in {counts}")).unwrap_or_default()
        };
        let clause = |study: &Study<TestResults>| match &study.overall {
            Some(all) => {
                format!(
                    "con_H = {} for {} routes{}{}",
                    con(all.con),
                    study.name,
                    instances_note(study),
                    no_plan(study)
                )
            }
            None => format!(
                "con_H has {} for {} routes{}",
                no_result([study]),
                study.name,
                no_plan(study)
            ),
        };
        let clauses: Vec<String> = section.consistency.iter().map(clause).collect();
        let effort: String = on_probes.iter().map(|note| format!(" {}", note.text)).collect();
        answers.push(format!("{CONSISTENCY_QUESTION} {}.{effort}", clauses.join("; ")));
    }
    if let Some(study) = &section.adaptation {
        answers.push(match &study.overall {
            Some(all) => format!(
                "{ADAPTATION_QUESTION} By k = {} percent{}, of which the best of N gave {} and the periods {}.",
                k(all.k),
                instances_note(study),
                Value::Number(all.k_of_best_of_n.value, 2),
                Value::Number(all.k_of_periods.value, 2),
            ),
            None => format!("{ADAPTATION_QUESTION} There is {}.", no_result([study])),
        } + &left_out([study]));
    }
    for study in &section.controls {
        answers.push(format!(
            "{} {}{}",
            control_question(&study.name, settings),
            control_answer(study),
            left_out([study])
        ));
    }
    answers.extend(published(section));
    let other_notes = other_notes.iter().filter(|note| note.kind != RemarkKind::CutOfFleets);
    answers.extend(other_notes.map(|note| note.text.clone()));
    let on_fleets = on_fleets(std::slice::from_ref(section)).filter(|_| is_opening);
    let answers = answers.iter().map(|answer| section.wording().fit(answer));
    answers.chain(on_fleets).map(Block::Paragraph).collect()
}

fn control_answer(study: &Study<Comparison, OverallComparison>) -> String {
    let Some(OverallComparison { margin, wins, ties, losses, verdict, outcome }) = &study.overall
    else {
        return format!("There is {}.", no_result([study]));
    };
    let compared = study.results().count();
    let instances = if compared == 1 { "instance" } else { "instances" };
    let mut answer = match verdict {
        Verdict::TooFewRuns => "There are too few runs for a verdict".into(),
        Verdict::Tie => format!("It is a {outcome} {instances}"),
        _ if *ties > 0 => format!("It is {outcome} {instances}, with a tie on {ties}"),
        _ => format!("It is {outcome} {instances}"),
    };
    let tested = wins + ties + losses;
    let untested = compared - tested;
    if tested > 0 && untested > 0 {
        answer += &format!(", with too few runs on {untested}");
    }
    let [adapted, control] = cpu_seconds(margin);
    format!(
        "{answer}: k = {} percent{}, in {adapted} CPU seconds a run against the control's {control}.",
        k(margin.k),
        instances_note(study)
    )
}

/// The paper's overall results, if the section repeats its experiment.
fn published(section: &Section) -> Option<String> {
    let paper = section.paper.as_ref()?;
    let mut figures = Vec::new();
    for Study { name, .. } in &section.consistency {
        let con = paper.mean(|figures| paper.con(figures, name));
        figures.extend(con.map(|con| format!("con_H = {con:.3} for {name} routes")));
    }
    let k = paper.k_percent.filter(|_| section.adaptation.is_some());
    figures.extend(k.map(|k| format!("k = {k:.2}")));
    (!figures.is_empty()).then(|| format!("The paper has {}.", figures.join("; ")))
}

/// A note such as " (on 3 of 5 instances)" if a result leaves instances out, or else nothing.
fn instances_note<T, O>(study: &Study<T, O>) -> String {
    match (study.results().count(), study.instances.len()) {
        (found, all) if found < all => format!(" (on {found} of {all} instances)"),
        _ => String::new(),
    }
}

/// The same questions, answered over several sections.
fn range_answers(report: &Report) -> Vec<Block> {
    let Report { sections, settings, .. } = report;
    let wording = report.wording();
    let mut answers = Vec::new();
    if settings.consistency.is_some() {
        let clause = |(index, study): (usize, &Study<TestResults>)| {
            let studies =
                Vec::from_iter(sections.iter().map(|section| &section.consistency[index]));
            let range = range(report, &studies, |overall| overall.con, con);
            format!("For {} {}, con_H {range}", study.name, wording.fit("routes"))
        };
        let mut clauses: Vec<_> = sections[0].consistency.iter().enumerate().map(clause).collect();
        clauses.extend(settings.probe_effort("N").map(|effort| wording.fit(&effort) + "."));
        answers.push(format!("{} {}", wording.fit(CONSISTENCY_QUESTION), clauses.join(" ")));
    }
    if settings.adaptation.is_some() {
        let studies = Vec::from_iter(sections.iter().flat_map(|section| &section.adaptation));
        let range = range(report, &studies, |overall| overall.k, k);
        answers.push(format!("{} In percent, k {range}", wording.fit(ADAPTATION_QUESTION)));
    }
    for (index, Study { name, .. }) in sections[0].controls.iter().enumerate() {
        let studies = || sections.iter().map(|section| &section.controls[index]);
        let comparisons = || studies().filter_map(|study| study.overall.as_ref());
        let count =
            |value_of: fn(&OverallComparison) -> usize| comparisons().map(value_of).sum::<usize>();
        let compared: usize = studies().map(|study| study.results().count()).sum();
        let [wins, ties, losses] =
            [count(|all| all.wins), count(|all| all.ties), count(|all| all.losses)];
        let untested = match compared - wins - ties - losses {
            0 => String::new(),
            untested => format!(", with too few runs in {untested}"),
        };
        answers.push(match wins + ties + losses {
            0 if studies().all(Study::has_only_no_plan) => {
                format!("{} There is no result.", control_question(name, settings))
            }
            0 => format!(
                "{} There are too few runs for a verdict.",
                control_question(name, settings)
            ),
            _ => format!(
                "{} Of {compared} comparisons, one for each section and instance, it is better in \
                 {wins}, ties in {ties} and is worse in {losses}{untested}.",
                control_question(name, settings)
            ),
        } + &left_out(studies()));
    }
    answers.extend(on_fleets(sections));
    answers.into_iter().map(Block::Paragraph).collect()
}

/// The end of a sentence: the lowest and the highest value of a result, each with the first section
/// that has it, and what they leave out. There is a study for each section.
fn range<T: Counted, O>(
    report: &Report,
    studies: &[&Study<T, O>],
    estimate: fn(&O) -> Estimate,
    cell: fn(Estimate) -> Value,
) -> String {
    let found = || {
        let both = studies.iter().zip(&report.sections);
        both.filter_map(|(study, section)| Some((estimate(study.overall.as_ref()?), section)))
    };
    let lowest = found().min_by(|a, b| a.0.value.total_cmp(&b.0.value));
    let highest = found().min_by(|a, b| b.0.value.total_cmp(&a.0.value));
    let show =
        |(estimate, section)| format!("{} for {}", cell(estimate), report.short_title(section));
    let mut range = match lowest.zip(highest) {
        None => format!("has {}", no_result(studies.iter().copied())),
        Some((lowest, highest)) if lowest.0.value == highest.0.value => {
            format!("is {} throughout", cell(lowest.0).parts().0)
        }
        Some((lowest, highest)) => format!("goes from {} to {}", show(lowest), show(highest)),
    };
    let without_result = studies.iter().filter(|study| study.has_only_no_plan()).count();
    if lowest.is_some() && without_result > 0 {
        range +=
            &format!(", apart from {} with no plan to go by", counted(without_result, "section"));
    }
    format!("{range}.{}", left_out(studies.iter().copied()))
}

impl Report {
    /// A section's heuristic, with T and N only if the sections differ in them.
    pub(super) fn short_title(&self, section: &Section) -> String {
        let varies = |value_of: fn(&Section) -> u32| {
            self.sections.iter().any(|other| value_of(other) != value_of(section))
        };
        let mut settings = Vec::new();
        settings.extend(varies(|other| other.periods).then(|| format!("T = {}", section.periods)));
        settings
            .extend(varies(|other| other.solutions).then(|| format!("N = {}", section.solutions)));
        match settings.is_empty() {
            true => section.heuristic.clone(),
            false => format!("{} ({})", section.heuristic, settings.join(", ")),
        }
    }
}

/// The warnings and notes as tables, for a format that has no paragraphs.
pub(super) fn remark_tables(report: &Report) -> Vec<Block> {
    let header = ["heuristic", "T", "N", "kind", "text"];
    let row = |subject: [Value; 3], remark: &Remark| {
        let kind = serde_json::json!(remark.kind).as_str().unwrap_or_default().to_owned();
        subject.into_iter().chain([kind, remark.text.clone()].map(Value::Text)).collect()
    };
    let mut warnings = Table::new("warnings", "Warnings", header);
    let mut notes = Table::new("notes", "Notes", header);
    // The report's other warnings only repeat or sum up those of its sections.
    let of_sections = || report.sections.iter().flat_map(|section| &section.warnings);
    let is_own = |remark: &&Remark| of_sections().all(|other| other.kind != remark.kind);
    let of_no_section = |remark| row([const { Value::Blank }; 3], remark);
    warnings.rows.extend(report.warnings.iter().filter(is_own).map(of_no_section));
    notes.rows.extend(report.benchmark.iter().flat_map(|study| &study.notes).map(of_no_section));
    for section in &report.sections {
        warnings
            .rows
            .extend(section.warnings.iter().map(|remark| row(section_key(section), remark)));
        notes.rows.extend(section.notes.iter().map(|remark| row(section_key(section), remark)));
    }
    [warnings, notes].into_iter().map(Block::Table).collect()
}
