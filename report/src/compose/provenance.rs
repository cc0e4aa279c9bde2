//! The report's last part: what is needed to repeat the experiment, and the CPU time that it took.

use tourlab_heuristics::Parameters;

use crate::Report;
use crate::document::Value::{Blank, Count, Missing, Number, Text};
use crate::document::{Block, Table};
use crate::model::{FleetFacts, Section};
use crate::wording::Wording;

/// Enough of a hash to tell instances or programs apart. The JSON and the views have all of it.
const HASH_DIGITS: usize = 32;

pub(super) fn blocks(report: &Report) -> Vec<Block> {
    let mut origin = format!(
        "Seed {}, tourlab {}, {:.1} s of CPU time.",
        report.settings.seed, report.product_version, report.cpu_seconds
    );
    if report.report_version != report.product_version {
        origin += &format!(" This report is by tourlab {}.", report.report_version);
    }
    origin += &report.wording().fit(
        " The file below gives the same lengths on any machine, as long as no time limit or time \
         budget ends a solve, and any external solver repeats from its seed.",
    );
    let mut blocks = vec![
        Block::Heading(2, "How to repeat it".into()),
        Block::Paragraph(origin),
        Block::Code(report.resolved.trim_end().into()),
    ];
    let tables = [heuristics(report), programs(report), instances(report), workers(report)];
    blocks.extend(tables.into_iter().filter(|table| !table.rows.is_empty()).map(Block::Table));
    blocks
}

fn heuristics(report: &Report) -> Table {
    let header = ["heuristic", "kind", "version", "parameters"];
    let mut table = Table::new("heuristics", "Heuristics", header);
    let mut add = |label: &str, kind: &str, version: u32, parameters: &Parameters| {
        let set = parameters
            .iter()
            .filter(|(_, value)| value.as_object().is_none_or(|table| !table.is_empty()));
        let parameters = Vec::from_iter(set.map(|(key, value)| format!("{key}={value}")));
        table.row(
            label,
            Some(vec![Text(kind.into()), Count(version.into()), Text(parameters.join(" "))]),
        );
    };
    match &report.benchmark {
        Some(benchmark) => {
            for one in &benchmark.heuristics {
                add(&one.heuristic, &one.kind, one.version, &one.parameters);
            }
        }
        None => {
            for same_heuristic in report.sections.chunk_by(|a, b| a.heuristic == b.heuristic) {
                let Section { heuristic, kind, version, parameters, .. } = &same_heuristic[0];
                add(heuristic, kind, *version, parameters);
            }
        }
    }
    table
}

fn programs(report: &Report) -> Table {
    let caption =
        "External programs, by the digest of each and of the files that its command names";
    let mut table = Table::new("programs", caption, ["solver", "digest", "solves"]);
    for program in &report.programs {
        let digest = Text(program.digest.chars().take(HASH_DIGITS).collect());
        table.row(&program.solver, Some(vec![digest, Count(program.solves)]));
    }
    if report.programs.iter().any(|program| program.version.is_some()) {
        table.add_column(
            "version",
            report.programs.iter().map(|program| program.version.clone().map_or(Blank, Text)),
        );
    }
    table
}

fn instances(report: &Report) -> Table {
    let caption = format!("Instances, with the first {HASH_DIGITS} digits of their content's hash");
    let mut table = Table::new("instances", caption, ["instance"]);
    let instances = report.instances();
    let each = || instances.iter();
    each().for_each(|instance| table.row(&instance.name, Some(Vec::new())));
    let fleets = || each().map(|instance| instance.fleet.as_ref());
    if fleets().any(|fleet| fleet.is_some()) {
        let problem = |fleet: &FleetFacts| fleet.problem.clone().unwrap_or("fleet".into());
        table
            .add_column("problem", fleets().map(|fleet| Text(fleet.map_or("TSP".into(), problem))));
        let sizes = |fleet: &FleetFacts| [fleet.customers, fleet.depots, fleet.vehicles];
        for (index, name) in ["customers", "depots", "vehicles available"].into_iter().enumerate() {
            let size = |fleet| sizes(fleet)[index].map_or(Missing, Count);
            table.add_column(name, fleets().map(|fleet| fleet.map_or(Blank, size)));
        }
    }
    if each().any(|instance| instance.is_inventory()) {
        let days = fleets().map(|fleet| fleet.and_then(|fleet| fleet.days));
        table.add_column("days", days.map(|days| days.map_or(Blank, |days| Count(days.into()))));
    }
    let cities = each().map(|instance| Count(instance.cities.into()));
    match report.wording() {
        Wording::Tours => table.add_column("cities", cities),
        Wording::Fleets => table.add_csv_column("cities", cities),
    }
    let hashes = each().map(|instance| Text(instance.hash.chars().take(HASH_DIGITS).collect()));
    table.add_column("hash", hashes);
    table
}

fn workers(report: &Report) -> Table {
    let header = ["worker", "threads", "solves", "CPU seconds"];
    let mut table = Table::new("workers", "Machines", header);
    let cells = |threads, solves, seconds| vec![Count(threads), Count(solves), Number(seconds, 1)];
    let mut threads = 0;
    let mut solves = 0;
    for worker in &report.workers {
        table.row(
            &worker.name,
            Some(cells(worker.threads.into(), worker.solves, worker.cpu_seconds)),
        );
        threads += u64::from(worker.threads);
        solves += worker.solves;
    }
    table.total("all", cells(threads, solves, report.cpu_seconds));
    table
}
