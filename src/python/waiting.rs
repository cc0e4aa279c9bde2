//! Runs work on another thread, while Python's own waits without the interpreter's lock and so stays
//! able to take Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use tourlab_heuristics::Cancel;

use crate::failure::{Failure, Result};
use crate::host::{HOST, Host};

/// How often signals are looked for, and progress is passed on.
const INTERVAL: Duration = Duration::from_millis(50);

pub type Work = Box<dyn FnOnce() + Send>;

pub fn on_new_thread(work: Work) {
    std::thread::spawn(work);
}

/// Has `spawn` start the work, and calls `watcher(messages, progress)` until it is over.
///
/// An exception, such as Ctrl-C's, cancels the work and is raised once that has stopped. A second one
/// is raised at once.
pub fn wait<T: Send + 'static>(
    watcher: &Bound<PyAny>,
    spawn: impl FnOnce(Work),
    work: impl FnOnce(Cancel) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let host = Host::default();
    let cancel = Cancel::default();
    let (sender, mut receiver) = mpsc::channel();
    spawn(Box::new({
        let host = host.clone();
        let cancel = cancel.clone();
        move || {
            HOST.set(Some(host));
            let outcome = catch_unwind(AssertUnwindSafe(|| work(cancel)));
            HOST.set(None);
            let _ = sender.send(outcome.unwrap_or_else(|_| Err(Failure::work("tourlab panicked"))));
        }
    }));
    let py = watcher.py();
    let mut raised = None;
    loop {
        let receiver = &mut receiver;
        let outcome = match py.detach(move || receiver.recv_timeout(INTERVAL)) {
            Err(RecvTimeoutError::Timeout) => None,
            received => Some(received.unwrap_or_else(|_| Err(Failure::work("the work was lost")))),
        };
        let passed_on = || match raised {
            None => pass_on(&host, watcher, outcome.is_some()),
            Some(_) => Ok(()),
        };
        if let Err(error) = py.check_signals().and_then(|()| passed_on()) {
            cancel.cancel();
            if raised.is_some() {
                return Err(error);
            }
            raised = Some(error);
        }
        if let Some(outcome) = outcome {
            return raised.map_or_else(|| Ok(outcome?), Err);
        }
    }
}

fn pass_on(host: &Host, watcher: &Bound<PyAny>, is_over: bool) -> PyResult<()> {
    let mut said = host.lock().expect("telling does not panic");
    let messages = std::mem::take(&mut said.messages);
    let progress = said.progress.clone();
    drop(said);
    if !is_over || !messages.is_empty() {
        watcher.call1((messages, progress))?;
    }
    Ok(())
}

pub async fn cancelled(cancel: &Cancel) {
    while !cancel.is_cancelled() {
        tokio::time::sleep(INTERVAL).await;
    }
}

pub async fn unless_cancelled<T>(
    cancel: &Cancel,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    tokio::select! {
        outcome = work => outcome,
        () = cancelled(cancel) => Err(Failure::work("interrupted")),
    }
}
