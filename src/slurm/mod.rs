//! All that knows Slurm, which it reaches only through its commands.

mod allocation;
pub mod auto;
mod checks;
mod queue;
mod tools;

pub use allocation::allocation;
pub use checks::check_launch;
pub use tools::{INHERITED_CPUS, missing_tool};
