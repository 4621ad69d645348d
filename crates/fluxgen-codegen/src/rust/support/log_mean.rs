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
    ///
    /// Where m is the lower number itself, f cancels: h - m = f (h + m). If that holds for all
    /// entries, a shorter loop gives the same bits.
    #[inline(always)]
    fn log_means(self, a: &[T], b: &[T], [numerators, denominators]: &mut [Block<T>; 2]) {
        let (len, num) = (a.len().min(b.len()).min(BLOCK), T::from_f64);
        let mut all_near = (a[0] - b[0]).abs() < num(0.1) * a[0];
        for i in 0..if all_near { len } else { 0 } {
            let f = (a[i] - b[i]) / (a[i] + b[i]);
            all_near &= f * f < num(0.01);
            numerators.0[i].write(a[i] + b[i]);
            denominators.0[i].write(self.series(f, num(1.0), num(0.0)));
        }
        for i in 0..if all_near { 0 } else { len } {
            let (numerator, denominator) = self.any_log_mean(a[i], b[i]);
            numerators.0[i].write(numerator);
            denominators.0[i].write(denominator);
        }
    }

    /// The same for two numbers at any distance, without a branch.
    #[inline(always)]
    fn any_log_mean(self, a: T, b: T) -> (T, T) {
        let (high, low) = (if a > b { a } else { b }, if b < a { b } else { a });
        let (near, log) = low.approach(high);
        let (f, is_far) = ((high - near) / (high + near), log > T::from_f64(0.0));
        let numerator = if is_far { high - low } else { high + near };
        (numerator, self.series(f, if is_far { f } else { T::from_f64(1.0) }, log))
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
