//! What `--adapt` prints of its periods. A length that there is none of is null, or `none`.

use serde_json::{Value, json};
use tourlab_problem::Length;
use tourlab_study::Series;

use super::driver::{History, Period};
use crate::output;

impl History {
    /// The keys that the JSON of `solve` and `replan` begins with.
    pub(super) fn json(&self, series: &Series, seed: u64) -> Value {
        let scale = series.instance().scale();
        let or_null = |length: Option<Length>| json!(length.map(|length| scale.json(length)));
        let mut object = json!({
            "instance": series.member.name, "heuristic": series.label, "seed": seed,
            "cities": series.instance().cities(),
        });
        if let Some((plain, best_of_n)) = self.start {
            object["plain"] = or_null(plain);
            object["best_of_n"] = scale.json(best_of_n);
        }
        if series.periods > 1 {
            object["periods"] = Value::from_iter(self.periods.iter().map(|period| {
                json!({
                    "period": period.period, "visited": period.visited,
                    "planned_length": or_null(period.planned), "found_length": or_null(period.found),
                    "adopted": period.is_adopted, "gain": or_null(gain(period)),
                })
            }));
        }
        object
    }

    /// The paragraphs that their text begins with. Without `--adapt` it is empty.
    pub(super) fn text(&self, series: &Series) -> String {
        let scale = series.instance().scale();
        let show =
            |length: Option<Length>| length.map_or("none".into(), |length| scale.show(length));
        let mut text = String::new();
        if let Some((plain, best_of_n)) = self.start {
            text += &format!(
                "plain {}, best of {} {}\n\n",
                show(plain),
                series.solutions,
                scale.show(best_of_n)
            );
        }
        if !self.periods.is_empty() {
            let row = |period: &Period| {
                let lengths = [period.planned, period.found, gain(period)].map(show);
                [period.period.to_string(), period.visited.to_string()]
                    .into_iter()
                    .chain(lengths)
                    .collect()
            };
            let done = if series.instance().inventory().is_some() { "days" } else { "visited" };
            let header = ["period", done, "planned", "found", "gain"];
            text +=
                &(output::table(&header, &Vec::from_iter(self.periods.iter().map(row))) + "\n\n");
        }
        text
    }
}

fn gain(period: &Period) -> Option<Length> {
    let planned = period.planned?;
    Some(period.found.map_or(Length(0), |found| planned - found).max(Length(0)))
}
