//! Parses numbers and angles as spreadsheets in any country write them.
//!
//! Where a mark could separate either decimals or thousands, the table's other numbers decide. If
//! they cannot, the user gets a warning or an error.

use crate::error::{Diagnostic, quoted};
use crate::formats::text::fold_full_width;

/// The two marks that may separate decimals or thousands. [`POINT`] and [`COMMA`] index this, and
/// every array that has an item for each mark.
const MARKS: [char; 2] = ['.', ','];
const POINT: usize = 0;
const COMMA: usize = 1;

/// Reads the numbers of one table. Only all of them together tell what `1,234` means.
#[derive(Default)]
pub(super) struct NumberParser {
    /// The mark that an earlier pass found to separate thousands.
    thousands: Option<usize>,
    /// Whether each mark was seen before decimals.
    decimal: [bool; 2],
    /// Whether each mark was seen between thousands.
    grouping: [bool; 2],
    /// The first number in which each mark could be either, and its line.
    ambiguous: [Option<(String, usize)>; 2],
    /// Whether an integer of three digits was seen, which makes it likelier that `1.234` means
    /// 1234.
    has_three_digit_integer: bool,
}

impl NumberParser {
    /// Parses a finite number, and records how it uses the marks.
    #[inline]
    pub fn read(&mut self, text: &str, line: usize) -> Option<f64> {
        let number = match text.parse::<f64>() {
            Ok(number) if self.decimal[POINT] && self.ambiguous[POINT].is_some() => number,
            Ok(number) if !text.contains('.') => {
                self.has_three_digit_integer |= text.len() == 3;
                number
            }
            Ok(number) if self.thousands.is_none() => {
                self.record_mark(text, POINT, line);
                number
            }
            _ => self.parse_localized(text, line)?,
        };
        // Adding zero turns -0 into 0, which would otherwise change the fingerprint.
        number.is_finite().then_some(number + 0.0)
    }

    /// Records a number with one mark, and returns whether that mark separates thousands.
    fn record_mark(&mut self, text: &str, mark: usize, line: usize) -> bool {
        if !is_grouped(text.trim_start_matches(['-', '+']), MARKS[mark]) {
            self.decimal[mark] = true;
        } else if self.thousands == Some(mark) {
            return true;
        } else if self.ambiguous[mark].is_none() {
            self.ambiguous[mark] = Some((text.into(), line));
        }
        false
    }

    /// Parses what Rust does not: decimal commas, thousands separators and typeset minus signs.
    fn parse_localized(&mut self, text: &str, line: usize) -> Option<f64> {
        let text = fold_full_width(text.strip_prefix('\'').unwrap_or(text));
        let is_digit = |char: char| char.is_ascii_digit();
        if !text.starts_with(|char| is_digit(char) || "+-−–.,".contains(char)) {
            return None;
        }
        let mut text = text.replace(['−', '–'], "-");
        let last = text.rfind(MARKS).map(|at| (at, usize::from(text[at..].starts_with(','))));
        let repeated = |mark: usize| text.matches(MARKS[mark]).nth(1).is_some();
        let decimal = last.filter(|&(_, mark)| !repeated(mark));
        let whole = &text[..decimal.map_or(text.len(), |(at, _)| at)];
        if let Some(group) = whole.chars().find(|&char| ".,'’ ".contains(char)) {
            if !is_grouped(whole.trim_start_matches(['-', '+']), group) {
                return None;
            }
            if let Some(mark) = MARKS.iter().position(|&mark| mark == group) {
                self.grouping[mark] = true;
            }
            decimal.inspect(|&(_, mark)| self.decimal[mark] = true);
            text = whole.replace(group, "") + &text[whole.len()..];
        } else if let Some((at, mark)) = decimal
            && self.record_mark(&text, mark, line)
        {
            text.remove(at);
        }
        text.replace(',', ".").parse().ok()
    }

    /// Decides, after a pass, what the ambiguous marks mean. If one separates thousands, it returns
    /// the parser with which the table must be read again.
    pub fn resolve_separators(
        &self,
        separator: u8,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>, Diagnostic> {
        for (mark, other) in [(COMMA, POINT), (POINT, COMMA)] {
            let Some((text, line)) = &self.ambiguous[mark] else { continue };
            let decimal = self.decimal[mark];
            let grouping = self.grouping[mark];
            let other_mark_seen = self.decimal[other] || self.ambiguous[other].is_some();
            if !grouping && (decimal && self.ambiguous[other].is_none() || self.grouping[other]) {
                continue;
            }
            if !decimal && (grouping || mark == COMMA && separator == b',' && self.decimal[POINT]) {
                return Ok(Some(Self { thousands: Some(mark), ..Self::default() }));
            }
            let text = quoted(text);
            if !grouping && !other_mark_seen {
                if mark == POINT && separator != b';' {
                    continue;
                }
                if separator == b';' && !self.has_three_digit_integer {
                    warnings.push(format!("line {line}: {text} is read as a number with decimals"));
                    continue;
                }
            }
            let cause = format!("{text} is ambiguous: its mark may be for decimals or thousands");
            let cure = "save the numbers without thousands separators; \
                        if these are decimals, use one mark throughout and show four of them";
            return Err(Diagnostic::new(cause, cure).at(*line));
        }
        Ok(None)
    }
}

/// Whether this could be thousands: one to three digits, then groups of three.
fn is_grouped(digits: &str, mark: char) -> bool {
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    digits.split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && all_digits(first)
            && rest.split(mark).all(|group| group.len() == 3 && all_digits(group))
    })
}

/// Parses a single number, for callers to which the meaning of an ambiguous mark does not matter.
pub(super) fn parse_number(text: &str) -> Option<f64> {
    NumberParser::default().read(text, 0)
}

/// Whether a cell holds a number, or what can only be an angle.
pub(super) fn is_number(text: &str) -> bool {
    let is_angle =
        || ["NS", "EW"].iter().any(|hemispheres| parse_angle(text, hemispheres).is_some());
    parse_number(text).is_some() || text.contains(['°', 'º', '.', ',']) && is_angle()
}

/// Parses degrees such as `-59.94`, `59,94° S` or `S 59°56'19"`. `hemispheres` is `NS` or `EW`.
#[inline]
pub(super) fn parse_angle(text: &str, hemispheres: &str) -> Option<f64> {
    let degrees = text.parse().ok().or_else(|| parse_written_angle(text, hemispheres));
    degrees.filter(|degrees: &f64| degrees.is_finite()).map(|degrees| degrees + 0.0)
}

fn parse_written_angle(text: &str, hemispheres: &str) -> Option<f64> {
    // A whole row is tried as one cell under each separator that is not the table's.
    if text.bytes().filter(|byte| b".,".contains(byte)).nth(1).is_some() {
        return None;
    }
    let text =
        fold_full_width(text).trim_start_matches('\'').replace(',', ".").replace(['−', '–'], "-");
    if let Ok(degrees) = text.parse() {
        return Some(degrees);
    }
    let is_hemisphere = |char: char| hemispheres.contains(char.to_ascii_uppercase());
    let bare = text.strip_suffix(is_hemisphere).or_else(|| text.strip_prefix(is_hemisphere));
    let (rest, negative) = match bare {
        Some(bare) => (bare, text.contains(['S', 's', 'W', 'w'])),
        None => (text.strip_prefix(['-', '+']).unwrap_or(&text), text.starts_with('-')),
    };
    // Without a sign of degrees, `59 938` is more likely a broken number.
    let marked = bare.is_some() || rest.contains(['°', 'º', '˚', ':']);
    let parts = rest.split(|char| "°º˚:'′’\"″” ".contains(char)).filter(|part| !part.is_empty());
    let mut degrees = None;
    let mut units = [1.0, 60.0, 3600.0].into_iter();
    let mut fraction = false;
    for part in parts {
        let digits = part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        let value: f64 = part.parse().ok()?;
        let unit = units.next()?;
        if !marked || !digits || fraction || degrees.is_some() && value > 60.0 {
            return None;
        }
        degrees = Some(degrees.unwrap_or(0.0) + value / unit);
        fraction = part.contains('.');
    }
    degrees.map(|degrees| if negative { -degrees } else { degrees })
}
