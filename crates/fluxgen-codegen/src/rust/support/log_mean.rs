/// The logarithmic mean of two positive normal numbers, as numerator and denominator.
///
/// With m near the higher one h, and f = (h - m) / (h + m), ln(h / m) = f (2 + f^2 q(f^2)).
/// Ordering the two numbers makes the result symmetric bit for bit.
#[allow(dead_code)]
impl<T: Real> Mode<'_, T> {
    #[inline(always)]
    pub(crate) fn log_mean(self, index: usize, a: T, b: T) -> (T, T) {
        if let Some(known) = self.log_means.get(index) {
            return *known;
        }
        let (num, distance) = (T::from_f64, (a - b).abs());
        if distance < num(0.01) * (a + b) {
            // Taylor's series is exact to round-off here.
            let f = (a - b) / (a + b);
            let q = self.fma(f * f, self.fma(f * f, num(2.0 / 7.0), num(0.4)), num(2.0 / 3.0));
            return (a + b, self.fma(f * f, q, num(2.0)));
        }
        let (high, low) = (if a > b { a } else { b }, if a < b { a } else { b });
        let (near, log) = low.approach(high);
        let f = (high - near) / (high + near);
        (distance, self.series(f, f, log))
    }

    /// The same for two columns of one length, without a branch for each entry.
    #[inline(always)]
    fn log_means(self, a: &[T], b: &[T], [numerators, denominators]: &mut [Block<T>; 2]) {
        let len = a.len().min(b.len()).min(BLOCK);
        let mut all_near = Self::seem_near(a[0], b[0]);
        for i in 0..if all_near { len } else { 0 } {
            let (numerator, denominator, z) = self.near_log_mean(a[i], b[i]);
            all_near &= z < T::from_f64(0.01);
            numerators.0[i].write(numerator);
            denominators.0[i].write(denominator);
        }
        for i in 0..if all_near { 0 } else { len } {
            let (numerator, denominator) = self.any_log_mean(a[i], b[i]);
            numerators.0[i].write(numerator);
            denominators.0[i].write(denominator);
        }
    }

    /// The same for a few vectors that lie apart.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn packed_log_means(
        self,
        packs: impl Clone + Iterator<Item = [[T; PACK]; 2]>,
        parts: &mut [::core::mem::MaybeUninit<[[T; PACK]; 2]>; PACKS],
    ) {
        if packs.clone().next().is_some_and(|[a, b]| Self::seem_near(a[0], b[0])) {
            let mut widest = [T::from_f64(0.0); PACK];
            for (part, [mut a, mut b]) in parts.iter_mut().zip(packs.clone()) {
                for lane in 0..PACK {
                    let z;
                    (a[lane], b[lane], z) = self.near_log_mean(a[lane], b[lane]);
                    widest[lane] = if widest[lane] > z { widest[lane] } else { z };
                }
                part.write([a, b]);
            }
            if widest.iter().fold(true, |all, z| all & (*z < T::from_f64(0.01))) {
                return;
            }
        }
        for (part, [mut a, mut b]) in parts.iter_mut().zip(packs) {
            for lane in 0..PACK {
                (a[lane], b[lane]) = self.any_log_mean(a[lane], b[lane]);
            }
            part.write([a, b]);
        }
    }

    /// Whether the shorter way is worth a try for the entries that follow these.
    #[inline(always)]
    fn seem_near(a: T, b: T) -> bool {
        (a - b).abs() < T::from_f64(0.1) * a
    }

    /// The two parts at any distance, without a branch.
    #[inline(always)]
    fn any_log_mean(self, a: T, b: T) -> (T, T) {
        let (high, low) = (if a > b { a } else { b }, if b < a { b } else { a });
        let (near, log) = low.approach(high);
        let (f, is_far) = ((high - near) / (high + near), log > T::from_f64(0.0));
        let numerator = if is_far { high - low } else { high + near };
        (numerator, self.series(f, if is_far { f } else { T::from_f64(1.0) }, log))
    }

    /// A shorter way to the same bits, if the third result, f^2, is below 0.01.
    ///
    /// Then m is the lower number itself, and f cancels: h - m = f (h + m).
    #[inline(always)]
    fn near_log_mean(self, a: T, b: T) -> (T, T, T) {
        let f = (a - b) / (a + b);
        (a + b, self.series(f, T::from_f64(1.0), T::from_f64(0.0)), f * f)
    }

    /// log + scale (2 + f^2 q(f^2)), with a minimax fit of q for f^2 <= 1/25.
    #[inline(always)]
    fn series(self, f: T, scale: T, log: T) -> T {
        let (num, z) = (T::from_f64, f * f);
        let q0 = self.fma(z, num(0.3999999999616168), num(0.6666666666667271));
        let q2 = self.fma(z, num(0.22222138501677643), num(0.2857142939528903));
        let q4 = self.fma(z, num(0.1525018871067434), num(0.18186356063321707));
        let q4 = self.fma(z * z, num(0.15368189987501477), q4);
        let q = self.fma(z * z, self.fma(z * z, q4, q2), q0);
        self.fma(scale * z, q, self.fma(scale, num(2.0), log))
    }
}
