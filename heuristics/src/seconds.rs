//! The parameter `time_limit`, which is seconds or a text such as "500ms".

use serde::{Deserialize, Deserializer, de::Error};
use serde_json::Value;

use crate::ParameterError;

/// The longest time limit, in seconds. A bound keeps the arithmetic on durations from overflowing.
const MAX_TIME_LIMIT: f64 = 365.0 * 86_400.0;

pub fn deserialize_seconds<'de, D: Deserializer<'de>>(given: D) -> Result<f64, D::Error> {
    let value = Value::deserialize(given)?;
    let text = || Some(humantime::parse_duration(value.as_str()?).ok()?.as_secs_f64());
    let wrong = || D::Error::custom(r#"expected a number of seconds, or a time such as "500ms""#);
    value.as_f64().or_else(text).ok_or_else(wrong)
}

pub fn validate_time_limit(seconds: f64) -> Result<(), ParameterError> {
    let is_in_range = (0.001..=MAX_TIME_LIMIT).contains(&seconds);
    ParameterError::require(is_in_range, "time_limit", "a time from 1 ms to a year")
}
