//! Fills in the placeholders of a `--solver` command.
//!
//! Parameters come from an experiment file, which must start nothing. So none is put into the word
//! that names the program, and only plain ones into a word with spaces, which may be a shell's script.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;
use tourlab_heuristics::Call;

use super::{seconds_allowed, small_seed};

pub fn parameters_json(call: &Call) -> String {
    serde_json::json!(call.parameters()).to_string()
}

/// `files` are the problem's and the answer's.
pub fn fill(words: &[String], call: &Call, files: [&Path; 2]) -> Result<Vec<String>, String> {
    let own = BTreeMap::from([
        ("instance", files[0].display().to_string()),
        ("tour", files[1].display().to_string()),
        ("seed", small_seed(call).to_string()),
        ("seconds", seconds_allowed(call).to_string()),
    ]);
    let parameter = |name: &str| match call.parameters().get(name) {
        Some(Value::String(text)) => Some(text.clone()),
        Some(value) => Some(value.to_string()),
        None => (name == "parameters").then(|| parameters_json(call)),
    };
    let fill_word = |(position, word): (usize, &String)| {
        substitute(word, |name| match (own.get(name), parameter(name)) {
            (Some(value), _) => Ok(Some(value.clone())),
            (None, Some(_)) if position == 0 => {
                Err(format!("has `{{{name}}}` in its first word, where no parameter may go"))
            }
            (None, Some(value)) if word.contains(char::is_whitespace) && !is_plain(&value) => {
                Err(format!(
                    "has `{{{name}}}` in a word with spaces, where a shell might run {value:?}; \
                     make it a word of its own, or read TOURLAB_PARAMETERS"
                ))
            }
            (None, value) => Ok(value),
        })
    };
    words.iter().enumerate().map(fill_word).collect()
}

fn is_plain(value: &str) -> bool {
    value.chars().all(|letter| letter.is_alphanumeric() || "._+-".contains(letter))
}

/// Replaces each `{name}` that has a value, in one pass, so that a value is never read as a name.
fn substitute(
    mut rest: &str,
    value_of: impl Fn(&str) -> Result<Option<String>, String>,
) -> Result<String, String> {
    let mut filled = String::new();
    while let Some((before, after)) = rest.split_once('{') {
        filled += before;
        rest = after;
        if let Some((name, beyond)) = after.split_once('}')
            && let Some(value) = value_of(name)?
        {
            filled += &value;
            rest = beyond;
        } else {
            filled.push('{');
        }
    }
    Ok(filled + rest)
}
