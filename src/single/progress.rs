//! Shows how a long solve is getting on, in lines that come less and less often.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use tourlab_heuristics::BestSoFar;
use tourlab_problem::Scale;

use crate::output::{format_duration, rounded};
use crate::{host, logging};

/// A solve that is over by then needs no sign of life.
const FIRST_LINE: Duration = Duration::from_secs(2);

/// The pause between two lines grows to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// What a heuristic calls with its best solution so far.
pub fn progress_observer(started: Instant, scale: Scale) -> impl Fn(BestSoFar) + Send + Sync {
    let next_line = Mutex::new(FIRST_LINE);
    let host = host::current();
    move |best| {
        let elapsed = started.elapsed();
        let Ok(mut next_line) = next_line.try_lock() else { return };
        if elapsed >= *next_line {
            *next_line = elapsed + (elapsed / 2).clamp(FIRST_LINE, LONGEST_PAUSE);
            let time = format_duration(elapsed.as_secs_f64());
            let mut text =
                format!("{time}, best length about {}", rounded(&scale.show(best.length)));
            if best.unserved > 0 {
                text += &format!(" with {} unserved", best.unserved);
            }
            match &host {
                Some(host) => {
                    host.lock().expect("telling does not panic").progress = Some((None, text))
                }
                None => logging::emit("progress", &text),
            }
        }
    }
}
