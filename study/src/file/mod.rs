//! Reading an experiment file. Every key is checked, and every error names its line.

mod benchmark;
mod resolved;
mod schema;
mod sweep;
mod table;

use std::path::Path;

use tourlab_problem::{Choices, InputError, ReadOptions, Seed, Text, nearest_word, read_settings};

use crate::benchmark::Limit;
use crate::experiment::{Entry, Keyword};
use crate::{BudgetKind, Consistency, Control, EqualBudget, Experiment, Studies, Variant};
pub(crate) use resolved::{list, words};
use table::{Document, Item, Table};

/// Far above real use, and low enough that no count overflows.
const LARGEST_COUNT: u32 = 1_000_000_000;

/// T where nobody sets it, as in the paper. The command line shares it, and it is no part of the API.
#[doc(hidden)]
pub const USUAL_PERIODS: u32 = 5;

const KEYS: &[&str] = &[
    "name",
    "seed",
    "instances",
    "periods",
    "solutions",
    "heuristics",
    "consistency",
    "adaptation",
    "equal_budget",
    "benchmark",
];

impl Experiment {
    /// Reads and checks a file, and gives its text too.
    pub fn read(path: &Path) -> Result<(Self, String), InputError> {
        let Text { content, guess } = read_settings(path)?;
        Ok((
            Self { encoding_warning: guess, ..Self::parse(&path.display().to_string(), &content)? },
            content,
        ))
    }

    /// Checks the text of an experiment. `file` is only for messages.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        let document = Document::parse(file, text)?;
        let top = document.top();
        top.allow_only(KEYS)?;
        let counts = |key, least, default| match top.get(key) {
            Some(item) => item.distinct(|item| item.count(least)),
            None => Ok(vec![default]),
        };
        let instances = top.require("instances", r#"instances = ["uniform:50", "data/*.tsp"]"#)?;
        let heuristics =
            top.require("heuristics", r#"a table [heuristics.ga] with kind = "ga""#)?;
        let seed = top.get("seed").map_or(Ok(1), |seed| seed.whole_number(0, i64::MAX))?;
        let experiment = Self {
            name: top.require("name", r#"name = "my-experiment""#)?.name()?,
            seed: Seed(seed.unsigned_abs()),
            instances: instances.each(entry)?,
            periods: counts("periods", 2, USUAL_PERIODS)?,
            solutions: counts("solutions", 1, 20)?,
            sweeps: sweep::read_all(&heuristics)?,
            studies: studies(&top)?,
            benchmark: top
                .get("benchmark")
                .map(|item| benchmark::read(item.table()?))
                .transpose()?,
            routes: consistency_key(&top, "routes")?.map(|routes| routes.count(1)).transpose()?,
            probe_with: consistency_key(&top, "probe_with")?
                .map(|label| label.text().map(String::from))
                .transpose()?,
            file: file.to_owned(),
            lines: top.lines(),
            encoding_warning: None,
        };
        experiment.check_budget()?;
        experiment.check_prober()?;
        Ok(experiment)
    }

    fn check_prober(&self) -> Result<(), InputError> {
        let Some(wanted) = self.probe_with.as_ref().filter(|_| self.prober().is_none()) else {
            return Ok(());
        };
        let labels = self.heuristics().map(|(label, _)| &**label);
        let sweep = self.sweeps.iter().find(|sweep| sweep.name == *wanted);
        let cure = match sweep {
            Some(sweep) => {
                format!("it is a sweep; name one point, as \"{}\"", sweep.heuristics[0].0)
            }
            None => format!(
                "add a table [heuristics.{wanted}], or did you mean `{}`?",
                nearest_word(wanted, labels).unwrap_or_default()
            ),
        };
        let cause = format!("`probe_with` is `{wanted}`, which labels no heuristic of the file");
        Err(self.error("consistency.probe_with", cause, cure))
    }

    fn check_budget(&self) -> Result<(), InputError> {
        let budget = self.studies.equal_budget.as_ref().map(|study| study.budget);
        let limit = self.benchmark.as_ref().map(|benchmark| benchmark.limit);
        let Some(external) = self.sweeps.iter().find(|sweep| sweep.first().solver().is_some())
        else {
            return Ok(());
        };
        let cause = format!("the budget is work, and the external `{}` counts none", external.name);
        if budget == Some(BudgetKind::Work) {
            return Err(self.error("equal_budget.budget", cause, r#"set budget = "time""#));
        }
        if let Some(Limit::Work(_)) = limit {
            return Err(self.error("benchmark.work", cause, "set `time_limit` in its place"));
        }
        Ok(())
    }
}

fn entry(item: &Item) -> Result<Entry, InputError> {
    let line = item.line();
    let Ok(table) = item.table() else {
        return Ok(Entry { path: item.text()?.into(), options: ReadOptions::default(), line });
    };
    let keys = [
        "path",
        "columns",
        "depot",
        "end",
        "rounding",
        "vehicles",
        "capacity",
        "vehicle_cost",
        "speed",
    ];
    let file_keys = ReadOptions::FILE_KEYS.map(|(key, _)| key);
    table.allow_only(&[&keys[..], &file_keys].concat())?;
    let columns = table.get("columns").map(|columns| columns.each(Item::label)).transpose()?;
    let choices = Choices {
        columns: columns.map(|columns| columns.join(",")),
        depot: table.get("depot").map(|depot| depot.label()).transpose()?,
    };
    let end = table.get("end").map(|end| end.label()).transpose()?;
    let mut options = ReadOptions::from(choices).with_end(end);
    let value = |key| table.get(key).map(|item| item.number_or_text()).transpose();
    options.rounding = value("rounding")?;
    options.vehicles = value("vehicles")?;
    options.vehicle_cost = value("vehicle_cost")?;
    options.speed = value("speed")?;
    for (key, value) in file_keys.into_iter().zip(options.file_values()) {
        *value = table.get(key).map(|item| item.text().map(String::from)).transpose()?;
    }
    let capacity =
        table.get("capacity").map(|parts| parts.each(Item::number_or_text)).transpose()?;
    options.capacity = capacity.map(|parts| parts.join(","));
    Ok(Entry {
        path: table.require("path", r#"path = "stops.csv""#)?.text()?.into(),
        options,
        line,
    })
}

fn studies(top: &Table) -> Result<Studies, InputError> {
    let table = |key| top.get(key).map(|item| item.table()).transpose();
    let adaptation = |table: Table| table.allow_only(&["runs"]).and_then(|()| runs(&table));
    let studies = Studies {
        consistency: table("consistency")?.map(consistency).transpose()?,
        adaptation_runs: table("adaptation")?.map(adaptation).transpose()?,
        equal_budget: table("equal_budget")?.map(equal_budget).transpose()?,
    };
    if studies == Studies::default() && top.get("benchmark").is_none() {
        let cure = "add a [consistency], [adaptation], [equal_budget] or [benchmark] table";
        return Err(top.error("there is no study to run".into(), cure).at(1));
    }
    Ok(studies)
}

fn consistency(table: Table) -> Result<Consistency, InputError> {
    table.allow_only(&["trials", "variants", "probe_solves", "probe_with", "routes"])?;
    let count = |key, default| table.get(key).map_or(Ok(default), |item| item.count(1));
    Ok(Consistency {
        trials: count("trials", 5)?,
        variants: choices::<Variant>(table.get("variants"))?,
        probe_solves: count("probe_solves", 1)?,
    })
}

fn consistency_key<'a>(top: &Table<'a>, key: &str) -> Result<Option<Item<'a>>, InputError> {
    let Some(study) = top.get("consistency") else { return Ok(None) };
    Ok(study.table()?.get(key))
}

fn equal_budget(table: Table) -> Result<EqualBudget, InputError> {
    table.allow_only(&["runs", "budget", "controls"])?;
    Ok(EqualBudget {
        runs: runs(&table)?,
        budget: table.get("budget").map_or(Ok(BudgetKind::Work), |item| item.choice())?,
        controls: choices::<Control>(table.get("controls"))?,
    })
}

fn runs(table: &Table) -> Result<u32, InputError> {
    table.require("runs", "runs = 100")?.count(1)
}

/// The listed choices, or all of them.
fn choices<W: Keyword>(item: Option<Item>) -> Result<Vec<W>, InputError> {
    let all = || Ok(W::ALL.iter().map(|&(choice, _)| choice).collect());
    item.map_or_else(all, |item| item.distinct(Item::choice))
}
