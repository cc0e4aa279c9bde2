//! The heuristics for fleets, and the search structures that they share.
//!
//! Each kind implements [`crate::FleetHeuristic`]. For a given problem, seed and work budget, it gives
//! the same plan and counts the same work on every machine. A unit of work is about one position
//! tried or one stop evaluated. Nothing here evaluates a route with the checker's code.
//!
//! A *job* is what is inserted and removed as one: a customer, or both ends of a shipment. It goes by
//! its first node.

// The kinds.
pub(crate) mod alns;
mod exact;
mod external;
mod ga;
mod grasp;
mod insertion;
pub(crate) mod ruin_recreate;
pub(crate) mod savings;

// What they share.
mod best;
pub(crate) mod cooling;
mod data;
mod descent;
mod legs;
mod neighbours;
mod placement;
mod regret;
pub(crate) mod repair;
mod route;
mod routes;
mod segment;
mod stretch;
mod strings;
#[cfg(test)]
mod tests;
