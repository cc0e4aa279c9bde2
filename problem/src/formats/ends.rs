//! Finds the cities that a user names as the depot and as the end of routes.
//!
//! `any` means wherever is best, unless a city has that id or name.

use crate::error::{Diagnostic, nearest_word, quoted};
use crate::formats::fleet::refuse_fleet_options;
use crate::formats::{Loaded, ReadOptions};
use crate::model::City;

/// A suggestion for a mistyped name is sought among this many names, to keep the error quick.
const MAX_NAMES_SEARCHED: usize = 10_000;

impl Loaded {
    /// The same instance, with routes that start and end where the options say. The reader of
    /// any other problem than a tour has applied them already.
    pub(crate) fn with_ends(self, options: &ReadOptions) -> Result<Self, Diagnostic> {
        if !self.instance.is_tour() {
            return Ok(self);
        }
        refuse_fleet_options(options)?;
        let start = match &options.depot {
            Some(depot) => self.find_city("depot", depot)?,
            None => self.instance.start(),
        };
        let end = match &options.end {
            Some(end) => self.find_city("end", end)?,
            None if start.is_some() => start,
            None => {
                return Err(Diagnostic::new(
                    "the depot is `any`, but a round trip is as long wherever it starts",
                    "for a route that does not return, add `--end any` or `--end ID` (in an \
                     experiment, `end = \"any\"`); else leave out the depot",
                ));
            }
        };
        let instance = self.instance.with_ends(start, end).expect("both are its own cities");
        Ok(Self { instance, ..self })
    }

    /// The city that `text` names, or `None` for `any`. `role` is "depot" or "end", for messages.
    ///
    /// It tries an exact id first, then an exact name, then either of them in any case.
    pub(super) fn find_city(&self, role: &str, text: &str) -> Result<Option<City>, Diagnostic> {
        let text = text.trim();
        let lowercase = text.to_lowercase();
        let ids = self.instance.ids();
        let cities = || (0..self.instance.cities() as u32).map(City);
        let mut found = Vec::from_iter(ids.find(text));
        if found.is_empty() {
            found.extend(cities().filter(|&city| self.city_name(city) == Some(text)));
        }
        if found.is_empty() {
            let same = |other: &str| other.to_lowercase() == lowercase;
            let is_named = |&city: &City| self.city_name(city).is_some_and(same);
            found.extend(cities().filter(|city| is_named(city) || same(&ids.text(*city))));
        }
        match found[..] {
            [city] => Ok(Some(city)),
            [one, other, ..] => {
                let [one, other] = [one, other].map(|city| quoted(&ids.text(city)));
                let cause = format!("the {role} {} names several cities", quoted(text));
                Err(Diagnostic::new(cause, format!("give its id, such as {one} or {other}")))
            }
            [] if lowercase == "any" => Ok(None),
            [] => {
                let near = nearest_word(text, self.stops.names.iter().take(MAX_NAMES_SEARCHED));
                let near = near.map(|name| format!("did you mean {}? Or ", quoted(name)));
                let cause = format!("the {role} {} is not the id or name of a city", quoted(text));
                Err(Diagnostic::new(cause, near.unwrap_or_default() + &ids.advice()))
            }
        }
    }
}
