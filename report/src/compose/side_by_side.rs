//! Tables that compare sections: sweeps, mean ranks, and the pairs that differ significantly.

use super::cells::{cpu_seconds, flag, k, method_name, seconds};
use super::{add_sentence, answers, by_section, no_plan};
use crate::Report;
use crate::document::Value::{Count, Missing, Number, Probability, Text};
use crate::document::{Block, Medium, Table, Value};
use crate::model::{Measure, Ranking, Section, Sweep};
use crate::stats::MAX_PAIRED_TREATMENTS;

pub(super) fn sweep(report: &Report, sweep: &Sweep) -> Block {
    let sections = || sweep.points.iter().map(|point| &report.sections[point.section]);
    let benchmark = sections().find_map(Section::benchmark_name);
    let columns = |section: &Section| {
        let mut columns = answers::headline(section);
        if let Some(study) = &section.adaptation {
            let overall = study.overall.as_ref();
            let gap = Value::number(overall.and_then(|overall| overall.adapted_gap), 2);
            columns.extend(benchmark.map(|_| ("gap %".into(), gap)));
            let cost = overall.map_or(Missing, |overall| seconds(overall.cpu_seconds));
            columns.push(("CPU s".into(), cost));
        } else {
            for study in &section.controls {
                let k = study.overall.as_ref().map_or(Missing, |overall| k(overall.margin.k));
                columns.push((format!("k % against {}", study.name), k));
            }
            for study in &section.controls {
                let both = study.overall.as_ref().map(|overall| cpu_seconds(&overall.margin));
                let names = ["adapted CPU s against", "CPU s of"];
                let names = names.map(|side| format!("{side} {}", study.name));
                columns.extend(names.into_iter().zip(both.unwrap_or([Missing, Missing])));
            }
        }
        columns
    };
    let names = sections().take(1).flat_map(columns).map(|(name, _)| name);
    let mut caption = format!("The sweep of {} over {}", sweep.heuristic, sweep.swept.join(", "));
    if report.settings.adaptation.is_some() {
        let gap = benchmark.map(|name| format!("gap to {name} and ")).unwrap_or_default();
        caption += &report.wording().fit(&format!(", with an adapted route's mean {gap}CPU time"));
    }
    add_sentence(
        &mut caption,
        report.settings.probe_effort("N").map(|effort| report.wording().fit(&effort)),
    );
    let mut table = Table::new("sweep", caption, sweep.swept.iter().cloned().chain(names));
    table.keys.push(("heuristic", Text(sweep.heuristic.clone())));
    for (point, section) in sweep.points.iter().zip(sections()) {
        let cells = columns(section).into_iter().map(|(_, cell)| cell);
        table.rows.push(point.values.iter().map(setting_cell).chain(cells).collect());
    }
    no_plan::add_section_columns(&mut table, &Vec::from_iter(sections()));
    Block::Table(table)
}

fn setting_cell(value: &serde_json::Value) -> Value {
    match (value.as_str(), value.as_u64(), value.as_f64()) {
        (Some(text), ..) => Text(text.into()),
        (_, Some(count), _) => Count(count),
        (.., Some(number)) => Value::Length(number),
        _ => Text(value.to_string()),
    }
}

pub(super) fn ranks(report: &Report, medium: Medium) -> Vec<Block> {
    let ranks = |index: usize, _: &Section| {
        let rank = |ranking: &Ranking| {
            (measure_name(ranking.by).into(), Number(ranking.mean_ranks[index], 2))
        };
        report.rankings.iter().map(rank).collect()
    };
    let mut caption = report.wording().fit(
        "Mean ranks over the instances. Rank 1 is the highest con_H or k, or the shortest mean",
    );
    if report.sections.iter().any(|section| section.solves().count > 0) {
        caption += ". Runs with no plan do not lower a rank: they are left out, and so is each \
                    instance on which some heuristic has only such runs";
    }
    let Some(mut ranks) = by_section(report, "ranks", &caption, ranks) else { return Vec::new() };
    no_plan::add_section_columns(&mut ranks, &Vec::from_iter(&report.sections));
    let mut caption = String::from("Friedman's test of whether the ranks differ");
    if report.sections.len() == 2 {
        caption += ". For two heuristics p is exact: it is the sign test's";
    }
    let header = ["ranked by", "instances", "chi squared", "degrees of freedom", "p", "p method"];
    let mut tests = Table::new("friedman", caption, header);
    for ranking in &report.rankings {
        let cells = vec![
            Count(ranking.instances as u64),
            Number(ranking.chi_squared, 2),
            Count(report.sections.len() as u64 - 1),
            ranking.p.map_or(Text("too few instances".into()), Probability),
            ranking.p_method.map_or(Value::Blank, |p_method| Text(method_name(p_method).into())),
        ];
        tests.row(measure_name(ranking.by), Some(cells));
    }
    [Block::Table(ranks), Block::Table(tests)].into_iter().chain(pairs(report, medium)).collect()
}

/// The pairwise tests. CSV lists every pair, and the other formats only those that differ.
fn pairs(report: &Report, medium: Medium) -> Option<Block> {
    report.rankings.iter().find(|ranking| ranking.p.is_some())?;
    if report.sections.len() > MAX_PAIRED_TREATMENTS {
        return Some(Block::Paragraph(format!(
            "Pairs are tested for up to {MAX_PAIRED_TREATMENTS} sections."
        )));
    }
    let test = "by a test of their rank sums at 5%, with Holm's correction in each ranking";
    let header = ["ranked by", "better", "worse", "rank difference", "p", "Holm's p", "differ"];
    let mut table = Table::new("pairs", format!("The pairs that differ, {test}"), header);
    table.fields.push((5, "p_holm"));
    table.csv_only.push(6);
    for ranking in &report.rankings {
        for pair in ranking.pairs.iter().filter(|pair| pair.differ || medium == Medium::Data) {
            let name = |index: usize| Text(report.short_title(&report.sections[index]));
            let cells = vec![
                name(pair.better),
                name(pair.worse),
                Number(pair.rank_difference, 2),
                Probability(pair.p),
                Probability(pair.p_holm),
                flag(pair.differ),
            ];
            table.row(measure_name(ranking.by), Some(cells));
        }
    }
    Some(match table.rows.is_empty() {
        true => Block::Paragraph(format!("No pair is shown to differ, {test}.")),
        false => Block::Table(table),
    })
}

fn measure_name(measure_name: Measure) -> &'static str {
    match measure_name {
        Measure::PlainCon => "con_H plain",
        Measure::AdaptedCon => "con_H adapted",
        Measure::PlainMean => "plain mean",
        Measure::AdaptedMean => "adapted mean",
        Measure::K => "k",
    }
}
