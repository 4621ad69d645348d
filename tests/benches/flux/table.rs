//! Columns, which is what a batch takes.

use std::array::from_fn;

use crate::common::PAIRS;

/// Columns of `PAIRS` numbers that begin on cache lines, and not all in the same cache set.
pub struct Table {
    data: Vec<f64>,
    start: usize,
}

impl Table {
    pub const STRIDE: usize = PAIRS + 8;

    pub fn of_records(records: &[f64]) -> Self {
        let width = records.len() / PAIRS;
        let mut data = vec![0.0; width * Self::STRIDE + 7];
        let start = data.as_ptr().align_offset(64);
        for (index, value) in records.iter().enumerate() {
            data[start + index % width * Self::STRIDE + index / width] = *value;
        }
        // Fortran takes whole columns, so what lies between them has to be admissible too.
        for column in data[start..].chunks_exact_mut(Self::STRIDE) {
            column.copy_within(..Self::STRIDE - PAIRS, PAIRS);
        }
        Self { data, start }
    }

    /// All columns, `STRIDE` apart.
    pub fn values(&self) -> &[f64] {
        &self.data[self.start..]
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.data[self.start..]
    }

    pub fn to_records(&self) -> Vec<f64> {
        let width = self.data.len() / Self::STRIDE;
        let entry = |index| self.data[self.start + index % width * Self::STRIDE + index / width];
        (0..width * PAIRS).map(entry).collect()
    }

    pub fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.data[self.start..]
            .chunks_exact(Self::STRIDE)
            .map(|c| &c[..PAIRS])
    }

    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.data[self.start..]
            .chunks_exact_mut(Self::STRIDE)
            .map(|c| &mut c[..PAIRS])
    }
}

/// The next `N` columns.
pub fn take<T, const N: usize>(columns: &mut impl Iterator<Item = T>) -> [T; N] {
    from_fn(|_| columns.next().expect("enough columns"))
}

/// A column on the stack, followed by a cache line so that the next lies in another cache set.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Column<const LEN: usize>([f64; LEN], [f64; 8]);

/// Columns that a timed job copies records into and out of.
pub struct Columns<const N: usize, const LEN: usize>([Column<LEN>; N]);

impl<const N: usize, const LEN: usize> Columns<N, LEN> {
    pub fn new() -> Self {
        Self([Column([0.0; LEN], [0.0; 8]); N])
    }

    pub fn get(&self, index: usize) -> [f64; N] {
        from_fn(|c| self.0[c].0[index])
    }

    pub fn set(&mut self, index: usize, record: &[f64; N]) {
        (0..N).for_each(|c| self.0[c].0[index] = record[c]);
    }

    pub fn view<const M: usize>(&self, first: usize) -> [&[f64]; M] {
        from_fn(|c| &self.0[first + c].0[..])
    }

    pub fn view_mut(&mut self) -> [&mut [f64]; N] {
        self.0.each_mut().map(|column| &mut column.0[..])
    }
}
