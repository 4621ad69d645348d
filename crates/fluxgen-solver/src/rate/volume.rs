//! The pairs of nodes inside the elements of one block.
//!
//! A tile is a bundle of grid lines along one axis, copied so that the position along the line is
//! the slowest index. The pairs of one diagonal of Q are then two contiguous, shifted ranges.

use std::ops::Range;

use crate::scratch::Scratch;
use crate::simd::{PACK, update, widest};
use crate::transfer::Transfer;
use crate::{Columns, ColumnsMut, Kernel, Mesh, Operation, Operator};

/// A tile has about this many nodes, so that it stays in the first-level cache.
const TILE_NODES: usize = 128;

/// The tiles of every block that has a certain number of elements.
pub(super) struct Volume {
    tiles: Vec<Tile>,
    /// The batches of a tile, for each number of lines that occurs.
    patterns: Vec<Vec<Batch>>,
    largest_tile: usize,
}

struct Tile {
    axis: usize,
    len: usize,
    gather: Transfer,
    scatter: Transfer,
    pattern: usize,
}

/// Consecutive nonzero entries of one diagonal of Q, on all lines of a tile.
struct Batch {
    left: Range<usize>,
    right: Range<usize>,
    /// The entry of Q for each pair.
    coefficients: Vec<f64>,
}

impl Volume {
    pub(super) fn new(mesh: &Mesh, lanes: usize) -> Self {
        let n = mesh.operator().len();
        let lines = lanes * mesh.nodes_per_element() / n;
        let width = (TILE_NODES / n / PACK).max(1) * PACK;
        let axes = if n == 1 { 0 } else { mesh.dimension() };
        let tile = |axis: usize, first: usize| {
            let (stride, count) = (lanes * n.pow(axis as u32), width.min(lines - first));
            let node = |slot: usize| {
                let (position, line) = (slot / count, first + slot % count);
                line % stride + stride * (position + n * (line / stride))
            };
            Tile {
                axis,
                len: n * count,
                gather: Transfer::new((0..n * count).map(|slot| [node(slot), slot])),
                scatter: Transfer::new((0..n * count).map(|slot| [slot, node(slot)])),
                pattern: usize::from(count == width),
            }
        };
        let counts = [lines % width, if lines < width { 0 } else { width }];
        Self {
            tiles: (0..axes)
                .flat_map(|axis| {
                    (0..lines)
                        .step_by(width)
                        .map(move |first| tile(axis, first))
                })
                .collect(),
            patterns: counts.map(|count| batches(mesh.operator(), count)).into(),
            largest_tile: n * width.min(lines),
        }
    }

    /// Adds the volume terms of the block with the given nodes to `sums`.
    pub(super) fn add(
        &self,
        kernel: &dyn Kernel,
        mesh: &Mesh,
        block: Range<usize>,
        states: Columns,
        mut sums: ColumnsMut,
    ) {
        if self.tiles.is_empty() {
            return;
        }
        let (shape, none) = (kernel.shape(), Columns::none());
        let mut nodes = Scratch::new(shape.node, states.len());
        let mut nodes = nodes.columns();
        kernel.apply(Operation::Node, states, none, none, nodes.reborrow());

        let width = shape.node + 2 * shape.dimension + shape.rows + shape.outputs(Operation::Pair);
        let mut memory = Scratch::new(width, self.largest_tile);
        for tile in &self.tiles {
            let mut work = Work::new(kernel, memory.columns().slice(0..tile.len));
            tile.gather.copy(nodes.view(), work.nodes.reborrow());
            let metric = mesh.metric(tile.axis).slice(block.clone());
            tile.gather.copy(metric, work.metrics.reborrow());
            widest(
                #[inline(always)]
                || work.sweep(&self.patterns[tile.pattern]),
            );
            tile.scatter.add(work.sums.view(), sums.reborrow());
        }
    }
}

fn batches(operator: &Operator, lines: usize) -> Vec<Batch> {
    let mut batches = Vec::new();
    for (offset, diagonal) in operator.diagonals() {
        let mut first = 0;
        for run in diagonal.split(|&q| q == 0.0) {
            let slots = |first: usize| first * lines..(first + run.len()) * lines;
            if !run.is_empty() {
                batches.push(Batch {
                    left: slots(first),
                    right: slots(first + offset),
                    coefficients: run.iter().flat_map(|&q| vec![q; lines]).collect(),
                });
            }
            first += run.len() + 1;
        }
    }
    batches
}

/// The working memory of one tile.
struct Work<'a> {
    kernel: &'a dyn Kernel,
    nodes: ColumnsMut<'a>,
    metrics: ColumnsMut<'a>,
    sums: ColumnsMut<'a>,
    normals: ColumnsMut<'a>,
    fluxes: ColumnsMut<'a>,
}

impl<'a> Work<'a> {
    fn new(kernel: &'a dyn Kernel, memory: ColumnsMut<'a>) -> Self {
        let shape = kernel.shape();
        let (nodes, rest) = memory.split_columns(shape.node);
        let (metrics, rest) = rest.split_columns(shape.dimension);
        let (sums, rest) = rest.split_columns(shape.rows);
        let (normals, fluxes) = rest.split_columns(shape.dimension);
        Self {
            kernel,
            nodes,
            metrics,
            sums,
            normals,
            fluxes,
        }
    }

    #[inline(always)]
    fn sweep(&mut self, batches: &[Batch]) {
        let rows = self.sums.width();
        for row in 0..rows {
            self.sums.column_mut(row).fill(0.0);
        }
        for batch in batches {
            let pairs = 0..batch.coefficients.len();
            self.set_normals(batch);
            self.kernel.apply(
                Operation::Pair,
                self.nodes.view().slice(batch.left.clone()),
                self.nodes.view().slice(batch.right.clone()),
                self.normals.view().slice(pairs.clone()),
                self.fluxes.reborrow().slice(pairs.clone()),
            );
            let fluxes = self.fluxes.view().slice(pairs);
            for row in 0..rows {
                // A conservative kernel has one flux for both sides.
                let (minus, plus) = (
                    fluxes.column(row),
                    fluxes.column(fluxes.width() - rows + row),
                );
                let sums = self.sums.column_mut(row);
                update(&mut sums[batch.left.start..], minus, |sum, flux| sum - flux);
                update(&mut sums[batch.right.start..], plus, |sum, flux| sum + flux);
            }
        }
    }

    /// 2Q times the mean metric. With Q inside the normal, a pair is just like a face, and a
    /// dissipative kernel dissipates whatever the sign of Q.
    #[inline(always)]
    fn set_normals(&mut self, batch: &Batch) {
        for k in 0..self.metrics.width() {
            let metric = self.metrics.view().column(k);
            let sides = metric[batch.left.clone()]
                .iter()
                .zip(&metric[batch.right.clone()]);
            let normals = self
                .normals
                .column_mut(k)
                .iter_mut()
                .zip(&batch.coefficients);
            for ((normal, q), (left, right)) in normals.zip(sides) {
                *normal = q * (left + right);
            }
        }
    }
}
