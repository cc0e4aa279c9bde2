//! One model for fleets: CVRP, TSPTW, VRPTW, MDVRP(TW) and PDP(TW) are this with parts left out.
//!
//! A [`Fleet`] is the problem, and a [`Plan`] a solution. What is left after a cut is a [`Fleet`]
//! again, so a heuristic needs no special case for it. Distances, times and loads are whole steps,
//! which [`Units`] turns back into the user's own.

mod check;
mod cut;
mod encoding;
mod events;
mod json;
mod network;
mod numbering;
mod obstacles;
mod parts;
mod plan;
mod problem;
mod quantities;
mod replan;
mod schedule;
mod validate;

pub use check::Verdict;
pub(crate) use cut::{Driven, FleetRemainder};
pub use events::Events;
pub use network::{Leg, Network, TravelTimes};
pub use numbering::Numbering;
pub use obstacles::Obstacle;
pub use parts::{Customer, VehicleType};
pub use plan::{Plan, VehicleRoute};
pub use problem::Fleet;
pub use quantities::{Load, Time, Units, VehicleId};
pub use replan::{Changes, News, Part, Replanning};
pub use schedule::{Schedule, Visit};
pub use validate::InvalidFleet;
