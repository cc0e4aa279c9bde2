//! A benchmark's ranks, with their diagram, and its tests of pairs.

use super::{Composer, gap};
use crate::compose::cells::{flag, method_name};
use crate::document::Value::{Blank, Count, Number, Probability, Text};
use crate::document::{Block, Medium, Table};
use crate::figure::{Drawing, Figure};
use crate::model::BenchmarkRanking;
use crate::stats::MAX_PAIRED_TREATMENTS;

/// A diagram of more heuristics would not fit a page.
const MAX_IN_DIAGRAM: usize = 25;
/// With more pairs than this, a page lists only those that differ.
const MAX_LISTED_PAIRS: usize = 28;

impl Composer<'_> {
    pub(super) fn comparison(&self) -> Vec<Block> {
        let Some(ranking) = &self.benchmark.ranking else { return Vec::new() };
        let labels = (0..).map(|index| self.label(index));
        let mut ranks = Vec::from_iter(
            ranking.mean_ranks.iter().copied().zip(labels).map(|(rank, label)| (label, rank)),
        );
        ranks.sort_by(|a, b| a.1.total_cmp(&b.1));
        let caption =
            self.wording.fit("Mean ranks over the instances. Rank 1 is the shortest mean");
        let mut table = Table::new("benchmark_ranks", caption, ["heuristic", "mean rank"]);
        ranks.iter().for_each(|&(label, rank)| table.row(label, Some(vec![Number(rank, 2)])));
        let mut blocks = vec![
            Block::Heading(3, "Ranks and tests".into()),
            Block::Table(table),
            friedman(ranking),
        ];
        if ranks.len() <= MAX_IN_DIAGRAM {
            blocks.push(Block::Figure(Figure {
                name: "benchmark-ranks".into(),
                caption: "Critical-difference diagram. A bar joins heuristics that Nemenyi's test \
                          at 5% cannot tell apart"
                    .into(),
                drawing: Drawing::critical_difference(&ranks, ranking.critical_difference),
            }));
        }
        blocks.extend(self.pairs());
        blocks
    }

    fn pairs(&self) -> Option<Block> {
        if self.benchmark.heuristics.len() > MAX_PAIRED_TREATMENTS {
            return Some(Block::Paragraph(format!(
                "Pairs are tested for up to {MAX_PAIRED_TREATMENTS} heuristics."
            )));
        }
        let pairs = &self.benchmark.pairs;
        let lists_all = pairs.len() <= MAX_LISTED_PAIRS || self.medium == Medium::Data;
        let caption = format!(
            "{}, by Wilcoxon's signed-rank test of the instances' mean gaps at 5%, with Holm's \
             correction. It needs at least six instances. Wins, ties and losses count instances, by \
             Mann-Whitney tests of their runs",
            if lists_all { "Pairs" } else { "The pairs that differ" }
        );
        let header = [
            "better",
            "worse",
            "gap difference",
            "p",
            "Holm's p",
            "differ",
            "wins",
            "ties",
            "losses",
        ];
        let mut table = Table::new("benchmark_pairs", caption, header);
        table.fields.push((4, "p_holm"));
        for pair in pairs.iter().filter(|pair| lists_all || pair.differ) {
            let test = [
                gap(Some(pair.gap_difference)),
                Probability(pair.p),
                Probability(pair.p_holm),
                flag(pair.differ),
            ];
            let counts = [pair.wins, pair.ties, pair.losses].map(Count);
            let cells = [&[Text(self.label(pair.worse).into())], &test[..], &counts].concat();
            table.row(self.label(pair.better), Some(cells));
        }
        match table.rows.is_empty() {
            true => pairs.first().map(|_| Block::Paragraph("No pair is shown to differ.".into())),
            false => Some(Block::Table(table)),
        }
    }
}

fn friedman(ranking: &BenchmarkRanking) -> Block {
    let caption =
        "Friedman's test of whether the ranks differ, and Nemenyi's critical difference of two";
    let header = ["instances", "chi squared", "p", "p method", "critical difference"];
    let mut table = Table::new("benchmark_friedman", caption, header);
    table.rows.push(vec![
        Count(ranking.instances as u64),
        Number(ranking.chi_squared, 2),
        ranking.p.map_or(Text("too few instances".into()), Probability),
        ranking.p_method.map_or(Blank, |method| Text(method_name(method).into())),
        Number(ranking.critical_difference, 2),
    ]);
    Block::Table(table)
}
