//! Struct-of-arrays views: equally long columns at a fixed stride.

use std::marker::PhantomData;
use std::ops::Range;

/// A view of columns of equal length, one for each component.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Columns<'a> {
    // For each c < width, the `len` values from `start + c·stride` are borrowed; len <= stride.
    start: *const f64,
    len: usize,
    width: usize,
    stride: usize,
    borrow: PhantomData<&'a [f64]>,
}

/// An exclusive view of columns of equal length.
#[derive(Debug)]
#[repr(transparent)]
pub struct ColumnsMut<'a>(Columns<'a>, PhantomData<&'a mut [f64]>);

// SAFETY: the views stand for `&[f64]` and `&mut [f64]`, which are `Send` and `Sync`.
unsafe impl Send for Columns<'_> {}
// SAFETY: as above.
unsafe impl Sync for Columns<'_> {}

impl<'a> Columns<'a> {
    /// Views `data` as consecutive columns of `len` values.
    pub fn new(data: &'a [f64], len: usize) -> Self {
        Self::over(data, len)
    }

    fn over(data: *const [f64], len: usize) -> Self {
        Self {
            start: data.cast(),
            len,
            width: data.len().checked_div(len).unwrap_or(0),
            stride: len,
            borrow: PhantomData,
        }
    }

    /// No columns, for an argument that an operation does not read.
    pub fn none() -> Self {
        Self::new(&[], 0)
    }

    /// The length of each column.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the columns have no values.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of columns.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    fn pointer(&self, column: usize) -> *const f64 {
        assert!(column < self.width, "no such column");
        self.start.wrapping_add(column * self.stride)
    }

    /// One column. Panics if there is none of that index.
    #[inline]
    pub fn column(&self, index: usize) -> &'a [f64] {
        // SAFETY: the view borrows each of its columns for 'a.
        unsafe { std::slice::from_raw_parts(self.pointer(index), self.len) }
    }

    /// The first `N` columns.
    #[inline]
    pub fn arrays<const N: usize>(&self) -> [&'a [f64]; N] {
        std::array::from_fn(|index| self.column(index))
    }

    /// The value of each column at one index.
    pub fn row(&self, index: usize) -> Vec<f64> {
        (0..self.width).map(|c| self.column(c)[index]).collect()
    }

    /// The same range of every column.
    #[inline]
    pub fn slice(self, range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end <= self.len);
        Self {
            start: self.start.wrapping_add(range.start),
            len: range.end - range.start,
            ..self
        }
    }

    /// A range of the columns.
    #[inline]
    pub fn select(self, range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end <= self.width);
        Self {
            start: self.start.wrapping_add(range.start * self.stride),
            width: range.end - range.start,
            ..self
        }
    }

    /// The first value's address and the distance between columns.
    #[inline]
    pub(crate) fn raw(&self) -> (*const f64, usize) {
        (self.start, self.stride)
    }
}

impl<'a> ColumnsMut<'a> {
    /// Views `data` as consecutive columns of `len` values.
    pub fn new(data: &'a mut [f64], len: usize) -> Self {
        Self(Columns::over(&raw mut *data, len), PhantomData)
    }

    /// The length of each column.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len
    }

    /// Whether the columns have no values.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of columns.
    #[inline]
    pub fn width(&self) -> usize {
        self.0.width
    }

    /// A shared view of the same values.
    #[inline]
    pub fn view(&self) -> Columns<'_> {
        self.0
    }

    /// An exclusive view of the same values for a shorter time.
    #[inline]
    pub fn reborrow(&mut self) -> ColumnsMut<'_> {
        ColumnsMut(self.0, PhantomData)
    }

    /// One column. Panics if there is none of that index.
    #[inline]
    pub fn column_mut(&mut self, index: usize) -> &mut [f64] {
        // SAFETY: the view borrows each of its columns exclusively, and is itself borrowed.
        unsafe { std::slice::from_raw_parts_mut(self.0.pointer(index).cast_mut(), self.0.len) }
    }

    /// The first `N` columns.
    #[inline]
    pub fn into_arrays<const N: usize>(self) -> [&'a mut [f64]; N] {
        // SAFETY: columns do not overlap, and each is handed out once.
        std::array::from_fn(|index| unsafe {
            std::slice::from_raw_parts_mut(self.0.pointer(index).cast_mut(), self.0.len)
        })
    }

    /// The same range of every column.
    #[inline]
    pub fn slice(self, range: Range<usize>) -> Self {
        Self(self.0.slice(range), PhantomData)
    }

    /// Every column cut in two at `index`.
    #[inline]
    pub fn split_at(self, index: usize) -> (Self, Self) {
        let part = |range| Self(self.0.slice(range), PhantomData);
        (part(0..index), part(index..self.len()))
    }

    /// The first `count` columns, and the others.
    #[inline]
    pub fn split_columns(self, count: usize) -> (Self, Self) {
        let part = |range| Self(self.0.select(range), PhantomData);
        (part(0..count), part(count..self.width()))
    }
}
