//! Run-time choice of the vector width for the solver's own loops.

/// Runs `work` compiled for the widest vectors of this processor.
///
/// Only code inlined into `work` gains. Rust never fuses or reorders arithmetic, so every width
/// gives the same bits.
#[inline(always)]
pub(crate) fn widest<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the feature was just detected.
            return unsafe { avx512(work) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the feature was just detected.
            return unsafe { avx2(work) };
        }
    }
    work()
}

/// The number of values in a cache line, and in the widest vector.
pub(crate) const PACK: usize = 8;

/// Replaces each `target` by `combine(target, source)`, over the length of `source`.
#[inline(always)]
pub(crate) fn update(target: &mut [f64], source: &[f64], combine: impl Fn(f64, f64) -> f64) {
    for (target, &source) in target[..source.len()].iter_mut().zip(source) {
        *target = combine(*target, source);
    }
}

/// Whether no value is infinite or NaN.
#[inline(always)]
pub(crate) fn all_finite(values: &[f64]) -> bool {
    // No early exit, so that the loop vectorises.
    values
        .iter()
        .fold(true, |all, x| all & (x.abs() <= f64::MAX))
}
