//! The lines of a fleet's file that hold something, and the numbers on them.
//!
//! These formats have one record on a line, so a row of the wrong length is an error, and never
//! shifts the numbers after it.

use crate::error::Diagnostic;
use crate::formats::limits::{MAX_CUSTOMERS, check_count};
use crate::formats::missing::is_unreachable;
use crate::formats::text::{Lines, Word};

/// The cure for a file that ends too soon.
pub(crate) const COPY_AGAIN: &str = "if the file was cut short, copy it again";

/// A line that is neither blank nor a comment, without any comment at its end.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub text: &'a str,
    pub line: usize,
}

/// The rows of a whole file.
pub(crate) fn rows(text: &str) -> impl Iterator<Item = Row<'_>> + Clone {
    rows_of(Lines { text, first: 1 })
}

pub(crate) fn rows_of(lines: Lines<'_>) -> impl Iterator<Item = Row<'_>> + Clone {
    (lines.first..).zip(lines.text.lines()).filter_map(|(line, text)| Row::new(text, line))
}

impl<'a> Row<'a> {
    pub fn new(text: &'a str, line: usize) -> Option<Self> {
        let text = text[..text.find('#').unwrap_or(text.len())].trim_matches(|char| char <= ' ');
        let is_comment = text.starts_with('%') || text.starts_with("//");
        (!text.is_empty() && !is_comment).then_some(Self { text, line })
    }

    pub fn words(self) -> impl Iterator<Item = Word<'a>> + Clone {
        let texts = self.text.split(|char| char <= ' ').filter(|text| !text.is_empty());
        texts.map(move |text| Word { text, line: self.line })
    }

    pub fn first(self) -> Word<'a> {
        self.words().next().expect("a row is not blank")
    }

    pub fn width(self) -> usize {
        self.words().count()
    }

    /// Whether it is this one word, in any case.
    pub fn is(self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Its words, which must be as many as `shape` lists.
    pub fn fields<const N: usize>(self, shape: &str) -> Result<[Word<'a>; N], Diagnostic> {
        let mut words = self.words();
        let fields = [(); N].map(|()| words.next());
        if fields[N - 1].is_none() || words.next().is_some() {
            return Err(self.wrong_width(N, shape));
        }
        Ok(fields.map(|field| field.expect("the last is there")))
    }

    pub fn wrong_width(self, wanted: usize, shape: &str) -> Diagnostic {
        let cause = format!("this line has {} values where {wanted} belong", self.width());
        self.error(cause, format!("write {shape}, with spaces between them; {COPY_AGAIN}"))
    }

    pub fn error(self, cause: impl Into<String>, cure: impl Into<String>) -> Diagnostic {
        Diagnostic::new(cause, cure).at(self.line)
    }
}

/// The error for a text that ends before `what`.
pub(crate) fn ends_before(text: &str, what: &str) -> Diagnostic {
    let last = text.trim_end().lines().count().max(1);
    Diagnostic::new(format!("it ends before {what}"), format!("add that; {COPY_AGAIN}")).at(last)
}

/// A number of things, from 1 to the limit of size.
pub(crate) fn count(word: Word, counted: &str) -> Result<usize, Diagnostic> {
    let count = word.integer().and_then(|count| usize::try_from(count).ok());
    let count = count.filter(|&count| count > 0).ok_or_else(|| {
        let cure = format!("give a whole number from 1 to {MAX_CUSTOMERS}");
        word.error(&format!("is not a number of {counted}"), cure)
    })?;
    check_count("the count is", count, MAX_CUSTOMERS, counted)
        .map_err(|error| error.at(word.line))?;
    Ok(count)
}

/// A number that is not negative. `what` names it, as in "a capacity".
pub(crate) fn amount(word: Word, what: &str) -> Result<f64, Diagnostic> {
    let number = word.number()?;
    if number < 0.0 {
        return Err(word.error(&format!("is negative, and so not {what}"), "give 0 or more"));
    }
    Ok(number)
}

/// The same, or `inf` for no limit.
pub(crate) fn limit(word: Word, what: &str) -> Result<f64, Diagnostic> {
    amount(word, what)
        .or_else(|error| if is_unreachable(word.text) { Ok(f64::INFINITY) } else { Err(error) })
}

pub(crate) fn id(word: Word) -> Result<i64, Diagnostic> {
    let id = word.integer().filter(|&id| id >= 0);
    id.ok_or_else(|| word.error("is not the number of a stop", "give a whole number from 0"))
}
