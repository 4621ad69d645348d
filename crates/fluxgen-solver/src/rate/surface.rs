//! The pairs of nodes across faces. Their fluxes are stored, and each block then collects its own.

use std::ops::Range;

use super::nodes::{Shared, Stage};
use crate::parallel::Chunks;
use crate::scratch::{Aligned, Scratch};
use crate::transfer::Transfer;
use crate::{Boundary, Columns, ColumnsMut, Kernel, Mesh, Operation};

/// The most pairs that go through the kernel at once.
const BATCH: usize = 128;

pub(super) struct Surface<'a> {
    mesh: &'a Mesh,
    kernel: &'a dyn Kernel,
    boundaries: Vec<Boundary<'a>>,
    /// Each has [`BATCH`] places among the fluxes, which it may not fill.
    batches: Vec<Batch>,
    /// For each block, from the fluxes to the left and to the right sides among its nodes.
    scatters: Vec<[Transfer; 2]>,
}

/// Consecutive pairs that are all interior, or all on one boundary.
struct Batch {
    pairs: Range<usize>,
    /// From the nodes to the left sides.
    left: Transfer,
    right: Beyond,
}

enum Beyond {
    Nodes(Transfer),
    Boundary(usize),
}

impl<'a> Surface<'a> {
    pub(super) fn new(
        mesh: &'a Mesh,
        kernel: &'a dyn Kernel,
        boundaries: Vec<Boundary<'a>>,
    ) -> Self {
        let (faces, size) = (&mesh.faces, mesh.layout.block_size());
        let mut moves = vec![[Vec::new(), Vec::new()]; mesh.layout.blocks().count()];
        let mut batches = Vec::new();
        for (kind, boundary) in faces.by_boundary() {
            for start in kind.clone().step_by(BATCH) {
                let (pairs, first) = (start..kind.end.min(start + BATCH), batches.len() * BATCH);
                let mut connect = |side: usize| {
                    let nodes = faces.nodes[pairs.clone()].iter().map(|n| n[side] as usize);
                    for (slot, node) in nodes.clone().enumerate() {
                        moves[node / size][side].push([first + slot, node % size]);
                    }
                    Transfer::new(nodes.enumerate().map(|(slot, node)| [node, slot]))
                };
                let left = connect(0);
                let right = boundary.map_or_else(|| Beyond::Nodes(connect(1)), Beyond::Boundary);
                batches.push(Batch { pairs, left, right });
            }
        }
        Self {
            mesh,
            kernel,
            boundaries,
            batches,
            scatters: moves.into_iter().map(|m| m.map(Transfer::new)).collect(),
        }
    }

    /// Room for the fluxes of all pairs.
    pub(super) fn allocate(&self) -> Aligned {
        let width = self.kernel.shape().outputs(Operation::Pair);
        Aligned::new(width, self.batches.len() * BATCH)
    }

    /// Evaluates all pairs.
    pub(super) fn evaluate(&self, states: Columns, shared: &Shared, time: f64, fluxes: ColumnsMut) {
        let work = |batch: usize, [out]: [ColumnsMut; 1]| {
            let batch = &self.batches[batch];
            self.evaluate_batch(batch, states, shared, time, out.slice(0..batch.pairs.len()));
        };
        let batches = Chunks::new(fluxes.len(), BATCH, self.mesh.nodes());
        batches.reduce([fluxes], work, |(), ()| ());
    }

    fn evaluate_batch(
        &self,
        batch: &Batch,
        states: Columns,
        shared: &Shared,
        time: f64,
        out: ColumnsMut,
    ) {
        let (kernel, shape, none) = (self.kernel, self.kernel.shape(), Columns::none());
        let (faces, len) = (&self.mesh.faces, out.len());
        let normals = faces.normals.view().slice(batch.pairs.clone());
        let mut memory = Scratch::new(shape.state + 2 * shape.node, len);
        let (mut own, sides) = memory.columns().split_columns(shape.state);
        let (mut left, mut right) = sides.split_columns(shape.node);
        let values = shared.at(0, states);
        let fetch = |gather: &Transfer, mut own: ColumnsMut, side: ColumnsMut| match shared.stage {
            Stage::Nodes => gather.copy(values, side),
            stage => {
                gather.copy(values, own.reborrow());
                stage.finish(kernel, own.view(), side);
            }
        };
        match batch.right {
            Beyond::Nodes(ref gather) => fetch(gather, own.reborrow(), right.reborrow()),
            Beyond::Boundary(id) => {
                batch.left.copy(states, own.reborrow());
                if let Boundary::WallFlux(wall) = self.boundaries[id] {
                    let (flux, _) = out.split_columns(shape.rows);
                    return kernel.apply(
                        Operation::WallFlux(wall),
                        own.view(),
                        none,
                        normals,
                        flux,
                    );
                }
                let places = &faces.boundary[batch.pairs.start - faces.interior()..];
                let positions = places.iter().map(|&(_, position)| position);
                self.boundaries[id].cross(positions, normals, time, own.reborrow());
                Stage::States.finish(kernel, own.view(), right.reborrow());
            }
        }
        fetch(&batch.left, own, left.reborrow());
        kernel.apply(Operation::Pair, left.view(), right.view(), normals, out);
    }

    /// Adds what leaves each node of one block to `sums`.
    pub(super) fn add(&self, block: usize, fluxes: Columns, mut sums: ColumnsMut) {
        let (rows, width) = (sums.width(), fluxes.width());
        let [left, right] = &self.scatters[block];
        left.add(fluxes.select(0..rows), sums.reborrow());
        right.subtract(fluxes.select(width - rows..width), sums);
    }
}
