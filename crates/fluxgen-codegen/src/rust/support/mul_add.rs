impl Mode {
    /// `a * b + c`.
    #[inline(always)]
    fn fma<T: Real>(self, a: T, b: T, c: T) -> T {
        if self.fused { a.mul_add(b, c) } else { a * b + c }
    }
}
