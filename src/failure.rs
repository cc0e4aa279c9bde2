//! The error type of the commands, and the exit status of each kind: 2 for bad input, and 1 for
//! work that failed.

use std::fmt::Display;

use tonic::{Code, Status};
use tourlab_problem::{Diagnostic, InputError};
use tourlab_proto::ConnectError;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The work failed. Exit status 1.
    Work(String),
    /// The coordinator cannot be reached, so the caller may retry. Exit status 1.
    Unreachable(String),
    /// The input or the usage is wrong. Exit status 2.
    Input(String),
    /// The reader of standard output has closed it, as `head` does. Exit status 0.
    ClosedPipe,
}

impl Failure {
    pub fn work(message: impl Display) -> Self {
        Self::Work(message.to_string())
    }

    pub fn usage(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self::Input(Diagnostic::new(cause, cure).into())
    }

    /// Prints the message, and returns the exit status.
    pub fn report(self) -> u8 {
        let (message, status) = match self {
            Self::Work(message) | Self::Unreachable(message) => (message, 1),
            Self::Input(message) => (message, 2),
            Self::ClosedPipe => return 0,
        };
        crate::logging::emit("error", &message);
        status
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<tourlab_coordinator::Error> for Failure {
    fn from(error: tourlab_coordinator::Error) -> Self {
        match error {
            tourlab_coordinator::Error::Input(message) => Self::Input(message),
            other => Self::work(other),
        }
    }
}

impl From<tourlab_report::Error> for Failure {
    fn from(error: tourlab_report::Error) -> Self {
        tourlab_coordinator::Error::from(error).into()
    }
}

impl From<tourlab_worker::Refused> for Failure {
    fn from(refused: tourlab_worker::Refused) -> Self {
        Self::Input(refused.0)
    }
}

impl From<ConnectError> for Failure {
    fn from(error: ConnectError) -> Self {
        match error {
            ConnectError::Absent(error) => Self::Unreachable(error.to_string()),
            ConnectError::Wrong(error) => error.into(),
        }
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        let message = tourlab_proto::describe(&status);
        match status.code() {
            _ if tourlab_proto::is_transient(&status) => Self::Unreachable(message),
            Code::InvalidArgument | Code::Unauthenticated | Code::OutOfRange => {
                Self::Input(message)
            }
            _ => Self::Work(message),
        }
    }
}

/// For writes to standard output.
impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Work(format!("cannot write the output: {error}")),
        }
    }
}
