//! Working memory that each thread keeps between calls.

use std::cell::Cell;

use crate::simd::PACK;
use crate::{Columns, ColumnsMut};

thread_local! {
    static SPARE: Cell<Vec<Vec<f64>>> = const { Cell::new(Vec::new()) };
}

/// Columns that start on cache lines.
pub(crate) struct Aligned {
    values: Vec<f64>,
    width: usize,
    len: usize,
}

impl Aligned {
    /// Columns of zeros.
    pub(crate) fn new(width: usize, len: usize) -> Self {
        Self::reusing(Vec::new(), width, len)
    }

    fn reusing(mut values: Vec<f64>, width: usize, len: usize) -> Self {
        let needed = width * stride(len) + PACK;
        if values.len() < needed {
            values = vec![0.0; needed];
        }
        Self { values, width, len }
    }

    fn extent(&self) -> std::ops::Range<usize> {
        let start = self.values.as_ptr().addr().wrapping_neg() / size_of::<f64>() % PACK;
        start..start + self.width * stride(self.len)
    }

    pub(crate) fn view(&self) -> Columns<'_> {
        Columns::new(&self.values[self.extent()], stride(self.len)).slice(0..self.len)
    }

    pub(crate) fn view_mut(&mut self) -> ColumnsMut<'_> {
        let extent = self.extent();
        ColumnsMut::new(&mut self.values[extent], stride(self.len)).slice(0..self.len)
    }
}

/// An odd number of cache lines, so that columns fall into different cache sets.
fn stride(len: usize) -> usize {
    (len.div_ceil(PACK) | 1) * PACK
}

/// Columns with arbitrary contents, whose memory goes back to the thread when they are dropped.
pub(crate) struct Scratch(Aligned);

impl Scratch {
    pub(crate) fn new(width: usize, len: usize) -> Self {
        let mut spare = SPARE.take();
        let values = spare.pop().unwrap_or_default();
        SPARE.set(spare);
        Self(Aligned::reusing(values, width, len))
    }

    pub(crate) fn view(&self) -> Columns<'_> {
        self.0.view()
    }

    pub(crate) fn columns(&mut self) -> ColumnsMut<'_> {
        self.0.view_mut()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut spare = SPARE.take();
        spare.push(std::mem::take(&mut self.0.values));
        SPARE.set(spare);
    }
}
