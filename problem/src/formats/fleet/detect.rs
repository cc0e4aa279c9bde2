//! Tells the formats of fleets that are not VRPLIB from each other, and from tables.
//!
//! A damaged file should still be recognised, so that it is refused and not read as one tour.

use super::draft::Draft;
use super::rows::rows;
use super::{cordeau, li_lim, sartori, solomon, tsptw};
use crate::error::Diagnostic;

/// Enough rows to get past any of the headers.
const HEAD_ROWS: usize = 20;

type Reader = fn(&str) -> Result<Draft, Diagnostic>;

/// The reader for a text, if it is a fleet's.
pub(crate) fn reader_of(text: &str) -> Option<Reader> {
    let head = Vec::from_iter(rows(text).take(HEAD_ROWS));
    if solomon::is_solomon(&head) {
        Some(solomon::read)
    } else if sartori::is_sartori(&head) {
        Some(sartori::read)
    } else if li_lim::is_li_lim(&head) {
        Some(li_lim::read)
    } else if cordeau::is_cordeau(&head) {
        Some(cordeau::read)
    } else if tsptw::is_tsptw(&head, text) {
        Some(tsptw::read)
    } else {
        None
    }
}
