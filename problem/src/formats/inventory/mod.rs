//! The files of inventory routing, in the formats of the 12th DIMACS challenge, and plans as JSON.

pub(crate) mod draft;
mod instance;
mod read_plan;
mod write;

pub(super) use instance::{is_inventory, read};
