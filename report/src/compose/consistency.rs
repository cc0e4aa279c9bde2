//! The tables of the consistency study: the paper's Tables 1 and 2, and the data of its Figure 1.

use super::cells::{by_instance, con};
use super::{add_sentence, no_plan};
use crate::document::Value::{Count, Missing, Number, Text};
use crate::document::{Table, Value};
use crate::model::{Section, Settings, Study, TestResults};

pub(super) fn tables(section: &Section, settings: &Settings) -> Vec<Table> {
    let Some(consistency) = &settings.consistency else { return Vec::new() };
    let mut design = format!("M = {}", consistency.trials);
    if let Some(routes) = consistency.routes {
        design += &format!(", {routes} of each instance");
    }
    if consistency.probe_solves > 1 {
        design += &format!(", each probe the best of {} solves", consistency.probe_solves);
    }
    if let Some(prober) = &consistency.probe_with {
        design += &format!(", probed by {prober}");
    }
    let studies = section.consistency.iter().filter(|study| study.overall.is_some());
    let mut tables = Vec::new();
    for study in studies {
        let has_prober = consistency.probe_with.is_some();
        let mut table = breaks(section, study, &design, has_prober);
        let remark = match has_prober {
            true => {
                Some("The gain is by how much a break shortens its remainder, as a mean".into())
            }
            false => section.probe_effort(settings).filter(|_| study.name == "adapted"),
        };
        add_sentence(&mut table.caption, remark);
        let solves = Count(consistency.probe_solves.into());
        table.add_csv_column("probe_solves", std::iter::repeat(solves));
        tables.push(table);
    }
    tables.extend(curve(section));
    tables
}

fn breaks(section: &Section, study: &Study<TestResults>, design: &str, with_gain: bool) -> Table {
    let number = if study.name == "plain" { 1 } else { 2 };
    let caption = format!(
        "Table {number}. Time consistency of {} routes ({design}): b(t) tests broke at period t",
        study.name
    );
    let periods = (1..section.periods).map(|period| format!("b({period})"));
    let header = ["instance", "tests"].map(String::from).into_iter().chain(periods);
    let header = header.chain(["consistent", "con_H"].map(String::from));
    let header = header.chain(with_gain.then(|| "gain %".into()));
    let mut table = Table::new("consistency", caption, header);
    table.keys.push(("variant", Text(study.name.clone())));
    let cells = |result: &TestResults| -> Vec<Value> {
        let counts = [&[result.tests][..], &result.breaks, &[result.consistent]].concat();
        let gain = with_gain.then(|| result.break_gain.map_or(Missing, |gain| Number(gain, 2)));
        counts.into_iter().map(Count).chain([con(result.con)]).chain(gain).collect()
    };
    by_instance(table, section, study, cells, cells)
}

fn curve(section: &Section) -> Option<Table> {
    let studies = section.consistency.iter();
    let variants: Vec<_> =
        studies.filter_map(|study| Some((&study.name, study.overall.as_ref()?))).collect();
    let names = variants.iter().flat_map(|(name, _)| [name.to_string(), format!("{name} share")]);
    let header = ["t".into()].into_iter().chain(names);
    let mut table = Table::new("curve", "c(t): tests still consistent after period t", header);
    add_sentence(&mut table.caption, no_plan::by_variant(section));
    for t in 0..section.periods as usize {
        let cells = variants
            .iter()
            .flat_map(|(_, tests)| [Count(tests.curve[t]), Number(tests.shares[t], 3)]);
        table.row(&t.to_string(), Some(cells.collect()));
    }
    (!variants.is_empty()).then_some(table)
}
