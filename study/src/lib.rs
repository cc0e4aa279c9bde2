//! The experiment file, seeds, and the studies as a state machine.
//!
//! An [`Experiment`] with its instances is a [`Grid`] of [`Series`]. A [`StudyState`] unfolds the series
//! into [`Order`]s for solves, and folds their solutions into [`Record`]s to store.

mod benchmark;
mod best_known;
mod experiment;
mod file;
mod grid;
mod growth;
mod limits;
mod patterns;
mod series;
mod state;
mod step;

pub use experiment::{BudgetKind, Consistency, Control, EqualBudget, Experiment, Studies, Variant};
#[doc(hidden)]
pub use file::USUAL_PERIODS;
pub use grid::Grid;
pub use series::{Member, Series};
pub use state::{Progress, StudyState};
pub use step::{FreeSolves, Order, Place, Record, SeriesIndex, Step};

/// The former name of [`StudyState`].
#[deprecated = "renamed to `StudyState`"]
pub type Plan = StudyState;
