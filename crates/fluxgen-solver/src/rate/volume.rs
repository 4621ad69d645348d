//! The pairs of nodes inside elements. A block's grid lines are copied out bundle by bundle.

use std::ops::Range;

use super::bundle::Bundle;
use crate::scratch::{Aligned, Scratch};
use crate::simd::{PACK, prefetch};
use crate::transfer::Transfer;
use crate::{Columns, ColumnsMut, Kernel, Mesh, Operation};

/// The volume terms of consecutive blocks that have the same number of elements.
pub(super) struct Volume {
    first_block: usize,
    bundle: Bundle,
    /// The bundles of one block.
    tiles: Vec<Tile>,
    /// The columns of the normals of each tile of each block, in the order of their use.
    normals: Aligned,
}

/// Where the nodes of one bundle lie in a block.
struct Tile {
    axis: usize,
    /// The node in each slot. The block's last line is repeated to fill the bundle.
    nodes: Vec<usize>,
    gather: Transfer,
    scatter: Transfer,
}

impl Tile {
    fn new(mesh: &Mesh, lanes: usize, axis: usize, lines: Range<usize>, width: usize) -> Self {
        let n = mesh.operator().len();
        let stride = lanes * n.pow(axis as u32);
        let node = |slot: usize| {
            let line = (lines.start + slot % width).min(lines.end - 1);
            line % stride + stride * (slot / width + n * (line / stride))
        };
        let (slots, is_real) = (0..n * width, |slot: &usize| slot % width < lines.len());
        Self {
            axis,
            nodes: slots.clone().map(node).collect(),
            gather: Transfer::new(slots.clone().map(|slot| [node(slot), slot])),
            scatter: Transfer::new(slots.filter(is_real).map(|slot| [slot, node(slot)])),
        }
    }

    /// 2Q times the mean metric. With Q inside the normal a pair is just like a face, and a
    /// dissipative kernel dissipates whatever the sign of Q.
    fn write_normals(&self, bundle: &Bundle, metric: &[f64], normals: &mut [f64]) {
        for (normals, &(positions, q)) in normals.chunks_mut(bundle.lines).zip(&bundle.pairs) {
            let [left, right] = positions.map(|position| &self.nodes[position * bundle.lines..]);
            for (line, normal) in normals.iter_mut().enumerate() {
                *normal = q * (metric[left[line]] + metric[right[line]]);
            }
        }
    }
}

impl Volume {
    pub(super) fn new(mesh: &Mesh, blocks: Range<usize>) -> Self {
        let (lanes, dimension) = (mesh.layout.lanes(blocks.start), mesh.dimension());
        let lines = lanes * mesh.nodes_per_element() / mesh.operator().len();
        let bundle = Bundle::new(mesh.operator(), lines);
        let (width, pairs) = (bundle.lines, bundle.pair_count());
        let axes = if pairs == 0 { 0 } else { dimension };
        let tile = |axis, first: usize| {
            Tile::new(mesh, lanes, axis, first..lines.min(first + width), width)
        };
        let tiles: Vec<Tile> = (0..axes)
            .flat_map(|axis| {
                (0..lines)
                    .step_by(width)
                    .map(move |first| tile(axis, first))
            })
            .collect();

        let mut normals = Aligned::new(1, blocks.len() * tiles.len() * dimension * pairs);
        let [values] = normals.view_mut().into_arrays();
        for (index, column) in values.chunks_mut(pairs.max(1)).enumerate() {
            let (count, component) = (index / dimension, index % dimension);
            let (block, tile) = (
                blocks.start + count / tiles.len(),
                &tiles[count % tiles.len()],
            );
            let metric = mesh
                .metric(tile.axis)
                .slice(mesh.layout.blocks().range(block));
            tile.write_normals(&bundle, metric.column(component), column);
        }
        Self {
            first_block: blocks.start,
            bundle,
            tiles,
            normals,
        }
    }

    /// Writes the volume terms of one block to `sums`.
    pub(super) fn write(
        &self,
        kernel: &dyn Kernel,
        block: usize,
        states: Columns,
        mut sums: ColumnsMut,
    ) {
        if self.tiles.is_empty() {
            return (0..sums.width()).for_each(|row| sums.column_mut(row).fill(0.0));
        }
        let (shape, none) = (kernel.shape(), Columns::none());
        let mut nodes = Scratch::new(shape.node, states.len());
        let mut nodes = nodes.columns();
        kernel.apply(Operation::Node, states, none, none, nodes.reborrow());

        let (bundle, pairs) = (&self.bundle, self.bundle.pair_count());
        let mut lines = Scratch::new(shape.node.max(shape.rows), bundle.node_count());
        let mut fluxes = Scratch::new(shape.outputs(Operation::Pair), pairs);
        let (mut lines, mut fluxes) = (lines.columns(), fluxes.columns());
        let size = shape.dimension * pairs;
        let mut stream =
            &self.normals.view().column(0)[(block - self.first_block) * self.tiles.len() * size..];
        let portion = size
            .div_ceil(bundle.batch_count() + 2)
            .next_multiple_of(PACK);
        for tile in &self.tiles {
            let normals = Columns::new(&stream[..size], pairs);
            stream = &stream[size..];
            // The next tile's normals are fetched in portions, as few can be under way at once.
            let mut portions = stream[..size.min(stream.len())].chunks(portion);
            let mut fetch = || prefetch(portions.next().unwrap_or_default());

            let (mut values, _) = lines.reborrow().split_columns(shape.node);
            tile.gather.copy(nodes.view(), values.reborrow());
            bundle.evaluate(
                kernel,
                values.view(),
                normals,
                fluxes.reborrow(),
                &mut fetch,
            );
            fetch();
            // The nodes are done with, and their memory is in the cache.
            let (mut balances, _) = lines.reborrow().split_columns(shape.rows);
            bundle.balance(fluxes.view(), balances.reborrow());
            fetch();
            match tile.axis {
                0 => tile.scatter.copy(balances.view(), sums.reborrow()),
                _ => tile.scatter.add(balances.view(), sums.reborrow()),
            }
        }
    }
}
