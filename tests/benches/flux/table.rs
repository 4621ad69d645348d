//! Pairs as columns, which is what a batch takes.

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
    std::array::from_fn(|_| columns.next().expect("enough columns"))
}
