//! Reading results: reports, read-only queries and copies of a database.
//!
//! A report goes through three stages. `model` reads the views and computes the results, with the
//! intervals and tests of `stats`. `compose` turns the results into the headings, paragraphs,
//! tables and figures of a `document`. `render` writes a document in one format.

mod compose;
mod database;
mod document;
mod escape;
mod figure;
mod model;
mod query;
mod render;
mod stats;
mod wording;

pub use database::{Database, Error};
pub use escape::printable;
pub use figure::{plot, plot_deliveries, plot_plan, plot_plan_on, plot_with_names};
pub use model::Report;
pub use query::{Cell, Rows};
pub use render::{File, STYLE, csv_cell, printable_json};
pub use tourlab_migrations::FORMAT;
