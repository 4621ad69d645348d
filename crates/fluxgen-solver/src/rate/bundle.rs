//! The pairs of nodes on a bundle of grid lines.
//!
//! The position along the line is the slowest index of a bundle. The pairs of one diagonal of Q are
//! then two contiguous, shifted ranges, which is what a batch kernel takes.

use std::ops::Range;

use crate::simd::{PACK, update, widest};
use crate::{Columns, ColumnsMut, Kernel, Operation, Operator};

/// A bundle has about this many nodes, so that it stays in the first-level cache.
const BUNDLE_NODES: usize = 128;

pub(super) struct Bundle {
    /// The number of lines: one, two or four vectors of them.
    pub(super) lines: usize,
    /// The two positions and the entry of Q of each pair on a line, diagonal by diagonal.
    pub(super) pairs: Vec<([usize; 2], f64)>,
    /// The ranges of `pairs` in which both positions count up.
    batches: Vec<Range<usize>>,
    /// For each position, where the fluxes start of the pairs whose left and whose right it is.
    terms: Vec<[Vec<usize>; 2]>,
}

impl Bundle {
    /// A bundle for blocks with this many lines along an axis.
    pub(super) fn new(operator: &Operator, available: usize) -> Self {
        let most = available.min(BUNDLE_NODES / operator.len());
        let lines = [4 * PACK, 2 * PACK]
            .into_iter()
            .find(|&lines| lines <= most)
            .unwrap_or(PACK);
        let entries = operator.diagonals().flat_map(|(offset, diagonal)| {
            diagonal
                .iter()
                .enumerate()
                .map(move |(i, &q)| ([i, i + offset], q))
        });
        let pairs: Vec<_> = entries.filter(|&(_, q)| q != 0.0).collect();
        let mut batches: Vec<Range<usize>> = Vec::new();
        for run in pairs.chunk_by(|a, b| b.0 == a.0.map(|position| position + 1)) {
            let start = batches.last().map_or(0, |batch| batch.end);
            batches.push(start..start + run.len());
        }
        let mut terms = vec![[Vec::new(), Vec::new()]; operator.len()];
        for (index, ([left, right], _)) in pairs.iter().enumerate() {
            terms[*left][0].push(index * lines);
            terms[*right][1].push(index * lines);
        }
        Self {
            lines,
            pairs,
            batches,
            terms,
        }
    }

    /// The number of nodes on all lines.
    pub(super) fn node_count(&self) -> usize {
        self.terms.len() * self.lines
    }

    /// The number of pairs on all lines.
    pub(super) fn pair_count(&self) -> usize {
        self.pairs.len() * self.lines
    }

    /// The number of calls of the kernel.
    pub(super) fn batch_count(&self) -> usize {
        self.batches.len()
    }

    /// Evaluates every pair, and calls `between` ahead of each call of the kernel.
    pub(super) fn evaluate(
        &self,
        kernel: &dyn Kernel,
        nodes: Columns,
        normals: Columns,
        mut fluxes: ColumnsMut,
        mut between: impl FnMut(),
    ) {
        for batch in &self.batches {
            between();
            let slots = |first: usize| first * self.lines..(first + batch.len()) * self.lines;
            let [left, right] = self.pairs[batch.start]
                .0
                .map(|first| nodes.slice(slots(first)));
            let out = fluxes.reborrow().slice(slots(batch.start));
            kernel.apply(
                Operation::Pair,
                left,
                right,
                normals.slice(slots(batch.start)),
                out,
            );
        }
    }

    /// Writes what enters each node less what leaves it.
    pub(super) fn balance(&self, fluxes: Columns, sums: ColumnsMut) {
        widest(
            #[inline(always)]
            || match self.lines / PACK {
                4 => self.balance_in::<{ 4 * PACK }>(fluxes, sums),
                2 => self.balance_in::<{ 2 * PACK }>(fluxes, sums),
                _ => self.balance_in::<PACK>(fluxes, sums),
            },
        );
    }

    /// With the number of lines a constant, each sum stays in registers.
    #[inline(always)]
    fn balance_in<const LINES: usize>(&self, fluxes: Columns, mut sums: ColumnsMut) {
        let rows = sums.width();
        for row in 0..rows {
            // A conservative kernel has one flux for both sides.
            let (minus, plus) = (
                fluxes.column(row),
                fluxes.column(fluxes.width() - rows + row),
            );
            let (targets, _) = sums.column_mut(row).as_chunks_mut::<LINES>();
            for (target, [leaving, entering]) in targets.iter_mut().zip(&self.terms) {
                let mut sum = [0.0; LINES];
                for &start in leaving {
                    update(&mut sum, &minus[start..start + LINES], |sum, flux| {
                        sum - flux
                    });
                }
                for &start in entering {
                    update(&mut sum, &plus[start..start + LINES], |sum, flux| {
                        sum + flux
                    });
                }
                *target = sum;
            }
        }
    }
}
