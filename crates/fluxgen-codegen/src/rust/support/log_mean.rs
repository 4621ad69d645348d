impl Mode {
    /// The logarithmic mean of two positive normal numbers, as numerator and denominator.
    ///
    /// With f = (h - m) / (h + m), ln(h / m) = 2 atanh f = f (2 + f^2 q(f^2)). Ordering the
    /// arguments makes the result symmetric bit for bit.
    #[inline(always)]
    fn log_mean<T: Real>(self, a: T, b: T) -> (T, T) {
        let c = T::from_f64;
        if !self.lane && (a - b).abs() < c(0.01) * (a + b) {
            // Taylor's series, exact to round-off for f^2 < 1e-4.
            let f = (a - b) / (a + b);
            let z = f * f;
            let q = self.fma(z, self.fma(z, c(2.0 / 7.0), c(0.4)), c(2.0 / 3.0));
            return (a + b, self.fma(z, q, c(2.0)));
        }
        let high = if a > b { a } else { b };
        let low = if b < a { b } else { a };
        let (near, log) = low.approach(high);
        let sum = high + near;
        let f = (high - near) / sum;
        let z = f * f;
        // A minimax fit for f^2 <= 1/25, in Estrin's order.
        let q0 = self.fma(z, c(0.3999999999616168), c(0.6666666666667271));
        let q2 = self.fma(z, c(0.22222138501677643), c(0.2857142939528903));
        let q4 = self.fma(z, c(0.1525018871067434), c(0.18186356063321707));
        let z2 = z * z;
        let q = self.fma(z2, self.fma(z2, self.fma(z2, c(0.15368189987501477), q4), q2), q0);
        // If `low` was near already, f cancels between high - low = f * sum and the logarithm.
        let (numerator, f) = if log > c(0.0) { (high - low, f) } else { (sum, c(1.0)) };
        (numerator, self.fma(f * z, q, self.fma(f, c(2.0), log)))
    }
}
