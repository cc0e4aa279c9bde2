//! Instances, distances, routes, plans, remainders and their checks. Nothing here reads or writes a
//! file.

mod cut;
pub mod fleet;
mod geometry;
mod ids;
mod instance;
pub mod inventory;
mod obstacles;
mod random;
mod remainder;
mod route;
mod scale;
mod stand_in;
mod units;

pub use cut::{Cut, Rejection};
pub use geometry::{Geometry, Matrix, Metric, Point, degrees, on_globe};
pub use ids::Ids;
pub use instance::{Digest, Instance, InvalidInstance};
pub use random::{Rng, Seed};
pub use remainder::{FixedEdge, Node, Problem, Remainder, visited_after};
pub use route::{InvalidRoute, Route};
pub use scale::Scale;
pub use units::{City, Length};
