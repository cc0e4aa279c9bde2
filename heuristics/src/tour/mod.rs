//! The heuristics for one salesman, and the search structures that they share.
//!
//! Each kind is a module with a type that implements [`crate::Heuristic`]. For a given problem,
//! seed and work budget, a kind gives the same tour and counts the same work on every machine.

// The kinds.
pub(crate) mod annealing;
pub(crate) mod ant_colony;
pub(crate) mod branch_and_cut;
pub(crate) mod christofides;
pub(crate) mod eax;
pub(crate) mod exact;
pub(crate) mod ga;
pub(crate) mod grasp;
pub(crate) mod greedy;
pub(crate) mod insertion;
pub(crate) mod lk;
pub(crate) mod nearest_neighbour;
pub(crate) mod tabu;
pub(crate) mod two_opt;
pub(crate) mod vns;

// What they share.
mod colocated;
pub(crate) mod fixed_paths;
pub(crate) mod graph;
mod local_search;
mod representation;
pub(crate) mod strategy;
