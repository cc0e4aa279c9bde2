//! An instance in the user's own numbers, and how it becomes one in whole steps under the user's options.

use std::sync::Arc;

use crate::error::Diagnostic;
use crate::formats::fleet::FleetOptions;
use crate::formats::fleet::draft::Rounding;
use crate::formats::{Loaded, ReadOptions};
use crate::model::inventory::{Content, Inventory, MAX_QUANTITY, Quantity, Store};
use crate::model::{Geometry, Ids, Length, Metric, Scale};

/// Costs keep at most so many decimals, and unrounded distances do too.
const MAX_DECIMALS: u8 = 6;

pub(crate) struct Place {
    pub id: i64,
    pub point: [f64; 2],
    /// The opening stock, the maximum, the minimum, and the daily use or production.
    pub stock: [Quantity; 4],
    pub holding_cost: f64,
    pub line: Option<usize>,
}

pub(crate) struct Draft {
    pub days: u32,
    pub vehicles: u32,
    pub capacity: Quantity,
    /// The depot first.
    pub places: Vec<Place>,
}

impl Draft {
    pub fn load(
        mut self,
        name: String,
        format: &str,
        given: &ReadOptions,
    ) -> Result<Loaded, Diagnostic> {
        let rounding = self.apply(given)?;
        let (metric, decimals, rule) = match rounding {
            Rounding::Nearest => (Metric::Euclidean, 0, "rounded to the nearest"),
            Rounding::Tenths => (Metric::Floor, 1, "cut down to tenths"),
            Rounding::Thousandths => (Metric::Euclidean, 3, "rounded to thousandths"),
            Rounding::Exact => (Metric::Euclidean, MAX_DECIMALS, "rounded to millionths"),
        };
        let distance_scale = Scale::decimals(decimals);
        let fits = |&decimals: &u8| {
            let factor = Scale::decimals(decimals).factor();
            let is_whole = |steps: f64| (steps - steps.round()).abs() <= 1e-9 * steps;
            self.places.iter().all(|place| is_whole(place.holding_cost * factor))
        };
        let exact = (decimals..=MAX_DECIMALS).find(fits);
        let scale = Scale::decimals(exact.unwrap_or(MAX_DECIMALS));
        let store = |place: &Place| {
            let [opening, maximum, minimum, daily] = place.stock;
            let holding_cost = Length((place.holding_cost * scale.factor()).round() as i64);
            Store { opening, maximum, minimum, daily, holding_cost }
        };
        let factor = distance_scale.factor();
        let point = |place: &Place| [place.point[0] * factor, place.point[1] * factor, 0.0];
        let content = Content {
            geometry: Arc::new(Geometry::Points(metric, self.places.iter().map(point).collect())),
            distance_scale,
            scale,
            days: self.days,
            vehicles: self.vehicles,
            capacity: self.capacity,
            stores: self.places.iter().map(store).collect(),
        };
        let ids = Ids::numbers(self.places.iter().map(|place| place.id).collect());
        let inventory = Inventory::new(content, ids).ok_or_else(|| {
            let cause = "its distances, stocks or holding costs are so large that a plan's cost would not be exact";
            Diagnostic::new(cause, "give them in larger units")
        })?;
        let mut warnings = Vec::new();
        if exact.is_none() {
            warnings.push(format!("holding costs are rounded to {MAX_DECIMALS} decimals"));
        }
        if let Some((stop, why)) = inventory.obstacle() {
            let place = &self.places[stop.index()];
            let cause = format!("customer {} cannot be supplied, as {why}", place.id);
            let error = Diagnostic::new(&cause, "correct its line, or the vehicles' capacity");
            match place.line.filter(|_| given.capacity.is_none()) {
                Some(line) => return Err(error.at(line)),
                None => warnings.push(cause),
            }
        }
        Ok(Loaded::new(
            name,
            inventory.into(),
            warnings,
            format,
            &format!("straight lines, {rule}"),
        ))
    }

    fn apply(&mut self, given: &ReadOptions) -> Result<Rounding, Diagnostic> {
        let ends = [("depot", given.depot.as_deref()), ("end", given.end.as_deref())];
        let mut all = given.of_fleet().into_iter().chain(ends);
        let is_taken = |key| ["rounding", "vehicles", "capacity"].contains(&key);
        if let Some((key, _)) = all.find(|&(key, value)| value.is_some() && !is_taken(key)) {
            let cause = format!("it is an instance of inventory routing, which takes no `{key}`");
            return Err(Diagnostic::new(cause, format!("leave out --{}", key.replace('_', "-"))));
        }
        let options = FleetOptions::parse(given)?;
        self.vehicles = options.vehicles.map_or(self.vehicles, |vehicles| vehicles as u32);
        self.capacity = match options.capacity.as_deref() {
            None => self.capacity,
            Some(&[one]) if one.fract() == 0.0 && one <= MAX_QUANTITY.0 as f64 => {
                Quantity(one as i64)
            }
            Some(_) => {
                let cause = "the capacity of inventory routing is one whole number";
                return Err(Diagnostic::new(cause, format!("give one from 0 to {MAX_QUANTITY}")));
            }
        };
        Ok(options.rounding.unwrap_or(Rounding::Nearest))
    }
}
