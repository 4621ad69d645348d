/// The lines in one vector.
const PACK: usize = 8;
/// The vectors that share each look at the matrix.
const PACKS: usize = 4;

/// The grid lines along one axis, and the M node columns whose logarithmic means a pair needs.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a, T, const M: usize> {
    pub(crate) simd: Simd,
    pub(crate) points: usize,
    pub(crate) stride: usize,
    pub(crate) matrix: &'a [T],
    pub(crate) logs: [usize; M],
}

/// Where the columns of a volume kernel begin.
#[derive(Clone, Copy)]
struct Origins<T, const N: usize, const D: usize, const R: usize> {
    nodes: [*const T; N],
    metric: [*const T; D],
    sums: [*mut T; R],
}

/// The points of a line from `first` to before `end`. The first lies at `offset` in the columns.
#[derive(Clone, Copy)]
struct Stretch {
    first: usize,
    end: usize,
    offset: usize,
}

/// Room for two stretches of G points, each with the nodes, metric and sums of G lines.
#[repr(align(64))]
#[allow(dead_code, clippy::type_complexity)]
struct Tile<T, const N: usize, const D: usize, const R: usize, const G: usize>(
    [[([[T; G]; N], [[T; G]; D], [[T; G]; R]); G]; 2],
);

#[allow(dead_code, unsafe_code, clippy::needless_range_loop)]
impl<T: Real, const M: usize> Lines<'_, T, M> {
    /// Adds to each node the sided fluxes that `pair` gives it, weighted by its row of the matrix.
    pub(crate) fn add<const N: usize, const D: usize, const R: usize>(
        &self,
        nodes: [&[T]; N],
        metric: [&[T]; D],
        sums: [&mut [T]; R],
        pair: impl Copy + Fn(Mode<'_, T>, &[T; N], &[T; N], &[T; D]) -> [[T; R]; 3],
    ) {
        let lengths = nodes.iter().chain(&metric).map(|column| column.len());
        let len = lengths.chain(sums.iter().map(|column| column.len())).min().unwrap_or(0);
        let sheets = len.checked_div(self.points.saturating_mul(self.stride)).unwrap_or(0);
        if sheets == 0 || self.matrix.len() < self.points {
            return;
        }
        let (nodes, metric) = (nodes.map(<[T]>::as_ptr), metric.map(<[T]>::as_ptr));
        let columns = Origins { nodes, metric, sums: sums.map(<[T]>::as_mut_ptr) };
        let whole = Stretch { first: 0, end: self.points, offset: 0 };
        // SAFETY: each column holds this many sheets of `stride` lines.
        unsafe {
            self.in_place(&columns, [sheets, self.stride / PACK], [whole; 2], pair);
            if self.stride.is_multiple_of(PACK) {
                return;
            }
            // The tile of a large system has to fit on the stack.
            if const { size_of::<T>() * (N + D + R) <= 512 } {
                self.left_over::<N, D, R, 16>(&columns, sheets, pair);
            } else {
                self.left_over::<N, D, R, PACK>(&columns, sheets, pair);
            }
        }
    }

    /// How far from the diagonal the matrix reaches, and its entry (i, k) within that.
    #[inline(always)]
    fn band(&self) -> (usize, impl Fn(usize, usize) -> T + '_) {
        let (matrix, width) = (self.matrix, self.matrix.len() / self.points);
        let (reach, pitch, shift) = match width == self.points {
            true => (width - 1, width, 0),
            false => ((width - 1) / 2, width - 1, width / 2),
        };
        (reach, move |i: usize, k: usize| matrix[i * pitch + shift + k])
    }

    /// The last lines of each sheet, which fill no vector. They are set side by side in a tile.
    #[inline(never)]
    unsafe fn left_over<const N: usize, const D: usize, const R: usize, const G: usize>(
        &self,
        columns: &Origins<T, N, D, R>,
        sheets: usize,
        pair: impl Copy + Fn(Mode<'_, T>, &[T; N], &[T; N], &[T; D]) -> [[T; R]; 3],
    ) {
        let mut tile = ::core::mem::MaybeUninit::<Tile<T, N, D, R, G>>::uninit();
        let (tile, pitch) = (tile.as_mut_ptr().cast::<T>(), (N + D + R) * G);
        let column = |c: usize| tile.wrapping_add(c * G);
        let copies: Origins<T, N, D, R> = Origins {
            nodes: ::core::array::from_fn(|c| column(c).cast_const()),
            metric: ::core::array::from_fn(|c| column(N + c).cast_const()),
            sums: ::core::array::from_fn(|c| column(N + D + c)),
        };
        let (Self { points, stride, .. }, reach, columns) = (*self, self.band().0, *columns);
        let (each, count) = (stride % PACK, sheets * (stride % PACK));
        for done in (0..count).step_by(G) {
            let (lines, mut starts) = (G.min(count - done), [0; G]);
            // The last line is repeated to fill its vector.
            for (lane, start) in starts.iter_mut().enumerate() {
                let line = done + lane.min(lines - 1);
                *start = line / each * points * stride + stride - each + line % each;
            }
            let load = |Stretch { first, end, offset }| {
                for (point, place) in (first..end).zip((offset..).step_by(pitch)) {
                    for lane in 0..lines.next_multiple_of(PACK).min(G) {
                        let (from, to) = (starts[lane] + point * stride, place + lane);
                        unsafe {
                            (0..N).for_each(|c| column(c).add(to).write(*columns.nodes[c].add(from)));
                            (0..D).for_each(|c| column(N + c).add(to).write(*columns.metric[c].add(from)));
                            (0..R).for_each(|c| column(N + D + c).add(to).write(*columns.sums[c].add(from)));
                        }
                    }
                }
            };
            let store = |Stretch { first, end, offset }| {
                for (point, place) in (first..end).zip((offset..).step_by(pitch)) {
                    for lane in 0..lines {
                        let (from, to) = (place + lane, starts[lane] + point * stride);
                        unsafe {
                            (0..R).for_each(|c| *columns.sums[c].add(to) = *column(N + D + c).add(from));
                        }
                    }
                }
            };
            let (copied, packs) = (Self { stride: pitch, ..*self }, [1, lines.div_ceil(PACK)]);
            for first in (0..points).step_by(G) {
                let near = Stretch { first, end: points.min(first + G), offset: 0 };
                load(near);
                unsafe { copied.in_place(&copies, packs, [near; 2], pair) };
                let end = points.min(near.end + reach);
                for first in (near.end..end).step_by(G) {
                    let far = Stretch { first, end: end.min(first + G), offset: G * pitch };
                    load(far);
                    unsafe { copied.in_place(&copies, packs, [near, far], pair) };
                    store(far);
                }
                store(near);
            }
        }
    }

    /// The pairs from one stretch to the other, on the first `packs` vectors of lines in each sheet.
    #[inline(never)]
    unsafe fn in_place<const N: usize, const D: usize, const R: usize>(
        &self,
        columns: &Origins<T, N, D, R>,
        [sheets, packs]: [usize; 2],
        [near, far]: [Stretch; 2],
        pair: impl Copy + Fn(Mode<'_, T>, &[T; N], &[T; N], &[T; D]) -> [[T; R]; 3],
    ) {
        self.simd.run(
            #[inline(always)]
            move |mode| {
                let (Self { points, stride, logs, .. }, columns) = (*self, *columns);
                let ((reach, entry), zero) = (self.band(), T::from_f64(0.0));
                let (mut starts, mut sheet, mut pack) = ([0; PACKS], 0, 0);
                for done in (0..sheets * packs).step_by(PACKS) {
                    let starts = &mut starts[..PACKS.min(sheets * packs - done)];
                    for start in starts.iter_mut() {
                        *start = sheet * points * stride + pack * PACK;
                        (sheet, pack) = if pack + 1 == packs { (sheet + 1, 0) } else { (sheet, pack + 1) };
                    }
                    for i in near.first..near.end {
                        for k in far.first.max(i)..far.end.min(i + reach + 1) {
                            let weights = [entry(i, k), if k == i { zero } else { entry(k, i) }];
                            if weights != [zero; 2] {
                                let left = near.offset + (i - near.first) * stride;
                                let right = far.offset + (k - far.first) * stride;
                                let packs = starts.iter().map(|start| (start + left, start + right));
                                unsafe { columns.meet(packs, logs, weights, mode, pair) };
                            }
                        }
                    }
                }
            },
        );
    }
}

#[allow(dead_code, unsafe_code, clippy::needless_range_loop)]
impl<T: Real, const N: usize, const D: usize, const R: usize> Origins<T, N, D, R> {
    /// Adds the fluxes of some vectors of pairs, given by their first left and right nodes.
    #[inline(always)]
    unsafe fn meet<const M: usize>(
        &self,
        packs: impl Iterator<Item = (usize, usize)>,
        logs: [usize; M],
        [to_left, to_right]: [T; 2],
        mode: Mode<'_, T>,
        pair: impl Fn(Mode<'_, T>, &[T; N], &[T; N], &[T; D]) -> [[T; R]; 3],
    ) {
        let zero = T::from_f64(0.0);
        let sign = T::from_f64(if to_left < zero { -1.0 } else { 1.0 });
        let (half, to_left, to_right) = (T::from_f64(0.5) * sign, sign * to_left, sign * to_right);
        let logs = logs.map(|c| self.nodes[c]);
        for (left, right) in packs {
            let mut results = [[[zero; PACK]; R]; 2];
            for lane in 0..PACK {
                let both = |c: *const T| unsafe { (*c.add(left + lane), *c.add(right + lane)) };
                let (mut l, mut r, mut n, mut known) = ([zero; N], [zero; N], [zero; D], [(zero, zero); M]);
                for c in 0..N {
                    (l[c], r[c]) = both(self.nodes[c]);
                }
                for c in 0..D {
                    let (a, b) = both(self.metric[c]);
                    n[c] = half * (a + b);
                }
                for m in 0..M {
                    let (a, b) = both(logs[m]);
                    known[m] = mode.any_log_mean(a, b);
                }
                let [_, minus, plus] = pair(Mode { log_means: &known, ..mode }, &l, &r, &n);
                for c in 0..R {
                    let (a, b) = both(self.sums[c]);
                    results[0][c][lane] = mode.fma(to_left, minus[c], a);
                    results[1][c][lane] = mode.fma(to_right, plus[c], b);
                }
            }
            // On the diagonal both are one point, and the left sum is the one that counts.
            for c in 0..R {
                unsafe {
                    self.sums[c].add(right).cast::<[T; PACK]>().write(results[1][c]);
                    self.sums[c].add(left).cast::<[T; PACK]>().write(results[0][c]);
                }
            }
        }
    }
}
