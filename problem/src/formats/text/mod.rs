//! From a file's bytes to plain text. Every reader of a user's file starts here.

mod bytes;
mod encoding;
mod signatures;
mod words;

use std::borrow::Cow;
use std::path::Path;

pub(crate) use words::{Lines, Word, Words};

use crate::error::{Diagnostic, InputError};
use crate::formats::limits::{DATA_FILE, SETTINGS_FILE};

/// The path that stands for standard input.
pub(crate) const STDIN: &str = "-";

/// What a text file holds, however it was saved.
#[derive(Clone, Debug)]
pub struct Text {
    /// Every line end is `\n`, and every exotic space a plain one. Lines keep the numbers that an
    /// editor shows.
    pub content: String,
    /// A warning that the encoding was guessed, for readers that keep more than numbers.
    pub guess: Option<String>,
}

impl Text {
    pub(crate) fn decode(bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        signatures::refuse_binary(&bytes)?;
        let (content, guessed) = encoding::decode(bytes)?;
        let content = normalize(content);
        signatures::refuse_text(&content)?;
        let guess = guessed.and_then(|encoding| encoding::warning(encoding, &content));
        Ok(Self { content, guess })
    }
}

/// Reads a small file of settings, such as an experiment; `-` is standard input.
pub fn read_settings(path: &Path) -> Result<Text, InputError> {
    let unpack = |bytes| bytes::unpack(bytes, SETTINGS_FILE);
    let text = bytes::read(path, SETTINGS_FILE).and_then(unpack).and_then(Text::decode);
    text.map_err(|error| error.in_file(path.display()))
}

/// Reads an instance or a tour file as text.
pub(crate) fn read_text(path: &Path) -> Result<String, InputError> {
    read_bytes(path)
        .and_then(unpack)
        .and_then(decode)
        .map_err(|error| error.in_file(path.display()))
}

/// The bytes of an instance or a tour.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    bytes::read(path, DATA_FILE)
}

/// Decompresses gzip data. Other bytes are returned as they are.
pub(crate) fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, Diagnostic> {
    bytes::unpack(bytes, DATA_FILE)
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, Diagnostic> {
    Text::decode(bytes).map(|text| text.content)
}

/// Replaces the full-width digits, signs and letters of East Asian keyboards by ASCII. Use it for
/// numbers and headings only: names stay as they are written.
pub(crate) fn fold_full_width(text: &str) -> Cow<'_, str> {
    const FULL_WIDTH: std::ops::RangeInclusive<char> = '！'..='～';
    if text.is_ascii() {
        return text.into();
    }
    let plain = |char: char| match FULL_WIDTH.contains(&char) {
        true => char::from((char as u32 - '！' as u32) as u8 + b'!'),
        false => char,
    };
    text.chars().map(plain).collect()
}

/// Makes every line end `\n` and every unusual space a plain one, and removes invisible marks.
///
/// The text only gets shorter, so it is rewritten in place: a copy would double the memory that a
/// file with Windows line ends takes.
fn normalize(text: String) -> String {
    let needs_normalizing = |byte: &u8| matches!(byte, 0x0b..=0x0d | 0x1a | 0x80..);
    let Some(first) = text.as_bytes().iter().position(needs_normalizing) else { return text };
    let mut bytes = text.into_bytes();
    let mut read = first;
    let mut written = first;
    while read < bytes.len() {
        // The first byte of a character has as many leading ones as that has bytes.
        let end = read + bytes[read].leading_ones().max(1) as usize;
        let char = str::from_utf8(&bytes[read..end]).ok().and_then(|text| text.chars().next());
        let normalized = match char.expect("the text is UTF-8") {
            // "\r\r\n" is what a second conversion to Windows line ends leaves.
            '\r' if matches!(bytes[end..], [b'\n', ..] | [b'\r', b'\n', ..]) => None,
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
            // Byte-order marks, zero-width spaces, direction marks and DOS's end of file.
            '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}' => None,
            space if space.is_whitespace() => Some(' '),
            other => Some(other),
        };
        written += normalized.map_or(0, |char| char.encode_utf8(&mut bytes[written..]).len());
        let plain = bytes[end..].iter().position(needs_normalizing).unwrap_or(bytes.len() - end);
        bytes.copy_within(end..end + plain, written);
        read = end + plain;
        written += plain;
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only whole characters were moved")
}

/// Trims a string from JSON or a workbook, removes invisible marks, and turns line breaks and
/// control characters into spaces, so that it is like a cell of a decoded text file.
pub(crate) fn to_single_line(text: &str) -> Cow<'_, str> {
    let hidden = |char| matches!(char, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}');
    let blank = |char: char| char != ' ' && (char.is_whitespace() || char.is_control());
    match text.contains(|char| hidden(char) || blank(char)) {
        true => text.replace(hidden, "").replace(blank, " ").trim().to_owned().into(),
        false => text.trim().into(),
    }
}

/// Whether `word` is one of the words in `list`, which single spaces separate. A list that starts
/// with a space also holds the empty word.
pub(crate) fn is_among(word: &str, list: &str) -> bool {
    // As bytes, which is several times as fast on such short words.
    list.as_bytes().split(|&byte| byte == b' ').any(|known| known == word.as_bytes())
}
