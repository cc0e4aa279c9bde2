//! Shows an experiment's progress: as a bar on a terminal, and elsewhere as lines that come less
//! and less often.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tourlab_proto::v1;

use crate::{host, logging, output};

/// The bar's resolution, which is finer than it can be drawn.
const BAR_STEPS: f64 = 1000.0;

pub struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    /// When the next line is due, if there is no bar.
    next_line: Duration,
    /// The experiment's warnings that have been shown.
    shown: BTreeSet<String>,
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:32} {wide_msg}").expect("a valid template");
        let bar =
            ProgressBar::with_draw_target(Some(BAR_STEPS as u64), ProgressDrawTarget::stderr());
        let bar = (logging::is_terminal() && !bar.is_hidden()).then(|| bar.with_style(style));
        let next_line = Duration::from_millis(200);
        Self { bar, started: Instant::now(), next_line, shown: BTreeSet::new() }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn show(&mut self, status: &v1::ExperimentStatus, has_workers: bool) {
        let mut text = describe(status);
        if !has_workers {
            text += ", waiting for a worker";
        }
        if host::tell(|said| said.progress = Some((Some(status.fraction), text.clone()))) {
            return;
        }
        if let Some(bar) = &self.bar {
            bar.set_position((status.fraction * BAR_STEPS) as u64);
            bar.set_message(text);
        } else if self.elapsed() >= self.next_line {
            logging::emit("progress", &text);
            let pause = self.elapsed().clamp(Duration::from_secs(2), Duration::from_secs(300));
            self.next_line = self.elapsed() + pause;
        }
    }

    /// Shows each of an experiment's warnings once.
    pub fn show_new_warnings(&mut self, status: &v1::ExperimentStatus) {
        for warning in &status.warnings {
            if self.shown.insert(warning.clone()) {
                self.warn(warning);
            }
        }
    }

    pub fn warn(&self, message: &str) {
        let emit = || logging::emit("warning", message);
        self.bar.as_ref().map_or_else(emit, |bar| bar.suspend(emit));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Such as "42%, 1200 of at most 3000 solves, 12 s left".
pub fn describe(status: &v1::ExperimentStatus) -> String {
    let v1::ExperimentStatus { solves_done: done, solves_planned: planned, .. } = status;
    let mut text = format!("{}%, {done}", (status.fraction * 100.0).floor());
    text +=
        &if done == planned { " solves".into() } else { format!(" of at most {planned} solves") };
    if status.solves_failed > 0 {
        text += &format!(", {} failed", status.solves_failed);
    }
    if !status.missing_solvers.is_empty() {
        text += &format!(", no worker has the solver `{}`", status.missing_solvers.join("` or `"));
    } else if let Some(seconds) = status.seconds_left {
        text += &format!(", {} left", output::format_duration(seconds));
    }
    text
}
