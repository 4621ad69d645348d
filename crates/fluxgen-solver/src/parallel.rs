//! Sharing chunks of columns among threads, in a way that fixes the order of every sum.

use std::ops::Range;

use crate::ColumnsMut;

/// Below this many nodes, waking a thread costs more than it saves.
const FEWEST_NODES: usize = 2048;

/// A range of indices cut into chunks of one size, but for a shorter last one.
#[derive(Clone, Copy)]
pub(crate) struct Chunks {
    len: usize,
    size: usize,
    threaded: bool,
}

impl Chunks {
    /// Chunks of `0..len`, for work on a mesh of `nodes` nodes.
    pub(crate) fn new(len: usize, size: usize, nodes: usize) -> Self {
        let threaded = nodes >= FEWEST_NODES;
        Self {
            len,
            size,
            threaded,
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.len.div_ceil(self.size)
    }

    /// The indices of one chunk.
    pub(crate) fn range(&self, chunk: usize) -> Range<usize> {
        chunk * self.size..self.len.min((chunk + 1) * self.size)
    }

    /// Calls `work` with each chunk's index and its share of `parts`, and merges the results along
    /// a tree that depends on the number of chunks alone.
    pub(crate) fn reduce<const N: usize, R: Send>(
        &self,
        parts: [ColumnsMut; N],
        work: impl Fn(usize, [ColumnsMut; N]) -> R + Sync,
        merge: fn(R, R) -> R,
    ) -> R {
        self.descend(0..self.count(), parts, &work, merge)
    }

    fn descend<const N: usize, R: Send>(
        &self,
        chunks: Range<usize>,
        mut parts: [ColumnsMut; N],
        work: &(impl Fn(usize, [ColumnsMut; N]) -> R + Sync),
        merge: fn(R, R) -> R,
    ) -> R {
        if chunks.len() == 1 {
            return work(chunks.start, parts);
        }
        let middle = chunks.start.midpoint(chunks.end);
        let upper = parts.each_mut().map(|part| {
            let whole = std::mem::replace(part, ColumnsMut::new(&mut [], 0));
            let (lower, upper) = whole.split_at((middle - chunks.start) * self.size);
            *part = lower;
            upper
        });
        let first = || self.descend(chunks.start..middle, parts, work, merge);
        let second = || self.descend(middle..chunks.end, upper, work, merge);
        let (first, second) = if self.threaded {
            rayon::join(first, second)
        } else {
            (first(), second())
        };
        merge(first, second)
    }
}
