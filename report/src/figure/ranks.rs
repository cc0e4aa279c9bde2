//! The critical-difference diagram: mean ranks on an axis, with a bar across each group that the test
//! cannot tell apart.

use super::Drawing;
use super::axis::{Axis, MARGIN, TICK_LENGTH};
use super::scene::{Anchor, Colour, LINE_HEIGHT, Pen, Scene, WIDTH, text_width, truncate_to_width};

/// The most pixels that a label takes.
const MAX_LABEL_WIDTH: f64 = 220.0;
/// The distance between two bars, in pixels.
const BAR_SPACING: f64 = 8.0;

/// The first and last index of each longest run of rising ranks that are within `difference`.
fn groups(ranks: &[f64], difference: f64) -> Vec<[usize; 2]> {
    let mut groups: Vec<[usize; 2]> = Vec::new();
    for (first, rank) in ranks.iter().enumerate() {
        let last = ranks.partition_point(|other| other - rank <= difference) - 1;
        if last > first && groups.last().is_none_or(|group| last > group[1]) {
            groups.push([first, last]);
        }
    }
    groups
}

impl Drawing {
    /// `ranks` are labels with their mean ranks, the lowest first.
    pub(crate) fn critical_difference(ranks: &[(&str, f64)], difference: f64) -> Self {
        let mut scene = Scene::new();
        let labels = Vec::from_iter(ranks.iter().map(|(label, rank)| {
            format!("{}  {rank:.2}", truncate_to_width(label, MAX_LABEL_WIDTH - 40.0))
        }));
        let label_end = MARGIN + labels.iter().map(|label| text_width(label)).fold(0.0, f64::max);
        let [left, right] = [label_end + 3.0 * MARGIN, WIDTH - 2.0 * MARGIN];
        let axis = Axis::within("", [1.0, ranks.len() as f64], 10.0, 1.0);
        let x = |rank: f64| left + axis.share(rank) * (right - left);

        let title_y = MARGIN + LINE_HEIGHT / 2.0;
        scene.text([left, title_y], Anchor::Start, format!("critical difference {difference:.2}"));
        let ruler_y = title_y + LINE_HEIGHT * 0.8;
        let ruler_end = x(1.0 + difference).min(right);
        let cap = |x: f64| vec![[x, ruler_y - 3.0], [x, ruler_y + 3.0]];
        let mut ruler = vec![vec![[left, ruler_y], [ruler_end, ruler_y]], cap(left)];
        ruler.extend((ruler_end < right).then(|| cap(ruler_end)));
        scene.lines(ruler, Pen::solid(Colour::Vermilion, 1.6));

        let axis_y = ruler_y + 1.6 * LINE_HEIGHT;
        let tick_y = axis_y - TICK_LENGTH - LINE_HEIGHT / 2.0;
        scene.text([label_end, tick_y], Anchor::End, "mean rank");
        scene.line([[left, axis_y], [right, axis_y]], Pen::AXIS);
        for (rank, label) in &axis.ticks {
            scene.line([[x(*rank), axis_y - TICK_LENGTH], [x(*rank), axis_y]], Pen::AXIS);
            scene.text([x(*rank), tick_y], Anchor::Middle, label);
        }

        let values = Vec::from_iter(ranks.iter().map(|&(_, rank)| rank));
        let mut y = axis_y + BAR_SPACING;
        for [first, last] in groups(&values, difference) {
            let bar = [[x(values[first]) - 4.0, y], [x(values[last]) + 4.0, y]];
            scene.line(bar, Pen::solid(Colour::Vermilion, 3.5));
            y += BAR_SPACING;
        }
        y += LINE_HEIGHT / 2.0;
        for (label, &rank) in labels.into_iter().zip(&values) {
            let elbow = [[x(rank), axis_y], [x(rank), y], [label_end + MARGIN / 2.0, y]];
            scene.line(elbow, Pen::solid(Colour::Blue, 1.2));
            scene.text([label_end, y], Anchor::End, label);
            y += LINE_HEIGHT + 2.0;
        }
        scene.height = y;
        Self(scene)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_group_within_another_gets_no_bar() {
        assert_eq!(super::groups(&[1.0, 1.5, 2.0, 2.9, 5.0], 1.0), [[0, 2], [2, 3]]);
    }
}
