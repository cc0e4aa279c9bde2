//! Which sections belong to one sweep, and what it varies.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tourlab_heuristics::Parameters;

use super::Section;

/// The sections that come from one `[heuristics.NAME]` table, if there are several.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Sweep {
    /// The table's name.
    pub heuristic: String,
    /// What varies: the heuristic's parameters, then `periods` and `solutions`.
    pub swept: Vec<String>,
    pub points: Vec<Point>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Point {
    /// The index of its section in the report.
    pub section: usize,
    /// A number, string or boolean for each of the swept names.
    pub values: Vec<Value>,
}

/// `tables` gives the table that each label comes from.
pub(super) fn sweeps(sections: &[Section], tables: &HashMap<String, String>) -> Vec<Sweep> {
    let table =
        |index: usize| tables.get(&sections[index].heuristic).unwrap_or(&sections[index].heuristic);
    let indices: Vec<usize> = (0..sections.len()).collect();
    let groups = indices.chunk_by(|&a, &b| table(a) == table(b)).filter(|group| group.len() > 1);
    let sweep = |group: &[usize]| {
        let first = &sections[group[0]];
        let of_solver = first.solver_parameters().into_iter().flat_map(|table| table.keys());
        let of_solver = Vec::from_iter(of_solver.map(|name| format!("parameters.{name}")));
        let own = first.parameters.keys().filter(|name| *name != "parameters");
        let names = own.chain(&of_solver).map(String::as_str).chain(["periods", "solutions"]);
        let varies = |name: &&str| {
            group.iter().any(|&index| sections[index].setting(name) != first.setting(name))
        };
        let swept: Vec<String> = names.filter(varies).map(String::from).collect();
        let point = |&section: &usize| Point {
            section,
            values: swept.iter().map(|name| sections[section].setting(name)).collect(),
        };
        let points = group.iter().map(point).collect();
        Sweep { heuristic: table(group[0]).clone(), swept, points }
    };
    groups.map(sweep).collect()
}

impl Section {
    /// An external solver's own.
    fn solver_parameters(&self) -> Option<&Parameters> {
        self.parameters.get("parameters")?.as_object()
    }

    fn setting(&self, name: &str) -> Value {
        if let Some((name, table)) = name.strip_prefix("parameters.").zip(self.solver_parameters())
        {
            return table.get(name).cloned().unwrap_or_default();
        }
        match name {
            "periods" => self.periods.into(),
            "solutions" => self.solutions.into(),
            _ => self.parameters.get(name).cloned().unwrap_or_default(),
        }
    }
}
