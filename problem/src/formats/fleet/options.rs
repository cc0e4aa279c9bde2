//! The user's options for a fleet, parsed. What they say overrides the file.

use std::collections::HashMap;

use super::draft::{Amounts, Distances, Draft, Rounding, Vehicles};
use crate::error::{Diagnostic, nearest_word, quoted};
use crate::formats::ReadOptions;
use crate::formats::limits::MAX_CUSTOMERS;
use crate::model::City;

#[derive(Default, PartialEq)]
pub(crate) struct FleetOptions {
    pub rounding: Option<Rounding>,
    pub vehicles: Option<usize>,
    pub capacity: Option<Vec<f64>>,
    vehicle_cost: Option<f64>,
    has_open_routes: bool,
}

impl FleetOptions {
    pub fn parse(options: &ReadOptions) -> Result<Self, Diagnostic> {
        if options.depot.is_some() {
            let cause = "it is a fleet's instance, which names its own depots";
            return Err(Diagnostic::new(cause, "leave out `depot`"));
        }
        let has_open_routes = match options.end.as_deref().map(str::trim) {
            None => false,
            Some(end) if end.eq_ignore_ascii_case("any") => true,
            Some(end) => {
                let cause = format!("a fleet's routes cannot be made to end at {}", quoted(end));
                let cure = "leave out `end`, or give `any` for routes that end at their last stop";
                return Err(Diagnostic::new(cause, cure));
            }
        };
        let capacity = |text: &str| {
            let parts: Option<Vec<f64>> = text.split(',').map(amount).collect();
            let cure = "give a number such as 200, or one for each kind of load, as in 200,1.5";
            parts.ok_or_else(|| invalid(text, "a capacity", cure))
        };
        let cost = |text: &str| {
            amount(text).ok_or_else(|| invalid(text, "a vehicle cost", "give a number from 0"))
        };
        Ok(Self {
            rounding: options.rounding.as_deref().map(rounding).transpose()?,
            vehicles: options.vehicles.as_deref().map(vehicles).transpose()?,
            capacity: options.capacity.as_deref().map(capacity).transpose()?,
            vehicle_cost: options.vehicle_cost.as_deref().map(cost).transpose()?,
            has_open_routes,
        })
    }

    pub fn apply(&self, draft: &mut Draft) -> Result<(), Diagnostic> {
        match (self.rounding, &mut draft.distances) {
            (None, _) => {}
            (Some(chosen), Distances::Straight(rounding, _)) => *rounding = chosen,
            (Some(_), Distances::Rule(name, ..)) => {
                draft.warnings.push(format!("`rounding` is ignored, as {name} has its own"));
            }
            (Some(_), Distances::Globe(_)) => {
                draft.warnings.push("`rounding` is ignored on the globe".into());
            }
            (Some(_), Distances::Matrix(..)) => {
                draft
                    .warnings
                    .push("`rounding` is ignored, as a matrix gives the distances".into());
            }
        }
        let capacity = self.capacity.as_deref().map(|parts| capacity(parts, draft)).transpose()?;
        for vehicles in &mut draft.vehicles {
            vehicles.capacity = capacity.or(vehicles.capacity);
            vehicles.fixed_cost = self.vehicle_cost.unwrap_or(vehicles.fixed_cost);
            vehicles.returns &= !self.has_open_routes;
        }
        // Vehicles that are listed one by one are mostly alike.
        draft.vehicles.dedup_by(|next, last| {
            let are_alike = Vehicles { count: last.count, ..*next } == *last;
            if are_alike {
                last.count = last.count.zip(next.count).map(|(last, next)| last + next);
            }
            are_alike
        });
        if let Some(count) = self.vehicles {
            set_count(&mut draft.vehicles, count);
        }
        Ok(())
    }
}

/// A depot whose vehicles are alike gets `count` of them. Where they differ, no more can be made
/// up, so it keeps its first `count`.
fn set_count(all: &mut Vec<Vehicles>, count: usize) {
    let mut alike: HashMap<City, Option<Vehicles>> = HashMap::new();
    for vehicles in all.iter().map(|vehicles| Vehicles { count: None, ..*vehicles }) {
        alike.entry(vehicles.depot).or_insert(Some(vehicles)).take_if(|first| *first != vehicles);
    }
    let mut left = HashMap::new();
    all.retain_mut(|vehicles| {
        let left = left.entry(vehicles.depot).or_insert(count);
        let available = vehicles.count.filter(|_| alike[&vehicles.depot].is_none());
        let kept = available.unwrap_or(count).min(*left);
        *left -= kept;
        vehicles.count = Some(kept);
        kept > 0
    });
}

fn capacity(parts: &[f64], draft: &Draft) -> Result<Amounts, Diagnostic> {
    match draft.load_kinds {
        0 => Err(Diagnostic::new("it has no demands", "leave out `capacity`")),
        kinds if kinds != parts.len() => Err(Diagnostic::new(
            format!("`capacity` has {} values, and each demand has {kinds}", parts.len()),
            "give one for each kind of load, with commas between them and none inside",
        )),
        _ => Ok(std::array::from_fn(|kind| parts.get(kind).copied().unwrap_or(0.0))),
    }
}

fn amount(text: &str) -> Option<f64> {
    let number: f64 = text.trim().parse().ok()?;
    (number.is_finite() && number >= 0.0).then_some(number.abs())
}

fn vehicles(text: &str) -> Result<usize, Diagnostic> {
    let count = text.trim().parse().ok().filter(|count| (1..=MAX_CUSTOMERS).contains(count));
    let cure = format!("give a whole number from 1 to {MAX_CUSTOMERS}");
    count.ok_or_else(|| invalid(text, "a number of vehicles", &cure))
}

fn rounding(text: &str) -> Result<Rounding, Diagnostic> {
    let is_named = |rounding: &Rounding| rounding.name().eq_ignore_ascii_case(text.trim());
    Rounding::ALL.into_iter().find(is_named).ok_or_else(|| {
        let names = Rounding::ALL.map(Rounding::name);
        let near = nearest_word(text, names).unwrap_or_default();
        invalid(text, "a rounding", &format!("did you mean {near}? Known: {}", names.join(", ")))
    })
}

fn invalid(text: &str, wanted: &str, cure: &str) -> Diagnostic {
    Diagnostic::new(format!("{} is not {wanted}", quoted(text)), cure)
}

/// Refuses the options of fleets, for an instance that is one tour.
pub(crate) fn refuse_fleet_options(options: &ReadOptions) -> Result<(), Diagnostic> {
    let Some((key, _)) = options.of_fleet().into_iter().find(|(_, value)| value.is_some()) else {
        return Ok(());
    };
    Err(Diagnostic::new(
        format!("it is read as one tour, and `{key}` is for fleets"),
        format!(
            "leave out --{}, or give a table of stops with --capacity, --vehicles or --fleet, or a \
             VRPLIB, Solomon, Cordeau, Li & Lim, Sartori or TSPTW file",
            key.replace('_', "-")
        ),
    ))
}
