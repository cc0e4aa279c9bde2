//! What a spreadsheet may make of a name or an id when it saves a sheet again.

use encoding_rs::Encoding;

/// Those that spreadsheets save text in, and read it as.
const ENCODINGS: &str = "utf-8 windows-1250 windows-1251 windows-1252 windows-1253 windows-1254 \
                         windows-1255 windows-1256 windows-1257 windows-1258 windows-874 \
                         iso-8859-2 iso-8859-4 iso-8859-5 koi8-u ibm866 macintosh shift_jis \
                         euc-jp gbk big5 euc-kr";

/// A number as any spreadsheet may write it.
pub fn number(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok()
}

fn has_digit(text: &str) -> bool {
    text.contains(|char: char| char.is_ascii_digit())
}

fn is_truth_value(text: &str) -> bool {
    ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether a spreadsheet may take a text for a number, a date or a truth value.
fn may_be_converted(text: &str) -> bool {
    let is_small_number = text.parse::<u32>().is_ok_and(|number| number.to_string() == text);
    let months = "jan feb mar apr may jun jul aug sep oct nov dec";
    let is_month = months.split(' ').any(|month| text.to_lowercase().starts_with(month));
    !is_small_number
        && (is_truth_value(text)
            || !text.starts_with(char::is_alphabetic)
            || is_month && has_digit(text))
}

/// Whether a spreadsheet may save another text for this one.
pub fn may_be_rewritten(text: &str) -> bool {
    may_be_converted(text) || !text.is_ascii()
}

/// Whether `saved` may be a spreadsheet's doing, and so no edit of the user's.
pub fn may_have_become(written: &str, saved: &str) -> bool {
    if written == saved || is_garbled(written, saved) {
        true
    } else if written.bytes().all(|byte| byte.is_ascii_digit()) {
        // A long number may be shown with only three digits, as in 1.23E+11.
        let is_near =
            |(a, b): (f64, f64)| a == b || written.len() > 11 && (a - b).abs() < a / 100.0;
        number(written).zip(number(saved)).is_some_and(is_near)
    } else if is_truth_value(written) {
        // In the spreadsheet's language.
        saved.chars().all(char::is_uppercase)
    } else {
        number(written).is_some_and(|value| number(saved) == Some(value))
            || may_be_converted(written) && has_digit(written) && is_same_date(written, saved)
    }
}

/// Whether `saved` is `written` with the letters lost that an encoding lacks, or is its bytes in one
/// encoding read in another.
fn is_garbled(written: &str, saved: &str) -> bool {
    let is_kept_or_lost =
        |(before, after): (char, char)| before == after || !before.is_ascii() && is_lost(after);
    let has_lost_letters = written.chars().count() == saved.chars().count()
        && written.chars().zip(saved.chars()).all(is_kept_or_lost);
    let encodings = || ENCODINGS.split(' ').filter_map(|name| Encoding::for_label(name.as_bytes()));
    let is_misread = |bytes: &[u8]| {
        encodings().any(|read_as| read_as.decode_without_bom_handling(bytes).0.trim() == saved)
    };
    !written.is_ascii()
        && (has_lost_letters || encodings().any(|saved_as| is_misread(&saved_as.encode(written).0)))
}

fn is_lost(letter: char) -> bool {
    matches!(letter, '?' | char::REPLACEMENT_CHARACTER)
}

/// Whether `saved` may be the date or the time that `written` was taken for: as a count of days, or
/// with the same numbers, of which a month's name may stand for one.
fn is_same_date(written: &str, saved: &str) -> bool {
    // A year may gain its century.
    let numbers = |text: &str| {
        let runs = text.split(|char: char| !char.is_ascii_digit());
        Vec::from_iter(runs.filter_map(|run| Some(run.parse::<u64>().ok()? % 100)))
    };
    let saved_numbers = numbers(saved);
    let lacking = numbers(written).iter().filter(|run| !saved_numbers.contains(run)).count();
    let is_count_of_days = number(saved).is_some() && saved.len() >= 5;
    match saved.chars().filter(|char| char.is_alphabetic()).count() {
        _ if is_count_of_days => number(written).is_none() || !saved.contains(['.', ',']),
        0 | 1 => lacking == 0,
        _ => has_digit(saved) && lacking <= usize::from(!written.contains(char::is_alphabetic)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spreadsheets_changes_are_told_from_a_users() {
        let rewritten = [
            ("007", "7"),
            ("123456789012345678", "1,23E+17"),
            ("1-2", "02-Jan"),
            ("1.5", "01. Mai"),
            ("true", "WAHR"),
            ("Ünal", "Ãœnal"),
            ("Ünal", "?nal"),
            ("Иванов", "??????"),
            ("Иванов", "Èâàíîâ"),
            ("1-2", "01.02.2026"),
            ("1-2", "46054"),
            ("1.50", "1,5"),
        ];
        for (written, saved) in rewritten {
            assert!(may_be_rewritten(written) && may_have_become(written, saved), "{written}");
        }
        let edited = [
            ("007", "008"),
            ("007", "O07"),
            ("Ünal", "Ümit"),
            ("-van", "bus"),
            ("Иванов", "Иваноф"),
            ("東京", "東北"),
            ("1-2", "1-3"),
            ("1-2", "12"),
            ("Mar-1", "Mar-2"),
        ];
        for (written, saved) in edited {
            assert!(!may_have_become(written, saved), "{written}");
        }
    }
}
