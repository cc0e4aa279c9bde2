//! Where a command's output goes when another program calls it, as the Python package does. Without
//! such a host it goes to the standard streams.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};

/// What a command has said, and its host has not yet taken.
#[derive(Default)]
pub struct Said {
    pub output: String,
    /// Each with its kind, such as `warning`.
    pub messages: Vec<(String, String)>,
    /// The share that is done, if that is known, and a few words.
    pub progress: Option<(Option<f64>, String)>,
}

pub type Host = Arc<Mutex<Said>>;

thread_local! {
    /// The host of the command that runs on this thread.
    pub static HOST: RefCell<Option<Host>> = const { RefCell::new(None) };
}

pub fn current() -> Option<Host> {
    HOST.with_borrow(Clone::clone)
}

/// Tells this thread's host something, and says whether there is one.
pub fn tell(say: impl FnOnce(&mut Said)) -> bool {
    current().map(|host| say(&mut host.lock().expect("telling does not panic"))).is_some()
}
