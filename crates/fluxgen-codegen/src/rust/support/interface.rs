/// What every scheme offers, on top of its stages: R rows, S state entries, N node values,
/// D dimensions, E entropies, and the node values whose logarithmic means it takes.
/// A scheme whose omega may be infinite names its own numerical entropy flux.
#[allow(unused_macros)]
macro_rules! interface { (
    $scheme:ident $(<$f:ident: $functions:ident>)?,
    R = $r:literal, S = $s:literal, N = $n:literal, D = $d:literal, E = $e:literal, logs = $logs:expr
    $(, entropy_flux = $in_the_limit:ident)?
) => {
    #[allow(dead_code)]
    impl<T: Real $(, $f: $functions<T>)?> $scheme<T $(, $f)?> {
        /// The length of a normal.
        pub const DIMENSION: usize = $d;
        /// The number of equations.
        pub const ROWS: usize = $r;
        /// The length of a state: the rows, followed by the fields.
        pub const STATE: usize = $s;
        /// The number of values that the per-node stage gives.
        pub const NODE: usize = $n;
        /// The number of entropies.
        pub const ENTROPIES: usize = $e;

        /// The numerical flux along `normal`, which may have any length.
        #[inline]
        pub fn flux(&self, u_left: &[T; $s], u_right: &[T; $s], normal: &[T; $d]) -> [T; $r] {
            self.pair_flux(&self.node(u_left), &self.node(u_right), normal)
        }

        /// The fluctuations D- and D+.
        #[inline]
        pub fn fluctuations(
            &self,
            u_left: &[T; $s],
            u_right: &[T; $s],
            normal: &[T; $d],
        ) -> ([T; $r], [T; $r]) {
            self.pair_fluctuations(&self.node(u_left), &self.node(u_right), normal)
        }

        /// The fluxes that the left and the right state see: f(u-) + D- and f(u+) - D+.
        #[inline]
        pub fn sided_fluxes(
            &self,
            u_left: &[T; $s],
            u_right: &[T; $s],
            normal: &[T; $d],
        ) -> ([T; $r], [T; $r]) {
            self.pair_sided_fluxes(&self.node(u_left), &self.node(u_right), normal)
        }

        /// The numerical flux of each entropy: mean(F) + (omega- . D- - omega+ . D+) / 2.
        #[allow(unreachable_code)]
        pub fn numerical_entropy_flux(
            &self,
            u_left: &[T; $s],
            u_right: &[T; $s],
            normal: &[T; $d],
        ) -> [T; $e] {
            $(return self.$in_the_limit(u_left, u_right, normal);)?
            let (minus, plus) = self.fluctuations(u_left, u_right, normal);
            let side = |u, d: [T; $r]| -> [T; $e] {
                let (flux, omega) = (self.entropy_flux(u, normal), self.entropy_variables(u));
                ::core::array::from_fn(|e| omega[e].iter().zip(d).fold(flux[e], |sum, (w, d)| sum + *w * d))
            };
            let (left, right) = (side(u_left, minus), side(u_right, plus.map(|d| -d)));
            ::core::array::from_fn(|e| T::from_f64(0.5) * (left[e] + right[e]))
        }

        /// `flux`, from the results of `node`.
        #[inline(always)]
        pub fn pair_flux(&self, left: &[T; $n], right: &[T; $n], normal: &[T; $d]) -> [T; $r] {
            self.pair_terms(Mode::single(), left, right, normal)[0]
        }

        /// `fluctuations`, from the results of `node`.
        #[inline(always)]
        pub fn pair_fluctuations(
            &self,
            left: &[T; $n],
            right: &[T; $n],
            normal: &[T; $d],
        ) -> ([T; $r], [T; $r]) {
            self.fluctuations_in(Mode::single(), left, right, normal).into()
        }

        /// `sided_fluxes`, from the results of `node`.
        #[inline(always)]
        pub fn pair_sided_fluxes(
            &self,
            left: &[T; $n],
            right: &[T; $n],
            normal: &[T; $d],
        ) -> ([T; $r], [T; $r]) {
            let [_, minus, plus] = self.pair_terms(Mode::single(), left, right, normal);
            (minus, plus)
        }

        #[inline(always)]
        fn fluctuations_in(
            &self,
            mode: Mode<'_, T>,
            left: &[T; $n],
            right: &[T; $n],
            normal: &[T; $d],
        ) -> [[T; $r]; 2] {
            let [_, mut minus, mut plus] = self.pair_terms(mode, left, right, normal);
            let (f_left, f_right) = (self.node_flux(left, normal), self.node_flux(right, normal));
            for row in 0..$r {
                (minus[row], plus[row]) = (minus[row] - f_left[row], f_right[row] - plus[row]);
            }
            [minus, plus]
        }

        /// `node` on columns. Like every batch, it stops at the end of the shortest column.
        pub fn node_batch(&self, u: [&[T]; $s], out: [&mut [T]; $n]) {
            self.node_batch_on(Simd::Avx512, u, out);
        }

        /// `pair_flux` on columns.
        pub fn flux_batch(
            &self,
            left: [&[T]; $n],
            right: [&[T]; $n],
            normal: [&[T]; $d],
            out: [&mut [T]; $r],
        ) {
            self.flux_batch_on(Simd::Avx512, left, right, normal, out);
        }

        /// `pair_fluctuations` on columns.
        pub fn fluctuations_batch(
            &self,
            left: [&[T]; $n],
            right: [&[T]; $n],
            normal: [&[T]; $d],
            minus: [&mut [T]; $r],
            plus: [&mut [T]; $r],
        ) {
            self.fluctuations_batch_on(Simd::Avx512, left, right, normal, minus, plus);
        }

        /// `pair_sided_fluxes` on columns.
        pub fn sided_fluxes_batch(
            &self,
            left: [&[T]; $n],
            right: [&[T]; $n],
            normal: [&[T]; $d],
            minus: [&mut [T]; $r],
            plus: [&mut [T]; $r],
        ) {
            self.sided_fluxes_batch_on(Simd::Avx512, left, right, normal, minus, plus);
        }

        /// Flux differencing along grid lines of `points` nodes, which lie `stride` apart.
        ///
        /// Adds to `sums` at each node i the sum over k of `matrix[i * points + k]` times the sided
        /// flux that i sees with k, along the mean of their `metric` vectors. Shorter rows are a
        /// band around the diagonal. It stops after the last whole `points * stride` nodes.
        pub fn volume_batch(
            &self,
            points: usize,
            stride: usize,
            matrix: &[T],
            nodes: [&[T]; $n],
            metric: [&[T]; $d],
            sums: [&mut [T]; $r],
        ) {
            self.volume_batch_on(Simd::Avx512, points, stride, matrix, nodes, metric, sums);
        }

        /// `volume_batch` with `simd` at most.
        #[allow(clippy::too_many_arguments)]
        pub fn volume_batch_on(
            &self,
            simd: Simd,
            points: usize,
            stride: usize,
            matrix: &[T],
            nodes: [&[T]; $n],
            metric: [&[T]; $d],
            sums: [&mut [T]; $r],
        ) {
            let (this, lines) = (*self, Lines { simd, points, stride, matrix, logs: $logs });
            lines.add(
                nodes,
                metric,
                sums,
                #[inline(always)]
                move |mode, l, r, n| this.pair_terms(mode, l, r, n),
            );
        }

        /// `node_batch` with `simd` at most.
        pub fn node_batch_on(&self, simd: Simd, u: [&[T]; $s], out: [&mut [T]; $n]) {
            let (this, batch) = (*self, Batch { simd, left: u, right: u, normal: [], logs: [] });
            batch.fill(
                [out],
                #[inline(always)]
                move |_, u, _, _| [this.node(u)],
            );
        }

        /// `flux_batch` with `simd` at most.
        pub fn flux_batch_on(
            &self,
            simd: Simd,
            left: [&[T]; $n],
            right: [&[T]; $n],
            normal: [&[T]; $d],
            out: [&mut [T]; $r],
        ) {
            let (this, batch) = (*self, Batch { simd, left, right, normal, logs: $logs });
            batch.fill(
                [out],
                #[inline(always)]
                move |mode, l, r, n| [this.pair_terms(mode, l, r, n)[0]],
            );
        }

        /// `fluctuations_batch` with `simd` at most.
        pub fn fluctuations_batch_on(
            &self,
            simd: Simd,
            left: [&[T]; $n],
            right: [&[T]; $n],
            normal: [&[T]; $d],
            minus: [&mut [T]; $r],
            plus: [&mut [T]; $r],
        ) {
            let (this, batch) = (*self, Batch { simd, left, right, normal, logs: $logs });
            batch.fill(
                [minus, plus],
                #[inline(always)]
                move |mode, l, r, n| this.fluctuations_in(mode, l, r, n),
            );
        }

        /// `sided_fluxes_batch` with `simd` at most.
        pub fn sided_fluxes_batch_on(
            &self,
            simd: Simd,
            left: [&[T]; $n],
            right: [&[T]; $n],
            normal: [&[T]; $d],
            minus: [&mut [T]; $r],
            plus: [&mut [T]; $r],
        ) {
            let (this, batch) = (*self, Batch { simd, left, right, normal, logs: $logs });
            batch.fill(
                [minus, plus],
                #[inline(always)]
                move |mode, l, r, n| {
                    let [_, minus, plus] = this.pair_terms(mode, l, r, n);
                    [minus, plus]
                },
            );
        }
    }

    impl<T: Real $(, $f: $functions<T>)?> Scheme<T> for $scheme<T $(, $f)?> {
        type State = [T; $s];
        type Rows = [T; $r];
        type Node = [T; $n];
        type Normal = [T; $d];
        type Entropies = [T; $e];
        type EntropyVariables = [[T; $r]; $e];
        const CONSERVATIVE: bool = Self::CONSERVATIVE;
        const SYMMETRIC: bool = Self::SYMMETRIC;

        fluxgen_support::forward! {
            parameters_are_valid() -> bool;
            flux(u_left: State, u_right: State, normal: Normal) -> Self::Rows;
            fluctuations(u_left: State, u_right: State, normal: Normal) -> (Self::Rows, Self::Rows);
            sided_fluxes(u_left: State, u_right: State, normal: Normal) -> (Self::Rows, Self::Rows);
            numerical_entropy_flux(u_left: State, u_right: State, normal: Normal) -> Self::Entropies;
            node(u: State) -> Self::Node;
            node_from_variables(z: State) -> Self::Node;
            pair_flux(left: Node, right: Node, normal: Normal) -> Self::Rows;
            pair_fluctuations(left: Node, right: Node, normal: Normal) -> (Self::Rows, Self::Rows);
            pair_sided_fluxes(left: Node, right: Node, normal: Normal) -> (Self::Rows, Self::Rows);
            physical_flux(u: State, normal: Normal) -> Self::Rows;
            source(u: State) -> Self::Rows;
            variables(u: State) -> Self::State;
            state(z: State) -> Self::State;
            entropy(u: State) -> Self::Entropies;
            entropy_flux(u: State, normal: Normal) -> Self::Entropies;
            entropy_variables(u: State) -> Self::EntropyVariables;
            max_speed(u: State, normal: Normal) -> T;
        }
        fluxgen_support::forward! {
            node_batch[u -> out];
            flux_batch[left, right, normal -> out];
            fluctuations_batch[left, right, normal -> minus, plus];
            sided_fluxes_batch[left, right, normal -> minus, plus];
        }
    }

    impl<T: Real $(, $f: $functions<T>)?> Volume<T> for $scheme<T $(, $f)?> {
        fluxgen_support::forward! {
            volume_batch[(points: usize, stride: usize, matrix: &[T]) nodes, metric -> sums];
        }
    }
}}

/// Methods of `Scheme` that call the type's own methods of the same names.
#[allow(unused_macros)]
macro_rules! forward {
    ($($name:ident($($argument:ident: $kind:ident),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name(&self $(, $argument: &Self::$kind)*) -> $result {
            Self::$name(self $(, $argument)*)
        }
    )*};
    ($($name:ident[$(($($plain:ident: $kind:ty),*))? $($input:ident),* -> $($output:ident),*];)*) => {$(
        fn $name<'a>(
            &self,
            $($($plain: $kind,)*)?
            $($input: impl IntoIterator<Item = &'a [T]>,)*
            $($output: impl IntoIterator<Item = &'a mut [T]>,)*
        ) where T: 'a {
            Self::$name(self, $($($plain,)*)? $(columns($input),)* $(columns($output),)*);
        }
    )*};
}

#[allow(unused_imports)]
pub(crate) use {forward, interface};

/// The first N columns. A missing one is empty, so that the batch ends at once.
#[allow(dead_code)]
pub(crate) fn columns<C: Default, const N: usize>(columns: impl IntoIterator<Item = C>) -> [C; N] {
    let mut columns = columns.into_iter();
    ::core::array::from_fn(|_| columns.next().unwrap_or_default())
}
