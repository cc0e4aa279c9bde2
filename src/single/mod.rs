//! One route or one plan, found in this process: what `solve`, `replan` and `check` share.

mod adaptation;
mod default_kind;
mod deliveries;
mod driver;
mod legs;
mod outputs;
mod plan;
mod progress;
mod replanned;
mod route;
mod solved;

pub use default_kind::default_kind;
pub use deliveries::{audit_fields, audit_json};
pub use driver::{Driver, Outcome};
pub use legs::Legs;
pub use outputs::{Destinations, Outputs};
pub use plan::{cost_fields, cost_json};
pub use progress::progress_observer;
pub use route::GivenRoute;
pub use solved::Solved;
