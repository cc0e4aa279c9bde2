//! The Delaunay triangulation, whose edges cross the gaps between clusters and rows that lists of
//! nearest neighbours do not.

use delaunator::{EMPTY, next_halfedge, triangulate};
use tourlab_problem::{Node, Point};

/// The edges of the triangulation of the points' first two coordinates, in both directions and in
/// order. Of equal points only one has edges, and points on one line have none.
pub(crate) fn delaunay_edges(points: impl Iterator<Item = Point>) -> Vec<[Node; 2]> {
    let points: Vec<_> = points.map(|[x, y, _]| delaunator::Point { x, y }).collect();
    let mesh = triangulate(&points);
    let mut edges = Vec::with_capacity(mesh.halfedges.len() + mesh.hull.len());
    for (half, &twin) in mesh.halfedges.iter().enumerate() {
        let [from, to] = [half, next_halfedge(half)].map(|at| mesh.triangles[at] as Node);
        edges.push([from, to]);
        if twin == EMPTY {
            edges.push([to, from]);
        }
    }
    edges.sort_unstable();
    edges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_rows_are_joined_and_a_line_has_no_edges() {
        let rows = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [1.0, 50.0, 0.0]];
        let edges = delaunay_edges(rows.into_iter());
        let upward: Vec<_> = edges.iter().copied().filter(|[from, to]| from < to).collect();
        assert_eq!(upward, [[0, 1], [0, 3], [1, 2], [1, 3], [2, 3]]);
        assert!(edges.len() == 10 && upward.iter().all(|&[a, b]| edges.contains(&[b, a])));
        assert!(delaunay_edges(rows[..3].iter().copied()).is_empty());
        assert!(delaunay_edges([rows[0]; 5].into_iter()).is_empty());
    }
}
