//! The heuristics for inventory routing, and what they share.
//!
//! Once the visits and the routes are chosen, the best quantities are a minimum-cost flow, and every kind
//! ends with that. A unit of work is about one position, transition or arc looked at. Nothing here
//! evaluates a plan with the checker's code.

// The kinds.
mod exact;
mod external;
mod insertion;
mod ruin_recreate;

// What they share.
mod annealing;
mod data;
mod flow;
mod quantities;
mod ruin;
mod schedule;
mod state;
#[cfg(test)]
mod tests;
