//! Finds each instance's best known length among those that an experiment gives, in a CSV file or in
//! a table of its own.

use std::collections::BTreeMap;
use std::path::Path;

use tourlab_problem::{InputError, nearest_word, read_settings};

use crate::benchmark::BestKnown;
use crate::{Experiment, Member};

const KEY: &str = "benchmark.best_known";
const CURE: &str = "write a line `instance,length`, and then one such as `berlin52,7542` for each";

type Lengths = BTreeMap<String, f64>;

impl Experiment {
    /// Gives its benchmark these best known lengths by instance, in place of those that it names.
    pub fn set_best_known(&mut self, lengths: BTreeMap<String, f64>) {
        if let Some(benchmark) = &mut self.benchmark {
            benchmark.best_known = BestKnown::ByInstance(lengths);
        }
    }

    /// Leaves the lengths under the members' names. A file is read from `folder`, if there is one,
    /// and may list other instances too.
    pub(crate) fn resolve_best_known(
        &mut self,
        members: &[Member],
        folder: Option<&Path>,
    ) -> Result<(), InputError> {
        let Some(benchmark) = &self.benchmark else { return Ok(()) };
        let lengths = match (&benchmark.best_known, folder) {
            (BestKnown::ByInstance(lengths), _) => {
                self.require_members(lengths, members)?;
                of_members(lengths, members)
            }
            (BestKnown::File(file), Some(folder)) => {
                let lengths = of_members(&read(&folder.join(file))?, members);
                if lengths.is_empty() {
                    let cause = format!("{file} has a length for none of the instances");
                    let cure = format!("name them there as reports do: `{}`", members[0].name);
                    return Err(self.error(KEY, cause, cure));
                }
                lengths
            }
            (BestKnown::File(file), None) => {
                let cause = format!("the lengths of {file} were not sent, and no path is opened");
                let cure = "send each with its instance, or write best_known = { NAME = LENGTH }";
                return Err(self.error(KEY, cause, cure));
            }
        };
        self.set_best_known(lengths);
        Ok(())
    }

    fn require_members(&self, lengths: &Lengths, members: &[Member]) -> Result<(), InputError> {
        let known = std::collections::HashSet::<_>::from_iter(members.iter().flat_map(names));
        for (name, length) in lengths {
            if !known.contains(name.as_str()) {
                let near = nearest_word(name, members.iter().map(|member| &*member.name));
                let cure = format!("did you mean `{}`?", near.unwrap_or_default());
                return Err(self.error(KEY, format!("there is no instance `{name}`"), cure));
            }
            if !length.is_finite() {
                return Err(self.error(KEY, format!("`{name}` has {length}"), "give a length"));
            }
        }
        Ok(())
    }
}

/// What a user may call an instance, the most exact first.
fn names(member: &Member) -> [&str; 3] {
    let file_name = member.source.rsplit('/').next().unwrap_or_default();
    [&member.name, &member.source, file_name]
}

fn of_members(lengths: &Lengths, members: &[Member]) -> Lengths {
    let entry = |member: &Member| {
        let length = names(member).into_iter().find_map(|name| lengths.get(name))?;
        Some((member.name.clone(), *length))
    };
    members.iter().filter_map(entry).collect()
}

fn read(path: &Path) -> Result<Lengths, InputError> {
    parse(&read_settings(path)?.content)
        .map_err(|(line, cause, cure)| InputError::new(path.display(), cause, cure).at(line))
}

/// An error is its line, its cause and its cure.
fn parse(text: &str) -> Result<Lengths, (usize, String, &'static str)> {
    // What stands above a header is a title.
    let is_header = |line: &str| {
        let cells = || line.split(['\t', ';', ',']).map(|cell| cell.trim_matches([' ', '"']));
        ["instance", "length"]
            .iter()
            .all(|name| cells().any(|cell| cell.eq_ignore_ascii_case(name)))
    };
    let titles = text.lines().position(is_header).unwrap_or(0);
    let lines =
        text.lines().enumerate().map(|(index, line)| if index < titles { "" } else { line });
    let text = &Vec::from_iter(lines).join("\n");
    let first_line = text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#'));
    let is_used = |mark: &u8| first_line.is_some_and(|line| line.as_bytes().contains(mark));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter([b'\t', b';', b','].into_iter().find(is_used).unwrap_or(b','))
        .has_headers(false)
        .flexible(true)
        .comment(Some(b'#'))
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut lengths = Lengths::new();
    let mut layout = None;
    for row in reader.records() {
        let row = row.map_err(|error| (1, error.to_string(), CURE))?;
        if row.iter().all(str::is_empty) {
            continue;
        }
        let line = row.position().map_or(1, |position| line_at(text, position.byte() as usize));
        let column = |name| row.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        if let (None, Some(name), Some(length)) = (layout, column("instance"), column("length")) {
            layout = Some([name, length, row.len()]);
            continue;
        }
        let [name, length, width] = *layout.get_or_insert([0, 1, 2]);
        if row.len() <= name.max(length) || row.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err((line, format!("the row has {} cells, not {width}", row.len()), CURE));
        }
        let [name, length] = [&row[name], &row[length]];
        if length.is_empty() {
            continue;
        } else if name.is_empty() {
            return Err((line, format!("the length {length} has no instance"), CURE));
        }
        let Some(value) = length.parse().ok().filter(|value: &f64| value.is_finite()) else {
            let cure = match lengths.is_empty() && !length.contains(|c: char| c.is_ascii_digit()) {
                true => CURE,
                false => "write a number such as 7542 or 828.94, with no mark between thousands",
            };
            return Err((line, format!("`{length}` is not a length"), cure));
        };
        if lengths.insert(name.into(), value).is_some_and(|earlier| earlier != value) {
            return Err((line, format!("`{name}` has another length above"), "remove one of them"));
        }
    }
    Ok(lengths)
}

/// The line of the record that the reader began to look for at this byte.
fn line_at(text: &str, byte: usize) -> usize {
    let (before, rest) = text.split_at(byte.min(text.len()));
    let is_skipped = |line: &&str| line.trim_end_matches('\r').is_empty() || line.starts_with('#');
    1 + before.matches('\n').count() + rest.split('\n').take_while(is_skipped).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_may_have_a_header_other_columns_and_any_usual_separator() {
        let wanted = Lengths::from([("a b".into(), 7542.0), ("c".into(), 828.94)]);
        for text in [
            "instance,length\na b,7542\nc,828.94\n",
            "Best known, 2026\nsep=;\ninstance;length\na b;7542\nc;828.94\n",
            "a b\t7542\r\nc\t828.94",
            "# optima\n\nLength;source;Instance\n7542;x;\"a b\"\n828.94;;c\n;;d\n;;\n",
        ] {
            assert_eq!(parse(text), Ok(wanted.clone()), "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused_with_its_line() {
        for (text, line, cause) in [
            ("instance,length\r\n\r\na,7,542\r\n", 3, "3 cells"),
            ("instance;length\na;1\n# b\nb;7,542\n", 4, "`7,542` is not a length"),
            ("name,optimum\na,1\n", 1, "`optimum` is not a length"),
            ("a,1\na,2\n", 2, "another length"),
            ("a,inf\n", 1, "not a length"),
            ("a 1\n", 1, "1 cells"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.0 == line && error.1.contains(cause), "{text}: {error:?}");
        }
    }
}
