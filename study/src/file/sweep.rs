//! The `[heuristics.NAME]` tables, and the sweeps that lists in them stand for.

use std::collections::HashSet;

use serde_json::Value;
use tourlab_heuristics::{ParameterError, Parameters, Spec};
use tourlab_problem::{InputError, nearest_word};

use super::table::{Item, Table, cure_for_misplaced_key};
use crate::experiment::Sweep;

/// Lists multiply, so a few short ones can ask for more heuristics than anyone could run.
const MOST_HEURISTICS: usize = 10_000;

pub(super) fn read_all(item: &Item) -> Result<Vec<Sweep>, InputError> {
    let mut sweeps = Vec::new();
    let mut labels = HashSet::new();
    for (name, item) in item.table()?.items() {
        let table = item.table().map_err(|error| InputError {
            cure: "give each heuristic a table with a label, such as [heuristics.ga]".into(),
            ..error
        })?;
        let sweep = read(name, &table, MOST_HEURISTICS - labels.len())?;
        for (label, _) in &sweep.heuristics {
            if !labels.insert(label.clone()) {
                let cause = format!("two heuristics have the label `{label}`");
                return Err(item.error(cause, "rename one of the tables"));
            }
        }
        sweeps.push(sweep);
    }
    if sweeps.is_empty() {
        let cure = r#"add a table [heuristics.ga] with kind = "ga""#;
        return Err(item.error("there is no heuristic".into(), cure));
    }
    Ok(sweeps)
}

fn read(name: &str, table: &Table, most_heuristics: usize) -> Result<Sweep, InputError> {
    let kind = kind(table)?;
    let items = items(table)?;
    let size = items
        .iter()
        .fold(1usize, |size, (_, item)| size.saturating_mul(item.count_values().max(1)));
    if size > most_heuristics {
        let cause = format!("the sweeps come to more than {MOST_HEURISTICS} heuristics");
        return Err(table.error(cause, "shorten the lists, or split the experiment"));
    }
    let mut fixed = Parameters::new();
    let mut swept = Vec::new();
    for (key, item) in &items {
        if item.is_list() {
            swept.push((key.to_owned(), item.distinct(Item::scalar)?));
        } else {
            fixed.insert(key.to_owned(), item.scalar()?);
        }
    }
    let mut heuristics = Vec::new();
    let mut identities = HashSet::new();
    for choice in (0..size).map(|index| combination(&swept, index)) {
        let label = label(name, &choice);
        let parameters = fixed.clone().into_iter().chain(choice).collect();
        let spec =
            Spec::new(kind, parameters).map_err(|error| error_at_key(table, &items, error))?;
        if !identities.insert(spec.identity()) {
            let cause = format!("`{label}` comes twice in the sweep");
            return Err(table.error(cause, "remove the repeated value"));
        }
        heuristics.push((label, spec));
    }
    Ok(Sweep { name: name.to_owned(), swept, heuristics })
}

/// The keys other than `kind`. The entries of `parameters` come last, as a written file has them.
fn items<'a>(table: &Table<'a>) -> Result<Vec<(String, Item<'a>)>, InputError> {
    let own = table.items().filter(|(key, _)| !["kind", "parameters"].contains(key));
    let mut items = Vec::from_iter(own.map(|(key, item)| (key.to_owned(), item)));
    if let Some(parameters) = table.get("parameters") {
        let entries = parameters.table()?;
        items.extend(entries.items().map(|(key, item)| (format!("parameters.{key}"), item)));
    }
    Ok(items)
}

fn kind<'a>(table: &Table<'a>) -> Result<&'a str, InputError> {
    let kinds: Vec<&str> = tourlab_heuristics::kinds().map(|(kind, _)| kind).collect();
    let example = format!(r#"kind = "ga", or another of {}"#, kinds.join(", "));
    let missing = |error: InputError| {
        let near = nearest_word("kind", table.items().map(|(key, _)| key));
        match near.filter(|near| near.to_lowercase().starts_with('k') && near.len() <= 5) {
            Some(near) => table.get(near).map_or(error, |item| {
                item.error(format!("unknown key `{near}`"), "did you mean `kind`?")
            }),
            None => error,
        }
    };
    table.require("kind", &example).map_err(missing)?.text()
}

fn error_at_key(table: &Table, items: &[(String, Item)], error: ParameterError) -> InputError {
    let ParameterError { key, cause, cure } = error;
    let listed = items.iter().find(|(other, _)| *other == key).map(|(_, item)| item.clone());
    match listed.or_else(|| table.get(&key)) {
        Some(item) => item.error(cause, cure_for_misplaced_key(&key).unwrap_or(cure)),
        None => table.error(cause, cure),
    }
}

/// One choice of a value for each key. The last key changes fastest with `index`.
fn combination(swept: &[(String, Vec<Value>)], mut index: usize) -> Vec<(String, Value)> {
    let mut choice = Vec::new();
    for (key, values) in swept.iter().rev() {
        choice.push((key.clone(), values[index % values.len()].clone()));
        index /= values.len();
    }
    choice.reverse();
    choice
}

fn label(name: &str, choice: &[(String, Value)]) -> String {
    let setting = |(key, value): &(String, Value)| {
        let key = key.strip_prefix("parameters.").unwrap_or(key);
        match value {
            Value::String(text) => format!("{key}={text}"),
            other => format!("{key}={other}"),
        }
    };
    match choice {
        [] => name.to_owned(),
        _ => format!("{name}[{}]", choice.iter().map(setting).collect::<Vec<_>>().join(",")),
    }
}
