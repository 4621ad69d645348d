//! Indexed moves between columns, by whole vectors wherever the indices are consecutive.

use crate::simd::{PACK, widest};
use crate::{Columns, ColumnsMut};

const LENGTHS: [usize; 4] = [PACK, 4, 2, 1];

/// A fixed list of moves from an index of a source to an index of a target.
pub(crate) struct Transfer {
    /// For each of [`LENGTHS`], the first source and target index of so many consecutive moves.
    runs: [Vec<[u32; 2]>; 4],
    /// The lengths that source and target must have.
    reach: [usize; 2],
}

impl Transfer {
    /// From `[source, target]` indices.
    pub(crate) fn new(moves: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let narrow = |index| u32::try_from(index).expect("meshes are limited in size");
        let moves: Vec<[u32; 2]> = moves.into_iter().map(|m| m.map(narrow)).collect();
        let reach = [0, 1].map(|end| moves.iter().map(|m| m[end] as usize + 1).max().unwrap_or(0));
        let mut runs = LENGTHS.map(|_| Vec::new());
        let consecutive = |a: &[u32; 2], b: &[u32; 2]| *b == a.map(|index| index + 1);
        for mut rest in moves.chunk_by(consecutive) {
            for (runs, length) in runs.iter_mut().zip(LENGTHS) {
                let whole = rest.chunks_exact(length);
                rest = whole.remainder();
                runs.extend(whole.map(|run| run[0]));
            }
        }
        Self { runs, reach }
    }

    pub(crate) fn copy(&self, source: Columns, target: ColumnsMut) {
        self.apply(source, target, |_, new| new);
    }

    pub(crate) fn add(&self, source: Columns, target: ColumnsMut) {
        self.apply(source, target, |old, new| old + new);
    }

    pub(crate) fn subtract(&self, source: Columns, target: ColumnsMut) {
        self.apply(source, target, |old, new| old - new);
    }

    fn apply(&self, source: Columns, target: ColumnsMut, combine: impl Fn(f64, f64) -> f64 + Copy) {
        assert!(source.len() >= self.reach[0] && target.len() >= self.reach[1]);
        assert_eq!(source.width(), target.width());
        let (from, from_stride) = source.raw();
        let (to, to_stride) = target.view().raw();
        widest(
            #[inline(always)]
            || {
                for column in 0..source.width() {
                    // SAFETY: the assertions keep every move inside its column, and `target` is
                    // borrowed exclusively.
                    unsafe {
                        let from = from.add(column * from_stride);
                        let to = to.add(column * to_stride).cast_mut();
                        move_values::<{ LENGTHS[0] }>(&self.runs[0], from, to, combine);
                        move_values::<{ LENGTHS[1] }>(&self.runs[1], from, to, combine);
                        move_values::<{ LENGTHS[2] }>(&self.runs[2], from, to, combine);
                        move_values::<{ LENGTHS[3] }>(&self.runs[3], from, to, combine);
                    }
                }
            },
        );
    }
}

/// # Safety
/// For each move, `N` values must be readable at its source and writable at its target.
#[inline(always)]
unsafe fn move_values<const N: usize>(
    moves: &[[u32; 2]],
    from: *const f64,
    to: *mut f64,
    combine: impl Fn(f64, f64) -> f64,
) {
    for &[source, target] in moves {
        // SAFETY: the caller's promise.
        unsafe {
            let new = from.add(source as usize).cast::<[f64; N]>().read();
            let old = &mut *to.add(target as usize).cast::<[f64; N]>();
            for lane in 0..N {
                old[lane] = combine(old[lane], new[lane]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_of_all_lengths_together_make_every_move() {
        let moves: Vec<_> = (0..19).map(|i| [i + 2, i]).chain([[0, 3]]).collect();
        let transfer = Transfer::new(moves.iter().copied());
        assert_eq!(transfer.runs.each_ref().map(Vec::len), [2, 0, 1, 2]);

        let source: Vec<f64> = (1..=42).map(f64::from).collect();
        let (mut target, mut expected) = ([0.5; 40], [0.5; 40]);
        transfer.add(Columns::new(&source, 21), ColumnsMut::new(&mut target, 20));
        for [from, to] in moves {
            expected[to] += source[from];
            expected[20 + to] += source[21 + from];
        }
        assert_eq!(target, expected);
    }

    #[test]
    #[should_panic(expected = "reach")]
    fn short_columns_are_refused() {
        let transfer = Transfer::new([[2, 0]]);
        transfer.copy(Columns::new(&[0.0; 2], 2), ColumnsMut::new(&mut [0.0], 1));
    }
}
