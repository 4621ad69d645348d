//! The pairs of nodes inside elements, which the kernel sums along the grid lines.

use crate::{Columns, ColumnsMut, Kernel, Lines, Mesh, Operator};

/// The volume terms on a mesh.
pub(super) struct Volume<'a> {
    mesh: &'a Mesh,
    /// 2Q without its diagonal, whose part the faces leave out too.
    matrix: Vec<f64>,
}

impl<'a> Volume<'a> {
    pub(super) fn new(mesh: &'a Mesh) -> Self {
        let matrix = matrix(mesh.operator());
        Self { mesh, matrix }
    }

    /// Whether an element has any pairs. A finite volume has none.
    pub(super) fn has_pairs(&self) -> bool {
        self.mesh.operator().len() > 1
    }

    /// Adds what leaves each node of one block to `sums`.
    pub(super) fn add(
        &self,
        kernel: &dyn Kernel,
        block: usize,
        nodes: Columns,
        mut sums: ColumnsMut,
    ) {
        let (layout, points) = (self.mesh.layout, self.mesh.operator().len());
        for axis in 0..self.mesh.dimension() {
            let stride = layout.lanes(block) * points.pow(axis as u32);
            let lines = Lines::new(points, stride, &self.matrix);
            let metric = self.mesh.metric(axis).slice(layout.blocks().range(block));
            kernel.add_volume(lines, nodes, metric, sums.reborrow());
        }
    }
}

/// In the form of [`Lines::new`]: as a band, if that is shorter.
fn matrix(operator: &Operator) -> Vec<f64> {
    let points = operator.len();
    let width = points.min(2 * operator.diagonals().count() + 1);
    let mut matrix = vec![0.0; points * width];
    for (offset, diagonal) in operator.diagonals() {
        for (i, &q) in diagonal.iter().enumerate().take(points - offset) {
            matrix[Lines::place(points, width, i, i + offset)] = 2.0 * q;
            matrix[Lines::place(points, width, i + offset, i)] = -2.0 * q;
        }
    }
    matrix
}
