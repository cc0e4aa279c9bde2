//! Counts jobs that go wrong in a row.

use std::time::Instant;

/// A job counts only if it was submitted after the last one that did. So a fault that takes many
/// jobs at once counts once, and only a new attempt can show that it lasts.
#[derive(Default)]
pub struct Streak {
    length: u32,
    last_counted: Option<Instant>,
}

impl Streak {
    pub fn length(&self) -> u32 {
        self.length
    }

    /// Notes that a job, which was submitted at some time, has gone wrong. Returns the new length.
    pub fn record(&mut self, submitted_at: Instant) -> u32 {
        if self.last_counted.is_none_or(|last| submitted_at >= last) {
            self.length += 1;
            self.last_counted = Some(Instant::now());
        }
        self.length
    }

    pub fn reset(&mut self) {
        self.length = 0;
    }
}
