/// The vector instructions that a batch may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(dead_code)]
pub enum Simd {
    /// Those that the program is compiled for.
    Portable,
    /// AVX2 with fused multiply-add.
    Avx2,
    /// AVX-512.
    Avx512,
}

#[allow(dead_code)]
impl Simd {
    /// The best that this processor has.
    #[inline]
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use ::std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") {
                let wide = has!("avx512f") && has!("avx512dq") && has!("avx512vl");
                return if wide { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Portable
    }
}

/// The columns of the left nodes, of the right nodes and of the normals.
#[allow(dead_code)]
type Columns<'a, T, const N: usize, const D: usize> = ([&'a [T]; N], [&'a [T]; N], [&'a [T]; D]);

/// Fills the output columns with the results of `entry` on the entries of the input columns.
#[allow(dead_code, unsafe_code)]
fn batch<'a, T: Real, const N: usize, const D: usize, const R: usize, const K: usize>(
    most: Simd,
    inputs: Columns<'a, T, N, D>,
    outputs: [[&'a mut [T]; R]; K],
    entry: impl Fn(Mode, &[T; N], &[T; N], &[T; D]) -> [[T; R]; K],
) {
    let work = Batch { inputs, outputs, entry };
    match most.min(Simd::detect()) {
        // SAFETY: `detect` has found the features that each of the two is compiled for.
        #[cfg(target_arch = "x86_64")]
        Simd::Avx512 => unsafe { work.run_avx512() },
        #[cfg(target_arch = "x86_64")]
        Simd::Avx2 => unsafe { work.run_avx2() },
        _ => work.sweep(Mode::SINGLE.fused),
    }
}

#[allow(dead_code)]
struct Batch<'a, T, F, const N: usize, const D: usize, const R: usize, const K: usize> {
    inputs: Columns<'a, T, N, D>,
    outputs: [[&'a mut [T]; R]; K],
    entry: F,
}

#[allow(dead_code, unsafe_code, clippy::needless_range_loop)]
impl<T: Real, F, const N: usize, const D: usize, const R: usize, const K: usize>
    Batch<'_, T, F, N, D, R, K>
where
    F: Fn(Mode, &[T; N], &[T; N], &[T; D]) -> [[T; R]; K],
{
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
    fn run_avx512(self) {
        self.sweep(true);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    fn run_avx2(self) {
        self.sweep(true);
    }

    /// Results pass through a local block, which no input can overlap: so the loop vectorises.
    #[inline(always)]
    fn sweep(self, fused: bool) {
        const BLOCK: usize = 32;
        let Self { inputs: (left, right, normal), mut outputs, entry } = self;
        let inputs = left.iter().chain(&right).chain(&normal).map(|column| column.len());
        let lengths = outputs.iter().flatten().map(|column| column.len());
        let len = lengths.chain(inputs).min().unwrap_or(0);
        let zero = T::from_f64(0.0);
        let mut block = [[[zero; BLOCK]; R]; K];
        for start in (0..len).step_by(BLOCK) {
            let count = BLOCK.min(len - start);
            for i in 0..count {
                let (mut l, mut r, mut n) = ([zero; N], [zero; N], [zero; D]);
                // SAFETY: start + i < len, and no column is shorter than len.
                let read = |column: &[T]| unsafe { *column.get_unchecked(start + i) };
                for c in 0..N {
                    (l[c], r[c]) = (read(left[c]), read(right[c]));
                }
                for c in 0..D {
                    n[c] = read(normal[c]);
                }
                let results = entry(Mode { fused, lane: true }, &l, &r, &n);
                for k in 0..K {
                    for c in 0..R {
                        block[k][c][i] = results[k][c];
                    }
                }
            }
            for (column, results) in outputs.iter_mut().flatten().zip(block.as_flattened()) {
                match column[start..len].first_chunk_mut() {
                    Some(whole) => *whole = *results,
                    None => column[start..len].copy_from_slice(&results[..count]),
                }
            }
        }
    }
}
