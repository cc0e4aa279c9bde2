//! All that knows Slurm, which it reaches only through its commands.

mod allocation;
mod checks;
mod tools;

pub use allocation::allocation;
pub use checks::check_launch;
