/// No scheme of this file has a logarithmic mean.
#[allow(dead_code)]
impl<T> Mode<'_, T> {
    fn log_means(self, _: &[T], _: &[T], _: &mut [Block<T>; 2]) {}
    fn any_log_mean(self, a: T, b: T) -> (T, T) {
        (a, b)
    }
}
