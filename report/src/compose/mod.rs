//! Turning a report's results into a document: headings, paragraphs, tables and figures.
//!
//! This file decides their order. Nothing here computes a statistic or knows an output format.

mod adaptation;
mod answers;
mod benchmark;
mod cells;
mod consistency;
mod controls;
mod figures;
mod fleets;
mod no_plan;
mod paper;
mod partial;
mod provenance;
mod side_by_side;
mod summary;

use crate::Report;
use crate::document::{Block, Medium, Table, Value};
use crate::model::Section;

impl Report {
    pub(crate) fn document(&self, medium: Medium) -> Vec<Block> {
        let mark = if self.partial { " (partial)" } else { "" };
        let mut blocks = vec![Block::Heading(1, format!("Experiment {}{mark}", self.name))];
        blocks.extend(partial::warning(self));
        blocks.extend(summary::opening(self));
        let benchmark = benchmark::Composer::of(self, medium);
        blocks.extend(benchmark.iter().flat_map(benchmark::Composer::opening));
        blocks.extend(self.warnings.iter().map(summary::warning));
        if !self.sections.is_empty() {
            blocks.push(Block::Heading(2, "Overview".into()));
            blocks.extend(answers::overview(self));
        }
        blocks.extend(partial::details(self));
        blocks.extend(benchmark.iter().flat_map(benchmark::Composer::blocks));
        if !self.sweeps.is_empty() || !self.rankings.is_empty() {
            blocks.push(Block::Heading(2, "Side by side".into()));
        }
        for (number, sweep) in (1..).zip(&self.sweeps) {
            blocks.push(side_by_side::sweep(self, sweep));
            blocks.extend(figures::sweep_figures(self, sweep, number));
        }
        blocks.extend(side_by_side::ranks(self, medium));
        for (number, section) in (1..).zip(&self.sections) {
            blocks.extend(self.section(section, number, medium));
        }
        blocks.extend(provenance::blocks(self));
        if medium == Medium::Data {
            blocks.extend(summary::remark_tables(self));
        } else {
            for block in &mut blocks {
                if let Block::Table(table) = block {
                    table.remove_csv_columns();
                }
            }
        }
        blocks
    }

    fn section(&self, section: &Section, number: usize, medium: Medium) -> Vec<Block> {
        let mut blocks = vec![Block::Heading(2, section.title())];
        // The answers of a report's only section are its summary.
        if self.sections.len() > 1 {
            blocks.extend(summary::section_answers(section, &self.settings, false));
            blocks.extend(section.warnings.iter().map(summary::warning));
        }
        blocks.extend(self.tables(section).map(Block::Table));
        blocks.extend(figures::section_figures(section, &self.settings, number));
        blocks.extend(paper::blocks(section, &self.settings));
        for block in &mut blocks {
            let caption = match block {
                Block::Table(table) => {
                    let keys = ["heuristic", "periods", "solutions"];
                    table.keys.splice(..0, keys.into_iter().zip(section_key(section)));
                    &mut table.caption
                }
                Block::Figure(figure) => &mut figure.caption,
                _ => continue,
            };
            if medium == Medium::Floats {
                *caption += &format!(". Heuristic: {}", section.title());
            }
        }
        blocks
    }

    fn tables(&self, section: &Section) -> impl Iterator<Item = Table> {
        (consistency::tables(section, &self.settings).into_iter())
            .chain(adaptation::tables(section))
            .chain(controls::tables(section, &self.settings))
            .map(|table| Table { caption: section.wording().fit(&table.caption), ..table })
            .chain(adaptation::gaps(section))
            .chain(fleets::tables(section))
    }
}

/// Ends a caption with a further sentence, if there is one.
fn add_sentence(caption: &mut String, sentence: Option<String>) {
    caption.extend(sentence.map(|sentence| format!(". {sentence}")));
}

/// The cells that identify a section: its heuristic, T and N.
fn section_key(section: &Section) -> [Value; 3] {
    let [periods, solutions] =
        [section.periods, section.solutions].map(|count| Value::Count(count.into()));
    [Value::Text(section.heuristic.clone()), periods, solutions]
}

/// A table with a row for each section. `columns` gives a section's cells, each with its heading.
/// `None` if it gives no cells.
fn by_section(
    report: &Report,
    name: &'static str,
    caption: &str,
    columns: impl Fn(usize, &Section) -> Vec<(String, Value)>,
) -> Option<Table> {
    let names = columns(0, report.sections.first()?).into_iter().map(|(name, _)| name);
    let header = ["heuristic", "T", "N"].map(String::from).into_iter().chain(names);
    let mut table = Table::new(name, caption, header);
    table.fields.extend([(1, "periods"), (2, "solutions")]);
    for (index, section) in report.sections.iter().enumerate() {
        let cells = columns(index, section).into_iter().map(|(_, cell)| cell);
        table.rows.push(section_key(section).into_iter().chain(cells).collect());
    }
    (table.header.len() > 3).then_some(table)
}
