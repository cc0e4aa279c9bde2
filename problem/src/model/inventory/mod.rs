//! Inventory routing, as in the 12th DIMACS challenge: over some days, vehicles bring one product from a
//! depot to customers who use it up.
//!
//! Each day, deliveries come first. Then the depot produces and the customers consume. The cost is the
//! distance, and the holding cost of every stock at the end of each day.

mod check;
mod cut;
mod json;
mod plan;
mod problem;
mod units;

pub use check::{Audit, Shortage};
pub(crate) use cut::InventoryRemainder;
pub use plan::{DayRoute, Delivery, DeliveryPlan};
pub(crate) use problem::{Content, MAX_QUANTITY};
pub use problem::{Inventory, Store};
pub use units::{Day, Quantity};
