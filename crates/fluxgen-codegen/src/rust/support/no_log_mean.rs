#[allow(dead_code)]
impl<T> Mode<'_, T> {
    /// No scheme of this file has a logarithmic mean.
    fn log_means(self, _: &[T], _: &[T], _: &mut [Block<T>; 2]) {}
}
