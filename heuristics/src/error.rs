//! The errors of this crate: invalid parameters, and a solve that gave no answer.

use serde_json::Value;
use tourlab_problem::{Diagnostic, nearest_word};

/// Why a solve gave no tour.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Failure(pub String);

/// An invalid kind, parameter name or parameter value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", Diagnostic::new(cause, cure))]
pub struct ParameterError {
    /// The key at fault.
    pub key: String,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub cure: String,
}

impl ParameterError {
    /// Fails unless `holds` is true, with an error that says that `key` must be `wanted`.
    pub(crate) fn require(holds: bool, key: &str, wanted: &str) -> Result<(), Self> {
        let cause = format!("`{key}` is out of range");
        let error = Self { key: key.into(), cause, cure: format!("make it {wanted}") };
        if holds { Ok(()) } else { Err(error) }
    }

    /// For a name that is not among `known`. The error suggests the one closest to `typed`.
    pub(crate) fn unknown_name(key: &str, cause: String, typed: &str, known: &[&str]) -> Self {
        let cure = match nearest_word(typed, known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`? Known: {}", known.join(", ")),
            None => "remove it: this kind has no parameters".into(),
        };
        Self { key: key.into(), cause, cure }
    }

    /// For a value of the wrong type. Serde names Rust types, which this translates for the author
    /// of an experiment file.
    pub(crate) fn invalid_value(key: &str, value: &Value, error: &serde_json::Error) -> Self {
        let error = error.to_string();
        let wanted = match error.rsplit_once("expected ").map_or(&*error, |(_, wanted)| wanted) {
            "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number within its documented range",
            "f64" => "a number",
            "a map" => "a table, such as { cooling = 0.9 }",
            "a boolean" => "true or false",
            "a string" | "string or map" | "variant identifier" => "a name in quotes",
            other => other,
        };
        Self {
            key: key.into(),
            cause: format!("`{key}` cannot be {value}"),
            cure: format!("make it {wanted}"),
        }
    }
}
