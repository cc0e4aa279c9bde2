//! The best tour of a search that also goes uphill, without a copy for each new best.

use super::Search;
use crate::tour::graph::{Costs, Vertex};
use crate::tour::representation::Tour;

/// The journal of flips is cut off at this length, so that undoing it takes about a millisecond at
/// most.
const MAX_JOURNAL_LEN: usize = 1024;

/// The best tour is normally the one at the search's mark, which undoing the journal restores. Once
/// the journal grows too long, that tour is copied to `saved`.
pub(crate) struct BestTour {
    pub length: i64,
    saved: Vec<Vertex>,
}

impl BestTour {
    pub fn new<C: Costs, T: Tour>(search: &mut Search<C, T>) -> Self {
        search.mark();
        Self { length: search.length, saved: Vec::new() }
    }

    /// Records the present tour if it is the best so far. Call it after each move.
    #[inline]
    pub fn update<C: Costs, T: Tour>(&mut self, search: &mut Search<C, T>) {
        if search.length < self.length {
            self.length = search.length;
            search.mark();
            search.report();
        } else if search.journal.len() > MAX_JOURNAL_LEN {
            let flips = search.journal.clone();
            let length = search.length;
            search.undo();
            self.saved = search.tour.order();
            flips.into_iter().for_each(|(first, last)| search.tour.flip(first, last));
            search.length = length;
            search.marked = None;
            search.meter.add_work(self.saved.len() as u64);
        }
    }

    pub fn into_tour<C: Costs, T: Tour>(self, mut search: Search<C, T>) -> Vec<Vertex> {
        if search.marked.is_none() {
            return self.saved;
        }
        search.undo();
        search.tour.order()
    }
}
