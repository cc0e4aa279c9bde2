//! A JSON Schema of the experiment file, for editors.
//!
//! It accepts whatever the reader does. The reader refuses more, since it sees the instances and
//! how values bear on each other. Parameters come from the heuristics' own types, and words and
//! defaults from the reader. A test holds the remaining keys to the reader's.

use serde_json::{Value, json};

use super::LARGEST_COUNT;
use super::benchmark::DEFAULT_RUNS;
use crate::experiment::Keyword;
use crate::{BudgetKind, Control, Experiment, Variant};

/// An experiment that leaves out all that has a default, so that parsing it gives the defaults.
const MINIMAL: &str = "name = 'e'\ninstances = 'e'\nheuristics.ga.kind = 'ga'\n\
                    consistency = {}\nadaptation.runs = 1\nequal_budget.runs = 1";

impl Experiment {
    /// A JSON Schema of the file, in draft 7, which editors know best.
    pub fn schema() -> Value {
        let minimal = Self::parse("", MINIMAL).expect("it is a whole experiment");
        let consistency = minimal.studies.consistency.expect("it has this study");
        let equal_budget = minimal.studies.equal_budget.expect("it has this study");
        let kinds: Vec<Value> = tourlab_heuristics::parameter_schemas().map(heuristic).collect();
        let keys = json!({
            "name": {
                "description": "The experiment's name in the database.",
                "type": "string", "minLength": 1, "maxLength": 200,
            },
            "seed": {
                "description": "The root of every solve's seed.",
                "type": "integer", "minimum": 0, "maximum": i64::MAX, "default": minimal.seed.0,
            },
            "instances": one_or_list(instance()),
            "periods": one_or_list(with_default(
                count(2, "T, the periods of a route. A list is a sweep."),
                minimal.periods[0],
            )),
            "solutions": one_or_list(with_default(
                count(1, "N, the solves of a period. A list is a sweep."),
                minimal.solutions[0],
            )),
            "heuristics": {
                "description": "A table for each heuristic, whose key is its label in reports.",
                "type": "object", "minProperties": 1, "additionalProperties": { "oneOf": kinds },
            },
            "consistency": table("Measures the time consistency con_H.", &[], json!({
                "trials": with_default(count(1, "M, the tests of each route."), consistency.trials),
                "variants": with_default(
                    one_or_list(choice::<Variant>("The routes to test.")),
                    words(consistency.variants),
                ),
                "probe_solves": with_default(
                    count(1, "A probe is the best of so many solves."),
                    consistency.probe_solves,
                ),
                "probe_with": {
                    "description": "The label of the heuristic that makes the probes. The default \
                                    is the one that is tested.",
                    "type": "string",
                },
                "routes": count(1, "R, the routes of each variant to test. The default is N."),
            })),
            "adaptation": table("Measures how much adaptation shortens routes.", &["runs"], json!({
                "runs": count(1, "Adaptation runs on each instance."),
            })),
            "equal_budget": table("Gives controls what adaptation spent.", &["runs"], json!({
                "runs": count(1, "Runs of each control on each instance."),
                "budget": with_default(
                    choice::<BudgetKind>("What is equal: work, which repeats, or CPU time."),
                    equal_budget.budget.word(),
                ),
                "controls": with_default(
                    one_or_list(choice::<Control>("What adaptation is held against.")),
                    words(equal_budget.controls),
                ),
            })),
            "benchmark": benchmark(),
        });
        let mut top = table("A tourlab experiment.", &["name", "instances", "heuristics"], keys);
        let studies = ["consistency", "adaptation", "equal_budget", "benchmark"];
        top["anyOf"] = studies.map(|study| json!({ "required": [study] })).into();
        top["$schema"] = "http://json-schema.org/draft-07/schema#".into();
        top
    }
}

fn benchmark() -> Value {
    let time = |about| json!({ "description": about, "type": ["number", "string"] });
    let keys = json!({
        "runs": with_default(count(1, "Seeds, for each heuristic and instance."), DEFAULT_RUNS),
        "time_limit": time("The CPU time of one solve: seconds, or text such as \"10s\"."),
        "time_per_city": time("The same, for each city of the instance."),
        "work": {
            "description": "The work of one solve, which repeats but differs between kinds.",
            "type": "integer", "minimum": 1,
        },
        "best_known": {
            "description": "A CSV file of instance,length, or a table of lengths by instance.",
            "type": ["string", "object"], "additionalProperties": { "type": "number" },
        },
    });
    let mut benchmark = table("Compares the heuristics at one limit.", &[], keys);
    let limits = ["time_limit", "time_per_city", "work"];
    benchmark["oneOf"] = limits.map(|limit| json!({ "required": [limit] })).into();
    benchmark
}

fn instance() -> Value {
    let label = |about| json!({ "description": about, "type": ["string", "integer"] });
    let amount =
        |about| json!({ "description": about, "type": ["number", "string"], "minimum": 0 });
    let mut keys = json!({
        "path": { "description": "A file or a pattern, relative to this file.", "type": "string" },
        "columns": one_or_list(label("Which columns to read, as in --columns.")),
        "depot": label("The id or name of the city where routes start, or with `end`, \"any\"."),
        "end": label("The id or name of the city where routes end and do not return, or \"any\"."),
        "rounding": {
            "description": "Of vehicles' distances and times from coordinates.",
            "enum": ["nearest", "tenths", "thousandths", "exact"],
        },
        "vehicles": label("The most vehicles at each depot."),
        "capacity": one_or_list(amount("Of each vehicle, for each kind of load.")),
        "vehicle_cost": amount("Of each vehicle that is used."),
        "speed": amount("In km/h, for a table of stops."),
    });
    for (key, about) in tourlab_problem::ReadOptions::FILE_KEYS {
        keys[key] = json!({ "description": about, "type": "string" });
    }
    json!({
        "description": "P: paths, patterns, tsplib:NAME, uniform:CITIES[:SEED], \
                        clustered:CITIES[:SEED], cvrp:CUSTOMERS[:SEED] or vrptw:CUSTOMERS[:SEED].",
        "anyOf": [{ "type": "string" }, table("A file, and how to read it.", &["path"], keys)],
    })
}

fn heuristic((kind, mut parameters): (&str, Value)) -> Value {
    let mut keys = json!({ "kind": { "description": parameters["description"], "const": kind } });
    for (key, value) in parameters["properties"].as_object_mut().into_iter().flatten() {
        // Rust's names for number types are no formats that a validator knows.
        value.as_object_mut().map(|value| value.shift_remove("format"));
        if value["type"] == "object" {
            value["additionalProperties"] =
                one_or_list(json!({ "type": ["number", "string", "boolean"] }));
            keys[key] = value.take();
        } else {
            keys[key] = one_or_list(value.take());
        }
    }
    let required = parameters["required"].as_array().into_iter().flatten();
    let required: Vec<&str> = required.filter_map(Value::as_str).chain(["kind"]).collect();
    table(parameters["description"].as_str().unwrap_or(kind), &required, keys)
}

fn table(description: &str, required: &[&str], keys: Value) -> Value {
    json!({
        "description": description, "type": "object", "properties": keys, "required": required,
        "additionalProperties": false,
    })
}

fn count(least: u32, description: &str) -> Value {
    json!({ "description": description, "type": "integer", "minimum": least, "maximum": LARGEST_COUNT })
}

fn choice<W: Keyword>(description: &str) -> Value {
    json!({ "description": description, "enum": words(W::ALL.iter().map(|&(choice, _)| choice)) })
}

fn words<W: Keyword>(choices: impl IntoIterator<Item = W>) -> Value {
    choices.into_iter().map(Keyword::word).collect()
}

fn with_default(mut schema: Value, default: impl Into<Value>) -> Value {
    schema["default"] = default.into();
    schema
}

/// The description and the default move to the outside, where editors look for them.
fn one_or_list(mut one: Value) -> Value {
    let take = |note| one.as_object_mut()?.shift_remove_entry(note);
    let mut either: Value = ["description", "default"].into_iter().filter_map(take).collect();
    let list = json!({ "type": "array", "items": one, "minItems": 1, "uniqueItems": true });
    either["anyOf"] = json!([one, list]);
    either
}

#[cfg(test)]
mod tests {
    use tourlab_heuristics::{Parameters, Spec};

    use super::*;

    fn keys(table: &Value) -> Vec<&str> {
        table["properties"].as_object().unwrap().keys().map(String::as_str).collect()
    }

    #[test]
    fn each_table_has_the_keys_that_the_reader_knows() {
        let schema = Experiment::schema();
        let top = &schema["properties"];
        let instance = &top["instances"]["anyOf"][0]["anyOf"][1];
        for (table, text) in [
            (&schema, format!("{MINIMAL}\nodd = 1")),
            (instance, MINIMAL.replace("instances = 'e'", "instances = [{ path = 'e', odd = 1 }]")),
            (&top["consistency"], MINIMAL.replace("{}", "{ odd = 1 }")),
            (&top["adaptation"], format!("{MINIMAL}\nadaptation.odd = 1")),
            (&top["equal_budget"], format!("{MINIMAL}\nequal_budget.odd = 1")),
            (&top["benchmark"], format!("{MINIMAL}\nbenchmark.odd = 1")),
        ] {
            let cure = Experiment::parse("", &text).unwrap_err().cure;
            assert!(cure.ends_with(&format!("Known: {}", keys(table).join(", "))), "{cure}");
        }
    }

    #[test]
    fn each_parameter_is_described_and_what_is_out_of_its_range_is_refused() {
        let mut bounds = 0;
        for (kind, schema) in tourlab_heuristics::parameter_schemas() {
            assert!(schema["description"].is_string(), "{kind}");
            for (key, value) in schema["properties"].as_object().into_iter().flatten() {
                assert!(value["description"].is_string(), "{kind}.{key}");
                for (side, outward) in [("minimum", -1), ("maximum", 1)] {
                    let Some(bound) = value[side].as_f64() else { continue };
                    let beyond = match value["type"] == "integer" {
                        true => json!(bound as i64 + outward),
                        false => json!(bound + 1e-9 * outward as f64),
                    };
                    let given = Parameters::from_iter([(key.clone(), beyond)]);
                    assert!(Spec::new(kind, given).is_err(), "the {side} of {kind}.{key}");
                    bounds += 1;
                }
            }
        }
        assert!(bounds > 40, "{bounds}");
    }
}
