//! The grid lines along one axis of some columns, with an operator on them.

use crate::Columns;

/// Lines of equally many nodes, and the matrix that weights each pair of them.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Lines<'a> {
    points: usize,
    stride: usize,
    /// As one column: a slice has no layout that a loaded kernel could rely on.
    matrix: Columns<'a>,
}

impl<'a> Lines<'a> {
    /// Lines of `points` nodes, which lie `stride` apart in the columns.
    ///
    /// The matrix goes row by row. Rows with other than `points` entries are a band around the
    /// diagonal. Panics if a row is empty or the stride is 0.
    pub fn new(points: usize, stride: usize, matrix: &'a [f64]) -> Self {
        assert!((1..=matrix.len()).contains(&points) && stride > 0);
        let matrix = Columns::new(matrix, matrix.len());
        Self {
            points,
            stride,
            matrix,
        }
    }

    /// The number of nodes on a line.
    pub fn points(&self) -> usize {
        self.points
    }

    /// The distance in the columns between neighbours on a line.
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The entries, row by row.
    pub fn matrix(&self) -> &'a [f64] {
        self.matrix.column(0)
    }

    /// Where a matrix with rows of `width` entries has row `i` and column `k`.
    pub(crate) fn place(points: usize, width: usize, i: usize, k: usize) -> usize {
        match width == points {
            true => i * width + k,
            false => i * width + width / 2 + k - i,
        }
    }

    /// Each two of `count` nodes that the matrix joins, with its entry for either. The first
    /// comes no later on their line.
    pub(crate) fn pairs(self, count: usize) -> impl Iterator<Item = ([usize; 2], [f64; 2])> {
        let (points, width) = (self.points, self.matrix.len() / self.points);
        let reach = if width == points {
            points
        } else {
            (width - 1) / 2
        };
        let entry = move |i, k| self.matrix()[Self::place(points, width, i, k)];
        let row = move |node: usize| {
            let i = node / self.stride % points;
            (i..points.min(i + reach + 1)).map(move |k| {
                let weights = [entry(i, k), if k == i { 0.0 } else { entry(k, i) }];
                ([node, node + (k - i) * self.stride], weights)
            })
        };
        let whole = count - count % (points * self.stride);
        (0..whole).flat_map(row).filter(|pair| pair.1 != [0.0; 2])
    }
}
