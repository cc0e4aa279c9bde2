//! The files of fleets: instances in the formats of the public sets, and their solutions.
//!
//! Each reader gives a [`Draft`] in the user's own numbers, and [`load`] makes that an instance.

mod cordeau;
mod detect;
pub(crate) mod draft;
mod export;
mod li_lim;
mod load;
mod options;
pub(super) mod plan;
pub(super) mod rows;
mod sartori;
mod solomon;
mod square;
mod steps;
mod tsptw;
pub(super) mod vrplib;

pub(super) use detect::reader_of;
pub use export::VrplibExport;
pub(crate) use load::load;
pub(super) use load::warn_of_total_demand;
pub(super) use options::{FleetOptions, refuse_fleet_options};
pub(super) use steps::build_timed;
