//! TOML values that know their key and line, so that every error can point at them.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use tourlab_problem::{InputError, nearest_word};

use crate::experiment::Keyword;
use crate::limits::LONGEST_LIST;

/// Sweeps copy keys and texts, so these bound the memory that a small file can ask for.
const LONGEST_KEY: usize = 200;
const LONGEST_TEXT: usize = 10_000;

pub(super) struct Document<'a> {
    file: &'a str,
    text: &'a str,
    line_starts: Vec<usize>,
    top: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a str, text: &'a str) -> Result<Self, InputError> {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        let mut document =
            Self { file, text, line_starts: line_starts.collect(), top: DeTable::new() };
        document.top = DeTable::parse(text).map(Spanned::into_inner).map_err(|error| {
            let cause = format!("this is not valid TOML: {}", error.message().trim());
            let cure = "write `key = value`, each key once, with text in straight quotes; \
                        a Windows path takes forward slashes or 'single quotes'";
            let line = error.span().map(|span| document.line(span.start));
            InputError { line, ..InputError::new(file, cause, cure) }
        })?;
        document.check_table(&document.top)?;
        Ok(document)
    }

    fn check_table(&self, table: &DeTable) -> Result<(), InputError> {
        table.iter().try_for_each(|(key, value)| {
            self.check_length("key", key.get_ref(), key.span().start, LONGEST_KEY)?;
            self.check_value(value)
        })
    }

    fn check_value(&self, value: &Spanned<DeValue>) -> Result<(), InputError> {
        match value.get_ref() {
            DeValue::String(text) => {
                self.check_length("text", text, value.span().start, LONGEST_TEXT)
            }
            DeValue::Array(list) => list.iter().try_for_each(|value| self.check_value(value)),
            DeValue::Table(table) => self.check_table(table),
            _ => Ok(()),
        }
    }

    fn check_length(
        &self,
        what: &str,
        text: &str,
        at: usize,
        most: usize,
    ) -> Result<(), InputError> {
        if text.chars().count() <= most {
            return Ok(());
        }
        let cause = format!("this {what} is longer than the limit of {most} characters");
        Err(InputError::new(self.file, cause, "shorten it").at(self.line(at)))
    }

    pub fn top(&self) -> Table<'_> {
        Table { document: self, path: String::new(), line: None, entries: &self.top }
    }

    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }
}

pub(super) struct Table<'a> {
    document: &'a Document<'a>,
    /// Dotted, with a dot at the end unless this is the top.
    path: String,
    line: Option<usize>,
    entries: &'a DeTable<'a>,
}

impl<'a> Table<'a> {
    pub fn error(&self, cause: String, cure: impl Into<String>) -> InputError {
        InputError { line: self.line, ..InputError::new(self.document.file, cause, cure) }
    }

    /// Keys and values in the order of the file.
    pub fn items(&self) -> impl Iterator<Item = (&'a str, Item<'a>)> {
        self.entries.iter().map(|(key, value)| {
            let key = &**key.get_ref();
            let path = format!("{}{key}", self.path);
            (key, Item { document: self.document, path, value })
        })
    }

    pub fn get(&self, key: &str) -> Option<Item<'a>> {
        self.items().find(|(other, _)| *other == key).map(|(_, item)| item)
    }

    pub fn require(&self, key: &str, example: &str) -> Result<Item<'a>, InputError> {
        self.get(key).ok_or_else(|| {
            let place = if self.path.is_empty() { " near the top" } else { " to this table" };
            let cause = format!("`{}{key}` is missing", self.path);
            let error = self.error(cause, format!("add{place}: {example}"));
            error.at(self.line.unwrap_or(1))
        })
    }

    /// Refuses any key but these.
    pub fn allow_only(&self, known: &[&str]) -> Result<(), InputError> {
        let Some((key, item)) = self.items().find(|(key, _)| !known.contains(key)) else {
            return Ok(());
        };
        let cure = cure_for_misplaced_key(key).filter(|_| !self.path.is_empty());
        let cure = cure.unwrap_or_else(|| suggest(key, known));
        Err(item.error(format!("unknown key `{}`", item.path), cure))
    }

    /// The line of every key, at any depth.
    pub fn lines(&self) -> HashMap<String, usize> {
        let mut lines = HashMap::new();
        for (_, item) in self.items() {
            lines.extend(item.table().map(|table| table.lines()).unwrap_or_default());
            lines.insert(item.path.clone(), item.line());
        }
        lines
    }
}

/// In TOML a key belongs to the table above it, which surprises those who append `seed = 2`.
pub(super) fn cure_for_misplaced_key(key: &str) -> Option<String> {
    super::KEYS.contains(&key).then(|| format!("move `{key}` up, above the first [table]"))
}

fn suggest(typed: &str, known: &[&str]) -> String {
    let near = nearest_word(typed, known.iter().copied()).unwrap_or_default();
    format!("did you mean `{near}`? Known: {}", known.join(", "))
}

#[derive(Clone)]
pub(super) struct Item<'a> {
    document: &'a Document<'a>,
    path: String,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Item<'a> {
    pub fn line(&self) -> usize {
        self.document.line(self.value.span().start)
    }

    pub fn error(&self, cause: String, cure: impl Into<String>) -> InputError {
        InputError::new(self.document.file, cause, cure).at(self.line())
    }

    fn as_written(&self) -> String {
        let text = self.document.text.get(self.value.span()).unwrap_or_default();
        text.lines().next().unwrap_or_default().chars().take(60).collect()
    }

    fn invalid(&self, wanted: &str) -> InputError {
        let cause = format!("`{}` cannot be {}", self.path, self.as_written());
        self.error(cause, format!("make it {wanted}"))
    }

    pub fn table(&self) -> Result<Table<'a>, InputError> {
        let wanted = || self.invalid(&format!("a table, under a line [{}]", self.path));
        let entries = self.value.get_ref().as_table().ok_or_else(wanted)?;
        let path = format!("{}.", self.path);
        let line = Some(self.line());
        Ok(Table { document: self.document, path, line, entries })
    }

    pub fn text(&self) -> Result<&'a str, InputError> {
        self.value.get_ref().as_str().ok_or_else(|| self.invalid("text in quotes"))
    }

    /// Text, or a whole number as text.
    pub fn label(&self) -> Result<String, InputError> {
        self.integer()
            .map_or_else(|| self.text().map(String::from), |number| Ok(number.to_string()))
    }

    /// Text, or any number as text, for a reader that parses it as it would an option.
    pub fn number_or_text(&self) -> Result<String, InputError> {
        let value = self.scalar().ok().filter(|value| !value.is_boolean());
        let value = value.ok_or_else(|| self.invalid("a number, or text in quotes"))?;
        Ok(value.as_str().map_or_else(|| value.to_string(), String::from))
    }

    /// Text that can be typed on a command line.
    pub fn name(&self) -> Result<String, InputError> {
        match self.text()? {
            name if name.trim().is_empty() || name.chars().count() > 200 || name.contains('\0') => {
                Err(self.invalid("a name of 1 to 200 characters"))
            }
            name => Ok(name.to_owned()),
        }
    }

    fn integer(&self) -> Option<i64> {
        let number = self.value.get_ref().as_integer()?;
        i64::from_str_radix(number.as_str(), number.radix()).ok()
    }

    pub fn whole_number(&self, least: i64, most: i64) -> Result<i64, InputError> {
        let number = self.integer().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| self.invalid(&format!("a whole number from {least} to {most}")))
    }

    pub fn count(&self, least: u32) -> Result<u32, InputError> {
        self.whole_number(least.into(), super::LARGEST_COUNT.into()).map(|count| count as u32)
    }

    pub fn number(&self) -> Result<f64, InputError> {
        self.scalar().ok().and_then(|value| value.as_f64()).ok_or_else(|| self.invalid("a number"))
    }

    /// Seconds, or text such as "500ms".
    pub fn time(&self, least: Duration) -> Result<Duration, InputError> {
        const YEAR: Duration = Duration::from_secs(365 * 86_400);
        let seconds = self.number().ok().and_then(|value| Duration::try_from_secs_f64(value).ok());
        let time = seconds.or_else(|| humantime::parse_duration(self.text().ok()?).ok());
        time.filter(|time| (least..=YEAR).contains(time)).ok_or_else(|| {
            self.invalid(&format!(r#"a time from {least:?} to a year, such as "500ms" or "10s""#))
        })
    }

    pub fn choice<W: Keyword>(&self) -> Result<W, InputError> {
        let typed = self.text()?;
        let known = W::ALL.iter().map(|&(_, word)| word);
        let found = W::ALL.iter().find(|&&(_, word)| word == typed).map(|&(choice, _)| choice);
        let cure = || suggest(typed, &known.collect::<Vec<_>>());
        found.ok_or_else(|| InputError { cure: cure(), ..self.invalid("") })
    }

    /// One value of a heuristic's parameter.
    pub fn scalar(&self) -> Result<Value, InputError> {
        let value = match self.value.get_ref() {
            DeValue::String(text) => Some(Value::from(&**text)),
            DeValue::Boolean(flag) => Some(Value::from(*flag)),
            DeValue::Integer(_) => self.integer().map(Value::from),
            DeValue::Float(number) => number.as_str().parse::<f64>().ok().map(Value::from),
            _ => None,
        };
        let wanted = || self.invalid("a finite number, text in quotes, true or false");
        value.filter(|value| !value.is_null()).ok_or_else(wanted)
    }

    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    /// How many values [`Self::each`] would give.
    pub fn count_values(&self) -> usize {
        self.value.get_ref().as_array().map_or(1, |list| list.len())
    }

    /// The values of a list, or the one value given in its place.
    pub fn each<T>(
        &self,
        read: impl FnMut(&Self) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        let items: Vec<Self> = match self.value.get_ref().as_array() {
            Some(list) => list.iter().map(|value| Self { value, ..self.clone() }).collect(),
            None => vec![self.clone()],
        };
        if !(1..=LONGEST_LIST).contains(&items.len()) {
            let cause = format!("`{}` lists {} values", self.path, items.len());
            return Err(self.error(cause, format!("list from 1 to {LONGEST_LIST}")));
        }
        items.iter().map(read).collect()
    }

    /// Like [`Self::each`], and no value may come twice.
    pub fn distinct<T: Clone + PartialEq>(
        &self,
        read: impl Fn(&Self) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        let mut seen = Vec::new();
        self.each(|item| {
            let value = read(item)?;
            if seen.contains(&value) {
                let cause = format!("`{}` lists {} twice", self.path, item.as_written());
                return Err(item.error(cause, "remove one of the two"));
            }
            seen.push(value.clone());
            Ok(value)
        })
    }
}
