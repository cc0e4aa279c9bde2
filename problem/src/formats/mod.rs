//! A module for each file format, over one layer that turns bytes into text. Each gives or takes the
//! model, and does not know where its bytes come from.

pub(crate) mod array;
mod cells;
mod clock;
mod columns;
mod data_set;
pub(crate) mod detect;
pub(crate) mod dispatch;
mod ends;
pub(crate) mod fleet;
mod formula;
mod geojson;
pub(crate) mod inventory;
mod itinerary;
pub(crate) mod limits;
mod loaded;
mod missing;
pub(crate) mod origin;
mod point_list;
mod precision;
mod route_file;
mod sheet;
mod stops;
mod table;
pub(crate) mod text;
mod tour;
mod tsplib;

pub use clock::{parse_duration, parse_moment};
pub use fleet::VrplibExport;
pub use formula::guard_formula;
pub use itinerary::Itinerary;
pub use loaded::{Choices, Loaded, ReadOptions};
pub use text::{Text, read_settings};
pub use tour::{read_tour, tour_from_bytes};
