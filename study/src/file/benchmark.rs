//! The `[benchmark]` table.

use std::time::Duration;

use tourlab_problem::InputError;

use super::table::{Item, Table};
use crate::benchmark::{Benchmark, BestKnown, Limit};

pub(super) const DEFAULT_RUNS: u32 = 10;

const LIMITS: [&str; 3] = ["time_limit", "time_per_city", "work"];

pub(super) fn read(table: Table) -> Result<Benchmark, InputError> {
    table.allow_only(&[&["runs"], &LIMITS[..], &["best_known"]].concat())?;
    Ok(Benchmark {
        runs: table.get("runs").map_or(Ok(DEFAULT_RUNS), |runs| runs.count(1))?,
        limit: limit(&table)?,
        best_known: match table.get("best_known") {
            Some(item) => best_known(&item)?,
            None => BestKnown::ByInstance(Default::default()),
        },
    })
}

fn limit(table: &Table) -> Result<Limit, InputError> {
    let mut given = table.items().filter(|(key, _)| LIMITS.contains(key));
    let Some((key, item)) = given.next() else {
        let cure = r#"add time_limit = "10s", time_per_city = "10ms" or work = 1_000_000"#;
        return Err(table.error("the benchmark has no limit".into(), cure));
    };
    if let Some((other, item)) = given.next() {
        let cause = format!("the benchmark has both `{key}` and `{other}`");
        return Err(item.error(cause, "remove one of the two"));
    }
    Ok(match key {
        "time_limit" => Limit::Time(item.time(Duration::from_millis(1))?),
        "time_per_city" => Limit::TimePerCity(item.time(Duration::from_micros(1))?),
        _ => Limit::Work(item.whole_number(1, i64::MAX)?.unsigned_abs()),
    })
}

fn best_known(item: &Item) -> Result<BestKnown, InputError> {
    let Ok(table) = item.table() else { return Ok(BestKnown::File(item.text()?.into())) };
    let lengths = table.items().map(|(name, item)| Ok((name.into(), item.number()?)));
    lengths.collect::<Result<_, _>>().map(BestKnown::ByInstance)
}
