//! A fleet's places and vehicles as another solver gets them: numbered from 0 with no gaps, whatever
//! part of its instance a remainder is.

use super::{Fleet, VehicleId, VehicleType};
use crate::model::City;

/// The first nodes are the places where vehicles start or end, and the customers follow.
pub struct Numbering<'a> {
    fleet: &'a Fleet,
    depots: Vec<City>,
    vehicles: Vec<(VehicleId, &'a VehicleType)>,
}

impl<'a> Numbering<'a> {
    /// Numbers the places and the vehicles.
    pub fn new(fleet: &'a Fleet) -> Self {
        let mut depots = fleet.depots();
        depots.extend(fleet.vehicle_types().filter_map(|(_, kind)| kind.end));
        depots.sort();
        depots.dedup();
        let most = fleet.customers().len().max(1) as u32;
        let vehicles = fleet.vehicle_types().flat_map(|(first, kind)| {
            (0..kind.count.min(most)).map(move |index| (VehicleId(first.0 + index), kind))
        });
        Self { fleet, depots, vehicles: vehicles.collect() }
    }

    /// Where vehicles start or end.
    pub(crate) fn depots(&self) -> &[City] {
        &self.depots
    }

    /// No more of a type than there are customers.
    pub fn vehicles(&self) -> &[(VehicleId, &'a VehicleType)] {
        &self.vehicles
    }

    /// The place of each node.
    pub fn places(&self) -> impl Iterator<Item = City> + Clone {
        let customers = self.fleet.customers().iter().map(|customer| customer.place);
        self.depots.iter().copied().chain(customers)
    }

    /// The node of one of [`Self::places`].
    pub fn node(&self, place: City) -> usize {
        match self.fleet.customer_index(place) {
            Some(index) => self.depots.len() + index,
            None => self.depots.partition_point(|&depot| depot < place),
        }
    }

    /// The index of one of [`Self::vehicles`].
    pub fn vehicle_index(&self, vehicle: VehicleId) -> usize {
        self.vehicles.partition_point(|&(other, _)| other < vehicle)
    }
}
