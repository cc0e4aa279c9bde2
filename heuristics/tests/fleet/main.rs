//! The kinds for fleets, judged by the checker alone.

mod common;
mod contract;
mod controls;
mod exact;
mod kinds;
#[path = "../../../problem/tests/fleet/random.rs"]
mod random;
mod traces;
