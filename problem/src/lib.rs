//! Instances and their routes, the files that hold them, and where those come from.
//!
//! Imports run one way: `model` ← `formats` ← `sources`. All three may use `error`.

mod error;
mod formats;
mod model;
mod sources;

pub use error::{Diagnostic, InputError, nearest_word};
pub use formats::{
    Choices, Itinerary, Loaded, ReadOptions, Text, VrplibExport, guard_formula, parse_duration,
    parse_moment, read_settings, read_tour, tour_from_bytes,
};
pub use model::*;
pub use sources::{
    BestKnown, Source, best_known, best_known_cost, best_known_length, known_optimum,
};
